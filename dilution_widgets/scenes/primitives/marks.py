"""The six kinds of mark that every figure is made of, and the colours of their roles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...measures.numerics import Array

# Okabe and Ito's colours, which stay apart without colour vision. On dark paper they are lighter.
COLOURS = {
    # role: (on light paper, on dark paper)
    "paper": ("#ffffff", "#111111"),
    "ink": ("#1a1a1a", "#f0f0f0"),
    "faint": ("#666666", "#a8a8a8"),
    "pale": ("#d2d2d2", "#484848"),
    "main": ("#0072b2", "#56b4e9"),
    "fault": ("#d55e00", "#ff8547"),
    "met": ("#008a64", "#2fd0a2"),
    "moving": ("#e69f00", "#ffc233"),
    "other": ("#b5548a", "#e89bc6"),
    "sky": ("#56b4e9", "#3585c0"),
}
SERIES = ("main", "moving", "other", "met", "fault", "sky", "faint")
"""The roles for things that are compared side by side, in order."""

Column = Array | str
"""A value for each item. Or the key of a curve in the same panel, on which the items then ride:
as `y` or `y2` it stands for that curve's height at `x`, and as `x` for the curve's own points."""


@dataclass(frozen=True, eq=False)
class Mark:
    """Some items of one kind. Make one with `curve`, `band`, `dots`, `bars`, `arcs` or `text`.

    Places are in the units of the panel's scales. Sizes are in pixels. A mark keeps its
    `key` from scene to scene, and that is how it is tweened.
    """

    kind: Literal["curve", "band", "dot", "bar", "arc", "text"]
    key: str
    role: str
    x: Column
    y: Column
    size: Array
    """The width of a stroke, the radius of a dot, or the height of letters."""
    x2: Column | None = None
    y2: Column | None = None
    across: Literal["", "x", "y", "xy"] = ""
    """The coordinates that are shares of the panel, from 0 to 1, and not values on its scales."""
    dash: tuple[float, ...] = ()
    opacity: float = 1.0
    hollow: bool = False
    clipped: bool = True
    """Words that are not clipped may use the margins, where the stage wraps them to fit."""
    clamped: bool = False
    """Whether items that are off the scale are drawn at its edge."""
    scaled: bool = False
    """Whether its size is in the units of the y scale, so that a stroke can fill a table's row."""
    rise: Array | None = None
    """How far the middle of each arc stands above its chord, in panel heights."""
    words: tuple[str, ...] = ()
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    shift: tuple[float, float] = (0, 0)
    """Pixels to the right and down."""
    name: str = ""
    """What the mark is called when a reader hovers over it. Without a name it is not read off."""
    held_by: tuple[str, ...] = ()
    """For each item, the key of the handle that it follows during a drag."""


def _mark(kind: Any, key: str, role: str, size: ArrayLike, look: Any, **places: Any) -> Mark:
    given = {name: each for name, each in places.items() if not isinstance(each, str)}
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in given.values()))
    places |= zip(given, arrays, strict=True)
    return Mark(kind, key, role, size=np.atleast_1d(np.asarray(size, float)), **places, **look)


Place = ArrayLike | str


def curve(key: str, role: str, x: Place, y: Place, width: float = 2, **look: Any) -> Mark:
    """A line through the points, in order of x. It breaks at a NaN."""
    return _mark("curve", key, role, width, look, x=x, y=y)


def band(key: str, role: str, x: Place, y: Place, y2: Place, **look: Any) -> Mark:
    """The area between two curves."""
    return _mark("band", key, role, 0, {"opacity": 0.2} | look, x=x, y=y, y2=y2)


def dots(key: str, role: str, x: Place, y: Place, radius: ArrayLike = 4, **look: Any) -> Mark:
    """Discs, with a rim of paper if they are opaque. Those centred off the panel are left out."""
    return _mark("dot", key, role, radius, look, x=x, y=y)


def bars(key: str, role: str, x: Place, y: Place, y2: Place, width: float = 8, **look: Any) -> Mark:
    """Upright strokes from y to y2. With `x2`, they may run in any direction."""
    return _mark("bar", key, role, width, look, x=x, y=y, x2=look.pop("x2", x), y2=y2)


def upright(key: str, role: str, x: ArrayLike, width: float = 1.5, **look: Any) -> Mark:
    """Strokes from the bottom of the panel to its top."""
    return bars(key, role, x, 0, 1, width, across="y", **look)


def level(key: str, role: str, y: ArrayLike, width: float = 1, **look: Any) -> Mark:
    """Strokes from one side of the panel to the other."""
    return bars(key, role, 0, y, y, width, x2=1, across="x", **look)


def arcs(
    key: str, role: str, x: Place, y: Place, x2: Place, y2: Place, rise: ArrayLike, **look: Any
) -> Mark:
    """Arrows from (x, y) to (x2, y2), along parabolas."""
    return _mark("arc", key, role, 1.3, look, x=x, y=y, x2=x2, y2=y2, rise=rise)


def text(
    key: str,
    role: str,
    x: Place,
    y: Place,
    words: str | Sequence[str],
    size: float = 12.5,
    **look: Any,
) -> Mark:
    """A line of plain words at each place, centred on it in height."""
    look["words"] = (words,) if isinstance(words, str) else tuple(words)
    return _mark("text", key, role, size, look, x=x, y=y)


def title(words: str, role: str = "ink", **look: Any) -> Mark:
    """Words above the middle of a panel."""
    look = {"across": "xy", "anchor": "middle", "shift": (0, -12), "clipped": False} | look
    return text("title", role, 0.5, 1, words, 13, **look)
