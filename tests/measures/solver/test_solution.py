"""`solve` finds the optima that the textbooks give."""

import math

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import AOptimal, AtLeast, AtMost, DOptimal, EqualTo, Integral
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import (
    COMPOSITE_VARIANCE,
    HALF,
    LINE,
    TAIL,
    X,
    call,
    concave,
    least,
    moments,
    most,
    quadratic,
)
from tests.objectives import (
    VARIANCE,
    LogDet,
    Mixture,
    Moments,
    logistic,
    polynomial,
    polynomial_optimum,
)
from tests.oracle import Oracle


def typed_logistic(x):
    """As it is usually typed, which is ∞/∞ beyond 710."""
    return np.sqrt(np.exp(x) / (1 + np.exp(x)) ** 2)[:, None] * np.vander(x, 2)


SOLVED = {
    "Paley–Zygmund": (TAIL, 1 / 9, [0.5, 5]),
    "reversed Markov": (
        P(Integral(lambda x: x <= 50), (0, 100), constraints=[AtLeast(X, 80)]),
        0.4,
        [50, 100],
    ),
    "Laplace": (most(lambda x: np.exp(-x), HALF, 1, 3), (2 + math.exp(-3)) / 3, [0, 3]),
    "Cantelli": (most(lambda x: x >= 2, LINE, 0, 1), 1 / 5, [-0.5, 2]),
    "Cantelli far out": (most(lambda x: x >= 1e4, LINE, 0, 1), 1 / (1 + 1e8), [-1e-4, 1e4]),
    "Bennett": (most(np.exp, (-np.inf, 1), 0, 1), math.cosh(1), [-1, 1]),
    "Gauss–Hermite": (least(lambda x: x**6, LINE, 0, 1, 0, 3, 0), 9, [-(3**0.5), 0, 3**0.5]),
    "a tail that ties": (
        P(
            call(100),
            HALF,
            constraints=[*moments(100), EqualTo(call(90), 14), EqualTo(call(110), 4)],
        ),
        9,
        None,
    ),
    "a plateau that is reached": (most(lambda x: np.minimum(x, 1), HALF), 1, None),
    "ripples for ever": (least(np.sinc, HALF), math.cos(4.493409457909064), [1.4302967]),
    "an infinite equality": (
        P(X, (0, 1), minimize=True, constraints=[EqualTo(Integral(np.log), -1)]),
        1 / math.e,
        [1 / math.e],
    ),
    "an infinite g where no mass can go": (
        P(-Integral(np.log), (0, 1), constraints=[AtMost(Integral(np.reciprocal), 2)]),
        math.log(2),
        [0.5],
    ),
    "variance": (P(COMPOSITE_VARIANCE, (0, 2), concave=True), 1, [0, 2]),
    "laboratory units": (
        P(DOptimal(quadratic), (1000, 2000)),
        math.log(4 / 27 * 500**6),
        [1000, 1500, 2000],
    ),
    "logistic": (P(DOptimal(typed_logistic), LINE), -2.9933652, [-1.5434046, 1.5434046]),
    "I-optimal": (
        P(AOptimal(quadratic, [[1, 0, 1 / 3], [0, 1 / 3, 0], [1 / 3, 0, 1 / 5]]), (-1, 1)),
        -32 / 15,
        [-1, 0, 1],
    ),
    "singular": (
        P(AOptimal(quadratic, np.outer(quadratic(0.5), quadratic(0.5))), (-1, 1)),
        -1,
        None,
    ),
}


@pytest.mark.parametrize("name", SOLVED)
def test_a_textbook_optimum_is_found_and_known_to_be_global(name):
    problem, value, points = SOLVED[name]
    solution = dw.solve(problem)
    assert solution.value == pytest.approx(value, rel=1e-7)
    assert f"a global {'minimum' if problem.minimize else 'maximum'}" in repr(solution)
    assert points is None or solution.measure.points == pytest.approx(points, rel=1e-6, abs=1e-7)


def test_a_mixture_likelihood_with_forty_atoms():
    rng = np.random.default_rng(0)
    likelihood = Mixture(rng.uniform(0, 100, 300) + rng.normal(size=300))
    mu = dw.solve(concave(likelihood, (-5, 105))).measure
    g = likelihood.gradient(np.linspace(-5, 105, 11_001), mu)
    assert g.max() <= 1 + 1e-6  # Lindsay's condition
    assert 35 <= len(mu.points) <= 50
    assert np.diff(mu.points).min() > 0.1
    assert mu.masses.min() > 1e-4


@pytest.mark.parametrize("grid", [None, np.geomspace(1e-4, 0.3, 25)], ids=["free", "grid"])
@pytest.mark.parametrize(("shape", "dose"), [(0.6, 0.9), (2.5, 0.75)])
def test_where_g_is_infinite_at_small_doses_and_a_limit_forbids_them_alone(shape, dose, grid):
    """Equal doses that just keep the limit are above half the rate. Larger ones must pay."""
    limit = 50 * (1 + dose) ** -shape
    prior = dw.Gamma(shape, 0.0045)
    problem = dw.DilutionProblem(prior, "variance", 50, 0.4, min_dose=6e-5, max_sterile=limit)
    solution = dw.solve(problem, grid=grid)
    assert solution.converged
    assert Oracle(problem).feasible(solution.measure)
    assert grid is None or np.isin(solution.measure.points, grid).all()


def assert_design(solution, points, masses, tolerance=1e-5):
    assert solution.converged
    assert solution.measure.points == pytest.approx(points, abs=tolerance)
    assert solution.measure.masses == pytest.approx(masses, abs=tolerance)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 6, 8, 10])
def test_d_optimal_polynomial_regression(degree):
    solution = dw.solve(dw.MeasureProblem(polynomial(degree), (-1, 1), concave=True))
    assert_design(solution, polynomial_optimum(degree), [1 / (degree + 1)] * (degree + 1))


@pytest.mark.parametrize(("low", "high", "mass"), [(0, 1, 1), (2, 7, 12), (-300, -100, 1e4)])
def test_the_design_follows_the_interval_and_the_mass(low, high, mass):
    solution = dw.solve(dw.MeasureProblem(polynomial(3), (low, high), mass, concave=True))
    assert solution.converged
    expected = low + (high - low) * (polynomial_optimum(3) + 1) / 2
    assert solution.measure.points == pytest.approx(expected, abs=1e-4 * (high - low))
    assert solution.measure.masses == pytest.approx([mass / 4] * 4, rel=1e-5)


@pytest.mark.parametrize("domain", [(-5, 5), (-10, 10), (-40, 200)])
def test_d_optimal_logistic_regression(domain):
    solution = dw.solve(dw.MeasureProblem(logistic(), domain, concave=True))
    assert_design(solution, [-3.05426, 0.80426], [0.5, 0.5])


def test_d_optimal_michaelis_menten():
    """Half at the top dose b, and half at Kb / (2K + b)."""
    objective = LogDet(lambda x: np.column_stack([x / (2 + x), x / (2 + x) ** 2]))
    solution = dw.solve(dw.MeasureProblem(objective, (0, 1000), concave=True))
    assert_design(solution, [2000 / 1004, 1000], [0.5, 0.5], 1e-4)


def test_a_binding_limit_has_a_price_and_a_slack_one_has_none():
    """On (−1, 1) with ∫x² = s, the best quadratic design has det = s²(1 − s)."""
    for bound, s in ((0.5, 0.5), (0.9, 2 / 3), (0.01, 0.01)):
        limit = dw.AtMost(dw.Integral(lambda x: x**2), bound)
        problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True, constraints=[limit])
        solution = dw.solve(problem)
        assert_design(solution, [-1, 0, 1], [s / 2, 1 - s, s / 2])
        assert solution.certificate.multipliers[1] == pytest.approx(
            2 / s - 1 / (1 - s), abs=1e-4, rel=1e-5
        )


def test_an_equality_can_have_a_negative_price():
    limit = dw.EqualTo(dw.Integral(lambda x: x**2), 0.9)
    solution = dw.solve(
        dw.MeasureProblem(polynomial(2), (-1, 1), concave=True, constraints=[limit])
    )
    assert_design(solution, [-1, 0, 1], [0.45, 0.1, 0.45])
    assert solution.certificate.multipliers[1] == pytest.approx(2 / 0.9 - 10, rel=1e-4)


def test_two_moments_give_the_principal_representation():
    """Mean 0 and variance 1/4 on [−1, 1]: the third moment is largest with an atom at 1."""
    moments = [dw.EqualTo(dw.Integral(lambda x: x), 0), dw.EqualTo(dw.Integral(np.square), 0.25)]
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: x**3), (-1, 1), concave=True, constraints=moments
    )
    assert_design(dw.solve(problem), [-0.25, 1], [0.8, 0.2])


def test_markovs_inequality_is_attained():
    tail = dw.Integral(lambda x: 1.0 * (x >= 4))
    mean = dw.AtMost(dw.Integral(lambda x: x), 1)
    solution = dw.solve(dw.MeasureProblem(tail, (0, 10), concave=True, constraints=[mean]))
    assert_design(solution, [0, 4], [0.75, 0.25])


def test_a_cap_on_a_range_of_doses():
    """Twenty mice must stay at or below 0.01, where g still rises."""
    cap = dw.AtMost(dw.Integral(lambda x: x > 0.01), 10)
    solution = dw.solve(dw.DilutionProblem(dw.Fixed(100), constraints=[cap]))
    assert_design(solution, [0.01, 0.01593624], [20, 10], 1e-6)


def test_a_kink_holds_an_atom():
    peak = dw.Integral(lambda x: 1 - np.abs(x - 0.31234567))
    assert_design(dw.solve(dw.MeasureProblem(peak, (0, 1), concave=True)), [0.31234567], [1])


def test_a_nonlinear_limit():
    square_of_mean = Moments(lambda a, b: a**2, lambda a, b: (2 * a, 0))
    problem = dw.MeasureProblem(
        dw.Integral(np.sqrt), (0, 1), concave=True, constraints=[dw.AtMost(square_of_mean, 0.04)]
    )
    assert_design(dw.solve(problem), [0.2], [1])


def test_a_nonlinear_equality_is_kept_and_claims_no_global_maximum():
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: x), (0, 1), concave=True, constraints=[dw.EqualTo(VARIANCE, 0.09)]
    )
    solution = dw.solve(problem)
    assert_design(solution, [0, 1], [0.1, 0.9])
    assert "first order only" in solution.message


def test_an_objective_that_is_minus_infinity_at_an_end():
    objective = dw.Integral(lambda x: np.log(x) + 2 * np.log(1 - x))
    assert_design(dw.solve(dw.MeasureProblem(objective, (0, 1), concave=True)), [1 / 3], [1])


def test_an_objective_that_is_minus_infinity_on_half_the_domain():
    objective = dw.Integral(lambda x: np.log(x.clip(0)) - 2 * x)
    assert_design(dw.solve(dw.MeasureProblem(objective, (-1, 1), concave=True)), [0.5], [1])


def test_a_convex_objective_ends_at_the_local_maximum_near_its_start():
    problem = dw.MeasureProblem(Moments(lambda a, b: a**2, lambda a, b: (2 * a, 0)), (-1, 2))
    assert_design(dw.solve(problem, dw.Measure([-0.5], [1])), [-1], [1])
    assert_design(dw.solve(problem), [2], [1])


def test_stopping_short_is_said_three_ways():
    with pytest.warns(dw.ConvergenceWarning, match="stopped short"):
        solution = dw.solve(
            dw.MeasureProblem(dw.Integral(lambda x: x + np.sin(40 * x) / 9), (0, 1)),
            dw.Measure([0.05], [1]),
            max_rounds=1,
        )
    assert not solution.converged
    assert "stopped short" in solution.message
