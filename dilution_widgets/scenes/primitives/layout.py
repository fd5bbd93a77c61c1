"""Where a scene's panels stand, at any width: cells, put together in rows and columns.

A layout keeps its margins and its text the same size, and stretches what is between them. A scene
has several, so that panels move below each other where there is no room beside.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

Edge = tuple[float, float]
"""A place across the figure: this share of its width, plus so many pixels."""


@dataclass(frozen=True)
class Cell:
    """The room for one panel. Its axes' words and its title go in the margins."""

    key: str
    left: Edge
    right: Edge
    top: float
    height: float
    margins: tuple[float, float, float, float]
    """Left, top, right and bottom, in pixels."""


@dataclass(frozen=True)
class Layout:
    cells: tuple[Cell, ...]
    height: float
    least_width: float = 0
    """In a narrower figure the scene's next layout is used."""

    def from_width(self, least_width: float) -> "Layout":
        return replace(self, least_width=least_width)

    def stretched_to(self, height: float) -> "Layout":
        """A column that is at least so tall. Its first cell grows."""
        extra, (first, *rest) = max(height - self.height, 0), self.cells
        lowered = (replace(each, top=each.top + extra) for each in rest)
        return Layout((replace(first, height=first.height + extra), *lowered), self.height + extra)


def cell(
    key: str, height: float, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0
) -> Layout:
    """One panel, as wide as there is room for. `height` includes the margins."""
    return Layout((Cell(key, (0, 0), (1, 0), 0, height, (left, top, right, bottom)),), height)


def space(height: float = 0) -> Layout:
    return Layout((), height)


def column(*parts: Layout) -> Layout:
    """One above another.

    >>> [each.top for each in column(cell("a", 100), space(10), cell("b", 50)).cells]
    [0, 110]
    """
    cells: list[Cell] = []
    top: float = 0
    for part in parts:
        cells += [replace(each, top=top + each.top) for each in part.cells]
        top += part.height
    return Layout(tuple(cells), top)


def row(*parts: Layout, pixels: Sequence[float] = (), shares: Sequence[float] = ()) -> Layout:
    """Side by side. Each part gets its `pixels`, and then its share of the width that is left.

    Unless `shares` says otherwise, the parts that have no pixels share that equally.

    >>> [each.right for each in row(cell("a", 9), cell("b", 9), pixels=(0, 200)).cells]
    [(1.0, -200.0), (1.0, 0.0)]
    """
    pixels = pixels or [0] * len(parts)
    shares = shares or [float(not each) for each in pixels]
    cells: list[Cell] = []
    start: Edge = (0, 0)
    for part, fixed, weight in zip(parts, pixels, shares, strict=True):
        share = weight / sum(shares)
        width = (share, fixed - share * sum(pixels))
        for each in part.cells:
            left, right = (_within(edge, start, width) for edge in (each.left, each.right))
            cells.append(replace(each, left=left, right=right))
        start = _within((1, 0), start, width)
    return Layout(tuple(cells), max(part.height for part in parts))


def _within(edge: Edge, start: Edge, width: Edge) -> Edge:
    return start[0] + edge[0] * width[0], start[1] + edge[0] * width[1] + edge[1]


def grid(parts: Sequence[Layout], columns: int) -> Layout:
    """In rows of so many."""
    missing = -len(parts) % columns
    padded = [*parts, *(space() for _ in range(missing))]
    return column(*(row(*padded[i : i + columns]) for i in range(0, len(padded), columns)))
