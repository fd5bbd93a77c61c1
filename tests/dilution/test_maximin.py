from itertools import count

import numpy as np
import pytest
from scipy.optimize import OptimizeResult, linprog

import dilution_widgets as dw
from dilution_widgets.measures.numerics import highs
from tests.oracle import maximin_bounds
from tests.random_problems import random_maximin_problem

P = dw.DilutionProblem
BROKEN_DOWN = OptimizeResult(status=4)
LIST = [0.001, 0.003, 0.01, 0.03, 0.1]


def information(x, concentrations):
    y = np.minimum(np.outer(concentrations, x), 700)
    return np.asarray(x) ** 2 / np.expm1(y)


def by_brute_force(problem, concentrations, doses=None, sterile=None):
    """One linear programme for the best at each λ, and one for the maximin, on fixed lists."""
    fine = np.geomspace(problem.min_dose or 0.1 / concentrations[-1], problem.domain[1], 500)
    fine = np.append(fine, min(problem.volume / problem.n, fine[-1]))
    done = problem.done
    old = information(done.points, concentrations) @ done.masses if done else 0 * concentrations

    def programme(x, best):
        limits = np.array([x, sterile(x)] if sterile else [x])
        gains = information(x, concentrations[best > 0]) / best[best > 0, None]
        return -linprog(
            np.append(np.zeros(len(x)), -1),
            np.block([[-gains, np.ones((len(gains), 1))], [limits, np.zeros((len(limits), 1))]]),
            [*old[best > 0] / best[best > 0], problem.volume, problem.max_sterile][
                : len(gains) + len(limits)
            ],
            [np.append(np.ones(len(x)), 0)],
            [problem.n],
        ).fun

    scales = problem.n * information(fine, concentrations).max(axis=1)
    best = np.array([programme(fine, row) * row.max() for row in np.diag(scales)])
    return programme(fine if doses is None else np.array(doses), best)


@pytest.mark.parametrize(
    ("low", "high", "worst"), [(50, 200, 0.7601), (10, 1000, 0.4711), (1, 120, 0.7803)]
)
def test_the_worst_efficiency_and_its_proof_hold_between_all_listed_points(low, high, worst):
    solution = dw.maximin_design(P(dw.Uniform(low, high)))
    assert solution.value == pytest.approx(worst, abs=5e-5)
    assert solution.converged and solution.certificate.optimal

    def best(concentrations):
        x = np.minimum(1.59362426004 / concentrations, 1 / 30)
        return 30 * x**2 / np.expm1(concentrations * x)

    mu, everywhere = solution.measure, np.geomspace(low, high, 100_001)
    efficiency = information(mu.points, everywhere) @ mu.masses / best(everywhere)
    assert efficiency.min() == pytest.approx(solution.value, abs=1e-8)

    # Weak duality: no design's mean efficiency under the least favourable prior is higher.
    prior, x = solution.least_favourable, np.geomspace(1e-6, 1, 100_001)
    at = np.array(prior.concentrations)
    g, price = (
        prior.probabilities / best(at) @ information(x, at),
        solution.certificate.multipliers[1],
    )
    assert 30 * (g - price * x).max() + price == pytest.approx(solution.value, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "grid"),
    [
        ({"min_dose": 0.004, "max_dose": 0.02}, None),
        ({"done": dw.Measure([0.03], [10]), "n": 20, "volume": 0.1}, None),
        ({"max_sterile": 8}, None),
        ({"volume": 0.3}, LIST),
    ],
)
def test_with_bounds_limits_and_stages_it_agrees_with_plain_linear_programmes(options, grid):
    at = np.array([10, 40, 170, 1000.0])
    problem = P(dw.Discrete([*at, 1e5], [0.25] * 4 + [0]), **options)
    sterile = problem.max_sterile and (lambda x: np.exp(-np.outer(x, at)).mean(axis=1))
    solution = dw.maximin_design(problem, grid=grid)
    assert solution.value == pytest.approx(by_brute_force(problem, at, grid, sterile), rel=2e-4)
    assert dw.certify(problem, solution.measure).feasible
    assert set(solution.least_favourable.concentrations) <= set(at)
    assert grid is None or set(solution.measure.points) <= set(grid)


@pytest.mark.parametrize("high", [100.001, 101, 110])
def test_a_narrow_range_is_worst_at_both_ends(high):
    """With one dose x the efficiency is r(λx) / r(1.594), where r(y) = y² / (e^y − 1)."""
    y = np.linspace(1.4, 1.6, 2_000_001)
    r = [(c * y) ** 2 / np.expm1(c * y) for c in (1, high / 100)]
    solution = dw.maximin_design(P(dw.LogUniform(100, high)))
    assert solution.value == pytest.approx(np.minimum(*r).max() / r[0].max(), abs=2e-7)


def test_the_unit_of_volume_and_the_criterion_play_no_part():
    scaled = P(dw.LogUniform(1e-8, 1e-6), "variance", volume=1e9)
    assert dw.maximin_design(scaled).value == pytest.approx(0.47112, abs=1e-5)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (P(dw.Gamma(50, 1)), "bounded prior"),
        (P(dw.Uniform(1, 9), sterile_cost=1), "cannot weigh a cost"),
        (P(dw.Uniform(1, 9), max_spoilt=0.1), "max_spoilt is not linear"),
        (P(dw.Uniform(1, 9), max_sterile=1), "infeasible"),
    ],
)
def test_refusals_say_why(problem, words):
    with pytest.raises(ValueError, match=words):
        dw.maximin_design(problem)


def test_a_largest_dose_stated_as_a_limit_gives_the_same_design():
    prior, wells = dw.Uniform(10, 1000), dw.AtMost(dw.Integral(lambda x: x > 0.01), 0)
    bounded, limited = (
        dw.maximin_design(P(prior, **options))
        for options in ({"max_dose": 0.01}, {"constraints": [wells]})
    )
    assert limited.value == pytest.approx(bounded.value, rel=2e-6)
    assert limited.measure.points[-1] <= 0.01


def test_a_list_of_doses_over_a_whole_range_is_certified():
    solution = dw.maximin_design(P(dw.Uniform(10, 1000)), grid=LIST)
    assert solution.converged and solution.certificate.details.on_grid
    assert solution.certificate.relative_gap <= 1e-6
    at = np.geomspace(10, 1000, 120)
    assert solution.value == pytest.approx(
        by_brute_force(P(dw.Uniform(10, 1000)), at, LIST), rel=2e-4
    )


def test_a_coarse_pipette_on_which_g_is_level_gives_each_worst_concentration_once():
    problem = P(dw.LogUniform(0.02, 1.5), n=36, volume=400, min_dose=1, max_dose=50)
    solution = dw.maximin_design(problem, grid=[1, 2, 5, 10, 20, 50])
    assert solution.converged
    assert np.diff(np.log(solution.least_favourable.concentrations)).min() > 0.1


@pytest.mark.parametrize(
    ("problem", "grid"),
    [
        (P(dw.Uniform(0.01, 40), n=96, volume=700), None),
        (P(dw.Uniform(30, 20000), n=12, volume=0.6), None),
        *map(random_maximin_problem, range(4)),
    ],
)
def test_a_feasible_problem_gets_a_design_that_brute_force_confirms(problem, grid):
    solution = dw.maximin_design(problem, grid=grid)
    assert solution.converged
    assert maximin_bounds(problem, solution, grid) == pytest.approx([solution.value] * 2, rel=1e-6)


@pytest.mark.parametrize("answered", [0, 1])
def test_when_highs_fails_the_design_is_uncertified_and_its_bound_still_holds(
    monkeypatch, answered
):
    calls = count()

    def failing(*arguments, **options):
        return linprog(*arguments, **options) if next(calls) < answered else BROKEN_DOWN

    monkeypatch.setattr(highs, "linprog", failing)
    problem = P(dw.Uniform(10, 1000))
    with pytest.warns(dw.ConvergenceWarning, match="stopped short"):
        solution = dw.maximin_design(problem)
    worst, bound = maximin_bounds(problem, solution)
    assert not solution.converged
    assert solution.value == pytest.approx(worst, rel=1e-6)
    assert solution.bound == pytest.approx(bound, rel=1e-6)
    assert solution.value < 0.4711 < solution.bound
