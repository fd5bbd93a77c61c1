"""Labels in words, and how to fit them along the edge of a panel."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...measures.words.numbers import number, shortened
from ..primitives.marks import Mark, text

LETTER, LINE = 6.8, 14
"""The pixels that a letter takes across, and a line of words down."""
_LONGEST = 16
"""A longer name is cut short."""


def name_of(label: Any, digits: int = 6) -> str:
    """
    >>> name_of(("mill", -0.1 - 0.2, 2024))
    '(mill, −0.3, 2024)'
    """
    if isinstance(label, tuple):
        return f"({', '.join(name_of(part, digits) for part in label)})"
    if isinstance(label, float):
        is_rounding_error = abs(label) <= 1e-15 and digits <= 6
        return number(0.0 if is_rounding_error else label, digits)
    return str(label).replace("-", "−") if isinstance(label, int) else str(label)


def told_apart(labels: Sequence[Any]) -> list[str]:
    """With as few digits as keep them different."""
    for digits in (3, 6, 17):
        if len(set(names := [name_of(each, digits) for each in labels])) == len(names):
            break
    return names


def rows_for(names: Sequence[str], spacing: float, most: int) -> int:
    """In how many staggered rows names must stand, if they are `spacing` pixels apart."""
    widest = LETTER * (min(max(map(len, names)), _LONGEST) + 1)
    return min(math.ceil(widest / spacing), most, len(names))


def staggered(
    names: Sequence[str], x: Sequence[float], spacing: float, rows: int, above: bool = False
) -> list[Mark]:
    """The names in rows under a panel, or above it. Any that is still too long is cut short."""
    letters = max(min(int(rows * spacing / LETTER) - 1, _LONGEST), 2)
    # A no-break space keeps the stage from wrapping a name.
    names = [shortened(each, letters).replace(" ", "\u00a0") for each in names]
    look: dict[str, Any] = {"across": "y", "anchor": "middle", "clipped": False}
    marks = []
    for row in range(rows):
        shift = 0, (11 + LINE * row) * (-1 if above else 1)
        some = np.array(x[row::rows]), float(above), names[row::rows]
        marks.append(text(f"names {row}", "ink", *some, 12, shift=shift, **look))
    return marks
