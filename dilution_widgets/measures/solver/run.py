"""One search on a compact domain: make `rounds` until there is a reason to stop."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from ..numerics.tolerances import NOISE, ROUNDING
from ..problems.problem import Problem
from ..theory.measure import Measure
from ..verdicts.certificate import Certificate
from ..verdicts.diagnosis import MOST_ATOMS, diagnosis
from ..verdicts.examination import examine
from ..words.messages import Reason
from .moves import Round, rounds
from .start import feasible_start, require_finite, thinned
from .tidying import tidied, with_heavier_traces

MAX_ROUNDS = 80
"""Ten rounds are enough for almost any smooth problem."""
CONVERGED = 1e-13
"""With a relative gap this small, a round would change nothing but rounding errors."""
PATIENCE, LOWER, GAIN = 4, 0.9, 0.01
"""A round makes progress if its gap is below LOWER × the least so far, or if its value exceeds the
best so far by GAIN × its gap. The search stalls after PATIENCE rounds in a row without any."""
FEW, POLISHED = 5, 1e-3
"""With at most FEW atoms a round is cheap, so go on until the relative gap is POLISHED × the
tolerance. That fixes the points and the prices to more digits."""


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
        count = f"{self.count} rounds" if self.count > 1 else f"{self.count} round"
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
        measure = thinned(problem, measure)
        remaining = islice(rounds(problem, measure, self.tolerance), self.max_rounds)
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
            yield from (more := list(tidied(problem, last)))
            if not (more or last.optimal):
                yield from with_heavier_traces(problem, last)


def _reason_to_stop(history: list[Certificate]) -> Reason | None:
    last = history[-1]
    if last.optimal:
        return Reason.CERTIFIED
    if len(last.measure.points) > MOST_ATOMS and not last.details.X.is_finite:
        return Reason.DENSITY
    recent = range(len(history) - PATIENCE, len(history))
    idle = recent[0] > 0 and not any(_is_progress(history[k], history[:k]) for k in recent)
    if idle or last.details.vertex is None or last.relative_gap <= CONVERGED:
        return Reason.STALLED
    return None


def _is_progress(certificate: Certificate, earlier: list[Certificate]) -> bool:
    """Whether it has a higher value, or a lower gap, than any before it."""
    gap, details = certificate.gap, certificate.details
    # A relative gap above 1 overstates the loss, so then any gain above the tolerance counts.
    enough = GAIN * gap if gap < details.size else details.tolerance * details.size
    noise = NOISE * ROUNDING * (abs(details.value) + details.size)
    if details.value - max(each.details.value for each in earlier) > max(enough, noise):
        return True
    return gap < LOWER * min(each.gap for each in earlier)


def _is_worth_polishing(certificate: Certificate) -> bool:
    rough = certificate.relative_gap > POLISHED * certificate.details.tolerance
    return certificate.optimal and rough and len(certificate.measure.points) <= FEW
