"""Simple designs, and how good they are: equal doses, dilution series, efficiency."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..measures.functionals.algebra import Sum
from ..measures.functionals.guarded import Guarded
from ..measures.functionals.statistical import DesignCriterion
from ..measures.inputs import checks
from ..measures.numerics.tolerances import STRICT
from ..measures.problems.arguments import as_problem, require_feasible
from ..measures.problems.feasibility import InfeasibleError, breaches
from ..measures.problems.problem import Problem
from ..measures.solver.solution import solve
from ..measures.theory.measure import Measure, as_measure
from .criteria import BEST_CELLS, Criterion
from .equal_doses import among, best_dose, feasible_members, slope
from .problem import DilutionProblem, as_dilution_problem

_TYPED = 1e-4
"""A dose printed with five digits is within this share of the listed dose that it stands for."""


def best_equal_dose(problem: DilutionProblem, *, grid: ArrayLike | None = None) -> float:
    """The dose x that maximises f(n·δₓ) under the constraints: the paper's one-atom problem.

    Parameters
    ----------
    problem : DilutionProblem
        Every mouse gets the same dose. Bounds, costs, limits and doses done all count.
    grid : array_like, optional
        The only doses to choose from.

    Returns
    -------
    float
        The dose. If no equal dose is feasible, `InfeasibleError` is raised.

    Examples
    --------
    >>> from dilution_widgets import Fixed
    >>> round(100 * best_equal_dose(DilutionProblem(Fixed(100))), 6)
    1.593624
    """
    problem = as_dilution_problem(problem)
    return best_dose(problem, problem.full_dose, grid)


def threshold(family: Callable[[float], DilutionProblem], low: float, high: float) -> float:
    """The parameter in [low, high] at which the best equal dose stops using the whole volume.

    Parameters
    ----------
    family : callable
        Makes the `DilutionProblem` for a value of the parameter.
    low, high : float
        The volume must bind at one of them, and not at the other.

    Returns
    -------
    float
        The parameter, to about nine digits.

    Examples
    --------
    >>> from dilution_widgets import Fixed
    >>> round(threshold(lambda c: DilutionProblem(Fixed(c)), 10, 100), 4)
    47.8087
    """
    if not callable(family):
        raise TypeError("family must be a function that makes a DilutionProblem from a number.")
    low, high = checks.number("low", low), checks.number("high", high)
    checks.ordered(low, high)

    def pressure(parameter: float) -> float:
        """Above 0 while the volume binds, and below 0 once some is left over."""
        problem = as_dilution_problem(family(parameter), "the result of family")
        full = problem.volume / problem.n
        dose = best_equal_dose(problem)
        return math.log(dose / full) if dose < full else max(slope(problem, full), 1e-300)

    first, last = pressure(low), pressure(high)
    if (first > 0) == (last > 0):
        raise ValueError(
            f"The volume binds at {'both' if first > 0 else 'neither of'} low = {low:g} and "
            f"high = {high:g}, so they bracket no threshold. Widen the range."
        )
    return float(brentq(pressure, low, high, xtol=1e-14 * (high - low), rtol=1e-9, maxiter=500))


def dilution_series(problem: DilutionProblem, fold: float = 2, levels: int = 5) -> Measure:
    """`levels` doses, each `fold` times the last, with the mice shared as evenly as can be.

    The series is centred on 1.594 cells at the prior's geometric mean, then shifted by as
    little as will keep the volume, the bounds on a dose and every limit. It is a rule of thumb, and
    takes no notice of the criterion, of costs or of doses done.

    Parameters
    ----------
    problem : DilutionProblem
    fold : float, default 2
        The ratio of each dose to the one before.
    levels : int, default 5
        The number of different doses.

    Returns
    -------
    Measure
        A feasible design with whole masses. If no shift gives one, `InfeasibleError` is raised.

    Examples
    --------
    >>> from dilution_widgets import Fixed
    >>> dilution_series(DilutionProblem(Fixed(1000)), fold=10, levels=3).points.round(6).tolist()
    [0.000159, 0.001594, 0.015936]
    """
    problem = as_dilution_problem(problem)
    fold, levels = checks.positive("fold", fold), checks.whole("levels", levels, 1, 1000)
    if fold <= 1 or (levels - 1) * math.log10(fold) > 100:
        raise ValueError(f"fold must be above 1, and fold^levels below 1e100; fold is {fold:g}.")
    if levels > problem.n:
        raise ValueError(f"levels is {levels}, but there are only {problem.n} mice. Use fewer.")
    counts = problem.n // levels + (np.arange(levels) < problem.n % levels)
    steps = fold ** np.arange(levels)
    centred = BEST_CELLS / problem.prior.centre / math.sqrt(steps[-1])
    low, high = problem.domain
    largest = min(problem.volume / float(counts @ steps), high / float(steps[-1]))

    def series(first: float) -> Measure:
        doses = first * steps  # the largest may miss the end of the domain by a rounding error
        return Measure(np.where(np.isclose(doses, high, 1e-15, 0), high, doses), counts)

    name = f"A {fold:g}-fold series of {levels} levels"
    if largest < low * (1 - 1e-15):
        need = "more than the volume" if low * steps[-1] <= high else f"doses above {high:g}"
        raise InfeasibleError(f"{name} from min_dose = {low:g} needs {need}. Lower fold or levels.")
    wanted = max(min(centred, largest), low)
    if not breaches(problem, series(wanted), STRICT):
        return series(wanted)
    shifts = problem.X.scan[problem.X.scan > 0] / steps[-1]
    scan = np.unique(np.concatenate([shifts, problem.X.scan, [largest]]).clip(low, largest))
    if not (feasible := feasible_members(problem, series, [], scan[scan > 0].tolist())):
        raise InfeasibleError(
            f"{name} is infeasible however it is shifted. At its natural place, "
            f"{'; '.join(breaches(problem, series(wanted), STRICT))}. Change fold or levels."
        )
    return series(min(feasible, key=lambda first: abs(math.log(first / wanted))))


def efficiency(problem: Problem, measure: Measure, *, grid: ArrayLike | None = None) -> float:
    """The share of the optimum's information that a feasible design has, from 0 to 1.

    It is G/G* for "information", exp(G − G*) for "log_information" and G*/G for "variance".
    Doses that are `done` count on both sides, so that whole experiments are compared. For a
    `DOptimal` with p regressors it is (det M / det M*)^(1/p), and for an `AOptimal` it is G*/G.

    Parameters
    ----------
    problem : DilutionProblem, or MeasureProblem of a DOptimal or an AOptimal
        It may have limits, but no costs.
    measure : Measure
        The design, without the doses done.
    grid : array_like, optional
        Compare with the best design on these doses, which must include the design's own.

    Returns
    -------
    float

    Examples
    --------
    >>> from dilution_widgets import Fixed
    >>> round(efficiency(DilutionProblem(Fixed(100)), Measure([1 / 30], [30])), 3)
    0.635
    """
    problem, measure = as_problem(problem), as_measure("measure", measure)
    if not isinstance(problem, DilutionProblem):
        goal: Criterion | DesignCriterion = _design_criterion(problem.f)
    elif (goal := problem.goal) is not problem.objective:
        raise ValueError(
            "Efficiency has no meaning with sterile_cost or spoilt_cost: the objective is then "
            "not an amount of information. certify(problem, measure).gap bounds what is lost."
        )
    measure = require_feasible(problem, "measure", measure)
    if grid is not None:
        nearby = among(problem.as_grid(grid), measure.points)
        listed = np.isclose(measure.points[:, None], nearby, _TYPED, 0).any(axis=1)
        if not listed.all():
            raise ValueError(
                f"measure has the dose {measure.points[~listed][0]:g}, not on the grid."
            )
    best, f = solve(problem, grid=grid).measure, Guarded(goal, "objective", is_exact=True)
    return min(goal.efficiency(f.value(measure), f.value(best)), 1.0)


def _design_criterion(f: Guarded) -> DesignCriterion:
    """The design criterion that an objective is, but for its sign and its units."""
    own = f.functional
    own = own.terms[0][1] if isinstance(own, Sum) and len(own.terms) == 1 else own
    if not (isinstance(own, DesignCriterion) and f.curvature < 0):
        raise TypeError(
            "problem must be a DilutionProblem, or a MeasureProblem that maximises a DOptimal or "
            "an AOptimal. For any other, certify(problem, measure).gap bounds what is lost."
        )
    return own
