"""Turn a notebook that has been run into the body of its page."""

import re
from functools import partial
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag
from docutils.nodes import make_id
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from .engine import Engine
from .exercises import give_answer, is_empty_box
from .links import Links
from .markdown import to_html
from .outputs import MODEL_NOTE, Outputs, preformatted
from .running import Place, is_skipped
from .selection import DOWNLOADS, Selection, page_name
from .typesetting import sections, typeset, words_in

_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
_CAPTION = re.compile(r"\s*# ((?:Dashboard|Figure|Set-up): (.*))")
"""The first line of a folded cell, which is all that JupyterLab shows of it."""
_BUTTONS = "<dw-buttons></dw-buttons>"
"""Holds the place of the buttons under the title."""


class Heading(NamedTuple):
    rank: int
    anchor: str
    """Letters, digits and hyphens only, for the theme's table of contents."""
    words: str


def _highlighted(code: str, language: str) -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return highlight(code, lexer, HtmlFormatter())


def _folded(summary: str, html: str) -> str:
    label = f'<summary class="mathjax_ignore">{escape(summary)}</summary>'
    return f'<details class="dw-fold">{label}{html}</details>'


def _is_hidden(cell: NotebookNode, part: str = "source") -> bool:
    return bool(cell.metadata.get("jupyter", {}).get(f"{part}_hidden"))


def _parsed(html: str) -> BeautifulSoup:
    return BeautifulSoup(f"<div>{html}</div>", "html.parser")


class Page:
    """Making it adds whatever it links to to `selection`. A ValueError names a cell that fails."""

    def __init__(
        self,
        name: str,
        notebook: NotebookNode,
        selection: Selection,
        engine: Engine,
        binder: str | None = None,
    ) -> None:
        self.name, self.stem = name, page_name(name)
        self.files: dict[str, bytes] = {}
        """Its films and pictures, by their paths in the site."""
        self.warnings: list[str] = []
        self.anchors: set[str] = set()
        self.links = Links(selection)
        self.tour = ""
        """The HTML of its first dashboard that has a tour."""
        self.reads: dict[str, Place] = {}
        """The files that its cells read, each with the first cell to do so."""
        self._selection = selection
        self._widgets = notebook.metadata.get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})
        self._marks_folds = any(map(_is_hidden, notebook.cells))
        self._download = f'href="{DOWNLOADS}/{quote(name)}" download'
        self._binder = binder and f'href="{escape(binder + quote(name))}"'
        self._outline: list[tuple[Tag, str]] = []
        self._headings_before_tour = 0

        places = [Place(name, number, cell.source) for number, cell in enumerate(notebook.cells, 1)]
        trees = [self._cell(*each) for each in zip(notebook.cells, places, strict=True)]
        for tree, following in pairwise(trees):
            give_answer(tree, following)
        self.exercises = [
            str(form["data-exercise"]) for tree in trees for form in tree.select("[data-exercise]")
        ]
        """The names of those that have a field."""
        self.style, faults = typeset(trees, engine)
        for index, fault in faults:
            self._warn(places[index], fault)
        self._cells = list(map(str, trees))
        self.headings = [
            Heading(int(heading.name[1]), anchor, words_in(heading))
            for heading, anchor in self._outline
        ]
        if not self.headings:
            self.headings = [Heading(1, "", Path(name).stem)]
            self._cells.insert(0, f"<h1>{escape(self.title)}</h1>{_BUTTONS}")
        self.sections = sections(trees, [heading for heading, _ in self._outline[1:]])
        """The words under each heading, for the search."""

    @property
    def title(self) -> str:
        return self.headings[0].words

    @property
    def after_tour(self) -> list[Heading]:
        return self.headings[max(self._headings_before_tour, 1) :]

    def body(self) -> str:
        """Call it once all pages are made: another may link to a file that this one reads."""
        body = "\n".join(self._cells).replace(_BUTTONS, self._buttons(), 1)
        before, note, after = body.partition(MODEL_NOTE)  # once is enough
        return before + note + after.replace(MODEL_NOTE, "")

    def _buttons(self) -> str:
        buttons = f"<a {self._download}>Download the notebook</a>"
        for name in (each for each in self.reads if each in self._selection.extras):
            buttons += f'<a href="{DOWNLOADS}/{quote(name)}" download>Download {escape(name)}</a>'
        if self._binder:
            buttons += f"<a {self._binder}>Run it on Binder</a>"
        row = f'<p class="dw-buttons-above">{buttons}</p>'
        if lacking := ", ".join(
            each for each in self.reads if each not in self._selection.published
        ):
            advice = f"To run the notebook, ask your lecturer for {escape(lacking)}."
            row += f'<p class="dw-advice">{advice}</p>'
        return row

    def _warn(self, where: Place, words: str) -> None:
        if (warning := f"{where}: {words}") not in self.warnings:
            self.warnings.append(warning)

    @property
    def _ways_to_run(self) -> str:
        ways = f"<a {self._download}>download the notebook</a> and run it in Jupyter"
        return ways + (f", or <a {self._binder}>run it on Binder</a>" if self._binder else "")

    def _cell(self, cell: NotebookNode, where: Place) -> BeautifulSoup:
        """Its formulas are still in TeX."""
        if not cell.source.strip() or "jupyter-only" in cell.metadata.get("tags", []):
            return BeautifulSoup("", "html.parser")
        if cell.cell_type == "code":
            html = self._code(cell, where)
        else:
            is_raw, warn = cell.cell_type == "raw", partial(self._warn, where)
            html = preformatted(cell.source) if is_raw else to_html(cell.source, warn)
            html = _folded("Show the text", html) if _is_hidden(cell) else html
        tree = _parsed(html)
        tree.contents[0]["class"] = f"dw-cell dw-{cell.cell_type}"  # type: ignore[index]
        self._follow_links(tree, cell, where)
        self._finish(tree, where)
        if cell.cell_type == "markdown":
            self._name_headings(tree)
        for element in tree.select("[id], a[name]"):
            self.anchors.add(str(element.get("id") or element["name"]))
        if not self.tour and (tour := tree.select_one(".dw-with-tour")):
            self.tour, self._headings_before_tour = str(tour), len(self._outline)
        return tree

    def _follow_links(self, tree: BeautifulSoup, cell: NotebookNode, where: Place) -> None:
        own = {f"{DOWNLOADS}/{quote(self.name)}", *self.files}
        for fault in self.links.follow(tree, where, cell.get("attachments", {}), own):
            self._warn(where, fault)

    def _code(self, cell: NotebookNode, where: Place) -> str:
        caption, tags = _CAPTION.match(cell.source), cell.metadata.get("tags", [])
        words = caption[2] if caption else ""
        outputs = Outputs(self._widgets, self._ways_to_run, words, partial(self._warn, where), tags)
        if is_skipped(cell):
            self._warn(where, "It is tagged skip-execution, so the page shows no output for it.")
        try:
            shown = [outputs.html(output) for output in cell.outputs]
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from error
        self.files |= outputs.files
        for name in cell.metadata.get("reads", ()):
            self.reads.setdefault(name, where)

        code = _highlighted(cell.source, "ipython3")
        only_draws = bool(shown) and all(
            each.startswith(("<picture", "<img", '<div class="dw-recording')) for each in shown
        )
        if any('class="dw-exercise"' in each for each in shown):
            code = "" if is_empty_box(cell.source) else _folded("Show the code to complete", code)
        elif _is_hidden(cell) or "hide-input" in tags or (only_draws and not self._marks_folds):
            code = _folded(f"{caption[1]} (show the code)" if caption else "Show the code", code)
        # Each is parsed alone, so that one with a tag too many or too few cannot upset the rest.
        below = "".join(
            f'<div class="dw-output">{BeautifulSoup(each, "html.parser")}</div>' for each in shown
        )
        is_folded = _is_hidden(cell, "outputs") or cell.metadata.get("collapsed") is True
        return code + (_folded("Show the output", below) if below and is_folded else below)

    def _finish(self, tree: BeautifulSoup, where: Place) -> None:
        for code in tree.select("pre > code"):
            language = "".join(code.get_attribute_list("class")).removeprefix("language-")
            if language == "mermaid":
                self._warn(where, "The site shows a Mermaid diagram only as its code.")
            if code.parent and code.string:
                code.parent.replace_with(_parsed(_highlighted(code.string, language)))
        for table in tree.select("table"):
            table.wrap(tree.new_tag("div", attrs={"class": "dw-table"}))
        for corner in tree.select("th:empty"):  # to a screen reader it heads nothing
            corner.name = "td"
        for box in tree.select("li input[type=checkbox][disabled]"):
            box["aria-label"] = "Done"
        if len(fields := tree.select("form[data-exercise]")) > 1:
            for form in fields:
                form.insert(0, tree.new_tag("b", string=f"{form['data-exercise']}. "))
        for image in tree.select("img"):
            image["alt"] = image.get("alt") or "Image"

    def _name_headings(self, tree: BeautifulSoup) -> None:
        """Each gets its anchor. The page's first, of whatever rank, is its title."""
        for heading in tree.select("h1, h2, h3, h4, h5, h6"):
            if not heading.get_text().strip():
                continue
            if own := heading.get("id"):
                heading.insert(0, tree.new_tag("span", id=str(own)))
            key = heading["id"] = self._unused(self._anchor_for(heading.get_text()))
            if (plain := make_id(key) or "section") != key:
                heading.insert(0, tree.new_tag("span", id=(plain := self._unused(plain))))
            if not self._outline:
                heading.name = "h1"
                heading.insert_after(BeautifulSoup(_BUTTONS, "html.parser"))
            self._outline.append((heading, plain))

    def _anchor_for(self, heading: str) -> str:
        """The one that JupyterLab gives."""
        return heading.replace(" ", "-")

    def _unused(self, anchor: str) -> str:
        while anchor in self.anchors:
            anchor += "-again"
        self.anchors.add(anchor)
        return anchor
