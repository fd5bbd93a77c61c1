"""What runs inside a lesson's kernel, so that its outputs carry what a page needs."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import zmq
from IPython.core.getipython import get_ipython
from IPython.display import display

RECORDINGS = "application/vnd.dilution-widgets.recordings+json"
"""The recording of each dashboard within a widget, by its model's id."""
FIGURE = "application/vnd.dilution-widgets.figure+json"
EXERCISE = "application/vnd.dilution-widgets.exercise+json"
READS = "application/vnd.dilution-widgets.reads+json"
WIDGET = "application/vnd.jupyter.widget-view+json"

_COMPILED = re.compile(r"__pycache__.(\w+)\..*pyc$")
"""Python reads this in place of a module's source."""
_HOME = Path.cwd()
_read: list[str] = []
_written: set[str] = set()
_prose = ""


def _recorded(widget: Any) -> dict[str, Any]:
    from ..dashboards.base import Dashboard
    from .prompts import for_the_site

    if not isinstance(widget, Dashboard):
        children = getattr(widget, "children", ())
        return {name: found for each in children for name, found in _recorded(each).items()}
    try:
        return {widget.model_id: for_the_site(widget.recording(_prose), widget)}
    except Exception as error:  # IPython would print it, and go on as if all were well
        return {widget.model_id: {"failure": str(error) or type(error).__name__}}


def _show_box(box: Any) -> None:
    """A dashboard is a box of widgets, and may stand within another."""
    display({WIDGET: {"model_id": box.model_id}, RECORDINGS: _recorded(box)}, raw=True)


def _describe_figure(figure: Any) -> dict[str, Any]:
    from .figures import description, for_phone

    if not figure.axes:
        return {}
    return {FIGURE: {"words": description(figure), "narrow": for_phone(figure)}}


def _describe_exercise(blank: Any) -> dict[str, Any]:
    from .exercises import field_for

    return {EXERCISE: field_for(blank.exercise, blank.number)} if blank.number else {}


def _note_opening(event: str, details: tuple[Any, ...]) -> None:
    """An audit hook. A file that the notebook has itself written need not be published."""
    if event == "open" and isinstance(details[0], str | bytes | os.PathLike):
        path = os.path.abspath(os.fsdecode(details[0]))
        if details[2] & os.O_TRUNC:
            _written.add(path)
        elif path not in _written:
            _read.append(path)


def prepare() -> None:
    from ipywidgets import Box

    sys.addaudithook(_note_opening)
    shell: Any = get_ipython()
    # ZeroMQ drops messages once a thousand wait to be read, as they may on a busy machine.
    sender = shell.kernel.iopub_thread
    sender.schedule(lambda: sender.socket.set(zmq.SNDHWM, 0))
    shell.run_line_magic("config", "InlineBackend.figure_formats = ['retina']")
    formatters = shell.display_formatter
    formatters.ipython_display_formatter.for_type(Box, _show_box)
    describe = formatters.mimebundle_formatter.for_type_by_name
    describe("matplotlib.figure", "Figure", _describe_figure)
    describe("dilution_widgets.course.marking", "Blank", _describe_exercise)


def before_cell(prose: str) -> None:
    """`prose` is the text that belongs to any dashboard in the cell."""
    global _prose
    _prose = prose
    _read.clear()


def after_cell() -> None:
    """Display the names of the files beside the notebook that the cell has read."""
    paths = {Path(_COMPILED.sub(r"\1.py", name)) for name in _read}
    beside = (each for each in paths if each.is_relative_to(_HOME) and each.is_file())
    ours = [Path(sys.prefix), Path(__file__).parents[1]]  # either may lie in the lessons' folder
    theirs = (each for each in beside if not any(map(each.is_relative_to, ours)))
    display({READS: sorted(each.relative_to(_HOME).as_posix() for each in theirs)}, raw=True)
