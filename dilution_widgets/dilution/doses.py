"""The interval of doses, and a first guess at the best design in it.

Nothing here changes the optimum. Doses far below 1/λ all lie on the straight start of the gradient
function, so few of them need looking at.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, root

from ..measures.domains.interval import Interval
from ..measures.numerics import Array
from ..measures.numerics.simplex import linear_oracle
from ..measures.numerics.tolerances import MISSED_END, STRICT
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure, equal_masses, pooled
from ..measures.values import cached_property
from .criteria import BEST_CELLS, Criterion, dose_information, log_dose_information, log_information
from .priors import Discrete
from .quadrature import log_sum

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
"""As a share of the small dose. With no `min_dose`, the search begins here."""
STRAIGHT = 30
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Doses(Interval):
    """The doses that a mouse may get, on a log scale, and the scales that the prior gives them."""

    goal: Criterion
    least: float
    """`min_dose`, or 0 for none. The interval is then open, and `low` stands for its end."""
    mean: float
    """The volume for each mouse."""
    per_decade: int
    looks_at_zero: bool
    """With a cost of spoiling g is infinite at 0, and the certificate must see that."""

    def contains(self, x: Array) -> Array:
        return (x >= self.least) & (x > 0) & (x <= self.high)

    def __str__(self) -> str:
        return super().__str__() if self.least else f"(0, {self.high:g}]"

    @property
    def full(self) -> float:
        return max(min(self.mean, self.high), self.least)

    @property
    def small(self) -> float:
        return min(self.full, 1 / self.goal.prior.span[1])

    @cached_property
    def typical(self) -> float:
        """Roughly the best equal dose. Each criterion leans to its own end of the prior."""
        prior, power = self.goal.prior, self.goal.power
        rule = prior.rule()
        tilted = rule.log_weights + (2 * power - 2) * rule.log_points
        log_mean = float(log_sum(tilted + rule.log_points) - log_sum(tilted))
        dose = BEST_CELLS * math.exp(min(-log_mean, LARGEST_LOG))
        if power:
            dose = min(dose, SATURATED / prior.span[1], prior.tail_rate / TAIL_MARGIN)
        return max(min(dose, self.full), self.least)

    @property
    def is_wide(self) -> bool:
        """Whether the optimal doses may spread over decades."""
        low, high = self.goal.prior.span
        return self.goal.power < 2 and high * min(1 / low, self.full) > WIDE

    def _regular_scan(self) -> Array:
        knee = max(self.low, self.small / STRAIGHT)
        straight = _decades(self.low, knee, self.per_decade / 20)
        curved = _decades(knee, self.high, self.per_decade)
        special = [self.full, 0.0] if self.looks_at_zero else [self.full]
        return np.concatenate([straight, curved, special])

    def _regular_grid(self, g: Callable[[Array], Array]) -> Array:
        """Round, evenly spaced doses where the action is; geometric ones if it spans decades."""
        if self.is_wide:
            grid = _decades(max(self.least, self.small / 10), self.high, GRID_PER_DECADE)
        else:
            step = round_number(self.typical / GRID_PER_DOSE)
            even = step * np.arange(1, 4 * self.typical / step)
            grid = np.append(even, _decades(min(even[-1], self.high), self.high, SCAN_PER_DECADE))
        grid = np.append(grid, self.least)
        grid = np.unique(grid[self.contains(grid)])
        return grid[np.append(True, np.diff(grid) > SAME_DOSE * grid[1:])]

    def supports(self, grid: Array) -> Iterator[Array]:
        """Equal groups around the typical dose, within the volume."""
        if self.is_wide:
            top = min(3 / self.goal.prior.span[0], 3 * self.full, self.high)
            doses = np.geomspace(self.small / 2, top, GROUPS)
            doses *= min(1, self.mean / doses.mean())
        else:
            mean = min(self.full, 1.3 * self.typical)  # off the optimum, on purpose
            doses = mean * np.arange(1, GROUPS + 1) / ((GROUPS + 1) / 2)
        yield round_down(doses, grid)


def first_guess(problem: Problem, doses: Doses) -> Measure:
    goal, n = doses.goal, problem.mass
    if goal.power == 1 and doses.is_wide:
        return _geometric_guess(doses, n)
    if goal.power == 0 and isinstance(goal.prior, Discrete):
        # The goal is linear and may have several humps: take its optimum on the scan.
        x = doses.scan[doses.scan > 0]
        g = problem.f.gradient(x, equal_masses(np.array([doses.typical]), n))
        if best := linear_oracle(g, x[None], np.array([doses.mean]), np.zeros(1, bool)):
            rough = Measure.unchecked(x, n * best[1])
            return max(_common_tangent(doses, rough), rough, key=problem.trial_value)
    low = max(doses.typical / 2, doses.least)
    high = max(min(2 * doses.typical, doses.full), low)
    return equal_masses(np.array([_level_dose(goal, n, low, high)]), n)


def _common_tangent(doses: Doses, rough: Measure) -> Measure:
    """Move two atoms to where one line touches G2's gradient at both, if a root search can."""
    if len(rough.points) != 2:
        return rough
    rule, mean = doses.goal.prior.rule(), doses.mean

    def mismatch(t: Array) -> Array:
        x = np.exp(t)
        terms, y = dose_information(x, rule, rule.log_weights), np.outer(x, rule.points)
        g, slopes = terms.sum(axis=1), (terms * (2 + y / np.expm1(-y))).sum(axis=1) / x
        return slopes * (x[1] - x[0]) / (g[1] - g[0]) - 1

    with np.errstate(all="ignore"):
        found = root(mismatch, np.log(rough.points), tol=STRICT)
        a, b = np.exp(found.x)
    if not (found.success and doses.low <= a < mean < b <= doses.high):
        return rough
    shares = np.array([b - mean, mean - a]) / (b - a)
    return Measure.unchecked(np.array([a, b]), rough.total_mass * shares)


def _level_dose(goal: Criterion, n: float, low: float, high: float) -> float:
    """A dose in [low, high] at which the criterion of n equal doses is level, or else an end.

    With y = λx, the slope of log i in log x is 2 − y / (1 − e^{−y}). The criterion's slope
    is its mean over the prior, weighted by i / I^power.
    """
    power, done = goal.power, goal.done
    rule = goal.prior.rule(high, high if power == 2 else 0.0)
    old = -np.inf if done is None else log_information(done, rule) - math.log(n)

    def slope(x: float) -> float:
        logs = log_dose_information(np.array([x]), rule)
        tilted = rule.log_weights + logs - power * np.logaddexp(logs, old)
        weights, y = np.exp(tilted - tilted.max()), np.maximum(x * rule.points, 1e-300)
        return float(weights @ (2 + y / np.expm1(-y)) / weights.sum())

    if slope(high) >= 0:
        return high
    return low if slope(low) <= 0 else brentq(slope, low, high, xtol=MISSED_END * low)


def _geometric_guess(doses: Doses, n: float) -> Measure:
    """Give each stretch of log λ the dose that suits it, and its share of the mice."""
    rule, (low, high) = doses.goal.prior.rule(), doses.goal.prior.span
    # The ends of the prior are served by doses further in.
    x = doses.nearest(BEST_CELLS / rule.points.clip(min(4 * low, high / 3), high / 3))
    shares = rule.weights * np.minimum(1, doses.mean / x) ** 2
    keep = shares > FAINT * shares.max()
    fine = Measure.unchecked(x[keep], n * shares[keep] / shares[keep].sum())
    coarse = pooled(fine, np.round(np.log(fine.points / fine.points[0]) / SPACING))
    scale = min(1, n * doses.mean / (coarse.masses @ coarse.points))
    return Measure.unchecked(doses.nearest(scale * coarse.points), coarse.masses)


def round_number(x: float) -> float:
    """The largest of 1, 2, 5, 10, 20, … (or 0.5, 0.2, …) that is at most x."""
    power = 10.0 ** math.floor(math.log10(x))
    return power * max(digit for digit in (0.5, 1, 2, 5) if digit * power <= x)


def round_down(doses: Array, grid: Array) -> Array:
    reached = doses + MISSED_END * np.abs(doses)
    return grid[np.maximum(np.searchsorted(grid, reached, side="right") - 1, 0)]


def _decades(low: float, high: float, per_decade: float) -> Array:
    count = math.ceil(per_decade * math.log10(high / low))
    return np.append(low * (high / low) ** (np.arange(count) / max(count, 1)), high)
