"""A value in each cell of a table, as a shade, and the key to the shades."""

import numpy as np

from ....measures.numerics import Array
from ....measures.words.numbers import number
from ...primitives.marks import Mark, bars, title
from ...primitives.scales import Scale
from ...primitives.scene import Panel

STEPS = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 1])
"""The ends of each shade's range, as shares of the scale. The first, narrow, shows near misses."""
OPACITIES = (0.14, 0.24, 0.36, 0.48, 0.6, 0.72)
"""An atom must still be seen on the strongest."""
_SLACK = 1e-4
"""A shade reaches this share of the scale past its end. Round values lie on the ends, and equal
ones must not be parted by their rounding errors."""
STARTS = np.append(0, STEPS[1:-1] + _SLACK)
"""Each shade is for the shares above its start."""
_OUTLIER = 10
"""A value this many times the upper quartile, such as the cost of a forbidden route, is off the
scale."""


def scale_for(values: Array, previous: Scale | None, from_zero: bool) -> Scale:
    """Of a round length. The previous one stays, if it holds the values and is not too long."""
    values = values[np.isfinite(values)]
    low = 0.0 if from_zero or not len(values) else float(values.min())
    if not len(above := values[values > low] - low):
        return previous or Scale(low, low + 1)
    reach = above[above <= _OUTLIER * np.quantile(above, 0.75, method="lower")].max()
    if previous and previous.low == low and 1 - _SLACK <= (previous.high - low) / reach < 2:
        return previous
    sizes = 10.0 ** np.floor(np.log10(reach)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10])
    return Scale(low, low + float(sizes[sizes >= reach * (1 - _SLACK)][0]))


def cells(key: str, role: str, chosen: np.ndarray, opacity: float) -> Mark:
    """The chosen cells, filled. `chosen[y, x]` is centred on (x, y).

    Neighbours in a row are one stroke, so that a smooth map of many cells is small to send.
    """
    edges = np.diff(chosen.astype(int), axis=1, prepend=0, append=0)
    (y, first), (_, past) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    return bars(key, role, first - 0.5, y, y, 1, x2=past - 0.5, opacity=opacity, scaled=True)


def shades(table: Array, scale: Scale) -> list[Mark]:
    """A cell at the scale's low end is blank. One below it is red, and one with no value grey."""
    shares = np.nan_to_num(scale.share(table), nan=np.inf, posinf=np.inf)
    steps = np.where(shares < np.inf, np.searchsorted(STARTS, shares), 0)
    marks = [cells(f"shade {k}", "main", steps == k, each) for k, each in enumerate(OPACITIES, 1)]
    return [
        *marks,
        cells("through", "fault", shares < 0, 0.6),
        cells("none", "faint", shares == np.inf, 0.45),
    ]


def is_off_scale(table: Array, scale: Scale) -> bool:
    return bool((scale.share(table[np.isfinite(table)]) > 1 + _SLACK).any())


def shade_key(scale: Scale, words: str, table: Array) -> Panel:
    ends = scale.value(STEPS)
    marks = [
        bars(f"shade {k}", "main", ends[k], 0.5, 0.5, 40, x2=ends[k + 1], opacity=opacity)
        for k, opacity in enumerate(OPACITIES)
    ]
    names = [number(end, scale.digits) for end in ends[[0, 3, 6]]]
    if is_off_scale(table, scale):
        names[-1] += "+"
    ticks = tuple(zip(ends[[0, 3, 6]].tolist(), names, strict=True))
    return Panel("shades", (*marks, title(words)), scale.marked("", ticks))
