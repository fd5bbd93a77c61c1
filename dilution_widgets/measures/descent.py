"""Steepest descent in total variation, on a grid. (We maximise, so it climbs.)"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .certificate import TOLERANCE, Certificate, examine
from .checks import Array
from .feasibility import (
    STRICT,
    InfeasibleError,
    breaches,
    nearest_feasible,
    on_points,
    overshoot,
    units,
)
from .measure import Measure, SignedMeasure, as_measure
from .problem import Problem, as_problem
from .programmes import steepest_move
from .solver import ConvergenceWarning, feasible_measure, require_finite
from .tables import Table, Tabulated, rows_of

FAIR_SHARE = 0.3
"""A step must gain this share of what the gradient predicts."""
MAX_STEPS = 100_000


@dataclass(frozen=True, repr=False, eq=False)
class Step(Tabulated):
    """One iterate, the move that led to it, and its certificate on the grid."""

    number: int
    measure: Measure
    value: float
    certificate: Certificate
    move: SignedMeasure

    def table(self) -> Table:
        points = np.union1d(self.measure.points, self.move.points)
        words = self.certificate.problem.words
        return Table(
            f"Step {self.number}: value {self.value:.7g}",
            (words.point, words.mass, "change"),
            rows_of(points, on_points(self.measure, points), on_points(self.move, points)),
            (self.certificate.message,),
        )


def descend(
    problem: Problem,
    start: Measure | None = None,
    grid: ArrayLike | None = None,
    step_mass: float | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_steps: int = 2000,
) -> Iterator[Step]:
    """Yield the start, then each steepest step, until the measure is optimal on the grid.

    A step is the signed measure η with the largest ∫g dη among those that keep μ + η feasible
    and move at most ε of mass. ε is `step_mass` (a quarter of the mass, by default), halved until
    the step gains a fair share of ∫g dη. The atoms of `start` are added to the grid.
    A descent that stops short of the grid's optimum warns.

    >>> import dilution_widgets as dw
    >>> problem = dw.DilutionProblem(dw.Fixed(100))
    >>> steps = descend(problem, Measure([0.03], [30]), [0.01, 0.02, 0.03], step_mass=20)
    >>> [step.measure.masses.tolist() for step in steps]
    [[30.0], [20.0, 10.0], [30.0]]
    """
    tolerance = checks.positive("tolerance", tolerance)
    max_steps = checks.whole("max_steps", max_steps, 0, MAX_STEPS)
    steps = iterates(*prepare(problem, start, grid, step_mass), tolerance)

    def until_done() -> Iterator[Step]:
        for step in steps:
            yield step
            if step.number == max_steps:
                break
        if not step.certificate.optimal:
            warnings.warn(
                f"The descent stopped after {step.number} steps. {step.certificate.message} "
                "Steepest descent crawls where the optimum is flat: use solve to finish.",
                ConvergenceWarning,
                stacklevel=2,
            )

    return until_done()


def prepare(
    problem: Problem, start: Measure | None, grid: ArrayLike | None, step_mass: float | None
) -> tuple[Problem, Measure, Array, float]:
    """Check the arguments of a descent, and fill in those left out."""
    problem = as_problem(problem)
    problem.require_maximum()
    most = problem.mass / 4 if step_mass is None else checks.positive("step_mass", step_mass)
    points = problem.default_grid() if grid is None else problem.as_grid(grid)
    if start is None:
        start = nearest_feasible(problem, problem.spread(points), points)
        if start is None:
            start = feasible_measure(problem)  # raises if the grid is not to blame
            if grid is not None:
                raise InfeasibleError(
                    "The problem is infeasible on this grid, though not off it: it needs points "
                    f"such as {start.points[0]:.3g}. Use a finer grid."
                )
        if problem.trial_value(start) == -np.inf and grid is None:
            start = feasible_measure(problem)
    elif broken := breaches(problem, as_measure("start", start)):
        raise ValueError(f"start is not feasible: {'; '.join(broken)}.")
    require_finite(problem, start)
    return problem, start, np.union1d(points, start.points), min(most, problem.mass)


def iterates(
    problem: Problem, measure: Measure, grid: Array, step_mass: float, tolerance: float = TOLERANCE
) -> Iterator[Step]:
    """The descent itself. It ends at the grid's optimum, or where no step gains anything."""
    number, previous, epsilon = 0, measure, step_mass
    while True:
        value, certificate = problem.f.value(measure), examine(problem, measure, tolerance, grid)
        yield Step(number, measure, value, certificate, measure - previous)
        if certificate.optimal:
            return
        attempt = partial(_attempt, problem, measure, value, *_tabulate(problem, measure, grid))
        # Begin at the last ε: halving down from step_mass each time would find the same one.
        found = attempt(epsilon)
        while found and epsilon < step_mass:
            if not (bolder := attempt(min(2 * epsilon, step_mass))):
                break
            found, epsilon = bolder, min(2 * epsilon, step_mass)
        while not found:
            epsilon /= 2
            if epsilon < 1e-15 * problem.mass:
                return
            found = attempt(epsilon)
        number, previous, measure = number + 1, measure, found


def _tabulate(problem: Problem, measure: Measure, grid: Array) -> tuple[Array, Array, Array]:
    """The points that can take mass, with g and h there. An infinite g becomes the largest."""
    g, h = problem.f.gradient(grid, measure), problem.rates(grid, measure)
    usable = (g > -np.inf) & np.isfinite(h).all(axis=0) | (on_points(measure, grid) > 0)
    g = np.maximum(g, -1e300)
    if (infinite := np.flatnonzero(g > 1e290)).size:
        g[infinite] = np.linspace(1e290, 2e290, len(infinite))
    return grid[usable], g[usable], np.nan_to_num(h[:, usable])


def _attempt(
    problem: Problem, measure: Measure, value: float, x: Array, g: Array, h: Array, epsilon: float
) -> Measure | None:
    """The steepest step of size ε, if it is feasible and gains enough."""
    masses, equal = on_points(measure, x), problem.equalities
    slack = problem.bounds - problem.levels(measure)
    room = np.where(equal, 0.0, np.maximum(slack, 0))
    forgiven = np.maximum(np.abs(overshoot(problem, measure)), STRICT * units(problem, measure))
    for _ in range(12):
        move = steepest_move(g, h, room, equal, masses, epsilon)
        if move is None:
            return None
        after = masses + move
        trial = Measure.unchecked(x, np.where(after > 1e-13 * masses, after, 0))
        excess = overshoot(problem, trial)
        if not np.isfinite(excess).all():
            return None
        if (np.abs(excess) <= forgiven).all():
            break
        # A curved constraint bends away from its tangent. Aim that much further in.
        room = np.where(excess != 0, h @ move - np.where(equal, 1, 1.2) * excess, room)
    else:
        return None
    # A near-infinite g predicts more than any step can gain. Ask for no more than a typical g.
    typical = np.abs(g) @ masses / problem.mass
    predicted = g @ move
    if typical > 0:
        predicted = min(predicted, 10 * typical * np.abs(move).sum() / 2)
    gain = problem.trial_value(trial) - value
    return trial if predicted > 0 and gain >= FAIR_SHARE * predicted else None
