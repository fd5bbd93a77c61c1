"""Judge a measure: find its line and its gap, and whatever stands in the way of a verdict."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ..domains.spare import SPARE, in_use
from ..numerics import Array
from ..numerics.tolerances import STRICT, TOLERANCE
from ..problems.feasibility import breaches
from ..problems.free_mass import HEADROOM, SlackProblem
from ..problems.problem import Problem
from ..theory.line import NoLine, Scan, best_line, linearise
from ..theory.measure import Measure, equal_masses
from ..words.messages import Doubt, Reason
from .assumptions import refuted_assumption
from .certificate import Certificate, Details, sense
from .doubts import OFFSET, doubt_about, gradient_spread, runaway_prices
from .linear import with_prices

AMPLE = 1000
"""A free mass is first allowed AMPLE·μ(X). If the linearised optimum uses all that, the constraints
are taken not to bound the mass."""


def examine(problem: Problem, measure: Measure, tolerance: float = TOLERANCE) -> Certificate:
    """The certificate of a measure, for arguments that have been checked."""
    needs_slack = problem.is_free and not problem.programme
    found = (_with_free_mass if needs_slack else _judged)(problem, measure, tolerance)
    is_near = found.feasible and found.relative_gap <= tolerance
    if (
        is_near
        and not isinstance(problem, SlackProblem)
        and (doubt := refuted_assumption(problem, measure))
    ):
        return replace(found, details=replace(found.details, doubt=doubt))
    return found


def _judged(problem: Problem, measure: Measure, tolerance: float) -> Certificate:
    none = np.zeros(len(problem.limits))
    curved = any(h.curvature != 0 for h in compress(problem.hs, problem.equalities))
    sufficient, broken = problem.is_concave and not curved, breaches(problem, measure)
    details, levels = Details(problem.X, tolerance, sufficient, broken, none), none + np.nan
    multipliers, obstacle = np.append(np.inf, none), Reason.OUTSIDE
    if not len(problem.outside(measure.points)):
        details, levels = replace(details, value=problem.f.value(measure)), problem.levels(measure)
        obstacle = Reason.INFINITE_VALUE
    if not np.isfinite([details.value, *levels]).all():
        doubt = Reason.SINGULAR.doubt() if problem.is_singular(in_use(measure)) else None
        details = replace(details, obstacle=obstacle.says(), doubt=doubt)
    elif problem.programme:
        multipliers, details = with_prices(problem.programme, measure, details)
    else:
        try:
            multipliers, details = _with_line(problem, measure, problem.bounds - levels, details)
        except NoLine as why:
            details = _without_line(problem, why.scan, details)
    in_own_signs = problem.sign * np.append(1, problem.signs) * multipliers + 0.0
    # A measure with spare mass makes no sense in the user's own problem.
    judged = problem if isinstance(problem, SlackProblem) else problem.original
    return Certificate(judged, measure, in_own_signs, problem.signs * levels, details)


def _with_line(
    problem: Problem, measure: Measure, slack: Array, details: Details
) -> tuple[Array, Details]:
    """The multipliers, and the details with the terms of the gap and any doubt filled in."""
    scan = linearise(problem, measure, slack)
    size, spread = problem.size(problem.f, measure), gradient_spread(scan)
    # A breakthrough is judged beside the mean of |g|, unless a constant in g has inflated that.
    unit = min(max(size / problem.mass, abs(scan.top)) or np.inf, OFFSET * spread / problem.mass)
    line = best_line(scan, unit, details.tolerance)
    multipliers, cost = line.multipliers, line.breach_cost
    details = replace(details, size=size, vertex=line.vertex, peaks=line.peaks, gap=line.gap)
    details = replace(details, shortfall=line.shortfall, unused=line.unused, breach_cost=cost)

    if details.breaches:  # a plain breach keeps its sign, so that the gap is f(μ*) − f(μ) at most
        return multipliers, replace(details, gap=line.shortfall + float(line.unused.sum()) + cost)
    doubt: Doubt | None
    if not scan.is_attainable and breaches(problem, measure, STRICT):
        doubt = Reason.NEARLY_FEASIBLE.doubt()
    elif (runaway := runaway_prices(line.scan)).any():
        multipliers[1:][runaway] = np.copysign(np.inf, line.scan.prices[runaway])
        names = (limit.name for limit in compress(problem.limits, runaway))
        doubt = Reason.NO_PRICE.doubt(names=" and ".join(names))
    elif not line.is_resolved:
        doubt = Reason.UNRESOLVED.doubt()
    else:
        doubt = doubt_about(problem, line.scan, details, spread)
    return multipliers, replace(details, doubt=doubt)


def _without_line(problem: Problem, scan: Scan, details: Details) -> Details:
    """The details where a gradient function is infinite, with the places that want mass."""
    if not scan.is_finite_at_atoms:
        return replace(details, obstacle=Reason.INFINITE_AT_ATOM.says())
    # With no line, no prices say where else mass is wanted. So try the middle of every gap.
    x, where = scan.x, scan.x[scan.g == np.inf]
    place = problem.point_words(where[-1], "{:.3g}".format)
    taken = np.union1d(scan.measure.points, where[-1])
    places = np.searchsorted(x, np.append(taken, x[[0, -1]]))
    clearance = np.abs(np.arange(len(x))[:, None] - places).min(axis=1)
    return replace(
        details,
        obstacle=Reason.INFINITE_GRADIENT.says(x=place, **sense(problem)),
        vertex=equal_masses(where, problem.mass),
        peaks=np.union1d(where[[0, -1]], problem.X.peaks(x, clearance, taken)),
    )


def _with_free_mass(problem: Problem, measure: Measure, tolerance: float) -> Certificate:
    """Judge μ against the measures of total mass up to M, with a slack variable for the rest.

    The gap then has one more term, M·max(g − L)₊. If the linearised optimum leaves some of M =
    AMPLE·μ(X) spare, that term is 0, and the gap holds for every mass. If not, a nonlinear problem
    is judged with M = HEADROOM·μ(X): its g is only 0 to within the solver's accuracy, and a large M
    would multiply that error.
    """

    def up_to(factor: float) -> Certificate:
        slack = SlackProblem.around(problem, measure, factor)
        found = _judged(slack, slack.filled(measure), tolerance)
        vertex, peaks = found.details.vertex, found.details.peaks
        binds = vertex is not None and SPARE not in vertex.points and found.multipliers[0] != 0
        # At an optimum max(g − L) is 0 ± rounding, whose sign must not decide whether M is stated.
        binds |= factor == HEADROOM and len(measure.points) > 0
        details = replace(
            found.details,
            X=problem.X,
            vertex=vertex and in_use(vertex),
            peaks=peaks[peaks != SPARE],
            mass_bound=slack.mass if binds else np.inf,
            breakthrough=problem.mass_of(measure) * abs(found.multipliers[0]),
        )
        of_mass = found.multipliers[0] if details.obstacle else 0
        multipliers = np.append(of_mass, found.multipliers[1:])
        return Certificate(problem.original, measure, multipliers, found.levels, details)

    is_linear = all(each.curvature == 0 for each in (problem.f, *problem.hs))
    if not (problem.limits or is_linear):
        return up_to(HEADROOM)
    ample = up_to(AMPLE)
    if ample.details.mass_bound == np.inf:
        return ample
    if not is_linear:
        return up_to(HEADROOM)
    if ample.optimal and ample.relative_gap > STRICT:  # a heavier measure is truly better
        doubt = Reason.MORE_MASS.doubt(**sense(problem))
        return replace(ample, details=replace(ample.details, doubt=doubt))
    return ample
