"""A `Composite`'s gradient by differences, and the error that it admits to."""

import math

import numpy as np
import pytest
from scipy.special import entr

import dilution_widgets as dw
from dilution_widgets import Composite
from dilution_widgets import MeasureProblem as P


def test_the_error_of_differences_counts_against_the_gap():
    """At this kink the central differences are ½, ½ and ½, which make g level on the atoms."""
    worst = Composite(min, lambda x: [x == 0, x == 1, x == 2])
    thirds = dw.Measure([0, 1, 2], [1 / 3] * 3)
    assert "outer_gradient" in dw.certify(P(worst, (0, 2), concave=True), thirds, grid=[0]).doubt
    offset = Composite(lambda z: 1e12 + z[0] - z[0] ** 2, np.positive)
    assert "outer_gradient" in dw.certify(P(offset, (0, 1)), dw.Measure([0.5], [1])).doubt


def test_a_slope_at_the_edge_of_the_outer_functions_domain_is_one_sided():
    """F = z − z² is undefined below 0, and has the slope 1 there."""
    outer = Composite(lambda z: z[0] - math.sqrt(z[0]) ** 4, np.positive)
    assert outer.gradient(np.array([2.0]), dw.Measure([0], [1])) == pytest.approx([2])


def test_the_error_of_a_composites_gradient_covers_the_truth_whatever_the_signs():
    """With the constant, differences keep only some five digits of ∂F/∂z = cos z."""
    f, x = Composite(lambda z: 1e7 + np.sin(z[0]), np.positive), np.array([-3.0, 2.0])
    mu = dw.Measure([0.7], [1])
    assert (np.abs(f.gradient(x, mu) - np.cos(0.7) * x) < f.error(x, mu)).all()


def test_a_second_derivative_comes_from_one_gradient_only_with_no_mixed_terms():
    x, masses = np.array([0.2, 0.5, 0.9]), np.array([1, 2, 1.5])
    mu, rows = dw.Measure(x, masses), np.vander(x, 4)
    entropy = Composite(lambda z: entr(z).sum(), lambda x: np.vander(x, 4))
    expected = -rows / (masses @ rows) @ rows.T
    assert entropy.second_derivative(x, np.eye(3), mu) == pytest.approx(expected, rel=1e-4)
    mixed = Composite(lambda z: np.log(z.sum()), lambda x: np.vander(x, 4))
    assert mixed.second_derivative(x, np.eye(3), mu) is None


def test_a_large_constant_in_the_outer_function_needs_longer_differences():
    objective = Composite(lambda z: 1e3 + z[0] - z[0] ** 2 + z[1] / 10, lambda x: [x, x**2])
    solution = dw.solve(P(objective, (0, 1)))
    assert solution.converged
    assert solution.value == pytest.approx(1000.3025, rel=1e-6)


def test_entropy_near_a_zero_mass_needs_no_outer_gradient():
    faces = np.arange(1, 7)
    entropy = dw.Composite(lambda p: -np.sum(p * np.log(p)), np.eye(6))
    mean = dw.EqualTo(dw.Integral(faces), 1.1)
    die = dw.MeasureProblem(entropy, dw.FiniteSet(faces), concave=True, constraints=[mean])
    assert dw.solve(die).value == pytest.approx(0.335099, abs=1e-6)  # of the Gibbs distribution
