"""Rounding to three digits is forgiven, and nothing more. The optima here are closed forms."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import Design, check
from tests.course.typed import rounded
from tests.finite import problems as finite


def moment(kind, power, bound, name=""):
    return kind(dw.Integral(lambda x: x**power), bound, name)


def powers(x):
    return np.vander(x, 3)


def on_circle(x):
    return np.column_stack([np.ones_like(x), np.cos(x), np.sin(x)])


MARKOV = dw.MeasureProblem(
    dw.Integral(lambda x: x >= 1 / 3), (0, 1), constraints=[moment(dw.EqualTo, 1, 1 / 7)]
)
QUADRATIC = dw.MeasureProblem(dw.DOptimal(powers), (0, 2 / 3))
THIRDS = np.ones(3) / 3
OPTIMA = {
    "an atom at a jump": (MARKOV, [0, 1 / 3], [4 / 7, 3 / 7]),
    "an atom rounded out of the domain": (QUADRATIC, [0, 1 / 3, 2 / 3], THIRDS),
    "a singular design, for the mean response at 1/3": (
        dw.MeasureProblem(dw.AOptimal(powers, powers([1 / 3]).T @ powers([1 / 3])), (-1, 1)),
        [1 / 3],
        [1],
    ),
    "one optimum of many": (
        dw.MeasureProblem(dw.DOptimal(on_circle), (0, 2 * np.pi)),
        0.7777 + 2 * np.pi * np.arange(3) / 3,
        THIRDS,
    ),
    "only one measure is feasible": (
        dw.MeasureProblem(
            dw.Integral(np.sin),
            (0, 1),
            constraints=[moment(dw.EqualTo, 1, 1 / 3), moment(dw.EqualTo, 2, 1 / 3)],
        ),
        [0, 1],
        [2 / 3, 1 / 3],
    ),
    "a free mass, and a minimum": (
        dw.MeasureProblem(
            dw.Integral(lambda x: 2 + x**2),
            (0, np.inf),
            None,
            minimize=True,
            constraints=[moment(dw.AtLeast, 1, 3)],
        ),
        [2**0.5],
        [3 / 2**0.5],
    ),
    "bets": (finite.kelly(), range(5), finite.STAKES),
    "one transport plan of many": (
        finite.transport(np.ones((2, 2)), [1 / 3, 2 / 3], [3 / 7, 4 / 7]),
        range(4),
        np.outer([1 / 3, 2 / 3], [3 / 7, 4 / 7]).ravel(),
    ),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_a_rounded_optimum_passes_and_a_real_breach_does_not(name):
    problem, points, masses = OPTIMA[name]
    marker, typed = Design(problem, gap=1e-4), rounded(dw.Measure(points, masses), problem)
    assert check(name, typed, marker)
    light = rounded(dw.Measure(points, 0.985 * np.array(masses)), problem)
    assert check(name, light, marker).message.startswith("Not feasible")


def test_a_dilution_design_as_it_is_printed():
    problem = dw.DilutionProblem(dw.Discrete([16, 196], [0.5, 0.5]), criterion="log_information")
    marker, typed = Design(problem), dw.Measure([0.0101, 0.0885], [21.1, 8.87])
    assert not dw.certify(problem, typed).feasible
    assert marker(typed)
    too_much = marker(dw.Measure([0.0101, 0.0905], [21.1, 8.87])).message
    assert too_much == "Not feasible: volume is 1.015845, above its limit of 1."  # and not the mice
    assert "volume, which has a price" in marker(dw.Measure([0.0101, 0.06], [21.1, 8.87])).message


def test_the_gap_decides_and_the_feedback_names_only_her_own_atoms():
    off_centre = dw.Measure([0, 0.3, 0.667], [0.333] * 3)
    feedback = Design(QUADRATIC)(off_centre)
    assert feedback.correct is False
    assert "relative gap" in feedback.message
    assert "0.33" not in feedback.message
    assert Design(QUADRATIC, gap=0.1)(off_centre)


def test_a_longer_number_is_not_taken_for_three_digits_on_a_short_domain():
    marker = Design(dw.MeasureProblem(dw.Integral(lambda x: 9 - (x - 2003) ** 2), (2000, 2010)))
    assert marker(dw.Measure([2003], [1]))
    assert not marker(dw.Measure([2005], [1]))


def test_a_stationary_design_that_is_not_the_best_fails():
    square = dw.Composite(lambda y: y[0] ** 2, [lambda x: x])
    marker = Design(dw.MeasureProblem(square, (-1, 2)))
    assert marker(dw.Measure([2], [1]))
    assert "different design is better" in marker(dw.Measure([-1], [1])).message


def test_on_a_finite_set_the_masses_alone_will_do():
    marker = Design(finite.kelly())
    assert marker({"Denman": 0.0182, "cash": 0.955, "Best Mate": 0.0273})
    assert marker([0.955, 0, 0.0273, 0, 0.0182])
    assert marker({"cash": 1}).correct is False
    assert "'Red Rum'" in marker({"Red Rum": 1}).message
    assert "positions" in marker(dw.Measure([0.5], [1])).message


@pytest.mark.parametrize(
    "answer",
    [
        3,
        "0.5",
        [0, 1],
        dw.Measure.unchecked(np.zeros(0), np.zeros(0)),
        dw.Measure([5], [1]),
        dw.Measure([0.5], [1]),
    ],
)
def test_a_hopeless_answer_is_wrong_and_no_fault_of_the_marker(answer):
    assert check("hopeless", answer, Design(QUADRATIC)).correct is False


def test_a_problem_with_no_answer_is_refused_when_the_marker_is_made():
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1), constraints=[moment(dw.EqualTo, 1, 2)])
    with pytest.raises(dw.InfeasibleError, match="marker's problem"):
        Design(problem)


def test_with_a_free_mass_a_missing_atom_is_not_blamed_on_the_others():
    """The least ‖m − 1‖² puts mass 1 on each label. She has two of the three exactly right."""
    misfit = dw.Composite(lambda m: np.sum((m - 1) ** 2), np.eye(3))
    problem = dw.MeasureProblem(misfit, dw.FiniteSet(["a", "b", "c"]), None, minimize=True)
    assert Design(problem)([1, 1, 0]).message.endswith("somewhere else would do better.")


def test_a_light_atom_that_matters_is_not_overlooked_and_none_counts_twice():
    tail = dw.Integral(lambda x: x >= 1e5)
    marker = Design(dw.MeasureProblem(tail, (0, 1e5), constraints=[moment(dw.EqualTo, 1, 1)]))
    assert marker(dw.Measure([0, 1e5], [1, 1e-5]))
    assert not marker(dw.Measure([0], [1]))
    assert not marker(dw.Measure([0, 99_999, 1e5], [1, 1e-5, 1e-5]))
