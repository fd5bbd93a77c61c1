"""Priors as people bring them: SciPy's distributions of both kinds, histograms and samples."""

import copy

import numpy as np
import pytest
from scipy import stats

import dilution_widgets as dw
from tests.oracle import Oracle

P, CRITERIA = dw.DilutionProblem, ["information", "log_information", "variance"]
MU = dw.Measure([0.002, 0.02], [10, 20])


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_newer_distribution_is_the_same_prior_as_the_frozen_one(criterion):
    newer = dw.Continuous(stats.exp(stats.Normal(mu=4, sigma=0.5)), 1, 2000)
    frozen = dw.Continuous(stats.lognorm(0.5, scale=np.exp(4)), 1, 2000)
    expected = Oracle(P(frozen, criterion)).value(MU)
    assert P(newer, criterion).value(MU) == pytest.approx(expected, rel=1e-8)
    assert "Normal" in repr(newer)


def test_a_mixture_of_newer_distributions():
    parts = [stats.Normal(mu=30, sigma=2), stats.Normal(mu=200, sigma=10)]
    prior = dw.Continuous(stats.Mixture(parts, weights=[0.25, 0.75]), 1, 1000)
    assert prior.mean == pytest.approx(157.5, rel=1e-9)


@pytest.mark.parametrize("bins", [3, 40, 500])
def test_a_histogram_has_the_expectations_of_its_bins(bins):
    counts, edges = np.histogram(np.random.default_rng(0).lognormal(4, 0.7, 2000), bins)
    prior = dw.Continuous(stats.rv_histogram((counts, edges), density=False), 1, 5000)
    sterile = counts @ (-np.diff(np.exp(-0.02 * edges)) / np.diff(0.02 * edges)) / 2000
    assert P(prior).sterile.value(dw.Measure([0.02], [1])) == pytest.approx(sterile, rel=1e-8)
    assert len(prior.rule().points) <= 1000
    assert repr(prior) == "Continuous(rv_histogram, low=1.0, high=5000.0)"


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (stats.gamma(0.1, loc=10, scale=50), 15),
        (stats.gamma(0.01, loc=7, scale=50), 7.5),
        (stats.beta(0.5, 0.05, loc=3, scale=110), 103),
        (stats.dgamma(0.1, loc=77, scale=2), 77),
    ],
)
def test_a_pole_keeps_its_share_of_the_probability(law, mean):
    assert dw.Continuous(law, 1, 5000).mean == pytest.approx(mean, rel=1e-9)


@pytest.mark.parametrize(
    ("bare", "pointer"),
    [
        (stats.lognorm(0.5), "Continuous"),
        (stats.Normal(mu=9, sigma=1), "Continuous"),
        (stats.poisson(30), "Discrete"),
        (stats.Binomial(n=50, p=0.5), "Discrete"),
        (np.array([20.0, 30.0]), "Discrete"),
    ],
)
def test_a_bare_distribution_is_pointed_to_its_wrapper(bare, pointer):
    with pytest.raises(TypeError, match=rf"prior must be .*{pointer}\("):
        P(bare)


@pytest.mark.parametrize("law", [stats.Normal, stats.Binomial(n=5, p=0.5), stats.norm([1, 2])])
def test_continuous_takes_only_one_continuous_distribution(law):
    with pytest.raises(TypeError, match="distribution must be"):
        dw.Continuous(law, 1, 9)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("kind", ["draws", "ties", "weighted", "constant"])
def test_a_long_sample_is_condensed_without_changing_an_expectation(kind, criterion):
    rng = np.random.default_rng(1)
    draws = rng.lognormal(4, 0.8, 20_000)
    draws = {"ties": np.ceil(draws / 20) * 20, "constant": 0 * draws + 50}.get(kind, draws)
    weights = np.exp(-draws / 5 if kind == "weighted" else 0 * draws)
    problem = P(dw.Discrete(draws, weights / weights.sum()), criterion, spoilt_cost=1e-3)
    oracle, x = Oracle(problem), np.array([1e-4, 0.01, 0.3])
    assert len(problem.prior.rule().points) < 400
    assert problem.value(MU) == pytest.approx(oracle.value(MU), rel=1e-10)
    assert problem.gradient(x, MU) == pytest.approx(oracle.gradient(x, MU), rel=1e-9)


def test_a_copied_prior_is_equal():
    prior = dw.Continuous(stats.lognorm(0.5, scale=50), 1, 500)
    assert copy.deepcopy(prior) == prior != dw.Continuous(stats.lognorm(0.6, scale=50), 1, 500)


def test_empty_bins_at_the_ends_are_no_part_of_the_range():
    law = stats.rv_histogram(([0, 1, 1, 0], [1, 50, 100, 200, 900]), density=False)
    prior = dw.Continuous(law, 1, 900)
    assert prior.mean == pytest.approx((75 + 150) / 2, rel=1e-10)
    assert dw.maximin_design(P(prior)).value == pytest.approx(0.7601, abs=5e-5)


def test_a_gamma_rule_takes_a_decay_that_overflows():
    assert dw.Gamma(2, 1e-9).rule(1e300).weights.sum() == pytest.approx(1)
