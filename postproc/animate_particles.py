"""Animate the parcels that a run has tracked, with one panel for each size.

    python animate_particles.py RUN particles.gif

The run needs "tracking" among its particles. A path that was too long to record ends early.
"""

import argparse

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import cfdsep

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("run")
parser.add_argument("animation")
parser.add_argument("--frames", type=int, default=120)
options = parser.parse_args()

try:
    fields = cfdsep.read_fields(options.run)
except cfdsep.InputError as error:
    parser.error(str(error))
if not len(fields["tracks"]):
    parser.error(f'{options.run} has no tracks. Run it with particles = ["tracking"] under [cfd].')


def seen(points):
    """From the side and a little from above, so that a spiral shows as one."""
    return np.stack([points[..., 0], points[..., 2] + 0.2 * points[..., 1]], axis=-1)


walls = fields["gas"].extract_surface(algorithm="dataset_surface")
outline = fields["gas"].slice("y", origin=(0, 1e-5, 0)).extract_feature_edges(manifold_edges=False)
edges = [walls.extract_feature_edges(35), outline]
segments = np.concatenate([seen(one.points[one.lines.reshape(-1, 3)[:, 1:]]) for one in edges])

sizes = sorted({track["diameter"][0] for track in fields["tracks"]})
figure = Figure(figsize=(2.2 * len(sizes), 6.5), dpi=90)
figure.subplots_adjust(0.02, 0.02, 0.98, 0.9)
paths = []
for axes, size in zip(figure.subplots(1, len(sizes), squeeze=False)[0], sizes, strict=True):
    axes.add_collection(LineCollection(segments, color="0.6", linewidth=0.7))
    axes.autoscale()
    axes.set(title=f"{size * 1e6:g} µm", aspect="equal")
    axes.set_axis_off()
    for track in fields["tracks"]:
        if track["diameter"][0] == size:
            [line] = axes.plot([], [], linewidth=0.8, marker="o", markevery=[-1])
            paths.append((line, seen(track.points), track["age"]))


def draw(time):
    for line, points, ages in paths:
        line.set_data(*points[: max(1, np.searchsorted(ages, time, "right"))].T)
    figure.suptitle(f"{time:.3f} s")


end = max(ages[-1] for _, _, ages in paths)
times = np.linspace(0, end, options.frames)
FuncAnimation(figure, draw, times).save(options.animation, PillowWriter(fps=12))
print(f"{len(paths)} parcels of {len(sizes)} sizes, over {end:.3g} s.")
