"""Controls with which a student sets the multipliers, and the verdict on that line."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from ..measures.certificate import Certificate
from ..measures.checks import Array, vector
from ..measures.lines import Attempt
from ..plots import wording
from ..plots.style import multiplier, percentage
from .parts import Dial, classed, even_stops, reveal, row

BY_EYE = 0.01
"""A line that is set by hand counts as touching within this share of g's height."""


class OwnLine:
    def __init__(self, watch: Callable[..., None], changed: Callable[[], None]) -> None:
        self._watch, self._changed = watch, changed
        self.switch = widgets.Checkbox(description="Set the line myself", indent=False)
        self.panel = row(self.switch)
        self._dials: list[Dial] = []
        self._count = 0
        watch(self._switched, self.switch)

    def frame(self, optimum: Certificate, afresh: bool) -> None:
        """A dial for each multiplier, with a range that holds the optimum's. The line is level."""
        problem, measure = optimum.problem, optimum.measure
        height = optimum.size / problem.mass or 1.0
        rates = [1.0, *(problem.size(h, measure) / problem.mass or 1.0 for h in problem.hs)]
        self._count = len(rates)
        self.switch.value &= not afresh
        while len(self._dials) < self._count:
            self._dials.append(
                classed(Dial(multiplier(len(self._dials)), "", [0, 1], 0), "dw-stretch")
            )
            self._watch(self._changed, self._dials[-1])
        self.panel.children = [self.switch, *self._dials]
        names = wording.price_names(problem)
        for dial, rate, price, name in zip(
            self._dials, rates, optimum.multipliers, names, strict=False
        ):
            unit, price = height / rate, price if np.isfinite(price) else 0.0
            stops = even_stops(min(-0.3 * unit, 1.5 * price), max(1.5 * unit, 1.5 * price), 150)
            dial.set_stops(stops)
            dial.box.tooltip = name
            dial.value = stops[np.abs(stops - 0.9 * height * (dial is self._dials[0])).argmin()]
        self._reveal()

    @property
    def multipliers(self) -> Array | None:
        values = [dial.value for dial in self._dials[: self._count]]
        return vector("The line's multipliers", values) if self.switch.value else None

    def _reveal(self) -> None:
        for index, dial in enumerate(self._dials):
            reveal(dial, self.switch.value and index < self._count)

    def _switched(self) -> None:
        self._reveal()
        self._changed()


def judgement(attempt: Attempt, best: Certificate) -> tuple[wording.Checklist, str]:
    """The parts of the condition for the student's line, and what they show."""
    line = wording.line_word(best.problem)

    def part(share: float, words: str) -> tuple[bool, str]:
        holds = share <= BY_EYE
        return holds, words if holds else f"{words} (off by {percentage(share)})"

    parts = [
        part(attempt.breakthrough, f"Your {line} above g"),
        part(attempt.miss, "Touches g at every atom"),
    ]
    if not best.problem.equalities.all():
        parts.append(part(attempt.unused, wording.slack_words(best.problem)))
    if attempt.wrong_sign:
        parts.append((False, "No negative price"))
    if all(holds for holds, _ in parts):
        return parts, f"Your {line} fits to within 1%, so this design is close to the condition."
    if best.relative_gap > 3 * BY_EYE:
        return parts, f"Keep trying, and see what goes wrong: no {line} fits this design."
    return parts, f"This design is good enough for a {line} to fit it, or nearly. Can you find it?"
