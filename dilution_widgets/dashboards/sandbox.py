"""Be the optimiser: move the atoms yourself."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from ..course.examples import carried_over, example, on_grid, poor_design
from ..dilution.problem import DilutionProblem
from ..measures import checks
from ..measures.certificate import Certificate
from ..measures.checks import Array
from ..measures.measure import Measure, as_measure
from ..measures.problem import Problem, as_problem
from ..scenes import wording
from ..scenes.descent import sketch
from ..scenes.sandbox import Table, View, hint_for
from ..scenes.scene import Reel
from ..scenes.window import window_for
from .base import Dashboard
from .descent import DescentDashboard
from .draft import MAX_ATOMS, Draft
from .jobs import Update, Work
from .own_line import OwnLine, Range, ranges_for
from .parts import Dial, classed, even_stops, geometric_stops, menu, reveal, row, set_options
from .problem_controls import ProblemControls, within_domain
from .stage import Request

_UNDO_DEPTH = 200
_EVERYONE = -1
_ONE_SLIDE = 1.0
"""Changes from one slider that follow within this many seconds count as one move."""
_HOW = "Drag an atom, pull its bar, click to add one, or take the line by its rings."


@dataclass(eq=False)
class _Move:
    """One entry of the history. All the changes of one gesture make one."""

    draft: Draft
    gesture: str = ""
    certificate: Certificate | None = None
    line_before: list[Array | None] | None = None
    """If it was the line that moved, the student's multipliers beforehand, in a list of one."""


class _HandedOver(DescentDashboard):
    """A descent that begins from a button: it plays at once, and keeps no control waiting."""

    _plays_at_once = True

    def _open(self, action: Callable[[], None]) -> None:
        self.begin = partial(self._guard, action)


class TangentSandbox(Dashboard):
    """Drag atoms, shift their mass, and try lines of your own, for any problem.

    `.problem` and `.measure` are what is on show.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem, optional
        By default the example "Few cells".
    start : Measure, optional
        The first design, of at most 26 atoms. It may break a limit.
    grid : array, optional
        The only points at which atoms may stand. The verdict is then for these points.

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
    ) -> None:
        problem = example("Few cells") if problem is None else as_problem(problem)
        if start is not None:
            checks.whole(
                "The number of atoms in start", len(as_measure("start", start).points), 1, MAX_ATOMS
            )
            if (
                abs(start.total_mass / problem.mass - 1) > 1e-6
                or not problem.contains(start.points).all()
            ):
                raise ValueError(
                    f"start must have total mass {problem.mass:g} and lie in {problem.interval}."
                )
        points = None if grid is None else problem.as_grid(grid)
        super().__init__(problem)
        self._given, self._afresh = start, True
        self._history: list[_Move] = []
        self._table: Table | None = None
        self._view: View | None = None
        self._hinted: Draft | None = None
        self._slid = 0.0
        self._descent: _HandedOver | None = None

        self._controls = ProblemControls(problem, self._changed, self._watch, self._hush, points)
        self._line = OwnLine(self._watch, self._redraw)
        self._atom = menu("Atom", [("A", 0)], "The atom that the two boxes change", short=True)
        self._point = Dial("Position", "Where the atom is", [0, 1], 0)
        self._mass = Dial("Mass", "The atom's mass", [0, 1], 0)
        self._partner = menu(
            "from", [("all", _EVERYONE)], "Who gives or takes the mass", short=True
        )

        def button(words: str, meaning: str, change: Callable[[Draft], Draft]) -> widgets.Button:
            return self._button(words, meaning, partial(self._edit, change))

        self._fill = button("Use all volume", "Scale every dose alike", self._filled)
        self._take = self._button("Take the hint", "Make that move", self._take_hint)
        self._undo = self._button("Undo", "Take back the last move", self._back)
        self._watch(self._redraw, self._atom)
        self._watch(partial(self._slide, "point", self._moved), self._point)
        self._watch(partial(self._slide, "mass", self._weighed), self._mass)
        descend = self._button("Descend", "Let steepest descent finish from here", self._descend)
        buttons = row(
            self._controls.example,
            button("Add atom", "A new atom, with a fifth of the mass", self._added),
            button("Remove atom", "Remove the chosen atom", self._removed),
            self._fill,
            self._undo,
            self._button("Hint", "Show the steepest move", partial(self._draw, hint=True)),
            self._take,
            classed(descend, "dw-play"),
        )
        dials = row(
            self._atom,
            *(classed(d, "dw-stretch") for d in (self._point, self._mass)),
            self._partner,
        )
        below = [self._line.panel, self._controls.panel]
        folds = {"Costs and limits": self._controls.fold}
        self._lay_out([self._intro, buttons, dials], below, folds)
        self._return = row(self._button("Back to the sandbox", "", self._come_back))
        self._own, self._hidden = [*self.children, self._return], list[widgets.Widget]()
        self._come_back()
        self._open(lambda: self._changed("example"))

    # A new problem.

    def _changed(self, name: str) -> None:
        """A new example starts afresh. Any other change of the problem keeps the design."""
        self._history, self._zoom = [], None
        self._afresh |= name == "example"
        design = self._view.best.measure if self._view else self._measure
        if self._afresh:
            design = self._given if self._controls.from_home else None
        problem = self._controls.problem()
        grid = within_domain(problem, self._controls.grid)
        self._start(self._set_table(problem, grid, design), problem)

    def _set_table(self, problem: Problem, grid: Array | None, design: Measure | None) -> Work:
        optimum = sketch(problem, None, grid)
        yield None
        design = poor_design(problem, grid) if design is None else carried_over(problem, design)
        design = design if grid is None else on_grid(design, grid)
        table = Table(problem, grid, window_for(problem, [optimum.measure, design]))
        move = _Move(Draft.of(design), certificate=table.judge(design))
        yield partial(self._sit_down, table, move, ranges_for(optimum))
        with self._turn:
            work = self._drawing(_HOW)
        yield from work

    def _sit_down(self, table: Table, move: _Move, ranges: list[Range]) -> None:
        problem, window = table.problem, table.window
        dilution = isinstance(problem, DilutionProblem)
        stops = (geometric_stops if window.kind == "log" else even_stops)(window.low, window.high)
        if window.kind == "asinh":
            stops = np.unique(
                [window.rounded(x, 200) for x in window.value(np.linspace(0, 1, 101))]
            )
        with self._hush():
            self._point.set_stops(
                stops[problem.contains(stops)] if table.grid is None else table.grid
            )
            self._mass.set_stops(even_stops(0, problem.mass, 30 if dilution else 100))
            self._line.frame(ranges, self._afresh)
        self._point.box.description = "Dose" if dilution else "Position"
        self._mass.box.description = problem.words.mass.capitalize()
        reveal(self._fill, dilution)
        self._introduce(wording.question(problem))
        self._table, self._view, self._history, self._afresh = table, None, [move], False
        self._follow()

    # The edits. Each returns the new draft, or raises ValueError with the reason why not.

    @property
    def _setting(self) -> Table:
        assert self._table is not None
        return self._table

    @property
    def _trader(self) -> int | None:
        return None if self._partner.value == _EVERYONE else self._partner.value

    def _moved(self, draft: Draft) -> Draft:
        problem = self._setting.problem
        if not problem.contains(np.array(self._point.value)):
            raise ValueError(f"An atom must lie in {problem.interval}.")
        return draft.moved(self._atom.value, self._setting.allowed(self._point.value))

    def _weighed(self, draft: Draft) -> Draft:
        return draft.weighed(self._atom.value, self._mass.value, self._trader)

    def _removed(self, draft: Draft) -> Draft:
        return draft.removed(self._atom.value, self._trader)

    def _added(self, draft: Draft, point: float | None = None) -> Draft:
        """Unless told where, the new atom goes in the middle of the widest space."""
        window = self._view.window if self._view else self._setting.window
        if point is None:
            edges = np.sort([0, 1, *window.share(draft.points).clip(0, 1)])
            widest = np.diff(edges).argmax()
            point = float(window.value(edges[widest : widest + 2].mean()))
        return draft.added(self._setting.pointed_at(point, window))

    def _filled(self, draft: Draft) -> Draft:
        if not isinstance(problem := self._setting.problem, DilutionProblem):
            return draft
        points = draft.points * problem.volume / (draft.points @ draft.masses)
        return Draft(np.array([self._setting.allowed(x) for x in points]), draft.masses)

    def _before(self, gesture: str) -> _Move:
        """The entry from which a gesture sets out."""
        under_way = gesture and self._history[-1].gesture == gesture and len(self._history) > 1
        return self._history[-2 if under_way else -1]

    def _record(self, move: _Move) -> None:
        kept = self._history.index(self._before(move.gesture)) + 1
        self._history = [*self._history[:kept][-_UNDO_DEPTH:], move]

    def _edit(
        self,
        change: Callable[[Draft], Draft],
        gesture: str = "",
        remark: str = "",
        ended: bool = True,
    ) -> None:
        if not self._history:
            return
        before = self._before(gesture).draft
        try:
            draft = change(before)
        except ValueError as error:
            self._draw(f"Not done. {error}")
            return
        self._record(_Move(draft, gesture))
        if len(draft.points) > len(before.points):
            self._follow(len(draft.points) - 1, boxes=False)
        self._draw(remark, ended=ended)

    def _slide(self, name: str, change: Callable[[Draft], Draft]) -> None:
        if self._history and time.monotonic() - self._slid > _ONE_SLIDE:
            self._history[-1].gesture = ""
        self._slid = time.monotonic()
        self._edit(change, f"{name} {self._atom.value}")

    def _take_hint(self) -> None:
        if (hinted := self._hinted) is not None:
            self._edit(lambda _: hinted)

    def _back(self) -> None:
        if len(self._history) > 1:
            if (before := self._history.pop().line_before) is not None:
                with self._hush():
                    self._line.multipliers = before[0]
            self._history[-1].gesture = ""
            self._draw()

    # Gestures in the figure.

    def _respond(self, request: Request) -> None:
        if not (self._history and self._view):
            return
        kind, _, place = request.get("handle", "").partition(" ")
        if request["kind"] == "add":
            self._edit(partial(self._added, point=request["x"]))
        elif request["kind"] == "cancel" and self._history[-1].gesture == request["gesture"]:
            self._back()
        elif kind == "line" and request["kind"] == "drag":
            self._drag_line(self._view, int(place), request)
        elif kind == "atom" and int(place) < len(
            self._before(request.get("gesture", "")).draft.points
        ):
            if int(place) < len(self._atom.options):
                self._follow(int(place), boxes=False)
            if request["kind"] == "drag":
                self._drag_atom(self._view, int(place), request)
            else:
                self._draw()

    def _drag_atom(self, view: View, atom: int, request: Request) -> None:
        table, ended, away = self._setting, request["ended"], request["away"]
        x, y = request.get("x"), request.get("y")
        mass = 0.0 if away else None if y is None else view.weighed_as(y)
        trader = None if self._trader == atom else self._trader

        def change(draft: Draft) -> Draft:
            if x is not None and not away:
                draft = draft.moved(atom, table.pointed_at(x, view.window))
                if len(draft.points) == 1:
                    return draft
            if mass == 0 and ended:
                return draft.removed(atom, trader)
            return draft if mass is None else draft.weighed(atom, mass, trader)

        remark = "" if ended else f"Let go to {'remove the atom' if mass == 0 else 'keep this'}."
        self._edit(change, request["gesture"], remark, ended)

    def _drag_line(self, view: View, ring: int, request: Request) -> None:
        if ring >= len(view.anchors):
            return
        last, gesture = self._history[-1], request["gesture"]
        before = last.line_before if last.gesture == gesture else [self._line.multipliers]
        self._record(replace(last, gesture=gesture, line_before=before))
        line = view.line_through(ring, request["y"])
        if request["ended"] or not self._line.switch.value:
            with self._hush():
                self._line.multipliers = line
        self._draw(line=line, ended=request["ended"])

    # Showing it.

    def _redraw(self) -> None:
        self._draw()

    def _draw(
        self, remark: str = "", hint: bool = False, line: Array | None = None, ended: bool = True
    ) -> None:
        if self._history:
            self._follow(boxes=False)
            self._start(self._drawing(remark, hint, line, ended), self._setting.problem)

    def _drawing(
        self, remark: str, hint: bool = False, line: Array | None = None, ended: bool = True
    ) -> Work:
        """Read the controls now, and return the work that draws them."""
        table, history, previous, zoom = self._setting, list(self._history), self._view, self._zoom
        own, chosen = self._line.multipliers if line is None else line, self._atom.value

        def picture() -> Update:
            move = history[-1]
            best = move.certificate = move.certificate or table.judge(move.draft.measure)
            words, hinted = hint_for(best, table.grid) if hint else (remark, None)
            gaps = [
                each.certificate.relative_gap if each.certificate.feasible else np.nan
                for each in history
                if each.certificate and each.line_before is None
            ]
            view = table.view(best, own, previous, zoom, dragged=not ended, held=line is not None)
            placed = np.array([move.draft.points, move.draft.masses])
            scene = view.scene(placed, chosen, gaps, words, hinted)
            return partial(self._present, view, Reel((scene,)), hinted, ended)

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
            self._history.pop()
        self._draw(f"Not done. {error}")

    def _present(self, view: View, reel: Reel, hinted: Measure | None, ended: bool) -> None:
        self._view, self._problem, self._measure = view, view.best.problem, view.best.measure
        self._show(reel, wording.gist(view.best))
        self._hinted = Draft.of(hinted) if hinted and len(hinted.points) <= MAX_ATOMS else None
        self._take.disabled, self._undo.disabled = not self._hinted, len(self._history) == 1
        if ended:  # in mid-drag, every further message would hold up the picture
            self._follow()

    def _follow(self, chosen: int | None = None, boxes: bool = True) -> None:
        """Set the menus and boxes to the chosen atom."""
        draft = self._history[-1].draft
        atoms = [(name, index) for index, name in enumerate(draft.names)]
        with self._hush():
            set_options(self._atom, atoms, chosen)
            atom = self._atom.value
            others = [each for each in atoms if each[1] != atom]
            set_options(self._partner, [("all others", _EVERYONE), *others])
            if boxes:
                self._point.value = float(f"{draft.points[atom]:.9g}")
                self._mass.value = float(f"{draft.masses[atom]:.9g}")

    # Handing over.

    def _descend(self) -> None:
        if not (self._history and self._view):
            return
        now = self._view.best
        if not (now.feasible and np.isfinite(now.problem.trial_value(now.measure))):
            self._draw("The descent needs a feasible design with a finite value. Try a hint.")
            return
        self._come_back()
        self._descent = _HandedOver(now.problem, now.measure)
        self._descent._controls.keep_to(self._setting.grid)
        self._descent.begin()
        self.children = [*self._own, self._descent]
        self._hidden = [child for child in self._own if child.layout.display != "none"]
        for child in self._own:
            reveal(child, child is self._return)

    def _come_back(self) -> None:
        self.children = self._own
        reveal(self._return, False)
        while self._hidden:
            reveal(self._hidden.pop(), True)
        if self._descent is not None:
            self._descent.close()
            self._descent = None
