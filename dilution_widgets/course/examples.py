"""Named problems, starting designs and grids."""

from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from ..dilution.designs import dilution_series
from ..dilution.doses import round_down
from ..dilution.priors import Discrete, Fixed, Gamma, LogUniform, Uniform
from ..dilution.problem import DilutionProblem
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.feasibility import InfeasibleError
from ..measures.problems.problem import Problem
from ..measures.solver.start import nearest_feasible
from ..measures.theory.measure import Measure, pooled
from .applications import APPLICATIONS

EXAMPLES = MappingProxyType(
    {
        "Mixture": DilutionProblem(Discrete([25, 150], [0.05, 0.95])),
        "Few cells": DilutionProblem(Fixed(20)),
        "Many cells": DilutionProblem(Fixed(100)),
        "Uniform 20": DilutionProblem(Uniform(1, 20), "log_information"),
        "Uniform 120": DilutionProblem(Uniform(1, 120), "log_information"),
        "Gamma": DilutionProblem(Gamma(50, 1), "variance"),
        "Wide prior": DilutionProblem(LogUniform(10, 1e4), "log_information"),
        "Cost of spoiling": DilutionProblem(
            Fixed(100), min_dose=0.001, sterile_cost=1e-4, spoilt_cost=1
        ),
        "Gamma with costs": DilutionProblem(
            Gamma(50, 1), "variance", min_dose=0.001, sterile_cost=0.005, spoilt_cost=5
        ),
        "Limit on sterile doses": DilutionProblem(
            Uniform(50, 200), "log_information", max_sterile=3
        ),
        "Limit on spoiling": DilutionProblem(
            Gamma(20, 0.2), "variance", n=10, min_dose=0.001, max_spoilt=0.01
        ),
    }
)
ALL_EXAMPLES = MappingProxyType({**EXAMPLES, **APPLICATIONS})


def example(name: str) -> Any:
    """One of the problems in the dashboards' Example menu.

    Parameters
    ----------
    name : str
        Its name in the menu. A name that is not there gets an error that lists them all.

    Returns
    -------
    DilutionProblem or MeasureProblem
        The second, for the examples with no mice at the end of the menu.

    Examples
    --------
    >>> example("Few cells").prior
    Fixed(concentration=20.0)
    >>> example("Channel capacity").domain
    (0.0, 1.0)
    """
    problem: Any = ALL_EXAMPLES[checks.choice("name", name, ALL_EXAMPLES)]
    return replace(problem)


def _paper_grid(problem: Problem) -> Array:
    low, high = problem.core_ends
    if high - low > 20:
        raise ValueError(
            "Steps of 0.001 make too many points for this domain. Choose another grid."
        )
    grid = np.arange(np.floor(1000 * low), np.ceil(1000 * high) + 1) / 1000
    if not problem.contains(grid).any():
        raise ValueError("No multiple of 0.001 lies in the domain. Choose another grid.")
    return grid[problem.contains(grid)]


def _coarse_grid(problem: Problem) -> Array:
    grid = problem.default_grid()
    return np.unique([grid[0], *grid[(9 if grid[0] > 0 else 0) :: 10], grid[-1]])


GRIDS: dict[str, Callable[[Problem], Array | None]] = {
    "Suits the problem": lambda problem: None,
    "The paper's: 0.001": _paper_grid,
    "Coarse": _coarse_grid,
}


def _random(problem: Problem, grid: Array) -> Measure:
    spread, rng = problem.uniform(grid), np.random.default_rng(7)
    shares = rng.dirichlet(np.ones(len(spread.points)))
    return Measure(spread.points, problem.typical_mass * shares)


def _small(problem: DilutionProblem, grid: Array) -> Measure:
    return Measure(round_down(np.array([problem.typical_dose / 5]), grid), [problem.n])


def _equal(problem: DilutionProblem, grid: Array) -> Measure:
    return Measure([problem.full_dose], [problem.n])


def series(problem: DilutionProblem, fold: float, levels: int) -> Measure:
    """A dilution series. If none keeps the problem's limits, one that keeps only its volume."""
    try:
        return dilution_series(problem, fold, min(levels, problem.n))
    except InfeasibleError:
        plain = DilutionProblem(problem.prior, problem.criterion, problem.n, problem.volume)
        return dilution_series(plain, fold, min(levels, problem.n))


def _series(problem: DilutionProblem, grid: Array) -> Measure:
    return carried_over(problem, series(problem, 2, 5))


def _extremes(problem: DilutionProblem, grid: Array) -> Measure:
    """Two doses that are nearly always empty, and two that nearly never are."""
    doses = problem.typical_dose * np.array([0.1, 0.2, 3.3, 4])
    return Measure(round_down(doses, grid), problem.n * np.array([12, 11, 4, 3]) / 30)


OPENING_START = "Too small and too large"
DOSE_STARTS = {
    OPENING_START: _extremes,
    "One small dose": _small,
    "All the volume, equally": _equal,
    "Two-fold series": _series,
}
STARTS = ("Even spread", "Uneven spread")
FEW_ATOMS, MOST_ATOMS = 9, 20
"""A student can follow the first number. The second leaves her room to add some in the sandbox."""


def starting_design(problem: Problem, name: str, grid: Array | None) -> Measure | None:
    """A named start, moved as little as makes it feasible. None is the descent's own start."""
    if name == "Even spread":
        return None
    points = problem.default_grid() if grid is None else grid
    if name in DOSE_STARTS and isinstance(problem, DilutionProblem):
        return nearest_feasible(problem, DOSE_STARTS[name](problem, points), points)
    return nearest_feasible(problem, _random(problem, points), points)


def carried_over(problem: Problem, measure: Measure) -> Measure:
    """Another problem's design, with this problem's total mass and inside its domain."""
    points = problem.X.nearest(measure.points)
    factor = 1 if problem.is_free else problem.mass / measure.total_mass
    return Measure.unchecked(points, measure.masses * (1 if abs(factor - 1) < 1e-9 else factor))


def on_grid(measure: Measure, grid: Array) -> Measure:
    """Each atom moved down to a point of the grid, so that no more volume is used."""
    return Measure.unchecked(round_down(measure.points, grid), measure.masses)


def poor_design(problem: Problem, grid: Array | None = None) -> Measure:
    """A design with few atoms that leaves a student something to do."""
    grid = problem.default_grid() if grid is None else grid
    spread = problem.uniform(grid)
    if isinstance(problem, DilutionProblem):
        spread = Measure(spread.points[[0, -len(spread.points) // 3]], [problem.n / 2] * 2)
    if (count := len(spread.points)) > MOST_ATOMS:
        # Pooling can cancel the few atoms that keep the value finite. Those have the highest g.
        needed = spread.points[np.argsort(-problem.f.gradient(spread.points, spread))[:FEW_ATOMS]]
        spread = max(
            pooled(spread, np.arange(count) * MOST_ATOMS // count),
            Measure(needed, np.full(FEW_ATOMS, problem.typical_mass / FEW_ATOMS)),
            key=problem.trial_value,
        )
    return nearest_feasible(problem, spread, grid) or spread
