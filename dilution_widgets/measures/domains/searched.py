"""What the solver asks of a domain beyond the theory: where to start, and what could be hidden."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Array
from ..theory.domain import Domain

COUNTS = (9, 27, 81)
"""Atoms to try in a start. Nine suit most objectives, and are few enough to follow by eye."""


class SearchedDomain(Domain):
    may_hide_steps: bool = False
    """Whether a function is known to jump, at places that the user has not marked."""
    is_grid: ClassVar[bool] = False
    """Whether these are only some points of the user's domain, so that a verdict must say so."""

    def point_words(self, x: float, form: Callable[[float], str]) -> str:
        """What the user calls a point. `form` writes a number."""
        return form(x)

    def as_grid(self, grid: ArrayLike, low: float, high: float) -> Array:
        """The points of a user's grid that lie in this domain, whose stated ends are given."""
        raise ValueError("grid is for an interval. Leave it out, or make a smaller FiniteSet.")

    def position(self, x: ArrayLike) -> Array:
        """The coordinate t of each point."""
        return np.asarray(x, float)

    def nudged(self, points: Array, by: float) -> Array:
        """The points after a change of t by ±`by`, each towards the further end of the domain."""
        below, above = self.margins(points)
        return self.shifted(points, np.where(below < above, by, -by))

    def grid(self, g: Callable[[Array], Array]) -> Array:
        """Points for a descent to use, on which a function like g shows its shape."""
        return self.scan

    def supports(self, grid: Array) -> Iterator[Array]:
        """Points of a grid that a start might have, from few to many."""
        return (evenly_chosen(grid, count) for count in (*COUNTS, len(grid)))

    def levels_off(self, x: Array, height: Array, error: Array, atoms: Array) -> bool:
        """Whether an atom stands on a tail where the height only tends to its maximum, as −e⁻ˣ
        does. Each height may be out by its `error`."""
        return False


def evenly_chosen(points: Array, count: int) -> Array:
    return points[np.linspace(0, len(points) - 1, count).round().astype(int)]
