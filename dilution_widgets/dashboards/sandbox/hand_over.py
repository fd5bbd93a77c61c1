"""Hand a design over to the descent, which takes the sandbox's place until she comes back."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets

from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...scenes.panels.own_view import ViewFunction
from ..descent import DescentDashboard
from ..parts import reveal, row


class _EmbeddedDescent(DescentDashboard):
    """A descent that begins from a button: it plays at once, and keeps no control waiting."""

    _plays_at_once = True

    def _open(self, action: Callable[[], None], wait: float | None = None) -> None:
        self.begin = partial(self._guard, action)


class HandOver:
    """`board` has all its own children by now. The button `back` must lead to `come_back`."""

    def __init__(self, board: widgets.Box, back: widgets.Button) -> None:
        self._board, self._return = board, row(back)
        self._own, self._hidden = [*board.children, self._return], list[widgets.Widget]()
        self.descent: _EmbeddedDescent | None = None
        """While it stands in the sandbox's place."""
        self.come_back()

    def descend(
        self,
        problem: Problem,
        start: Measure,
        grid: Array | None,
        details: bool,
        view: ViewFunction | None,
    ) -> None:
        self.come_back()
        self.descent = _EmbeddedDescent(problem, start, details=details, view=view)
        self.descent._controls.keep_to(grid)
        self.descent.begin()
        self._board.children = [*self._own, self.descent]
        self._hidden = [child for child in self._own if child.layout.display != "none"]
        for child in self._own:
            reveal(child, child is self._return)

    def come_back(self) -> None:
        self._board.children = self._own
        reveal(self._return, False)
        while self._hidden:
            reveal(self._hidden.pop(), True)
        if self.descent is not None:
            self.descent.close()
            self.descent = None
