"""Labels in a row, with the masses underneath: a short list by name, and a long one by position."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ...primitives.layout import Layout, cell, column
from ...primitives.legend import Entry
from ...primitives.marks import Mark, bars, dots, level, upright
from ...primitives.scales import Scale, holding, settled
from ...primitives.scene import Handle, Move, Panel
from ...text import wording
from ...text.labels import LINE, rows_for, staggered, told_apart
from ...text.notation import gradient_axes
from ..condition import (
    DASHES,
    has_many_atoms,
    key_entries,
    least_bars,
    mass_bars,
    mass_scale,
    radii,
)
from ..main_figure import MARGINS, Panels
from ..transitions import Transition, with_step_arrows, with_transitions
from .figure import Heights, LabelFigure

SHORT = 20
"""The most labels that are drawn by name."""
_WIDTHS = {False: 380, True: 210}
"""The least pixels across the labels, in a wide figure and in a narrow one."""
_NAMES = {False: "names", True: "narrow names"}
_MOST_ROWS = 4
_STROKES = 200
"""A long list is drawn in at most so many runs of labels, and with so many atoms."""


class _List(LabelFigure):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.window = Scale(-0.5, len(problem.domain) - 0.5)
        self._heights: Scale | None = None
        self._masses: Scale | None = None

    def _panel(self, key: str, marks: list[Mark], x: Scale, y: Scale) -> Panel:
        return Panel(key, tuple(marks), x, y, reads="position", column="main")

    def _scale_for(self, values: Array) -> Scale:
        self._heights = settled(self._heights, holding(values, margin=0.12))
        return self._heights

    def _drawn(self, measure: Measure) -> Measure:
        """The measure as its bars show it."""
        return measure

    def _mass_panel(self, measure: Measure, tallest: float, x: Scale, words: str) -> Panel:
        measure = self._drawn(measure)
        points, masses, many = measure.points, measure.masses, has_many_atoms(len(measure.points))
        self._masses = mass_scale(max(tallest, masses.max(initial=0)), self._masses)
        columns = mass_bars("masses", "ink", points, 0, masses, many, name=words)
        marks = [least_bars(points, many), columns]
        return self._panel("masses", marks, x, self._masses.ticked("mass", 3))

    def reached(
        self, panels: Panels, old: Panels, before: Measure, after: Measure, how: Transition
    ) -> Panels:
        top, masses, *rest = panels
        how = "reweigh" if how == "reweigh" else "jump"
        moved = with_transitions((masses,), self._drawn(before), self._drawn(after), how)
        return top, *moved, *rest

    def with_arrows(self, panels: Panels, before: Measure, after: Measure) -> Panels:
        top, masses, *rest = panels
        return top, with_step_arrows(masses, self._drawn(before), self._drawn(after)), *rest

    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        chosen = upright("chosen", "moving", position, 14, opacity=0.22)
        marked = (replace(each, marks=(chosen, *each.marks), click="add") for each in panels[:2])
        return *marked, *panels[2:]


class ShortList(_List):
    """g and the line over each label."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.names, self._x = told_apart(problem.domain.labels), problem.X.scan
        self._rows, self._strips = dict[bool, int](), list[Panel]()
        for narrow, width in _WIDTHS.items():
            spacing = width / len(self.names)
            rows = self._rows[narrow] = rows_for(self.names, spacing, _MOST_ROWS)
            marks = staggered(self.names, self._x.tolist(), spacing, rows)
            self._strips.append(Panel(_NAMES[narrow], tuple(marks), self.window))

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        axis = self.window.marked("", tuple((x, "") for x in self._x.tolist()))
        masses = self._mass_panel(heights.certificate.measure, tallest, axis, "mass")
        return self.gradient_panel(heights, met, axis), masses, *self._strips

    def gradient_panel(self, heights: Heights, met: bool, axis: Scale) -> Panel:
        x, has_mass = self._x, heights.masses > 0
        scale = self._scale_for(np.append(heights.g, heights.line))
        # An infinite height is drawn off the scale.
        g, line = (each.clip(*scale.value([-1, 2])) for each in (heights.g, heights.line))
        look: dict[str, Any] = {"x2": x + 0.5, "dash": () if met else DASHES}
        marks = [
            bars("g", "main", x - 0.3, g, g, 3.4, x2=x + 0.3),
            bars("line", "met" if met else "fault", x - 0.5, line, line, 2, **look),
            bars("shortfalls", "fault", x, g, np.where(has_mass, line, g), 3.5),
            dots("atoms", "ink", x, g, radii(heights.shares), clamped=True),
            # These have no size, and are there for the readout.
            dots("read g", "main", x, heights.g, 0, name="g"),
            dots("read line", "met", x, heights.line, 0, name="line" if heights.has_line else ""),
        ]
        return self._panel("gradient", marks, axis, *gradient_axes([scale]))

    def layout(self, narrow: bool) -> Layout:
        below = 10 + LINE * self._rows[narrow]
        return column(
            cell("gradient", 216, top=8, bottom=5, **MARGINS),
            cell("masses", 110, top=5, bottom=2, **MARGINS),
            cell(_NAMES[narrow], below + 1, bottom=below, **MARGINS),
        )

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        return key_entries(heights.certificate, met, heights.has_line, g_width=3.4)

    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        top, masses, *rest = super().with_choice(panels, heights, position)
        handles = tuple(
            Handle(f"label {x}", "atom", x, mass, f"{name}: mass {mass:.4g}", x == position)
            for x, (name, mass) in enumerate(zip(self.names, heights.masses, strict=True))
        )
        return top, replace(masses, handles=handles), *rest

    def guide(self, has_line: bool) -> str:
        return wording.guide(self.problem, has_line)


class LongList(_List):
    """The distance from g to the line, against the position in the list.

    Neighbours in the list need have nothing in common, so nothing is joined up. If the labels are
    very many, a stroke spans the values in a run of them, and a bar holds the mass of that run.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        count = len(problem.domain)
        self._run = math.ceil(count / _STROKES)
        self._starts = np.arange(0, count, self._run)
        self._middles = (self._starts + np.minimum(self._starts + self._run, count) - 1) / 2
        self.window = self.window.padded(0.02)
        self.axis = self.window.ticked("position in the list of labels", 5)

    def _drawn(self, measure: Measure) -> Measure:
        runs = (measure.points // self._run).astype(int).clip(0, len(self._middles) - 1)
        return Measure.unchecked(self._middles[runs], measure.masses)

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        words = "mass" if self._run == 1 else f"mass of {self._run} labels"
        masses = self._mass_panel(heights.certificate.measure, tallest, self.axis, words)
        return self.gradient_panel(heights, met, self.axis.unlabelled()), masses

    def gradient_panel(self, heights: Heights, met: bool, axis: Scale) -> Panel:
        y, words = (heights.depth, heights.depth_words) if heights.has_line else (heights.g, "g")
        scale = self._scale_for(np.append(y, 0) if heights.has_line else y)
        y = y.clip(*scale.value([-1, 2]))
        low, high = (each.reduceat(y, self._starts) for each in (np.fmin, np.fmax))
        heaviest = np.argsort(-heights.masses)[:_STROKES]
        atoms = heaviest[heights.masses[heaviest] > 0]
        read_as = words if self._run == 1 else ""
        marks = [
            bars("spans", "main", self._middles, low, high, 2, opacity=0.45),
            dots("g", "main", self._middles, low, 2, opacity=0.9, name=read_as),
            level("line", "met" if met else "fault", 0 if heights.has_line else np.nan, 2),
            dots("atoms", "ink", atoms, y[atoms], radii(heights.shares[atoms]), opacity=0.85),
        ]
        return self._panel("gradient", marks, axis, scale.ticked(words, 5))

    def reached(
        self, panels: Panels, old: Panels, before: Measure, after: Measure, how: Transition
    ) -> Panels:
        top, *rest = super().reached(panels, old, before, after, how)
        atoms = old[0].marks[-1]  # they are in order of mass, and must not seem to slide
        return replace(top, moves=(Move(atoms, atoms),)), *rest

    def layout(self, narrow: bool) -> Layout:
        return column(
            cell("gradient", 216, top=8, bottom=5, **MARGINS),
            cell("masses", 140, top=5, bottom=38, **MARGINS),
        )

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        words, count = heights.depth_words if heights.has_line else "g", (heights.masses > 0).sum()
        entries: list[Entry] = [(f"{words} at a label", "dot", "main", {"radius": 2})]
        if self._run > 1:
            entries = [(f"range of {words} in {self._run} labels", "bar", "main", {"width": 2})]
        atoms = "atom, sized by its mass" if count <= _STROKES else f"the {_STROKES} heaviest atoms"
        entries.append((atoms, "dot", "ink", {}))
        if heights.has_line:
            entries.append(("0: the line touches g", "stroke", "met" if met else "fault", {}))
            entries.append(("mass on the move", "bar", "moving", {}))
        return entries

    def guide(self, has_line: bool) -> str:
        if not has_line:
            return "In blue is g, at each position in the list of labels."
        return (
            "In blue is the distance from g to the line L, at each position in the list of labels. "
            "At the optimum it is 0 at every atom."
        )
