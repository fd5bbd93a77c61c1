"""Words for an exception that a user's own function has raised."""

import re
import traceback
from collections.abc import Callable, Iterable
from inspect import unwrap
from typing import Any

from ..measures.words.numbers import shortened

_CELL = re.compile(r"ipykernel_\d+|<ipython-input")
"""In the name of the file that IPython makes up for a cell."""


def _source_file(function: Any) -> str | None:
    """Of a function, a `partial` of one, or an object that can be called."""
    function = unwrap(getattr(function, "func", function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return None if code is None else str(code.co_filename)


def line_words(
    opening: str, stack: Iterable[traceback.FrameSummary], function: Callable[..., object]
) -> str:
    """The user's last line in the stack, and not one deep inside a library. Or "" if there is none.

    Each cell of a notebook is a file of its own, so all the cells count as the function's file.
    """
    own = _source_file(function)
    places = [each for each in stack if each.filename == own or _CELL.search(each.filename)]
    if not places:
        return ""
    place = places[-1]
    code = f": “{shortened(place.line, 120)}”" if place.line else ""
    return f"{opening} line {place.lineno}, in {place.name}{code}."


def error_words(error: BaseException, function: Callable[..., object]) -> str:
    words = shortened(f"{type(error).__name__}: {error}", 300).rstrip(".: ")
    line = line_words("It came from", traceback.extract_tb(error.__traceback__), function)
    return f"{words}. {line}".strip()
