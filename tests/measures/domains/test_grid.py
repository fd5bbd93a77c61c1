"""A user's grid in place of the interval."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import entr, rel_entr

import dilution_widgets as dw
from tests.measures.cases import concave
from tests.oracle import Oracle
from tests.reference import reference_problem


def test_the_optimum_of_a_grid_is_not_the_optimum():
    problem, grid = dw.DilutionProblem(dw.Fixed(100)), np.arange(1, 1001) / 1000
    mu = dw.Measure([0.016], [30])
    assert dw.certify(problem, mu, grid=grid).message == "Optimal on the grid."
    assert not dw.certify(problem, mu).optimal
    assert dw.certify(problem, mu, tolerance=1e-4).optimal


@pytest.mark.parametrize("name", ["mixture", "G1, many cells", "G2 uniform 200"])
def test_on_a_grid_a_linear_goal_has_the_linear_programmes_optimum(name):
    problem, grid = reference_problem(name), np.array([0.001, 0.003, 0.01, 0.03, 0.1])
    g = Oracle(problem).gradient(grid, dw.Measure([0.01], [30]))
    best = linprog(-g / g.max(), [grid], [1], [np.ones(5)], [30])
    solution = dw.solve(problem, grid=grid)
    assert solution.message == "Optimal on the grid."
    assert solution.measure.points.tolist() == grid[best.x > 0].tolist()
    assert solution.measure.masses == pytest.approx(best.x[best.x > 0])


def test_a_grid_that_cannot_serve_is_named():
    problem = reference_problem("mixture")
    with pytest.raises(dw.InfeasibleError, match="on this grid"):
        dw.solve(problem, grid=[0.1, 0.2])
    with pytest.raises(ValueError, match=r"start has an atom at 0\.02"):
        dw.solve(problem, dw.Measure([0.02], [30]), grid=[0.01, 0.03])


def test_a_functional_that_is_defined_only_on_its_grid_is_solved_and_printed():
    """Two clean inputs of a channel carry a bit. The third gives pure noise."""
    rows = {0: [1, 0], 1 / 3: [0.5, 0.5], 2: [0, 1]}

    class Channel:
        def chances(self, x):
            return np.array([rows[each] for each in x])

        def value(self, measure):
            noise = entr(self.chances(measure.points)).sum(axis=1) @ measure.masses
            return entr(measure.masses @ self.chances(measure.points)).sum() - noise

        def gradient(self, x, measure):
            received = measure.masses @ self.chances(measure.points)
            return rel_entr(self.chances(x), received).sum(axis=1) - 1

    problem = concave(Channel(), (0, 2))
    solution = dw.solve(problem, grid=list(rows))
    assert solution.value == pytest.approx(np.log(2))
    assert "Optimal on the grid" in repr(solution)
    assert f"{np.log(2) - 1:.4g}" in repr(solution.certificate)
    noisy = dw.solve(problem, grid=[0, 1 / 3])
    assert noisy.value == pytest.approx(np.log(5 / 4))
    assert repr(1 / 3) in repr(noisy)
    assert dw.certify(problem, noisy.measure, grid=[2]).gap > 0.1
