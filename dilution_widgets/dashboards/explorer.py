"""Sweep one parameter, and watch the optimal design change."""

import contextlib
import time
from functools import partial
from itertools import zip_longest

import ipywidgets as widgets
import numpy as np

from ..course.examples import example
from ..course.recipes import KNOBS, Recipe
from ..dilution.problem import DilutionProblem, as_dilution_problem
from ..dilution.sweeps import Sweep, is_wide, sweep_values, volume_share
from ..measures import checks
from ..measures.solver import Solution, search
from ..plots import wording
from ..plots.style import number, percentage
from ..plots.sweep_figure import TITLES, SweepFigure
from ..plots.window import Window
from .base import Dashboard
from .jobs import Work
from .parts import classed, menu, row, set_options
from .problem_controls import ProblemControls
from .verdict import verdict

_POINTS = 25
_FIRST_SECONDS = 3.0
"""A new dashboard sweeps for this long before it shows, so that a short sweep arrives whole."""
_USUAL = {"Uniform": "high", "Log-uniform": "high", "Mixture of two": "chance"}


def _usual_parameter(recipe: Recipe) -> str:
    return _USUAL.get(recipe.family, recipe.parameters[0])


class DoseExplorer(Dashboard):
    """The optimal doses for each criterion, as `parameter` runs from `low` to `high`.

    `parameter` is an argument of the prior or of the problem, such as "high", "shape" or "n".
    For a mixture it is "first", "second" or "chance". `.problem` and `.measure` are the cursor's.
    """

    _stem = "sweep"

    def __init__(
        self,
        problem: DilutionProblem | None = None,
        parameter: str | None = None,
        low: float | None = None,
        high: float | None = None,
    ) -> None:
        problem = example("Uniform 120") if problem is None else as_dilution_problem(problem)
        recipe = Recipe.of(problem)
        parameter = _usual_parameter(recipe) if parameter is None else parameter
        usual = recipe.sweep_range(checks.choice("parameter", parameter, recipe.parameters))
        low, high = usual[0] if low is None else low, usual[1] if high is None else high
        sweep_values(low, high, _POINTS)
        self._figure = SweepFigure()
        super().__init__(self._figure, problem)
        self._sweeps: dict[str, Sweep] = {}
        self._cursor: Solution | str = ""

        self._run = classed(
            self._button("Sweep", "Start the sweep, stop it, or go on", self._press), "dw-play"
        )
        self._progress = widgets.FloatProgress(max=1, tooltip="How much of the sweep is done")
        self._controls = ProblemControls(problem, self._changed, self._watch, self._hush)
        self._parameter = menu("Vary", [parameter], "The parameter to vary", short=True)
        self._ends = [
            widgets.FloatText(value, description=label, step=None, layout={"width": "130px"})
            for label, value in (("from", low), ("to", high))
        ]
        self._scrubber = widgets.IntSlider(max=100, readout=False, description="Cursor")
        self._offer(recipe, parameter)
        self._watch(partial(self._changed, "parameter"), self._parameter)
        self._watch(self._restart, *self._ends)
        self._watch(self._scrub, self._scrubber)
        top = row(
            self._parameter,
            *(classed(end, "dw-short") for end in self._ends),
            self._run,
            classed(self._progress, "dw-stretch"),
            self._controls.example,
        )
        cursor = row(classed(self._scrubber, "dw-stretch", "dw-short"))
        self._lay_out(
            [top, cursor], [self._controls.panel], {"Costs and limits": self._controls.fold}
        )
        self._guard(partial(self._restart, _FIRST_SECONDS))

    def _offer(self, recipe: Recipe, parameter: str) -> None:
        with self._hush():
            options = [(KNOBS[name].label, name) for name in recipe.parameters]
            set_options(self._parameter, options, parameter)

    def _changed(self, name: str) -> None:
        if self._sweeps and name in ("criterion", self._parameter.value):
            self._move_cursor()
            return
        if name in ("example", "prior", "parameter"):
            self._sweeps, recipe = {}, self._controls.recipe
            if name != "parameter":
                self._offer(recipe, _usual_parameter(recipe))
            with self._hush():
                self._ends[0].value, self._ends[1].value = recipe.sweep_range(self._parameter.value)
        self._restart()

    def _restart(self, seconds: float = 0.0) -> None:
        self._stop()
        self._sweeps, self._progress.value = {}, 0
        recipe, name = self._controls.recipe, self._parameter.value
        low, high = (end.value for end in self._ends)
        values = sweep_values(low, high, _POINTS, whole=name == "n")

        def family(criterion: str, value: float) -> DilutionProblem:
            return recipe.problem(criterion, **{name: value})

        priors = [self._controls.recipe.base.prior]
        for value in (recipe.values[name], *values.tolist()):
            with contextlib.suppress(ValueError):
                priors.append(family("log_information", value).prior)
        self._priors = priors[1:] or priors
        along = Window(low, high, log=is_wide(low, high))
        self._figure.frame(KNOBS[name].label, along, self._priors)
        self._sweeps = {each: Sweep(partial(family, each), values, name == "n") for each in TITLES}
        self._pieces = zip_longest(*(sweep.run() for sweep in self._sweeps.values()))
        self._advance(seconds)
        self._move_cursor()
        self._toggle()

    def _advance(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until and next(self._pieces, None):
            pass

    @property
    def _finished(self) -> bool:
        return all(sweep.finished for sweep in self._sweeps.values())

    def _press(self) -> None:
        if self._finished:
            self._restart()
        else:
            self._toggle()

    def _toggle(self) -> None:
        busy = self._busy
        self._stop()
        if self._sweeps and not (busy or self._finished):
            self._run.description = "Stop"
            self._start(self._work())
        if self._sweeps:
            self._draw()

    def _work(self) -> Work:
        yield 0.1  # a slider may be about to move again
        drawn = time.monotonic()
        while not self._finished:
            self._advance(0.02)
            if time.monotonic() - drawn > 0.3:
                self._draw()
                drawn = time.monotonic()
            yield 0
        self._stopped()
        self._draw()

    def _stopped(self) -> None:
        self._run.description = "Sweep" if self._finished else "Go on"

    def _scrub(self) -> None:
        if self._sweeps:
            name, along = self._parameter.value, self._figure.along
            value = float(along.point(self._scrubber.value / self._scrubber.max))
            self._controls.set_quietly(name, round(value) if name == "n" else float(f"{value:.3g}"))
            self._move_cursor(follow=False)

    def _move_cursor(self, follow: bool = True) -> None:
        try:
            self._problem = self._controls.problem()
            self._measure = None
            self._cursor = search(self._problem)
            self._measure = self._cursor.measure
        except ValueError as error:
            self._cursor = str(error)
        if follow and np.isfinite(value := self._controls.dials[self._parameter.value].value):
            with self._hush():
                self._scrubber.value = round(100 * float(self._figure.along.share(value)))
        self._draw()

    def _draw(self) -> None:
        name, criterion = self._parameter.value, self._controls.criterion.value
        value, label = self._controls.dials[name].value, KNOBS[name].label
        prior = as_dilution_problem(self._problem).prior
        self._figure.show(self._sweeps, criterion, value, prior)
        self._progress.value = np.mean([sweep.progress for sweep in self._sweeps.values()])
        if isinstance(cursor := self._cursor, str):
            aside = cursor
        else:
            used = percentage(volume_share(cursor))
            aside = f"{wording.design_words(cursor.certificate)}, using {used} of the volume."
            aside += "" if cursor.converged else f" {cursor.message}"
        waiting = "none in this range" if self._finished else "none so far"

        def listed(values: list[float]) -> str:
            return ", ".join(number(each, 4) for each in values) or waiting

        sweeps = self._sweeps.values()
        table = [
            [label, *TITLES.values()],
            ["Volume threshold", *(listed(sweep.thresholds) for sweep in sweeps)],
            ["Atom splits or merges", *(listed(sweep.splits) for sweep in sweeps)],
        ]
        story = ""
        if refusals := [each for sweep in sweeps for each in sweep.refusals.items()]:
            at, reason = refusals[0]
            story = f"{len(refusals)} points have no optimum to draw. At {number(at)}: {reason}"
        self._show(verdict(f"{label} = {number(value, 4)}", aside, table=table, story=story))
