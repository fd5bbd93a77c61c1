"""The sandbox's controls, and the way from each of them to a new picture."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Any

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from ...course.examples import carried_over, example, on_grid, poor_design
from ...editing.draft import MAX_ATOMS, Draft
from ...editing.projection import Outcome
from ...measures.inputs import checks
from ...measures.numerics import Array
from ...measures.problems.arguments import as_problem
from ...measures.problems.problem import Problem
from ...measures.solver.solution import search
from ...measures.theory.measure import Measure, as_measure
from ...runs.film import rough_optimum
from ...scenes.figures.sandbox import View, Workspace, hint_for, record_after
from ...scenes.panels.choice import figure_for
from ...scenes.panels.own_view import OwnView, ViewFunction
from ...scenes.panels.window import window_for
from ...scenes.primitives.scene import Animation
from ...scenes.text import wording
from ...scenes.text.subject import subject_of
from ..base import Dashboard, as_switch
from ..jobs import Update, Work
from ..parts import (
    NumberSlider,
    classed,
    even_stops,
    geometric_stops,
    menu,
    reveal,
    row,
    set_options,
)
from ..problem_controls import ProblemControls, within_domain
from ..recording import Recording, recorded
from ..stage import Request
from .gestures import Gestures, pulled_to
from .hand_over import HandOver
from .history import History, Move
from .on_labels import LabelSandbox
from .own_line import OwnLine, Range, ranges_for
from .puzzle import Puzzle

Edit = Callable[[Draft], Outcome]
_ALL_OTHERS = -1
_MASS_DIGITS = 4
_SAME_MOVE = 1.0
"""Changes from one slider that follow within this many seconds count as one move."""
_HOW = "Drag an atom sideways, pull its bar up or down, or click to add one."
_RINGS = " The line can be taken by its rings."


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
        The first design, of at most 26 atoms. It may break a limit.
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
        if start is not None:
            checks.whole(
                "The number of atoms in start", len(as_measure("start", start).points), 1, MAX_ATOMS
            )
            has_mass = problem.is_free or abs(start.total_mass / problem.mass - 1) <= 1e-6
            if not (has_mass and problem.contains(start.points).all()):
                mass = "" if problem.is_free else f"have total mass {problem.mass:g} and "
                raise ValueError(f"start must {mass}lie in {problem.X}.")
        points = None if grid is None else problem.as_grid(grid)
        puzzle = as_switch("puzzle", puzzle)
        super().__init__(problem, prompts, details=details, view=view)
        self._given, self._is_new_example = start, True
        self._history = History()
        self._workspace: Workspace | None = None
        self._view: View | None = None
        self._hinted: Draft | None = None
        self._slid = 0.0

        self._controls = ProblemControls(
            problem, self._changed, self._watch, self._callbacks_off, points
        )
        self._line = OwnLine(self._watch, self._redraw)
        self._atom = menu("Atom", [("A", 0)], "The atom that the two boxes change", short=True)
        self._point = NumberSlider("Position", "Where the atom is", [0, 1], 0)
        self._mass = NumberSlider("Mass", "The atom's mass", [0, 1], 0)
        self._partner = menu(
            "from", [("all", _ALL_OTHERS)], "Who gives or takes the mass", short=True
        )
        self._keep = widgets.Checkbox(
            True,
            description="Drags keep the constraints",
            indent=False,
            tooltip="As you move one atom, the others give way. A typed number is taken as it is.",
        )

        def button(words: str, meaning: str, change: Edit) -> widgets.Button:
            return self._button(words, meaning, partial(self._edit, change))

        self._fill = button("Use all volume", "Scale every dose alike", self._filled)
        self._take = self._button("Take the hint", "Make that move", self._take_hint)
        self._undo = self._button("Undo", "Take back the last move (Ctrl+Z)", self._back)
        self._watch(self._redraw, self._atom)
        self._watch(partial(self._slider_moved, "point", self._moved), self._point)
        self._watch(partial(self._slider_moved, "mass", self._weighed), self._mass)
        descend = self._button("Descend", "Let steepest descent finish from here", self._descend)
        hint = self._button("Hint", "Show the steepest move", partial(self._draw, hint=True))
        giveaways = [hint, self._take, descend, self._line.panel]
        self._puzzle = Puzzle(puzzle, giveaways, partial(self._guard, self._toggle))
        buttons = row(
            self._controls.example,
            button("Add atom", "A new atom, with a fifth of the mass", self._added),
            button("Remove atom", "Remove the chosen atom", self._removed),
            self._fill,
            self._undo,
            hint,
            self._take,
            classed(descend, "dw-play"),
            self._puzzle.button,
        )
        sliders = row(
            self._atom,
            *(classed(d, "dw-stretch") for d in (self._point, self._mass)),
            self._partner,
        )
        self._line.panel.layout.flex = "1 1 20em"
        below = [row(self._keep, self._line.panel), self._controls.panel]
        folds = {"Costs and limits": self._controls.fold}
        if puzzle:  # hidden, and not left out, so that they are closed with the rest
            below.append(folds.pop("Costs and limits"))
            for control in (self._controls.example, self._controls.fold):
                reveal(control, False)
        self._lay_out([self._intro, buttons, sliders], below, folds)
        back = self._button("Back to the sandbox", "", lambda: self._hand_over.come_back())
        self._hand_over: HandOver = HandOver(self, back)
        self._open(lambda: self._changed("example"))

    def __new__(cls, problem: Any = None, *arguments: Any, **options: Any) -> Any:
        on_labels = cls is TangentSandbox and isinstance(problem, Problem) and problem.has_labels
        return super().__new__(_OnLabels if on_labels else cls)

    update_wrapper(__new__, __init__, assigned=())  # so that Shift+Tab shows the signature above

    def _toggle(self) -> None:
        self._puzzle.show_line(not self._puzzle.has_line)
        self._view = None
        self._draw()

    # A new problem.

    def _changed(self, name: str) -> None:
        """A new example starts afresh. Any other change of the problem keeps the design."""
        self._history, self._zoom = History(), None
        self._is_new_example |= name == "example"
        design = self._view.best.measure if self._view else self._measure
        if self._is_new_example:
            design = self._given if self._controls.began_as_given else None
        problem = self._controls.problem()
        grid = within_domain(problem, self._controls.grid)
        view = self._view_for(problem, self._controls.began_as_given)
        self._start(self._prepare(problem, grid, design, view), problem)

    def _prepare(
        self,
        problem: Problem,
        grid: Array | None,
        design: Measure | None,
        view: ViewFunction | None,
    ) -> Work:
        optimum = rough_optimum(problem, None, grid)
        yield None
        design = poor_design(problem, grid) if design is None else carried_over(problem, design)
        design = design if grid is None else on_grid(design, grid)
        window = window_for(problem, [optimum.measure, design])
        workspace = Workspace(problem, grid, window, self._details, OwnView(view) if view else None)
        move = Move(Draft.of(design, problem), certificate=workspace.judge(design))
        yield partial(self._begin, workspace, move, ranges_for(optimum))
        with self._lock:
            how = _HOW + _RINGS * self._puzzle.has_line
            work = self._drawing(how if move.certificate and move.certificate.feasible else "")
        yield from work

    def _begin(self, workspace: Workspace, move: Move, ranges: list[Range]) -> None:
        problem, window = workspace.problem, workspace.window
        subject, self._puzzle.record = subject_of(problem), np.nan
        stops = (geometric_stops if window.kind == "log" else even_stops)(window.low, window.high)
        if window.kind == "asinh":
            stops = np.unique(
                [window.rounded(x, 200) for x in window.value(np.linspace(0, 1, 101))]
            )
        most = problem.mass or 2 * max(problem.typical_mass, move.draft.masses.max())
        with self._callbacks_off():
            self._point.set_stops(
                stops[problem.contains(stops)] if workspace.grid is None else workspace.grid
            )
            self._mass.set_stops(even_stops(0, most, subject.mass_stops))
            self._line.frame(ranges, self._is_new_example)
        self._point.box.description = subject.point_label
        self._mass.box.description = problem.words.mass.capitalize()
        reveal(self._fill, subject.assay is not None)
        reveal(self._keep, bool(problem.limits))
        self._introduce(figure_for(problem).question(self._puzzle.has_line))
        self._workspace, self._view, self._history = workspace, None, History(move)
        self._is_new_example = False
        self._follow()

    # The edits. Each returns its outcome, or raises ValueError with the reason why not.

    @property
    def _setting(self) -> Workspace:
        assert self._workspace is not None
        return self._workspace

    @property
    def _gestures(self) -> Gestures:
        workspace, atom, partner = self._setting, self._atom.value, self._partner.value
        giving_way = workspace.giving_way if self._keep.value and workspace.problem.limits else None
        return Gestures(workspace, giving_way, atom, None if partner == _ALL_OTHERS else partner)

    def _by(self, control: NumberSlider) -> Gestures:
        """A design is typed in box by box, so one number must not disturb those before it."""
        return self._gestures if control.is_sliding else replace(self._gestures, giving_way=None)

    def _moved(self, draft: Draft) -> Outcome:
        return self._by(self._point).moved(self._point.value, draft)

    def _weighed(self, draft: Draft) -> Outcome:
        return self._by(self._mass).weighed(self._mass.value, draft)

    def _removed(self, draft: Draft) -> Outcome:
        return self._gestures.removed(draft)

    def _added(self, draft: Draft, point: float | None = None) -> Outcome:
        window = self._view.window if self._view else self._setting.window
        return self._gestures.added(window, point, draft)

    def _filled(self, draft: Draft) -> Outcome:
        return self._gestures.filled(draft)

    def _edit(
        self,
        change: Edit,
        gesture: str = "",
        ended: bool = True,
        removes: bool = False,
    ) -> None:
        if not self._history:
            return
        before = self._history.before(gesture).draft
        try:
            outcome = change(before)
        except ValueError as error:
            self._draw(f"Not done. {error}")
            return
        self._history.record(Move(draft := outcome.draft, gesture))
        if len(draft.points) > len(before.points):
            self._follow(len(draft.points) - 1, boxes=False)
        result = "remove the atom" if removes and outcome.kind != "stopped" else "keep this"
        self._draw("" if ended else f"Let go to {result}.", ended=ended, outcome=outcome)

    def _slider_moved(self, name: str, change: Edit) -> None:
        if self._history and time.monotonic() - self._slid > _SAME_MOVE:
            self._history.end_gesture()
        self._slid = time.monotonic()
        self._edit(change, f"{name} {self._atom.value}")

    def _take_hint(self) -> None:
        if (hinted := self._hinted) is not None:
            self._edit(lambda _: Outcome(hinted))

    def _back(self) -> None:
        if len(self._history) > 1:
            if (before := self._history.take_back().line_before) is not None:
                with self._callbacks_off():
                    self._line.multipliers = before[0]
            self._draw()

    # Gestures in the figure.

    def _respond(self, request: Request) -> None:
        if not (self._history and self._view):
            return
        kind, _, place = request.get("handle", "").partition(" ")
        if request["kind"] == "undo":
            self._back()
        elif request["kind"] == "add":
            self._edit(partial(self._added, point=request["x"]))
        elif request["kind"] == "cancel" and self._history.last.gesture == request["gesture"]:
            self._back()
        elif kind == "line" and request["kind"] == "drag":
            self._drag_line(self._view, int(place), request)
        elif kind == "atom" and int(place) < len(
            self._history.before(request.get("gesture", "")).draft.points
        ):
            if int(place) < len(self._atom.options):
                self._follow(int(place), boxes=False)
            if request["kind"] == "drag":
                self._drag_atom(self._view, int(place), request)
            else:
                self._draw()

    def _drag_atom(self, view: View, atom: int, request: Request) -> None:
        gestures = self._gestures
        partner = None if gestures.partner == atom else gestures.partner
        dragged = replace(gestures, atom=atom, partner=partner).dragged
        change = partial(dragged, view, request, self._history.last.draft)
        self._edit(change, request["gesture"], request["ended"], pulled_to(view, request) == 0)

    def _drag_line(self, view: View, ring: int, request: Request) -> None:
        if ring >= len(view.anchors):
            return
        self._history.record_line(request["gesture"], self._line.multipliers)
        line = view.line_through(ring, request["y"])
        if request["ended"] or not self._line.switch.value:
            with self._callbacks_off():
                self._line.multipliers = line
        self._draw(line=line, ended=request["ended"])

    # Showing it.

    def _redraw(self) -> None:
        self._draw()

    def _draw(
        self,
        remark: str = "",
        hint: bool = False,
        line: Array | None = None,
        ended: bool = True,
        outcome: Outcome | None = None,
    ) -> None:
        if self._history:
            self._follow(boxes=False)
            self._start(self._drawing(remark, hint, line, ended, outcome), self._setting.problem)

    def _drawing(
        self,
        remark: str,
        hint: bool = False,
        line: Array | None = None,
        ended: bool = True,
        outcome: Outcome | None = None,
    ) -> Work:
        """Read the controls now, and return the work that draws them."""
        workspace, history, previous, zoom = (
            self._setting,
            list(self._history.moves),
            self._view,
            self._zoom,
        )
        own, chosen = self._line.multipliers if line is None else line, self._atom.value
        has_line, record = self._puzzle.has_line, self._puzzle.record

        def picture() -> Update:
            move = history[-1]
            best = move.certificate = move.certificate or workspace.judge(move.draft.measure)
            words, hinted = hint_for(best, workspace.grid) if hint else (remark, None)
            judged = [m.certificate for m in history if m.certificate and m.line_before is None]
            view = workspace.view(best, own, previous, zoom, not ended, line is not None, has_line)
            so_far = record_after(record, best) if self._puzzle.is_set else record
            shown, puzzled = outcome or Outcome(move.draft), so_far if self._puzzle.is_set else None
            scene = view.scene(shown, chosen, judged, words, hinted, puzzled, not ended)
            return partial(self._present, view, Animation((scene,)), hinted, ended, so_far)

        def work() -> Work:
            try:
                update = picture()
            except ValueError as error:
                if len(history) == 1 and not hint:
                    raise
                update = partial(self._decline, error, undo=not hint)
            yield update

        return work()

    def _decline(self, error: ValueError, undo: bool) -> None:
        """The problem's own functions cannot judge the last move, so it is taken back."""
        if undo:
            self._history.take_back()
        self._draw(f"Not done. {error}")

    def _present(
        self, view: View, animation: Animation, hinted: Measure | None, ended: bool, record: float
    ) -> None:
        self._view, self._problem, self._measure = view, view.best.problem, view.best.measure
        self._puzzle.record = record
        self._show(animation, wording.summary(view.best) if view.has_line else "A puzzle")
        fits = hinted and len(hinted.points) <= MAX_ATOMS
        self._hinted = Draft.of(hinted, view.best.problem) if hinted and fits else None
        self._take.disabled, self._undo.disabled = not self._hinted, len(self._history) == 1
        if ended:  # in mid-drag, every further message would hold up the picture
            self._follow()

    def _follow(self, chosen: int | None = None, boxes: bool = True) -> None:
        """Set the menus and boxes to the chosen atom."""
        draft = self._history.last.draft
        atoms = [(name, index) for index, name in enumerate(draft.names)]
        with self._callbacks_off():
            set_options(self._atom, atoms, chosen)
            atom = self._atom.value
            others = [each for each in atoms if each[1] != atom]
            set_options(
                self._partner,
                [("outside" if draft.is_free else "all others", _ALL_OTHERS), *others],
            )
            if boxes:
                digits = self._setting.window.digits + 1
                self._point.show(draft.points[atom], digits)
                self._mass.show(draft.masses[atom], _MASS_DIGITS)

    # On the site.

    def _still(self) -> Animation:
        self._finished()
        scene = self._scene()
        verdict = scene.verdict and replace(scene.verdict, story="")  # it says what to drag
        return Animation((replace(scene, verdict=verdict),))

    def _record(self, prose: str) -> Recording:
        """A still of the start, and one of the solver's optimum with the line on show."""
        problem, films = self.problem, [recorded("The start", self._still())]
        grid = None if problem.has_labels else within_domain(problem, self._controls.grid)
        try:
            if not (solution := search(problem.on(grid))).converged:
                raise ValueError(solution.message)
            twin = TangentSandbox(
                problem, solution.measure, grid=grid, details=self._details, view=self._given_view
            )
        except ValueError as error:
            warning = f"Its sandbox has no solved picture. {error}"
            return {"kind": "still", "films": films, "warnings": [warning]}
        films.append(recorded("Solved", twin._still()))
        twin.close()
        return {"kind": "still", "films": films}

    # Handing over.

    def _descend(self) -> None:
        if not (self._history and self._view):
            return
        now = self._view.best
        if not (now.feasible and np.isfinite(now.problem.trial_value(now.measure))):
            self._draw("The descent needs a feasible design with a finite value. Try a hint.")
            return
        view = self._view_for(now.problem, self._controls.began_as_given)
        self._hand_over.descend(now.problem, now.measure, self._setting.grid, self._details, view)


class _OnLabels(LabelSandbox, TangentSandbox):
    """A `TangentSandbox` by type and by name, with all the workings of a `LabelSandbox`."""

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, TangentSandbox.__name__, 1)
