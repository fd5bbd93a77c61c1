"""The total and the price of each row, beside a table, and of each column, under it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....measures.numerics import Array
from ...primitives.marks import Mark, bars, text
from ...text import wording
from ...text.labels import LINE
from ...text.numerals import SIZE, tidied, written
from .figure import Heights
from .names import GAP
from .pairs import Pairs
from .ruling import PADDING, Ruling


@dataclass(frozen=True, eq=False)
class Edge:
    """The rows, or the columns. A price is NaN where there is no limit, or no line."""

    totals: Array
    prices: Array
    broken: np.ndarray
    """Whether each total breaks its limit."""


def edges_of(pairs: Pairs, heights: Heights) -> tuple[Edge, Edge]:
    """The rows' and the columns'."""
    certificate, has_line = heights.certificate, np.isfinite(heights.line).any()
    prices = np.concatenate(pairs.prices(certificate, from_zero=not heights.is_own))
    prices = tidied(prices)[0] if has_line else np.full(len(prices), np.nan)
    edges = []
    for side, own in zip(
        (pairs.first, pairs.second), np.split(prices, [len(pairs.first.levels)]), strict=True
    ):
        broken = np.zeros(len(side.levels), bool)
        broken[list(side.limits)] = [
            wording.is_broken(certificate, k) for k in side.limits.values()
        ]
        edges.append(Edge(side.totals(heights.masses), own, broken))
    return (edges[0], edges[1]) if pairs.is_table else (edges[1], edges[0])


def edge_marks(ruling: Ruling, rows: Edge, columns: Edge) -> list[Mark]:
    """In figures where those fit, and otherwise as bars from 0. The total is first."""
    pairs, marks = ruling.pairs, list[Mark]()
    totals, prices = np.append(rows.totals, columns.totals), np.append(rows.prices, columns.prices)
    for name, side, edge in (("row", pairs.down, rows), ("column", pairs.across, columns)):
        if not side.limits:
            continue
        is_row = name == "row"
        kept, broken = (np.where(each, edge.totals, np.nan) for each in (~edge.broken, edge.broken))
        width = 0 if ruling.is_fine else (ruling.edge if is_row else ruling.column) - PADDING
        as_totals = written(edge.totals, width, bold=True)
        as_prices = written(edge.prices, width, bold=True, must_add_up=True)
        for key, role, amounts, figures, scale in (
            ("masses", "ink", kept, as_totals, totals),
            ("broken", "fault", broken, as_totals, totals),
            ("prices", "other", edge.prices, as_prices, prices),
        ):
            key, way = f"{name} {key}", 1 if key == "prices" else -1
            if figures is None:
                marks.append(_bars(ruling, key, role, is_row, way, amounts, scale))
            else:
                shown = ["" if np.isnan(a) else f for a, f in zip(amounts, figures, strict=True)]
                marks.append(_figures(ruling, key, role, is_row, way, shown))
        marks += _headings(ruling, is_row)
    return marks


def _figures(ruling: Ruling, key: str, role: str, is_row: bool, way: int, words: list[str]) -> Mark:
    """`way` is −1 for the upper line, and 1 for the lower."""
    along = np.arange(len(words))
    x, y = (ruling.edge_x, ruling.pairs.row_y(along)) if is_row else (along, ruling.edge_y)
    look: dict[str, Any] = {"anchor": "middle", "bold": True, "shift": (0, way * 8)}
    return text(key, role, x, y, words, SIZE, **look)


def _bars(
    ruling: Ruling, key: str, role: str, is_row: bool, way: int, amounts: Array, scale: Array
) -> Mark:
    """`scale` holds all the amounts that are drawn to the same scale as these."""
    known = np.append(scale[np.isfinite(scale)], 0)
    start, end = ((each - known.min()) / (np.ptp(known) or 1) for each in (0, amounts))
    along, role = np.arange(len(amounts)), "faint" if role == "ink" else role
    if not is_row:  # each has half of the edge's height
        depth = -0.5 - ruling.edge_y
        y, y2 = (ruling.edge_y + depth * (0.7 * each - 0.35 - 0.4 * way) for each in (start, end))
        return bars(key, role, along, y, y2, min(0.7 * ruling.column, 14), clipped=False)
    width, y = ruling.edge / ruling.column, ruling.pairs.row_y(along)
    if ruling.is_fine:  # side by side
        x, x2 = (ruling.edge_x + width * (0.42 * each - 0.21 + 0.25 * way) for each in (start, end))
    else:
        x, x2 = (ruling.edge_x + width * (0.8 * each - 0.4) for each in (start, end))
        y = y - way * 8 / ruling.row
    return bars(key, role, x, y, y, min(0.7 * ruling.row, 10), x2=x2, clipped=False)


def _headings(ruling: Ruling, is_row: bool) -> list[Mark]:
    marks = []
    for way, words, role in ((-1, "total", "ink"), (1, "price", "other")):
        if is_row:
            x, y, shift = ruling.edge_x, 1.0, (0, way * LINE / 2 - 18)
            look: dict[str, Any] = {"across": "y", "anchor": "middle"}
        else:
            x, y, shift = 0, ruling.edge_y, (-GAP, way * 8)
            look = {"across": "x", "anchor": "end"}
        key = f"{words} of a {'row' if is_row else 'column'}"
        marks.append(
            text(key, role, x, y, words, 12, bold=True, shift=shift, clipped=False, **look)
        )
    return marks
