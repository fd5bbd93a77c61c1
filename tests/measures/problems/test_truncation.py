"""The core of an infinite domain is found, in any units."""

import math

import numpy as np
import pytest
from scipy import special, stats

import dilution_widgets as dw
from dilution_widgets import AtMost, Composite, DOptimal, EqualTo, Integral, MixtureLikelihood
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import HALF, LINE, TOTAL, X, call, least, moments, most, probit

THREE_POINTS = 84.14477 + 3 * math.log(1e-13)
"""The greatest log-likelihood of 8, 10 and 13, as a mixture of normals with sd 1."""


def normals(data, sd, domain=HALF, **options):
    return P(MixtureLikelihood(lambda x: stats.norm.pdf(data, x[:, None], sd)), domain, **options)


ATTAINED = {
    "a peak just before overflow": (most(lambda x: np.exp(x) * (201 - x), HALF), math.exp(200)),
    "a mixture of scales": (
        P(
            MixtureLikelihood(lambda x: np.exp(-np.outer(1 / x, [1, 50, 800])) / x[:, None]),
            (1, np.inf),
        ),
        -16.651847,
    ),
    "a whole tail that ties": (
        P(call(100), HALF, constraints=[*moments(100), EqualTo(call(110), 3)]),
        130 / 11,
    ),
    "tiny data": (normals(np.array([8, 10, 13]) * 1e-13, 1e-13), 84.14477),
    "huge data": (normals(np.array([8, 10, 13]) * 1e22, 1e22), THREE_POINTS - 3 * math.log(1e22)),
    "data far from 0": (normals(np.array([1.98, 2, 2.03]) * 1e6, 1e4), -33.28707),
    "Markov, by the mole": (most(lambda x: x >= 24e23, HALF, 6e23), 1 / 4),
    "tails that give 0/0": (P(DOptimal(probit), HALF), -1.616041),
    "rounding that jumps far out": (
        P(call(100) - call(110), HALF),
        10,
    ),
    "a limit twenty decades away": (
        P(Integral(lambda x: x * np.exp(-x)), HALF, constraints=[AtMost(X, 1e20)]),
        1 / math.e,
    ),
}


@pytest.mark.parametrize("name", ATTAINED)
def test_an_optimum_is_found(name):
    problem, value = ATTAINED[name]
    solution = dw.solve(problem)
    assert solution.value == pytest.approx(value, rel=1e-6, abs=0)
    assert "a global" in solution.message


def test_a_start_is_not_taken_where_a_chance_all_but_underflows():
    def solved(unit, domain):
        chances = MixtureLikelihood(
            lambda x: stats.poisson.pmf([0, 3, 40, 2000], x[:, None] / unit)
        )
        return dw.solve(P(chances, domain)).value

    assert solved(3e-9, HALF) == pytest.approx(solved(1, (0, 2000)))


def steep_logistic(x):
    p = special.expit(1e6 * x - 5)
    return np.sqrt(p * (1 - p))[:, None] * np.vander(x, 2)


def test_whole_runs_and_descents_find_the_scale_too():
    whole = dw.whole_design(P(DOptimal(steep_logistic), HALF, 10))
    assert whole.measure.masses.tolist() == [5, 5]
    assert whole.measure.points == pytest.approx((5 + 1.5434046 * np.array([-1, 1])) / 1e6)
    *_, last = dw.descend(most(np.log, HALF, 5e4))
    assert last.value == pytest.approx(math.log(5e4), rel=1e-5)


def test_the_line_is_checked_far_beyond_the_core():
    """g turns near 1 and near 21, and climbs above its first peak only past 3·10⁷."""
    assert not dw.certify(
        most(lambda x: x * np.exp(-x) + x / 1e8, HALF), dw.Measure([1], [1])
    ).optimal


def test_a_refusal_asks_for_the_landmark_that_then_works():
    with pytest.raises(ValueError, match=r"each peak.*landmarks"):
        dw.solve(normals([1.2345e12, 1.2345e12 + 1], 1))
    found = dw.solve(normals([1.2345e12, 1.2345e12 + 1], 1, landmarks=[1.2345e12]))
    assert found.value == pytest.approx(2 * stats.norm.logpdf(0.5))


def mixture(*data, width=1.0, hidden=False, **options):
    likelihood = dw.MixtureLikelihood(lambda x: stats.norm.pdf((data - x[:, None]) / width))
    # Beside a second term the likelihood cannot say where its densities are positive.
    return P(likelihood + TOTAL - 1 if hidden else likelihood, LINE, **options)


def pair(centre, width=1.0, **options):
    """Two observations one width apart are best served by one atom, half way between."""
    problem = mixture(centre - width / 2, centre + width / 2, width=width, **options)
    return problem, 2 * stats.norm.logpdf(0.5)


def apart(first, width=1.0):
    """Three that are far apart get an atom each."""
    problem = mixture(first, first + 60 * width, first + 500 * width, width=width)
    return problem, 3 * (stats.norm.logpdf(0) - math.log(3))


MEAN_UP_TO_1 = AtMost(Composite(lambda z: z[0] ** 2, np.positive), 1)
NEEDS = {
    "probes of several lengths": pair(7, 0.01, hidden=True),
    "fine probes": pair(2000, 5, hidden=True),
    "a core that is far from 0": pair(1e6, 1e3),
    "faint turns": apart(0),
    "no marks from a side that hardly varies": apart(50, 2),
    "a start within the core": apart(1e6, 1e3),
    "where a bounded function varies": (most(lambda x: x >= 1e3, HALF, 1e-4), 1e-7),
    "where a limit meets its bound": (most(np.positive, LINE, None, 1e20), 1e10),
    "no turns in rounding": (
        P(Integral(lambda x: np.sqrt(x + 1) / np.sqrt(x + 2)), HALF, constraints=[MEAN_UP_TO_1]),
        math.sqrt(2 / 3),
    ),
    "few turns of an endless wave": (most(np.cos, LINE, 0, 1, 0, 3), (2 + math.cos(3**0.5)) / 3),
    "late refinement only in the core": (most(np.cos, LINE), 1),
    "a unit that suits the end": (
        most(lambda x: np.log(x / 1e15) / x, (1e15, np.inf)),
        1e-15 / math.e,
    ),
    "a wider part if the core is infeasible": (least(lambda x: x**4, HALF, 1, 1000), 1e9),
}


@pytest.mark.parametrize("safeguard", NEEDS)
def test_an_optimum_that_needs(safeguard):
    problem, value = NEEDS[safeguard]
    solution = dw.solve(problem)
    assert solution.converged
    assert solution.value == pytest.approx(value, rel=1e-6, abs=0)


def test_the_core_holds_the_landmarks():
    problem, value = pair(123456.5, hidden=True, landmarks=[123456])
    solution, (low, high) = dw.solve(problem), problem.core_ends
    assert solution.converged
    assert solution.value == pytest.approx(value, rel=1e-6, abs=0)
    assert low < 123456 < high


def test_a_jump_beyond_the_core_gets_its_caveat():
    problem = most(lambda x: np.exp(-((x - 1) ** 2)) + 0.01 * (x >= 1e3), HALF)
    assert problem.X.core.high < 1e3
    assert "landmarks" in dw.solve(problem).certificate.caveat
