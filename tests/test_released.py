"""What has been released keeps working. Add to tests/released, but change nothing in it.

Version 0.1.0 wrote those files. In the results, the long histories and profiles are cut short.
"""

import inspect
import json
import shutil
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import cfdsep
from cfdsep.cli import app
from cfdsep.examples import example

RELEASED = Path(__file__).parent / "released"
KEYS = json.loads((RELEASED / "keys.json").read_text())
FUNCTIONS = {
    "load_case": "(path, changes=None)",
    "predict": "(case, output=None)",
    "read_dust": "(path, *, size_unit=None, kind=None, column=None, sheet=None, basis=None, "
    "diameter=None, density=None)",
    "run": "(case, output, *, until=None, cores=None, quiet=False)",
    "size": "(duty, output=None)",
    "sweep": "(study, output, *, models_only=False, slurm=False, cores=None, quiet=False)",
}
COMMAND_LINES = [
    "new",
    "new NAME",
    "run CASE -o DIR",
    "run CASE --output DIR --until mesh --cores 2",
    "run CASE -o DIR --until case",
    "run CASE -o DIR --until flow",
    *(
        f"{command} FILE {options}"
        for command in ("predict", "size")
        for options in ("", "-o DIR --json", "--output DIR")
    ),
    "dust FILE",
    "dust FILE --size-unit a --kind b --column c --sheet d --basis e --diameter f --density g --json",
    "sweep STUDY -o DIR",
    "sweep STUDY --output DIR --models-only --slurm --cores 2",
    "status DIR",
    "status DIR --json",
    "task DIR RUN RUN --cores 2 --summarise",  # in the job scripts that wait in a queue
    "install",
    "doctor",
]


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


def status_of(folder):
    done = CliRunner().invoke(app, ["status", str(folder), "--json"], catch_exceptions=False)
    return json.loads(done.stdout)["designs"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_its_arguments(name):
    assert name in cfdsep.__all__
    released = inspect.signature(eval(f"lambda {FUNCTIONS[name][1:-1]}: None")).parameters
    now = inspect.signature(getattr(cfdsep, name)).parameters
    for place, old in enumerate(released.values()):
        assert (now[old.name].kind, now[old.name].default) == (old.kind, old.default)
        assert old.kind == old.KEYWORD_ONLY or list(now)[place] == old.name
    assert all(now[new].default is not inspect.Parameter.empty for new in now.keys() - released)


def test_the_types(stored):
    assert {"Case", "CfdsepError", "InputError", "Results"} <= set(cfdsep.__all__)
    case = cfdsep.load_case(stored / "case.toml")
    results = cfdsep.predict(case)
    assert (type(case), case.path) == (cfdsep.Case, stored / "case.toml")
    assert case.title == case.resolved()["title"]
    assert (type(results), results.converged) == (cfdsep.Results, False)
    assert json.loads(results.to_json())["format"] == 1
    assert issubclass(cfdsep.InputError, cfdsep.CfdsepError)


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_a_command_line_is_understood(line):
    name, *arguments = line.split()
    assert get_command(app).commands[name].make_context(name, arguments).args == []


@pytest.mark.parametrize("name", KEYS)
def test_the_examples_tables_take_their_keys(name, known_keys, tmp_path):
    (path := tmp_path / "case.toml").write_text(example(name))
    now = known_keys(path, KEYS[name])
    for table, keys in KEYS[name].items():
        assert set(keys.split()) <= set(now[table])


def test_a_case_means_what_it_meant(stored, holds):
    old = json.loads((stored / "run/results.json").read_text())
    del old["case"]["cfd"]["turbulence"]  # which the run has filled in
    now = cfdsep.predict(stored / "case.toml")
    holds(now["case"], old["case"], values=True)
    holds(now["models"], old["models"])


def test_a_duty_gives_its_design(stored):
    best = cfdsep.size(stored / "duty.toml")["designs"][0]
    assert (best["shape"], best["diameter_m"]) == ("stairmand-he", 0.983)


def test_a_run_folder_is_read(stored):
    (stored / "run/report.html").touch()
    assert [one["status"] for one in status_of(stored / "run")] == ["converged"]
    old = json.loads((stored / "run/results.json").read_text())
    changes = {"cyclone": None, "stage": [{"run": "run"}]}
    train = cfdsep.predict(cfdsep.load_case(stored / "case.toml", changes))["train"]
    assert train["total_efficiency"] == pytest.approx(old["grade"]["drift"]["total_efficiency"])
    assert train["pressure_drop_Pa"] == old["pressure_drop_Pa"]["loss"]


def test_a_run_serves_as_a_cell_and_its_failed_checks_are_passed_on(stored):
    old = json.loads((stored / "run/results.json").read_text())
    changes = {"cyclone": None, "multicyclone": {"rows": 1, "columns": 1, "cell_run": "run"}}
    cell = cfdsep.predict(cfdsep.load_case(stored / "case.toml", changes))["models"]["even-split"]
    assert cell["pressure_drop_Pa"] == pytest.approx(old["pressure_drop_Pa"]["loss"])
    assert "has failed a check. Cyclone vortex" in cell["warnings"][0]


@pytest.mark.parametrize(
    "constants", [{"wall_friction": 0.02}, {"friction_law": "reynolds", "wall_roughness": 0.002}]
)
def test_a_cell_keeps_the_model_constants_of_its_run(stored, constants):
    old = json.loads((path := stored / "run/results.json").read_text())
    old["case"]["cyclone"]["models"] |= constants
    path.write_text(json.dumps(old))
    as_cell = {"cyclone": None, "multicyclone": {"rows": 1, "columns": 1, "cell_run": "run"}}
    cell, alone = (
        cfdsep.predict(cfdsep.load_case(stored / "case.toml", changes))["models"]["muschelknautz"]
        for changes in (as_cell, {"cyclone.models": constants})
    )
    assert cell["pressure_drop_Pa"] == pytest.approx(alone["pressure_drop_Pa"])
    assert cell["pressure_drop_Pa"] < 0.95 * old["models"]["muschelknautz"]["pressure_drop_Pa"]


def test_a_study_folder_is_read_and_taken_up_again(stored):
    assert [one["status"] for one in status_of(stored / "study")] == ["converged"] * 2
    rows = cfdsep.sweep(stored / "study.toml", stored / "study", models_only=True, quiet=True)
    assert [row["case.cyclone.vortex_finder_diameter"] for row in rows] == [0.37, 0.49]
    heading = (RELEASED / "study/summary.csv").read_text().partition("\n")[0].replace('"', "")
    of_cfd = ("pressure_drop_Pa.", "standard_error_Pa.", "grade.", "mesh.")
    missing = set(heading.split(",")) - set(rows[0])
    assert [one for one in missing if not one.startswith(of_cfd) and ".unloaded." not in one] == []
