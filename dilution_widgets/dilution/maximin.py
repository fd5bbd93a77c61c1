"""The design whose worst efficiency, over a range of λ, is best.

Efficiency is linear in μ, so on lists of doses and of λ this is a linear programme:

    maximise t, with efficiency(μ; λ) ≥ t at every λ.

Its dual weights on λ are the least favourable prior. Both lists are refined where it matters, until
the two bounds on the answer meet: the design's worst efficiency, and the best mean efficiency that
any design has under that prior.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..measures.numerics import Array
from ..measures.numerics.highs import linear_programme
from ..measures.numerics.tolerances import TOLERANCE
from ..measures.solver.solution import ConvergenceWarning, Solution
from ..measures.solver.start import feasible_start
from ..measures.theory.measure import Measure, pooled
from ..measures.verdicts.certificate import Certificate
from ..measures.verdicts.examination import examine
from ..measures.words.tables import Table, figure
from .criteria import BEST_CELLS, log_dose_information
from .designs import among
from .efficiency import LocalOptimum, MeanEfficiency, WithObjective, log_information_at
from .priors import Discrete, Gamma
from .problem import DilutionProblem, as_dilution_problem
from .quadrature import Rule

_LIST_STEP = 0.2
"""Of the first lists, in log x and log λ. A dose's information has no feature narrower than 1."""
_LEVEL = 1e-9
"""Efficiencies that differ by less are level: the programme is solved to a tenth of this."""
_JUMP_WIDTH = 1e-9
"""A jump in a limit is located to this share of the dose."""
_MAX_TABLE = 1_000_000
"""A programme of this size takes some seconds. Ranges of up to ten decades stay below it."""
_SAME = 5e-4
"""Joining atoms this close in log x changes an efficiency by less than 10⁻⁷."""
_MAX_REFINEMENTS = 25


@dataclass(frozen=True, repr=False, eq=False)
class MaximinSolution(Solution):
    """The result of `maximin_design`: a `Solution` whose `value` is the worst efficiency.

    Attributes
    ----------
    least_favourable : Discrete
        The values of λ at which the design is at its worst, with the weights under which no
        design has a better mean efficiency. `certificate` is the tangent line for that mean.
    bound : float
        That best mean efficiency. No design's worst efficiency is above it.
    """

    least_favourable: Discrete
    bound: float

    def _is_as_good(self, typed: Measure) -> bool:
        """The mean efficiency is level at the optimum, but the worst is not: keep it at every λ."""
        problem = as_dilution_problem(self.certificate.problem)
        at = np.union1d(_spaced(*problem.prior.span), self.least_favourable.support)
        real, shown = (
            log_information_at(problem.goal.with_done(each), at) for each in (self.measure, typed)
        )
        return bool((shown >= real - TOLERANCE / 10).all())

    def table(self, volume_ul: float | None = None) -> Table:
        table, prior = super().table(volume_ul), self.least_favourable
        atoms = zip(prior.concentrations, prior.probabilities, strict=True)
        notes = (
            f"Worst efficiency {self.value:.4g}; no design has more than {self.bound:.4g}.",
            f"Least favourable λ: {', '.join(f'{figure(c)} (weight {w:.3g})' for c, w in atoms)}.",
        )
        return replace(table, notes=(*notes, *table.notes[1:]))


def maximin_design(problem: DilutionProblem, *, grid: ArrayLike | None = None) -> MaximinSolution:
    """The design with the best worst efficiency, for when only a range of λ is known.

    The efficiency at λ is the design's information there, over the most that any feasible design
    gives at that λ. Doses that are `done` count in both.

    Parameters
    ----------
    problem : DilutionProblem
        Its prior gives the values that λ can take: those of a `Discrete`, or else the whole range.
        The criterion plays no part. Costs and nonlinear limits are refused.
    grid : array_like, optional
        The only doses that the design may use. It is still measured against designs with any doses.

    Returns
    -------
    MaximinSolution
        Its `value` is the worst efficiency, and `least_favourable` the prior that proves it best.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> best = maximin_design(dw.DilutionProblem(dw.Uniform(50, 200)))
    >>> round(best.value, 4), best.least_favourable.concentrations
    (0.7601, (50.0, 200.0))
    """
    problem = _require_linear(as_dilution_problem(problem))
    allowed = None if grid is None else problem.as_grid(grid)
    best = min(
        _solutions(problem, allowed),
        key=lambda each: (not each.converged, not each.certificate.optimal, _slack(each)),
    )
    if not best.converged:
        warnings.warn(best.message, ConvergenceWarning, stacklevel=2)
    return best


def _solutions(problem: DilutionProblem, grid: Array | None) -> Iterator[MaximinSolution]:
    """Solve the programme on ever finer lists, and give each result that is worth judging."""
    prior, local = problem.prior, LocalOptimum(problem)
    support = prior.support if isinstance(prior, Discrete) else None
    concentrations, doses = among(support, _spaced(*prior.span)), among(grid, _first_doses(problem))
    # This alone decides feasibility. With its doses on the list, every programme has a solution.
    measure = feasible_start(problem.on(grid))
    worst = Measure.unchecked(concentrations, np.full(len(concentrations), 1 / len(concentrations)))
    doses, certified, converged = np.union1d(doses, measure.points), 0, False
    for _ in range(_MAX_REFINEMENTS):
        if (game := _matrix_game(local, doses, concentrations)) is None:
            break
        measure, worst, height = game
        design = measure if grid is not None else _joined(measure, doses)
        weights = worst if support is not None else _joined(worst, concentrations)
        certificate = _certify(local, design, weights, grid)
        if certificate.feasible and certificate.relative_gap <= TOLERANCE:
            yield (solution := _judge(local, certificate, weights))
            certified += 1
            converged |= solution.converged
            # A few more rounds sharpen the doses, and settle the worst λ if that is still in doubt.
            if _slack(solution) <= TOLERANCE / 100 or certified >= (3 if converged else 6):
                break
        size = len(doses) * len(concentrations)
        depth = -local.efficiency(measure, concentrations)
        concentrations = _refined(concentrations, depth, support, worst.points)
        doses = _refined(doses, height, grid, measure.points)
        if (
            certificate.details.vertex is not None
        ):  # where g breaks through, between the listed doses
            doses = np.union1d(doses, among(grid, certificate.details.vertex.points))
        if not size < len(doses) * len(concentrations) < _MAX_TABLE:
            break
    if not converged:  # over many decades the optimum is all but a density, and will not join
        yield _judge(local, _certify(local, measure, worst, grid), worst)


def _slack(solution: MaximinSolution) -> float:
    """By what share a design may fall short of the best."""
    usable = solution.certificate.feasible and solution.value > 0
    return solution.bound / solution.value - 1 if usable else math.inf


def _require_linear(problem: DilutionProblem) -> DilutionProblem:
    if isinstance(problem.prior, Gamma):
        raise ValueError(
            "A maximin design needs a bounded prior: under a Gamma prior λ can be so large that "
            "every design's efficiency is 0. Give the range that you must cover, as "
            "Uniform(low, high)."
        )
    if problem.sterile_cost or problem.spoilt_cost:
        raise ValueError(
            "A maximin design compares amounts of information, so it cannot weigh a cost. Leave "
            "out sterile_cost and spoilt_cost. A limit such as max_sterile can stay."
        )
    if curved := [limit.name for limit in problem.limits if not limit.is_linear]:
        name = "max_spoilt" if problem.max_spoilt else curved[0]
        raise ValueError(
            f"A maximin design is a linear programme, but the limit {name} is not linear in the "
            "design. Leave it out. max_sterile, and limits on an Integral, can stay."
        )
    return problem


def _first_doses(problem: DilutionProblem) -> Array:
    """Well below 1/λ the information is straight in x, and a few doses stand for all."""
    low, high = problem.X.low, problem.X.high
    knee = min(max(low, problem.X.small / 10), high)
    for_the_ends = np.clip(BEST_CELLS / np.array(problem.prior.span), low, problem.full_dose)
    parts = np.geomspace(low, knee, 5), _spaced(knee, high), for_the_ends, [problem.full_dose]
    return np.concatenate(parts).clip(low, high)


def _matrix_game(
    local: LocalOptimum, doses: Array, concentrations: Array
) -> tuple[Measure, Measure, Array] | None:
    """The linear programme. Gives the design, the weights on λ, and g − line at each dose."""
    problem, log_best = local.problem, local.log_best(concentrations)
    # The unknowns are the share of the mice at each dose, and then t.
    gains = (
        problem.n
        * np.exp(log_dose_information(doses[:, None], Rule.at(concentrations)) - log_best).T
    )
    head_start = np.exp(log_information_at(problem.done, concentrations) - log_best)
    guess = problem.first_guess()
    unit = problem.units(guess)
    limits = problem.n * problem.rates(doses, guess) / unit[:, None]
    rows = np.vstack([-gains, np.ones(len(doses)), limits])
    bounds = np.concatenate([head_start, [1], problem.bounds / unit])
    equal = np.concatenate([np.zeros(len(gains), bool), [True], problem.equalities])
    # A dose that could take only a sliver of the mice is counted in slivers.
    sliver = 1 / np.abs(rows).max(axis=0)
    table = np.column_stack([rows * sliver, np.arange(len(rows)) < len(gains)])
    result = linear_programme(np.eye(1, len(doses) + 1, len(doses))[0], table, bounds, equal)
    if result is None:
        return None
    shares, prices = result[0][:-1] * sliver, result[1]
    weights = np.maximum(prices[: len(gains)], 0)
    measure = Measure.unchecked(doses, problem.n * shares / shares.sum())
    return measure, Measure.unchecked(concentrations, weights / weights.sum()), -prices @ rows


def _certify(
    local: LocalOptimum, measure: Measure, worst: Measure, grid: Array | None
) -> Certificate:
    """The tangent line for the mean efficiency, with the weights `worst` on λ."""
    problem, columns = (
        local.problem,
        (worst.points, worst.masses, local.log_best(worst.points)),
    )
    concentrations, weights, log_best = (tuple(each.tolist()) for each in columns)
    mean = MeanEfficiency(concentrations, weights, log_best, problem.done)
    return examine(WithObjective.of(problem, mean).on(grid), measure)


def _judge(local: LocalOptimum, certificate: Certificate, worst: Measure) -> MaximinSolution:
    """Bound the answer from both sides, over every λ and every dose that is allowed."""
    measure, prior = certificate.measure, Discrete(worst.points, worst.masses)
    value = worst_efficiency(local, measure)
    bound = max(certificate.problem.value(measure) + certificate.gap, value)
    priced = certificate.feasible and np.isfinite(certificate.multipliers).all()
    converged = bool(priced and bound - value <= TOLERANCE * value)
    if not converged:
        message = f"The search stopped short: a worst efficiency up to {bound:.6g} may be possible."
        message = f"{message} {certificate.doubt}".strip()
    elif certificate.optimal:
        verdict = "Optimal on the grid" if certificate.details.on_grid else "Condition met"
        message = f"{verdict}: no design has a better worst efficiency."
    else:  # g can be so level that the certificate asks for more than the two bounds need
        where = " on the grid" if certificate.details.on_grid else ""
        message = f"The bounds meet: no design{where} has a better worst efficiency."
    if converged:
        message = f"{message} {certificate.caveat}".strip()
    return MaximinSolution(measure, value, certificate, converged, message, prior, bound)


def worst_efficiency(local: LocalOptimum, measure: Measure) -> float:
    """The least efficiency over the prior's support: a scan, and a search of each dip in it."""
    prior = local.problem.prior
    support = prior.support if isinstance(prior, Discrete) else None
    points, before = among(support, _spaced(*prior.span)), 0
    while len(points) > before:
        efficiency, before = local.efficiency(measure, points), len(points)
        points = _refined(points, -efficiency, support)
    return min(float(efficiency.min()), 1.0)


def _spaced(low: float, high: float) -> Array:
    return np.geomspace(low, high, 2 + int(math.log(high / low) / _LIST_STEP)).clip(low, high)


def _refined(points: Array, height: Array, allowed: Array | None, used: ArrayLike = ()) -> Array:
    """Cut in four the intervals beside each point in use, and each peak that may be the highest."""
    beside = np.pad(height, 1, mode="edge")
    drop = height - np.minimum(beside[:-2], beside[2:])
    peak = (height >= np.maximum(beside[:-2], beside[2:]) - _LEVEL) & (
        height + drop >= height.max()
    )
    marked = (peak | np.isin(points, used)) & (drop > _LEVEL)
    cut = (marked[:-1] | marked[1:]) & (np.diff(points) > _JUMP_WIDTH * points[1:])
    left, right = points[:-1][cut, None], points[1:][cut, None]
    return np.union1d(points, among(allowed, (left * (right / left) ** [0.25, 0.5, 0.75]).ravel()))


def _joined(measure: Measure, listed: Array) -> Measure:
    """A programme splits an atom between the listed points on either side. Put it together."""
    apart = np.diff(np.searchsorted(listed, measure.points)) > 1
    apart &= np.diff(np.log(measure.points)) > _SAME
    return pooled(measure, np.append(0, np.cumsum(apart)))
