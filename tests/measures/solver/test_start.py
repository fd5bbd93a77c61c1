"""A feasible measure to begin from, or the reason why there is none."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.measures.solver.start import START_ATOMS, nearest_feasible, thinned
from dilution_widgets.measures.theory.measure import equal_masses
from tests.measures.cases import MEAN, concave
from tests.objectives import (
    LogDet,
    polynomial,
)
from tests.step_likelihoods import intervals


def test_a_start_with_very_many_atoms():
    start = dw.Measure(np.linspace(-1, 1, 5000), np.full(5000, 1 / 5000))
    assert dw.solve(concave(polynomial(2), (-1, 1)), start).value == pytest.approx(np.log(4 / 27))


def test_an_infeasible_problem_names_what_to_relax():
    with pytest.raises(dw.InfeasibleError, match="Relax max_sterile") as caught:
        dw.solve(dw.DilutionProblem(dw.Fixed(20), max_sterile=15))
    assert "start=" not in str(caught.value)
    with pytest.raises(dw.InfeasibleError, match="Relax max_spoilt"):
        dw.solve(dw.DilutionProblem(dw.Fixed(2), n=5, min_dose=0.01, max_spoilt=0.01))
    with pytest.raises(dw.InfeasibleError, match="max_sterile"):
        dw.solve(dw.DilutionProblem(dw.Fixed(20), min_dose=0.01, max_dose=0.01, max_sterile=3))


def test_a_feasible_set_that_the_search_misses_can_be_given_as_a_start():
    half_inside = dw.EqualTo(dw.Integral(lambda x: (x > 12.1) & (x < 12.3)), 0.5)
    problem = concave(dw.Integral(np.sqrt), (0, 1e4), constraints=[half_inside])
    with pytest.raises(dw.InfeasibleError, match=r"constraint 1.*start="):
        dw.solve(problem)
    solution = dw.solve(problem, dw.Measure([12.2, 5], [0.5, 0.5]))
    assert solution.value == pytest.approx(50 + 12.3**0.5 / 2)


def test_a_crowded_start_is_thinned_but_keeps_the_atoms_that_the_objective_needs():
    """`thinned`'s loop. Each narrow interval holds just one of the atoms, and needs it."""
    x = np.linspace(0, 10, 1001)
    needed = x[[137, 703]]
    problem = intervals(needed - 0.004, needed + 0.004, (0, 10))
    fewer = thinned(problem, equal_masses(x, 1))
    assert len(fewer.points) <= START_ATOMS
    assert np.isin(needed, fewer.points).all()
    assert fewer.total_mass == pytest.approx(1)


def test_a_start_avoids_a_point_where_a_constraint_is_infinite():
    """`Problem.uniform`. With the mass w at x and the rest at 1, det M is w·(1 − w)·(1 − x)²."""
    limit = dw.AtMost(dw.Integral(np.reciprocal), 4)
    problem = dw.MeasureProblem(dw.DOptimal(lambda x: [1, x]), (0, 1), constraints=[limit])
    w = np.linspace(0, 1, 100_001)
    best = (w * (1 - w) * (1 - w / (3 + w)) ** 2).max()
    assert dw.solve(problem).value == pytest.approx(np.log(best))


def test_a_start_is_found_where_the_objective_is_finite_on_only_a_part():
    """`SINGLE_ATOMS`. Any even spread has a negative mean."""
    log_mean = dw.Composite(lambda z: np.log(z[0]) if z[0] > 0 else -np.inf, np.positive)
    assert dw.solve(dw.MeasureProblem(log_mean, (-9, 2))).value == pytest.approx(np.log(2))


@pytest.mark.parametrize("bound", [3, 20, 50])
def test_a_repair_lands_within_a_curved_limit(bound):
    """`INSIDE`. Tangents close in from outside, until the breach is too small for HiGHS to see.

    The limit is on exp(10·mean). The least move that lowers the mean takes mass from 1 to 0.
    """
    curved = dw.Composite(lambda z: np.exp(10 * z[0]), lambda x: [x], lambda z: 10 * np.exp(10 * z))
    problem = dw.MeasureProblem(MEAN, (0, 1), constraints=[dw.AtMost(curved, bound)])
    repaired = nearest_feasible(problem, dw.Measure([1], [1]), np.linspace(0, 1, 5))
    assert repaired is not None
    assert curved.value(repaired) <= bound
    mean = np.log(bound) / 10
    assert repaired.points.tolist() == [0, 1]
    assert repaired.masses == pytest.approx([1 - mean, mean])


@pytest.mark.parametrize("bound", [0.01, 1e-4])
def test_a_tight_limit_leaves_enough_atoms_to_start_from(bound):
    class ExactRank(LogDet):
        def value(self, measure):
            return super().value(measure) if len(measure.points) > 3 else -np.inf

    limit = dw.AtMost(dw.Integral(np.square), bound)
    problem = dw.MeasureProblem(ExactRank(lambda x: np.vander(x, 4)), (-1, 1), constraints=[limit])
    assert dw.solve(problem).converged
    assert next(dw.descend(problem)).value > -np.inf


def test_an_infeasible_problem_is_named():
    limits = [dw.AtMost(dw.Integral(np.square), 0.1), dw.EqualTo(dw.Integral(lambda x: x), 0.5)]
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1), constraints=limits)
    for run in (dw.solve, dw.descend):
        with pytest.raises(dw.InfeasibleError, match="infeasible"):
            run(problem)


def test_an_unbounded_objective_gets_no_answer():
    with pytest.raises(ValueError, match="infinite"):
        dw.solve(dw.MeasureProblem(dw.Integral(lambda x: 1 / x), (0, 1), concave=True))
