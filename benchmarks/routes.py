"""The default route against the usual one: python benchmarks/routes.py OUT

Default: LES from an analytical vortex, averaged, then the drift flux.
Usual: the same LES from rest, then parcels in the running flow.

Both have the demo's mesh, solver settings and test for a settled flow, and run on one core. The
usual route gets as many parcels as bring the standard error of its d50 down to the default's, but at
most MOST_PARCELS of each size, to keep the benchmark short. The ratio is then a lower bound.
Times are CPU times of the whole process tree, so other work on the machine hardly counts.
"""

import json
import math
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
from foamlib import FoamFieldFile, FoamFile

import cfdsep
from cfdsep.examples import FOLDER
from cfdsep.fields.carrier import Carrier
from cfdsep.fields.mean_flow import MeanFlow
from cfdsep.foam.monitors import read_monitors
from cfdsep.foam.openfoam import OpenFoam
from cfdsep.foam.solver import Solver
from cfdsep.foam.templates import Templates
from cfdsep.particles.drift.flux import DriftFlux
from cfdsep.particles.tracking.openfoam import Motion, tracking_context
from cfdsep.physics.grade import cut_size, preferred_sizes
from cfdsep.solving.setup import monitors_of

SIZES = preferred_sizes(0.49e-6, 3.2e-6)  # the span of the measured curve
MOST_PARCELS = 5000
WINDOWS, WINDOW_SEGMENTS = 8, 2
RELEASE_SEGMENTS, FLIGHT_SEGMENTS = 2, 12  # by then, what is still inside counts as collected
# The parcels see the gas with slip at the walls. Stalled there, they would cost time and tell nothing.
CLOUD = """
    read { type readFields; libs (fieldFunctionObjects); fields (slipping); log no; }
    copy
    {
        type exprField; libs (fieldFunctionObjects); action modify;
        field slipping; expression "U"; log no;
    }
    cloud { type icoUncoupledKinematicCloud; libs (lagrangianFunctionObjects); U slipping; }
"""


def cpu_seconds():
    return sum(os.times()[:4])


def timed_run(changes, out, until=None):
    case = cfdsep.load_case(FOLDER / "cyclone.toml", changes)
    started = cpu_seconds()
    results = cfdsep.run(case, out, until=until, cores=1, quiet=True)
    return case.device.simulation(case), results, cpu_seconds() - started


def drift_error(simulation, results, out):
    """Of ln d50, from further windows of the same flow, scaled to the length of the real one."""
    case = shutil.copytree(out / "foam", out.with_name("windows"))
    solver, segment = Solver(OpenFoam.find(), case, 1), simulation.schedule().segment
    stream, cuts = simulation.stream, []
    sizes = results["grade"]["drift"]["d50_m"] * np.array([0.9, 1.1])
    for _ in range(WINDOWS):
        start, _ = solver.latest()
        solver.advance(start + WINDOW_SEGMENTS * segment, start, lambda _: None)
        mean = MeanFlow.of_run(solver.latest()[1][0], stream.gas.density, steady=False)
        drift = DriftFlux(Carrier.of(mean, simulation.domain), 0)
        found = [drift.efficiency(time) for time in stream.relaxation_time(sizes)]
        cuts.append(np.polyval(np.polyfit(found, np.log(sizes), 1), 0.5))
    length = results["flow"]["end"] - results["flow"]["averaging_start"]
    return np.std(cuts, ddof=1) * math.sqrt(WINDOW_SEGMENTS * segment / length)


def parcel_error(efficiency, parcels):
    """Of ln d50: the least that any fit to binomial counts can reach."""
    shares = np.clip(efficiency, 0.02, 0.98)
    slope = np.gradient(shares, np.log(SIZES))
    return 1 / math.sqrt(parcels * (slope**2 / (shares * (1 - shares))).sum())


def add_cloud(simulation, case, parcels):
    motion = Motion(1.0, [0, 0, 0])
    files = Templates(None, {}).render("tracking", tracking_context(simulation, motion, None))
    (case / "constant/g").write_text(files["constant/g"])
    (case / "parcels").write_text('parcelDiameter 1; parcelCo 0.03; releasePoints ""; recorders {}')
    (path := case / "constant/kinematicCloudProperties").write_text(
        files["constant/kinematicCloudProperties"]
    )
    duration = RELEASE_SEGMENTS * simulation.schedule().segment
    start, (latest,) = Solver(OpenFoam.find(), case, 1).latest()
    with FoamFieldFile(shutil.copy(latest / "U", latest / "slipping")) as slipping:
        slipping["FoamFile", "object"] = "slipping"
        slipping.boundary_field = {
            patch.name: {"type": "slip" if patch.is_wall else "zeroGradient"}
            for patch in simulation.domain.patches
        }
    with FoamFile(path) as cloud:
        cloud["solution", "interpolationSchemes", "slipping"] = simulation.parcels.interpolation
        cloud["subModels", "dispersionModel"] = "none"
        cloud["subModels", "localInteractionCoeffs", "outputByInjectorId"] = True
        cloud["subModels", "injectionModels"] = {
            f"size{index}": {
                **{"type": "patchInjection", "patch": "inlet", "injectorID": index},
                **{"velocityType": "patchValue", "flowRateProfile": 1, "massTotal": 0},
                **{"SOI": start, "duration": duration, "parcelsPerSecond": parcels / duration},
                **{"parcelBasisType": "fixed", "nParticle": 1},
                "sizeDistribution": {
                    "type": "fixedValue",
                    "fixedValueDistribution": {"value": size},
                },
            }
            for index, size in enumerate(simulation.stream.no_slip_size(SIZES).tolist())
        }
    FoamFile(case / "constant/transportProperties")["rho"] = simulation.stream.gas.density
    control = case / "system/controlDict"
    control.write_text(control.read_text().replace("\nfunctions\n{", f"\nfunctions\n{{ {CLOUD}"))


def usual_route(out, parcels):
    from_rest = {
        "cfd.overrides": {"0/U": {"internalField": "uniform (0 0 0)"}},
        "cfd.particles": [],
        "cfd.averaging_time": "0.01 s",  # the average is taken while the parcels fly
    }
    simulation, results, settling = timed_run(from_rest, out / "from-rest")
    started = cpu_seconds()
    case = shutil.copytree(out / "from-rest" / "foam", out / "live-parcels")
    add_cloud(simulation, case, parcels)
    solver = Solver(OpenFoam.find(), case, 1)
    start, _ = solver.latest()
    solver.advance(start + FLIGHT_SEGMENTS * simulation.schedule().segment, start, lambda _: None)
    log = (case / "log.pimpleFoam").read_text()
    report = log[log.rfind("Current number of parcels") :]
    added = [int(count) for count in re.findall(r"parcels added\s*= (\d+)", report)]
    escaped = [int(count) for count in re.findall(r"patch outlet .*\n.*= (\d+)", report)]
    efficiency = 1 - np.array(escaped) / added
    signals = simulation.signals(read_monitors(case, monitors_of(simulation)))
    tap = signals.since(start)["tap"]
    return {
        "seconds": settling + cpu_seconds() - started,
        "settling_seconds": settling,
        "settled_at_s": results["flow"]["averaging_start"],
        "tap_Pa": (tap.mean, tap.standard_error),
        "parcels_per_size": parcels,
        "still_inside": int(re.search(r"= (\d+)", report)[1]) / sum(added),
        "efficiency": efficiency.round(3).tolist(),
        "d50_m": cut_size(SIZES, efficiency),
        "d50_error": parcel_error(efficiency, parcels),
    }


def main(out):
    simulation, results, seconds = timed_run({"cfd.particles": ["drift"]}, out / "default")
    curve = results["grade"]["drift"]
    default = {
        "seconds": seconds,
        "settled_at_s": results["flow"]["averaging_start"],
        "tap_Pa": (results["pressure_drop_Pa"]["tap"], results["standard_error_Pa"]["tap"]),
        "d50_m": curve["d50_m"],
        "d50_error": drift_error(simulation, results, out / "default"),
    }
    print("default", json.dumps(default), flush=True)
    expected = np.interp(np.log(SIZES), np.log(curve["d_m"]), curve["efficiency"])
    needed = math.ceil((parcel_error(expected, 1) / default["d50_error"]) ** 2)
    print(f"The same error needs {needed} parcels of each size.", flush=True)
    usual = usual_route(out, min(needed, MOST_PARCELS))
    print("usual", json.dumps(usual))
    bound = "at least " * (needed > MOST_PARCELS)
    print(f"The default route is {bound}{usual['seconds'] / seconds:.1f} times as fast.")


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True)  # a new one: nothing may be up to date
    main(folder)
