from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import dilution_widgets as dw
from tests.dilution.test_criteria import CRITERIA, PRIORS
from tests.oracle import Oracle
from tests.reference import reference_problem


@pytest.mark.parametrize("kind", ["sterile_cost", "spoilt_cost", "max_sterile", "max_spoilt"])
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_every_cost_and_limit_with_every_criterion_and_prior(prior, criterion, kind):
    plain = dw.DilutionProblem(prior, criterion, n=10, volume=20, min_dose=0.001)
    free, oracle = dw.solve(plain), Oracle(plain)
    sterile = oracle.sterile(free.measure)
    amount = {
        "sterile_cost": free.certificate.details.size / 10,
        "spoilt_cost": free.certificate.details.size * 3,
        "max_sterile": sterile * (1 - 0.03 * sterile),
        "max_spoilt": 0.97 * oracle.spoilt(free.measure),
    }[kind]
    problem = replace(plain, **{kind: amount})
    solution, oracle = dw.solve(problem), Oracle(problem)
    assert solution.measure != free.measure
    assert oracle.feasible(solution.measure)
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:]) <= 1e-6


@pytest.mark.parametrize(
    ("name", "bound", "index"),
    [
        ("G3 uniform 20", "volume", 1),
        ("mixture", "volume", 1),
        ("limit on sterile doses", "max_sterile", 2),
        ("limit on spoiling", "max_spoilt", 2),
    ],
)
def test_a_price_is_the_gain_from_moving_its_bound(name, bound, index):
    problem = reference_problem(name)
    level = getattr(problem, bound)
    up, down = (dw.solve(replace(problem, **{bound: level * f})).value for f in (1.001, 0.999))
    price = dw.solve(problem).certificate.multipliers[index]
    assert price == pytest.approx((up - down) / (0.002 * level), rel=1e-3)


@pytest.mark.parametrize("name", ["mixture", "G4 uniform 100"])
def test_the_first_multiplier_is_the_price_of_a_mouse(name):
    problem = replace(reference_problem(name), n=3000, volume=100)
    up, down = (dw.solve(replace(problem, n=n)).value for n in (3001, 2999))
    assert dw.solve(problem).certificate.multipliers[0] == pytest.approx((up - down) / 2, rel=1e-4)


def test_the_curve_of_theorem_1_is_the_sum_of_priced_gradients():
    problem = reference_problem("limit on sterile doses")
    solution, x = dw.solve(problem), np.linspace(0.001, 0.2, 50)
    u, oracle = solution.certificate.multipliers, Oracle(problem)
    assert u[2] > 0
    assert solution.certificate.line(x) == pytest.approx(
        u[0] + u[1] * x + u[2] * oracle.sterile_rate(x)
    )


def test_the_volume_can_be_forced_into_use():
    everything = dw.EqualTo(dw.Integral(lambda x: x), 1)
    problem = dw.DilutionProblem(dw.Fixed(100), constraints=[everything])
    solution = dw.solve(problem)
    assert solution.converged
    assert solution.measure.masses @ solution.measure.points == pytest.approx(1)
    assert solution.measure.points[-1] == 1  # the surplus is dumped in a fraction of one mouse


@pytest.mark.parametrize("option", [{"spoilt_cost": 1}, {"max_spoilt": 0.001}])
def test_spoiling_needs_a_smallest_dose(option):
    problem = dw.DilutionProblem(dw.Fixed(100), **option)
    for run in (dw.solve, dw.descend, dw.whole_design):
        with pytest.raises(ValueError, match=r"no maximum exists.*Set min_dose"):
            run(problem)
    dose = dw.best_equal_dose(problem)
    assert dose < 0.0159
    assert not dw.certify(problem, dw.Measure([dose], [30])).optimal


def test_impossible_limits_are_named():
    with pytest.raises(dw.InfeasibleError, match=r"30 doses of at least 0\.05 need volume 1\.5"):
        dw.DilutionProblem(dw.Fixed(20), min_dose=0.05)
    # By Jensen, at least 30·exp(−20/30) = 15.4 doses are sterile.
    with pytest.raises(dw.InfeasibleError, match="sterile doses"):
        dw.solve(dw.DilutionProblem(dw.Fixed(20), max_sterile=15.3))
    assert dw.solve(dw.DilutionProblem(dw.Fixed(20), max_sterile=15.5)).converged


def test_a_problem_with_one_feasible_design():
    solution = dw.solve(dw.DilutionProblem(dw.Fixed(5), n=20, min_dose=0.05))
    assert solution.converged
    assert solution.measure == dw.Measure([0.05], [20])


def test_the_table_is_a_bench_plan():
    solution = dw.whole_design(dw.DilutionProblem(dw.Fixed(20), n=8, volume=0.5))
    table = solution.table(volume_ul=200)
    assert table.header == ("dose (µl)", "count", "volume (µl)", "expected cells per dose")
    assert table.rows == (("25", "8", "200", "1.25"),)
    spoilt = np.exp(-10) + (1 - np.exp(-1.25)) ** 8
    assert f"spoilt experiment {100 * spoilt:.3g}%" in repr(table)


def test_a_slack_limit_leaves_a_needed_trace_of_mass_alone():
    prior = dw.Continuous(stats.lognorm(0.3285, scale=6891), 7.87, 6.03e6)
    problem = dw.DilutionProblem(prior, "log_information", 8333, min_dose=1.1e-8, max_spoilt=1e-9)
    solution, oracle = dw.solve(problem), Oracle(problem)
    assert solution.converged
    assert oracle.spoilt(solution.measure) < 1e-10
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:]) <= 1e-6


@pytest.mark.parametrize("last_digits", [0, 5, 9, 13])  # the path depends on every rounding error
def test_traces_that_only_the_slack_volume_can_feel_still_trade_mass(last_digits):
    prior = dw.Gamma(0.8801701160576485 * (1 + last_digits * 1e-13), 2.2084895419327165e-07)
    problem = dw.DilutionProblem(prior, "log_information", 142, min_dose=7.930205428001508e-09)
    solution = dw.solve(problem)
    assert solution.converged
    prices = solution.certificate.multipliers[1:]
    assert Oracle(problem).relative_gap(solution.measure, prices) <= 1e-6
