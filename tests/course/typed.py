"""Designs as people type them."""

import dilution_widgets as dw


def rounded(measure, problem):
    """To three significant digits. On a finite set the points are positions, and stay."""
    points = measure.points if problem.X.is_finite else [float(f"{x:.3g}") for x in measure.points]
    return dw.Measure(points, [float(f"{mass:.3g}") for mass in measure.masses])
