"""Lesson 2: designs as measures."""

from typing import Any

import numpy as np

from ...dilution.priors import Discrete
from ...dilution.problem import DilutionProblem
from ..design_marker import Design
from ..marking import Feedback, Formula, Marker, Number, on_demand
from .shared import information


def two_humps(problem: DilutionProblem) -> Marker:
    """Mark a design for a problem whose g has two humps."""
    design = Design(problem, "One line touches both humps, with one atom on each.")

    def marker(answer: Any) -> Feedback:
        feedback = design(answer)
        points = getattr(getattr(answer, "measure", answer), "points", ())
        if len(points) == 1 and "Not optimal" in feedback.message:
            advice = "One atom cannot do it: look at where the line touches g."
            return Feedback(False, f"{feedback.message} {advice}")
        return feedback

    return marker


_X = np.array([0.1, 0.4, 0.9])
_SLOPE = (information(1 / 30 + 1e-7, 20) - information(1 / 30 - 1e-7, 20)) / 2e-7
MARKERS: dict[str, Marker] = {
    "total variation": Number(
        24,
        "12 mice move, and each counts once on leaving and once on arriving.",
        {
            "That is the mass that moves. The norm counts both parts.": 12,
            "That is the total mass of the difference. Add the sizes, without signs.": 0,
            "Subtract the two designs first: mice that stay do not count.": 60,
        },
    ),
    "gradient of a logarithm": Formula(
        lambda x, p, m: x**2 / (m @ p**2),
        [(_X, np.array([0.2, 0.5]), np.array([3.0, 4.0])), (_X, _X, np.array([1.0, 2.0, 9.0]))],
        "Unlike the gradient of an integral, this one changes with μ.",
        {
            "That is the gradient of the integral. Apply the chain rule.": lambda x, p, m: x**2,
            "Differentiate in the mass added at x, not in x.": (lambda x, p, m: 2 * x / (m @ p**2)),
            "The integral weights each atom by its mass.": lambda x, p, m: x**2 / (p @ p),
        },
    ),
    "slope of the line": Number(
        _SLOPE,
        "It is also what one more unit of volume would gain, as lesson 5 shows.",
        {
            "That line goes through the origin. You need the tangent.": 30
            * information(1 / 30, 20),
            "That is the slope of the total, n·g. The line lies on g.": 30 * _SLOPE,
            "That is u₁, the intercept.": information(1 / 30, 20) - _SLOPE / 30,
        },
    ),
    "two humps": on_demand(lambda: two_humps(DilutionProblem(Discrete([20, 200], [0.018, 0.982])))),
}
