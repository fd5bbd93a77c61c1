"""Find where a function is level but for rounding, as the spread (x − a)₊ − (x − b)₊ is beyond b.

Its terms grow like x, and so does their rounding error, until near x = 10¹⁶·b no digit is left. A
search would take that error for features of the function, or for a gain from escaping mass.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import Array
from .features import FAINTEST

FAR_OUT, LAST_DECADES = 1e9, 3
"""Rounding is measured on the LAST_DECADES in which the function changes, if they end beyond
FAR_OUT. Terms that cancel lose their last digit out there unless their constants are below 10⁻⁷."""
ROUGH = 0.2
"""There it jumps by at least this share of its range between neighbours. A smooth power of x
changes by a twentieth."""
STEEPER = 1e11
"""The error is c·|x|, where c is a few ε times the terms' slope. To be taken for rounding, c must
be this many times less than the steepest slope of the function itself."""
LEEWAY = 1000
"""Changes up to LEEWAY·c·|x| are allowed for, as larger terms may have lost all their digits before
the decades that are measured."""
SHORTEST_RUN = 1e-5
"""A slope is taken over at least this share of |x|, so that a jump has a finite one."""
TINY_SHARE, FLICKERS = 1e-10, 8
"""Values below this share of the greatest are rounding, if they take few values and change
at least so often. A tail such as e⁻ˣ takes a new value at every point."""


def noise_about_zero(values: Array) -> float:
    """The rounding error of a function where it should be 0, as a butterfly of puts is on its left.

    >>> x = np.linspace(0, 3, 999)
    >>> butterfly = np.maximum(np.array([[1.1], [1.4], [1.7]]) - x, 0).T @ [1, -2, 1]
    >>> 0 < noise_about_zero(butterfly) < 1e-14, noise_about_zero(np.exp(-20 * x))
    (True, 0.0)
    """
    values = values[np.isfinite(values)]
    tiny = values[np.abs(values) <= TINY_SHARE * np.abs(values).max(initial=0)]
    changes = np.count_nonzero(np.diff(tiny))
    flickers = changes >= FLICKERS and len(np.unique(tiny)) <= max(changes / 4, 5)
    return 4 * float(np.abs(tiny).max()) if flickers else 0.0


def toward(level: float, values: Array, error: Array | float) -> Array:
    """Each value that is within the error of the level is set to it.

    One that is within twice as much is moved part of the way, so that no jump is made.
    """
    excess = np.abs(values - level) - error
    moved = level + 2 * np.sign(values - level) * np.maximum(excess, 0)
    return np.where(excess <= error, moved, values)


@dataclass(frozen=True)
class LevelTail:
    """A function that is constant to within its rounding, from somewhere between two points on."""

    onset: tuple[float, float]
    """The last point at which it differs from the constant, and the next."""
    steepest: tuple[float, float]
    """Two points between which it is steepest. Its rise there scales the allowance, since a
    gradient function changes with the measure."""
    allowance: float
    """The rounding error, as a share of |x| times that rise."""

    def levelled(self, function: Callable[[Array], Array], x: Array, values: Array) -> Array:
        """The values at x, with each that is within rounding of the constant set to it."""
        last, start = self.onset
        if not (beyond := (x - last) * np.sign(start - last) > 0).any():
            return values
        level, before, after = function(np.array([start, *self.steepest]))
        with np.errstate(all="ignore"):
            rate = self.allowance * abs(after - before)
            level = 0.0 if abs(level) <= rate * abs(start) else level
            return np.where(beyond, toward(level, values, rate * np.abs(x)), values)


def rounding_slope(x: Array, values: Array) -> float:
    """c, if the values end in what could be rounding of size c·|x|. Otherwise 0.

    The x run outward, in geometric steps. Rounding is rough, and has few digits, so that some
    neighbours are equal.
    """
    reach = np.sign(x[-1] - x[0]) * x[1:]
    steps, values = np.abs(np.diff(values)), values[1:]
    largest = np.maximum.accumulate(np.where(reach > FAR_OUT, np.abs(values), 0))
    last = reach[steps > FAINTEST * largest].max(initial=0)
    if last <= FAR_OUT:
        return 0.0
    zone = (last / 10**LAST_DECADES <= reach) & (reach <= last)
    repeats = steps[zone].min() <= FAINTEST * steps[zone].max()
    is_rough = steps[zone].max() >= ROUGH * np.ptp(values[zone])
    return float(np.max(steps[zone] / reach[zone])) if repeats and is_rough else 0.0


def level_tail(x: Array, values: Array, rounding: float) -> LevelTail | None:
    """The tail on which the values differ by no more than the `rounding_slope` allows, if any.

    >>> x = np.geomspace(1, 1e20, 1001)
    >>> covered_call = x - np.maximum(x - 42.3, 0)
    >>> np.round(level_tail(x, covered_call, rounding_slope(x, covered_call)).onset)
    array([42., 44.])
    """
    error = LEEWAY * rounding * np.abs(x)
    least = np.maximum.accumulate((values - error)[::-1])[::-1]
    most = np.minimum.accumulate((values + error)[::-1])[::-1]
    first = int(np.argmax((least <= values) & (values <= most)))
    widths = np.maximum(np.abs(np.diff(x)), SHORTEST_RUN * np.abs(x[1:]))
    slopes = (np.abs(np.diff(values)) / widths)[:first]
    if slopes.max(initial=0) < STEEPER * rounding:
        return None
    k = int(slopes.argmax())
    allowance = LEEWAY * rounding / abs(values[k + 1] - values[k])
    return LevelTail((x[first - 1], x[first]), (x[k], x[k + 1]), allowance)
