import pytest
from pytest import approx

import cfdsep
from cfdsep.report.wording import overview

FLUE_GAS = {
    "gas.temperature": "180 degC",
    "gas.composition": {"N2": "79.5 %", "CO2": "12.5 %", "O2": "8 %"},
    "gas.water": "15 %",
}
NORMAL_PER_ACTUAL = 0.85 * 273.15 / 453.15


def test_a_dry_composition_with_water_is_the_wet_one(cyclone):
    wet = {"n2": 0.67575, "co2": 0.10625, "o2": 0.068, "h2o": 0.15}
    one = cyclone(FLUE_GAS).stream.gas
    other = cyclone(FLUE_GAS | {"gas.composition": wet, "gas.water": None}).stream.gas
    assert one.composition == approx(other.composition)
    assert (one.density, one.viscosity) == approx((other.density, other.viscosity))


def test_normal_flow_counts_dry_gas_whatever_the_reference_oxygen(cyclone):
    flow = {"gas.inlet_velocity": None, "gas.normal_flow": "360 Nm3/h"}
    case = cyclone(FLUE_GAS | flow | {"gas.reference_oxygen": "11 %"})
    assert case.stream.flow == approx(0.1 / NORMAL_PER_ACTUAL)


@pytest.mark.parametrize(
    ("given", "reference", "factor"),
    [
        ("1 g/m3", "11 %", 1),
        ("1 g/Nm3", None, NORMAL_PER_ACTUAL),
        ("1 g/Nm3", "11 %", NORMAL_PER_ACTUAL * 13 / 10),
        ("1 g/Nm3", 0, NORMAL_PER_ACTUAL * 13 / 21),
        ("1 g/Nm³ at 13 % O₂", "11 %", NORMAL_PER_ACTUAL * 13 / 8),
        ("1 gr/dscf @ 7% O2", None, 2.288352 * 0.85 * 293.15 / 453.15 * 13 / 14),
        ("1 g/kg", None, 0.7663),
    ],
)
def test_concentrations(cyclone, given, reference, factor):
    case = cyclone(FLUE_GAS | {"dust.concentration": given, "gas.reference_oxygen": reference})
    assert case.stream.dust.concentration == approx(1e-3 * factor, rel=1e-3)


def test_the_clean_gas_is_reported_at_the_reference_oxygen(cyclone):
    case = cyclone(FLUE_GAS | {"dust.concentration": "1 g/Nm3", "gas.reference_oxygen": "11 %"})
    model = (results := cfdsep.predict(case))["models"]["barth"]
    passing = 1 - model["total_efficiency"]
    assert model["clean_gas"]["concentration_kg_Nm3"] == approx(1e-3 * passing)
    heading, barth, *_ = overview(results)
    assert (heading[-1], float(barth[-1])) == (
        "mg/Nm³ at 11 % O₂",
        approx(1e3 * passing, rel=0.005),
    )


def test_us_units_give_the_same_results(cyclone):
    american = {
        "gas.temperature": "68 degF",
        "gas.pressure": "14.695949 psia",
        "gas.inlet_velocity": "3937.0079 fpm",
        "dust.density": "171.05261 lb/ft3",
        "dust.concentration": "0.87399145 gr/ft3",
        "cyclone.diameter": "11.417323 in",
    }
    one, other = (cfdsep.predict(cyclone(c))["models"]["muschelknautz"] for c in ({}, american))
    for key in ("pressure_drop_Pa", "vortex_d50_m", "total_efficiency"):
        assert one[key] == approx(other[key], rel=1e-6)


def test_a_hot_gas_has_its_emission_per_normal_cubic_metre_too(cyclone):
    results = cfdsep.predict(cyclone({"gas.temperature": 2 * 273.15}))
    heading, barth, *_ = overview(results)
    assert heading[-2:] == ["Clean gas, mg/m³", "mg/Nm³"]
    assert float(barth[-1]) == approx(2 * float(barth[-2]), rel=0.01)


def test_a_hot_gas_given_without_its_temperature_is_flagged(cyclone):
    hot = {"gas.density": 0.6, "gas.viscosity": 3e-5, "gas.temperature": None}
    hot |= {"gas.inlet_velocity": None, "gas.normal_flow": "360 Nm3/h"}
    assert "air has 1.2 kg/m³ at 20 °C" in cfdsep.predict(cyclone(hot))["warnings"][0]
    stream = cyclone(hot | {"gas.temperature": "300 degC"}).stream
    assert (stream.flow, stream.gas.warnings()) == (approx(0.1 * 573.15 / 273.15), [])
