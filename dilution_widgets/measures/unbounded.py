"""A half-line, or the whole line, as a domain.

Its core is the bounded interval on which the problem's functions show their features. Beyond that
the scan goes on in geometric steps, as far as a horizon that stands for infinity.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .caching import cached_property
from .calls import FunctionalError
from .functionals import Guarded
from .interval import EVEN_SCAN, GRID, LENGTHS, NEAR_ENDS, Interval
from .measure import Measure, equal_masses, uneven
from .numerics import Array
from .numerics.tolerances import HUGE

PER_DECADE = 50
LADDER = np.logspace(-12, 15, 27 * PER_DECADE + 1)
"""Distances from the finite end, or from 0, at which to look for features."""
HORIZON = 1e9
"""In widths of the core. Mass that escapes this far has lost a billionth of its worth."""
REACHES = (0, 1 / 6, 1 / 3, 2 / 3)
"""The solver searches ever longer intervals, which reach these powers of the way to the horizon."""
ROOM = 3
"""The core reaches this many times as far as the furthest feature."""
TAIL_SCAN, TAIL_GRID = 600, 12
"""Points beyond the core, on each side: of the scan, and of a grid."""
TURNS = 100
"""A function that turns more often than this oscillates, and only its first turns count."""
VARIES = 0.02
"""A bounded function's features end where all but this share of its variation is behind it."""
FAINTEST = 1e-9
"""A relative change that is smaller than this could be rounding, and makes no turning point."""
DEPTHS = (1e-4, 1e-8, 1e-12)
"""An asymptote takes about as long from the second to the third as from the first to the second.
A curve that really arrives takes far less."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Unbounded(Interval):
    """`low` and `high` are its horizons. `ends` are the real ones, which may be infinite."""

    ends: tuple[float, float]
    core: Interval

    @property
    def window(self) -> Interval:
        return self.core

    def nearest(self, x: Array) -> Array:
        return x.clip(*self.ends)

    def __str__(self) -> str:
        low, high = self.ends
        first = f"[{low:g}" if np.isfinite(low) else "(−∞"
        return f"{first}, {high:g}]" if np.isfinite(high) else f"{first}, ∞)"

    @cached_property
    def _origin(self) -> float:
        return self.core._origin

    @cached_property
    def _unit(self) -> float:
        return self.core._unit

    def _tails(self, count: int) -> Array:
        inner, outer = self.position([self.core.low, self.core.high]), self._ends
        return self.point(np.linspace(inner, outer, count).ravel())

    def _regular_scan(self) -> Array:
        offsets = (self.core.high - self.core.low) * np.append(-NEAR_ENDS, NEAR_ENDS)
        edges = (np.array(self.ends)[np.isfinite(self.ends), None] + offsets).ravel()
        parts = self.core._regular_scan(), self._tails(TAIL_SCAN), edges[self.contains(edges)]
        return np.concatenate([*parts, self.core._spaced(EVEN_SCAN * (self.scale < np.inf))])

    def scaled_to(self, function: Callable[[Array], Array]) -> Self:
        return self

    def ever_finer(self, most: int = 1) -> Iterator[Array]:
        return (np.union1d(each, self.scan) for each in self.core.ever_finer(most))

    def with_jumps(self, functions: Callable[[Array], Array], known: Array) -> Self:
        """Each part is searched on its own: beside a function's size far out, any jump is small."""
        parts: tuple[Interval, ...] = (self.core, *self.exhaustion()[1::2])
        found = [Interval.with_jumps(p, functions, known[p.contains(known)]) for p in parts]
        jumps = np.unique(np.concatenate([each.jumps for each in found]), axis=0)
        hides = any(each.may_hide_steps for each in found if len(each.jumps))
        core = found[0]
        return replace(self, core=core, jumps=jumps, may_hide_steps=hides or core.may_hide_steps)

    def grid(self, g: Callable[[Array], Array]) -> Array:
        near = self.exhaustion()[:2][-1]
        return np.unique(
            np.concatenate([self.core.grid(g), self.landmarks, near._tails(TAIL_GRID)])
        )

    def spreads(self, grid: Array) -> Iterator[Array]:
        if (inside := self.core.contains(grid)).any():
            yield from self.core.spreads(grid[inside])
        yield grid

    def exhaustion(self) -> list[Self]:
        return [self._part(power) for power in REACHES] if np.isinf(self.ends).any() else [self]

    def _part(self, power: float) -> Self:
        core, outer = np.array([self.core.low, self.core.high]), np.array([self.low, self.high])
        middle = core.mean()
        reach = middle + (core - middle) * ((outer - middle) / (core - middle)) ** power
        low, high = np.where(np.isinf(self.ends), reach if power else core, self.ends).tolist()
        inside = (low <= self.jumps[:, 0]) & (self.jumps[:, 1] <= high)
        return replace(self, low=low, high=high, ends=(low, high), jumps=self.jumps[inside])

    def levels_off(self, x: Array, height: Array, atoms: Array) -> bool:
        unit = np.ptp(height[self.core.contains(x) & np.isfinite(height)])
        for side in np.array([-1, 1])[np.isinf(self.ends)]:
            outward, depth = side * x[::side], (height.max() - height)[::side]
            # The last point at which the height is still each of the DEPTHS below its top.
            last = [np.flatnonzero(depth > share * unit).max(initial=-1) for share in DEPTHS]
            if (np.diff([*last, len(x)]) > 1).all() and max(side * atoms) > outward[last[0]]:
                early, late = outward[last[1:]] - outward[np.add(last[:2], 1)]
                if late > early / 4:
                    return True
        return False


# Where the core and the horizons are.


@dataclass(frozen=True)
class Survey:
    """Looks along the line at a problem's functions, to choose its domain."""

    ends: tuple[float, float]
    landmarks: Array
    f: Guarded
    hs: Sequence[Guarded]
    bounds: Array
    mass: float

    @property
    def anchor(self) -> float:
        return next((end for end in self.ends if np.isfinite(end)), 0.0)

    def domain(self) -> Unbounded:
        """A first look is along the whole ladder. A second is closer, at the core that it finds."""
        x = self._at(LADDER)
        probes = [self._at(np.linspace(0, reach, 27)) for reach in (1, 30, 1e3, 1e-3)]
        probes += [self.landmarks] * bool(len(self.landmarks))
        fine = [self._at(np.logspace(-3, 6, 9 * each)) for each in (20, 200, 2000, 20_000)]
        probe = self._probe(probes + fine[:2])
        if not self._is_finite(probe) and (rare := self.f.rare_points(fine[1:])) is not None:
            self = replace(self, landmarks=np.union1d(self.landmarks, rare))
            probe = self._probe([np.union1d(fine[1], rare)])
        limits = self._limit(0, probe), self._limit(1, probe)
        x = x[(limits[0] <= x) & (x <= limits[1])]
        for faint in (VARIES, 0.0):  # a faint turn matters if f is infinite without it
            core = self._around(*self._features(x, probe, faint), limits).core
            closer = self._probe([np.linspace(core.low, core.high, GRID)[1:-1]])
            if self._is_finite(closer) or not self._is_finite(probe):
                probe = closer
                break
        x = np.union1d(x, np.linspace(core.low, core.high, EVEN_SCAN)[1:-1])
        return self._around(*self._features(x, probe, faint), limits)

    def _at(self, distances: Array) -> Array:
        x = np.unique(self.anchor + np.outer(np.array([-1, 1])[np.isinf(self.ends)], distances))
        return x[x != self.anchor]

    def _probe(self, choices: list[Array]) -> Measure:
        """A measure on the first of these sets of points that makes the objective finite."""
        probes = [uneven(equal_masses(points, self.mass)) for points in choices]
        return next(filter(self._is_finite, probes), probes[0])

    def _is_finite(self, probe: Measure) -> bool:
        with suppress(FunctionalError):
            return bool(np.isfinite(self.f.value(probe)))
        return False

    def _limit(self, side: int, probe: Measure) -> float:
        """The furthest point of the ladder before the arithmetic breaks down, if it does."""
        x, low, high = self.anchor + (2 * side - 1) * LADDER, 0, len(LADDER) - 1
        broken = [f for f in (self.f, *self.hs) if _fails(f, x[-1:], probe)]
        if np.isfinite(self.ends[side]) or not broken:
            return self.ends[side]
        while high - low > 1:
            middle = (low + high) // 2
            failed = any(_fails(f, x[[middle]], probe) for f in broken)
            low, high = (low, middle) if failed else (middle, high)
        overflows = any(_overflows(f, x[[high]], probe) for f in broken)
        return x[low] if overflows and low else self.ends[side]

    def _features(self, x: Array, probe: Measure, faint: float) -> tuple[Array, Array]:
        """Those of all the functions, and the points at which a linear limit meets its bound."""
        marks, crossings = [self.landmarks], [np.zeros(0)]
        for f, bound in zip((self.f, *self.hs), (np.nan, *self.bounds), strict=True):
            with suppress(FunctionalError), np.errstate(all="ignore"):
                values = f.gradient(x, probe)
                marks.append(self._turns(x, values, faint if f is self.f else VARIES))
                if f.curvature == 0:
                    crossings.append(self._turns_of(x, values - bound / self.mass, VARIES**4))
        return np.concatenate(marks + crossings), np.concatenate(crossings)

    def _turns(self, x: Array, values: Array, faint: float) -> Array:
        """Where a function turns. On a side where it is bounded, also where it does its varying."""
        x, values = x[np.isfinite(values)], values[np.isfinite(values)]
        change, x = np.diff(values), (x[1:] + x[:-1]) / 2
        change[np.abs(change) <= FAINTEST * np.abs(values[1:])] = 0
        found, bounded = [self._turns_of(x, change, faint, np.add)], []
        for side in np.flatnonzero(x > self.anchor), np.flatnonzero(x < self.anchor)[::-1]:
            so_far = np.cumsum(np.abs(change[side]))
            if len(side) and np.ptp(so_far[-PER_DECADE // 4 :]) < VARIES**2 * so_far[-1]:
                bounded.append((x[side], so_far))
        for points, so_far in bounded:
            if so_far[-1] > VARIES * max(each[-1] for _, each in bounded):
                found.append(
                    points[so_far.searchsorted(so_far[-1] * np.array([VARIES, 1 - VARIES]))]
                )
        return np.concatenate(found)

    def _turns_of(
        self, x: Array, values: Array, faint: float, size: np.ufunc = np.maximum
    ) -> Array:
        """Where the values change sign, but for faint ripples and endless oscillation."""
        x, values = (
            x[np.isfinite(values) & (values != 0)],
            values[np.isfinite(values) & (values != 0)],
        )
        starts = np.flatnonzero(np.diff(np.sign(values))) + 1
        if not len(starts):
            return x[:0]
        swings = size.reduceat(np.abs(values), np.append(0, starts))
        swings = np.minimum(swings[1:], swings[:-1])
        points = x[starts]
        if len(points) > TURNS:
            nearest = np.argsort(np.abs(points - self.anchor))[:TURNS]
            points, swings = points[nearest], swings[nearest]
        kept = points[swings >= faint * swings.max()]
        return kept[:4] if len(starts) > TURNS and len(kept) > TURNS / 2 else kept

    def _around(self, marks: Array, crossings: Array, limits: tuple[float, float]) -> Unbounded:
        """The domain whose core holds the marks, and whose horizons lie within the limits."""
        anchor, infinite = self.anchor, np.isinf(self.ends)
        marks = marks[np.abs(marks - anchor) > 2 * LADDER[0]]
        reach = np.abs(marks - anchor).max(initial=0) or max(1.0, abs(anchor) / LENGTHS)
        width = np.ptp(marks) if len(marks) else 0.0
        ends = anchor + ROOM * reach * np.array([-1, 1])
        if FAINTEST * reach < width < reach / (2 * ROOM):  # they are all far from the anchor
            ends = np.sort(marks)[[0, -1]] + ROOM * width * np.array([-1, 1])
        inner = np.where(infinite, (anchor + np.array(limits)) / 2, self.ends)
        low, high = ends.clip(*inner).tolist()
        if not low < high:
            low, high = inner.clip(anchor - reach, anchor + reach).tolist()
        distances = np.abs(crossings - np.clip(0, low, high))
        scale = distances[distances > 2 * LADDER[0]].min(initial=np.inf)
        scale = scale if scale < (high - low) / LENGTHS**2 else np.inf
        core = Interval(low, high, False, self.landmarks.clip(low, high), scale)
        far = ([low, high] + HORIZON * (high - low) * np.array([-1, 1])).clip(*limits)
        low, high = np.where(infinite, far, self.ends).tolist()
        return Unbounded(low, high, False, self.landmarks, scale, ends=self.ends, core=core)


def _fails(f: Guarded, x: Array, probe: Measure) -> bool:
    with suppress(FunctionalError):
        return not abs(f.gradient(x, probe)[0]) < HUGE
    return True


def _overflows(f: Guarded, x: Array, probe: Measure) -> bool:
    """Whether floating point is to blame. If f is simply undefined there, the user must hear it."""
    try:
        with np.errstate(all="raise", invalid="ignore"):
            return bool(np.abs(f.functional.gradient(x, probe)) >= HUGE)
    except Exception as error:
        return isinstance(error, ArithmeticError)
