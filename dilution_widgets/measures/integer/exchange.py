"""Whole masses on a finite set, by Fedorov's exchanges: move one unit at a time, while it helps."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..numerics.tolerances import LIGHT, STRICT, TOLERANCE
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..solver.solution import Solution
from ..theory.measure import Measure, blend

_TARGETS = 6
"""Points to try for each unit: those where g is highest without it."""
_DRAWS = 12
"""Exchanges stop at a local optimum, so they also begin from so many samples of the optimum."""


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
    distinct = dict.fromkeys([*starts, *samples])
    feasible = (design for design in distinct if not breaches(problem, design, STRICT))
    found = (_climbed(problem, relaxed, each) for each in feasible)
    return max(found, key=problem.trial_value, default=None)


def _climbed(problem: Problem, relaxed: Solution, design: Measure) -> Measure:
    noise = TOLERANCE / 10 * relaxed.certificate.details.size

    def value(measure: Measure) -> float:
        """A trace of the optimum keeps it finite, so that a singular design can be mended too."""
        return problem.trial_value(blend(measure, relaxed.measure, LIGHT))

    reached, before = value(design), -np.inf
    while reached > before:
        before = reached
        for source in design.points:
            for trial in _moves(problem, relaxed, design, source):
                if (new := value(trial)) > reached + noise and not breaches(problem, trial, STRICT):
                    design, reached = trial, new
    return design


def _moves(
    problem: Problem, relaxed: Solution, design: Measure, source: float
) -> Iterator[Measure]:
    """The designs with one unit moved from `source` to where g − Σ uᵢhᵢ is then highest."""
    rest = Measure.unchecked(design.points, design.masses - (design.points == source))
    x, near = problem.X.scan, blend(rest, relaxed.measure, LIGHT)
    prices = problem.sign * problem.signs * relaxed.certificate.multipliers[1:]
    with np.errstate(invalid="ignore"):
        height = problem.f.gradient(x, near) - prices @ problem.rates(x, near)
    for target in x[np.argsort(-height)[:_TARGETS]]:
        yield Measure.unchecked(np.append(rest.points, target), np.append(rest.masses, 1))
