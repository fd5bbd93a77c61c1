"""A picture of a prior."""

import numpy as np

from ...dilution.priors import Discrete, Fixed, Prior
from ..primitives.marks import Mark, band, bars, curve
from ..primitives.scales import Scale
from ..primitives.scene import Panel


def prior_window(*priors: Prior) -> Scale:
    low, high = min(each.span[0] for each in priors), max(each.span[1] for each in priors)
    return Scale(low / 2, 2 * high, "log") if high > 400 * low else Scale(0, 1.25 * high)


def prior_panel(prior: Prior, window: Scale, ticks: int = 3) -> Panel:
    """A density, or a bar for each value. On a log axis it is the density of log λ."""
    log, marks = window.kind == "log", list[Mark]()
    if isinstance(prior, Fixed | Discrete):
        rule = prior.rule()
        order = np.argsort(-rule.weights)[:200]
        marks.append(bars("chances", "main", rule.points[order], 0, rule.weights[order], 6))
        top = rule.weights.max()
    else:
        low, high = prior.span
        if prior.tail_rate < np.inf:
            low, high = low / 3, 2 * high
        x = window.between(low, high).value(np.linspace(1e-9, 1 - 1e-9, 200))
        log_density = prior.log_density(np.log(x)) - (0 if log else np.log(x))
        heights = np.exp(log_density - max(log_density.max(), -1e300))
        marks.append(band("under", "main", "density", "density", 0, opacity=0.15))
        marks.append(curve("density", "main", [low, *x, high], [0, *heights, 0], 2.2))
        top = 1.0
    axis = window.ticked("λ (log scale)" if log else "λ", ticks)
    return Panel("prior", tuple(marks), axis, Scale(0, 1.1 * top))
