"""Pairs as a map: L − g is a shade, each atom a disc, and any marginals lie along two edges."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ...primitives.layout import Layout, cell, row, space
from ...primitives.legend import KEY_WIDTH, Entry
from ...primitives.marks import Mark, arcs, bars, dots, text
from ...primitives.scales import Scale
from ...primitives.scene import Cells, Move, Panel, Reading
from ...text.labels import LINE, named, width_of
from ...text.numerals import SIZE, in_full, tidied, written
from ..main_figure import Panels
from ..transitions import Transition, parcels
from .edges import Edge, edge_marks, edges_of
from .figure import Heights, LabelFigure, label_masses
from .pairs import Pairs
from .ruling import PADDING, Ruling, rulings
from .shading import scale_for, shade_key, shades

_ARROWS = 8
"""Only the largest parcels get an arrow."""
_ANY_FIGURE = "0.0000"
"""As wide as the figures that cannot be foreseen."""


class Map(LabelFigure):
    """It has a panel for each of its `rulings`, and then the key to the shades."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        super().__init__(problem)
        self.pairs, self._heaviest = pairs, 0.0
        self.x, self.y = pairs.across.places, pairs.row_y(pairs.down.places)
        self._shades: Scale | None = None
        of_mass = {0} if pairs.shares_out_the_mass(problem) else set()
        self.prices_on_show = of_mass | {index + 1 for index in pairs.marginals}

    @cached_property
    def rulings(self) -> list[Ruling]:
        """They hold still through a film, so they suit the costs and the bounds."""
        problem = self.problem
        bounds = np.abs(problem.bounds[list(self.pairs.marginals)])
        masses = tidied(bounds if len(bounds) else np.array([problem.typical_mass]))[0]
        figures = [_ANY_FIGURE, *map(in_full, masses)]
        if problem.f.curvature == 0:
            costs = tidied(problem.gradient(problem.X.scan, Measure([0], [1])))[0]
            figures += (f"−{in_full(each)}" for each in np.unique(np.abs(costs))[-200:])
        widest = max(width_of(each, SIZE, bold=True) for each in figures)
        return rulings(self.pairs, widest)

    def laid_out(self, values: Array) -> Array:
        """The values as `table[y, x]`, with NaN where there is no label."""
        table = np.full(self.pairs.shape, np.nan)
        table[self.y, self.x] = values
        return table

    def label_at(self, x: float, y: float | None) -> int | None:
        found = np.flatnonzero((self.x == round(x)) & (y is not None and self.y == round(y)))
        return int(found[0]) if len(found) else None

    def place_of(self, position: int) -> tuple[float, float | None]:
        return float(self.x[position]), float(self.y[position])

    def layouts(self) -> tuple[Layout, ...]:
        return tuple(each.layout for each in self.rulings)

    def own_key(self) -> Layout:
        key = cell("shades", 60, left=12, top=24, right=20, bottom=24)
        return row(key, space(), pixels=(KEY_WIDTH, 0))

    # The marks.

    def shaded(self, heights: Heights) -> tuple[Array, Scale, str]:
        """What the shades show, as a table, with their scale and their name."""
        values, words = heights.shown
        self._shades = scale_for(values, self._shades, from_zero=heights.has_line)
        return self.laid_out(values), self._shades, words

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        tallest = max(tallest, heights.masses.max())
        if not self._heaviest / 4 < tallest <= self._heaviest:
            self._heaviest = tallest
        (table, scale, words), edges = self.shaded(heights), edges_of(self.pairs, heights)
        shading, readings = shades(table, scale), self._readings(heights, *edges)
        maps = []
        for ruling in self.rulings:
            marks = (
                *shading,
                *ruling.marks,
                *edge_marks(ruling, *edges),
                self._discs(ruling, np.flatnonzero(heights.masses), heights.masses),
                *self._figures(ruling, heights),
            )
            cells = self._cells(ruling, readings)
            maps.append(Panel(ruling.key, marks, ruling.x, ruling.y, reads="cell", cells=cells))
        return *maps, shade_key(scale, words, table)

    def _radii(self, ruling: Ruling, masses: Array) -> Array:
        """A disc's area is in proportion to its mass. It keeps clear of the figures in its cell,
        and on a fine map it may outgrow the cell. Even a trace can be seen."""
        largest = min(ruling.row / 2 - LINE - 2, ruling.column / 2 - 2)
        if ruling.is_fine:
            largest = max(0.45 * min(ruling.row, ruling.column), 4 if self.pairs.is_table else 9)
        shares = masses / (self._heaviest or 1)
        least = 1.6 * np.sqrt(np.minimum(shares / 1e-3, 1))
        return np.maximum(largest * np.sqrt(shares), least)

    def _discs(self, ruling: Ruling, where: np.ndarray, masses: Array) -> Mark:
        radii = self._radii(ruling, masses[where])
        return dots("atoms", "ink", self.x[where], self.y[where], radii)

    def _figures(self, ruling: Ruling, heights: Heights) -> list[Mark]:
        """g in each cell's top corner and the mass in its bottom corner, where they fit.

        The caption names those that are there.
        """
        if ruling.is_fine:
            return []
        width, atoms = ruling.column - PADDING, np.flatnonzero(heights.shares > 1e-9)
        marks, parts = [], []
        if g := written(heights.g, width, bold=False, must_add_up=True):
            marks.append(text("g", "ink", self.x - 0.5, self.y + 0.5, g, SIZE, shift=(3, 9)))
            parts.append("Above: g.")
        masses = written(heights.masses[atoms], width, bold=True)
        if masses is None:  # perhaps only because of the traces
            atoms = np.flatnonzero(heights.shares > 5e-3)
            masses = written(heights.masses[atoms], width, bold=True)
        if masses:
            look: dict[str, Any] = {"anchor": "end", "bold": True, "shift": (-3, -8)}
            x, y = self.x[atoms] + 0.5, self.y[atoms] - 0.5
            marks.append(text("masses", "ink", x, y, masses, SIZE, **look))
            parts.append(f"In bold: {self.problem.words.mass}.")
        return [*marks, ruling.caption(" ".join(parts))]

    def _readings(self, heights: Heights, rows: Edge, columns: Edge) -> tuple[Reading, ...]:
        """Each has a last column and a last row for the edges, where the masses are totals."""
        pairs, words = self.pairs, self.problem.words
        order = pairs.row_y(np.arange(pairs.shape[0]))

        def bordered(values: Array) -> Array:
            return np.pad(self.laid_out(values), (0, 1), constant_values=np.nan)

        masses = bordered(heights.masses)
        masses[:-1, -1], masses[-1, :-1] = rows.totals[order], columns.totals
        usual = ("row", "column") if pairs.is_table else ("x₂", "x₁")
        down, across = pairs.down.name or usual[0], pairs.across.name or usual[1]
        sides = [
            Reading(down, "y", words=tuple(pairs.down.names[k] for k in order)),
            Reading(across, "x", words=tuple(pairs.across.names)),
        ]
        readings = [
            *(sides if pairs.is_table else reversed(sides)),
            Reading(words.mass, "xy", tidied(masses.ravel())[0]),
            Reading("g", "xy", tidied(bordered(heights.g).ravel())[0]),
        ]
        if heights.has_line:
            depth = tidied(bordered(heights.depth).ravel())[0]
            readings.append(Reading(heights.depth_words, "xy", depth))
        if heights.has_line and pairs.marginals:
            readings.append(Reading("row's price", "y", rows.prices[order]))
            readings.append(Reading("column's price", "x", columns.prices))
        return tuple(readings)

    def _cells(self, ruling: Ruling, readings: tuple[Reading, ...]) -> Cells:
        """An edge that is not there stands nowhere."""
        (rows, columns), pairs = self.pairs.shape, self.pairs
        x = np.append(np.arange(columns), ruling.edge_x if pairs.down.limits else np.nan)
        y = np.append(np.arange(rows), ruling.edge_y if pairs.across.limits else np.nan)
        return Cells(readings, x, y)

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        mass, swatch = self.problem.words.mass, {"width": 12}
        entries: list[Entry] = [(named("atom (area: {})", mass), "dot", "ink", {"radius": 5})]
        if heights.has_line:
            entries.append((named("{} on the move", mass), "dot", "moving", {"radius": 5}))
            entries.append((f"blank: {heights.depth_words} is 0", "dot", "faint", {"hollow": True}))
        if (heights.depth < 0).any():
            entries.append(("g breaks through the line", "bar", "fault", swatch | {"opacity": 0.6}))
        if not np.isfinite(self.laid_out(heights.shown[0])).all():
            grey = swatch | {"opacity": 0.45}
            entries.append(("no label, or no finite value", "bar", "faint", grey))
        prices = np.concatenate([each.prices for each in edges_of(self.pairs, heights)])
        if len(prices := prices[np.isfinite(prices)]):
            ends = f"{in_full(prices.min())} to {in_full(prices.max())}"
            entries.append((named("prices: {}", ends), "bar", "other", swatch))
        return entries

    def guide(self, has_line: bool) -> str:
        point = self.problem.words.point
        point = "cell" if point == "label" else point
        problem, words = self.problem, "The discs are the atoms, and the shade is g."
        if has_line:
            depth = "L − g" if problem.sign > 0 else "g − L"
            words = f"The shade is {depth}, and at the optimum every disc is on a blank cell."
            is_sum = len(self.pairs.marginals) == len(problem.limits) > 0
            if is_sum and (problem.is_free or 0 in self.prices_on_show):
                words += " The line L is a row's price plus a column's."
        return f"{words} Point at any {point}, or tap it, for its figures."

    # Moves.

    def _flights(self, ruling: Ruling, before: Measure, after: Measure) -> tuple[Mark, Mark, Mark]:
        """The parcels as they leave and as they land, and arrows for the largest."""
        sources, targets, sizes = parcels(after - before)
        ends = [(self.x[each.astype(int)], self.y[each.astype(int)]) for each in (sources, targets)]
        start, end = (dots("parcels", "moving", *each, self._radii(ruling, sizes)) for each in ends)
        largest = np.argsort(-sizes)[:_ARROWS]
        x, y, x2, y2 = (each[largest] for each in (*ends[0], *ends[1]))
        return start, end, arcs("ways", "ink", x, y, x2, y2, rise=0.01)

    def reached(
        self, panels: Panels, old: Panels, before: Measure, after: Measure, how: Transition
    ) -> Panels:
        had, has = (label_masses(self.problem, each) for each in (before, after))
        where, maps = np.flatnonzero(had + has), []
        for ruling, panel, was in zip(self.rulings, panels, old, strict=False):
            # The shade that decided the move stays until the mass has landed.
            changing = (mark for mark in was.marks if mark not in ruling.marks)
            moves = [Move(mark, mark) for mark in changing if mark.key != "atoms"]
            if how == "reweigh" or not np.isclose(had.sum(), has.sum(), 1e-5, 0):
                moves.append(Move(self._discs(ruling, where, had), self._discs(ruling, where, has)))
            else:
                start, end, ways = self._flights(ruling, before, after)
                kept = self._discs(ruling, where, np.minimum(had, has))
                moves += [Move(kept, kept), Move(ways, ways), Move(start, end)]
            maps.append(replace(panel, moves=tuple(moves)))
        return *maps, panels[-1]

    def with_arrows(self, panels: Panels, before: Measure, after: Measure) -> Panels:
        maps = []
        for ruling, panel in zip(self.rulings, panels, strict=False):
            start, _, ways = self._flights(ruling, before, after)
            maps.append(replace(panel, marks=(*panel.marks, start, ways)))
        return *maps, panels[-1]

    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        x = self.x[position] + np.array([-0.5, 0.5, 0.5, -0.5])
        y = self.y[position] + np.array([-0.5, -0.5, 0.5, 0.5])
        frame = bars("chosen", "moving", x, y, np.roll(y, 1), 3, x2=np.roll(x, 1), clipped=False)
        *maps, key = panels
        return *(replace(each, marks=(*each.marks, frame), click="add") for each in maps), key
