"""An empty table at one width: the sizes of its cells, its rules, and the names round it."""

from typing import Any

import numpy as np

from ...primitives.layout import Layout, cell
from ...primitives.marks import Mark, bars, text
from ...primitives.scales import Scale
from ...text.labels import LINE, cut_to, width_of
from ..main_figure import MEDIUM
from .names import GAP, names_along, names_beside, spread, width_for
from .pairs import Pairs

_PHONE, _BESIDE_KEY, _WIDEST = 275, 660, 900
"""The pixels across a table: on a phone, and on a laptop with and without the key beside it."""
_MOST_WRITTEN = 10, 14
"""A table of more rows, or more columns, has no figures in its cells."""
_ROW = 46, 84
"""The least and the most pixels down a cell with figures. They hold two lines and a disc."""
_EDGE = 40
"""The pixels across an edge of bars, and down the edge under the columns."""
_RIGHT, _RIM = 8, 8
"""The right margin, and the room round a fine table for the discs on its border."""
PADDING = 6
"""The pixels of a cell's width that its figures leave free."""


class Ruling:
    """A cell is 1 × 1 in the units of the panel, whose columns stretch to any greater width.

    `figure` is the pixels across the widest number that is expected.
    """

    def __init__(self, pairs: Pairs, figure: float, key: str, width: float) -> None:
        self.pairs, self.key, self.width = pairs, key, width
        (rows, columns), is_phone = pairs.shape, width < MEDIUM
        self.is_fine = _is_fine(pairs)
        tall = 300 if is_phone else 420
        self.row = tall / rows if self.is_fine else float(np.clip(0.8 * tall / rows, *_ROW))
        """The pixels down a cell."""
        self.edge = 0.0
        """The pixels across the edge beside the rows."""
        if pairs.down.limits:
            wanted = _EDGE if self.is_fine else figure + 2 * PADDING
            self.edge = float(np.clip(wanted, _EDGE + 4, width / 6))

        self._named_rows = spread(rows, int(self.row * rows / LINE))
        self._lines = int(np.clip(self.row // (LINE + 1), 1, 3))
        figures = 0 if self.is_fine else columns * (figure + PADDING)
        spare = max(width - _RIGHT - self.edge - figures - 2 * GAP, 0)
        most = np.clip(spare, width / 5, width / 3)
        self.margin = min(_row_names_width(pairs, min(self._lines, 2)), most) + 2 * GAP
        rim = _RIM if self.is_fine else 0
        self.column = (width - self.margin - _RIGHT - self.edge - 2 * rim) / columns
        """The least pixels across a cell."""
        below = _EDGE if pairs.across.limits else 0
        self.x = Scale(-0.5 - rim / self.column, columns - 0.5 + (self.edge + rim) / self.column)
        self.y = Scale(-0.5 - (below + rim) / self.row, rows - 0.5 + rim / self.row)
        self.edge_x = columns - 0.5 + (rim + self.edge / 2) / self.column
        self.edge_y = -0.5 - (rim + below / 2) / self.row
        """The middles of the two edges."""

        column_names = self._column_names()
        self.marks = (self._rules(), *column_names, *self._row_names())
        names = 8 + LINE * max(len(column_names), 2 if self.edge else 1)
        caption = 4 if self.is_fine else 22
        top, bottom = (names, caption) if pairs.is_table else (22, names + LINE + caption)
        self._margins = {"left": self.margin, "top": top, "right": _RIGHT, "bottom": bottom}
        if not pairs.is_table:
            self.marks += self._axis_names(names + 4)

    @property
    def layout(self) -> Layout:
        margins = self._margins
        height = margins["top"] + self.row * (self.y.high - self.y.low) + margins["bottom"]
        least = 0 if self.width == _PHONE else self.width
        return cell(self.key, round(height), **margins).from_width(least)

    def caption(self, words: str) -> Mark:
        shift = GAP - self.margin, self._margins["bottom"] - 10
        look: dict[str, Any] = {"across": "xy", "shift": shift, "clipped": False}
        return text("caption", "faint", 0, 0, cut_to(words, self.width - GAP), 12, **look)

    def _column_names(self) -> list[Mark]:
        """Of evenly spaced numbers a few are enough. Any other names may take three rows."""
        side = self.pairs.across
        rows = 1 if side.is_even and self.is_fine else 3
        each = min(max(map(width_of, side.names)), 70) + GAP
        shown = np.arange(len(side.names))
        if self.is_fine:
            shown = spread(len(shown), int(rows * self.column * len(shown) / each))
        names, spacing = [side.names[k] for k in shown], self.column * (shown[1] - shown[0])
        return names_along(names, shown.tolist(), spacing, rows, above=self.pairs.is_table)

    def _row_names(self) -> list[Mark]:
        side, shown = self.pairs.down, self._named_rows
        if side.is_even and self.is_fine:
            shown = spread(len(side.names), 11)
        names, y = [side.names[k] for k in shown], self.pairs.row_y(shown).tolist()
        return names_beside(names, y, self.margin - 2 * GAP, self._lines)

    def _axis_names(self, drop: float) -> tuple[Mark, Mark]:
        pairs, look = self.pairs, dict[str, Any](across="xy", clipped=False)
        x, y = pairs.across.name or "x₁", pairs.down.name or "x₂"
        x, y = (cut_to(each, self.width - self.margin - 20) for each in (x, y))
        return (
            text("name of x", "ink", 0.5, 0, x, anchor="middle", shift=(0, drop), **look),
            text("name of y", "ink", 0, 1, y, shift=(GAP - self.margin, -12), **look),
        )

    def _rules(self) -> Mark:
        """Lines between the cells; or only round them all, if they are small."""
        rows, columns = self.pairs.shape
        is_ruled = max(rows, columns) <= 15
        x, y = (np.arange(0, n + 1, 1 if is_ruled else n) - 0.5 for n in (columns, rows))
        upright = [(each, y[0], each, y[-1]) for each in x]
        level = [(x[0], each, x[-1], each) for each in y]
        left, bottom, right, top = np.transpose([*upright, *level])
        return bars("rules", "faint", left, bottom, top, 0.7, x2=right, clipped=False)


def _is_fine(pairs: Pairs) -> bool:
    return any(count > most for count, most in zip(pairs.shape, _MOST_WRITTEN, strict=True))


def _row_names_width(pairs: Pairs, lines: int) -> float:
    return max(width_for(pairs.down.names, lines), width_of("price", bold=True))


def rulings(pairs: Pairs, figure: float) -> list[Ruling]:
    """The widest first. There is one for a laptop's whole width only if something needs that."""
    columns, is_fine = pairs.shape[1], _is_fine(pairs)
    column = max(figure + PADDING, width_for(pairs.across.names, 3) + GAP)
    edge = figure + 2 * PADDING if pairs.down.limits else 0
    names = _row_names_width(pairs, 1 if is_fine else 2)
    wanted = max(names + 2 * GAP + columns * column + edge + _RIGHT + 1, 3 * names)
    if is_fine:
        wanted = 0 if pairs.across.is_even and 3 * names <= MEDIUM else min(wanted, _BESIDE_KEY)
    widths = {"map": MEDIUM, "narrow map": _PHONE}
    if wanted > MEDIUM:
        widths = {"map": min(round(wanted), _WIDEST), "medium map": MEDIUM, "narrow map": _PHONE}
    return [Ruling(pairs, figure, key, width) for key, width in widths.items()]
