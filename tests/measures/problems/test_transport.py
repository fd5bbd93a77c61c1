import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dilution_widgets as dw
from dilution_widgets.dashboards import DescentDashboard
from tests.random_programmes import outcome, recipe

COST, SUPPLY, DEMAND = [[5, 2, 4], [3, 6, 7]], [7, 8], [6, 5, 4]
PLAN, ALPHA, BETA = [[0, 5, 2], [6, 0, 2]], [0, 3], [0, 2, 4]
"""Lesson 15 finds these by hand."""
TINY = 1e-8


@pytest.fixture(params=[dw.TransportProblem, recipe])
def transport(request):
    return lambda cost, *marginals: request.param(np.array(cost), *marginals)


@pytest.mark.parametrize(
    ("cost", "supply", "demand", "least"),
    [
        (
            [[1, 2, 4], [3, 1, 2], [5, 2, 1]],
            [TINY, TINY, 1 - 2 * TINY],
            [TINY, 1 - 2 * TINY, TINY],
            2 - 3 * TINY,
        ),
        ([[1, 2], [3, 1]], np.float32([0.2, 0.8]), [0.5, 0.5], pytest.approx(1.6, 1e-7)),
        ([[1, 2], [3, 1], [2, 2]], [0.333333333] * 3, [0.5] * 2, pytest.approx(4 / 3, 1e-8)),
        ([[1, 2, 3]], [6], [1, 2, 3], 14),
        ([[1, 1e12, 3], [2, 5, 1], [4, 1, 2]], [3, 4, 5], [4, 4, 4], 14),
    ],
)
def test_data_as_people_hold_it(transport, cost, supply, demand, least):
    solution = dw.solve(transport(cost, supply, demand))
    assert solution.converged
    assert solution.value == (pytest.approx(least, 1e-12) if np.isscalar(least) else least)


def test_one_wrong_unit_among_millions_is_seen(transport):
    n = 10**6
    problem = transport([[0, 1, 4], [1, 0, 1], [4, 1, 0]], [n + 1, n, n], [n, n, n + 1])
    direct = dw.certify(problem, problem.domain.measure([n, 0, 1, 0, n, 0, 0, 0, n]))
    assert not direct.optimal and direct.gap == pytest.approx(4 - 2)


def test_closed_routes_can_make_it_infeasible(transport):
    with pytest.raises(dw.InfeasibleError):
        dw.solve(transport([[1, np.inf], [np.inf, 1]], [1, 2], [2, 1]))


@pytest.mark.parametrize("seed", range(12))
def test_random_programmes_against_highs(seed):
    assert not outcome(seed)[0].isupper()


def test_the_plan_and_the_potentials_have_the_costs_own_form():
    table = pd.DataFrame(COST, ["a", "b"], ["x", "y", "z"])
    supply, demand = {"b": 8, "a": 7}, pd.Series({"z": 4, "x": 6, "y": 5})
    for cost, read in [
        (table, lambda plan: plan.loc[["a", "b"], ["x", "y", "z"]].to_numpy()),
        (table.T.to_dict(), lambda plan: [[plan[i][j] for j in "xyz"] for i in "ab"]),
        (table.stack(), lambda plan: plan.unstack().to_numpy()),
    ]:
        best = dw.solve(problem := dw.TransportProblem(cost, supply, demand))
        assert np.array_equal(read(problem.plan(best.measure)), PLAN)
        alpha, beta = problem.potentials(best.certificate)
        assert ([alpha[i] for i in "ab"], [beta[j] for j in "xyz"]) == (ALPHA, BETA)
    problem = dw.TransportProblem(sparse.csr_array(COST), SUPPLY, DEMAND)
    assert np.array_equal(problem.plan(dw.solve(problem).measure).toarray(), PLAN)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((COST, [7, 9], DEMAND), "16.*15"),
        ((COST, DEMAND, SUPPLY), "shape"),
        ((COST, [-1, 16], DEMAND), r"supply\[0\]"),
        ((np.ones((300, 300)), np.ones(300), np.ones(300)), "POT"),
    ],
)
def test_bad_data_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        dw.TransportProblem(*arguments)


def test_a_dashboard_refuses_at_once_what_it_could_not_film():
    with pytest.raises(ValueError, match=r"A dashboard may have at most .* POT"):
        DescentDashboard(dw.TransportProblem(np.ones((102, 102)), np.ones(102), np.ones(102)))
