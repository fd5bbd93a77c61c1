"""The optimum on the continuous domain, by the sliding Frank–Wolfe method.

The name is from Denoyelle, Duval, Peyré and Soubies, *The sliding Frank–Wolfe algorithm and its
application to super-resolution microscopy*.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from numpy.typing import ArrayLike

from . import checks
from .certificate import Certificate, examine
from .checks import Array
from .measure import Measure
from .moves import Round, add_atoms, merge, slide
from .numerics.advice import advice
from .numerics.starts import checked_start, feasible_start, require_finite, thinned
from .numerics.stopping import is_exact_already, until_done
from .numerics.tolerances import TOLERANCE
from .printing import as_printed
from .problem import Problem, as_problem
from .results import Result
from .tables import Table

MAX_ROUNDS = 80
"""Ten rounds are enough for almost any smooth problem."""


def rounds(
    problem: Problem, measure: Measure, tolerance: float = TOLERANCE, grid: Array | None = None
) -> Iterator[Round]:
    """Sliding Frank–Wolfe: merge, slide, certify, and add mass where g breaks through."""
    while True:
        merged = merge(problem, measure, grid)
        slid, origins = slide(problem, merged, grid)
        certificate = examine(problem, slid, tolerance, grid)
        yield Round(measure, merged, origins, certificate)
        measure = add_atoms(certificate)


class ConvergenceWarning(UserWarning):
    """A search stopped without a certificate. The message says why, and what to try."""


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """The best measure found, with its certificate. `solve` makes it.

    Attributes
    ----------
    measure : Measure
        The design. It is feasible.
    value : float
        The objective there.
    certificate : Certificate
        The line above the gradient function, its prices and its gap.
    converged : bool
        Whether the certificate holds.
    message : str
        The verdict, or else why the search stopped and what to try.
    """

    measure: Measure
    value: float
    certificate: Certificate
    converged: bool
    message: str

    def table(self, volume_ul: float | None = None) -> Table:
        """The design as a table, with as many digits as it needs to be typed back.

        Parameters
        ----------
        volume_ul : float, optional
            For a dilution problem, the real size of the whole volume in µl.

        Returns
        -------
        Table
            It prints as text, or as HTML in a notebook.
        """
        problem = self.certificate.problem
        shown = as_printed(problem, self.measure, problem.scale_to(volume_ul), self._is_as_good)
        table = problem.tabulate(self.measure, shown, volume_ul)
        return replace(table, title=self.message, notes=(f"Value {self.value:.7g}.", *table.notes))

    def _is_as_good(self, typed: Measure) -> bool:
        """Whether a rounded copy keeps any merit that the problem's objective does not measure."""
        return True


def solve(
    problem: Problem,
    start: Measure | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
    grid: ArrayLike | None = None,
) -> Solution:
    """Maximise the objective over all feasible measures.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        The objective and the constraints.
    start : Measure, optional
        A feasible measure to begin from. If the problem is not concave, it decides which
        stationary measure is found.
    tolerance : float, default 1e-6
        The largest relative gap that counts as optimal.
    max_rounds : int, default 80
        The most rounds of adding, merging and sliding atoms.
    grid : array, optional
        Put atoms only at these points. The certificate is then for the grid.

    Returns
    -------
    Solution
        With `.measure`, `.value`, `.certificate`, `.converged` and `.message`.

    Raises
    ------
    InfeasibleError
        If no measure is found that keeps the constraints.

    Warns
    -----
    ConvergenceWarning
        If the result is not certified.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> solve(dw.DilutionProblem(dw.Fixed(100))).measure.points.round(7).tolist()
    [0.0159362]
    """
    tolerance = checks.positive("tolerance", tolerance)
    max_rounds = checks.whole("max_rounds", max_rounds, 1, 10_000)
    problem = as_problem(problem)
    points = None if grid is None else problem.as_grid(grid)
    start = None if start is None else checked_start(problem, start, points)
    solution = search(problem, start, tolerance, max_rounds, points)
    if not solution.converged:
        warnings.warn(solution.message, ConvergenceWarning, stacklevel=2)
    return solution


def search(
    problem: Problem,
    start: Measure | None = None,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
    grid: Array | None = None,
) -> Solution:
    """`solve`, for arguments that have been checked, and without the warning."""
    history = [each.certificate for each in _run(problem, start, tolerance, max_rounds, grid)]
    last = history[-1]
    message = last.message if last.optimal else advice(history, max_rounds)
    return Solution(last.measure, problem.f.value(last.measure), last, last.optimal, message)


def _run(
    problem: Problem, start: Measure | None, tolerance: float, max_rounds: int, grid: Array | None
) -> Iterator[Round]:
    problem.require_maximum()
    measure = feasible_start(problem, grid, rounds) if start is None else start
    require_finite(problem, measure)
    if start is None and len(measure.points) <= 2:  # a root search may have found it
        certificate = examine(problem, measure, tolerance, grid)
        if is_exact_already(certificate):
            return iter([Round(measure, measure, measure.points, certificate)])
    measure = thinned(problem, measure)
    return until_done(rounds(problem, measure, tolerance, grid), max_rounds, grid)


@dataclass(frozen=True, eq=False)
class Stage:
    """One move of the solver, and the feasible measure that it leads to."""

    round: int
    action: Literal["add", "slide", "merge"]
    measure: Measure
    origins: Array | None = None
    """For a slide, where each atom began."""


def stages(
    problem: Problem,
    start: Measure | None = None,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
) -> Iterator[Stage]:
    """The moves that `solve` makes, one by one, but for those that change nothing."""
    before = start
    for number, each in enumerate(_run(problem, start, tolerance, max_rounds, None), 1):
        for stage in (
            Stage(number, "merge" if number == 1 else "add", each.added),
            Stage(number, "merge", each.merged),
            Stage(number, "slide", each.certificate.measure, each.origins),
        ):
            if stage.measure != before:
                yield stage
            before = stage.measure
