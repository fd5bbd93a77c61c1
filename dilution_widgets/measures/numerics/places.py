"""Where to look, when nothing is known of a problem but its domain and its landmarks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..functionals import FunctionalError, Guarded
from ..measure import Measure
from .jumps import find_jumps
from .ruler import Ruler
from .tolerances import MISSED_END

if TYPE_CHECKING:
    from ..problem import Problem

SCAN, RULED_SCAN, GRID = 2001, 500, 201
"""Points of the scan that are evenly spaced, those spaced by the ruler, and those of a grid."""
DECADES = 1000
"""A positive domain whose ends differ by this factor is measured on a log scale."""
CLOSE = 10.0 ** -np.arange(2.4, 12.1, 0.2)
"""Distances from each end and from 0, as shares of the width: features often hide there."""
MINUTE = 10.0 ** -np.arange(6, 100, 0.5)
"""Distances from 0, as shares of the width, that the usual ruler is too coarse to work at."""
UNRESOLVED, FELT = 0.5, 0.01
"""If g covers the first share of its range on a ladder, a grid needs the rungs across which it
covers the second."""
COUNTS = (9, 27, 81)
"""Atoms to try in a start. Nine suit most objectives, and are few enough to follow by eye."""
DISTURBANCE, FLOOR = 0.01, 1e-3
"""Where g vanishes on the atoms, its size is FLOOR times that after a shift of DISTURBANCE."""
FINE_SCAN = 8001
"""Points to try if the objective is infinite on all the scan's. More could exhaust the memory."""


@dataclass(frozen=True, eq=False)
class Steps:
    """Where the gradient functions jump."""

    sides: Array
    """The two floats on either side of each jump, as sorted rows."""
    unmarked: bool
    """Whether there are jumps that are no landmarks, or might be. A narrow step may then hide."""

    @property
    def points(self) -> Array:
        """Both sides of each jump, and a point between each jump and the next."""
        return np.append(self.sides, (self.sides[:-1, 1] + self.sides[1:, 0]) / 2)

    def completed(self, grid: Array) -> Array:
        """The grid, with a point on each step that it misses."""
        first, last = self.sides[:-1, 1], self.sides[1:, 0]
        missed = np.searchsorted(grid, first) == np.searchsorted(grid, last, side="right")
        return np.union1d(grid, ((first + last) / 2)[missed])


def steps(problem: Problem, functionals: Sequence[Guarded]) -> Steps:
    """Find the jumps once, at a measure with uneven masses. At an optimum, two may cancel."""
    none, scan, landmarks = np.zeros((0, 2)), problem.plain_scan, np.array(problem.landmarks)
    if not functionals or len(scan) < 2:
        return Steps(none, False)
    scan = scan[problem.contains(scan)]
    probe = uneven(problem.spread(scan))
    if problem.trial_value(probe) == -np.inf:
        finer = problem.spread(np.union1d(scan, np.linspace(scan[0], scan[-1], FINE_SCAN)))
        probe = max(probe, uneven(finer), key=problem.trial_value)
    edges = np.concatenate([scan[::4], scan[-1:], landmarks, probe.points])  # it adds three to each
    try:
        sides = find_jumps(
            lambda x: np.array([each.gradient(x, probe) for each in functionals]), np.unique(edges)
        )
    except FunctionalError:
        sides = None
    if sides is None:
        return Steps(none, True)
    hair = MISSED_END * np.abs(sides).max(axis=1)
    marked = np.searchsorted(landmarks, sides[:, 0] - hair) < np.searchsorted(
        landmarks, sides[:, 1] + hair, side="right"
    )
    return Steps(sides, not marked.all() or problem.trial_value(probe) == -np.inf)


def uneven(measure: Measure, seed: int = 0) -> Measure:
    """The same atoms and total mass, with masses that share no symmetry. They never vary."""
    masses = measure.masses * np.random.default_rng(seed).uniform(0.5, 1.5, len(measure.masses))
    return Measure.unchecked(measure.points, masses * measure.total_mass / masses.sum())


def ruler(problem: Problem) -> Ruler:
    low, high = problem.domain
    return Ruler(low, high, 0 < DECADES * low <= high, _scale(problem))


def _scale(problem: Problem) -> float:
    """How near to 0 an hᵢ crosses its allowance, if very near: (0, 10⁹) then stands for (0, ∞)."""
    low, high = problem.domain
    distances, found = (high - low) * MINUTE, [np.inf]
    for h, limit in zip(problem.hs, problem.limits, strict=True):
        for side in (-1, 1) if limit.is_linear else ():
            x = np.clip(np.clip(0, low, high) + side * distances, low, high)
            with contextlib.suppress(FunctionalError):
                signs = np.sign(h.gradient(x, _even(problem, x, 1)) - limit.bound / problem.mass)
                found += distances[signs != 0][1:][np.diff(signs[signs != 0]) != 0].tolist()
    return min(found)


def scan(problem: Problem) -> Array:
    even, ruled = np.linspace(*problem.domain, SCAN), problem.ruler.spaced(RULED_SCAN)
    return np.unique(np.concatenate([even, ruled, *_ladders(problem), problem.landmarks]))


def _ladders(problem: Problem) -> list[Array]:
    """Points ever closer to each end of the domain, and to 0, with those points themselves."""
    low, high = problem.domain
    offsets = (high - low) * np.concatenate([-CLOSE, [0], CLOSE])
    ladders = [anchor + offsets for anchor in (low, high, 0.0) if low <= anchor <= high]
    return [each[problem.contains(each)] for each in ladders]


def default_grid(problem: Problem) -> Array:
    """Even steps, the landmarks, and any ladder along which g changes faster than they can show."""
    even = (
        problem.ruler.spaced(GRID)
        if problem.ruler.logarithmic or problem.ruler.scale < np.inf
        else np.linspace(*problem.domain, GRID)
    )
    grid, ladders = np.union1d(even, problem.landmarks), _ladders(problem)
    everywhere = np.unique(np.concatenate([grid, *ladders]))
    measure = _even(problem, everywhere, len(everywhere))
    with contextlib.suppress(FunctionalError), np.errstate(invalid="ignore"):
        g = problem.f.gradient(everywhere, measure)
        for ladder in ladders:
            near = g[np.searchsorted(everywhere, ladder)]
            if np.ptp(near) > UNRESOLVED * np.ptp(g):
                felt = np.abs(np.diff(near)) > FELT * np.ptp(g)
                grid = np.union1d(grid, ladder[np.append(felt, False) | np.append(False, felt)])
    return grid


def _even(problem: Problem, points: Array, count: int) -> Measure:
    chosen = points[np.linspace(0, len(points) - 1, count).round().astype(int)]
    return Measure.unchecked(chosen, np.full(count, problem.mass / count))


def spread(problem: Problem, grid: Array) -> Measure:
    """Equal masses across the grid, on enough atoms to make the objective finite."""

    def attempts() -> Iterator[Measure]:
        for points in (grid, grid[1:-1] if len(grid) > 2 else grid):
            yield from (_even(problem, points, count) for count in (*COUNTS, len(points)))
        some = grid[:: len(grid) // RULED_SCAN + 1]  # f may be −∞ on part of the domain
        fine = [problem.trial_value(_even(problem, point, 1)) > -np.inf for point in some[:, None]]
        if any(fine):
            yield _even(problem, some[fine], COUNTS[0])

    finite = (each for each in attempts() if problem.trial_value(each) > -np.inf)
    return next(finite, _even(problem, grid, COUNTS[0]))


def least_size(problem: Problem, functional: Guarded, measure: Measure) -> float:
    """A floor for ∫|g| dμ, lest rounding be judged against itself where g vanishes on the atoms."""
    t = problem.ruler.position(measure.points)
    points = problem.ruler.point(t + np.where(t < problem.ruler.ends.mean(), 1, -1) * DISTURBANCE)
    furthest = DISTURBANCE * max(np.abs(measure.points).max(), 1)  # however long the domain is
    points = points.clip(measure.points - furthest, measure.points + furthest)
    nearby = Measure.unchecked(points, (1 + DISTURBANCE) * measure.masses)
    with contextlib.suppress(FunctionalError):
        # A centred g may vanish on the atoms of the disturbed measure too, but not on these.
        g = functional.gradient(np.append(points, measure.points), nearby).reshape(2, -1)
        sizes = np.abs(g) @ measure.masses
        return FLOOR * float(sizes[np.isfinite(sizes)].max(initial=0))
    return 0.0
