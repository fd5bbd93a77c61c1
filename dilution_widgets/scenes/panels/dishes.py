"""Drawings of the experiment: the tube, the mice, and the cells in their doses."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ..primitives.marks import Mark, band, bars, curve, dots, text
from ..primitives.scales import Scale
from ..primitives.scene import Move, Panel

MOST_CELLS = 7
"""No more cells than this are drawn in one dose."""
_NEST = np.append(0, np.exp(1j * np.pi / 3 * np.arange(6)))
MOST_MICE = 48

_WIDTH, _HEIGHT, _FIRST = 640, 380, 104
"""The drawing's size, and where the mice begin, in its own units."""
_BESIDE = 1.35
"""A mouse is this many radii from the middle of its dish, so that the two touch."""
_TUBE_X, _TUBE_RADIUS, _TUBE_BOTTOM, _TUBE_FULL, _TUBE_TOP = 46, 30, 56, 318, 352


def nested(x: Array, y: Array, reach: Array, cells: Array) -> tuple[Array, Array]:
    """A place for each cell, within `reach` of the middle of its dish."""
    dish, place = np.nonzero(np.arange(MOST_CELLS) < cells[:, None])
    offsets = reach[dish] * _NEST[place]
    return x[dish] + offsets.real, y[dish] + offsets.imag


def crosses(x: Array, y: Array, arm: Array) -> Mark:
    """The mark of a mouse that did not repopulate."""
    x, y, slant, arm = np.tile(x, 2), np.tile(y, 2), np.append(arm, -arm), np.tile(arm, 2)
    return bars("lost", "fault", x - arm, y - slant, y + slant, 2.2, x2=x + arm)


@dataclass(frozen=True, eq=False)
class Cage:
    """A tube, and rows of mice with a dish each. At most MOST_MICE stand for the whole design."""

    doses: Array
    x: Array
    y: Array
    """The middle of each dish. Its mouse is on its left."""
    radius: float

    @classmethod
    def of(cls, design: Measure) -> Self:
        count = min(round(design.total_mass), MOST_MICE)
        middles = (np.arange(count) + 0.5) * design.total_mass / count
        doses = design.points[np.searchsorted(np.cumsum(design.masses), middles)]
        columns = int(np.ceil(np.sqrt(1.15 * count)))
        down, across = np.divmod(np.arange(count), columns)
        pitch = (_WIDTH - _FIRST) / max(columns, 4)
        rise = min(_HEIGHT / (down.max() + 1), pitch)
        x, y = _FIRST + pitch * (across + 0.72), _HEIGHT / 2 - rise * (down - down.max() / 2)
        return cls(doses, x, y, min(0.255 * pitch, 0.46 * rise))

    def _mice(self, recovered: np.ndarray) -> list[Mark]:
        r, x = 0.56 * self.radius, self.x - _BESIDE * self.radius
        heads = x + 1j * (self.y - 0.15 * r)

        def spots(key: str, role: str, at: Array, offsets: Any, size: Any, **look: Any) -> Mark:
            places = (at[:, None] + r * np.asarray(offsets)).ravel()
            return dots(key, role, places.real, places.imag, r * size, **look)

        ears, sides = [-0.8 + 0.85j, 0.8 + 0.85j], np.array([-1, -1, 1, 1])
        roots = (heads[:, None] + r * (0.3 * sides - 0.5j)).ravel()
        tips = roots + np.tile(r * (0.95 * sides + 0.22j * np.array([1, -1, 1, -1])), len(heads))
        return [
            spots("ears", "pale", heads, ears, 0.62),
            spots("inner ears", "other", heads, ears, 0.36, opacity=0.35),
            spots("heads", "pale", heads, [0], 1),
            spots("alive", "met", heads, [0], recovered * 1.0, opacity=0.55),
            spots("eyes", "ink", heads, [-0.38 + 0.12j, 0.38 + 0.12j], 0.12, opacity=0.9),
            spots("noses", "other", heads, [-0.5j], 0.17, opacity=0.9),
            bars("whiskers", "faint", roots.real, roots.imag, tips.imag, 0.7, x2=tips.real),
        ]

    def _drops(self, largest: float) -> Array:
        """A drop's area is in proportion to its dose."""
        return 0.82 * self.radius * np.sqrt(self.doses / largest)

    def panel(self, left: float, largest: float | None = None, cells: Array | None = None) -> Panel:
        """`left` is the share of the tube that is unused. With `largest`, the dose that fills a
        dish, the doses have been given. With `cells`, the experiment has been run."""
        drops = np.zeros(len(self.x)) if largest is None else self._drops(largest)
        counts = np.zeros(len(self.x)) if cells is None else cells
        lost = (counts == 0) * (cells is not None)
        cell_x, cell_y = nested(self.x, self.y, 0.5 * drops, counts)
        marks = (
            *_tube(left),
            dots("dishes", "faint", self.x, self.y, self.radius, hollow=True),
            dots("doses", "sky", self.x, self.y, drops, opacity=0.85),
            *self._mice(counts > 0),
            dots("cells", "ink", cell_x, cell_y, 0.1 * self.radius, opacity=0.9),
            crosses(
                self.x - _BESIDE * self.radius,
                self.y - 0.08 * self.radius,
                0.5 * self.radius * lost,
            ),
        )
        return Panel("masses", marks, Scale(0, _WIDTH), Scale(0, _HEIGHT), to_scale=True)

    def pouring(self, largest: float) -> tuple[Move, ...]:
        """The doses on their way from the tube."""
        drops, tube = self._drops(largest), np.full(len(self.x), _TUBE_X)
        start, end = (
            dots("doses", "sky", x, y, drops, opacity=0.85)
            for x, y in ((tube, _TUBE_FULL - self.radius), (self.x, self.y))
        )
        return (Move(start, end),)


def _tube(left: float) -> list[Mark]:
    """A test tube with a round bottom, filled to the share `left`."""
    x, r = _TUBE_X, _TUBE_RADIUS
    floor = _TUBE_BOTTOM - r
    level = floor + max(left, 0) * (_TUBE_FULL - floor)
    across = x + r * np.cos(np.linspace(np.pi, 0, 25))
    bottom = _TUBE_BOTTOM - np.sqrt(np.maximum(r**2 - (across - x) ** 2, 0))
    walls = np.array([x - r, x + r])
    return [
        band("substrate", "sky", across, bottom, np.maximum(bottom, level), opacity=0.85),
        curve("bottom", "faint", across, bottom, 2.5),
        bars("walls", "faint", walls, _TUBE_BOTTOM - 1, _TUBE_TOP, 2.5),
        bars("lip", "faint", x - r - 6, _TUBE_TOP, _TUBE_TOP, 4, x2=x + r + 6),
        text(
            "unknown",
            "ink",
            x,
            (_TUBE_BOTTOM + _TUBE_FULL) / 2,
            "?" if left == 1 else "",
            20,
            anchor="middle",
            bold=True,
        ),
    ]
