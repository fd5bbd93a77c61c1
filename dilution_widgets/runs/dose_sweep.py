"""Where an assay's optimal design changes its nature, as one parameter does."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from ..measures.numerics import Array
from ..measures.solver.solution import Solution
from .sweep import Sweep, attempt, certified

_SLIVER = 1e-5
"""A share of the volume or the mice that counts as none. A change is placed about as precisely."""
_PRICED = 1e-4
"""A price that is a hundred times the certificate's tolerance is no rounding error."""


def volume_share(solution: Solution) -> float:
    certificate = solution.certificate
    return float(certificate.levels[0] / certificate.problem.bounds[0])


def _binds(solution: Solution) -> bool:
    """Whether the volume is used up, or has a price, as it can only if it is used up.

    A certified design may leave a sliver unused, so neither test is exact, and one is not enough.
    """
    certificate = solution.certificate
    worth = certificate.details.relative(certificate.multipliers[1] * certificate.problem.bounds[0])
    return volume_share(solution) > 1 - _SLIVER or bool(worth > _PRICED)


def _atom_count(solution: Solution) -> int:
    masses = solution.measure.masses
    return int((masses > _SLIVER * masses.sum()).sum())


class DoseSweep(Sweep):
    def __init__(
        self, solved: Callable[[float], Solution], values: Array, whole: bool = False
    ) -> None:
        super().__init__(solved, values, whole)
        self.thresholds: list[float] = []
        """Where the volume stops, or starts, binding."""
        self.splits: list[float] = []
        """Where the number of atoms changes."""

    def _refine(self) -> Iterator[None]:
        solutions = self.solutions
        for nature, found in ((_binds, self.thresholds), (_atom_count, self.splits)):
            for low, high in pairwise(self.results):
                if low in solutions and high in solutions:
                    first, last = (nature(solutions[end]) for end in (low, high))
                    for level in range(min(first, last), max(first, last)):
                        yield from self._bisect(nature, level, low, high, found)
            found.sort()

    def _bisect(
        self,
        nature: Callable[[Solution], int],
        level: int,
        low: float,
        high: float,
        found: list[float],
    ) -> Iterator[None]:
        """Add to `found` the value at which `nature` crosses from `level` to more, or back."""
        above = nature(self.solutions[low]) > level
        for _ in range(30):
            if high - low <= (1 if self.whole else 2 * _SLIVER * abs(high)):
                break
            middle = self._middle(low, high)
            if (solution := certified(attempt(self.solved, middle))) is None:
                break
            low, high = (middle, high) if (nature(solution) > level) == above else (low, middle)
            yield
        found.append(high if self.whole else (low + high) / 2)
