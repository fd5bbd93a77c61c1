"""c-optimal designs whose information matrix is singular. The optima are Elfving's."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import AOptimal
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import quadratic


def emax(x):
    return np.column_stack([x**0, x / (25 + x), -0.4667 * x / (25 + x) ** 2])


def c_optimal(regressors, c):
    return AOptimal(regressors, np.outer(c, c))


EFFECT = np.diff(emax(np.array([0, 18.75])), axis=0)[0]
SLOPE = AOptimal(quadratic, [0, 1, 0])
CASES = {
    "a slope": (SLOPE, (-1, 1), [-1, 1], -1),
    "an effect": (c_optimal(emax, EFFECT), (0, 150), [0, 18.75], -4),
    "a prediction": (c_optimal(quadratic, quadratic(0.5)), (-1, 1), [0.5], -1),
    "the intercept": (AOptimal(quadratic, [1, 0, 0]), (-1, 2), [0], -1),
}


@pytest.mark.parametrize("name", CASES)
def test_a_singular_optimum_has_its_value_its_line_and_its_whole_runs(name):
    criterion, domain, points, value = CASES[name]
    problem, mu = P(criterion, domain), dw.Measure(points, [1 / len(points)] * len(points))
    assert problem.value(mu) == pytest.approx(value)
    assert dw.efficiency(problem, mu) == pytest.approx(1)
    assert dw.certify(problem, mu).optimal
    whole = dw.whole_design(P(criterion, domain, 10))
    assert whole.value == pytest.approx(value / 10)
    assert whole.measure.points == pytest.approx(points, rel=1e-5)


def test_a_poor_singular_design_is_judged_and_one_that_cannot_estimate_is_not():
    problem, narrow = P(SLOPE, (-1, 1)), dw.Measure([-0.5, 0.5], [0.5, 0.5])
    assert dw.efficiency(problem, narrow) == pytest.approx(1 / 4)
    assert 4 - 1 <= dw.certify(problem, narrow).gap < np.inf
    lopsided = dw.Measure([-0.5, 1], [0.5, 0.5])
    assert dw.efficiency(problem, lopsided) == 0
    assert "Not optimal" in dw.certify(problem, lopsided).message


def test_whole_runs_on_a_grid_may_be_singular():
    whole = dw.whole_design(P(SLOPE, (-1, 1), 11), grid=[-1, -0.5, 0, 0.5, 1])
    assert whole.value == pytest.approx(-(1 / 5 + 1 / 6) / 4)


class WithPinv:
    def __init__(self, estimable_to, **options):
        self.estimable_to, self.options = estimable_to, options

    def solved(self, mu):
        r = emax(mu.points)
        information = r.T @ (mu.masses[:, None] * r)
        return information, np.linalg.pinv(information, **self.options) @ EFFECT

    def value(self, mu):
        information, h = self.solved(mu)
        estimable = np.allclose(information @ h, EFFECT, atol=self.estimable_to)
        return -EFFECT @ h if estimable else -np.inf

    def gradient(self, x, mu):
        return (emax(x) @ self.solved(mu)[1]) ** 2


@pytest.mark.parametrize("options", [{}, {"hermitian": True}, {"rcond": 1e-10}])
@pytest.mark.parametrize("estimable_to", [1e-6, 1e-8])
def test_a_users_criterion_with_pinv_is_certified(estimable_to, options):
    solution = dw.solve(P(WithPinv(estimable_to, **options), (0, 150), concave=True))
    assert solution.converged and solution.value == pytest.approx(-4)
