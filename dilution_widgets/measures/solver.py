"""`solve`: find a start, make `rounds` until there is a reason to stop, and tidy the result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .atoms import restored
from .certificate import Certificate, examine
from .diagnosis import MOST_ATOMS, diagnosis
from .measure import Measure
from .messages import Reason
from .moves import Round, joined, neighbours, rounds, slide
from .numerics import Array
from .numerics.tolerances import LIGHT, NOISE, ROUNDING, TOLERANCE
from .printing import as_printed
from .problem import Problem, Subproblem, as_problem
from .start import checked_start, feasible_start, require_finite, thinned
from .tables import Result, Table

MAX_ROUNDS = 80
"""Ten rounds are enough for almost any smooth problem."""
CONVERGED = 1e-13
"""With a relative gap this small, a round would change nothing but rounding errors."""
PATIENCE, LOWER, GAIN = 4, 0.9, 0.01
"""Rounds in a row that neither lower the gap by a tenth nor gain a hundredth of it."""
FEW, POLISHED = 5, 1e-3
"""With so few atoms a round is cheap, so go on to this share of the tolerance: it fixes the points
and the prices to more digits."""
DUPLICATE = 0.1
"""Two atoms may be one if they are this much nearer to each other than to any other, or within its
square."""
SPURIOUS = 100 * LIGHT
"""An atom with less than this share of the mass has to show that it is needed."""
LEAP = 0.01
"""It is needed if, without it, g breaks through by this share of its mean height."""
MOST_TIDYINGS = 8
"""Each costs a slide and a certificate."""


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
        searched = Subproblem(problem, self.certificate.details.space)
        shown = as_printed(searched, self.measure, problem.scale_to(volume_ul), self._is_as_good)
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
    run = Run(problem, start, tolerance, max_rounds)
    *_, last = (each.certificate for each in run)
    message = last.message
    if not last.optimal:
        message = Reason.STOPPED_SHORT.says(
            rounds=f"{run.count} round{'s' * (run.count > 1)}",
            verdict=message,
            cause=diagnosis(problem, last, run.reason, run.count),
        )
    return Solution(last.measure, last.details.value, last, last.optimal, message)


@dataclass
class Run:
    """The rounds of one search. Afterwards, `reason` says why they ended."""

    problem: Problem
    start: Measure | None
    tolerance: float = TOLERANCE
    max_rounds: int = MAX_ROUNDS
    reason: Reason = Reason.OUT_OF_ROUNDS
    count: int = 0

    def __iter__(self) -> Iterator[Round]:
        problem = self.problem
        problem.original.require_maximum()
        measure = self.start or feasible_start(problem)
        require_finite(problem, measure)
        if self.start is None and len(measure.points) <= 2:  # a root search may have found it
            first = examine(problem, measure, self.tolerance)
            if first.optimal and first.relative_gap <= CONVERGED:
                self.reason = Reason.CERTIFIED
                yield Round(measure, measure, measure.points, first)
                return
        remaining = islice(
            rounds(problem, thinned(problem, measure), self.tolerance), self.max_rounds
        )
        history = []
        for each in remaining:
            yield each
            history.append(last := each.certificate)
            self.count += 1
            if reason := _reason_to_stop(history):
                self.reason = reason
                break
        while _is_worth_polishing(last) and (further := next(remaining, None)):
            if not (further.certificate.optimal and further.certificate.gap < last.gap / 2):
                break
            yield further
            last = further.certificate
        if self.reason in (Reason.CERTIFIED, Reason.STALLED):
            yield from _tidied(problem, last)


def _reason_to_stop(history: list[Certificate]) -> Reason | None:
    last = history[-1]
    if last.optimal:
        return Reason.CERTIFIED
    if len(last.measure.points) > MOST_ATOMS and not last.details.on_grid:
        return Reason.DENSITY
    recent = range(len(history) - PATIENCE, len(history))
    idle = recent[0] > 0 and not any(_is_progress(history[k], history[:k]) for k in recent)
    if idle or last.details.vertex is None or last.relative_gap <= CONVERGED:
        return Reason.STALLED
    return None


def _is_progress(certificate: Certificate, earlier: list[Certificate]) -> bool:
    """Whether it has a higher value, or a lower gap, than any before it."""
    gap, details = certificate.gap, certificate.details
    # Where the gap is huge it overstates the loss, and any gain that matters will do.
    enough = GAIN * gap if gap < details.size else details.tolerance * details.size
    noise = NOISE * ROUNDING * (abs(details.value) + details.size)
    if details.value - max(each.details.value for each in earlier) > max(enough, noise):
        return True
    only_doubted = certificate.doubt and certificate.relative_gap <= details.tolerance
    return not only_doubted and gap < LOWER * min(each.gap for each in earlier)


def _is_worth_polishing(certificate: Certificate) -> bool:
    rough = certificate.relative_gap > POLISHED * certificate.details.tolerance
    return certificate.optimal and rough and len(certificate.measure.points) <= FEW


def _tidied(problem: Problem, certificate: Certificate) -> Iterator[Round]:
    """Join duplicate atoms and drop spurious ones, if that costs neither certificate nor value.

    The value alone cannot judge these changes: they are below the tolerance.
    """
    pending = _with_fewer_atoms(problem, certificate)
    for _ in range(MOST_TIDYINGS):
        if (fewer := next(pending, None)) is None:
            return
        merged = restored(problem, fewer, points=True)
        if merged is None or problem.trial_value(merged) == -np.inf:
            continue
        slid, origins = slide(problem, merged)
        old, new = certificate.details, examine(problem, slid, certificate.details.tolerance)
        as_good = old.value - new.details.value <= old.tolerance * old.size
        if new.optimal or (as_good and not (certificate.optimal or new.details.obstacle)):
            yield Round(certificate.measure, merged, origins, new)
            certificate, pending = new, _with_fewer_atoms(problem, new)


def _with_fewer_atoms(problem: Problem, certificate: Certificate) -> Iterator[Measure]:
    """The measure without all its spurious atoms, or one; with all duplicates joined, or two."""
    measure = certificate.measure
    indices, distances = np.arange(len(measure.points)), problem.space.distances(measure.points)

    def without(atoms: list[int]) -> Measure:
        return Measure.unchecked(measure.points, measure.masses * ~np.isin(indices, atoms))

    def is_spare(atom: int) -> bool:
        x, rest = measure.points[[atom]], without([atom])
        if problem.trial_value(rest) == -np.inf:
            return False
        leap = problem.f.gradient(x, rest) - certificate.line(x)
        return bool(leap < LEAP * certificate.details.size / problem.mass)

    def are_duplicates(pair: tuple[int, int]) -> bool:
        others = np.delete(distances[list(pair)], pair, axis=1).min(initial=1)
        return bool(distances[pair] < DUPLICATE * max(others, DUPLICATE))

    light = indices[measure.masses < SPURIOUS * problem.mass].tolist()
    yield from map(without, _all_and_each(list(filter(is_spare, light))))
    for pairs in _all_and_each(list(filter(are_duplicates, neighbours(distances)))):
        yield joined(measure, pairs)


def _all_and_each(items: list) -> list[list]:
    return [items] * (len(items) > 1) + [[each] for each in items]


@dataclass(frozen=True, eq=False)
class Substep:
    """One move of the solver, and the feasible measure that it leads to."""

    round: int
    action: Literal["add", "slide", "merge"]
    measure: Measure
    origins: Array | None = None
    """For a slide, where each atom began."""


def substeps(
    problem: Problem,
    start: Measure | None = None,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
) -> Iterator[Substep]:
    """The moves that `solve` makes, one by one, but for those that change nothing."""
    before = start
    for number, each in enumerate(Run(problem, start, tolerance, max_rounds), 1):
        for substep in (
            Substep(number, "merge" if number == 1 else "add", each.added),
            Substep(number, "merge", each.merged),
            Substep(number, "slide", each.certificate.measure, each.origins),
        ):
            if substep.measure != before:
                yield substep
            before = substep.measure
