"""Where on an interval an atom may be put by hand, and the edits of one atom."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..dilution.problem import DilutionProblem
from ..measures.numerics import Array
from ..measures.problems.feasibility import breaches
from ..measures.problems.problem import Problem
from .draft import Draft, Outcome
from .projection import MASS, POINT, Axis, Projection, Pull, as_asked

_POINTER = 250
"""A pointer is good to one part in this many of the main axis. A round number so near is meant."""
_OPEN_END = 1.01 / _POINTER
"""An end that is not in the domain stands for the first place that does not count as that end."""
_REACH = 3
"""Towards an infinite end, an atom slides at most this many widths of the window."""


@dataclass(frozen=True, eq=False)
class Workspace:
    """What stays the same while a student plays: the problem, any grid, and the usual window."""

    problem: Problem
    grid: Array | None
    window: Axis

    @cached_property
    def projection(self) -> Projection:
        """No atom slides to a dose that is smaller than a pointer could give it."""
        low, high = self.problem.domain
        if not self.problem.contains(np.array(low)) and np.isfinite(low):
            low = self.pointed_at(max(low, float(self.window.value(0))), self.window)
        far_left, far_right = self.window.value([-_REACH, 1 + _REACH])
        ends = low if np.isfinite(low) else far_left, high if np.isfinite(high) else far_right
        grid = self.problem.X.scan if self.grid is None and self.problem.X.is_finite else self.grid
        return Projection(self.problem, self.window, ends, grid)

    def allows(self, draft: Draft) -> bool:
        return not breaches(self.problem, draft.measure)

    def allowed(self, point: float) -> float:
        """The nearest point at which an atom may stand."""
        if self.grid is None:
            return float(np.clip(point, *self.problem.domain))
        distances = np.abs(self.window.share(self.grid) - self.window.share(point))
        return float(self.grid[distances.argmin()])

    def next_to(self, point: float, way: int) -> float:
        """The grid's next point to the right (1) or left (−1), if there is one."""
        if (grid := self.projection.grid) is None:
            return point
        return float(grid[np.clip(np.searchsorted(grid, point) + way, 0, len(grid) - 1)])

    def pointed_at(self, point: float, window: Axis) -> float:
        """Where a pointer means an atom to go: a landmark or an end nearby, or a round number."""
        special = np.array([*self.problem.domain, *getattr(self.problem, "landmarks", ())])
        distances = np.abs(window.share(special) - window.share(point))
        is_near = distances.min() < 1 / _POINTER
        point = special[distances.argmin()] if is_near else window.rounded(point, _POINTER)
        point = self.allowed(point)
        if not self.problem.contains(np.array(point)):  # a dose of 0
            return window.rounded(window.value(window.share(point) + _OPEN_END), _POINTER)
        return point


@dataclass(frozen=True)
class AtomEdits:
    """Edits of one atom, whose mass is traded with the `partner`, or else with all the others.

    Unless they are `projected`, they may break the limits. A ValueError says why one is not done.
    """

    workspace: Workspace
    projected: bool
    atom: int
    partner: int | None = None
    now: Draft | None = None
    """Where the gesture has got to, if one is under way."""

    def _outcome(self, draft: Draft, *pulls: Pull) -> Outcome:
        if not self.projected:
            return as_asked(draft, *pulls)
        return self.workspace.projection.outcome(draft, *pulls, now=self.now)

    def _to_mass(self, mass: float) -> Pull:
        return Pull(self.atom, MASS, mass, self.partner)

    def moved(self, point: float, draft: Draft) -> Outcome:
        if not self.workspace.problem.contains(np.array(point)):
            raise ValueError(f"An atom must lie in {self.workspace.problem.X}.")
        return self._outcome(draft, Pull(self.atom, POINT, self.workspace.allowed(point)))

    def weighed(self, mass: float, draft: Draft) -> Outcome:
        return self._outcome(draft, self._to_mass(mass))

    def removed(self, draft: Draft) -> Outcome:
        outcome = self.weighed(0, draft)
        if outcome.kind == "stopped":
            raise ValueError(
                "No way was found to keep the constraints without it. Add another atom."
            )
        return replace(outcome, draft=outcome.draft.removed(self.atom, self.partner))

    def added(self, window: Axis, point: float | None, draft: Draft) -> Outcome:
        """Unless told where, the new atom goes in the middle of the widest space."""
        if point is None:
            edges = np.sort([0, 1, *window.share(draft.points).clip(0, 1)])
            widest = np.diff(edges).argmax()
            point = float(window.value(edges[widest : widest + 2].mean()))
        asked = draft.added(self.workspace.pointed_at(point, window))
        if not self.projected or self.workspace.allows(asked):
            return Outcome(asked)
        empty = replace(asked, masses=np.append(draft.masses, 0))
        return self._outcome(empty, Pull(len(draft.points), MASS, asked.masses[-1]))

    def filled(self, draft: Draft) -> Outcome:
        """Every dose is scaled alike, so that all the volume is used."""
        workspace = self.workspace
        if not isinstance(workspace.problem, DilutionProblem):
            return Outcome(draft)
        points = draft.points * workspace.problem.volume / (draft.points @ draft.masses)
        outcome = self._outcome(Draft(np.array([*map(workspace.allowed, points)]), draft.masses))
        if self.projected and workspace.allows(draft) and not workspace.allows(outcome.draft):
            raise ValueError("No way was found to use all the volume and keep the other limits.")
        return outcome

    def dragged(self, point: float | None, mass: float | None, draft: Draft) -> Outcome:
        """To a point, or a mass, or both. A lone atom that goes sideways keeps a fixed mass."""
        pulls = [] if point is None else [Pull(self.atom, POINT, point)]
        must_hold_all = len(draft.points) == 1 and not draft.is_free
        if mass is not None and not (pulls and must_hold_all):
            pulls.insert(0, self._to_mass(mass))
        return self._outcome(draft, *pulls)
