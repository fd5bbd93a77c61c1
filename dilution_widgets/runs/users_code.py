"""Words for what has gone wrong in a user's own function, and for where."""

import inspect
import linecache
import re
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any

from ..measures.words.numbers import shortened

IsOwn = Callable[[FrameType], bool]
"""Whether a call is one of the user's own code, and not of a library's."""
_CELL = re.compile(r"ipykernel_\d+|<ipython-input")
"""In the name of the file that IPython makes up for a cell."""


class CodeError(Exception):
    """What is wrong with a function, in sentences for its author."""


def in_a_cell(frame: FrameType) -> bool:
    return bool(_CELL.search(frame.f_code.co_filename))


def written_with(function: Any) -> IsOwn:
    """The code in the file of a function, of a `partial`, or of an object that can be called.

    Each cell of a notebook is a file of its own, so all the cells count as the function's file.
    """
    function = inspect.unwrap(getattr(function, "func", function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    file = None if code is None else code.co_filename
    return lambda frame: frame.f_code.co_filename == file or in_a_cell(frame)


def _line_words(frame: FrameType, line: int) -> str:
    source = linecache.getline(frame.f_code.co_filename, line).strip()
    quoted = f": “{shortened(source, 120)}”" if source else ""
    return f"line {line}, in {frame.f_code.co_name}{quoted}."


def error_words(error: BaseException, is_own: IsOwn) -> str:
    """The error, with the user's last line that led to it."""
    words = shortened(f"{type(error).__name__}: {error}", 300).rstrip(".: ")
    places = [place for place in traceback.walk_tb(error.__traceback__) if is_own(place[0])]
    return f"{words}. It came from {_line_words(*places[-1])}" if places else f"{words}."


def loop_words(frame: FrameType) -> str:
    """A question about the call that would not end, and the line that it has reached."""
    is_generator = frame.f_code.co_flags & inspect.CO_GENERATOR
    question = "Does each loop reach a yield?" if is_generator else "Does each loop end?"
    return f"{question} It was at {_line_words(frame, frame.f_lineno or 0)}"
