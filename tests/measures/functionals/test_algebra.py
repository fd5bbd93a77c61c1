"""Sums and multiples of functionals, and what is known of them."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import AOptimal, DOptimal, Integral
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import COMPOSITE_VARIANCE, TOTAL, X, quadratic


@pytest.mark.parametrize(
    "functional",
    [
        AOptimal(quadratic, [[2, 1, 0], [1, 2, 1], [0, 1, 2]]),
        dw.MixtureLikelihood(lambda x: [x, 1 - x, x**2], [3, 0, 1]),
        1 - np.float64(2) * DOptimal(quadratic) + COMPOSITE_VARIANCE / 4 - X,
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
        (COMPOSITE_VARIANCE + X, "not known to be concave"),
        (DOptimal(quadratic) - DOptimal(lambda x: [1, x]), "not known to be concave"),
    ]:
        assert verdict in dw.solve(P(objective, (-1, 1))).message


def test_a_multiple_of_a_sum_scales_its_constant():
    assert (2 * (X + 1)).value(dw.Measure([3], [1])) == 8
