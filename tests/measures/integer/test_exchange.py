"""Exchanges of single units under a limit, against brute force and a closed form."""

from itertools import combinations_with_replacement

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.measures.integer.exchange import Merit, best_exchanged
from tests.finite.problems import quadratic, runs


def near_the_centre(levels, count, bound):
    x = runs(2, levels)
    limit = dw.AtMost(dw.Integral((x**2).sum(axis=1)), bound)
    return dw.MeasureProblem(dw.DOptimal(quadratic(x)), dw.FiniteSet(x), count, constraints=[limit])


@pytest.mark.parametrize(("count", "bound"), [(6, 6), (7, 7), (8, 7)])
def test_under_a_limit_they_find_what_trying_every_design_finds(count, bound):
    x, problem = runs(2, 3), near_the_centre(3, count, bound)
    every = np.array(list(combinations_with_replacement(range(9), count)))
    rows = quadratic(x)[every[(x[every] ** 2).sum(axis=(1, 2)) <= bound]]
    best = best_exchanged(problem, dw.solve(problem), [])
    assert problem.levels(best) <= bound
    assert np.exp(problem.value(best)) == pytest.approx(
        np.linalg.det(rows.swapaxes(1, 2) @ rows).max()
    )


def test_seven_runs_near_the_centre_of_a_fine_grid(capfd):
    """Every rounding of the optimum is singular or breaks the limit. −0.455 is known to exist."""
    whole = dw.whole_design(problem := near_the_centre(11, 7, 5))
    x = np.repeat(runs(2, 11), problem.domain.masses(whole.measure).astype(int), axis=0)
    assert len(x) == 7 and (x**2).sum() <= 5 + 1e-9
    assert whole.value == pytest.approx(np.linalg.slogdet(quadratic(x).T @ quadratic(x))[1])
    assert whole.value > -0.455
    assert not capfd.readouterr().out  # HiGHS prints debugging text here


def test_a_design_that_breaks_a_limit_is_never_given():
    """Three units at even points cannot add up to 7."""
    x = np.arange(0, 10, 2)
    odd = dw.EqualTo(dw.Integral(x), 7)
    problem = dw.MeasureProblem(dw.Integral(np.sqrt(x)), dw.FiniteSet(x), 3, constraints=[odd])
    assert best_exchanged(problem, dw.solve(problem), []) is None


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("kind", [dw.AtMost, dw.AtLeast])
def test_a_unit_goes_first_to_the_point_that_earns_most_at_the_optimums_prices(kind, minimize):
    """With a mean of 4.5 the price of ∫x dμ is 11, and x·(20 − x) − 11x is best at 4 and 5."""
    x, side = np.arange(10), 1 if kind is dw.AtMost else -1
    gain = dw.Integral(x * (20 - x)) * (-1 if minimize else 1)
    limit = kind(dw.Integral(side * x), side * 45)
    problem = dw.MeasureProblem(gain, dw.FiniteSet(x), 10, minimize=minimize, constraints=[limit])
    merit = Merit(problem, dw.solve(problem), penalty=1, is_priced=True)
    assert merit.prices == pytest.approx([11])
    assert set(merit.targets(dw.Measure([0], [9]))[:2]) == {4, 5}
