"""`solve`: find a start, make `rounds` until there is a reason to stop, and tidy the result."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .atoms import restored
from .certificate import Certificate, examine, sense
from .diagnosis import MOST_ATOMS, diagnosis
from .free_mass import HEADROOM, SPARE, Parked, in_use
from .measure import Measure
from .messages import Reason
from .moves import Round, joined, neighbours, rounds, slide
from .numerics import Array
from .numerics.tolerances import LIGHT, NOISE, ROUNDING, TOLERANCE
from .printing import as_printed
from .problem import InfeasibleError, Problem, Subproblem, as_problem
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
"""An atom with less than this share of the mass goes, unless the certificate needs it."""
MOST_TIDYINGS = 8
"""Each costs a slide and a certificate."""
GROWTH, RESIZINGS = 20, 6
"""A bound on a free mass is raised by this factor while it binds, at most so many times."""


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
    run = _run(problem, start, tolerance, max_rounds)
    deque(run, maxlen=0)
    last = run.last
    if last.details.value == np.inf:
        require_finite(problem, last.measure)
    message = last.message if last.optimal else run.why_it_stopped()
    return Solution(last.measure, problem.sign * last.details.value, last, last.optimal, message)


def _run(problem: Problem, start: Measure | None, tolerance: float, max_rounds: int) -> Run:
    is_compact = not problem.is_free and problem.space.is_bounded
    return (Run if is_compact else WideningRun)(problem, start, tolerance, max_rounds)


@dataclass
class Run:
    """The rounds of one search. Afterwards `last` is its result, and `reason` says why it ended."""

    problem: Problem
    start: Measure | None
    tolerance: float
    max_rounds: int
    reason: Reason = Reason.OUT_OF_ROUNDS
    count: int = 0
    last: Certificate = field(init=False)

    def why_it_stopped(self) -> str:
        return self._stopped_short(diagnosis(self.problem, self.last, self.reason, self.count))

    def _stopped_short(self, cause: str) -> str:
        count = f"{self.count} round{'s' * (self.count > 1)}"
        return Reason.STOPPED_SHORT.says(rounds=count, verdict=self.last.message, cause=cause)

    def __iter__(self) -> Iterator[Round]:
        for each in self._rounds():
            self.last = each.certificate
            yield each

    def _rounds(self) -> Iterator[Round]:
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


class WideningRun(Run):
    """A search on an infinite domain, or with a free mass, as a series of bounded ones.

    Each has more room than the last, until the certificate holds for the problem itself. If the
    room is never enough there is no optimum, and the values show whether they have a limit.
    """

    inner: Run
    values: list[float]

    def __iter__(self) -> Iterator[Round]:
        whole, measure, self.values = self.problem, self.start, []
        for part in (parts := whole.space.exhaustion):
            problem = Subproblem(whole, part)
            try:
                measure = measure or feasible_start(problem)
            except InfeasibleError:
                if part is parts[-1]:
                    raise
                continue
            yield from self._within(problem, measure)
            measure, details = self.last.measure, self.last.details
            if self.last.optimal or self.reason is Reason.GROWS:
                return
            if details.doubt == Reason.FAR_AWAY.says(**sense(whole)):
                self.reason = Reason.ESCAPES
                return
            wanted = np.append(details.peaks, details.vertex.points if details.vertex else [])
            if part.contains(wanted).all():
                self.reason = self.inner.reason
                return
            self.reason = Reason.ESCAPES

    def _within(self, problem: Problem, measure: Measure) -> Iterator[Round]:
        """A bound on a free mass is raised while it binds."""
        if not problem.is_free:
            yield from self._inner(problem, measure)
            return
        most = HEADROOM**2 * max(measure.total_mass, problem.typical_mass)
        for _ in range(RESIZINGS):
            parked = Parked(problem, most)
            yield from self._inner(parked, parked.filled(measure))
            measure = self.last.measure
            if self.last.optimal or measure.total_mass < most / HEADROOM:
                return
            most = GROWTH * measure.total_mass
        self.reason = Reason.GROWS

    def _inner(self, problem: Problem, start: Measure) -> Iterator[Round]:
        self.inner = Run(problem, start, self.tolerance, self.max_rounds)
        yield from self.inner
        self.last = examine(self.problem, in_use(self.inner.last.measure), self.tolerance)
        self.count += self.inner.count
        self.values.append(self.last.details.value)

    def why_it_stopped(self) -> str:
        gains, last = np.diff(self.values), self.last
        is_near_limit = last.relative_gap <= self.tolerance and bool(last.doubt)
        rising = len(gains) > 0 and gains[-1] > self.tolerance * last.details.size
        if self.reason in (Reason.ESCAPES, Reason.GROWS) and (rising or is_near_limit):
            unbounded = not is_near_limit and len(gains) > 1 and gains[-1] > 0.9 * gains[-2] > 0
            what = "mass" if self.reason is Reason.GROWS else "domain"
            reason = Reason.UNBOUNDED if unbounded else self.reason
            return reason.says(what=what, **sense(self.problem))
        if not self.inner.last.optimal:
            return self.inner.why_it_stopped()
        return self._stopped_short("")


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
    return gap < LOWER * min(each.gap for each in earlier)


def _is_worth_polishing(certificate: Certificate) -> bool:
    rough = certificate.relative_gap > POLISHED * certificate.details.tolerance
    return certificate.optimal and rough and len(certificate.measure.points) <= FEW


def _tidied(problem: Problem, certificate: Certificate) -> Iterator[Round]:
    """Join duplicate atoms and drop spurious ones, wherever the result is certified.

    The value alone cannot judge these changes: they are below the tolerance.
    """
    pending = _with_fewer_atoms(problem, certificate)
    for _ in range(MOST_TIDYINGS):
        if (fewer := next(pending, None)) is None:
            return
        merged = restored(problem, fewer, sliding=True)
        if merged is None or problem.trial_value(merged) == -np.inf:
            continue
        slid, origins = slide(problem, merged)
        if (new := examine(problem, slid, certificate.details.tolerance)).optimal:
            yield Round(certificate.measure, merged, origins, new)
            certificate, pending = new, _with_fewer_atoms(problem, new)


def _with_fewer_atoms(problem: Problem, certificate: Certificate) -> Iterator[Measure]:
    """The measure without all its spurious atoms, or one; with all duplicates joined, or two."""
    measure = certificate.measure
    indices, distances = np.arange(len(measure.points)), problem.space.distances(measure.points)

    def without(atoms: list[int]) -> Measure:
        return Measure.unchecked(measure.points, measure.masses * ~np.isin(indices, atoms))

    def are_duplicates(pair: tuple[int, int]) -> bool:
        others = np.delete(distances[list(pair)], pair, axis=1).min(initial=1)
        return bool(distances[pair] < DUPLICATE * max(others, DUPLICATE))

    light = indices[measure.masses < SPURIOUS * problem.mass].tolist()
    yield from map(without, _all_and_each(light))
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
    for number, each in enumerate(_run(problem, start, tolerance, max_rounds), 1):
        origins = each.origins[each.origins != SPARE]
        for substep in (
            Substep(number, "merge" if number == 1 else "add", in_use(each.added)),
            Substep(number, "merge", in_use(each.merged)),
            Substep(number, "slide", in_use(each.certificate.measure), origins),
        ):
            if substep.measure != before:
                yield substep
            before = substep.measure
