"""Heights, slopes and bends of functions, by differences whose width suits each point."""

from collections.abc import Callable, Iterator

import numpy as np

from . import Array
from .tolerances import HUGE, NOISE, ROUNDING

STENCIL = 2.5e-3
"""The spacing of five points. A slope from them is good to about eleven digits."""
FINER = 8
"""The factor by which a spacing shrinks where a function is rough, and grows again afterwards."""
NARROWEST = 1e-10
"""A function that is still rough at this spacing has a kink or a jump at the point."""
SMOOTH = (1e-13, 1e-5, 1e-3)
"""A function counts as smooth if |Δ⁴| ≤ 10⁻¹³·|value| + 10⁻⁵·|Δ¹| + 10⁻³·|Δ²|, where Δᵏ is its kth
difference on the five points. The first term allows for rounding."""

PARTIAL_STEPS = 3e-4 * np.array([1, 10, 100, 1e-1, 1e-2, 1e-4, 1e-6])
"""Shares of a variable's size by which to move it. The first leaves about twelve good digits."""
ACCURATE = 1e-9
"""A partial derivative with this relative error needs no second try."""
VANISHING, STEADY = np.array([1e-6, 1e-8, 1e-10]), 0.99
"""A slope at 0 is infinite, as those of z·log z and √z are, if the difference quotient over these
shares of the largest size changes the second time by over STEADY times as much as the first."""

_PLACES = np.arange(5)
_TAYLOR = np.array([np.linalg.inv(np.vander(_PLACES - own, increasing=True)) for own in _PLACES])
_DIFFERENCES = [[0, -0.5, 0, 0.5, 0], [1, -2, 1, 0, 0], [0, 0, 1, -2, 1], [1, -4, 6, -4, 1]]
_STENCILS = np.array([[each[1], 2 * each[2], *_DIFFERENCES] for each in _TAYLOR])
"""For each place that the point may have among its five: the slope, the bend, the differences."""


def taylor(
    functions: Callable[[Array, Array], Array],
    margins: Array,
    weights: Array,
    steps: Array,
    errors: Array,
) -> tuple[Array, Array]:
    """The height, slope and bend of each function at each point, and the spacing that gave them.

    `functions(chosen, offsets)` gives a row for each function, with its values at the points of
    those indices moved by those offsets. `margins` are how far each point can move down, and up.
    A spacing shrinks from `steps` until all the functions look smooth. Where they never do it
    becomes 0, and so do the slopes. `errors` are those of each function's height at each point.
    """
    steps, todo = np.minimum(steps, margins.sum(axis=0) / 8), np.arange(len(steps))
    if not steps.any():
        heights = functions(todo, steps).clip(-HUGE, HUGE)
        return np.array([heights, 0 * heights, 0 * heights]), steps
    table = np.zeros(0)
    while len(todo):
        step, (below, above) = np.maximum(steps[todo], NARROWEST), margins[:, todo]
        # Near an end of the domain the point is not the middle one of its five.
        own = np.minimum(np.maximum(np.minimum(2, below // step), 4 - above // step), 4).astype(int)
        offsets = step[:, None] * (_PLACES - own[:, None])
        values = functions(todo.repeat(5), offsets.ravel())
        values = values.clip(-HUGE, HUGE).reshape(-1, len(todo), 5)
        heights = values[:, np.arange(len(todo)), own]
        if not table.size:
            table = np.zeros((3, *heights.shape))
            table[0], typical = heights, np.abs(heights) @ weights[:, None] / weights.sum()
        sums = np.einsum("jdp,rjp->drj", _STENCILS[own], values - heights[..., None])
        first, left, right, fourth = np.abs(sums[2:])
        allowed = SMOOTH[0] * (np.abs(heights) + typical) + SMOOTH[1] * first
        allowed += SMOOTH[2] * np.maximum(left, right) + (1 + 4 + 6 + 4 + 1) * errors[:, todo]
        smooth = (fourth <= allowed).all(axis=0) & (steps[todo] > 0)
        table[1:, :, todo] = sums[:2] * (smooth / np.array([[step], [step * step]]))
        if len(todo := todo[~smooth]):
            steps[todo] = np.where(steps[todo] > FINER * NARROWEST, steps[todo] / FINER, 0)
            todo = todo[steps[todo] > 0]
    return table, steps


def partial_derivatives(function: Callable[[Array], float], z: Array, sizes: Array) -> Array:
    """Three rows: each ∂F/∂zₖ, a bound on its error, and ∂²F/∂zₖ² (or 0 if rounding hides it).

    Each variable is moved by a share of its own size. If that leaves too few digits, as it does
    where the variable is tiny, the largest size and 1 are tried as well, and other shares.

    >>> partial_derivatives(lambda z: z[0] * z[1] ** 2, np.array([2., 3.]), np.ones(2))[0].round(9)
    array([ 9., 12.])
    """
    centre, result = function(z), np.zeros((3, len(z)))
    result[1], longest = np.inf, np.full(len(z), np.inf)  # no step this long is tried any more
    scales = np.array([sizes, (sizes < sizes.max()) * sizes.max(), (sizes != 1) * 1.0])

    def quotients(k: int, step: float) -> Iterator[float]:
        for by in (step, 2 * step, 4 * step, -step, -2 * step, -4 * step):
            (moved := z.copy())[k] += by
            try:
                yield (function(moved) - centre) / by
            except (ArithmeticError, ValueError):  # past the edge of where it is defined
                yield np.nan

    with np.errstate(all="ignore"):
        for steps in np.multiply.outer(PARTIAL_STEPS, scales).reshape(-1, len(z)):
            steps = 2.0 ** np.round(np.log2(steps))  # so that z + step is exact
            noise = ROUNDING * abs(centre) / steps
            if len(ks := np.flatnonzero((steps > 0) & (steps < longest) & (noise < result[1]))):
                found = [list(quotients(k, steps[k])) for k in ks.tolist()]
                table = np.array(found).T.reshape(2, 3, -1)
                slope, error, bend = _richardson(table, noise[ks])
                second = np.where(np.abs(bend) > NOISE * noise[ks], 2 * bend / steps[ks], 0)
                better = error < result[1, ks]
                result[:, ks[better]] = np.array([slope, error, second])[:, better]
                # A step that did worse was too long. Its error falls no faster than step⁴.
                shorter = np.nan_to_num((result[1, ks] / error) ** (1 / 4), nan=1.0)
                longest[ks[~better]] = (steps[ks] * shorter)[~better]
                longest[ks[result[1, ks] <= ACCURATE * (abs(result[0, ks]) + abs(bend))]] = 0
        for k in np.flatnonzero((sizes == 0) & (longest > 0)).tolist():
            steps = VANISHING * (sizes.max() or 1.0)
            growth = np.diff([next(quotients(k, step)) for step in steps])
            is_visible = abs(growth[1]) > NOISE * ROUNDING * abs(centre) / steps[-1]
            if is_visible and growth[1] / growth[0] > STEADY:
                result[:, k] = np.copysign(np.inf, growth[1]), 0, 0
    return result


def _richardson(sides: Array, noise: Array) -> Array:
    """Slopes, their errors, and half their change over a step. At a kink the error is the jump.

    `sides` holds the difference quotients over 1, 2 and 4 steps: forward, and then backward. If
    only one side is defined, it is used alone.
    """
    noise = noise + ROUNDING * np.nan_to_num(np.abs(sides), posinf=0).max(axis=(0, 1))
    forward, backward = np.asarray(np.isfinite(sides).all(axis=1))
    central, jump = sides.mean(axis=0), (sides[0] - sides[1]) / 2
    near, far = (4 * central[:2] - central[1:]) / 3
    both = near, np.abs(near - far) / 3 + np.abs([16, -10, 1] @ jump) / 7 + noise, jump[0]
    side = np.where(forward, sides[0], sides[1])
    near, far = 2 * side[:2] - side[1:]
    one = (4 * near - far) / 3, np.abs(near - far) + noise, 0 * noise
    return np.where(forward & backward, both, one)
