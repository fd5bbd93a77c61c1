"""The sandbox on a finite set. No atom can slide there: one chooses a label, and sets its mass."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from ...editing import label_masses
from ...measures.inputs import checks
from ...measures.methods.descent import prepare
from ...measures.theory.measure import Measure, as_measure
from ...measures.verdicts.certificate import Certificate
from ...measures.verdicts.examination import examine
from ...measures.words.numbers import number
from ...runs.film import rough_optimum
from ...scenes.figures.labelled_sandbox import Showing, sandbox_scene
from ...scenes.figures.sandbox import hint_for, record_after
from ...scenes.panels.choice import label_figure_for
from ...scenes.panels.own_view import OwnView, ViewFunction
from ...scenes.primitives.scales import Scale
from ...scenes.primitives.scene import Animation, Scene
from ...scenes.text import wording
from ...scenes.text.labels import name_of
from ..base import Dashboard, as_switch
from ..jobs import Work
from ..parts import NumberSlider, classed, even_stops, menu, reveal, row
from ..stage import Request
from .hand_over import HandOver
from .own_line import OwnLine, ranges_for
from .puzzle import Puzzle

_HOW = "Click a label in the figure, and set its mass. The others give way."
_MENU = 1000
"""Of more labels than this, one is chosen by its position."""
_OWN_PRICES = 16
"""With more multipliers than this, the line cannot be set by hand."""
_SAME_MOVE, _UNDO_DEPTH = 1.0, 200
"""Changes from the slider that follow within this many seconds count as one move."""


@dataclass(frozen=True, eq=False)
class _Entry:
    """One entry of the history. All the changes of one gesture make one."""

    certificate: Certificate
    gesture: str = ""


class LabelSandbox(Dashboard):
    """What `TangentSandbox` makes of a problem on a `FiniteSet`. The arguments are the same."""

    _stem = "sandbox"

    def __init__(
        self,
        problem: Any,
        start: Measure | None = None,
        *,
        grid: Any = None,
        puzzle: bool = False,
        prompts: Iterable[str] | None = None,
        details: bool = True,
        view: ViewFunction | None = None,
    ) -> None:
        problem.on(grid)  # which refuses any
        if start is not None:
            problem.domain.masses(as_measure("start", start))  # as this does a stray atom
        puzzle = as_switch("puzzle", puzzle)
        Dashboard.__init__(self, problem, prompts, details=details, view=view)
        self._figure = label_figure_for(problem)
        self._own_view = None if view is None else OwnView(view)
        self._entries: list[_Entry] = []
        self._advised: Measure | None = None
        self._slid, self._slides = 0.0, 0

        labels = problem.domain.labels
        if len(labels) <= _MENU:
            self._label = menu("Label", [(name_of(each), k) for k, each in enumerate(labels)])
        else:
            self._label = widgets.BoundedIntText(max=len(labels) - 1, description="Position")
        self._mass = NumberSlider("Mass", "The mass at the chosen label", [0, 1], 0)
        self._line = OwnLine(self._watch, self._redraw)
        self._watch(self._redraw, self._label)
        self._watch(self._typed, self._mass)
        self._undo = self._button("Undo", "Take back the last move (Ctrl+Z)", self._back)
        self._take = self._button("Take the hint", "Make that move", self._take_hint)
        hint = self._button("Hint", "Show the steepest move", partial(self._display, hint=True))
        descend = self._button("Descend", "Let steepest descent finish from here", self._descend)
        giveaways = [hint, self._take, descend, self._line.panel]
        self._puzzle = Puzzle(puzzle, giveaways, partial(self._guard, self._toggle))
        buttons = row(
            self._undo, hint, self._take, classed(descend, "dw-play"), self._puzzle.button
        )
        boxes = row(self._label, classed(self._mass, "dw-stretch"))
        self._lay_out([self._intro, buttons, boxes], [self._line.panel], {})
        back = self._button("Back to the sandbox", "", lambda: self._hand_over.come_back())
        self._hand_over: HandOver = HandOver(self, back)
        self._open(lambda: self._start(self._first_picture(start), problem))

    def _first_picture(self, start: Measure | None) -> Work:
        problem = self._problem
        optimum = rough_optimum(problem, None, None)
        first = examine(problem, start or prepare(problem, None, None, None)[1])
        heaviest = max(each.measure.masses.max(initial=0) for each in (optimum, first))
        self._room = min(2 * heaviest, problem.mass or np.inf) or problem.typical_mass

        def set_controls() -> None:
            with self._callbacks_off():
                self._mass.set_stops(even_stops(0, self._room, 60))
                self._label.value = int(problem.domain.masses(first.measure).argmax())
                if has_sliders := len(optimum.multipliers) <= _OWN_PRICES:
                    self._line.frame(ranges_for(optimum), True)
            reveal(self._line.switch, has_sliders)
            self._entries = [_Entry(first)]

        yield set_controls
        yield from self._picture(self._entries, _HOW, False, True)

    # The moves.

    def _weigh(self, wanted: dict[int, float], gesture: str, ended: bool = True) -> None:
        """A gesture that is under way sets out afresh from where it began."""
        problem: Any = self._problem
        under_way = len(self._entries) > 1 and self._entries[-1].gesture == gesture
        earlier = self._entries[:-1] if under_way else self._entries[-_UNDO_DEPTH:]
        before, ((position, mass), *others) = earlier[-1].certificate.measure, wanted.items()

        def work() -> Work:
            entries, remark = self._entries, ""
            try:
                checks.not_negative("A mass", mass)
                if (
                    after := label_masses.with_masses(problem, before, wanted)
                ) is None and not others:
                    least = mass < problem.domain.masses(before)[position]
                    end = label_masses.furthest(problem, position, least)
                    after = label_masses.with_masses(problem, before, {position: end})
                    remark = f"The constraints allow no {'less' if least else 'more'} than "
                    remark += f"{number(end, 4)} at {wording.place_words(problem, position)}."
                if after is None:
                    raise ValueError("No way was found to keep the constraints.")
                entries = [*earlier, _Entry(examine(problem, after), gesture)]
            except ValueError as error:
                remark = f"Not done. {error}"
            yield from self._picture(entries, remark, False, ended)

        self._start(work(), problem)

    def _typed(self) -> None:
        self._slides += time.monotonic() - self._slid > _SAME_MOVE
        self._slid, position = time.monotonic(), self._label.value
        if self._entries:
            self._weigh({position: self._mass.value}, f"{position} {self._slides}")

    def _respond(self, request: Request) -> None:
        if not self._entries:
            return
        kind, last = request["kind"], self._entries[-1]
        if kind == "undo" or (kind == "cancel" and last.gesture == request["gesture"]):
            return self._back()
        if kind == "add":
            position = self._figure.label_at(request["x"], request.get("y"))
        else:
            position = int(request["handle"].split()[1]) if "handle" in request else None
        if position is not None:
            with self._callbacks_off():
                self._label.value = position
        if kind == "drag" and position is not None:
            return self._weigh(
                self._dragged(position, request), request["gesture"], request["ended"]
            )
        self._display()

    def _dragged(self, position: int, request: Request) -> dict[int, float]:
        """Up and down sets a label's mass. Sideways takes it all to another label."""
        is_under_way = self._entries[-1].gesture == request["gesture"]
        masses = self._problem.domain.masses(self._entries[-1 - is_under_way].certificate.measure)
        x, y = request.get("x"), request.get("y")
        if request["away"]:
            return {position: 0.0}
        if y is not None:
            return {position: max(Scale(0, self._room).rounded(y, 130), 0.0)}
        x = position + request["nudge"] if request.get("nudge") else position if x is None else x
        target = self._figure.label_at(x, None) or 0
        return {position: 0.0} | {target: float(masses[list({position, target})].sum())}

    def _take_hint(self) -> None:
        if self._advised is not None:
            self._entries = [*self._entries, _Entry(examine(self._problem, self._advised))]
            self._display()

    def _back(self) -> None:
        if len(self._entries) > 1:
            self._entries = [*self._entries[:-2], replace(self._entries[-2], gesture="")]
            self._display()

    def _toggle(self) -> None:
        self._puzzle.show_line(not self._puzzle.has_line)
        self._figure = label_figure_for(self._problem)
        self._display()

    def _descend(self) -> None:
        if not self._entries:
            return
        now = self._entries[-1].certificate
        if not (now.feasible and np.isfinite(now.details.value)):
            self._display("The descent needs a feasible design with a finite value. Try a hint.")
            return
        self._hand_over.descend(now.problem, now.measure, None, self._details, self._given_view)

    # Showing it.

    def _redraw(self) -> None:
        self._display()

    def _display(self, remark: str = "", hint: bool = False) -> None:
        if self._entries:
            self._start(self._picture(self._entries, remark, hint, True), self._problem)

    def _picture(self, entries: list[_Entry], remark: str, hint: bool, ended: bool) -> Work:
        now, puzzle = entries[-1].certificate, self._puzzle
        remark, advised = hint_for(now, None) if hint else (remark, None)
        with self._lock:
            record = record_after(puzzle.record, now) if puzzle.is_set else None
            showing = Showing(
                self._label.value, remark, advised, self._line.multipliers, puzzle.has_line, record
            )
        history = [each.certificate for each in entries]
        view = self._own_view.of(now.measure) if self._own_view else None
        scene = sandbox_scene(self._figure, history, showing, self._room, self._details, view)
        yield partial(self._present_scene, entries, showing, scene, ended)

    def _present_scene(
        self, entries: list[_Entry], showing: Showing, scene: Scene, ended: bool
    ) -> None:
        now = entries[-1].certificate
        self._entries, self._measure, self._advised = entries, now.measure, showing.hint
        self._puzzle.record = np.nan if showing.record is None else showing.record
        self._show(Animation((scene,)), wording.summary(now) if showing.has_line else "A puzzle")
        self._introduce(self._figure.question(showing.has_line))
        self._take.disabled, self._undo.disabled = showing.hint is None, len(entries) == 1
        if ended:  # in mid-drag, every further message would hold up the picture
            with self._callbacks_off():
                mass = now.problem.domain.masses(now.measure)[showing.chosen]
                self._mass.value = float(f"{mass:.9g}")
