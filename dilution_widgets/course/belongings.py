"""The files that go with a course's lessons: what they link to, import, or name in their code.

Nothing is run. Whatever else lies in the folder may be private, and stays there.
"""

import ast
import posixpath
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from .contents import LISTING, Course, read_notebook

ADDRESSES = {"href": "a, area, link", "src": "*", "poster": "video", "data": "object"}
"""The attributes that hold an address, and the elements that have them."""
_UNSEEN = re.compile(r"display:\s*none|visibility:\s*hidden")
_TOO_WIDE = re.compile(r"[./]*$|/|(\./)?\*(?!/[^*]+$)")
"""The whole folder, an absolute path, or a pattern such as *.csv, which marks.csv would match."""
_TAKES_A_FOLDER = re.compile(r"\b(Path|path\.join|listdir|scandir|walk|path\.(append|insert))$")


def files_of(course: Course) -> list[str]:
    """The lessons first, and then all that they need."""
    if course.is_installed:
        return list(course.notebooks)
    listing = [LISTING] if (course.home / LISTING).exists() else []
    names = list(dict.fromkeys([*course.notebooks, *listing, *course.included()]))
    for name in names:  # the list grows on the way
        names += [each for each in dict.fromkeys(_needs(course, name)) if each not in names]
    return names


def is_unseen(element: Any) -> bool:
    return any(
        each.has_attr("hidden") or _UNSEEN.search(str(each.get("style", "")))
        for each in (element, *element.parents)
    )


def _needs(course: Course, name: str) -> Iterator[str]:
    folder, path = posixpath.dirname(name), course.home / name
    if name.endswith(".py"):
        yield from _named_in_code(course, folder, path.read_text("utf-8-sig", "replace"))
    for cell in read_notebook(path)["cells"] if name.endswith(".ipynb") else ():
        if cell["cell_type"] == "code":
            yield from _named_in_code(course, folder, cell["source"])
        for address in _addresses(cell["source"]) if cell["cell_type"] == "markdown" else ():
            with suppress(ValueError):  # it leads to no file that may be handed out
                parts = urlsplit(address)
                linked = course.checked(posixpath.join(folder, unquote(parts.path)))
                if not (parts.scheme or parts.netloc or course.leaves_out(linked)):
                    yield linked


def _addresses(markdown: str) -> Iterator[str]:
    """Those of the links and pictures that a reader sees, and so none in a comment or in code."""
    import mistune  # only a lecturer's course needs these, and a hub copies at every log-in
    from bs4 import BeautifulSoup

    tree = BeautifulSoup(f"<div>{mistune.html(markdown)}</div>", "html.parser")
    for attribute, elements in ADDRESSES.items():
        for element in tree.select(f":is({elements})[{attribute}]"):
            if not is_unseen(element):
                yield str(element[attribute]).strip()


def parsed(code: str) -> ast.AST:
    """A cell's syntax tree, with IPython's magics as calls. It is empty if the cell is broken."""
    with (
        warnings.catch_warnings(action="ignore"),
        suppress(SyntaxError, ValueError, RecursionError, MemoryError),
    ):
        if re.search(r"^\s*[%!]|= *[%!]|\?\s*$", code, re.MULTILINE):
            from IPython.core.inputtransformer2 import TransformerManager

            code = TransformerManager().transform_cell(re.sub(r"\A\s*%%.*", "", code))
        return ast.parse(code)
    return ast.Module([], [])


def _named_in_code(course: Course, folder: str, code: str) -> Iterator[str]:
    """Modules and data. A notebook is never among them: that may well hold the answers."""
    for pattern in (each for node in ast.walk(parsed(code)) for each in _patterns(node)):
        if _TOO_WIDE.match(pattern):
            continue
        for start in ("", folder):
            with suppress(ValueError, OSError, NotImplementedError):  # most strings name no file
                found = course.matching(posixpath.join(start, pattern))
                yield from (name for name in found if not name.endswith((".ipynb", ".pyc")))


def _patterns(node: ast.AST) -> Iterator[str]:
    """The files that a piece of code may mean. A bare word is a folder only where a path is due."""
    match node:
        case ast.Import(names):
            for alias in names:
                yield from _module_files(alias.name)
        case ast.ImportFrom(module, names, level):
            above = "../" * (level - 1)
            for alias in names:
                dotted = ".".join(filter(None, [module, alias.name.strip("*")]))
                yield from (above + name for name in _module_files(dotted))
        case ast.Constant(str(text)) if re.search(r"\.\w+$|/$", text):
            yield text
        case ast.BinOp(op=ast.Div(), right=ast.Constant(str(text))):
            yield text
        case ast.JoinedStr(parts):  # f"prices/{year}.csv"
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in parts)
            if re.search(r"\.\w+$|/\*$", text):
                yield text
        case ast.Call(function, arguments) if _TAKES_A_FOLDER.search(ast.unparse(function)):
            words = [each.value for each in arguments if isinstance(each, ast.Constant)]
            yield "/".join(each for each in words if isinstance(each, str))


def _module_files(dotted: str) -> Iterator[str]:
    parts = dotted.split(".")
    for count in range(1, len(parts) + 1):
        path = "/".join(parts[:count])
        yield from (f"{path}.py", f"{path}/__init__.py")
