"""Four ways downhill. What is steepest depends on how a change of measure is measured.

Each module has a function `step(here, size)`, which proposes a feasible measure about `size` of
mass away from `here`, or None. `armijo` chooses the size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType

from . import frank_wolfe, multiplicative, particles, steepest
from .linearisation import Linearisation, Proposal


@dataclass(frozen=True)
class Method:
    step: Callable[[Linearisation, float], Proposal | None]
    creates_atoms: bool = True
    """One that does not must start widely spread, and takes only linear constraints."""
    leaves_grid: bool = False


METHODS = MappingProxyType(
    {
        "steepest": Method(steepest.step),
        "frank_wolfe": Method(frank_wolfe.step),
        "multiplicative": Method(multiplicative.step, creates_atoms=False),
        "particles": Method(particles.step, creates_atoms=False, leaves_grid=True),
    }
)
