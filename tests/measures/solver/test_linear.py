"""Linear problems on finite sets, against `linprog` and closed forms."""

import numpy as np
import pytest
from scipy.optimize import linprog

import dilution_widgets as dw
from tests.finite import problems
from tests.finite.problems import least_cost, transport


@pytest.mark.parametrize("mass", [1, None])
@pytest.mark.parametrize("kind", ["general", "assignment", "ties", "costs nothing", "empty rows"])
def test_transport_has_linprogs_value_and_feasible_potentials(kind, mass):
    for seed in range(4):
        cost, supply, demand = problems.random_transport(kind, seed)
        solution = dw.solve(transport(cost, supply, demand, mass=mass))
        least = least_cost(cost, supply, demand)
        of_mass, of_rows, of_columns = np.split(
            solution.certificate.multipliers, [1, 1 + len(cost)]
        )
        assert solution.value == pytest.approx(least, abs=1e-10)
        assert (of_mass + of_rows[:, None] + of_columns <= cost + 1e-10).all()
        assert of_mass + of_rows @ supply + of_columns @ demand == pytest.approx(least, abs=1e-10)


def test_a_forbidden_route_is_not_used_and_a_dear_one_hides_no_gap():
    for dear in (np.inf, 1e9):
        problem = transport([[1, 2, dear], [3, 1, 1], [dear, 1, 2]], [1, 1, 1], [1, 1, 1])
        assert dw.solve(problem).value == pytest.approx(3)
        poor = dw.certify(problem, problem.domain.measure(np.eye(3).ravel()))
        assert (poor.optimal, poor.gap) == (False, pytest.approx(1))


@pytest.mark.parametrize("seed", range(6))
def test_a_linear_programme_with_a_repeated_equality(seed):
    rng = np.random.default_rng(seed)
    rows, gain = rng.integers(0, 4, (4, 30)).astype(float), rng.normal(size=30)
    rows[3] = rows[1] + 2 * rows[2]
    bounds, free = rows @ rng.dirichlet(np.ones(30)), seed % 2
    rows[0] += free  # which then bounds the mass
    kinds = dw.AtMost, dw.EqualTo, dw.EqualTo, dw.EqualTo
    bounds[0] += free
    limits = [kind(dw.Integral(h), b) for kind, h, b in zip(kinds, rows, bounds, strict=True)]
    problem = dw.MeasureProblem(
        dw.Integral(gain), dw.FiniteSet(range(30)), None if free else 1, constraints=limits
    )
    equal, levels = np.vstack([np.ones(30), rows[1:]])[free:], np.append(1, bounds[1:])[free:]
    best = linprog(-gain, rows[:1], bounds[:1], equal, levels)
    assert dw.solve(problem).value == pytest.approx(-best.fun, abs=1e-9)


@pytest.mark.parametrize("mass", [1, None])
def test_histograms_whose_tails_are_far_below_rounding(mass):
    x = np.linspace(0, 1, 20)
    supply, demand = (h / h.sum() for h in np.exp(-100 * (x - np.array([[0.3], [0.7]])) ** 2))
    cuts = np.union1d(supply.cumsum(), demand.cumsum())[:-1]  # the monotone plan is the best
    start, end = (x[np.searchsorted(h.cumsum(), cuts).clip(max=19)] for h in (supply, demand))
    solution = dw.solve(transport(np.subtract.outer(x, x) ** 2, supply, demand, mass=mass))
    assert solution.value == pytest.approx(np.diff(cuts, prepend=0) @ (end - start) ** 2, abs=1e-8)


def test_a_plan_that_costs_nothing_is_certified_though_its_potentials_have_rounding_errors():
    rng = np.random.default_rng(29)
    x = np.sort(rng.random(rng.integers(3, 12)))
    masses = rng.dirichlet(np.ones(len(x)))
    problem = transport(np.abs(np.subtract.outer(x, x)) ** 3, masses, masses, mass=1)
    assert dw.certify(problem, problem.domain.measure(np.diag(masses).ravel())).optimal


def test_a_huge_bound_hides_no_breach_of_a_small_one():
    limits = [dw.EqualTo(dw.Integral([1, 0, 0]), 1e8), dw.EqualTo(dw.Integral([0, 1, 1]), 1)]
    labels = dw.FiniteSet(range(3))
    problem = dw.MeasureProblem(dw.Integral([0, 0, 1]), labels, None, constraints=limits)
    assert not dw.certify(problem, labels.measure([1e8, 0, 30])).feasible


def test_a_production_plan_with_a_free_mass():
    rows = [[0, 4, 5, 1], [0, 5, 4, 4], [3, 5, 5, 1], [3, 5, 5, 0], [1, 0, 4, 0]]
    limits = map(dw.AtMost, map(dw.Integral, rows), [130, 290, 280, 130, 210])
    profit, goods = dw.Integral([46, 38, 45, 34]), dw.FiniteSet(range(4))
    solution = dw.solve(dw.MeasureProblem(profit, goods, None, constraints=limits))
    assert solution.value == pytest.approx(46 * 130 / 3 + 34 * 290 / 4)
