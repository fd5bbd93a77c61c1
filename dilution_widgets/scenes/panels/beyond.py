"""Atoms that lie beyond the main axis: where they are, and what they carry."""

from typing import Any

import numpy as np

from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.words.numbers import percentage, shortened
from ..primitives.marks import Mark, text
from ..primitives.scales import Scale
from ..text.labels import LINE
from ..text.subject import subject_of
from ..text.wording import amount, place_words

_LIGHT = 1e-4
"""A smaller share of the mass goes unmentioned, unless it carries something."""
_CARRIES = 0.01
"""Atoms carry an integral if their share of it is this much more than twice their share of mass."""


def beyond_marks(problem: Problem, measure: Measure, window: Scale) -> list[Mark]:
    """Words at the top of the masses' panel, on the side where the atoms have left it."""
    marks: list[Mark] = []
    sides = {"right": measure.points > window.high, "left": measure.points < window.low}
    for side, gone in sides.items():
        if not gone.any():
            continue
        mass, load = measure.masses[gone].sum(), _load(problem, measure, gone)
        strays = len(problem.outside(measure.points[gone]))
        if not (load or strays or mass > _LIGHT * problem.mass_of(measure)):
            continue
        name = problem.words.mass
        how_much = amount(problem, mass).replace(name, shortened(name, 14))
        place = f"at {place_words(problem, measure.points[gone][0])}"
        first = f"{how_much} {place if gone.sum() == 1 else 'beyond the axis'}"
        lines = [f"{first} →" if side == "right" else f"← {first}", *filter(None, [load])]
        role = "fault" if load or strays else "faint"
        x, anchor = (0.99, "end") if side == "right" else (0.02, "start")
        for row, words in enumerate(lines):
            look: dict[str, Any] = {"anchor": anchor, "shift": (0, 6 + LINE * len(marks))}
            marks.append(text(f"beyond {side} {row}", role, x, 1, words, 12, across="xy", **look))
    return marks


def _load(problem: Problem, measure: Measure, gone: np.ndarray) -> str:
    """The integral of which these atoms have the largest share, if that is out of proportion.

    Mass that escapes to infinity tends to 0, while its part of some ∫|h| dμ does not.
    """
    if len(problem.outside(measure.points)):
        return ""
    named = [(limit.name, h) for limit, h in zip(problem.limits, problem.hs, strict=True)]
    most, words = _CARRIES + 2 * measure.masses[gone].sum() / measure.total_mass, ""
    for name, functional in [*named, (subject_of(problem).objective, problem.f)]:
        if functional.curvature == 0:
            with np.errstate(all="ignore"):
                parts = measure.masses * np.abs(functional.gradient(measure.points, measure))
                share = parts[gone].sum() / parts.sum()
            if share > most:
                most, words = share, f"carries {percentage(share)} of {shortened(name, 14)}"
    return words
