"""A problem's sign, the size of its gradient, and its first guess."""

import threading

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import AtLeast, Integral
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import TAIL, X, concave, linear
from tests.objectives import (
    VARIANCE,
    Moments,
    polynomial,
)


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


def test_a_long_domain_does_not_inflate_the_size_of_g():
    problem = linear(lambda x: -((x - 1) ** 2), (0, 1e9))
    assert dw.certify(problem, dw.Measure([5], [1])).relative_gap == pytest.approx(1)


def test_a_gradient_that_vanishes_at_both_atoms():
    assert dw.solve(concave(VARIANCE, (0, 1))).value == pytest.approx(0.25)


class Centred:
    """The influence function in place of g: it has mean 0, and vanishes on an optimum's atoms."""

    def __init__(self, objective):
        self.objective, self.value = objective, objective.value

    def gradient(self, x, measure):
        at_atoms = self.objective.gradient(measure.points, measure)
        return self.objective.gradient(x, measure) - np.average(at_atoms, weights=measure.masses)


@pytest.mark.parametrize("grid", [None, np.linspace(-1, 1, 5)], ids=["free", "grid"])
@pytest.mark.parametrize(("objective", "best"), [(VARIANCE, 1), (polynomial(2), np.log(4 / 27))])
def test_a_centred_gradient_is_certified(objective, best, grid):
    assert dw.solve(concave(Centred(objective), (-1, 1)), grid=grid).value == pytest.approx(best)


def test_a_gradient_that_vanishes_at_the_optimum():
    miss = Moments(lambda a, b: -((a - 0.3) ** 2), lambda a, b: (-2 * (a - 0.3), 0))
    solution = dw.solve(dw.MeasureProblem(miss, (0, 1), concave=True))
    assert solution.converged
    assert solution.measure.masses @ solution.measure.points == pytest.approx(0.3)


def test_a_slow_functional_holds_up_no_other_problem():
    """Whatever the solver is doing when it calls a user's code, another thread can solve."""
    held_up = []

    def solve_another():
        return dw.MeasureProblem(dw.Integral(np.sin), (0, 3)).default_grid()

    def integrand(x):
        if np.size(x) > 1000 and not any(held_up):
            thread = threading.Thread(target=solve_another, daemon=True)
            thread.start()
            thread.join(10)
            held_up.append(thread.is_alive())
        return x

    dw.solve(dw.MeasureProblem(dw.Integral(integrand), (0, 1)))
    assert set(held_up) == {False}


def test_a_gradient_that_vanishes_everywhere():
    objective = dw.Composite(lambda z: z[0] - np.exp(z[0]), np.positive)
    solution = dw.solve(P(objective, (-1, 1), concave=True))
    assert solution.value == pytest.approx(-1, rel=1e-6)
    assert "a global" in solution.message
