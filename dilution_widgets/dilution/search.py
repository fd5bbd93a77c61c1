"""Where to look for a dilution design: scales, scans, grids and first guesses.

Nothing here changes the optimum. Doses far below 1/λ all lie on the straight start of the gradient
function, so few of them need looking at.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, root

from ..measures.checks import Array
from ..measures.measure import Measure, pooled
from ..measures.numerics.ruler import Ruler
from ..measures.numerics.simplex import best_line
from ..measures.numerics.tolerances import MISSED_END, STRICT
from .criteria import BEST_CELLS, dose_information, log_dose_information, log_information
from .priors import Discrete
from .quadrature import log_sum

if TYPE_CHECKING:
    from .problem import DilutionProblem

SPACING = 1.0
"""The optimal doses under a wide prior lie about this far apart in log x."""
WIDE = 25
"""With more cells than this in a useful dose at the highest λ, one dose no longer serves all λ."""
SATURATED = 10
"""A dose with more cells than this at the highest λ tells almost nothing there."""
TAIL_MARGIN = 2.1
"""G4's gradient is finite only if the smallest dose is below half of a Gamma prior's rate."""
LARGEST_LOG = 200
"""A dose of e to this power is beyond any volume, and its square is still a number."""
LEAST_DOSE = 1e-9
"""As a share of the small dose. With no `min_dose`, the ruler begins here."""
KNEE = 30
"""Below the small dose over this, g is straight, and a twentieth of the scan's points will do."""
SCAN_PER_DECADE, USERS_PER_DECADE = 20, 400
"""The paper's functions bend over about a decade. A user's constraint may have finer features."""
GRID_PER_DECADE, GRID_PER_DOSE = 40, 25
"""Points of the default grid, if geometric, or up to the typical dose: about 5% apart."""
SAME_DOSE = 1e-9
"""Two points of that grid this near, relative to their size, would print as one dose."""
GROUPS = 7
"""Atoms in the descent's start: enough to watch, and few enough to follow."""
FAINT = 1e-7
"""A stretch of λ with less than this share of the heaviest one's mice gets no atom in a guess."""


def small_dose(problem: DilutionProblem) -> float:
    return min(problem.full_dose, 1 / problem.prior.span[1])


def typical_dose(problem: DilutionProblem) -> float:
    """Roughly the best equal dose. Each criterion leans to its own end of the prior."""
    rule, power = problem.prior.rule(), problem.goal.power
    tilted = rule.log_weights + (2 * power - 2) * rule.log_points
    log_mean = float(log_sum(tilted + rule.log_points) - log_sum(tilted))
    dose = BEST_CELLS * math.exp(min(-log_mean, LARGEST_LOG))
    if power:
        dose = min(dose, SATURATED / problem.prior.span[1], problem.prior.tail_rate / TAIL_MARGIN)
    return max(min(dose, problem.full_dose), problem.domain[0])


def is_wide(problem: DilutionProblem) -> bool:
    """Whether the optimal doses may spread over decades."""
    low, high = problem.prior.span
    return problem.criterion != "variance" and high * min(1 / low, problem.full_dose) > WIDE


def ruler(problem: DilutionProblem) -> Ruler:
    return Ruler(
        problem.domain[0] or LEAST_DOSE * problem.small_dose, problem.domain[1], logarithmic=True
    )


def scan(problem: DilutionProblem) -> Array:
    low = problem.ruler.low
    knee = max(low, problem.small_dose / KNEE)
    per_decade = USERS_PER_DECADE if problem.constraints else SCAN_PER_DECADE
    parts: list[ArrayLike] = [
        _decades(low, knee, per_decade / 20),
        _decades(knee, problem.domain[1], per_decade),
        [problem.full_dose],
        np.clip(problem.landmarks, low, problem.domain[1]),
        [0.0] if problem.lacks_smallest_dose else [],
    ]
    return np.unique(np.concatenate(parts))


def default_grid(problem: DilutionProblem) -> Array:
    """Round, evenly spaced doses where the action is; geometric ones if it spans decades."""
    low, high = problem.domain
    if problem.is_wide:
        grid = _decades(max(low, problem.small_dose / 10), high, GRID_PER_DECADE)
    else:
        step = round_number(problem.typical_dose / GRID_PER_DOSE)
        even = step * np.arange(1, 4 * problem.typical_dose / step)
        grid = np.append(even, _decades(min(even[-1], high), high, SCAN_PER_DECADE))
    grid = np.append(grid, low)
    grid = np.unique(grid[problem.contains(grid)])
    return grid[np.append(True, np.diff(grid) > SAME_DOSE * grid[1:])]


def spread(problem: DilutionProblem, grid: Array) -> Measure:
    """Equal groups around the typical dose, within the volume."""
    if problem.is_wide:
        top = min(3 / problem.prior.span[0], 3 * problem.full_dose, problem.domain[1])
        doses = np.geomspace(problem.small_dose / 2, top, GROUPS)
        doses *= min(1, problem.volume / problem.n / doses.mean())
    else:
        mean = min(problem.full_dose, 1.3 * problem.typical_dose)  # off the optimum, on purpose
        doses = mean * np.arange(1, GROUPS + 1) / ((GROUPS + 1) / 2)
    return Measure.unchecked(round_down(doses, grid), np.full(GROUPS, problem.n / GROUPS))


def first_guess(problem: DilutionProblem) -> Measure:
    if problem.criterion == "log_information" and problem.is_wide:
        return _geometric_guess(problem)
    typical = problem.typical_dose
    if problem.criterion == "information" and isinstance(problem.prior, Discrete):
        equal = Measure.unchecked(np.array([typical]), np.array([problem.mass]))
        # The goal is linear and may have several humps: take its optimum on the scan.
        x = problem.scan[problem.scan > 0]
        allowance = np.array([problem.volume / problem.n])
        if best := best_line(problem.f.gradient(x, equal), x[None], allowance, np.zeros(1, bool)):
            return _common_tangent(problem, Measure.unchecked(x, problem.n * best[1]))
    low = max(typical / 2, problem.domain[0])
    high = max(min(2 * typical, problem.full_dose), low)
    return Measure.unchecked(np.array([level_dose(problem, low, high)]), np.array([problem.mass]))


def _common_tangent(problem: DilutionProblem, rough: Measure) -> Measure:
    """Move two atoms to where one line touches G2's gradient at both, if a root search can."""
    if len(rough.points) != 2:
        return rough
    rule, mean = problem.prior.rule(), problem.volume / problem.n

    def mismatch(t: Array) -> Array:
        x = np.exp(t)
        terms, y = dose_information(x, rule, rule.log_weights), np.outer(x, rule.points)
        g, slopes = terms.sum(axis=1), (terms * (2 + y / np.expm1(-y))).sum(axis=1) / x
        return slopes * (x[1] - x[0]) / (g[1] - g[0]) - 1

    with np.errstate(all="ignore"):
        found = root(mismatch, np.log(rough.points), tol=STRICT)
        a, b = np.exp(found.x)
    if not (found.success and problem.ruler.low <= a < mean < b <= problem.domain[1]):
        return rough
    exact = Measure.unchecked(
        np.array([a, b]), problem.n * np.array([b - mean, mean - a]) / (b - a)
    )
    return max(exact, rough, key=problem.trial_value)


def level_dose(problem: DilutionProblem, low: float, high: float) -> float:
    """A dose in [low, high] at which the criterion of n equal doses is level, or else an end.

    With y = λx, the slope of log i in log x is 2 − y / (1 − e^{−y}). The criterion's slope
    is its mean over the prior, weighted by i / I^power.
    """
    power, done = problem.goal.power, problem.done
    rule = problem.prior.rule(high, high if power == 2 else 0.0)
    old = -np.inf if done is None else log_information(done, rule) - math.log(problem.n)

    def slope(x: float) -> float:
        logs = log_dose_information(np.array([x]), rule)[0]
        tilted = rule.log_weights + logs - power * np.logaddexp(logs, old)
        weights, y = np.exp(tilted - tilted.max()), np.maximum(x * rule.points, 1e-300)
        return float(weights @ (2 + y / np.expm1(-y)) / weights.sum())

    if slope(high) >= 0:
        return high
    return low if slope(low) <= 0 else brentq(slope, low, high, xtol=MISSED_END * low)


def _geometric_guess(problem: DilutionProblem) -> Measure:
    """Give each stretch of log λ the dose that suits it, and its share of the mice."""
    rule = problem.prior.rule()
    low, high = problem.prior.span
    # The ends of the prior are served by doses further in.
    served = rule.points.clip(min(4 * low, high / 3), high / 3)
    doses = np.clip(BEST_CELLS / served, problem.ruler.low, problem.domain[1])
    shares = rule.weights * np.minimum(1, problem.volume / problem.n / doses) ** 2
    keep = shares > FAINT * shares.max()
    fine = Measure.unchecked(doses[keep], problem.n * shares[keep] / shares[keep].sum())
    coarse = pooled(fine, np.round(np.log(fine.points / fine.points[0]) / SPACING))
    scale = min(1, problem.volume / (coarse.masses @ coarse.points))
    return Measure.unchecked(np.clip(scale * coarse.points, *problem.domain), coarse.masses)


def round_number(x: float) -> float:
    """The largest of 1, 2, 5, 10, 20, … (or 0.5, 0.2, …) that is at most x."""
    power = 10.0 ** math.floor(math.log10(x))
    return power * max(digit for digit in (0.5, 1, 2, 5) if digit * power <= x)


def round_down(doses: Array, grid: Array) -> Array:
    return grid[np.maximum(np.searchsorted(grid, doses * (1 + MISSED_END), side="right") - 1, 0)]


def _decades(low: float, high: float, per_decade: float) -> Array:
    count = math.ceil(per_decade * math.log10(high / low))
    return np.append(low * (high / low) ** (np.arange(count) / max(count, 1)), high)
