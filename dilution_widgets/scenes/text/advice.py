"""What the sandbox says of a student's design, of her line, and of her next move."""

import math
import re

import numpy as np

from ...editing.drawn_line import BY_EYE, Attempt
from ...editing.hints import Hint
from ...measures.verdicts.certificate import Certificate
from ...measures.words.numbers import percentage, told_apart
from ..primitives.scene import Checklist
from . import narration, wording
from .numerals import spoken
from .subject import LISTED, subject_of

_DIGITS = 5


def value_of(certificate: Certificate) -> float:
    return certificate.problem.sign * certificate.problem.trial_value(certificate.measure)


def value_words(certificate: Certificate, record: float | None) -> str:
    """`record` is a puzzle's best value so far, or NaN."""
    value, value_is = value_of(certificate), certificate.problem.words.value_is
    if record is None:
        return value_is(spoken(value, _DIGITS))
    if np.isnan(record):
        return f"{value_is(spoken(value, _DIGITS))}. No design has been feasible so far."
    now, best = told_apart(record if math.isclose(value, record) else value, record, _DIGITS)
    return f"{value_is(now)}, best so far {best}"


def rounded_story(best: Certificate) -> str:
    """The design in few digits, with no check that it would be as good if it were typed back."""
    problem, measure = best.problem, best.measure
    if not 0 < len(measure.points) <= LISTED:
        return f"Your design: {wording.design_words(best)}."
    atoms = zip(measure.points, measure.masses, strict=True)
    listed = (
        f"{wording.amount(problem, m)} at {wording.place_words(problem, x)}" for x, m in atoms
    )
    return f"Your design, rounded: {', '.join(listed)}."


def design_story(best: Certificate) -> str:
    problem = best.problem
    words = f"Your design: {wording.design_words(best)}."
    if problem.equalities.any() and re.search(r"[1-9]\d{6}", words):
        # Only with all those digits would it keep an equality when it is typed back.
        words = rounded_story(best)
    if best.feasible:
        return words + wording.warning(problem, best.measure)
    if subject_of(problem).assay and wording.is_broken(best, 0):
        return f"{words} Press Use all volume to shrink every dose until it fits, or Undo."
    return f"{words} Move an atom or its mass until it keeps the limits, or Undo."


def judgement(attempt: Attempt, best: Certificate, unseen: float) -> tuple[Checklist, str]:
    """The parts of the condition for the student's line, and what they show.

    A distance in g that is `unseen` in the picture is forgiven.
    """
    line, mass = wording.line_word(attempt.drawn), best.problem.mass_of(best.measure)
    near = max(BY_EYE, best.details.relative(mass * unseen))

    def part(share: float, words: str, forgiven: float = near) -> tuple[bool, str]:
        holds = share <= forgiven
        return holds, words if holds else f"{words} (off by {percentage(share)})"

    parts = [
        part(attempt.breakthrough, f"Your {line} {wording.side(best.problem)} g"),
        part(attempt.miss, "Touches g at every atom"),
    ]
    if not best.problem.equalities.all():
        parts.append(part(attempt.unused, wording.slack_words(best.problem), BY_EYE))
    if attempt.wrong_sign:
        plain = best.problem.sign > 0 and (best.problem.signs > 0).all()
        parts.append((False, "No negative price" if plain else "No price of the wrong sign"))
    words = f"This design is good enough for a {line} to fit it, or nearly. Can you find it?"
    if all(holds for holds, _ in parts):
        words = f"Your {line} fits, to the eye. The relative gap says how close the design is."
    elif best.relative_gap > 3 * near:
        words = f"Keep trying, and see what goes wrong: no {line} fits this design."
    return tuple(parts), words


def hint_words(now: Certificate, hint: Hint) -> str:
    if now.optimal:
        return "No move gains anything: this design needs no hint."
    if not now.feasible:
        return "Hint: first become feasible, as the arrows show."
    if hint.film is None:
        return "Hint: there is no gradient to follow yet. Add atoms, or move them."
    if hint.measure is None:
        return "No step gains anything from here, though the condition is not met."
    if len(hint.film.frames) > 2:
        return "Hint. No step on the grid gains more. Slide the atoms, as the arrows show."
    return f"Hint. {narration.story(hint.film, 1).replace('Step 1', 'The steepest step')}"
