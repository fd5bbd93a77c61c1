import numpy as np
import pytest
from scipy.optimize import brentq

import dilution_widgets as dw
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of

WHOLE = [case for case in DESIGNS if "whole" in case]


def margin(case):
    return 1e-6 * (1 if case["criterion"] == "log_information" else abs(case["value"]))


@pytest.mark.parametrize("case", DESIGNS, ids=lambda case: case["name"])
def test_solve(case):
    problem = problem_of(case)
    solution = dw.solve(problem)
    assert solution.converged
    assert solution.value == pytest.approx(case["value"], rel=0, abs=margin(case))
    assert solution.measure.points == pytest.approx(case["doses"], rel=2e-3)
    assert solution.measure.masses == pytest.approx(case["masses"], rel=2e-3)
    oracle = Oracle(problem)
    assert oracle.feasible(solution.measure)
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:]) <= 1e-6


@pytest.mark.parametrize("case", WHOLE, ids=lambda case: case["name"])
def test_whole_design(case):
    problem = problem_of(case)
    solution = dw.whole_design(problem)
    assert solution.measure.masses.tolist() == case["whole"]["counts"]
    assert solution.value >= case["whole"]["value"] - margin(case) / 100
    assert Oracle(problem).feasible(solution.measure)
    assert solution.loss == pytest.approx(case["value"] - case["whole"]["value"], rel=1e-3)
    assert f"loss of {solution.loss:.3g}" in solution.message


@pytest.mark.parametrize("criterion", ["information", "log_information", "variance"])
@pytest.mark.parametrize("n", [1, 30, 10**6])
@pytest.mark.parametrize("concentration", [0.1, 47, 49, 1e4, 1e7])
def test_a_known_concentration_has_the_papers_closed_form(concentration, n, criterion):
    solution = dw.solve(dw.DilutionProblem(dw.Fixed(concentration), criterion, n))
    assert solution.converged
    assert solution.measure.points == pytest.approx([min(1 / n, 1.59362426 / concentration)], 1e-6)
    assert np.array_equal(solution.measure.masses, [n])


@pytest.mark.parametrize(("shape", "rate"), [(50, 1), (2, 0.02), (4000, 3)])
def test_the_variance_under_a_gamma_prior_has_its_dose_to_nine_digits(shape, rate):
    """E 1/I = (M − 1) / (n·x²), with M = (1 − x/rate)^−shape. It is level at this root."""
    dose = brentq(
        lambda x: shape * x / (rate - x) - 2 * (1 - (1 - x / rate) ** shape),
        1e-3 * rate / shape,
        0.999 * rate,
        xtol=1e-18,
    )
    solution = dw.solve(dw.DilutionProblem(dw.Gamma(shape, rate), "variance"))
    assert solution.measure.points == pytest.approx([dose], rel=1e-9, abs=0)


def test_a_level_equal_dose_is_not_taken_for_the_optimum():
    shape, rate = 0.3, 0.001
    x = np.linspace(0.01, 0.99, 9801) * rate
    best_equal = np.max(-((1 - x / rate) ** -shape - 1) / (30 * x**2))
    solution = dw.solve(dw.DilutionProblem(dw.Gamma(shape, rate), "variance"))
    assert solution.converged
    assert len(solution.measure.points) == 2
    assert solution.value > best_equal + 20
