"""A puzzle: the line, and all that follows from it, stays hidden until it is asked for."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from ...measures.verdicts.certificate import Certificate
from ...scenes.text.advice import value_of
from ..parts import reveal

_SHOW, _HIDE = "Show the line", "Hide the line"


class Puzzle:
    """Unless it `is_set`, the line is always on show. `giveaways` are the controls that need it."""

    def __init__(
        self, is_set: bool, giveaways: list[widgets.Widget], pressed: Callable[[], None]
    ) -> None:
        self.is_set, self._giveaways = is_set, giveaways
        self.record = np.nan
        """The best value of a feasible design so far."""
        self.button = widgets.Button(tooltip="The line says whether a design is best")
        self.button.on_click(lambda _: pressed())
        reveal(self.button, is_set)
        self.show_line(not is_set)

    def record_after(self, certificate: Certificate) -> float | None:
        """The record, once this design has been seen. None unless a puzzle is set."""
        if not self.is_set:
            return None
        better = np.fmax if certificate.problem.sign > 0 else np.fmin
        value = value_of(certificate) if certificate.feasible else np.nan
        return float(better(self.record, value))

    def show_line(self, shown: bool) -> None:
        self.has_line = shown
        self.button.description = _HIDE if shown else _SHOW
        for control in self._giveaways:
            reveal(control, shown)
