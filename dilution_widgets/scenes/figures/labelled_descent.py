"""A film on a finite set, as an animation."""

from typing import Any

from ..panels.labelled.figure import Heights, Panels
from ..panels.labelled.scene import figure_for, labelled_scene
from ..primitives.scene import Panel, Scene, Verdict
from .descent import FilmScenes, transition_to


class LabelledScenes(FilmScenes):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._figure, self._drawn = figure_for(self._film.problem), list[tuple[Heights, Panels]]()

    def _condition(self, index: int) -> Panels:
        film, frame = self._film, self._film.frames[index]
        heights, tallest = Heights.of(frame.certificate), self._optimum.masses.max(initial=0)
        panels = self._figure.panels(heights, frame.certificate.optimal, tallest)
        self._drawn.append((heights, panels))
        if not index:
            return panels
        move = film.frames[index - 1].measure, frame.measure, transition_to(film, frame)
        return self._figure.reached(panels, self._drawn[index - 1][1], *move)

    def _scene(self, index: int, chart: Panel, verdict: Verdict) -> Scene:
        parts = self._drawn[index][0], self._conditions[index], chart, verdict
        return labelled_scene(self._figure, *parts, self._details, self._views[index])
