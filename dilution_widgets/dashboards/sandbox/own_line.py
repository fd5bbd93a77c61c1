"""Controls with which a student sets the multipliers."""

from collections.abc import Callable
from dataclasses import dataclass

import ipywidgets as widgets
import numpy as np

from ...editing.drawn_line import pulled
from ...measures.inputs.checks import vector
from ...measures.numerics import Array
from ...measures.verdicts.certificate import Certificate
from ...scenes.primitives.scene import Scene
from ...scenes.text import wording
from ..parts import NumberSlider, classed, even_stops, reveal, row

_MOST_SLIDERS = 16
"""With more multipliers than this, the line cannot be set by hand."""


@dataclass(frozen=True, eq=False)
class Range:
    """What one multiplier is called, the stops of its slider, and where it begins."""

    label: str
    meaning: str
    stops: Array
    first: float


def ranges_for(optimum: Certificate, labels: list[str]) -> list[Range]:
    """For each multiplier, a range that holds the optimum's. They begin as a level line.

    One with no label stays at 0, as does the price of a free mass.
    """
    problem, measure, ranges = optimum.problem, optimum.measure, list[Range]()
    if len(optimum.multipliers) > _MOST_SLIDERS:
        return []
    mass = problem.mass_of(measure)
    height = optimum.details.size / mass or 1.0
    rates = [1.0, *(problem.size(h, measure) / mass or 1.0 for h in problem.hs)]
    names = wording.price_names(problem)
    for rate, price, label, name in zip(rates, optimum.multipliers, labels, names, strict=True):
        unit, price = height / rate, price if np.isfinite(price) else 0.0
        unit = unit if 0 < unit < np.inf else 1.0
        stops = even_stops(min(-0.3 * unit, 1.5 * price), max(1.5 * unit, 1.5 * price), 150)
        first = 0.0 if ranges else 0.9 * height
        ranges.append(Range(label, name, stops, stops[np.abs(stops - first).argmin()]))
    if problem.is_free or not labels[0]:
        ranges[0] = Range("", names[0], np.zeros(1), 0.0)
    return ranges


def line_through(drawn: Certificate, scene: Scene, ring: str, height: float) -> Array | None:
    """The multipliers of the line on show, with one ring pulled. None if that ring has gone."""
    panel = scene.panel("gradient")
    if ring not in (keys := [each.key for each in panel.handles]):
        return None
    line = pulled(drawn, np.array([each.x for each in panel.handles]), keys.index(ring), height)
    digits = 12 if len(line) > 2 else panel.x.digits + panel.y.digits
    return np.array([float(f"{u:.{digits}g}") for u in line])


class OwnLine:
    def __init__(self, watch: Callable[..., None], changed: Callable[[], None]) -> None:
        self._watch, self._changed = watch, changed
        self.switch = widgets.Checkbox(description="Set the line myself", indent=False)
        self.panel = row(self.switch)
        self._sliders: list[NumberSlider] = []
        self._count = self._first = 0
        """The sliders from the first to the count are on show. A free mass has no price to set."""
        watch(self._switched, self.switch)

    def frame(self, ranges: list[Range], is_new: bool) -> None:
        """A slider for each multiplier. The student's line stays, unless `is_new`."""
        is_new |= len(ranges) != self._count
        self._count, self._first = len(ranges), sum(len(each.stops) == 1 for each in ranges[:1])
        reveal(self.switch, bool(ranges))
        self.switch.value &= not is_new
        while len(self._sliders) < self._count:
            slider = NumberSlider("", "", [0, 1], 0)
            self._sliders.append(classed(slider, "dw-stretch"))
            self._watch(self._changed, slider)
        self.panel.children = [self.switch, *self._sliders]
        for slider, each in zip(self._sliders, ranges, strict=False):
            slider.set_stops(each.stops)
            slider.box.description, slider.box.tooltip = each.label, each.meaning
            if not self.switch.value:
                slider.value = each.first
        self._reveal()

    @property
    def multipliers(self) -> Array | None:
        """The student's, or None while the best line is wanted."""
        values = [slider.value for slider in self._sliders[: self._count]]
        return vector("The line's multipliers", values) if self.switch.value else None

    @multipliers.setter
    def multipliers(self, values: Array | None) -> None:
        self.switch.value = values is not None
        for slider, value in zip(self._sliders, () if values is None else values, strict=False):
            slider.value = value
        self._reveal()

    def _reveal(self) -> None:
        for index, slider in enumerate(self._sliders):
            reveal(slider, self.switch.value and self._first <= index < self._count)

    def _switched(self) -> None:
        self._reveal()
        self._changed()
