"""The optimal value and a price, as functions of one bound or of any parameter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..dilution.problem import DilutionProblem
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.feasibility import InfeasibleError
from ..measures.problems.problem import Problem
from ..measures.solver.solution import Solution
from ..measures.verdicts.certificate import shown_multipliers
from .sweep import Result, Sweep, certified

_VISIBLE = 0.02
"""A change of this share of a curve's height is looked into, since it may be a jump."""
_CONCENTRATED = 0.75
"""If one half of an interval holds this share of its change, that half is halved in turn."""
_HALVINGS = 7
"""They place a jump to a 3,000th of the range, which is less than a pixel."""
_MOST_RESULTS = 160
_FLAT = 1e-3
"""A curve that varies by less than this share of its size is level, but for the solver's error."""


@dataclass(frozen=True)
class Family:
    """Problems that depend on one number."""

    make: Callable[[float], Any]
    price: int | None = None
    """If the number is a bound, the index of its multiplier."""
    stated: float | None = None
    """The bound of the problem as it was given."""
    is_whole: bool = False

    def __call__(self, value: float) -> Problem:
        try:
            problem = self.make(value)
        except ValueError:
            raise
        except Exception as error:  # a user's function may fail at some values only
            raise ValueError(f"The family raised {type(error).__name__}: {error}") from error
        if not isinstance(problem, Problem):
            raise ValueError(f"The family must return a problem, not a {type(problem).__name__}.")
        return problem


def bound_family(problem: Any, name: str) -> Family:
    """The problem with any bound for the constraint of that name, or with any "mass"."""
    names = [limit.name for limit in problem.limits]
    if names.count(name) > 1:
        raise ValueError(f"{names.count(name)} constraints are named {name!r}. Rename one.")
    if name == "mass" and name not in names and problem.is_free:
        raise ValueError("The mass is free. To sweep it, give the problem a mass.")
    if checks.choice("parameter", name, [*names, *([] if problem.is_free else ["mass"])]) in names:
        index = names.index(name)
        stated, among_users = problem.limits[index], index - len(names) + len(problem.constraints)
        argument = problem.argument(stated)

        def with_bound(bound: float) -> Problem:
            if among_users < 0:  # one of an assay's own limits
                return replace(problem, **{argument: bound})
            constraints = list(problem.constraints)
            constraints[among_users] = replace(constraints[among_users], bound=bound)
            return replace(problem, constraints=constraints)

        return Family(with_bound, index + 1, stated.bound)

    def with_mass(mass: float) -> Problem:
        return replace(problem, **{problem.argument(None): mass})

    return Family(with_mass, 0, problem.mass, is_whole=isinstance(problem, DilutionProblem))


def status(result: Result) -> str:
    """Why there is nothing to draw, in a word or two. It is empty for a certified optimum."""
    if isinstance(result, Solution):
        return "" if result.converged else "none certified"
    return "infeasible" if isinstance(result, InfeasibleError) else "refused"


class Gap(NamedTuple):
    """Neighbouring values that have no certified optimum, for the same kind of reason."""

    first: float
    last: float
    status: str


class ValueSweep(Sweep):
    """It bisects towards each end of a gap, and each jump of the value or the price."""

    def __init__(self, solved: Callable[[float], Solution], values: Array, family: Family) -> None:
        super().__init__(solved, values, family.is_whole)
        self.price = family.price
        self.jumps: list[tuple[float, float, np.ndarray]] = []
        """The values just before and after each, and whether the value and the price jump."""

    def heights(self, result: Result) -> Array:
        """The optimal value and the price. Where there is none, it is NaN."""
        if (solution := certified(result)) is None:
            return np.full(2, np.nan)
        price = (
            np.nan if self.price is None else shown_multipliers(solution.certificate)[self.price]
        )
        return np.array([solution.value, price])

    def usual_heights(self) -> Array:
        """Two rows, for the first values only. Towards a gap the curves may run off to infinity."""
        results = self.results
        found = [self.heights(results[each]) for each in self.values.tolist() if each in results]
        return np.reshape(found, (-1, 2)).T

    def gaps(self) -> list[Gap]:
        gaps = []
        for words, group in groupby(self.results.items(), lambda item: status(item[1])):
            values = [value for value, _ in group]
            if words:
                gaps.append(Gap(values[0], values[-1], words))
        return gaps

    def _refine(self) -> Iterator[None]:
        usual = np.ma.masked_invalid(self.usual_heights())
        sizes = np.maximum(usual.ptp(axis=1), _FLAT * abs(usual).max(axis=1)).filled(0)
        # A price that is 0 but for rounding is judged against the slope of the whole curve.
        sizes[1] = max(sizes[1], _FLAT * sizes[0] / (np.ptp(self.values) or 1))
        self._sizes = np.where(sizes > 0, sizes, np.inf)
        intervals = sorted(pairwise(self.results), key=lambda ends: -self._change(*ends).max())
        for low, high in intervals:
            yield from self._bisect(low, high, _HALVINGS, self._change(low, high) > _VISIBLE)

    def _change(self, low: float, high: float) -> Array:
        """Of the value and of the price, as shares of their ranges. At a gap's end it is ∞."""
        before, after = self.results[low], self.results[high]
        if status(before) != status(after):
            return np.full(2, np.inf)
        return np.nan_to_num(np.abs(self.heights(after) - self.heights(before)) / self._sizes)

    def _bisect(self, low: float, high: float, left: int, jumps: np.ndarray) -> Iterator[None]:
        """`jumps` says which of the two curves may jump here, and `left` how often to halve."""
        whole, middle = self._change(low, high), self._middle(low, high)
        if not jumps.any() or len(self.results) >= _MOST_RESULTS or middle in (low, high):
            return
        if not left:
            if np.isfinite(whole).all():
                self.jumps = sorted([*self.jumps, (low, high, jumps)], key=lambda each: each[0])
            return
        self._add(middle)
        yield
        for half in (low, middle), (middle, high):
            change = self._change(*half)
            is_concentrated = jumps & (change >= _CONCENTRATED * whole) & (change > _VISIBLE)
            yield from self._bisect(*half, left - 1, is_concentrated | np.isinf(change))
