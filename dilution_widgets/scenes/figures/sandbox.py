"""The sandbox's scene: the condition, with handles on the atoms, the line or the labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...editing.draft import Draft, Outcome
from ...editing.drawn_line import Attempt, anchors
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ..panels.adjustments import outcome_words, with_shifts
from ..panels.condition import Curves, difference_panel, gradient_panel, gradient_scale, mass_panel
from ..panels.curves import curve_condition
from ..panels.labelled.figure import Heights, LabelFigure
from ..panels.main_figure import Condition, main_scene
from ..panels.own_view import OwnView
from ..panels.progress import GapChart, value_chart
from ..panels.transitions import with_step_arrows
from ..panels.window import widened
from ..primitives.marks import text
from ..primitives.scales import Scale, settled
from ..primitives.scene import Handle, Panel, Scene, Verdict
from ..text import advice, wording
from ..text.numerals import spoken

Held = Literal["", "atom", "line"]
"""What is being dragged."""
_CLEAR, _ENOUGH_PLACES = 0.07, 12
"""A ring keeps this share of the axis away from the atoms, or as far as leaves so many places."""
_PIXEL = 0.008
"""This share of the panel of g is one pixel where it is shortest, and two where it is tallest."""
_LETTER = np.array([0.045, 0.12])
"""The share of its panel that an atom's name needs, across and up."""


@dataclass(frozen=True, eq=False)
class Showing:
    """A design, and all else that decides its picture, on either kind of domain."""

    best: Certificate
    outcome: Outcome
    """Of the edit that led to it. Its draft has the atoms in the order of their names."""
    chosen: int
    """The atom or the label whose mass can be set."""
    attempt: Attempt | None = None
    """The student's own line, if she has set one."""
    has_line: bool = True
    """In a puzzle it is False, and then nothing depends on the line, not even a scale."""
    held: Held = ""
    zoom: tuple[float, float] | None = None
    history: Sequence[Certificate] = ()
    remark: str = ""
    hint: Measure | None = None
    record: float | None = None
    """A puzzle's best value so far."""
    details: bool = True
    view: OwnView | None = None
    heaviest: float = 0.0
    """A mass for which the scale must have room, though no atom has it yet."""

    @property
    def drawn(self) -> Certificate:
        """The certificate whose line is on show."""
        return self.attempt.drawn if self.attempt else self.best

    def verdict(self, unseen: float = 0.0) -> Verdict:
        """`unseen` is a distance in g that is too small to see."""
        best, verdict = self.best, wording.verdict(self.best, self.remark)
        if not self.has_line and best.feasible:
            verdict = Verdict("Feasible", story=self.remark)
        elif self.attempt:
            parts, story = advice.judgement(self.attempt, best, unseen)
            verdict = replace(verdict, aside="", parts=parts, story=self.remark or story)
        return replace(verdict, value=advice.value_words(best, self.record))

    def scene(self, condition: Condition, verdict: Verdict) -> Scene:
        view = self.view.of(self.best.measure) if self.view else None
        return main_scene(condition, self._chart(), verdict, self.details, view)

    def _chart(self) -> Panel:
        if not (history := self.history):  # on the site, nothing knows of her earlier moves
            return Panel("gap", ())
        if self.has_line:
            gaps = np.array([each.relative_gap if each.feasible else np.nan for each in history])
            return GapChart(np.arange(len(gaps), dtype=float), gaps, "move").panel(len(gaps) - 1)
        values = [advice.value_of(each) if each.feasible else np.nan for each in history]
        return value_chart(values, np.nan if self.record is None else self.record)


def _is_met(verdict: Verdict) -> bool:
    return verdict.tone == "met" and all(holds for holds, _ in verdict.parts)


def label_scene(
    figure: LabelFigure, room: float, previous: Scene | None, showing: Showing
) -> Scene:
    """On a finite set. `room` is the mass that a bar can be pulled to."""
    heights = Heights.of(showing.drawn, is_own=showing.attempt is not None)
    heights = heights if showing.has_line else heights.without_line()
    verdict = showing.verdict()
    met = _is_met(verdict)
    panels = figure.panels(heights, met, room / 1.3)
    panels = figure.with_choice(panels, heights, showing.chosen)
    if showing.held and previous:  # or the bar would sink as the hand rises
        panels = tuple(replace(p, y=previous.panel(p.key).y) if p.handles else p for p in panels)
    if showing.hint is not None:
        panels = figure.with_arrows(panels, showing.best.measure, showing.hint)
    story = f"{verdict.story} {_reading(heights, showing.chosen)}".strip()
    return showing.scene(figure.condition(heights, panels, met), replace(verdict, story=story))


def _reading(heights: Heights, position: int) -> str:
    """What the figure shows at one label, in figures."""
    word = heights.certificate.problem.words.mass
    parts = {word: heights.masses, "g": heights.g, heights.depth_words: heights.depth}
    known = ((name, each[position]) for name, each in parts.items() if not np.isnan(each[position]))
    place = wording.place_words(heights.certificate.problem, position)
    return f"At {place}: {', '.join(f'{name} = {spoken(value, 4)}' for name, value in known)}."


def interval_scene(
    usual: Scale, grid: Array | None, previous: Scene | None, showing: Showing
) -> Scene:
    """On an interval. Its scales hold still from the `previous` scene for as long as they suit.

    The window and the scale of mass do not move under an atom that is being dragged, and the line's
    rings are out of its way. While the line is held, its rings and the scale of g stay put.
    """
    best, draft, held = showing.best, showing.outcome.draft, showing.held if previous else ""
    old = {each.key: each for each in previous.panels} if previous else {}
    window = widened(usual, best.problem, best.measure, spare=0)
    if held or (old and old["masses"].x.holds(best.measure.points).all()):
        window = old["masses"].x if held else settled(old["masses"].x, window)
    window = window.between(*showing.zoom) if showing.zoom else window
    curves = Curves.of(showing.drawn, window)
    curves = curves if showing.has_line else curves.without_line()
    if held == "line":
        heights, rings = old["gradient"].y, np.array([each.x for each in old["gradient"].handles])
    else:
        wanted = gradient_scale(
            replace(curves, line=curves.g) if showing.attempt else curves, False
        )
        heights = settled(old["gradient"].y if old else None, wanted)
        has_rings = showing.has_line and best.feasible and not (best.details.obstacle or held)
        rings = _rings(curves, heights) if has_rings else np.zeros(0)
    masses = old["masses"].y if held else _mass_scale(best.problem, best.measure, showing.heaviest)

    verdict = showing.verdict(_unseen(curves, heights) if showing.attempt else 0.0)
    met = _is_met(verdict)
    placed, keys = np.array([draft.points, draft.masses]), _keys(draft)
    top = gradient_panel(curves, heights, met, keys, placed)
    panels = [replace(top, handles=_ring_handles(showing.drawn, rings))]
    if showing.has_line:
        panels.append(difference_panel(curves, heights, met, keys, placed))
    bottom = with_shifts(mass_panel(best, window, masses, grid, keys, placed), showing.outcome)
    if showing.hint is not None:
        bottom = with_step_arrows(bottom, best.measure, showing.hint)
    panels.append(_with_atom_handles(bottom, showing))
    clickable = tuple(replace(each, click="add") for each in panels)
    condition = curve_condition(best, clickable, showing.drawn, met, showing.has_line)
    story = (verdict.story or advice.design_story(best)) + outcome_words(showing.outcome)
    return showing.scene(condition, replace(verdict, story=story))


def _unseen(curves: Curves, heights: Scale) -> float:
    """The distance in g that a pixel or two stand for, at the atoms."""
    g = curves.at_atoms(curves.g)
    return float((heights.value(heights.share(g) + _PIXEL) - g).max(initial=0))


def _keys(draft: Draft) -> tuple[str, ...]:
    return tuple(f"atom {index}" for index in range(len(draft.points)))


def _mass_scale(problem: Problem, measure: Measure, heaviest: float) -> Scale:
    """Room to pull the tallest bar to twice its height, or to all the mass. It changes seldom."""
    total, tallest = problem.mass_of(measure), measure.masses.max(initial=heaviest)
    if problem.is_free:
        return Scale(0, 2.0 ** math.ceil(math.log2(2 * tallest or total)))
    return Scale(0, next((top for top in (0.3, 0.6) if 2 * tallest <= top * total), 1.2) * total)


def _rings(curves: Curves, heights: Scale) -> Array:
    """Where the line can be taken hold of, among the places in view that are clear of the atoms."""
    x = curves.window.value(np.linspace(0.045, 0.955, 81))
    x = x[curves.certificate.problem.contains(x)]
    line = np.interp(x, curves.x, curves.line)
    seen = np.abs(heights.share(line) - 0.5) <= 0.501
    x = x[seen] if seen.sum() > _ENOUGH_PLACES else x
    atoms = curves.window.share(curves.certificate.measure.points)
    clearance = np.abs(curves.window.share(x)[:, None] - atoms).min(axis=1, initial=1)
    least = np.sort(clearance)[-_ENOUGH_PLACES:].min(initial=_CLEAR)
    return anchors(curves.certificate, x[clearance >= least]) if len(x) else x


def _ring_handles(drawn: Certificate, rings: Array) -> tuple[Handle, ...]:
    handles = []
    for index, x in enumerate(rings):
        words = f"The {wording.line_word(drawn)} at {wording.place_words(drawn.problem, x)}"
        handles.append(Handle(f"line {index}", "ring", x, float(drawn.line(x)), words))
    return tuple(handles)


def _with_atom_handles(panel: Panel, showing: Showing) -> Panel:
    problem, draft, handles = showing.best.problem, showing.outcome.draft, []
    keys = _keys(draft)
    for index, (point, mass) in enumerate(zip(draft.points, draft.masses, strict=True)):
        words = f"{wording.amount(problem, mass)} at {wording.place_words(problem, point)}"
        is_chosen = index == showing.chosen
        stopped = is_chosen and showing.held == "atom" and showing.outcome.kind == "stopped"
        label = f"Atom {draft.names[index]}: {words}"
        handles.append(Handle(keys[index], "atom", point, mass, label, is_chosen, stopped))
    look: dict[str, Any] = {"anchor": "middle", "shift": (0, -14), "clamped": True}
    letters = _letters(panel, draft, showing.chosen)
    names = text("names", "ink", draft.points, draft.masses, letters, held_by=keys, **look)
    return replace(panel, handles=tuple(handles), marks=(*panel.marks, names))


def _letters(panel: Panel, draft: Draft, chosen: int) -> list[str]:
    """The atoms' names. In a crowd only those that have room are written, the chosen one first."""
    x, y = panel.x.share(draft.points).clip(0, 1), panel.y.share(draft.masses).clip(0, 1)
    places, letters = np.column_stack([x, y]), [""] * len(x)
    for atom in sorted(range(len(x)), key=lambda each: (each != chosen, -y[each])):
        taken = places[[bool(each) for each in letters]]
        if (np.abs(taken - places[atom]) >= _LETTER).any(axis=1).all():
            letters[atom] = draft.names[atom]
    return letters
