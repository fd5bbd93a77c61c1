"""Lesson 8: derivatives and cones."""

import re
from typing import Any

import numpy as np

from ...measures.numerics import Array
from ..marking import Feedback, Formula, Marker, Number


def _chain(x: Array, points: Array, masses: Array) -> Array:
    return np.exp(x) / (masses @ np.exp(points))


def _pull(x: Array, points: Array, masses: Array) -> Array:
    return np.cos(x[:, None] - points) @ masses


_CONCAVE = set("acdf")
_SECOND_THOUGHTS = {
    "a": "Look again at a. The shape of exp(x) does not matter: how does an integral depend on μ?",
    "b": "Look again at b. The root is inside the integral, and the square is outside it.",
    "c": "Look again at c. Show that the variance is concave, and then use rule 3.",
    "d": "Look again at d. Each of the two integrals is linear in μ, however its integrand bends.",
    "e": "Look again at e. The double integral is a product of two single ones.",
    "f": "Look again at f. Multiply out the square, and use that the mass is 1.",
}


def _which_are_concave(answer: Any) -> Feedback:
    text = answer if isinstance(answer, str) else None
    if isinstance(answer, list | tuple | set) and all(isinstance(each, str) for each in answer):
        text = " ".join(answer)
    letters = set(re.sub(r"\band\b|\W", "", (text or "").lower()))
    if text is None or not letters <= _SECOND_THOUGHTS.keys():
        return Feedback(False, 'Give letters from a to f, in quotation marks, such as "af".')
    if wrong := sorted(letters ^ _CONCAVE):
        return Feedback(False, _SECOND_THOUGHTS[wrong[0]])
    return Feedback(True, "What counts is how the value depends on μ, never the shape in x.")


_X = np.array([-0.4, 0.3, 1.7])
MARKERS: dict[str, Marker] = {
    "norm with a density": Number(
        2 / 3,
        "A third of the mass leaves, and a third arrives.",
        {
            "That is the mass that moves. The norm counts it leaving, and again arriving.": 1 / 3,
            "That is for the densities alone. The atom counts too.": 5 / 12,
            "Take the absolute value of the density before you integrate it.": 1 / 2,
            "That is the total mass of ν − μ. The norm counts both signs as positive.": 0,
            "That is ‖ν‖ + ‖μ‖. Where both have a density, subtract first.": 2,
        },
    ),
    "gradient of pairs": Formula(
        lambda x, p, m: _chain(x, p, m) - 2 * _pull(x, p, m),
        [
            (_X, np.array([0.0, 1.0]), np.array([0.3, 0.7])),
            (_X, np.array([-1.0, 0.5, 2.0]), np.array([2.0, 0.5, 1.0])),
        ],
        "The new mass can be either member of a pair, and so the factor 2.",
        {
            "The new mass can be either member of a pair. A factor of 2 is missing.": (
                lambda x, p, m: _chain(x, p, m) - _pull(x, p, m)
            ),
            "The double integral is subtracted.": lambda x, p, m: (
                _chain(x, p, m) + 2 * _pull(x, p, m)
            ),
            "The logarithm has a derivative too: divide by the integral.": (
                lambda x, p, m: np.exp(x) - 2 * _pull(x, p, m)
            ),
            "Differentiate in the mass that is added, and not in x. No sine appears.": (
                lambda x, p, m: _chain(x, p, m) + 2 * np.sin(x[:, None] - p) @ m
            ),
            "An integral weights each point by its mass.": (
                lambda x, p, m: _chain(x, p, m) - 2 * _pull(x, p, np.ones(len(p)))
            ),
        },
    ),
    "which are concave": _which_are_concave,
    "multiplier of a minimum": Number(
        3 / 4,
        "A higher floor under the mean forces a higher third moment.",
        {
            "Raising the bound allows less, so the minimum cannot fall.": -3 / 4,
            "That is u₁, the multiplier of the mass.": -1 / 4,
            "That is for a mean of at most 1/4, a limit with slack. Use AtLeast.": 0,
            "That is the minimum itself, not its slope.": -1 / 16,
        },
    ),
}
