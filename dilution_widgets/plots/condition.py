"""The optimality condition and the masses, on a user's Axes."""

from __future__ import annotations

from dataclasses import replace

from matplotlib.axes import Axes

from ..measures.inputs import checks
from ..measures.theory.measure import Measure, as_measure
from ..measures.verdicts.certificate import Certificate
from ..scenes.panels.choice import figure_for
from ..scenes.panels.condition import Curves, gradient_panel, gradient_scale, main_axis
from ..scenes.panels.labelled.figure import Heights, LabelFigure
from ..scenes.panels.window import window_for
from ..scenes.text.wording import line_formula
from .axes import as_axes, colours_of, paint_panel, ticks_for
from .labelled import draw_on_labels


def draw_condition(ax: Axes, certificate: Certificate) -> None:
    """Draw a certificate: the gradient function, the best line, and the atoms.

    On a `FiniteSet` of pairs it is a map of their difference, with a colour bar.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw. Its colours and fonts are followed.
    certificate : Certificate
        The result of `certify`, or the `.certificate` of a solution or a step.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> from matplotlib.figure import Figure
    >>> solution = dw.solve(dw.DilutionProblem(dw.Fixed(20)))
    >>> draw_condition(ax := Figure().subplots(), solution.certificate)
    >>> ax.get_xlabel()
    'dose'
    """
    ax = as_axes(ax)
    checks.instance("certificate", certificate, Certificate, "the result of certify")
    problem, measure = certificate.problem, certificate.measure
    if not problem.contains(measure.points).all():
        raise ValueError(f"certificate has nothing to draw. {certificate.message}")
    if isinstance(figure := figure_for(problem), LabelFigure):
        draw_on_labels(ax, figure, Heights.of(certificate))
        return
    details = certificate.details
    touches = [details.vertex] if details.vertex and not details.obstacle else []
    curves = Curves.of(certificate, window_for(problem, [measure, *touches]))
    panel = gradient_panel(curves, gradient_scale(curves, close_up=False), certificate.optimal)
    panel = replace(panel, x=main_axis(certificate, curves.window, ticks_for(ax)))
    paint_panel(ax, panel, {"g": "gradient g", "line": line_formula(certificate)})


def draw_masses(ax: Axes, measure: Measure) -> None:
    """Draw a measure as a bar at each atom, within the x limits that the Axes already has.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw. The bars take the colour of its labels.
    measure : Measure
        The atoms and their masses.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> draw_masses(ax := Figure().subplots(), Measure([0.02, 0.05], [20, 10]))
    >>> float(ax.get_ylim()[1])
    23.0
    """
    ink = colours_of(as_axes(ax))["ink"]
    ax.vlines(as_measure("measure", measure).points, 0, measure.masses, [ink], linewidth=4)
    ax.set_ylim(0, 1.15 * measure.masses.max(initial=0) or 1)
