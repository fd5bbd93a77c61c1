"""Problems on finite sets, against closed forms and published designs."""

import tracemalloc

import numpy as np
import pytest

import dilution_widgets as dw
from tests.finite import problems
from tests.finite.problems import design, kelly


def test_kelly_keeps_cash_and_backs_two_horses():
    solution = dw.solve(problem := kelly())
    assert problem.domain.masses(solution.measure) == pytest.approx(problems.STAKES, abs=1e-8)
    assert solution.message == "Condition met: this is a global maximum."
    assert [row[0] for row in solution.table().rows] == ["cash", "Best Mate", "Denman"]


def test_the_quadratic_design_in_two_factors():
    solution = dw.solve(problem := design(2, 21))
    masses = problem.domain.masses(solution.measure).reshape(21, 21)
    corner, edge, centre = 0.1458, 0.0802, 0.0962
    published = [[corner, edge, corner], [edge, centre, edge], [corner, edge, corner]]
    assert masses[::10, ::10] == pytest.approx(np.array(published), abs=5e-5)
    assert solution.value == pytest.approx(-4.471776, abs=5e-7)
    assert solution.table().rows[1][0] == "(-1, 0)"


def test_the_quadratic_design_in_four_factors():
    assert dw.solve(design(4, 11)).value == pytest.approx(-10.744099, abs=5e-7)


def test_a_hundred_thousand_labels_need_little_memory_and_keep_their_names():
    rows = np.random.default_rng(0).normal(size=(100_003, 15))
    rows[-2] *= 3  # so it is in the design, at a position that five digits would round
    labels = dw.FiniteSet(f"run {k}" for k in range(len(rows)))
    tracemalloc.start()
    solution = dw.solve(dw.MeasureProblem(dw.DOptimal(rows), labels))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    inverse = np.linalg.inv(rows.T * labels.masses(solution.measure) @ rows)
    assert np.sum(rows @ inverse * rows, axis=1).max() <= 15 * (1 + 1e-6)  # Kiefer and Wolfowitz
    assert solution.table().rows[-1][0] == "run 100001"


def test_the_gradient_check_keeps_to_the_labels():
    options = dw.FiniteSet(["a", "b", "c", "d"])

    class Entropy:
        def __init__(self, constant):
            self.constant = constant

        def value(self, measure):
            return -(m := options.masses(measure)) @ np.log(m)

        def gradient(self, x, measure):
            return -np.log(options.masses(measure))[x.astype(int)] - self.constant

    measure = options.measure([0.1, 0.2, 0.3, 0.4])
    assert dw.check_gradient(Entropy(1), measure)
    assert "constant of -1 is missing" in dw.check_gradient(Entropy(0), measure).message
    assert dw.check_gradient(dw.DOptimal(np.vander([1, 2, 3, 5], 2)), measure)
    assert dw.check_gradient(dw.Integral([1, 5, 2, 0]), options.measure({"b": 1}))
    best = dw.solve(dw.MeasureProblem(Entropy(1), options, concave=True))
    assert best.value == pytest.approx(np.log(4))


def test_an_optimum_that_uses_every_label_is_certified():
    """g is then level. The multinomial likelihood is greatest at the observed shares."""
    counts = np.arange(1, 201)
    likelihood, options = dw.MixtureLikelihood(np.eye(200), counts), dw.FiniteSet(range(200))
    solution = dw.solve(dw.MeasureProblem(likelihood, options))
    assert options.masses(solution.measure) == pytest.approx(counts / counts.sum())
