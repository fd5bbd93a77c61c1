"""Problems typed as the textbook states them: minima, lower bounds, free masses, infinite ends."""

import math
import tracemalloc
from itertools import islice, pairwise

import numpy as np
import pytest
from scipy import special, stats

import dilution_widgets as dw
from dilution_widgets import AOptimal, AtLeast, AtMost, Composite, DOptimal, EqualTo, Integral
from dilution_widgets import MeasureProblem as P
from dilution_widgets.course.applications import READINGS
from tests.objectives import polynomial_optimum
from tests.random_textbook_problems import judged, random_case
from tests.step_likelihoods import current_status

HALF, LINE = (0, np.inf), (-np.inf, np.inf)
X, TOTAL = Integral(lambda x: x), Integral(lambda x: 1)
VARIANCE = Composite(lambda z: z[1] - z[0] ** 2, lambda x: [x, x**2])
Y = np.array(READINGS)


def moments(*values):
    powers = [(k, value) for k, value in enumerate(values, 1) if value is not None]
    return [EqualTo(Integral(lambda x, k=k: x**k), value) for k, value in powers]


def most(h, domain, *values, **options):
    return P(Integral(h), domain, constraints=moments(*values), **options)


def least(h, domain, *values):
    return most(h, domain, *values, minimize=True)


def quadratic(x):
    return [1, x, x**2]


def blur(x):
    return np.exp(-0.5 * ((np.arange(21) - x[:, None]) / 1.25) ** 2)


def lasso(penalty, outer_gradient=lambda z: z - Y):
    misfit = Composite(lambda z: np.sum((Y - z) ** 2) / 2, blur, outer_gradient)
    return P(misfit + penalty * TOTAL, (0, 20), None, minimize=True, convex=True)


def logistic(x):
    """As it is usually typed, which is ∞/∞ beyond 710."""
    return np.sqrt(np.exp(x) / (1 + np.exp(x)) ** 2)[:, None] * np.vander(x, 2)


def call(strike):
    return Integral(lambda x: np.maximum(x - strike, 0))


TAIL = least(lambda x: x > 0.5, HALF, 1, 3)
BUDGET = P(Integral(np.sqrt), (0, 5), None, constraints=[AtMost(1 * TOTAL + X, 1.5)])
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
    "a budget": (BUDGET, 0.75, [1]),
    "a large mass": (
        P(
            TOTAL,
            HALF,
            None,
            minimize=True,
            constraints=[AtLeast(Integral(stats.gamma(2).pdf), 1e6)],
        ),
        1e6 * math.e,
        [1],
    ),
    "the fewest runs": (
        P(TOTAL, (-1, 1), None, minimize=True, constraints=[AtMost(-AOptimal(quadratic), 0.01)]),
        800,
        [-1, 0, 1],
    ),
    "variance": (P(VARIANCE, (0, 2), concave=True), 1, [0, 2]),
    "laboratory units": (
        P(DOptimal(quadratic), (1000, 2000)),
        math.log(4 / 27 * 500**6),
        [1000, 1500, 2000],
    ),
    "logistic": (P(DOptimal(logistic), LINE), -2.9933652, [-1.5434046, 1.5434046]),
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


def test_a_minimum_is_judged_in_its_own_sign():
    """The curve is 1 − ((5 − x)/4.5)², which meets g at ½ and touches it at 5."""
    certificate = dw.certify(TAIL, dw.Measure([0.5, 5], [8 / 9, 1 / 9]))
    assert certificate.multipliers == pytest.approx(np.array([-4.75, 10, -1]) / 20.25, rel=1e-4)
    x = np.linspace(0, 50, 501)
    assert (certificate.line(x) <= TAIL.gradient(x, certificate.measure) + 1e-12).all()
    assert "checked from x = 0 to" in repr(certificate)
    poor = dw.certify(TAIL, dw.Measure([0, 3], [2 / 3, 1 / 3]))
    assert TAIL.value(poor.measure) == pytest.approx(1 / 3) and poor.gap == pytest.approx(2 / 9)


@pytest.mark.parametrize("minimize", [False, True])
def test_the_price_of_a_lower_bound_is_the_slope_of_the_optimum(minimize):
    square = Integral(np.square) * (1 if minimize else -1)
    problem = P(square, (0, 9), minimize=minimize, constraints=[AtLeast(X, 3, "mean")])
    certificate = dw.solve(problem).certificate
    assert certificate.multipliers == pytest.approx(
        np.array([-9, 6]) * (1 if minimize else -1), 1e-4
    )
    assert certificate.levels == pytest.approx([3]) and "≥ 3" in repr(certificate)
    assert "mean is 2, below its limit of 3" in dw.certify(problem, dw.Measure([2], [1])).message
    assert dw.whole_design(problem).value == pytest.approx(9 if minimize else -9)


def test_the_lasso_needs_no_gradient_and_says_which_masses_its_gap_covers():
    solution = dw.solve(lasso(0.5, outer_gradient=None))
    assert solution.value == pytest.approx(5.89885, abs=1e-6)
    assert solution.measure.points == pytest.approx([6.195, 8.21, 14.40], abs=1e-3)
    assert solution.certificate.multipliers[0] == 0 and "up to 22.88" in solution.message
    assert "up to" not in dw.solve(BUDGET).message
    half = dw.Measure(solution.measure.points, solution.measure.masses / 2)
    assert dw.certify(lasso(0.5), half).gap >= lasso(0.5).value(half) - 5.89885


def test_a_large_penalty_gives_the_zero_measure():
    threshold = (blur(np.linspace(0, 20, 2001)) @ Y).max()
    zero = dw.solve(lasso(1.001 * threshold))
    assert zero.measure.total_mass == 0 and "zero measure" in repr(zero)
    assert lasso(99).value(zero.measure) == pytest.approx(Y @ Y / 2)
    assert not dw.certify(lasso(0.999 * threshold), zero.measure).optimal


@pytest.mark.parametrize("method", ["steepest", "frank_wolfe", "multiplicative", "particles"])
@pytest.mark.parametrize("problem", [TAIL, lasso(0.5)], ids=["tail", "lasso"])
def test_a_minimum_is_descended_to(problem, method):
    steps = list(islice(dw.descend(problem, method=method), 4))
    assert all(step.certificate.feasible for step in steps)
    assert [step.value for step in steps] == [problem.value(step.measure) for step in steps]
    assert len(steps) == 4 and all(a.value > b.value for a, b in pairwise(steps))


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


@pytest.mark.parametrize(
    "functional",
    [
        AOptimal(quadratic, [[2, 1, 0], [1, 2, 1], [0, 1, 2]]),
        dw.MixtureLikelihood(lambda x: [x, 1 - x, x**2], [3, 0, 1]),
        1 - np.float64(2) * DOptimal(quadratic) + VARIANCE / 4 - X,
    ],
)
def test_gradients_and_second_derivatives_agree_with_differences(functional):
    x, masses = np.array([0.1, 0.4, 0.6, 0.9]), np.array([1, 2, 1, 3])
    mu = dw.Measure(x, masses)
    assert dw.check_gradient(functional, mu)
    if (known := functional.second_derivative(x, np.eye(4), mu)) is not None:
        more = [functional.gradient(x, dw.Measure(x, masses + 1e-7 * e)) for e in np.eye(4)]
        assert known == pytest.approx((more - functional.gradient(x, mu)) / 1e-7, rel=1e-4)


def test_what_is_known_of_a_sum():
    assert isinstance(sum([X, 2 * TOTAL]) - X / 2, Integral)
    assert (3 * X - TOTAL).value(dw.Measure([2], [5])) == 25
    for objective, verdict in [
        (DOptimal(quadratic) - X, "global"),
        (VARIANCE + X, "not known to be concave"),
        (DOptimal(quadratic) - DOptimal(lambda x: [1, x]), "not known to be concave"),
    ]:
        assert verdict in dw.solve(P(objective, (-1, 1))).message


def test_the_error_of_differences_counts_against_the_gap():
    """At this kink the central differences are ½, ½ and ½, which make g level on the atoms."""
    worst = Composite(min, lambda x: [x == 0, x == 1, x == 2])
    thirds = dw.Measure([0, 1, 2], [1 / 3] * 3)
    assert "outer_gradient" in dw.certify(P(worst, (0, 2), concave=True), thirds, grid=[0]).doubt
    offset = Composite(lambda z: 1e12 + z[0] - z[0] ** 2, np.positive)
    assert "outer_gradient" in dw.certify(P(offset, (0, 1)), dw.Measure([0.5], [1])).doubt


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


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: X >= 1, r"AtLeast\(f, bound\)"),
        (lambda: P(X, (0, 1), constraints=[X == 1]), r"EqualTo\(f, bound\)"),
        (lambda: X * X, "Composite"),
        (lambda: P(np.sin, (0, 1)), r"Integral\(h\).*Composite"),
        (lambda: AtLeast(np.sin, 1), r"Integral\(h\).*Composite"),
        (lambda: P(X, [(0, 1), (0, 1)]), "dimensions.*FiniteSet"),
        (lambda: dw.solve(most(lambda x: x * np.log(x), (0, 1))), "xlogy"),
        (lambda: dw.solve(most(lambda x: np.sqrt(5 - x), HALF)), "whole domain"),
        (lambda: P(VARIANCE, (0, 1), minimize=True, concave=True), "needs a convex"),
        (lambda: P(DOptimal(quadratic), (0, 1), minimize=True, convex=True), "other way"),
        (lambda: Composite(lambda a, b: b - a**2, quadratic), "one array"),
        (lambda: AOptimal(quadratic, [1, -1, 1]), "negative eigenvalue"),
        (lambda: dw.solve(P(DOptimal(lambda x: [1, x, 1 - x]), (0, 1))), "combination"),
        (lambda: dw.solve(P(DOptimal(lambda x: [1, x - x.mean()]), (0, 1))), "point by point"),
        (lambda: dw.solve(P(dw.MixtureLikelihood(lambda x: -blur(x)), (0, 1))), "their logs"),
        (lambda: dw.solve(P(dw.MixtureLikelihood(blur, [1, 2]), (0, 1))), "counts has 2"),
        (lambda: dw.whole_design(BUDGET), "a free one"),
    ],
)
def test_a_slip_is_told_what_to_write(slip, words):
    with pytest.raises((TypeError, ValueError), match=words):
        slip()


def test_a_design_that_is_not_certified_still_prints_with_its_value():
    with pytest.warns(dw.ConvergenceWarning, match="centre x"):
        assert "1000010" in repr(dw.solve(P(VARIANCE, (1e6, 1e6 + 10)), max_rounds=2))


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("seed", [7, 25, 80, 242])
def test_random_problems(seed):
    case = random_case(seed)
    assert judged(case, dw.solve(case.problem)) == "certified"
