"""One experiment, mouse by mouse, beside the estimates from many."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..dilution.estimation import Estimate, estimate, log_likelihood
from ..dilution.simulation import Simulation, Trial
from . import style
from .screen import Screen
from .style import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, number, percentage
from .window import Window

_MOST_CELLS, _BINS = 7, 56
_ANGLES = np.pi / 3 * np.arange(6)
_NESTS = np.append(0, np.exp(1j * _ANGLES))


class MicePanel:
    """Each circle is a dose. Cells fall in, and each mouse's fate shows. Units are pixels."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        ax.set(xlim=(0, 420), ylim=(150, 0))
        self.tubes = ax.scatter([], [], edgecolors=GREY, linewidths=1.2)
        self.cells = style.line(ax, INK, 0, marker="o", markersize=3, zorder=3)
        self.lost = style.line(ax, RED, 0, marker="x", markersize=8, markeredgewidth=2)
        self.key = style.text(ax, 0, -0.02, size=10, va="top")

    def show(self, trial: Trial, falling: float, revealed: float) -> None:
        count, total = len(trial.doses), trial.measure.total_mass
        columns, pitch = (10, 42) if count <= 30 else (15, 28)
        row, column = np.divmod(np.arange(count), columns)
        x, y = pitch * (column + 0.5), 82 + pitch * (row - row.max() / 2)
        ranks = np.searchsorted(trial.measure.points, trial.doses) + 1
        width = pitch * (0.55 + 0.35 * ranks / len(trial.measure.points))
        self.tubes.set_offsets(np.column_stack([x, y]))
        self.tubes.set_sizes((0.72 * width) ** 2)
        known = np.arange(count) < revealed * count
        self.tubes.set_facecolor(np.where(known & (trial.cells > 0), "#b3e2d5", "#ffffff").tolist())
        self.lost.set_data(x[known & (trial.cells == 0)], y[known & (trial.cells == 0)])
        mouse, place = np.nonzero(np.arange(_MOST_CELLS) < trial.cells[:, None])
        delay = (0.618 * np.arange(len(mouse))) % 1
        drop = (1 - np.clip(2.5 * falling - 1.5 * delay, 0, 1) ** 2) * (y[mouse] + 20)
        nest = 0.27 * width[mouse] * _NESTS[place]
        self.cells.set_data(x[mouse] + nest.real, y[mouse] + nest.imag - drop)
        self.cells.set_markersize(pitch / 12)
        some = f"   ({count} of {total:,.0f})" if count < total else ""
        self.key.set_text(f"○ dose   • cell (up to {_MOST_CELLS})   × not repopulated{some}")


class LikelihoodPanel:
    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        ax.set_ylim(0, 1.12)
        ax.set_yticks([0, 1], ["0", "1"])
        style.label(ax.yaxis, "likelihood")
        ax.yaxis.set_label_coords(-0.05, 0.5)
        self.truth = style.line(ax, GREY, 1.5, linestyle=style.DASHES)
        self.curve = style.line(ax, BLUE, 2.4)
        self.interval = style.line(ax, ORANGE, 6)
        self.best = style.line(ax, INK, 0, marker="o", markersize=8, zorder=4, clip_on=False)

    def show(self, window: Window, trial: Trial, result: Estimate, drawn: float) -> None:
        design = trial.measure
        x = window.point(np.linspace(1e-6, 1, 240))
        top = result.concentration
        counts = design.points, design.masses, trial.positive
        peak = log_likelihood(np.array(top), *counts) if 0 < top < np.inf else 0.0
        heights = np.exp(np.minimum(log_likelihood(x, *counts) - peak, 0))
        self.curve.set_data(x[: round(drawn * len(x))], heights[: round(drawn * len(x))])
        self.truth.set_data([trial.concentration] * 2, [0, 1.12])
        ends = window.clip(np.array([result.lower, result.upper, top] if drawn == 1 else []))
        self.interval.set_data(ends[:2], [0.08] * len(ends[:2]))
        self.best.set_data(ends[2:], [0.08] * len(ends[2:]))
        self.best.set_marker(">" if top > window.high else "<" if top < window.low else "o")


class EstimatesPanel:
    """A histogram of the estimates. The spoilt runs have a bar at each end, outside the axis."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        ax.set(ylim=(-0.34, 1.05), yticks=[])
        ax.spines["left"].set_visible(False)
        across = ax.get_yaxis_transform()
        self.title = style.text(ax, -0.12, 1.05, size=11, weight="bold")
        self.truth = style.line(ax, GREY, 1.5, linestyle=style.DASHES)
        self.bars = style.line(ax, BLUE, 3.6)
        self.spoilt = style.line(ax, RED, 10, transform=across, clip_on=False)
        self.ends = [style.text(ax, x, 0.2, size=9.5, ha="center", va="top") for x in (-0.09, 1.09)]
        self.seen = style.line(ax, INK, 2.5, marker="|", markersize=8, markeredgewidth=2)
        self.theory = style.line(ax, GREEN, 2.5, marker="D", markersize=5)
        self.beyond = style.text(ax, 1.16, 0.92, size=9.5, ha="right", va="bottom", color=GREY)
        style.line(ax, PALE, 1, transform=across).set_data([0, 1], [0, 0])

    def show(self, window: Window, name: str, result: Simulation) -> None:
        runs, truth = len(result.estimates), result.concentration
        edges = window.point(np.linspace(0, 1, _BINS + 1))
        counts = np.histogram(result.usable, edges)[0]
        spoilt = np.array([(result.estimates == end).sum() for end in (0, np.inf)])
        tallest = max(counts.max(), spoilt.max(), 1)
        middles = window.point((np.arange(_BINS) + 0.5) / _BINS)
        for artist, x, y in ((self.bars, middles, counts), (self.spoilt, [-0.09, 1.09], spoilt)):
            artist.set_data(*style.uprights(x, 0, np.maximum(y / tallest, 0.015 * (y > 0))))
        for label, end, count in zip(self.ends, "0∞", spoilt, strict=True):
            label.set_text(f"{percentage(count / runs)}\nat {end}")
        self.truth.set_data([truth] * 2, [-0.34, 1.05])
        around = np.array([-1, 1])
        self.seen.set_data(window.clip(truth + result.bias + around * result.spread), [-0.1] * 2)
        self.theory.set_data(window.clip(truth + around * result.predicted_spread), [-0.24] * 2)
        outside = len(result.usable) - counts.sum()
        self.beyond.set_text(f"{percentage(outside / runs)}\noff axis" if outside else "")
        self.title.set_text(f"{name}: {runs:,} runs")


class BenchFigure(Screen):
    def __init__(self) -> None:
        super().__init__()
        self.mice = MicePanel(self.axes(8, 28, 420, 150, bare=True))
        self.title = style.text(self.mice.ax, 0.005, 1.045, size=11, weight="bold")
        self.likelihood = LikelihoodPanel(self.axes(46, 240, 374, 108))
        self.result = style.text(self.likelihood.ax, -0.095, 1.08, size=10.5)
        self.many = [EstimatesPanel(self.axes(520, top, 356, 122)) for top in (28, 208)]
        for panel in self.many:  # these do not move while the cells fall
            panel.ax.set_label("still")
        key = self.axes(470, 366, 466, 22, bare=True)
        key.set_label("still")
        for x, words, sample in (
            (0.0, "true λ", self.many[0].truth),
            (0.25, "mean ± spread", self.many[0].seen),
            (0.66, "λ ± 1/√I", self.many[0].theory),
        ):
            line = style.line(key, INK)
            line.update_from(sample)
            line.set(data=([x + 0.01, x + 0.07], [0.5] * 2), transform=key.transAxes, clip_on=False)
            style.text(key, x + 0.095, 0.5, words, va="center")

    def show_many(self, names: Sequence[str], results: Sequence[Simulation]) -> None:
        truth = results[0].concentration
        ends = [np.quantile(each.usable, [0.002, 0.998]) for each in results if len(each.usable)]
        # Leave room for what a spoilt run does tell us.
        for each in results:
            doses, mice = each.measure.points, each.measure.masses
            for end, positive in ((0, 0 * mice), (np.inf, mice)):
                if (each.estimates == end).mean() > 0.02:
                    bound = estimate(doses, mice, positive)
                    ends.append(np.full(2, 0.7 * bound.lower if end else 1.3 * bound.upper))
        low, high = np.min([*np.ravel(ends), truth]), np.max([*np.ravel(ends), truth])
        margin = 0.1 * (high - low) or 0.9 * truth
        self.window = Window(max(low - margin, 0), high + margin)
        if high > 30 * low:
            self.window = Window(low / 1.5, 1.5 * high, log=True)
        for ax in (*(panel.ax for panel in self.many), self.likelihood.ax):
            self.window.apply(ax, 7, margin=0)
        style.label(self.likelihood.ax.xaxis, "λ (log scale)" if self.window.log else "λ")
        for many, name, result in zip(self.many, names, results, strict=True):
            many.show(self.window, name, result)
        self.refresh()

    def show_one(self, name: str, trial: Trial, result: Estimate, phase: float) -> None:
        """Cells fall, mice repopulate or not, and the likelihood appears, as `phase` goes to 1."""
        falling, revealed, drawn = np.clip((phase - np.array([0, 0.5, 0.75])) * [2, 4, 4], 0, 1)
        self.mice.show(trial, falling, revealed)
        self.likelihood.show(self.window, trial, result, drawn)
        tally = f": {trial.positive.sum():,.0f} repopulate" if revealed == 1 else ""
        self.title.set_text(f"{name}, run once{tally}")
        self.result.set_text(estimate_words(result) if drawn == 1 else "")


def estimate_words(result: Estimate) -> str:
    if result.concentration == 0:
        return f"Spoilt: all we learn is λ < {number(result.upper)}"
    if result.concentration == np.inf:
        return f"Spoilt: all we learn is λ > {number(result.lower)}"
    interval = f"{number(result.lower)} to {number(result.upper)}"
    return f"Estimate {number(result.concentration)}, 95% interval {interval}"
