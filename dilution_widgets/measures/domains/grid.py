"""A finite list of points, as a domain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics import Array
from ..numerics.peaks import highest_between
from .searched import SearchedDomain


@dataclass(frozen=True, eq=False)
class Grid(SearchedDomain):
    """A sorted list of points, such as a user's `grid`. An atom cannot slide at all."""

    points: Array
    is_finite = True
    is_grid = True

    def nearest(self, x: Array) -> Array:
        after = np.searchsorted(self.points[:-1], x)
        left, right = self.points[np.maximum(after - 1, 0)], self.points[after]
        return np.where(x - left <= right - x, left, right)

    @property
    def scan(self) -> Array:
        return self.points

    def refinement(self, x: Array, height: Array, noise: Array, unit: float) -> Array:
        return x[:0]

    def peaks(self, x: Array, height: Array, atoms: Array) -> Array:
        free = ~np.isin(x, atoms)
        return highest_between(x[free], height[free], atoms)
