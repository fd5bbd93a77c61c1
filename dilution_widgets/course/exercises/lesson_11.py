"""Lesson 11: the same picture elsewhere."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.special import entr

from ...measures.functionals.composite import Composite
from ...measures.numerics import Array
from ...measures.theory.functional import Functional
from ...measures.theory.measure import Measure
from ..applications import READINGS, BinomialChannel, BlurredSpikes
from ..marking import Feedback, Marker, Number, is_blank, told_apart, unfinished

_NOT_A_FUNCTIONAL = Feedback(False, "The answer is an object with the methods value and gradient.")


def _functional(
    answer: Any,
    right: Functional,
    mu: Measure,
    x: Array,
    praise: str,
    slips: Mapping[str, Callable[[Array], Array]],
) -> Feedback:
    """Compare both methods with those of `right`. A slip turns its gradient into a wrong one."""
    if isinstance(answer, type):
        return Feedback(False, "That is the class. Make an object of it, with brackets.")
    if not all(callable(getattr(answer, name, None)) for name in ("value", "gradient")):
        return _NOT_A_FUNCTIONAL
    value = answer.value(mu)
    try:
        with np.errstate(all="ignore"):
            gradient = answer.gradient(x.copy(), mu)
    except (TypeError, ValueError) as error:
        return Feedback(False, f"The gradient is given an array x, and it raised: {error}")
    if is_blank(value) or is_blank(gradient):
        return unfinished(value, gradient)
    if np.ndim(value):
        return Feedback(False, "The value is one number. Is a sum missing?")
    if not math.isclose(value, true := right.value(mu), rel_tol=1e-6):
        clues = {
            -1: " Check the sign.",
            2: " The half is missing.",
            -2: " Check sign and half.",
        }
        clue = next((say for by, say in clues.items() if math.isclose(value, by * true)), "")
        yours, ours = told_apart(value, true)
        return Feedback(False, f"At a test measure the value is {yours}, not {ours}.{clue}")
    if np.shape(gradient) != x.shape:
        return Feedback(False, "The gradient must have one number for each x.")
    g = right.gradient(x, mu)
    if np.allclose(gradient, g, rtol=1e-6):
        return Feedback(True, praise)
    if np.allclose(gradient, -g, rtol=1e-6):
        return Feedback(False, "The gradient's sign is reversed.")
    for say, slip in slips.items():
        if np.allclose(gradient, slip(g), rtol=1e-6):
            return Feedback(False, say)
    if np.isnan(gradient).any():
        return Feedback(
            False,
            f"At a test measure g({x[np.isnan(gradient)][0]:g}) is NaN, which would stop the "
            "solver. Is there a 0·log 0? SciPy's entr and xlogy know that it is 0.",
        )
    worst = np.argmax(~np.isclose(gradient, g, rtol=1e-6))
    yours, ours = told_apart(gradient[worst], g[worst])
    return Feedback(False, f"At a test measure g({x[worst]:g}) is {yours}, but should be {ours}.")


def _channel(answer: Any) -> Feedback:
    channel = BinomialChannel(getattr(answer, "tosses", 10))
    x, mu = np.array([0, 0.3, 0.55, 0.9, 1]), Measure([0.1, 0.5, 0.8], [0.5, 0.2, 0.3])
    noise = entr(channel.chances(x)).sum(axis=1)
    return _functional(
        answer,
        channel,
        mu,
        x,
        "It is the relative entropy of Wₓ from q, less 1.",
        {
            "The derivative of −q log q is −log q − 1. That constant would only shift the line, "
            "but the gradient must match the value.": lambda g: g + 1,
            "The noise is a term of f too, and has a gradient function.": lambda g: g + noise,
            "The noise is subtracted.": lambda g: g + 2 * noise,
            "The value uses natural logarithms, so the gradient must.": lambda g: g / math.log(2),
        },
    )


def misfit(answer: Any, sign: int = 1) -> Feedback:
    """Mark a functional that should be `sign` times half the squared error."""
    blur, y = BlurredSpikes(READINGS, 1.25).blur, np.array(READINGS)
    right = Composite(lambda s: sign * np.sum((s - y) ** 2) / 2, blur, lambda s: sign * (s - y))
    x, mu = np.array([1.5, 6.0, 9.7, 15.2]), Measure([5, 8.5, 13], [4, 6, 2])
    return _functional(
        answer,
        right,
        mu,
        x,
        "Light is wanted wherever a bell matches what is still unexplained.",
        {
            "The 2 from the square cancels the half.": lambda g: 2 * g,
            "Differentiating the square gives a factor 2, which cancels the half.": lambda g: g / 2,
            "Match the bell with the residuals, not with the readings.": (
                lambda g: -sign * blur(x) @ y
            ),
        },
    )


MARKERS: dict[str, Marker] = {
    "gradient of information": _channel,
    "mass of the fair coin": Number(
        2 / 17,
        "The fair coin is easily mistaken for either of the others, so it is seldom used.",
        {
            "That is q(1). The fair coin shows one head only half the time.": 1 / 17,
            "That is the mass at each end.": 15 / 34,
            "That is the mass at both ends together.": 15 / 17,
            "Equal masses do not put the three coins at one relative entropy from q.": 1 / 3,
            "That makes q uniform, which would be best if no coin had any noise.": 2 / 3,
        },
    ),
    "misfit of a signal": misfit,
    "resistance times conductance": Number(
        25 / 16,
        "On [a, b] it is (a + b)² / 4ab.",
        {
            "That is the logarithm. Give the product itself.": math.log(25 / 16),
            "That is the smallest value. A constant resistance gives it.": 1,
            "The two means come from one distribution, so they cannot both be at their largest.": 4,
            "That is for the uniform distribution. Where can the line touch g?": (
                2.5 * math.log(4) / 3
            ),
        },
    ),
}
