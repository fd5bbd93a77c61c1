"""The package's manual, as pages of the site."""

import base64
import posixpath
import re
from collections.abc import Collection, Iterator
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from ..course import copies
from ..course.contents import TITLE
from .engine import Engine
from .links import SectionLink
from .pages import Page
from .running import Place
from .selection import Selection, page_name

_SOURCE = copies.INSTALLED.with_name("docs" if copies.IS_CLONE else "manual")
_FOLDER = "manual"
"""In a folder of their own, these pages cannot take the name of a lecturer's notebook."""
_FOR_STUDENTS = ("guide", "reference", "rules", "method")
_FOR_LECTURERS = ("your-own-lesson", "teaching", "performance", "versions")
"""These are left out of a lecturer's own course."""
_EXAMPLE = "assignment.ipynb"
"""A link to it is a download."""


class ManualPage(Page):
    """A file of Markdown, whose links and anchors are written as GitHub reads them."""

    def __init__(
        self, stem: str, stems: Collection[str], selection: Selection, engine: Engine
    ) -> None:
        self._stems = stems
        text = (_SOURCE / f"{stem}.md").read_text(encoding="utf-8")
        notebook = new_notebook(cells=[new_markdown_cell(text)])
        super().__init__(f"{_FOLDER}/{stem}.md", notebook, selection, engine)
        self.stem = f"{_FOLDER}/{stem}"

    def _buttons(self) -> str:
        return ""

    def _anchor_for(self, heading: str) -> str:
        return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")

    def _follow_links(self, tree: BeautifulSoup, cell: NotebookNode, where: Place) -> None:
        """A link to anything that is not on the site, such as source code, becomes plain text."""
        for link in tree.select("a[href]"):
            parts = urlsplit(str(link["href"]))
            if parts.scheme:
                continue
            name = unquote(parts.path) or posixpath.basename(self.name)
            if name == _EXAMPLE:
                contents = base64.b64encode((_SOURCE / name).read_bytes()).decode()
                link.attrs |= {"href": f"data:application/json;base64,{contents}", "download": name}
                continue
            lesson = name.removeprefix("../notebooks/")
            if (stem := name.removesuffix(".md")) in self._stems:
                name, address = f"{_FOLDER}/{name}", f"{stem}.html"
            elif lesson in self._selection.notebooks:
                name, address = lesson, f"../{quote(page_name(lesson))}.html"
            else:
                link.unwrap()
                continue
            link["href"] = parts._replace(path=address).geturl()
            if parts.fragment:
                self.links.to_sections.append(SectionLink(where, name, unquote(parts.fragment)))


def manual_pages(selection: Selection, engine: Engine) -> Iterator[Page]:
    stems = _FOR_STUDENTS + _FOR_LECTURERS if selection.course.title == TITLE else _FOR_STUDENTS
    for stem in stems:
        yield ManualPage(stem, stems, selection, engine)
