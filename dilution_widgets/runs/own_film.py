"""The film of a method of one's own: every iterate as it was yielded, and nothing more."""

from collections.abc import Iterator
from dataclasses import replace
from inspect import signature

import numpy as np
from numpy.typing import ArrayLike

from ..measures.methods.own import IterateError, OwnMethod, yielded
from ..measures.numerics import Array
from ..measures.problems.arguments import into_domain
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure
from ..measures.verdicts.certificate import Certificate
from ..measures.verdicts.examination import examine
from ..measures.words.numbers import shortened
from .film import METHOD_NAMES, Film, Frame, affordable_steps
from .supervised import Supervised
from .users_code import CodeError, error_words, written_with

OWN = "own"
"""Stands for it where the four have their names: in `Film.method`, the menu and the race."""
STEP_SECONDS, ALL_SECONDS = 20.0, 60.0
"""A step that takes longer than the first is taken to hang. A film ends after the second."""
_NEAR = 0.1
"""Atoms that all stay within this length of the domain's coordinate pair off, as do
atoms that all move."""


def name_of(method: OwnMethod) -> str:
    function = getattr(method, "func", method)  # of a partial
    name = shortened(str(getattr(function, "__name__", type(function).__name__)), 30)
    return "Your method" if name in ("", "<lambda>", *METHOD_NAMES.values()) else name


class OwnFilm(Film):
    """It starts where steepest descent does. The solver never finishes for it.

    `advance` returns soon even if the method does not, and then adds no frame.
    """

    def __init__(
        self,
        problem: Problem,
        start: Measure | None,
        grid: ArrayLike | None,
        step_mass: float | None,
        method: OwnMethod,
        stay: bool = False,
        budget: int | None = None,
    ) -> None:
        self._function = method
        super().__init__(problem, start, grid, step_mass, "steepest", stay, budget)
        self.method, self.name = OWN, name_of(method)
        first = self.frames[0].measure
        self._iterates: Supervised[Measure] = Supervised(
            yielded(method, self.problem, first, self.grid, self._note)
        )

    @property
    def remark(self) -> str:
        return " ".join(sorted(self._iterates.remarks))

    @property
    def printed(self) -> str:
        return str(self._iterates.printed)

    def _note(self, words: str) -> None:
        self._iterates.remarks.add(words)

    def abandon(self) -> None:
        self._iterates.stop()

    def _all_frames(self, start: Measure) -> Iterator[Frame | None]:
        yield self._frame(0, start)
        iterates, most = self._iterates, self._budget or affordable_steps(self.problem)
        while not self.judged(last := self.frames[-1]).optimal:
            if last.number >= most or iterates.seconds > ALL_SECONDS:
                self.cut_short = True
                return
            number = last.number + 1
            while not (iterates.is_ready() or iterates.stopped):
                if iterates.waited > STEP_SECONDS:
                    self.fault = (
                        f"Step {number} of {self.name} had not come after {STEP_SECONDS:g} "
                        f"seconds, {iterates.give_up(written_with(self._function))}"
                    )
                yield None
            if iterates.stopped:
                self.cut_short = True
                return
            if (frame := self._next_frame(number)) is None:
                return
            yield frame

    def _next_frame(self, number: int) -> Frame | None:
        """None at the end, or if there is a `fault`."""
        step = f"Step {number} of {self.name}"
        try:
            measure = self._iterates.take()
        except IterateError as error:
            self.fault = f"{step} gave no measure. {error}"
        except CodeError as error:
            self.fault = f"{step} failed. {error}"
        except BaseException as error:
            self.fault = f"{step} raised {error_words(error, written_with(self._function))}"
            if not _takes_three_arguments(self._function):
                self.fault += " A method is called with (problem, start, grid), and yields."
        else:
            try:
                return None if measure is None else self._frame(number, measure)
            except ValueError as error:
                self.fault = f"{step} gave a measure that the problem cannot judge. {error}"
        return None

    def _frame(self, number: int, measure: Measure) -> Frame:
        if number and measure == (last := self.frames[-1]).measure:
            return Frame("step", number, last.certificate, last.on_grid)
        with np.errstate(all="ignore"):
            certificate = examine(self.problem, into_domain(self.problem, measure))
            on_grid = self._on_grid(certificate)
        certificate = replace(certificate, measure=measure)
        origins = self._origins(self.frames[-1].measure, measure) if number else None
        return Frame("step" if number else "start", number, certificate, on_grid, origins)

    def _on_grid(self, certificate: Certificate) -> Certificate | None:
        """The verdict for the grid, if the iterate keeps to it, or ought to."""
        if self.problem.X.is_finite and not self.stay:
            return None
        points = certificate.measure.points
        if not len(off := points[~np.isin(points, self.grid)]):
            return examine(self.problem.on(self.grid), certificate.measure)
        if not self.stay:
            return None
        broken = *certificate.details.breaches, f"the atom at {float(off[0])} is not on the list"
        return replace(certificate, details=replace(certificate.details, breaches=broken))

    def _origins(self, before: Measure, after: Measure) -> Array | None:
        """The method does not say how its mass got there. Atoms that pair off are slid."""
        both, problem = np.append(before.points, after.points), self.problem
        if len(before.points) != len(after.points) or not problem.contains(both).all():
            return None
        if np.isin(after.points, self.grid).all() or np.array_equal(before.points, after.points):
            return None
        distances = np.abs(problem.X.position(after.points) - problem.X.position(before.points))
        return before.points if distances.max() < _NEAR or distances.min() > 0 else None


def _takes_three_arguments(method: OwnMethod) -> bool:
    try:
        signature(method).bind(None, None, None)
    except (TypeError, ValueError):
        return False
    return True


def film_of(
    problem: Problem,
    start: Measure | None,
    grid: Array | None,
    step_mass: float,
    method: str | OwnMethod,
    stay: bool = False,
    budget: int | None = None,
) -> Film:
    if callable(method):
        return OwnFilm(problem, start, grid, step_mass, method, stay, budget)
    return Film(problem, start, grid, step_mass, method, stay, budget)
