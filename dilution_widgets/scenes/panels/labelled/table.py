"""Pairs as a map: L − g is a shade, each atom a disc, and any marginals lie along two edges."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ....measures.words.numbers import number, shortened
from ...primitives.layout import Layout, cell, row, space
from ...primitives.legend import KEY_WIDTH, Entry
from ...primitives.marks import Mark, arcs, bars, dots, text
from ...primitives.scales import Scale
from ...primitives.scene import Move, Panel
from ...text import wording
from ...text.labels import LETTER, LINE, rows_for, staggered, told_apart
from ..main_figure import Panels
from ..transitions import Transition, parcels
from .figure import Heights, LabelFigure, label_masses
from .pairs import Pairs, Side
from .shading import scale_for, shade_key, shades

_KEYS = {False: "map", True: "narrow map"}
_ROOM = {False: (450, 330), True: (275, 280)}
"""The least pixels across the map and its rows' names, and the most down it: wide, and narrow."""
_LARGEST_CELL, _WRITTEN_CELL = 72, 30
"""In pixels. Figures are written in the cells if those are at least the second size."""
_FIGURES = 5
"""The characters that a cell has room for."""
_BAND = 0.13
"""The least width of a band along an edge, as a share of the table's."""
_RIM = 0.025
"""The room round a map of two numbers, for the discs on its edge, likewise."""
_LONGEST_ROW = 10
"""The letters of a row's name."""
_NAMED = 12
"""A side with more levels than this has only some of them named."""
_ARROWS = 8
"""Only the largest parcels get an arrow."""


def _written(value: float, scale: float) -> str:
    """A figure for a cell. What is only rounding error beside `scale` is 0."""
    value = 0.0 if abs(value) <= 1e-9 * scale else value
    short = number(value, 3)
    return "" if np.isnan(value) else short if len(short) <= _FIGURES else number(value, 2)


def _overlaid(panels: Panels, *marks: Mark, **changes: Any) -> Panels:
    """The maps, with more marks on top, and then the key to their shades."""
    *maps, key = panels
    return *(replace(each, marks=(*each.marks, *marks), **changes) for each in maps), key


class Map(LabelFigure):
    """Two numbers are x and y. Any other pair, or one with marginals, is a row and a column."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        super().__init__(problem)
        self.pairs, self._heaviest = pairs, 0.0
        self._shades: Scale | None = None
        of_mass = {0} if pairs.shares_out_the_mass(problem) else set()
        self.prices_on_show = of_mass | {index + 1 for index in pairs.marginals}
        self.is_table = bool(pairs.marginals) or not (
            pairs.first.is_numeric and pairs.second.is_numeric
        )
        self.across, self.down = (
            (pairs.second, pairs.first) if self.is_table else (pairs.first, pairs.second)
        )
        self.columns, self.rows = len(self.across.levels), len(self.down.levels)
        self.x, self.y = self.across.places, self.row_y(self.down.places)
        side = max(self.columns, self.rows)
        self._band = {True: max(0.9, _BAND * side), False: max(0.5, _BAND * side)}
        """The width of a band beside the rows (True), and of one under the columns."""
        right = 2.15 * self._band[True] if self.down.limits else 0
        below = 2.15 * self._band[False] if self.across.limits else 0
        rim = 0.5 if self.is_table else 0.5 + _RIM * side
        self._x_scale = Scale(-rim, self.columns - 1 + rim + right)
        self._y_scale = Scale(-rim - below, self.rows - 1 + rim)
        self._width, self._height = (
            each.high - each.low for each in (self._x_scale, self._y_scale)
        )
        longest = max(map(len, [*self.named(self.down)[1], "price"]))
        self._margin = 12 + LETTER * min(longest, _LONGEST_ROW)

    def row_y(self, levels: Any) -> Any:
        """A table's first row is at the top."""
        return self.rows - 1 - levels if self.is_table else levels

    def laid_out(self, values: Array) -> Array:
        """The values as `table[y, x]`, with NaN where there is no label."""
        table = np.full((self.rows, self.columns), np.nan)
        table[self.y, self.x] = values
        return table

    def label_at(self, x: float, y: float | None) -> int | None:
        found = np.flatnonzero((self.x == round(x)) & (y is not None and self.y == round(y)))
        return int(found[0]) if len(found) else None

    # Sizes.

    def _cell(self, narrow: bool) -> float:
        """The least size of a cell, in pixels."""
        across, down = _ROOM[narrow]
        return min((across - self._margin) / self._width, down / self._height, _LARGEST_CELL)

    def named(self, side: Side) -> tuple[np.ndarray, list[str]]:
        """The levels that are named, and their names."""
        count, names = len(side.levels), told_apart(side.levels)
        shown = np.arange(count)
        if count > (5 if side.is_numeric and not self.is_table else _NAMED):
            parts = next((k for k in (4, 5, 3, 2) if (count - 1) % k == 0), 4)
            shown = np.unique(np.linspace(0, count - 1, parts + 1).round().astype(int))
        return shown, [names[each] for each in shown]

    def _column_names(self, narrow: bool) -> list[Mark]:
        shown, names = self.named(self.across)
        places = shown.tolist()
        if self.down.limits:
            places, names = [*places, *self._bands(True)], [*names, "mass", "price"]
        spacing = self._cell(narrow) * float(np.diff(places).min())
        return staggered(names, places, spacing, rows_for(names, spacing, 3), above=True)

    def _bands(self, is_row: bool) -> list[float]:
        """The middles of the two bands beside the rows, or under the columns, counted in cells."""
        count = self.columns if is_row else self.rows
        return [count - 0.5 + self._band[is_row] * each for each in (0.65, 1.65)]

    def layout(self, narrow: bool) -> Layout:
        above, below = (
            (8 + LINE * len(self._column_names(narrow)), 6) if self.is_table else (22, 40)
        )
        # In a wider figure the map may grow, until it is as tall as there is room for.
        tall = min(_ROOM[narrow][1], self._height * min(1.2 * self._cell(narrow), _LARGEST_CELL))
        margins = {"left": self._margin, "top": above, "right": 12, "bottom": below}
        return cell(_KEYS[narrow], above + tall + below, **margins)

    def own_key(self) -> Layout:
        key = cell("shades", 60, left=12, top=24, right=20, bottom=24)
        return row(key, space(), pixels=(KEY_WIDTH, 0))

    def _radii(self, masses: Array) -> Array:
        """A disc's area is in proportion to its mass. On a fine map it may outgrow its cell."""
        side = max(self.columns, self.rows)
        largest = 0.25 if side <= 8 else 0.45 if self.is_table else max(0.36, side / 28)
        shares = masses / (self._heaviest or 1)
        least = 1.6 / self._cell(False) * np.minimum(shares / 1e-3, 1) ** 0.5
        return np.maximum(largest * np.sqrt(shares), least)

    # The marks.

    def shaded(self, heights: Heights) -> tuple[Array, Scale, str]:
        """What the shades show, as a table, with their scale and their name."""
        values, words = (
            (heights.depth, heights.depth_words) if heights.has_line else (heights.g, "g")
        )
        self._shades = scale_for(values, self._shades, from_zero=heights.has_line)
        return self.laid_out(values), self._shades, words

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        tallest = max(tallest, heights.masses.max())
        if not self._heaviest / 4 < tallest <= self._heaviest:
            self._heaviest = tallest
        table, scale, words = self.shaded(heights)
        under = [*shades(table, scale), self._rules()]
        atoms = self._discs("atoms", "ink", np.flatnonzero(heights.masses), heights.masses)
        maps = []
        for narrow, key in _KEYS.items():
            written = self._figures(heights) if self._cell(narrow) >= _WRITTEN_CELL else []
            marks = [*under, *self._edges(heights, bool(written)), atoms, *written]
            x, y = self._axes(narrow)
            marks += self._column_names(narrow) if self.is_table else [self._name_of_y()]
            maps.append(Panel(key, tuple(marks), x, y, to_scale=True))
        return *maps, shade_key(scale, words, table)

    def _axes(self, narrow: bool) -> tuple[Scale, Scale]:
        (columns, above), (rows, beside) = self.named(self.across), self.named(self.down)
        ticks = [
            (float(self.row_y(k)), shortened(name, _LONGEST_ROW))
            for k, name in zip(rows, beside, strict=True)
        ]
        if self.across.limits:
            ticks += zip(map(self.row_y, self._bands(False)), ("mass", "price"), strict=True)
        if self.is_table:
            return self._x_scale, replace(self._y_scale, ticks=tuple(ticks))
        x = self._x_scale.marked(
            self.across.name or "x₁", tuple(zip(columns.tolist(), above, strict=True))
        )
        return x, self._y_scale.marked("", tuple(ticks))

    def _name_of_y(self) -> Mark:
        """Above its axis: beside it, a name would stay at the margin while the map is centred."""
        look: dict[str, Any] = {"across": "xy", "shift": (-20, -12), "clipped": False}
        return text("name of y", "ink", 0, 1, shortened(self.down.name or "x₂", 30), **look)

    def _rules(self) -> Mark:
        """Lines between the cells; or only round them all, if they are small."""
        fine = max(self.columns, self.rows) > _NAMED
        x, y = (np.arange(0, n + 1, n if fine else 1) - 0.5 for n in (self.columns, self.rows))
        starts = np.append(x, 0 * y + x[0]), np.append(0 * x + y[0], y)
        x2, y2 = np.append(x, 0 * y + x[-1]), np.append(0 * x + y[-1], y)
        return bars("rules", "faint", *starts, y2, 0.7 / self._cell(False), x2=x2, clipped=False)

    def _discs(self, key: str, role: str, where: np.ndarray, masses: Array) -> Mark:
        return dots(key, role, self.x[where], self.y[where], self._radii(masses[where]))

    def _figures(self, heights: Heights) -> list[Mark]:
        """g in each cell's top corner, and the mass in its bottom corner. None if they are long."""
        size = float(np.abs(heights.g[np.isfinite(heights.g)]).max(initial=0))
        g = [_written(each, size) for each in heights.g]
        atoms = np.flatnonzero(heights.shares > 1e-3)
        masses = [_written(each, 0) for each in heights.masses[atoms]]
        if max(map(len, [*g, *masses])) > _FIGURES + 1:
            return []
        look: dict[str, Any] = {"anchor": "end", "bold": True, "shift": (-2, -7)}
        return [
            text("g", "ink", self.x - 0.5, self.y + 0.5, g, 11.5, shift=(3, 8)),
            text("masses", "ink", self.x[atoms] + 0.5, self.y[atoms] - 0.5, masses, 11.5, **look),
        ]

    def edge_values(self, heights: Heights) -> list[tuple[Array, Array, np.ndarray]]:
        """For the rows, and the columns: each one's mass and price, and if its limit is broken."""
        certificate, found = heights.certificate, []
        prices = self.pairs.prices(certificate, from_zero=not heights.is_own)
        for side, price in zip((self.down, self.across), prices, strict=True):
            broken = np.zeros(len(side.levels), bool)
            broken[list(side.limits)] = [
                wording.is_broken(certificate, k) for k in side.limits.values()
            ]
            known = np.isfinite(heights.line).any()
            found.append((side.totals(heights.masses), price if known else price * np.nan, broken))
        return found

    def _edges(self, heights: Heights, written: bool) -> list[Mark]:
        """The mass of each row and column, and its price: in figures, or as bars from 0."""
        if not self.pairs.marginals:
            return []
        values, marks = self.edge_values(heights), list[Mark]()
        masses, prices = (np.concatenate([each[k] for each in values]) for k in (0, 1))
        for is_row, side, (mass, price, broken) in zip(
            (True, False), (self.down, self.across), values, strict=True
        ):
            if not side.limits:
                continue
            first, second = self._bands(is_row)
            for key, role, middle, amounts, span in (
                ("masses", "faint", first, np.where(broken, np.nan, mass), masses),
                ("broken", "fault", first, np.where(broken, mass, np.nan), masses),
                ("prices", "other", second, price, prices),
            ):
                key = f"{'row' if is_row else 'column'} {key}"
                marks.append(self._band_mark(key, role, is_row, middle, amounts, span, written))
        return marks

    def _band_mark(
        self, key: str, role: str, is_row: bool, at: float, amounts: Array, span: Array, wide: bool
    ) -> Mark:
        """`span` holds all the amounts that share this scale."""
        along = np.arange(len(amounts), dtype=float)

        def place(across: Any) -> tuple[Any, Any]:
            return (across, self.row_y(along)) if is_row else (along, self.row_y(across))

        known = np.append(span[np.isfinite(span)], 0)
        if wide:
            size = np.abs(known).max() if role == "other" else 0
            words = [_written(each, size) for each in amounts]
            role = "ink" if role == "faint" else role
            return text(key, role, *place(at), words, 12, anchor="middle", bold=True)
        unit = 0.85 * self._band[is_row] / (np.ptp(known) or 1)
        zero = at - 0.425 * self._band[is_row] - unit * known.min()
        (x, y), (x2, y2) = place(zero), place(zero + unit * amounts)
        return bars(key, role, x, y, y2, 0.7, x2=x2, clipped=False)

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        entries: list[Entry] = [("atom: its area is its mass", "dot", "ink", {"radius": 5})]
        swatch: dict[str, Any] = {"width": 12}
        if heights.has_line:
            entries.append(("mass on the move", "dot", "moving", {"radius": 5}))
            entries.append((f"blank: {heights.depth_words} is 0", "dot", "faint", {"hollow": True}))
        if (heights.depth < 0).any():
            entries.append(("g breaks through the line", "bar", "fault", swatch | {"opacity": 0.6}))
        if not np.isfinite(self.laid_out(heights.depth if heights.has_line else heights.g)).all():
            entries.append(
                ("no label, or no finite value", "bar", "faint", swatch | {"opacity": 0.45})
            )
        prices = np.concatenate([price for _, price, _ in self.edge_values(heights)])
        if len(prices := prices[np.isfinite(prices)]):
            ends = (_written(each, np.abs(prices).max()) for each in (prices.min(), prices.max()))
            entries.append(("prices, from {} to {}".format(*ends), "bar", "other", swatch))
        return entries

    def guide(self, has_line: bool) -> str:
        problem = self.problem
        words = "The discs are the atoms, and the shade is g."
        if has_line:
            depth = "L − g" if problem.sign > 0 else "g − L"
            words = f"The shade is {depth}, and at the optimum every disc is on a blank cell."
            is_sum = len(self.pairs.marginals) == len(problem.limits) > 0
            if is_sum and (problem.is_free or 0 in self.prices_on_show):
                words += " The line L is a row's price plus a column's."
        if self._cell(False) >= _WRITTEN_CELL:
            words += " Figures in a cell are g, above, and the mass."
        return words

    # Moves.

    def _flights(self, before: Measure, after: Measure) -> tuple[Mark, Mark, Mark]:
        """The parcels as they leave and as they land, and arrows for the largest."""
        sources, targets, sizes = parcels(after - before)
        ends = [(self.x[each.astype(int)], self.y[each.astype(int)]) for each in (sources, targets)]
        start, end = (dots("parcels", "moving", *each, self._radii(sizes)) for each in ends)
        largest = np.argsort(-sizes)[:_ARROWS]
        x, y, x2, y2 = (each[largest] for each in (*ends[0], *ends[1]))
        ways = arcs("ways", "ink", x, y, x2, y2, 0 * x + 0.01)
        return start, end, replace(ways, size=ways.size / self._cell(False))

    def reached(
        self, panels: Panels, old: Panels, before: Measure, after: Measure, how: Transition
    ) -> Panels:
        had, has = (label_masses(self.problem, each) for each in (before, after))
        where = np.flatnonzero(had + has)
        if how == "reweigh" or not np.isclose(had.sum(), has.sum(), 1e-5, 0):
            start, end = (self._discs("atoms", "ink", where, each) for each in (had, has))
            moves = [Move(start, end)]
        else:
            start, end, ways = self._flights(before, after)
            kept = self._discs("atoms", "ink", where, np.minimum(had, has))
            moves = [Move(kept, kept), Move(ways, ways), Move(start, end)]

        def with_moves(panel: Panel, was: Panel) -> Panel:
            """The shade that decided the move stays until the mass has landed."""
            still = (Move(mark, mark) for mark in was.marks if mark.key != "atoms")
            return replace(panel, moves=(*still, *moves))

        return *map(with_moves, panels[:2], old), *panels[2:]

    def with_arrows(self, panels: Panels, before: Measure, after: Measure) -> Panels:
        start, _, ways = self._flights(before, after)
        return _overlaid(panels, start, ways)

    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        x = self.x[position] + np.array([-0.5, 0.5, 0.5, -0.5])
        y = self.y[position] + np.array([-0.5, -0.5, 0.5, 0.5])
        look: dict[str, Any] = {"x2": np.roll(x, 1), "clipped": False}
        frame = bars("chosen", "moving", x, y, np.roll(y, 1), 3 / self._cell(False), **look)
        return _overlaid(panels, frame, click="add", reads="cell")
