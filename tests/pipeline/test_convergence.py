import json

import pytest

import cfdsep
from cfdsep.pipeline.convergence import convergence_of, levels_of
from cfdsep.pipeline.convergence_index import trend_of
from cfdsep.pipeline.run import checked_simulation
from cfdsep.report import convergence

EXACT = [0, 0, 0]
LAMINAR_TUBE = """
[gas]
density = 1.2
viscosity = 1.8e-5
inlet_velocity = 0.01
[dust]
density = 2500
[packed_bed]
diameter = "20 mm"
depth = "20 mm"
granule_diameter = "5 mm"
voidage = 0.8
[cfd]
turbulence = "laminar"
cell_size = "2 mm"
"""


# Table 1 of Celik et al. (2008), as public transcriptions give it. Its meshes are plane.
@pytest.mark.parametrize(
    ("cells", "values", "order", "extrapolated", "gci"),
    [
        ((4500, 8000, 18000), (5.863, 5.972, 6.063), 1.53, 6.1685, 0.022),
        ((980, 4500, 18000), (10.605, 10.725, 10.788), 0.75, 10.8801, 0.011),
    ],
)
def test_the_papers_worked_examples(cells, values, order, extrapolated, gci):
    trend = trend_of([count**-0.5 for count in cells], values, EXACT)
    assert trend.verdict == "monotonic"
    assert trend.order == pytest.approx(order, abs=0.005)
    assert trend.extrapolated == pytest.approx(extrapolated, abs=1e-4)
    assert trend.gci[-1] == pytest.approx(gci, abs=5e-4)


@pytest.mark.parametrize(
    ("sizes", "values", "error", "verdict"),
    [
        ((4.286, 2, 1), (6.0909, 5.9624, 6.0042), 0, "oscillatory"),  # the paper's third column
        ((4, 2, 1), (10, 11, 13), 0, "divergent"),
        ((4, 2, 1), (10, 9.99, 13), 0.1, "divergent"),
        (
            (4, 1.3, 1),
            (10, 11, 11.5),
            0,
            "divergent",
        ),  # smaller steps, but only for a smaller ratio
        ((4, 2, 1), (10, 12, 12.5), 0.2, "within-error"),
        ((4, 2, 1), (10, 12, 12.5), 0.1, "monotonic"),
        ((4, 2, 1), (10, 10, 10), 0, "within-error"),
    ],
)
def test_only_a_monotonic_trend_has_an_index(sizes, values, error, verdict):
    trend = trend_of(sizes, values, [error] * 3)
    assert trend.verdict == verdict
    assert (trend.gci is None) == (verdict != "monotonic")


def solved(cells):
    """Errors of the second order, and parcels too few to show them."""
    error = 100 * cells ** (-2 / 3)
    tracked = {"d50_m": 1 + error, "d50_range_m": [0.7, 1.4], "d_m": [0.3, 3]}
    return {
        "status": "converged",
        "mesh": {"cells": cells},
        "edited_files": [],
        "flow": {"relative_error": 1e-3},
        "pressure_drop_Pa": {"tap": 1000 * (1 - error)},
        "standard_error_Pa": {"tap": 1.0},
        "grade": {"drift": {"d50_m": 1 + error}, "tracking": tracked},
    }


@pytest.fixture
def levels(cyclone):
    return levels_of(*checked_simulation(cyclone({"cfd.quality": "standard"})))


def test_the_real_cell_counts_give_the_order(levels):
    study = convergence_of(levels, [solved(cells) for cells in (27_000, 60_000, 230_000)])
    assert [mesh["folder"] for mesh in study["meshes"]] == [
        *("convergence/draft", ".", "convergence/fine")
    ]
    tap, drift, tracking = study["quantities"]
    assert [tap["order"], tap["extrapolated"]] == pytest.approx([2, 1000])
    assert [drift["order"], drift["extrapolated"]] == pytest.approx([2, 1])
    assert tracking["verdict"] == "within-error"
    assert convergence.rows(study)[0][-2:] == ["GCI standard, %", "GCI fine, %"]


@pytest.mark.parametrize(
    ("fine", "verdict", "said"),
    [
        ({"status": "not-converged", "mesh": {"cells": 230_000}}, "not-converged", "meshes: fine"),
        (solved(230_000) | {"edited_files": ["foam/0/U"]}, "not-comparable", "edited by hand"),
        (solved(60_000), "not-comparable", "nearly the same"),
    ],
)
def test_a_run_that_cannot_be_compared_gives_no_index(levels, fine, verdict, said):
    study = convergence_of(levels, [solved(27_000), solved(60_000), fine])
    assert {(one["verdict"], one["gci"]) for one in study["quantities"]} == {(verdict, None)}
    assert said in " ".join(convergence.findings(study))
    assert convergence.rows(study)[2][-1] == "–"


def test_a_mesh_beyond_reach_is_refused_before_any_work(cyclone, tmp_path):
    from cfdsep.processes import planning_for

    with planning_for(10**9), pytest.raises(cfdsep.InputError, match="quality: for the fine mesh"):
        cfdsep.run(cyclone(), tmp_path / "out", mesh_convergence=True)
    assert not (tmp_path / "out").exists()


def test_a_resolved_bed_keeps_its_schemes_on_the_fine_mesh(load):
    from cfdsep.pipeline.convergence import _schemes

    case = load("packed-bed-resolved", {"packed_bed.diameter": 0.011, "packed_bed.depth": 0.02})
    found = levels_of(*checked_simulation(case))
    assert len({_schemes(level.simulation, level.templates) for level in found}) == 1
    assert _schemes(found[2].simulation, found[0].templates) != _schemes(
        found[0].simulation, found[0].templates
    )


@pytest.mark.openfoam
def test_a_real_case_on_three_meshes(tmp_path, monkeypatch, capsys):
    from cfdsep.cli.cases import run
    from cfdsep.report import pictures

    monkeypatch.setattr(pictures, "make_pictures", lambda *_: pictures.Gallery(tmp_path))
    (case := tmp_path / "tube.toml").write_text(LAMINAR_TUBE)
    run(case, out := tmp_path / "out", cores=1, mesh_convergence=True)
    study = json.loads((out / "results.json").read_text())["mesh_convergence"]
    folders = [out / mesh["folder"] for mesh in study["meshes"]]
    runs = [json.loads((folder / "results.json").read_text()) for folder in folders]
    sizes = [one["case"]["cfd"]["cell_size"] for one in runs]
    assert sizes == pytest.approx([2e-3, 2e-3 / 1.4, 1e-3])

    # One power law, through the extrapolated value, must join what the three folders hold.
    total = next(one for one in study["quantities"] if one["of"] == "total")
    assert total["verdict"] == "monotonic"
    factors = [
        (one["pressure_drop_Pa"]["total"] - total["extrapolated"])
        * one["mesh"]["cells"] ** (total["order"] / 3)
        for one in runs
    ]
    assert factors == pytest.approx([factors[0]] * 3)
    for text in (capsys.readouterr().out, (out / "report.html").read_text()):
        assert "GCI given, %" in text
        assert "not evenly refined" in text

    written = [(folder / "report.html").stat().st_mtime_ns for folder in folders]
    cfdsep.run(case, out, cores=1, quiet=True, mesh_convergence=True)
    assert [(folder / "report.html").stat().st_mtime_ns for folder in folders] == written
