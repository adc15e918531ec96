"""Studies: many designs of one case, on this machine or through Slurm."""

import os
from pathlib import Path
from typing import Any

from cfdsep.errors import InputError, resumable


def sweep(
    study: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    models_only: bool = False,
    slurm: bool = False,
    cores: int | None = None,
    quiet: bool = False,
) -> list[dict[str, Any]]:
    """Run the designs of a study that are still missing, and return the rows of summary.csv.

    A design that is impossible, fails or diverges does not raise: look at its `status`. With
    `slurm`, this returns as soon as the jobs are submitted.
    """
    from cfdsep.batch.run import run_study
    from cfdsep.batch.study import read_study
    from cfdsep.processes import cores_to_use
    from cfdsep.progress import quietly

    cores = cores_to_use(cores)
    if models_only and slurm:
        raise InputError("--models-only takes seconds and needs no Slurm. Leave one of them out.")
    with quietly(quiet), resumable():
        return run_study(read_study(Path(study)), Path(output), models_only, slurm, cores)
