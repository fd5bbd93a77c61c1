"""Watch a descent reach the tangent line."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import ipywidgets as widgets
from numpy.typing import ArrayLike

from ..course.examples import (
    DOSE_STARTS,
    GRIDS,
    OPENING_START,
    STARTS,
    carried_over,
    example,
    on_grid,
    starting_design,
)
from ..course.recipes import GIVEN
from ..dilution.problem import DilutionProblem
from ..measures import checks
from ..measures.measure import Measure
from ..measures.problem import Problem, as_problem, breaches, require_feasible
from ..measures.start import nearest_feasible
from ..plots.files import STILL_FORMATS, frames, gif
from ..scenes import wording
from ..scenes.descent import Projector, poster_scenes, sketch
from ..scenes.film import METHOD_NAMES, UNAIDED, Film
from ..scenes.scene import Reel, Scene
from .base import Dashboard
from .jobs import Work
from .parts import Dial, geometric_stops, menu, row, set_options
from .problem_controls import ProblemControls, within_domain
from .stage.sources import page

_REST = 0.3
"""The steps are worked out after this many seconds, unless a slider has moved on by then."""
_FIRST_REPORT = 1.5
"""A film that is not ready by then is sent as far as it goes, and again at growing intervals."""


@dataclass(eq=False)
class _Production:
    """The films for one setting of the controls, each made when it is first wanted."""

    problem: Problem
    method: str
    make: Callable[[str], Film]
    film: Film | None = None
    goal: Measure | None = None
    rivals: dict[str, Film | str] = field(default_factory=dict)


class DescentDashboard(Dashboard):
    """A descent as a film, for any problem. `.problem` and `.measure` are what is on show.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem, optional
        By default the example "Mixture", from a start whose fault is plain to see.
    start : Measure, optional
        A feasible design. By default it is the start of `descend`.
    grid : array, optional
        Where the steps may put mass. Once they are done, the solver goes on off the grid.
    step_mass : float, optional
        The most mass that a steepest step moves. By default 15% of it.
    method : {"steepest", "frank_wolfe", "multiplicative", "particles"}
        The way downhill, as in `descend`. The solver does not finish for the last two.

    Examples
    --------
    >>> board = DescentDashboard(method="frank_wolfe")
    >>> board
    DescentDashboard: Not optimal. Run this cell in Jupyter to use it.
    >>> board.close()
    """

    _formats = (*STILL_FORMATS, ".gif", ".html")
    _stem = "descent"
    _plays_at_once = False

    def __init__(
        self,
        problem: Problem | None = None,
        start: Measure | None = None,
        grid: ArrayLike | None = None,
        step_mass: float | None = None,
        method: str = "steepest",
    ) -> None:
        self._is_opening = problem is None
        problem = example("Mixture") if problem is None else as_problem(problem)
        checks.choice("method", method, METHOD_NAMES)
        self._given_start = None if start is None else require_feasible(problem, "start", start)
        self._given_grid = None if grid is None else problem.as_grid(grid)
        share = (
            0.15 if step_mass is None else checks.positive("step_mass", step_mass) / problem.mass
        )
        self._production: _Production | None = None
        self._on_show: _Production | None = None
        super().__init__(problem, transport=True)

        self._controls = ProblemControls(problem, self._changed, self._watch, self._hush)
        methods = [(words, name) for name, words in METHOD_NAMES.items()]
        self._method = menu("Method", methods, "The way downhill", short=True)
        self._method.value = method
        self._race = widgets.Checkbox(
            description="Race all four", indent=False, tooltip="Chart the gap of every method"
        )
        self._starts = menu("Start", STARTS, "The starting design")
        self._start_is_chosen = False
        self._grids = menu("Grid", GRIDS.keys(), "Where the descent may put mass")
        meaning = "The most that one step may move, as a percentage of the total mass"
        self._size = Dial(
            "Step size %", meaning, geometric_stops(1, 100), float(f"{100 * share:.12g}")
        )
        self._watch(self._choose_start, self._starts)
        self._watch(self._rebuild, self._grids, self._size, self._method)
        self._watch(self._redraw, self._race)
        folds = {
            "Start, grid and step size": row(self._starts, self._grids, self._size),
            "Costs and limits": self._controls.fold,
        }
        above = [self._intro, row(self._controls.example, self._method, self._race)]
        self._lay_out(above, [self._controls.panel], folds)
        self._open(lambda: self._changed("example"))

    @property
    def measure(self) -> Measure | None:
        """The design on show, or None if the problem has none. In mid-move, the one just left."""
        with self._turn:
            if self._refusal or self._closed or not (self._on_show and self._on_show.film):
                return self._measure
            return self._on_show.film.frames[self._stage.index].measure

    def _poster(self) -> list[Scene]:
        reel, film = self._stage.shown, self._on_show and self._on_show.film
        if self._refusal or not (film and reel and reel.complete):
            return super()._poster()
        return poster_scenes(film, reel)

    def _contents(self, ending: str) -> bytes:
        if ending in STILL_FORMATS:
            return super()._contents(ending)
        with self._turn:
            self._scene_to_save()
            shown, zoom, racing = self._on_show, self._zoom, self._race.value
        assert shown and shown.film and shown.goal
        reel = Projector(shown.film.finish(), shown.goal, zoom).reel(
            dict(shown.rivals) if racing else {}
        )
        if ending == ".gif":
            return gif(frames(reel))
        return page(reel, wording.question(shown.problem)).encode()

    # From the controls to a film.

    def _changed(self, name: str) -> None:
        self._zoom = None
        if name == "example":
            doses = DOSE_STARTS if isinstance(self._controls.problem(), DilutionProblem) else ()
            with self._hush():
                for control, options, given in (
                    (self._starts, [*STARTS, *doses], self._given_start),
                    (self._grids, [*GRIDS], self._given_grid),
                ):
                    offered = [GIVEN] if self._controls.at_home and given is not None else []
                    set_options(control, [*offered, *options], GIVEN if offered else None)
        self._rebuild()

    def _choose_start(self) -> None:
        self._start_is_chosen = True
        self._rebuild()

    def _start_for(self, method: str) -> str:
        """Until a start is chosen, a method that cannot make atoms begins widely spread."""
        if self._start_is_chosen or self._starts.value == GIVEN:
            return self._starts.value
        opens = self._is_opening and self._controls.from_home and method not in UNAIDED
        return OPENING_START if opens else STARTS[0]

    def _rebuild(self) -> None:
        self._production = None
        problem, only = self._controls.problem(), self._controls.grid
        step_mass = checks.positive("The step size", self._size.value) / 100 * problem.mass
        grid_name, starts = (
            self._grids.value,
            {name: self._start_for(name) for name in METHOD_NAMES},
        )
        given_start, given_grid = self._given_start, self._given_grid
        with self._hush():
            self._starts.value = starts[self._method.value]
            self._grids.disabled = only is not None

        def make(method: str) -> Film:
            problem.require_maximum()
            grid = within_domain(problem, only)
            if grid is None:
                grid = given_grid if grid_name == GIVEN else GRIDS[grid_name](problem)
            if grid is not None and problem.contains(grid).any():
                grid = grid[problem.contains(grid)]
            if starts[method] != GIVEN or given_start is None:
                start = starting_design(problem, starts[method], grid)
            else:
                start = given_start
            if start is not None and grid is not None and only is not None:
                start = on_grid(start, grid)
            if start is not None and breaches(problem, start):
                points = problem.default_grid() if grid is None else grid
                start = nearest_feasible(problem, carried_over(problem, start), points)
            return Film(problem, start, grid, step_mass, method, stay=only is not None)

        self._production = _Production(problem, self._method.value, make)
        self._redraw()

    def _redraw(self) -> None:
        if (production := self._production) is not None:
            self._start(self._work(production, self._race.value, self._zoom), production.problem)

    def _work(self, made: _Production, racing: bool, zoom: tuple[float, float] | None) -> Work:
        if made.film is None or made.goal is None or self._refusal:
            film = made.make(made.method)
            yield None
            goal = sketch(made.problem, film.frames[0].measure, film.grid if film.stay else None)
            yield None
            made.film, made.goal = film, goal.measure
        projector = Projector(made.film, made.goal, zoom)
        others = [name for name in METHOD_NAMES if racing and name != made.method]

        def report(done: bool) -> Callable[[], None]:
            reel = projector.reel(
                {name: made.rivals[name] for name in others if name in made.rivals}
            )
            return partial(self._show_film, made, reel, done)

        began, due = time.monotonic(), _FIRST_REPORT
        if not (made.film.finished and all(map(partial(_has_run, made), others))):
            yield report(done=False)
            yield _REST
        for _ in _developing(made, others):
            if time.monotonic() - began > due:
                yield report(done=False)
                due = 1.5 * (time.monotonic() - began)
            yield None
        yield report(done=True)

    def _show_film(self, made: _Production, reel: Reel, done: bool) -> None:
        assert made.film is not None
        fresh = made is not self._on_show or bool(self._refusal)
        self._on_show, self._problem = made, made.problem
        self._show(
            reel,
            wording.gist(made.film.frames[0].certificate),
            position=0 if fresh else None,
            play=self._plays_at_once,
            working="" if done else "Working out the steps…",
        )
        self._plays_at_once = False
        self._introduce(wording.question(made.problem))


def _has_run(made: _Production, method: str) -> bool:
    rival = made.rivals.get(method)
    return isinstance(rival, str) or (rival is not None and rival.descended)


def _developing(made: _Production, others: list[str]) -> Work:
    """Work out the film, and then the other methods' steps. A method that refuses stays out."""
    while made.film and not made.film.finished:
        made.film.develop()
        yield None
    for method in others:
        while not _has_run(made, method):
            try:
                if isinstance(rival := made.rivals.get(method), Film):
                    rival.develop()
                else:
                    made.rivals[method] = made.make(method)
            except ValueError as error:
                made.rivals[method] = str(error)
            yield None
