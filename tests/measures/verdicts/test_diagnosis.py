"""Where the solver must stop, its advice fits the cause."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.measures.cases import concave
from tests.objectives import (
    Altered,
    Energy,
    Mixture,
    SmallestEigenvalue,
    polynomial,
)


def lines(degree):
    return SmallestEigenvalue(lambda x: np.vander(x, degree + 1))


class Lesser:
    """Of ∫x² and ∫(1 − x)², which are equal at every symmetric measure."""

    def lesser(self, measure):
        both = dw.Integral(np.square), dw.Integral(lambda x: (1 - x) ** 2)
        return min(both, key=lambda each: each.value(measure))

    def value(self, measure):
        return self.lesser(measure).value(measure)

    def gradient(self, x, measure):
        return self.lesser(measure).gradient(x, measure)


CAUSES = ["kink", "density", "Rounding in objective", "gradient is wrong", "max_rounds"]


@pytest.mark.parametrize(
    ("objective", "domain", "rounds", "cause"),
    [
        (lines(1), (-1, 1), 80, "kink"),
        (lines(2), (-2, 2), 80, "kink"),
        (Lesser(), (0, 1), 80, "kink"),
        (Energy(lambda d: -abs(d), lambda x: x - x**2 - 0.5), (0, 1), 80, "density"),
        (Energy(lambda d: np.exp(-abs(d)), lambda x: 0 * x), (0, 5), 80, "density"),
        (Altered(polynomial(3), lambda f: round(f, 4)), (-1, 1), 80, "Rounding in objective"),
        (polynomial(3), (100, 110), 80, "Rounding in objective"),
        (Altered(polynomial(2), gradient=lambda g, x: g + x), (-1, 1), 80, "gradient is wrong"),
        (Mixture(np.arange(0, 90, 3)), (0, 90), 1, "max_rounds"),
    ],
)
def test_the_advice_fits_the_cause(objective, domain, rounds, cause):
    with pytest.warns(dw.ConvergenceWarning) as caught:
        solution = dw.solve(concave(objective, domain), max_rounds=rounds)
    assert str(caught[0].message) == solution.message
    assert [each for each in CAUSES if each in solution.message] == [cause]


class MassEntropy:
    def value(self, measure):
        return -measure.masses @ np.log(measure.masses)

    def gradient(self, x, measure):
        return -np.log((x[:, None] == measure.points) @ measure.masses + 1e-300) - 1


def test_nobody_is_advised_to_accept_a_large_gap():
    problem = concave(MassEntropy(), (0, 1))
    start = dw.Measure(np.linspace(0, 1, 90), np.full(90, 1 / 90))
    with pytest.warns(dw.ConvergenceWarning, match="give a grid"):
        assert "tolerance" not in dw.solve(problem, start).message
    assert dw.solve(problem, grid=np.linspace(0, 1, 6)).value == pytest.approx(np.log(6))


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
def test_an_infinite_value_nearby_is_not_reported_as_rounding():
    """`_causes`. A step towards the vertex makes the mean negative, and the value −∞."""
    goal = dw.Composite(lambda z: np.log(z[0]) - z[0] if z[0] > 0 else -np.inf, np.positive)
    solution = dw.solve(dw.MeasureProblem(goal, (-9, 2), concave=True))
    assert solution.value == pytest.approx(-1)
    assert "about inf" not in solution.message


def test_a_stall_with_g_along_the_line_is_put_down_to_a_density():
    """`_causes`, before there are `MOST_ATOMS`. The optimum is the uniform distribution."""

    def waves(x):
        return np.cos(np.pi * np.outer(x, np.arange(1, 13)))

    energy = dw.Composite(lambda z: -z @ z, waves, lambda z: -2 * z)
    with pytest.warns(dw.ConvergenceWarning, match="probably a density"):
        dw.solve(dw.MeasureProblem(energy, (0, 1)), tolerance=1e-14)
