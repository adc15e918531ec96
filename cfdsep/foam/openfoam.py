"""Find an OpenFOAM that fits the templates, and run its programs."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cfdsep.errors import DivergedError, InputError, RunError, ToolchainError
from cfdsep.foam.install import GRAPHICS, OPENFOAM, is_plain_path
from cfdsep.processes import run_logged

TESTED_VERSION = "2412"
USE_FETCHED = (
    f"Source an OpenFOAM from openfoam.com (v{TESTED_VERSION} is tested), or start a shell without "
    "any OpenFOAM, and cfdsep fetches its own."
)
FREE_SPACE = "Free some space on the disk and repeat the command; it resumes."
TRIAL_BYTES = 65536

# The solvers free and allocate whole fields in every step. Keeping that memory saves system time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "1000000000", "MALLOC_MMAP_THRESHOLD_": "1000000000"}

FORKER = "mpiexec.gforker"  # unlike MPICH's mpirun, it opens no network port
# It spins for up to 2 s if a rank's output closes before the rank is reaped, so tail holds it open.
_UNTIL_REAPED = ("/bin/sh", "-c", 'tail -s 0.05 -f --pid=$$ /dev/null & exec "$@"', "rank")


class MpiError(ToolchainError):
    """A parallel run did not start as one."""


@dataclass(frozen=True)
class OpenFoam:
    version: str
    environment: dict[str, str]
    launcher: str
    fetched_into: Path | None  # None for the user's own

    @classmethod
    def find(cls) -> "OpenFoam":
        """The one the user has sourced, or else the one in the cache, fetched if need be."""
        environment = _KEEP_MEMORY | dict(os.environ)
        launcher = _chosen_launcher()
        if "WM_PROJECT_DIR" in environment:
            return cls(_version(environment), environment, launcher or "mpirun", None)
        if not OPENFOAM.installed:
            OPENFOAM.install()
            GRAPHICS.install()
        environment |= fetched_variables(OPENFOAM.prefix)
        environment["PATH"] = f"{OPENFOAM.prefix / 'bin'}:{environment.get('PATH', os.defpath)}"
        return cls(_version(environment), environment, launcher or FORKER, OPENFOAM.prefix)

    def warnings(self) -> list[str]:
        if self.version == TESTED_VERSION:
            return []
        return [f"The templates are tested with OpenFOAM {TESTED_VERSION}, not {self.version}."]

    def run(
        self,
        case: Path,
        program: str,
        *options: str,
        ranks: int = 1,
        watch: Callable[[], None] | None = None,
    ) -> str:
        """Run a program on a case, append to `log.<program>`, and return what it printed."""
        command = [program, *options]
        if ranks > 1:
            rank = [*_UNTIL_REAPED, *command] if self.launcher == FORKER else command
            command = [*shlex.split(self.launcher), "-n", str(ranks), *rank, "-parallel"]
        for needed in {command[0], program}:
            if shutil.which(needed, path=self.environment.get("PATH")) is None:
                kind = ToolchainError if needed == program else MpiError
                raise kind(f"{needed} is not on the PATH. {USE_FETCHED}")
        log = case / f"log.{program}"
        start = log.stat().st_size if log.exists() else 0
        with _plain_entrance(case.absolute()) as entrance:
            environment = self.environment | {"PWD": str(entrance)}
            code = run_logged([*command, "-case", str(entrance)], log, environment, entrance, watch)
        _require_space(case)
        with log.open("rb") as file:
            file.seek(start)
            output = file.read().decode(errors="replace")
        _check(output, code, ranks, log)
        return output


def fetched_variables(prefix: Path) -> dict[str, str]:
    return {
        "WM_PROJECT": "OpenFOAM",
        "WM_PROJECT_DIR": str(prefix),
        "WM_PROJECT_VERSION": f"v{TESTED_VERSION}",
        "FOAM_API": TESTED_VERSION,
        "FOAM_ETC": str(prefix / "etc"),
        "FOAM_LIBBIN": str(prefix / "lib"),
        "FOAM_MPI": "sys-mpich",
        "UCX_TLS": os.environ.get("UCX_TLS", "self,sm"),
        "OMP_NUM_THREADS": "1",
    }


def _chosen_launcher() -> str:
    """A command such as "srun --mpi=pmi2". It is given `-n RANKS` and the program."""
    try:
        return shlex.join(shlex.split(os.environ.get("CFDSEP_MPI_LAUNCHER", "")))
    except ValueError as error:
        raise InputError(f"CFDSEP_MPI_LAUNCHER: is not a command ({error}). Correct it.") from None


def _require_space(case: Path) -> None:
    """On a full disk the log is cut short too, and tells nothing. A trial write finds a quota too."""
    try:
        with tempfile.TemporaryFile(dir=case) as file:
            file.write(os.urandom(TRIAL_BYTES))
    except OSError as error:
        raise RunError(f"{case}: {error.strerror}. {FREE_SPACE}") from None


def _version(environment: dict[str, str]) -> str:
    where = environment["WM_PROJECT_DIR"]
    try:
        answer = subprocess.run(
            ["checkMesh", "-help"], env=environment, capture_output=True, timeout=120, check=False
        )
        banner = (answer.stdout + answer.stderr).decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired) as error:
        banner = str(error)
    named = environment.get("WM_PROJECT_VERSION", "")
    if "openfoam.org" in banner or re.fullmatch(r"\d{1,2}(\.[\dx])*|dev", named):
        raise ToolchainError(
            f"The OpenFOAM in {where} is of the openfoam.org line (version {named or 'unknown'}), "
            f"whose solvers and dictionaries the templates do not fit. {USE_FETCHED}"
        )
    if version := re.search(r"Using: OpenFOAM.*?(\d{4})", banner):
        return version[1]
    remedy = "Delete it and run `cfdsep install`." if where == str(OPENFOAM.prefix) else USE_FETCHED
    raise ToolchainError(
        f"The OpenFOAM in {where} (WM_PROJECT_DIR) does not start: {banner.strip()[-300:]}\n{remedy}"
    )


@contextmanager
def _plain_entrance(case: Path) -> Iterator[Path]:
    if is_plain_path(case):
        yield case
        return
    parent = None if is_plain_path(Path(tempfile.gettempdir())) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="cfdsep-", dir=parent) as scratch:
        link = Path(scratch) / "case"
        link.symlink_to(case)
        yield link


def _check(output: str, code: int, ranks: int, log: Path) -> None:
    started = re.search(r"^nProcs\s*:\s*(\d+)", output, re.MULTILINE)
    if ranks > 1 and (started is None or int(started[1]) != ranks):
        raise MpiError(
            f"MPI did not start {ranks} connected ranks; see {log}. Put the mpirun that OpenFOAM "
            "was built with first on the PATH, or name it in CFDSEP_MPI_LAUNCHER, or use --cores 1."
        )
    if code == 0 and re.search(r"^End\b", output[-4000:], re.MULTILINE):
        return
    blew_up = "sigFpe::sigHandler" in output or "Floating point exception\n" in output or code == -8
    if blew_up and "\nTime = " in output:
        raise DivergedError(f"a floating-point exception stopped the solver; see {log}")
    fatal = re.search(
        r"FOAM FATAL.*?(?=\n[\s\[\]\d]*From |FOAM \S*\s*(exit|abort))", output, re.DOTALL
    )
    reason = fatal[0] if fatal else output[-600:]
    reason = re.sub(r"\n\s*\n", "\n", reason).strip()[:1200]
    if re.search(r"error in IOstream.*Ostream", reason, re.DOTALL):
        reason += f"\nA file could not be written. {FREE_SPACE}"
    raise RunError(f"{log.suffix[1:]} failed (exit code {code}); see {log}\n{reason}")
