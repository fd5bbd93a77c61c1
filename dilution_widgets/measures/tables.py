"""Results print as short tables: plain text in a terminal, HTML in a notebook."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

Row = tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Table:
    title: str
    header: Row = ()
    rows: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        rows = [self.header, *self.rows] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        body = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join([self.title, *body, *self.notes])

    def _repr_html_(self) -> str:
        def line(tag: str, row: Row) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

        body = "".join(line("td", row) for row in self.rows)
        table = (
            f'<table style="margin:4px 0"><thead>{line("th", self.header)}</thead>'
            f"<tbody>{body}</tbody></table>"
        )
        notes = "".join(f"<div>{escape(note)}</div>" for note in self.notes)
        return (
            '<div class="mathjax_ignore tex2jax_ignore">'
            f"<b>{escape(self.title)}</b>{table if self.rows else ''}{notes}</div>"
        )


class Tabulated:
    """Gives a class with a `table` method both of its printed forms."""

    def table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def rows_of(*columns: Sequence[float] | Iterable[float], most: int = 24) -> tuple[Row, ...]:
    """Columns of numbers as rows of text, with the middle of a long table left out."""
    rows = [tuple(map(figure, row)) for row in zip(*columns, strict=True)]
    if len(rows) > most:
        rows[most // 2 : -most // 2] = [("…",) * len(columns)]
    return tuple(rows)


def figure(value: float) -> str:
    """Five significant digits, and counts in full."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e9 else f"{value + 0.0:.5g}"


def percent(share: float) -> str:
    """A share as a percentage with three digits.

    >>> percent(0.04), percent(1.25), percent(2.5e-6)
    ('4%', '125%', '0.00025%')
    """
    return f"{float(f'{100 * share:.3g}'):g}%"
