"""Colours, number formats and axis ticks. Nothing here uses mathtext, which is not thread-safe."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from ..measures.checks import Array

# Okabe and Ito's colours, which stay apart without colour vision.
INK, GREY, PALE = "#000000", "#666666", "#cccccc"
BLUE, RED, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
FONT = 10.5
DASHES = (0, (4, 1.5))
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def number(value: float, digits: int = 3) -> str:
    """A number as a person would write it.

    >>> number(0.0188749), number(-5.02e-5), number(1e6), number(1234.5), number(math.inf)
    ('0.0189', '−5.02·10⁻⁵', '10⁶', '1230', '∞')
    """
    if math.isnan(value):
        return "–"
    sign, size = "−" if value < 0 else "", float(f"{abs(value):.{digits}g}")
    if size == math.inf:
        return f"{sign}∞"
    if size == 0 or 1e-3 <= size < 1e5:
        return sign + f"{size:.12g}"
    mantissa, exponent = f"{size:.{digits}e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):.12g}·"
    return f"{sign}{factor}10{str(int(exponent)).translate(_RAISED)}"


def percentage(share: float) -> str:
    """
    >>> percentage(0.0412), percentage(1.253), percentage(2e-6)
    ('4.1%', '125%', '0.0002%')
    """
    if 1e-7 <= share < 1e-5:
        return f"{100 * share:.5f}".rstrip("0") + "%"
    return "∞" if share == math.inf else number(100 * share, 2 if share < 0.995 else 3) + "%"


def multiplier(index: int) -> str:
    """u₁ for the total mass, and so on."""
    return "u" + str(index + 1).translate(_LOWERED)


def tidy(ax: Axes) -> None:
    ax.set_facecolor("none")
    ax.grid(False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=FONT, color=GREY, labelcolor=INK, length=3, pad=2)


def _plain(size: float) -> dict[str, Any]:
    return {"size": size, "color": INK, "parse_math": False, "usetex": False}


def label(axis: Axis, words: str) -> None:
    axis.set_label_text(words, **_plain(FONT))


def text(ax: Axes, x: float, y: float, words: str = "", size: float = FONT, **options: Any) -> Text:
    """Text at (x, y) in the Axes' own coordinates, unless a transform is given."""
    return ax.text(x, y, words, None, **({"transform": ax.transAxes} | _plain(size) | options))


def line(ax: Axes, colour: str, width: float = 2.0, **options: Any) -> Line2D:
    """An empty line, to be filled by `set_data`. It never moves the limits."""
    artist = Line2D([], [], color=colour, linewidth=width, solid_capstyle="butt", **options)
    ax.add_line(artist)
    return artist


def uprights(x: ArrayLike, bottom: ArrayLike, top: ArrayLike) -> tuple[Array, Array]:
    """Vertical strokes as the data of one line, which draws far faster than a bar chart."""
    at, low, high = np.broadcast_arrays(x, bottom, top)
    return np.repeat(at, 3), np.column_stack([low, high, np.full(len(at), np.nan)]).ravel()


def scale(axis: Axis, low: float, high: float, log: bool = False, count: int = 6) -> None:
    """Fix an axis's scale, limits and ticks."""
    ax, kind = axis.axes, "log" if log else "linear"
    horizontal = axis is ax.xaxis
    if axis.get_scale() != kind:
        (ax.set_xlim if horizontal else ax.set_ylim)(1, 2)  # valid on either scale
        (ax.set_xscale if horizontal else ax.set_yscale)(kind)
    (ax.set_xlim if horizontal else ax.set_ylim)(low, high)
    locator: Locator = MaxNLocator(count, steps=[1, 2, 5, 10])
    if log and high > 4 * low:
        powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        decades = math.log10(high / low)
        steps = [1, 2, 5] if 3 * decades <= count else [1, 3] if 2 * decades <= count else [1]
        ticks = np.outer(10.0 ** powers[:: math.ceil(decades / (count + 1))], steps).ravel()
        locator = FixedLocator(ticks[(ticks >= low) & (ticks <= high)].tolist())
    axis.set_major_locator(locator)
    axis.set_minor_locator(NullLocator())
    zero = 0 if log else 1e-9 * (high - low)
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value * (abs(value) > zero), 8)))
