"""The projection in relative entropy: the prices at which an update keeps linear constraints."""

from collections.abc import Callable

import numpy as np

from ..domains.searched import evenly_chosen
from ..domains.spare import SPARE, in_use
from ..numerics import Array
from ..numerics.quadratic import maximise
from ..numerics.tolerances import HUGE, ROUNDING, STRICT
from ..problems.feasibility import breaches
from ..problems.free_mass import SlackProblem
from ..problems.problem import Problem
from ..theory.measure import Measure

PROJECTION_STEPS = 50
"""Of Newton's method, and of the halvings of one step. It takes about five."""
SURE = STRICT / 100
"""The relative error to aim for, so that many steps' errors do not add up past STRICT."""


def reweighed(masses: Array, exponents: Array) -> Array:
    """masses·exp(exponents), scaled to the same total. None is let underflow to 0."""
    logs = np.log(masses) + exponents
    shares = np.maximum(np.exp(logs - logs.max()), 1 / HUGE)
    return masses.sum() * shares / shares.sum()


def newton_step(
    excess: Array, h: Array, masses: Array, h_slopes: Array | None, prices: Array, equal: Array
) -> Array:
    """The change of t × prices that removes the excess to first order. No limit's turns negative.

    Raising a price lowers each ∫h dμ by the covariance of the h, and more if the atoms slide.
    """
    if not len(h):
        return np.zeros(0)
    centred = h - (h @ masses / masses.sum())[:, None]
    curvature = centred * masses @ centred.T
    if h_slopes is not None:
        curvature += h_slopes * masses @ h_slopes.T
    curvature += np.diag(ROUNDING * curvature.diagonal() + ROUNDING**2 * (h**2 @ masses) + 1 / HUGE)
    bounds = np.array([np.where(equal, -np.inf, -prices), np.full(len(h), np.inf)])
    return maximise(excess, curvature, np.zeros((0, len(h))), np.zeros(0), equal[:0], bounds)[0]


def kl_projection(
    problem: Problem,
    update: Callable[[Array], tuple[Array, Array]],
    prices: Array,
    t: float,
    h_slopes: Array | None = None,
) -> tuple[Array, Array] | None:
    """The points and masses of update(prices), once Newton's method has made them feasible."""

    def outcome(prices: Array) -> tuple[Array, Array, Array, Array]:
        points, masses = update(prices)
        h = problem.rates(points, Measure.unchecked(points, masses))
        return points, masses, h, h @ masses - problem.bounds

    with np.errstate(all="ignore"):
        points, masses, h, excess = outcome(prices)
        for _ in range(PROJECTION_STEPS):
            wrong = np.where(problem.equalities | (prices > 0), np.abs(excess), excess)
            forgiven = SURE * np.abs(problem.bounds) + ROUNDING * np.abs(h) @ masses
            if not np.isfinite(h).all() or (wrong <= forgiven).all():
                break
            free = problem.X.margins(points).all(axis=0)
            slopes = None if h_slopes is None else h_slopes * free
            step = newton_step(excess, h, masses, slopes, t * prices, problem.equalities) / t
            for _ in range(PROJECTION_STEPS):  # halve it until it overshoots by less than half
                if step @ (trial := outcome(prices + step))[3] >= -step @ excess / 2:
                    break
                step = step / 2
            else:
                break
            prices, (points, masses, h, excess) = prices + step, trial
            prices = np.where(problem.equalities, prices, np.maximum(prices, 0))
    is_feasible = not breaches(problem, Measure.unchecked(points, masses), STRICT)
    return (points, masses) if is_feasible else None


def widely_spread(problem: Problem, grid: Array, count: int) -> Measure | None:
    """Mass on `count` points across the grid, as evenly as the constraints allow.

    Of all the feasible measures there, it has the most entropy.
    """
    if problem.is_free:
        slack = SlackProblem(problem, problem.typical_mass)
        full = widely_spread(slack, np.append(grid, SPARE), count)
        return full and in_use(full)
    some = problem.uniform(grid)
    with np.errstate(all="ignore"):
        h = problem.rates(grid, some)
        usable = np.isfinite(h).all(axis=0)
        if problem.trial_value(some) > -np.inf:
            usable &= problem.f.gradient(grid, some) > -np.inf
    if not usable.any():
        return None
    chosen = np.unique(evenly_chosen(np.flatnonzero(usable), count))
    even = np.full(len(chosen), problem.mass / len(chosen))

    def update(prices: Array) -> tuple[Array, Array]:
        return grid[chosen], reweighed(even, -prices @ h[:, chosen])

    found = kl_projection(problem, update, np.zeros(len(h)), 1.0)
    return found and Measure.unchecked(*found)
