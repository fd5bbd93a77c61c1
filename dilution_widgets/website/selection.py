"""Which of the files in the lessons' folder are published. The rest may be private."""

from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from ..course.contents import LISTING, Course

DOWNLOADS = "notebooks"
"""The folder of the site that has these files, each in its place beside the notebooks."""
_SPHINX_PAGES = ("index", "search", "genindex")


def page_name(notebook: str) -> str:
    """Without its ending.

    >>> page_name("week 1.ipynb"), page_name("index.ipynb")
    ('week 1', 'index.ipynb')
    """
    return notebook if Path(notebook).stem.lower() in _SPHINX_PAGES else Path(notebook).stem


class Selection:
    """It begins with the course's notebooks, and grows as their pages' links are followed."""

    def __init__(self, course: Course) -> None:
        self.course = course
        self.notebooks = list(course.notebooks)
        """Those that become pages."""
        self.extras: dict[str, str] = {}
        """Each file that is published and is not one of the course's lessons, with the reason."""
        self.included: set[str] = set()
        """Those of them that were asked for, and are published as they are."""
        self.include(course.included(), f"include, in {LISTING}")

    @property
    def published(self) -> set[str]:
        return {*self.notebooks, *self.extras}

    def include(self, names: Iterable[str], reason: str) -> None:
        for name in names:
            if name not in self.notebooks:
                self.extras.setdefault(name, reason)
                self.included.add(name)

    def follow(self, address: str, origin: str, may_be_page: bool) -> tuple[str, str]:
        """Publish the file at a relative address. Returns its name, and its address on the site."""
        parts = urlsplit(address)
        name = self.course.checked(unquote(parts.path))
        if name not in self.course.notebooks:
            self.extras.setdefault(name, origin)
        if not (may_be_page and name.endswith(".ipynb") and "/" not in name):
            return name, parts._replace(path=f"{DOWNLOADS}/{quote(name)}").geturl()
        if name not in self.notebooks:
            self.notebooks.append(name)
        return name, parts._replace(path=f"{quote(page_name(name))}.html", query="").geturl()
