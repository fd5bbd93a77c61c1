"""What stands beside the main figure: its key, the gap so far, and a gauge for each limit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..measures.certificate import TOLERANCE, Certificate
from ..measures.checks import Array
from ..measures.problem import Problem
from . import style
from .style import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED
from .wording import line_formula


class Key:
    def __init__(self, ax: Axes) -> None:
        ax.set_label("still")
        rows = np.linspace(0.9, 0.1, 5)
        style.line(ax, BLUE, 2.6).set_data([0, 0.14], [rows[0]] * 2)
        style.line(ax, INK, 0, marker="o", markersize=8).set_data([0.07], [rows[2]])
        for row, colour, width in ((rows[3], RED, 4), (rows[4], ORANGE, 7)):
            style.line(ax, colour, width).set_data([0.07] * 2, [row - 0.07, row + 0.07])
        words = ("gradient g", "", "atom, sized by mass", "its shortfall", "mass on the move")
        self.labels = [
            style.text(ax, 0.19, row, each, va="center")
            for row, each in zip(rows, words, strict=True)
        ]
        # The line changes its look, so its sample lives on Axes that are drawn in each frame.
        live = ax.figure.add_axes(ax.get_position().bounds, frameon=False)
        live.set_axis_off()
        self.line = style.line(live, RED, 2.2, transform=live.transAxes)
        self.line.set_data([0, 0.14], [rows[1]] * 2)

    def frame(self, problem: Problem) -> None:
        self.labels[1].set_text(line_formula(problem))

    def show(self, met: bool) -> None:
        self.line.set(color=GREEN if met else RED, linestyle="-" if met else style.DASHES)


class GapChart:
    """The relative gap after each move, on a log scale, with the tolerance marked."""

    def __init__(self, ax: Axes, counted: str) -> None:
        self.counted = counted
        ax.set(xlim=(-0.05, 1.05), ylim=(-7.4, 1.3), xticks=[])
        ax.set_yticks([-6, -4, -2, 0], ["0.0001%", "0.01%", "1%", "100%"])
        ax.tick_params(labelsize=9)
        ax.set_title("relative gap", size=style.FONT, color=INK, y=1.0, pad=4)
        goal = style.line(ax, GREEN, 1.3, linestyle=":")
        goal.set_data([-1, 2], [np.log10(TOLERANCE)] * 2)
        self.trace = style.line(ax, GREY, 1.3, marker="o", markersize=3)
        self.now = style.line(ax, INK, 0, marker="o", markersize=7)
        self.count = style.text(ax, 0.5, -0.04, ha="center", va="top")

    def show(self, gaps: Sequence[float], total: int) -> None:
        x, y = np.arange(len(gaps)) / max(total, 1), np.log10(np.clip(gaps, 1e-7, 10))
        self.trace.set_data(x, y)
        self.now.set_data(x[-1:], y[-1:])
        self.count.set_text(f"{self.counted} {len(gaps) - 1}")


class Gauges:
    """A bar for each of the first three limits."""

    def __init__(self, ax: Axes) -> None:
        self.rows = np.array([0.72, 0.39, 0.06])
        self.tracks, self.bars = style.line(ax, PALE, 7), style.line(ax, BLUE, 7)
        self.broken = style.line(ax, RED, 7)
        self.labels = [style.text(ax, 0, row + 0.1, size=9.5) for row in self.rows]

    def show(self, certificate: Certificate, levels: Array) -> None:
        """The words are the certificate's. The bars follow `levels`, which may be on the move."""
        shares = np.full(3, np.nan)
        for index, label in enumerate(self.labels):
            label.set_text("")
            if index < len(levels):
                limit, level = certificate.problem.limits[index], certificate.levels[index]
                name = limit.name.removeprefix("chance of ")
                name = name if len(name) <= 14 else name[:13] + "…"
                level = level if abs(level) > 1e-10 or limit.bound else 0.0
                label.set_text(f"{name}: {style.number(level)} of {style.number(limit.bound)}")
                shares[index] = levels[index] / limit.bound if limit.bound > 0 else np.nan
        for artist, ends in (
            (self.tracks, 0 * shares + 1),
            (self.bars, shares.clip(0, 1)),
            (self.broken, np.where(shares > 1 + 1e-6, 1, np.nan)),
        ):
            artist.set_data(*style.uprights(self.rows, 0, ends)[::-1])
