"""To how many digits a measure must keep the constraints."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.measures.cases import linear, moment


@pytest.mark.parametrize(
    ("mu", "words"),
    [
        (dw.Measure([0.05], [30]), "volume is 1.5, above its limit of 1"),
        (dw.Measure([0.01], [29]), "the number of mice is 29, not 30"),
        (dw.Measure([0, 0.01], [1, 29]), "outside the domain"),
        (dw.Measure([-1, 0.01], [1, 29]), "outside the domain"),
    ],
)
def test_an_infeasible_measure_is_never_optimal(mu, words):
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(100)), mu)
    assert not certificate.feasible
    assert not certificate.optimal
    assert words in repr(certificate)


@pytest.mark.parametrize("kind", [dw.AtMost, dw.EqualTo])
def test_feasibility_is_judged_to_seven_digits(kind):
    problem = linear(np.sqrt, (0, 1), moment(1, 0.25, kind))
    feasible = [
        dw.certify(problem, dw.Measure([0.25 * (1 + by)], [1])).feasible
        for by in (4e-7, 6e-7, -6e-7)
    ]
    assert feasible == [True, False, kind is dw.AtMost]
    assert not dw.certify(problem, dw.Measure([0.25], [1 - 6e-7])).feasible


def test_a_measure_that_breaks_a_limit_is_not_optimal_though_nothing_feasible_beats_it():
    certificate = dw.certify(dw.DilutionProblem(dw.Fixed(20)), dw.Measure([0.04], [30]))
    assert certificate.gap < 0
    assert not certificate.optimal
