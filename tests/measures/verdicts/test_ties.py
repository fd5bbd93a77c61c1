from itertools import permutations, product

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example

LETTERS = dw.FiniteSet(["a", "b", "c"])


def parabola(x):
    return [1, x, x**2]


@pytest.mark.parametrize(
    ("problem", "touching"),
    [
        (dw.MeasureProblem(dw.Integral([1, 1, 0]), LETTERS), [0, 1]),
        (dw.TransportProblem([[1, 2], [2, 3]], [1, 1], [1, 1]), [0, 1, 2, 3]),
        (dw.MeasureProblem(dw.Integral(np.cos), (0.5, 20)), np.pi * np.array([2, 4, 6])),
    ],
)
def test_the_solution_names_each_point_that_touches_and_has_no_mass(problem, touching):
    solution = dw.solve(problem)
    assert len(solution.ties)
    assert np.sort([*solution.ties, *solution.measure.points]) == pytest.approx(touching)
    name = problem.point_words(solution.ties[0], "{:.5g}".format)
    assert f"also touches g at {name}" in repr(solution)
    assert "there may be other optima" in repr(solution)


def test_a_half_fraction_has_the_other_half_as_its_ties():
    runs = dw.FiniteSet(product([-1, 1], repeat=3))
    half = runs.measure([(np.prod(run) > 0) / 4 for run in runs.labels])
    solution = dw.solve(dw.MeasureProblem(dw.DOptimal(lambda x: [1, *x]), runs), start=half)
    assert [np.prod(runs.labels[int(k)]) for k in solution.ties] == [-1] * 4


def test_a_level_stretch_is_named_by_its_ends():
    solution = dw.solve(dw.MeasureProblem(dw.Integral(lambda x: np.minimum(x, 4)), (0, 10)))
    assert np.sort([*solution.ties, *solution.measure.points])[[0, -1]] == pytest.approx(
        [4, 10], abs=0.11
    )


@pytest.mark.parametrize(
    "problem",
    [
        dw.MeasureProblem(dw.Integral([1, 1 + 1e-9, 0]), LETTERS),
        dw.TransportProblem([[1, 2, 3], [2, 1, 3], [5, 5, 1]], [1] * 3, [1] * 3),  # degenerate
        dw.MeasureProblem(dw.Integral(lambda x: -(x**4)), (-1, 1)),
        dw.MeasureProblem(dw.DOptimal(parabola), dw.FiniteSet(np.linspace(-1, 1, 5001))),
        dw.DilutionProblem(dw.LogUniform(10, 1e4), "log_information"),
    ],
)
def test_it_is_quiet_about_a_unique_optimum(problem):
    assert "other optima" not in repr(dw.solve(problem))


def test_an_assignment_has_ties_exactly_if_two_permutations_cost_the_same():
    """Each is a degenerate vertex, where the line may touch routes that no optimum uses."""
    for cost in np.random.default_rng(0).integers(0, 6, (20, 4, 4)):
        totals = sorted(cost[range(4), order].sum() for order in permutations(range(4)))
        solution = dw.solve(dw.TransportProblem(cost, [1] * 4, [1] * 4))
        assert bool(len(solution.ties)) == (totals[0] == totals[1])


def test_a_line_that_proves_nothing_has_no_ties():
    plan = dw.whole_design(example("Limit on spoiling"))
    assert not plan.certificate.optimal
    assert not len(plan.ties)
