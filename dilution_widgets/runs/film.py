"""A whole descent as a list of frames, each of which follows from the one before."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..measures.domains.finite_set import require_size
from ..measures.methods import METHODS
from ..measures.methods.descent import iterates, prepare
from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.solver.solution import search
from ..measures.theory.measure import Measure
from ..measures.verdicts.certificate import Certificate
from ..measures.verdicts.examination import examine
from .solver_moves import substeps

MAX_FRAMES = 400
MAX_SECONDS = 20.0
METHOD_NAMES = {
    "steepest": "Steepest descent",
    "frank_wolfe": "Frank–Wolfe",
    "multiplicative": "Multiplicative",
    "particles": "Particles",
}
NO_NEW_ATOMS = tuple(name for name, method in METHODS.items() if not method.creates_atoms)
"""These cannot create an atom, and so can stall: where they stop is then a lesson."""
MOST_STEPS = 300
"""Of a method that takes many small steps, or is one's own."""
_SHOWN_SINGLY, _GROWTH = 20, 1.1
"""After the first few of many small steps, each frame is a tenth further on."""
_LONG_FILM = 80
"""Frames."""
_NEAR = 0.02
"""Within this length of the domain's coordinate, an atom counts as standing at a point."""
_AT_REST = 0.9
"""A method is at rest if the last half of its steps has left this share of the gap."""
MOST_LABELS_SHOWN, MOST_ENTRIES_SHOWN = 110_000, 2_100_000
"""A dashboard's limits on labels, and on labels × constraints. Transport may be 101 × 101."""
_WORK, _PER_LABEL, _PER_ATOM = 24e6, 8, 70
"""A step costs about labels × (constraints + _PER_LABEL), and _WORK of that takes some seconds.
It is _PER_ATOM for a method that has an atom on every label."""


def require_showable(problem: Problem) -> None:
    if problem.X.is_finite:
        limits = MOST_LABELS_SHOWN, MOST_ENTRIES_SHOWN
        require_size(len(problem.domain), len(problem.limits), "A dashboard", *limits)


def affordable_steps(problem: Problem, is_spread: bool = False) -> int:
    """A film of a large finite set is cut short, so that it is ready within about ten seconds."""
    if not problem.X.is_finite:
        return MOST_STEPS
    step = len(problem.domain) * (len(problem.limits) + (_PER_ATOM if is_spread else _PER_LABEL))
    return int(np.clip(_WORK // step, 1, MOST_STEPS))


def is_shown(step: int, singly: int = _SHOWN_SINGLY) -> bool:
    """Whether one of many small steps has a frame of its own.

    >>> [step for step in range(18, 30) if is_shown(step)]
    [18, 19, 20, 22, 25, 28]
    """
    due = singly
    while due < step:
        due = math.ceil(_GROWTH * due)
    return step <= singly or step == due


@dataclass(frozen=True, eq=False)
class Frame:
    """A real iterate of the method, or a real substep of the solver that took over from it."""

    kind: Literal["start", "step", "add", "slide", "merge"]
    number: int
    """The number of the method's step, or of the solver's round."""
    certificate: Certificate
    """On the continuous domain."""
    on_grid: Certificate | None = None
    origins: Array | None = None
    """If the atoms slid here, where each stood in the frame before."""

    @property
    def measure(self) -> Measure:
        return self.certificate.measure

    @property
    def by_solver(self) -> bool:
        return self.kind not in ("start", "step")


class Film:
    """The start is ready at once. `advance` adds the other frames, one at a time.

    When the method has exhausted its grid, or only crawls, the solver goes on from its last
    iterate: unless it has stalled, or the film must `stay` on the grid, or has a `budget` of steps.
    """

    def __init__(
        self,
        problem: Problem,
        start: Measure | None = None,
        grid: ArrayLike | None = None,
        step_mass: float | None = None,
        method: str = "steepest",
        stay: bool = False,
        budget: int | None = None,
    ) -> None:
        if stay and METHODS[method].leaves_grid:
            raise ValueError("Particles leave the grid. Choose another method, or allow any dose.")
        self.problem, start, self.grid, self.step_mass = prepare(
            problem, start, grid, step_mass, method
        )
        self.method, self.name = method, METHOD_NAMES[method]
        self.stay, self._budget = stay, budget
        self.frames: list[Frame] = []
        self.cut_short = False
        """Whether the method could have gone on."""
        self.stalled = False
        """Whether it has come to rest for want of an atom that it cannot make."""
        self.fault = ""
        """What went wrong, if the method is one's own."""
        self.finished = False
        self._coming, self._lock = self._all_frames(start), threading.Lock()
        self.advance()

    @property
    def remark(self) -> str:
        """What one's own method has asked to be said beside every step."""
        return ""

    @property
    def printed(self) -> str:
        """What one's own method has printed."""
        return ""

    def advance(self) -> None:
        with self._lock:
            try:
                if (frame := next(self._coming)) is not None:
                    self.frames.append(frame)
            except StopIteration:
                self.finished = True

    def abandon(self) -> None:
        """Stop any work that goes on between two calls of `advance`. The four methods have none."""

    @property
    def last_step(self) -> Frame:
        """The method's own last frame."""
        return next(frame for frame in reversed(self.frames) if not frame.by_solver)

    def wanted_elsewhere(self) -> Array:
        """The points at which the line touches g after the last step, but where no atom stands."""
        certificate = self.last_step.certificate
        if certificate.details.vertex is None:
            return np.zeros(0)
        touches, atoms = certificate.details.vertex.points, certificate.measure.points
        touches = np.setdiff1d(touches, atoms)
        if self.problem.X.is_finite:  # no label is near another
            return touches
        distances = self.problem.X.distances(np.append(touches, atoms))
        to_atoms = distances[: len(touches), len(touches) :]
        return touches[to_atoms.min(axis=1, initial=np.inf) > _NEAR]

    def judged(self, frame: Frame) -> Certificate:
        """The frame's certificate on the points that this film may use."""
        return frame.on_grid if self.stay and frame.on_grid else frame.certificate

    def measure_in(self, scene: int) -> Measure:
        return self.frames[scene].measure

    def finish(self) -> "Film":
        while not self.finished:
            self.advance()
        return self

    def _all_frames(self, start: Measure) -> Iterator[Frame | None]:
        yield from self._steps(start)
        self.stalled = self._has_stalled()
        if self.stay or self._budget or self.stalled:
            return
        if not self.frames[-1].certificate.optimal:
            yield from self._solver_substeps()
        elif len(self.frames) > 1 and self.frames[-1].on_grid:
            yield from self._tidying()

    def _has_stalled(self) -> bool:
        last = self.frames[-1]
        if self.method not in NO_NEW_ATOMS or (last.on_grid or last.certificate).optimal:
            return False
        earlier = next(frame for frame in self.frames if frame.number >= last.number / 2)
        at_rest = last.certificate.relative_gap > _AT_REST * earlier.certificate.relative_gap
        return len(self.wanted_elsewhere()) > 0 and (at_rest or not self.cut_short)

    def _steps(self, start: Measure) -> Iterator[Frame]:
        problem, small = self.problem, self.method in NO_NEW_ATOMS
        # Enough to move all the mass a few times over. After that the descent only crawls.
        most = min(round(30 + 3 * problem.typical_mass / self.step_mass), MOST_STEPS)
        most = MOST_STEPS if small or self.stay else most
        most = self._budget or min(most, affordable_steps(problem, is_spread=small))
        singly = (
            _SHOWN_SINGLY if small or self._budget else 3 * _SHOWN_SINGLY if self.stay else most
        )
        origins, previous = None, start

        def frame() -> Frame:
            slid = METHODS[self.method].leaves_grid
            on_grid = step.certificate.details.on_grid
            certificate = examine(problem, step.measure) if on_grid else step.certificate
            kind: Literal["start", "step"] = "step" if step.number else "start"
            return Frame(
                kind, step.number, certificate, None if slid else step.certificate, origins
            )

        for step in iterates(problem, start, self.grid, self.step_mass, method=self.method):
            if step.origins is not None:  # follow each atom back over the steps that are not shown
                back = np.abs(step.origins[:, None] - previous.points).argmin(axis=1)
                origins = step.origins if origins is None else origins[back]
            previous = step.measure
            if step.number >= most or is_shown(step.number, singly):
                yield frame()
                origins = None
                if self.frames[-1].certificate.optimal:
                    return
            if step.number >= most:
                self.cut_short = not step.certificate.optimal
                return
        if step.number > self.frames[-1].number:
            yield frame()

    def _tidying(self) -> Iterator[Frame]:
        """Neighbours on a grid can meet the condition, where the answer has one atom between."""
        last = self.frames[-1].measure
        tidied = search(self.problem, last).certificate
        if tidied.optimal and len(tidied.measure.points) < len(last.points):
            yield Frame("merge", 1, tidied)

    def _solver_substeps(self) -> Iterator[Frame]:
        for substep in substeps(self.problem, self.frames[-1].measure):
            last = self.frames[-1]
            if len(self.frames) >= MAX_FRAMES:
                return
            if substep.measure != last.measure:
                certificate = examine(self.problem, substep.measure)
                yield Frame(substep.action, substep.round, certificate, None, substep.origins)


def seconds_for(frames: list[Frame], step_mass: float) -> tuple[float, ...]:
    """The time that each frame takes to arrive. Small steps pass quickly."""
    steps, solver = [0.0], []
    for before, after in pairwise(frames):
        moved = (after.measure - before.measure).total_variation / 2
        if after.by_solver:
            solver.append(1.5)
        else:
            slide = min(max(0.3, 10 / len(frames)), 1.0)
            jump = 0.15 + 0.75 * math.sqrt(min(moved / step_mass, 1))
            # A long film gathers pace, so that its first steps can still be followed.
            pace = max(len(steps) / 8, 1) if len(frames) > _LONG_FILM else 1
            steps.append((jump if after.origins is None else slide) / pace)

    def within(seconds: list[float], most: float) -> list[float]:
        return [each * min(1, most / max(sum(seconds), 1)) for each in seconds]

    return (*within(steps, 0.65 * MAX_SECONDS), *within(solver, 0.35 * MAX_SECONDS))


def rough_optimum(problem: Problem, start: Measure | None, grid: Array | None) -> Certificate:
    """A design near enough to the optimum to choose axes by. It is never shown."""
    return search(problem.on(grid), None if problem.is_concave else start, max_rounds=2).certificate
