"""A feasible measure to begin from, or the reason why there is none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .. import checks
from ..checks import Array
from ..feasibility import InfeasibleError, breaches, overshoot, require_feasible, units
from ..measure import Measure, blend
from ..moves import Round
from ..problem import MeasureProblem, Problem
from .repair import nearest_feasible, restored
from .tolerances import LENIENT, LIGHT, STRICT, TOLERANCE

MOST_ROUNDS = 15
"""Of the search for the least breach. It is a small and smooth problem, and takes about three."""
CLOSEST = 1e-3
"""The relative gap at which the least breach is known well enough to report."""
MOST_ATOMS = 100
"""Newton's method takes about a second on this many, so a start with more is thinned."""
FEW_ATOMS = 9
"""Where the objective needs particular atoms, they are added to this many."""


def checked_start(problem: Problem, start: object, grid: Array | None) -> Measure:
    """A user's start: feasible, and on the grid if there is one."""
    measure = require_feasible(problem, "start", start)
    if grid is None:
        return measure
    nearest = _onto(grid, measure.points)
    if (off := np.abs(nearest - measure.points) > LENIENT * np.abs(nearest)).any():
        raise ValueError(f"start has an atom at {measure.points[off][0]:g}, which is not in grid.")
    return Measure.unchecked(nearest, measure.masses)


def _onto(grid: Array, points: Array) -> Array:
    return grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, points)]


def require_finite(problem: Problem, start: Measure) -> None:
    if not np.isfinite(value := problem.f.value(start)):
        raise ValueError(
            f"The objective is infinite ({value}) at the start, so it has no gradient there. "
            "Give a start, or a grid, on which it is finite. If it needs mass on a step too narrow "
            "for the scan to see, give the ends of its steps as landmarks."
        )


def thinned(problem: Problem, measure: Measure) -> Measure:
    """A start with too many atoms, its mass gathered at some of them."""
    if len(measure.points) <= MOST_ATOMS:
        return measure
    x = measure.points

    def gathered(kept: Array) -> Measure:
        return Measure.unchecked(_onto(kept, x), measure.masses)

    fewer = gathered(x[:: len(x) // MOST_ATOMS + 1])
    if problem.trial_value(fewer) == -np.inf:
        fewer = gathered(x[:: len(x) // FEW_ATOMS + 1])
    while problem.trial_value(fewer) == -np.inf:
        # With only a trace of the rest, g is highest at an atom that the objective cannot spare.
        g = problem.f.gradient(x, blend(fewer, measure, LIGHT))
        needed = x[np.where(np.isin(x, fewer.points), -np.inf, g).argmax()]
        if needed in fewer.points:
            return measure
        fewer = gathered(np.union1d(fewer.points, needed))
    repaired = nearest_feasible(problem, fewer, measure.points)
    return repaired if repaired and problem.trial_value(repaired) > -np.inf else measure


@dataclass(frozen=True)
class _Violation:
    """Minus the sum of the squared relative breaches. It is 0 exactly on feasible measures."""

    problem: Problem
    units: Array

    def value(self, measure: Measure) -> float:
        return -float(np.sum((overshoot(self.problem, measure) / self.units) ** 2))

    def gradient(self, x: Array, measure: Measure) -> Array:
        weights = -2 * overshoot(self.problem, measure) / self.units**2
        return weights[weights != 0] @ self.problem.rates(x, measure)[weights != 0]


def feasible_start(
    problem: Problem, grid: Array | None, rounds: Callable[..., Iterator[Round]]
) -> Measure:
    """Repair the problem's first guess, or else let the solver's `rounds` minimise the breaches."""
    guess, points = problem.first_guess(), problem.scan if grid is None else grid
    if grid is not None:
        guess = Measure.unchecked(_onto(grid, guess.points), guess.masses)
        guess = max(guess, problem.spread(grid), key=problem.trial_value)

    def repaired(measure: Measure) -> Measure | None:
        near = restored(problem, measure, points=grid is None)
        if near and problem.trial_value(near) > -np.inf:
            return near
        return nearest_feasible(problem, measure, points) or near

    if found := repaired(guess):
        return found
    violation = _Violation(problem, units(problem, guess))
    relaxed = MeasureProblem(violation, (0, 1), problem.mass)
    scan = problem.scan[problem.contains(problem.scan)]
    checks.store(
        relaxed, domain=(problem.ruler.low, problem.ruler.high), ruler=problem.ruler, scan=scan
    )
    closest, proved = guess, False
    for each in islice(rounds(relaxed, guess, TOLERANCE, grid), MOST_ROUNDS):
        closest = each.certificate.measure
        # The gap bounds what is left to gain, and for convex limits that may prove it hopeless.
        proved = violation.value(closest) + 2 * each.certificate.gap < -(STRICT**2)
        if not breaches(problem, closest) or each.certificate.relative_gap <= CLOSEST:
            break
    if found := restored(problem, closest, points=grid is None):
        return found
    if not (broken := breaches(problem, closest)):
        return closest
    raise InfeasibleError(_refusal(problem, closest, broken, grid, proved))


def _refusal(
    problem: Problem, closest: Measure, broken: tuple[str, ...], grid: Array | None, proved: bool
) -> str:
    over = np.abs(overshoot(problem, closest)) > LENIENT * units(problem, closest)
    names = [problem.argument(problem.limits[index]) for index in np.flatnonzero(over)]
    where, cure = ("", "") if grid is None else (" on this grid", ", or add points to grid")
    words = (
        f"The problem is infeasible{where}: no measure was found that keeps all the constraints. "
        f"At the closest, {'; '.join(broken)}. Relax {' or '.join(reversed(names))}{cure}."
    )
    # A scan can miss a narrow feature of the user's own functions, and a search a far-off measure.
    if getattr(problem, "constraints", ()) or not proved:
        words += (
            " The search may have missed one: if you know a feasible measure, pass it as start=."
        )
    return words
