"""Mark a design for any problem, as people type it."""

from dataclasses import KW_ONLY, dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from ..measures.inputs import checks
from ..measures.problems.arguments import as_problem
from ..measures.problems.feasibility import InfeasibleError, breaches
from ..measures.problems.problem import Problem
from ..measures.solver.solution import Solution, certify, search
from ..measures.theory.measure import Measure
from ..measures.verdicts.certificate import Certificate
from ..measures.words.tables import percent
from .marking import NOT_A_MEASURE, Feedback, require_words
from .rounding import LARGEST_ERROR, looks_typed, unrounded


@dataclass(frozen=True)
class Design:
    """A marker for an answer that is a measure: any feasible one that is nearly optimal.

    An answer passes if some design that agrees with it to three significant digits does. Where a
    gap proves too little, as when the problem is not concave, the answer's loss against the
    solver's optimum must be as small as `gap`. On a `FiniteSet` the answer may be an array, a
    dict or a Series of masses. Making the marker solves the problem.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        What the answer should solve.
    praise : str, optional
        What to say to a right answer.
    gap : float, default 0.002
        The largest relative gap that passes.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> marker = Design(dw.DilutionProblem(dw.Fixed(20)))
    >>> marker(dw.Measure([0.0333], [30])).correct
    True
    >>> marker(dw.Measure([0.034], [30])).message
    'Not feasible: volume is 1.02, above its limit of 1.'
    """

    problem: Problem
    praise: str = ""
    _: KW_ONLY
    gap: float = 2e-3
    _best: Solution = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        require_words(self.praise)
        checks.store(self, gap=checks.positive("The marker's gap", self.gap))
        try:
            best = search(as_problem(self.problem))
        except InfeasibleError as error:
            raise InfeasibleError(f"The marker's problem has no answer. {error}") from error
        checks.store(self, _best=best)
        if not best.converged and not self(best.measure):
            raise ValueError(f"The marker finds no design that would pass. {best.message}")

    def __call__(self, answer: Any) -> Feedback:
        problem, complaints = self.problem, []
        if problem.X.is_finite and np.iterable(answer) and not isinstance(answer, str):
            try:
                answer = problem.domain.measure(answer)
            except (TypeError, ValueError) as error:
                return Feedback(False, f"The answer is a mass for each label. {error}")
        answer = getattr(answer, "measure", answer)  # a sandbox, or a solution
        if not isinstance(answer, Measure):
            return NOT_A_MEASURE
        if problem.X.is_finite and len(problem.outside(answer.points)):
            return Feedback(False, f"A measure's points are positions in {problem.domain}.")

        may_be_rounded = looks_typed(answer) or breaches(problem, answer)
        others = unrounded(problem, answer, self._best.measure) if may_be_rounded else ()
        for design in chain([answer], others):
            if breaches(problem, design):
                continue
            if not (complaint := self._complaint(certify(problem, design, self.gap))):
                return Feedback(True, self.praise or "It is feasible, and nearly or quite optimal.")
            allowing = "" if design is answer else "Rounding aside, it is feasible. "
            complaints.append(allowing + complaint)
        if complaints:
            return Feedback(False, complaints[0])
        broken = breaches(problem, answer, LARGEST_ERROR) or breaches(problem, answer)
        return Feedback(False, f"Not feasible: {'; '.join(broken)}.")

    def _complaint(self, certificate: Certificate) -> str:
        """What is off in a feasible design, or "" if it passes."""
        details, best = certificate.details, self._best.certificate.details
        if certificate.optimal and details.sufficient:
            return ""
        loss = best.relative(max(best.value - details.value, 0))
        has_gap = not (certificate.doubt or details.obstacle)
        if has_gap and not certificate.optimal:
            gap, allowed = percent(certificate.relative_gap), percent(self.gap)
            return f"Not optimal: the relative gap is {gap}, above {allowed}.{_advice(certificate)}"
        if loss <= self.gap and np.isfinite(details.value):
            return ""
        if certificate.optimal:
            return "It meets the first-order condition, but a quite different design is better."
        return certificate.message if details.obstacle else "It is feasible, but not optimal."


def _advice(certificate: Certificate) -> str:
    """Where most of the gap comes from. It names nothing but the student's own atoms."""
    problem, measure, details = certificate.problem, certificate.measure, certificate.details
    if details.unused.sum() > details.shortfall:
        name = problem.limits[details.unused.argmax()].name
        return f" Most of it comes from {name}, which has a price and is left partly unused."
    if len(measure.points) < 2:
        return ""
    distances = np.abs(certificate.line(measure.points) - problem.gradient(measure.points, measure))
    if measure.masses @ distances < certificate.gap / 2:  # with a free mass, g may cross the line
        return " Mass added somewhere else would do better."
    if distances.max() <= 2 * distances.min():
        return " The line touches g at none of your atoms."
    place = problem.point_words(measure.points[distances.argmax()], "{:.3g}".format)
    return f" The line is furthest from g at your atom at {place}."
