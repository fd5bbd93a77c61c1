"""What a user says of a functional is tested before a verdict relies on it."""

import numpy as np
import pytest
from scipy.special import entr

import dilution_widgets as dw
from dilution_widgets import AtLeast, AtMost, Composite
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import COMPOSITE_VARIANCE, X

SQUARED_MEAN = Composite(lambda z: z[0] ** 2, np.positive)


class Own:
    def __init__(self, value, gradient):
        self.value, self.gradient = value, gradient


def own_variance(factor=1, centred=False):
    def gradient(x, mu):
        mean = mu.masses @ mu.points
        return factor * (x**2 - 2 * mean * x) + centred * mean**2

    return Own(COMPOSITE_VARIANCE.value, gradient)


SINE = Own(lambda mu: mu.masses @ np.sin(mu.points), lambda x, mu: np.cos(x))
HALVES, ENDS = dw.Measure([0, 2], [0.5, 0.5]), dw.Measure([-1], [1])


@pytest.mark.parametrize(
    ("problem", "mu", "words"),
    [
        (P(SINE, (0, 3), concave=True), dw.Measure([0], [1]), "objective: The gradient is wrong"),
        (P(SINE, (0, 3)), dw.Measure([0], [1]), "The gradient is wrong"),
        (P(own_variance(2), (0, 2), concave=True), HALVES, "factor of 0.5"),
        (P(Composite(np.sum, np.sin, lambda z: [-1]), (0, 3)), dw.Measure([0], [1]), "sign"),
        (P(SQUARED_MEAN, (-1, 2), concave=True), ENDS, "objective: it is not concave"),
        (P(-SQUARED_MEAN, (-1, 2), minimize=True, convex=True), ENDS, "it is not convex"),
        (
            P(-X, (-2, 2), concave=True, constraints=[AtLeast(SQUARED_MEAN, 1)]),
            dw.Measure([1], [1]),
            "constraint 1: it is not concave",
        ),
    ],
)
def test_a_slip_is_named_and_not_certified(problem, mu, words):
    certificate = dw.certify(problem, mu)
    assert certificate.relative_gap <= 1e-6 and not certificate.optimal
    assert words in certificate.message


ENTROPY = Own(
    lambda mu: entr(mu.masses).sum(), lambda x, mu: np.interp(x, mu.points, -np.log(mu.masses) - 1)
)


@pytest.mark.parametrize("concave", [True, False])
def test_the_entropy_of_the_masses_has_no_gradient_between_them(concave):
    with pytest.warns(dw.ConvergenceWarning, match="gradient is wrong"):
        assert not dw.solve(P(ENTROPY, (0, 3), concave=concave)).converged


def test_a_constant_in_the_gradient_is_no_slip_if_the_mass_is_fixed():
    assert dw.certify(P(own_variance(centred=True), (0, 2), concave=True), HALVES).optimal


def test_an_unclaimed_shape_is_not_held_against_a_functional():
    assert "first order only" in dw.certify(P(SQUARED_MEAN, (-1, 2)), ENDS).message


def test_a_limit_of_unknown_shape_leaves_a_linear_objective_at_first_order():
    problem = P(X, (-2, 2), constraints=[AtMost(SQUARED_MEAN, 1)])
    assert "first order only" in dw.certify(problem, dw.Measure([1], [1])).message
