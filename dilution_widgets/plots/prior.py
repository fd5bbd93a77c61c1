"""A picture of a prior."""

import numpy as np
from matplotlib.axes import Axes

from ..dilution.priors import Discrete, Fixed, Prior
from ..measures import checks
from . import style
from .window import Window


def prior_window(*priors: Prior) -> Window:
    low, high = min(each.span[0] for each in priors), max(each.span[1] for each in priors)
    if high > 400 * low:
        return Window(low / 2, 2 * high, log=True)
    return Window(0, 1.25 * high)


class PriorPanel:
    """A density, or a bar for each value. Either is scaled to the same height."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.curve, self.bars = style.line(ax, style.BLUE, 2.2), style.line(ax, style.BLUE, 5)
        ax.set(ylim=(0, 1.1), yticks=[])
        ax.spines["left"].set_visible(False)

    def frame(self, window: Window) -> None:
        self.window = window
        window.apply(self.ax, 3, margin=0)
        style.label(self.ax.xaxis, "λ (log scale)" if window.log else "λ")

    def show(self, prior: Prior) -> None:
        self.curve.set_data([], [])
        self.bars.set_data([], [])
        if isinstance(prior, Fixed | Discrete):
            rule = prior.rule()
            order = np.argsort(-rule.weights)[:200]
            heights = rule.weights[order] / rule.weights.max()
            self.bars.set_data(*style.uprights(rule.points[order], 0, heights))
            return
        low, high = prior.span
        if prior.tail_rate < np.inf:
            low, high = low / 3, 2 * high
        x = Window(low, high, self.window.log).point(np.linspace(1e-9, 1 - 1e-9, 300))
        log_density = prior.log_density(np.log(x)) - (0 if self.window.log else np.log(x))
        heights = np.exp(log_density - max(log_density.max(), -1e300))
        self.curve.set_data([low, *x, high], [0, *heights, 0])


def draw_prior(ax: Axes, prior: Prior) -> None:
    """Draw the shape of a prior. On a log axis it is the density of log λ."""
    checks.instance("prior", prior, Prior, "a prior, such as Uniform(1, 120)")
    style.tidy(checks.instance("ax", ax, Axes, "a matplotlib Axes"))
    panel = PriorPanel(ax)
    panel.frame(prior_window(prior))
    panel.show(prior)
