"""The move that a student is advised to make."""

from typing import NamedTuple

import numpy as np

from ..measures.numerics import Array
from ..measures.solver.solution import search
from ..measures.solver.start import nearest_feasible
from ..measures.theory.measure import Measure
from ..measures.verdicts.certificate import Certificate
from ..runs.film import Film


class Hint(NamedTuple):
    measure: Measure | None = None
    """The design to which it leads, if there is a move to make."""
    film: Film | None = None
    """The descent that found it, if one could start."""


def hint_for(now: Certificate, grid: Array | None) -> Hint:
    """The way to a feasible design, or from a feasible one the steepest step."""
    problem = now.problem
    if not now.feasible:
        nearest = nearest_feasible(problem, now.measure, problem.X.scan if grid is None else grid)
        return Hint(nearest or search(problem.on(grid)).measure)
    if now.optimal or not np.isfinite(problem.trial_value(now.measure)):
        return Hint()
    film = Film(problem, now.measure, grid, stay=grid is not None)
    film.advance()
    # What the solver does next takes a whole round to pay off.
    while not film.finished and film.frames[-1].kind == "add":
        film.advance()
    return Hint(film.frames[-1].measure if len(film.frames) > 1 else None, film)
