"""On an infinite domain, a limit or its absence is claimed only on evidence."""

import math

import numpy as np
import pytest
from scipy import special

import dilution_widgets as dw
from dilution_widgets import (
    AtMost,
    DOptimal,
    Integral,
)
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import HALF, LINE, X, call, least, most


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (most(lambda x: x * np.exp(-x), HALF, 3), "maximum was found: mass escapes"),
        (least(np.abs, LINE, None, 1), "minimum was found: mass escapes"),
        (most(lambda x: np.exp(-(x**2)), LINE, *[None] * 5, 3), "mass escapes"),
        (most(special.ndtr, LINE), "mass escapes"),
        (most(np.square, HALF, 1), "value is unbounded"),
        (most(np.exp, HALF, 1), "value is unbounded"),
        (P(X, (0, 1), None), "value is unbounded"),
        (
            P(X - Integral(np.square), (0, 1), None, constraints=[AtMost(X, 1)]),
            "total mass escapes",
        ),
    ],
)
def test_what_has_no_optimum_is_never_certified(problem, words):
    with pytest.warns(dw.ConvergenceWarning, match=words):
        assert not dw.solve(problem).certificate.optimal


def test_a_gain_below_the_tolerance_at_infinity_is_doubted():
    spread = P(
        Integral(lambda x: 1 + 1e-7 * np.hypot(x, 1)), LINE, constraints=[AtMost(Integral(abs), 1)]
    )
    assert "escapes" in dw.certify(spread, dw.Measure([1], [1])).doubt


def test_a_start_may_lie_beyond_the_core():
    """With s = 1/(1 + x), det M is (s₁·s₂·(s₂ − s₁))²/4, best at ½ and 1."""
    problem = P(DOptimal(lambda x: [1 / (1 + x), x / (1 + x) ** 2]), HALF)
    solution = dw.solve(problem, dw.Measure([300, 5000], [0.5, 0.5]))
    assert solution.value == pytest.approx(math.log(1 / 64))


@pytest.mark.parametrize(
    "problem",
    [
        most(np.log, HALF),
        P(call(1e22), HALF),
        P(DOptimal(lambda x: [1, x]), HALF),
        P(DOptimal(lambda x: [1, x]), (0, 1), None),
    ],
    ids=["log x", "a far hinge", "log det, on a half-line", "log det, with a free mass"],
)
def test_slow_growth_that_never_slackens_is_unbounded(problem):
    with pytest.warns(dw.ConvergenceWarning, match="is unbounded"):
        dw.solve(problem)


@pytest.mark.parametrize(
    ("problem", "reach"),
    [
        (most(lambda x: np.exp(x) * (301 - x), HALF), "x = "),
        (most(lambda x: np.exp(x) * (1001 - x), HALF), "x = "),
        (P(Integral(np.sqrt), (0, 1), None, constraints=[AtMost(X, 1)]), "a mass of"),
    ],
)
def test_a_search_that_gave_up_says_how_far_it_went(problem, reach):
    with pytest.warns(dw.ConvergenceWarning, match=f"as far as {reach}.*still gaining"):
        assert "unbounded" not in dw.solve(problem).message


@pytest.mark.parametrize(
    "problem",
    [
        least(lambda x: np.exp(-x), HALF),
        most(lambda x: x**2 + np.exp(-(x**2)), LINE, 0, 1),
        P(
            Integral(lambda x: 1 - x + 1e-10),
            (0, 1),
            None,
            constraints=[AtMost(Integral(lambda x: 1 - x), 1)],
        ),
    ],
    ids=["no widening once it escapes", "no trust in far rounding", "the usual mass, from a limit"],
)
def test_no_optimum_is_known_by(problem):
    with pytest.warns(dw.ConvergenceWarning, match="was found"):
        dw.solve(problem)


def test_too_few_rounds_are_not_taken_for_an_escape():
    problem = P(DOptimal(lambda x: np.exp(-x / 2)[:, None] * np.vander(x, 6)), HALF)
    with pytest.warns(dw.ConvergenceWarning, match="after 1 round.*raise max_rounds"):
        dw.solve(problem, dw.Measure(np.arange(6) / 10, [1 / 6] * 6), max_rounds=1)


def test_the_least_mean_root_is_a_limit_that_no_measure_attains():
    mean = dw.EqualTo(dw.Integral(lambda x: x), 2)
    problem = dw.MeasureProblem(
        dw.Integral(np.sqrt), (0, np.inf), minimize=True, constraints=[mean]
    )
    with pytest.warns(dw.ConvergenceWarning, match="escapes to infinity"):
        assert dw.solve(problem).value < 0.01
