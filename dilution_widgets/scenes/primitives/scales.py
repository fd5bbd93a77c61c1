"""Scales: how a value becomes a place along an axis, and where the ticks go."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ...measures.numerics import Array
from ...measures.words.numbers import number

Ticks = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Scale:
    """An axis from `low` to `high`.

    An "asinh" scale is linear within `unit` of `origin`, and logarithmic further out.

    >>> Scale(1, 100, "log").share([10, 1000])
    array([0.5, 1.5])
    >>> [words for _, words in Scale(0, 0.093).ticked("dose").ticks]
    ['0', '0.02', '0.04', '0.06', '0.08']
    """

    low: float = 0.0
    high: float = 1.0
    kind: Literal["linear", "log", "asinh"] = "linear"
    unit: float = 1.0
    origin: float = 0.0
    label: str = ""
    ticks: Ticks = ()
    drawn: bool = False
    """Whether the axis itself is drawn."""

    def warp(self, values: ArrayLike) -> Array:
        values = np.asarray(values, dtype=float)
        if self.kind == "linear":
            return values
        if self.kind == "log":
            return np.log(np.maximum(values, 1e-320))
        with np.errstate(over="ignore"):
            return np.arcsinh((values - self.origin) / self.unit)

    def share(self, values: ArrayLike) -> Array:
        """How far along the axis each value is: 0 at `low`, and 1 at `high`."""
        low, high = self.warp([self.low, self.high])
        with np.errstate(over="ignore"):
            return (self.warp(values) - low) / (high - low)

    def value(self, shares: ArrayLike) -> Array:
        """The inverse of `share`."""
        low, high = self.warp([self.low, self.high])
        warped = low + (high - low) * np.asarray(shares, dtype=float)
        if self.kind == "asinh":
            return self.origin + self.unit * np.sinh(warped)
        return np.exp(warped) if self.kind == "log" else warped

    def clip(self, values: ArrayLike) -> Array:
        return np.clip(values, self.low, self.high)

    def holds(self, values: ArrayLike) -> np.ndarray:
        return self.clip(values) == values

    def between(self, low: float, high: float) -> Self:
        return replace(self, low=float(low), high=float(high))

    def padded(self, share: float) -> Self:
        """With a margin at each end."""
        return self.between(*self.value([-share, 1 + share]))

    @property
    def digits(self) -> int:
        """The significant digits that tell apart two values a thousandth of the axis apart."""
        size, span = max(abs(self.low), abs(self.high)), self.high - self.low
        if self.kind == "asinh":
            size, span = abs(self.origin), self.unit
        return min(3 + math.ceil(math.log10(max(size / span / 2, 1))), 15)

    def rounded(self, value: float | Array, steps: int = 500) -> float:
        """The roundest number within 1/steps of the axis: what a pointer there means."""
        value = float(value)
        near = self.value(self.share(value) + np.array([-1, 1]) / steps)
        step = 10.0 ** math.ceil(math.log10(near[1] - near[0]) + 1)
        for size in step * np.array([1, 0.5, 0.1, 0.05, 0.01]):
            if near[0] <= (tidy := float(f"{round(value / size) * size:.15g}")) <= near[1]:
                return tidy + 0.0
        return value

    def ticked(self, label: str = "", count: int = 6) -> Self:
        """Ready to draw, with a label and at most about `count` ticks at round values."""
        return self.marked(label, _ticks(self, count))

    def marked(self, label: str = "", ticks: Ticks = ()) -> Self:
        """Ready to draw, with these ticks."""
        return replace(self, label=label, ticks=ticks, drawn=True)

    def unlabelled(self) -> Self:
        """The same ticks without words, for a panel that shares its neighbour's axis."""
        return self.marked("", tuple((value, "") for value, _ in self.ticks))

    def _even_ticks(self, count: int) -> list[float]:
        rough = (self.high - self.low) / count
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= rough * 0.999)
        for size in (step, step / 2):
            steps = range(
                math.ceil(self.low / size - 1e-9), math.floor(self.high / size + 1e-9) + 1
            )
            if len(steps) > 1:
                break
        return [float(f"{size * each:.15g}") for each in steps]

    def _spread_ticks(self, count: int) -> list[float]:
        """Powers of ten, with digits between if there is room, or some skipped if there is not."""
        if np.ptp(self.warp([self.low, self.high])) < math.log(4):
            return self._even_ticks(count)
        reach = max(abs(self.low - self.origin), abs(self.high - self.origin))
        least = self.low if self.kind == "log" else self.unit
        powers = range(math.ceil(math.log10(reach)), math.floor(math.log10(least)) - 1, -1)
        patterns = [((1, 2, 5), 1), ((1, 3), 1), *(((1,), skip) for skip in range(1, 400))]
        for digits, skip in patterns:
            sizes = [float(f"{d}e{power}") for power in powers if power % skip == 0 for d in digits]
            if self.kind == "asinh":
                sizes = [size for size in sizes if size >= 2 * self.unit]
                sizes = [self.origin + size for size in (0, *sizes, *(-each for each in sizes))]
            values = sorted(value for value in sizes if self.low <= value <= self.high)
            if self.kind == "asinh":  # the ticks next to the origin may crowd it
                apart = np.abs(self.share(values) - self.share(self.origin)) > 0.8 / count
                values = [v for v, ok in zip(values, apart, strict=True) if ok or v == self.origin]
            if all(b - a > 0.75 / count for a, b in pairwise(self.share(values))):
                break
        return values if len(values) > 1 else self._even_ticks(2)


@lru_cache(maxsize=64)  # axes hold still through most of a film or a drag
def _ticks(scale: Scale, count: int) -> Ticks:
    values = scale._even_ticks(count) if scale.kind == "linear" else scale._spread_ticks(count)
    digits = min(scale.digits + 1, 15)
    return tuple((value, number(value, digits)) for value in values)


def holding(values: Array, margin: float) -> Scale:
    """A scale for the finite values. It does not magnify their rounding errors."""
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    spare = max(margin * (high - low), 0.02 * max(abs(low), abs(high))) or 1.0
    return Scale(float(low - spare), float(high + spare))


def settled(previous: Scale | None, wanted: Scale) -> Scale:
    """The previous scale if it still suits, so that axes hold still for as long as they can.

    It suits if it holds the wanted range, but for that range's margins, and is not thrice as long.
    """
    if previous is None or previous.kind != wanted.kind:
        return wanted
    low, high = previous.share(wanted.value([0.03, 0.95]))
    return previous if low >= 0 and high <= 1 and high - low > 1 / 3 else wanted
