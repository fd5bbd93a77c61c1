"""The words under a figure, as HTML. Whatever goes in is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from ..plots.wording import Checklist


def verdict(
    headline: str,
    aside: str = "",
    parts: Checklist | None = None,
    story: str = "",
    table: Sequence[Iterable[str]] = (),
    tone: str = "",
) -> str:
    """`tone` is "met", "refused" or empty. The table's first row is its header."""
    ticks = "".join(
        f'<span class="dw-part"><b class="dw-{"yes" if holds else "no"}">{"✓" if holds else "✗"}'
        f"</b> {escape(words)}</span> "
        for holds, words in parts or ()
    )
    rows = "".join(
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th", *["td"] * len(table)], table, strict=False)
    )
    return (
        f'<div class="dw-said dw-{tone or "plain"} mathjax_ignore tex2jax_ignore">'
        f"<b>{escape(headline)}</b> <span>{escape(aside)}</span><div>{ticks}</div>"
        f"{f'<table>{rows}</table>' if rows else ''}<div>{escape(story)}</div></div>"
    )
