"""Pictures of a line that she can tilt while it rests on g."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...editing.bounds import BEST, RestingLine
from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, percentage
from ..panels.condition import DASHES, Curves, radii
from ..primitives.marks import Mark, band, bars, curve, dots, level, text
from ..primitives.scales import Scale
from ..primitives.scene import Panel, Scene, Steering, Verdict
from ..text import wording
from .figures import ALONE, dose_axis, ring_marks
from .points import TOP, Points

_CLICKER_STRIDE = 8
"""A clicker tilts the line by so many notches. It divides BEST, so that it stops there."""
FEWEST = BEST + 6
"""So many notches let her tilt the line plainly too far."""


def ring_place(lines: list[RestingLine], x: Array) -> float | None:
    """Of these points, the one where each notch moves the line the same way, and furthest."""
    with np.errstate(all="ignore"):
        moves = np.nan_to_num(np.diff([line(x) for line in lines], axis=0), posinf=0, neginf=0)
    least = np.maximum(moves.min(axis=0), -moves.max(axis=0))
    return float(x[least.argmax()]) if least.max(initial=0) > 0 else None


def distinct(bounds: list[float]) -> list[str]:
    """A bound for each notch, in digits that tell the lowest from its neighbours."""
    best, neighbours = bounds[BEST], (bounds[BEST - 1], bounds[BEST + 1])
    enough = (k for k in range(3, 7) if number(best, k) not in [number(b, k) for b in neighbours])
    digits = next(enough, 3)
    return [number(each, digits) for each in bounds]


def tilt_steering(ring: float, lines: list[RestingLine]) -> Steering:
    heights = tuple(float(line(ring)) for line in lines)
    stops = (*range(0, BEST + 1, _CLICKER_STRIDE), len(lines) - 1)
    return Steering("Tilt", "gradient", ring, heights, (BEST, BEST), stops, curve="line")


def line_marks(line: RestingLine, x: Array, ring: float | None) -> list[Mark]:
    """The line, a notch wherever it touches g, and the ring by which it is held."""
    vertex, is_best = line.certificate.details.vertex, line.tilt == 1
    role, touches = (
        "met" if is_best else "fault",
        vertex.points if is_best and vertex else [line.touch],
    )
    return [
        curve("line", role, x, line(x), 2.4, dash=() if is_best else DASHES),
        dots("touches", role, touches, "line", 4, hollow=True),
        *([] if ring is None else ring_marks(ring, float(line(ring)))),
    ]


def _line_alt(line: RestingLine, verdict: Verdict) -> str:
    return f"A {wording.line_word(line.certificate.problem)} rests on g. {verdict}"


def tilted_scene(
    base: Scene, line: RestingLine, x: Array, ring: float, scale: Scale, verdict: Verdict
) -> Scene:
    """Any problem's g and atoms, as `base` has them, with this line."""
    top = base.panel("gradient")
    marks = [mark for mark in top.marks if mark.key not in ("line", "shortfalls")]
    top = replace(top, marks=(*marks, *line_marks(line, x, ring)), moves=())
    top = replace(top, x=base.panel("masses").x, y=scale)
    return Scene((top,), ALONE, _line_alt(line, verdict), verdict)


class CloseUp:
    """The top of an assay's g, on a linear axis of dose so that a straight line looks straight."""

    def __init__(self, points: Points, lines: list[RestingLine]) -> None:
        self._points, certificate = points, points.certificate
        atoms = certificate.measure.points[-1] if certificate.optimal else 0
        window = Scale(0, 1.55 * max(points.top_dose, atoms))
        self._curves = Curves.of(certificate, window)
        self._ends = np.array([0.0, window.high])
        self.ring = float(window.value(0.93))
        top, lowest = TOP * points.unit, float(lines[BEST](0.0))
        depth = max(top - lowest, 0.04 * top)
        in_reach = sum(float(line(self.ring)) <= top + 1.9 * depth for line in lines)
        self.lines = lines[: max(in_reach, FEWEST)]
        """Those that keep the ring in the picture."""
        highest = max(float(self.lines[-1](self.ring)), top + depth)
        self._heights = Scale(max(lowest - 0.9 * depth, 0), highest).padded(0.07)

    def _scene(self, marks: list[Mark], heights: Scale, label: str, verdict: Verdict) -> Scene:
        curves, points = self._curves, self._points
        g = [
            band("under", "main", "g", "g", heights.low, opacity=0.07),
            curve("g", "main", curves.x, curves.g, 2.6),
        ]
        x = dose_axis(points.assay, curves.window.ticked(count=8))
        panel = Panel("gradient", (*g, *marks), x, points.axis(heights, label))
        return Scene((panel,), ALONE, f"A straight line rests on g. {verdict}", verdict)

    def whole(self, line: RestingLine) -> Scene:
        """All the height of g, from which to zoom in."""
        heights = Scale(0, 1.1 * TOP * self._points.unit)
        return self._scene(line_marks(line, self._ends, None), heights, "points", Verdict(""))

    def scene(
        self,
        line: RestingLine,
        verdict: Verdict,
        *,
        ring: bool = False,
        example: bool = False,
        slope: bool = False,
        plan: Measure | None = None,
    ) -> Scene:
        """The line and its ceiling, with an `example` of the argument, its `slope`, or a `plan`."""
        points, curves = self._points, self._curves
        seen = curves.x[(self._heights.share(curves.g) > 0.1) & (curves.x < self.ring)][-1:]
        marks = [text("g name", "main", seen, "g", ["g"] * len(seen), 15, bold=True, shift=(10, 0))]
        marks += [level("level", "pale", TOP * points.unit, 1.5)]
        marks += line_marks(line, self._ends, self.ring if ring else None)
        marks = [mark for mark in marks if not (example and mark.key == "touches")]
        marks += self._ceiling(line, example)
        marks += self._example() if example else []
        marks += self._slope(line) if slope else []
        marks += self._plan(plan) if plan else []
        label = "points for a mouse (zoomed in)" if self._heights.low > 0 else "points for a mouse"
        return self._scene(marks, self._heights, label, verdict)

    def _ceiling(self, line: RestingLine, has_label: bool) -> list[Mark]:
        points, role = self._points, "met" if line.tilt == 1 else "fault"
        average, n, ceiling = points.average_dose, points.assay.n, points.ceiling(line)
        name = f"average dose: {percentage(1 / n)} at most"
        height = number(ceiling / n, len(str(round(ceiling))))
        product = f"ceiling: {n} × {height} {'≈' if line.tilt else '='} {number(ceiling)}"
        spot = float(self._heights.share(line(average)))
        post = [0, min(spot + 0.14 if has_label else spot, 0.87)], [spot, 0.87]
        look: dict[str, Any] = {"across": "y", "anchor": "middle", "clipped": False}
        return [
            bars("average", "faint", average, post[0], post[1], 1.2, across="y", dash=(3, 3)),
            text("ceiling name", role, average, 0.975, product, 14, bold=True, **look),
            text("average name", "ink", average, 0.91, name, 13, **look),
            dots("ceiling", role, average, "line", 6.5),
        ]

    def _example(self) -> list[Mark]:
        """Half of the mice on either side of the average dose, each credited with too much."""
        points = self._points
        average, curves = points.average_dose, self._curves
        in_view = curves.x[self._heights.share(curves.g) > 0.15]
        reach = min(average - in_view[0], in_view[-1] - average, 0.6 * average)
        look: dict[str, Any] = {"anchor": "middle", "shift": (0, -15)}
        mean = text(
            "mean", "ink", average, "line", "average credit", anchor="middle", shift=(0, -32)
        )
        if curves.window.share(reach) < 0.1:  # their words would collide
            return [mean]
        doses = average + reach * np.array([-1, 1])
        return [
            bars("flattery", "faint", doses, "g", "line", 1.5),
            dots("example", "ink", doses, "g", 5),
            dots("credits", "ink", doses, "line", 4, hollow=True),
            text("credit names", "ink", doses, "line", ["credit"] * 2, **look),
            mean,
            text("true", "ink", doses, "g", ["true points"] * 2, shift=(3, 16)),
        ]

    def _slope(self, line: RestingLine) -> list[Mark]:
        """A step of the line, with its rise and its run."""
        points, ticks = self._points, self._curves.window.ticked(count=8).ticks
        (first, _), (second, _) = ticks[-2:]
        first, second = np.array([first, second]) + (self._ends[1] - second) / 2
        low, high = line([first, second])
        run = f"{percentage((second - first) / points.assay.volume)} more of the tube"
        rise = f"+{number((high - low) / points.unit, 2)} points"
        return [
            bars("step", "ink", first, [low, high], high, 1.5, x2=[first, second]),
            text("run", "ink", second, high, run, anchor="end", shift=(0, -12)),
            text("rise", "ink", first, high, rise, anchor="end", shift=(-6, 5)),
        ]

    def _plan(self, plan: Measure) -> list[Mark]:
        names = [wording.amount(self._points.assay, number(mass)) for mass in plan.masses]
        apart = np.diff(self._curves.window.share(plan.points), prepend=-1) > 0.15
        names = [name if has_room else "" for name, has_room in zip(names, apart, strict=True)]
        return [
            dots("atoms", "ink", plan.points, "g", radii(plan.masses / plan.total_mass)),
            text("mice", "ink", plan.points, "g", names, 13, anchor="middle", shift=(0, -19)),
        ]
