"""The space X on which the measures live. It answers every geometric question of the solver's.

There are two main kinds: a `FiniteSet`, here, and an `Interval`, in `interval.py`. Another kind is
another subclass, with the four abstract methods. A subclass of `Problem` then gives it as its
`space`, and asks it in `contains`. The certificate and the solver need nothing else.

A point is one entry of an array. So a rectangle holds its points as x + iy, as the one in
`tests/measures/test_domain.py` does. Its atoms cannot slide, since `newton.py` knows one coordinate
for each, and typed input, printed tables and figures are for the real line.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .numerics import Array
from .numerics.peaks import highest_between
from .tables import Value

COUNTS = (9, 27, 81)
"""Atoms to try in a start. Nine suit most objectives, and are few enough to follow by eye."""


class Domain(Value, ABC):
    is_finite: ClassVar[bool] = False
    """Whether the scan is all of it. Nothing can then hide between the points."""
    may_hide_steps: bool = False
    """Whether a function is known to jump, at places that the user has not marked."""

    # Is x in it?

    @abstractmethod
    def nearest(self, x: Array) -> Array:
        """The point of the domain that is nearest to each x."""

    def contains(self, x: Array) -> Array:
        return self.nearest(x) == x

    # Where are the tops of g − L?

    @property
    @abstractmethod
    def scan(self) -> Array:
        """The points at which to look first."""

    def around(self, atoms: Array) -> Array:
        """More points to look at, close to the atoms. They fix the slope of a tangent."""
        return atoms

    @abstractmethod
    def refinement(self, x: Array, height: Array, noise: Array, unit: float) -> Array:
        """More points, wherever a height known at the x could rise above its maximum so far.

        `noise` is the rounding error of each height, and `unit` is their usual size.
        """

    @abstractmethod
    def peaks(self, x: Array, height: Array, atoms: Array) -> Array:
        """The highest of the x in each part of the domain that the atoms leave between them."""

    # How may an atom slide, and which are neighbours? In a coordinate t, 1 is always a long way.
    # Unless a subclass says otherwise, atoms neither slide nor merge.

    def shifted(self, points: Array, by: Array) -> Array:
        """The points after these changes of t. They stop at the boundary."""
        return points

    def margins(self, points: Array) -> Array:
        """How far each point's t can fall, and in a second row how far it can rise."""
        return np.zeros((2, len(points)))

    def nudged(self, points: Array, by: float) -> Array:
        """The points after a short slide, away from the boundary."""
        below, above = self.margins(points)
        return self.shifted(points, np.where(below < above, by, -by))

    def distances(self, points: Array) -> Array:
        """How far each point is from each other one. It is ∞ if they cannot merge, as to itself."""
        return np.full((len(points),) * 2, np.inf)

    # Which grid, and which atoms, to start from?

    def grid(self, g: Callable[[Array], Array]) -> Array:
        """Points for a descent to use, on which a function like g shows its shape."""
        return self.scan

    def supports(self, grid: Array) -> Iterator[Array]:
        """Points of a grid that a start might have, from few to many."""
        return (evenly_chosen(grid, count) for count in (*COUNTS, len(grid)))

    # Does it go on for ever?

    @property
    def is_bounded(self) -> bool:
        return len(self.exhaustion) == 1

    @property
    def exhaustion(self) -> Sequence[Domain]:
        """Ever larger bounded parts. Whatever lies beyond the last stands for infinity."""
        return [self]

    def levels_off(self, x: Array, height: Array, atoms: Array) -> bool:
        """Whether an atom stands on a tail where the height creeps up to its top at infinity."""
        return False


def evenly_chosen(points: Array, count: int) -> Array:
    return points[np.linspace(0, len(points) - 1, count).round().astype(int)]


@dataclass(frozen=True, eq=False)
class FiniteSet(Domain):
    """A sorted list of points, such as a user's `grid`. An atom cannot slide at all."""

    points: Array
    is_finite = True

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
