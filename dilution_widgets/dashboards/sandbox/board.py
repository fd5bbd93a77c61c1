"""The sandbox: its history, hints and line, and the way from each control to a new picture."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...course.examples import example
from ...editing.draft import Draft, Outcome
from ...editing.drawn_line import try_line
from ...editing.hints import Hint, hint_for
from ...measures.domains.finite_set import FiniteSet
from ...measures.numerics import Array
from ...measures.problems.arguments import as_problem
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure, as_measure
from ...measures.verdicts.certificate import Certificate
from ...measures.verdicts.examination import examine
from ...runs.film import rough_optimum
from ...scenes.figures.sandbox import Held, Showing
from ...scenes.panels.choice import figure_for
from ...scenes.panels.own_view import OwnView, ViewFunction
from ...scenes.primitives.scene import Animation, Scene
from ...scenes.text import advice, wording
from ..base import Dashboard, as_switch
from ..jobs import Update, Work
from ..parts import NumberSlider, classed, reveal, row
from ..problem_controls import ProblemControls, within_domain
from ..recording import Recording
from ..stage import Request
from .as_code import DesignAsCode
from .editor import Edit, Editor
from .hand_over import HandOver
from .history import History, Move
from .moves import sandbox_recording
from .on_interval import IntervalEditor
from .on_labels import LabelEditor
from .own_line import OwnLine, line_through, ranges_for
from .puzzle import Puzzle

_SAME_MOVE = 1.0
"""Changes from one slider that follow within this many seconds count as one move."""


class TangentSandbox(Dashboard):
    """Drag atoms, shift their mass, and try lines of your own, for any problem.

    As one atom is dragged the others give way, unless Drags keep the constraints is off.
    On a `FiniteSet` one chooses a label, and sets its mass.
    `.problem` and `.measure` are what is on show.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem, optional
        By default the example "Few cells".
    start : Measure, optional
        The first design, of at most 26 atoms on an interval. It may break a limit.
    grid : array, optional
        The only points at which atoms may stand. The verdict is then for these points.
    puzzle : bool
        Show the value and the best so far, and hide the line and all that follows from it (the
        verdict, the prices, the gap and the hints) until Show the line is pressed. A puzzle has no
        Example menu, and no Costs and limits.
    prompts : list of str, optional
        Things to do, in plain text. They are shown one at a time, just above the figure.
    details : bool, default True
        If False, the magnified panel, the prices and the chart wait behind the button Details.
    view : function, optional
        A panel of your own, which follows every drag. It is as in `DescentDashboard`.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> board = TangentSandbox(start=dw.Measure([0.05], [30]))
    >>> board
    TangentSandbox: Not feasible. Run this cell in Jupyter to use it.
    >>> board.close()
    """

    _stem = "sandbox"

    def __init__(
        self,
        problem: Problem | None = None,
        start: Measure | None = None,
        *,
        grid: ArrayLike | None = None,
        puzzle: bool = False,
        prompts: Iterable[str] | None = None,
        details: bool = True,
        view: ViewFunction | None = None,
    ) -> None:
        problem = example("Few cells") if problem is None else as_problem(problem)
        points = None if grid is None else problem.as_grid(grid)
        puzzle, domain = as_switch("puzzle", puzzle), problem.domain
        kind = LabelEditor if isinstance(domain, FiniteSet) else IntervalEditor
        if start is not None:
            kind.check_start(problem, as_measure("start", start))
        super().__init__(problem, prompts, details=details, view=view)
        self._editor: Editor = kind(problem)
        self._given, self._is_new_example = start, True
        self._history = History()
        self._showing: Showing | None = None
        self._hinted: Draft | None = None
        self._slid = 0.0
        self._controls = ProblemControls(
            problem, self._changed, self._watch, self._callbacks_off, points
        )
        self._line = OwnLine(self._watch, self._redraw)
        self._code = DesignAsCode(self.model_id)
        self._build(self._editor, puzzle)
        back = self._button("Back to the sandbox", "", lambda: self._hand_over.come_back())
        self._hand_over: HandOver = HandOver(self, back)
        self._open(lambda: self._changed("example"))

    @property
    def problem(self) -> Problem:
        """The problem on show. After Descend it is the descent's."""
        descent = self._hand_over.descent
        return self._problem if descent is None else descent.problem

    @property
    def measure(self) -> Measure | None:
        """The design on show, or None if the problem has none. After Descend it is the film's."""
        descent = self._hand_over.descent
        return self._measure if descent is None else descent.measure

    def _scene_to_save(self) -> Scene:
        descent = self._hand_over.descent
        return super()._scene_to_save() if descent is None else descent._scene_to_save()

    def _ipython_display_(self) -> None:
        super()._ipython_display_()
        self._code.display()

    def _build(self, editor: Editor, puzzle: bool) -> None:
        self._watch(self._redraw, editor.choice)
        for button, edit in editor.buttons.items():
            button.on_click(lambda _, edit=edit: self._guard(partial(self._edit, edit)))
        for slider in editor.sliders:
            self._watch(partial(self._slider_moved, slider), slider)
        self._undo = self._button("Undo", "Take back the last move (Ctrl+Z)", self._back)
        hint = self._button("Hint", "Show the steepest move", partial(self._draw, hint=True))
        self._take = self._button("Take the hint", "Make that move", self._take_hint)
        descend = self._button("Descend", "Let steepest descent finish from here", self._descend)
        helps = [hint, self._take, classed(descend, "dw-play")]
        self._puzzle = Puzzle(
            puzzle, [*helps, self._line.panel], partial(self._guard, self._toggle)
        )
        controls = self._controls
        buttons = row(controls.example, *editor.buttons, self._undo, *helps, self._puzzle.button)
        self._line.panel.layout.flex = "1 1 20em"
        below = [self._code.box, row(*editor.switches, self._line.panel), controls.panel]
        folds = {"Costs and limits": controls.fold}
        if puzzle or not editor.has_examples:
            # They are hidden, and not left out, so that they are closed with the rest.
            below.append(folds.pop("Costs and limits"))
            for control in (controls.example, controls.fold):
                reveal(control, False)
        self.add_class("dw-sandbox")
        self._lay_out([self._intro, buttons, row(*editor.boxes)], below, folds)

    def _toggle(self) -> None:
        self._puzzle.show_line(not self._puzzle.has_line)
        self._editor.scene = None
        self._draw()

    # A new problem.

    def _changed(self, name: str) -> None:
        """A new example starts afresh. Any other change of the problem keeps the design."""
        self._history, self._zoom = History(), None
        self._is_new_example |= name == "example"
        design = self._showing.best.measure if self._showing else None
        if self._is_new_example:
            design = self._given if self._controls.began_as_given else None
        problem = self._controls.problem()
        grid = within_domain(problem, self._controls.grid)
        self._start(self._prepare(problem, grid, design), problem)

    def _prepare(self, problem: Problem, grid: Array | None, design: Measure | None) -> Work:
        optimum = rough_optimum(problem, None, grid)
        yield None
        first = examine(problem.on(grid), self._editor.first_design(problem, grid, design))
        ranges = ranges_for(optimum, self._editor.price_labels(problem))

        def begin() -> None:
            with self._callbacks_off():
                self._editor.begin(problem, grid, first.measure, optimum.measure)
                self._line.frame(ranges, self._is_new_example)
            view = self._view_for(problem, self._controls.began_as_given)
            self._problem, self._grid, self._own_view = problem, grid, view and OwnView(view)
            self._editor.scene, self._puzzle.record, self._is_new_example = None, np.nan, False
            self._history = History(Move(self._editor.draft_of(first.measure), certificate=first))
            self._follow()

        yield begin
        how = self._editor.how(self._puzzle.has_line)
        yield from self._drawing(how if first.feasible else "")

    # The moves.

    def _edit(self, read: Callable[[], Edit], gesture: str = "", ended: bool = True) -> None:
        """`read` gives the edit that is asked for. A gesture sets out afresh from its start."""
        if not self._history:
            return
        edit, before = read(), self._history.before(gesture).draft

        def record(draft: Draft) -> None:
            self._history.record(Move(draft, gesture))
            self._follow(boxes=False)
            if len(draft.points) > len(before.points):
                with self._callbacks_off():
                    self._editor.choice.value = len(draft.points) - 1

        def work() -> Work:
            try:
                outcome = edit(before)
            except ValueError as error:
                yield from self._drawing(f"Not done. {error}")
                return
            yield partial(record, outcome.draft)
            remark = outcome.remark or ("" if ended else "Let go to keep this.")
            yield from self._drawing(
                remark, outcome=outcome, held="" if ended else "atom", ended=ended
            )

        self._start(work(), self._problem)

    def _slider_moved(self, slider: NumberSlider) -> None:
        if self._history and time.monotonic() - self._slid > _SAME_MOVE:
            self._history.end_gesture()
        self._slid = time.monotonic()
        gesture = f"{slider.box.description} {self._editor.choice.value}"
        self._edit(lambda: self._editor.sliders[slider](self._history.last.draft), gesture)

    def _take_hint(self) -> None:
        if (hinted := self._hinted) is not None:
            self._edit(lambda: lambda _: Outcome(hinted))

    def _back(self) -> None:
        if len(self._history) > 1:
            if (before := self._history.take_back().line_before) is not None:
                with self._callbacks_off():
                    self._line.multipliers = before[0]
            self._draw()

    def _respond(self, request: Request) -> None:
        if not (self._history and self._showing and self._editor.scene):
            return
        kind, gesture = request["kind"], request.get("gesture", "")
        if kind == "undo" or (kind == "cancel" and self._history.last.gesture == gesture):
            self._back()
        elif request.get("handle", "").startswith("line"):
            if kind == "drag":
                self._drag_line(self._showing.drawn, self._editor.scene, request)
        elif kind != "cancel":
            start, now = self._history.before(gesture).draft, self._history.last.draft
            with self._callbacks_off():
                edit = self._editor.gesture(request, start, now)
            if edit is None:
                self._draw()
            else:
                self._edit(lambda: edit, gesture, request.get("ended", True))

    def _drag_line(self, drawn: Certificate, scene: Scene, request: Request) -> None:
        if (line := line_through(drawn, scene, request["handle"], request["y"])) is None:
            return
        self._history.record_line(request["gesture"], self._line.multipliers)
        if request["ended"] or not self._line.switch.value:
            with self._callbacks_off():
                self._line.multipliers = line
        self._draw(line=line, held="line", ended=request["ended"])

    def _descend(self) -> None:
        if not (self._history and self._showing):
            return
        now = self._showing.best
        if not (now.feasible and np.isfinite(now.problem.trial_value(now.measure))):
            self._draw("The descent needs a feasible design with a finite value. Try a hint.")
            return
        view = self._view_for(now.problem, self._controls.began_as_given)
        self._hand_over.descend(now.problem, now.measure, self._grid, self._details, view)

    # Showing it.

    def _redraw(self) -> None:
        if self._showing and self._showing.zoom and not self._zoom:
            self._editor.scene = None
        self._draw()

    def _draw(self, remark: str = "", **options: Any) -> None:
        if self._history:
            self._follow(boxes=False)
            self._start(self._drawing(remark, **options), self._problem)

    def _drawing(
        self,
        remark: str,
        hint: bool = False,
        line: Array | None = None,
        outcome: Outcome | None = None,
        held: Held = "",
        ended: bool = True,
    ) -> Work:
        """The last move's picture. `line` has multipliers that the sliders may not show yet."""
        with self._lock:
            problem, grid, moves = self._problem, self._grid, list(self._history.moves)
            if not moves:  # the problem has just been changed
                return
            own, own_view = self._line.multipliers if line is None else line, self._own_view
            paint, chosen = self._editor.painter(self._editor.scene), self._editor.choice.value
            has_line, zoom = self._puzzle.has_line, self._zoom
        try:
            move = moves[-1]
            move.certificate = move.certificate or examine(problem.on(grid), move.draft.measure)
            best = move.certificate
            advised = hint_for(best, grid) if hint else Hint()
            showing = Showing(
                best,
                outcome or Outcome(move.draft),
                chosen,
                attempt=try_line(best, own, grid) if has_line and own is not None else None,
                has_line=has_line,
                held=held,
                zoom=zoom,
                history=[m.certificate for m in moves if m.certificate and m.line_before is None],
                remark=advice.hint_words(best, advised) if hint else remark,
                hint=advised.measure,
                record=self._puzzle.record_after(best),
                details=self._details,
                view=own_view,
            )
            update: Update = partial(self._present, showing, paint(showing), ended)
        except ValueError as error:
            if len(moves) == 1 and not hint:
                raise
            update = partial(self._decline, error, undo=not hint)
        yield update

    def _decline(self, error: ValueError, undo: bool) -> None:
        """The problem's own functions cannot judge the last move, so it is taken back."""
        if undo:
            self._history.take_back()
        self._draw(f"Not done. {error}")

    def _present(self, showing: Showing, scene: Scene, ended: bool) -> None:
        best, has_line = showing.best, showing.has_line
        self._showing, self._editor.scene, self._measure = showing, scene, best.measure
        self._puzzle.record = np.nan if showing.record is None else showing.record
        self._show(Animation((scene,)), wording.summary(best) if has_line else "A puzzle")
        can_take = showing.hint and len(showing.hint.points) <= self._editor.most_atoms
        self._hinted = self._editor.draft_of(showing.hint) if showing.hint and can_take else None
        self._take.disabled, self._undo.disabled = not self._hinted, len(self._history) == 1
        if ended:  # in mid-drag, every further message would hold up the picture
            self._introduce(figure_for(best.problem).question(has_line))
            self._follow()
            if len(self._history) > 1 or self._code.box.value:
                self._code.show(best.measure)

    def _follow(self, boxes: bool = True) -> None:
        with self._callbacks_off():
            self._editor.follow(self._history.last.draft, boxes)

    # On the site.

    def _record(self, prose: str) -> Recording:
        """The moves from the design on show."""
        assert self._showing is not None
        start = replace(self._showing, history=(), record=None, remark="", attempt=None, hint=None)
        words = " ".join([*self._stage.prompts, prose])
        return sandbox_recording(self._editor, start, self._grid, words)
