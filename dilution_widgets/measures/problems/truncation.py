"""Where a problem on an infinite domain lives: its core, and the horizons beyond it.

No unit of x is assumed. The gradient functions are evaluated on a ladder: points in geometric
progression, from 10⁻³⁰ to 10³⁶ away from the anchor, which is the finite end, or else 0. The core
holds their features. The horizons lie far beyond it, or where the arithmetic breaks down.
"""

from collections.abc import Callable
from functools import partial
from itertools import compress, product

import numpy as np

from ..domains.interval import GRID, Interval
from ..domains.unbounded import Unbounded
from ..functionals.guarded import Guarded
from ..numerics import Array
from ..numerics.cancellation import level_tail, rounding_slope
from ..numerics.features import FAINTEST, VARIES, crossings, nearest_features, turns
from ..numerics.tolerances import HUGE, MISSED_END
from ..theory.measure import Measure, equal_masses
from .guesses import rare_points, uneven
from .problem import Problem

SHORTEST, LONGEST = -30, 36
"""The powers of ten that the ladder spans. A core at 10²⁴ then still has its horizon on it."""
RUNGS, FINER_RUNGS = 50, (200, 2000, 20_000)
"""Points to a decade: of the ladder, and of those that are tried if f is infinite on all of it."""
STRIKES = (-4, 10)
"""The powers of ten between which finer ladders look for the kinks of terms that cancel."""
REACHES_TRIED = np.logspace(-24, 27, 52)
"""A trial measure has PROBE_ATOMS evenly spaced atoms, out to one of these distances."""
PROBE_ATOMS = 27
HORIZON = 1e9
"""The horizon lies this many widths of the core beyond it. An atom out there that adds 1 to ∫x² dμ
adds only 10⁻⁹ to ∫x dμ, so the value is within about 10⁻⁹ of its limit."""
ROOM = 3
"""The core reaches this many times as far as the furthest feature."""
CLOSER_LOOKS = 2
"""Each places a feature some twenty times more exactly, since the ladder's steps are 5%."""
CROWD, CROWD_WIDTH = 6, 0.005
"""If there are over CROWD features, and half lie within CROWD_WIDTH widths of the core from their
median, the core's even scan is too coarse there, and gets a ladder."""
MINOR = 1e-5
"""If a feature lies within this share of the core's width from 0, it sets the coordinate's unit."""


class Survey:
    """Looks along an infinite domain at a problem's functions, for its core and its horizons."""

    def __init__(self, problem: Problem, landmarks: Array) -> None:
        self.problem, self.landmarks, self.ends = problem, landmarks, np.array(problem.ends)
        self.anchor = next((end for end in problem.ends if np.isfinite(end)), 0.0)
        self.mass = problem.mass or 1.0

    def domain(self) -> Unbounded:
        """Look along the ladder, and then more closely around the middle one of the features.

        Each look also puts trial mass at the features. Without that, an observation which the trial
        measure all but misses would make g so large as to pass for an overflow.
        """
        functionals = (self.problem.f, *self.problem.hs)
        self._find_tails([f for f in functionals if f.curvature == 0], self._within(1.0))
        unit = self._unit(self._ladder(RUNGS))
        probe = self._first_probe(self._ladder(RUNGS), unit)  # this may find more landmarks
        self._find_tails([f for f in functionals if f.curvature != 0], probe)
        table = self._table(x := self._ladder(RUNGS), probe)
        for _ in range(CLOSER_LOOKS):
            marks = self._features(x, table, unit, VARIES)
            if self.problem.has_gradient(better := self._spread(np.union1d(probe.points, marks))):
                probe = better
            table = self._table(x := np.union1d(x, self._towards(marks, RUNGS)), probe)
        for faint in (VARIES, 0.0):  # a faint turn matters if f is infinite without it
            marks = self._features(x, table, unit, faint)
            X = self._around(marks, unit, self._horizons(x, table, probe))
            inside = np.union1d(np.linspace(X.core.low, X.core.high, GRID)[1:-1], X.core.landmarks)
            if self.problem.has_gradient(self._spread(inside)):
                break
        return X

    # Points to look at, and trial measures.

    def _at(self, distances: Array, centre: float) -> Array:
        """The points of the domain at these distances from a centre, but for those at its ends."""
        distances = distances[distances > MISSED_END * abs(centre)]
        x = np.unique(centre + np.outer([-1, 1], distances))
        return x[(self.ends[0] < x) & (x < self.ends[1])]

    def _ladder(self, per_decade: int) -> Array:
        """From the anchor, with shorter ones that lead up to 0 and to the landmarks."""
        distances = _distances(SHORTEST, LONGEST, per_decade)
        short = (self._towards(each, per_decade) for each in (np.zeros(1), self.landmarks))
        return np.unique(np.concatenate([self._at(distances, self.anchor), self.landmarks, *short]))

    def _towards(self, marks: Array, per_decade: int, decades: int = 12) -> Array:
        """A ladder on both sides of the median mark, as long as its distance from the anchor."""
        centre = np.sort(marks)[len(marks) // 2] if len(marks) else self.anchor
        shares = np.logspace(-decades, 0, decades * per_decade, endpoint=False)
        return self._at(abs(centre - self.anchor) * shares, centre)

    def _spread(self, points: Array) -> Measure:
        return uneven(equal_masses(points, self.mass))

    def _within(self, reach: float) -> Measure:
        reach = max(reach, FAINTEST * abs(self.anchor))
        even = self._at(np.linspace(0, reach, PROBE_ATOMS), self.anchor)
        return self._spread(np.union1d(even, self.landmarks))

    def _first_probe(self, x: Array, unit: float) -> Measure:
        """A trial measure with a gradient: near the unit's size, or else on a whole ladder."""
        for reach in [unit, *sorted(REACHES_TRIED, key=lambda each: abs(np.log(each / unit)))]:
            if self.problem.has_gradient(probe := self._within(reach)):
                return probe
        for points in (x, self._ladder(FINER_RUNGS[0])):
            values = _sampled(lambda some: self.problem.f.value(self._spread(some)), points)
            points = points[~np.isnan(values)]
            if len(points) and self.problem.has_gradient(self._spread(points)):
                return self._spread(points)
        if (rare := rare_points(self.problem, map(self._ladder, FINER_RUNGS))) is not None:
            self.landmarks = np.union1d(self.landmarks, rare)
        return self._spread(np.union1d(x, self.landmarks))

    def _unit(self, x: Array) -> float:
        """A first guess at the problem's size, by the first of these rules that gives one.

        It is the least distance at which a limit meets its bound; or the greatest of a landmark; or
        the reach of the trial measure with the best value, unless g needs no measure; or 1.
        """
        problem, probes = self.problem, [self._within(each) for each in REACHES_TRIED]

        found = []
        for h, bound in zip(problem.hs, problem.bounds, strict=True):
            if h.curvature == 0:
                surplus = _gradient(h, x, probes[0]) - bound / (problem.mass or np.inf)
                found += np.abs(nearest_features(crossings, x - self.anchor, surplus, 1)).tolist()
            elif not problem.is_free:
                found += crossings(REACHES_TRIED, _values(h, probes) - bound).tolist()
        if size := min(found, default=0) or np.abs(self.landmarks - self.anchor).max(initial=0):
            return float(size)
        f = _values(problem.f, probes)
        best = int(np.nan_to_num(f, nan=-np.inf).argmax())
        is_peak = problem.f.curvature != 0 and 0 < best < len(f) - 1 and np.isfinite(f[best])
        is_peak = is_peak and f[best] - f[best + 1] > FAINTEST * abs(f[best])
        return float(REACHES_TRIED[best]) if is_peak else max(1.0, abs(self.anchor))

    # What the gradient functions show.

    def _find_tails(self, functionals: list[Guarded], probe: Measure) -> None:
        """Tell each functional where its g is level but for rounding, so that none of the search
        sees that rounding."""
        ladder = self._ladder(RUNGS)
        for f, end in product(functionals, self.ends[np.isinf(self.ends)]):
            outward = int(np.sign(end))
            x, g = _finite(f, ladder[::outward], probe)
            if not (len(x) > 1 and (rounding := rounding_slope(x, g))):
                continue
            tail = level_tail(x, g, rounding)
            # A narrow spread looks less steep than it is, and a butterfly may not show at all.
            for per_decade in FINER_RUNGS[1:] if f.curvature == 0 else ():
                if tail is None:
                    closer = self._at(_distances(*STRIKES, per_decade), 0.0)
                    x, g = _finite(f, np.union1d(ladder, closer)[::outward], probe)
                    tail = level_tail(x, g, rounding)
            if tail is not None:
                f.tails[outward] = tail

    def _table(self, x: Array, probe: Measure) -> Array:
        """g, and then each hᵢ."""
        return np.array([_gradient(f, x, probe) for f in (self.problem.f, *self.problem.hs)])

    def _features(self, x: Array, table: Array, unit: float, faint: float) -> Array:
        """The landmarks, each function's turns, and where a linear limit meets its bound.

        With a free mass, what counts is what an atom earns for each unit of its cost Σ |hᵢ/bᵢ|. So
        the functions are also divided by that.
        """
        problem, offsets, bounds = self.problem, x - self.anchor, self.problem.bounds
        curves: list[tuple[Callable[[Array, Array], Array], Array]]
        curves = [(partial(turns, faint=faint), table[0]), *((turns, h) for h in table[1:])]
        with np.errstate(all="ignore"):
            for h, row, bound in zip(problem.hs, table[1:], bounds, strict=True):
                if h.curvature == 0:
                    curves.append((crossings, row - bound / (problem.mass or np.inf)))
            if problem.is_free and bounds.any():
                cost = 1 / np.abs(bounds[bounds != 0]) @ np.abs(table[1:][bounds != 0])
                curves += [(turns, row / cost) for row in table]
        found = (self.anchor + nearest_features(find, offsets, row, unit) for find, row in curves)
        return np.concatenate([self.landmarks, *found])

    def _horizons(self, x: Array, table: Array, probe: Measure) -> Array:
        """The ends of the domain; or the outermost x before the arithmetic breaks down, if it does.

        A finite end is given up only for 0/0 or the like. An infinite g there has a meaning.
        """
        functionals, horizons = (self.problem.f, *self.problem.hs), self.ends.copy()
        for side, outward in enumerate((-1, 1)):
            rows, points = table[:, ::outward], x[::outward]
            sound = np.abs(rows) < HUGE if np.isinf(self.ends[side]) else ~np.isnan(rows)
            last = np.flatnonzero(sound.all(axis=0)).max(initial=0)
            if 0 < last < len(x) - 1:
                broken = compress(functionals, ~sound[:, last + 1])
                if any(_overflows(f, points[[last + 1]], probe) for f in broken):
                    horizons[side] = points[last]
        return horizons

    def _around(self, marks: Array, unit: float, horizons: Array) -> Unbounded:
        """The domain whose core holds the marks, and keeps clear of the horizons."""
        marks, outward = marks[(horizons[0] < marks) & (marks < horizons[1])], np.array([-1, 1])
        span = np.sort(marks)[[0, -1]] if len(marks) else np.clip([self.anchor] * 2, *horizons)
        reach, width = np.abs(span - self.anchor).max() or unit, np.ptp(span)
        ends = self.anchor + ROOM * reach * outward
        if MISSED_END * reach < width < reach / (2 * ROOM):  # they are all far from the anchor
            ends = span + ROOM * width * outward
        low, high = ends.clip(*np.where(horizons == self.ends, horizons, (span + horizons) / 2))
        least = np.abs(marks - np.clip(0, low, high))
        least = least[(least > 0) & (least < MINOR * (high - low))].min(initial=np.inf)
        landmarks = self.landmarks
        close = CROWD_WIDTH * (high - low)
        if len(marks) > CROWD and np.median(abs(marks - np.median(marks))) < close:
            landmarks = np.union1d(landmarks, self._towards(marks, RUNGS // 5, decades=5))
        core = Interval(low, high, False, landmarks.clip(low, high), least)
        far = ([low, high] + HORIZON * (high - low) * outward).clip(*horizons)
        low, high = np.where(np.isinf(self.ends), far, horizons).tolist()
        return Unbounded(low, high, False, landmarks, ends=self.problem.ends, core=core)


def _distances(first: int, last: int, per_decade: int) -> Array:
    return np.logspace(first, last, (last - first) * per_decade + 1)


def _sampled(function: Callable[[Array], Array | float], x: Array) -> Array:
    """function(x), with NaN at each point that makes it raise. Those are found by halving."""
    try:
        with np.errstate(all="ignore"):
            return np.asarray(function(x), float) + np.zeros(len(x))
    except Exception:
        halves = (_sampled(function, half) for half in np.array_split(x, 2))
        return np.concatenate(list(halves)) if len(x) > 1 else x * np.nan


def _values(f: Guarded, probes: list[Measure]) -> Array:
    """f at each measure, or NaN where it is undefined."""
    return _sampled(lambda ks: np.array([f.value(probes[k]) for k in ks]), np.arange(len(probes)))


def _gradient(f: Guarded, x: Array, probe: Measure) -> Array:
    return f.sign * _sampled(lambda some: f.unchecked_gradient(some, probe), x)


def _finite(f: Guarded, x: Array, probe: Measure) -> tuple[Array, Array]:
    """The x at which g is finite, and g there."""
    g = _gradient(f, x, probe)
    return x[np.isfinite(g)], g[np.isfinite(g)]


def _overflows(f: Guarded, x: Array, probe: Measure) -> bool:
    """Whether floating point is to blame. If f is simply undefined there, the user must hear it."""
    try:
        with np.errstate(all="raise", invalid="ignore"):
            return bool(np.abs(f.functional.gradient(x, probe)) >= HUGE)
    except Exception as error:
        return isinstance(error, ArithmeticError)
