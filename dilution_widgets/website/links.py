"""Follow the addresses in a parsed page: publish what they lead to, and point them at it."""

import re
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from bs4 import Tag

from ..course.belongings import ADDRESSES, is_unseen
from .running import Place
from .selection import Selection

Attachments = Mapping[str, Mapping[str, str]]
"""A cell's pasted pictures, in base 64, by name and then by kind."""


class SectionLink(NamedTuple):
    origin: Place
    notebook: str
    anchor: str


class Links:
    """The links and pictures of one page."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self.to_sections: list[SectionLink] = []
        """They can be checked only when every page has been made."""

    def follow(
        self, cell: Tag, where: Place, attachments: Attachments, own: Container[str]
    ) -> Iterator[str]:
        """Yields why any will not work on the site. The addresses in `own` are right already."""
        for attribute, elements in ADDRESSES.items():
            for element in cell.select(f":is({elements})[{attribute}]"):
                address, is_link = str(element[attribute]).strip(), element.name in ("a", "area")
                if is_link and is_unseen(element):
                    del element[attribute]
                elif is_link and self._is_left_out(address):
                    element.unwrap()
                elif address not in own:
                    try:
                        element[attribute] = self._on_site(address, is_link, where, attachments)
                    except ValueError as error:
                        if is_link:
                            element.unwrap()
                        yield str(error)
        for link in cell.select('a[href$=".ipynb"]:not([download], [href*=":"])'):
            if (name := unquote(str(link["href"])).partition("/")[2]) in self._selection.extras:
                link["download"] = ""
                yield f"{name} is in a folder of its own, so it is a download and no page."
        for styled in cell.select('[style*="url("], [srcset]:not(picture > source)'):
            yield f"No file is published for the style or srcset of <{styled.name}>."

    def _is_left_out(self, address: str) -> bool:
        path = re.split("[?#]", address)[0]
        return self._selection.course.leaves_out(unquote(path))

    def _on_site(self, address: str, is_link: bool, where: Place, attachments: Attachments) -> str:
        parts, name = urlsplit(address), where.notebook
        if parts.scheme == "attachment":
            bundle = attachments.get(unquote(parts.path)) or attachments.get(parts.path)
            if not bundle:
                raise ValueError(f"The cell has no attachment {unquote(parts.path)}.")
            return "data:{};base64,{}".format(*next(iter(bundle.items())))
        if parts.scheme or parts.netloc:
            if not is_link and parts.scheme != "data":
                raise ValueError(f"{address} is fetched from elsewhere, and so needs the network.")
            return address
        if parts.path:
            origin = f"{where.notebook}, cell {where.number}"
            name, address = self._selection.follow(address, origin, is_link)
        if name in self._selection.notebooks and parts.fragment:
            self.to_sections.append(SectionLink(where, name, unquote(parts.fragment)))
        return address
