"""The figure by which one chooses between criteria."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from ..dilution.problem import DilutionProblem, as_dilution_problem, require_doses
from ..measures.theory.measure import Measure, as_measure
from ..scenes.figures.efficiency import efficiency_panel
from .axes import as_axes, paint_panel, ticks_for


def draw_efficiency(ax: Axes, problem: DilutionProblem, designs: Mapping[str, Measure]) -> None:
    """Draw the efficiency of each design against the true λ, with a dot where it is worst.

    The efficiency at λ is the design's information there, over the most that any feasible design
    gives at that λ. It is what `maximin_design` makes as high as it can at its lowest.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    problem : DilutionProblem
        It says which designs are feasible, and its prior gives the range of λ. Doses that are
        `done` count with every design. The criterion and any costs play no part.
    designs : dict of str to Measure
        Each design, under its label in the legend.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> from matplotlib.figure import Figure
    >>> problem = dw.DilutionProblem(dw.LogUniform(10, 1000))
    >>> draw_efficiency(Figure().subplots(), problem, {"series": dw.dilution_series(problem)})
    """
    ax, problem = as_axes(ax), as_dilution_problem(problem)
    if not isinstance(designs, Mapping) or not designs:
        raise TypeError('designs must map labels to Measures, as {"best": solve(problem).measure}.')
    for label, measure in designs.items():
        require_doses(name := f"designs[{label!r}]", as_measure(name, measure).points)
    labelled = {str(label): measure for label, measure in designs.items()}
    paint_panel(ax, *efficiency_panel(problem, labelled, ticks_for(ax)))
    _lift_legend(ax)


def _lift_legend(ax: Axes) -> None:
    """The curves can be anywhere from 0 to 1, so the legend gets room of its own above them."""
    legend: Any = ax.get_legend()
    texts, width = legend.get_texts(), legend.get_window_extent().width
    legend = ax.legend(
        legend.legend_handles,
        [text.get_text() for text in texts],
        loc="upper center",
        ncols=max(int(ax.bbox.width / width / 1.1), 1),
        frameon=False,
        labelcolor=texts[0].get_color(),
        borderaxespad=0.1,
    )
    share, ticks = min(legend.get_window_extent().height / ax.bbox.height, 0.5), ax.get_yticks()
    top = ax.get_ylim()[1]
    ax.set_yticks(ticks[(ticks >= 0) & (ticks <= top)])
    ax.set_ylim(0, top / (1 - share))
