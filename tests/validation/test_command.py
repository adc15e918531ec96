import csv
import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import cfdsep
from cfdsep.cli import app
from cfdsep.report import pictures
from cfdsep.validation import runner
from cfdsep.validation.catalogue import ENTRIES
from cfdsep.validation.stored import current


def validate(*arguments):
    return CliRunner().invoke(app, ["validate", *map(str, arguments)], catch_exceptions=False)


def test_names_are_listed_and_a_wrong_one_is_refused(tmp_path):
    listed = validate("exact", "--list").stdout.splitlines()
    assert [line.split()[0] for line in listed] == ["settling-channel", "curved-channel"]
    with pytest.raises(cfdsep.InputError, match="Did you mean cyclones"):
        validate("cyclone", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_report_of_the_users_is_not_overwritten(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(cfdsep.InputError, match="which cfdsep did not make"):
        validate("exact", "-o", tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.openfoam
def test_a_failure_loses_no_other_case_and_earlier_runs_stay_in_the_report(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "make_pictures", lambda *_: pictures.Gallery(tmp_path))
    bed, entry = tmp_path / "porous-6mm-slow", ENTRIES["porous-6mm-slow"]
    cfdsep.run(entry.file, bed, cores=1, quiet=True)
    (tmp_path / "plate-20" / "foam").mkdir(parents=True)  # not cfdsep's, so that case must fail
    solved = (bed / "results.json").stat().st_mtime_ns

    done = validate("plate-20", entry.name, "-o", tmp_path, "--cores", 2)
    assert done.exit_code == 1
    assert "plate-20: holds foam, which cfdsep did not make" in done.stderr
    assert "1 of 1 targets met. Failed: plate-20." in done.stdout
    assert (bed / "results.json").stat().st_mtime_ns == solved

    runner.validate([], tmp_path, cores=1)
    content = json.loads((tmp_path / "validation.json").read_text())
    assert (content["format"], content["met"], content["missed"]) == (1, 1, 0)
    with (tmp_path / "comparisons.csv").open() as file:
        (row,) = csv.DictReader(file)
    # KTA: f = 160 + 3 Re^0.9, in the case's bed and gas.
    speed = 263 * 0.615 * 1.5e-5 / 0.00635
    drop = (160 + 3 * 263**0.9) * 0.5 * 1.8e-5 * speed * 0.615**2 / (0.00635**2 * 0.385**3)
    assert (float(row["value"]), row["verdict"]) == (pytest.approx(drop, rel=0.02), "met")

    assert current(replace(entry, changes={"packed_bed.voidage": 0.39}), bed) is None
    with (bed / "results.json").open("a") as file:
        file.write(" ")
    assert current(entry, bed) is None
