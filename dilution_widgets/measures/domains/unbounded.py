"""A half-line, or the whole line, as a domain.

Its core is the bounded interval on which the problem's functions show their features. Beyond that
the scan goes on in geometric steps, as far as a horizon that stands for infinity.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..numerics import Array
from ..values import cached_property
from .interval import Interval

REACHES = (0, 1 / 6, 1 / 3, 2 / 3)
"""The parts X₁ ⊂ X₂ ⊂ … reach r·(R/r)^p from the middle of the core, for each of these powers p.
Here r is half the core's width, and R is the distance to the horizon. With R/r = 10⁹ they are 1,
30, 10³ and 10⁶ times as long as the core."""
TAIL_SCAN, TAIL_GRID = 600, 12
"""Points beyond the core, on each side: of the scan, and of a grid."""
DEPTHS = (1e-4, 1e-8, 1e-12)
"""Let a, b and c be the last points at which the height is still below its maximum by these shares
of its range. For an asymptote such as −e⁻ˣ, c − b is as large as b − a, or larger. For a curve that
reaches its maximum, such as −(x − 5)², it is a hundred times smaller."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Unbounded(Interval):
    """`low` and `high` are its horizons. `ends` are the real ones, which may be infinite."""

    ends: tuple[float, float]
    core: Interval
    """The bounded part on which the problem's functions show their features."""

    def nearest(self, x: Array) -> Array:
        return x.clip(*self.ends)

    def __str__(self) -> str:
        low, high = self.ends
        first = f"[{low:g}" if np.isfinite(low) else "(−∞"
        return f"{first}, {high:g}]" if np.isfinite(high) else f"{first}, ∞)"

    @property
    def _is_open(self) -> Array:
        """For each side, whether the domain goes on beyond the horizon."""
        return np.not_equal(self.ends, (self.low, self.high))

    @cached_property
    def _origin(self) -> float:
        return self.core._origin

    @cached_property
    def _unit(self) -> float:
        return self.core._unit

    def _tails(self, count: int) -> Array:
        inner, outer = self.position([self.core.low, self.core.high]), self._ends
        return self.point(np.linspace(inner, outer, count).ravel())

    def _regular_scan(self) -> Array:
        return np.append(self.core._regular_scan(), self._tails(TAIL_SCAN))

    def scaled_to(self, function: Callable[[Array], Array]) -> Self:
        return self

    def ever_finer(self, most: int = 1) -> Iterator[Array]:
        return (np.union1d(each, self.scan) for each in self.core.ever_finer(most))

    def with_jumps(self, functions: Callable[[Array], Array], known: Array) -> Self:
        """Each part is searched on its own: beside a function's size far out, any jump is small."""
        parts: tuple[Interval, ...] = (self.core, *self.exhaustion[1::2])
        found = [Interval.with_jumps(p, functions, known[p.contains(known)]) for p in parts]
        jumps = np.unique(np.concatenate([each.jumps for each in found]), axis=0)
        hides = any(each.may_hide_steps for each in found if len(each.jumps))
        core = found[0]
        return replace(self, core=core, jumps=jumps, may_hide_steps=hides or core.may_hide_steps)

    def grid(self, g: Callable[[Array], Array]) -> Array:
        near = self.exhaustion[:2][-1]
        parts = self.core.grid(g), self.landmarks, near._tails(TAIL_GRID)
        return np.unique(np.concatenate(parts))

    def supports(self, grid: Array) -> Iterator[Array]:
        if (inside := self.core.contains(grid)).any():
            yield from self.core.supports(grid[inside])
        yield grid

    @cached_property
    def exhaustion(self) -> list[Self]:
        return [self._part(power) for power in REACHES] if self._is_open.any() else [self]

    def _part(self, power: float) -> Self:
        core, outer = np.array([self.core.low, self.core.high]), np.array([self.low, self.high])
        middle = core.mean()
        reach = middle + (core - middle) * ((outer - middle) / (core - middle)) ** power
        low, high = np.where(self._is_open, reach if power else core, self.ends).tolist()
        inside = (low <= self.jumps[:, 0]) & (self.jumps[:, 1] <= high)
        return replace(self, low=low, high=high, ends=(low, high), jumps=self.jumps[inside])

    def levels_off(self, x: Array, height: Array, error: Array, atoms: Array) -> bool:
        unit = np.ptp(height[self.core.contains(x) & np.isfinite(height)])
        sure_depth = (height - error).max() - (height + error)
        for side in np.array([-1, 1])[self._is_open]:
            outward, depth = side * x[::side], sure_depth[::side]
            # The last point at which the height is still each of the DEPTHS below its top.
            last = [np.flatnonzero(depth > share * unit).max(initial=-1) for share in DEPTHS]
            if (np.diff([*last, len(x)]) > 1).all() and max(side * atoms) > outward[last[0]]:
                early, late = outward[last[1:]] - outward[np.add(last[:2], 1)]
                if late > early / 4:
                    return True
        return False
