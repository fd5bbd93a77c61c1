"""A film as an animation: the condition at each of its frames."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...measures.theory.measure import Measure
from ...runs.film import Film, Frame, seconds_for
from ..panels.choice import figure_for
from ..panels.main_figure import Condition, main_scene
from ..panels.own_view import Drawn, OwnView, ViewFunction
from ..panels.progress import GapChart, without_future
from ..primitives.scene import Animation, Scene, Verdict
from ..text import narration, wording


def _gap_chart(film: Film, frames: Sequence[Frame]) -> GapChart:
    """The solver's moves are counted on from the method's last step."""
    steps = np.array([frame.number for frame in frames if not frame.by_solver], float)
    moves = np.append(steps, steps[-1] + np.arange(1, len(frames) - len(steps) + 1))
    judged = [film.judged(frame) for frame in frames]
    gaps = np.array([each.relative_gap if each.feasible else np.nan for each in judged])
    return GapChart(moves, gaps, "step", len(steps))


def _verdict(film: Film, index: int, ends: bool) -> Verdict:
    frame, story = film.frames[index], narration.story(film, index, ends)
    story = f"{film.remark} {story}".lstrip()
    verdict = wording.verdict(film.judged(frame), story, None if film.stay else frame.on_grid)
    if ends and film.stalled and not film.stay:
        verdict = replace(verdict, headline=f"Stalled. {verdict.headline}")
    if ends and film.fault:
        headline = f"{film.name} failed. {verdict.headline}"
        verdict = replace(verdict, headline=headline, tone="refused")
    return verdict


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
        self._film, self._optimum, self._zoom, self._details = film, optimum, zoom, details
        self._figure = figure_for(film.problem)
        self._view = None if view is None else OwnView(view)
        self._conditions: list[Condition] = []
        self._views: list[Drawn | None] = []

    def animation(self) -> Animation:
        """The film so far."""
        film, figure = self._film, self._figure
        finished, frames = film.finished, list(film.frames)
        for index in range(len(self._conditions), len(frames)):
            self._conditions.append(figure.of_frame(film, index, self._optimum, self._zoom))
            self._views.append(self._view.of(frames[index].measure) if self._view else None)
        gaps, scenes = _gap_chart(film, frames), []
        for index, condition in enumerate(figure.in_one_notation(self._conditions)):
            verdict = _verdict(film, index, ends=finished and index == len(frames) - 1)
            chart = gaps.panel(index, in_film=True)
            scenes.append(main_scene(condition, chart, verdict, self._details, self._views[index]))
        return Animation(tuple(scenes), seconds_for(frames, film.step_mass), finished)


def poster_scene(animation: Animation) -> Scene:
    """The start, with nothing that would answer a guess at what comes next."""
    first = animation.scenes[0]
    panels = (without_future(each) if each.key == "gap" else each for each in first.panels)
    return replace(first, panels=tuple(panels))
