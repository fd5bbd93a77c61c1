"""What the three figures have in common."""

from abc import abstractmethod
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ....measures.verdicts.certificate import Certificate
from ....runs.film import Film
from ...primitives.layout import Layout, space
from ...primitives.legend import Entry
from ...primitives.scene import Verdict
from ...text import wording
from ..condition import heights_at
from ..gauges import gauges
from ..main_figure import Condition, Figure, Panels, Room
from ..transitions import Transition, transition_to

_MOST_LIMITS = 9
"""More than this get no gauges, and only so many have their prices or their breaches listed."""
_TOUCHING = 1e-5
"""L − g counts as 0 within this share of the mean of |g| at the atoms. The solver's tolerance is on
the mean of L − g, so a light atom may be a little further off than that."""


def label_masses(problem: Problem, measure: Measure) -> Array:
    """The mass at each label. A user's method may yield atoms at none, which are left out."""
    inside = problem.contains(measure.points)
    return problem.domain.masses(Measure.unchecked(measure.points[inside], measure.masses[inside]))


@dataclass(frozen=True, eq=False)
class Heights:
    """g, the line and the mass at every label. Where there is no g or no line, it is NaN."""

    certificate: Certificate
    g: Array
    line: Array
    masses: Array
    is_own: bool = False
    """Whether the line is a student's, and not the best."""
    has_line: bool = True
    """Whether the line is to be shown, if there is one."""

    @classmethod
    def of(cls, certificate: Certificate, is_own: bool = False) -> Self:
        problem = certificate.problem
        g, line = heights_at(certificate, problem.X.scan)
        return cls(certificate, g, line, label_masses(problem, certificate.measure), is_own)

    def without_line(self) -> Self:
        return replace(self, line=np.full(len(self.g), np.nan), has_line=False)

    @cached_property
    def depth(self) -> Array:
        """L − g for a maximum, and g − L for a minimum. It is exactly 0 where they touch."""
        certificate = self.certificate
        height = certificate.details.size / certificate.problem.mass_of(certificate.measure)
        with np.errstate(invalid="ignore"):
            depth = certificate.problem.sign * (self.line - self.g)
        return np.where(np.abs(depth) <= _TOUCHING * height, 0.0, depth)

    @property
    def depth_words(self) -> str:
        return "L − g" if self.certificate.problem.sign > 0 else "g − L"

    @property
    def shown(self) -> tuple[Array, str]:
        """The depth, or g itself where there is no line, and its name."""
        return (self.depth, self.depth_words) if self.has_line else (self.g, "g")

    @property
    def shares(self) -> Array:
        return self.masses / (self.masses.sum() or 1)


def _cut_short(items: Sequence[str]) -> list[str]:
    rest = len(items) - _MOST_LIMITS
    return [*items[:_MOST_LIMITS], f"and {rest} more"] if rest > 1 else list(items)


class LabelFigure(Figure):
    prices_on_show: Set[int] = frozenset()
    """The indices of the multipliers that it draws itself, with the levels of their limits."""
    _last: Panels = ()
    """Of the film's last frame."""

    def of_frame(
        self, film: Film, index: int, optimum: Measure, zoom: tuple[float, float] | None
    ) -> Condition:
        frame = film.frames[index]
        heights, met = Heights.of(frame.certificate), frame.certificate.optimal
        old, panels = self._last, self.panels(heights, met, optimum.masses.max(initial=0))
        self._last = panels
        if index:
            before, how = film.frames[index - 1].measure, transition_to(film, frame)
            panels = self.reached(panels, old, before, frame.measure, how)
        return self.condition(heights, panels, met)

    def of_optimum(self, certificate: Certificate, others: Sequence[Measure]) -> Condition:
        heights, met = Heights.of(certificate), certificate.optimal
        tallest = max((each.masses.max(initial=0) for each in others), default=0.0)
        return self.condition(heights, self.panels(heights, met, tallest), met)

    def condition(self, heights: Heights, panels: Panels, met: bool) -> Condition:
        certificate = heights.certificate
        others = [k for k in range(len(self.problem.limits)) if k + 1 not in self.prices_on_show]
        meters = gauges(certificate, others) if len(others) <= _MOST_LIMITS else []
        room = Room(self.layouts(), self.own_key())

        def described(verdict: Verdict) -> tuple[Verdict, str]:
            if verdict.aside:
                prices = _cut_short(wording.prices(certificate, self.prices_on_show))
                verdict = replace(verdict, aside=wording.price_words(prices))
            if not certificate.feasible:
                breaches = _cut_short([words for _, words in verdict.parts])
                verdict = replace(verdict, parts=tuple((False, words) for words in breaches))
            atoms = f"The atoms are at {wording.listed(self.problem, certificate.measure.points)}."
            return verdict, f"{self.guide(heights.has_line)} {atoms} {verdict.headline}."

        return Condition(panels, self.entries(heights, met), meters, room, room, described)

    @abstractmethod
    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        """`tallest` is a mass to leave room for."""

    @abstractmethod
    def layouts(self) -> tuple[Layout, ...]:
        """Of its own panels, the widest first."""

    @abstractmethod
    def entries(self, heights: Heights, met: bool) -> list[Entry]:
        """What its marks mean."""

    @abstractmethod
    def reached(
        self, panels: Panels, old: Panels, before: Measure, after: Measure, how: Transition
    ) -> Panels:
        """The panels, with the moves that lead to them from the `old` ones."""

    @abstractmethod
    def with_arrows(self, panels: Panels, before: Measure, after: Measure) -> Panels:
        """The panels of `before`, with arrows that show how its mass would move."""

    @abstractmethod
    def with_choice(self, panels: Panels, heights: Heights, position: int) -> Panels:
        """The panels for the sandbox: they take clicks, and mark the label that is chosen."""

    def own_key(self) -> Layout:
        """Of any panel that it adds to the key."""
        return space()

    def label_at(self, x: float, y: float | None) -> int | None:
        """The position of the label at a place in the figure, if there is one."""
        return int(np.clip(round(x), *self.problem.ends))

    def place_of(self, position: int) -> tuple[float, float | None]:
        """The inverse of `label_at`."""
        return float(position), None
