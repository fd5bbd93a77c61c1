"""Sweep one parameter of an assay, and watch the optimal design change under each criterion."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from functools import partial

from numpy.typing import ArrayLike

from ..course.examples import example
from ..course.recipes import PARAMETERS, Recipe
from ..dilution.problem import DilutionProblem, as_dilution_problem
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.solver.solution import Solution
from ..runs.dose_sweep import DoseSweep
from ..runs.sweep import Result, is_wide, sweep_values
from ..scenes.figures.dose_sweep import TITLES, dose_scale, findings, sweep_scene
from ..scenes.panels.prior import prior_window
from ..scenes.primitives.scales import Scale
from ..scenes.primitives.scene import Scene
from .parts import menu, row, set_options
from .problem_controls import ProblemControls
from .sweeping import Painter, SweepDashboard, Sweeps, optimum

_USUAL = {"Uniform": "high", "Log-uniform": "high", "Mixture of two": "chance"}
_QUESTION = (
    "How do the best doses change as one number of the problem does? "
    "Each column of dots is an optimal design, and the three panels are the three criteria."
)


def _usual_parameter(recipe: Recipe) -> str:
    return _USUAL.get(recipe.family, recipe.parameters[0])


def _values(name: str, low: float, high: float) -> Array:
    if (low := checks.number("low", low)) < 0:
        raise ValueError(f"low must be 0 or more, not {low:g}.")
    return sweep_values(low, high, is_wide(low, checks.number("high", high)), whole=name == "n")


class DoseExplorer(SweepDashboard):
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
        _values(parameter, low, high)
        doses = None if grid is None else problem.as_grid(grid)
        super().__init__(problem, prompts)
        self._controls = ProblemControls(
            problem, self._changed, self._watch, self._callbacks_off, doses, needs_doses=True
        )
        self._parameter = menu("Vary", [parameter], "The parameter to vary", short=True)
        self._offer(recipe, parameter)
        self._watch(partial(self._changed, "parameter"), self._parameter)
        top = row(self._controls.example, self._parameter, *self._sweep_controls(low, high))
        self._introduce(_QUESTION)
        folds = {"Costs and limits": self._controls.fold}
        self._lay_out([self._intro, top, row(self._scrubber)], [self._controls.panel], folds)
        self._open(self._restart)

    def _offer(self, recipe: Recipe, parameter: str) -> None:
        with self._callbacks_off():
            options = [(PARAMETERS[name].label, name) for name in recipe.parameters]
            set_options(self._parameter, options, parameter)

    def _changed(self, name: str) -> None:
        if self._sweeps and name in ("criterion", self._parameter.value):
            self._redraw()
            return
        if name in ("example", "prior", "parameter"):
            self._sweeps, self._zoom, recipe = None, None, self._controls.recipe
            if name != "parameter":
                self._offer(recipe, _usual_parameter(recipe))
            with self._callbacks_off():
                self._ends[0].value, self._ends[1].value = recipe.sweep_range(self._parameter.value)
        self._restart()

    def _new_sweeps(self, low: float, high: float) -> Sweeps:
        recipe, name, grid = self._controls.recipe, self._parameter.value, self._controls.grid
        values = _values(name, low, high)

        def solved(criterion: str, value: float) -> Solution:
            return optimum(recipe.problem(criterion, **{name: value}), grid)

        self._priors = []
        for value in (recipe.values[name], *values[:: len(values) // 4 or 1], values[-1]):
            with contextlib.suppress(ValueError):
                self._priors.append(recipe.prior(**{name: float(value)}))
        self._by_criterion = {
            each: DoseSweep(partial(solved, each), values, name == "n") for each in TITLES
        }
        self._doses: Scale | None = None
        along = Scale(low, high, "log" if is_wide(low, high) else "linear")
        return Sweeps(along, self._by_criterion.values())

    def _cursor(self) -> float:
        return self._controls.sliders[self._parameter.value].value

    def _put_cursor(self, value: float) -> None:
        name = self._parameter.value
        self._controls.set_quietly(name, round(value) if name == "n" else value)

    def _at_cursor(self) -> tuple[Callable[[], Problem], Array | None]:
        return self._controls.maker(), self._controls.grid

    def _painter(self) -> Painter:
        recipe, name = self._controls.recipe, self._parameter.value
        sweeps, priors = self._by_criterion, self._priors
        last = as_dilution_problem(self._problem).prior

        def paint(cursor: float, at: Result, view: Scale) -> Scene:
            along, prior = view.ticked(PARAMETERS[name].label, 4), last
            with contextlib.suppress(ValueError):  # the scene gives the reason
                prior = recipe.prior(**{name: cursor})
            doses = self._doses = dose_scale(sweeps, self._doses)
            design = at.measure if isinstance(at, Solution) else None
            verdict = findings(sweeps, along.label, cursor, at)
            framed = prior, prior_window(prior, *priors)
            return sweep_scene(
                sweeps, along, doses, recipe.criterion, cursor, design, framed, verdict
            )

        return paint

    def _stops(self) -> dict[float, Result]:
        return self._by_criterion[self._controls.criterion.value].results
