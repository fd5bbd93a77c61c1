"""A check accepts any right way of writing an answer, and what it says of a wrong one is true."""

import math
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import dilution_widgets as dw
from dilution_widgets.course import Feedback, check
from dilution_widgets.course.exercises import markers
from dilution_widgets.course.marking import Formula, Number

NUMBERS = {name: marker for name, marker in markers().items() if isinstance(marker, Number)}
FORMULAS = {name: marker for name, marker in markers().items() if isinstance(marker, Formula)}


def log_gradient_with_if(x, points, masses):
    total = sum(mass * point**2 for point, mass in zip(points, masses, strict=True))
    return x * x / total if x > 0 else 0.0


def fit_with_math(x, points, masses):
    mean = math.fsum(masses * points)
    return 1 + math.pow(x - mean, 2) / math.fsum(masses * (points - mean) ** 2)


def fit_with_a_matrix(x, points, masses):
    matrix = sum(m * np.outer([1, p], [1, p]) for p, m in zip(points, masses, strict=True))
    return np.array([1, x]) @ np.linalg.solve(matrix, np.array([1, x]))


def fit_with_a_sum(x, points, masses):
    mean = masses @ points
    return 1 + np.sum((x - mean) ** 2) / (masses @ (points - mean) ** 2)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        ("sterile chance", lambda x, c: math.exp(-c * x)),
        ("gradient of a logarithm", lambda x, p, m: math.pow(x, 2) / math.fsum(m * p**2)),
        ("gradient of a logarithm", log_gradient_with_if),
        ("gradient of a logarithm", lambda x, p, m: [each**2 / (m @ p**2) for each in x]),
        ("variance of a fitted line", fit_with_math),
        ("variance of a fitted line", fit_with_a_matrix),
        ("variance of a fitted line", fit_with_a_sum),
    ],
)
def test_a_function_may_be_written_for_one_x(exercise, answer):
    assert check(exercise, answer)


def test_a_wrong_function_of_one_x_is_shown_at_one_x():
    message = check("gradient of pairs", lambda x, points, masses: math.exp(x)).message
    assert message.startswith("<lambda>(1.7, [0, 1], [0.3, 0.7]) gives 5.474, but should give 1.4")


def test_a_wrong_function_for_one_x_is_told_of_its_real_fault():
    def slip(x, points, masses):
        return math.pow(x, 2)

    def typo(x, points, masses):
        return math.pow(x, 2) / points.summ()

    assert "chain rule" in check("gradient of a logarithm", slip).message
    assert "summ" in check("gradient of a logarithm", typo).message


class TraceForOneX:
    def inverse(self, measure):
        rows = np.vander(measure.points, 3)
        return np.linalg.inv(rows.T @ (measure.masses[:, None] * rows))

    def value(self, measure):
        return -np.trace(self.inverse(measure))

    def gradient(self, x, measure):
        return math.fsum((self.inverse(measure) @ [math.pow(x, 2), x, 1]) ** 2)


def test_a_functional_for_one_x_passes_and_the_advice_makes_it_fit_the_solver():
    answer = TraceForOneX()
    feedback = check("a-optimality", answer)
    assert feedback
    exec(feedback.message.split("run ")[-1], {"np": np, "answer": answer})
    assert dw.check_gradient(answer, dw.Measure([-1, 0, 1], [0.3, 0.4, 0.3]))


@pytest.mark.parametrize("exercise", FORMULAS)
@pytest.mark.parametrize("error", [1e-5, 1e-3])
def test_a_message_never_calls_two_equal_numbers_different(exercise, error):
    right = FORMULAS[exercise].right
    scaled = check(exercise, lambda *case: np.multiply(right(*case), 1 + error))
    assert not scaled
    assert "is 1 times" not in scaled.message
    assert not re.search(r"gives (.*), but should give \1\.", scaled.message)


def test_a_rounded_constant_is_shown_with_enough_digits():
    message = check("sterile chance", lambda x, c: 2.7183 ** (-c * x)).message
    assert "gives 0.367877, but should give 0.367879. Have you rounded" in message


@pytest.mark.parametrize("exercise", NUMBERS)
def test_advice_on_digits_is_true(exercise):
    right = NUMBERS[exercise].right
    for digits in range(1, 7):
        advice = re.search(r"Give (\d+) sig", check(exercise, float(f"{right:.{digits}g}")).message)
        if advice:
            assert check(exercise, float(f"{right:.{int(advice[1])}g}"))
            assert not check(exercise, float(f"{right:.{int(advice[1]) - 1}g}"))
    assert "significant" not in check(exercise, right * 1.0213 + 1e-9).message


def test_a_rounded_answer_and_a_wrong_one_are_told_apart():
    assert check("slope of the line", 0.022).message.endswith("Give 3 significant digits.")
    assert check("estimate by hand", 45).message == "45 is close, but too small."


def test_marking_one_exercise_solves_no_other():
    program = """
import dilution_widgets as dw, cProfile, pstats
with cProfile.Profile() as profile:
    from dilution_widgets.course import check
    assert check("split atom", 20)
print(*{name for *_, name in pstats.Stats(profile).stats})
"""
    called = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "check" in called.stdout.split()
    assert not {"solve", "threshold", "estimate", "certify"} & set(called.stdout.split())


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [("mice for ten per cent", 155.1), ("mice for ten per cent", 160), ("total variation", 24.1)],
)
def test_a_whole_answer_is_marked_exactly(exercise, answer):
    assert "too large" in check(exercise, answer).message


@pytest.mark.parametrize("slip", ["overwrites the top", "fills the emptiest", "makes mass"])
def test_a_wrong_steepest_step_does_not_pass(slip):
    def step(g, masses, epsilon):
        top = np.argmin(masses) if slip == "fills the emptiest" else np.argmax(g)
        held, needed = 0 if slip == "overwrites the top" else masses[top], epsilon
        for point in np.argsort(g)[:-1]:
            taken = min(masses[point], needed)
            masses[point], needed = masses[point] - taken, needed - taken
        masses[top] = held + epsilon - (0 if slip == "makes mass" else needed)
        return masses

    assert check("steepest step", step).correct is False


def test_a_gradient_that_looks_only_at_the_first_x_is_tried_on_each():
    class FirstOnly(TraceForOneX):
        def gradient(self, x, measure):
            return super().gradient(np.atleast_1d(x)[0], measure)

    assert check("a-optimality", FirstOnly())


def test_an_infeasible_design_gets_no_advice_on_unused_volume():
    message = check("two humps", dw.Measure([0.011, 0.065], [0.6, 0.4])).message
    assert "Not feasible" in message
    assert "unused" not in message


def test_a_number_of_another_library_is_a_number():
    for answer in (
        sympy.Rational(2, 17),
        sympy.sqrt(2) / 12.02,
        Decimal("0.1176"),
        Fraction(2, 17),
    ):
        assert check("mass of the fair coin", answer).correct
    for answer in (sympy.Symbol("x"), sympy.I, "0.1176"):
        assert "one number" in check("mass of the fair coin", answer).message
    marker = Formula(np.exp, [(np.array([0.5, 1.0]),)], "Good.")
    assert marker(lambda x: sympy.exp(float(x))).correct
    assert marker(lambda x: [sympy.exp(each) + 1 for each in x]).correct is False


def test_her_own_marker_speaks_as_ours_do():
    marker = Number(7.2, "Good.", {"Discount it.": 8.0})
    assert repr(check("split atom", 7.21, marker)) == "✓ Correct.\nGood."
    assert repr(check("bound", 8, marker)) == "✗ Not yet.\nDiscount it."
    blank = check("bound", ..., marker)
    assert repr(blank) == repr(check("split atom", ...))
    assert (blank.exercise, blank.number) == ("bound", marker)
    assert check("zero", 0.1 + 0.2 - 0.3, Number(0))
    assert check("even", 4, lambda answer: np.bool_(answer % 2 == 0))
    assert check("even", 3, lambda answer: Feedback(answer % 2 == 0, "Odd.")).correct is False
    with pytest.raises(ValueError, match="needs its marker"):
        check("bound", 7.2)


@pytest.mark.parametrize(
    ("marker", "words"),
    [
        (lambda answer: answer(1) / 0, r"ZeroDivisionError.*line \d+ of test_marking.py"),
        (lambda answer: None, "returned nothing"),
        (lambda answer: "Well done", "returned a str"),
        (lambda answer: Feedback("Well done", True), "correct must be True"),
        (lambda: True, "TypeError"),
    ],
)
def test_a_faulty_marker_is_never_a_wrong_answer(marker, words):
    feedback = check("mine", lambda x: x, marker)
    assert feedback.correct is None
    assert re.search(f"marker is faulty.\n.*{words}", repr(feedback))


def test_an_error_in_her_students_own_code_is_the_students():
    class Answer:
        def value(self):
            return 1 / 0

    assert check("mine", lambda x: 1 / x, lambda answer: answer(0) == 1).correct is False
    assert check("mine", Answer(), lambda answer: answer.value() == 1).correct is False


@pytest.mark.parametrize(
    "make",
    [
        lambda: Number("7.2"),
        lambda: Number(np.nan),
        lambda: Number(7.2, {"Discount it.": 8}),
        lambda: Number(7.2, "", {8: "Discount it."}),
        lambda: Number(7.2, "", {"Too close to tell.": 7.21}),
        lambda: Formula(np.exp, []),
        lambda: Formula(lambda x, k: x - k, [1, 2]),
        lambda: Formula(np.log, [0, 1]),
        lambda: Formula(abs, [1, 2], "", {"No case is negative.": lambda x: x}),
        lambda: Formula(abs, [1, 2], "", {"No function.": 3}),
        lambda: check("mine", 7.2, 7.2),
        lambda: check("mine", ..., Number),
    ],
)
def test_a_marker_that_is_wrongly_made_is_refused_at_once(make):
    with pytest.raises((TypeError, ValueError), match="marker"):
        make()


def test_a_sympy_formula_is_marked_or_told_what_is_wanted():
    x, c, rate = sympy.symbols("x c rate", positive=True)
    assert check("sterile chance", sympy.exp(-c * x))
    assert check("sterile chance", sympy.Lambda((x, rate), sympy.exp(-rate * x)))
    assert "repopulates" in check("sterile chance", 1 - sympy.exp(-c * x)).message
    assert "Write it in x, c" in check("sterile chance", sympy.exp(-rate * x)).message
    assert check("slope", sympy.Derivative(rate**2), Formula(lambda x: 2 * x, [1, 2]))
    assert check("payoff", sympy.Max(x - 1, 0), Formula(lambda x: x.clip(1) - 1, [np.arange(3.0)]))
