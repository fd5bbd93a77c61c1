"""The design criteria and the mixture likelihood."""

import math
import tracemalloc

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import (
    AOptimal,
    DOptimal,
    MixtureLikelihood,
)
from dilution_widgets import MeasureProblem as P
from tests.finite.problems import design, runs
from tests.finite.problems import quadratic as full_quadratic
from tests.measures.cases import HALF, LINE, X, probit, quadratic
from tests.objectives import polynomial_optimum
from tests.step_likelihoods import current_status


def test_a_cubic_in_calendar_years_and_a_quartic_that_rounding_spoils():
    mu = dw.solve(P(DOptimal(lambda x: np.vander(x, 4)), (1990, 2020))).measure
    assert mu.points == pytest.approx(2005 + 15 * polynomial_optimum(3), abs=1e-4)
    assert mu.masses == pytest.approx([1 / 4] * 4, abs=1e-6)
    best = dw.Measure(2005 + 15 * polynomial_optimum(4), [1 / 5] * 5)
    assert (
        "centre x" in dw.certify(P(DOptimal(lambda x: np.vander(x, 5)), (1990, 2020)), best).doubt
    )


def test_efficiency():
    peaked, even = (
        dw.Measure([-1, 0, 1], [1 / 4, 1 / 2, 1 / 4]),
        dw.Measure([-1, 0, 1], [1 / 3] * 3),
    )
    assert dw.efficiency(P(DOptimal(quadratic), (-1, 1)), peaked) == pytest.approx(
        (27 / 32) ** (1 / 3)
    )
    assert dw.efficiency(P(-AOptimal(quadratic), (-1, 1), minimize=True), even) == pytest.approx(
        8 / 9
    )
    with pytest.raises(TypeError, match="DOptimal"):
        dw.efficiency(P(X, (-1, 1)), even)


@pytest.mark.parametrize(
    "regressors",
    [
        lambda x: np.vander(x, 3),
        lambda x: np.array([x**0, x, x**2]),
        lambda x: [1, math.pow(x, 1), x * x],
        [lambda x: 1, np.positive, np.square],
    ],
)
def test_rows_may_be_written_in_any_usual_way(regressors):
    """Three points and three regressors: the shape alone cannot tell rows from columns."""
    mu = dw.Measure([0, 1, 3], [1, 2, 5])
    assert DOptimal(regressors).value(mu) == pytest.approx(math.log(10 * 6**2))


def test_censored_data_need_no_landmarks_and_get_no_caveat():
    problem, best = current_status(np.random.default_rng(1), 200)
    solution = dw.solve(P(dw.MixtureLikelihood(problem.objective.chances), LINE))
    assert solution.value == pytest.approx(best, abs=1e-7) and not solution.certificate.caveat
    left, right = [2, 10.3, 30, 7.0001], [10.31, 28, np.inf, 7.0004]
    narrow = dw.MixtureLikelihood(lambda x: (left < x[:, None]) & (x[:, None] <= right))
    for domain in (0, 80), HALF:
        assert dw.solve(P(narrow, domain)).value == pytest.approx(
            math.log(3 / 4 * (3 / 8) ** 2 / 4)
        )


def test_a_large_sample_is_evaluated_in_blocks():
    data = np.linspace(-3, 3, 5000)
    likelihood = dw.MixtureLikelihood(lambda x: 1 / (1 + (data - x[:, None]) ** 2))
    tracemalloc.start()
    likelihood.gradient(np.linspace(-3, 3, 2000), dw.Measure([0], [1]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 2000 * 8 / 4


@pytest.mark.parametrize("domain", [(0, 20), HALF])
def test_an_impossible_observation_is_named(domain):
    left, right = np.array([2, 8, 5]), np.array([6, 8, 9])
    censored = MixtureLikelihood(lambda x: (left < x[:, None]) & (x[:, None] <= right))
    with pytest.raises(ValueError, match=r"Observation 1 .*empty interval"):
        dw.solve(P(censored, domain))


def test_regressors_that_are_undefined_name_the_point():
    with pytest.raises(ValueError, match=r"not at x = 0.*narrow the domain"):
        dw.solve(P(DOptimal(probit), (0, 1000)))


def test_efficiency_is_the_ratio_of_determinants():
    problem, rows = design(2, 5), full_quadratic(runs(2, 5))
    expected = np.exp((np.linalg.slogdet(rows.T @ rows / 25)[1] + 4.471776) / 6)
    even = problem.domain.measure(np.ones(25) / 25)
    assert dw.efficiency(problem, even) == pytest.approx(expected, rel=1e-6)
