"""The notebooks, and the files that go with them, as a reader downloads them."""

import base64
from collections.abc import Collection, Iterator

import nbformat

from .outputs import as_script
from .running import read, without_outputs
from .selection import DOWNLOADS, Selection

_AS_SCRIPTS = "downloads"
"""A page opened as a file would show a download, so stage/site_loading.js saves it from here."""


def downloads(selection: Selection, offered: Collection[str]) -> Iterator[tuple[str, bytes]]:
    """Each file, with its path in the site. `offered` are the files that a page has buttons for."""
    for name in selection.published:
        path, is_notebook = selection.course.home / name, name.endswith(".ipynb")
        if name in selection.notebooks or (is_notebook and name not in selection.included):
            contents = nbformat.v4.writes(without_outputs(read(path))).encode()
        else:
            contents = path.read_bytes()
        yield f"{DOWNLOADS}/{name}", contents
        if is_notebook or name in offered:
            yield f"{_AS_SCRIPTS}/{name}.js", as_script(base64.b64encode(contents).decode())
