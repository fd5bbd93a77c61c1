"""From the optimal measure to whole masses."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.tolerances import TOLERANCE
from ..problems.arguments import as_problem
from ..problems.feasibility import InfeasibleError
from ..problems.problem import Problem
from ..solver.atoms import Atoms
from ..solver.newton import newton
from ..solver.singular import with_supergradients
from ..solver.solution import ConvergenceWarning, Solution, search
from ..theory.measure import Measure, equal_masses, pooled
from ..verdicts.examination import examine
from .exchange import best_exchanged
from .outer_approximation import best_counts

CLUSTER = 0.02
"""Atoms within this distance, in the domain's coordinate, stand for one of a singular design."""
SPLIT = 0.7
"""A unit that leaves an atom starts this far from it in the coordinate: a factor 2 for doses."""


@dataclass(frozen=True, repr=False, eq=False)
class WholeSolution(Solution):
    """The result of `whole_design`: a `Solution` with whole masses.

    Its certificate compares it with all measures, whole or not, so it is seldom `optimal`.

    Attributes
    ----------
    continuous : Solution
        The optimum when masses may be fractions, on the same grid if there is one.
    loss : float
        How far the value is below that optimum's. No other whole design can gain more.
    """

    continuous: Solution

    @property
    def loss(self) -> float:
        """A bound on what any design could gain, even if the search for the optimum fell short."""
        return max(_ceiling(self.continuous) - self.certificate.details.value, 0.0)


def _ceiling(continuous: Solution) -> float:
    """The greatest f. Where that was not reached, the certificate's gap still bounds it."""
    certificate = continuous.certificate
    return certificate.details.value + (0.0 if continuous.converged else certificate.gap)


def whole_design(problem: Problem, grid: ArrayLike | None = None) -> WholeSolution:
    """The best design found with a whole mass at each point, within every constraint.

    It rounds the optimal masses in several ways and re-optimises the points for each. Then it moves
    single units to other points, old or new, while that helps. On a grid or a `FiniteSet` it
    searches the counts by integer programming, and says if it has proved them best. Without that
    proof, it goes on by exchanging single units between the points.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        Its total mass must be a whole number.
    grid : array_like, optional
        The only points that may be used, such as the doses that a pipette can give.

    Returns
    -------
    WholeSolution
        Its `loss` bounds what any other whole design could gain.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> whole_design(dw.DilutionProblem(dw.Discrete([25, 150], [0.05, 0.95]))).measure.masses
    array([19., 11.])
    """
    problem = as_problem(problem)
    if problem.is_free or problem.mass != round(problem.mass):
        mass = "a free one" if problem.is_free else f"{problem.mass:g}"
        raise ValueError(f"problem must have a whole total mass, not {mass}.")
    mass_argument, problem = problem.argument(None), problem.on(grid)
    continuous = search(problem)
    single_atom = equal_masses(continuous.measure.points[:1], problem.mass)
    if may_be_singular := problem.f.known.is_singular(single_atom):
        problem = with_supergradients(problem, continuous.measure)  # so singular designs compete
    if not problem.X.is_finite:
        best, proved = _best_nearby(problem, continuous, may_be_singular), False
    else:
        best, proved = best_counts(problem, continuous, problem.X.scan)
        if best is None or not proved:  # HiGHS can fail, and may have seen only some of the points
            starts = [*filter(None, [best]), *_roundings(problem, continuous.measure)]
            best = best_exchanged(problem, continuous, starts)
            proved = proved and best is None
        if best is None and not proved:
            raise ValueError(
                "The search ended with no whole design, though one may exist. "
                f"Try fewer points, relax a limit or raise {mass_argument}."
            )
    if best is None:
        raise InfeasibleError(
            "The problem looks infeasible for whole numbers: fractions can keep the constraints, "
            f"but no whole design that does was found. Relax a limit or raise {mass_argument}."
        )
    if (value := problem.f.value(best)) == -np.inf:
        raise InfeasibleError(
            "No whole design with a finite value was found. "
            f"Raise {mass_argument}, or relax any limit."
        )
    details = continuous.certificate.details
    if value > details.value + TOLERANCE * details.size:  # a higher hill
        continuous = search(problem, best)
    where = " on the grid" if problem.X.is_grid else ""
    opening = f"The best whole numbers{where}" if proved else "Whole numbers"
    message = f"{opening}, {_loss_in_words(problem.original, value, continuous)}."
    if not continuous.converged:
        message += f" {continuous.message}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    certificate = examine(problem, best)
    value *= problem.sign
    return WholeSolution(best, value, certificate, continuous.converged, message, continuous)


def _loss_in_words(problem: Problem, value: float, continuous: Solution) -> str:
    details, ceiling = continuous.certificate.details, _ceiling(continuous)
    rival = "the optimum with fractions" if details.X.is_finite else "the continuous optimum"
    if not details.sufficient:
        rival = "the best design found with fractions"
    if ceiling == np.inf:
        return f"with an unknown loss against {rival}"
    if continuous.converged and ceiling - value <= TOLERANCE / 10 * details.size:
        return f"with no loss against {rival}"
    if not continuous.converged:  # the factor keeps the three digits from rounding a bound down
        return f"with a loss of at most {1.005 * (ceiling - value):.3g} against {rival}"
    remark = problem.loss_remark(value, ceiling)
    return f"with a loss of {ceiling - value:.3g} against {rival}{remark}"


def _best_nearby(problem: Problem, continuous: Solution, may_be_singular: bool) -> Measure | None:
    """The best rounding of the optimum, improved one unit at a time."""
    noise = TOLERANCE / 2 * continuous.certificate.details.size
    starts = list(_roundings(problem, continuous.measure))
    if may_be_singular:
        starts += _roundings(problem, _condensed(problem, continuous.measure))
    if len(continuous.measure.points) > 1:
        starts += problem.whole_starts()
    if (best := _best_of(problem, starts)) is None:
        nearby = [each for start in starts for each in _neighbours(problem, start, continuous)]
        best = _best_of(problem, nearby)
    while best and (value := problem.f.value(best)) < _ceiling(continuous) - noise:
        rival = _best_of(problem, _neighbours(problem, best, continuous))
        if rival is None or problem.f.value(rival) <= value + noise:
            break
        best = rival
    return best


def _condensed(problem: Problem, measure: Measure) -> Measure:
    """The singular design that a measure approaches: each cluster as one atom, and 0 exactly."""
    apart = np.diff(problem.X.position(measure.points)) > CLUSTER
    joined = pooled(measure, np.append(0, np.cumsum(apart)))
    is_zero = np.abs(joined.points) < TOLERANCE * np.ptp(problem.core_ends)
    return Measure.unchecked(problem.X.nearest(np.where(is_zero, 0, joined.points)), joined.masses)


def _best_of(problem: Problem, starts: list[Measure]) -> Measure | None:
    settled = [each for start in starts if (each := _settle(problem, start))]
    return max(settled, key=problem.trial_value, default=None)


def _settle(problem: Problem, measure: Measure) -> Measure | None:
    """The best points for these counts, with points that meet joined."""
    if problem.trial_value(measure) == -np.inf:
        return None
    if (atoms := newton(Atoms.of(problem, measure, sliding=True, trading=False))) is None:
        return None
    slid, position = atoms.measure, problem.X.position
    travel = np.ptp(position([slid.points[0], measure.points[0]]))
    apart = np.diff(position(slid.points)) > 1e-3
    if apart.all() and travel < 2:
        return slid
    joined = pooled(slid, np.append(0, np.cumsum(apart)))
    return (newton(Atoms.of(problem, joined, sliding=True, trading=False)) or atoms).measure


def _roundings(problem: Problem, measure: Measure) -> Iterator[Measure]:
    """Round each mass up or down, in the ways that keep the total and stray least."""
    floors = np.floor(measure.masses + 1e-7)
    spare = round(problem.mass - floors.sum())
    order = np.argsort(floors - measure.masses)
    sure = max(spare - 2, 0)
    for raised in combinations(order[sure : spare + 3], spare - sure):
        counts = floors.copy()
        counts[[*order[:sure], *raised]] += 1
        yield Measure.unchecked(measure.points, counts)
    # A sliver of mass may be all that keeps the objective finite, or a limit kept.
    if (floors == 0).any() and len(floors) <= problem.mass:
        counts = np.maximum(np.round(measure.masses), 1)
        while excess := np.sign(counts.sum() - problem.mass):
            surplus = excess * (counts - measure.masses)
            counts[np.where((counts > 1) | (excess < 0), surplus, -np.inf).argmax()] -= excess
        yield Measure.unchecked(measure.points, counts)


def _neighbours(problem: Problem, measure: Measure, continuous: Solution) -> list[Measure]:
    """The most promising designs that differ by one unit."""
    points, count = measure.points, len(measure.points)

    def moved(source: int, target: float) -> Measure:
        masses = np.append(measure.masses - (np.arange(count) == source), 1)
        return Measure.unchecked(np.append(points, target), masses)

    def promise(trial: Measure) -> float:
        prices = np.nan_to_num(continuous.certificate.multipliers[1:], posinf=0, neginf=0)
        return problem.trial_value(trial) - prices @ problem.levels(trial)

    t = problem.X.position(points)
    between = problem.interval.point(np.concatenate([(t[1:] + t[:-1]) / 2, t - SPLIT, t + SPLIT]))
    fresh = np.union1d(continuous.measure.points, between)
    swaps = [moved(i, points[j]) for i, j in permutations(range(count), 2) if abs(i - j) <= 2]
    splits = [moved(source, target) for source in range(count) for target in fresh]
    # With many atoms each trial is slow, and the optimum so flat that little is at stake.
    most = 16 if count <= 5 else 2
    ranked = (sorted(set(each) - {measure}, key=promise, reverse=True) for each in (swaps, splits))
    return [trial for trials in ranked for trial in trials[:most]]
