import csv
import json
from dataclasses import replace

import pytest

from cfdsep.validation.catalogue import ENTRIES
from cfdsep.validation.stored import current


def test_names_are_listed_and_a_wrong_one_is_refused(cli, tmp_path):
    listed = cli("validate", "exact", "--list").stdout
    assert [line.split()[0] for line in listed.splitlines()] == [
        "settling-channel",
        "curved-channel",
    ]
    refused = cli("validate", "cyclone", "-o", tmp_path / "out")
    assert refused.returncode == 2
    assert "Did you mean cyclones?" in refused.stderr
    assert not (tmp_path / "out").exists()


def test_a_report_of_the_users_is_not_overwritten(cli, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert cli("validate", "exact", "-o", tmp_path).returncode == 2
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.openfoam
def test_a_failure_loses_no_other_case_and_earlier_runs_stay_in_the_report(cli, tmp_path):
    bed, entry = tmp_path / "porous-6mm-slow", ENTRIES["porous-6mm-slow"]
    assert cli("run", entry.file, "-o", bed, "--cores", 1).returncode == 0
    (tmp_path / "plate-20" / "foam").mkdir(parents=True)  # not cfdsep's, so that case must fail
    solved = (bed / "results.json").stat().st_mtime_ns

    done = cli("validate", "plate-20", entry.name, "-o", tmp_path, "--cores", 2)
    assert done.returncode == 1
    assert "plate-20: holds foam, which cfdsep did not make" in done.stderr
    assert "1 of 1 targets met. Failed: plate-20." in done.stdout
    assert (bed / "results.json").stat().st_mtime_ns == solved

    assert cli("validate", "plate-20", "-o", tmp_path).returncode == 1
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
