"""What the figures say and show differently when a problem is about mice and doses."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...dilution.problem import DilutionProblem
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number
from ..primitives.scales import Scale

_CROWDED = 0.01
"""Two atoms closer than this share of the axis cannot be told apart."""


@dataclass(frozen=True)
class Subject:
    """A problem as it is spoken of and framed. This one is about mass, and an assay about mice."""

    problem: Problem
    point_label: ClassVar[str] = "Position"
    mass_stops: ClassVar[int] = 100
    """How finely a slider sets an atom's mass."""

    @property
    def assay(self) -> DilutionProblem | None:
        """For the controls and pictures that only an assay has."""
        return None

    @property
    def done(self) -> Measure | None:
        return None

    def amount(self, figure: str) -> str:
        return f"mass {figure}"

    def question(self) -> str:
        problem = self.problem
        aim = f"to make the objective {'largest' if problem.sign > 0 else 'smallest'}?"
        if problem.is_free:
            return f"How much mass should go where, {aim}"
        return f"Where should a mass of {number(problem.mass, 6)} go, {aim}"

    def meaning_of_g(self) -> str:
        return f"what more mass {'is worth' if self.problem.sign > 0 else 'costs'} at each x"

    def warning(self, measure: Measure) -> str:
        return ""

    def window(self, atoms: list[Array]) -> Scale:
        """The whole domain, magnified around one place if the first design's atoms crowd there.

        Of an infinite domain it shows the core, and as much more as the atoms need.
        """
        (low, high), points = self.problem.core_ends, np.concatenate(atoms)
        first, last = points.min(initial=low), points.max(initial=high)
        ends = np.array(
            [first - (first < low) * (high - first) / 8, last + (last > high) * (last - low) / 8]
        )
        low, high = ends.clip(*self.problem.domain).tolist()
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

    def window(self, atoms: list[Array]) -> Scale:
        """All the labels, by their positions."""
        return Scale(-0.5, len(self.problem.domain) - 0.5)


def subject_of(problem: Problem) -> Subject:
    if problem.has_labels:
        return Labelled(problem)
    return Assay(problem) if isinstance(problem, DilutionProblem) else Subject(problem)
