"""The search where there is no compactness: on an infinite domain, or with a free mass."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..domains.spare import in_use
from ..problems.feasibility import InfeasibleError
from ..problems.free_mass import HEADROOM, SlackProblem
from ..problems.problem import Problem
from ..theory.measure import Measure
from ..verdicts.certificate import sense
from ..verdicts.examination import examine
from ..words.messages import Reason
from .divergence import (
    grows_with_distance,
    grows_with_mass,
    recession_direction,
    settles_with_distance,
)
from .linear import LinearRun
from .moves import Round
from .run import Run
from .start import feasible_start
from .tidying import without_idle_mass

GROWTH = 20
"""A bound on a free mass is set to this multiple of the mass in use, until it no longer binds."""
RESIZINGS, MOST_RESIZINGS = 12, 100
"""If no limit bounds the mass, it is followed up to GROWTH¹² ≈ 10¹⁵ times its first size. If one
does, it is followed until that limit binds."""
REMAINDER = 1e-4
"""The value is taken to have a limit if the gap is below this share of what the widening has
gained. The gap holds out to the horizon, or up to the mass that the certificate names: for a
nonlinear problem that may be only twice the mass in hand."""


def run_for(problem: Problem, start: Measure | None, tolerance: float, max_rounds: int) -> Run:
    if problem.programme:
        return LinearRun(problem, start, tolerance, max_rounds)
    is_compact = not problem.is_free and problem.X.is_bounded
    return (Run if is_compact else WideningRun)(problem, start, tolerance, max_rounds)


class WideningRun(Run):
    """A search on an infinite domain, or with a free mass, as a series of bounded ones.

    Each has more room than the last, until the certificate holds for the problem itself. If the
    room is never enough, `why_it_stopped` says what that has shown.
    """

    inner: Run
    values: list[float]

    def __iter__(self) -> Iterator[Round]:
        whole, measure, self.values = self.problem, self.start, []
        for part in (parts := whole.X.exhaustion):
            problem = whole.within(part)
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
            if details.is_doubted_for(Reason.FAR_AWAY):
                self.reason = Reason.ESCAPES
                return
            wanted = np.append(details.peaks, details.vertex.points if details.vertex else [])
            if part.contains(wanted).all():
                self.reason = self.inner.reason
                return
            self.reason = Reason.ESCAPES

    def _within(self, problem: Problem, measure: Measure) -> Iterator[Round]:
        """A bound on a free mass is raised while it binds, and lowered if it is far too high."""
        if not problem.is_free:
            yield from self._inner(problem, measure)
            return
        most = HEADROOM**2 * max(measure.total_mass, problem.typical_mass)
        for count in range(MOST_RESIZINGS):
            slack = SlackProblem(problem, most)
            yield from self._inner(slack, slack.filled(measure))
            share = (measure := self.last.measure).total_mass / most
            if self.last.optimal or not share or GROWTH**-2 < share < 1 / HEADROOM:
                return
            is_done = count >= RESIZINGS or self.last.doubt or grows_with_mass(problem, measure)
            if share >= 1 / HEADROOM and is_done and recession_direction(problem, measure):
                break
            most = GROWTH * measure.total_mass
        self.reason = Reason.GROWS

    def _inner(self, problem: Problem, start: Measure) -> Iterator[Round]:
        self.inner = Run(problem, start, self.tolerance, self.max_rounds)
        yield from self.inner
        measure = in_use(self.inner.last.measure)
        if self.problem.is_free:
            measure = without_idle_mass(self.problem, measure)
        self.last = examine(self.problem, measure, self.tolerance)
        self.count += self.inner.count
        self.values.append(self.last.details.value)

    def why_it_stopped(self) -> str:
        """A limit or its absence is claimed only on evidence. Otherwise, say how far it went."""
        problem, last, words = self.problem, self.last, sense(self.problem)
        of_mass, gain = self.reason is Reason.GROWS, np.diff(self.values[-2:]).sum()
        if of_mass or self.reason is Reason.ESCAPES:
            doubt = Reason.MORE_MASS if of_mass else Reason.FAR_AWAY
            if last.details.is_doubted_for(doubt) or last.gap < REMAINDER * np.ptp(self.values):
                return self.reason.says(**words)
            words["what"] = "mass" if of_mass else "domain"
            if (grows_with_mass if of_mass else grows_with_distance)(problem, last.measure):
                return Reason.UNBOUNDED.says(**words)
            if not of_mass and settles_with_distance(problem, last.measure):
                return self.reason.says(**words)
            if gain > self.tolerance * last.details.size:
                x = max(last.measure.points, key=abs, default=0)
                reach = f"a mass of {last.measure.total_mass:.2g}" if of_mass else f"x = {x:.3g}"
                return Reason.STILL_GAINING.says(reach=reach, **words)
        if not self.inner.last.optimal:
            return self.inner.why_it_stopped()
        return self._stopped_short("")
