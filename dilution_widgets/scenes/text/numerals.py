"""Numbers that a reader may add up: in full if they are short decimals, and otherwise rounded."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...measures.numerics import Array
from ...measures.words.numbers import number
from .labels import width_of

SIZE = 11.5
"""Of the figures in a table, in pixels."""
_SHORT, _ROUNDED = 7, 4
"""Significant digits: the most that a short decimal has, and those kept of any other number."""
_NOISE = 1e-9
"""A smaller share of a number, or of a typical one of its kind, is rounding error."""
_SUFFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))


def _to_digits(values: Array, digits: int) -> Array:
    """None is rounded away before the decimal point."""
    with np.errstate(all="ignore"):
        unit = 10.0 ** np.maximum(digits - 1 - np.floor(np.log10(np.abs(values))), 0)
        return np.where(np.isfinite(unit), np.round(values * unit) / unit, values) + 0.0


def tidied(values: Array) -> tuple[Array, bool]:
    """The values as they are to be written, and whether that is in full.

    >>> tidied(np.array([112.5, 0.1 + 0.2, 1e-16]))[0].tolist(), tidied(np.array([1 / 3]))
    ([112.5, 0.3, 0.0], (array([0.3333]), False))
    """
    known = np.isfinite(values)
    sizes = np.sort(np.abs(values[known]))
    sizes = sizes[sizes > 1e-13 * sizes.max(initial=0)]
    noise = _NOISE * sizes[len(sizes) // 2] if len(sizes) else 0.0  # one huge cost has no say
    values = np.where(np.abs(values) <= noise, 0.0, values)
    short = _to_digits(values, _SHORT)
    if np.allclose(short[known], values[known], _NOISE, noise):
        return short, True
    return _to_digits(values, _ROUNDED), False


def in_full(value: float) -> str:
    """
    >>> in_full(1450000), in_full(-112.5), in_full(2e-9), in_full(np.nan)
    ('1,450,000', '−112.5', '2·10⁻⁹', '')
    """
    if np.isnan(value):
        return ""
    if 1e4 <= abs(value) < 1e12:
        return f"{value:,.12g}".replace("-", "−")
    return number(value, 12)


def spoken(value: float, digits: int = 3) -> str:
    """One number in a sentence: in full if it is a short decimal, or has many digits anyway.

    >>> spoken(112.5), spoken(1 / 3), spoken(1875000.4), spoken(2e-6)
    ('112.5', '0.333', '1,875,000', '2·10⁻⁶')
    """
    if f"{value:.6g}" == f"{value:.11g}" and 1e-3 <= abs(value) < 1e12:
        return in_full(float(f"{value:.6g}"))
    return in_full(round(value)) if 1e4 <= abs(value) < 1e12 else number(value, digits)


def _briefly(value: float, digits: int) -> str:
    if np.isnan(value):
        return ""
    unit, suffix = next((each for each in _SUFFIXES if each[0] <= abs(value) < 1e15), (1, ""))
    return number(value / unit, digits) + suffix


def written(values: Array, width: float, bold: bool, must_add_up: bool = False) -> list[str] | None:
    """Each value in at most so many pixels, or None if that cannot be done.

    Short decimals that `must_add_up`, as costs and prices do, are never rounded to fit.

    >>> written(np.array([1450000, 3e5]), 45, bold=True)
    ['1.45M', '300k']
    >>> written(np.array([112.5]), 25, bold=False, must_add_up=True)
    """
    tidy, is_full = tidied(values)
    forms: list[Callable[[float], str]] = [in_full]
    if not (must_add_up and is_full):
        forms += [partial(_briefly, digits=digits) for digits in (3, 2)]
    for form in forms:
        figures = list(map(form, tidy.tolist()))
        if all(width_of(each, SIZE, bold) <= width for each in figures):
            return figures
    return None
