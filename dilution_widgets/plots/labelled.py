"""The optimality condition on a finite set, on a user's Axes."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba

from ..measures.words.numbers import number, shortened
from ..scenes.panels.labelled.figure import Heights, LabelFigure
from ..scenes.panels.labelled.lists import LongList, ShortList
from ..scenes.panels.labelled.shading import OPACITIES, STEPS
from ..scenes.panels.labelled.table import Map
from ..scenes.text.wording import line_formula
from .axes import colours_of, paint_panel, typeset

_LETTERS = 10
"""So many fit in an inch of ticks."""
_LARGEST = 18
"""The width of the heaviest atom's disc, in points, unless its cell is too small for that."""


def draw_on_labels(ax: Axes, figure: LabelFigure, heights: Heights) -> None:
    certificate = heights.certificate
    if isinstance(figure, Map):
        _draw_map(ax, figure, heights)
    elif isinstance(figure, ShortList):
        ticks = tuple(enumerate(shortened(name, 20) for name in figure.names))
        panel = figure.gradient_panel(heights, certificate.optimal, figure.window.marked("", ticks))
        panel = replace(panel, marks=tuple(each for each in panel.marks if each.size.any()))
        paint_panel(ax, panel, {"g": "gradient g", "line": line_formula(certificate)})
        _turn_if_crowded(ax, figure.names)
    elif isinstance(figure, LongList):
        paint_panel(ax, figure.gradient_panel(heights, certificate.optimal, figure.axis))


def _turn_if_crowded(ax: Axes, names: list[str]) -> None:
    if len(names) * max(map(len, names)) > _LETTERS * ax.bbox.width / ax.figure.dpi:
        ax.tick_params("x", labelrotation=90)


def _draw_map(ax: Axes, figure: Map, heights: Heights) -> None:
    """Each row's and column's mass and price stand at the far end from its name."""
    colours, (table, scale, words) = colours_of(ax), figure.shaded(heights)
    tints = ListedColormap([to_rgba(colours["main"], each) for each in OPACITIES])
    cmap = tints.with_extremes(bad=to_rgba(colours["faint"], 0.45), under=colours["paper"])
    ends = np.append(np.nextafter(0, 1), scale.value(STEPS[1:]))
    x, y = np.arange(figure.columns), np.arange(figure.rows)
    shades = ax.pcolormesh(x, y, table, cmap=cmap, norm=BoundaryNorm(ends, len(OPACITIES)))
    through = np.where(table < 0, 1, np.nan)
    if np.isfinite(through).any():
        red = ListedColormap([to_rgba(colours["fault"], 0.6)])
        ax.pcolormesh(x, y, through, cmap=red)
    side = 72 * min(ax.bbox.width / figure.columns, ax.bbox.height / figure.rows) / ax.figure.dpi
    width, atoms = np.clip(0.7 * side, _LARGEST / 2, _LARGEST), heights.masses > 0
    areas = width**2 * heights.masses[atoms] / heights.masses.max()
    look: dict[str, Any] = {"color": colours["ink"], "linewidths": 0, "clip_on": False, "zorder": 4}
    ax.scatter(figure.x[atoms], figure.y[atoms], areas, **look)

    (columns, above), (rows, beside) = figure.named(figure.across), figure.named(figure.down)
    ax.set_xticks(columns, [typeset(shortened(name, 20)) for name in above])
    ax.set_yticks(figure.row_y(rows), [typeset(shortened(name, 20)) for name in beside])
    ax.set(xlabel=typeset(figure.across.name), ylabel=typeset(figure.down.name))
    ax.grid(False)
    _turn_if_crowded(ax, above)
    (row_values, column_values) = figure.edge_values(heights)
    for is_row, (masses, prices, _), shown in (
        (True, row_values, rows),
        (False, column_values, columns),
    ):
        if np.isfinite(prices).any():
            prices = np.where(np.abs(prices) <= 1e-9 * np.nanmax(np.abs(prices)), 0, prices)
            edge = ax.secondary_yaxis("right") if is_row else ax.secondary_xaxis("top")
            joint = ", " if is_row else ",\n"
            figures = [
                typeset(joint.join(map(number, pair))) for pair in np.c_[masses, prices][shown]
            ]
            edge.set_ticks(figure.row_y(shown) if is_row else shown, figures)
            (edge.set_ylabel if is_row else edge.set_xlabel)("mass, price")
    is_open = (table[np.isfinite(table)] > scale.high * (1 + 1e-9)).any()
    ax.figure.colorbar(
        shades,
        ax=ax,
        label=typeset(f"{words} (blank: 0)"),
        spacing="proportional",
        ticks=np.delete(ends, 1),  # the first shade is too narrow for one
        extend="max" if is_open else "neither",
        location="bottom" if figure.pairs.marginals else "right",
        format=lambda value, _: typeset(number(float(value) if value > 1e-300 else 0.0)),
    )
