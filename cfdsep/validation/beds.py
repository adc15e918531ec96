"""Porous beds against measured friction, resolved beds against a correlation, and packings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cfdsep.api import load_case, predict
from cfdsep.validation.catalogue import ENTRIES, measured
from cfdsep.validation.comparison import Comparison, Runs, Section, Target

CORRELATION = Target("within", 0.02)
MEASUREMENT = Target("within", 0.15)
RESOLVED = Target("within", 0.20)
VOIDAGE = Target("within", 0.03)
GROWTH = Target("at most", 2)  # of the time for one sphere, over 16 times the spheres
CORRELATIONS = ("kta", "ergun", "eisfeld-schnitzlein")


def sections(runs: Runs) -> Iterator[Section]:
    data = measured("beds")
    found = [one for bed, points in data["beds"].items() for one in _porous(runs, bed, points)]
    text = (
        f"{data['source']} The friction factor is f = (Δp/L) d² ε³/(μ u (1 − ε)²), over "
        "Re/(1 − ε). Each bed is solved at its lowest and its highest measured speed. Between them, "
        "the points marked as interpolated are KTA's value times the CFD's ratio to it, which is "
        "taken as linear in the logarithm of the speed."
    )
    yield Section("Porous beds", text, found)

    cases = [case for case in ("resolved-bed", "resolved-bed-slow") if case in runs]
    found = [one for case in cases for one in _resolved(case, runs[case])]
    found += _packings(runs["packing"]) if "packing" in runs else []
    text = (
        "The correlations are taken at the meshed voidage and sphere size. The fit for the voidage "
        "is Benyahia and O'Neill's. Times are of one processor core."
    )
    yield Section("Resolved beds", text, found)


def _porous(runs: Runs, bed: str, points: Mapping[str, Any]) -> Iterator[Comparison]:
    ends, ratios = [f"{bed}-slow", f"{bed}-fast"], []
    for case in (name for name in ends if name in runs):
        solved, law = runs[case]["pressure_drop_Pa"]["bed"], runs[case]["models"]["kta"]
        ratios.append(solved / law["pressure_drop_Pa"])
        yield Comparison(
            case, "Pressure drop", "cfd", solved, "Pa", law["pressure_drop_Pa"], "kta", CORRELATION
        )
    if len(ratios) < len(ends):
        return
    gas, layer = (runs[ends[0]]["case"][table] for table in ("gas", "packed_bed"))
    size, voidage, logs = layer["granule_diameter"], layer["voidage"], np.log(points["reynolds"])
    every: dict[str, list[Comparison]] = {}
    for reynolds, friction, ratio in zip(
        points["reynolds"], points["friction"], np.interp(logs, logs[[0, -1]], ratios), strict=True
    ):
        speed = reynolds * (1 - voidage) * gas["viscosity"] / gas["density"] / size
        models = predict(load_case(ENTRIES[ends[0]].file, {"gas.inlet_velocity": speed}))["models"]
        viscous = gas["viscosity"] * speed * (1 - voidage) ** 2 / (size**2 * voidage**3)
        factors = {
            name: models[name]["pressure_drop_Pa"] / layer["depth"] / viscous
            for name in CORRELATIONS
        }
        for method, factor in ({"cfd": float(ratio) * factors["kta"]} | factors).items():
            quantity = f"Friction factor at {reynolds}"
            one = Comparison(
                bed, quantity, method, factor, "", friction, "measured", also_from=ends
            )
            every.setdefault(method, []).append(one)
    every["cfd"][1:-1] = [replace(one, method="cfd (interpolated)") for one in every["cfd"][1:-1]]
    for method, ones in every.items():
        worst = max(ones, key=lambda one: abs(one.deviation or 0))
        quantity = f"{worst.quantity}, the worst of {len(ones)}"
        yield replace(worst, quantity=quantity, target=MEASUREMENT if method == "cfd" else None)
    yield from every["cfd"]


def _resolved(case: str, run: Mapping[str, Any]) -> Iterator[Comparison]:
    bed = run["bed"]
    yield Comparison(case, "Spheres", "cfd", bed["spheres"], target=Target("at least", 100))
    yield _voidage(case, "Packed voidage", bed["packed_voidage"], run)
    yield Comparison(case, "Meshed voidage", "cfd", bed["meshed_voidage"])
    quantity = f"Pressure gradient at Re {bed['reynolds']:.0f}"
    for name, gradient in bed["correlations_Pa_m"].items():
        target = RESOLVED if name == "eisfeld-schnitzlein" else None
        yield Comparison(
            case, quantity, "cfd", bed["pressure_gradient_Pa_m"], "Pa/m", gradient, name, target
        )
    if curve := run["grade"].get("tracking"):
        model = run["models"]["granular-bed"]["d50_m"]
        yield Comparison(case, "d50", "tracking", curve["d50_m"], "m", model, "granular-bed")
        yield Comparison(case, "Tracers caught", "tracking", curve["tracer_collected"], "fraction")


def _voidage(case: str, quantity: str, value: float, run: Mapping[str, Any]) -> Comparison:
    fit = run["case"]["packed_bed"]["voidage"]
    return Comparison(case, quantity, "packing", value, "", fit, "fit", VOIDAGE, relative=False)


def _packings(run: Mapping[str, Any]) -> Iterator[Comparison]:
    for one in run["packings"]:
        of = f"of {one['spheres']:,} spheres"
        yield _voidage("packing", f"Voidage {of}", one["voidage"], run)
        yield Comparison("packing", f"Time {of}", "packing", one["seconds"], "s")
    overlaps = sum(one["overlaps"] for one in run["packings"])
    yield Comparison("packing", "Overlaps", "packing", overlaps, target=Target("at most", 0))
    fewest, *_, most = (one["seconds"] / one["spheres"] for one in run["packings"])
    quantity = "Time for a sphere, largest packing over smallest"
    yield Comparison("packing", quantity, "packing", most / fewest, target=GROWTH)
