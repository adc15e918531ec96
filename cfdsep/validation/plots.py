"""A section's grade curves, with a panel for each case."""

import io
import math
from itertools import cycle
from typing import Any

import matplotlib.style
import numpy as np

from cfdsep.physics.grade import cut_size
from cfdsep.presentation.style import COLOURS, INK, STYLE, page_figure, size_axis
from cfdsep.report.page import png_address
from cfdsep.report.plots import DASHES
from cfdsep.validation.comparison import Curve
from cfdsep.validation.wording import label

REFERENCES: dict[str, Any] = {
    "measured": {"color": INK, "linestyle": "", "marker": "o", "ms": 4.5, "zorder": 5},
    "exact": {"color": INK, "linewidth": 0.8, "zorder": 5},
}


def curves_picture(curves: list[Curve]) -> str:
    """As a data URL. Each case's first curve is its reference."""
    cases = list(dict.fromkeys(curve.case for curve in curves))
    columns = min(len(cases), 2)
    rows = math.ceil(len(cases) / columns)
    with matplotlib.style.context(["default", STYLE]):
        figure = page_figure(2.7 * rows + 0.7)
        looks, legend = _looks(curves), {}
        for number, case in enumerate(cases, 1):
            axes = figure.add_subplot(rows, columns, number)
            own = [curve for curve in curves if curve.case == case]
            for curve in own:
                sizes, efficiency = np.multiply(curve.d_m, 1e6), np.multiply(curve.efficiency, 100)
                (legend[label(curve.method)],) = axes.plot(sizes, efficiency, **looks[curve.method])
            size_axis(axes)
            axes.set(title=case, ylim=(-2, 103), ylabel="Grade efficiency, %")
            if cut := cut_size(np.array(own[0].d_m), np.array(own[0].efficiency)):
                axes.set_xlim(cut * 1e6 / 4, cut * 1e6 * 4)
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4)
        figure.savefig(picture := io.BytesIO(), format="png")
    return png_address(picture.getvalue())


def _looks(curves: list[Curve]) -> dict[str, Any]:
    looks, colours, dashes = dict(REFERENCES), cycle(COLOURS[:-1]), cycle(DASHES)
    for method in dict.fromkeys(curve.method for curve in curves if curve.method not in looks):
        if method.startswith(("drift", "tracking")):
            marker = "s" if method == "tracking" else "."
            look: Any = {"linewidth": 1.8, "marker": marker, "ms": 4, "zorder": 4}
        else:
            look = {"linewidth": 0.9, "linestyle": next(dashes)}
        looks[method] = look | {"color": next(colours)}
    return looks
