"""Steepest descent: each step is feasible, no worse, and the best of its size."""

from itertools import islice, pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import dilution_widgets as dw
from tests.finite import problems
from tests.finite.problems import kelly, least_cost, transport
from tests.measures.cases import TAIL, cantelli, four_moments, lasso
from tests.objectives import polynomial
from tests.oracle import Oracle
from tests.random_problems import random_problem
from tests.reference import DESIGNS, problem_of, reference_problem


@pytest.mark.parametrize("method", ["steepest", "frank_wolfe", "multiplicative", "particles"])
@pytest.mark.parametrize("problem", [TAIL, lasso(0.5)], ids=["tail", "lasso"])
def test_a_minimum_is_descended_to(problem, method):
    steps = list(islice(dw.descend(problem, method=method), 4))
    assert all(step.certificate.feasible for step in steps)
    assert [step.value for step in steps] == [problem.value(step.measure) for step in steps]
    assert len(steps) == 4 and all(a.value > b.value for a, b in pairwise(steps))


@pytest.mark.parametrize("case", DESIGNS, ids=lambda case: case["name"])
def test_each_step_is_feasible_no_worse_and_adds_up(case):
    problem = problem_of(case)
    oracle, steps = Oracle(problem, 601), list(islice(dw.descend(problem), 25))
    assert len(steps) > 1
    assert len(steps[0].move.points) == 0
    for before, after in pairwise(steps):
        assert oracle.feasible(after.measure, 1e-6)
        assert after.value >= before.value
        assert after.move == after.measure - before.measure
        assert after.move.total_variation <= 2 * problem.n / 4 * (1 + 1e-9)
    assert steps[-1].certificate.relative_gap < steps[0].certificate.relative_gap / 2


def masses_on(grid, measure):
    return np.array([measure.masses[measure.points == x].sum() for x in grid])


@pytest.mark.parametrize(
    "name",
    ["G1, few cells", "G1, many cells", "mixture", "G4 uniform 100", "limit on sterile doses"],
)
@pytest.mark.parametrize("points", [120, 1500])
def test_each_step_solves_the_linear_programme_of_its_size(name, points):
    problem, grid = reference_problem(name), 0.12 * np.arange(1, points + 1) / points
    oracle, count = Oracle(problem, 601), len(grid)
    for before, after in pairwise(islice(dw.descend(problem, grid=grid, step_mass=4), 12)):
        g, eta = oracle.gradient(grid, before.measure), masses_on(grid, after.move)
        g /= g.max()
        limits = oracle.limits(grid, before.measure)
        best = linprog(  # η = added − taken
            np.append(-g, g),
            [np.ones(2 * count), *(np.append(rate, -rate) for _, _, rate in limits)],
            [np.abs(eta).sum(), *(max(bound - level, 0) for level, bound, _ in limits)],
            [np.append(np.ones(count), -np.ones(count))],
            [0],
            [(0, None)] * count + [(0, mass) for mass in masses_on(grid, before.measure)],
        )
        assert g @ eta == pytest.approx(-best.fun, rel=1e-5, abs=1e-7)


PAPER_GRID = np.arange(1, 1001) / 1000


@pytest.mark.parametrize(
    "start",
    [
        None,
        dw.Measure([0.001], [30]),
        dw.Measure([0.001, 0.971], [29, 1]),
        dw.Measure([0.0123456, 0.04], [15, 15]),
        dw.Measure(np.arange(1, 61) / 1000, np.full(60, 0.5)),
    ],
)
def test_any_feasible_start_reaches_the_grids_optimum(start):
    steps = list(dw.descend(reference_problem("mixture"), start, PAPER_GRID))
    assert start is None or steps[0].measure == start
    assert steps[-1].certificate.optimal
    assert steps[-1].measure.points.tolist() == [0.019, 0.058]


def test_a_heavy_tail_is_left_although_the_gradient_is_infinite():
    problem = reference_problem("G4, heavy tail")
    steps = list(islice(dw.descend(problem, dw.Measure([0.015], [30])), 30))
    assert steps[0].certificate.gap == np.inf
    assert steps[-1].value == pytest.approx(-924.18082865, rel=5e-3)


def test_a_students_objective_descends():
    problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)
    *_, last = dw.descend(problem, tolerance=1e-3)
    assert last.value == pytest.approx(np.log(4 / 27), abs=3e-3)


def test_an_equality_holds_at_every_step():
    mean = dw.EqualTo(dw.Integral(lambda x: x), 0.3)
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 1), concave=True, constraints=[mean])
    steps = list(dw.descend(problem))
    assert [mean.functional.value(each.measure) for each in steps] == pytest.approx(
        [0.3] * len(steps)
    )
    assert steps[-1].measure.masses == pytest.approx([0.7, 0.3])


def test_stopping_short_warns():
    with pytest.warns(dw.ConvergenceWarning, match="stopped after 2 steps"):
        steps = list(dw.descend(reference_problem("mixture"), step_mass=0.1, max_steps=2))
    assert len(steps) == 3


def test_bad_arguments_are_refused_before_the_first_step():
    problem = reference_problem("mixture")
    with pytest.raises(ValueError, match="start is not feasible: volume is 3"):
        dw.descend(problem, dw.Measure([0.1], [30]))
    with pytest.raises(dw.InfeasibleError, match="on this grid"):
        dw.descend(problem, grid=[0.1, 0.2])
    with pytest.raises(ValueError, match="objective is infinite"):
        dw.descend(reference_problem("G4, heavy tail"), dw.Measure([0.03], [30]))


def test_steepest_descent_tells_raw_moments_apart():
    *_, last = dw.descend(cantelli(2005))
    *_, centred = dw.descend(cantelli(0))
    assert last.value == pytest.approx(centred.value, rel=1e-5)
    with pytest.warns(dw.ConvergenceWarning):
        *_, last = dw.descend(four_moments(2005), max_steps=60)
    assert last.value == pytest.approx(2 / 19, rel=0.1)


@pytest.mark.parametrize("seed", [50469, 51126])
def test_steepest_descent_leaves_the_trace_that_holds_g_down(seed):
    *_, last = dw.descend(random_problem(seed))
    assert last.certificate.optimal
    assert last.measure.masses.min() < 1e-8 * last.measure.total_mass


@pytest.mark.parametrize(
    ("grid", "heights"),
    [([0.7, 0.8, 0.9, 1], [0, 1, 0, 0]), ([0, 0.1, 0.2, 1], [1, 2.6e-10, 0, 0])],
    ids=["between the atoms", "beyond them, with a flank"],
)
def test_a_descent_passes_over_a_spike_that_no_step_can_profit_by(grid, heights):
    """`avoid_spikes`. The objective is the mean, but for a term that is never above 10⁻¹⁰.

    That term makes g 5·10⁹ at the spike, and 1.4 on the flank. At the best point, 1, g is only 1.
    """
    objective = dw.Composite(
        lambda z: z[0] + 1e-10 * np.sqrt(z[1] + 1e-40),
        lambda x: [x, np.interp(x, grid, heights)],
        lambda z: [1, 0.5e-10 / np.sqrt(z[1] + 1e-40)],
    )
    problem, start = dw.MeasureProblem(objective, (0, 1)), dw.Measure([0.7, 0.9], [0.5, 0.5])
    with pytest.warns(dw.ConvergenceWarning):  # the spike is still there
        *_, last = dw.descend(problem, start, grid, step_mass=1)
    assert last.value == pytest.approx(1)


@pytest.mark.parametrize("method", ["steepest", "frank_wolfe", "multiplicative", "particles"])
def test_every_method_climbs_and_its_table_shows_labels(method):
    steps = list(islice(dw.descend(problem := kelly(), method=method), 100))
    assert all(after.value >= before.value for before, after in pairwise(steps))
    assert problem.domain.masses(steps[-1].measure) == pytest.approx(problems.STAKES, abs=0.02)
    assert steps[1].table().rows[0][0] == "cash"
    assert "grid" not in steps[-1].certificate.message


def test_steepest_descent_ends_on_the_best_plan():
    data = problems.random_transport("general", 1, (4, 5))
    *_, last = dw.descend(transport(*data))
    assert last.value == pytest.approx(least_cost(*data))
    assert last.certificate.message == "Condition met: this is a global minimum."
