"""A free total mass, by the slack variable of a linear programme.

"Any mass up to M" is "exactly M, with the spare mass parked at one more point, where g and every h
are 0". On such a problem the certificate, the solver and the descents all work unchanged. The price
of the mass is then the height of g − Σ uᵢ·hᵢ at its top, and is 0 wherever M does not bind.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .domain import Domain
from .functionals import Guarded
from .measure import Measure
from .numerics import Array
from .problem import Problem, Subproblem

SPARE = 1e300
"""The point at which spare mass is parked. It sorts after every real one."""
HEADROOM = 2
"""The mass that is allowed, as a multiple of a measure's own."""


def in_use(measure: Measure) -> Measure:
    """The measure without its spare mass. It may be the zero measure."""
    return Measure.unchecked(measure.points, measure.masses * (measure.points != SPARE))


def _on_real(x: Array, function: Callable[[Array], Array], otherwise: Array) -> Array:
    """function(x), but for the spare point. The last axis of `otherwise` runs over the x."""
    if (real := x != SPARE).any():
        otherwise[..., real] = function(x[real])
    return otherwise


@dataclass(frozen=True, eq=False)
class WithSpare(Domain):
    """A domain, and one isolated point."""

    real: Domain

    @property
    def is_finite(self) -> bool:  # type: ignore[override]
        return self.real.is_finite

    def nearest(self, x: Array) -> Array:
        return _on_real(x, self.real.nearest, x.copy())

    @property
    def scan(self) -> Array:
        return np.append(self.real.scan, SPARE)

    def around(self, atoms: Array) -> Array:
        return self.real.around(atoms[atoms != SPARE])

    def refinement(self, x: Array, height: Array, noise: Array, unit: float) -> Array:
        return self.real.refinement(x[:-1], height[:-1], noise[:-1], unit)

    def peaks(self, x: Array, height: Array, atoms: Array) -> Array:
        real = x != SPARE
        return np.append(self.real.peaks(x[real], height[real], atoms[atoms != SPARE]), x[~real])

    def shifted(self, points: Array, by: Array) -> Array:
        return _on_real(points, lambda x: self.real.shifted(x, by[points != SPARE]), points.copy())

    def margins(self, points: Array) -> Array:
        return _on_real(points, self.real.margins, np.zeros((2, len(points))))

    def nudged(self, points: Array, by: float) -> Array:
        return _on_real(points, lambda x: self.real.nudged(x, by), points.copy())

    def distances(self, points: Array) -> Array:
        real, result = points != SPARE, np.full((len(points),) * 2, np.inf)
        result[np.ix_(real, real)] = self.real.distances(points[real])
        return result

    @property
    def exhaustion(self) -> list[WithSpare]:
        return [WithSpare(each) for each in self.real.exhaustion]

    def levels_off(self, x: Array, height: Array, atoms: Array) -> bool:
        return atoms[0] != SPARE and self.real.levels_off(
            x[:-1], height[:-1], atoms[atoms != SPARE]
        )


class _Blind(Guarded):
    """A functional that does not see the spare mass."""

    def value(self, measure: Measure) -> float:
        return super().value(in_use(measure))

    def gradient(self, x: Array, measure: Measure) -> Array:
        gradient = super().gradient
        return _on_real(x, lambda x: gradient(x, in_use(measure)), np.zeros(len(x)))

    def error(self, x: Array, measure: Measure) -> Array:
        error = super().error
        return _on_real(x, lambda x: error(x, in_use(measure)), np.zeros(len(x)))

    def terms_size(self, measure: Measure) -> float:
        return super().terms_size(in_use(measure))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        if not (real := x != SPARE).any():
            return np.zeros((len(changes),) * 2)
        return super().second_derivative(x[real], changes[:, real], in_use(measure))


class Parked(Subproblem):
    """A problem with a free mass, as one with the fixed mass `most`."""

    def __init__(self, parent: Problem, most: float) -> None:
        super().__init__(parent, WithSpare(parent.space))
        self.mass = most
        self.f, *hs = (_Blind(f.functional, f.name, f.sign) for f in (parent.f, *parent.hs))
        self.hs = tuple(hs)

    @classmethod
    def around(cls, problem: Problem, measure: Measure, factor: float = HEADROOM) -> Parked:
        """With room for a multiple of this measure."""
        return cls(problem, factor * problem.mass_of(measure))

    @property
    def original(self) -> Problem:
        """Its measures and its certificates make no sense in the user's problem."""
        return self

    def outside(self, x: Array) -> Array:
        return self.parent.outside(x[x != SPARE])

    def filled(self, measure: Measure) -> Measure:
        """The measure, with all the mass that it leaves spare."""
        spare = max(self.mass - measure.total_mass, 0.0)
        return Measure.unchecked(np.append(measure.points, SPARE), np.append(measure.masses, spare))

    def uniform(self, grid: Array, mass: float = 0.0, space: Domain | None = None) -> Measure:
        real = self.parent.uniform(grid[grid != SPARE])
        share = min(1, self.mass / HEADROOM / real.total_mass)
        return self.filled(Measure.unchecked(real.points, share * real.masses))

    def default_grid(self) -> Array:
        return np.append(self.parent.default_grid(), SPARE)
