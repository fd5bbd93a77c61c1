"""Find the stretches of a page's text in which MathJax looks for formulas, and have it set them."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from typing import Any

from bs4 import Comment, NavigableString, Tag
from bs4.element import PageElement

from .engine import Engine

_NO_FORMULAS = ("script", "noscript", "style", "textarea", "pre", "code", "math", "svg", "select")
_NOT_THE_LESSON = "h1, h2, h3, h4, h5, h6, .dw-exercise, .dw-recording, .dw-fold > summary"
"""A section's words leave out its heading, and what the site itself has added."""


class _SetText(NavigableString):
    """Within a tree it is plain words, for a title or the search. It is written out as `html`."""

    html = ""

    def output_ready(self, formatter: Any = None) -> str:
        return self.html


def _is_text(node: PageElement) -> bool:
    """A formula may run across a line break or a comment, but across no other tag."""
    if isinstance(node, Tag):
        return node.name in ("br", "wbr")
    return type(node) in (NavigableString, Comment)


def _source(stretch: Sequence[PageElement]) -> str:
    shown = (node for node in stretch if not isinstance(node, Comment))
    return "".join(f"<{n.name}>" if isinstance(n, Tag) else escape(str(n), False) for n in shown)


def _stretches(element: Tag) -> Iterator[list[PageElement]]:
    if element.name in _NO_FORMULAS or "mathjax_ignore" in element.get_attribute_list("class"):
        return
    for is_text, group in groupby(element.contents, _is_text):
        nodes = list(group)
        if not is_text:
            yield from (
                each for node in nodes if isinstance(node, Tag) for each in _stretches(node)
            )
        elif {"$", "\\"} & set(_source(nodes)):
            yield nodes


def typeset(cells: Sequence[Tag], engine: Engine) -> tuple[str, list[tuple[int, str]]]:
    """Set formulas in place. Returns their style sheet, and each fault with its cell's index."""
    found = [(index, stretch) for index, cell in enumerate(cells) for stretch in _stretches(cell)]
    results, style = engine.typeset([_source(stretch) for _, stretch in found])
    faults = []
    for (index, (first, *rest)), result in zip(found, results, strict=True):
        text = _SetText(result.words)
        text.html = result.html
        first.replace_with(text)
        for node in rest:
            node.extract()
        faults += [(index, " ".join(fault.split())) for fault in result.faults]
    return style, faults


def words_in(element: Tag) -> str:
    """Its plain text, in which a formula that has been set is a row of its symbols."""
    return " ".join(element.get_text(types=(NavigableString, _SetText)).split())


def sections(cells: Sequence[Tag], headings: Sequence[Tag]) -> list[str]:
    """The words before the first of `headings`, and under each. It takes the cells apart."""
    starts, parts = set(map(id, headings)), [""]
    for cell in cells:
        for element in cell.select(_NOT_THE_LESSON):
            element.clear()
        for node in cell.descendants:
            if id(node) in starts:
                parts.append("")
            elif type(node) in (NavigableString, _SetText):
                parts[-1] += str(node)
            elif isinstance(node, Tag) and node.name in ("div", "p", "td", "th", "li", "summary"):
                parts[-1] += " "
    return [" ".join(part.split()) for part in parts]
