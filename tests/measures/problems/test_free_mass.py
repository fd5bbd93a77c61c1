"""A total mass that is free, in any units."""

import math

import numpy as np
import pytest
from scipy import stats

import dilution_widgets as dw
from dilution_widgets import AOptimal, AtLeast, AtMost, Composite, DOptimal, Integral
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import BUDGET, HALF, TOTAL, X, Y, blur, lasso, moments, quadratic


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


def test_a_large_gap_with_a_free_mass_says_which_masses_it_covers():
    assert "mass up to 0.002" in dw.certify(lasso(0.5), dw.Measure([7], [0.001])).message


def test_a_limit_that_bounds_the_mass_makes_the_gap_the_whole_loss():
    """The optimum has the mass 0.75 at 1, which is 75 times this one's."""
    problem = P(Integral(np.sqrt), (0, 5), None, constraints=[AtMost(TOTAL + X, 1.5)])
    certificate = dw.certify(problem, dw.Measure([1], [0.01]))
    assert certificate.gap == pytest.approx(0.74) and "up to" not in certificate.message


def test_mass_that_does_nothing_is_dropped():
    excess = Integral(lambda x: np.exp(-x) - 1 + x)
    found = dw.solve(P(excess, (0, 2), None, minimize=True, constraints=moments(None, 1))).measure
    assert found.points.tolist() == [2] and found.masses == pytest.approx([1 / 4])


def test_the_bound_on_a_free_mass_is_named_even_where_g_is_exactly_0():
    misfit = Composite(lambda z: (z[0] - 1) ** 2, lambda x: [1 - x**2], lambda z: 2 * z - 2)
    problem = P(misfit + Integral(np.square), (0, 1), None, minimize=True)
    assert "up to 2." in dw.certify(problem, dw.Measure([0], [1])).message


def test_that_error_counts_with_a_free_mass_too():
    offset = Composite(lambda z: 1e12 + z[0] - z[0] ** 2, lambda x: [1 + x])
    problem = P(offset - TOTAL / 1e9, (0, 1), None)
    assert "outer_gradient" in dw.certify(problem, dw.Measure([1], [0.25])).doubt


def test_a_sum_with_a_free_mass_is_minimised():
    """½‖m − y‖² + α·Σm over m ≥ 0 is least at (y − α)₊."""
    y, options = np.array([3, 0.5, -1, 2]), dw.FiniteSet("wxyz"[k] for k in range(4))
    misfit = dw.Composite(lambda z: np.sum((z - y) ** 2) / 2, np.eye(4))
    charge = 0.25 * dw.Integral(np.ones(4)) + 0.75 * dw.Integral(lambda label: 1)
    problem = dw.MeasureProblem(misfit + charge, options, None, minimize=True, convex=True)
    assert options.masses(dw.solve(problem).measure) == pytest.approx([2, 0, 0, 1], abs=1e-6)


def scaled_lasso(k):
    misfit = Composite(lambda z: np.sum((k * Y - z) ** 2) / 2, blur, lambda z: z - k * Y)
    return P(misfit + 0.5 * k * TOTAL, (0, 20), None, minimize=True, convex=True)


def most_mass(high):
    return P(TOTAL, (0, high), None, constraints=[AtMost(Integral(np.exp), 100)])


def runs(cost):
    """With the mass m at ±1, log det M is 2·log m."""
    problem = P(DOptimal(lambda x: [1, x]) - cost * TOTAL, (-1, 1), None)
    return problem, 2 * math.log(2 / cost) - 2


MISFIT = Composite(lambda z: (z[0] - 1) ** 2 + (z[1] - 0.5) ** 2, lambda x: [1, x])
IN_ANY_UNITS = {
    "a mass far above the first guess": (most_mass(20), 100),
    "and 10⁸³ times above it": (most_mass(200), 100),
    "a large budget": (P(Integral(np.sqrt), HALF, None, constraints=[AtMost(TOTAL + X, 1e8)]), 5e7),
    "a budget in large units": (
        P(Integral(np.sqrt), HALF, None, constraints=[AtMost(1e24 * TOTAL + X, 2e12)]),
        1,
    ),
    "large readings": (scaled_lasso(1e12), 5.89885e24),
    "small readings": (scaled_lasso(1e-15), 5.89885e-30),
    "a size from the terms that cancel": runs(1),
    "the usual mass, from the objective": runs(1e-7),
    "a modest bound on the mass": (
        P(
            MISFIT + TOTAL / 10,
            (0, 1),
            None,
            minimize=True,
            convex=True,
            constraints=[AtMost(X, 1e4)],
        ),
        0.0975,
    ),
}


@pytest.mark.parametrize("name", IN_ANY_UNITS)
def test_the_size_of_the_mass_is_found(name):
    problem, value = IN_ANY_UNITS[name]
    solution = dw.solve(problem)
    assert solution.value == pytest.approx(value, rel=1e-6, abs=0)
    assert "a global" in solution.message


KNOWN = {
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
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_textbook_optimum_with_a_free_mass(name):
    problem, value, points = KNOWN[name]
    solution = dw.solve(problem)
    assert solution.value == pytest.approx(value, rel=1e-7)
    assert f"a global {'minimum' if problem.minimize else 'maximum'}" in repr(solution)
    assert solution.measure.points == pytest.approx(points, rel=1e-6, abs=1e-7)
