"""A measure as a list of atoms that keep their identity, and how to make them feasible.

Their derivatives all come from the gradient function: with t the domain's coordinate,

    ∂f/∂mⱼ = g(xⱼ),    ∂f/∂tⱼ = mⱼ·g′(xⱼ).
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.differences import STENCIL, taylor
from ..numerics.quadratic import maximise
from ..numerics.tolerances import ROUNDING, STRICT
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..theory.measure import Measure
from ..values import cached_property

MOST_TANGENTS = 60
"""Newton's method gains only a factor e a step on a steep exponential, such as a tiny chance."""
PROGRESS = 0.7
"""The repair stops if a step leaves more than this share of the breach: it is failing, or has
reached rounding error."""


@dataclass(frozen=True, eq=False)
class Atoms:
    """The variables are the changes of the masses, if `trading`, and then of the free positions.

    The constraints are the total mass, and then the problem's limits.
    """

    problem: Problem
    trading: bool
    points: Array
    masses: Array
    origins: Array
    """Where each atom began."""
    steps: Array
    """The spacing of each atom's stencil. An atom whose step is 0 stays where it is."""
    needed: Array
    """Whether g would break through the line without the atom."""
    least: float = 0.0
    """A mass below which Newton's method lets no atom fall."""

    @classmethod
    def of(cls, problem: Problem, measure: Measure, sliding: bool, trading: bool) -> Self:
        """The points may change if `sliding`, and the masses if `trading`."""
        x = measure.points
        steps = np.where(sliding & problem.X.margins(x).any(axis=0), STENCIL, 0.0)
        return cls(problem, trading, x, measure.masses, x, steps, np.zeros(len(x), bool))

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
        levels = [self.masses.sum(), *(h.value(self.measure) for h in self.problem.hs)]
        return self.problem.with_mass[0] - levels

    def breach(self, equal: Array) -> Array:
        """By how much each constraint is broken, or an `equal` one missed, if beyond rounding."""
        breach = np.where(equal, np.abs(self.room), -self.room)
        return breach * (breach > ROUNDING * np.abs(self.problem.with_mass[0]))

    @cached_property
    def margins(self) -> Array:
        return self.problem.X.margins(self.points)

    def moved(self, gained: Array, shift: Array, steps: Array, needed: Array) -> Atoms:
        """The atoms after a change, without those that it empties."""
        points, masses = self.problem.X.shifted(self.points, shift), self.masses + gained
        columns, kept = (points, masses, self.origins, steps, needed), masses > 0
        points, masses, origins, steps, needed = (each[kept] for each in columns)
        return Atoms(self.problem, self.trading, points, masses, origins, steps, needed, self.least)

    def expand(self, objective: bool, at: Measure | None = None) -> Expansion:
        """The gradient functions to second order at each atom: 1, the hᵢ, and then perhaps g.

        They are those of the atoms' own measure, unless they are wanted `at` another.
        """
        problem, measure = self.problem, at or self.measure
        functionals = (*problem.hs, problem.f) if objective else problem.hs

        def rows(chosen: Array, by: Array) -> Array:
            x = problem.X.shifted(self.points[chosen], by)
            return np.array([np.ones(len(x)), *(f.gradient(x, measure) for f in functionals)])

        errors = np.zeros((1 + len(functionals), len(self.points)))
        if objective:
            errors[-1] = problem.f.error(self.points, measure)
        table, steps = taylor(rows, self.margins, self.masses, self.steps, errors)
        return Expansion(self, *table, steps, errors[-1])  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Expansion:
    """Each gradient function's value, and its first and second derivatives in t, at each atom."""

    atoms: Atoms
    heights: Array
    slopes: Array
    bends: Array
    steps: Array
    errors: Array
    """Of g at each atom, as far as they are known."""

    def join(self, of_masses: Array, of_positions: Array) -> Array:
        """Arrays with an entry for each atom, as one with an entry for each variable."""
        masses = of_masses if self.atoms.trading else of_masses[..., :0]
        return np.concatenate([masses, of_positions.compress(self.steps, axis=-1)], axis=-1)

    @cached_property
    def jacobian(self) -> Array:
        return self.join(self.heights, self.slopes * self.atoms.masses)

    @cached_property
    def reach(self) -> Array:
        """The most by which each atom's t may change in one step. It is 1 where the functions are
        smooth, and shrinks with the stencil where they are not."""
        return self.steps / STENCIL

    @cached_property
    def shift_bounds(self) -> Array:
        """The least and the greatest change of each position."""
        return np.minimum(self.atoms.margins, self.reach) * [[-1], [1]]

    def bounds(self, least: Array) -> Array:
        """The least and the greatest value of each variable, if no mass may fall below `least`."""
        masses = self.atoms.masses
        return self.join(np.array([least - masses, masses + np.inf]), self.shift_bounds)

    def split(self, change: Array) -> tuple[Array, Array]:
        """The inverse of `join`."""
        gained, shift = np.zeros((2, len(self.steps)))
        count = len(self.steps) if self.atoms.trading else 0
        gained[:count], shift[self.steps > 0] = change[:count], change[count:]
        return gained, shift


def least_repair(atoms: Atoms, binding: Array | None = None) -> Atoms | None:
    """The least change of these atoms that keeps the constraints. None if none is found.

    This is Newton's method for the constraints, with the least steps in the metric Σ Δm²/m + Σ
    m·Δt². The `binding` constraints are put on their bounds exactly.
    """
    problem, before = atoms.problem, np.inf
    bounds, equalities = problem.with_mass
    equal = equalities if binding is None else binding
    for attempt in range(MOST_TANGENTS):
        if not (len(atoms.points) and np.isfinite(atoms.room).all()):
            return None
        if not (breach := atoms.breach(equal)).any():
            return atoms
        if not attempt:
            local = atoms.expand(objective=False)
            terms = np.maximum(np.abs(bounds), np.abs(local.heights) @ atoms.masses)
            terms[terms == 0] = 1
        # The first step may trade one breach for another, so it need not show progress.
        error = (breach / terms).max()
        if error <= ROUNDING or (error > PROGRESS * before and attempt > 1):
            break
        if attempt:
            local = atoms.expand(objective=False)
        if not local.jacobian.size:
            break
        metric = local.join(1 / atoms.masses, atoms.masses / np.maximum(local.reach, ROUNDING) ** 2)
        level, box = np.zeros(len(metric) + (~equal).sum()), local.bounds(0 * atoms.masses)
        change = maximise(level, np.diag(metric), local.jacobian, atoms.room, equal, box)[0]
        atoms, before = atoms.moved(*local.split(change), local.steps, atoms.needed), error
    return None if breaches(problem, atoms.measure, STRICT) else atoms


def repair(atoms: Atoms) -> Atoms | None:
    """`least_repair`, but if possible without moving an atom that stands on a jump or a kink of
    g."""
    equal = atoms.problem.with_mass[1]
    if atoms.steps.any() and atoms.breach(equal).any() and np.isfinite(atoms.value):
        pinned = replace(atoms, steps=atoms.expand(objective=True).steps)
        if (pinned.steps < atoms.steps).any() and (found := least_repair(pinned)):
            return found
    return least_repair(atoms)


def made_feasible(problem: Problem, measure: Measure, sliding: bool) -> Measure | None:
    """`repair`, for a measure. Its masses may change, and its points too if `sliding`."""
    with suppress(FunctionalError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        if atoms := repair(Atoms.of(problem, measure, sliding, trading=True)):
            return atoms.measure
    return None
