"""The figure of a problem on an interval: g and its line as curves, above the masses."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...runs.film import Film
from ..primitives.layout import cell, column, space
from ..primitives.scales import Scale, settled
from ..text import wording
from ..text.notation import gradient_axes
from .beyond import beyond_marks
from .condition import (
    Curves,
    difference_panel,
    gradient_panel,
    gradient_scale,
    key_entries,
    mass_panel,
    mass_scale,
)
from .gauges import gauges
from .main_figure import MARGINS, Condition, Figure, Panels, Room
from .transitions import is_piled, reached_by_move, tallest_bar
from .window import reach_of, widened, window_for


@cache
def _room(has_difference: bool, details: bool) -> Room:
    top, bottom = (150, 130) if has_difference else (176, 160)
    if not details:
        top, bottom = 258, 120
    middle = cell("difference", 56, top=5, bottom=5, **MARGINS)
    panels = column(
        cell("gradient", top, top=8, bottom=5, **MARGINS),
        middle if has_difference and details else space(),
        cell("masses", bottom, top=5, bottom=38, **MARGINS),
    )
    return Room((panels,), stretches=True)


def curve_condition(
    best: Certificate, panels: Panels, drawn: Certificate, met: bool, has_line: bool = True
) -> Condition:
    """The panels show the line of `drawn`, which is the `best` one unless a student has set it."""
    has_difference, alt = len(panels) == 3, wording.description(best, has_line)
    return Condition(
        panels,
        key_entries(drawn, met, has_line),
        gauges(best),
        plain=_room(has_difference, details=False),
        detailed=_room(has_difference, details=True),
        described=lambda verdict: (verdict, alt),
        reach=reach_of(best.problem, panels[0].x),
    )


class CurveFigure(Figure):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._window: Scale | None = None
        self._masses: Scale | None = None
        self._heights: list[Scale] = []

    def guide(self, has_line: bool) -> str:
        return wording.guide(self.problem, has_line)

    def of_frame(
        self, film: Film, index: int, optimum: Measure, zoom: tuple[float, float] | None
    ) -> Condition:
        problem, frame = self.problem, film.frames[index]
        certificate, met = film.judged(frame), film.judged(frame).optimal
        window = self._window or window_for(problem, [optimum, frame.measure])
        window = self._window = widened(window, problem, frame.measure)
        curves = Curves.of(certificate, window.between(*zoom) if zoom else window)
        tallest = tallest_bar(film, frame.measure, curves.window)
        tallest = max(tallest, min(optimum.masses.max(initial=0), 5 * tallest))
        if len(beyond_marks(problem, frame.measure, curves.window)) > 1:
            tallest *= 1.4  # leaves room above the bars for two lines of words
        heights = settled(self._heights[-1] if index else None, gradient_scale(curves))
        self._heights.append(heights)
        self._masses = mass_scale(tallest, self._masses)
        grid = None if frame.on_grid is None else film.grid
        panels = (
            gradient_panel(curves, heights, met),
            difference_panel(curves, heights, met),
            mass_panel(certificate, curves.window, self._masses, grid, piled=is_piled(film)),
        )
        return curve_condition(certificate, reached_by_move(film, index, panels), certificate, met)

    def of_optimum(self, certificate: Certificate, others: Sequence[Measure]) -> Condition:
        measures, met = [*others, certificate.measure], certificate.optimal
        curves = Curves.of(certificate, window_for(self.problem, measures))
        masses = mass_scale(max(each.masses.max(initial=0) for each in measures))
        panels = (
            gradient_panel(curves, gradient_scale(curves), met),
            mass_panel(certificate, curves.window, masses),
        )
        return curve_condition(certificate, panels, certificate, met)

    def in_one_notation(self, frames: list[Condition]) -> list[Condition]:
        return [
            replace(each, panels=(replace(each.panels[0], y=axis), *each.panels[1:]))
            for each, axis in zip(frames, gradient_axes(self._heights), strict=True)
        ]
