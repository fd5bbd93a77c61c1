"""The optimal design along a sweep, for the three criteria side by side."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ..dilution.priors import Prior
from ..dilution.sweeps import Sweep, volume_share
from ..measures.measure import Measure
from . import style
from .prior import PriorPanel, prior_window
from .screen import Screen
from .style import BLUE, GREY, INK, ORANGE, PALE, RED
from .window import Window

TITLES = {
    "information": "Information (G1, G2)",
    "log_information": "Log information (G3)",
    "variance": "Variance (G4)",
}


class SweepPanel:
    """One criterion: its atoms above, and the share of the volume that they use below."""

    def __init__(self, doses: Axes, volume: Axes, title: str) -> None:
        self.doses, self.volume = doses, volume
        self.title = style.text(doses, 0.5, 1.04, title, 11, ha="center")
        self.full = style.line(doses, PALE, 5)
        self.atoms = doses.scatter([], [], color=INK, linewidths=0, zorder=4)
        self.used = style.line(volume, BLUE, 2.4, zorder=3)
        self.cursors, self.thresholds = (
            [style.line(ax, transform=ax.get_xaxis_transform(), **look) for ax in (doses, volume)]
            for look in ({"colour": ORANGE, "width": 3}, _THRESHOLD)
        )
        self.splits = style.line(doses, transform=doses.get_xaxis_transform(), **_SPLIT)
        backing: dict = {"zorder": 5, "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 1}}
        self.threshold_words = style.text(volume, 0, 0.1, "", 10, color=RED, **backing)
        self.split_words = style.text(doses, 0, 0.93, "", 10, color=BLUE, **backing)
        self.empty = style.text(doses, 0.5, 0.5, ha="center", color=GREY)
        doses.tick_params(labelbottom=False)
        volume.set_ylim(0, 1.12)
        volume.set_yticks([0, 1], ["0", "all"])

    def show(self, sweep: Sweep, along: Window, cursor: float, chosen: bool) -> None:
        solved = sweep.solutions.items()
        atoms = np.array(
            [
                (value, point, mass / solution.measure.total_mass)
                for value, solution in solved
                for point, mass in zip(
                    solution.measure.points, solution.measure.masses, strict=True
                )
            ]
        ).reshape(-1, 3)
        self.atoms.set_offsets(atoms[:, :2])
        self.atoms.set_sizes(4 + 36 * atoms[:, 2])
        problems = [solution.certificate.problem for _, solution in solved]
        self.full.set_data(list(sweep.solutions), [each.bounds[0] / each.mass for each in problems])
        shares = dict.fromkeys(sweep.refusals, np.nan) | dict.fromkeys(sweep.thresholds, 1.0)
        shares |= {value: volume_share(solution) for value, solution in solved}
        self.used.set_data(sorted(shares), [shares[value] for value in sorted(shares)])
        for artist, ends in zip(self.cursors, [(0, 0.9), (0.42, 1)], strict=True):
            artist.set_data(*style.uprights([cursor] * chosen, *ends))
        for artist in self.thresholds:
            artist.set_data(*style.uprights(sweep.thresholds, 0, 1))
        self.splits.set_data(*style.uprights(sweep.splits, 0, 1))
        marks = ((self.threshold_words, sweep.thresholds), (self.split_words, sweep.splits))
        for label, values in marks:
            share = float(along.share(values[0])) if values else 0.0
            right = share < 0.6
            label.set(
                text=style.number(values[0], 4) if values else "",
                x=0.03 + 0.94 * share + (0.03 if right else -0.03),
                ha="left" if right else "right",
            )
        self.title.set(weight="bold" if chosen else "normal")
        self.empty.set_text("no optimum" if sweep.finished and not sweep.solutions else "")


_THRESHOLD: dict = {"colour": RED, "width": 1.8, "linestyle": style.DASHES}
_SPLIT: dict = {"colour": BLUE, "width": 2, "linestyle": ":"}


class SweepFigure(Screen):
    def __init__(self) -> None:
        super().__init__()
        self.panels = {
            criterion: SweepPanel(
                self.axes(left, 26, 204, 244), self.axes(left, 284, 204, 64), TITLES[criterion]
            )
            for criterion, left in zip(TITLES, (72, 294, 516), strict=True)
        }
        first, *others = self.panels.values()
        for ax, words in ((first.doses, "optimal doses"), (first.volume, "volume\nused")):
            style.label(ax.yaxis, words)
            ax.yaxis.set_label_coords(-0.265 if ax is first.doses else -0.17, 0.5)
        for panel in others:
            panel.doses.tick_params(labelleft=False)
            panel.volume.tick_params(labelleft=False)
        self.prior = PriorPanel(self.axes(752, 26, 170, 130))
        style.text(self.prior.ax, 0.5, 1.075, "Prior at the cursor", 11, ha="center")
        key = self.axes(746, 222, 190, 130, bare=True)
        key.set_label("still")
        looks: dict[str, dict] = {
            "atom, sized by mass": {"colour": INK, "width": 0, "marker": "o", "markevery": [1]},
            "volume / n": {"colour": PALE, "width": 5},
            "volume threshold": _THRESHOLD,
            "split or merge": _SPLIT,
            "cursor": {"colour": ORANGE, "width": 3},
        }
        for row, (words, look) in zip(np.linspace(0.9, 0.1, 5), looks.items(), strict=True):
            style.line(key, **look).set_data([0, 0.07, 0.14], [row] * 3)
            style.text(key, 0.19, row, words, va="center")
        self._doses: Window | None = None

    def frame(self, label: str, along: Window, priors: list[Prior]) -> None:
        self.along, self._doses = along, None
        for panel in self.panels.values():
            for ax in (panel.doses, panel.volume):
                along.apply(ax, 3, margin=0.03)
            style.label(panel.volume.xaxis, label)
        self.prior.frame(prior_window(*priors))
        self.refresh()

    def show(
        self, sweeps: Mapping[str, Sweep], criterion: str, cursor: float, prior: Prior
    ) -> None:
        self._fit([each.measure for sweep in sweeps.values() for each in sweep.solutions.values()])
        for name, panel in self.panels.items():
            panel.show(sweeps[name], self.along, cursor, name == criterion)
        self.prior.show(prior)

    def _fit(self, measures: list[Measure]) -> None:
        """Widen the dose axis if the atoms have outgrown it."""
        doses = np.concatenate(
            [mu.points[mu.masses > 1e-4 * mu.total_mass] for mu in measures] or [np.ones(1)]
        )
        low, high, old = doses.min(), doses.max(), self._doses
        if old and old.low <= low and high <= old.high and (old.log or high < 70 * low):
            return
        new = Window(low / 3, 3 * high, True) if high >= 70 * low else Window(0, 1.25 * high)
        for panel in self.panels.values():
            style.scale(panel.doses.yaxis, new.low, new.high, new.log, 6)
        self._doses = new if measures else None
        self.refresh()
