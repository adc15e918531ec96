import numpy as np
import pytest
from pytest import approx

from cfdsep.errors import InputError
from cfdsep.models.packed_bed import granule_capture, penetration, pressure_gradient
from cfdsep.models.perforated_plate import loss_coefficient
from cfdsep.physics.gas import Gas
from cfdsep.separators.packed_bed import Layer

BED = """
[gas]
density = 1.225
viscosity = 1.81e-5
inlet_velocity = 1
[dust]
density = 2000
[packed_bed]
diameter = 0.03
depth = 1
granule_diameter = 0.006
voidage = 0.4
"""


def test_ergun_and_kta_match_fluids():
    """The documented examples of the Python library fluids 1.3.1."""
    layer, water = Layer(1, 8e-4, 0.4, 1), Gas(1000, 1e-3)
    assert pressure_gradient(layer, water, 1e-3, "ergun") == approx(1338.8671875, rel=1e-9)
    assert pressure_gradient(layer, water, 1e-3, "kta") == approx(1440.409277034248, rel=1e-9)


def test_narrow_tube(predict):
    """Regression values, computed apart from cfdsep."""
    models = predict(BED, {"packed_bed.correlation": "eisfeld-schnitzlein"})["models"]
    assert list(models) == ["eisfeld-schnitzlein", "ergun", "kta", "granular-bed"]
    assert models["ergun"]["pressure_drop_Pa"] == approx(3773.828, rel=1e-5)
    assert models["eisfeld-schnitzlein"]["pressure_drop_Pa"] == approx(3438.753, rel=1e-5)
    assert models["granular-bed"]["pressure_drop_Pa"] == approx(3438.753, rel=1e-5)
    assert "width in granules is 5" in models["ergun"]["warnings"][0]
    assert models["eisfeld-schnitzlein"]["warnings"] == []


def test_granular_bed(stream_of):
    """Regression values."""
    layer, sizes = Layer(0.1, 0.002, 0.4, 1), np.array([0.1, 1, 3]) * 1e-6
    stream = stream_of(1, 2000, slip=True)
    diffusion, interception, inertia = granule_capture(layer, stream, sizes, 0.5)
    assert diffusion == approx([5.488099e-4, 6.495584e-5, 2.924616e-5], rel=1e-5)
    assert interception == approx([1.507547e-6, 6.924083e-5, 5.765946e-4], rel=1e-5)
    assert inertia == approx([9.035018e-10, 4.682693e-4, 0.4464782], rel=1e-5, abs=0)
    assert 1 - penetration(layer, stream, sizes, 0.5) == approx([0.0600332, 0.06552448, 1], 1e-5)


def test_rectangular_vessel_with_estimated_voidage(predict):
    sides = {"packed_bed.width": 0.02, "packed_bed.length": 0.06}
    found = predict(BED, sides | {"packed_bed.diameter": None, "packed_bed.voidage": None})
    assert found["case"]["gas"]["flow"] == approx(0.0012)
    assert found["case"]["packed_bed"]["voidage"] == approx(0.43615, abs=1e-5)
    assert "estimated as 0.436" in found["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"packed_bed.width": 1}, "packed_bed.width: belongs to a rectangular"),
        ({"packed_bed.diameter": None}, "packed_bed.diameter: is missing"),
        ({"packed_bed.diameter": None, "packed_bed.width": 1}, "packed_bed.length: is missing"),
        ({"packed_bed.granule_diameter": "40 mm"}, "granule_diameter: 40 mm is impossible"),
        ({"packed_bed.correlation": "ergon"}, "Did you mean ergun"),
    ],
)
def test_bad_tables(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(BED, changes)


def test_perforated_plate():
    """Blevins' (1984) table of square-edged screens, and two regression values."""
    found = [loss_coefficient(share) for share in (0.2, 0.3, 0.4, 0.5, 0.6)]
    assert found == approx([52, 17, 7.7, 3.8, 2.0], rel=0.1)
    assert loss_coefficient(0.4) == approx(8.231733, 1e-5)
