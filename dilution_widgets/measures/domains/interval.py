"""The interval, as a domain: its coordinate, its scan, and its grid."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..numerics import Array
from ..numerics.peaks import find_jumps, highest_between, subdivision
from ..numerics.tolerances import MISSED_END
from ..values import cached_property
from .searched import SearchedDomain

EVEN_SCAN, UNEVEN_SCAN, GRID = 2001, 500, 201
"""Points of the scan that are evenly spaced in x, those evenly spaced in t, and those of a grid."""
MAX_GRID = 200_000
FINER_SCANS = (8001, 64_001, 512_001)
"""Points to try if the objective is infinite on all the scan's."""
NEAR_ENDS = 10.0 ** -np.arange(2.4, 12.1, 0.2)
"""Distances from each end and from 0, as shares of the width: features often hide there."""
NEAR_ATOMS = 0.03 * 0.25 ** np.arange(7)
"""Distances in t, on both sides of each atom."""
APART = 1e-4
"""A peak of g − L within this distance in t of an atom gets no new atom: the old one can slide
there."""
UNRESOLVED, FELT = 0.5, 0.01
"""A grid gets more points near an end, or near 0, if g varies there by over 0.5 of its whole range,
as √x − x does on [0, 10⁶]. It gets each two neighbours between which g changes by over 0.01 of its
range."""
AT_END = 1e-14
"""A point is put on an end if |t − t(end)| ≤ AT_END·(|t(low)| + |t(high)|), which is rounding
error."""
LENGTHS = 30
"""The coordinate is t = arsinh(x / unit), with unit = (high − low) / LENGTHS. It is about linear in
x for |x| < unit, and logarithmic beyond."""
MINUTE = 10.0 ** -np.arange(6, 100, 0.5)
"""Distances from 0, as shares of the width, at which to look for a constraint's own scale. At a
millionth of the width or less, a step in t with the usual unit would pass over it."""


@dataclass(frozen=True, eq=False)
class Interval(SearchedDomain):
    """[low, high], with the coordinate t = log x, or else t = arsinh x, which is finest near 0."""

    low: float
    high: float
    logarithmic: bool
    landmarks: Array
    scale: float = np.inf
    """The length on which the problem is known to change near 0, if that is very short."""
    jumps: Array = field(default_factory=lambda: np.zeros((0, 2)))
    """The two floats on either side of each jump of a gradient function, as sorted rows."""
    may_hide_steps: bool = False

    def nearest(self, x: Array) -> Array:
        return x.clip(self.low, self.high)

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.high:g}]"

    def as_grid(self, grid: ArrayLike, low: float, high: float) -> Array:
        points = checks.points("grid", grid, low, high, MAX_GRID)
        if points[0] < low or points[-1] > high or not self.contains(points).any():
            raise ValueError(
                f"grid runs from {points[0]:g} to {points[-1]:g}, "
                f"but must lie in the domain {self}."
            )
        return points[self.contains(points)]

    # The coordinate.

    def position(self, x: ArrayLike) -> Array:
        if self.logarithmic:
            return np.log(np.maximum(x, self.low))
        return np.arcsinh((np.asarray(x) - self._origin) / self._unit)

    def point(self, t: Array) -> Array:
        """The inverse of `position`. It lands exactly on the ends, and never past them."""
        first, last = self._ends.tolist()
        x = np.exp(t) if self.logarithmic else self._origin + self._unit * np.sinh(t)
        x, hair = np.minimum(np.maximum(x, self.low), self.high), AT_END * (abs(first) + abs(last))
        return np.where(t <= first + hair, self.low, np.where(t >= last - hair, self.high, x))

    @cached_property
    def _ends(self) -> Array:
        return self.position([self.low, self.high])

    @cached_property
    def _origin(self) -> float:
        return min(max(0.0, self.low), self.high)

    @cached_property
    def _unit(self) -> float:
        return min((self.high - self.low) / LENGTHS, self.scale)

    def _spaced(self, count: int) -> Array:
        return self.point(np.linspace(self._ends[0], self._ends[1], count))

    def shifted(self, points: Array, by: Array) -> Array:
        return np.where(by, self.point(self.position(points) + by), points)

    def margins(self, points: Array) -> Array:
        return np.abs(self.position(points) - self._ends[:, None])

    def nudged(self, points: Array, by: float) -> Array:
        """But by no more than by·max(|x|, 1) in x, however long the interval is."""
        furthest = by * np.abs(points).max(initial=1)
        return super().nudged(points, by).clip(points - furthest, points + furthest)

    def distances(self, points: Array) -> Array:
        t = self.position(points)
        return np.abs(t[:, None] - t) + np.diag(np.full(len(t), np.inf))

    # The search for the tops of g − L.

    @cached_property
    def scan(self) -> Array:
        between = (self.jumps[:-1, 1] + self.jumps[1:, 0]) / 2
        parts = self._regular_scan(), self.landmarks, self.jumps.ravel(), between
        return np.unique(np.concatenate(parts))

    def _regular_scan(self) -> Array:
        uneven = self._spaced(UNEVEN_SCAN)
        return np.concatenate([np.linspace(self.low, self.high, EVEN_SCAN), uneven, *self._edges()])

    def _edges(self) -> list[Array]:
        """For each end, and for 0, points that come ever closer to it."""
        offsets = (self.high - self.low) * np.concatenate([-NEAR_ENDS, [0], NEAR_ENDS])
        edges = [each + offsets for each in {self.low, self.high, self._origin}]
        return [each[self.contains(each)] for each in edges]

    def around(self, atoms: Array) -> Array:
        offsets = np.append(-NEAR_ATOMS, NEAR_ATOMS)
        return self.shifted(atoms[:, None], offsets).ravel()

    def refinement(self, x: Array, height: Array, noise: Array, unit: float) -> Array:
        return subdivision(x, height, noise, unit)

    def peaks(self, x: Array, height: Array, atoms: Array) -> Array:
        t, posts = self.position(x), self.position(atoms)
        apart = np.searchsorted(posts, t - APART) == np.searchsorted(posts, t + APART)
        return highest_between(x[apart], height[apart], atoms)

    # What an interval can learn from a problem's functions.

    def scaled_to(self, function: Callable[[Array], Array]) -> Self:
        """With `scale` set to the least of the MINUTE distances from 0 at which a function changes
        sign. So x − 3, from a mean of 3 on [0, 10⁹], gives a scale of about 3."""
        distances, found = (self.high - self.low) * MINUTE, [self.scale]
        for side in (-1, 1):
            signs = np.sign(function(self.nearest(self._origin + side * distances)))
            found += distances[signs != 0][1:][np.diff(signs[signs != 0]) != 0].tolist()
        return replace(self, scale=min(found))

    def ever_finer(self, most: int = 1) -> Iterator[Array]:
        """The scan, and then up to `most` finer ones."""
        yield (scan := self.scan[self.contains(self.scan)])
        for count in FINER_SCANS[:most]:
            yield np.union1d(scan, np.linspace(self.low, self.high, count))

    def with_jumps(self, functions: Callable[[Array], Array], known: Array) -> Self:
        """With the functions' jumps in its scan. The search for them includes the known points."""
        scan = next(self.ever_finer())  # the search adds three points to each interval
        edges = np.unique(np.concatenate([scan[::4], scan[-1:], self.landmarks, known]))
        if (jumps := find_jumps(functions, edges)) is None:
            return replace(self, may_hide_steps=True)
        widened = jumps + MISSED_END * np.abs(jumps) * [-1, 1]
        return replace(self, jumps=jumps, may_hide_steps=any(_missed(widened, self.landmarks)))

    # Where to start.

    def grid(self, g: Callable[[Array], Array]) -> Array:
        """The regular grid, the landmarks, and a point on each step that they miss."""
        grid = np.union1d(self._regular_grid(g), self.landmarks)
        steps = np.column_stack([self.jumps[:-1, 1], self.jumps[1:, 0]])
        return np.union1d(grid, steps[_missed(steps, grid)].mean(axis=1))

    def _regular_grid(self, g: Callable[[Array], Array]) -> Array:
        """Even steps, and points near an end or 0 if g varies between them: see UNRESOLVED."""
        if self.logarithmic or self.scale < np.inf:
            grid = self._spaced(GRID)
        else:
            grid = np.linspace(self.low, self.high, GRID)
        x = np.unique(np.concatenate([grid, self.landmarks, *self._edges()]))
        heights = g(x)
        with np.errstate(invalid="ignore"):
            for edge in self._edges():
                near = heights[np.searchsorted(x, edge)]
                if np.ptp(near) > UNRESOLVED * np.ptp(heights):
                    felt = np.abs(np.diff(near)) > FELT * np.ptp(heights)
                    grid = np.union1d(grid, edge[np.append(felt, False) | np.append(False, felt)])
        return grid

    def supports(self, grid: Array) -> Iterator[Array]:
        if (near := np.abs(grid - self._origin) <= LENGTHS * self.scale).any() and not near.all():
            yield from super().supports(grid[near])
        yield from super().supports(grid)


def as_landmarks(values: Any, low: float, high: float) -> tuple[float, ...]:
    if not checks.array("landmarks", values := checks.listed("landmarks", values)).size:
        return ()
    points = checks.points("landmarks", values, low, high, MAX_GRID)
    if len(outside := points[(points < low) | (points > high)]):
        raise ValueError(
            f"landmarks must lie in the domain [{low:g}, {high:g}], but one is {outside[0]:g}."
        )
    return tuple(points.tolist())


def _missed(stretches: Array, points: Array) -> Array:
    """Whether each row [a, b] holds none of the sorted points."""
    a, b = stretches.T
    return np.searchsorted(points, a) == np.searchsorted(points, b, side="right")
