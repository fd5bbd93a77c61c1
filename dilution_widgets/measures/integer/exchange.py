"""Whole masses on a finite set, by Fedorov's exchanges: move one unit at a time, while it helps.

Under a limit that binds, every single move that gains may break it. So the exchanges climb an
augmented Lagrangian, in which a breach is at first cheap, and in the end forbidden.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..domains.searched import evenly_chosen
from ..numerics import Array
from ..numerics.tolerances import LIGHT, STRICT, TOLERANCE
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..solver.solution import Solution
from ..theory.measure import Measure, blend
from ..values import cached_property

_TARGETS = 6
"""Points to try for each unit: so many that break the limits least, and as many that gain more."""
_DRAWS = 12
"""Exchanges stop at a local optimum, so they also begin from so many samples of the optimum."""
_PENALTIES, _FORBIDDING = (0.5, 2.0), 1e6
"""The cost of a breach as large as its limit, in units of ∫|g| dμ: at first, and in the end."""


def best_exchanged(
    problem: Problem, relaxed: Solution, starts: Iterable[Measure]
) -> Measure | None:
    """The best feasible design that exchanges lead to. `relaxed` is the optimum with fractions."""
    optimum, rng = relaxed.measure, np.random.default_rng(0)
    # Each sample keeps the whole part of the masses but one, so a large mass needs few exchanges.
    kept = np.maximum(np.floor(optimum.masses) - 1, 0)
    rest = optimum.masses - kept
    draws = rng.multinomial(round(rest.sum()), rest / rest.sum(), _DRAWS)
    samples = (Measure.unchecked(optimum.points, kept + each) for each in draws)
    designs = list(dict.fromkeys([*starts, *samples]))
    if problem.limits:
        for penalty in _PENALTIES:
            loose = Merit(problem, relaxed, penalty, is_priced=True)
            designs += dict.fromkeys(map(loose.climbed, designs[-_DRAWS:]))
    strict = Merit(problem, relaxed, _FORBIDDING, is_priced=False)
    found = map(strict.climbed, dict.fromkeys(designs))
    feasible = (design for design in found if not breaches(problem, design, STRICT))
    return max(feasible, key=problem.trial_value, default=None)


@dataclass(frozen=True)
class Merit:
    """f(μ) − Σ uᵢ·Hᵢ(μ) − penalty·breach. The uᵢ are the optimum's prices if `is_priced`, or 0."""

    problem: Problem
    relaxed: Solution
    penalty: float
    is_priced: bool

    @cached_property
    def prices(self) -> Array:
        """In the standard form's signs, where the certificate has the user's."""
        problem, multipliers = self.problem, self.relaxed.certificate.multipliers[1:]
        is_used = self.is_priced & np.isfinite(multipliers)
        return np.where(is_used, problem.sign * problem.signs * multipliers, 0)

    @cached_property
    def _costs(self) -> Array:
        size = self.relaxed.certificate.details.size
        return self.penalty * size / self.problem.units(self.relaxed.measure)

    def _fine(self, levels: Array) -> Array:
        """What the breaches cost. The last axis of `levels` runs over the limits."""
        excess = levels - self.problem.bounds
        excess = np.where(self.problem.equalities, np.abs(excess), excess)
        is_broken = excess > STRICT * np.abs(self.problem.bounds)
        return np.where(is_broken, excess, 0) @ self._costs

    def _near(self, design: Measure) -> Measure:
        """A trace of the optimum keeps f finite, so that a singular design can be mended too."""
        return blend(design, self.relaxed.measure, LIGHT)

    def value(self, design: Measure) -> float:
        if not np.isfinite(levels := self.problem.levels(design)).all():
            return -np.inf
        cost = self.prices @ levels + self._fine(levels)
        return self.problem.trial_value(self._near(design)) - float(cost)

    def targets(self, rest: Measure) -> Array:
        """Where one more unit may do best, by the height g − Σ uᵢhᵢ and by the breach it makes."""
        problem, near = self.problem, self._near(rest)
        x = problem.X.scan
        h = problem.rates(x, near)
        with np.errstate(invalid="ignore"):
            height = problem.f.gradient(x, near) - self.prices @ h
            fine = self._fine(problem.levels(rest) + h.T)
        order = np.lexsort((-height, fine))
        # A greater breach is worth a try only at a point that is higher than all before it.
        records = order[1:][height[order[1:]] > np.fmax.accumulate(height[order])[:-1]]
        bolder = evenly_chosen(records, min(_TARGETS, len(records)))
        return x[np.append(order[:_TARGETS], bolder)]

    def climbed(self, design: Measure) -> Measure:
        noise = TOLERANCE / 10 * self.relaxed.certificate.details.size
        reached, before = self.value(design), -np.inf
        while reached > before:
            before = reached
            for source in design.points:
                rest = Measure.unchecked(design.points, design.masses - (design.points == source))
                for target in self.targets(rest):
                    points, masses = np.append(rest.points, target), np.append(rest.masses, 1)
                    trial = Measure.unchecked(points, masses)
                    if (new := self.value(trial)) > reached + noise:
                        design, reached = trial, new
        return design
