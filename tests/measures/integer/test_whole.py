"""Whole masses on a finite set and on an interval."""

from itertools import combinations_with_replacement

import numpy as np
import pytest

import dilution_widgets as dw
from tests.finite.problems import design, least_cost, runs, transport
from tests.finite.problems import quadratic as full_quadratic


def most_information(count):
    """The greatest log det M of so many runs on the 3 × 3 grid, by brute force."""
    chosen = full_quadratic(runs(2, 3))[list(combinations_with_replacement(range(9), count))]
    return np.log(np.linalg.det(chosen.transpose(0, 2, 1) @ chosen).max())


def test_whole_runs_match_brute_force():
    assert dw.whole_design(design(2, 3, mass=7)).value == pytest.approx(most_information(7))


def test_exchanges_find_runs_that_the_optimum_with_fractions_does_not_use():
    on_its_nine = most_information(6)
    assert dw.whole_design(design(2, 21, mass=6)).value > on_its_nine + 0.04


def test_whole_loads_and_too_few_runs():
    data = [[1, 1, 2], [1, 1, 2]], [3, 4], [2, 2, 3]
    whole = dw.whole_design(transport(*data))
    assert whole.value == least_cost(*data)
    assert (whole.measure.masses % 1 == 0).all()
    with pytest.raises(dw.InfeasibleError, match="finite value"):
        dw.whole_design(design(2, 3, mass=5))
