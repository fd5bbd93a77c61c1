"""A picture of a prior, on a user's Axes."""

from __future__ import annotations

from matplotlib.axes import Axes

from ..dilution.priors import Prior
from ..measures.inputs import checks
from ..scenes.panels.prior import prior_panel, prior_window
from .axes import as_axes, paint_panel, ticks_for


def draw_prior(ax: Axes, prior: Prior) -> None:
    """Draw the shape of a prior. On a log axis it is the density of log λ.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw. Its colours and fonts are followed.
    prior : Prior
        Such as ``Uniform(1, 120)``.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> from matplotlib.figure import Figure
    >>> draw_prior(ax := Figure().subplots(), dw.LogUniform(10, 1e4))
    >>> ax.get_xscale()
    'log'
    """
    checks.instance("prior", prior, Prior, "a prior, such as Uniform(1, 120)")
    paint_panel(as_axes(ax), prior_panel(prior, prior_window(prior), ticks_for(ax)))
