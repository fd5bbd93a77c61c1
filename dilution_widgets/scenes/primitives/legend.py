"""A key to a figure's marks, which is itself a panel of marks."""

from collections.abc import Sequence
from typing import Any

from .layout import Layout, cell, row, space
from .marks import Mark, bars, dots, text
from .scales import Scale
from .scene import Panel

Entry = tuple[str, str, str, dict[str, Any]]
"""The words, the sample's shape ("stroke", "dot", "cross", "bar" or none), its role and look."""
KEY_WIDTH, _ROW = 236, 17


def legend(entries: Sequence[Entry], columns: int = 1, name: str = "key") -> Panel:
    rows = -(-len(entries) // columns)
    marks: list[Mark] = []
    for index, (words, shape, role, look) in enumerate(entries):
        line, column = divmod(index, columns)
        x, y, key = column * KEY_WIDTH / columns, rows - line - 0.5, f"sample {index}"
        if shape == "dot":
            marks.append(dots(key, role, x + 11, y, **look))
        elif shape == "cross":
            marks.append(
                bars(key, role, x + 6, [y - 0.3, y + 0.3], [y + 0.3, y - 0.3], 2, x2=x + 16)
            )
        elif shape == "bar":
            marks.append(bars(key, role, x + 11, y - 0.32, y + 0.32, **look))
        elif shape:
            marks.append(bars(key, role, x + 1, y, y, x2=x + 21, **({"width": 2.2} | look)))
        marks.append(text(f"words {index}", "ink", x + (27 if shape else 1), y, words))
    return Panel(name, tuple(marks), Scale(0, KEY_WIDTH), Scale(0, rows))


def legend_cell(rows: int, centred: bool = False, name: str = "key") -> Layout:
    """The room for a key of so many rows. Its width does not stretch."""
    key = cell(name, _ROW * rows + 8, top=4, bottom=4)
    return row(space(), key, space(), pixels=(0, KEY_WIDTH, 0), shares=(centred, 0, 1))
