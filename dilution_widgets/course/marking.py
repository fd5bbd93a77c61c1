"""Compare a student's answer with the right one, and with the usual wrong ones."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..measures.checks import Array
from ..measures.tables import Table, Tabulated


@dataclass(frozen=True, repr=False)
class Feedback(Tabulated):
    """`correct` is None while the exercise is unanswered."""

    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return bool(self.correct)

    def table(self) -> Table:
        mark = {True: "✓ Correct.", False: "✗ Not yet.", None: "Not answered yet."}[self.correct]
        return Table(mark, notes=(self.message,))


UNANSWERED = Feedback(None, "Replace the three dots with your answer, and run the cell again.")
Marker = Callable[[Any], Feedback]


def is_blank(answer: object) -> bool:
    return answer is None or answer is Ellipsis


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
    """The answer is a number. `mistakes` maps what to say to the number that prompts it."""

    right: float
    praise: str
    mistakes: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 5e-3

    def __call__(self, answer: Any) -> Feedback:
        if isinstance(answer, np.ndarray) and answer.size == 1:
            answer = answer.item()
        if not isinstance(answer, numbers.Real):
            kind = type(answer).__name__
            return Feedback(False, f"The answer is one number, but yours is of type {kind}.")
        given = np.array(float(answer))
        found = _compare(given, np.array(self.right), self.mistakes, self.tolerance, self.praise)
        if found is not None:
            return found
        if _close(given, self.right, 0.03):
            return Feedback(False, "Close. Do not round: give four significant digits.")
        if not np.isfinite(given):
            return Feedback(False, f"The answer is a finite number, not {answer}.")
        return Feedback(False, f"{given:.4g} is too {'large' if given > self.right else 'small'}.")


@dataclass(frozen=True)
class Formula:
    """The answer is a function, which is tried on each of `cases`."""

    right: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    praise: str
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        with np.errstate(all="ignore"):  # each call gets copies, in case it changes them
            return [
                function(*(each.copy() if isinstance(each, np.ndarray) else each for each in case))
                for case in self.cases
            ]

    def __call__(self, answer: Any) -> Feedback:
        if not callable(answer):
            return Feedback(False, "Pass the function itself, with no brackets after its name.")
        given, right = self._results(answer), self._results(self.right)
        if all(map(is_blank, given)):
            return UNANSWERED
        shapes = np.shape(given[0]), np.shape(right[0])
        if shapes[0] != shapes[1]:
            return Feedback(False, "The result has shape {}, but should have {}.".format(*shapes))
        mistakes = {say: np.hstack(self._results(wrong)) for say, wrong in self.mistakes.items()}
        mine, theirs = np.hstack(given).astype(float), np.hstack(right)
        if (found := _compare(mine, theirs, mistakes, 1e-6, self.praise)) is not None:
            return found
        if theirs.all() and _close(ratios := mine / theirs, ratios[0], 1e-6) and ratios[0]:
            return Feedback(False, f"Every result is {ratios[0]:.4g} times the right one.")
        case, yours, ours = next(
            each
            for each in zip(self.cases, given, right, strict=True)
            if not _close(each[1], each[2], 1e-6)
        )
        shown = [
            np.array2string(np.asarray(each), separator=", ", formatter={"all": "{:.4g}".format})
            for each in (*case, yours, ours)
        ]
        call = f"{getattr(answer, '__name__', 'f')}({', '.join(shown[:-2])})"
        return Feedback(False, f"{call} gives {shown[-2]}, but should give {shown[-1]}.")
