"""Sweep one parameter, and watch the optimal design change."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from ..course.examples import example
from ..course.recipes import PARAMETERS, Recipe
from ..dilution.priors import Prior
from ..dilution.problem import DilutionProblem, as_dilution_problem
from ..dilution.sweeps import Sweep, is_wide, sweep_values
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.solver.solution import Solution, search
from ..scenes.figures.sweep import TITLES, dose_scale, findings, sweep_scene
from ..scenes.panels.prior import prior_window
from ..scenes.primitives.scales import Scale
from ..scenes.primitives.scene import Animation, Scene
from ..scenes.text import wording
from .base import Dashboard
from .jobs import Work
from .parts import classed, menu, row, set_options
from .problem_controls import ProblemControls, within_domain
from .recording import Recording, recorded_sweep
from .stage import Request

_POINTS = 25
_SWEEP_DELAY, _REDRAW = 0.15, 0.4
"""The seconds before a sweep goes on, as a slider may move again, and between its pictures."""
_USUAL = {"Uniform": "high", "Log-uniform": "high", "Mixture of two": "chance"}
_QUESTION = (
    "How do the best doses change as one number of the problem does? "
    "Each column of dots is an optimal design, and the three panels are the three criteria."
)


def _usual_parameter(recipe: Recipe) -> str:
    return _USUAL.get(recipe.family, recipe.parameters[0])


@dataclass(eq=False)
class _Sweeps:
    """The three sweeps of one parameter, which take turns."""

    name: str
    along: Scale
    sweeps: dict[str, Sweep]
    priors: list[Prior]
    doses: Scale | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self._pieces = zip_longest(*(sweep.run() for sweep in self.sweeps.values()))

    @property
    def finished(self) -> bool:
        return all(sweep.finished for sweep in self.sweeps.values())

    def advance(self) -> None:
        with self._lock:
            next(self._pieces, None)

    def scene(
        self,
        criterion: str,
        cursor: float,
        at: Solution | str,
        prior: Prior,
        zoom: tuple[float, float] | None = None,
    ) -> Scene:
        """`at` is the optimum at the cursor, or the reason why there is none."""
        along = self.along.padded(0.03)
        along = (along.between(*zoom) if zoom else along).ticked(PARAMETERS[self.name].label, 4)
        self.doses = dose_scale(self.sweeps, self.doses)
        design = None if isinstance(at, str) else at.measure
        verdict = findings(self.sweeps, along.label, cursor, at)
        framed = prior, prior_window(prior, *self.priors)
        return sweep_scene(
            self.sweeps, along, self.doses, criterion, cursor, design, framed, verdict
        )


class DoseExplorer(Dashboard):
    """The optimal doses for each criterion, as one parameter runs over a range.

    `.problem` and `.measure` are those at the cursor.

    Parameters
    ----------
    problem : DilutionProblem, optional
        By default the example "Uniform 120".
    parameter : str, optional
        An argument of the prior or of the problem, such as "high", "shape" or "n". For a mixture
        of two it is "first", "second" or "chance".
    low, high : float, optional
        The range. By default, one in which something is likely to happen.
    grid : array, optional
        The only doses that a design may use.
    prompts : list of str, optional
        Things to do, in plain text. They are shown one at a time, just above the figure.

    Examples
    --------
    >>> board = DoseExplorer(example("Many cells"), "concentration", 20, 200)
    >>> board.measure.points.round(4)
    array([0.0159])
    >>> board.close()
    """

    _stem = "sweep"

    def __init__(
        self,
        problem: DilutionProblem | None = None,
        parameter: str | None = None,
        low: float | None = None,
        high: float | None = None,
        *,
        grid: ArrayLike | None = None,
        prompts: Iterable[str] | None = None,
    ) -> None:
        problem = example("Uniform 120") if problem is None else as_dilution_problem(problem)
        recipe = Recipe.of(problem)
        parameter = _usual_parameter(recipe) if parameter is None else parameter
        usual = recipe.sweep_range(checks.choice("parameter", parameter, recipe.parameters))
        low, high = usual[0] if low is None else low, usual[1] if high is None else high
        sweep_values(low, high, _POINTS)
        doses = None if grid is None else problem.as_grid(grid)
        super().__init__(problem, prompts)
        self._survey: _Sweeps | None = None
        self._sweeping = False

        self._run = classed(
            self._button("Sweep", "Start the sweep, stop it, or go on", self._press), "dw-play"
        )
        self._progress = widgets.FloatProgress(max=1, tooltip="How much of the sweep is done")
        self._controls = ProblemControls(
            problem, self._changed, self._watch, self._callbacks_off, doses, needs_doses=True
        )
        self._parameter = menu("Vary", [parameter], "The parameter to vary", short=True)
        self._ends = [
            widgets.FloatText(value, description=label, step=None, layout={"width": "9.3em"})
            for label, value in (("from", low), ("to", high))
        ]
        self._scrubber = widgets.IntSlider(max=100, readout=False, description="Cursor")
        self._offer(recipe, parameter)
        self._watch(partial(self._changed, "parameter"), self._parameter)
        self._watch(self._restart, *self._ends)
        self._watch(self._scrub, self._scrubber)
        top = row(
            self._controls.example,
            self._parameter,
            *(classed(end, "dw-short") for end in self._ends),
            self._run,
            classed(self._progress, "dw-stretch"),
        )
        cursor = row(classed(self._scrubber, "dw-stretch", "dw-short"))
        self._introduce(_QUESTION)
        folds = {"Costs and limits": self._controls.fold}
        self._lay_out([self._intro, top, cursor], [self._controls.panel], folds)
        self._open(self._restart)

    def _offer(self, recipe: Recipe, parameter: str) -> None:
        with self._callbacks_off():
            options = [(PARAMETERS[name].label, name) for name in recipe.parameters]
            set_options(self._parameter, options, parameter)

    def _changed(self, name: str) -> None:
        if self._survey and name in ("criterion", self._parameter.value):
            self._redraw()
            return
        if name in ("example", "prior", "parameter"):
            self._survey, self._zoom, recipe = None, None, self._controls.recipe
            if name != "parameter":
                self._offer(recipe, _usual_parameter(recipe))
            with self._callbacks_off():
                self._ends[0].value, self._ends[1].value = recipe.sweep_range(self._parameter.value)
        self._restart()

    def _restart(self) -> None:
        self._survey, self._zoom, self._progress.value = None, None, 0
        recipe, name, grid = self._controls.recipe, self._parameter.value, self._controls.grid
        low, high = (end.value for end in self._ends)
        values = sweep_values(low, high, _POINTS, whole=name == "n")

        def solved(criterion: str, value: float) -> Solution:
            return _optimum(recipe.problem(criterion, **{name: value}), grid)

        priors = []
        for value in (recipe.values[name], *values[:: len(values) // 4 or 1], values[-1]):
            with contextlib.suppress(ValueError):
                priors.append(recipe.prior(**{name: float(value)}))
        sweeps = {each: Sweep(partial(solved, each), values, name == "n") for each in TITLES}
        along = Scale(low, high, "log" if is_wide(low, high) else "linear")
        self._survey = _Sweeps(name, along, sweeps, priors or [recipe.base.prior])
        self._sweeping = True
        self._redraw()

    def _press(self) -> None:
        if self._survey is None or self._survey.finished:
            self._restart()
        else:
            self._sweeping = not self._sweeping
            self._redraw()

    def _stopped(self) -> None:
        self._sweeping = False
        self._label()

    def _label(self) -> None:
        idle = self._survey is None or self._survey.finished
        self._run.description = "Sweep" if idle else "Stop" if self._sweeping else "Go on"

    def _record(self, prose: str) -> Recording:
        survey, criterion = self._survey, self._controls.criterion.value
        assert survey is not None
        cursor, sweep = self._controls.sliders[survey.name].value, survey.sweeps[criterion]
        scenes = {cursor: self._scene()}
        for value, at in (sweep.refusals | sweep.solutions).items():
            with contextlib.suppress(ValueError):  # of the prior, and the scene gives the reason
                prior = self._controls.recipe.prior(**{survey.name: value})
                scenes.setdefault(value, survey.scene(criterion, value, at, prior))
        return recorded_sweep(scenes, cursor)

    # The cursor.

    def _put_cursor(self, value: float) -> None:
        name = self._parameter.value
        self._controls.set_quietly(name, round(value) if name == "n" else value)

    def _scrub(self) -> None:
        if self._survey:
            value = self._survey.along.value(self._scrubber.value / self._scrubber.max)
            self._put_cursor(float(f"{value:.{self._survey.along.digits}g}"))
            self._redraw(follow=False)

    def _respond(self, request: Request) -> None:
        if self._survey and request.get("x") is not None:
            along = self._survey.along
            view = along.between(*self._zoom) if self._zoom else along
            self._put_cursor(float(along.clip(view.rounded(request["x"], 300))))
            self._redraw(follow=request.get("ended", True))

    # Showing it.

    def _redraw(self, follow: bool = True) -> None:
        if (survey := self._survey) is None:
            return
        value, criterion = self._controls.sliders[survey.name].value, self._controls.criterion.value
        grid, sweeping, zoom = self._controls.grid, self._sweeping, self._zoom
        problem, cursor = as_dilution_problem(self._problem), ""
        try:
            problem = as_dilution_problem(self._controls.problem())
        except ValueError as error:
            cursor = str(error)

        def picture(at: Solution | str) -> partial[None]:
            scene = survey.scene(criterion, value, at, problem.prior, zoom)
            return partial(
                self._present, survey, Animation((scene,)), None if cursor else problem, at
            )

        def work() -> Work:
            try:
                at = cursor or _optimum(problem, grid)
            except ValueError as error:
                at = str(error)
            yield picture(at)
            if not sweeping or survey.finished:
                return
            yield _SWEEP_DELAY
            drawn = time.monotonic()
            while not survey.finished:
                survey.advance()
                if survey.finished or time.monotonic() - drawn > _REDRAW:
                    yield picture(at)
                    drawn = time.monotonic()
                yield None
            yield picture(at)

        self._label()
        self._start(work(), problem)
        if follow and np.isfinite(value):
            with self._callbacks_off():
                self._scrubber.value = round(100 * float(survey.along.share(value).clip(0, 1)))

    def _present(
        self,
        survey: _Sweeps,
        animation: Animation,
        problem: DilutionProblem | None,
        at: Solution | str,
    ) -> None:
        if problem is not None:
            self._problem, self._measure = problem, None if isinstance(at, str) else at.measure
        if isinstance(at, str):
            self._show(animation, f"No optimum at the cursor. {at.removesuffix('.')}")
        else:
            self._show(animation, f"{wording.summary(at.certificate)}, at the cursor")
        self._progress.value = np.mean([sweep.progress for sweep in survey.sweeps.values()])
        self._label()


def _optimum(problem: DilutionProblem, grid: Array | None) -> Solution:
    return search(problem.on(within_domain(problem, grid)))
