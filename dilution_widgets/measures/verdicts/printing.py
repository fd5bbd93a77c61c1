"""How many digits a printed measure needs, to be as good as the real one when it is typed back."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

import numpy as np

from ..domains.grid import Grid
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.tolerances import TOLERANCE
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..theory.measure import Measure
from .examination import examine

_FEWEST_DIGITS = 5
_MOST_DIGITS = 15  # past these a decimal no longer survives the trip through a float


def as_printed(
    problem: Problem,
    measure: Measure,
    scale: float = 1.0,
    is_as_good: Callable[[Measure], bool] = lambda typed: True,
) -> Measure:
    """The measure with as few digits as keep it feasible, as valuable, and optimal if it was.

    Print its numbers with `tables.exact`. The points come back multiplied by `scale`, which is a
    change of units. `is_as_good` is any further test that the typed measure must pass.

    >>> import dilution_widgets as dw
    >>> as_printed(dw.DilutionProblem(dw.Fixed(5), n=24), Measure([1 / 24], [24])).points.tolist()
    [0.04166666]
    """
    real = Measure.unchecked(scale * measure.points, measure.masses)
    if not len(measure.points):
        return measure
    fewest = max(_FEWEST_DIGITS, len(str(len(problem.original.domain))))  # a position's, in full
    if breaches(problem, measure):  # there is nothing to keep
        return _rounded(real, fewest, ROUND_HALF_EVEN, -np.inf, np.inf)
    if not (optimal := examine(problem, measure).optimal):  # it may be, among its own points
        problem = problem.within(Grid(measure.points))
        optimal = examine(problem, measure).optimal
    unit = problem.units(measure)
    value, size = problem.f.value(measure), problem.size(problem.f, measure)
    # A large constant in g inflates the size, and only a certificate guards against that.
    floor = value - TOLERANCE * (size if optimal else min(size, abs(value) or size))
    low, high = (scale * end for end in problem.ends)
    if scale != 1:  # the product's own rounding must not turn 20 µl into 19.999
        real = Measure.unchecked(_to_digits(real.points, _MOST_DIGITS), real.masses)
        low, high = _to_digits(np.array([low, high]), _MOST_DIGITS)

    def typed(shown: Measure) -> Measure:
        return Measure.unchecked((shown.points / scale).clip(*problem.ends), shown.masses)

    def serves(trial: Measure) -> bool:
        if problem.trial_value(trial) < floor or breaches(problem, trial) or not is_as_good(trial):
            return False
        return not optimal or examine(problem, trial).optimal

    def strain(shown: Measure) -> float:
        """How far it leans on the tolerance for feasibility. Rounding error does not count."""
        return round(float(np.abs(problem.overshoot(typed(shown)) / unit).sum()), 12)

    for digits in range(fewest, _MOST_DIGITS + 1):
        ways = (ROUND_HALF_EVEN, ROUND_FLOOR, ROUND_CEILING)
        trials = dict.fromkeys(_rounded(real, digits, way, low, high) for way in ways)
        inside = [each for each in trials if low <= each.points[0] and each.points[-1] <= high]
        with suppress(FunctionalError):  # a function may be defined only on a grid
            for shown in sorted(inside, key=strain):
                if serves(typed(shown)):
                    return shown
    return real


def _rounded(measure: Measure, digits: int, way: str, low: float, high: float) -> Measure:
    """Round the points in the given way, or inward at `low` and `high`, and keep the total mass."""
    points = _to_digits(measure.points, digits, way)
    points = np.where(points < low, _to_digits(measure.points, digits, ROUND_CEILING), points)
    points = np.where(points > high, _to_digits(measure.points, digits, ROUND_FLOOR), points)
    # The masses share their last decimal place, so that they can add up. Traces keep two digits.
    places = digits - 1 - int(np.floor(np.log10(measure.masses.max())))
    places = max(places, 0) if measure.total_mass < 10**_MOST_DIGITS else places
    masses = np.array([round(mass, places) for mass in measure.masses.tolist()])
    traces = measure.masses < 10.0 ** (1 - places)
    masses[traces] = _to_digits(measure.masses[traces], 2)
    heaviest = masses.argmax()
    masses[heaviest] = round(float(masses[heaviest] + measure.total_mass - masses.sum()), places)
    return Measure.unchecked(points, masses)


def _to_digits(values: Array, digits: int, way: str = ROUND_HALF_EVEN) -> Array:
    context = Context(prec=digits, rounding=way)
    return np.array([float(context.plus(Decimal(repr(x)))) for x in values.tolist()])
