"""Search a function of one variable, known at sorted points, for its peaks and its jumps."""

from collections.abc import Callable

import numpy as np

from . import Array
from .tolerances import NOISE, ROUNDING, TOLERANCE

PARTS = 12
"""An interval that may hide a peak is cut into this many."""
MOST_SUSPECTS = 60
"""Intervals to a pass: enough for both sides of thirty atoms."""
FINEST = 1e-13
"""An interval narrower than FINEST·|x| holds only a few hundred floats, and is not divided."""
NEGLIGIBLE = 1e-11
"""A breakthrough of this share of g's height would not show in ten digits of the gap."""
CAUTION = 1.5
"""Within an interval the height may be this many times as curved as it is at the ends."""
SHARP = 0.02
"""If the parabola's b exceeds SHARP·unit, the scan is too coarse there for a parabola to be
trusted."""
PROBES = np.array([0, 0.26, 0.47, 0.77, 1])
"""Five points across an interval. They are uneven, so that no equal steps can cancel."""
FOURTH_DIFFERENCE = np.linalg.inv(np.vander(PROBES))[0]
FOURTH_DIFFERENCE /= np.abs(FOURTH_DIFFERENCE).sum()
"""It is 0 for a cubic, and at least a twentieth of any one jump between the nodes."""
SMALLEST_JUMP = TOLERANCE / 10
"""As a share of a function's range. A smaller one could not change a verdict."""
NARROW_PEAK = 1e-3
"""A function's range leaves out the highest and lowest hundredth of its values, which may be near a
pole. But it is at least this share of a narrow peak, or the rounding beside that would be jumps."""
AROUND = 1e-9
"""The slope beside a jump is taken over this share of |x|."""
MOST_INTERVALS = 20_000
"""A function that is rough on more intervals than this is noisy, or too costly to follow."""
BLOCK = 3000
"""Points to a call, about as many as a scan has. A likelihood needs a row of memory for each."""


def highest_between(x: Array, height: Array, posts: Array) -> Array:
    """The highest of the points x between each two posts, and beyond the outermost."""
    order = np.argsort(-height)
    return x[order[np.unique(np.searchsorted(posts, x[order]), return_index=True)[1]]]


def subdivision(x: Array, height: Array, noise: Array, unit: float) -> Array:
    """New points in each interval where the height could rise above its maximum so far.

    Over an interval of width w, the height is modelled by its chord plus b·s·(1 − s), for 0 ≤ s ≤
    1. Here b = CAUTION·c·w²/2, and c is the larger of −height″ at the two ends. If the ends differ
    by d < b, that parabola rises (b − d)²/(4b) above the higher one. If b is SHARP, a rise of 4b is
    allowed for. `noise` is the heights' rounding error, and `unit` their usual size.
    """
    with np.errstate(all="ignore"):
        width, climb = np.diff(x), np.diff(height)
        divisible = width > np.maximum(FINEST * np.abs(x[1:]), ROUNDING**2 * (x[-1] - x[0]))
        slope = np.where(divisible, climb / width, np.nan)  # no slope across a located jump
        bend = np.zeros(len(x))
        bend[1:-1] = -2 * np.diff(slope) / (width[1:] + width[:-1])
        bulge = CAUTION * np.fmax(bend[1:], bend[:-1]) * width**2 / 2
        rise = np.where(bulge > np.abs(climb), (bulge - np.abs(climb)) ** 2 / (4 * bulge), 0)
        rise = np.where(bulge > SHARP * unit, 4 * bulge, rise)
        reach = np.maximum(height[1:], height[:-1]) + rise - height.max()
    matters = reach > NEGLIGIBLE * unit + np.minimum(noise[1:], noise[:-1])
    suspects = np.flatnonzero(matters & divisible)
    suspects = suspects[np.argsort(-reach[suspects])[:MOST_SUSPECTS]]
    return (x[suspects, None] + width[suspects, None] * np.arange(1, PARTS) / PARTS).ravel()


def find_jumps(functions: Callable[[Array], Array], edges: Array) -> Array | None:
    """The neighbouring floats on either side of each jump, as sorted rows. None if too many.

    `functions` gives a row of values for each function. The search begins with the intervals
    between the sorted `edges`. It misses a step that goes up and comes back between two nodes.

    >>> find_jumps(lambda x: np.array([np.sin(x) + (x >= 0.7)]), np.linspace(0, 1, 9)).tolist()
    [[0.6999999999999998, 0.7]]
    """

    def at(x: Array) -> Array:
        values = np.hstack([functions(part) for part in np.array_split(x, len(x) // BLOCK + 1)])
        return np.where(np.isfinite(values), values, np.nan)

    values, found = at(edges), [np.zeros((0, 2))]
    low, middle, high = np.quantile(np.nan_to_num(values), [0.01, 0.5, 0.99], axis=1)[..., None]
    ends = np.column_stack([edges[:-1], edges[1:]])
    at_ends = np.stack([values[:, :-1], values[:, 1:]], axis=-1)
    narrowest = ROUNDING * np.diff(edges).min()  # near 0 the floats never run out
    usual = None
    while 0 < len(ends) <= MOST_INTERVALS:
        width = ends[:, 1] - ends[:, 0]
        x = np.column_stack([ends[:, :1] + np.outer(width, PROBES[:-1]), ends[:, 1]])
        inner = at(x[:, 1:-1].ravel()).reshape(-1, len(x), 3)
        values = np.concatenate([at_ends[..., :1], inner, at_ends[..., 1:]], axis=-1)
        with np.errstate(all="ignore"):
            size = np.abs(values - middle[..., None]).max(axis=-1)
            if usual is None:
                wide = np.nan_to_num(size[:, width >= np.median(width) / 2])
                usual = np.maximum(high - low, NARROW_PEAK * wide.max(axis=1, keepdims=True))
            size = np.maximum(size, usual)
            allowed = SMALLEST_JUMP * size + NOISE * ROUNDING * np.abs(values).max(axis=-1)
            # Rounding x by ε·|x| changes a value by slope·ε·|x|. Allow that, up to 1% of the rise.
            of_x = np.ptp(values, axis=-1) * np.minimum(ROUNDING * np.abs(x[:, 0]) / width, 0.01)
            rough = np.abs(values @ FOURTH_DIFFERENCE) > allowed + of_x
            changes = np.abs(np.diff(values)) > allowed[..., None]
        interval, part = np.nonzero((rough[..., None] & changes).any(axis=0))
        pairs = interval[:, None], part[:, None] + np.arange(2)
        ends, at_ends = x[pairs], values[:, *pairs]
        done = ends[:, 1] <= np.maximum(np.nextafter(ends[:, 0], np.inf), ends[:, 0] + narrowest)
        found.append(ends[done])
        ends, at_ends = ends[~done], at_ends[:, ~done]
    if len(ends):
        return None
    jumps = np.sort(np.concatenate(found), axis=0)
    if usual is None or not len(jumps):
        return jumps
    return jumps[~_are_slopes(at, jumps, edges, SMALLEST_JUMP * usual)]


def _are_slopes(
    at: Callable[[Array], Array], jumps: Array, edges: Array, least: Array
) -> np.ndarray:
    """Between two floats even a kink rises by slope·ε·|x|. A jump is most of the rise around it."""
    around = (jumps + AROUND * np.abs(jumps) * [-1, 1]).clip(edges[0], edges[-1])
    own, wider = (np.abs(at(ends[:, 1]) - at(ends[:, 0])) for ends in (jumps, around))
    return (own <= least + NOISE * ROUNDING / AROUND * wider).all(axis=0)
