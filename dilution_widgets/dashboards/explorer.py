"""Sweep a bound or any parameter of any problem, and see a price as a slope."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.arguments import as_problem
from ..measures.problems.problem import Problem
from ..runs.sweep import Result, is_wide, sweep_values
from ..runs.value_sweep import Family, ValueSweep, bound_family
from ..scenes.figures.value_sweep import question, value_sweep_scene
from ..scenes.primitives.scales import Scale
from .parts import classed, row
from .sweeping import Painter, SweepDashboard, Sweeps, optimum


class Explorer(SweepDashboard):
    """The optimal value, the atoms and the condition, as one number runs over a range.

    For a bound it draws the tangent whose slope is the price. `.problem` and `.measure` are those
    at the cursor.

    Parameters
    ----------
    problem : DilutionProblem, MeasureProblem or callable
        A problem, or a function that makes one from a number.
    parameter : str
        For a problem, the name of the constraint whose bound is swept, or "mass". For a function,
        what to call its number.
    low, high : float
        The range.
    grid : array, optional
        The only points at which atoms may stand.
    prompts : list of str, optional
        Things to do, in plain text. They are shown one at a time, just above the figure.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> mean = dw.AtMost(dw.Integral(lambda x: x), 1, "mean")
    >>> markov = dw.MeasureProblem(dw.Integral(lambda x: x >= 4), (0, 10), constraints=[mean])
    >>> board = Explorer(markov, "mean", 0.5, 6)
    >>> board.measure.masses.round(6)
    array([0.75, 0.25])
    >>> board.close()
    """

    def __init__(
        self,
        problem: Problem | Callable[[float], Problem],
        parameter: str,
        low: float,
        high: float,
        *,
        grid: ArrayLike | None = None,
        prompts: Iterable[str] | None = None,
    ) -> None:
        name = checks.instance("parameter", parameter, str, "a name")
        family = Family(problem) if callable(problem) else bound_family(as_problem(problem), name)
        self._family, self._name = family, " ".join(name.split()) or "parameter"
        values, along = self._range(low, high)
        cursor = self._opening(along)
        first = _first_problem(family, [cursor, *values]) if callable(problem) else problem
        self._grid = None if grid is None else first.as_grid(grid)
        super().__init__(first, prompts)
        self._box = widgets.FloatText(cursor, description="at", step=None, tooltip=self._name)
        self._box.layout.width = "9.3em"
        self._watch(self._redraw, self._box)
        top = row(*self._sweep_controls(along.low, along.high))
        self._introduce(question(first, self._name, family))
        self._lay_out(
            [self._intro, top, row(self._scrubber, classed(self._box, "dw-short"))], [], {}
        )
        self._open(self._restart)

    def _range(self, low: float, high: float) -> tuple[Array, Scale]:
        """A bound's axis is linear, so that its tangent is straight."""
        low, high = checks.number("low", low), checks.number("high", high)
        is_log = self._family.price is None and is_wide(low, high)
        values = sweep_values(low, high, is_log, self._family.is_whole)
        return values, Scale(low, high, "log" if is_log else "linear")

    def _opening(self, along: Scale) -> float:
        """The problem's own bound, or else a round number near the middle."""
        if (stated := self._family.stated) is not None and along.holds(stated):
            return stated
        middle = along.rounded(along.value(0.5), 20)
        return round(middle) if self._family.is_whole else middle

    def _new_sweeps(self, low: float, high: float) -> Sweeps:
        (values, along), family, grid = self._range(low, high), self._family, self._grid
        if not along.holds(self._cursor()):
            self._put_cursor(self._opening(along))
        # The stated bound may be the only feasible one, as a supply is in transport.
        values = np.union1d(values, self._opening(along))
        self._sweep = ValueSweep(lambda value: optimum(family(value), grid), values, family)
        return Sweeps(along, [self._sweep])

    def _cursor(self) -> float:
        return self._box.value

    def _put_cursor(self, value: float) -> None:
        with self._callbacks_off():
            self._box.value = round(value) if self._family.is_whole else value

    def _at_cursor(self) -> tuple[Callable[[], Problem], Array | None]:
        return partial(self._family, self._cursor()), self._grid

    def _painter(self) -> Painter:
        return partial(value_sweep_scene, self._sweep, self._problem, self._name)

    def _stops(self) -> dict[float, Result]:
        return {value: self._sweep.results[value] for value in self._sweep.values.tolist()}


def _first_problem(family: Family, values: list[float]) -> Problem:
    """A family may refuse some values, but not all."""
    errors = []
    for value in values:
        try:
            return family(float(value))
        except ValueError as error:
            errors.append(error)
    raise ValueError(f"The family gives no problem in this range. At {values[0]:g}: {errors[0]}")
