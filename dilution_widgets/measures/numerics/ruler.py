"""A coordinate on the domain in which a step of 1 is a long way, wherever it is taken."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..checks import Array

AT_END = 1e-14
"""A position this near to an end, relative to the ends' size, misses it only by rounding."""
KNEE = 30
"""The arsinh turns from even to logarithmic at one part in this many of the domain."""


@dataclass(frozen=True)
class Ruler:
    """t = log x; or else t = arsinh x, suitably scaled, which is finest near x = 0."""

    low: float
    high: float
    logarithmic: bool
    scale: float = np.inf
    """The length on which the problem is known to change near 0, if that is very short."""

    @cached_property
    def ends(self) -> Array:
        return self.position([self.low, self.high])

    def position(self, x: ArrayLike) -> Array:
        if self.logarithmic:
            return np.log(np.maximum(x, self.low))
        return np.arcsinh((np.asarray(x) - self._origin) / self._unit)

    def point(self, t: Array) -> Array:
        """The inverse of `position`. It lands exactly on the ends, and never past them."""
        first, last = self.ends
        x = np.exp(t) if self.logarithmic else self._origin + self._unit * np.sinh(t)
        x, hair = np.minimum(np.maximum(x, self.low), self.high), AT_END * (abs(first) + abs(last))
        return np.where(t <= first + hair, self.low, np.where(t >= last - hair, self.high, x))

    def spaced(self, count: int) -> Array:
        return self.point(np.linspace(self.ends[0], self.ends[1], count))

    @property
    def _origin(self) -> float:
        return min(max(0.0, self.low), self.high)

    @property
    def _unit(self) -> float:
        return min((self.high - self.low) / KNEE, self.scale)
