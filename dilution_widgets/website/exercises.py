"""An exercise with no kernel: a field that checks a number, or else a question to think about."""

import json
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from bs4 import BeautifulSoup

from ..course.marking import NEAR, ZERO, Number

_EMPTY_BOX = re.compile(
    r"(?:\s*(?:from|import) [^#\n]*\n)*\s*(\w+) = \.\.\.\s+check\([^()]*?,\s*\1\s*(?s:,.*)?\)\s*"
)


class Reply(NamedTuple):
    """What to say to an answer from `low` to `high`. An end that is None is infinite."""

    low: float | None
    high: float | None
    correct: bool
    words: str


def _last_alike(marker: Number, inside: float, outside: float) -> float:
    """The last float, on the way from one to the other, of which the marker says the same."""
    feedback = marker(inside)
    while (middle := (inside + outside) / 2) not in (inside, outside):
        if marker(middle) == feedback:
            inside = middle
        else:
            outside = middle
    return inside


def _roundings(number: float) -> list[float]:
    return [float(f"{number:.{digits}g}") for digits in range(1, 18)]


def replies(marker: Number) -> list[Reply]:
    """The marker as a table, of which the first row that holds the answer counts."""

    def around(centre: float, reach: float) -> Reply:
        low, high = (_last_alike(marker, centre, centre + step) for step in (-reach, reach))
        feedback = marker(centre)
        return Reply(low, high, bool(feedback), " ".join(repr(feedback).splitlines()))

    right = float(marker.right)
    known = dict.fromkeys([right, *marker.mistakes.values(), -right])
    near = NEAR * abs(right)
    return [
        *(around(each, 2 * (marker.allowed_error * abs(each) + ZERO)) for each in known),
        *(around(each, 0) for each in _roundings(right) if not marker(each)),
        Reply(right - near, right, False, "✗ Not yet. That is close, but too small."),
        Reply(right, right + near, False, "✗ Not yet. That is close, but too large."),
        Reply(None, right, False, "✗ Not yet. That is too small."),
        Reply(right, None, False, "✗ Not yet. That is too large."),
    ]


def field_for(name: str, marker: Number) -> dict[str, Any]:
    """What the lesson's kernel tells the page of an exercise whose answer is a number."""
    answer = next(each for each in _roundings(marker.right)[3:] if marker(each))
    table = [reply._asdict() for reply in replies(marker)]
    return {"name": name, "answer": f"{answer:.15g}".replace("-", "−"), "replies": table}


def is_empty_box(code: str) -> bool:
    """Whether an exercise's cell has nothing to read in it, unless it be the marker.

    >>> is_empty_box('answer = ...\\n\\ncheck("call bound", answer, Number(7.2))')
    True
    """
    return bool(_EMPTY_BOX.fullmatch(code))


def exercise(field: Mapping[str, Any] | None, ways_to_run: str, needs_jupyter: bool) -> str:
    """What stands for the cell's "Not answered yet". stage/site_answers.js works the field."""
    if field is None:
        return (
            '<p class="dw-exercise"><b>Question.</b> This page cannot check the answer. '
            f"For that, {ways_to_run}.</p>"
        )
    table = json.dumps(field["replies"], ensure_ascii=False)
    advice = f'<p class="dw-advice">This one takes some computing. For that, {ways_to_run}.</p>'
    return (
        f'<form class="dw-exercise" data-exercise="{escape(field["name"])}" '
        f'data-answer="{field["answer"]}" data-replies="{escape(table)}">'
        f"{advice if needs_jupyter else ''}"
        '<label>Your answer <input autocomplete="off" autocapitalize="off" spellcheck="false" '
        'placeholder="a number"></label> <button>Check</button><output></output></form>'
    )


def give_answer(exercise_cell: BeautifulSoup, following: BeautifulSoup) -> None:
    """End the folded solution with its number, since the reader cannot run its code."""
    answers = [str(form["data-answer"]) for form in exercise_cell.select("form[data-answer]")]
    for summary in following.select(".dw-markdown details > summary"):
        if len(answers) == 1 and summary.parent and summary.get_text().strip() == "Solution":
            summary.parent.append(following.new_tag("p", string=f"The answer is {answers[0]}."))
            return
