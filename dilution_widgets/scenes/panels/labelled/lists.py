"""Labels in a row, with the masses underneath: a short list by name, and a long one by position."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ...primitives.layout import Layout, cell, column
from ...primitives.legend import Entry
from ...primitives.marks import Mark, bars, dots, level, upright
from ...primitives.scales import Scale, holding, settled
from ...primitives.scene import Cells, Handle, Move, Panel, Reading
from ...text import wording
from ...text.labels import LINE, cut_to, named, told_apart
from ...text.notation import gradient_axes
from ...text.numerals import tidied
from ...text.subject import subject_of
from ..condition import (
    DASHES,
    has_many_atoms,
    key_entries,
    least_bars,
    mass_axis,
    mass_bars,
    mass_scale,
    radii,
)
from ..main_figure import MARGINS, MEDIUM, Panels
from ..transitions import Transition, with_step_arrows, with_transitions
from .figure import Heights, LabelFigure
from .names import names_along

SHORT = 20
"""The most labels that are drawn by name."""
_WIDTHS = {"wide names": 660, "names": MEDIUM, "narrow names": 275}
"""For each strip of names, the least pixels across the figure."""
_MOST_ROWS = 4
_STROKES = 200
"""A long list is drawn in at most so many runs of labels, and with so many atoms."""
_NAMED_RUNS = 30
"""In so many runs, the heaviest first, the readout names the heaviest atom."""


class _List(LabelFigure):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.window = Scale(-0.5, len(problem.domain) - 0.5)
        self._heights: Scale | None = None
        self._masses: Scale | None = None

    def _panel(self, key: str, marks: list[Mark], x: Scale, y: Scale) -> Panel:
        return Panel(key, tuple(marks), x, y, reads=self.problem.words.point, column="main")

    def _scale_for(self, values: Array) -> Scale:
        self._heights = settled(self._heights, holding(values, margin=0.12))
        return self._heights

    def _drawn(self, measure: Measure) -> Measure:
        """The measure as its bars show it."""
        return measure

    def _mass_panel(self, measure: Measure, tallest: float, x: Scale) -> Panel:
        measure = self._drawn(measure)
        points, masses, many = measure.points, measure.masses, has_many_atoms(len(measure.points))
        self._masses = mass_scale(max(tallest, masses.max(initial=0)), self._masses)
        marks = [least_bars(points, many), mass_bars("masses", "ink", points, 0, masses, many)]
        return self._panel("masses", marks, x, mass_axis(self.problem, self._masses))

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
        self._strips: dict[float, Panel] = {}
        for key, width in _WIDTHS.items():
            spacing = (width - sum(MARGINS.values())) / len(self.names)
            marks = names_along(self.names, self._x.tolist(), spacing, _MOST_ROWS)
            self._strips[0 if width < MEDIUM else width] = Panel(key, tuple(marks), self.window)
        (widest, wide), (_, medium), _ = self._strips.items()
        if [each.words for each in wide.marks] == [each.words for each in medium.marks]:
            del self._strips[widest]

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        axis = self.window.marked("", tuple((x, "") for x in self._x.tolist()))
        masses = self._mass_panel(heights.certificate.measure, tallest, axis)
        words = self.problem.words
        numbers = {words.mass: heights.masses, "g": heights.g, "line": heights.line}
        readings = [Reading(name, "x", tidied(each)[0]) for name, each in numbers.items()]
        cells = Cells((Reading(words.point, "x", words=tuple(self.names)), *readings), self._x)
        top = replace(self.gradient_panel(heights, met, axis), cells=cells)
        return top, masses, *self._strips.values()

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
        ]
        return self._panel("gradient", marks, axis, *gradient_axes([scale]))

    def layouts(self) -> tuple[Layout, ...]:
        layouts = []
        for width, strip in self._strips.items():
            below = 10 + LINE * len(strip.marks)
            panels = column(
                cell("gradient", 216, top=8, bottom=5, **MARGINS),
                cell("masses", 110, top=5, bottom=2, **MARGINS),
                cell(strip.key, below + 1, bottom=below, **MARGINS),
            )
            layouts.append(panels.from_width(width))
        return tuple(layouts)

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        return key_entries(heights.certificate, met, heights.has_line, g_width=3.4)

    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        top, masses, *rest = super().with_choice(panels, heights, position)
        word = self.problem.words.mass
        handles = tuple(
            Handle(f"label {x}", "atom", x, mass, f"{name}: {word} {mass:.4g}", x == position)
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
        self.axis = self.window.ticked(
            f"{cut_to(problem.words.point, 90)}, by position in the list", 5
        )

    def _drawn(self, measure: Measure) -> Measure:
        runs = (measure.points // self._run).astype(int).clip(0, len(self._middles) - 1)
        return Measure.unchecked(self._middles[runs], measure.masses)

    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        masses = self._mass_panel(heights.certificate.measure, tallest, self.axis)
        top = self.gradient_panel(heights, met, self.axis.unlabelled())
        return replace(top, cells=Cells(self._readings(heights), self._middles)), masses

    @cached_property
    def _runs(self) -> Reading:
        """The label of each stroke, or the first and the last of its run."""
        place, count = subject_of(self.problem).place, len(self.problem.domain)
        ends = ((k, min(k + self._run, count) - 1) for k in range(0, count, self._run))
        names = (place(a) if a == b else f"{place(a)} to {place(b)}" for a, b in ends)
        return Reading(self.problem.words.point, "x", words=tuple(names))

    def _readings(self, heights: Heights) -> tuple[Reading, ...]:
        (y, words), starts = heights.shown, self._starts
        masses = np.add.reduceat(heights.masses, starts)
        readings = (
            self._runs,
            Reading(self.problem.words.mass, "x", tidied(masses)[0]),
            Reading(
                words if self._run == 1 else f"least {words}",
                "x",
                tidied(np.fmin.reduceat(y, starts))[0],
            ),
        )
        if self._run == 1:
            return readings
        place, heaviest = subject_of(self.problem).place, [""] * len(starts)
        for run in np.argsort(-masses)[:_NAMED_RUNS].tolist():
            if masses[run]:
                own = heights.masses[starts[run] :][: self._run]
                heaviest[run] = place(int(starts[run] + own.argmax()))
        return *readings, Reading("heaviest atom", "x", words=tuple(heaviest))

    def gradient_panel(self, heights: Heights, met: bool, axis: Scale) -> Panel:
        y, words = heights.shown
        scale = self._scale_for(np.append(y, 0) if heights.has_line else y)
        y = y.clip(*scale.value([-1, 2]))
        low, high = (each.reduceat(y, self._starts) for each in (np.fmin, np.fmax))
        heaviest = np.argsort(-heights.masses)[:_STROKES]
        atoms = heaviest[heights.masses[heaviest] > 0]
        marks = [
            bars("spans", "main", self._middles, low, high, 2, opacity=0.45),
            dots("g", "main", self._middles, low, 2, opacity=0.9),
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

    def layouts(self) -> tuple[Layout, ...]:
        panels = column(
            cell("gradient", 216, top=8, bottom=5, **MARGINS),
            cell("masses", 140, top=5, bottom=38, **MARGINS),
        )
        return (panels,)

    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        words, count = heights.shown[1], (heights.masses > 0).sum()
        mass = self.problem.words.mass
        entries: list[Entry] = [(f"{words} at a label", "dot", "main", {"radius": 2})]
        if self._run > 1:
            entries = [(f"range of {words} in {self._run} labels", "bar", "main", {"width": 2})]
        atoms = (
            named("atom, sized by its {}", mass)
            if count <= _STROKES
            else f"the {_STROKES} heaviest atoms"
        )
        entries.append((atoms, "dot", "ink", {}))
        if heights.has_line:
            entries.append(("0: the line touches g", "stroke", "met" if met else "fault", {}))
            entries.append((named("{} on the move", mass), "bar", "moving", {}))
        return entries

    def guide(self, has_line: bool) -> str:
        if not has_line:
            return "In blue is g, at each position in the list of labels."
        return (
            "In blue is the distance from g to the line L, at each position in the list of labels. "
            "At the optimum it is 0 at every atom."
        )
