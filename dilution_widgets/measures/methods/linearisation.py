"""What a method of descent sees from one measure, and the safeguards that all of them share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..numerics import Array
from ..numerics.tolerances import HUGE, LIGHT, ROUNDING, STRICT, TRACE
from ..problems.problem import Problem
from ..solver.atoms import Atoms
from ..theory.measure import Measure, on_points
from ..values import cached_property
from .projection import newton_step

MOST_TIGHTENINGS = 12
"""Of the room for a nonlinear limit. Each removes most of the breach, so a step that needs more is
too long."""
MARGIN = 1.2
"""If a step breaks a nonlinear limit by e, it is tried again with MARGIN·e less room."""
SPIKE = 2
"""Once no step gains, the empty points where g > SPIKE·ḡ are ruled out. ḡ is the mean of |g| over
μ."""


@dataclass(frozen=True, eq=False)
class Proposal:
    measure: Measure
    origins: Array | None = None
    """Where each atom stood before, if they slid."""


class Linearisation:
    """The gradient functions g and h at one measure, on the grid's points x that can take mass."""

    def __init__(self, problem: Problem, measure: Measure, grid: Array, step_mass: float) -> None:
        self.problem, self.measure, self.step_mass = problem, measure, step_mass
        self.value, self.equal = problem.f.value(measure), problem.equalities
        grid = np.union1d(grid, measure.points)
        g, h = problem.f.gradient(grid, measure), problem.rates(grid, measure)
        masses = on_points(measure, grid)
        usable = (g > -np.inf) & np.isfinite(h).all(axis=0) | (masses > 0)
        self.x, self.masses = grid[usable], masses[usable]
        self.spare = self.masses
        """What may be taken from each point: all, but for a trace that holds g down."""
        self.g, self.h = g[usable].clip(-HUGE, HUGE), h[:, usable].clip(-HUGE, HUGE)
        self.mean_height = float(np.abs(self.g) @ self.masses) / problem.mass or np.inf
        self.room = np.where(self.equal, 0, np.maximum(problem.bounds - problem.levels(measure), 0))

    def gradient(self, x: Array) -> Array:
        if np.isin(x, self.x).all():
            return self.g[np.searchsorted(self.x, x)]
        return self.problem.f.gradient(x, self.measure).clip(-HUGE, HUGE)

    # For the methods that move mass on the grid.

    def after(self, move: Callable[[Array], Array | None]) -> Proposal | None:
        """μ + move(room), where `move` keeps ∫h dη ≤ room.

        A curved constraint bends away from its tangent, so its room is cut until it holds itself.
        """
        problem, room = self.problem, self.room
        for _ in range(MOST_TIGHTENINGS):
            if (eta := move(room)) is None:
                break
            masses = self.masses + eta
            trial = Measure.unchecked(self.x, np.where(masses > ROUNDING * self.masses, masses, 0))
            excess = problem.overshoot(trial)
            if (np.abs(excess) <= self._forgiven).all():
                if not (guards := self._guards(trial)):
                    return Proposal(trial)
                self.spare = self.spare.copy()
                self.spare[guards] = np.maximum(self.masses[guards] - TRACE * problem.mass, 0)
                continue
            if not np.isfinite(excess).all():
                break
            room = np.where(excess, self.h @ eta - np.where(self.equal, 1, MARGIN) * excess, room)
        return None

    @cached_property
    def _forgiven(self) -> Array:
        """The breach that a step may have: that of the start, if it was typed with few digits, or
        else only STRICT."""
        problem, measure = self.problem, self.measure
        least = STRICT * problem.units(measure) + problem.resolution
        return np.maximum(np.abs(problem.overshoot(measure)), least)

    def _guards(self, measure: Measure) -> list[int]:
        """The outermost atoms that `measure` has emptied, if that makes g all but infinite."""
        if self.problem.trial_value(measure) == -np.inf:
            return []
        atoms, huge = np.flatnonzero(self.masses), self.mean_height / LIGHT
        return [
            atoms[end]
            for end in (0, -1)
            if self.x[atoms[end]] not in measure.points
            and self.problem.f.gradient(self.x[[end]], measure)[0] > huge > self.g[end]
        ]

    def avoid_spikes(self) -> None:
        """Rule out the points where g is huge, and the flank that leads up to the highest.

        The best mass for such a point can be too small to change the value at all.
        """
        top, (first, last) = self.x[self.g.argmax()], self.measure.points[[0, -1]]
        flank = (self.x < first) & (top < first) | (self.x > last) & (top > last)
        spike = (self.g > SPIKE * self.mean_height) & (self.masses == 0)
        self.g = np.where(flank | spike, self.g.min(), self.g)

    # For the methods that multiply the masses.

    @cached_property
    def at_atoms(self) -> tuple[Array, Array, Array, Array]:
        """g, h and their slopes in the domain's coordinate. An atom on a kink has no slope."""
        with np.errstate(all="ignore"):
            local = Atoms.of(self.problem, self.measure, True, True).expand(objective=True)
        return local.heights[-1], local.heights[1:-1], local.slopes[-1], local.slopes[1:-1]

    def prices(
        self, g: Array, h: Array, slopes: Array | None = None, h_slopes: Array | None = None
    ) -> Array:
        """The prices for a very short step: g's regression on the constraints that bind."""
        masses, binding = self.measure.masses, self.room <= self._forgiven
        push = h[binding] * masses @ (g - g @ masses / masses.sum())
        if slopes is not None and h_slopes is not None:
            h_slopes = h_slopes[binding]
            push += h_slopes * masses @ slopes
        prices = np.zeros(len(h))
        equal = self.equal[binding]
        prices[binding] = newton_step(push, h[binding], masses, h_slopes, prices[binding], equal)
        return prices

    def off_level(self, g: Array, h: Array, prices: Array | None = None) -> Array:
        """g − line at the atoms, for the line of those prices that has g's mean height."""
        height = g - (self.prices(g, h) if prices is None else prices) @ h
        return height - height @ self.measure.masses / self.measure.total_mass

    def within_reach(
        self, after: tuple[Array, Array] | None, sliding: bool = False
    ) -> Proposal | None:
        """The atoms' new points and masses, unless more than `step_mass` has changed hands."""
        if after is None or np.abs(after[1] - self.measure.masses).sum() / 2 > self.step_mass:
            return None
        atoms = Atoms.of(self.problem, self.measure, sliding, True)
        atoms = replace(atoms, points=after[0], masses=after[1])
        return Proposal(atoms.measure, atoms.traced if sliding else None)
