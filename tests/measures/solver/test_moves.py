"""Adding, merging and sliding atoms, and the tidying afterwards."""

from itertools import pairwise

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.measures.solver.moves import slide
from dilution_widgets.measures.solver.newton import NEWTON_STEPS
from dilution_widgets.runs.solver_moves import substeps
from tests.measures.cases import MEAN, concave
from tests.objectives import (
    polynomial,
)
from tests.oracle import Oracle
from tests.random_problems import random_problem
from tests.reference import reference_problem


@pytest.mark.parametrize("bound", [0.37886422, 0.005, 0.00447405, 3e-4])
def test_a_flat_optimum_has_no_twins_and_no_strays(bound):
    budget = dw.AtMost(dw.Integral(np.square), bound)
    mu = dw.solve(concave(polynomial(3), (-1, 1), constraints=[budget])).measure
    assert len(mu.points) == 4
    assert mu.points == pytest.approx(-mu.points[::-1], abs=1e-4)


def test_an_atom_slides_up_its_own_hump():
    problem = concave(dw.Integral(lambda x: 1 - (x**2 - 0.3) ** 2), (-1, 1))
    (only,) = substeps(problem, dw.Measure([0.55], [1]))
    assert (only.action, only.origins.tolist()) == ("slide", [0.55])
    assert only.measure.points == pytest.approx([0.3**0.5])


@pytest.mark.parametrize("name", ["mixture", "G3, three decades", "limit on spoiling"])
def test_each_stage_does_what_it_says_to_the_one_before(name):
    problem = reference_problem(name)
    start = dw.Measure([0.0099, 0.01, 0.0101, 0.001], problem.n * np.array([0.3, 0.3, 0.2, 0.2]))
    moves, oracle = list(substeps(problem, start)), Oracle(problem, 601)
    assert {each.action for each in moves} > {"slide"}
    assert moves[-1].measure == dw.solve(problem, start).measure
    for (before, after), move in zip(
        pairwise([start, *(each.measure for each in moves)]), moves, strict=True
    ):
        assert oracle.feasible(after, 1e-6)
        assert oracle.value(after) >= oracle.value(before) - 1e-7 * abs(oracle.value(before))
        if move.action == "slide":
            assert len(move.origins) == len(after.points)
            assert np.isin(move.origins, before.points).all()
        else:
            new = not np.isin(after.points, before.points).all()
            assert new if move.action == "add" else len(after.points) < len(before.points)


def test_a_design_with_few_atoms_is_polished_past_the_tolerance():
    assert dw.solve(random_problem(201453)).certificate.relative_gap < 1e-9


def test_a_light_atom_that_the_certificate_does_not_need_is_dropped():
    """`SPURIOUS`. Both ends are tops of x², so no step has a reason to empty either."""
    problem = dw.MeasureProblem(dw.Integral(np.square), (-1, 1))
    solution = dw.solve(problem, dw.Measure([-1, 1], [1e-5, 1 - 1e-5]))
    assert solution.measure.points.tolist() == [1]
    assert solution.value == pytest.approx(1)


def test_a_tiny_atom_that_earns_the_whole_value_slides_to_its_place():
    """`Model.capacity`. The budget is best spent where g(x)/x = x·exp(−x) is highest, at 1."""
    budget, g = 1e-10, dw.Integral(lambda x: x**2 * np.exp(-x))
    problem = dw.MeasureProblem(g, (0, 5), constraints=[dw.AtMost(MEAN, budget)])
    slid, _ = slide(problem, dw.Measure([0, 1.25], [1 - 0.8 * budget, 0.8 * budget]))
    assert slid.points == pytest.approx([0, 1], abs=1e-6)
    assert problem.value(slid) / budget == pytest.approx(1 / np.e)


def test_newtons_method_does_not_crawl_on_where_the_value_shows_no_gain():
    """The `unseen` break. On a quartic top each step goes only a third of the way.

    The start is within 10⁻¹² of the best value. To use up all the steps takes two calls for each.
    """
    calls = []

    def g(x):
        calls.append(x)
        return 1 - (x - 0.5) ** 4

    problem, start = dw.MeasureProblem(dw.Integral(g), (0, 1)), dw.Measure([0.501], [1])
    dw.certify(problem, start)  # the search for jumps is made once, and is not to be counted
    calls.clear()
    assert dw.solve(problem, start).value == pytest.approx(1, abs=1e-12)
    assert len(calls) < 1.5 * NEWTON_STEPS
