import numpy as np
import pytest
from scipy import special, stats

import dilution_widgets as dw
from tests.oracle import Oracle

CRITERIA = ["information", "log_information", "variance"]
PRIORS = [
    dw.Fixed(60),
    dw.Discrete([25, 150], [0.05, 0.95]),
    dw.Uniform(1, 120),
    dw.LogUniform(3, 300),
    dw.Gamma(4, 0.08),
    dw.Continuous(stats.lognorm(0.6, scale=50), 5, 400),
]
MU = dw.Measure([0.01, 0.025, 0.06], [3, 4, 1])
X = np.array([0.004, 0.01, 0.03, 0.1])


@pytest.mark.parametrize("costs", [(0, 0), (0.02, 0), (0, 3)])
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_value_and_gradient(prior, criterion, costs):
    problem = dw.DilutionProblem(prior, criterion, 8, sterile_cost=costs[0], spoilt_cost=costs[1])
    oracle = Oracle(problem)
    assert problem.value(MU) == pytest.approx(oracle.value(MU), rel=1e-8)
    assert problem.gradient(X, MU) == pytest.approx(oracle.gradient(X, MU), rel=1e-7)

    def added(x, mass):
        return problem.value(dw.Measure([*MU.points, x], [*MU.masses, mass]))

    h = 1e-5
    differences = [(4 * added(x, h) - added(x, 2 * h) - 3 * added(x, 0)) / (2 * h) for x in X]
    assert problem.gradient(X, MU) == pytest.approx(differences, rel=1e-5)


@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_each_limit_has_the_gradient_of_its_value(prior):
    problem = dw.DilutionProblem(prior, n=8, max_sterile=5, max_spoilt=0.5)
    assert len(problem.limits) == 3
    for limit in problem.limits:
        assert dw.check_gradient(limit.functional, MU, X)


@pytest.mark.parametrize(("shape", "rate"), [(0.4, 0.05), (2, 0.02), (50, 1), (3e4, 2)])
@pytest.mark.parametrize("share", [1e-4, 0.01])
def test_gamma_closed_forms(shape, rate, share):
    x = share * rate
    mu = dw.Measure([x], [30])
    variance = np.expm1(-shape * np.log1p(-share)) / (30 * x**2)
    problem = dw.DilutionProblem(dw.Gamma(shape, rate), "variance")
    assert problem.value(mu) == pytest.approx(-variance, rel=1e-9)
    assert problem.sterile.value(mu) == pytest.approx(
        30 * (1 + share) ** -shape, rel=1e-9, abs=1e-30
    )


@pytest.mark.parametrize("share", [0.5, 0.99, 0.999999])
def test_the_variance_is_right_up_to_its_pole(share):
    problem, x = dw.DilutionProblem(dw.Gamma(2, 0.02), "variance"), 0.02 * share
    expected = ((1 - share) ** -2 - 1) / (30 * x**2)
    assert problem.value(dw.Measure([x], [30])) == pytest.approx(-expected, rel=1e-8)
    assert problem.value(dw.Measure([0.02], [30])) == -np.inf


@pytest.mark.parametrize("shape", [1.001, 1.05, 1.5, 20])
def test_the_information_under_a_gamma_prior_is_a_hurwitz_zeta(shape):
    x, rate = 0.03, 0.01
    expected = x**2 * (rate / x) ** shape * special.zeta(shape, 1 + rate / x)
    problem = dw.DilutionProblem(dw.Gamma(shape, rate))
    assert problem.value(dw.Measure([x], [1])) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("u", "x"), [(1.01, 0.5), (20, 0.03), (200, 1.0), (1e7, 3e-7)])
def test_uniform_closed_forms(u, x):
    mu, prior = dw.Measure([x], [30]), dw.Uniform(1, u)
    g2 = x / (u - 1) * np.log(np.expm1(-u * x) / np.expm1(-x))
    g4 = -(np.exp(u * x) - np.exp(x) - x * (u - 1)) / (30 * x**3 * (u - 1))
    assert dw.DilutionProblem(prior).gradient(x, mu) == pytest.approx(g2, rel=1e-9)
    assert dw.DilutionProblem(prior, "variance").value(mu) == pytest.approx(g4, rel=1e-8)


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(80, 0.01),
        stats.triang(0.3, 20, 100),
        stats.beta(2, 5, 10, 200),
        stats.uniform(30, 7),
        stats.pareto(1.5, scale=10),
    ],
    ids=lambda law: law.dist.name,
)
def test_a_continuous_prior_may_be_narrow_kinked_or_cut(law):
    low, high = max(1, law.ppf(1e-15)), min(500, law.isf(1e-15))
    lam = np.linspace(low, high, 1_000_001)
    expected = np.average(
        4e-4 / np.expm1(0.02 * (lam[1:] + lam[:-1]) / 2), weights=np.diff(law.cdf(lam))
    )
    problem = dw.DilutionProblem(dw.Continuous(law, 1, 500))
    assert problem.value(dw.Measure([0.02], [1])) == pytest.approx(expected, rel=1e-7)


def test_the_log_information_survives_underflow():
    problem = dw.DilutionProblem(dw.Fixed(1e7), "log_information")
    assert problem.value(dw.Measure([0.01], [30])) == pytest.approx(np.log(30e-4) - 1e5, rel=1e-14)


def test_infinite_expectations_are_refused():
    with pytest.raises(ValueError, match=r"infinite.*shape above 1"):
        dw.DilutionProblem(dw.Gamma(1, 0.01))
    with pytest.raises(ValueError, match=r"infinite.*Lower min_dose"):
        dw.DilutionProblem(dw.Gamma(2, 0.02), "variance", min_dose=0.02)


def test_the_gradient_of_g3_is_infinite_far_below_the_smallest_atom():
    problem = dw.DilutionProblem(dw.Gamma(2, 0.02), "log_information")
    g = problem.gradient([0.009, 0.011], dw.Measure([0.03], [30]))
    assert np.isinf(g).tolist() == [True, False]
