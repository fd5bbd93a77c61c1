"""A free total mass, by the slack variable of a linear programme.

"Any mass up to M" is "exactly M, with the spare mass at one more point, where g and every h
are 0". On such a problem the certificate, the solver and the descents all work unchanged. The price
of the mass is then the height of g − Σ uᵢ·hᵢ at its top, and is 0 wherever M does not bind.
"""

from __future__ import annotations

import numpy as np

from ..domains.searched import SearchedDomain
from ..domains.spare import SPARE, WithSpare, in_use, on_real
from ..functionals.guarded import Guarded
from ..numerics import Array
from ..theory.measure import Measure
from .problem import Problem

HEADROOM = 2
"""The mass that is allowed, as a multiple of a measure's own."""


class _ExtendedByZero(Guarded):
    """A functional that does not depend on the spare mass: its gradient is 0 at that point."""

    def value(self, measure: Measure) -> float:
        return super().value(in_use(measure))

    def gradient(self, x: Array, measure: Measure) -> Array:
        gradient = super().gradient
        return on_real(x, lambda x: gradient(x, in_use(measure)), np.zeros(len(x)))

    def error(self, x: Array, measure: Measure) -> Array:
        error = super().error
        return on_real(x, lambda x: error(x, in_use(measure)), np.zeros(len(x)))

    def terms_size(self, measure: Measure) -> float:
        return super().terms_size(in_use(measure))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        if not (real := x != SPARE).any():
            return np.zeros((len(changes),) * 2)
        return super().second_derivative(x[real], changes[:, real], in_use(measure))


class SlackProblem(Problem):
    """A problem with a free mass, as one with the fixed mass `most`, of which any may be spare."""

    parent: Problem

    def __init__(self, parent: Problem, most: float) -> None:
        f, *hs = (
            _ExtendedByZero(f.functional, f.name, f.sign, tails=f.tails)
            for f in (parent.f, *parent.hs)
        )
        super().__init__(parent, WithSpare(parent.X), most, f, parent.limits, tuple(hs))

    @classmethod
    def around(cls, problem: Problem, measure: Measure, factor: float = HEADROOM) -> SlackProblem:
        """With room for a multiple of this measure."""
        return cls(problem, factor * problem.mass_of(measure))

    def outside(self, x: Array) -> Array:
        return self.parent.outside(x[x != SPARE])

    def filled(self, measure: Measure) -> Measure:
        """The measure, with all the mass that it leaves spare."""
        spare = max(self.mass - measure.total_mass, 0.0)
        return Measure.unchecked(np.append(measure.points, SPARE), np.append(measure.masses, spare))

    def uniform(self, grid: Array, mass: float = 0.0, X: SearchedDomain | None = None) -> Measure:
        real = self.parent.uniform(grid[grid != SPARE])
        share = min(1, self.mass / HEADROOM / real.total_mass)
        return self.filled(Measure.unchecked(real.points, share * real.masses))

    def default_grid(self) -> Array:
        return np.append(self.parent.default_grid(), SPARE)
