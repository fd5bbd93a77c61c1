from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

import dilution_widgets as dw
from dilution_widgets.measures.integer import outer_approximation
from tests.oracle import Oracle

P, G3 = dw.DilutionProblem, "log_information"
LIST = [0.001, 0.003, 0.01, 0.03, 0.1]


def every_design(grid, n):
    return (dw.Measure(doses, np.ones(n)) for doses in combinations_with_replacement(grid, n))


def brute_force(problem, grid):
    oracle = Oracle(problem, 201)
    feasible = (mu for mu in every_design(grid, problem.n) if oracle.feasible(mu, 1e-12))
    return max(map(oracle.value, feasible), default=None)


def test_whole_mice_on_a_list_of_doses():
    whole = dw.whole_design(P(dw.LogUniform(10, 1e3), G3, n=12, volume=0.2), grid=LIST)
    assert whole.measure == dw.Measure(LIST, [0, 5, 3, 4, 0])
    assert whole.value == pytest.approx(-7.938202, abs=1e-6)
    assert whole.message.startswith("The best whole numbers on the grid")
    assert whole.certificate.details.on_grid and whole.continuous.certificate.details.on_grid


def random_case(seed):
    rng = np.random.default_rng(seed)
    n, grid = int(rng.integers(1, 8)), np.sort(10 ** rng.uniform(-3, -1, 5)).round(4)
    prior = [dw.LogUniform(10, 1e3), dw.Discrete([25, 150], [0.05, 0.95]), dw.Fixed(60)][seed % 3]
    options = [
        {},
        {"max_sterile": n * rng.uniform(0.2, 0.7)},
        {"max_spoilt": 0.8**n, "min_dose": 0.001},
        {"spoilt_cost": 0.01, "min_dose": 0.001},
    ][seed % 4]
    criterion = str(rng.choice(["information", G3, "variance"]))
    volume = max(n * rng.uniform(grid[0], grid[-1]), grid[-1])
    return P(prior, criterion, n, volume, **options), grid


@pytest.mark.parametrize("seed", range(24))
def test_it_finds_what_trying_every_design_finds(seed):
    problem, grid = random_case(seed)
    if (best := brute_force(problem, grid)) is None:
        with pytest.raises(dw.InfeasibleError):
            dw.whole_design(problem, grid)
        return
    whole, oracle = dw.whole_design(problem, grid), Oracle(problem, 201)
    assert set(whole.measure.points) <= set(grid)
    assert oracle.feasible(whole.measure, 1e-12)
    assert oracle.value(whole.measure) == pytest.approx(best, rel=1e-6)


def test_an_equality_that_plain_rounding_cannot_keep():
    grid, spread = np.arange(8.0), dw.Integral(lambda x: -(np.abs(x - 2.6) ** 1.5))
    exactly = dw.EqualTo(dw.Integral(lambda x: x**2), 47)
    problem = dw.MeasureProblem(spread, (0, 7), 5, concave=True, constraints=[exactly])
    fitting = [mu for mu in every_design(grid, 5) if mu.masses @ mu.points**2 == 47]
    assert dw.whole_design(problem, grid).measure == max(fitting, key=spread.value)


def test_fractions_on_a_list_of_doses_and_efficiency_against_them():
    problem = P(dw.LogUniform(10, 1e3), G3)
    solution, equal = dw.solve(problem, grid=LIST), dw.Measure([0.01], [30])
    assert solution.value == pytest.approx(-7.02123, abs=5e-6)
    assert solution.message == "Optimal on the grid."
    expected = np.exp(Oracle(problem).value(equal) + 7.02123)
    assert dw.efficiency(problem, equal, grid=LIST) == pytest.approx(expected, rel=1e-5)
    with pytest.raises(ValueError, match=r"0\.02, not on the grid"):
        dw.efficiency(problem, dw.Measure([0.02], [30]), grid=LIST)


def test_a_list_of_doses_with_a_largest_dose_and_a_first_stage():
    prior, done = dw.LogUniform(10, 1e3), dw.Measure([0.003], [4])
    oracle = Oracle(P(prior, G3), 201)
    best = max(
        oracle.value(dw.Measure([*mu.points, 0.003], [*mu.masses, 4]))
        for mu in every_design(LIST[:4], 7)
        if mu.masses @ mu.points <= 0.1
    )
    whole = dw.whole_design(P(prior, G3, 7, 0.1, max_dose=0.03, done=done), LIST[:4])
    assert whole.value == pytest.approx(best, rel=1e-7)


def test_nothing_is_called_best_on_a_grid_too_long_to_search_or_if_not_concave():
    long = dw.whole_design(P(dw.LogUniform(10, 1e3), G3, n=5), np.geomspace(1e-3, 0.2, 200))
    sine = dw.Composite(sum, np.sin)
    unknown = dw.whole_design(dw.MeasureProblem(sine, (0, 3), 2), [0, 1, 2])
    assert [each.message.split(",")[0] for each in (long, unknown)] == ["Whole numbers"] * 2


@pytest.mark.parametrize("status", [1, 4])
def test_a_failure_of_highs_is_neither_a_proof_nor_infeasibility(monkeypatch, status):
    failure = OptimizeResult(status=status, x=None, mip_node_count=None)
    monkeypatch.setattr(outer_approximation, "milp", lambda *arguments, **options: failure)
    problem = P(dw.LogUniform(10, 1e3), G3, n=12, volume=0.2)
    whole = dw.whole_design(problem, grid=LIST)
    assert whole.message.startswith("Whole numbers")
    assert Oracle(problem).feasible(whole.measure)
    exactly = dw.EqualTo(dw.Integral(np.square), 47.5)
    problem = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 7), 5, constraints=[exactly])
    with pytest.raises(ValueError, match="one may exist") as caught:
        dw.whole_design(problem, np.arange(8))
    assert not isinstance(caught.value, dw.InfeasibleError)
