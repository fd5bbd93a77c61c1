"""Show, and say, which other atoms the projection on the constraints has changed."""

from dataclasses import replace

import numpy as np

from ...editing.draft import Outcome
from ..primitives.marks import arcs, bars
from ..primitives.scene import Panel

_SEEN = 0.004
"""A shorter slide, as a share of the axis, gets no arrow."""


def with_shifts(panel: Panel, outcome: Outcome) -> Panel:
    """The masses, with what each atom has gained or lost, and the place from which it has slid."""
    if not outcome.shifts.size:
        return panel
    old_x, old_m, x, m = outcome.shifts
    slid, gained = np.abs(panel.x.share(x) - panel.x.share(old_x)) > _SEEN, m > old_m
    under = (
        bars("left", "pale", old_x[slid], 0, old_m[slid], clamped=True),
        bars("lost", "moving", x[~gained], m[~gained], old_m[~gained], opacity=0.4, clamped=True),
    )
    over = (
        bars("gained", "moving", x[gained], old_m[gained], m[gained], clamped=True),
        arcs("slides", "moving", old_x[slid], old_m[slid], x[slid], m[slid], 0.1, clamped=True),
    )
    return replace(panel, marks=tuple(m for m in (*under, *panel.marks, *over) if len(m.x)))


def outcome_words(outcome: Outcome) -> str:
    """A sentence to put after another, if the constraints had a say."""
    if outcome.kind == "stopped":
        return " No way was found to take it further and keep the constraints."
    if outcome.kind == "as asked":
        return ""
    who = "The other atoms" if outcome.shifts.size else "The atom itself"
    return f" {who} gave way, to keep the constraints."
