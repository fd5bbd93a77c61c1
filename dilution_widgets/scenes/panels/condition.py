"""The three panels of the optimality condition: g and its line, their difference, the masses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.verdicts.certificate import Certificate
from ...measures.words.numbers import power_of_ten
from ..primitives.legend import Entry
from ..primitives.marks import Mark, band, bars, curve, dots, level
from ..primitives.scales import Scale, settled
from ..primitives.scene import Panel
from ..text.labels import cut_to, named, wrapped
from ..text.notation import gradient_axes
from ..text.subject import subject_of
from ..text.wording import depth_words, line_formula, line_word
from .beyond import beyond_marks
from .window import axis_words, samples

DASHES = (7, 4)
_HUGE = 1e150
"""An infinite g is drawn at this height, which is off every scale."""
_MANY = 40
"""More atoms than this are drawn as a fine comb."""
_MASS_AXIS = 96
"""The pixels along the axis of mass that its name may take."""
_PILED = 0.004
"""Particles closer than this share of the axis are drawn as one pile."""
_MAGNIFIED = 1e-4
"""The middle panel shows a difference down to this share of the top panel's height."""


@dataclass(frozen=True, eq=False)
class Curves:
    """g and the line of a certificate, at the points x. Where there is none, it is NaN."""

    certificate: Certificate
    window: Scale
    x: Array
    g: Array
    line: Array

    @classmethod
    def of(cls, certificate: Certificate, window: Scale) -> Self:
        problem, measure = certificate.problem, certificate.measure
        touches = certificate.details.vertex if not certificate.details.obstacle else None
        marked = np.append(
            touches.points if touches else [], measure.points[np.argsort(-measure.masses)]
        )
        x = samples(problem, window, marked)
        heights = heights_at(certificate, x).clip(-_HUGE, _HUGE)
        if len(extra := _around_jumps(x, heights, window)):
            x, order = np.unique(np.append(x, extra), return_index=True)
            heights = np.hstack([heights, heights_at(certificate, extra)])[:, order].clip(
                -_HUGE, _HUGE
            )
        return cls(certificate, window, x, *heights)

    def without_line(self) -> Self:
        return replace(self, line=np.full(len(self.x), np.nan))

    @property
    def depth(self) -> Array:
        """How far g stays from the line: below it for a maximum, and above it for a minimum."""
        return self.certificate.problem.sign * (self.line - self.g)

    def at_atoms(self, heights: Array) -> Array:
        return np.interp(self.certificate.measure.points, self.x, heights)


def heights_at(certificate: Certificate, x: Array) -> Array:
    """The rows g and L. Where there is none, it is NaN."""
    problem, measure = certificate.problem, certificate.measure
    heights = np.full((2, len(x)), np.nan)
    if not len(problem.outside(measure.points)) and np.isfinite(problem.trial_value(measure)):
        heights[0] = problem.sign * problem.f.gradient(x, measure)
    if np.isfinite(certificate.multipliers).all():
        with np.errstate(all="ignore"):
            heights[1] = certificate.line(x)
    return heights


def _around_jumps(x: Array, heights: Array, window: Scale) -> Array:
    """More points wherever a curve leaps between two, so that a step is drawn upright."""
    known = np.nan_to_num(heights)
    leaps = (np.abs(np.diff(known)) > 0.15 * np.ptp(known, axis=1, keepdims=True)).any(axis=0)
    places = np.flatnonzero(leaps & window.holds(x[1:]))[:8]
    return (x[places, None] + np.diff(x)[places, None] * np.linspace(0.02, 0.98, 9)).ravel()


def gradient_scale(curves: Curves, close_up: bool = True) -> Scale:
    """A scale that holds the atoms, the top of g, and the line above them.

    A close-up leaves out the part of g that lies far below every atom, but for the valleys
    between them. For a minimum, all this is upside down.
    """
    if curves.certificate.problem.sign > 0:
        return _upright_scale(curves, close_up)
    mirrored = _upright_scale(replace(curves, g=-curves.g, line=-curves.line), close_up)
    return mirrored.between(-mirrored.high, -mirrored.low)


def _upright_scale(curves: Curves, close_up: bool) -> Scale:
    certificate, shown = curves.certificate, curves.window.holds(curves.x)
    measure = certificate.measure
    heavy = measure.masses > 1e-4 * measure.masses.max(initial=0)
    counted = curves.window.holds(measure.points) & heavy

    def real(values: Array) -> Array:
        return values[np.abs(values) < _HUGE]

    g, line = real(curves.g[shown]), real(curves.line[shown])
    if not len(g):
        return Scale()
    atoms = real(curves.at_atoms(curves.g)[counted])
    atoms = atoms if len(atoms) else g
    over_atoms = real(curves.at_atoms(curves.line)[counted]) if len(measure.points) else line
    low, high = min([atoms.min(), *over_atoms]), max([g.max(), *over_atoms])
    size = float(np.abs(atoms).max())
    if certificate.details.obstacle and size:  # g runs off to infinity, and no scale can follow it
        high = min(high, atoms.max() + 2 * size)
    room = max(high - low, 0.3 * size) or np.ptp(g)
    if certificate.problem.is_free and not certificate.problem.limits:
        # The line is at 0, so g vanishes on the atoms, and its height there says nothing.
        room = max(room, 4 * float(np.median(high - g)))
    lowest, highest = min([g.min(), *line]), max([g.max(), *line])
    places = measure.points[counted]
    among = (curves.x >= places.min(initial=np.inf)) & (curves.x <= places.max(initial=-np.inf))
    valley = max(real(curves.g[among]).min(initial=low), low - 1.05 * size)
    low = max(lowest, min(low - (0.6 if close_up else 5) * room, valley))
    high = min(highest, high + 0.8 * room)
    # Where g is level, or has vanished, the axis must not magnify its rounding errors.
    typical = certificate.details.size / certificate.problem.mass_of(measure)
    top = max(abs(low), abs(high))
    if high - low <= 1e-11 * top or top < typical / 2:
        margin = 0.5 * max(top, typical) or 1.0
        low, high = low - margin, high + margin
    scale = Scale(low, high)
    if size and high > 300 * size and low > -3 * size:  # a towering peak would flatten the rest
        scale = Scale(low, high, "asinh", 10 ** math.floor(math.log10(size)))
    return scale.between(*scale.value([-0.07, 1.1]))


def radii(shares: Array) -> Array:
    """A dot's area grows with its share of the mass. A trace is still seen, but not a ghost."""
    return 7 * np.sqrt(shares) + 2.2 * np.minimum(shares / 1e-4, 1) ** 0.25


def atom_marks(points: Array, shares: Array, many: bool, **look: Any) -> dict[str, list[Mark]]:
    """The atoms as they ride on the curves of the two upper panels, by the panel's key."""
    size, thickness = radii(shares), {"width": 1, "opacity": 0.4} if many else {"width": 3.5}
    faded = look | {"opacity": 0.8 if many else 1.0}
    lightest = 1e-3 * shares.max(initial=0) if many else 0
    short = np.where(shares > lightest, points, np.nan)
    return {
        "gradient": [
            bars("shortfalls", "fault", short, "g", "line", **thickness, **look),
            dots("atoms", "ink", points, "g", size, clamped=True, **faded),
        ],
        "difference": [dots("atoms", "ink", points, "difference", np.minimum(size, 3.4), **faded)],
    }


def has_many_atoms(*counts: int) -> bool:
    return max(counts) > _MANY


def mass_bars(key: str, role: str, x: Array, y: Any, y2: Any, many: bool, **look: Any) -> Mark:
    return bars(key, role, x, y, y2, 2 if many else 8, clamped=True, **look)


def pile_bases(window: Scale, points: Array, masses: Array, piled: bool) -> Array:
    """Where each bar begins. If `piled`, those that would hide each other stand one on another."""
    if not piled:
        return np.zeros(len(points))
    order = np.argsort(points, kind="stable")
    piles = np.cumsum(np.diff(window.share(points[order]), prepend=-np.inf) > _PILED)
    below, bases = np.cumsum(masses[order]) - masses[order], np.empty(len(points))
    bases[order] = below - below[np.searchsorted(piles, piles)]
    return bases


def least_bars(points: Array, many: bool, **look: Any) -> Mark:
    """Even a sliver of mass gets a bar that can be seen."""
    height = 0 if many else 0.035
    return mass_bars("least_bars", "ink", points, 0, height, many, across="y", **look)


def shown_atoms(window: Scale, points: Array) -> Array:
    return np.where(window.holds(points), points, np.nan)


def _atoms(curves: Curves, held_by: tuple[str, ...], placed: Array | None) -> dict[str, list[Mark]]:
    measure = curves.certificate.measure
    points, masses = (measure.points, measure.masses) if placed is None else placed
    shares, points = masses / (measure.total_mass or 1), shown_atoms(curves.window, points)
    return atom_marks(points, shares, has_many_atoms(len(points)), held_by=held_by)


def _panel(key: str, problem: Problem, marks: Sequence[Mark], x: Scale, y: Scale) -> Panel:
    return Panel(key, tuple(marks), x, y, reads=problem.words.point, column="main", zooms=True)


def gradient_panel(
    curves: Curves,
    scale: Scale,
    met: bool,
    held_by: tuple[str, ...] = (),
    placed: Array | None = None,
) -> Panel:
    """g with the line and the atoms.

    `placed` lists the points and masses in the order of the handles that they are `held_by`.
    """
    problem, role = curves.certificate.problem, "met" if met else "fault"
    name = line_word(curves.certificate) if np.isfinite(curves.line).any() else ""
    outer = np.where(curves.depth > 0, curves.line, curves.g)
    through = [band("through", "fault", curves.x, "line", outer, opacity=0.45)]
    marks = (
        band("under", "main", "g", "g", -problem.sign * _HUGE, opacity=0.07),
        *(through if _breaks_through(curves, scale) else []),
        curve("g", "main", curves.x, curves.g, 2.6, name="g"),
        curve("line", role, curves.x, curves.line, 2, dash=() if met else DASHES, name=name),
        *_atoms(curves, held_by, placed)["gradient"],
    )
    x = curves.window.ticked(count=8).unlabelled()
    return _panel("gradient", problem, marks, x, *gradient_axes([scale]))


def _breaks_through(curves: Curves, scale: Scale) -> bool:
    """Whether g crosses the line by enough to be seen."""
    return bool((curves.depth < -1e-3 * (scale.high - scale.low)).any())


def difference_panel(
    curves: Curves,
    scale: Scale,
    met: bool,
    held_by: tuple[str, ...] = (),
    placed: Array | None = None,
) -> Panel:
    """The depth of g, magnified near 0. The arguments are those of the panel above it."""
    problem, height = curves.certificate.problem, float(scale.high - scale.low)
    name, role = depth_words(curves.certificate), "met" if met else "fault"
    unit = _MAGNIFIED * (scale.unit if scale.kind == "asinh" else height)
    deepest = np.nan_to_num(curves.depth)[curves.window.holds(curves.x)].max(initial=0)
    top = math.ceil(math.log10(np.clip(deepest, height / 2, 100 * height)))
    low = -unit * (40 if _breaks_through(curves, scale) else 1.5)
    magnified = Scale(low, 1.5 * 10.0**top, "asinh", unit)
    halfway = round(math.log10(magnified.value((magnified.share(0) + 1) / 2)))
    ticks = (0.0, "0"), *((10.0**power, power_of_ten(power)) for power in (halfway, top))
    marks = (
        level("zero", "pale", 0),
        curve("difference", role, curves.x, curves.depth, 1.8, name=name),
        *_atoms(curves, held_by, placed)["difference"],
    )
    x = curves.window.ticked(count=8).unlabelled()
    return _panel("difference", problem, marks, x, magnified.marked(f"{name}\nmagnified", ticks))


def key_entries(drawn: Certificate, met: bool, has_line: bool, g_width: float = 2.6) -> list[Entry]:
    """What the marks mean."""
    mass = subject_of(drawn.problem).mass
    entries: list[Entry] = [
        ("gradient g", "stroke", "main", {"width": g_width}),
        (named("atom, sized by its {}", mass), "dot", "ink", {}),
    ]
    if has_line:
        line = line_formula(drawn)
        entries += [
            (line, "stroke", "met", {}) if met else (line, "stroke", "fault", {"dash": DASHES}),
            ("an atom's shortfall", "bar", "fault", {"width": 3.5}),
            (named("{} on the move", mass), "bar", "moving", {}),
        ]
    if subject_of(drawn.problem).done is not None:
        entries.append(("doses already done", "bar", "sky", {"width": 14, "opacity": 0.6}))
    return entries


def mass_scale(tallest: float, previous: Scale | None = None) -> Scale:
    return settled(previous, Scale(0, 1.3 * tallest or 1.0))


def mass_axis(problem: Problem, scale: Scale) -> Scale:
    """A long name takes two lines."""
    lines = wrapped(cut_to(problem.words.mass, _MASS_AXIS, 2), _MASS_AXIS)
    return scale.ticked("\n".join(lines), 3)


def mass_panel(
    certificate: Certificate,
    window: Scale,
    scale: Scale,
    grid: Array | None = None,
    held_by: tuple[str, ...] = (),
    placed: Array | None = None,
    piled: bool = False,
) -> Panel:
    """A bar at each atom, a notch at each point of a sparse grid, and any doses that are done."""
    problem, measure = certificate.problem, certificate.measure
    points, masses = (measure.points, measure.masses) if placed is None else placed
    many, word, marks = has_many_atoms(len(points)), problem.words.mass, []
    if grid is not None and window.holds(grid).sum() <= _MANY:
        marks.append(bars("grid", "main", grid, 0, 0.08, 1.5, across="y"))
    if (done := subject_of(problem).done) is not None:
        look: dict[str, Any] = {"name": f"{word} done", "opacity": 0.6, "clamped": True}
        marks.append(bars("done", "sky", done.points, 0, done.masses, 16, **look))
    marks.append(least_bars(np.where(masses > 0, points, np.nan), many, held_by=held_by))
    base = pile_bases(window, points, masses, piled)
    marks.append(
        mass_bars("masses", "ink", points, base, base + masses, many, name=word, held_by=held_by)
    )
    marks += beyond_marks(problem, measure, window)
    return _panel(
        "masses", problem, marks, main_axis(certificate, window), mass_axis(problem, scale)
    )


def main_axis(certificate: Certificate, window: Scale, count: int = 8) -> Scale:
    problem = certificate.problem
    sloped = bool(problem.limits) and line_word(problem) == "line"
    return window.ticked(axis_words(problem.words.point, window, sloped), count)
