"""The two public calls, `solve` and `certify`, and the `Solution` that the first gives."""

from __future__ import annotations

import warnings
from collections import deque
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..numerics import Array
from ..numerics.tolerances import TOLERANCE
from ..problems.arguments import as_problem, into_domain
from ..problems.problem import Problem
from ..problems.slips import with_slips
from ..theory.measure import Measure, as_measure
from ..values import cached_property
from ..verdicts.certificate import Certificate
from ..verdicts.examination import examine
from ..verdicts.printing import as_printed
from ..verdicts.ties import ties
from ..words.messages import Reason
from ..words.tables import Result, Table
from .run import MAX_ROUNDS
from .singular import with_supergradients
from .start import checked_start, require_finite
from .widening import run_for

_NAMED_TIES = 8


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
    ties : array
        Points away from the atoms at which the line touches g too, so that another optimum may
        use them. If there are none, the optimum still need not be unique.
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
        searched = problem.within(self.certificate.details.X)
        printed = partial(as_printed, searched, self.measure, is_as_good=self._is_as_good)
        if volume_ul is None:
            table = problem.tabulate(self.measure, printed)
        elif hasattr(problem, "tabulate_in_ul"):
            table = problem.tabulate_in_ul(self.measure, printed, volume_ul)
        else:
            raise ValueError("volume_ul is for a DilutionProblem. Leave it out here.")
        value = problem.words.value_is(f"{self.value:.7g}")
        notes = (f"{value}.", *table.notes, *self._tie_notes())
        return replace(table, title=self.message, notes=notes)

    @cached_property
    def ties(self) -> Array:
        is_optimal = self.converged and self.certificate.optimal  # a whole design seldom is
        return ties(self.certificate) if is_optimal else np.zeros(0)

    def _tie_notes(self) -> list[str]:
        if not len(self.ties):
            return []
        problem = self.certificate.problem
        names = [problem.point_words(x, "{:.5g}".format) for x in self.ties[:_NAMED_TIES]]
        if (more := len(self.ties) - _NAMED_TIES) > 0:
            names.append(f"{more} more")
        places = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
        return [Reason.TIES.says(places=places)]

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
    """Find the best of all the feasible measures.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        The objective and the constraints.
    start : Measure, optional
        A feasible measure to begin from. If the problem is not concave, or convex for a minimum,
        it decides which stationary measure is found.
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
        If the result is not certified, as when there is no optimum.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> solve(dw.DilutionProblem(dw.Fixed(100))).measure.points.round(7).tolist()
    [0.0159362]
    """
    tolerance = checks.positive("tolerance", tolerance)
    max_rounds = checks.whole("max_rounds", max_rounds, 1, 10_000)
    problem = as_problem(problem).on(grid)
    start = None if start is None else checked_start(problem, start)
    solution = search(problem, start, tolerance, max_rounds)
    if not solution.converged:
        warnings.warn(solution.message, ConvergenceWarning, stacklevel=2)
    return solution


def search(
    problem: Problem,
    start: Measure | None = None,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
) -> Solution:
    """`solve`, for arguments that have been checked, and without the warning."""
    run = run_for(problem, start, tolerance, max_rounds)
    deque(run, maxlen=0)
    last = run.last
    if last.details.value == np.inf:
        require_finite(problem, last.measure)
    message = last.message if last.optimal else with_slips(run.why_it_stopped(), problem)
    return Solution(last.measure, problem.sign * last.details.value, last, last.optimal, message)


def certify(
    problem: Problem,
    measure: Measure,
    tolerance: float = TOLERANCE,
    *,
    grid: ArrayLike | None = None,
) -> Certificate:
    """Find the best line above the gradient function at a measure, and the gap that it leaves.

    For a minimum the line lies below it. The check is numerical: a scan, refined wherever the
    curvature of g leaves room for it to break through.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        The objective and the constraints.
    measure : Measure
        The design to judge. It need not be feasible.
    tolerance : float, default 1e-6
        The largest relative gap that counts as optimal.
    grid : array, optional
        Check the line only at these points and at the atoms, and not on the whole domain.

    Returns
    -------
    Certificate
        With `.optimal`, `.gap`, `.multipliers`, `.line(x)` and `.message`.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> problem = dw.DilutionProblem(dw.Fixed(20))
    >>> certify(problem, Measure([1 / 30], [30])).optimal
    True
    >>> certify(problem, Measure([0.02], [30])).message
    'Not optimal: the relative gap is 44.2%.'
    """
    problem, tolerance = as_problem(problem), checks.positive("tolerance", tolerance)
    measure = into_domain(problem, as_measure("measure", measure))
    problem = problem.on(grid, measure.points)
    if problem.is_singular(measure) and (best := search(problem)).converged:
        problem = with_supergradients(problem, best.measure)
    return examine(problem, measure, tolerance)
