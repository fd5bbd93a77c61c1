"""Payoffs whose terms cancel, typed as a student of finance types them."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.random_payoffs import judged, random_case

MEAN = dw.EqualTo(dw.Integral(lambda x: x), 100)


def call(x, strike):
    return np.maximum(x - strike, 0)


def spread(x):
    return call(x, 95.35) - call(x, 104.15)


@pytest.mark.parametrize(
    ("payoff", "low", "constraints", "greatest"),
    [
        (lambda x: x - call(x, 42.3), 0, [], 42.3),
        (lambda x: abs(x - 1.1) - abs(x - 2.3), -np.inf, [], 1.2),
        (spread, 0, [MEAN], 8.8 * 100 / 104.15),
    ],
)
def test_the_rounding_far_out_is_no_gain(payoff, low, constraints, greatest):
    problem = dw.MeasureProblem(dw.Integral(payoff), (low, np.inf), constraints=constraints)
    assert dw.solve(problem).value == pytest.approx(greatest)


def test_a_spread_that_is_priced_above_its_width_is_infeasible():
    quotes = [MEAN, dw.EqualTo(dw.Integral(spread), 9.5)]
    with pytest.raises(dw.InfeasibleError):
        dw.solve(dw.MeasureProblem(dw.Integral(np.sqrt), (0, np.inf), constraints=quotes))


@pytest.mark.parametrize(
    "seed",
    [8100239, 8100915, 8100823, 8100460, 8100559, 8200067, 8400677],
    ids=[
        "puts",
        "seldom",
        "beyond the core",
        "in a price",
        "on a plateau",
        "beside a tail",
        "lifted",
    ],
)
def test_rounding_is_not_taken_for_escaping_mass(seed):
    assert judged(random_case(seed))[0] == "certified"


def test_the_kink_of_a_narrow_butterfly_is_no_jump():
    assert not dw.solve(random_case(8300136).problem).certificate.caveat


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("seed", [8300413, 8300478])
def test_an_atom_at_the_end_of_the_search_is_no_optimum(seed):
    assert judged(random_case(seed))[0] == "no optimum, confirmed"


@pytest.mark.parametrize("seed", [8500055, 8500616], ids=["at most", "equal to"])
@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
def test_a_quote_that_is_zero_but_for_rounding_can_be_met(seed):
    assert judged(random_case(seed))[0] in ("certified", "no optimum, confirmed")
