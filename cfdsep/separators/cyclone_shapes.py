"""Standard cyclones: proportions, as multiples of the barrel diameter, and series of sizes."""

import math
from typing import Any

from cfdsep.errors import BadValueError
from cfdsep.separators.cyclone import Cyclone, Vanes

MAIN_DIMENSIONS = (
    "inlet_height",
    "inlet_width",
    "vortex_finder_diameter",
    "vortex_finder_depth",
    "cylinder_height",
    "height",
    "dust_outlet_diameter",
)

# The VDI shapes are from Kulter (2015), table 9, which leaves open the cylinder height and the
# dust outlet (here 1.2 finder diameters). In shape b the finder is 0.6 D deep, not the tabulated
# 0.5 D, so that it ends below the inlet.
SHAPES = {
    "shepherd-lapple": (0.5, 0.25, 0.5, 0.625, 2.0, 4.0, 0.25),
    "stairmand-he": (0.5, 0.2, 0.5, 0.5, 1.5, 4.0, 0.375),
    "swift-he": (0.44, 0.21, 0.4, 0.5, 1.4, 3.9, 0.4),
    "swift-gp": (0.5, 0.25, 0.5, 0.6, 1.75, 3.75, 0.4),
    "peterson-whitby": (0.583, 0.208, 0.5, 0.583, 1.333, 3.17, 0.5),
    "vdi-b": (0.582, 0.135, 1 / 3, 0.6, 0.7, 13 / 6, 0.4),
    "vdi-c": (0.227, 0.095, 0.25, 0.3125, 0.35, 1.25, 0.3),
    "vdi-a": (0.2, 0.2, 0.5, 1.25, 2.5, 3.75, 0.6),
    "stairmand-ht": (0.75, 0.375, 0.75, 0.875, 1.5, 4.0, 0.375),
    "swift-ht": (0.8, 0.35, 0.75, 0.85, 1.7, 3.7, 0.4),
}
SPIRAL_SHAPES = ("stairmand-ht", "swift-ht")  # their ducts are wider than the annulus
SLOT_SHAPES = tuple(shape for shape in SHAPES if shape not in (*SPIRAL_SHAPES, "vdi-a"))

# Robel et al. (1985), from Kulter (2015), tables 14 and 15, whose letters are read by inference.
# In mm, by diameter: a, b, Dx, B, the cone's length, and the hopper's diameter and height. The
# cylinder is one diameter high. The smallest pre-separator's cone and hopper are inferred.
SERIES = {
    "robel-hp": {
        450: (224, 90, 236, 250, 1120, 500, 485),
        500: (250, 100, 265, 280, 1250, 500, 485),
        560: (280, 112, 300, 315, 1400, 500, 485),
        630: (315, 125, 335, 355, 1600, 710, 685),
        710: (355, 140, 375, 400, 1800, 710, 685),
        800: (400, 160, 425, 450, 2000, 710, 685),
        900: (450, 180, 475, 500, 2240, 1000, 985),
        1000: (500, 200, 530, 560, 2500, 1000, 985),
        1120: (560, 224, 600, 630, 2800, 1000, 985),
    },
    "robel-pre": {
        750: (450, 180, 450, 500, 1600, 800, 730),
        850: (500, 200, 500, 560, 1800, 800, 730),
        950: (560, 224, 560, 630, 2000, 1000, 935),
        1060: (630, 250, 630, 710, 2240, 1000, 935),
        1180: (710, 280, 710, 800, 2500, 1250, 1180),
        1320: (800, 315, 800, 900, 2800, 1250, 1180),
        1500: (900, 355, 900, 1000, 3150, 1600, 1500),
        1700: (1000, 400, 1000, 1120, 3550, 1600, 1500),
    },
}

# The parts that no standard shape tabulates.
ATTACHMENTS = {"vortex_finder_thickness": 0.015, "outlet_pipe_length": 2.0, "dust_tube_length": 0.6}


def build_cyclone(shape: str | None, diameter: float, **given: Any) -> Cyclone:
    """The named shape at this diameter, with any of its dimensions replaced by a given one."""
    standard = standard_of(shape, diameter)
    if given.get("inlet", "slot") != "slot":
        standard.pop("inlet_overhang", None)
    if given.get("inlet") in ("slot", "axial"):
        standard.pop("wrap_angle", None)
    if given.get("inlet", "axial") != "axial":
        standard.pop("vanes", None)
    return Cyclone(diameter=diameter, shape=shape, **standard | given)


def standard_of(shape: str | None, diameter: float) -> dict[str, Any]:
    """What a shape brings with it, by the names of `Cyclone`'s fields."""
    ratios = dict(ATTACHMENTS)
    if shape in SHAPES:
        ratios.update(zip(MAIN_DIMENSIONS, SHAPES[shape], strict=True))
    standard: dict[str, Any] = {key: ratio * diameter for key, ratio in ratios.items()}
    if shape in SERIES:
        standard |= _size_in_series(shape, diameter)
    elif shape in SPIRAL_SHAPES:
        standard |= {"inlet": "spiral", "wrap_angle": math.pi}
    elif shape == "vdi-a":  # the table gives no vanes
        vanes = Vanes(8, math.radians(25), 0.01 * diameter, "curved")
        standard |= {"inlet": "axial", "vanes": vanes}
    return standard


def _size_in_series(shape: str, diameter: float) -> dict[str, float]:
    size, sizes = round(diameter * 1e3), SERIES[shape]
    if size not in sizes:
        raise BadValueError(
            "diameter",
            f"{shape} has no size of {diameter * 1e3:.5g} mm. Give one of "
            f"{', '.join(map(str, sizes))} mm.",
        )
    a, b, finder, dust_outlet, cone, hopper, hopper_height = sizes[size]
    main = a, b, finder, 1.2 * a, size, size + cone, dust_outlet  # the finder's depth is not given
    found = dict(zip(MAIN_DIMENSIONS, main, strict=True))
    found |= {"dust_tube_length": 60, "bin_diameter": hopper, "bin_height": hopper_height}
    if (overhang := b - (size - finder) / 2) > 0:
        found["inlet_overhang"] = overhang
    return {key: millimetres / 1e3 for key, millimetres in found.items()}
