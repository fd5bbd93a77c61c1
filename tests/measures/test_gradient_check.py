import numpy as np
import pytest

import dilution_widgets as dw
from tests.objectives import VARIANCE, logistic, polynomial

MU = dw.Measure([-0.9, -0.2, 0.4, 1.0], [1, 2, 3, 1.5])


class Spoiled:
    def __init__(self, objective, fault):
        self.value = objective.value
        self.gradient = lambda x, mu: fault(objective.gradient(x, mu), x)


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
    result = dw.check_gradient(Spoiled(polynomial(2), fault), MU)
    assert not result
    assert clue in result.message


def test_a_gradient_that_is_right_only_at_the_atom_is_found():
    spoiled = Spoiled(dw.Integral(np.sin), lambda g, x: g + (x - 0.5) ** 2)
    assert not dw.check_gradient(spoiled, dw.Measure([0.5], [1]))
