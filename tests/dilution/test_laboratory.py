"""A largest dose, however it is stated, and doses that are done already."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.measures.solver.solution import Solution
from tests.oracle import Oracle

G3 = "log_information"
CRITERIA = ["information", G3, "variance"]


def test_a_largest_dose():
    problem = dw.DilutionProblem(dw.LogUniform(1e-7, 1e-5), G3, n=24, volume=3e7, max_dose=1e6)
    solution = dw.solve(problem)
    assert solution.value == pytest.approx(29.54944, abs=1e-5)
    assert solution.measure.points[-1] == 1e6
    assert not dw.certify(problem, dw.Measure([1.1e6], [24])).feasible


def test_a_second_stage():
    done = dw.Measure([0.03], [10])
    problem = dw.DilutionProblem(dw.LogUniform(10, 1e3), G3, n=20, volume=0.5, done=done)
    assert dw.solve(problem).value == pytest.approx(-6.99659, abs=1e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("prior", [dw.Fixed(40), dw.Uniform(5, 300), dw.Gamma(4, 0.1)], ids=repr)
def test_done_doses_add_their_information_and_nothing_else(prior, criterion):
    oracle, x = Oracle(dw.DilutionProblem(prior, criterion)), np.array([0.004, 0.03, 0.4])
    new, both = dw.Measure([0.02, 0.05], [20, 10]), dw.Measure([0.01, 0.02, 0.05], [7, 20, 13])
    done = dw.Measure([0.01, 0.05], [7, 3])
    problem = dw.DilutionProblem(prior, criterion, sterile_cost=0.01, done=done)
    value = oracle.value(both) - 0.01 * oracle.sterile(new)
    assert problem.value(new) == pytest.approx(value, rel=1e-7)
    g = oracle.gradient(x, both) - 0.01 * oracle.sterile_rate(x)
    assert problem.gradient(x, new) == pytest.approx(g, rel=1e-7)


def test_a_small_old_dose_keeps_the_variance_finite_in_a_gamma_tail():
    prior, options = dw.Gamma(3, 0.02), {"n": 10, "min_dose": 0.03}
    with pytest.raises(ValueError, match="variance is infinite"):
        dw.DilutionProblem(prior, "variance", done=dw.Measure([0.025], [5]), **options)
    problem = dw.DilutionProblem(prior, "variance", done=dw.Measure([0.005], [5]), **options)
    both = dw.Measure([0.005, 0.03], [5, 10])
    expected = Oracle(dw.DilutionProblem(prior, "variance")).value(both)
    assert dw.solve(problem).value == pytest.approx(expected, rel=1e-7)


def cap(integrand, kind=dw.AtMost):
    return {"constraints": [kind(dw.Integral(integrand), 0)]}


WELLS = {
    "max_dose": {"max_dose": 1e6},
    "a jump": cap(lambda x: x > 1e6),
    "a jump, as an equality": cap(lambda x: x > 1e6, dw.EqualTo),
    "a corner": cap(lambda x: np.maximum(x / 1e6 - 1, 0)),
    "a smooth limit": cap(lambda x: np.maximum(x / 1e6 - 1, 0) ** 2),
}


@pytest.mark.parametrize("well", WELLS)
def test_simple_designs_go_right_up_to_the_size_of_a_well(well):
    problem = dw.DilutionProblem(dw.Fixed(1e-6), n=24, volume=1e8, **WELLS[well])
    assert dw.best_equal_dose(problem) == 1e6
    assert dw.dilution_series(problem).points.tolist() == [1e6 / 2**k for k in (4, 3, 2, 1, 0)]
    series = dw.dilution_series(problem, 3.3, 4)
    assert 1e6 * (1 - 1e-15) < series.points[-1] <= 1e6


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("well", WELLS)
def test_the_loss_of_a_whole_design_is_a_bound(well):
    problem = dw.DilutionProblem(dw.LogUniform(1e-7, 1e-5), G3, n=24, volume=3e7, **WELLS[well])
    whole = dw.whole_design(problem)
    assert whole.value + whole.loss >= 29.549435
    assert "no loss" not in whole.message


def test_the_loss_is_a_bound_when_the_search_stops_short(monkeypatch):
    problem = dw.DilutionProblem(dw.LogUniform(10, 1e3), G3)
    poor = dw.Measure([0.004], [30])
    stopped = Solution(poor, problem.value(poor), dw.certify(problem, poor), False, "Stopped.")
    monkeypatch.setattr("dilution_widgets.measures.integer.whole.search", lambda *_, **__: stopped)
    with pytest.warns(dw.ConvergenceWarning, match="loss of at most"):
        whole = dw.whole_design(problem)
    assert whole.value + whole.loss >= dw.solve(problem).value


@pytest.mark.parametrize(("gap", "dose"), [((0.012, 0.018), 0.018), ((0.015, 0.03), 0.015)])
def test_an_equal_dose_takes_the_better_side_of_a_forbidden_stretch(gap, dose):
    problem = dw.DilutionProblem(dw.Fixed(100), **cap(lambda x: (gap[0] < x) & (x < gap[1])))
    assert dw.best_equal_dose(problem) == dose


def test_a_series_shifts_just_far_enough_to_keep_a_limit_or_is_refused():
    problem = dw.DilutionProblem(dw.Fixed(100), max_sterile=7)
    series = dw.dilution_series(problem)
    assert series.masses @ np.exp(-100 * series.points) == pytest.approx(7, rel=1e-12)
    with pytest.raises(dw.InfeasibleError, match=r"however it is shifted.*sterile"):
        dw.dilution_series(dw.DilutionProblem(dw.Fixed(100), max_sterile=2))
    with pytest.raises(dw.InfeasibleError, match=r"doses above 0\.01"):
        dw.dilution_series(dw.DilutionProblem(dw.Fixed(100), min_dose=0.001, max_dose=0.01))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_an_equal_second_stage_beats_a_fine_scan(criterion):
    prior, done = dw.Uniform(10, 400), dw.Measure([0.003], [40])
    problem = dw.DilutionProblem(prior, criterion, n=10, max_sterile=2.5, done=done)
    oracle = Oracle(dw.DilutionProblem(prior, criterion), 401)

    def value(x):
        fits = 10 * oracle.sterile_rate([x])[0] <= 2.5 + 1e-8
        return oracle.value(dw.Measure([0.003, x], [40, 10])) if fits else -np.inf

    scan = np.geomspace(1e-3, 0.1, 500)
    assert value(dw.best_equal_dose(problem)) >= max(map(value, scan))
    assert dw.best_equal_dose(problem, grid=scan) == max(scan, key=value)


def test_the_volume_stops_binding_where_the_wells_are_full():
    def by_volume(volume):
        return dw.DilutionProblem(dw.Fixed(100), volume=volume, max_dose=0.01)

    assert dw.threshold(by_volume, 0.1, 3) == pytest.approx(30 * 0.01, rel=1e-8)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_efficiency_compares_whole_experiments(criterion):
    old, new, best = (y**2 / np.expm1(y) for y in (3, 0.5, 1.2))
    done = dw.Measure([0.03], [10])
    problem = dw.DilutionProblem(dw.Fixed(100), criterion, n=20, max_dose=0.012, done=done)
    expected = (10 * old + 20 * new) / (10 * old + 20 * best)
    assert dw.efficiency(problem, dw.Measure([0.005], [20])) == pytest.approx(expected, rel=1e-8)


def test_a_sample_of_100_000_draws_gives_the_whole_design_of_its_law():
    draws = np.geomspace(10, 1e3, 200_001)[1::2]
    sample = dw.DilutionProblem(dw.Discrete(draws, np.full(100_000, 1e-5)), G3)
    whole, law = dw.whole_design(sample), dw.DilutionProblem(dw.LogUniform(10, 1e3), G3)
    assert Oracle(sample).value(whole.measure) == pytest.approx(whole.value, rel=1e-12)
    assert whole.value == pytest.approx(dw.whole_design(law).value, abs=1e-6)
