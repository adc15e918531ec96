"""OpenFOAM for dust separators. The names in `__all__` are public; every module is internal."""

__version__ = "0.3.1"

from cfdsep.api import (
    geometry,
    load_case,
    load_results,
    post,
    predict,
    read_dust,
    read_fields,
    run,
    size,
)
from cfdsep.batch import sweep
from cfdsep.casefile.case import Case
from cfdsep.errors import CfdsepError, InputError
from cfdsep.optimisation import optimise
from cfdsep.report.results import Results

__all__ = [
    "Case",
    "CfdsepError",
    "InputError",
    "Results",
    "geometry",
    "load_case",
    "load_results",
    "optimise",
    "post",
    "predict",
    "read_dust",
    "read_fields",
    "run",
    "size",
    "sweep",
]
