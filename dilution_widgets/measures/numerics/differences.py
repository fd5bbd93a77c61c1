"""Heights, slopes and bends of functions, by differences whose width suits each point."""

from collections.abc import Callable

import numpy as np

from . import Array
from .tolerances import HUGE

STENCIL = 2.5e-3
"""The spacing of five points. A slope from them is good to about eleven digits."""
FINER = 8
"""The factor by which a spacing shrinks where a function is rough, and grows again afterwards."""
NARROWEST = 1e-10
"""A function that is still rough at this spacing has a kink or a jump at the point."""
SMOOTH = np.array([1e-13, 1e-5, 1e-3])
"""A smooth function's fourth difference is below these shares of its height, and of its first and
second differences. The first allows for rounding."""

_PLACES = np.arange(5)
_TAYLOR = np.array([np.linalg.inv(np.vander(_PLACES - own, increasing=True)) for own in _PLACES])
_DIFFERENCES = np.array(
    [[0, -0.5, 0, 0.5, 0], [1, -2, 1, 0, 0], [0, 0, 1, -2, 1], [1, -4, 6, -4, 1]]
)


def taylor(
    functions: Callable[[Array, Array], Array], margins: Array, weights: Array, steps: Array
) -> tuple[Array, Array]:
    """The height, slope and bend of each function at each point, and the spacing that gave them.

    `functions(chosen, offsets)` gives a row for each function, with its values at the points of
    those indices moved by those offsets. `margins` are how far each point can move down, and up.
    A spacing shrinks from `steps` until all the functions look smooth. Where they never do it
    becomes 0, and so do the slopes.
    """
    steps, todo = np.minimum(steps, margins.sum(axis=0) / 8), np.arange(len(steps))
    if not steps.any():
        heights = functions(todo, steps).clip(-HUGE, HUGE)
        return np.array([heights, 0 * heights, 0 * heights]), steps
    table = np.zeros(0)
    while len(todo):
        step, (below, above) = np.maximum(steps[todo], NARROWEST), margins[:, todo]
        # Near an end of the domain the point is not the middle one of its five.
        own = np.maximum(np.minimum(2, below // step), 4 - above // step).clip(0, 4).astype(int)
        offsets = step[:, None] * (_PLACES - own[:, None])
        values = functions(todo.repeat(5), offsets.ravel())
        values = values.clip(-HUGE, HUGE).reshape(-1, len(todo), 5)
        heights = values[:, np.arange(len(todo)), own]
        if not table.size:
            table = np.zeros((3, *heights.shape))
            table[0], typical = heights, np.abs(heights) @ weights[:, None] / weights.sum()
        values = values - heights[..., None]
        slope, left, right, fourth = np.abs(values @ _DIFFERENCES.T).transpose(2, 0, 1)
        allowed = SMOOTH[0] * (np.abs(heights) + typical) + SMOOTH[1] * slope
        smooth = (fourth <= allowed + SMOOTH[2] * np.maximum(left, right)).all(axis=0)
        smooth &= steps[todo] > 0
        terms = np.einsum("jdp,rjp->drj", _TAYLOR[own, 1:3], values)
        table[1:, :, todo] = smooth * terms * np.array([1 / step, 2 / step**2])[:, None]
        todo = todo[~smooth]
        steps[todo] = np.where(steps[todo] > FINER * NARROWEST, steps[todo] / FINER, 0)
        todo = todo[steps[todo] > 0]
    return table, steps
