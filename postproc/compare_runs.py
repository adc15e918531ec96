"""Draw two runs side by side on a vertical cut, with the difference between them.

    python compare_runs.py RUN_A RUN_B compared.png

The meshes may differ. Any solved OpenFOAM case will do for a run.
"""

import argparse

import numpy as np
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure

import cfdsep

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("runs", nargs=2)
parser.add_argument("picture")
parser.add_argument("--normal", choices=("x", "y", "z"), default="y", help="of the cut")
parser.add_argument("--density", help="of the gas, for a case that has none")
options = parser.parse_args()

normal = "xyz".index(options.normal)
try:
    first, second = (
        cfdsep.read_fields(run, density=options.density)["gas"] for run in options.runs
    )
except cfdsep.InputError as error:
    parser.error(str(error))
# Through the origin if that is inside, as a cyclone's axis is; and never along the cells' faces.
low, high = first.bounds[2 * normal : 2 * normal + 2]
origin = np.full(3, (0 if low < 0 < high else (low + high) / 2) + 1e-5 * (high - low))
cut_a, cut_b = (gas.slice(options.normal, origin=origin).triangulate() for gas in (first, second))
b_on_a = cut_a.sample(second, pass_point_data=False, pass_cell_data=False)
shared = b_on_a.point_data["vtkValidPointMask"].astype(bool)

quantities = {
    "Speed, m/s": lambda cut: np.linalg.norm(cut.point_data["velocity"], axis=1),
    "Pressure, Pa": lambda cut: cut.point_data["pressure"],
}
width, height = np.delete(np.ptp(cut_a.points, axis=0), normal)
tall = height > width
figure = Figure(figsize=(12, 6), layout="constrained")
panels = figure.subplots(1, 6).reshape(2, 3) if tall else figure.subplots(3, 2).T
for (title, values_on), row in zip(quantities.items(), panels, strict=True):
    a, b = values_on(cut_a), values_on(cut_b)
    change = np.where(shared, values_on(b_on_a) - a, np.nan)
    same_scale = {"norm": Normalize(min(a.min(), b.min()), max(a.max(), b.max()))}
    centred = {"norm": CenteredNorm(halfrange=np.nanmax(abs(change)) or 1), "cmap": "RdBu_r"}
    drawn = [
        ("A", cut_a, a, same_scale),
        ("B", cut_b, b, same_scale),
        ("B − A", cut_a, change, centred),
    ]
    for axes, (name, cut, values, colours) in zip(row, drawn, strict=True):
        across, up = np.delete(cut.points, normal, axis=1).T
        painted = axes.tripcolor(
            across, up, cut.regular_faces, values, shading="gouraud", **colours
        )
        axes.set(title=f"{title}: {name}", aspect="equal")
        axes.set_axis_off()
        figure.colorbar(painted, ax=axes, location="bottom", shrink=0.8)
    print(f"{title}: B - A ranges from {np.nanmin(change):.4g} to {np.nanmax(change):.4g}")
figure.suptitle("A: {}\nB: {}".format(*options.runs), parse_math=False)
figure.savefig(options.picture, dpi=130)
