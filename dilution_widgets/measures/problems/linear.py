"""The linear part of a problem on a finite set, as a sparse linear programme in the masses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..functionals.guarded import Guarded
from ..numerics import Array
from ..numerics.linear import Optimum, Programme
from ..numerics.tolerances import LENIENT, ROUNDING
from ..theory.functional import Constraint
from ..theory.measure import Measure
from ..values import cached_property

SUMMED = 4 * ROUNDING
"""A marginal is known only to this share of the sum of those that it crosses, since they imply it.
So a histogram's tail of 10⁻²⁰ need not be met."""


@dataclass(frozen=True, eq=False)
class LinearPart:
    points: Array
    """The labels that can take mass: no integrand is infinitely bad there."""
    programme: Programme
    """It has a column for each point. Row 0 is the total mass, and the limits follow. A free mass
    and a nonlinear limit have the row 0 ≤ 0, and a nonlinear objective has no gains."""
    is_whole: bool
    """Whether the problem has no other part."""
    table: sparse.csc_array | None
    """The hᵢ at every label, if each limit is the integral of a finite function."""

    @classmethod
    def of(
        cls,
        x: Array,
        mass: float | None,
        f: Guarded,
        hs: tuple[Guarded, ...],
        limits: tuple[Constraint, ...],
    ) -> LinearPart:
        zero = Measure.unchecked(x[:0], x[:0])
        gains = f.gradient(x, zero) if f.curvature == 0 else np.zeros(len(x))
        is_whole, usable = f.curvature == 0 and gains.max() < np.inf, np.isfinite(gains)
        found = [(np.arange(len(x)), np.ones(len(x)), mass, True) if mass else _NO_ROW]
        for h, limit in zip(hs, limits, strict=True):
            if h.curvature != 0 or (row := h.gradient(x, zero)).min() == -np.inf:
                is_whole = False
                found.append(_NO_ROW)
                continue
            usable &= row < np.inf
            bound = limit.sign * limit.bound - h.value(zero)
            found.append((where := np.flatnonzero(row), row[where], bound, limit.is_equality))
        columns, entries, bounds, equal = zip(*found, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        rows = sparse.csr_array(
            (np.concatenate(entries), np.concatenate(columns), starts), (len(found), len(x))
        )
        stated = np.array(bounds, float), np.array(equal)
        programme = Programme(
            gains[usable],
            rows[:, usable],
            *stated,
            resolution=_resolution(rows, *stated),
            firm=np.arange(len(found)) == 0,
        )
        are_integrals = all(limit.is_linear for limit in limits) and np.isfinite(rows.data).all()
        is_plain = are_integrals and all(each is not _NO_ROW for each in found[1:])
        table = rows[1:].tocsc() if is_plain else None
        return cls(x[usable], programme, bool(is_whole and usable.any()), table)

    def rates(self, x: Array) -> Array:
        assert self.table is not None
        return self.table[:, x.astype(int)].toarray()

    def measure(self, masses: Array) -> Measure:
        return Measure.unchecked(self.points, masses)

    @cached_property
    def optimum(self) -> Optimum | None:
        return self.programme.optimum() if len(self.points) else None

    @cached_property
    def easing(self) -> Array:
        """How far each limit's bound is moved, if rounding has made the bounds contradict."""
        stated = self.programme.bounds
        if (self.is_whole or self.programme.equal.sum() > 1) and self.optimum:
            return (self.optimum.bounds - stated)[1:]
        return np.zeros(len(stated) - 1)

    @cached_property
    def closest(self) -> Optimum | None:
        return self.programme.closest()

    @cached_property
    def is_decided(self) -> bool:
        """Whether the whole problem has an optimum, or is shown to be infeasible or unbounded."""
        if not self.is_whole or self.optimum or not self.closest:
            return bool(self.is_whole and self.optimum)
        return self.is_infeasible or self.programme.ray() is not None

    @property
    def is_infeasible(self) -> bool:
        if self.optimum or not self.closest:
            return False
        programme, masses = self.programme, self.closest.masses
        slacks = programme.slacks(masses)
        sizes = np.maximum(np.abs(programme.bounds), programme.sizes @ masses)
        return bool((np.where(programme.equal, np.abs(slacks), -slacks) > LENIENT * sizes).any())


_NO_ROW = (np.zeros(0, int), np.zeros(0), 0.0, False)
"""The columns, the entries, the bound, and whether it is an equality."""


def _resolution(rows: sparse.csr_array, bounds: Array, equal: Array) -> Array:
    """See SUMMED. A marginal is an equality on the mass of a set, other than the total mass."""
    is_marginal = equal & ((rows != 0).sum(axis=1) == (rows == 1).sum(axis=1))
    is_marginal[0] = False
    sets, resolution = rows[is_marginal], np.zeros(len(bounds))
    resolution[is_marginal] = SUMMED * ((sets @ sets.T) != 0) @ np.abs(bounds[is_marginal])
    return resolution
