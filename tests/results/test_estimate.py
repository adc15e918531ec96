"""The estimate's values, what widens its ranges, and how it is shown."""

import math

import pytest
from typer.testing import CliRunner

import cfdsep
from cfdsep.cli import app
from cfdsep.examples import FOLDER, examples
from cfdsep.report import plant, ranges
from cfdsep.results.assembly import Separation, deviations, models_of
from cfdsep.results.curves import GradeCurve
from cfdsep.results.estimate import computed
from cfdsep.results.estimate.assembly import estimate_of, estimate_without_case
from cfdsep.results.estimate.computed import Computed
from cfdsep.results.estimate.mesh_study import with_finer_meshes
from cfdsep.results.estimate.records import Estimate

SET_UP = next(iter(computed.figures()["cyclone"]))
AEROSOL = {
    "dust.median": None,
    "dust.spread": None,
    "dust.concentration": "600 mg/Nm3",
    "dust.mode": [
        {"share": 0.15, "median": "0.2 um", "spread": 1.7},
        {"share": 0.85, "median": "20 um", "spread": 2.2},
    ],
}


def case(name="cyclone", changes=None):
    return cfdsep.load_case(FOLDER / f"{name}.toml", changes)


def estimate(name="cyclone", changes=None):
    return cfdsep.predict(case(name, changes))["estimate"]


def solved(changes=None, tap=1516.0, cut=1.3e-6, **settings):
    demo = case("cyclone", changes)
    sizes = [cut * factor for factor in (0.2, 0.5, 1, 2, 5)]
    curve = GradeCurve(d_m=sizes, efficiency=[0.02, 0.12, 0.5, 0.92, 1]).for_dust(demo.stream)
    cfd = Computed(
        {"tap": tap, "loss": 1.25 * tap}, {"drift": curve}, **{"set_up": SET_UP} | settings
    )
    return estimate_of(demo, cfd).plain()


def ratio(ranged):
    return ranged["high"] / ranged["low"]


def source(ranged, name):
    (found,) = (one for one in ranged["sources"] if one["name"] == name)
    return found["low"] / ranged["value"], found["high"] / ranged["value"]


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in examples()
        if not name.startswith(("duty", "study", "optimise", "imported-duct"))
    ],
)
def test_every_example_has_its_own_methods_value_inside_a_range_that_holds_each_source(name):
    results = cfdsep.predict(case(name))
    found = {key: one for key, one in results["estimate"].items() if one}
    assert "total_efficiency" in found
    for key, one in found.items():
        assert 0 <= one["low"] < one["value"] < one["high"] and one["sources"]
        for part in one["sources"]:
            assert (
                one["low"] * (1 - 1e-9) <= part["low"] <= part["high"] <= one["high"] * (1 + 1e-9)
            )
        model = results["models"][one["method"]]
        if key in model:
            own = model["unloaded"] if one.get("dilute") else model
            assert one["value"] == pytest.approx(own[key], rel=2e-3 if "train" in results else 0)
    assert found["total_efficiency"]["high"] <= 1


def test_a_quantity_that_the_case_lacks_is_null():
    found = estimate("cyclone", dict.fromkeys(["dust.median", "dust.spread", "dust.concentration"]))
    assert [key for key, one in found.items() if one] == ["pressure_drop_Pa", "d50_m"]
    assert estimate("esp-tube")["pressure_drop_Pa"] is None


def test_the_cfds_values_are_stated_as_they_are():
    found = solved()
    drop, cut = found["pressure_drop_Pa"], found["d50_m"]
    assert (drop["value"], drop["method"], drop["definition"]) == (1516, "cfd", "tap")
    assert (cut["value"], cut["method"]) == (pytest.approx(1.3e-6), "drift")
    raw = case().stream.per_normal_volume(2e-3)
    for emitted, collected in (("value", "value"), ("low", "high"), ("high", "low")):
        passing = 1 - found["total_efficiency"][collected]
        assert found["concentration_kg_Nm3"][emitted] == pytest.approx(raw * passing)


@pytest.mark.parametrize("name", ["cyclone", "multicyclone"])
def test_aerosol_gets_no_credit_for_loading(name):
    results = cfdsep.predict(case(name, AEROSOL))
    emission = results["estimate"]["concentration_kg_Nm3"]
    assert emission["value"] >= 90e-6
    assert emission["low"] > 80e-6
    assert results["models"]["muschelknautz"]["clean_gas"]["concentration_kg_Nm3"] < 45e-6


def test_nor_does_it_on_a_computed_flow_or_in_a_train():
    unit = case("multicyclone", AEROSOL)
    loaded = unit.device.predict(unit.stream)["muschelknautz"].curve
    curves = {"computed-flow": GradeCurve.modelled(loaded, unit.stream)}
    cfd = Computed({"total": 680.0}, curves, set_up="realizableKE", shares=[1 / 12] * 12)
    emission = estimate_of(unit, cfd).concentration_kg_Nm3
    assert (emission.method, emission.value > 90e-6) == ("computed-flow", True)

    stage = {"cyclone": {"shape": "stairmand-he", "diameter": "1 m"}}
    changes = {"cyclone": None, "stage": [stage], "train.emission_limit": "80 mg/Nm3"}
    train = cfdsep.predict(case("cyclone", AEROSOL | changes))
    assert train["estimate"]["concentration_kg_Nm3"]["value"] > 90e-6
    assert train["train"]["limits_met"] and plant.verdict(train)[0] == "bad"


def test_a_multicyclone_hardly_collects_the_ash_of_softwood():
    assert estimate("softwood-multicyclone")["total_efficiency"]["high"] < 0.12


def test_a_model_on_the_computed_flow_is_not_compared_with_itself():
    unit = case("multicyclone")
    curve = GradeCurve.modelled(
        unit.device.predict(unit.stream)["muschelknautz"].curve, unit.stream
    )
    assert deviations(models_of(unit), {"total": 680.0}, {"computed-flow": Separation(curve)}) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"cyclone.diameter": "40 mm"},
        {"cyclone.vortex_finder_diameter": "50 mm"},
        {"cyclone.inlet": "spiral", "cyclone.wrap_angle": "180 deg"},
        {"gas.inlet_velocity": "2 m/s"},
    ],
)
def test_the_range_widens_outside_what_was_validated(changes):
    for key in ("pressure_drop_Pa", "d50_m"):
        assert ratio(solved(changes)[key]) > 1.05 * ratio(solved()[key])
        assert source(estimate("cyclone", changes)[key], "extrapolation")[1] > 1.1


def test_with_another_inlet_than_a_slot_the_range_reaches_the_models_cut_size():
    """The CFD gave 2.11 µm for this shape, little more than half of Muschelknautz's."""
    shape = {"cyclone.shape": "stairmand-ht"}
    modelled = estimate("cyclone", shape)
    found = solved(shape, cut=2.11e-6, set_up="WALE-layer")
    assert found["d50_m"]["high"] > modelled["d50_m"]["value"] > 3.8e-6
    assert found["total_efficiency"]["low"] < modelled["total_efficiency"]["value"]
    assert "other models" not in [one["name"] for one in solved()["d50_m"]["sources"]]


def test_it_widens_on_a_coarse_mesh():
    """A cyclone of 1.2 m gave 361 Pa with cells of 85 mm, where Shepherd and Lapple give 550."""
    coarse = solved(tap=361.0, refinement=0.64, set_up="WALE-layer")
    assert coarse["pressure_drop_Pa"]["high"] > 550
    assert coarse["pressure_drop_Pa"]["sources"][0]["name"] == "mesh"
    assert ratio(coarse["d50_m"]) > 1.2 * ratio(solved()["d50_m"])


@pytest.mark.parametrize("doubt", [{"set_up": "kEpsilon"}, {"failed": ("Cyclone vortex",)}])
def test_a_destroyed_vortex_has_a_range_that_reaches_the_real_one(doubt):
    found = solved(tap=648.0, cut=2.38e-6, **doubt)
    assert found["pressure_drop_Pa"]["high"] > 1400
    assert found["d50_m"]["low"] < 1.3e-6


def test_the_range_holds_the_finer_meshes_of_a_study():
    own, finer = (Estimate(**solved(tap=tap)) for tap in (1516.0, 2000.0))
    widened = with_finer_meshes(own, [finer])
    assert (widened.pressure_drop_Pa.value, widened.pressure_drop_Pa.high) == (1516, 2000)
    assert widened.d50_m.high == own.d50_m.high


def test_counting_is_a_source_of_a_tracked_curve():
    bounds = {"low": [0, 0.3, 0.9], "high": [0.1, 0.7, 1]}
    curve = GradeCurve(d_m=[1e-6, 2e-6, 4e-6], efficiency=[0, 0.5, 1], **bounds)
    cfd = Computed({}, {"tracking": curve.for_dust(case().stream)})
    found = estimate_without_case(cfd, case().stream).plain()
    assert source(found["d50_m"], "counting") == pytest.approx((2 ** (-1 / 3), 2 ** (1 / 3)))
    assert found["pressure_drop_Pa"] is None


def test_a_resolved_bed_that_agrees_with_its_correlation_may_be_lucky():
    bed = case("packed-bed-resolved")
    drop = next(iter(bed.device.predict(bed.stream).values())).pressure_drop
    cfd = Computed({"bed": drop}, {}, set_up="laminar", as_meshed=bed.device)
    low, high = source(estimate_of(bed, cfd).plain()["pressure_drop_Pa"], "mesh")
    assert low < 0.85 and high > 1.15


def test_it_says_where_nothing_was_measured():
    results = cfdsep.predict(case("venturi"))
    assert "Nothing was measured for what this kind of separator collects." in ranges.advice(
        results
    )
    assert ratio(results["estimate"]["d50_m"]) > ratio(estimate()["d50_m"])


def test_uncertain_inputs_have_their_physical_effects():
    table = {"flow": "10 %", "dust_density": "20 %", "dust_size": "30 %", "dust_concentration": 0.5}
    changes = {"uncertainty": table, "dust.slip": False}
    found, certain = solved(changes), solved({"dust.slip": False})
    assert source(found["pressure_drop_Pa"], "flow") == pytest.approx((0.81, 1.21), abs=2e-3)
    assert source(found["d50_m"], "flow") == pytest.approx((1.1**-0.5, 0.9**-0.5), abs=2e-3)
    assert source(found["d50_m"], "dust density") == pytest.approx((1.2**-0.5, 0.8**-0.5), abs=2e-3)
    emission = found["concentration_kg_Nm3"]
    assert source(emission, "dust concentration") == pytest.approx((0.5, 1.5), abs=1e-3)
    finer, stated = (
        estimate("cyclone", {"dust.median": size, "dust.slip": False})["concentration_kg_Nm3"][
            "value"
        ]
        for size in ("3.5 um", "5 um")
    )
    assert source(emission, "dust size")[1] == pytest.approx(finer / stated, rel=1e-3)
    for key, one in found.items():
        assert one["value"] == certain[key]["value"] and ratio(one) > ratio(certain[key])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uncertainty.flow": 10}, "uncertainty.flow: 10 is out of range"),
        ({"uncertainty.flwo": "5 %"}, "uncertainty.flwo: is not a known key"),
        ({"uncertainty.dust_concentration": "5 %", "dust.concentration": None}, "does not give"),
    ],
)
def test_a_wrong_uncertainty_is_refused(changes, message):
    with pytest.raises(cfdsep.InputError, match=message):
        case("cyclone", changes)


def test_a_train_of_one_stage_has_that_stages_range():
    stage = {"cyclone": {"shape": "stairmand-he", "diameter": "290 mm"}}
    train, alone = estimate("cyclone", {"cyclone": None, "stage": [stage]}), estimate()
    for key, one in alone.items():
        for end in ("value", "low", "high"):
            assert train[key][end] == pytest.approx(one[end], rel=1e-3)


def test_a_limit_inside_the_range_is_not_surely_met():
    emission = estimate("biomass-plant")["concentration_kg_Nm3"]
    limit = f"{math.sqrt(emission['value'] * emission['high']) * 1e6:.2f} mg/Nm3"
    results = cfdsep.predict(case("biomass-plant", {"train.emission_limit": limit}))
    assert plant.verdict(results)[:2] == ("caution", "Within the limits, but not surely")


def test_a_sweep_has_the_ranges_of_predict(tmp_path):
    study = tmp_path / "study.toml"
    sweep = '\n[sweep]\n"cyclone.diameter" = ["290 mm", "100 mm"]\n'
    study.write_text((FOLDER / "cyclone.toml").read_text() + sweep)
    rows = cfdsep.sweep(study, tmp_path / "out", models_only=True, quiet=True)
    for key, one in estimate("cyclone", {"cyclone.diameter": "100 mm"}).items():
        for end in ("value", "low", "high"):
            assert rows[1][f"estimate.{key}.{end}"] == pytest.approx(one[end], rel=1e-3)


@pytest.mark.parametrize(
    ("key", "numbers", "value", "span"),
    [
        ("pressure_drop_Pa", (1516, 1087, 1711), "1500", "1100 to 1700"),
        ("d50_m", (1.2955e-6, 1.14e-6, 1.97e-6), "1.3", "1.1 to 2.0"),
        ("total_efficiency", (0.9339, 0.8432, 0.9712), "93", "84 to 97"),
        ("total_efficiency", (0.9972, 0.93, 0.9999999), "99.7", "93 to > 99.999"),
    ],
)
def test_no_more_digits_are_shown_than_the_range_warrants(key, numbers, value, span):
    entry = dict(zip(("value", "low", "high"), numbers, strict=True))
    (shown,) = ranges.shown({"estimate": {key: entry | {"method": "cfd", "sources": []}}})
    assert (shown.value, shown.span) == (value, span)


def test_the_terminal_and_the_report_lead_with_the_range(tmp_path):
    done = CliRunner().invoke(app, ["predict", str(FOLDER / "cyclone.toml"), "-o", str(tmp_path)])
    assert "90 % range" in done.stdout.splitlines()[0]
    page = (tmp_path / "report.html").read_text()
    span = ranges.shown({"estimate": estimate()})[0].span
    assert page.index(span) < page.index("curve shape") < page.index("Shepherd-Lapple")
