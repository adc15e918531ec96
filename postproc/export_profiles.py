"""Sample a run where velocities were measured, and put the two side by side.

    python export_profiles.py RUN measured.csv profiles

This writes profiles.csv and profiles.png. The measured table has a row for each point, with the
columns x_m, y_m, z_m and any of swirl_m_s, axial_m_s and radial_m_s. The axis is z; in a cyclone
that cfdsep has meshed, the roof is at z = 0. Points at one height form a traverse.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import pyvista as pv
from matplotlib.figure import Figure

import cfdsep

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("run")
parser.add_argument("measured", type=Path)
parser.add_argument("output", help="the files' name, without its ending")
parser.add_argument("--density", help="of the gas, for a case that has none")
options = parser.parse_args()
if Path(f"{options.output}.csv").resolve() == options.measured.resolve():
    parser.error("that output name would overwrite the measurements")


def components(gas, points):
    """Not a number, where a point is outside the gas."""
    sampled = pv.PolyData(points).sample(gas)
    inside = sampled["vtkValidPointMask"].astype(bool)
    ux, uy, uz = np.where(inside, sampled["velocity"].T, np.nan)
    angle = np.arctan2(points[:, 1], points[:, 0])
    return {
        "swirl_m_s": uy * np.cos(angle) - ux * np.sin(angle),  # anticlockwise, seen from above
        "axial_m_s": uz,
        "radial_m_s": ux * np.cos(angle) + uy * np.sin(angle),
    }


def read_columns(path):
    """With commas; or with semicolons or tabs, and then perhaps decimal commas."""
    lines = [line for line in path.read_text("utf-8-sig").splitlines() if line.strip(",; \t")]
    rows = list(csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval=""))
    if any(None in row for row in rows):
        raise ValueError("a row has more cells than there are headings")
    plain = str.maketrans(",−", ".-", " ")
    return {
        name.strip().lower(): np.array([float(row[name].translate(plain) or "nan") for row in rows])
        for name in rows[0]
        if name.strip().lower().endswith(("_m", "_m_s"))
    }


try:
    measured = read_columns(options.measured)
    points = np.column_stack([measured[name] for name in ("x_m", "y_m", "z_m")])
    names = [name for name in ("swirl_m_s", "axial_m_s", "radial_m_s") if name in measured]
    if not names or not np.isfinite(points).all():
        raise ValueError("a velocity or a position is missing")
except (OSError, ValueError, LookupError) as error:
    parser.error(
        f"{options.measured}: {error!r}. It needs one row of headings (x_m, y_m, z_m and swirl_m_s, "
        "axial_m_s or radial_m_s) and then plain numbers, in UTF-8."
    )

try:
    gas = cfdsep.read_fields(options.run, density=options.density)["gas"]
except cfdsep.InputError as error:
    parser.error(str(error))
gas.cell_data.clear()  # sample the smooth values on the points
computed = components(gas, points)
table = dict(zip(("x_m", "y_m", "z_m"), points.T, strict=True))
figure = Figure(figsize=(5 * len(names), 3.8), layout="constrained")
for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
    table |= {f"measured_{name}": measured[name], f"cfd_{name}": computed[name]}
    for height in np.unique(points[:, 2]):
        rows = points[:, 2] == height
        along = np.ptp(points[rows], axis=0).argmax()
        ordered = points[rows][points[rows, along].argsort()]
        line = np.linspace(ordered[0], ordered[-1], 200)
        [curve] = axes.plot(line[:, along], components(gas, line)[name], label=f"z = {height:g} m")
        axes.plot(
            points[rows, along], measured[name][rows], "o", color=curve.get_color(), mfc="none"
        )
    axes.set(xlabel="Along the traverse, m", ylabel=name.replace("_m_s", " velocity, m/s"))
    error = computed[name] - measured[name]
    compared = np.isfinite(error)
    rms = np.sqrt(np.mean(error[compared] ** 2)) if compared.any() else np.nan
    print(f"{name}: RMS difference {rms:.3g} m/s, at {compared.sum()} of {len(error)} points")
axes.legend(title="Lines: CFD. Circles: measured.")
figure.savefig(f"{options.output}.png", dpi=130)
columns = np.column_stack(list(table.values()))
np.savetxt(f"{options.output}.csv", columns, "%.6g", ",", header=",".join(table), comments="")
