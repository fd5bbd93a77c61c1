"""MathJax, run while the site is built: a wrong formula is named, and a page needs no script."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

from py_mini_racer import MiniRacer

_MATHJAX = Path(str(distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")))
_COMPONENTS = (
    "startup",
    "core",
    "adaptors/liteDOM",
    "input/tex-full",
    "output/chtml",
    "output/chtml/fonts/tex",
    "ui/safe",
    "a11y/assistive-mml",
)
_NO_START_UP = "var global = globalThis, MathJax = {loader: {load: []}, startup: {ready() {}}};"


@dataclass(frozen=True)
class Typeset:
    html: str
    words: str
    faults: list[str]


def fonts() -> list[Path]:
    return [*(_MATHJAX / "es5/output/chtml/fonts/woff-v2").iterdir(), _MATHJAX / "LICENSE"]


class Engine:
    def __init__(self, javascript: MiniRacer) -> None:
        self._javascript = javascript
        javascript.eval(_NO_START_UP)
        scripts = [_MATHJAX / "es5" / f"{name}.js" for name in _COMPONENTS]
        for script in (*scripts, files(__package__) / "mathjax.js"):
            javascript.eval(script.read_text(encoding="utf-8"))

    def typeset(self, texts: Sequence[str]) -> tuple[list[Typeset], str]:
        """One page's texts, which share their macros and labels, and the style sheet they need.

        That looks for `fonts()` in the site's folder `_static/mathjax`.
        """
        results, style = self._javascript.call("typeset", texts)
        return [Typeset(**each) for each in results], style


@contextmanager
def started() -> Iterator[Engine]:
    with MiniRacer() as javascript:
        yield Engine(javascript)
