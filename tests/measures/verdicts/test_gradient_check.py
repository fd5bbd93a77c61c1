import numpy as np
import pytest

import dilution_widgets as dw
from tests.objectives import VARIANCE, Altered, Mixture, logistic, polynomial

MU = dw.Measure([-0.9, -0.2, 0.4, 1.0], [1, 2, 3, 1.5])


@pytest.mark.parametrize("objective", [polynomial(1), polynomial(3), logistic(), VARIANCE])
def test_a_right_gradient_passes(objective):
    assert dw.check_gradient(objective, MU).error < 1e-6


@pytest.mark.parametrize(
    ("fault", "clue"),
    [
        (lambda g, x: -g, "sign is reversed"),
        (lambda g, x: g / 2, "factor of 2"),
        (lambda g, x: g - 3, "constant of 3"),
        (lambda g, x: g * (1 + 1e-3 * x), "is wrong"),
    ],
)
def test_a_wrong_gradient_is_found(fault, clue):
    result = dw.check_gradient(Altered(polynomial(2), gradient=fault), MU)
    assert not result
    assert clue in result.message


def test_a_gradient_that_is_right_only_at_the_atom_is_found():
    spoiled = Altered(dw.Integral(np.sin), gradient=lambda g, x: g + (x - 0.5) ** 2)
    assert not dw.check_gradient(spoiled, dw.Measure([0.5], [1]))


@pytest.mark.parametrize(
    "blur",
    [lambda f: f + 1e9, lambda f: f + 1e13, lambda f: f + 1e20, np.float32, lambda f: round(f, 3)],
)
def test_rounding_in_the_value_is_not_blamed_on_the_gradient(blur):
    result = dw.check_gradient(Altered(polynomial(3), blur), MU)
    assert not result
    assert "cannot tell" in result.message


def test_a_gradient_too_steep_to_measure_is_not_called_wrong():
    result = dw.check_gradient(Mixture([0, 12]), dw.Measure([0], [1]), [0, 11])
    assert "cannot tell" in result.message


def test_a_gross_fault_still_shows_through_rounding():
    spoiled = Altered(polynomial(3), lambda f: f + 1e9, lambda g, x: g / 2)
    assert "factor of 2" in dw.check_gradient(spoiled, MU).message


def test_no_factor_of_1_is_missing():
    result = dw.check_gradient(Altered(polynomial(2), gradient=lambda g, x: g * 1.00003), MU)
    assert "is wrong" in result.message
    assert "factor" not in result.message
