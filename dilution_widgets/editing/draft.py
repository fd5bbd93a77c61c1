"""A design under a student's hands. Its atoms keep their names as they move."""

from dataclasses import dataclass, field, replace
from string import ascii_uppercase
from typing import Literal, Self

import numpy as np

from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure

MAX_ATOMS = len(ascii_uppercase)


@dataclass(frozen=True, eq=False)
class Draft:
    """Every edit returns a new draft with the same total mass, unless that `is_free`."""

    points: Array
    masses: Array
    is_free: bool = False

    @classmethod
    def of(cls, measure: Measure, problem: Problem) -> Self:
        if not len(measure.points):  # the zero measure keeps a handle, from which to pull a bar
            return cls(np.mean(problem.core_ends, keepdims=True), np.zeros(1), True)
        return cls(measure.points, measure.masses, problem.is_free)

    @property
    def measure(self) -> Measure:
        return Measure.unchecked(self.points, self.masses)

    @property
    def names(self) -> str:
        return ascii_uppercase[: len(self.points)]

    def moved(self, atom: int, point: float) -> "Draft":
        return replace(
            self, points=np.where(np.arange(len(self.points)) == atom, point, self.points)
        )

    def weighed(self, atom: int, mass: float, partner: int | None) -> "Draft":
        """Give an atom this mass, or all that there is. The partner, or else all, make it up."""
        mass, index = checks.not_negative("An atom's mass", mass), np.arange(len(self.points))
        if self.is_free and partner is None:
            return replace(self, masses=np.where(index == atom, mass, self.masses))
        if len(index) == 1:
            raise ValueError("The total mass is fixed, so one atom must hold it. Add another.")
        traders = (index != atom) if partner is None else (index == partner)
        theirs = self.masses * traders
        pool = self.masses[atom] + theirs.sum()
        shares = theirs / theirs.sum() if theirs.any() else traders / traders.sum()
        masses = np.where(traders, shares * max(pool - mass, 0), self.masses)
        masses[atom] = min(mass, pool)
        return replace(self, masses=masses)

    def added(self, point: float) -> "Draft":
        """A new atom, with a fifth of the mass."""
        if len(self.points) >= MAX_ATOMS:
            raise ValueError(f"The sandbox holds at most {MAX_ATOMS} atoms. Remove one first.")
        masses = np.append(0.8 * self.masses, 0.2 * self.masses.sum())
        return Draft(np.append(self.points, point), masses, self.is_free)

    def removed(self, atom: int, partner: int | None) -> "Draft":
        masses = self.weighed(atom, 0, partner).masses
        if len(masses) == 1:
            return replace(self, masses=masses)
        return Draft(np.delete(self.points, atom), np.delete(masses, atom), self.is_free)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What has come of an edit."""

    draft: Draft
    kind: Literal["as asked", "projected", "stopped"] = "as asked"
    shifts: Array = field(default_factory=lambda: np.zeros((4, 0)))
    """A column for each other atom that was changed: its old point and mass, and its new ones."""
    remark: str = ""
