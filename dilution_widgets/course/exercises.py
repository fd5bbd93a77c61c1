"""The lessons' exercises: what is right, and what the usual mistakes give."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..dilution.criteria import BEST_CELLS
from ..dilution.designs import best_equal_dose, threshold
from ..dilution.estimation import estimate
from ..dilution.priors import Gamma, Uniform
from ..dilution.problem import DilutionProblem
from ..dilution.whole import whole_design
from ..measures import checks
from ..measures.certificate import certify
from ..measures.checks import Array
from ..measures.feasibility import breaches
from ..measures.gradient_check import check_gradient
from ..measures.measure import Measure
from ..measures.solver import solve
from ..measures.tables import percent
from .examples import example
from .marking import UNANSWERED, Feedback, Formula, Marker, Number, is_blank

_NO_N = "That is for one mouse. Where is n?"
_RATE = "You have used the rate as a scale. The mean is shape / rate."
_NOT_A_MEASURE = Feedback(False, "The answer is a dw.Measure(points, masses).")
_DOSES = [(0.02, 50.0), (0.004, 120.0), (0.3, 7.0)]
_DESIGNS = [(*case, n) for case, n in zip(_DOSES, (30, 12, 5), strict=True)]


def _i(x: Any, c: float) -> Any:
    return x**2 / np.expm1(c * x)


def _experiment() -> dict[str, Marker]:
    return {
        "sterile chance": Formula(
            lambda x, c: np.exp(-c * x),
            _DOSES,
            "It is the Poisson chance of no cell at all.",
            {
                "That is the chance that the mouse repopulates.": lambda x, c: 1 - np.exp(-c * x),
                "Check the sign in the exponent.": lambda x, c: np.exp(c * x),
                "That is the chance of exactly one cell.": lambda x, c: c * x * np.exp(-c * x),
                "λ is a rate: the mean count is λ times x.": lambda x, c: np.exp(-x / c),
            },
        ),
        "estimate by hand": Number(
            -math.log(12 / 30) / 0.02,
            "The share of sterile doses estimates exp(−λx).",
            {
                "You have used the mice that did repopulate.": -math.log(18 / 30) / 0.02,
                "That is λx, the cells in one dose. Divide by the dose.": -math.log(12 / 30),
                "Use the natural logarithm.": -math.log10(12 / 30) / 0.02,
                "That counts one cell for each repopulated mouse, but some got more.": 30.0,
            },
        ),
        "information": Formula(
            lambda x, c, n: n * _i(x, c),
            _DESIGNS,
            "Information adds up over independent mice.",
            {
                _NO_N: lambda x, c, n: _i(x, c),
                "The dose enters squared.": lambda x, c, n: n * _i(x, c) / x,
                "That is the variance, 1/I.": lambda x, c, n: 1 / (n * _i(x, c)),
                "Check the sign in the exponent.": lambda x, c, n: n * _i(x, -c),
            },
        ),
        "best dose": Number(
            1 / 30,
            "The volume binds: 1.594 cells a dose would need more than there is.",
            {
                "Would 30 such doses fit in the volume?": BEST_CELLS / 40,
                "That is the number of cells in a dose. Give its volume.": 40 / 30,
                "That gives one cell a dose. Can you afford more?": 1 / 40,
            },
        ),
    }


def _near_optimum(answer: Any) -> Feedback:
    if not isinstance(answer, Measure):
        return _NOT_A_MEASURE
    mice, volume = answer.total_mass, answer.masses @ answer.points
    if abs(mice - 30) < 0.15 and (volume := volume * 30 / mice) < 1.005:  # forgive rounding
        answer = Measure(answer.points / max(volume, 1), answer.masses * 30 / mice)
    certificate = certify(example("Mixture"), answer, tolerance=2e-3)
    if certificate.optimal:
        return Feedback(True, "One line touches both humps, with one atom on each.")
    advice = ""
    if certificate.feasible and len(answer.points) == 1:
        advice = " One atom cannot do it: look at where the line touches g."
    elif certificate.unused.sum() > certificate.shortfall:
        advice = " Most of it is volume that has a price and is left unused."
    return Feedback(False, certificate.message + advice)


def _measures() -> dict[str, Marker]:
    x, slope = np.array([0.1, 0.4, 0.9]), (_i(1 / 30 + 1e-7, 20) - _i(1 / 30 - 1e-7, 20)) / 2e-7
    return {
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
            [(x, np.array([0.2, 0.5]), np.array([3.0, 4.0])), (x, x, np.array([1.0, 2.0, 9.0]))],
            "Unlike the gradient of an integral, this one changes with μ.",
            {
                "That is the gradient of the integral. Apply the chain rule.": lambda x, p, m: x**2,
                "Differentiate in the mass added at x, not in x.": (
                    lambda x, p, m: 2 * x / (m @ p**2)
                ),
                "The integral weights each atom by its mass.": lambda x, p, m: x**2 / (p @ p),
            },
        ),
        "slope of the line": Number(
            slope,
            "It is also what one more unit of volume would gain, as lesson 5 shows.",
            {
                "That line goes through the origin. You need the tangent.": 30 * _i(1 / 30, 20),
                "That is the slope of the total, n·g. The line lies on g.": 30 * slope,
                "That is u₁, the intercept.": _i(1 / 30, 20) - slope / 30,
            },
        ),
        "beat the mixture": _near_optimum,
    }


def _step(g: Array, masses: Array, epsilon: float) -> Array:
    order = np.argsort(g)
    taken = np.clip(epsilon - (np.cumsum(masses[order]) - masses[order]), 0, masses[order])
    masses[order] -= taken
    masses[order[-1]] += taken.sum()
    return masses


def _one_source(g: Array, masses: Array, epsilon: float) -> Array:
    masses[np.where(masses > 0, g, np.inf).argmin()] -= epsilon
    masses[g.argmax()] += epsilon
    return masses


def _descent() -> dict[str, Marker]:
    g, masses = np.array([3.0, 6.0, 7.0, 5.0, 2.0]), np.array([10.0, 5.0, 0.0, 11.0, 4.0])
    return {
        "gain of a step": Number(
            4 * (7 - 2) + 2 * (7 - 3),
            "The worst atom is emptied first, and the next worst gives the rest.",
            {
                "The worst atom holds only 4. The rest must come from the next worst.": 30,
                "That is the value of the mass that arrives. Subtract what left.": 42,
                "You moved ε/2. The step moves ε, so its norm is 2ε.": 15,
                "The top of g counts even though no atom is there yet.": 22,
            },
        ),
        "steepest step": Formula(
            _step,
            [(g, masses, 3.0), (g, masses, 6.0), (g[::-1].copy(), masses, 17.0)],
            "That is the whole algorithm, while no limit gets in the way.",
            {
                "That goes downhill. We are maximising.": lambda g, m, e: _step(-g, m, e),
                "You moved ε/2. The step moves ε.": lambda g, m, e: _step(g, m, e / 2),
                "An atom cannot give more than it has: a mass went negative.": _one_source,
                "That is the move. Return the new masses.": (
                    lambda g, m, e: _step(g, m.copy(), e) - m
                ),
            },
        ),
        "split atom": Number(
            20,
            "The two masses balance like a see-saw around 1/30.",
            {
                "That is the mass at 0.034. The nearer point gets more.": 10,
                "That is the share. The masses add up to n.": 2 / 3,
                "An even split would use more than the volume.": 15,
            },
        ),
        "bound on the optimum": Number(
            -184.5 + 0.6,
            "The optimum lies between the value and the value plus the gap.",
            {
                "Check the sign: the optimum is at least as high as the value.": -184.5 - 0.6,
                "That is the lower bound.": -184.5,
                "That is the most that can be gained. Add it to the value.": 0.6,
            },
            tolerance=1e-4,
        ),
    }


def _gamma_prior(answer: Any) -> Feedback:
    if not isinstance(answer, Gamma):
        return Feedback(False, "The answer is a dw.Gamma(shape, rate).")
    mean, spread = answer.shape / answer.rate, math.sqrt(answer.shape) / answer.rate
    if np.allclose([mean, spread], [80, 20], rtol=5e-3):
        return Feedback(True, "SciPy would call this scale=5: its scale is 1 / rate.")
    if np.allclose([answer.shape, answer.rate], [16, 5], rtol=5e-3):
        return Feedback(False, _RATE)
    return Feedback(False, f"That has mean {mean:.4g} and standard deviation {spread:.4g}.")


def _g4(x: float, shape: float, rate: float, n: float) -> float:
    return -((1 - x / rate) ** -shape - 1) / (n * x**2)


def _priors() -> dict[str, Marker]:
    def dilutes_from(criterion: str, n: int) -> float:
        return threshold(lambda u: DilutionProblem(Uniform(1, u), criterion, n), 20, 300)

    small = (40 * 0.05783 - 1) / (0.05783 - 0.01887)
    return {
        "gamma prior": _gamma_prior,
        "expected variance": Formula(
            _g4,
            [(0.02, 16.0, 0.2, 30), (0.01, 3.0, 0.05, 12), (0.03, 50.0, 2.0, 8)],
            "It falls to −∞ as the dose nears the rate.",
            {
                _NO_N: lambda x, a, b, n: _g4(x, a, b, 1),
                _RATE: lambda x, a, b, n: _g4(x, a, 1 / b, n),
                "The paper has rate 1, but this rate is not 1.": lambda x, a, b, n: _g4(x, a, 1, n),
                "You need E exp(+λx), not E exp(−λx).": lambda x, a, b, n: _g4(-x, a, b, n),
            },
        ),
        "threshold for 60 mice": Number(
            dilutes_from("variance", 60),
            "Twice the mice make each dose half the size, so the threshold about doubles.",
            {
                "That is for 30 mice. Set n.": dilutes_from("variance", 30),
                "That is for G3. Use the criterion 'variance'.": dilutes_from(
                    "log_information", 60
                ),
            },
            tolerance=2e-3,
        ),
        "mixture for 40 mice": Number(
            small,
            "The line has not moved. Only the balance of the two masses has.",
            {
                "That is the number at the large dose.": 40 - small,
                "That is the share. Multiply by n.": small / 40,
                "The same proportions as for 30 mice would need too much volume.": 18.864 * 4 / 3,
            },
        ),
    }


def _negative_control(answer: Any) -> Feedback:
    if not isinstance(answer, Measure):
        return _NOT_A_MEASURE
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


def _costs() -> dict[str, Marker]:
    def every(x: float, c: float, n: float) -> float:
        return (1 - np.exp(-c * x)) ** n

    price = solve(example("Limit on sterile doses")).certificate.multipliers[2]
    return {
        "chance of spoiling": Formula(
            lambda x, c, n: np.exp(-c * x * n) + every(x, c, n),
            [*_DESIGNS, (0.001, 50.0, 10)],
            "The two ways to spoil exclude each other, so their chances add.",
            {
                "That is the chance that all repopulate. What if none does?": every,
                "That is the chance that none repopulates. What if all do?": (
                    lambda x, c, n: np.exp(-c * x * n)
                ),
                "Both chances are for all n mice at once. One of yours lacks its n.": (
                    lambda x, c, n: np.exp(-c * x) + every(x, c, n)
                ),
                _NO_N: lambda x, c, n: 1.0,
            },
        ),
        "gain from a price": Number(
            0.1 * price,
            "Solving again gives a little less, because the price falls as the limit eases.",
            {
                "That is the gain for a whole extra sterile dose. The bound moves by 0.1.": price,
                "Multiply the price by the change in the bound, not by the bound.": 3.1 * price,
            },
            tolerance=0.04,
        ),
        "negative control": _negative_control,
    }


def _estimates() -> dict[str, Marker]:
    doses, tested, mice = [0.004, 0.016, 0.064], [8, 8, 8], 100 / _i(BEST_CELLS, 1)
    return {
        "spoilt by a wrong guess": Number(
            (1 - math.exp(-300 * 0.016)) ** 30,
            "A design that is tuned to one value of λ is a bet on that value.",
            {
                "That is for one mouse. All 30 must repopulate.": 1 - math.exp(-300 * 0.016),
                "Use the true λ, not the guess.": (1 - math.exp(-1.6)) ** 30,
                "That is the chance of a usable result.": 1 - (1 - math.exp(-4.8)) ** 30,
                "Give a chance between 0 and 1, not a percentage.": 100
                * (1 - math.exp(-4.8)) ** 30,
            },
        ),
        "mice for ten per cent": Number(
            math.ceil(mice),
            "Halving the error would take four times as many.",
            {
                "The error falls like 1/√n, not like 1/n.": math.ceil(mice / 10),
                "Round up: one mouse fewer misses the target.": math.floor(mice),
                "Round up to a whole number of mice.": mice,
                "That would do if each mouse gave r = 1. It gives at most 0.6476.": 100,
            },
            tolerance=1e-3,
        ),
        "estimate from counts": Number(
            estimate(doses, tested, [2, 5, 8]).concentration,
            "Its interval is wide: 24 mice cannot say much.",
            {
                "`positive` counts the mice that did repopulate.": (
                    estimate(doses, tested, [6, 3, 0]).concentration
                ),
                "That is an end of the interval.": estimate(doses, tested, [2, 5, 8]).upper,
            },
        ),
    }


def _a_optimality(answer: Any) -> Feedback:
    answer = answer() if isinstance(answer, type) else answer
    mu = Measure([-1, -0.3, 0.4, 0.9], [0.2, 0.3, 0.4, 0.1])
    if is_blank(value := answer.value(mu)) or is_blank(answer.gradient(mu.points, mu)):
        return UNANSWERED
    phi = np.vander(mu.points, 3)
    right = -np.trace(np.linalg.inv(phi.T @ (mu.masses[:, None] * phi)))
    if math.isclose(value, -right):
        return Feedback(False, "Check the sign of the value. We maximise minus the trace.")
    if not math.isclose(value, right):
        return Feedback(False, f"At a test measure the value is {value:.5g}, not {right:.5g}.")
    if not (result := check_gradient(answer, mu)):
        return Feedback(False, result.message)
    return Feedback(True, "Now run the next cell, to see the design that it chooses.")


def _regression() -> dict[str, Marker]:
    def variance(x: Array, points: Array, masses: Array, power: int = -1) -> Array:
        rows, at = np.vander(points, 2), np.vander(x, 2)
        matrix = np.linalg.matrix_power(rows.T @ (masses[:, None] * rows), power)
        return np.sum(at @ matrix * at, axis=1)

    x, logit = np.array([-1, 0.2, 0.7]), brentq(lambda z: z * math.tanh(z / 2) - 1, 1, 2)
    return {
        "variance of a fitted line": Formula(
            variance,
            [(x, np.array([-1, 0.5]), np.array([0.3, 0.7])), (x, x, np.array([0.5, 0.2, 0.3]))],
            "It is a parabola, so its maximum is at an end. That is why the mass goes there.",
            {
                "You need the inverse of M.": lambda x, p, m: variance(x, p, m, 1),
                "M weights each point by its mass.": lambda x, p, m: variance(
                    x, p, np.ones(len(p))
                ),
            },
        ),
        "height of the line": Number(
            6,
            "It is the number of parameters, whatever the interval.",
            {"Count the parameters, not the degree.": 5, "That is each atom's mass.": 1 / 6},
        ),
        "a-optimality": _a_optimality,
        "logistic design": Number(
            (logit + 2) / 0.5,
            "The two doses sit where the chance of a response is 17.6% and 82.4%.",
            {
                "That is the lower dose.": (2 - logit) / 0.5,
                "That is a + bx. Solve for x.": logit,
                "Check the sign of the intercept.": (logit - 2) / 0.5,
            },
        ),
    }


_LESSONS = (_experiment, _measures, _descent, _priors, _costs, _estimates, _regression)


@cache
def markers() -> dict[str, Marker]:
    return {name: marker for lesson in _LESSONS for name, marker in lesson().items()}


def check(exercise: str, answer: Any) -> Feedback:
    """Mark an answer. Whatever is wrong with the answer, this says so and does not raise.

    >>> check("split atom", 10)
    ✗ Not yet.
    That is the mass at 0.034. The nearer point gets more.
    """
    marker = markers()[checks.choice("exercise", exercise, markers())]
    if is_blank(answer):
        return UNANSWERED
    try:
        return marker(answer)
    except Exception as error:
        if "xor" in str(error) or "for ^" in str(error):
            return Feedback(False, "In Python a power is written x**2, not x^2.")
        return Feedback(False, f"Trying your answer raised {type(error).__name__}: {error}")
