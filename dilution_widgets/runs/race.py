"""The methods with the same number of steps, and no help from the solver.

They are ranked by the loss, |f* − f(μ)|. It only falls for a descent, while the gap jumps about.
"""

import numpy as np

from ..measures.methods.own import OwnMethod
from ..measures.numerics import Array
from ..measures.numerics.tolerances import NOISE, ROUNDING
from ..measures.problems.problem import Problem
from ..measures.solver.solution import search
from ..measures.theory.measure import Measure
from .film import METHOD_NAMES, MOST_STEPS, Film, Frame, affordable_steps, is_shown
from .own_film import OWN, film_of

RACE_STEPS = 100


class Race:
    """The arguments are a film's. A method that refuses them stays out, unless it is `chosen`.

    An `own` method runs as a fifth, and its key is OWN.
    """

    def __init__(
        self,
        problem: Problem,
        start: Measure | None,
        grid: Array | None,
        step_mass: float,
        chosen: str,
        stay: bool = False,
        own: OwnMethod | None = None,
    ) -> None:
        self.chosen, self.films, self.refusals = chosen, dict[str, Film](), dict[str, str]()
        entrants: dict[str, str | OwnMethod] = {name: name for name in METHOD_NAMES}
        budget = RACE_STEPS
        if (steps := affordable_steps(problem)) < MOST_STEPS:  # the methods share that time
            budget = max(steps // len(entrants), 1)
        for key, method in (entrants | ({} if own is None else {OWN: own})).items():
            try:
                self.films[key] = film_of(problem, start, grid, step_mass, method, stay, budget)
            except ValueError as error:
                if key in (chosen, OWN):
                    raise
                self.refusals[key] = str(error)
        film = self.films[chosen]
        self.frames, self.grid, self.stay = film.frames, film.grid, stay
        near = None if problem.is_concave else film.frames[0].measure
        self.solved = search(problem.on(self.grid if stay else None), near).certificate
        """The solver's answer, from which the losses are measured. It is never shown."""

    @property
    def finished(self) -> bool:
        return all(film.finished for film in self.films.values())

    @property
    def printed(self) -> str:
        return "".join(film.printed for film in self.films.values())

    def advance(self) -> None:
        """Add a frame to the film that is furthest behind."""
        running = [film for film in self.films.values() if not film.finished]
        if running:
            min(running, key=lambda film: film.frames[-1].number).advance()

    def abandon(self) -> None:
        for film in self.films.values():
            film.abandon()

    def steps(self) -> list[int]:
        """The steps that have a scene: those that every method has reached, unless it stopped."""
        films = self.films.values()
        unfinished = [film.frames[-1].number for film in films if not film.finished]
        last = min(unfinished, default=max(film.frames[-1].number for film in films))
        return [k for k in range(last + 1) if is_shown(k) or (k == last and not unfinished)]

    def index_at(self, method: str, step: int) -> int:
        """The method's frame after so many steps, or its last if it stopped before."""
        return sum(frame.number <= step for frame in list(self.films[method].frames)) - 1

    def measure_in(self, scene: int) -> Measure:
        """The chosen method's."""
        return self.frames[self.index_at(self.chosen, self.steps()[scene])].measure

    def losses(self) -> dict[str, Array]:
        """For each method, a row for each frame: its step, and its loss (NaN if not feasible).

        Where the problem is not concave a method may beat the solver, and then it sets the mark.
        """
        runs = {
            method: np.array([(f.number, _feasible_value(film, f)) for f in list(film.frames)])
            for method, film in self.films.items()
        }
        solved = self.solved.details.value if self.solved.feasible else np.nan
        values = np.concatenate([[solved], *(run[:, 1] for run in runs.values())])
        best = values[np.isfinite(values)].max()
        for run in runs.values():
            run[:, 1] = best - run[:, 1]
            run[run[:, 1] <= NOISE * ROUNDING * abs(best), 1] = 0
        return runs


def _feasible_value(film: Film, frame: Frame) -> float:
    return frame.certificate.details.value if film.judged(frame).feasible else np.nan
