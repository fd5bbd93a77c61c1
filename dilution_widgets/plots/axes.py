"""Paint one panel on a user's Axes, as ordinary artists in the Axes' own units and style."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, FixedLocator, FuncFormatter, NullLocator
from matplotlib.transforms import blended_transform_factory

from ..measures.inputs import checks
from ..measures.words.numbers import number
from ..scenes.primitives.marks import COLOURS
from ..scenes.primitives.scales import Scale
from ..scenes.primitives.scene import Panel
from ..scenes.primitives.tween import on_curves

_POINTS = 0.8
"""Points for each pixel of a scene."""
_LOOK_ALIKES = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉ᵢ⁻", "01234567890123456789i-") | str.maketrans(
    {"·": r"\cdot ", "−": "-", "λ": r"\lambda ", "Σ": r"\Sigma ", "∞": r"\infty "}
)


def as_axes(ax: Any) -> Axes:
    return checks.instance("ax", ax, Axes, "a matplotlib Axes")


def ticks_for(ax: Axes) -> int:
    """How many ticks fit along the bottom of the Axes."""
    return max(round(ax.bbox.width / ax.figure.dpi * 1.2), 4)


def typeset(words: str) -> str:
    r"""Words for any font, and for TeX: symbols that a text font may lack become mathematics.

    >>> print(typeset("5·10⁻⁵"), typeset("line u₁ + u₂x"), typeset("costs $5"))
    5$\cdot $10$^{-5}$ line u$_{1}$ + u$_{2}$x costs \$5
    """

    def mathematics(found: Any) -> str:
        plain = found[0].translate(_LOOK_ALIKES)
        return f"$^{{{plain}}}$" if found[1] else f"$_{{{plain}}}$" if found[2] else f"${plain}$"

    pattern = "([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+)|([₀-₉ᵢ]+)|[·−λΣ∞]"
    return re.sub(pattern, mathematics, words.replace("$", r"\$")).replace("$$", "")


def colours_of(ax: Axes) -> dict[str, Any]:
    """Each role's colour. Paper and ink are the Axes' own, and the rest suit its paper."""
    backgrounds = (ax.get_facecolor(), ax.figure.get_facecolor(), "white")
    paper = next(rgba for rgba in map(to_rgba, backgrounds) if rgba[3] > 0)
    ink = to_rgba(ax.xaxis.label.get_color())
    dark = sum(paper[:3]) < 1.5
    colours: dict[str, Any] = {role: pair[dark] for role, pair in COLOURS.items()}
    return colours | {"paper": paper} | ({"ink": ink} if (sum(ink[:3]) > 1.5) == dark else {})


def paint_panel(
    ax: Axes, panel: Panel, legend: Mapping[str, str] | None = None, axes: str = "xy"
) -> None:
    """Draw the panel's marks, and set the scales named in `axes`.

    `legend` gives the words for each key that belongs in a legend.
    """
    colours, marks = colours_of(ax), {mark.key: mark for mark in panel.marks}
    for name in axes:
        _set_scale(ax, name, getattr(panel, name))
    artists = {key: _paint(ax, on_curves(mark, marks), colours) for key, mark in marks.items()}
    if legend:
        handles, labels = [artists[key] for key in legend], list(map(typeset, legend.values()))
        ax.legend(handles, labels, frameon=False, labelcolor=colours["ink"])


def _set_scale(ax: Axes, name: str, scale: Scale) -> None:
    axis = getattr(ax, f"{name}axis")
    set_limits, set_scale = getattr(ax, f"set_{name}lim"), getattr(ax, f"set_{name}scale")
    set_limits(1, 2)  # valid on every scale
    if scale.kind == "asinh":
        inverse = lambda t: scale.origin + scale.unit * np.sinh(t)  # noqa: E731
        set_scale("function", functions=(scale.warp, inverse))
    elif axis.get_scale() != scale.kind:
        set_scale(scale.kind)
    set_limits(scale.low, scale.high)
    words = dict(scale.ticks)
    # On a linear axis the ticks follow any limits that the user sets afterwards.
    follows = scale.kind == "linear" and all(
        w == number(v, scale.digits + 1) for v, w in words.items()
    )
    if words and follows:
        axis.set_major_locator(AutoLocator())
        axis.get_major_locator().set_params(nbins=max(len(words) + 1, 5), steps=[1, 2, 5, 10])
    else:
        axis.set_major_locator(FixedLocator(list(words)))
    axis.set_minor_locator(NullLocator())
    noise = 1e-9 * (scale.high - scale.low) if follows else 0

    def label(value: float, _: object) -> str:
        tidy = value if abs(value) > noise else 0.0
        return typeset(words.get(value) or number(tidy, scale.digits + 5))

    axis.set_major_formatter(FuncFormatter(label))
    axis.set_label_text(typeset(scale.label))


def _paint(ax: Axes, mark: Any, colours: dict[str, Any]) -> Artist:
    frames = (ax.transAxes if name in mark.across else ax.transData for name in "xy")
    look: dict[str, Any] = {"color": colours[mark.role], "alpha": mark.opacity}
    if mark.across:
        look["transform"] = blended_transform_factory(*frames)
    x, y, size = mark.x, mark.y, _POINTS * mark.size
    if mark.kind == "band":
        return ax.fill_between(x, y, mark.y2, linewidth=0, **look)
    if mark.kind == "dot":
        edges = {"edgecolors": colours["paper"], "linewidths": 0.7 if mark.opacity == 1 else 0}
        return ax.scatter(x, y, (2 * size) ** 2, zorder=4, **edges, **look)
    if mark.kind == "text":
        align = {"start": "left", "middle": "center", "end": "right"}[mark.anchor]
        look |= {"ha": align, "va": "center", "size": size[0]}
        places = zip(x, y, map(typeset, mark.words), strict=True)
        return next(iter([ax.text(*place, **look) for place in places]), Text())
    if mark.kind != "curve":
        gaps = np.full(len(x), np.nan)
        x, y = np.c_[x, mark.x2, gaps].ravel(), np.c_[y, mark.y2, gaps].ravel()
    dashes = (0, tuple(each / mark.size[0] for each in mark.dash)) if mark.dash else "-"
    look |= {"linewidth": size[0], "linestyle": dashes, "marker": "", "solid_capstyle": "butt"}
    return ax.plot(x, y, **look)[0]
