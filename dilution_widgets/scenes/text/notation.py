"""How the axis of g is written: in short ticks, and in the same way all through a film."""

import math
from collections.abc import Iterator, Sequence

from ...measures.words.numbers import number, power_of_ten, scientific
from ..primitives.scales import Scale

_TICK_ROOM = 7
"""The characters that fit between the axis and its label."""
_TICKS = 4


def gradient_axes(scales: Sequence[Scale]) -> list[Scale]:
    """The scales with ticks, under one label.

    Where plain ticks would be too long, or only some would need a power of ten, the label takes
    that power, and if need be a round base as well. Where g shrinks by many powers of ten in the
    course of the film, each tick has its own.

    >>> [axis.label for axis in gradient_axes([Scale(0, 6e-5), Scale(5e-5, 5.2e-5)])]
    ['gradient g / 10⁻⁵', 'gradient g / 10⁻⁵']
    """
    distinct = list(dict.fromkeys(scales))
    for base, power in _notations(distinct[-1]):
        axes = {scale: _written(scale, base, power) for scale in distinct}
        linear = [axis for axis in axes.values() if axis.kind == "linear"]
        ticks = [words for axis in linear for _, words in axis.ticks if words != "0"]
        is_uniform = len({_has_power(words) for words in ticks}) <= 1
        if is_uniform and all(len(words) <= _TICK_ROOM for words in ticks):
            break
    if not is_uniform:
        axes = {scale: _with_powers(_written(scale, 0.0, 0)) for scale in distinct}
    return [axes[scale] for scale in scales]


def _with_powers(axis: Scale) -> Scale:
    """Each tick as m·10ⁿ. One that is then too long is left out, if two others remain."""
    ticks = [(value, scientific(value) if value else "0") for value, _ in axis.ticks]
    short = [tick for tick in ticks if len(tick[1]) <= _TICK_ROOM]
    return axis.marked(axis.label, tuple(short if len(short) > 1 else ticks))


def _has_power(words: str) -> bool:
    return words[-1] in "⁰¹²³⁴⁵⁶⁷⁸⁹"


def _notations(scale: Scale) -> Iterator[tuple[float, int]]:
    """The base and the power of ten to try, simplest first. The last has to do."""
    yield 0.0, 0
    is_level = scale.kind == "linear" and scale.digits >= 6
    base = scale.rounded(scale.value(0.5), steps=1) if is_level else 0.0
    if base:
        yield base, 0
    yield base, math.floor(math.log10(max(base - scale.low, scale.high - base)))


def _written(scale: Scale, base: float, power: int) -> Scale:
    """The scale with ticks at round values of (g − base) / 10^power."""
    label = f"g {'−' if base > 0 else '+'} {number(abs(base), 15)}" if base else "g"
    if power:
        label = f"{f'({label})' if base else label} / {power_of_ten(power)}"
    unit = 10.0**power
    low, high = (scale.low - base) / unit, (scale.high - base) / unit
    shifted = Scale(low, high, scale.kind, scale.unit / unit, (scale.origin - base) / unit)
    ticks = tuple((base + unit * value, words) for value, words in shifted.ticked("", _TICKS).ticks)
    return scale.marked(label if len(label) > 16 else f"gradient {label}", ticks)
