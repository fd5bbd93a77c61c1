"""Why the solver stopped short, found by trying each cause on the last measure."""

import contextlib
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..certificate import Certificate
from ..functionals import FunctionalError, Guarded
from ..gradient_check import compare, value_noise
from ..measure import Measure, blend
from .derivatives import is_exact
from .places import uneven
from .stopping import MOST_ATOMS
from .tolerances import ACCEPTABLE

NEAR, FAR = 1e-3, 0.1
"""Two shares of a step to the target. A smooth g changes a hundred times less over the first."""
JUMP = 0.3
"""If it changes by this share of the second over the first, it jumps."""
EARLY = 20
"""Within this many rounds a smooth g may still be so steep that it seems to jump."""
POINTS = 8
"""Enough points to see a pattern in."""
NOISY = 1e-11
"""This error in the value, over ∫|g| dμ, hides the last steps, which gain the gap squared."""


def advice(history: Sequence[Certificate], max_rounds: int) -> str:
    last, count = history[-1], len(history)
    opening = f"The solver stopped short after {count} round{'s' * (count > 1)}. {last.message}"
    if last.doubt or not last.target:
        return opening
    with contextlib.suppress(FunctionalError), np.errstate(all="ignore"):
        own = [f for f in (last.problem.f, *last.problem.hs) if not is_exact(f)]
        causes = chain(
            (_wrong_gradient(last, f) for f in own),
            (_kink(last, f) for f in own if count < max_rounds or count > EARLY),
            [_density(last, stalled=count < max_rounds)],
            (_rounding(last, f) for f in own),
        )
        if cause := next(filter(None, causes), ""):
            return f"{opening} {cause}"
    if count >= max_rounds:
        return f"{opening} It was still under way: raise max_rounds."
    return f"{opening} No move gains any more. Try another start{_or_accept(last)}."


def _or_accept(last: Certificate) -> str:
    return ", or raise tolerance" if last.relative_gap <= ACCEPTABLE else ""


def _toward(last: Certificate, share: float) -> Measure:
    return blend(last.measure, last.target or last.measure, share)


def _wrong_gradient(last: Certificate, f: Guarded) -> str:
    beside = uneven(blend(last.measure, last.problem.first_guess(), 1 / 2))  # off any kink or edge
    check = compare(f, beside, beside.points[:: len(beside.points) // POINTS + 1])
    return f"In {f.name}: {check.message} Test it with check_gradient." if check.wrong else ""


def _kink(last: Certificate, f: Guarded) -> str:
    x, masses = last.measure.points, last.measure.masses
    here = f.gradient(x, last.measure)
    soon, later = (masses @ np.abs(f.gradient(x, _toward(last, s)) - here) for s in (NEAR, FAR))
    if not soon > JUMP * later > FAR**2 * last.problem.size(f, last.measure):
        return ""
    return (
        f"The gradient of {f.name} jumps here: there is a kink, as in a smallest eigenvalue that "
        "is double or a matrix that turns singular. The measure may be optimal, but one gradient "
        "cannot show it. Smooth the kink, for example by a soft minimum or a small ridge."
    )


def _density(last: Certificate, stalled: bool) -> str:
    """Either the atoms keep multiplying, or g runs along the line between them."""
    problem, x = last.problem, last.measure.points
    level = False
    if stalled and len(x) >= POINTS and not (last.obstacle or last.on_grid):
        between = np.linspace(x[0], x[-1], MOST_ATOMS)
        depth = last.line(between) - problem.f.gradient(between, last.measure)
        level = problem.mass * np.median(depth) <= 2 * last.gap
    if not (level or len(x) > MOST_ATOMS):
        return ""
    if last.relative_gap > ACCEPTABLE:
        return (
            f"{len(x)} atoms are far from enough. The optimum is probably a density, or there is "
            "none, as for the entropy of the masses themselves: give a grid."
        )
    return (
        f"g runs along the line between {len(x)} atoms, so the optimum is probably a density. "
        "The atoms approximate it, to within the gap: raise tolerance to accept them."
    )


def _rounding(last: Certificate, f: Guarded) -> str:
    noise = value_noise(f, _toward(last, FAR), last.measure.points[0])
    if noise <= NOISY * last.problem.size(f, last.measure):
        return ""
    return (
        f"Rounding in {f.name}, of about {noise:.1g}, hides any further gain. Compute it more "
        f"exactly (centre and scale x, drop large constants){_or_accept(last)}."
    )
