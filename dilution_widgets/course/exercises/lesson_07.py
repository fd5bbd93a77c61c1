"""Lesson 7: your own functional."""

import math
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ...measures.verdicts.gradient_check import check_gradient
from ..marking import (
    Feedback,
    Formula,
    Marker,
    Number,
    is_blank,
    point_by_point,
    told_apart,
    unfinished,
)


def _is_for_one_x(functional: Any, measure: Measure) -> bool:
    """Whether the gradient function works on each entry of an array, but not on the whole."""
    with suppress(TypeError, ValueError):
        result = functional.gradient(measure.points, measure)
        if is_blank(result) or np.ndim(result) > 0:
            return False
    with suppress(Exception):
        point_by_point(functional.gradient)(measure.points, measure)
        return True
    return False


def a_optimality(answer: Any, sign: int = 1) -> Feedback:
    """Mark a functional that should be `sign` times the trace of M⁻¹, for a quadratic."""
    if isinstance(answer, type):
        try:
            answer = answer()
        except TypeError:
            return Feedback(False, f"That is the class. Pass {answer.__name__}(polynomial(2)).")
    mu = Measure([-1, -0.3, 0.4, 0.9], [0.2, 0.3, 0.4, 0.1])
    if is_blank(value := answer.value(mu)):
        return unfinished(value)
    praise = "Now run the next cell, to see the design that it chooses."
    if _is_for_one_x(answer, mu):
        answer = SimpleNamespace(value=answer.value, gradient=point_by_point(answer.gradient))
        praise = (
            "It takes one x at a time, and the solver passes arrays. So before the next cell, run "
            "answer.gradient = np.vectorize(answer.gradient, excluded={1})"
        )
    if is_blank(gradient := answer.gradient(mu.points, mu)):
        return unfinished(gradient)
    phi = np.vander(mu.points, 3)
    right = sign * np.trace(np.linalg.inv(phi.T @ (mu.masses[:, None] * phi)))
    if math.isclose(value, -right):
        aim = "minimise the trace" if sign > 0 else "maximise minus the trace"
        return Feedback(False, f"Check the sign of the value. We {aim}.")
    if not math.isclose(value, right):
        words = "At a test measure the value is {}, not {}."
        return Feedback(False, words.format(*told_apart(value, right)))
    if not (result := check_gradient(answer, mu)):
        return Feedback(False, result.message)
    return Feedback(True, praise)


def _variance(x: Array, points: Array, masses: Array, power: int = -1) -> Array:
    rows, at = np.vander(points, 2), np.vander(x, 2)
    matrix = np.linalg.matrix_power(rows.T @ (masses[:, None] * rows), power)
    return np.sum(at @ matrix * at, axis=1)


_X = np.array([-1, 0.2, 0.7])
_LOGIT = brentq(lambda z: z * math.tanh(z / 2) - 1, 1, 2)
MARKERS: dict[str, Marker] = {
    "variance of a fitted line": Formula(
        _variance,
        [(_X, np.array([-1, 0.5]), np.array([0.3, 0.7])), (_X, _X, np.array([0.5, 0.2, 0.3]))],
        "It is a parabola, so its maximum is at an end. That is why the mass goes there.",
        {
            "You need the inverse of M.": lambda x, p, m: _variance(x, p, m, 1),
            "M weights each point by its mass.": lambda x, p, m: _variance(x, p, np.ones(len(p))),
        },
    ),
    "height of the line": Number(
        6,
        "It is the number of parameters, whatever the interval.",
        {"Count the parameters, not the degree.": 5, "That is each atom's mass.": 1 / 6},
    ),
    "trace of the inverse": a_optimality,
    "logistic design": Number(
        (_LOGIT + 2) / 0.5,
        "The two doses sit where the chance of a response is 17.6% and 82.4%.",
        {
            "That is the lower dose.": (2 - _LOGIT) / 0.5,
            "That is a + bx. Solve for x.": _LOGIT,
            "Check the sign of the intercept.": (_LOGIT - 2) / 0.5,
        },
    ),
}
