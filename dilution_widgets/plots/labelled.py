"""The optimality condition on a finite set, on a user's Axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba

from ..measures.words.numbers import number
from ..scenes.panels.labelled.edges import Edge, edges_of
from ..scenes.panels.labelled.figure import Heights, LabelFigure
from ..scenes.panels.labelled.lists import LongList, ShortList
from ..scenes.panels.labelled.names import spread
from ..scenes.panels.labelled.pairs import Side
from ..scenes.panels.labelled.shading import OPACITIES, STARTS, STEPS, is_off_scale
from ..scenes.panels.labelled.table import Map
from ..scenes.text.labels import abbreviated
from ..scenes.text.numerals import in_full, tidied
from ..scenes.text.wording import line_formula
from .axes import colours_of, paint_panel, typeset

_LETTERS = 10
"""So many fit in an inch of ticks."""
_LONGEST = 160
"""The pixels that a name may take."""
_LARGEST = 18
"""The width of the heaviest atom's disc, in points, unless its cell is too small for that."""


def draw_on_labels(ax: Axes, figure: LabelFigure, heights: Heights) -> None:
    certificate = heights.certificate
    if isinstance(figure, Map):
        _draw_map(ax, figure, heights)
    elif isinstance(figure, ShortList):
        ticks = tuple(enumerate(abbreviated(figure.names, _LONGEST)))
        axis = figure.window.marked(figure.problem.words.point, ticks)
        panel = figure.gradient_panel(heights, certificate.optimal, axis)
        paint_panel(ax, panel, {"g": "gradient g", "line": line_formula(certificate)})
        _turn_if_crowded(ax, figure.names)
    elif isinstance(figure, LongList):
        paint_panel(ax, figure.gradient_panel(heights, certificate.optimal, figure.axis))


def _turn_if_crowded(ax: Axes, names: list[str]) -> None:
    if len(names) * max(map(len, names)) > _LETTERS * ax.bbox.width / ax.figure.dpi:
        ax.tick_params("x", labelrotation=90)


def _named(side: Side, points: float) -> tuple[np.ndarray, list[str]]:
    """The levels that are named along an axis of this length, and their names."""
    is_implied = side.is_even and len(side.levels) > 7
    shown = spread(len(side.levels), 7 if is_implied else int(points / 11))
    return shown, abbreviated([side.names[k] for k in shown], _LONGEST)


def _edge_words(edge: Edge, shown: np.ndarray, joint: str) -> list[str]:
    figures = np.c_[tidied(edge.totals)[0], edge.prices][shown]
    return [typeset(joint.join(map(in_full, pair))) for pair in figures]


def _draw_map(ax: Axes, figure: Map, heights: Heights) -> None:
    """Each row's and column's mass and price stand at the far end from its name."""
    colours, (table, scale, words) = colours_of(ax), figure.shaded(heights)
    tints = ListedColormap([to_rgba(colours["main"], each) for each in OPACITIES])
    cmap = tints.with_extremes(bad=to_rgba(colours["faint"], 0.45), under=colours["paper"])
    ends = np.append(np.nextafter(0, 1), scale.value([*STARTS[1:], 1]))
    pairs = figure.pairs
    across, down = (72 * pixels / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
    y, x = map(np.arange, pairs.shape)
    shades = ax.pcolormesh(x, y, table, cmap=cmap, norm=BoundaryNorm(ends, len(OPACITIES)))
    through = np.where(table < 0, 1, np.nan)
    if np.isfinite(through).any():
        red = ListedColormap([to_rgba(colours["fault"], 0.6)])
        ax.pcolormesh(x, y, through, cmap=red)
    side = min(across / len(x), down / len(y))
    width, atoms = np.clip(0.7 * side, _LARGEST / 2, _LARGEST), heights.masses > 0
    areas = width**2 * heights.masses[atoms] / heights.masses.max()
    look: dict[str, Any] = {"color": colours["ink"], "linewidths": 0, "clip_on": False, "zorder": 4}
    ax.scatter(figure.x[atoms], figure.y[atoms], areas, **look)

    (columns, above), (rows, beside) = _named(pairs.across, across), _named(pairs.down, down)
    ax.set_xticks(columns, list(map(typeset, above)))
    ax.set_yticks(pairs.row_y(rows), list(map(typeset, beside)))
    ax.set(xlabel=typeset(pairs.across.name), ylabel=typeset(pairs.down.name))
    ax.grid(False)
    _turn_if_crowded(ax, above)
    of_rows, of_columns = edges_of(pairs, heights)
    heading = typeset(f"{figure.problem.words.mass}, price")
    if np.isfinite(of_rows.prices).any():
        edge = ax.secondary_yaxis("right", ylabel=heading)
        edge.set_ticks(pairs.row_y(rows), _edge_words(of_rows, rows, ", "))
    if np.isfinite(of_columns.prices).any():
        edge = ax.secondary_xaxis("top", xlabel=heading)
        edge.set_ticks(columns, _edge_words(of_columns, columns, ",\n"))
    ax.figure.colorbar(
        shades,
        ax=ax,
        label=typeset(f"{words} (blank: 0)"),
        spacing="proportional",
        ticks=np.append(ends[0], scale.value(STEPS[2:])),  # the first shade is too narrow for one
        extend="max" if is_off_scale(table, scale) else "neither",
        location="bottom" if figure.pairs.marginals else "right",
        format=lambda value, _: typeset(number(float(value) if value > 1e-300 else 0.0)),
    )
