"""A measure as a list of atoms that keep their identity, and the problem as it looks from them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..caching import cached_property
from ..checks import Array
from ..measure import Measure
from ..problem import Problem
from .derivatives import FINER, STENCIL, taylor


@dataclass(frozen=True, eq=False)
class Atoms:
    """The variables are the changes of the masses, if `weighed`, and then of the free positions.

    The constraints are the total mass, and then the problem's limits.
    """

    problem: Problem
    points: Array
    masses: Array
    origins: Array
    """Where each atom began."""
    steps: Array
    """The spacing of each atom's stencil. An atom whose step is 0 stays where it is."""
    needed: Array
    """Whether g would break through the line without the atom."""
    weighed: bool

    @classmethod
    def of(cls, problem: Problem, measure: Measure, points: bool, masses: bool) -> Self:
        count = len(measure.points)
        steps, needed = np.full(count, STENCIL * points), np.zeros(count, bool)
        return cls(problem, measure.points, measure.masses, measure.points, steps, needed, masses)

    @cached_property
    def measure(self) -> Measure:
        return Measure.unchecked(self.points, self.masses)

    @property
    def traced(self) -> Array:
        """Where each atom of `measure` began. Atoms that have met count as the heaviest of them."""
        order = np.lexsort((-self.masses, self.points))
        return self.origins[order][np.unique(self.points[order], return_index=True)[1]]

    @cached_property
    def value(self) -> float:
        return self.problem.trial_value(self.measure)

    @cached_property
    def room(self) -> Array:
        """bᵢ − Hᵢ(μ) for each constraint."""
        problem = self.problem
        levels = problem.levels(self.measure)
        return np.append(problem.mass - self.masses.sum(), problem.bounds - levels)

    def expand(self, objective: bool) -> "Expansion":
        """The gradient functions to second order at each atom: 1, the hᵢ, and then perhaps g."""
        problem, measure = self.problem, self.measure
        functionals = (*problem.hs, problem.f) if objective else problem.hs

        def rows(x: Array) -> Array:
            return np.array([np.ones(len(x)), *(f.gradient(x, measure) for f in functionals)])

        table, steps = taylor(rows, problem.ruler, self.points, self.masses, self.steps)
        return Expansion(self, *table, steps)  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Expansion:
    atoms: Atoms
    heights: Array
    slopes: Array
    bends: Array
    steps: Array

    def join(self, of_masses: Array, of_positions: Array) -> Array:
        """Arrays with an entry for each atom, as one with an entry for each variable."""
        count = len(self.steps) * self.atoms.weighed
        return np.concatenate([of_masses[..., :count], of_positions[..., self.steps > 0]], axis=-1)

    @cached_property
    def jacobian(self) -> Array:
        return self.join(self.heights, self.slopes * self.atoms.masses)

    @cached_property
    def reach(self) -> Array:
        """How far along the ruler each atom may go at once: as far as its functions are smooth."""
        return self.steps / STENCIL

    @cached_property
    def walls(self) -> Array:
        """The least and the greatest change of each position."""
        ruler = self.atoms.problem.ruler
        t, (first, last) = ruler.position(self.atoms.points), ruler.ends
        return np.array([(first - t).clip(-self.reach, 0), (last - t).clip(0, self.reach)])

    def bounds(self, least: Array) -> Array:
        """The least and the greatest value of each variable, if no mass may fall below `least`."""
        masses = self.atoms.masses
        return self.join(np.array([least - masses, masses + np.inf]), self.walls)

    def split(self, change: Array) -> tuple[Array, Array]:
        """The inverse of `join`."""
        gained, shift = np.zeros((2, len(self.steps)))
        count = len(self.steps) * self.atoms.weighed
        gained[:count], shift[self.steps > 0] = change[:count], change[count:]
        return gained, shift

    def moved(self, gained: Array, shift: Array) -> Atoms:
        """The atoms after a change, without those that it empties."""
        atoms, ruler = self.atoms, self.atoms.problem.ruler
        points = np.where(shift, ruler.point(ruler.position(atoms.points) + shift), atoms.points)
        masses = atoms.masses + gained
        # An atom that went as far as it might has perhaps left the rough ground behind.
        steps = np.minimum(self.steps * np.where(np.abs(shift) > self.reach / 2, FINER, 1), STENCIL)
        kept = masses > 0
        return replace(
            atoms,
            points=points[kept],
            masses=masses[kept],
            origins=atoms.origins[kept],
            steps=steps[kept],
            needed=atoms.needed[kept],
        )
