import json
import os
import subprocess
import sys

import pytest

from cfdsep.errors import InputError, ToolchainError
from cfdsep.foam.openfoam import OpenFoam
from cfdsep.foam.solver import read_dictionary

pytestmark = pytest.mark.openfoam


def program(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


@pytest.mark.two_cores
def test_doctor_proves_the_chain(cli):
    done = cli("doctor")
    assert done.returncode == 0, done.stderr
    assert "on 2 ranks" in done.stderr


def test_a_sourced_openfoam_is_used_and_nothing_is_fetched(monkeypatch, tmp_path):
    for name, value in OpenFoam.find().environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("CFDSEP_CACHE", str(tmp_path))
    assert OpenFoam.find().fetched_into is None
    assert not list(tmp_path.iterdir())


def test_the_openfoam_org_line_is_named(cli, cyclone_file, tmp_path):
    path = program(tmp_path, "checkMesh", "echo 'Using: OpenFOAM-11 (see https://openfoam.org)'")
    sourced = os.environ | {"PATH": path, "WM_PROJECT_DIR": "/opt/openfoam11"}
    done = cli("run", cyclone_file, "-o", tmp_path / "out", env=sourced)
    assert done.returncode == ToolchainError.exit_code
    assert "openfoam.org line" in done.stderr
    assert "openfoam.com" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_launcher_that_starts_serial_copies_is_caught(cli, tmp_path):
    environment = OpenFoam.find().environment
    program(tmp_path, "mpirun", 'shift 2; solver=$1; shift; "$solver" "$1" "$2"')
    done = cli("doctor", env=environment | {"PATH": f"{tmp_path}:{environment['PATH']}"})
    assert done.returncode == ToolchainError.exit_code
    assert "did not start 2 connected ranks" in done.stderr


def test_the_launcher_does_not_spin_after_a_rank_that_is_slow_to_exit(tmp_path):
    linger = f"{sys.executable} -S -c 'import os, time; os.closerange(0, 99); time.sleep(0.2)'"
    program(tmp_path, "slowFoam", f"echo nProcs : 2; echo End; exec {linger}")
    foam = OpenFoam.find()
    foam.environment["PATH"] += f":{tmp_path}"
    before = sum(os.times()[2:4])
    foam.run(tmp_path, "slowFoam", ranks=2)
    assert sum(os.times()[2:4]) - before < 0.2


def test_predict_needs_neither_openfoam_nor_gmsh_nor_vtk(cyclone_file, tmp_path):
    script = (
        "import sys; sys.modules.update(gmsh=None, pyvista=None, foamlib=None, rattler=None);"
        "from cfdsep.cli import main; main()"
    )
    command = [sys.executable, "-c", script, "predict", cyclone_file, "--json"]
    bare = {"CFDSEP_CACHE": str(tmp_path / "cache"), "PYTHONPATH": os.pathsep.join(sys.path)}
    output = subprocess.run(command, env=bare, capture_output=True, check=True).stdout
    assert json.loads(output)["models"]["shepherd-lapple"]["pressure_drop_Pa"] == pytest.approx(
        1541, abs=1
    )
    assert not (tmp_path / "cache").exists()


def test_a_dictionary_that_is_given_twice_is_named(tmp_path):
    (path := tmp_path / "controlDict").write_text(
        "functions { a { b 1; } }\nfunctions { c { d 1; } }\n"
    )
    with pytest.raises(InputError, match="has the entry 'functions' twice"):
        read_dictionary(path)
