from itertools import islice

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import as_arrays, example, one_page

MEAN, SQUARE = dw.Integral(lambda x: x), dw.Integral(np.square)


def test_one_page_solves_a_minimum_under_a_lower_bound():
    problem = dw.MeasureProblem(SQUARE, (0, 5), 2, minimize=True, constraints=[dw.AtLeast(MEAN, 3)])
    arrays = as_arrays(problem, np.linspace(0, 5, 51))
    *_, (x, m) = islice(one_page.iterates(arrays, np.array([3.0, 4]), np.ones(2)), 3)
    assert (x, m) == (pytest.approx([1.5]), pytest.approx([2]))  # by Jensen's inequality
    assert arrays.value(x, m) == pytest.approx(-4.5)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (dw.MeasureProblem(SQUARE, dw.FiniteSet([0, 1])), "FiniteSet"),
        (dw.MeasureProblem(SQUARE, (0, 1), None), "free"),
        (dw.MeasureProblem(SQUARE, (0, 1), constraints=[dw.EqualTo(MEAN, 0.5)]), "equality"),
        (example("Limit on spoiling"), "'chance of spoiling' is not one"),
    ],
)
def test_what_one_page_cannot_do_is_refused(problem, words):
    with pytest.raises(ValueError, match=words):
        as_arrays(problem, [0.1, 0.2])
