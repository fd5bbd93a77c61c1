"""Watch a descent reach the tangent line."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from numbers import Integral
from pathlib import Path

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
from ..measures.inputs import checks
from ..measures.methods.own import OwnMethod
from ..measures.problems.arguments import as_problem, require_feasible
from ..measures.problems.feasibility import breaches
from ..measures.problems.problem import Problem
from ..measures.solver.start import nearest_feasible
from ..measures.theory.measure import Measure
from ..plots.files import STILL_FORMATS, as_path, frames, gif, still
from ..runs.film import METHOD_NAMES, NO_NEW_ATOMS, Film, rough_optimum
from ..runs.own_film import OWN, film_of, name_of
from ..runs.race import Race
from ..scenes.figures.descent import FilmScenes, poster_scene
from ..scenes.figures.race import race_animation
from ..scenes.panels.choice import figure_for
from ..scenes.panels.own_view import ViewFunction
from ..scenes.primitives.scene import Animation, Scene
from ..scenes.text import wording
from ..scenes.text.subject import subject_of
from ..scenes.tour import invitation, make_tour
from .base import FIRST_WAIT, Dashboard, as_switch
from .jobs import Work
from .parts import NumberSlider, classed, geometric_stops, menu, reveal, row, set_options
from .problem_controls import ProblemControls, within_domain
from .recording import BOLD, Recording, Setting, controls_of, recorded, settings_named
from .stage.sources import page

_RACE_QUESTION = (
    "Which method gets nearest to the optimum, in the same number of steps? "
    "Each curve is one method's loss, and each small panel is its design."
)
_FILM_DELAY = 0.3
"""The steps are worked out after this many seconds, unless a slider has moved on by then."""
_FIRST_REPORT = 1.5
"""A film that is not ready by then is sent as far as it goes, and again at growing intervals."""


@dataclass(eq=False)
class _LazyDescent:
    """The film or the race for one setting of the controls. It is made when it is first wanted."""

    problem: Problem
    make: Callable[[], Film | Race]
    details: bool
    view: ViewFunction | None
    descent: Film | Race | None = None
    optimum: Measure | None = None

    def prepare(self) -> Work:
        descent = self.make()
        yield None
        grid = descent.grid if descent.stay else None
        rough = rough_optimum(self.problem, descent.frames[0].measure, grid)
        yield None
        self.descent, self.optimum = descent, rough.measure

    def animator(self, zoom: tuple[float, float] | None) -> Callable[[], Animation]:
        """A function that gives the animation as far as it has been worked out."""
        assert self.descent and self.optimum
        if isinstance(self.descent, Race):
            return partial(race_animation, self.descent, self.optimum, zoom)
        return FilmScenes(self.descent, self.optimum, zoom, self.details, self.view).animation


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
    method : {"steepest", "frank_wolfe", "multiplicative", "particles"} or callable
        The way downhill, as in `descend`. The solver finishes for any of the four, unless it has
        stalled. A method of your own is shown just as it is, and joins the race as a fifth.
    tour : bool
        Begin with a guided tour, which adds one thing at a time and ends on the whole dashboard.
    prompts : list of str, optional
        Things to do, in plain text. They are shown one at a time, just above the figure.
    details : bool, optional
        If False, the magnified panel, the prices and the gap's chart wait behind the switch
        Details. By default they are on show, unless there is a tour.
    view : callable, optional
        Draws the problem's own picture beside g. It takes the measure on show, and returns a dict
        such as `{"readings": (x, y), "fit": (t, curve), "total mass": measure.total_mass}`.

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
        method: str | OwnMethod = "steepest",
        *,
        tour: bool = False,
        prompts: Iterable[str] | None = None,
        details: bool | None = None,
        view: ViewFunction | None = None,
    ) -> None:
        tour = as_switch("tour", tour)
        details = not tour if details is None else details
        self._make_twin = partial(
            DescentDashboard, problem, start, grid, step_mass, method, details=details, view=view
        )
        """Makes another dashboard as this one began, but with no tour and no prompts."""
        self._is_opening = problem is None
        problem = example("Mixture") if problem is None else as_problem(problem)
        self._own_method = method if callable(method) else None
        names = METHOD_NAMES | ({OWN: name_of(method)} if callable(method) else {})
        chosen = OWN if callable(method) else checks.choice("method", method, METHOD_NAMES)
        if tour and chosen == OWN:
            raise ValueError("A tour explains one of the four methods. For your own, leave it out.")
        if tour and problem.X.is_finite:
            raise ValueError(
                "A tour is for a problem on an interval. On a FiniteSet, leave it out."
            )
        self._given_start = None if start is None else require_feasible(problem, "start", start)
        self._given_grid = None if grid is None else problem.as_grid(grid)
        share = 0.15
        if step_mass is not None:
            share = checks.positive("step_mass", step_mass) / problem.typical_mass
        self._wanted: _LazyDescent | None = None
        self._on_show: _LazyDescent | None = None
        self._invitation: Scene | None = None
        super().__init__(problem, prompts, transport=True, details=details, view=view)

        self._controls = ProblemControls(problem, self._changed, self._watch, self._callbacks_off)
        methods = [(words, name) for name, words in names.items()]
        self._method = menu("Method", methods, "The way downhill", short=True)
        self._method.value = chosen
        self._race = widgets.Checkbox(
            description=f"Race all {'five' if chosen == OWN else 'four'}",
            indent=False,
            tooltip="Give every method the same number of steps, and chart their losses",
        )
        self._starts = menu("Start", STARTS, "The starting design")
        self._start_is_chosen = False
        self._grids = menu("Grid", GRIDS.keys(), "Where the descent may put atoms")
        meaning = "The most that one step may move, as a percentage of the total"
        self._size = NumberSlider(
            "Step size %", meaning, geometric_stops(1, 100), float(f"{100 * share:.12g}")
        )
        self._watch(self._choose_start, self._starts)
        self._watch(self._rebuild, self._grids, self._size, self._method, self._race)
        folds = {
            "Start, grid and step size": row(self._starts, self._grids, self._size),
            "Costs and limits": self._controls.fold,
        }
        above = [self._intro, row(self._controls.example, self._method, self._race)]
        self._printed = classed(widgets.HTML(), "dw-printed", "mathjax_ignore", "tex2jax_ignore")
        reveal(self._printed, False)
        self._lay_out(above, [self._printed, self._controls.panel], folds)
        self._open(lambda: self._changed("example"), None if tour else FIRST_WAIT)
        if (
            tour
            and not self._refusal
            and self._on_show
            and isinstance(film := self._on_show.descent, Film)
        ):
            self._invitation = invitation(guided := make_tour(film))
            self._stage.begin_tour(guided)

    @property
    def measure(self) -> Measure | None:
        """The design on show, or None if the problem has none. In mid-move, the one just left."""
        with self._lock:
            descent = self._on_show.descent if self._on_show else None
            if self._refusal or self._closed or descent is None:
                return self._measure
            return descent.measure_in(self._stage.index)

    def save(self, path: str | os.PathLike[str], *, step: int | None = None) -> Path:
        """Write the figure, or the whole film, to a file, in place of any of that name.

        Parameters
        ----------
        path : str or path
            Its ending chooses the format: .png, .svg or .pdf for a figure, and for the film .gif,
            or .html for a page that needs nothing else.
        step : int, optional
            The scene to save: the one that so many presses of Step lead to from the start, which
            is 0. A negative one counts from the end. By default it is the scene on show.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        if step is None:
            return super().save(path)
        if isinstance(step, bool) or not isinstance(step, Integral):
            raise TypeError(f"step must be a whole number, such as 0 or -1, not {step!r}.")
        path = as_path(path, self._formats)
        if (ending := path.suffix.lower()) not in STILL_FORMATS:
            raise ValueError(f"A {ending} file holds every step. Leave step out, or save a .svg.")
        film = self._whole_animation()
        if not -film.last - 1 <= step <= film.last:
            raise ValueError(f"step is {step}, but this film has the steps 0 to {film.last}.")
        path.write_bytes(still(self._as_switched(film.scenes[step]), ending))
        return path

    def __repr__(self) -> str:
        if self._stage.touring and not self._refusal:
            return f"{type(self).__name__}: A tour. Run this cell in Jupyter to take it."
        return super().__repr__()

    @property
    def _question(self) -> str:
        """The sentence above the figure: here, in a saved page, and on the site."""
        is_race = self._on_show is not None and isinstance(self._on_show.descent, Race)
        return _RACE_QUESTION if is_race else figure_for(self._problem).question()

    def _poster(self) -> list[Scene]:
        if self._stage.touring and self._invitation:
            return [self._invitation]
        assert self._stage.shown is not None
        return [poster_scene(self._stage.shown)]

    def _contents(self, ending: str) -> bytes:
        if ending in STILL_FORMATS:
            return super()._contents(ending)
        animation = self._whole_animation()
        if ending == ".gif":
            scenes = tuple(map(self._as_switched, animation.scenes))
            return gif(frames(replace(animation, scenes=scenes)))
        return page(animation, self._question).encode()

    def _further_settings(self, prose: str) -> list[Setting]:
        """Those that get a film on the site: the ones named in a prompt, or in bold in `prose`."""
        text = "; ".join([*self._stage.prompts, *BOLD.findall(prose)])
        return [] if self._stage.tour else settings_named(self, text)

    def _record(self, prose: str) -> Recording:
        settings = self._further_settings(prose)
        label = ", ".join(dict.fromkeys(each.replaces for each in settings))
        films = [recorded(label, self._finished(), question=self._question)]
        for setting in settings:
            twin = self._make_twin()  # later cells may read this dashboard itself
            controls_of(twin)[setting.control].value = setting.value
            # A refusal is recorded too, as it may be the very point of the prompt.
            films.append(recorded(setting.label, twin._finished(), question=twin._question))
            twin.close()
        return {"kind": "film", "films": films}

    def _whole_animation(self) -> Animation:
        with self._lock:
            self._scene_to_save()
            shown, zoom = self._on_show, self._zoom
        assert shown and shown.descent
        while not shown.descent.finished:
            shown.descent.advance()
        return shown.animator(zoom)()

    # From the controls to a film.

    def _changed(self, name: str) -> None:
        self._zoom = None
        if name == "example":
            problem = self._controls.problem()
            doses = DOSE_STARTS if subject_of(problem).assay else ()
            grids = list(GRIDS)[:1] if problem.X.is_finite else list(GRIDS)
            with self._callbacks_off():
                for control, options, given in (
                    (self._starts, [*STARTS, *doses], self._given_start),
                    (self._grids, grids, self._given_grid),
                ):
                    offered = [GIVEN] if self._controls.shows_given and given is not None else []
                    set_options(control, [*offered, *options], GIVEN if offered else None)
        self._rebuild()

    def _choose_start(self) -> None:
        self._start_is_chosen = True
        self._rebuild()

    def _start_name(self) -> str:
        """Until a start is chosen, a method that cannot make atoms begins widely spread."""
        if self._start_is_chosen or self._starts.value == GIVEN:
            return self._starts.value
        spreads = self._race.value or self._method.value in NO_NEW_ATOMS
        return (
            OPENING_START
            if self._is_opening and self._controls.began_as_given and not spreads
            else STARTS[0]
        )

    def _stopped(self) -> None:
        if self._wanted is not None and self._wanted.descent is not None:
            self._wanted.descent.abandon()

    def _rebuild(self) -> None:
        self._stop()
        self._wanted = None
        problem, only = self._controls.problem(), self._controls.grid
        step_mass = checks.positive("The step size", self._size.value) / 100 * problem.typical_mass
        grid_name, start_name = self._grids.value, self._start_name()
        method, racing = self._method.value, self._race.value
        own, stay = self._own_method, only is not None
        given_start, given_grid = self._given_start, self._given_grid
        with self._callbacks_off():
            self._starts.value = start_name
            self._grids.disabled = only is not None or problem.X.is_finite

        def make() -> Film | Race:
            problem.require_maximum()
            grid = within_domain(problem, only)
            if grid is None:
                grid = given_grid if grid_name == GIVEN else GRIDS[grid_name](problem)
            if grid is not None and problem.contains(grid).any():
                grid = grid[problem.contains(grid)]
            if start_name != GIVEN or given_start is None:
                start = starting_design(problem, start_name, grid)
            else:
                start = given_start
            if start is not None and grid is not None and only is not None:
                start = on_grid(start, grid)
            if start is not None and breaches(problem, start):
                points = problem.default_grid() if grid is None else grid
                start = nearest_feasible(problem, carried_over(problem, start), points)
            if racing:
                return Race(problem, start, grid, step_mass, method, stay, own)
            way = own if own is not None and method == OWN else method
            return film_of(problem, start, grid, step_mass, way, stay)

        view = self._view_for(problem, self._controls.began_as_given)
        self._wanted = _LazyDescent(problem, make, self._details, view)
        self._redraw()

    def _redraw(self) -> None:
        if (wanted := self._wanted) is not None:
            self._start(self._work(wanted, self._zoom), wanted.problem)

    def _work(self, show: _LazyDescent, zoom: tuple[float, float] | None) -> Work:
        if show.descent is None or self._refusal:
            yield from show.prepare()
        descent, animation = show.descent, show.animator(zoom)
        assert descent is not None
        began, due = time.monotonic(), _FIRST_REPORT
        if not descent.finished:
            yield partial(self._present, show, animation())
            yield _FILM_DELAY
        while not descent.finished:
            descent.advance()
            if time.monotonic() - began > due:
                yield partial(self._present, show, animation())
                due = 1.5 * (time.monotonic() - began)
            yield None
        yield partial(self._present, show, animation())

    def _present(self, show: _LazyDescent, animation: Animation) -> None:
        assert show.descent is not None
        fresh = show is not self._on_show or bool(self._refusal)
        self._on_show, self._problem = show, show.problem
        summary = wording.summary(show.descent.frames[0].certificate)
        if isinstance(show.descent, Film) and show.descent.fault:
            summary += f". {show.descent.name} failed"
        self._show(
            animation,
            summary,
            position=0 if fresh else None,
            play=self._plays_at_once,
            working="" if animation.complete else "Working out the steps…",
        )
        self._plays_at_once = False
        self._introduce(self._question)
        printed = show.descent.printed
        self._printed.value = f'Your method printed:<pre tabindex="0">{escape(printed)}</pre>'
        reveal(self._printed, bool(printed))
