"""A domain with one more point, at which a problem with a free mass keeps its spare mass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numerics import Array
from ..theory.measure import Measure
from .searched import SearchedDomain

SPARE = 1e300
"""The point whose mass is the slack variable. It sorts after every real one."""


def in_use(measure: Measure) -> Measure:
    """The measure without its spare mass. It may be the zero measure."""
    return Measure.unchecked(measure.points, np.where(measure.points == SPARE, 0, measure.masses))


def on_real(x: Array, function: Callable[[Array], Array], otherwise: Array) -> Array:
    """function(x) at the real points, and `otherwise` at the spare one. Its last axis runs over
    x."""
    if (real := x != SPARE).any():
        otherwise[..., real] = function(x[real])
    return otherwise


@dataclass(frozen=True, eq=False)
class WithSpare(SearchedDomain):
    """A domain, and one isolated point."""

    real: SearchedDomain

    @property
    def is_finite(self) -> bool:  # type: ignore[override]
        return self.real.is_finite

    @property
    def is_grid(self) -> bool:  # type: ignore[override]
        return self.real.is_grid

    def nearest(self, x: Array) -> Array:
        return on_real(x, self.real.nearest, x.copy())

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
        return on_real(points, lambda x: self.real.shifted(x, by[points != SPARE]), points.copy())

    def margins(self, points: Array) -> Array:
        return on_real(points, self.real.margins, np.zeros((2, len(points))))

    def nudged(self, points: Array, by: float) -> Array:
        return on_real(points, lambda x: self.real.nudged(x, by), points.copy())

    def distances(self, points: Array) -> Array:
        real, result = points != SPARE, np.full((len(points),) * 2, np.inf)
        result[np.ix_(real, real)] = self.real.distances(points[real])
        return result

    @property
    def exhaustion(self) -> list[WithSpare]:
        return [WithSpare(each) for each in self.real.exhaustion]

    def levels_off(self, x: Array, height: Array, error: Array, atoms: Array) -> bool:
        real = atoms[atoms != SPARE]
        return len(real) > 0 and self.real.levels_off(x[:-1], height[:-1], error[:-1], real)
