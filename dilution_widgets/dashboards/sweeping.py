"""What the two explorers share: a sweep that can be stopped, and a cursor along it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import zip_longest

import ipywidgets as widgets
import numpy as np

from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.solver.solution import Solution, search
from ..runs.sweep import Result, Sweep, attempt
from ..scenes.primitives.scales import Scale
from ..scenes.primitives.scene import Animation, Scene
from ..scenes.text import wording
from .base import Dashboard
from .jobs import Work
from .parts import classed
from .problem_controls import within_domain
from .recording import Recording, recorded_sweep
from .stage import Request

_SWEEP_DELAY, _REDRAW = 0.15, 0.4
"""The seconds before a sweep goes on, as a slider may move again, and between its pictures."""
_POINTER = 300
"""A pointer is good to one part in this many of the axis."""

Painter = Callable[[float, Result, Scale], Scene]
"""Draws the sweep so far, given the cursor, the result there, and the part of the axis in view."""


def optimum(problem: Problem, grid: Array | None) -> Solution:
    return search(problem.on(within_domain(problem, grid)))


class Sweeps:
    """One or more sweeps of the same parameter, which take turns."""

    def __init__(self, along: Scale, sweeps: Iterable[Sweep]) -> None:
        self.along, self._sweeps, self._lock = along, list(sweeps), threading.Lock()
        self._pieces = zip_longest(*(sweep.run() for sweep in self._sweeps))

    @property
    def finished(self) -> bool:
        return all(sweep.finished for sweep in self._sweeps)

    @property
    def progress(self) -> float:
        return float(np.mean([sweep.progress for sweep in self._sweeps]))

    def advance(self) -> None:
        with self._lock:
            next(self._pieces, None)


class SweepDashboard(Dashboard):
    _stem = "sweep"

    # For subclasses.

    def _new_sweeps(self, low: float, high: float) -> Sweeps:
        raise NotImplementedError

    def _cursor(self) -> float:
        raise NotImplementedError

    def _put_cursor(self, value: float) -> None:
        """Move it without setting off any control's action."""
        raise NotImplementedError

    def _at_cursor(self) -> tuple[Callable[[], Problem], Array | None]:
        """What makes the problem, with no look at any widget, and its grid."""
        raise NotImplementedError

    def _painter(self) -> Painter:
        """For the controls as they now stand."""
        raise NotImplementedError

    def _stops(self) -> dict[float, Result]:
        """The places to which the cursor can go with no kernel."""
        raise NotImplementedError

    # The controls.

    def _sweep_controls(self, low: float, high: float) -> list[widgets.Widget]:
        """The range, the button and the progress bar. It makes `_scrubber` too."""
        self._sweeps: Sweeps | None = None
        self._sweeping = False
        self._ends = [
            widgets.FloatText(value, description=label, step=None, layout={"width": "9.3em"})
            for label, value in (("from", low), ("to", high))
        ]
        self._run = self._button("Sweep", "Start the sweep, stop it, or go on", self._press)
        self._progress = widgets.FloatProgress(max=1, tooltip="How much of the sweep is done")
        self._scrubber = widgets.IntSlider(max=100, readout=False, description="Cursor")
        classed(self._scrubber, "dw-stretch", "dw-short")
        self._watch(self._restart, *self._ends)
        self._watch(self._scrub, self._scrubber)
        ends = [classed(end, "dw-short") for end in self._ends]
        return [*ends, classed(self._run, "dw-play"), classed(self._progress, "dw-stretch")]

    def _restart(self) -> None:
        self._sweeps, self._zoom, self._progress.value = None, None, 0
        self._sweeps = self._new_sweeps(*(end.value for end in self._ends))
        self._sweeping = True
        self._redraw()

    def _press(self) -> None:
        if self._sweeps is None or self._sweeps.finished:
            self._restart()
        else:
            self._sweeping = not self._sweeping
            self._redraw()

    def _stopped(self) -> None:
        self._sweeping = False
        self._label()

    def _label(self) -> None:
        idle = self._sweeps is None or self._sweeps.finished
        self._run.description = "Sweep" if idle else "Stop" if self._sweeping else "Go on"

    def _scrub(self) -> None:
        if self._sweeps:
            along = self._sweeps.along
            value = along.value(self._scrubber.value / self._scrubber.max)
            self._put_cursor(float(along.clip(along.rounded(value, 10 * _POINTER))))
            self._redraw(follow=False)

    def _respond(self, request: Request) -> None:
        if self._sweeps and request.get("x") is not None:
            along = self._sweeps.along
            view = along.between(*self._zoom) if self._zoom else along
            self._put_cursor(float(along.clip(view.rounded(request["x"], _POINTER))))
            self._redraw(follow=request.get("ended", True))

    # Showing it.

    def _view(self, sweeps: Sweeps) -> Scale:
        return sweeps.along.between(*self._zoom) if self._zoom else sweeps.along.padded(0.03)

    def _redraw(self, follow: bool = True) -> None:
        if (sweeps := self._sweeps) is None:
            return
        value, (make, grid), paint = self._cursor(), self._at_cursor(), self._painter()
        sweeping, view = self._sweeping, self._view(sweeps)

        def work() -> Work:
            made: list[Problem] = []

            def solved(_: float) -> Solution:
                made.append(make())
                return optimum(made[0], grid)

            def picture() -> partial[None]:
                return partial(self._present, sweeps, paint(value, at, view), made, at)

            at = attempt(solved, value)
            yield picture()
            if not sweeping or sweeps.finished:
                return
            yield _SWEEP_DELAY
            drawn = time.monotonic()
            while not sweeps.finished:
                sweeps.advance()
                if time.monotonic() - drawn > _REDRAW:
                    yield picture()
                    drawn = time.monotonic()
                yield None
            yield picture()

        self._label()
        self._start(work(), self._problem)
        if follow and np.isfinite(value):
            with self._callbacks_off():
                self._scrubber.value = round(100 * float(sweeps.along.share(value).clip(0, 1)))

    def _present(self, sweeps: Sweeps, scene: Scene, made: list[Problem], at: Result) -> None:
        """`made` holds the problem at the cursor, unless that was refused."""
        if made:
            self._problem, self._measure = made[0], at.measure if isinstance(at, Solution) else None
        if isinstance(at, Solution):
            summary = f"{wording.summary(at.certificate)}, at the cursor"
        else:
            summary = f"No optimum at the cursor. {str(at).removesuffix('.')}"
        self._show(Animation((scene,)), summary)
        self._progress.value = sweeps.progress
        self._label()

    def _record(self, prose: str) -> Recording:
        assert self._sweeps is not None
        paint, view, cursor = self._painter(), self._view(self._sweeps), self._cursor()
        scenes = {value: paint(value, at, view) for value, at in self._stops().items()}
        return recorded_sweep(scenes | {cursor: self._scene()}, cursor)
