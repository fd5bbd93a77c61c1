"""A line for a singular design, such as a c-optimal one, at which f has a value but no gradient.

There a concave f has many supergradients, one for each generalised inverse of M, and each gives a
true bound. But only some give an optimal design the gap 0 (Silvey, *Optimal Design*). If μ is
optimal, g at the solver's optimum μ* is one of those. For any μ, and any regular design ν,
g at (1 − ε)·μ + ε·ν tends to a supergradient as ε → 0.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace

from ..functionals.algebra import Sum
from ..functionals.guarded import Guarded
from ..inputs import checks
from ..numerics import Array
from ..numerics.tolerances import TOLERANCE
from ..problems.problem import Problem
from ..theory.measure import Measure, blend

EPSILON = 1e-4
"""The tangent plane at the blend is above f(μ) by about ε²·|f|, a hundredth of the tolerance."""


@dataclass(frozen=True)
class _WithSupergradient(Sum):
    """One functional, with a supergradient for its gradient at a singular design."""

    optimum: Measure = field(kw_only=True)
    regular: Measure = field(kw_only=True)

    def is_singular(self, measure: Measure) -> bool:
        return False

    def gradient(self, x: Array, measure: Measure) -> Array:
        if super().is_singular(measure):
            move, value = measure - self.optimum, self.value(measure)
            slope = super().gradient(move.points, self.optimum) @ move.masses
            touches = self.value(self.optimum) + slope - value <= TOLERANCE / 10 * abs(value)
            measure = self.optimum if touches else blend(measure, self.regular, EPSILON)
        return super().gradient(x, measure)


def with_supergradients(problem: Problem, optimum: Measure) -> Problem:
    """The same problem, in which a singular design has a value and a gradient function."""
    stated, regular = copy(problem.original), problem.first_guess()

    def extended(f: Guarded) -> Guarded:
        terms = ((1.0, f.functional),)
        return replace(f, functional=_WithSupergradient(terms, optimum=optimum, regular=regular))

    checks.store(stated, f=extended(problem.f), hs=tuple(map(extended, problem.hs)))
    return stated.within(problem.X)
