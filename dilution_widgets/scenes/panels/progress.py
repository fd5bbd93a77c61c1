"""Charts of progress, move by move: the relative gap, or the objective's value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...measures.numerics import Array
from ...measures.numerics.tolerances import TOLERANCE
from ..primitives.marks import Mark, curve, dots, level, title
from ..primitives.scales import Scale, holding
from ..primitives.scene import Move, Panel
from ..text.labels import cut_to

GAPS = Scale(2e-6, 2e3, "log").marked(
    "", ((1e-4, "0.0001%"), (1e-2, "0.01%"), (1.0, "1%"), (100.0, "100%"))
)
"""The relative gap, as a percentage."""
TOLERANCE_LINE = level("tolerance", "met", 100 * TOLERANCE, 1.3, dash=(2, 3))


def _moves_axis(most: float, label: str = "") -> Scale:
    axis = Scale(0, max(most, 10), "asinh" if most > 120 else "linear", unit=2)
    return axis.padded(0.04).ticked(label, 4)


def trace(
    name: str, role: str, x: Array, y: Array, grows: int, dash: tuple[float, ...] = ()
) -> tuple[list[Mark], list[Move]]:
    """A curve with a dot at its end. It `grows` by its last so many stretches on the way here."""

    def drawn(x: Array, y: Array) -> list[Mark]:
        return [
            curve(name, role, x, y, 2.2, clamped=True, dash=dash),
            dots(f"{name} now", role, x[-1:], y[-1:], 4.5, clamped=True),
        ]

    before = np.minimum(np.arange(len(x)), max(len(x) - 1 - grows, 0))
    marks = drawn(x, y)
    return marks, list(map(Move, drawn(x[before], y[before]), marks)) if grows else []


class GapChart:
    """The relative gap after each move, on a log scale, with the tolerance marked.

    Only the first `own` moves are joined up. The rest are the solver's, and are drawn hollow.
    A move that was not feasible has a NaN for its gap, and gets a red dot at the top.
    """

    def __init__(self, moves: Array, gaps: Array, counted: str, own: int | None = None) -> None:
        self._x, self._y, self._counted = moves, 100 * gaps, counted
        self._own = len(moves) if own is None else own
        self._axis, radius = _moves_axis(moves[-1]), 2.2 if len(moves) < 30 else 1.6
        self._backdrop = [
            title("gap (red: not feasible)" if np.isnan(gaps).any() else "relative gap"),
            TOLERANCE_LINE,
            curve("whole", "pale", moves[:own], self._y[:own], 1.6, clamped=True),
            dots("stops", "pale", moves, self._y, radius, clamped=True, name="gap in %"),
        ]

    def panel(self, index: int, in_film: bool = False) -> Panel:
        """The chart, drawn in full as far as the move `index`."""
        own, helped = slice(min(index + 1, self._own)), slice(self._own, index + 1)
        x, y, by_solver = self._x, self._y, index >= self._own
        marks, moves = trace("so far", "ink", x[own], y[own], in_film and not by_solver)
        solver = dots("solver", "ink", x[helped], y[helped], 3.5, clamped=True, hollow=True)
        if len(failed := x[own][np.isnan(y[own])]):
            marks.append(dots("failed", "fault", failed, 0.96, 2.6, across="y", opacity=0.9))
        label = f"{self._counted} {x[own][-1]:.0f}{' + solver' if by_solver else ''}"
        return Panel(
            "gap",
            (*self._backdrop, *marks, solver),
            self._axis.marked(label, self._axis.ticks),
            GAPS,
            tuple(moves),
            reads=self._counted,
            click="seek" if in_film else "",
        )


def without_future(chart: Panel) -> Panel:
    """A `GapChart`'s panel, without the pale curve of the moves that are still to come."""
    return replace(chart, marks=tuple(m for m in chart.marks if m.key not in ("whole", "stops")))


def value_chart(values: Sequence[float], best: float, name: str = "value") -> Panel:
    """The value after each move, and the best so far. A move that was not feasible is a NaN."""
    x, y = np.arange(len(values), dtype=float), np.array(values)
    marks = (
        title("your values" if name == "value" else cut_to(name, 220)),
        level("best", "met", best, 1.3, dash=(2, 3)),
        dots("stops", "pale", x, y, 2.2, name=name),
        *trace("so far", "ink", x, y, grows=False)[0],
    )
    heights = holding(np.append(y, best), margin=0.15)
    axis = _moves_axis(x[-1], f"move {x[-1]:.0f}")
    return Panel("gap", marks, axis, heights.ticked("", 3), reads="move")
