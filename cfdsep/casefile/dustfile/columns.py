"""Pick the columns of sizes and of shares, and read them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cfdsep.casefile.dustfile import headings
from cfdsep.casefile.dustfile.cells import Row
from cfdsep.casefile.dustfile.kinds import KINDS, Series
from cfdsep.casefile.dustfile.layout import Grid, are_edges
from cfdsep.casefile.dustfile.numbers import Span, decimal_mark, open_end, span_of, value_of
from cfdsep.casefile.dustfile.settings import METRES, FileFault, FileSettings, ask_for
from cfdsep.physics.distributions import Tabulated

SAME_DUST = 0.005  # in undersize, between two columns
_BEST_FIRST = (
    (headings.UNDERSIZE, headings.OVERSIZE, headings.CUMULATIVE),
    (headings.RETAINED,),
    (headings.SHARE, headings.PERCENT, headings.WEIGHED, headings.COUNTED),
)


@dataclass(frozen=True)
class Reading:
    table: Tabulated  # on the file's own basis and diameter
    basis: str
    diameter: str
    description: str
    warnings: tuple[str, ...]


def read_grid(grid: Grid, settings: FileSettings) -> Reading:
    mark = decimal_mark(cell for row in grid.rows for cell in row.cells)
    columns = _candidates(grid, settings)
    first = _Column(grid, columns[0], settings, mark).read()
    sizes = np.array(first.table.sizes)
    for column in columns[1:]:
        try:
            other = _Column(grid, column, settings, mark).read().table.undersize(sizes)
            agrees = abs(other - first.table.shares).max() <= SAME_DUST
        except FileFault:
            agrees = False
        if not agrees:
            raise FileFault(f"holds several distributions. {_ask_for_column(grid, columns)}")
    return first


def _ask_for_column(grid: Grid, columns: list[int]) -> str:
    return ask_for("column", *(f"{one + 1} ({grid.headings[one]:.40})" for one in columns))


def _candidates(grid: Grid, settings: FileSettings) -> list[int]:
    """The columns that are most likely to hold the distribution."""
    columns = [
        column
        for column in range(len(grid.headings))
        if column not in grid.size_columns
        and (grid.sample_lines or not headings.is_size(grid.headings[column]))
        and sum(value_of(row.cell(column)) is not None for row in grid.rows) >= 2
    ]
    if not columns:
        raise FileFault("has sizes, but no column of shares beside them. Add one.")
    if settings.column is not None:
        wanted = headings.words(unicodedata.normalize("NFKC", settings.column))
        named = [one for one in columns if headings.words(grid.headings[one]) == wanted]
        if chosen := [one for one in columns if str(one + 1) == wanted] or named:
            return chosen
        raise FileFault(f"has no column {settings.column!r}. {_ask_for_column(grid, columns)}")

    def rank(column: int) -> tuple[bool, bool, int]:
        text = headings.words(grid.headings[column])
        numbered = [row.cell(column) for row in grid.rows[:3]] == ["1", "2", "3"]
        kinds = [any(pattern.search(text) for pattern in group) for group in _BEST_FIRST]
        if headings.DENSITY.search(text) or headings.LOG_DENSITY.search(text):
            kinds = [False, False, False, True]
        return (
            bool(headings.NOT_DUST.search(text)) or (numbered and text in ("", "number")),
            any(kinds) and bool(headings.COUNTED.search(text)) != (settings.basis == "number"),
            kinds.index(True) if any(kinds) else 4,
        )

    if grid.sample_lines:  # these headings may be the names of samples, which say nothing
        return columns
    known = [one for one in columns if rank(one)[2] < 4 and not rank(one)[0]] or columns
    best = min(map(rank, known))
    return [column for column in known if rank(column) == best]


class _Column:
    def __init__(self, grid: Grid, column: int, settings: FileSettings, mark: str) -> None:
        self.grid, self.column, self.settings = grid, column, settings
        self.size_columns = self._size_columns()
        self.size_heading = grid.headings[self.size_columns[-1]]
        self.in_radii = bool(headings.RADIUS.search(headings.words(self.size_heading)))
        self.marks = {
            one: decimal_mark((row.cell(one) for row in grid.rows), mark)
            for one in (column, *self.size_columns)
        }
        self.warnings: list[str] = []
        self.unit = self._overridden("size_unit", self._stated_unit())

    def read(self) -> Reading:
        series = self._series()
        kind = self.settings.kind or series.kind()
        cumulative = kind in ("undersize", "oversize")
        if (row := self.grid.doubtful) and not cumulative and row.cell(self.column):
            if self.grid.continues_to(row):
                raise FileFault(
                    f"line {row.line}: has a value but no size. Label it Pan or Total, or remove it."
                )
            self.warnings.append(f"Line {row.line} has a value but no size, and is left out.")
        if cumulative and headings.MIDDLE.search(series.size_heading):
            self.warnings.append("The cumulative values are taken at the middles of the classes.")
        sizes, undersize = series.undersize(kind)
        if len(sizes) < 2 or not undersize[0] <= 0.5 <= undersize[-1]:
            raise FileFault(
                "more than half of the dust lies beyond one end of the table, so its median is "
                "unknown. Extend the table, or give median and spread."
            )
        counted = headings.COUNTED.search(series.heading)
        basis = self._overridden("basis", "number" if counted else None) or "mass"
        diameter = self._overridden("diameter", self._stated_diameter(series)) or "physical"
        name = self.grid.headings[self.column] or f"column {self.column + 1}"
        if not (counted or self.settings.basis) and headings.OTHER_BASIS.search(series.heading):
            self.warnings.append(
                f'"{name}" seems not to be by mass, volume or number, but is read as by mass. Export '
                "the distribution by volume, or set basis to mass if it is that."
            )
        measure = "radii" if self.in_radii else "diameters"
        description = (
            f'"{name}" as {KINDS.get(kind, "shares of the stated classes")}, by {basis}; '
            f"{diameter} {measure} in {(self.unit or '').replace('u', 'µ')}"
        )
        table = Tabulated(tuple(sizes.tolist()), tuple(undersize.tolist()))
        return Reading(table, basis, diameter, description, (*self.warnings, *series.warnings))

    def _overridden(self, setting: str, stated: str | None) -> str | None:
        given: str | None = getattr(self.settings, setting)
        if given and stated and given != stated:
            self.warnings.append(f"The file says {stated}, but {setting} = {given} is used.")
        return given or stated

    def _size_columns(self) -> list[int]:
        """Both edges of the classes, or else the nearest sizes to the left."""
        grid = self.grid
        texts = {one: headings.words(grid.headings[one]) for one in grid.size_columns}
        for one, other in pairwise(grid.size_columns):
            named = headings.LOWER.search(texts[one]) and headings.UPPER.search(texts[other])
            if named or are_edges(grid.rows, one, other):
                return [one, other]
        own = headings.words(grid.headings[self.column])
        at_middle = bool(headings.DENSITY.search(own) or headings.LOG_DENSITY.search(own))

        def distance(one: int) -> tuple[bool, bool, int]:
            unlike = bool(headings.MIDDLE.search(texts[one])) != at_middle
            return unlike, one > self.column, abs(one - self.column)

        return [min(grid.size_columns, key=distance)]

    def _stated_unit(self) -> str | None:
        cells = (row.cell(self.size_columns[-1]) for row in self.grid.rows)
        noted = re.findall(
            r"(?i)(?:sizes?|diameters?|units?)(?: in|:| ?=)? (?=(\S+))", self.grid.notes
        )
        texts = (self.size_heading, *cells, *noted)
        return next(filter(None, map(headings.size_unit, texts)), None)

    def _stated_diameter(self, series: Series) -> str | None:
        if headings.PHYSICAL.search(series.size_heading):
            return "physical"
        around = headings.words(f"{self.grid.notes} {' '.join(self.grid.headings)}")
        stages = any(headings.STAGE.match(headings.words(one)) for one in self.grid.headings)
        staged = headings.CUT.search(series.size_heading) or (stages and not self.grid.sample_lines)
        if headings.AERODYNAMIC.search(series.size_heading) or (
            staged and not headings.SIEVE.search(around)
        ):
            return "aerodynamic"
        return "aerodynamic" if headings.IMPACTOR.search(around) else None

    def _span(self, row: Row) -> Span | None:
        spans = []
        for column in self.size_columns:
            cell, place = row.cell(column), self.grid.place(row, column)
            span = span_of(cell, self.marks[column])
            if span is None and cell and not open_end(row.cells) and cell not in ("∞", "inf"):
                raise FileFault(f"{place}: {cell!r} is not a size. Correct it.")
            if span and self.unit is None:
                raise FileFault(f"does not give the sizes' unit. {ask_for('size_unit', *METRES)}")
            scale = METRES[headings.size_unit(cell) or self.unit or "m"]
            scale *= 2 if self.in_radii else 1
            spans.append(span and Span(*(float(f"{edge * scale:.12g}") for edge in span)))
        if not any(spans):
            return open_end(row.cells)
        if len(spans) == 1:
            return spans[0]
        one, other = spans
        if one and other:
            return Span(min(one.low, other.low), max(one.high, other.high))
        lower_first = not headings.UPPER.search(
            headings.words(self.grid.headings[self.size_columns[0]])
        )
        known = one or other
        assert known
        if not known.is_point:
            return known
        return Span(known.low, math.inf) if bool(one) == lower_first else Span(0.0, known.high)

    def _value(self, row: Row) -> float:
        cell = row.cell(self.column)
        value = value_of(cell, self.marks[self.column]) if cell else math.nan
        if value is None or value < 0:
            raise FileFault(
                f"{self.grid.place(row, self.column)}: {cell!r} is not a share. Give a number from "
                "0 upward."
            )
        return value

    def _series(self) -> Series:
        grid = self.grid
        entries = [
            (span, self._value(row), grid.place(row, self.column))
            for row in grid.rows
            if (span := self._span(row))
        ]
        # Sorting would hide a mistyped size. The open classes may stand anywhere.
        closed = [entry for entry in entries if 0 < entry[0].low <= entry[0].high < math.inf]
        rising = sum(np.sign(b[0].low - a[0].low) for a, b in pairwise(closed)) > 0
        for (before, *_), (after, _, place) in pairwise(closed):
            if before == after or (after > before) != rising:
                raise FileFault(
                    f"{place}: the size repeats or is out of order. Give one table, sorted by size."
                )
        spans, values, places = zip(*sorted(entries, key=lambda entry: entry[0]), strict=True)
        if np.count_nonzero(~np.isnan(values)) < 2 or not np.nansum(values) or len(spans) < 3:
            raise FileFault("the column of shares is empty or all zero. Give the measured values.")
        # A unit may stand in the cells instead of the heading.
        units = {re.sub(r"^.*\d", "", row.cell(self.column)) for row in grid.rows}
        heading = headings.words(" ".join([grid.headings[self.column], *sorted(units)]))
        total = value_of(
            grid.total.cell(self.column) if grid.total else "", self.marks[self.column]
        )
        size_heading = headings.words(self.size_heading)
        has_pan = any(open_end(row.cells) == (0, 0) for row in grid.rows)
        return Series(
            list(spans), np.array(values), list(places), heading, size_heading, has_pan, total
        )
