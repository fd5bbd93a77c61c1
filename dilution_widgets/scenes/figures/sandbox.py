"""The sandbox's scene: the condition, with handles on the atoms and on the line."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_uppercase
from typing import Any

import numpy as np

from ...editing.draft import Draft
from ...editing.drawn_line import Attempt, anchors, pulled, try_line
from ...editing.projection import GivingWay, Outcome
from ...measures.numerics import Array
from ...measures.problems.feasibility import breaches
from ...measures.problems.problem import Problem
from ...measures.solver.solution import search
from ...measures.solver.start import nearest_feasible
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...measures.verdicts.examination import examine
from ...measures.words.numbers import number, percentage, told_apart
from ...runs.film import Film
from ..panels.adjustments import outcome_words, with_shifts
from ..panels.condition import Curves, difference_panel, gradient_panel, gradient_scale, mass_panel
from ..panels.curves import curve_condition
from ..panels.main_figure import main_scene
from ..panels.own_view import OwnView
from ..panels.progress import GapChart, value_chart
from ..panels.transitions import with_step_arrows
from ..panels.window import widened
from ..primitives.marks import text
from ..primitives.scales import Scale, settled
from ..primitives.scene import Checklist, Handle, Panel, Scene, Verdict
from ..text import narration, wording
from ..text.subject import subject_of

BY_EYE = 0.01
"""A line that is set by hand counts as touching within this share of g's height."""
_DIGITS = 5
_POINTER = 250
"""A pointer is good to one part in this many of the main axis. A round number so near is meant."""
_CLEAR, _ENOUGH_PLACES = 0.07, 12
"""A ring keeps this share of the axis away from the atoms, or as far as leaves so many places."""
_LETTER = np.array([0.045, 0.12])
"""The share of its panel that an atom's name needs, across and up."""


@dataclass(frozen=True, eq=False)
class Workspace:
    """What stays the same while a student plays: the problem, any grid, and the usual window."""

    problem: Problem
    grid: Array | None
    window: Scale
    details: bool = True
    own_view: OwnView | None = None

    @cached_property
    def giving_way(self) -> GivingWay:
        """No atom slides to a dose that is smaller than a pointer could give it."""
        low, high = self.problem.domain
        if not self.problem.contains(np.array(low)) and np.isfinite(low):
            low = self.pointed_at(max(low, self.window.low), self.window)
        grid = self.problem.X.scan if self.grid is None and self.problem.X.is_finite else self.grid
        return GivingWay(self.problem, self.window, (low, high), grid)

    def allows(self, draft: Draft) -> bool:
        return not breaches(self.problem, draft.measure)

    def judge(self, measure: Measure) -> Certificate:
        return examine(self.problem.on(self.grid), measure)

    def allowed(self, point: float) -> float:
        """The nearest point at which an atom may stand."""
        if self.grid is None:
            return float(np.clip(point, *self.problem.domain))
        return float(
            self.grid[np.abs(self.window.share(self.grid) - self.window.share(point)).argmin()]
        )

    def next_to(self, point: float, way: int) -> float:
        """The grid's next point to the right (1) or left (−1), if there is one."""
        if (grid := self.giving_way.grid) is None:
            return point
        return float(grid[np.clip(np.searchsorted(grid, point) + way, 0, len(grid) - 1)])

    def pointed_at(self, point: float, window: Scale) -> float:
        """Where a pointer means an atom to go: a landmark or an end nearby, or a round number."""
        special = np.array([*self.problem.domain, *getattr(self.problem, "landmarks", ())])
        distances = np.abs(window.share(special) - window.share(point))
        near = distances.min() < 1 / _POINTER
        point = self.allowed(
            special[distances.argmin()] if near else window.rounded(point, _POINTER)
        )
        if not self.problem.contains(np.array(point)):  # a dose of 0
            return window.rounded(window.value(window.share(point) + 2 / _POINTER), _POINTER)
        return point

    def view(
        self,
        best: Certificate,
        own: Array | None,
        previous: "View | None",
        zoom: tuple[float, float] | None,
        dragged: bool = False,
        held: bool = False,
        has_line: bool = True,
    ) -> "View":
        """The design with its best line, or with the student's `own` multipliers.

        The window and the scale of mass do not move under an atom that is being `dragged`, and the
        line's rings are out of its way. While the line is `held`, its rings and the scale of g stay
        where they are. A puzzle is drawn without `has_line`, and then nothing depends on the line,
        not even a scale.
        """
        window = widened(self.window, self.problem, best.measure, spare=0)
        if previous and not previous.zoomed and previous.window.holds(best.measure.points).all():
            window = previous.window if dragged or held else settled(previous.window, window)
        window = window.between(*zoom) if zoom else window
        fits = has_line and best.feasible and not best.details.obstacle
        attempt = try_line(best, own, self.grid) if own is not None and fits else None
        curves = Curves.of(attempt.drawn if attempt else best, window)
        curves = curves if has_line else curves.without_line()
        if held and previous:
            return replace(previous, curves=curves, attempt=attempt)
        wanted = gradient_scale(replace(curves, line=curves.g) if attempt else curves, False)
        heights = settled(previous.heights if previous else None, wanted)
        rings = _rings(curves, heights) if fits and not dragged else np.zeros(0)
        masses = (
            previous.masses if dragged and previous else _mass_scale(self.problem, best.measure)
        )
        return View(self, best, attempt, curves, heights, masses, rings, zoom is not None, has_line)


def _mass_scale(problem: Problem, measure: Measure) -> Scale:
    """Room to pull the tallest bar to twice its height, or to all the mass. It changes seldom."""
    total, tallest = problem.mass_of(measure), measure.masses.max(initial=0)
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


def _letters(panel: Panel, placed: Array, chosen: int) -> list[str]:
    """The atoms' names. In a crowd only those that have room are written, the chosen one first."""
    x, y = panel.x.share(placed[0]).clip(0, 1), panel.y.share(placed[1]).clip(0, 1)
    places, letters = np.column_stack([x, y]), [""] * len(x)
    for atom in sorted(range(len(x)), key=lambda each: (each != chosen, -y[each])):
        taken = places[[bool(each) for each in letters]]
        if (np.abs(taken - places[atom]) >= _LETTER).any(axis=1).all():
            letters[atom] = ascii_uppercase[atom]
    return letters


@dataclass(frozen=True, eq=False)
class View:
    """A design as it is drawn."""

    workspace: Workspace
    best: Certificate
    attempt: Attempt | None
    curves: Curves
    heights: Scale
    masses: Scale
    anchors: Array
    zoomed: bool
    has_line: bool

    @property
    def window(self) -> Scale:
        return self.curves.window

    def weighed_as(self, height: float) -> float:
        """The mass that is meant by a bar pulled to this height."""
        return max(self.masses.rounded(height, 130), 0.0)

    def line_through(self, ring: int, height: float) -> Array:
        """The multipliers of the line on show, with one ring pulled to this height."""
        drawn = self.curves.certificate
        digits = 12 if len(drawn.multipliers) > 2 else self.heights.digits + self.window.digits
        return np.array(
            [float(f"{u:.{digits}g}") for u in pulled(drawn, self.anchors, ring, height)]
        )

    def verdict(self, remark: str, record: float | None) -> Verdict:
        """`record` is a puzzle's best value so far."""
        best, verdict = self.best, wording.verdict(self.best, remark or self._story())
        if not self.has_line:
            words = "Feasible" if best.feasible else "Not feasible"
            verdict = Verdict(
                words, parts=() if best.feasible else verdict.parts, story=verdict.story
            )
        elif self.attempt:
            parts, story = judgement(self.attempt, best)
            verdict = replace(verdict, aside="", parts=parts, story=remark or story)
        return replace(verdict, value=value_words(best, record))

    def _story(self) -> str:
        best, problem = self.best, self.best.problem
        words = f"Your design: {wording.design_words(best)}."
        if problem.equalities.any() and re.search(r"[1-9]\d{6}", words):
            # Only with all those digits would it keep an equality when it is typed back.
            atoms = zip(best.measure.points, best.measure.masses, strict=True)
            listed = (
                f"{wording.amount(problem, m)} at {wording.place_words(problem, x)}"
                for x, m in atoms
            )
            words = f"Your design, rounded: {', '.join(listed)}."
        if best.feasible:
            return words + wording.warning(problem, best.measure)
        if subject_of(problem).assay and wording.is_broken(best, 0):
            return f"{words} Press Use all volume to shrink every dose until it fits, or Undo."
        return f"{words} Move an atom or its mass until it keeps the limits, or Undo."

    def scene(
        self,
        outcome: Outcome,
        chosen: int,
        history: Sequence[Certificate],
        remark: str,
        hint: Measure | None,
        record: float | None = None,
        dragged: bool = False,
    ) -> Scene:
        """The outcome's draft has the atoms in the order of their names, A, B, C, …"""
        placed = np.array([outcome.draft.points, outcome.draft.masses])
        best, problem, verdict = self.best, self.best.problem, self.verdict(remark, record)
        verdict = replace(verdict, story=verdict.story + outcome_words(outcome))
        met = self.has_line and best.optimal and all(holds for holds, _ in verdict.parts)
        keys = tuple(f"atom {index}" for index in range(placed.shape[1]))
        makers = (gradient_panel, difference_panel)[: 1 + self.has_line]
        top, *middle = (make(self.curves, self.heights, met, keys, placed) for make in makers)
        bottom = mass_panel(best, self.window, self.masses, self.workspace.grid, keys, placed)
        bottom = with_shifts(bottom, outcome)
        if hint is not None:
            bottom = with_step_arrows(bottom, best.measure, hint)

        names, atoms, rings = list(ascii_uppercase[: len(keys)]), [], []
        for key, name, point, mass in zip(keys, names, *placed, strict=True):
            words = f"{wording.amount(problem, mass)} at {wording.place_words(problem, point)}"
            is_chosen = key == keys[chosen]
            stopped = is_chosen and dragged and outcome.kind == "stopped"
            label = f"Atom {name}: {words}"
            atoms.append(Handle(key, "atom", point, mass, label, is_chosen, stopped))
        line = wording.line_word(self.curves.certificate)
        for index, x in enumerate(self.anchors):
            words = f"The {line} at {wording.place_words(problem, x)}"
            rings.append(
                Handle(f"line {index}", "ring", x, float(self.curves.certificate.line(x)), words)
            )
        look: dict[str, Any] = {"anchor": "middle", "shift": (0, -14), "clamped": True}
        letters = _letters(bottom, placed, chosen)
        labels = text("names", "ink", placed[0], placed[1], letters, held_by=keys, **look)
        panels = (
            replace(top, click="add", handles=tuple(rings)),
            *(replace(each, click="add") for each in middle),
            replace(bottom, click="add", handles=tuple(atoms), marks=(*bottom.marks, labels)),
        )
        if self.has_line:
            gaps = np.array([each.relative_gap if each.feasible else np.nan for each in history])
            chart = GapChart(np.arange(len(gaps), dtype=float), gaps, "move").panel(len(gaps) - 1)
        else:
            values = [value_of(each) if each.feasible else np.nan for each in history]
            chart = value_chart(values, np.nan if record is None else record)
        condition = curve_condition(best, panels, self.curves.certificate, met, self.has_line)
        own, details = self.workspace.own_view, self.workspace.details
        view = own.of(best.measure) if own else None
        return main_scene(condition, chart, verdict, details, view)


def value_of(certificate: Certificate) -> float:
    return certificate.problem.sign * certificate.problem.trial_value(certificate.measure)


def record_after(record: float, certificate: Certificate) -> float:
    """The best value of a feasible design so far, now that this one has been seen. Or NaN."""
    better = np.fmax if certificate.problem.sign > 0 else np.fmin
    return float(better(record, value_of(certificate))) if certificate.feasible else record


def value_words(certificate: Certificate, record: float | None) -> str:
    value = value_of(certificate)
    if record is None:
        return f"Value {number(value, _DIGITS)}"
    if np.isnan(record):
        return f"Value {number(value, _DIGITS)}. No design has been feasible so far."
    value = record if math.isclose(value, record) else value
    return "Value {}, best so far {}".format(*told_apart(value, record, _DIGITS))


def judgement(attempt: Attempt, best: Certificate) -> tuple[Checklist, str]:
    """The parts of the condition for the student's line, and what they show."""
    line = wording.line_word(attempt.drawn)

    def part(share: float, words: str) -> tuple[bool, str]:
        holds = share <= BY_EYE
        return holds, words if holds else f"{words} (off by {percentage(share)})"

    parts = [
        part(attempt.breakthrough, f"Your {line} {wording.side(best.problem)} g"),
        part(attempt.miss, "Touches g at every atom"),
    ]
    if not best.problem.equalities.all():
        parts.append(part(attempt.unused, wording.slack_words(best.problem)))
    if attempt.wrong_sign:
        plain = best.problem.sign > 0 and (best.problem.signs > 0).all()
        parts.append((False, "No negative price" if plain else "No price of the wrong sign"))
    words = f"This design is good enough for a {line} to fit it, or nearly. Can you find it?"
    if all(holds for holds, _ in parts):
        words = f"Your {line} fits to within 1%, so this design is close to the condition."
    elif best.relative_gap > 3 * BY_EYE:
        words = f"Keep trying, and see what goes wrong: no {line} fits this design."
    return tuple(parts), words


def hint_for(now: Certificate, grid: Array | None) -> tuple[str, Measure | None]:
    """Advice on a design, and the design to which it leads."""
    problem = now.problem
    if now.optimal:
        return "No move gains anything: this design needs no hint.", None
    if not now.feasible:
        fixed = nearest_feasible(problem, now.measure, problem.X.scan if grid is None else grid)
        words = "Hint: first become feasible, as the arrows show."
        return words, fixed or search(problem.on(grid)).measure
    if not np.isfinite(problem.trial_value(now.measure)):
        return "Hint: there is no gradient to follow yet. Add atoms, or move them.", None
    film = Film(problem, now.measure, grid, stay=grid is not None)
    film.advance()
    # What the solver does next takes a whole round to pay off.
    while not film.finished and film.frames[-1].kind == "add":
        film.advance()
    if len(film.frames) == 1:
        return "No step gains anything from here, though the condition is not met.", None
    words = narration.story(film, 1).replace("Step 1", "The steepest step")
    if len(film.frames) > 2:
        words = "No step on the grid gains more. Slide the atoms, as the arrows show."
    return f"Hint. {words}", film.frames[-1].measure
