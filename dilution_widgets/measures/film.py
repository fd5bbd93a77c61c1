"""A whole descent as a list of scenes, ending with the slide off the grid."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .certificate import Certificate, examine
from .descent import iterates, prepare
from .measure import Measure
from .problem import Problem
from .solver import search

MAX_SCENES = 400


@dataclass(frozen=True, eq=False)
class Scene:
    """A real iterate, judged on the continuous domain and on the grid."""

    kind: Literal["start", "step", "slide"]
    certificate: Certificate
    on_grid: Certificate | None

    @property
    def measure(self) -> Measure:
        return self.certificate.measure


def sketch(problem: Problem, start: Measure | None = None) -> Certificate:
    """The optimum, or if that is slow to find, a design near enough to choose axes by."""
    return search(problem, start, max_rounds=2).certificate


class Film:
    """The start is ready at once. `develop` adds the other scenes, one at a time."""

    def __init__(
        self,
        problem: Problem,
        start: Measure | None = None,
        grid: ArrayLike | None = None,
        step_mass: float | None = None,
    ) -> None:
        self.problem, start, self.grid, self.step_mass = prepare(problem, start, grid, step_mass)
        self.optimum = sketch(problem, None if problem.concave else start)
        self.scenes: list[Scene] = []
        self.finished = False
        self._steps = iterates(problem, start, self.grid, self.step_mass)
        # Enough to move all the mass a few times over. After that the descent only crawls.
        self._most = min(30 + 3 * problem.mass / self.step_mass, MAX_SCENES)
        self.develop()

    @property
    def last(self) -> int:
        return len(self.scenes) - 1

    def develop(self) -> None:
        if self.finished:
            return
        step = next(self._steps, None) if len(self.scenes) <= self._most else None
        if step is not None:
            certificate = examine(self.problem, step.measure)
            self.scenes.append(
                Scene("step" if step.number else "start", certificate, step.certificate)
            )
            self.finished = certificate.optimal
            return
        end = self.optimum if self.problem.concave else self.scenes[-1].certificate
        if not end.optimal:
            end = search(self.problem, end.measure).certificate
        self.scenes.append(Scene("slide", end, None))
        self.finished = True

    def finish(self) -> None:
        while not self.finished:
            self.develop()

    def times(self) -> np.ndarray:
        """The second at which each scene is reached. Small steps pass quickly."""
        moved = [
            (after.measure - before.measure).total_variation / 2
            for before, after in zip(self.scenes, self.scenes[1:], strict=False)
        ]
        seconds = 0.15 + 0.75 * np.minimum(np.array(moved) / self.step_mass, 1) ** 0.5
        seconds *= min(1, 16 / max(seconds.sum(), 1))
        if self.scenes[-1].kind == "slide":
            seconds[-1] = 1.4
        return np.append(0, np.cumsum(seconds))
