"""The tour's pictures: the film's own frames, large, and with one thing added at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...dilution.problem import DilutionProblem
from ...editing.bounds import is_tilted
from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ...measures.words.numbers import percentage, shortened
from ...runs.film import Film
from ..panels.condition import (
    DASHES,
    Curves,
    atom_marks,
    gradient_panel,
    gradient_scale,
    mass_panel,
    mass_scale,
)
from ..panels.dishes import Cage
from ..panels.transitions import is_piled, reached_by_move, tallest_bar
from ..panels.window import axis_words, window_for
from ..primitives.layout import Layout, cell, column, space
from ..primitives.legend import Entry, legend, legend_cell
from ..primitives.marks import Mark, bars, curve, dots, text
from ..primitives.scales import Scale, settled
from ..primitives.scene import Move, Panel, Scene, Verdict
from ..text import wording
from ..text.subject import subject_of
from .points import Points

_NARROW = 430
_KEY: list[Entry] = [
    ("dose", "dot", "sky", {"radius": 6}),
    ("stem cell", "dot", "ink", {"radius": 2.5}),
    ("recovers", "dot", "met", {"radius": 6, "opacity": 0.6}),
    ("does not", "cross", "fault", {}),
]


def _charts(height: float, upper: float) -> Layout:
    """The masses, under g if that has a share `upper` of the height."""
    top = cell("gradient", upper * height, left=48, top=8, right=12, bottom=6) if upper else space()
    return column(top, cell("masses", (1 - upper) * height, left=48, top=8, right=12, bottom=40))


_BARS = _charts(400, 0).from_width(_NARROW), _charts(310, 0)
_BOTH = _charts(400, 0.6).from_width(_NARROW), _charts(310, 0.56)
ALONE = tuple(
    cell("gradient", height, left=48, top=8, right=12, bottom=40).from_width(width)
    for height, width in ((400, _NARROW), (310, 0))
)
_WITH_TUBE = tuple(
    column(_charts(height - 44, 0.47), cell("tube", 44, left=48, top=4, right=12)).from_width(width)
    for height, width in ((400, _NARROW), (310, 0))
)
_TERM_ROLES = "other", "met"
_DRAWING = (
    column(cell("masses", 358), legend_cell(2, centred=True)).from_width(_NARROW),
    column(cell("masses", 200), legend_cell(2, centred=True)),
)


def drawing(panel: Panel, explained: int, alt: str, verdict: Verdict | None = None) -> Scene:
    """The tube and the mice, with a key to so many of the things in it."""
    blanks: list[Entry] = [("", "dot", "paper", {"radius": 0})] * (len(_KEY) - explained)
    return Scene((panel, legend([*_KEY[:explained], *blanks], 2)), _DRAWING, alt, verdict)


def dose_axis(assay: DilutionProblem, axis: Scale) -> Scale:
    ticks = tuple((dose, percentage(dose / assay.volume)) for dose, _ in axis.ticks)
    return axis.marked(axis_words("dose, as a share of the tube", axis), ticks)


def ring_marks(x: float, y: float) -> list[Mark]:
    """What a hand takes hold of in the tour."""
    return [
        dots("halo", "moving", x, y, 15, opacity=0.25),
        dots("ring", "moving", x, y, 9),
        dots("hole", "paper", x, y, 5, opacity=0.99),
        text("up", "moving", x, y, "▲", anchor="middle", shift=(0, -22), clipped=False),
    ]


def _tube_gauge(used: float, most: float) -> Panel:
    """The share of the tube that a plan needs, of which all beyond 1 is missing."""
    marks = (
        bars("tube", "pale", 0, 0.75, 0.75, 16, x2=1),
        bars("used", "sky", 0, 0.75, 0.75, 16, x2=min(used, 1)),
        bars("missing", "fault", 1, 0.75, 0.75, 16, x2=max(used, 1)),
        bars("end", "ink", 1, 0.42, 1, 2),
        text("share", "ink", 0, 0.2, f"tube needed: {used:.0%}"),
        text("lack", "fault", 1, 0.2, "missing" if used > 1 + 1e-9 else "", shift=(22, 0)),
    )
    return Panel("tube", marks, Scale(0, max(most, 1.6)))


class Charts:
    """A finished film's frames, with no number on them that a newcomer does not need."""

    def __init__(self, film: Film) -> None:
        self._film, measures = film, [frame.measure for frame in film.frames]
        first, last_judged = (film.judged(film.frames[each]) for each in (0, -1))
        points = Points.of(first)
        if points and not (Points.of(last_judged) and is_tilted(first) == is_tilted(last_judged)):
            points = None  # what she would find out about the line would not hold to the end
        self.points = points
        top = [Measure.unchecked(np.array([points.top_dose]), np.ones(1))] if points else []
        self._window = window_for(film.problem, [measures[-1], measures[0], *top])
        self._curves = [Curves.of(film.judged(frame), self._window) for frame in film.frames]
        self._masses = mass_scale(max(tallest_bar(film, mu, self._window) for mu in measures) / 1.2)
        self._heights: list[Scale] = []
        for curves in self._curves:
            last = self._heights[-1] if self._heights else None
            self._heights.append(settled(last, gradient_scale(curves, close_up=False)))
        self._close_up = self._find_close_up()

    @property
    def x(self) -> Array:
        """The points at which the first g is drawn."""
        return self._curves[0].x

    def _find_close_up(self) -> Scale | None:
        """A magnified scale, if g sags so little between the last atoms that none would see it."""
        curves, whole = self._curves[-1], self._heights[-1]
        points, shares = curves.certificate.measure.points, whole.share(curves.g)
        if len(points) < 2:
            return None
        between = shares[(curves.x >= points[0]) & (curves.x <= points[-1])]
        if not len(between) or not 1e-3 < np.ptp(between) < 0.1:
            return None
        return whole.between(*whole.value([between.min() - 0.1, between.max() + 0.06]))

    def _bars(self, index: int) -> Panel:
        film = self._film
        certificate = self._curves[index].certificate
        panel = mass_panel(certificate, self._window, self._masses, piled=is_piled(film))
        assay = subject_of(film.problem).assay
        return replace(panel, x=dose_axis(assay, panel.x) if assay else panel.x, zooms=False)

    def _gradient(self, index: int, has_line: bool) -> Panel:
        curves, scale, close = self._curves[index], self._heights[index], self._close_up
        certificate, subject = curves.certificate, subject_of(self._film.problem)
        mass = shortened(subject.mass, 14)
        label = "worth of one more mouse" if subject.assay else f"worth of more {mass}"
        label = label if certificate.problem.sign > 0 else f"cost of more {mass}"
        points = self.points if self.points and (self.points.is_exact or not index) else None
        label = "points for a mouse" if points else label
        if index > 1 and close and close.holds(curves.at_atoms(curves.g)).all():
            scale, label = (
                close,
                "points (zoomed in)" if points else f"{label}\n(zoomed in on the top)",
            )
        panel = gradient_panel(
            curves if has_line else curves.without_line(), scale, certificate.optimal
        )
        names = [_name("g", "main", "g", curves, scale, curves.g, 16)]
        if has_line:
            words = f"the {wording.line_word(self._film.problem)}"
            role = "met" if certificate.optimal else "fault"
            names.append(_name("line", role, words, curves, scale, curves.line, -13))
        y = points.axis(scale, label) if points else scale.marked(label)
        return replace(panel, marks=(*panel.marks, *names), y=y, zooms=False)

    def bars(self, alt: str, cage: Cage | None = None, drawn: Panel | None = None) -> Scene:
        """The start's masses alone. The mice of a `cage` come from where they are `drawn`."""
        panel = self._bars(0)
        if cage and drawn:
            panel = replace(panel, moves=_lining_up(cage, drawn, self._film.frames[0].measure))
        return Scene((panel,), _BARS, alt)

    def before_g(self) -> Scene:
        """The start, with room for g, which lies flat and is about to rise."""
        top = self._gradient(0, has_line=False)
        flat = (
            replace(mark, y=np.full(len(mark.x), top.y.low)) if mark.key == "g" else mark
            for mark in top.marks
            if mark.kind != "text"
        )
        return Scene((replace(top, marks=tuple(flat)), self._bars(0)), _BOTH, "")

    def terms(
        self,
        terms: dict[str, Array],
        risen: float,
        alt: str = "",
        summed: float | None = None,
        verdict: Verdict | None = None,
    ) -> Scene:
        """The named terms of the first g, `risen` to this share of their height.

        A comma breaks a name into two lines.
        With `summed`, g itself is that share of the way from the higher term to their sum.
        """
        start, x = self.frame(0, has_line=False), self.x
        top, marks = start.panels[0], list[Mark]()
        middle = float(top.x.value(0.55))
        for (name, heights), role in zip(terms.items(), _TERM_ROLES, strict=True):
            marks.append(curve(name, role, x, risen * heights, 2.4 if summed is None else 1.4))
            is_high = top.y.share(np.interp(middle, x, heights)) > 0.5
            for row, words in enumerate(name.split(", ")[:2] if risen else []):
                look: dict[str, Any] = {"anchor": "middle", "bold": not row}
                look["shift"] = 0, (34 if is_high else -34) + 16 * row
                marks.append(text(f"{name} {row}", role, middle, name, words, 13, **look))
        if summed is not None:
            g = (1 - summed) * np.max([*terms.values()], axis=0) + summed * sum(terms.values())
            own = (replace(mark, y=g) if mark.key == "g" else mark for mark in top.marks)
            marks += [mark for mark in own if summed or mark.key == "g"]
        y = top.y.marked("information from a mouse") if summed is None else top.y
        panels = replace(top, marks=tuple(marks), y=y), start.panels[1]
        return Scene(panels, _BOTH, alt or start.alt, verdict)

    def moved_to_the_top(self, placed: Array, used: float, verdict: Verdict) -> Scene:
        """The first g with other doses and masses `placed` on it. The last atom has the ring."""
        assert self.points is not None
        curves, n = self._curves[0], self.points.assay.n
        top, bottom = self.frame(0, has_line=False).panels
        atoms = atom_marks(placed[0], placed[1] / n, many=False)["gradient"][-1]
        top = replace(top, marks=tuple(atoms if m.key == "atoms" else m for m in top.marks))
        masses = mass_panel(curves.certificate, self._window, Scale(0, 1.2 * n), placed=placed)
        marks = (*masses.marks, *ring_marks(*placed[:, -1]))
        bottom = replace(masses, marks=marks, x=bottom.x, zooms=False)
        gauge = _tube_gauge(used, self.points.top_dose / self.points.average_dose)
        return Scene((top, bottom, gauge), _WITH_TUBE, str(verdict), verdict)

    def level_line_coming_down(self, height: float, verdict: Verdict) -> list[Scene]:
        """The first plan with a level line far above g, and with that at rest on the top of g."""
        start = self.frame(0, has_line=False)
        top, bottom = start.panels
        scenes = []
        for y in (top.y.high, height):
            line = curve("level", "fault", [top.x.low, top.x.high], y, 2.4, dash=DASHES)
            panels = replace(top, marks=(*top.marks, line)), bottom
            scenes.append(Scene(panels, _BOTH, f"A level line rests on g. {verdict}", verdict))
        return scenes

    def frame(self, index: int, has_line: bool, verdict: Verdict | None = None) -> Scene:
        panels = reached_by_move(
            self._film, index, (self._gradient(index, has_line), self._bars(index))
        )
        alt = wording.description(self._curves[index].certificate, has_line)
        return Scene(panels, _BOTH, alt, verdict)

    def first_step(self) -> Scene:
        """The frame after one step. If mass has jumped, its way stays in the picture."""
        scene = self.frame(1, has_line=False)
        top, bottom = scene.panels
        kept = (move.end for move in bottom.moves if move.end.key in ("emptied", "ways", "parcels"))
        return replace(scene, panels=(top, replace(bottom, marks=(*bottom.marks, *kept))))

    def line_coming_down(self, index: int) -> tuple[Scene, Scene]:
        """A frame with its line far above g, and with the line at rest on g."""
        scene = self.frame(index, has_line=True)
        top, bottom = (replace(panel, moves=()) for panel in scene.panels)
        height = self._film.problem.sign * (top.y.high - top.y.low)
        raised = (
            replace(mark, y=np.add(mark.y, 0.4 * height)) if mark.key == "line" else mark
            for mark in top.marks
            if mark.key not in ("shortfalls", "line name")
        )
        above = replace(top, marks=tuple(raised))
        return replace(scene, panels=(above, bottom)), replace(scene, panels=(top, bottom))


def _name(
    key: str, role: str, words: str, curves: Curves, scale: Scale, heights: Array, drop: float
) -> Mark:
    """Words beside a curve, as far to the right as it is in view."""
    in_view = np.abs(scale.share(heights) - 0.53) < 0.4
    x = curves.x[in_view & (curves.window.share(curves.x) < 0.96)][-1:]
    look: dict[str, Any] = {"anchor": "end", "bold": True, "shift": (-4, drop)}
    return text(f"{key} name", role, x, key, [words] * len(x), 15, **look)


def _lining_up(cage: Cage, drawn: Panel, design: Measure) -> tuple[Move, ...]:
    """Each mouse goes to its place in its dose's bar. The rest of the drawing is gone at once."""
    heads = next(mark for mark in drawn.marks if mark.key == "heads")
    place = np.arange(len(cage.doses)) - np.searchsorted(cage.doses, cage.doses)
    heights = (place + 0.5) * design.total_mass / len(cage.doses)
    moves = [Move(replace(heads, role="faint"), dots("heads", "faint", cage.doses, heights, 5))]
    for mark in drawn.marks:
        if mark is not heads:
            moves.append(Move(gone := dots(mark.key, mark.role, [], [], 0), gone))
    return tuple(moves)
