"""The lessons' exercises: what is right, and what the usual mistakes give.

Each module here that has exercises lists them by name in `MARKERS`. A name keeps its meaning for
good, because students' copies of a lesson go on using it: see `retired`.
"""

from __future__ import annotations

import importlib
import pkgutil
from difflib import get_close_matches
from functools import cache
from typing import Any

from ...measures.inputs import checks
from ..marking import UNANSWERED, Blank, Feedback, Formula, Marker, Number, is_blank, mark


@cache
def markers() -> dict[str, Marker]:
    """The marker of every exercise, by name."""
    found: dict[str, Marker] = {}
    for each in pkgutil.iter_modules(__path__):
        more = getattr(importlib.import_module(f"{__name__}.{each.name}"), "MARKERS", {})
        if twice := found.keys() & more.keys():
            raise RuntimeError(f"Two exercises are called {twice.pop()!r}.")
        found |= more
    return found


def check(exercise: str, answer: Any, marker: Marker | None = None) -> Feedback:
    """Mark an answer. Whatever is wrong with the answer, this says so and does not raise.

    Parameters
    ----------
    exercise : str
        The exercise's name, as its cell in the lesson gives it.
    answer : object
        What the exercise asks for: a number, a function or a measure, for instance.
    marker : Number, Formula, Design or function, optional
        For an exercise of your own. A function takes the answer, and returns a `Feedback`, True or
        False. If it fails, the feedback blames the marker, and its `.correct` is None.

    Returns
    -------
    Feedback
        It has `.correct` and `.message`, and is true as a condition if the answer is right.

    Examples
    --------
    >>> check("split atom", 10)
    ✗ Not yet.
    That is the mass at 0.034. The nearer point gets more.
    """
    is_tested = marker is None or isinstance(marker, Number | Formula)
    if marker is None:
        marker = _marker_of_ours(exercise)
    elif isinstance(marker, type) or not callable(marker):
        raise TypeError(
            "The marker must be Number(...), Formula(...), Design(...) or a function of the "
            f"answer, not {marker!r}."
        )
    checks.instance("exercise", exercise, str, "the exercise's name")
    feedback = UNANSWERED if is_blank(answer) else mark(marker, answer, is_tested)
    if answer is None:
        words = "Your answer is None. If a function gave it, is its return missing?"
        return Blank(None, words, exercise, marker)
    if feedback is UNANSWERED:
        return Blank(None, feedback.message, exercise, marker)
    return feedback


def _marker_of_ours(exercise: str) -> Marker:
    if isinstance(exercise, str) and exercise in markers():
        return markers()[exercise]
    similar = get_close_matches(str(exercise), markers(), 1)
    guess = f" Did you mean {similar[0]!r}?" if similar else ""
    raise ValueError(
        f"The course has no exercise {exercise!r}.{guess} "
        "An exercise of your own needs its marker: check(name, answer, marker)."
    )
