"""A film as an animation: the condition at each of its frames."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.solver.solution import search
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...runs.film import Film, Frame, seconds_for
from ..panels.beyond import beyond_marks
from ..panels.condition import (
    Curves,
    difference_panel,
    gradient_panel,
    gradient_scale,
    mass_panel,
    mass_scale,
    pile_bases,
)
from ..panels.main_figure import key_entries, main_scene
from ..panels.own_view import Drawn, OwnView, ViewFunction
from ..panels.progress import GapChart, without_future
from ..panels.transitions import Transition, with_transitions
from ..panels.window import widened, window_for
from ..primitives.scales import Scale, settled
from ..primitives.scene import Animation, Panel, Scene, Verdict
from ..text import narration, wording
from ..text.notation import gradient_axes


def rough_optimum(problem: Problem, start: Measure | None, grid: Array | None) -> Certificate:
    """A design near enough to the optimum to choose axes by. It is never shown."""
    return search(problem.on(grid), None if problem.is_concave else start, max_rounds=2).certificate


def transition_to(film: Film, frame: Frame) -> Transition:
    if frame.origins is not None:
        return "slide"
    if frame.kind == "merge":
        return "merge"
    return "reweigh" if film.method == "multiplicative" and not frame.by_solver else "jump"


def is_piled(film: Film) -> bool:
    """Particles that have met are drawn one on another."""
    return film.method == "particles"


def tallest_bar(film: Film, measure: Measure, window: Scale) -> float:
    bases = is_piled(film) * pile_bases(window, measure.points, measure.masses)
    return float((bases + measure.masses).max(initial=0))


def reached_by_move(
    film: Film, index: int, panels: tuple[Panel, ...], since: int | None = None
) -> tuple[Panel, ...]:
    """A frame's panels, with the moves that lead there from the one before, or `since` one."""
    if not index:
        return panels
    since, frame = index - 1 if since is None else since, film.frames[index]
    if since < index - 1:  # the origins are for one frame only
        frame = replace(frame, origins=None)
    before, how = film.frames[since].measure, transition_to(film, frame)
    return with_transitions(panels, before, frame.measure, how, frame.origins, is_piled(film))


def _gap_chart(film: Film, frames: Sequence[Frame]) -> GapChart:
    """The solver's moves are counted on from the method's last step."""
    steps = np.array([frame.number for frame in frames if not frame.by_solver], float)
    moves = np.append(steps, steps[-1] + np.arange(1, len(frames) - len(steps) + 1))
    judged = [film.judged(frame) for frame in frames]
    gaps = np.array([each.relative_gap if each.feasible else np.nan for each in judged])
    return GapChart(moves, gaps, "step", len(steps))


class FilmScenes:
    """Turns the frames of a film into scenes, as they are worked out.

    The axes are chosen with an eye on a rough `optimum`, and change only when a frame no longer
    suits them. A reader's own `zoom` is kept throughout.
    """

    def __init__(
        self,
        film: Film,
        optimum: Measure,
        zoom: tuple[float, float] | None = None,
        details: bool = True,
        view: ViewFunction | None = None,
    ) -> None:
        self._details, self._view = details, None if view is None else OwnView(view)
        self._views: list[Drawn | None] = []
        self._film, self._optimum, self._zoom = film, optimum, zoom
        self._window = window_for(film.problem, [optimum, film.frames[0].measure])
        self._conditions: list[tuple[Panel, ...]] = []
        self._heights: list[Scale] = []
        self._axes: list[Scale] = []
        self._masses: Scale | None = None

    def animation(self) -> Animation:
        """The film so far."""
        film = self._film
        finished, frames = film.finished, list(film.frames)
        self._conditions += map(self._condition, range(len(self._conditions), len(frames)))
        unviewed = frames[len(self._views) :]
        self._views += (self._view.of(each.measure) if self._view else None for each in unviewed)
        chart, scenes = _gap_chart(film, frames), []
        self._axes = gradient_axes(self._heights) if self._heights else []
        for index, frame in enumerate(frames):
            ends = finished and index == len(frames) - 1
            story, certificate = narration.story(film, index, ends), film.judged(frame)
            verdict = wording.verdict(certificate, story, None if film.stay else frame.on_grid)
            if ends and film.stalled and not film.stay:
                verdict = replace(verdict, headline=f"Stalled. {verdict.headline}")
            if ends and film.fault:
                headline = f"{film.name} failed. {verdict.headline}"
                verdict = replace(verdict, headline=headline, tone="refused")
            scenes.append(self._scene(index, chart.panel(index, in_film=True), verdict))
        return Animation(tuple(scenes), seconds_for(frames, film.step_mass), finished)

    def _scene(self, index: int, chart: Panel, verdict: Verdict) -> Scene:
        certificate, (top, *rest) = (
            self._film.judged(self._film.frames[index]),
            self._conditions[index],
        )
        condition, alt = (
            (replace(top, y=self._axes[index]), *rest),
            wording.description(certificate),
        )
        parts = condition, key_entries(certificate, certificate.optimal), chart, verdict, alt
        return main_scene(certificate, *parts, details=self._details, view=self._views[index])

    def _condition(self, index: int) -> tuple[Panel, ...]:
        film, frame = self._film, self._film.frames[index]
        certificate = film.judged(frame)
        window = self._window = widened(self._window, film.problem, frame.measure)
        curves = Curves.of(certificate, window.between(*self._zoom) if self._zoom else window)
        tallest = tallest_bar(film, frame.measure, curves.window)
        tallest = max(tallest, min(self._optimum.masses.max(initial=0), 5 * tallest))
        if len(beyond_marks(film.problem, frame.measure, curves.window)) > 1:
            tallest *= 1.4  # leaves room above the bars for two lines of words
        heights = settled(self._heights[-1] if index else None, gradient_scale(curves))
        self._heights.append(heights)
        self._masses = mass_scale(tallest, self._masses)
        grid = None if frame.on_grid is None else film.grid
        panels = (
            gradient_panel(curves, heights, certificate.optimal),
            difference_panel(curves, heights, certificate.optimal),
            mass_panel(certificate, curves.window, self._masses, grid, piled=is_piled(film)),
        )
        return reached_by_move(film, index, panels)


def poster_scene(animation: Animation) -> Scene:
    """The start, with nothing that would answer a guess at what comes next."""
    first = animation.scenes[0]
    panels = (without_future(each) if each.key == "gap" else each for each in first.panels)
    return replace(first, panels=tuple(panels))
