"""A film as a reel of scenes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..measures.certificate import Certificate
from ..measures.checks import Array
from ..measures.measure import Measure
from ..measures.methods import METHODS
from ..measures.problem import Problem
from ..measures.solver import search
from . import narration, wording
from .condition import Curves, gradient_scale, mass_panel, mass_scale, pile_bases, upper_panels
from .film import METHOD_NAMES, Film, Frame, seconds_for
from .gauges import GapChart, Run
from .main_figure import gap_box, key_entries, main_scene
from .passage import Manner, arriving, foreshadowed
from .scales import Scale, settled
from .scene import Panel, Reel, Scene
from .window import widened, window_for

_RACERS = dict(zip(METHOD_NAMES, ("ink", "moving", "other", "sky"), strict=True))


def sketch(problem: Problem, start: Measure | None, grid: Array | None) -> Certificate:
    """A design near enough to the optimum to choose axes by. It is never shown."""
    return search(problem.on(grid), None if problem.concave else start, max_rounds=2).certificate


def _run(method: str, frames: Sequence[Frame], role: str) -> Run:
    """The solver's moves are counted on from the method's last step."""
    steps = np.array([frame.number for frame in frames if not frame.by_solver], float)
    moves = np.append(steps, steps[-1] + np.arange(1, len(frames) - len(steps) + 1))
    gaps = np.array([frame.certificate.relative_gap for frame in frames])
    return Run(METHOD_NAMES[method], role, moves, gaps)


def _manner(method: str, frame: Frame) -> Manner:
    if frame.origins is not None:
        return "slide"
    return "merge" if frame.kind == "merge" else "reweigh" if method == "multiplicative" else "jump"


class Projector:
    """Turns the frames of a film into scenes, as they are developed.

    The axes are chosen with an eye on `goal`, a sketch of the optimum, and change only when a frame
    no longer suits them. A reader's own `zoom` is kept throughout.
    """

    def __init__(self, film: Film, goal: Measure, zoom: tuple[float, float] | None = None) -> None:
        self._film, self._goal, self._zoom = film, goal, zoom
        self._window = window_for(film.problem, [goal, film.frames[0].measure])
        self._conditions: list[tuple[Panel, ...]] = []
        self._scales: tuple[Scale | None, Scale | None] = None, None

    def reel(self, rivals: Mapping[str, Film | str] | None = None) -> Reel:
        """The film so far. `rivals` has the other methods' films, or their reasons to refuse."""
        film = self._film
        finished, frames = film.finished, list(film.frames)
        for index in range(len(self._conditions), len(frames)):
            self._conditions.append(self._condition(frames, index))
        run = _run(film.method, frames, _RACERS[film.method] if rivals else "ink")
        others = [
            _run(method, [each for each in rival.frames if not each.by_solver], _RACERS[method])
            for method, rival in (rivals or {}).items()
            if isinstance(rival, Film)
        ]
        runs = sorted([run, *others], key=lambda r: list(_RACERS.values()).index(r.role))
        entries = [key_entries(film.problem, met, runs if rivals else ()) for met in (False, True)]
        own = sum(not frame.by_solver for frame in frames)
        chart = GapChart(run, "step", gap_box(film.problem, len(entries[0])), others, own)
        scenes = []
        for index, frame in enumerate(frames):
            story = narration.story(film, index, ends=finished and index == len(frames) - 1)
            if not index and rivals:
                story += narration.absentees(rivals)
            certificate = frame.certificate
            verdict = wording.verdict(certificate, story, frame.on_grid)
            if film.stay and frame.on_grid is not None:
                verdict = wording.verdict(frame.on_grid, story)
            elif finished and index == len(frames) - 1 and narration.has_stalled(film):
                verdict = replace(verdict, headline=f"Stalled. {verdict.headline}")
            key, gap = entries[certificate.optimal], chart.panel(index, seeks=True)
            scenes.append(main_scene(certificate, self._conditions[index], key, gap, verdict))
        return Reel(tuple(scenes), seconds_for(frames, film.step_mass), finished)

    def _condition(self, frames: Sequence[Frame], index: int) -> tuple[Panel, ...]:
        film, frame = self._film, frames[index]
        certificate = frame.on_grid if film.stay and frame.on_grid else frame.certificate
        window = self._window = widened(self._window, film.problem, frame.measure)
        curves = Curves.of(certificate, window.between(*self._zoom) if self._zoom else window)
        piled, mu = METHODS[film.method].leaves_grid, frame.measure
        tallest = (piled * pile_bases(curves.window, mu.points, mu.masses) + mu.masses).max()
        tallest = max(tallest, min(self._goal.masses.max(), 5 * tallest))
        heights = settled(self._scales[0], gradient_scale(curves))
        self._scales = heights, (masses := mass_scale(tallest, self._scales[1]))
        grid = None if frame.on_grid is None else film.grid
        panels: tuple[Panel, ...] = (
            *upper_panels(curves, heights, certificate.optimal),
            mass_panel(certificate, curves.window, masses, grid, piled=piled),
        )
        if not index:
            return panels
        before, manner = frames[index - 1].measure, _manner(film.method, frame)
        return arriving(panels, before, frame.measure, manner, frame.origins, piled)


def poster_scenes(film: Film, reel: Reel) -> list[Scene]:
    """The start, with arrows for the first step if its mass jumps, above the end."""
    first = reel.scenes[0]
    if not reel.last:
        return [first]
    if _manner(film.method, film.frames[1]) == "jump" and first.verdict:
        masses = foreshadowed(first.panel("masses"), *(each.measure for each in film.frames[:2]))
        panels = tuple(masses if panel.key == "masses" else panel for panel in first.panels)
        story = f"The start. {narration.story(film, 1)}"
        first = replace(first, panels=panels, verdict=replace(first.verdict, story=story))
    return [first, reel.scenes[-1]]
