"""The stage's script and style sheet, put together from their files, and the page that is saved."""

import re
from functools import cache
from html import escape
from importlib.resources import files
from string import Template

from ...scenes.primitives.marks import COLOURS
from ...scenes.primitives.scene import Animation
from .wire import pack

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)
_DARK_HOSTS = 'body:is([data-jp-theme-light="false"], .theme-dark, .vscode-dark)'


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def script(entry: str) -> str:
    """A module, after all those that it imports, as one module.

    anywidget loads its script from a blob, which cannot import a neighbour. So the files share one
    scope here, and no two may use the same name at their top level.
    """
    parts: dict[str, str] = {}

    def include(name: str) -> None:
        if name not in parts:
            source = _read(name)
            for imported in _IMPORT.findall(source):
                include(imported)
            parts[name] = _IMPORT.sub("", source)

    include(entry)
    return "\n".join(parts.values())


def plain_script(entry: str) -> str:
    """The same for a page that is opened as a file, which may not load a module."""
    return '"use strict";\n{\n' + re.sub(r"(?m)^export ", "", script(entry)) + "}\n"


@cache
def style() -> str:
    light, dark = (
        "".join(f"--dw-{role}: {pair[shade]}; " for role, pair in COLOURS.items())
        for shade in (0, 1)
    )
    return (
        f".dw-dashboard, .dw-page {{ {light}}}\n"
        f"{_DARK_HOSTS} .dw-dashboard {{ color-scheme: dark; {dark}}}\n"
        f"@media (prefers-color-scheme: dark) {{ .dw-page {{ {dark}}} }}\n"
        f"{_read('stage.css')}{_read('guide.css')}"
    )


def page(animation: Animation, question: str) -> str:
    """One HTML file that plays the animation on the same stage, with no kernel and no network."""
    parts = {"style": style(), "script": script("page.js"), "question": escape(question)}
    return Template(_read("page.html")).substitute(parts, animation=escape(pack(animation)))
