"""The sandbox's scene on a finite set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...editing.drawn_line import try_line
from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...measures.words.numbers import number
from ..panels.labelled.figure import Heights, LabelFigure
from ..panels.main_figure import main_scene
from ..panels.own_view import Drawn
from ..panels.progress import GapChart, value_chart
from ..primitives.scene import Panel, Scene, Verdict
from ..text import wording
from .sandbox import judgement, value_of, value_words


@dataclass(frozen=True, eq=False)
class Showing:
    """What the student has asked to see."""

    chosen: int
    """The position of the label whose mass she can set."""
    remark: str
    hint: Measure | None
    multipliers: Array | None
    """Her own, if she has set the line herself."""
    has_line: bool
    record: float | None
    """A puzzle's best value so far."""


def _reading(heights: Heights, position: int) -> str:
    """What the figure shows at one label, in figures."""
    parts = {"mass": heights.masses, "g": heights.g, heights.depth_words: heights.depth}
    known = ((name, each[position]) for name, each in parts.items() if not np.isnan(each[position]))
    place = wording.place_words(heights.certificate.problem, position)
    return f"At {place}: {', '.join(f'{name} = {number(value, 4)}' for name, value in known)}."


def _chart(history: Sequence[Certificate], showing: Showing) -> Panel:
    if showing.has_line:
        gaps = np.array([each.relative_gap if each.feasible else np.nan for each in history])
        return GapChart(np.arange(len(gaps), dtype=float), gaps, "move").panel(len(gaps) - 1)
    values = [value_of(each) if each.feasible else np.nan for each in history]
    return value_chart(values, np.nan if showing.record is None else showing.record)


def sandbox_scene(
    figure: LabelFigure,
    history: Sequence[Certificate],
    showing: Showing,
    room: float,
    details: bool,
    view: Drawn | None,
) -> Scene:
    """The last design of the history. `room` is the mass that a bar can be pulled to."""
    best, remark = history[-1], showing.remark
    heights, verdict = Heights.of(best), wording.verdict(best, "")
    if not showing.has_line:
        heights, breaches = heights.without_line(), () if best.feasible else verdict.parts
        verdict = Verdict("Feasible" if best.feasible else "Not feasible", parts=breaches)
    elif showing.multipliers is not None and best.feasible and not best.details.obstacle:
        attempt = try_line(best, showing.multipliers)
        heights, (parts, advice) = Heights.of(attempt.drawn, is_own=True), judgement(attempt, best)
        verdict, remark = replace(verdict, aside="", parts=parts), remark or advice
    story = f"{remark} {_reading(heights, showing.chosen)}".strip()
    verdict = replace(verdict, story=story, value=value_words(best, showing.record))
    met = verdict.tone == "met" and all(holds for holds, _ in verdict.parts)
    panels = figure.with_choice(figure.panels(heights, met, room / 1.3), heights, showing.chosen)
    if showing.hint is not None:
        panels = figure.with_arrows(panels, best.measure, showing.hint)
    condition = figure.condition(heights, panels, met)
    return main_scene(condition, _chart(history, showing), verdict, details, view)
