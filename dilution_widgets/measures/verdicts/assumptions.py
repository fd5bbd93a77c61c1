"""Test the assumptions about a user's functional, before a verdict relies on them.

The certificate rests on two claims: that g is the gradient function of f, and that f is concave.
Along a segment μₛ = (1 − s)·μ + s·ν, they put f below its tangent and above its chords:

    s/S·(f(μ_S) − f(μ))  ≤  f(μₛ) − f(μ)  ≤  s·∫g d(ν − μ)     for 0 < s ≤ S.

A few segments can refute the claims, but cannot prove them.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..domains.searched import evenly_chosen
from ..domains.spare import SPARE
from ..functionals.guarded import Guarded
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.tolerances import NOISE, ROUNDING, TOLERANCE
from ..problems.guesses import uneven
from ..problems.problem import Problem
from ..theory.measure import Measure, blend, equal_masses
from ..words.messages import Doubt, Reason
from .gradient_check import compare

TRIED_POINTS = 8
"""Each ν is one atom, at one of this many points across the domain, or across its core."""
STEPS = np.array([1e-5, 0.1, 0.5, 0.9])
"""The s. The first is so small that no curvature shows in it, and the last is S."""
ROUGHLY = 1e-3
"""A gradient may be out by this share, as one from the user's own finite differences is."""


def refuted_assumption(problem: Problem, measure: Measure) -> Doubt | None:
    """What is wrong with a gradient or a shape that the package cannot know for itself."""
    shapes = np.append(1, np.where(problem.equalities, 0, -1))  # concave, no claim, convex
    if not problem.is_concave:
        shapes[:] = 0
    for f, shape in zip((problem.f, *problem.hs), shapes, strict=True):
        with suppress(FunctionalError), np.errstate(all="ignore"):
            if not (f.is_users and np.isnan(f.curvature)):
                continue
            if found := wrong_gradient(problem, f, measure) or _refuted(problem, f, shape, measure):
                return found
    return None


def _tried_points(problem: Problem) -> Array:
    scan = problem.X.exhaustion[0].scan
    return np.unique(evenly_chosen(scan[scan != SPARE], TRIED_POINTS))


def wrong_gradient(problem: Problem, f: Guarded, measure: Measure) -> Doubt | None:
    """Compare g with finite differences, at a measure that is off any kink or edge.

    If the mass is fixed, a constant in g changes no verdict, and is let pass.
    """
    if "gradient" in f.confirmed:
        return None
    x = _tried_points(problem)
    beside = uneven(blend(measure, equal_masses(x, problem.mass_of(measure)), 1 / 2))
    is_fixed = not problem.original.is_free
    check = compare(replace(f, sign=1.0), beside, x, ROUGHLY, up_to_constant=is_fixed)
    if check.wrong:
        return Reason.WRONG_GRADIENT.doubt(name=f.name, check=check.message)
    f.confirmed.add("gradient")
    return None


def _refuted(problem: Problem, f: Guarded, shape: int, measure: Measure) -> Doubt | None:
    """Try the two inequalities on shape·f. With no shape claimed, only the tangent's first step."""
    value, mass = f.value(measure), problem.mass or 2 * problem.mass_of(measure)
    allowed = TOLERANCE * problem.size(f, measure) + NOISE * ROUNDING * abs(value)
    for x in _tried_points(problem)[:, None]:
        move = (target := equal_masses(x, mass)) - measure
        slope = move.masses @ f.gradient(move.points, measure)
        error = np.abs(move.masses) @ f.error(move.points, measure) + ROUGHLY * abs(slope)
        gains = np.array([f.value(blend(measure, target, s)) for s in STEPS]) - value
        where = {"name": f.name, "x": problem.point_words(x[0], "{:.4g}".format)}
        if (shape * (STEPS / STEPS[-1] * gains[-1] - gains) > allowed).any():
            word = "convex" if shape * f.sign < 0 else "concave"
            return Reason.WRONG_SHAPE.doubt(shape=word, **where)
        above = (shape or 1) * (gains - STEPS * slope) > allowed + STEPS * error
        if above.any() if shape else above[0]:
            return Reason.ABOVE_TANGENT.doubt(**where)
    return None
