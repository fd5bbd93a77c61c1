"""The paper's numbers, recomputed independently. All are for 30 mice and volume 1."""

import numpy as np
import pytest
from scipy.special import lambertw

import dilution_widgets as dw
from dilution_widgets.course import example, paper_numbers

GRID = np.arange(1, 1001) / 1000


def unconstrained_dose(prior, criterion="information", **costs):
    return dw.best_equal_dose(dw.DilutionProblem(prior, criterion, volume=30, **costs))


def test_y_max():
    assert 2 + lambertw(-2 * np.exp(-2)).real == pytest.approx(1.593624260, abs=1e-9)
    assert 100 * unconstrained_dose(dw.Fixed(100)) == pytest.approx(1.593624260, abs=1e-8)


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        (lambda c: dw.DilutionProblem(dw.Fixed(c)), 47.80873),
        (lambda u: dw.DilutionProblem(dw.Uniform(1, u), "log_information"), 90.65916),
        (lambda u: dw.DilutionProblem(dw.Uniform(1, u), "variance"), 64.46869),
        (lambda a: dw.DilutionProblem(dw.Gamma(a, 1), "information"), 49.67418),
        (lambda a: dw.DilutionProblem(dw.Gamma(a, 1), "log_information"), 47.67086),
        (lambda a: dw.DilutionProblem(dw.Gamma(a, 1), "variance"), 45.66738),
        (lambda c: dw.DilutionProblem(dw.Fixed(c), sterile_cost=1e-4, spoilt_cost=1), 41.80597),
    ],
)
def test_thresholds(family, expected):
    assert dw.threshold(family, 20, 150) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("u", "top"), [(5, 0.8000), (10, 0.7020), (1000, np.log(2))])
def test_the_top_of_g2(u, top):
    assert unconstrained_dose(dw.Uniform(1, u)) == pytest.approx(top, abs=5e-5)


def test_the_dose_for_g3():
    assert dw.solve(example("Uniform 120")).measure.points == pytest.approx([0.0252394], abs=5e-8)


@pytest.mark.parametrize(
    ("name", "points", "masses"),
    [
        ("Uniform 120", [0.025], [30]),
        ("Uniform 20", [0.033, 0.034], [20, 10]),
        ("Mixture", [0.019, 0.058], [18.974, 11.026]),
    ],
)
def test_optima_on_the_grid(name, points, masses):
    *_, last = dw.descend(example(name), grid=GRID)
    assert last.number <= 12
    assert last.measure.points.tolist() == points
    assert last.measure.masses == pytest.approx(masses, abs=5e-4)


def test_the_mixture_off_the_grid():
    measure = dw.solve(example("Mixture")).measure
    assert measure.points == pytest.approx([0.018875, 0.057825], abs=5e-7)
    assert measure.masses == pytest.approx([18.864, 11.136], abs=5e-4)


@pytest.mark.parametrize(("shape", "dose"), [(30, 0.04953), (50, 0.03055), (100, 0.01560)])
def test_g4_with_costs(shape, dose):
    found = unconstrained_dose(dw.Gamma(shape, 1), "variance", sterile_cost=0.005, spoilt_cost=5)
    assert found == pytest.approx(dose, abs=5e-6)


def test_a_negative_control_beats_the_best_equal_dose():
    problem = example("Cost of spoiling")
    dose = dw.best_equal_dose(problem)
    assert dose == pytest.approx(0.013296, abs=5e-7)
    assert problem.value(dw.Measure([dose], [30])) == pytest.approx(0.0010152, abs=5e-8)
    assert problem.value(dw.Measure([0.001, 0.01795], [2, 28])) == pytest.approx(
        0.0011143, abs=5e-8
    )


def test_the_table_shows_both_where_they_differ():
    rows = {quantity: tuple(pair) for quantity, *pair in paper_numbers().rows}
    assert rows["G4, Gamma: α*"] == ("45.74", "45.6674")
    assert rows["G4 with costs, α = 30: x_max"] == ("0.043", "0.04953")
