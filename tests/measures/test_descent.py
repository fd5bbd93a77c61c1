from itertools import islice, pairwise

import numpy as np
import pytest
from scipy.optimize import OptimizeResult, linprog

import dilution_widgets as dw
from dilution_widgets.measures.numerics import programmes
from tests.objectives import polynomial
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of, reference_problem

PAPER_GRID = np.arange(1, 1001) / 1000


def masses_on(grid, measure):
    return np.array([measure.masses[measure.points == x].sum() for x in grid])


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


def test_a_failure_of_highs_does_not_make_a_grid_infeasible(monkeypatch):
    monkeypatch.setattr(programmes, "linprog", lambda *_, **__: OptimizeResult(status=4))
    mean = dw.EqualTo(dw.Integral(lambda x: x), 0.3)
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 1), constraints=[mean])
    start = next(dw.descend(problem, grid=[0, 0.5, 1])).measure
    assert start.masses @ start.points == pytest.approx(0.3)
