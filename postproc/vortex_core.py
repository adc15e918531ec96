"""Draw a cyclone's vortex core: its centre line, and a surface of low pressure around it.

    python vortex_core.py RUN core.png

The axis is z. The centre is where the mean pressure is lowest, so its precession is averaged out.
"""

import argparse

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

import cfdsep

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("run")
parser.add_argument("picture")
parser.add_argument(
    "--level", type=float, default=0.1, help="from the lowest pressure (0) to the highest (1)"
)
parser.add_argument("--density", help="of the gas, for a case that has none")
options = parser.parse_args()

try:
    gas = cfdsep.read_fields(options.run, density=options.density)["gas"]
except cfdsep.InputError as error:
    parser.error(str(error))
lowest, highest = gas.get_data_range("pressure", preference="point")
level = lowest + options.level * (highest - lowest)
core = gas.contour([level], "pressure", preference="point").triangulate()

centres = []
for height in np.linspace(*gas.bounds[4:], 62)[1:-1]:
    cut = gas.slice("z", origin=(0, 0, height))
    pressure, areas = cut.cell_data["pressure"], cut.compute_cell_sizes()["Area"]
    # The middle of the trough's deepest fifth: its lowest cell alone would jump with the mesh.
    depth = np.maximum(pressure.min() + 0.2 * np.ptp(pressure) - pressure, 1e-30)
    centres.append(np.average(cut.cell_centers().points, axis=0, weights=depth * areas))
centres = np.array(centres)

figure = Figure(figsize=(9, 7), layout="constrained")
*views, offsets = figure.subplots(1, 3, sharey=True)
for axes, across, normal in zip(views, (0, 1), "yx", strict=True):
    cut = gas.slice(normal, origin=centres.mean(axis=0))
    outline = cut.extract_feature_edges(feature_edges=False, manifold_edges=False)
    ends = outline.points[outline.lines.reshape(-1, 3)[:, 1:]]
    axes.add_collection(LineCollection(ends[..., [across, 2]], color="0.2", linewidth=0.8))
    if core.n_cells:
        triangles = core.points[core.regular_faces][..., [across, 2]]
        axes.add_collection(PolyCollection(triangles, color="C0", alpha=0.25, linewidth=0))
    axes.plot(centres[:, across], centres[:, 2], color="C3", linewidth=1)
    axes.set(aspect="equal", xlabel=f"{'xy'[across]}, m")
    offsets.plot(1e3 * centres[:, across], centres[:, 2], f"C{across + 1}", label="xy"[across])
views[0].set_ylabel("z, m")
offsets.set_xlabel("Position of the centre, mm")
offsets.legend()
offsets.grid()
figure.suptitle(f"Red: the vortex's centre. Blue: pressure below {level:.0f} Pa.")
figure.savefig(options.picture, dpi=130)

radii = np.hypot(centres[:, 0], centres[:, 1])
height = centres[radii.argmax(), 2]
print(f"The centre is up to {1e3 * radii.max():.1f} mm off the axis, at z = {height:.3f} m.")
