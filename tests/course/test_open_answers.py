"""Exercises that have many right answers, or many kinds of wrong one."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import dilution_widgets as dw
from dilution_widgets.course import check
from dilution_widgets.course.applications import READINGS, BinomialChannel, BlurredSpikes


@pytest.mark.parametrize("answer", ["acdf", "F, D, C and A", ["a", "c", "d", "f"], set("fdca")])
def test_letters_may_be_listed_in_any_way(answer):
    assert check("which are concave", answer)


@pytest.mark.parametrize("letter", "abcdef")
def test_each_wrong_letter_gets_its_own_advice(letter):
    feedback = check("which are concave", set("acdf") ^ {letter})
    assert feedback.message.startswith(f"Look again at {letter}.")


def test_a_design_may_be_given_as_whatever_holds_it():
    assert check("two humps", dw.solve(dw.DilutionProblem(dw.Discrete([20, 200], [0.018, 0.982]))))


def two_atoms(upper):
    """The distribution with mean 0 and variance 1 that has this upper atom."""
    return dw.Measure([-1 / upper, upper], np.array([upper**2, 1]) / (1 + upper**2))


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        (dw.Measure([-0.333, 3], [0.9, 0.1]), "proves"),
        (two_atoms(2.9), "further out"),
        (two_atoms(3.1), "further in"),
        (two_atoms(4 / 3), "next to nothing"),
        (dw.Measure([-2, 0, 2], [1 / 8, 3 / 4, 1 / 8]), "only twice"),
        (dw.Measure([-1 / 3, 3], [9, 1]), "total mass is 10"),
        (dw.Measure([-1 / 3, 3], [0.1, 0.9]), "mean is 2.667"),
        (dw.Measure([-3, 3], [0.5, 0.5]), "variance is 9"),
    ],
)
def test_a_distribution_for_the_insurer_is_told_what_it_lacks(measure, words):
    feedback = check("worst case for the insurer", measure)
    assert words in feedback.message
    assert feedback.correct is (words == "proves")


class Altered:
    def __init__(self, right, value=lambda f: f, gradient=lambda g: g):
        self.value = lambda measure: value(right.value(measure))
        self.gradient = lambda x, measure: gradient(right.gradient(x, measure))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"value": np.negative}, "Check the sign"),
        ({"value": lambda f: 2 * f}, "half is missing"),
        ({"value": lambda f: [f, f]}, "one number"),
        ({"gradient": np.negative}, "reversed"),
        ({"gradient": np.sum}, "one number for each x"),
        ({"gradient": lambda g: g * np.nan}, "is NaN"),
        ({"gradient": lambda g: g + 0.01}, "should be"),
    ],
)
@pytest.mark.parametrize(
    ("exercise", "right"),
    [
        ("blurred signal", BlurredSpikes(READINGS, 1.25)),
        ("misfit of a signal", Altered(BlurredSpikes(READINGS, 1.25), np.negative, np.negative)),
        ("gradient of information", BinomialChannel(10)),
    ],
)
def test_a_functional_is_told_which_method_is_wrong(exercise, right, changes, words):
    assert check(exercise, Altered(right))
    feedback = check(exercise, Altered(right, **changes))
    assert feedback.correct is False
    assert words in feedback.message


def test_a_gradient_that_fails_only_for_a_certain_coin_is_refused():
    class Naive(BinomialChannel):
        def gradient(self, x, measure):
            rows, q = self.chances(x), measure.masses @ self.chances(measure.points)
            return (rows * np.log(rows / q)).sum(1) - 1

    assert "g(0) is NaN" in check("gradient of information", Naive(10)).message


def with_armijo(path, first=1.0):
    """The method that halves t, from `first`, until path(g, masses, t) gains enough."""

    def step(value, gradient, masses):
        g, t = gradient(masses), first
        while value(after := path(g, masses, t)) - value(masses) < 0.3 * g @ (after - masses):
            t /= 2
        return after

    return step


def multiplied(g, masses, t):
    grown = masses * np.exp(t * (g - g.max()))
    return grown / grown.sum()


def projected(g, masses, t):
    target = masses + t * g
    levels = (np.cumsum(np.sort(target)[::-1]) - 1) / np.arange(1, len(g) + 1)
    return np.maximum(target - levels.max(), 0)


def blended(g, masses, t):
    return (1 - t) * masses + t * (np.arange(len(g)) == g.argmax())


@pytest.mark.parametrize("path", [multiplied, projected])
def test_other_sound_methods_pass(path):
    assert check("a method of your own", with_armijo(path))


def best_blend(value, gradient, masses):
    g = gradient(masses)
    best = minimize_scalar(lambda t: -value(blended(g, masses, t)), bounds=(0, 1))
    return blended(g, masses, best.x)


def endless(value, gradient, masses):
    while value(masses) < np.inf:
        masses = masses / 2


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (with_armijo(blended), "long enough, so change their direction"),
        (best_blend, "must be 0.001. Your steps are long enough"),
        (with_armijo(multiplied, first=1e-3), "too short"),
        (with_armijo(multiplied, first=5), "long step empty it"),
        (lambda f, g, m: m, "gap is still"),
        (lambda f, g, m: multiplied(g(m), m, 0.5), "not a steeper one"),
        (lambda f, g, m: multiplied(-g(m), m, 0.1), "value fell"),
        (lambda f, g, m: m + g(m) - g(m).mean(), "negative"),
        (lambda f, g, m: m * np.exp(g(m)), "add up to"),
        (lambda f, g, m: m * np.exp(1e4 * g(m)), "not finite"),
        (lambda f, g, m: f(m), "one for each point"),
        (endless, "loop ever end"),
    ],
)
def test_an_unsound_method_is_told_its_fault(step, words):
    feedback = check("a method of your own", step)
    assert feedback.correct is False
    assert words in feedback.message


@pytest.mark.parametrize(
    ("doses", "counts", "words"),
    [
        ([10, 35, 40], [17, 6, 13], "hardly better"),
        ([10, 40], [18.5, 17.5], "whole numbers"),
        ([5, 10, 40], [12, 18, 18], "only those"),
        ([10 / 900, 40 / 900], [18, 18], "in µl"),
        ([10, 60], [26, 10], "max_dose"),
        ([10.4, 39], [18, 18], "grid"),
        ([0, 40], [18, 18], "grid"),
        ([10, 45], [18, 18], "needs 990"),
        ([25], [36], "One dose"),
        ([10, 50], [23, 13], "are done"),
    ],
)
def test_a_plan_is_told_what_keeps_it_from_the_bench(doses, counts, words):
    feedback = check("a plan to pipette", dw.Measure(doses, counts))
    assert words in feedback.message
    assert feedback.correct is (words == "hardly better")
