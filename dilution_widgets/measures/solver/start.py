"""A feasible measure to begin from, or the reason why there is none."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..domains.grid import Grid
from ..domains.searched import COUNTS
from ..domains.spare import in_use
from ..functionals.guarded import Guarded
from ..numerics import Array
from ..numerics.programmes import shortest_move
from ..numerics.tolerances import LENIENT, LIGHT, STRICT
from ..problems.arguments import require_feasible
from ..problems.feasibility import MOST_NAMED, InfeasibleError, breaches
from ..problems.free_mass import SlackProblem
from ..problems.problem import Problem
from ..problems.slips import with_slips
from ..theory.measure import Measure, blend, on_points
from ..verdicts.examination import AMPLE
from ..words.messages import Reason
from .atoms import MOST_TANGENTS, made_feasible
from .moves import rounds

PHASE_ONE_ROUNDS = 15
"""Of the search for the least breach. It is a small and smooth problem, and takes about three."""
CLOSEST = 1e-3
"""The relative gap at which the least breach is known well enough to report."""
START_ATOMS = 100
"""Newton's method takes about a second on this many, so a start with more is thinned."""
INSIDE = 1e-9
"""Aim at H(μ) ≤ (1 − INSIDE)·b for a nonlinear limit, since the limit curves away from its
tangent."""
KEPT_SHARES = 0.1 ** np.arange(1, 8)
"""If the least move empties atoms and so makes f −∞, it is tried again with each atom keeping at
least one of these shares of its mass."""
MOST_MASS = 1e7
"""The multiple of a free mass's usual size within which to look for a feasible measure."""


def feasible_start(problem: Problem) -> Measure:
    """The problem's first guess, repaired if need be. A linear programme has its own vertex."""
    if part := problem.programme:
        best = part.optimum or part.closest
        assert best is not None
        if part.is_infeasible:
            raise _infeasible(problem, part.measure(best.masses), is_proved=True)
        return part.measure(best.masses)
    if problem.is_free:
        return in_use(feasible_start(SlackProblem(problem, MOST_MASS * problem.typical_mass)))
    guess = problem.first_guess()
    near = made_feasible(problem, guess, sliding=True)
    if near and problem.trial_value(near) > -np.inf:
        return near
    return nearest_feasible(problem, guess, problem.X.scan) or near or phase_one(problem, guess)


def phase_one(problem: Problem, guess: Measure) -> Measure:
    """Let the solver itself minimise the breaches, with no constraint but the mass."""
    violation = _Violation(problem, problem.units(guess))
    breach = Guarded(violation, "the breach")
    relaxed = Problem(problem, problem.X, problem.mass, f=breach, limits=(), hs=())
    for each in islice(rounds(relaxed, guess), PHASE_ONE_ROUNDS):
        closest = each.certificate.measure
        if not breaches(problem, closest) or each.certificate.relative_gap <= CLOSEST:
            break
    closest = made_feasible(problem, closest, sliding=True) or closest
    if not breaches(problem, closest):
        return closest
    # The gap bounds what is left to gain. But a scan can miss a narrow feature of a user's h.
    is_proved = violation.value(closest) + 2 * each.certificate.gap < -(STRICT**2)
    raise _infeasible(problem, closest, is_proved and not problem.users_functionals)


def _infeasible(problem: Problem, closest: Measure, is_proved: bool) -> InfeasibleError:
    stated = problem.original
    names = [stated.argument(problem.limits[index]) for index in problem.broken_limits(closest)]
    names = names[:MOST_NAMED]
    if stated.X.is_finite and not stated.is_free:  # the default of 1 is easily overlooked there
        names.append(f"mass={problem.mass:g}")
    words = (Reason.INFEASIBLE_ON_GRID if problem.X.is_grid else Reason.INFEASIBLE).says(
        breaches="; ".join(breaches(problem, closest)),
        names=" or ".join(reversed(names)),
        unproved="" if is_proved else Reason.UNPROVED.says(),
    )
    return InfeasibleError(with_slips(words, problem))


@dataclass(frozen=True)
class _Violation:
    """Minus the sum of the squared relative breaches. It is 0 exactly on feasible measures."""

    problem: Problem
    units: Array

    def value(self, measure: Measure) -> float:
        return -float(np.sum((self.problem.overshoot(measure) / self.units) ** 2))

    def gradient(self, x: Array, measure: Measure) -> Array:
        weights = -2 * self.problem.overshoot(measure) / self.units**2
        return weights[weights != 0] @ self.problem.rates(x, measure)[weights != 0]


def nearest_feasible(problem: Problem, measure: Measure, points: Array) -> Measure | None:
    """Move as little mass as will keep the constraints, among the points. None if that fails.

    If emptying atoms would make the objective −∞, a share of each is left in place.
    """
    if problem.is_free:
        slack = SlackProblem.around(problem, measure, AMPLE)
        found = nearest_feasible(slack, slack.filled(measure), points)
        return found and in_use(found)
    points = np.union1d(problem.usable(points[problem.contains(points)]), measure.points)
    nearest = _transported(problem, measure, points, kept=0.0)
    if nearest and problem.trial_value(nearest) == -np.inf < problem.trial_value(measure):
        for kept in KEPT_SHARES:
            if fuller := _transported(problem, measure, points, kept):
                return fuller
    return nearest


def _transported(problem: Problem, measure: Measure, points: Array, kept: float) -> Measure | None:
    """A nonlinear constraint is replaced by its tangent, again and again, as in Newton's method."""
    reserved = kept * on_points(measure, points)
    curved = np.array([not (each.is_linear or each.is_equality) for each in problem.limits], bool)
    for attempt in range(MOST_TANGENTS):
        if not breaches(problem, measure, STRICT):
            return measure
        h, masses = problem.rates(points, measure), on_points(measure, points)
        usable = np.isfinite(h).all(axis=0)
        room = problem.bounds - problem.levels(measure)
        if masses[~usable].any() or not np.isfinite(room).all():
            break
        missed = (problem.overshoot(measure) > 0) & ~problem.equalities & (attempt > 0)
        room -= INSIDE * (curved | missed) * problem.units(measure)
        spare = np.maximum(masses - reserved, 0)[usable]
        move = shortest_move(h[:, usable], room, problem.equalities, spare)
        if move is None:
            break
        if not move.any():  # what is left of the breach is too small for HiGHS to see
            return made_feasible(problem, measure, sliding=False)
        measure = Measure.unchecked(points[usable], np.maximum(masses[usable] + move, 0))
    return None


def checked_start(problem: Problem, start: object) -> Measure:
    """A user's start: feasible, and on the grid if there is one."""
    measure = require_feasible(problem, "start", start)
    nearest = problem.X.nearest(measure.points)
    if (off := np.abs(nearest - measure.points) > LENIENT * np.abs(nearest)).any():
        raise ValueError(f"start has an atom at {measure.points[off][0]:g}, which is not in grid.")
    return Measure.unchecked(nearest, measure.masses)


def require_finite(problem: Problem, start: Measure) -> None:
    if (value := problem.f.value(start)) == np.inf:
        words = Reason.INFINITELY_GOOD.says(value=problem.sign * value)
        raise ValueError(with_slips(words, problem))
    if value == -np.inf:
        cause = problem.f.known.why_infinite(problem.X.scan) or Reason.GIVE_LANDMARKS.says()
        raise ValueError(Reason.INFINITE_START.says(value=problem.sign * value, cause=cause))


def thinned(problem: Problem, measure: Measure) -> Measure:
    """A start with too many atoms, its mass gathered at some of them."""
    if len(measure.points) <= START_ATOMS:
        return measure
    x = measure.points

    def gathered(kept: Array) -> Measure:
        return Measure.unchecked(Grid(kept).nearest(x), measure.masses)

    fewer = gathered(x[:: len(x) // START_ATOMS + 1])
    if problem.trial_value(fewer) == -np.inf:
        fewer = gathered(x[:: len(x) // COUNTS[0] + 1])
    while problem.trial_value(fewer) == -np.inf:
        # With only a trace of the rest, g is highest at an atom that the objective cannot spare.
        g = problem.f.gradient(x, blend(fewer, measure, LIGHT))
        needed = x[np.where(np.isin(x, fewer.points), -np.inf, g).argmax()]
        if needed in fewer.points:
            return measure
        fewer = gathered(np.union1d(fewer.points, needed))
    repaired = nearest_feasible(problem, fewer, measure.points)
    return repaired if repaired and problem.trial_value(repaired) > -np.inf else measure
