from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy.optimize import minimize

import dilution_widgets as dw
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of, reference_problem


@pytest.mark.parametrize(
    "case", [case for case in DESIGNS if len(case["doses"]) == 1], ids=lambda case: case["name"]
)
def test_the_best_equal_dose_is_the_one_atom_optimum(case):
    assert dw.best_equal_dose(problem_of(case)) == pytest.approx(case["doses"][0], rel=1e-5)


@pytest.mark.parametrize(
    "problem",
    [
        dw.DilutionProblem(dw.Discrete([10, 3000], [1e-5, 1 - 1e-5]), n=3),
        dw.DilutionProblem(dw.Discrete([10, 3000], [2e-5, 1 - 2e-5]), n=3),
        dw.DilutionProblem(dw.Fixed(100), n=10, max_spoilt=0.002),
        dw.DilutionProblem(dw.Fixed(100), min_dose=0.02),
    ],
)
def test_the_best_equal_dose_beats_a_fine_scan(problem):
    oracle = Oracle(problem)
    scan = [dw.Measure([x], [problem.n]) for x in np.geomspace(1e-4, 1 / problem.n, 3000)]
    best = dw.Measure([dw.best_equal_dose(problem)], [problem.n])
    assert oracle.feasible(best)
    assert oracle.value(best) >= max(oracle.value(mu) for mu in scan if oracle.feasible(mu, 0))


def test_a_threshold_is_found_in_either_direction_and_needs_a_bracket():
    def by_volume(volume):
        return dw.DilutionProblem(dw.Fixed(100), volume=volume)

    assert dw.threshold(by_volume, 0.1, 3) == pytest.approx(0.3 * 1.59362426, rel=1e-7)
    with pytest.raises(ValueError, match="bracket no threshold"):
        dw.threshold(by_volume, 1, 3)


@pytest.mark.parametrize("criterion", ["information", "log_information", "variance"])
def test_with_a_known_concentration_every_efficiency_is_the_ratio_of_informations(criterion):
    problem = dw.DilutionProblem(dw.Fixed(100), criterion)
    y = np.array([0.5, 1, 2, 1.59362426])
    r = y**2 / np.expm1(y)
    series = dw.Measure(y[:3] / 100, [10, 10, 10])
    assert dw.efficiency(problem, series) == pytest.approx(r[:3].mean() / r[3], rel=1e-8)


def test_efficiency_refuses_costs_and_unfair_designs():
    with pytest.raises(ValueError, match=r"no meaning.*gap"):
        dw.efficiency(reference_problem("G1 with costs"), dw.Measure([0.01], [30]))
    with pytest.raises(ValueError, match="volume is 3"):
        dw.efficiency(reference_problem("mixture"), dw.Measure([0.1], [30]))


@pytest.mark.parametrize(("fold", "levels"), [(2, 5), (10, 3), (3, 7)])
def test_a_dilution_series_is_geometric_whole_and_feasible(fold, levels):
    problem = reference_problem("G3 uniform 120")
    series = dw.dilution_series(problem, fold, levels)
    assert series.points[1:] / series.points[:-1] == pytest.approx([fold] * (levels - 1))
    assert set(series.masses) <= {30 // levels, 30 // levels + 1}
    assert Oracle(problem).feasible(series)


def brute_force(problem):
    """Give every mouse its own dose: the best of a full grid, each then polished."""
    oracle, ones = Oracle(problem, 201), np.ones(problem.n)
    low = problem.min_dose or 0.3 / problem.prior.span[1]
    ends = np.log([low, problem.volume])

    def design(t):
        return dw.Measure(np.exp(t).clip(low, problem.volume), ones)

    def slack(t):
        return [1 - level / bound for level, bound, _ in oracle.limits(ones, design(t))]

    grid = list(combinations_with_replacement(np.linspace(*ends, 11), problem.n))
    grid.sort(key=lambda t: (max(-min(slack(t)), 0.1), -oracle.value(design(t))))
    unit = abs(oracle.value(design(grid[0])))
    polished = [
        minimize(
            lambda t: -oracle.value(design(t)) / unit,
            start + np.linspace(0, 1e-3, problem.n),
            method="SLSQP",
            bounds=[ends] * problem.n,
            constraints={"type": "ineq", "fun": slack},
            options={"ftol": 1e-12},
        ).x
        for start in grid[:12]
    ]
    return max(oracle.value(design(t)) for t in polished if min(slack(t)) > -1e-9)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "make",
    [
        lambda n: dw.DilutionProblem(dw.Discrete([25, 150], [0.05, 0.95]), n=n, volume=n / 30),
        lambda n: dw.DilutionProblem(dw.LogUniform(10, 1e4), "log_information", n),
        lambda n: dw.DilutionProblem(dw.LogUniform(10, 1e6), "log_information", n, n / 300),
        lambda n: dw.DilutionProblem(dw.Fixed(100), n=n, spoilt_cost=1e-3, min_dose=0.001),
        lambda n: dw.DilutionProblem(
            dw.Uniform(20, 300), "variance", n, min_dose=0.001, max_sterile=0.2 * n
        ),
        lambda n: dw.DilutionProblem(
            dw.Uniform(50, 200), "variance", n, min_dose=0.001, max_spoilt=0.5 ** (n - 1)
        ),
    ],
)
def test_a_whole_design_is_as_good_as_brute_force(make, n):
    problem = make(n)
    solution, oracle = dw.whole_design(problem), Oracle(problem, 201)
    assert np.array_equal(solution.measure.masses, solution.measure.masses.round())
    assert Oracle(problem).feasible(solution.measure)
    best = brute_force(problem)
    assert oracle.value(solution.measure) >= best - 1e-5 * abs(best)


def test_plain_rounding_breaks_what_a_whole_design_keeps():
    problem = reference_problem("limit on spoiling")
    problem = replace(problem, max_spoilt=0.005)
    optimum, oracle = dw.solve(problem).measure, Oracle(problem)
    assert not oracle.feasible(dw.Measure(optimum.points, optimum.masses.round()))
    assert oracle.feasible(dw.whole_design(problem).measure)
