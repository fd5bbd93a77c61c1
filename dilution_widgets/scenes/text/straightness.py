"""Whether Σ uᵢhᵢ(x) is a straight line, so that a figure can call it by its right name."""

import weakref
from typing import NamedTuple

import numpy as np

from ...measures.domains.finite_set import FiniteSet
from ...measures.functionals.guarded import Guarded
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate

_AFFINE = 1e-7
"""h is affine if it is this near to a + b·x, as a share of |a| + |b·x|."""
_UNSEEN = 2e-3
"""A bend of less than this share of g's height is under a pixel."""


class _Shape(NamedTuple):
    """A limit's h, as a + b·x and the most by which it departs from that on the domain's core."""

    a: float
    b: float
    bend: float


_KNOWN: dict[int, list[_Shape]] = {}
"""Every picture asks several times. The key is an id, since a problem need not be hashable."""


def _shapes(problem: Problem) -> list[_Shape]:
    if (key := id(problem)) not in _KNOWN:
        _KNOWN[key] = [_shape(problem, h) for h in problem.hs]
        weakref.finalize(problem, _KNOWN.pop, key, None)
    return _KNOWN[key]


def _shape(problem: Problem, h: Guarded) -> _Shape:
    if isinstance(problem.original.X, FiniteSet):
        return _Shape(np.nan, np.nan, 0.0)  # labels have no order, so there is nothing to bend
    x, (low, high) = problem.X.scan, problem.core_ends
    if h.curvature != 0 or len(x) < 3:
        return _Shape(np.nan, np.nan, np.inf)
    two = np.argsort(np.abs(x))[[0, len(x) // 2]]  # one near 0, so that a is not lost in rounding
    with np.errstate(all="ignore"):
        y = h.sign * h.gradient(x, Measure.unchecked(x[two], np.ones(2)))
        b = np.diff(y[two])[0] / np.diff(x[two])[0]
        a = y[two[0]] - b * x[two[0]]
        off = np.abs(y - a - b * x)
        if (off <= _AFFINE * (abs(a) + np.abs(b * x))).all():
            return _Shape(a, b, 0.0)
    bend = off[(low <= x) & (x <= high)].max(initial=0)
    return _Shape(a, b, bend if bend > 0 else np.inf)


def is_straight(of: Problem | Certificate) -> bool:
    """A problem's line, at any prices. Or a certificate's, where a curved h may have no price."""
    problem = of.problem if isinstance(of, Certificate) else of
    bends = np.array([shape.bend for shape in _shapes(problem)])
    if not (bends.any() and isinstance(of, Certificate)) or of.details.obstacle:
        return not bends.any()
    prices = np.abs(of.multipliers[1:])
    counted = (prices > 0) & (bends > 0)
    height = of.details.size / problem.mass_of(of.measure)
    return bool(prices[counted] @ bends[counted] <= _UNSEEN * height)


def limits_only_the_mean(problem: Problem) -> bool:
    """Whether the one limit is on ∫x dμ."""
    return _shapes(problem) == [(0, 1, 0)]
