"""Why the solver stopped short, found by trying each cause on the last measure."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..domains.spare import in_use
from ..inputs.calls import FunctionalError
from ..problems.problem import Problem
from ..theory.measure import blend
from ..words.messages import Reason, accept
from .assumptions import wrong_gradient
from .certificate import Certificate
from .gradient_check import value_noise

MOST_ATOMS = 150
"""An optimum that needs more is all but a density, and each further round doubles the work."""
NEAR, FAR = 1e-3, 0.1
"""Two shares s of the step μ + s·(vertex − μ). A smooth g changes in proportion to s."""
JUMP = 0.3
"""g is taken to jump if its change at s = NEAR is over JUMP times that at s = FAR."""
EARLY = 20
"""Within this many rounds a smooth g may still be so steep that it seems to jump."""
POINTS = 8
"""Enough points to see a pattern in."""
NOISY = 1e-11
"""Newton's last steps gain about (relative gap)²·∫|g| dμ. If the value's rounding error is over
NOISY·∫|g| dμ, they cannot be seen to gain."""


def diagnosis(problem: Problem, last: Certificate, stop: Reason, rounds: int) -> str:
    """The first cause that fits, or else the solver's own reason. A doubt speaks for itself."""
    if last.doubt or not last.details.vertex:
        return ""
    reason, facts = stop, dict[str, object]()
    with suppress(FunctionalError), np.errstate(all="ignore"):
        for f in problem.users_functionals:
            if np.isnan(f.curvature) and (wrong := wrong_gradient(problem, f, last.measure)):
                return str(wrong)
        reason, facts = next(_causes(problem, last, stop, rounds), (reason, facts))
    advice = accept(last.relative_gap)
    if reason is Reason.DENSITY and not advice:
        reason = Reason.NO_END_OF_ATOMS
    return reason.says(**facts, count=len(last.measure.points), accept=advice)


def _causes(
    problem: Problem, last: Certificate, stop: Reason, rounds: int
) -> Iterator[tuple[Reason, dict]]:
    measure, x, details = last.measure, in_use(last.measure).points, last.details
    near, far = (blend(measure, details.vertex or measure, share) for share in (NEAR, FAR))
    users = [f for f in problem.users_functionals if f.curvature != 0]

    for f in users if stop is not Reason.OUT_OF_ROUNDS or rounds > EARLY else ():
        g, masses = f.gradient(x, measure), measure.masses[: len(x)]
        soon, later = (masses @ np.abs(f.gradient(x, each) - g) for each in (near, far))
        if soon > JUMP * later > FAR**2 * problem.size(f, measure):
            yield Reason.KINK, {"name": f.name}

    if stop is Reason.DENSITY:
        yield stop, {}
    has_line_between = not (details.obstacle or details.X.is_finite)
    if stop is Reason.STALLED and len(x) >= POINTS and has_line_between:
        between = np.linspace(x[0], x[-1], MOST_ATOMS)  # does g run along the line?
        depth = problem.sign * last.line(between) - problem.f.gradient(between, measure)
        if problem.mass * np.median(depth) <= 2 * last.gap:
            yield Reason.DENSITY, {}

    for f in users if len(x) else ():
        if NOISY * problem.size(f, measure) < (noise := value_noise(f, far, x[0])) < np.inf:
            yield Reason.NOISY_VALUE, {"name": f.name, "noise": noise}
