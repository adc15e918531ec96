"""The failures that cfdsep explains to its user. Each carries its exit code."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LEAST_LIKENESS = 0.6  # of a misspelt word to the choice that is suggested for it


class CfdsepError(Exception):
    """Base of all errors whose message names a cause and a remedy."""

    exit_code = 1


class InputError(CfdsepError):
    """The case file, an option or the output folder cannot be used as given."""

    exit_code = 2


class BadValueError(InputError):
    """One value is impossible. The case-file reader adds the file and the table to the key."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key = key
        self.problem = problem


class ModelsOnlyError(BadValueError):
    """The case has no geometry to mesh. A sweep then screens it by its models."""


class ToolchainError(CfdsepError):
    """OpenFOAM, MPI, Gmsh or a graphics library is missing or unsuitable."""

    exit_code = 4


class RunError(CfdsepError):
    """A stage failed, or its product did not pass its check."""


class DivergedError(RunError):
    """The flow solution blew up."""


@contextmanager
def resumable() -> Iterator[None]:
    """Explain a fault of the file system, such as a full disk, in work that can be taken up again."""
    try:
        yield
    except OSError as error:
        raise RunError(f"{error}. Mend that and repeat the command; it resumes.") from error


def suggestion(word: str, choices: Iterable[str]) -> str:
    by_lower_case = {choice.lower(): choice for choice in choices}
    likeness = {
        choice: difflib.SequenceMatcher(None, lower, word.lower()).ratio()
        for lower, choice in by_lower_case.items()
    }
    # Of equally close ones the first listed, which is the more usual.
    best = max(likeness, key=likeness.__getitem__, default="")
    guess = f"Did you mean {best}? " if likeness.get(best, 0) >= LEAST_LIKENESS else ""
    return f"{guess}Use one of: {', '.join(by_lower_case.values())}."
