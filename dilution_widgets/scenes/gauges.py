"""What stands beside the condition's panels: the gap so far, and a gauge for each limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..measures.certificate import TOLERANCE, Certificate
from ..measures.checks import Array
from .marks import Mark, bars, curve, dots, level, text
from .numbers import number, shortened, told_apart
from .scales import Scale
from .scene import HEIGHT, WIDTH, Box, Move, Panel

SIDE = 720
_BESIDE = 3
"""More gauges than this go in rows under the figure."""
_ROW, _COLUMNS = 27, 3
_INDENT = 120
"""The rows begin clear of the corner, where the stage has its zoom buttons."""
_GAPS = Scale(2e-6, 2e3, "log").marked(
    "", ((1e-4, "0.0001%"), (1e-2, "0.01%"), (1.0, "1%"), (100.0, "100%"))
)


@dataclass(frozen=True, eq=False)
class Run:
    """The relative gap after each of some numbers of moves."""

    name: str
    role: str
    moves: Array
    gaps: Array


class GapChart:
    """The relative gap of a run on a log scale, with any rivals, and with the tolerance marked.

    From the item `taken_over` on, the run's moves are the solver's, and are drawn hollow.
    """

    def __init__(
        self,
        run: Run,
        counted: str,
        box: Box,
        rivals: Sequence[Run] = (),
        taken_over: int | None = None,
    ) -> None:
        self._run, self._box, self._counted = run, box, counted
        most = max(10, *(each.moves[-1] for each in (run, *rivals)))
        axis = Scale(0, most, "asinh" if most > 120 else "linear", unit=2).padded(0.04)
        self._axis = axis.ticked(count=4)
        x, y = run.moves, 100 * run.gaps
        own = slice(taken_over)
        radius = 2.2 if len(x) < 30 else 1.6
        self._backdrop: list[Mark] = [
            text("title", "ink", 0.5, 1, "relative gap", across="xy", **_TITLE),
            level("tolerance", "met", 100 * TOLERANCE, 1.3, dash=(2, 3)),
            *(
                curve(each.name, each.role, each.moves, 100 * each.gaps, 1.6, pinned=True)
                for each in rivals
            ),
            curve("whole", run.role if rivals else "pale", x[own], y[own], 1.6, pinned=True),
            dots("stops", "pale", x, y, 0 if rivals else radius, pinned=True, name="gap in %"),
        ]
        self._solver = len(x) if taken_over is None else taken_over

    def panel(self, index: int, seeks: bool = False) -> Panel:
        """The chart, with the run drawn in full as far as its item `index`."""
        run = self._run
        x, y = run.moves[: index + 1], 100 * run.gaps[: index + 1]

        def trace(x: Array, y: Array) -> list[Mark]:
            return [
                curve("so far", run.role, x, y, 2.2, pinned=True),
                dots("now", run.role, x[-1:], y[-1:], 4.5, pinned=True),
            ]

        back = np.minimum(np.arange(index + 1), max(index - 1, 0))
        line, now = trace(x, y)
        helped = slice(self._solver, None)
        solver = dots("solver", run.role, x[helped], y[helped], 3, pinned=True, hollow=True)
        label = (
            f"{self._counted} {x[: self._solver][-1]:.0f}{' + solver' * (index >= self._solver)}"
        )
        return Panel(
            "gap",
            self._box,
            (*self._backdrop, line, solver, now),
            self._axis.marked(label, self._axis.ticks),
            _GAPS,
            tuple(map(Move, trace(x[back], y[back]), (line, now))),
            reads=self._counted,
            click="seek" if seeks else "",
        )


_TITLE: dict[str, Any] = {"anchor": "middle", "shift": (0, -9), "clipped": False}


def room_for_gauges(count: int) -> tuple[float, float]:
    """The pixels that the gauges take from the side of the figure, and that they add below it."""
    return (_ROW * count, 0) if count <= _BESIDE else (0, _ROW * -(-count // _COLUMNS) + 4)


def _reading(certificate: Certificate, index: int) -> tuple[str, float, bool]:
    """A gauge's words, the share of it that is filled, and whether its limit is broken."""
    limit, reached = certificate.problem.limits[index], float(certificate.levels[index])
    broken = any(each.startswith(f"{limit.name} is ") for each in certificate.details.breaches)
    if not broken and abs(reached - limit.bound) <= 1e-6 * (abs(limit.bound) or 1e-4):
        reached = limit.bound
    shown, bound = told_apart(reached, limit.bound)
    if reached == limit.bound:
        shown = bound = number(limit.bound, 6)
    if limit.is_equality:
        figures, share = f"{shown}, not {bound}" if broken else f"= {bound}", 1.0
    elif limit.bound > 0 and reached >= 0:
        figures, share = f"{shown} of {bound}", min(reached / limit.bound, 1)
    else:
        figures, share = f"{shown} {'>' if broken else '≤'} {bound}", float(reached >= limit.bound)
    name = shortened(limit.name.removeprefix("chance of "), max(32 - len(figures), 8))
    return f"{name}{'' if figures[0] == '=' else ':'} {figures}", share, broken


def gauges(certificate: Certificate) -> Panel:
    """How much of each limit is used. A broken one is red."""
    count = len(certificate.problem.limits)
    beside, below = room_for_gauges(count)
    under, aside = (_INDENT, HEIGHT, WIDTH - _INDENT, below), (SIDE, HEIGHT - beside, 216, beside)
    box: Box = under if below else aside
    marks: list[Mark] = []
    for index in range(count):
        row, column = divmod(index, _COLUMNS if below else 1)
        words, share, broken = _reading(certificate, index)
        x, y, role = 232 * column, box[3] - _ROW * row - 20, "fault" if broken else "main"
        marks += [
            text(f"words {index}", "fault" if broken else "ink", x, y + 12, words, 12),
            bars(f"track {index}", "pale", x, y, y, 6, x2=x + 208),
            bars(f"used {index}", role, x, y, y, 6, x2=x + 208 * share),
        ]
    return Panel("limits", box, tuple(marks), Scale(0, box[2]), Scale(0, box[3] or 1))
