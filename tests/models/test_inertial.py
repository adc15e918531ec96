"""F&S is Flagan and Seinfeld (1988). "Problem" refers to Control Techniques, Module 4."""

import math

import numpy as np
import pytest
from pytest import approx

from cfdsep.errors import InputError
from cfdsep.models.bends import deflection
from cfdsep.models.rotating import centrifuge, rotary_channels, rotary_flow
from cfdsep.models.settling import settling_chamber
from cfdsep.physics.particle import diffusivity, settling_velocity, stokes_velocity
from cfdsep.separators.inertial import (
    Centrifuge,
    ChannelRotor,
    Lamellae,
    RotaryFlow,
    SettlingChamber,
)

NO_BUOYANCY = 1e-9  # the gas density of the sources that neglect it


def test_diffusivity(stream_of):
    """Kulter (2015), table 5; below 1 µm its figures are too low, and are recomputed."""
    stream = stream_of(1, 1000, slip=True)
    assert diffusivity(stream, np.array([1e-5, 1e-6])) * 1e12 == approx([2.4, 27], rel=0.03)
    assert diffusivity(stream, np.array([1e-7, 1e-8, 1e-9])) * 1e9 == approx(
        [0.6779005, 52.47965, 5124.136], rel=1e-5
    )


def test_settling_velocity(stream_of):
    """ASHRAE Handbook, Industrial Gas Cleaning, table 5 in ft/s, one cell mended; problem 4.1."""
    sizes = np.array([1, 5, 10, 50, 100, 200, 500, 1000]) * 1e-6
    found = settling_velocity(stream_of(1, 1000, slip=True), sizes) / 0.3048
    assert found == approx([1.2e-4, 2.6e-3, 0.01, 0.25, 0.82, 2.3, 6.4, 12.8], rel=0.07)
    light = settling_velocity(stream_of(1, 100, slip=True), np.array(50e-6))
    assert light == approx(0.007375184, rel=1e-5)
    assert stokes_velocity(stream_of(1, 1000, mu=1.8e-5), np.array(1e-6)) == approx(3e-5, rel=0.01)


def test_a_pebble_falls_by_newtons_law(stream_of):
    newton = math.sqrt(4 / 3 * 9.81 * 0.01 * (2500 - 1.2) / (0.44 * 1.2))
    assert settling_velocity(stream_of(1, 2500), np.array(0.01)) == approx(newton)


@pytest.fixture
def chamber(stream_of):
    def curve(mixing, lengths, flow, particles, trays=0, drag="stokes", **gas):
        stream = stream_of(flow, particles, **{"rho": NO_BUOYANCY, "mu": 1.8e-5} | gas)
        models = settling_chamber(SettlingChamber(*lengths, trays, drag), stream)
        return lambda *microns: models[f"settling-{mixing}"].curve(np.array(microns) * 1e-6)

    return curve


def test_laminar_chamber(chamber):
    """F&S example 7.1, and problems 4.2, 4.3 and 4.7."""
    found = chamber("laminar", (10, 1, 0.1), 0.01, 1000)(1, 2, 3, 4, 5, 5.75)
    assert found == approx([0.03, 0.12, 0.27, 0.48, 0.76, 1], abs=0.005)
    # Half the size that is just fully caught is caught to a quarter.
    assert chamber("laminar", (8, 4, 1.5), 6, 2650, mu=2.1e-5)(52.2 / 2) == approx([0.25], rel=4e-3)
    assert chamber("laminar", (10.6, 1.2, 1), 3.6, 7620)(35 / 2) == approx([0.25], rel=5e-3)
    assert chamber("laminar", (9, 1, 3), 1.5, 2000)(50) == approx([0.9], rel=0.01)
    assert chamber("laminar", (3, 1, 3), 1.5, 2000, trays=2)(50) == approx([0.9], rel=0.01)


def test_chamber_with_trays(chamber):
    """Problem 4.4, whose eight trays include the floor."""
    arguments = (4, 1, 2), 6, 2000, 7
    assert chamber("laminar", *arguments)(70, 25) == approx([1, 0.2], rel=0.025)
    assert chamber("turbulent", *arguments)(70, 25) == approx([0.792, 0.18], rel=0.025)
    assert chamber("stirred", *arguments)(25) == approx([0.2 / 1.2], rel=0.025)


@pytest.mark.parametrize(
    ("drag", "length", "tolerance"), [("stokes", 15.2, 5e-3), ("schiller-naumann", 16.56459, 1e-5)]
)
def test_length_for_ninety_percent(chamber, drag, length, tolerance):
    """F&S example 7.2. Its 11 m for the second drag law rests on a wrong settling velocity."""
    (found,) = chamber("turbulent", (length, 1, 1), 1, 2000, drag=drag, rho=1.2)(50)
    assert math.log(1 - found) == approx(math.log(0.1), rel=tolerance)


def test_chamber_pressure_drop(predict):
    changes = {"gas.flow": 1.2, "gas.density": 1.2, "gas.viscosity": 1.8e-5}
    found = predict("settling-chamber", changes)["models"]["settling-turbulent"]
    assert found["pressure_drop_Pa"] == approx((0.97**2 + 0.97 / 2) * 60)


def test_lamellae(stream_of):
    """A regression value, computed apart from cfdsep, like the next two."""
    plates = Lamellae(1, 0.025, math.pi / 2, bend_loss=1.5, bends=4)
    turbulent, laminar = deflection(plates, stream_of(8, 1000)).values()
    assert laminar.curve(np.array(8e-6)) == approx(0.3402219, rel=1e-5)
    one_bend = 1 - (1 - 0.3402219) ** 0.25
    assert turbulent.curve(np.array(8e-6)) == approx(1 - math.exp(-4 * one_bend), rel=1e-5)
    assert turbulent.pressure_drop == approx(4 * 1.5 * 0.6 * 64)


def test_centrifuge(stream_of):
    drum = Centrifuge(0.2, 0.3, 0.5, 300)
    stream = stream_of(1.5 * drum.flow_area, 2000)
    turbulent, laminar = centrifuge(drum, stream).values()
    assert laminar.curve(np.array(1e-6)) == approx(0.5543175, rel=1e-5)
    # Mixing makes no difference while little is caught.
    assert turbulent.curve(np.array(1e-8)) == approx(laminar.curve(np.array(1e-8)), rel=1e-4)
    (estimate,) = rotary_flow(RotaryFlow(0.2, 0.3, 0.5, 45), stream).values()
    assert estimate.curve(np.array(1e-6)) == approx(0.5543175, rel=1e-5)
    assert "estimate" in estimate.warnings[0]


def test_rotary_particle_separator(stream_of):
    rotor = ChannelRotor(0.2, 0.7, 0.6, 150, 0.0015)
    (found,) = rotary_channels(rotor, stream_of(1, 2000, mu=2.5e-5)).values()
    assert found.details["fully_caught_size_m"] * 1e6 == approx(0.5627844, rel=1e-5)
    assert found.curve(np.array(0.5627844e-6 / 2)) == approx(0.25, rel=1e-5)
    assert found.pressure_drop == approx(251.5, rel=1e-3)


@pytest.mark.parametrize(
    "speed",
    [
        *("3000 rpm", "3000 1/min", "3000 min-1", "3000 min⁻¹", "50 Hz", "50 1/s", "314.159 rad/s"),
        *(
            "50 hertz",
            "50 sec-1",
            "50 cps",
            "3000 minute^-1",
            "50 rps",
            "50 turns/s",
            "18000 deg/s",
        ),
    ],
)
def test_every_spelling_of_a_rotation_speed(load, speed):
    resolved = load("centrifuge", {"centrifuge.rotation_speed": speed}).resolved()
    assert resolved["centrifuge"]["rotation_speed"] == approx(100 * math.pi, rel=1e-5)


def test_electrocyclone_is_a_cyclone_and_a_tube_in_series(predict):
    models = predict("electrocyclone")["models"]
    wall = 0.4 * math.pi * 0.6 + math.pi * 0.275 * math.hypot(0.125, 1)
    tube = {
        "gas.temperature": None,
        "gas.flow": 0.16,
        "esp.tubes": 1,
        "esp.tube_diameter": 0.4,
        "esp.field_length": wall / (0.4 * math.pi),
        "esp.wire_diameter": "1 mm",
        "esp.voltage": "45 kV",
        "esp.rapping_loss": None,
    }
    passing = 1 - np.array(predict("esp-tube", tube)["models"]["deutsch"]["efficiency"])
    passing *= 1 - np.array(models["muschelknautz"]["efficiency"])
    assert models["electrocyclone-estimate"]["efficiency"] == approx(1 - passing)
    assert "estimate" in models["electrocyclone-estimate"]["warnings"][0]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("centrifuge", {"centrifuge.rotation_speed": 3000}, "rotation_speed: 3000 needs a unit"),
        ("centrifuge", {"centrifuge.inner_diameter": 0.3}, "inner_diameter: 300 mm is impossible"),
        ("settling-chamber", {"settling_chamber.duct_area": 5}, "duct_area: is more than"),
        ("lamellar", {"lamellar.bend_angle": 90}, "bend_angle: 90 rad is out of range"),
        ("lamellar", {"lamellar.bends": None}, "lamellar.bends: is missing"),
    ],
)
def test_bad_tables(load, name, changes, message):
    with pytest.raises(InputError, match=message):
        load(name, changes)
