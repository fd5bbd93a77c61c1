"""A problem of the package, in the form that the solver on one page takes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..measures.problems.arguments import as_problem
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure
from . import one_page
from .one_page import Array


def as_arrays(problem: Problem, scan: ArrayLike) -> one_page.Problem:
    """The `one_page.Problem` of one of the package's problems.

    One page only maximises, under limits ∫h dμ ≤ b. So a minimum and each `AtLeast` have their
    signs turned, and then so have their values and prices. Row 0 is the total mass.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        On an interval, with a fixed mass. Each constraint must be an inequality on an integral.
    scan : array
        Points that span the part of the domain to be searched.

    Returns
    -------
    one_page.Problem
        With `.value(x, m)`, `.gradient(t, x, m)`, `.h(t)`, `.b` and `.scan`.

    Examples
    --------
    >>> from dilution_widgets.course import example
    >>> mice = as_arrays(example("Many cells"), scan=[0.01, 0.02, 0.1])
    >>> mice.h(mice.scan).tolist(), mice.b.tolist()
    ([[1.0, 1.0, 1.0], [0.01, 0.02, 0.1]], [30.0, 1.0])
    """
    if obstacle := _obstacle(problem := as_problem(problem)):
        raise ValueError(f"The solver on one page cannot take this problem: {obstacle}.")
    points = problem.as_grid(scan)
    if len(points := problem.usable(points)) < 2:
        raise ValueError("scan must have at least two points of the domain.")

    def value(x: Array, m: Array) -> float:
        return problem.trial_value(Measure(x, m))

    def gradient(t: Array, x: Array, m: Array) -> Array:
        return problem.sign * problem.gradient(t, Measure(x, m))

    def h(t: Array) -> Array:
        t = np.asarray(t, dtype=float)
        return np.vstack([np.ones(len(t)), problem.rates(t, Measure(points[:1], [1]))])

    return one_page.Problem(value, gradient, h, np.append(problem.mass, problem.bounds), points)


def _obstacle(problem: Problem) -> str:
    if problem.X.is_finite:
        return "it slides atoms along an interval, and this is on a FiniteSet"
    if problem.is_free:
        return "it keeps the total mass fixed, and this leaves it free"
    for limit in problem.limits:
        if limit.is_equality:
            return f"its only equality is the total mass, and {limit.name!r} is another"
        if not limit.is_linear:
            return f"its limits are integrals, and {limit.name!r} is not one"
    return ""
