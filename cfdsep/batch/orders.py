"""From designs to the runs that they need.

A run is named after its resolved inputs. So it keeps its name when the study grows or is
reordered, when a value is written in another unit, and when a key is added with the value it had.
"""

import os
import re
from collections.abc import Iterable
from typing import Any

from cfdsep import __version__
from cfdsep.batch.design import Design, Status
from cfdsep.batch.figures import figures_of
from cfdsep.batch.folder import Order, StudyFolder
from cfdsep.batch.keys import with_values
from cfdsep.batch.screening import case_of
from cfdsep.batch.study import Study
from cfdsep.casefile.case import Case
from cfdsep.errors import CfdsepError, InputError
from cfdsep.foam.templates import Templates
from cfdsep.pipeline.folder import digest, file_digest
from cfdsep.pipeline.results import predicted
from cfdsep.pipeline.run import checked_simulation
from cfdsep.pipeline.setup import schedule_of
from cfdsep.progress import Task

NOT_FLOW = ("particles", "parcels", "max_time", "max_iterations")  # under [cfd]
_DECIMAL = re.compile(r"\d+\.\d+(?:e[-+]\d+)?")


def inputs_of(case: Case) -> dict[str, Any]:
    inputs = essential(case.resolved() | {"title": None})
    if case.cfd.templates is not None:
        own = Templates(case.path.parent / case.cfd.templates, {}).user_files()
        inputs["cfd"]["templates"] = {name: file_digest(path) for name, path in own.items()}
    if sizes := case.stream.dust.sizes:
        inputs["dust"]["shares"] = (sizes.class_shares.round(6) + 0.0).tolist()
    return inputs


def essential(value: Any) -> Any:
    """Without the last bits, in which machines differ, and the keys that are not set."""
    if isinstance(value, dict):
        return {key: essential(one) for key, one in value.items() if one is not None}
    if isinstance(value, list | tuple):
        return [essential(one) for one in value]
    return f"{value:.9g}" if isinstance(value, float) else value


def order_runs(study: Study, designs: list[Design], folder: StudyFolder) -> list[Order]:
    """Check that each design can be simulated, and name its run. Equal designs share one."""
    orders: dict[str, Order] = {}
    with Task() as task:
        for done, design in enumerate(designs):
            task.update("Checking the geometries", done, len(designs))
            if design.status != Status.PREDICTED:
                continue
            try:
                order = _order(study, design, folder)
            except (CfdsepError, ArithmeticError, ValueError) as error:
                status = Status.IMPOSSIBLE if isinstance(error, InputError) else Status.FAILED
                design.status, design.reason = status, str(error)
                design.figures, design.warnings = {}, []
            else:
                design.status, design.run = Status.WAITING, order.run
                orders.setdefault(order.run, order)
    return list(orders.values())


def _order(study: Study, design: Design, folder: StudyFolder) -> Order:
    case = case_of(study.base, study.path, design.values)
    simulation, _ = checked_simulation(case)
    design.figures = figures_of(predicted(case))
    inputs = inputs_of(case)
    # The mesher's arguments also hold what the case reads from files, such as a bed's spheres.
    mesh = _DECIMAL.sub(lambda number: essential(float(number[0])), repr(simulation.mesher))
    for_flow = {key: value for key, value in inputs["cfd"].items() if key not in NOT_FLOW}
    title = f"{study.title} ({design.label})" if design.label else study.title
    return Order(
        run=digest([inputs, mesh])[:10],
        inputs=digest(inputs),
        stamp=digest([__version__, design.figures]),
        source=os.path.relpath(study.path.parent.resolve() / study.path.name, folder.path),
        content=with_values(study.base, design.values) | {"title": title},
        flow=digest([inputs | {"dust": None, "cfd": for_flow}, mesh]),
        limit=schedule_of(simulation).limit,
        cells=simulation.cells,
    )


def tasks_of(orders: Iterable[Order]) -> list[list[Order]]:
    """The runs that share a flow make one task. The largest go first, so that none ends alone."""
    tasks: dict[str, list[Order]] = {}
    for order in sorted(orders, key=lambda order: (-order.cells, order.limit)):
        tasks.setdefault(order.flow, []).append(order)
    return list(tasks.values())
