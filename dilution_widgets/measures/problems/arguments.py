"""Typed input that only makes sense beside a problem: its constraints, and a measure for it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..functionals.algebra import CONSTRAINTS
from ..inputs import checks
from ..numerics.tolerances import LENIENT
from ..theory.functional import AtLeast, AtMost, Constraint, EqualTo
from ..theory.measure import Measure, as_measure
from .feasibility import breaches
from .problem import Problem


def as_constraints(values: Any) -> tuple[Constraint, ...]:
    if isinstance(values, Constraint):
        return (values,)
    result = tuple(values) if np.iterable(values) else (values,)
    if not all(isinstance(each, AtMost | AtLeast | EqualTo) for each in result):
        raise TypeError(
            f"constraints must be a list of constraints. {CONSTRAINTS} Here f is a functional, "
            "such as Integral(h) or Composite(outer, integrands)."
        )
    return result


def named(constraints: Sequence[Constraint]) -> tuple[Constraint, ...]:
    """The constraints, with the unnamed ones called after their place in the list."""
    return tuple(
        type(each)(each.functional, each.bound, each.name or f"constraint {place}")
        for place, each in enumerate(constraints, 1)
    )


def as_problem(value: Any) -> Problem:
    return checks.instance("problem", value, Problem, "a DilutionProblem or a MeasureProblem")


def into_domain(problem: Problem, measure: Measure) -> Measure:
    """Put on the domain's end any atom that misses it only as a typed number would."""
    low, high = problem.ends
    inside = measure.points.clip(low, high)
    scale = np.minimum(np.abs(inside), high - low or high)
    near = np.abs(inside - measure.points) <= LENIENT * scale
    return Measure.unchecked(np.where(near, inside, measure.points), measure.masses)


def require_feasible(problem: Problem, name: str, value: object) -> Measure:
    measure = into_domain(problem, as_measure(name, value))
    if broken := breaches(problem, measure):
        raise ValueError(f"{name} is not feasible: {'; '.join(broken)}.")
    return measure
