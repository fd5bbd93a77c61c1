"""The three panels of the optimality condition: g and its line, their difference, the masses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from ..measures import checks
from ..measures.certificate import Certificate
from ..measures.checks import Array
from ..measures.feasibility import on_points
from ..measures.measure import Measure, as_measure, parcels
from . import style
from .style import BLUE, GREEN, GREY, INK, ORANGE, RED
from .window import Window, window_for
from .wording import line_formula

_HUGE = 1e150


@dataclass(frozen=True, eq=False)
class Curves:
    """g and the line, at the points x. Where there is no line, it is NaN."""

    x: Array
    g: Array
    line: Array
    unit: float
    """The mean height of g at the atoms."""

    @classmethod
    def of(cls, certificate: Certificate, x: Array) -> Self:
        problem, measure = certificate.problem, certificate.measure
        g = line = np.full(len(x), np.nan)
        if np.isfinite(problem.trial_value(measure)):
            g = problem.f.gradient(x, measure).clip(-_HUGE, _HUGE)
        if np.isfinite(certificate.multipliers).all():
            with np.errstate(all="ignore"):
                line = certificate.line(x).clip(-_HUGE, _HUGE)
        return cls(x, g, line, certificate.size / problem.mass or 1.0)

    def toward(self, other: "Curves", phase: float) -> "Curves":
        if phase in (0, 1):
            return other if phase else self
        g = (1 - phase) * self.g + phase * other.g
        line = (1 - phase) * self.line + phase * other.line
        return Curves(self.x, g, line, (1 - phase) * self.unit + phase * other.unit)


def marked(*certificates: Certificate) -> Array:
    """The atoms, and the points where the line touches g."""
    measures = [each.measure for each in certificates]
    measures += [each.target for each in certificates if each.target and not each.obstacle]
    return np.unique(np.concatenate([measure.points for measure in measures]))


def _dots(ax: Axes) -> PathCollection:
    return ax.scatter(
        [], [], color=INK, edgecolors="white", linewidths=0.7, zorder=6, clip_on=False
    )


class GradientPanel:
    """g, the line above it, and the atoms on g, each with a bar for its shortfall."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.g, self.line = style.line(ax, BLUE, 2.6), style.line(ax, RED, 2.2, zorder=3)
        self.through = style.line(ax, RED, 10, zorder=1, alpha=0.3)
        self.bars, self.atoms = style.line(ax, RED, 4, zorder=4), _dots(ax)
        self.beyond = style.text(ax, 0.99, 0.02, ha="right", va="bottom", color=GREY)

    def frame(self, window: Window, main: Certificate, other: Certificate, zoom: bool) -> None:
        """Fix the axes: they fit `main`, and stretch a good way to fit the other."""
        self.window = window
        window.apply(self.ax)
        ranges = np.array([self._range(each) for each in (main, other)])
        (low, lowest_atom, high), size = ranges[0], np.abs(ranges[0]).max()
        high = min(ranges.max(), high + 2.5 * (high - low))
        lowest_atom = max(ranges[:, 1].min(), low - 2.5 * (high - low))
        low = min(low, lowest_atom)
        if zoom:  # leave out the part of g that lies far below every atom
            low = max(low, lowest_atom - 0.6 * max(high - lowest_atom, 0.3 * size))
        self.low, self.high = low - 0.05 * (high - low), high + 0.1 * (high - low)
        style.scale(self.ax.yaxis, self.low, self.high, count=4)
        style.label(self.ax.yaxis, "gradient g")

    def _range(self, certificate: Certificate) -> tuple[float, float, float]:
        """The bottom of g, the height of its lowest atom, and the top of g and the line."""
        atoms = certificate.measure.points
        curves = Curves.of(certificate, self.window.samples(certificate.problem, atoms)[::4])
        shown = (curves.x >= self.window.low) & (curves.x <= self.window.high)
        level = Curves.of(certificate, atoms).g
        level = level[np.abs(level) < _HUGE]
        if not len(level):
            return 0.0, 0.0, 1.0
        size = np.abs(level).max()
        values = np.concatenate([level, curves.g[shown], curves.line[shown]])
        values = values[np.abs(values) < _HUGE]
        if size > 1e-6 * np.abs(values).max() or certificate.obstacle:
            values = values.clip(level.min() - 1.5 * size, level.max() + 1.2 * size)
        low, high = float(values.min()), float(values.max())
        margin = 0.0 if high - low > 1e-3 * abs(high) else 0.1 * abs(high) or 1.0
        return low - margin, float(level.min()) - margin, high + margin

    def show(self, curves: Curves, points: Array, shares: Array, met: bool) -> None:
        span = self.high - self.low
        g, line = (
            y.clip(self.low - 9 * span, self.high + 9 * span) for y in (curves.g, curves.line)
        )
        self.g.set_data(curves.x, g)
        self.line.set_data(curves.x, line)
        self.line.set(color=GREEN if met else RED, linestyle="-" if met else style.DASHES)
        self.through.set_data(curves.x, np.where(g > line + 1e-3 * curves.unit, g, np.nan))
        x = self.window.clip(points)
        on_g, on_line = (
            np.interp(points, curves.x, y).clip(self.low, self.high) for y in (g, line)
        )
        inside = x == points
        self.bars.set_data(*style.uprights(x[inside], on_g[inside], on_line[inside]))
        self.atoms.set_offsets(np.column_stack([x, on_g])[inside])
        self.atoms.set_sizes(14 + 240 * shares[inside])
        off = ((on_g == self.high) | (on_g == self.low))[inside] & (shares[inside] > 1e-3)
        self.beyond.set_text("atoms at the edge are off the scale" if off.any() else "")


class DifferencePanel:
    """line − g, as a share of g's mean height, on a scale that is logarithmic away from 0."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        style.line(ax, style.PALE, 1, transform=ax.get_yaxis_transform()).set_data([0, 1], [0, 0])
        self.curve, self.atoms = style.line(ax, RED, 1.8), _dots(ax)
        self.atoms.set_sizes([36])
        ax.set_ylim(-1.3, self._height(np.array(3.0)).item())
        ax.set_yticks(self._height(np.array([0, 1e-3, 1e-1])), ["0", "0.1%", "10%"])

    @staticmethod
    def _height(share: Array) -> Array:
        return np.arcsinh(share.clip(-3, 3) / 1e-4).clip(-1.2)

    def frame(self, window: Window, line: str) -> None:
        self.window = window
        window.apply(self.ax)
        style.label(self.ax.yaxis, f"{line} − g\nmagnified")

    def show(self, curves: Curves, points: Array, met: bool) -> None:
        with np.errstate(over="ignore"):
            height = self._height((curves.line - curves.g) / curves.unit)
        self.curve.set_data(curves.x, height)
        self.curve.set_color(GREEN if met else RED)
        points = points[self.window.clip(points) == points]
        self.atoms.set_offsets(np.column_stack([points, np.interp(points, curves.x, height)]))


class MassPanel:
    """The masses as bars. A move shows as parcels that leave some bars and land on others."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.grid = style.line(ax, BLUE, 0, marker=2, markersize=5, markeredgewidth=1.5)
        self.left = style.line(ax, style.PALE, 7)
        self.bars = style.line(ax, INK, 7, zorder=3)
        self.moving = style.line(ax, ORANGE, 10, zorder=4)
        self.paths = style.line(ax, GREY, 1.3, zorder=1)
        self.heads = style.line(ax, GREY, 0, marker="v", markersize=6, zorder=5)
        self.outside = style.text(ax, 1, 1, ha="right", va="top", color=GREY)
        self.names = [
            style.text(ax, 0, 0, transform=ax.transData, ha="center", va="bottom", zorder=7)
            for _ in range(26)
        ]

    def frame(self, window: Window, tallest: float, word: str) -> None:
        self.window, self.top = window, 1.25 * tallest
        window.apply(self.ax)
        style.scale(self.ax.yaxis, 0, self.top, count=3)
        style.label(self.ax.yaxis, word)

    def mark_grid(self, grid: Array) -> None:
        """A notch for each point of the grid, if they are few enough to tell apart."""
        shown = grid[self.window.clip(grid) == grid]
        shown = shown[: len(shown) * (len(shown) <= 40)]
        self.grid.set_data(shown, 0 * shown)

    def show(self, before: Measure, after: Measure, phase: float, flying: bool = True) -> None:
        """The move from `before` to `after`, a share `phase` of the way through."""
        before = after if phase == 1 and not flying else before
        window, move = self.window, after - before
        points = np.union1d(before.points, after.points)
        had = on_points(before, points)
        kept = np.minimum(had, on_points(after, points))
        sources, targets, sizes = parcels(move)
        lifted = kept[np.searchsorted(points, sources)] + _stacked(sources, sizes)
        landed = kept[np.searchsorted(points, targets)] + _stacked(targets, sizes)

        def height(phase: Array) -> Array:
            room = np.maximum(0.97 * self.top - np.maximum(lifted, landed) - sizes, 0)
            rise = flying * np.minimum(room, 0.3 * self.top)
            return lifted + (landed - lifted) * phase + rise * 4 * phase * (1 - phase)

        at, base = window.between(sources, targets, phase), height(np.array(phase))
        self.bars.set_data(*self._bars(points, 0, kept))
        self.left.set_data(*self._bars(points, kept, had if flying else kept))
        aloft = flying and 0 < phase < 1
        self.moving.set_data(
            *self._bars(at, base, base + np.maximum(sizes, 0.1 * self.top * aloft))
        )
        self.moving.set(color=ORANGE if flying else INK, linewidth=10 if aloft else 7)

        largest = np.argsort(-sizes)[: 6 * flying]
        along = np.append(np.linspace(0, 1, 20), np.nan)[:, None]
        tops = (height(along) + sizes + 0.07 * self.top * along)[:, largest]
        self.paths.set_data(
            window.between(sources, targets, along)[:, largest].T.ravel(), tops.T.ravel()
        )
        self.heads.set_data(window.clip(targets[largest]), tops[-2])

        now = before if phase < 1 else after
        far = now.points != window.clip(now.points)
        self.outside.set_text(
            f"{style.number(now.masses[far].sum())} beyond the axis" if far.any() else ""
        )
        self.name(np.zeros(0), np.zeros(0), "")

    def name(self, points: Array, masses: Array, names: Sequence[str], chosen: int = -1) -> None:
        """Write a name over each atom."""
        for index, label in enumerate(self.names):
            if index < len(names):
                place = self.window.clip(points)[index], min(masses[index], 0.8 * self.top)
                words = f"[{names[index]}]" if index == chosen else names[index]
                label.set(
                    text=words, position=place, weight="bold" if index == chosen else "normal"
                )
            elif label.get_text():
                label.set_text("")

    def _bars(self, x: Array, bottom: Array | float, top: Array) -> tuple[Array, Array]:
        """Even a sliver of mass gets a visible bar."""
        least = np.where(top > bottom, bottom + 0.035 * self.top, top)
        return style.uprights(self.window.clip(x), bottom, np.maximum(top, least))


def _stacked(places: Array, sizes: Array) -> Array:
    """For parcels sorted by place, the mass of the earlier parcels at the same place."""
    below = np.cumsum(sizes) - sizes
    return below - below[np.searchsorted(places, places)]


def draw_condition(ax: Axes, certificate: Certificate) -> None:
    """Draw a certificate: the gradient function, the best line, and the atoms."""
    checks.instance("ax", ax, Axes, "a matplotlib Axes")
    checks.instance("certificate", certificate, Certificate, "the result of certify")
    problem, measure = certificate.problem, certificate.measure
    if not problem.contains(measure.points).all():
        raise ValueError(f"certificate has nothing to draw. {certificate.message}")
    style.tidy(ax)
    touches = [certificate.target] if certificate.target and not certificate.obstacle else []
    window, panel = window_for(problem, [measure, *touches]), GradientPanel(ax)
    panel.frame(window, certificate, certificate, zoom=False)
    curves = Curves.of(certificate, window.samples(problem, marked(certificate)))
    panel.show(curves, measure.points, measure.masses / measure.total_mass, certificate.optimal)
    window.apply(ax, max(round(ax.bbox.width / ax.figure.dpi * 1.2), 4))
    style.label(ax.xaxis, axis_words(problem.words.point, window))
    ax.legend([panel.g, panel.line], ["gradient g", line_formula(problem)], frameon=False)


def draw_masses(ax: Axes, measure: Measure) -> None:
    """Draw a measure as a bar at each atom, within the x limits that the Axes already has."""
    checks.instance("ax", ax, Axes, "a matplotlib Axes")
    style.tidy(ax)
    ax.vlines(as_measure("measure", measure).points, 0, measure.masses, INK, linewidth=4)
    ax.set_ylim(0, 1.15 * measure.masses.max())


def axis_words(word: str, window: Window) -> str:
    return f"{word} (log scale: a sloped straight line looks curved)" if window.log else word
