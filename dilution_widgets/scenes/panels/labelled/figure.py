"""What the three figures have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....measures.numerics import Array
from ....measures.problems.problem import Problem
from ....measures.theory.measure import Measure
from ....measures.verdicts.certificate import Certificate
from ...primitives.layout import Layout, space
from ...primitives.legend import Entry
from ...primitives.scene import Panel
from ..transitions import Transition

Panels = tuple[Panel, ...]
_TOUCHING = 1e-5
"""L − g counts as 0 within this share of the mean of |g| at the atoms. The solver's tolerance is on
the mean of L − g, so a light atom may be a little further off than that."""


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
        problem, measure = certificate.problem, certificate.measure
        x, inside = problem.X.scan, problem.contains(measure.points)
        g, line = np.full((2, len(x)), np.nan)
        if inside.all() and np.isfinite(problem.trial_value(measure)):
            g = problem.gradient(x, measure)
        if np.isfinite(certificate.multipliers).all():
            with np.errstate(all="ignore"):
                line = certificate.line(x)
        on_labels = Measure.unchecked(measure.points[inside], measure.masses[inside])
        return cls(certificate, g, line, problem.domain.masses(on_labels), is_own)

    def without_line(self) -> Self:
        return replace(self, line=np.full(len(self.g), np.nan), has_line=False)

    @property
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
    def shares(self) -> Array:
        return self.masses / (self.masses.sum() or 1)


class Figure(ABC):
    """It draws one measure after another, and keeps its scales for as long as they suit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def panels(self, heights: Heights, met: bool, tallest: float) -> Panels:
        """`tallest` is a mass to leave room for."""

    @abstractmethod
    def layout(self, narrow: bool) -> Layout:
        """Of its own panels."""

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

    @abstractmethod
    def guide(self, has_line: bool) -> str:
        """How to read it, in a sentence."""

    def own_key(self) -> Layout:
        """Of any panel that it adds to the key."""
        return space()

    def label_at(self, x: float, y: float | None) -> int | None:
        """The position of the label at a place in the figure, if there is one."""
        return int(np.clip(round(x), *self.problem.ends))

    @property
    def limits_on_show(self) -> set[int]:
        """The indices of the limits whose levels and prices it draws itself."""
        return set()
