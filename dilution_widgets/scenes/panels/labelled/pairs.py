"""Labels that are pairs, as the cells of a table, and the limits that are its marginals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ....measures.verdicts.certificate import Certificate, shown_multipliers
from ...text.labels import told_apart

_MOST_LEVELS = 101
"""On a phone, a cell is then two pixels wide."""
_SPARSEST = 0.2
"""If the labels fill less of their table than this, they are not drawn as one."""


@dataclass(frozen=True, eq=False)
class Side:
    """The first parts of the pairs, or the second parts."""

    name: str
    levels: tuple
    """The different values: sorted if they are numbers, and otherwise as they first come."""
    places: np.ndarray
    """For each label, the index of its level."""
    limits: dict[int, int]
    """For each level whose total mass is limited, the index of that limit."""

    @property
    def is_numeric(self) -> bool:
        return _are_numbers(self.levels)

    @cached_property
    def is_even(self) -> bool:
        """Whether the levels are evenly spaced numbers, so that a few names imply the others."""
        return self.is_numeric and bool(
            np.allclose(np.diff(self.levels), np.diff(self.levels)[0], 1e-3, 0)
        )

    @cached_property
    def names(self) -> list[str]:
        return told_apart(self.levels)

    def totals(self, masses: Array) -> Array:
        """The marginal of a measure that has these masses."""
        return np.bincount(self.places, masses, len(self.levels))

    def is_fixed(self, problem: Problem) -> bool:
        """Whether equalities fix the whole marginal. Their indicators then add up to 1."""
        fixed = problem.equalities[list(self.limits.values())]
        return len(fixed) == len(self.levels) and bool(fixed.all())


@dataclass(frozen=True, eq=False)
class Pairs:
    """Two numbers are x and y. Any other pair, or one with marginals, is a row and a column."""

    first: Side
    second: Side

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        """None if the labels are not pairs, or make too large or too sparse a table."""
        labels = problem.domain.labels
        if len(labels) > _MOST_LEVELS**2:
            return None
        if not all(isinstance(each, tuple) and len(each) == 2 for each in labels):
            return None
        parts = list(zip(*labels, strict=True))
        counts = [len(set(part)) for part in parts]
        is_sparse = len(labels) < _SPARSEST * np.prod(counts)
        if min(counts) < 2 or max(counts) > _MOST_LEVELS or is_sparse:
            return None
        columns = problem.domain.columns or (None, None)
        names = [each if isinstance(each, str) else "" for each in columns]
        supports = _indicated(problem)
        return cls(*(_side(name, part, supports) for name, part in zip(names, parts, strict=True)))

    @cached_property
    def is_table(self) -> bool:
        return bool(self.marginals) or not (self.first.is_numeric and self.second.is_numeric)

    @property
    def down(self) -> Side:
        return self.first if self.is_table else self.second

    @property
    def across(self) -> Side:
        return self.second if self.is_table else self.first

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.down.levels), len(self.across.levels)

    def row_y(self, levels: np.ndarray) -> np.ndarray:
        """A table's first row is at the top."""
        return self.shape[0] - 1 - levels if self.is_table else levels

    @property
    def marginals(self) -> set[int]:
        """The indices of the limits on a row or a column."""
        return {*self.first.limits.values(), *self.second.limits.values()}

    def shares_out_the_mass(self, problem: Problem) -> bool:
        """Whether `prices` has moved u₁ into those of one side."""
        return self.first.is_fixed(problem) or self.second.is_fixed(problem)

    def prices(self, certificate: Certificate, from_zero: bool) -> tuple[Array, Array]:
        """The price of each row and of each column, or NaN where there is no limit.

        u₁ is added to those of a side that is fixed, which leaves the line as it is. So does adding
        a constant to one side and taking it from the other: `from_zero` makes the first price 0.
        """
        of_mass, *of_limits = shown_multipliers(certificate)
        sides = self.first, self.second
        prices = [np.full(len(side.levels), np.nan) for side in sides]
        for side, each in zip(sides, prices, strict=True):
            each[list(side.limits)] = np.take(of_limits, list(side.limits.values()))
        fixed = [side.is_fixed(certificate.problem) for side in sides]
        if any(fixed):
            prices[fixed.index(True)] += of_mass
        shift = prices[0][0] if from_zero and all(fixed) else 0.0
        return prices[0] - shift, prices[1] + shift


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(isinstance(each, Real) and not isinstance(each, bool) for each in values)


def _indicated(problem: Problem) -> dict[int, np.ndarray]:
    """For each limit on the mass of a set of labels, whether each label is in that set."""
    x, found = problem.X.scan, {}
    for index, limit in enumerate(problem.limits):
        if limit.is_linear:
            h = limit.functional.gradient(x, Measure([0], [1]))
            if np.isin(h, (0, 1)).all() and h.any():
                found[index] = h == 1
    return found


def _side(name: str, parts: Sequence[Any], supports: dict[int, np.ndarray]) -> Side:
    """A limit that this side claims is taken out of `supports`."""
    levels = tuple(dict.fromkeys(parts))
    levels = tuple(sorted(levels)) if _are_numbers(levels) else levels
    index_of = {level: index for index, level in enumerate(levels)}
    places, limits = np.array([index_of[each] for each in parts]), dict[int, int]()
    for index, support in list(supports.items()):
        level = int(places[support.argmax()])
        if level not in limits and np.array_equal(support, places == level):
            limits[level] = index
            del supports[index]
    return Side(name, levels, places, limits)
