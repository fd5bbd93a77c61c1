import numpy as np
import pytest
from scipy.optimize import linprog

import dilution_widgets as dw
from tests.objectives import VARIANCE, polynomial
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of, reference_problem

Y_MAX = 1.593624260


def g1(x, lam):
    return x**2 / np.expm1(lam * x)


def test_the_line_is_the_tangent_when_the_volume_binds():
    x, lam = 1 / 30, 20
    slope = g1(x, lam) * (2 / x - lam / -np.expm1(-lam * x))
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(lam)), dw.Measure([x], [30]))
    assert certificate.optimal
    assert certificate.multipliers == pytest.approx([g1(x, lam) - slope * x, slope], rel=1e-4)
    assert certificate.line(x) == pytest.approx(g1(x, lam), rel=1e-9)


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


def test_the_optimum_of_a_grid_is_not_the_optimum():
    problem, grid = dw.DilutionProblem(dw.Fixed(100)), np.arange(1, 1001) / 1000
    mu = dw.Measure([0.016], [30])
    assert dw.certify(problem, mu, grid=grid).message == "Optimal on the grid."
    assert not dw.certify(problem, mu).optimal
    assert dw.certify(problem, mu, tolerance=1e-4).optimal


def test_a_narrow_peak_between_scanned_points_is_found():
    def bumps(x):
        return np.exp(-((x - 0.2) ** 2) / 0.01) + 1.01 * np.exp(-(((x - 0.71337) / 4e-4) ** 2))

    certificate = dw.certify(dw.MeasureProblem(dw.Integral(bumps), (0, 1)), dw.Measure([0.2], [1]))
    assert certificate.gap == pytest.approx(0.01, rel=1e-5)


@pytest.mark.parametrize(
    ("mu", "words"),
    [
        (dw.Measure([0.05], [30]), "volume is 1.5, above its limit of 1"),
        (dw.Measure([0.01], [29]), "the number of mice is 29, not 30"),
        (dw.Measure([0, 0.01], [1, 29]), "outside the domain"),
        (dw.Measure([-1, 0.01], [1, 29]), "outside the domain"),
    ],
)
def test_an_infeasible_measure_is_never_optimal(mu, words):
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(100)), mu)
    assert not certificate.feasible
    assert not certificate.optimal
    assert words in repr(certificate)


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


@pytest.mark.parametrize(("tilt", "shown"), [(1e-13, "0"), (1e-3, "0.001")])
def test_a_slack_limits_price_is_printed_unless_it_is_rounding(tilt, shown):
    humps, mean = dw.Integral(lambda x: x**2 + tilt * x), dw.Integral(lambda x: x)
    problem = dw.MeasureProblem(humps, (-1, 1), constraints=[dw.AtMost(mean, 0.5)])
    certificate = dw.certify(problem, dw.Measure([-1], [1]))
    assert certificate.multipliers[1] == pytest.approx(tilt, rel=0.01, abs=0)
    assert certificate.table().rows[1][-1] == shown
