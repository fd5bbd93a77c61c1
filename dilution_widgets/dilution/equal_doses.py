"""The search along a family of designs with one parameter, such as n equal doses."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import compress, pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..measures.numerics import Array
from ..measures.numerics.tolerances import STRICT
from ..measures.problems.feasibility import InfeasibleError, breaches
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure

Family = Callable[[float], Measure]
"""Designs of one shape, each known by its smallest dose."""


def _equal(problem: Problem, dose: float) -> Measure:
    return Measure.unchecked(np.array([dose]), np.array([problem.mass]))


def slope(problem: Problem, dose: float) -> float:
    """x·g′(x) / |g| at the design n·δₓ. It has the sign of d/dx f(n·δₓ)."""
    x = dose * np.array([1 - 1e-5, 1 + 1e-5])
    left, right = problem.f.gradient(x, _equal(problem, dose)).tolist()
    size = abs(left) + abs(right)
    return (right - left) / size * 1e5 if 0 < size < math.inf else -1.0


def _roots(function: Callable[[float], float], doses: list[float]) -> list[float]:
    signs = np.sign([function(dose) for dose in doses])
    brackets = compress(pairwise(doses), np.diff(signs))  # where the sign changes
    return [brentq(function, a, b, xtol=1e-15 * a, rtol=1e-14) for a, b in brackets]


def _edge(sign: Callable[[float], float], a: float, b: float) -> tuple[float, float]:
    """The two neighbouring floats between a and b at which a sign changes, by bisection.

    A root finder would stop anywhere on a stretch where a limit is met exactly, or miss a jump.
    """
    first = sign(a)
    while a < (middle := (a + b) / 2) < b:
        a, b = (middle, b) if sign(middle) == first else (a, middle)
    return a, b


def _crossings(problem: Problem, design: Family, index: int, scan: list[float]) -> list[float]:
    """The members of a family of designs that only just keep one limit."""

    def excess(x: float) -> float:
        return problem.hs[index].value(design(x)) - problem.bounds[index]

    def sign(x: float) -> float:
        return np.sign(excess(x)) if problem.equalities[index] else float(excess(x) > 0)

    # The limit may be kept only close around a turning point, between two scanned doses.
    turns = _roots(lambda x: excess(x * (1 + 1e-5)) - excess(x * (1 - 1e-5)), scan)
    signs = [(x, sign(x)) for x in sorted(scan + turns)]
    edges = [_edge(sign, a, b) for (a, left), (b, right) in pairwise(signs) if left != right]
    return [min(edge, key=lambda x: abs(sign(x))) for edge in edges]


def feasible_members(
    problem: Problem, design: Family, wanted: list[float], scan: list[float]
) -> list[float]:
    """Those of the wanted members that keep the limits, and each at which one begins to bind."""
    others = range(1, len(problem.limits))  # the volume is the first, and the scan ends there
    edges = [x for index in others for x in _crossings(problem, design, index, scan)]
    return [x for x in wanted + edges if not breaches(problem, design(x), STRICT)]


def best_dose(problem: Problem, full: float, grid: ArrayLike | None = None) -> float:
    """The x up to `full` that maximises f(n·δₓ) under the constraints."""
    equal = partial(_equal, problem)
    scan = problem.X.scan[(problem.X.scan > 0) & (problem.X.scan <= full)].tolist()
    # The best is where f is level, at an end, or where a constraint begins to bind.
    wanted = [full, *_roots(partial(slope, problem), scan), scan[0]]
    feasible = feasible_members(problem, equal, wanted, scan)
    if grid is not None:  # or else it is next to one of those
        listed = among(problem.as_grid(grid), np.array(wanted + feasible), beside=2).tolist()
        feasible = [x for x in listed if not breaches(problem, equal(x), STRICT)]
    if not feasible:
        none = "none" if grid is None else "none on the grid"
        raise InfeasibleError(
            f"The problem is infeasible for equal doses: {none} keeps all the constraints. "
            "Relax a limit, or let solve use unequal doses."
        )
    return float(max(feasible, key=lambda dose: problem.f.value(equal(dose))))


def among(allowed: Array | None, points: Array, beside: int = 1) -> Array:
    """The points, sorted; or if only some are allowed, the allowed ones on either side of each."""
    if allowed is None:
        return np.unique(points)
    places = np.searchsorted(allowed, points)[:, None] + np.arange(-beside, beside)
    return allowed[np.unique(places.clip(0, len(allowed) - 1))]
