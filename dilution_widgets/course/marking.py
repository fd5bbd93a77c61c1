"""Compare a student's answer with the right one, and with the usual wrong ones."""

import inspect
import numbers
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from ..measures.inputs import checks
from ..measures.inputs.calls import WANTS_A_SCALAR
from ..measures.inputs.checks import as_real
from ..measures.numerics import Array
from ..measures.words.tables import Table, Tabulated
from ..runs.supervised import in_time
from ..runs.users_code import CodeError, in_a_cell
from .resuming import AT_AN_EXERCISE

MARKS = {True: "✓ Correct.", False: "✗ Not yet.", None: "Not answered yet."}
"""The first line of a feedback. `progress` finds it in saved notebooks, so it must not change."""
NOT_MARKED = "Not marked: the exercise's marker is faulty."


@dataclass(frozen=True, repr=False)
class Feedback(Tabulated):
    """What a marker says of an answer. As a condition, it is true if the answer is right.

    Parameters
    ----------
    correct : bool or None
        None means that there is no answer to mark.
    message : str, optional
        Praise, or what is off.
    """

    correct: bool | None
    message: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.correct, bool | np.bool_ | None):
            raise TypeError(f"correct must be True, False or None, not {self.correct!r}.")
        correct = None if self.correct is None else bool(self.correct)
        checks.store(self, correct=correct, message=str(self.message))

    def __bool__(self) -> bool:
        return bool(self.correct)

    def table(self) -> Table:
        return Table(MARKS[self.correct], notes=(self.message,) if self.message else ())

    def _repr_html_(self) -> str:
        """An unfinished exercise is where she will come back, with a kernel that knows nothing."""
        return super()._repr_html_() + ("" if self.correct else AT_AN_EXERCISE)


@dataclass(frozen=True, repr=False, eq=False)
class Blank(Feedback):
    """What `check` says until there is an answer. The site learns the exercise from it."""

    exercise: str = ""
    marker: Any = None

    @property
    def number(self) -> "Number | None":
        """The exercise's marker, if its answer is a number."""
        marker = self.marker.built() if isinstance(self.marker, OnDemand) else self.marker
        return marker if isinstance(marker, Number) else None


class Fault(Feedback):
    """The marker has failed, which says nothing about the answer."""

    def table(self) -> Table:
        return Table(NOT_MARKED, notes=(self.message,))


UNANSWERED = Feedback(None, "Replace the three dots with your answer, and run the cell again.")
NO_RETURN = Feedback(False, "Your function returns nothing. Is a return missing?")
NOT_A_MEASURE = Feedback(False, "The answer is a dw.Measure(points, masses).")
Marker = Callable[[Any], Feedback]

FORMULA_TOLERANCE = 1e-6
"""Two ways of writing one formula differ by far less than this, and two formulas by far more."""
WHOLE_TOLERANCE = 1e-4
"""A whole number that comes from the solver is out by less than this share."""
NEAR = 0.03
"""A number that misses by less than this share is called close."""
ZERO = 1e-9
"""No share of 0 is any allowance, so an answer this small is taken for rounding error."""


@dataclass(frozen=True)
class OnDemand:
    built: Callable[[], Marker]

    def __call__(self, answer: Any) -> Feedback:
        return self.built()(answer)


def on_demand(build: Callable[[], Marker]) -> Marker:
    """A marker whose right answer takes work. It is built when it is first needed."""
    return OnDemand(cache(build))


def mark(marker: Marker, answer: Any, is_tested: bool) -> Feedback:
    """The marker's feedback. An error is put down to the answer, or else to the marker.

    A marker that `is_tested` raises only because of the answer. With any other, the answer is to
    blame only for an error that arose within its own code.
    """
    own_code = _code_of(answer)

    def is_own(frame: FrameType) -> bool:
        return frame.f_code in own_code or (is_tested and in_a_cell(frame))

    try:
        feedback: object = in_time(partial(marker, answer), is_own)
    except CodeError as hang:
        return Feedback(False, str(hang))
    except Exception as error:
        raised = f"{type(error).__name__}: {error}"
        if not (is_tested or _arose_in(answer, error)):
            return _fault(f"It raised {raised}{_line_of(marker, error)}")
        if "xor" in str(error) or "for ^" in str(error):
            return Feedback(False, "In Python a power is written x**2, not x^2.")
        return Feedback(False, f"Trying your answer raised {raised}")
    if isinstance(feedback, bool | np.bool_):
        return Feedback(bool(feedback))
    if not isinstance(feedback, Feedback):
        kind = "nothing" if feedback is None else f"a {type(feedback).__name__}"
        return _fault(f"It returned {kind}, and not Feedback(correct, message), True or False")
    return feedback


def _fault(what: str) -> Fault:
    advice = "This is no verdict on your answer. Please tell whoever set the exercise."
    return Fault(None, f"{what.rstrip('.')}. {advice}")


def _code_of(thing: Any) -> set[Any]:
    """The code of a function, or that of an object's or a class's methods."""
    thing = getattr(thing, "func", thing)  # a partial
    classes = (thing if isinstance(thing, type) else type(thing)).__mro__
    ours = f"{__name__.partition('.')[0]}."
    own = (each for each in classes if not each.__module__.startswith(ours))
    functions = [thing, *(method for each in own for method in vars(each).values())]
    return {each.__code__ for each in functions if hasattr(each, "__code__")}


def _arose_in(answer: Any, error: Exception) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    return not _code_of(answer).isdisjoint(frame.f_code for frame, _ in frames)


def _line_of(marker: Marker, error: Exception) -> str:
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_code in _code_of(marker):
            module = frame.f_globals.get("__file__")
            return f" (line {line} of {Path(module).name if module else 'its cell'})"
    return ""


def require_words(praise: object, mistakes: object = None) -> None:
    """Refuse a marker whose arguments are in the wrong order."""
    if not isinstance(praise, str):
        raise TypeError(f"The marker's praise must be text, not {praise!r}.")
    if mistakes and not (
        isinstance(mistakes, Mapping) and all(isinstance(each, str) for each in mistakes)
    ):
        raise TypeError('The marker\'s mistakes must be a dict: {"what to say": the wrong answer}.')


def point_by_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function written for one x, with `math` or `if`, take an array as its first argument.

    >>> import math
    >>> point_by_point(math.pow)(np.array([2, 3]), 2)
    array([4., 9.])
    """

    def for_each(x: Any, *rest: Any) -> Array:
        results = [function(point, *copies(rest)) for point in np.ravel(x).tolist()]
        return np.array(results, dtype=float).reshape(np.shape(x))

    return for_each


def told_apart(yours: Any, ours: Any) -> tuple[str, str]:
    """Two numbers or arrays as text, with enough digits to show how they differ.

    >>> told_apart(0.367891, 0.367879)
    ('0.36789', '0.36788')
    """
    digits = 4
    while digits < 17 and _written(yours, digits) == _written(ours, digits):
        digits += 1
    return _written(yours, digits), _written(ours, digits)


def _written(value: Any, digits: int) -> str:
    style = f"{{:.{digits}g}}".format
    if not isinstance(value, numbers.Real | np.ndarray | list | tuple):
        return getattr(value, "__name__", type(value).__name__)
    return np.array2string(np.asarray(value), separator=", ", formatter={"all": style})


def copies(arguments: Sequence[Any]) -> list[Any]:
    """A student's function may change the arrays that it is given."""
    return [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]


def _plain(result: Any) -> Any:
    """A result with floats in place of any numbers of another library's, such as SymPy's."""
    with suppress(TypeError, ValueError):
        entries = np.asarray(result)
        if entries.dtype == object and None not in map(as_real, entries.ravel()):
            return entries.astype(float)[()]
    return result


def is_blank(answer: object) -> bool:
    return answer is None or answer is Ellipsis


def unfinished(*results: object) -> Feedback:
    """What to say of a function's results, of which one `is_blank`."""
    return UNANSWERED if any(each is Ellipsis for each in results) else NO_RETURN


def _close(first: Array, second: Any, tolerance: float) -> bool:
    return bool(np.allclose(first, second, rtol=tolerance, atol=1e-12 * np.abs(second).max()))


def _compare(
    given: Array, right: Array, mistakes: Mapping[str, Any], tolerance: float, praise: str
) -> Feedback | None:
    if _close(given, right, tolerance):
        return Feedback(True, praise)
    for message, wrong in {**mistakes, "Check the sign.": -right}.items():
        if _close(given, wrong, tolerance):
            return Feedback(False, message)
    return None


@dataclass(frozen=True)
class Number:
    """A marker for an answer that is one number.

    Parameters
    ----------
    right : float or int
        The answer. If it is an int, only that whole number will do.
    praise : str, optional
        What to say to it.
    mistakes : dict, optional
        What to say to each usual mistake, with the number that the mistake gives.
    tolerance : float, default 0.005
        The share by which an answer may miss. The default passes three significant digits.

    Examples
    --------
    >>> Number(7.2, "Well done.", {"Discount it.": 8.0})(8)
    ✗ Not yet.
    Discount it.
    """

    right: float
    praise: str = ""
    mistakes: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 5e-3

    def __post_init__(self) -> None:
        require_words(self.praise, self.mistakes)
        right = _finite("right answer", self.right)
        checks.store(
            self,
            right=int(right) if isinstance(self.right, numbers.Integral) else right,
            mistakes={say: _finite(f"mistake {say!r}", x) for say, x in self.mistakes.items()},
            tolerance=checks.positive("The marker's tolerance", self.tolerance),
        )
        for say, wrong in self.mistakes.items():
            if _close(np.array(wrong), self.right, self.allowed_error):
                raise ValueError(f"The marker's mistake {say!r} would pass as the right answer.")

    @property
    def allowed_error(self) -> float:
        """The share by which an answer may miss `right`, or one of the `mistakes`."""
        is_whole = isinstance(self.right, int)
        return min(self.tolerance, WHOLE_TOLERANCE) if is_whole else self.tolerance

    def __call__(self, answer: Any) -> Feedback:
        if isinstance(answer, np.ndarray) and answer.size == 1:
            answer = answer.item()
        if (number := as_real(answer)) is None:
            kind = type(answer).__name__
            return Feedback(False, f"The answer is one number, but yours is of type {kind}.")
        given = np.array(0.0 if self.right == 0 and abs(number) < ZERO else number)
        if not np.isfinite(given):
            return Feedback(False, f"The answer is a finite number, not {answer}.")
        is_whole, tolerance = isinstance(self.right, int), self.allowed_error
        found = _compare(given, np.array(self.right), self.mistakes, tolerance, self.praise)
        if found is not None:
            return found
        rounded = [np.array(float(f"{self.right:.{digits}g}")) for digits in range(1, 18)]
        close = _close(given, self.right, NEAR)
        # One digit that happens to agree is as likely a guess, unless it is close too.
        if not is_whole and given in rounded[0 if close else 1 :]:
            passes = [_close(each, self.right, self.tolerance) for each in rounded]
            needed = passes.index(True, rounded.index(given)) + 1
            return Feedback(False, f"That is rounded too far. Give {needed} significant digits.")
        shown, way = told_apart(given, self.right)[0], "large" if given > self.right else "small"
        return Feedback(False, f"{shown} is {'close, but ' if close else ''}too {way}.")


def _finite(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if (number := as_real(value)) is None or not np.isfinite(number):
        raise ValueError(f"The marker's {name} must be one finite number, not {value!r}.")
    return number


@dataclass(frozen=True)
class Formula:
    """A marker for an answer that is a function, or a SymPy formula.

    Parameters
    ----------
    right : function
        The answer. A SymPy formula must use the names of its arguments.
    cases : list of tuple
        The arguments on which an answer is tried. If there is one argument, it needs no tuple.
        Where the first is an array, an answer may be written for one entry at a time.
    praise : str, optional
        What to say to a right answer.
    mistakes : dict, optional
        What to say to each usual mistake, with the function that makes it.

    Examples
    --------
    >>> Formula(lambda x, k: max(x - k, 0), [(90, 100), (120, 100)])(lambda x, k: x - k)
    ✗ Not yet.
    <lambda>(90, 100) gives -10, but should give 0.
    """

    right: Callable[..., Any]
    cases: Sequence[Any]
    praise: str = ""
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_words(self.praise, self.mistakes)
        given = self.cases if np.iterable(self.cases) and not isinstance(self.cases, str) else ()
        checks.store(self, cases=[each if isinstance(each, tuple) else (each,) for each in given])
        if not self.cases:
            raise ValueError("The marker's cases must be a list of arguments to try answers on.")
        right = self._tried("right answer", self.right)
        if not np.isfinite(right).all():
            raise ValueError("The marker's right answer must give finite numbers on every case.")
        for say, wrong in self.mistakes.items():
            results = self._tried(f"mistake {say!r}", wrong)
            if results.shape != right.shape:
                raise ValueError(f"The marker's mistake {say!r} gives results of another shape.")
            if _close(results, right, FORMULA_TOLERANCE):
                raise ValueError(f"No case tells the marker's mistake {say!r} from the answer.")

    def _tried(self, name: str, function: Callable[..., Any]) -> Array:
        try:
            return _joined(self._results(function))
        except Exception as error:
            raise ValueError(
                f"The marker's {name} must be a function that takes each case, a tuple of "
                f"arguments, and gives numbers. It raised {type(error).__name__}: {error}"
            ) from error

    def _symbolic(self, sympy: Any, formula: Any) -> Feedback:
        """Mark a SymPy formula, whose symbols are matched to the arguments by name."""
        try:
            names = list(inspect.signature(self.right).parameters)[: len(self.cases[0])]
        except ValueError:  # a built-in function
            names = [f"x{place}" for place, _ in enumerate(self.cases[0], 1)]
        symbols = {str(each): each for each in formula.free_symbols}
        if len(names) == len(symbols) == 1:
            names = list(symbols)
        if unknown := sorted(symbols.keys() - set(names)):
            return Feedback(
                False,
                f"Your formula has the symbol {unknown[0]}. Write it in {', '.join(names)}, or "
                "make it a function of your own symbols, in that order, with sympy.lambdify.",
            )
        arguments = [symbols.get(name, sympy.Dummy()) for name in names]
        function = sympy.lambdify(arguments, formula.doit())
        function.__name__ = "f"
        return self(function)

    def __call__(self, answer: Any) -> Feedback:
        sympy = sys.modules.get("sympy")  # it is loaded if the answer is one of its formulas
        if sympy and isinstance(answer, sympy.Expr) and not isinstance(answer, sympy.Lambda):
            return self._symbolic(sympy, answer)
        if not callable(answer):
            return Feedback(
                False, "The answer is a function. Pass it with no brackets after its name."
            )
        name = getattr(answer, "__name__", "f")
        try:
            given = self._results(answer)
        except Exception as error:
            return self._marked(name, self._singly(answer, error))
        if all(map(is_blank, given)):
            return unfinished(*given)
        feedback = self._marked(name, given)
        if not feedback and self._is_pointwise():
            # Written for one x, it may have taken the array without complaint, and summed over it.
            with suppress(Exception):
                second = self._marked(name, self._results(point_by_point(answer)))
                if second or np.ndim(given[0]) == 0:
                    return second
        return feedback

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        with np.errstate(all="ignore"):
            return [_plain(function(*copies(case))) for case in self.cases]

    def _is_pointwise(self) -> bool:
        x = self.cases[0][0]
        return np.ndim(x) == 1 and np.shape(self._results(self.right)[0]) == np.shape(x)

    def _singly(self, answer: Callable[..., Any], error: Exception) -> list[Any]:
        """The results for one x at a time, from an answer that raised `error` on an array."""
        if self._is_pointwise():
            try:
                return self._results(point_by_point(answer))
            except Exception:
                if any(words in str(error) for words in WANTS_A_SCALAR):
                    raise  # the array was only the first thing to go wrong
        raise error

    def _marked(self, name: str, given: list[Any]) -> Feedback:
        right = self._results(self.right)
        if any(map(is_blank, given)):
            return Feedback(False, f"For some arguments {name} returns nothing.")
        for yours, ours in zip(given, right, strict=True):
            if np.shape(yours) != np.shape(ours):
                shapes = np.shape(yours), np.shape(ours)
                return Feedback(
                    False, "The result has shape {}, but should have {}.".format(*shapes)
                )
        mistakes = {say: _joined(self._results(wrong)) for say, wrong in self.mistakes.items()}
        mine, theirs = _joined(given), _joined(right)
        found = _compare(mine, theirs, mistakes, FORMULA_TOLERANCE, self.praise)
        if found is not None:
            return found
        advice = " Have you rounded a constant?" if _close(mine, theirs, 1e-3) else ""
        if theirs.all() and _is_constant(ratios := mine / theirs):
            factor = told_apart(ratios[0], 1)[0]
            return Feedback(False, f"Every result is {factor} times the right one.{advice}")
        case, yours, ours = next(
            each
            for each in zip(self.cases, given, right, strict=True)
            if not _close(each[1], each[2], FORMULA_TOLERANCE)
        )
        if self._is_pointwise():  # one x is easier to check by hand, and is all that some take
            at = np.abs(np.asarray(yours, dtype=float) - ours).argmax()
            case, yours, ours = (case[0][at], *case[1:]), yours[at], ours[at]
        call = f"{name}({', '.join(_written(each, 4) for each in case)})"
        yours, ours = told_apart(yours, ours)
        return Feedback(False, f"{call} gives {yours}, but should give {ours}.{advice}")


def _joined(results: Sequence[Any]) -> Array:
    return np.concatenate([np.ravel(each) for each in results]).astype(float)


def _is_constant(ratios: Array) -> bool:
    usable = len(ratios) > 1 and np.isfinite(ratios).all() and ratios[0] != 0
    return bool(usable) and _close(ratios, ratios[0], FORMULA_TOLERANCE)
