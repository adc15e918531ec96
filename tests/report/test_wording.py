"""What a reader of a report would notice."""

import numpy as np
import pytest

import cfdsep
from cfdsep.batch.design import Design
from cfdsep.batch.folder import Index
from cfdsep.batch.names import key_name
from cfdsep.batch.tradeoff import tradeoff_of
from cfdsep.presentation.style import page_figure, size_axis, space_ticks
from cfdsep.report import comparison, wording
from cfdsep.report.warning_groups import grouped, placed
from cfdsep.results.assembly import Separation, deviations, models_of
from cfdsep.solving.simulation import simulation_of


def test_a_tile_speaks_for_every_plane(load):
    planes = [
        {"distance_m": 0, "cov": 0.03, "passed": True},
        {"distance_m": 2.5, "cov": 0.2, "passed": False},
    ]
    results = {"flow_distribution": planes[0] | {"planes": planes}}
    tile = load("esp-duct").device.presentation().key_figures(results)[0]
    assert (tile.value, tile.remark) == ("0.200", "FAILS the limits: at 2.5 m")


def test_a_model_on_the_computed_flow_is_not_compared_with_itself(load):
    models = models_of(load("multicyclone"))
    on_flow = {"computed-flow": Separation(models["muschelknautz"], loaded=True)}
    assert deviations(models, {}, on_flow) == []
    assert "CFD" not in wording.label("computed-flow")


def test_warnings_come_once_and_the_gravest_first(cyclone):
    results = cfdsep.predict(cyclone({"cyclone.vortex_finder_diameter": "60 mm"}))
    results["warnings"] += ["The flow fails its limits.", "Check: failed.", "Check: failed."]
    results["checks"] = [{"warning": "Check: failed."}]
    found = wording.all_warnings(results)
    assert found[:2] == ["Check: failed.", "The flow fails its limits."]
    assert len(found) == len(set(found))
    first, further = placed(grouped(results, wording.label), told=found[:1])
    assert first + [one for group in further for one in group.warnings] == found[1:]
    assert further[0].cause == "Models outside their range"
    (shared,) = (one for one in found if "finder diameter squared" in one)
    assert shared.startswith("Shepherd-Lapple and Casal: ")
    (ranges,) = (one for one in found if "inlet area over the finder's" in one)
    assert "0.4 to 2.7 (Barth/Löffler) and 0.43 to 2.7 (Muschelknautz (VDI))" in ranges


def test_points_and_lists_read_as_they_were_typed(load, tmp_path):
    cfdsep.predict(load("multicyclone-in-service"), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        "Likewise at 40 % load; 40 % load, 14 closed; 40 % load, 14 closed, leak; plugged" in page
    )
    assert "{vane_angle = 35 deg, hole_diameter = 20 mm}" in page
    assert page.count("= [[6, 2], [6, 3]]") == 2  # among the points' changes, and in the appendix


def test_a_pressure_drop_of_another_definition_says_what_to_do(cyclone, tmp_path):
    cfdsep.predict(cyclone({"measured": {"pressure_drop": 900, "definition": "tap"}}), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "meets only its own definition" in page
    assert "computes a cyclone" in page


@pytest.mark.parametrize("name", ["venturi", "electrocyclone", "biomass-plant"])
def test_a_separator_without_cfd_is_not_sent_to_it(load, name):
    measured = {"measured": {"pressure_drop": 900, "definition": "tap"}}
    results = cfdsep.predict(load(name, measured))
    *_, (_, sentence) = comparison.findings(results)
    assert (
        f"the estimate's is `{results['estimate']['pressure_drop_Pa']['definition']}`" in sentence
    )
    assert "cfdsep run" not in sentence


def test_operating_points_share_a_warning(cyclone):
    points = [{"name": "slow", "gas.inlet_velocity": "8 m/s"}]
    found = wording.all_warnings(cfdsep.predict(cyclone({"operating_point": points})))
    (loading,) = (one for one in found if "loading is above" in one)
    assert loading.endswith("Likewise at slow, with other figures.")
    assert sum(one.startswith("At slow: Lapple: The inlet velocity is 8") for one in found) == 1


@pytest.mark.parametrize(("of_cfd", "of_model", "warned"), [(1, 0, 1), (0, 1, 1), (1, 1, 0)])
def test_the_two_roughnesses_are_compared(cyclone, of_cfd, of_model, warned):
    models = {"friction_law": "reynolds", "wall_roughness": f"{of_model} mm"}
    case = cyclone({"cfd.wall_roughness": f"{of_cfd} mm", "cyclone.models": models})
    assert sum("Neither key sets" in one for one in cfdsep.predict(case)["warnings"]) == warned


def test_a_failing_stokes_check_is_foreseen(cyclone):
    def foreseen(changes):
        return any("Stokes number" in one for one in simulation_of(cyclone(changes)).warnings())

    squat = {
        "cyclone.vortex_finder_diameter": "170 mm",
        "cyclone.cylinder_height": "200 mm",
        "cyclone.height": "300 mm",
        "cyclone.inlet_width": "58 mm",
        "cyclone.inlet_height": "190 mm",
        "cyclone.vortex_finder_depth": "200 mm",
    }
    assert foreseen(squat) and not foreseen({})
    assert not foreseen(squat | {"cfd.particles": ["tracking"]})


def test_ducts_are_ranked_by_evenness_within_their_limits():
    def design(drop, variation, cut_size, met):
        figures = {"pressure_drop_Pa.total": drop, "grade.computed-flow.d50_m": cut_size}
        figures |= {"flow_distribution.cov": variation, "flow_distribution.limits_met": met}
        return Design("", {}, "converged", figures=figures)

    designs = [
        design(90, 0.4, 1e-7, False),
        design(120, 0.1, 2e-7, True),
        design(150, 0.05, 3e-7, True),
    ]
    tradeoff = tradeoff_of(Index("", {"esp.duct.vertical_splitters": 3}, None, True, designs))
    assert (tradeoff.benefit.column, tradeoff.pareto) == ("flow_distribution.cov", {1, 2})
    assert key_name("esp.duct.plates[2].open_fraction") == "Duct plate 2 open fraction"


def test_axis_labels_do_not_collide():
    figure = page_figure(2, 4.5)
    linear, sizes = figure.subplots(1, 2)
    linear.plot([-15000, 15000], [0, 1])
    linear.locator_params("x", nbins=8)
    sizes.plot([0.01, 1000], [0, 1])
    size_axis(sizes)
    space_ticks(figure)
    figure.draw_without_rendering()
    for axes in (linear, sizes):
        low, high = axes.get_xlim()
        shown = [one for one in axes.get_xticklabels() if low <= one.get_position()[0] <= high]
        edges = np.ravel([one.get_window_extent().intervalx for one in shown])
        assert len(shown) >= 2 and all(np.diff(edges) > 0)
