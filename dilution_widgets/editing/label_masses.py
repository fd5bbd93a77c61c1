"""A student sets the mass at a label, and the rest is projected on the constraints."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..measures.functionals.algebra import Integral
from ..measures.problems.feasibility import breaches
from ..measures.solver.solution import search
from ..measures.solver.start import nearest_feasible
from ..measures.theory.functional import EqualTo
from ..measures.theory.measure import Measure

NOT_FOUND = "No way was found to keep the constraints."


def with_masses(problem: Any, measure: Measure, wanted: dict[int, float]) -> Measure | None:
    """The measure with these masses at these positions. None if the limits allow no such measure.

    The other masses change in proportion, if that keeps the limits. If not, as little mass moves as
    will do, among the atoms if possible. In a transport plan that is a move round a cycle of cells.
    """
    x, labels = problem.X.scan, problem.domain
    masses, is_set = labels.masses(measure), np.isin(x, list(wanted))
    if (
        not problem.is_free
        and (rest := problem.mass - sum(wanted.values())) >= 0
        and not is_set.all()
    ):
        others = np.where(is_set, 0, masses if masses[~is_set].any() else 1.0)
        masses = rest * others / others.sum()
    masses[list(wanted)] = list(wanted.values())
    if not breaches(problem, scaled := Measure.unchecked(x, masses)):
        return scaled
    pins = [EqualTo(Integral(x == position), mass) for position, mass in wanted.items()]
    pinned = replace(problem, constraints=[*problem.constraints, *pins])
    return nearest_feasible(pinned, measure, x[is_set]) or nearest_feasible(pinned, measure, x)


def furthest(problem: Any, position: int, least: bool) -> float:
    """The greatest mass that the limits allow at a position, or the least."""
    mass = Integral(problem.X.scan == position)
    aim = replace(problem, objective=mass, minimize=least, concave=False, convex=False)
    if not (solution := search(aim)).converged:
        raise ValueError(NOT_FOUND)
    return solution.value + 0.0
