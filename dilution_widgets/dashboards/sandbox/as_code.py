"""The student's design as a line of Python, which she can copy and the saved notebook keeps."""

from html import escape

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

from ...measures.theory.measure import Measure
from ..parts import classed, reveal

_POINT_DIGITS, _MASS_DIGITS = 14, 10
"""With so many a design keeps its verdict when it is typed back, even on a domain far from 0."""
_ADVICE = "Your design, as code. To keep it when this cell runs again, copy it into another:"


def code_for(measure: Measure) -> str:
    """
    >>> code_for(Measure([0.1 + 0.2, 4], [2 / 3, 1 / 3]))
    'dw.Measure([0.3, 4], [0.6666666667, 0.3333333333])'
    """
    points = ", ".join(f"{point:.{_POINT_DIGITS}g}" for point in measure.points)
    masses = ", ".join(f"{mass:.{_MASS_DIGITS}g}" for mass in measure.masses)
    return f"dw.Measure([{points}], [{masses}])"


class DesignAsCode:
    """A notebook saves no widget, so the line is an output too, which a live dashboard hides."""

    def __init__(self, dashboard_id: str) -> None:
        self.box = classed(widgets.HTML(), "dw-code", "mathjax_ignore", "tex2jax_ignore")
        reveal(self.box, False)
        self._hidden_as = f"dw-fallback-{dashboard_id}"
        self._output: DisplayHandle | None = None

    def display(self) -> None:
        """The output is empty until she has made a move."""
        self._output = display({}, raw=True, display_id=True)

    def show(self, measure: Measure) -> None:
        code = code_for(measure)
        words = f'{_ADVICE} <code style="user-select: all">{escape(code)}</code>'
        if words == self.box.value:
            return
        self.box.value = words
        reveal(self.box, True)
        if self._output is not None:
            page = f'<p class="{self._hidden_as}">{words}</p>'
            self._output.update({"text/html": page, "text/plain": f"{_ADVICE}\n{code}"}, raw=True)
