"""A verdict's words and its table."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import COMPOSITE_VARIANCE, linear
from tests.objectives import VARIANCE, Moments, polynomial
from tests.reference import reference_problem


def test_a_design_that_is_not_certified_still_prints_with_its_value():
    with pytest.warns(dw.ConvergenceWarning, match="centre x"):
        assert "1000010" in repr(dw.solve(P(COMPOSITE_VARIANCE, (1e6, 1e6 + 10)), max_rounds=2))


def test_an_infinite_gradient_is_named():
    """G4's integrand grows like exp(λ·(2·0.015 − x)), faster than the prior falls if x < 0.01."""
    problem, mu = reference_problem("G4, heavy tail"), dw.Measure([0.015], [30])
    assert problem.gradient([0.0099, 0.0101], mu).tolist()[0] == np.inf
    assert np.isfinite(problem.gradient(0.0101, mu))
    certificate = dw.certify(problem, mu)
    assert certificate.gap == np.inf
    assert "gradient is infinite" in certificate.message


def test_an_infinite_objective_is_named():
    problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)
    certificate = dw.certify(problem, dw.Measure([0], [1]))
    assert not certificate.optimal
    assert "infinite" in certificate.message


def test_only_a_concave_problem_earns_the_word_global():
    mu = dw.Measure([0, 1], [0.5, 0.5])
    declared = dw.certify(dw.MeasureProblem(VARIANCE, (0, 1), concave=True), mu)
    silent = dw.certify(dw.MeasureProblem(VARIANCE, (0, 1)), mu)
    assert "global" in declared.message
    assert silent.optimal
    assert "first order only" in silent.message
    assert "global" not in silent.message


@pytest.mark.parametrize(("tilt", "shown"), [(1e-13, "0"), (1e-3, "0.001")])
def test_a_slack_limits_price_is_printed_unless_it_is_rounding(tilt, shown):
    humps, mean = dw.Integral(lambda x: x**2 + tilt * x), dw.Integral(lambda x: x)
    problem = dw.MeasureProblem(humps, (-1, 1), constraints=[dw.AtMost(mean, 0.5)])
    certificate = dw.certify(problem, dw.Measure([-1], [1]))
    assert certificate.multipliers[1] == pytest.approx(tilt, rel=0.01, abs=0)
    assert certificate.table().rows[1][-1] == shown


def test_a_rough_tolerance_shows_in_the_verdict():
    certificate = dw.certify(linear(lambda x: x, (0, 1)), dw.Measure([1 / 1.005], [1]), 1e-2)
    assert certificate.message == "Condition met: this is a global maximum, to within 0.5%."


def test_a_curved_equality_leaves_a_concave_goal_with_local_maxima():
    circle = dw.EqualTo(Moments(lambda a, _: a**2, lambda a, _: (2 * a, 0)), 0.25)  # mean ±1/2
    problem = linear(lambda x: x - x**2, (-1, 1), circle)
    worse = dw.certify(problem, dw.Measure([-0.5], [1]))
    assert "first order only" in worse.message
    assert problem.value(worse.measure) < problem.value(dw.Measure([0.5], [1]))
