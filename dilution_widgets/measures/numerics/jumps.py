"""Find where functions jump, by subdividing each interval on which they do not look smooth."""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from .tolerances import ROUNDING, TOLERANCE

NODES = np.array([0, 0.26, 0.47, 0.77, 1])
"""Five points across an interval. They are uneven, so that no equal steps can cancel."""
FOURTH_DIFFERENCE = np.linalg.inv(np.vander(NODES))[0]
FOURTH_DIFFERENCE /= np.abs(FOURTH_DIFFERENCE).sum()
"""It is 0 for a cubic, and at least a twentieth of any one jump between the nodes."""
SMALLEST_JUMP = TOLERANCE / 10
"""As a share of a function's range. A smaller one could not change a verdict."""
MOST_INTERVALS = 20_000
"""A function that is rough on more intervals than this is noisy, or too costly to follow."""
BLOCK = 3000
"""Points to a call, about as many as a scan has. A likelihood needs a row of memory for each."""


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
    while 0 < len(ends) <= MOST_INTERVALS:
        width = ends[:, 1] - ends[:, 0]
        x = np.column_stack([ends[:, :1] + np.outer(width, NODES[:-1]), ends[:, 1]])
        inner = at(x[:, 1:-1].ravel()).reshape(-1, len(x), 3)
        values = np.concatenate([at_ends[..., :1], inner, at_ends[..., 1:]], axis=-1)
        with np.errstate(all="ignore"):
            size = np.maximum(high - low, np.abs(values - middle[..., None]).max(axis=-1))
            allowed = SMALLEST_JUMP * size + 100 * ROUNDING * np.abs(values).max(axis=-1)
            # A steep function also feels the rounding of x, but never as much as it feels a jump.
            of_x = np.ptp(values, axis=-1) * np.minimum(ROUNDING * np.abs(x[:, 0]) / width, 0.01)
            rough = np.abs(values @ FOURTH_DIFFERENCE) > allowed + of_x
            changes = np.abs(np.diff(values)) > allowed[..., None]
        interval, part = np.nonzero((rough[..., None] & changes).any(axis=0))
        pairs = interval[:, None], part[:, None] + np.arange(2)
        ends, at_ends = x[pairs], values[:, *pairs]
        done = ends[:, 1] <= np.maximum(np.nextafter(ends[:, 0], np.inf), ends[:, 0] + narrowest)
        found.append(ends[done])
        ends, at_ends = ends[~done], at_ends[:, ~done]
    return None if len(ends) else np.sort(np.concatenate(found), axis=0)
