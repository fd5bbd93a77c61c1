"""Exercises that today's lessons no longer set, but that students' earlier copies still do."""

from typing import Any

from ...dilution.designs import best_equal_dose
from ...measures.integer.whole import whole_design
from ...measures.problems.feasibility import breaches
from ...measures.theory.measure import Measure
from ...measures.words.tables import percent
from ..examples import example
from ..marking import NOT_A_MEASURE, Feedback, Marker, Number, on_demand
from .lesson_02 import two_humps
from .lesson_07 import a_optimality
from .lesson_11 import misfit


def _negative_control(answer: Any) -> Feedback:
    if not isinstance(answer, Measure):
        return NOT_A_MEASURE
    problem = example("Cost of spoiling")
    if broken := breaches(problem, answer):
        return Feedback(False, f"Not feasible: {'; '.join(broken)}.")
    if (answer.masses != answer.masses.round()).any():
        return Feedback(False, "Mice come in whole numbers.")
    gain = problem.value(answer) / problem.value(Measure([best_equal_dose(problem)], [30])) - 1
    if gain >= 0.09:
        return Feedback(True, f"It scores {percent(gain)} more than the best equal dose.")
    if answer.points[0] > 0.003:
        return Feedback(False, "No dose is nearly empty. Where does g rise highest?")
    words = f"It scores {percent(abs(gain))} {'more' if gain > 0 else 'less'}."
    best, controls = whole_design(problem).measure, answer.masses[answer.points <= 0.003].sum()
    if controls != best.masses[0]:
        return Feedback(False, f"{words} Try {'fewer' if controls > 2 else 'more'} controls.")
    if answer.points[0] > 1.05 * best.points[0]:
        return Feedback(False, f"{words} The controls could be emptier still.")
    way = "smaller" if answer.points[-1] > best.points[-1] else "larger"
    return Feedback(False, f"{words} Give the other mice one dose, and a {way} one.")


MARKERS: dict[str, Marker] = {
    "beat the mixture": on_demand(lambda: two_humps(example("Mixture"))),
    "negative control": _negative_control,
    "a-optimality": lambda answer: a_optimality(answer, sign=-1),
    "blurred signal": lambda answer: misfit(answer, sign=-1),
    "price of an equality": Number(
        -3 / 4,
        "The price of an equality may be negative: a higher mean forces a higher third moment.",
        {
            "That is the slope of the minimum. The package maximises minus the integral.": 3 / 4,
            "That is u₁, the price of the mass.": 1 / 4,
            "That is the price if the mean is at most 1/4, a limit with slack. Use EqualTo.": 0,
            "That is the value of the maximum, not its slope.": 1 / 16,
            "That is the value of the minimum, not a price.": -1 / 16,
        },
    ),
}
