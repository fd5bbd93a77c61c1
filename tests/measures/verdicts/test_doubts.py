"""Each way in which a small relative gap could be mistaken for a proof."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.measures.cases import cantelli, comb, four_moments, linear, moment
from tests.objectives import (
    Altered,
    LogDet,
    polynomial,
)
from tests.random_problems import random_problem


def two_points(mean, variance):
    """The best measure for another variance."""
    share = variance / (variance + 25)
    return dw.Measure([mean + 5, mean - variance / 5], [share, 1 - share])


@pytest.mark.parametrize("kind", [dw.EqualTo, dw.AtMost])
@pytest.mark.parametrize("variance", [2.1, 3.99, 4.01, 5.9])
def test_a_forgiven_breach_has_a_price(variance, kind):
    problem, mu = cantelli(2005, kind), two_points(2005, variance)
    certificate = dw.certify(problem, mu)
    assert certificate.feasible
    assert not certificate.optimal
    assert certificate.gap >= abs(4 / 29 - problem.value(mu)) * (1 - 1e-6)


def test_the_price_of_a_breach_is_the_slope_of_cantellis_bound():
    certificate = dw.certify(cantelli(2005), two_points(2005, 2.1))
    assert certificate.details.breach_cost == pytest.approx(1.9 * 25 / 29**2, rel=1e-3)
    assert "centre x" in certificate.message


def test_a_forgiven_breach_of_the_mass_has_a_price_too():
    problem = linear(lambda x: x, (0, 1))
    for mass in (1 - 4e-7, 1 + 4e-7):
        assert dw.certify(problem, dw.Measure([1], [mass])).gap == pytest.approx(4e-7)


@pytest.mark.parametrize("mean", [0, 37.3, 2005])
def test_cantellis_bound_is_found_from_raw_moments(mean):
    solution = dw.solve(cantelli(mean))
    assert solution.value == pytest.approx(4 / 29, rel=1e-7)
    assert dw.certify(cantelli(mean), two_points(mean, 4)).optimal


def stopped(problem, words):
    with pytest.warns(dw.ConvergenceWarning, match=words):
        solution = dw.solve(problem)
    assert not solution.converged
    assert "Condition met" not in solution.message
    return solution


def test_four_raw_moments_get_no_certificate_until_x_is_centred():
    assert stopped(four_moments(2005.0), "centre x").value == pytest.approx(2 / 19, rel=1e-3)
    assert dw.solve(four_moments(0.0)).value == pytest.approx(2 / 19, rel=1e-7)


@pytest.mark.parametrize("constant", [1e7, -1e9])
def test_a_constant_hides_no_gap(constant):
    problem = linear(lambda x: constant + x, (0, 1))
    for point in (0, 0.999):
        certificate = dw.certify(problem, dw.Measure([point], [1]))
        assert not certificate.optimal
        assert certificate.relative_gap == pytest.approx((1 - point) / abs(constant), rel=1e-3)
    assert not dw.certify(problem, dw.Measure([0], [1]), grid=[0, 0.5, 1]).optimal
    assert dw.solve(problem).measure == dw.Measure([1], [1])
    assert list(dw.descend(problem))[-1].measure == dw.Measure([1], [1])


def test_a_multiple_of_an_equality_hides_no_gap():
    problem = linear(lambda x: 1e8 * x + x**3, (0, 1), moment(1, 0.3))
    assert not dw.certify(problem, dw.Measure([0.3], [1])).optimal
    assert dw.solve(problem).measure.masses == pytest.approx([0.7, 0.3])


@pytest.mark.parametrize(
    ("problem", "mu"),
    [
        (linear(lambda x: 1e7 + x - 1e9 * (x < 0.01), (0, 1)), dw.Measure([0.5], [1])),
        (
            linear(lambda x: 1e7 + (x >= 10), (0, 1e5), moment(1, 5), moment(2, 29)),
            dw.Measure([3, 7], [0.5, 0.5]),
        ),
    ],
    ids=["a deep well", "a steep curve"],
)
def test_nothing_else_that_is_large_lets_the_constant_back_in(problem, mu):
    certificate = dw.certify(problem, mu)
    assert certificate.relative_gap < 1e-6
    assert not certificate.optimal


@pytest.mark.parametrize(
    ("problem", "point"),
    [
        (linear(lambda x: x, (-1, 1), moment(2, 0)), 0),
        (linear(np.sqrt, (0, 1), moment(1, 0, dw.AtMost)), 0),
        (
            linear(lambda x: x, (0, 1), dw.AtMost(dw.Integral(lambda x: (x - 0.31234) ** 2), 0)),
            0.31234,
        ),
    ],
)
def test_no_finite_price_is_said(problem, point):
    certificate = dw.certify(problem, dw.Measure([point], [1]))
    assert "No finite price" in certificate.message
    assert certificate.multipliers[1] == np.inf
    assert certificate.line([point, 0.9]).tolist() == [certificate.multipliers[0], np.inf]
    assert stopped(problem, "No finite price").measure.points == pytest.approx([point], abs=1e-8)


def test_a_large_price_or_an_irregular_problem_can_still_be_certified():
    """The optimum is √b, so the price is 1/(2√b)."""
    tight = dw.solve(linear(lambda x: x, (-1, 1), moment(2, 1e-10, dw.AtMost)))
    assert tight.certificate.multipliers[1] == pytest.approx(5e4, rel=1e-3)
    assert dw.solve(linear(np.sin, (0, 1), moment(1, 0, dw.AtMost))).converged


def test_a_refinement_that_runs_out_of_passes_says_so(monkeypatch):
    monkeypatch.setattr("dilution_widgets.measures.theory.line.MOST_PASSES", 3)
    assert "too many peaks" in dw.certify(comb(0), dw.Measure([0], [1])).doubt


def test_a_level_scan_warns_and_a_landmark_mends_it():
    def window(x):
        return (x >= 12.1) & (x <= 12.3)

    stopped(linear(window, (0, 1e4), moment(1, 5)), "level on the whole scan.*landmarks")
    for landmarks in ([12.1, 12.3], 12.2):
        problem = linear(window, (0, 1e4), moment(1, 5), landmarks=landmarks)
        assert dw.solve(problem).value == pytest.approx(5 / 12.1, rel=1e-9)
        assert np.isin(landmarks, problem.default_grid()).all()


def test_a_gradient_that_is_level_only_at_the_optimum_is_certified():
    circle = LogDet(lambda x: np.column_stack([x**0, np.sin(x), np.cos(x)]))
    problem = dw.MeasureProblem(circle, (0, 2 * np.pi), concave=True)
    assert dw.certify(problem, dw.Measure(np.arange(3) * 2 * np.pi / 3, [1 / 3] * 3)).optimal


def test_a_constant_in_the_value_alone_changes_nothing():
    problem = dw.MeasureProblem(Altered(polynomial(2), lambda f: f + 1e13), (-1, 1), concave=True)
    assert dw.solve(problem).measure.points == pytest.approx([-1, 0, 1], abs=1e-5)


def test_constraints_that_can_only_nearly_be_kept_give_no_certificate():
    problem = linear(np.square, (0, 1), moment(1, 1 + 2e-7))
    certificate = dw.certify(problem, dw.Measure([1], [1]))
    assert certificate.feasible
    assert "No measure keeps the constraints exactly" in certificate.message


def test_a_goal_and_a_cost_that_cancel_to_ten_digits_are_not_certified():
    with pytest.warns(dw.ConvergenceWarning, match="Rounding leaves the gap in doubt"):
        dw.solve(random_problem(1134))
