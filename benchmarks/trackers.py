"""The built-in tracker beside OpenFOAM's, on one core and in CPU time.

    python benchmarks/trackers.py OUT [--case cyclone] [--set cfd.cell_size="14 mm"] [PART ...]

OUT is a run folder; its flow is solved if it is not there yet. The parts are:

    speed     both trackers with equal sizes and parcels, the built-in one with and without compiling
    accuracy  d50 by both, by half the step, and by the drift flux with the tracker's wall rule
    scaling   ten times the parcels, and ten times the cells of a stirred box
"""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

import cfdsep
from cfdsep.examples import FOLDER
from cfdsep.fields.mean_flow import MeanFlow
from cfdsep.foam.openfoam import OpenFoam
from cfdsep.foam.times import time_folders
from cfdsep.meshing.domain import Role
from cfdsep.particles.drift.flux import DriftFlux
from cfdsep.particles.solved_flow import SolvedFlow
from cfdsep.particles.tracking import builtin
from cfdsep.particles.tracking.step import RESIDENCE_TIMES, TrackingStep
from cfdsep.physics.grade import cut_size
from cfdsep.solving.folder import RunFolder
from cfdsep.validation import tracker_exact
from cfdsep.validation.blocks import SIDES, block, box, flux_from
from cfdsep.workflow.run import checked_simulation

MANY = 6000  # parcels, for an error of d50 near 0.5 %
TIMED = """
import pickle, sys, time
from cfdsep.particles.tracking.builtin import Tracker
flow, boundary, particles, count, limit = pickle.load(open(sys.argv[1], "rb"))
started = time.process_time()
tracker = Tracker(flow, boundary)
prepared = time.process_time()
for particle in particles:
    tracker.track(particle, tracker.at_inlet(count), limit)
print(prepared - started, time.process_time() - started)
"""


def step_on(case, out):
    simulation, templates = checked_simulation(case)
    times, steady = time_folders(out / "foam"), simulation.turbulence.steady
    field = MeanFlow.of_run(times[max(times)], simulation.stream.gas.density, steady)
    tools = simulation, templates, RunFolder(out), OpenFoam.find()
    return TrackingStep(SolvedFlow(*tools, 1, "", field, {}))


def speed(step, theirs, out):
    """OpenFOAM's time is its solver's own. Ours includes laying out the mesh."""
    logs = out.glob("tracking/sizes/*-counted/log.*")
    foam = sum(float(log.read_text().rpartition("ExecutionTime = ")[2].split()[0]) for log in logs)
    sizes, count = [theirs["tracer_d_m"], *theirs["d_m"]], theirs["tracer_counts"]["injected"]
    print(f"{count} parcels of each of {len(sizes)} sizes. OpenFOAM: {foam:.1f} s")
    limit = RESIDENCE_TIMES * step.simulation.residence_time
    job = step.gas_flow(), step.boundary(), [step.particle(size) for size in sizes], count, limit
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch) / "job").write_bytes(pickle.dumps(job))
        environment = dict(os.environ, NUMBA_CACHE_DIR=scratch, OPENBLAS_NUM_THREADS="1")
        for name in ("with compiling", "from the cache"):
            printed = subprocess.check_output([sys.executable, "-c", TIMED, file], env=environment)
            layout, total = map(float, printed.split())
            print(
                f"{name}: {total:.2f} s (layout {layout:.2f} s), {foam / total:.0f} times as fast"
            )


def accuracy(step, theirs, _):
    sizes, tracer = np.array(theirs["d_m"]), theirs["tracer_collected"]
    low, high = (1e6 * one for one in theirs["d50_range_m"])
    print(
        f"OpenFOAM: d50 {1e6 * theirs['d50_m']:.3f} ({low:.2f} to {high:.2f}), tracers {tracer:.1%}"
    )
    less_tracers = (np.array(theirs["efficiency"]) - tracer) / (1 - tracer)
    print(f"  less its tracers' share: {1e6 * cut_size(sizes, less_tracers):.3f}")
    sizes = sizes[(sizes > 0.7 * theirs["d50_m"]) & (sizes < 1.7 * theirs["d50_m"])]

    carrier, stream = step.flow.carrier, step.simulation.stream
    patches = [
        replace(patch, role=Role.CLEAN_WALL) if patch.role == Role.WALL else patch
        for patch in carrier.domain.patches
    ]
    swept = replace(carrier, domain=replace(carrier.domain, patches=tuple(patches)))
    drift = DriftFlux(swept, stream.gas.density / stream.dust.density)
    curve = np.array([drift.efficiency(one) for one in stream.relaxation_time(sizes)])
    print(f"drift flux, collecting beyond the dust outlet only: {1e6 * cut_size(sizes, curve):.3f}")

    for length in (1.0, 0.5):
        step.tracker = builtin.Tracker(step.gas_flow(), step.boundary(), step=length)
        step.release = step.tracker.at_inlet(MANY)
        curve = np.array([step.fates(size).collected / MANY for size in sizes])
        print(f"built-in, step {length:g}: {1e6 * cut_size(sizes, curve):.3f}")
    step.tracker = builtin.Tracker(flow := step.gas_flow(), step.boundary())
    step.release = step.tracker.at_inlet(MANY)
    caught = step.outcome(step.particle(theirs["tracer_d_m"])).share(builtin.Fate.COLLECTED)
    error = tracker_exact.unmixing(step.tracker, MANY, tracker_exact.by_diffusivity(flow))
    print(f"tracers caught {caught:.2%}; their concentration is off by at most {error:.1%}")


def scaling(*_):
    def cost(edge, count):
        mesh = block(box(*[np.linspace(0, 1, edge + 1)] * 3))
        flux = flux_from(mesh, lambda p: np.sin(np.pi * p[:, :2]).prod(axis=1)[:, None] * [0, 0, 1])
        flow = builtin.GasFlow(
            mesh, flux, 1.5e-5, 1.2, builtin.Turbulence(np.full(mesh.cells, 0.01))
        )
        walls = builtin.Boundary.of(mesh, dict.fromkeys(SIDES, builtin.Contact.REBOUND))
        tracemalloc.start()
        started = time.process_time()
        tracker = builtin.Tracker(flow, walls)
        tracker.track(builtin.Particle(2e-6, 2000.0, 2e-5), tracker.well_mixed(count), 5.0)
        seconds, peak = time.process_time() - started, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([seconds, peak / 1e6])

    cost(3, 10)
    base = cost(30, 4000)
    print(f"27,000 cells and 4000 parcels: {base[0]:.2f} s, {base[1]:.0f} MB")
    for name, more in (("parcels", cost(30, 40_000)), ("cells", cost(65, 4000))):
        print(
            f"ten times the {name}: time × {more[0] / base[0]:.1f}, memory × {more[1] / base[1]:.1f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("out", type=Path)
    parser.add_argument("parts", nargs="*", default=["speed", "accuracy", "scaling"])
    parser.add_argument("--case", default="cyclone")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_intermixed_args()
    changes = dict(one.split("=") for one in options.set)
    changes |= {"cfd.particles": ["tracking"], "cfd.tracker": "openfoam"}
    case, out = cfdsep.load_case(FOLDER / f"{options.case}.toml", changes), options.out.absolute()
    if not any(out.glob("tracking/sizes/*-counted")) or not (out / "results.json").exists():
        cfdsep.run(case, out, cores=1)
    theirs = json.loads((out / "results.json").read_text())["grade"]["tracking"]
    if theirs.get("tracker") == "builtin":
        theirs = cfdsep.run(case, out, cores=1)["grade"]["tracking"]
    for part in options.parts:
        {"speed": speed, "accuracy": accuracy, "scaling": scaling}[part](
            step_on(case, out), theirs, out
        )
