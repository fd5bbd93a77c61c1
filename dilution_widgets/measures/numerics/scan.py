"""Search the domain for where g is highest above the curve: a scan, refined where it matters."""

from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from ..measure import Measure
from ..problem import Problem
from .ruler import Ruler
from .simplex import best_line
from .tolerances import ROUNDING

RUNGS = 0.03 * 0.25 ** np.arange(7)
"""Distances along the ruler, on both sides of each atom. The nearest fix the tangent's slope."""
MOST_LADDERS = 60
"""With more atoms than this, they crowd the scan enough by themselves."""
PASSES = PARTS = 12
"""Each pass cuts a doubtful interval into PARTS. After them all, a jump is placed to 13 digits."""
MOST_SUSPECTS = 60
"""Intervals to a pass: enough for both sides of thirty atoms."""
FINEST = 1e-13
"""An interval this narrow, relative to its place, has hardly any numbers left in it."""
NEGLIGIBLE = 1e-11
"""A breakthrough of this share of g's height would not show in ten digits of the gap."""
CAUTION = 1.5
"""Within an interval the height may be this many times as curved as it is at the ends."""
SHARP = 0.02
"""A bulge of this share of g's height within one interval is a feature only glimpsed."""
APART = 1e-4
"""A peak this near to an atom, along the ruler, is reached by sliding or is only rounding."""


@dataclass(frozen=True, eq=False)
class Scan:
    """g and the hᵢ at the sorted points x, and the best prices for those points."""

    x: Array
    g: Array
    h: Array
    prices: Array
    masses: Array
    """The linearised problem's optimum, as shares."""

    @property
    def height(self) -> Array:
        """g − Σ uᵢ·hᵢ. Mass cannot go where g = −∞ or an hᵢ = +∞, so there it is −∞."""
        priced = self.prices != 0
        with np.errstate(over="ignore", invalid="ignore"):
            height = self.g - self.prices[priced] @ self.h[priced]
        return np.where((self.h < np.inf).all(axis=0), height, -np.inf)

    def peaks(self, ruler: Ruler, atoms: Array, floor: float) -> Array:
        """The highest point between each two atoms, and beyond the outermost, if above `floor`."""
        height, t, places = self.height, ruler.position(self.x), ruler.position(atoms)
        cell = np.searchsorted(places, t)
        edges = np.concatenate([[-np.inf], places, [np.inf]])
        apart = np.minimum(t - edges[cell], edges[cell + 1] - t) > APART
        high = np.flatnonzero(apart & (height > floor))
        high = high[np.argsort(-height[high])]
        return self.x[high[np.unique(cell[high], return_index=True)[1]]]


def survey(problem: Problem, measure: Measure, grid: Array | None) -> Scan:
    """The gradient functions on the grid, or on the problem's scan and close to each atom."""
    parts = [problem.scan if grid is None else grid, measure.points]
    if grid is None and len(measure.points) <= MOST_LADDERS:
        near = problem.ruler.position(measure.points)[:, None] + np.append(-RUNGS, RUNGS)
        parts.append(problem.ruler.point(near.ravel()))
    x, none = np.unique(np.concatenate(parts)), np.zeros(len(problem.limits))
    g, h = problem.f.gradient(x, measure), problem.rates(x, measure)
    return Scan(x, g, h, none, np.zeros(len(x)))


def fit(scan: Scan, allowance: Array, equal: Array) -> Scan | None:
    """Price the constraints ∫hᵢ dν ≤ allowance. None if no ν on these points keeps them."""
    usable = np.isfinite(scan.g) & (scan.h < np.inf).all(axis=0)
    priced = np.asarray((scan.h > -np.inf).all(axis=1))  # one that is −∞ somewhere is free to keep
    with np.errstate(over="ignore", invalid="ignore"):
        best = best_line(
            scan.g[usable], scan.h[priced][:, usable], allowance[priced], equal[priced]
        )
    if best is None:
        return None
    prices, masses = np.zeros(len(priced)), np.zeros(len(usable))
    prices[priced], masses[usable] = best
    return replace(scan, prices=prices, masses=masses)


def refine(problem: Problem, measure: Measure, scan: Scan, allowance: Array, unit: float) -> Scan:
    """Add points wherever g might break through, and price again. `unit` is g's height."""
    for _ in range(PASSES):
        extra = _suspects(scan, unit)
        if not len(extra):
            break
        x, order = np.unique(np.append(scan.x, extra), return_index=True)
        g = np.append(scan.g, problem.f.gradient(extra, measure))[order]
        h = np.hstack([scan.h, problem.rates(extra, measure)])[:, order]
        masses = np.append(scan.masses, np.zeros(len(extra)))[order]
        scan = replace(scan, x=x, g=g, h=h, masses=masses)
        if (g == np.inf).any():
            break
        scan = fit(scan, allowance, problem.equalities) or scan
    return scan


def _suspects(scan: Scan, unit: float) -> Array:
    """New points in each interval where the height could rise above its maximum so far.

    Over an interval, draw a parabola half as curved again as the height is at either end. Where
    the bend is sharp, allow sixteen times its rise.
    """
    x, height = scan.x, scan.height
    with np.errstate(all="ignore"):
        width, climb = np.diff(x), np.diff(height)
        bend = np.zeros(len(x))
        open_ = width > FINEST * np.abs(x[1:])  # across a jump that has been placed, no slope
        slope = np.where(open_ & (width > ROUNDING**2 * (x[-1] - x[0])), climb / width, np.nan)
        bend[1:-1] = -2 * np.diff(slope) / (width[1:] + width[:-1])
        bulge = CAUTION * np.fmax(bend[1:], bend[:-1]) * width**2 / 2
        rise = np.where(bulge > np.abs(climb), (bulge - np.abs(climb)) ** 2 / (4 * bulge), 0)
        rise = np.where(bulge > SHARP * unit, 4 * bulge, rise)
        reach = np.maximum(height[1:], height[:-1]) + rise - height.max()
        priced = scan.prices != 0
        blur = ROUNDING * (np.abs(scan.g) + np.abs(scan.prices[priced]) @ np.abs(scan.h[priced]))
    worth = reach > NEGLIGIBLE * unit + np.minimum(blur[1:], blur[:-1])
    doubtful = np.flatnonzero(worth & open_)
    doubtful = doubtful[np.argsort(-reach[doubtful])[:MOST_SUSPECTS]]
    return (x[doubtful, None] + width[doubtful, None] * np.arange(1, PARTS) / PARTS).ravel()
