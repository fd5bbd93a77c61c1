"""The best line and its gap, against closed forms and a dense linear programme."""

import numpy as np
import pytest
from scipy.optimize import linprog

import dilution_widgets as dw
from dilution_widgets import AtLeast, Integral
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import X, comb
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of


def g1(x, lam):
    return x**2 / np.expm1(lam * x)


def test_the_line_is_the_tangent_when_the_volume_binds():
    x, lam = 1 / 30, 20
    slope = g1(x, lam) * (2 / x - lam / -np.expm1(-lam * x))
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(lam)), dw.Measure([x], [30]))
    assert certificate.optimal
    assert certificate.multipliers == pytest.approx([g1(x, lam) - slope * x, slope], rel=1e-4)
    assert certificate.line(x) == pytest.approx(g1(x, lam), rel=1e-9)


Y_MAX = 1.593624260


def test_the_line_is_level_when_volume_is_left_over():
    best = Y_MAX / 100
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(100)), dw.Measure([best], [30]))
    assert certificate.optimal
    assert certificate.multipliers[1] == 0
    assert certificate.line([0.001, 0.9]) == pytest.approx(g1(best, 100), rel=1e-9)


@pytest.mark.parametrize(("lam", "best"), [(20, 1 / 30), (100, Y_MAX / 100)])
def test_for_a_linear_goal_the_gap_is_the_loss(lam, best):
    mu = dw.Measure([0.005, 0.04], [20, 10])
    value = mu.masses @ g1(mu.points, lam)
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(lam)), mu)
    assert certificate.gap == pytest.approx(30 * g1(best, lam) - value, rel=1e-8)
    assert certificate.relative_gap == pytest.approx(certificate.gap / value)
    assert certificate.details.unused[0] == pytest.approx(certificate.multipliers[1] * 0.5)


@pytest.mark.parametrize("case", DESIGNS, ids=lambda case: case["name"])
def test_the_gap_agrees_with_a_dense_linear_programme(case):
    problem = problem_of(case)
    doses, masses = np.array(case["doses"]), np.array(case["masses"])
    mu = dw.Measure(np.maximum(doses * 0.9, problem.domain[0]), masses * problem.n / masses.sum())
    if problem.max_sterile:
        mu = dw.Measure(doses * 1.2, masses)
    oracle, certificate = Oracle(problem, 601), dw.certify(problem, mu)
    assert certificate.feasible
    x = np.append(mu.points, np.geomspace(problem.min_dose or doses[0] / 100, problem.volume, 2500))
    x = np.append(x, problem.volume / problem.n)
    g, count = oracle.gradient(x, mu), len(mu.points)
    size = mu.masses @ np.abs(g[:count])
    limits = oracle.limits(x, mu)
    best = linprog(
        -g / size,
        [rate / bound for _, bound, rate in limits],
        [(bound - level + mu.masses @ rate[:count]) / bound for level, bound, rate in limits],
        [np.ones(len(x))],
        [problem.n],
    )
    expected = -best.fun - mu.masses @ g[:count] / size
    assert certificate.relative_gap == pytest.approx(expected, rel=1e-3, abs=1e-5)
    assert (certificate.line(x) >= g - 1e-6 * size / problem.n).all()


def test_a_limit_with_room_to_spare_has_no_price_at_all():
    bumps = [dw.Integral(lambda x, c=c: np.exp(-(((x - c) / 0.3) ** 2))) for c in np.r_[0.3:2.9:9j]]
    limits = [dw.AtMost(bump, 0.25) for bump in bumps]
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: np.sin(3 * x) + x), (0, 3), constraints=limits
    )
    best = dw.solve(problem).certificate
    slack = best.levels < 0.24
    assert slack.sum() >= 3
    for certificate in (best, dw.certify(problem, dw.Measure(np.r_[0:3:9j], np.full(9, 1 / 9)))):
        assert not certificate.multipliers[1:][slack].any()


def test_one_higher_peak_is_found_among_hundreds_that_touch_the_line():
    assert not dw.certify(comb(1e-4), dw.Measure([0], [1])).optimal
    assert dw.solve(comb(1e-4), dw.Measure([0], [1])).value == pytest.approx(1 + 1e-4, abs=1e-9)
    assert dw.certify(comb(0), dw.Measure([0], [1])).optimal


def test_the_line_of_a_lower_bound_touches_g():
    """The least ∫x² dμ with a mean of 3 or more has the tangent 6x − 9."""
    problem = P(Integral(np.square), (0, 9), minimize=True, constraints=[AtLeast(X, 3)])
    assert dw.solve(problem).certificate.line([0, 3]) == pytest.approx([-9, 9], rel=1e-4)
