"""Whether a measure keeps the constraints, and if not, in which ways."""

from __future__ import annotations

from ..numerics.tolerances import LENIENT
from ..theory.measure import Measure
from .problem import Problem

RELATIONS = {"=": "not", "≤": "above its limit of", "≥": "below its limit of"}
MOST_NAMED = 6
"""Transport can break hundreds of constraints at once."""


class InfeasibleError(ValueError):
    """No measure was found that keeps all the constraints."""


def breaches(problem: Problem, measure: Measure, tolerance: float = LENIENT) -> tuple[str, ...]:
    """Each way in which the measure is infeasible, in words."""
    if len(outside := problem.outside(measure.points)):
        return (f"the atom at {outside[0]:g} lies outside the domain {problem.original.X}",)
    found = []
    if not problem.is_free and abs(measure.total_mass - problem.mass) > tolerance * problem.mass:
        found.append(f"{problem.words.total} is {measure.total_mass:.7g}, not {problem.mass:.7g}")
    for index, excess in problem.broken_limits(measure, tolerance).items():
        limit = problem.limits[index]
        level = limit.bound + limit.sign * excess
        found.append(f"{limit.name} is {level:.7g}, {RELATIONS[limit.symbol]} {limit.bound:.7g}")
    if len(found) > MOST_NAMED + 1:
        return (*found[:MOST_NAMED], f"and {len(found) - MOST_NAMED} more constraints are broken")
    return tuple(found)
