"""What the figures say and show differently for an assay, and for a finite set."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...dilution.problem import DilutionProblem
from ...measures.domains.finite_set import FiniteSet
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure, pooled
from ...measures.words.numbers import number
from ..primitives.scales import Scale
from ..primitives.scene import Cells, Reading
from .labels import label_name
from .numerals import spoken, tidied

_CROWDED = 0.01
"""Two atoms closer than this share of the axis cannot be told apart."""
_CLUSTER_WIDTH = 0.02
"""Atoms within this length of the interval's coordinate are spoken of together."""
_MOST_READ = 30
LISTED = 4
"""A design with more atoms than this is summed up, and not listed."""


def joined(names: Sequence[str]) -> str:
    """
    >>> joined(["a", "b", "c"])
    'a, b and c'
    """
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


@dataclass(frozen=True)
class Subject:
    """A problem as it is spoken of and framed. This one is about mass, and an assay about mice."""

    problem: Problem
    point_label: ClassVar[str] = "Position"
    mass_stops: ClassVar[int] = 100
    """How finely a slider sets an atom's mass."""
    small_axis_note: ClassVar[str] = ""

    @property
    def assay(self) -> DilutionProblem | None:
        """For the controls and pictures that only an assay has."""
        return None

    @property
    def done(self) -> Measure | None:
        return None

    @property
    def mass(self) -> str:
        """What mass is called within a sentence."""
        return self.problem.words.mass

    @property
    def objective(self) -> str:
        return self.problem.words.value_or("the objective")

    def amount(self, figure: str) -> str:
        return f"{self.mass} {figure}"

    def place(self, point: float) -> str:
        """A point, with digits enough for its domain: 2004.58 where that is (1990, 2020)."""
        low, high = self.problem.core_ends
        if abs(point) < 1e-7 * (high - low) and low < 0:
            return "0"
        return number(point, Scale(low, high).digits)

    def many(self, count: int, things: str, first: str, last: str) -> str:
        """Too many points to list."""
        return f"{count} {things} between {first} and {last}"

    def summed_up(self, measure: Measure) -> str:
        """Many atoms, by the few places where they have gathered, if they have."""
        count, heavy = len(measure.points), measure.masses > 1e-3 * measure.masses.max()
        measure = Measure.unchecked(measure.points[heavy], measure.masses[heavy])
        apart = np.diff(self.problem.X.position(measure.points), prepend=-np.inf) > _CLUSTER_WIDTH
        places = [self.place(x) for x in pooled(measure, np.cumsum(apart)).points]
        if len(places) > 2 * LISTED or heavy.sum() > 30 * len(places):
            first, last = map(self.place, measure.points[[0, -1]])
            return f"{count} atoms, spread from {first} to {last}"
        return f"{count} atoms, {'' if count == len(places) else 'gathered '}near {joined(places)}"

    def small_axis(self, window: Scale, label: str = "") -> Scale:
        """The main axis of a small panel."""
        return window.ticked(label, 4)

    def cells(self, measure: Measure) -> Cells | None:
        """Where a panel of masses is read off, unless its bars can say all."""
        return None

    def question(self) -> str:
        problem = self.problem
        best = "largest" if problem.sign > 0 else "smallest"
        aim = f"to make {self.objective} {best}?"
        if problem.is_free:
            return f"How much {self.mass} should go where, {aim}"
        if self.mass != "mass":
            return f"Where should the {self.mass} go ({spoken(problem.mass, 6)} in all), {aim}"
        return f"Where should a mass of {number(problem.mass, 6)} go, {aim}"

    def meaning_of_g(self) -> str:
        worth = "is worth" if self.problem.sign > 0 else "costs"
        return f"what more {self.mass} {worth} at each {self.problem.words.point}"

    def warning(self, measure: Measure) -> str:
        return ""

    def window(self, atoms: list[Array]) -> Scale:
        """The whole domain, magnified around one place if the first design's atoms crowd there.

        Of an infinite domain it shows the core, and as much more as the atoms need.
        """
        (low, high), points = self.problem.core_ends, np.concatenate(atoms)
        first, last = points.min(initial=low), points.max(initial=high)
        left = first - (high - first) / 8 if first < low else first
        right = last + (last - low) / 8 if last > high else last
        low, high = np.clip([left, right], *self.problem.domain).tolist()
        plain = Scale(low, high, "log" if self.problem.interval.logarithmic else "linear")
        origin, near = min(max(0.0, low), high), _CROWDED * (high - low)
        distances = np.abs(atoms[0] - origin)
        distances = distances[distances > 1e-9 * (high - low)]
        if plain.kind == "log" or not len(distances) or distances.min() > near / 2:
            return plain
        if np.median(distances) > 10 * near and len(distances) > 2:
            return plain  # one atom that happens to be near 0
        return Scale(low, high, "asinh", 10 ** np.floor(np.log10(distances.min() / 2)), origin)


@dataclass(frozen=True)
class Assay(Subject):
    problem: DilutionProblem
    point_label = "Dose"
    mass_stops = 30

    @property
    def assay(self) -> DilutionProblem:
        return self.problem

    @property
    def done(self) -> Measure | None:
        return self.problem.done

    @property
    def mass(self) -> str:
        return "mass"  # "mice" does not fit a sentence that is made for a singular

    def amount(self, figure: str) -> str:
        return f"{figure} {'mouse' if figure == '1' else 'mice'}"

    def question(self) -> str:
        mice = self.amount(number(self.problem.n)).replace(" m", " more m" if self.done else " m")
        return f"Which doses should {mice} get, to tell most about the concentration λ of cells?"

    def meaning_of_g(self) -> str:
        return "what one more mouse is worth at each dose"

    def warning(self, measure: Measure) -> str:
        """That the experiment is likely to be spoilt, if it is."""
        return self.problem.remark(measure)

    def window(self, atoms: list[Array]) -> Scale:
        """The doses in use, which may be a small part of the domain."""
        problem, (least, most) = self.problem, self.problem.domain
        doses = np.concatenate(atoms).clip(problem.X.low, most)
        if problem.X.is_wide or doses.max() > 15 * problem.typical_dose:
            high = min(4 * doses.max(), most)
            return Scale(min(max(doses.min() / 4, least), high / 10), high, "log")
        return Scale(0.0, min(1.5 * doses.max(), most))


@dataclass(frozen=True)
class Labelled(Subject):
    """A problem on a `FiniteSet`. Its own figures are in the folder `labelled`."""

    small_axis_note = "The small panels have the labels by position, from #0."

    def place(self, point: float) -> str:
        if not self.problem.contains(np.array(point)):
            return super().place(point)
        return label_name(self.problem.domain, int(point))

    def many(self, count: int, things: str, first: str, last: str) -> str:
        return f"{count} labels"  # nothing lies between two of them

    def summed_up(self, measure: Measure) -> str:
        mass, point = spoken(measure.masses.max()), measure.points[measure.masses.argmax()]
        heaviest = f"{self.amount(mass)} at {self.place(point)}"
        return f"{len(measure.points)} atoms, the heaviest of {heaviest}"

    def cells(self, measure: Measure) -> Cells | None:
        """A small panel is read off at its heaviest atoms."""
        shown = np.argsort(-measure.masses)[:_MOST_READ]
        points, words = measure.points[shown], self.problem.words
        names = Reading(words.point, "x", words=tuple(map(self.place, points)))
        return Cells((names, Reading(words.mass, "x", tidied(measure.masses[shown])[0])), points)

    def small_axis(self, window: Scale, label: str = "") -> Scale:
        ticks = super().small_axis(window).ticks
        return window.marked(label, tuple((x, f"#{words}") for x, words in ticks if x % 1 == 0))

    def window(self, atoms: list[Array]) -> Scale:
        """All the labels, by their positions."""
        return Scale(-0.5, len(self.problem.domain) - 0.5)


def subject_of(problem: Problem) -> Subject:
    if isinstance(problem.original.X, FiniteSet):
        return Labelled(problem)
    return Assay(problem) if isinstance(problem, DilutionProblem) else Subject(problem)
