"""Lesson 14: build the solver. Each exercise is a function of `one_page`, under the same name.

A check tries the student's function on a few cases, and raises `CodeError` at the first thing
that is wrong with it.
"""

import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...dilution.priors import Discrete
from ...dilution.problem import DilutionProblem
from ...measures.solver.solution import certify
from ...measures.theory.measure import Measure
from ...runs.users_code import CodeError
from .. import one_page
from ..marking import UNANSWERED, Feedback, Marker, copies, told_apart
from ..one_page import Array, Atoms, Problem

Function = Callable[..., Any]
CONCENTRATIONS = np.array([10.0, 100, 500])
MOST_ITERATES = 20
"""The model answer needs five."""
_MOST_CALLS = 50_000
"""The model answers ask for f under a tenth as often, so this many calls are a loop."""
_SLACK = 1e-7
"""A constraint is kept if it holds to this share of the total mass, or of its bound."""


class _Unanswered(Exception):
    """The function still returns the three dots."""


class _Endless(Exception):
    """The function has asked for f too often. The message is advice."""


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise CodeError(otherwise)


def _same(first: Any, second: Any) -> bool:
    return np.shape(first) == np.shape(second) and np.allclose(first, second, 1e-6, 1e-8)


def _compare(name: str, yours: Any, right: Any, slips: dict[str, Any]) -> None:
    """Pass, or name the slip that gives this result, or else show both results."""
    if not _same(yours, right):
        named = (words for words, wrong in slips.items() if _same(yours, wrong))
        shown = "In one case {} is {}, but should be {}.".format(name, *told_apart(yours, right))
        raise CodeError(next(named, shown))


def _call(function: Function, *arguments: Any) -> Any:
    result = function(*copies(arguments))
    if result is Ellipsis:
        raise _Unanswered
    require(result is not None, "It returns nothing. Is a return missing?")
    return result


def as_array(result: Any, name: str) -> Array:
    array = np.asarray(result, dtype=float)
    require(np.isfinite(array).all(), f"{name} is not finite. Did linprog or minimize fail?")
    return array


def as_pair(result: Any, first: str, second: str) -> tuple[Array, Array]:
    is_pair = isinstance(result, tuple | list) and len(result) == 2
    require(is_pair, f"It must give two things: {first}, and then {second}.")
    return as_array(result[0], first), as_array(result[1], second)


def _counted(function: Function, advice: str) -> Function:
    calls = count(1)

    def counted(*arguments: Any) -> Any:
        if next(calls) > _MOST_CALLS:
            raise _Endless(advice)
        return function(*arguments)

    return counted


# On five points, with the table of lesson 3. The volume in use is 84.

_G, _M = np.array([3.0, 6, 7, 5, 2]), np.array([10.0, 5, 0, 11, 4])
_H = np.array([[1.0, 1, 1, 1, 1], [1, 2, 3, 4, 5], [4, 0, 9, 1, 2]])


def _maximise(answer: Function) -> None:
    most = np.array([np.inf, 8, 20, np.inf, np.inf])
    for c, A, b, *bound in (
        (_G, _H[:2], np.array([30.0, 70])),
        (_G, _H[:1], np.array([30.0])),
        (_G - 9, _H, np.array([30.0, 120, 100]), most),
    ):
        result = _call(answer, c, A, b, *bound)
        require(not hasattr(result, "status"), "That is linprog's whole result. Give z, and u.")
        no_z = isinstance(result, tuple) and result[0] is None
        require(not no_z, "linprog found no z. Only the first row is an equality.")
        z, u = as_pair(result, "z", "u")
        require(z.shape == c.shape, "z comes first, and has an entry for each column of A.")
        require(not _same(z, one_page.maximise(-c, A, b, *bound)[0]), "linprog minimises. Give −c.")
        require(_same(A[0] @ z, b[0]), "The first row must hold as an equality: A_eq and b_eq.")
        require((A @ z <= b + _SLACK).all(), "z breaks a limit. Give A_ub all the other rows.")
        require(not bound or (z <= most + _SLACK).all(), "z exceeds most. Give linprog bounds.")
        right, prices = one_page.maximise(c, A, b, *bound)
        require(z.min() >= -_SLACK, "z must not be negative. Each lower bound is 0.")
        require(_same(z, right), "A better z exists. The rows after the first may have slack.")
        require(u.shape == b.shape, "u has an entry for each row: the equality, then the limits.")
        slips = {
            "Check the sign of u. The marginals are those of the minimum of −c·z.": -prices,
            "The equality's multiplier comes first, and then the limits'.": np.roll(prices, -1),
            "Check the sign of u₀. Both kinds of marginal are turned.": prices * _first(-1, b),
            "Check the sign of the limits' u. Both kinds are turned.": -prices * _first(-1, b),
            "A limit's price is never negative, but u₀ may be. Do not use abs.": abs(prices),
        }
        _compare("u", u, prices, slips)


def _first(factor: float, like: Array) -> Array:
    return np.append(factor, np.ones(len(like) - 1))


def _best_line(answer: Function) -> None:
    h, m = _H[:2], np.array([24.0, 0, 0, 6, 0])
    for g, b in ((_G, np.array([30.0, 55])), (_G - 9, np.array([30.0, 70]))):
        u, gap = as_pair(_call(answer, g, h, b, m), "u", "the gap")
        require(u.shape == b.shape, "u has an entry for each row of h. maximise gives it second.")
        prices, right = one_page.best_line(g, h, b, m)
        _compare("u", u, prices, {"The line must lie above g. Check the sign of u.": -prices})
        slips = {
            "That is the bound u·b. Subtract what μ has already, ∫g dμ.": prices @ b,
            "That is the mass under the line. Unused volume counts too.": (prices @ h - g) @ m,
            "That is the relative gap. Do not divide yet.": right / (abs(g) @ m),
            "Check the sign: the gap is what could still be gained.": -right,
        }
        _compare("the gap", gap, right, slips)


def _steepest_step(answer: Function) -> None:
    for h, b, epsilon in (
        (_H[:1], np.array([30.0]), 6.0),
        (_H[:2], np.array([30.0, 86]), 14.0),
        (_H, np.array([30.0, 90, 70]), 3.0),
        (_H[:2] * [[1], [-1]], np.array([30.0, -83]), 5.0),
    ):
        eta = as_array(_call(answer, _G, h, b, _M, epsilon), "η")
        require(eta.shape == _M.shape, "η has one entry for each point: arriving less leaving.")
        require(not _same(eta.sum(), b[0]), "η must have total mass 0. Give η, and not μ + η.")
        require(_same(eta.sum(), 0), "η must have total mass 0. Is it arriving less leaving?")
        require((_M + eta).min() >= -_SLACK, "An atom gives more than it holds. Use most.")
        kept = h @ (_M + eta) <= b + _SLACK
        require(kept.all(), "μ + η breaks a limit. The room for η is what μ leaves: b − h·m.")
        moved = abs(eta).sum() / 2
        require(moved <= epsilon + _SLACK, "It moves more than ε. Σ η⁺ + Σ η⁻ is at most 2ε.")
        require(_G @ eta > 0, "The step gains nothing. Mass that leaves counts as −g.")
        if not _same(_G @ eta, best := _G @ one_page.steepest_step(_G, h, b, _M, epsilon)):
            require(not _same(moved, epsilon / 2), "It moves only ε/2. The norm may be 2ε.")
            as_now = _G @ one_page.steepest_step(_G, h, h @ _M, _M, epsilon)
            require(not _same(_G @ eta, as_now), "η may use the room that is left: b − h·m.")
            _compare("the gain ∫g dη", _G @ eta, best, {})


def _armijo(answer: Function) -> None:
    eta = np.array([-2.0, 0, 6, 0, -4])
    slope = _G @ eta
    for bend, share in ((10 / 3, 1 / 8), (0.6, 1), (0.8, 1 / 2)):

        def f(m: Array, bend: float = bend) -> float:
            """Along t·η it gains slope·(t − bend·t²)."""
            return float(_G @ m - bend * slope * (m[2] / eta[2]) ** 2)

        advice = "Halve the step until it passes. Does the predicted gain shrink with it?"
        step = as_array(_call(answer, _counted(f, advice), _G, _M, eta), "The step")
        require(step.shape == eta.shape, "Give the shortened step itself, as an array like η.")
        require(not _same(step.sum(), _M.sum()), "Give the step, and not μ plus the step.")
        taken = step[2] / eta[2]
        require(_same(step, taken * eta), "The step must keep the direction of η.")
        require(taken * bend <= 1, "f falls at that step. Go on halving until a step passes.")
        require(taken <= share, "That step gains, but less than 30% of what ∫g dη predicts.")
        require(_same(taken, share), "A longer step passes too. Try the whole of η first.")


# The moves, on the biologist's problem and on one with no mice.

_DILUTION = DilutionProblem(Discrete(CONCENTRATIONS, [1 / 3] * 3), "log_information")
_ENDLESS = "Does each pass through the loop yield, or come nearer to its end?"


def _sum_of_logs(
    parts: Function, weight: float, h: Function, b: list[float], scan: Array
) -> Problem:
    """f = weight·Σₖ log ∫partsₖ dμ. Its functions say how they are called, if they are misused."""

    def value(x: Array, m: Array | None = None) -> float:
        require(m is not None, "problem.value(x, m) takes two arrays: the points, and the masses.")
        return weight * np.log(m @ parts(x)).sum()

    def gradient(t: Array, x: Array | None = None, m: Array | None = None) -> Array:
        require(m is not None, "problem.gradient(t, x, m) takes where to look, and the measure.")
        return weight * (parts(t) / (m @ parts(x))).sum(axis=1)

    return Problem(_counted(value, _ENDLESS), gradient, h, np.array(b), scan)


def _mice() -> Problem:
    return _sum_of_logs(
        lambda x: x[:, None] ** 2 / np.expm1(np.outer(x, CONCENTRATIONS)),
        1 / len(CONCENTRATIONS),
        lambda t: np.array([np.ones_like(t), t]),
        [30.0, 1],
        np.geomspace(0.001, 1, 151),
    )


def _ends(b: list[float], middle: float = 0) -> Problem:
    """With y = x − middle in [−1, 1], log ∫(1 + y)² dμ + log ∫(1 − y)² dμ is best at both ends."""
    return _sum_of_logs(
        lambda x: (1 + np.outer(x - middle, [1, -1])) ** 2,
        1,
        lambda t: np.vander(t - middle, len(b), increasing=True).T,
        b,
        middle + np.linspace(-1, 1, 21),
    )


def _atoms(result: Any) -> Atoms:
    x, m = as_pair(result, "the points x", "the masses m")
    require(x.ndim == 1 and x.shape == m.shape, "x and m must be arrays of the same length.")
    return x, m


def as_design(result: Any) -> Atoms:
    """The points and masses of a measure, feasible or not. Rounding below 0 is taken for 0."""
    x, m = _atoms(result)
    try:
        Measure(x, m)
    except ValueError as error:
        raise CodeError(f"That is no measure: {error}") from None
    return x, np.maximum(m, 0)


def as_feasible(problem: Problem, result: Any, advice: str = "") -> Atoms:
    x, m = _atoms(result)
    inside = problem.scan[0] <= x.min() and x.max() <= problem.scan[-1]
    require(inside, "An atom lies beyond the ends of the scan. Give the points x, and then m.")
    require(m.min() >= 0, "A mass is negative, if only by rounding. It must not be.")
    excess = (problem.h(x) @ m - problem.b) / problem.b
    total = f"The masses add up to {m.sum():.8g}, and not to {problem.b[0]:g}."
    require(abs(excess[0]) <= _SLACK, f"{total} {advice}".strip())
    require(excess.max() <= _SLACK, f"The new measure breaks a limit. {advice}".strip())
    return x, m


def _add(answer: Function) -> None:
    for problem, x, m in (
        (_mice(), np.array([0.007]), np.array([30.0])),
        (_mice(), np.array([0.005, 0.13]), np.array([23.5, 6.5])),
        (_ends([4.0]), np.array([-0.25, 0.55]), np.array([1.0, 3])),
    ):
        new = as_feasible(problem, _call(answer, problem, x, m))
        require(new[1].min() > 0, "Keep only the points that have mass: those with w > 0.")
        before = problem.value(x, m)
        gain = problem.value(*new) - before
        require(gain >= 0, "The value fell, for the whole step overshoots. Shorten it by armijo.")
        require(len(np.setdiff1d(new[0], x)), "There is no new atom. Add the step to w.")
        right = problem.value(*one_page.add(problem, x, m)) - before
        require(_same(gain, right), "That is another step. Is ε a quarter of the total mass?")


def _slide(answer: Function) -> None:
    constraints = "Only the mass is an equality. Each limit keeps b − ∫h dμ at or above 0."
    two = np.array([-0.25, 0.55]), np.array([1.0, 3])
    for problem, x, m in (
        (_mice(), np.array([0.004, 0.03, 0.1]), np.array([20.0, 4, 6])),
        (_ends([4.0, 2, 5]), *two),
        (_ends([4.0], middle=3), 3 + two[0], two[1]),
    ):
        new = as_feasible(problem, _call(answer, problem, x, m), constraints)
        gain = problem.value(*new) - problem.value(x, m)
        require(
            gain > -_SLACK, "The value fell. Give minimize −f, and each place the bounds (0, 1)."
        )
        require(gain > _SLACK, "Nothing has moved. Turn result.x back into points and masses.")
        require(not _same(new[0], x), "Only the masses have changed. The points must slide too.")
        require(not _same(new[1], m), "Only the points have changed. The masses are unknowns too.")
        gap = one_page.relative_gap(problem, *new)
        advice = "Begin at start, and give each row once. Only the mass is an equality."
        if gap < 0.01:
            advice = 'SLSQP stopped early. Give it tol=1e-12 and jac="3-point", and no row twice.'
        words = f"These atoms can reach the optimum, but the relative gap is still {gap:.2g}."
        require(gap <= one_page.TOLERANCE, f"{words} {advice}")


def _merge(answer: Function) -> None:
    def merged(x: list[float], m: list[float]) -> Atoms:
        points, masses = _atoms(_call(answer, _mice(), np.array(x), np.array(m, dtype=float)))
        require(_same(masses.sum(), sum(m)), "Mass was lost. A run has the sum of its masses.")
        return np.sort(points), masses[np.argsort(points)]

    x, m = merged([0.01, 0.01002, 0.2], [20, 5, 5])
    require(len(x) <= 2, "The atoms at 0.01 and 0.01002 touch, but were not pooled.")
    require(len(x) == 2, "The atoms at 0.01 and 0.2 are far apart, but were pooled.")
    require(_same(x, [0.010004, 0.2]), "Pool at the centre of mass, which keeps the volume.")
    _compare("m", m, [25, 5], {})
    x, _ = merged([0.2, 0.01, 0.5, 0.01002], [4, 20, 1, 5])
    require(_same(x, [0.010004, 0.2, 0.5]), "Atoms can pass each other as they slide. Sort them.")
    x, _ = merged([0.01, 0.05, 0.2], [20, 1e-14, 10])
    require(len(x) == 2, "An atom with a mass of 1e-14 is empty. Drop it.")
    x, _ = merged([0.001, 0.00102, 0.5, 0.501], [10, 10, 5, 5])
    spacing = (
        "Measure distance in steps of the scan: 0.5 and 0.501 touch, but 0.001 and 0.00102 do not."
    )
    require(_same(x, [0.001, 0.00102, 0.5005]), spacing)
    x, _ = merged([0.1, 0.1004, 0.1008, 0.1012], [5, 5, 10, 10])
    require(len(x) == 1, "A run goes on for as long as each atom touches the one before.")


def _iterates(answer: Function) -> None:
    problem = _mice()
    steps = _call(answer, problem, np.array([0.01]), np.array([30.0]))
    require(isinstance(steps, Iterator), "Hand over each measure with yield, and not return.")
    seen = []
    for step in islice(steps, MOST_ITERATES):
        if step is Ellipsis:
            raise _Unanswered
        seen.append(Measure(*as_feasible(problem, as_design(step))))
    require(len(seen) == MOST_ITERATES, "It stops by itself. Loop for ever: the caller will stop.")
    most_atoms = max(len(each.points) for each in seen)
    require(most_atoms > 1, "There is never more than one atom. Only add can make another.")
    optimal = [each for each in seen[-4:] if certify(_DILUTION, each).optimal]
    repeats = len(set(seen)) <= 4
    require(optimal or not repeats, "It repeats itself. Each move begins from the last x and m.")
    require(optimal, "The gap does not close. Does it yield after sliding, in every round?")
    fewest = min(len(each.points) for each in optimal)
    require(fewest == 3, f"The gap closes, but {fewest} atoms crowd on three peaks. Merge them.")


@dataclass(frozen=True)
class _Part:
    """The check of one function, which may call the student's own functions named in `uses`."""

    trial: Callable[[Function], None]
    praise: str
    if_it_raises: str = ""
    uses: tuple[str, ...] = ()

    def __call__(self, answer: Any) -> Feedback:
        if not callable(answer):
            return Feedback(False, "Pass the function itself, with no brackets after its name.")
        try:
            with np.errstate(all="ignore"):
                self.trial(answer)
        except _Unanswered:
            return UNANSWERED
        except _Endless as advice:
            words = f"In your {getattr(answer, '__name__', 'code')}, a loop does not end. {advice}"
        except CodeError as fault:
            words = str(fault)
        except Exception as error:
            words = f"{_raised(error, answer)} {self.if_it_raises}".strip()
        else:
            return Feedback(True, self.praise)
        return Feedback(False, self._fault_in_what_it_uses(answer) or words)

    def _fault_in_what_it_uses(self, answer: Function) -> str:
        hers = getattr(answer, "__globals__", {})
        for name in self.uses:
            if name in hers and not PARTS[name](hers[name]):
                return (
                    f"It needs {name}, which does not pass its own check yet. Mend that, or go on "
                    f"from the model answer: from dilution_widgets.course.one_page import {name}"
                )
        return ""


def _raised(error: Exception, answer: Function) -> str:
    """The error, with the last line of the student's own function that led to it."""
    words = f"It raised {type(error).__name__}: {str(error).rstrip('.')}."
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    for each in (value for frame in frames for value in frame.f_locals.values()):
        if isinstance(each, OptimizeResult) and each.x is None:  # the error only follows from this
            return f"linprog found no solution. {each.message.partition(' (')[0]}"
    file = getattr(getattr(answer, "__code__", None), "co_filename", None)
    stack = traceback.extract_tb(error.__traceback__)
    lines = [each.line for each in stack if each.filename == file and each.line]
    return f"{words} The line is `{lines[-1]}`." if lines else words


PARTS = {
    "maximise": _Part(
        _maximise,
        "Each uᵢ is a price: what one more unit of bᵢ would gain.",
        "Is A[:1] the only equality, and are all the other rows, if there are any, in A_ub?",
    ),
    "best_line": _Part(
        _best_line,
        "You can now judge any design.",
        "Have you unpacked both of maximise's results, z and then u?",
        ("maximise",),
    ),
    "steepest_step": _Part(
        _steepest_step,
        "No step of that size gains more.",
        "Is the room for η what μ leaves, b − h·m? Has A two columns for each point?",
        ("maximise",),
    ),
    "armijo": _Part(
        _armijo, "Every step that it passes leads uphill.", "Is f given one vector of masses?"
    ),
    "add": _Part(
        _add,
        "That is the paper's method.",
        "Does all come from problem, and nothing from mice? Do g, h and w all lie on t?",
        ("maximise", "steepest_step", "armijo"),
    ),
    "slide": _Part(
        _slide,
        "Given enough atoms, near enough, it finds the optimum.",
        "Are there bounds for all 2k unknowns? Does it work with several limits, or none?",
    ),
    "merge": _Part(_merge, "The mass and the volume are as they were."),
    "iterates": _Part(
        _iterates, "From a single dose, it met the condition.", uses=("add", "slide", "merge")
    ),
}
MARKERS: dict[str, Marker] = {f"solver: {name}": part for name, part in PARTS.items()}
