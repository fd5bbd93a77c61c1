"""Armijo's rule for the size of a step: it must gain a fair share of what the gradient predicts.

A step η passes if

    f(μ + η) − f(μ)  ≥  FAIR_SHARE · min(∫g dη, CAP · ḡ · the mass moved),   and is above 0,

where ḡ is the mean of |g| over μ. Begin with the last step's size. If that passes, double it for as
long as it passes, up to the most allowed. If not, halve it until it passes.
"""

from collections.abc import Callable

from .linearisation import Linearisation, Proposal

FAIR_SHARE = 0.3
"""On a parabola the best step gains half of the prediction. This lets it overshoot by 40%."""
CAP = 10
"""A near-infinite g predicts more than any step can gain, so no more than CAP·ḡ is believed."""
SMALLEST = 1e-14
"""A step that moves a smaller share of the mass than this is lost in rounding."""


def passes(here: Linearisation, proposal: Proposal) -> bool:
    move = proposal.measure - here.measure
    gain = here.problem.trial_value(proposal.measure) - here.value
    if gain <= 0:
        return False
    predicted = float(move.masses @ here.gradient(move.points))
    return gain >= FAIR_SHARE * min(predicted, CAP * here.mean_height * move.total_variation / 2)


def armijo(
    step: Callable[[Linearisation, float], Proposal | None],
    here: Linearisation,
    size: float,
    most: float,
) -> tuple[Proposal | None, float]:
    """The step that the rule chooses, if any passes, and its size."""

    def attempt(size: float) -> Proposal | None:
        proposal = step(here, size)
        return proposal if proposal and passes(here, proposal) else None

    found = attempt(size)
    while found and size < most and (bolder := attempt(2 * size)):
        found, size = bolder, 2 * size
    while not found and size > SMALLEST * here.problem.mass:
        size /= 2
        found = attempt(size)
    return found, size
