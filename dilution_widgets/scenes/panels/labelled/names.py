"""Names along the top or the bottom of a panel, and down its side."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...primitives.marks import Mark, text
from ...text.labels import LINE, abbreviated, fits, width_of, wrapped

GAP = 6
"""The least pixels between two names."""
_LONGEST = 170
"""A name is given no more pixels than this on one line."""


def width_for(names: Sequence[str], lines: int) -> float:
    """The least pixels in which each name fits, on so many lines."""
    widths = range(12, _LONGEST, 4)
    return next((w for w in widths if all(fits(name, w, lines) for name in names)), _LONGEST)


def spread(count: int, most: int) -> np.ndarray:
    """At most so many of the places 0, 1, 2, …, evenly spaced: with both ends, if that can be."""
    least = math.ceil((count - 1) / max(most - 1, 1)) or 1
    stride = next((k for k in range(least, 2 * least + 1) if (count - 1) % k == 0), least)
    return np.arange(0, count, stride)


def names_along(
    names: Sequence[str], x: Sequence[float], spacing: float, most_rows: int, above: bool = False
) -> list[Mark]:
    """A mark for each row of words under a panel, or above it. The x are `spacing` pixels apart.

    Each name is wrapped within its own column if all can be. Otherwise they are staggered.
    """
    rows: list[list[str]]
    if all(fits(name, spacing - GAP, most_rows) for name in names):
        broken = [wrapped(name, spacing - GAP)[:: -1 if above else 1] for name in names]
        depth = max(map(len, broken))
        rows = [[each[row] if row < len(each) else "" for each in broken] for row in range(depth)]
    else:
        widest = min(max(map(width_of, names)), _LONGEST)
        depth = min(math.ceil((widest + GAP) / spacing), most_rows, len(names))
        # A name at either end has only the margin to spill into.
        short = abbreviated(names, min(depth * spacing - GAP, spacing + 100, _LONGEST))
        rows = [
            [n if k % depth == row else "" for k, n in enumerate(short)] for row in range(depth)
        ]
    look: dict[str, Any] = {"across": "y", "anchor": "middle", "clipped": False}
    y, way = (1, -1) if above else (0, 1)
    return [
        text(f"names {row}", "ink", x, y, words, 12, shift=(0, way * (11 + LINE * row)), **look)
        for row, words in enumerate(rows)
    ]


def names_beside(names: Sequence[str], y: Sequence[float], width: float, lines: int) -> list[Mark]:
    """To the left of a panel, each within `width` pixels and on at most so many lines."""
    placed: dict[float, list[tuple[float, str]]] = {}
    for height, name in zip(y, abbreviated(names, width, lines), strict=True):
        broken = wrapped(name, width)
        for row, words in enumerate(broken):
            placed.setdefault(LINE * (row - (len(broken) - 1) / 2), []).append((height, words))
    look: dict[str, Any] = {"across": "x", "anchor": "end", "clipped": False}
    marks = []
    for drop, items in placed.items():
        heights, parts = zip(*items, strict=True)
        key = f"row names {drop:g}"
        marks.append(text(key, "ink", 0, heights, parts, 12, shift=(-GAP, drop), **look))
    return marks
