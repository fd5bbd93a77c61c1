"""Solve a family of problems along a range of one number, and find where the optimum changes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.solver.solution import Solution

Result = Solution | ValueError
"""A solution, certified or not. Or why there is none."""
POINTS = 25
"""A sweep begins with this many values."""


def is_wide(low: float, high: float) -> bool:
    """Whether the range calls for a log scale."""
    return 1e-30 < 30 * low < high


def sweep_values(low: float, high: float, geometric: bool, whole: bool = False) -> Array:
    low, high = checks.number("low", low), checks.number("high", high)
    checks.ordered(low, high, "A sweep must go from low to high")
    size = max(abs(low), abs(high))
    if not 1e-30 <= size <= 1e30 or high - low < 1e-6 * size:
        raise ValueError("A sweep's low and high must be well apart, and at most 1e30 in size.")
    values = (np.geomspace if geometric else np.linspace)(low, high, POINTS)
    if whole:
        return np.unique(values.round())
    is_zero = np.abs(values) < (0 if geometric else 1e-12 * size)
    return np.array([float(f"{each:.12g}") for each in np.where(is_zero, 0, values)])


def attempt(solved: Callable[[float], Solution], value: float) -> Result:
    try:
        return solved(value)
    except ValueError as error:
        return error.with_traceback(None)


def certified(result: Result) -> Solution | None:
    return result if isinstance(result, Solution) and result.converged else None


def reason(result: Result) -> str:
    return result.message if isinstance(result, Solution) else str(result)


class Sweep(ABC):
    """The result at each of some values. A subclass then looks more closely between them."""

    def __init__(
        self, solved: Callable[[float], Solution], values: Array, whole: bool = False
    ) -> None:
        self.solved, self.values, self.whole = solved, values, whole
        self.results: dict[float, Result] = {}
        """In rising order. It is replaced and never changed, as another thread may be reading."""
        self.finished = False

    @property
    def solutions(self) -> dict[float, Solution]:
        """Those that are certified."""
        return {value: found for value, each in self.results.items() if (found := certified(each))}

    @property
    def progress(self) -> float:
        return 1.0 if self.finished else 0.8 * min(len(self.results) / len(self.values), 1)

    def run(self) -> Iterator[None]:
        """Do the work, pausing after each solution."""
        for value in self.values.tolist():
            self._add(value)
            yield
        yield from self._refine()
        self.finished = True

    def _add(self, value: float) -> None:
        results = self.results | {value: attempt(self.solved, value)}
        self.results = {each: results[each] for each in sorted(results)}

    def _middle(self, low: float, high: float) -> float:
        return (low + high) // 2 if self.whole else (low + high) / 2

    @abstractmethod
    def _refine(self) -> Iterator[None]: ...
