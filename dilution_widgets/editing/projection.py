"""Keep a design feasible while one of its atoms is moved by hand.

The design that is asked for is projected on the constraints: the changes have the least weighted
sum of squares, with masses as shares of the total and points as shares of the axis. In two stages:

1. Only masses change, so that every atom stays where the student has put it.
2. From where that fails, the atoms that still have mass slide too, unless there is a grid.

An atom that is dragged sideways keeps its mass if the others can do without it. One whose bar is
pulled keeps its point, unless the others have fewer coordinates than there are equalities.
Where the last stage fails, the held atom stops. The search is local: no atom is added, and none
leaps to a far place where it would help. A stop is therefore no proof that the constraints bind.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..measures.numerics import Array
from ..measures.numerics.quadratic import maximise
from ..measures.problems.feasibility import breaches
from ..measures.problems.problem import Problem
from .draft import Draft, Outcome

MASS, POINT = 0, 1
"""The rows of an array that has an entry for each coordinate of each atom."""
_KEPT = 1e-10
"""The relative error that is left in a constraint. It adds nothing to a gap of 10⁻⁶."""
_OWN_WEIGHT, _HELD_WEIGHT = 1e4, 1e8
"""The weights in the sum of squares of the held atom's other coordinate, and of the one that is
held. The others have 1, so each kind moves only when the lighter kinds can do no more."""
_NEWTON_STEPS = 12
"""Linear constraints on the masses take one step, and slides take about five."""
_PROGRESS = 0.9
"""Newton's method is given up at a step that cannot even keep the tangents, and leaves more than
this share of the breach."""
_LONGEST_SLIDE = 0.25
"""The share of the axis for which one step trusts a tangent."""
_DIFFERENCE = 1e-6
"""The share of the axis over which the slope of hᵢ is taken."""
_FIRST_STEP, _LAST_STEP = 1e-3, 1e-8
"""Shares of the way to the pointer. An atom that cannot go the first, a pixel or less, stays put.
One that can is followed to within the second, so that the value at its stop has all its digits."""
_MOST_STEPS = 80
"""Of a continuation: a step for each halving down to _LAST_STEP, and twice as many that succeed."""
_SETTLED = 1e-7
"""A step that is this small a share leaves an error of about its square."""
_SNAP = 1e-9
"""A share of the axis that is only the error of Newton's method: see _KEPT."""
_REMEMBERED = 8
"""Stops: one for each stage, each coordinate and each direction."""
_EMPTY = 1e-9
"""An atom with a smaller share of the mass has been emptied, but for rounding."""


class Axis(Protocol):
    """The axis along which atoms slide. A distance is a share of its length."""

    def share(self, values: ArrayLike) -> Array: ...

    def value(self, shares: ArrayLike) -> Array: ...

    def rounded(self, value: float | Array, steps: int) -> float: ...


@dataclass(frozen=True)
class Pull:
    """One coordinate of one atom is wanted at `goal`. A pulled mass comes from the `partner`."""

    atom: int
    coordinate: int
    goal: float
    partner: int | None = None

    def of(self, draft: Draft) -> float:
        return float((draft.masses, draft.points)[self.coordinate][self.atom])

    def distance(self, draft: Draft) -> float:
        return abs(self.of(draft) - self.goal)

    def applied(self, draft: Draft, value: float | None = None) -> Draft:
        """The edit with no regard for the limits, as far as `value` or else the goal."""
        value = self.goal if value is None else value
        if self.coordinate == POINT:
            return draft.moved(self.atom, value)
        return draft.weighed(self.atom, value, self.partner)


def as_asked(start: Draft, *pulls: Pull) -> Outcome:
    """With no regard for the limits."""
    for pull in pulls:
        start = pull.applied(start)
    return Outcome(start)


@dataclass(frozen=True, eq=False)
class Projection:
    """`axis` measures how far an atom slides, and `ends` bound it. `grid` is as in the sandbox."""

    problem: Problem
    axis: Axis
    ends: tuple[float, float]
    grid: Array | None
    _stops: dict[tuple[object, ...], Draft] = field(default_factory=dict)
    """Those of the gesture under way, so that each is found once, and holds still."""

    def outcome(self, start: Draft, *pulls: Pull, now: Draft | None = None) -> Outcome:
        """Pulls of one atom. If they cannot all be met, the last has its way.

        A drag that has got to `now` ends no further from its goal than that.
        From a start that is not feasible, an edit that cannot be made feasible is left as it is.
        """
        asked = as_asked(start, *pulls).draft
        if not breaches(self.problem, asked.measure):
            return Outcome(asked)
        if breaches(self.problem, start.measure):
            draft = self._met(asked, pulls, False) or self._met(asked, pulls, True)
            if draft is None:
                return Outcome(asked)
        elif len(pulls) == 1 or not (draft := self._met(asked, pulls, False)):
            draft = reduce(self._pulled, pulls, start)
            last = replace(pulls[-1], goal=pulls[-1].of(asked))
            if now and last.distance(now) < last.distance(draft):
                draft = self._continued(now, last, slides=True)
        assert draft is not None
        draft = self._snapped(draft, asked)
        is_met = all(math.isclose(each.of(draft), each.of(asked)) for each in pulls)
        shifts = np.array([start.points, start.masses, draft.points, draft.masses])
        others = (shifts[:2] != shifts[2:]).any(axis=0)
        others[[each.atom for each in pulls]] = False
        return Outcome(draft, "projected" if is_met else "stopped", shifts[:, others])

    def _snapped(self, draft: Draft, asked: Draft) -> Draft:
        """An atom that has slid to 4 − 10⁻¹¹ is put at 4, where a step such as x ≥ 4 counts it."""
        points, share = draft.points.copy(), self.axis.share
        for atom in np.flatnonzero(points != asked.points):
            rounded = self.axis.rounded(points[atom], round(1 / _SNAP))
            places = np.array([*getattr(self.problem, "landmarks", ()), rounded])
            is_near = np.abs(share(places) - share(points[atom])) <= _SNAP
            points[atom] = next(iter(places[is_near & self.problem.contains(places)]), points[atom])
        snapped = replace(draft, points=points)
        return draft if breaches(self.problem, snapped.measure) else snapped

    def _pulled(self, draft: Draft, pull: Pull) -> Draft:
        pull = replace(pull, goal=pull.of(pull.applied(draft)))  # no more mass than there is
        for slides in (False, True):
            if slides and not self._weights(draft, (pull,), True, _OWN_WEIGHT)[POINT].any():
                break
            if found := self._met(pull.applied(draft), (pull,), slides):
                return found
            key = draft, replace(pull, goal=np.sign(pull.goal - pull.of(draft))), slides
            stop = self._stops.get(key)
            if stop is None or (pull.goal - pull.of(stop)) * (pull.goal - pull.of(draft)) < 0:
                stop = self._furthest(draft, pull, slides)
                if found := self._met(pull.applied(stop), (pull,), slides):
                    return found  # it was only too far for Newton's method to reach at one go
                if len(self._stops) >= _REMEMBERED:
                    self._stops.clear()
                self._stops[key] = stop
            draft = stop
        return draft

    def _weights(self, draft: Draft, pulls: tuple[Pull, ...], slides: bool, own: float) -> Array:
        """Each coordinate's weight in the sum of squares, or 0 if it may not change."""
        has_mass = draft.masses > _EMPTY * draft.masses.sum()
        weights = np.ones((2, len(has_mass)))
        weights[POINT] = has_mass if slides and self.grid is None else 0
        for pull in pulls[:1]:
            others = np.delete(has_mass, pull.atom).sum()
            are_too_few = 2 * others < self._equalities  # each has a mass and a point
            weights[MASS, pull.atom] *= own
            weights[POINT, pull.atom] *= own if are_too_few else 0
        for pull in pulls:
            weights[pull.coordinate, pull.atom] = 0
        return weights

    def _met(self, asked: Draft, pulls: tuple[Pull, ...], slides: bool) -> Draft | None:
        """A feasible draft near to the one asked for, with the pulled coordinates as they are."""
        without, with_own = (self._weights(asked, pulls, slides, own) for own in (0, _OWN_WEIGHT))
        needed = self._equalities + (not self.problem.equalities.any())  # or an inequality binds
        has_enough = np.count_nonzero(without) >= needed and (without != with_own).any()
        found = self._restored(asked, without) if has_enough else None
        return found or self._restored(asked, with_own)

    def _furthest(self, start: Draft, pull: Pull, slides: bool) -> Draft:
        """The draft that is furthest along the pull, by Newton's method or else by continuation."""
        origin, weights = pull.of(start), self._weights(start, (pull,), slides, _OWN_WEIGHT)
        nudged = pull.applied(start, self._way(origin, pull)(_FIRST_STEP))
        if not self._restored(nudged, weights):
            return start
        if pull.coordinate == MASS or self.grid is None:
            weights[pull.coordinate, pull.atom] = _HELD_WEIGHT
            found = self._restored(start, weights, pull)
            if found and 0 < (pull.of(found) - origin) / (pull.goal - origin) <= 1 + _SETTLED:
                return found
        return self._continued(start, pull, slides)

    def _continued(self, draft: Draft, pull: Pull, slides: bool) -> Draft:
        """Go towards the goal in steps, each from the last. A step that fails is halved."""
        way, reached, step = self._way(pull.of(draft), pull), 0.0, 1.0
        for _ in range(_MOST_STEPS):
            share = min(reached + step, 1)
            asked = pull.applied(draft, pull.goal if share == 1 else way(share))
            if found := self._restored(asked, self._weights(draft, (pull,), slides, _OWN_WEIGHT)):
                draft, reached = found, share
            else:
                step /= 2
            if reached == 1 or step < (_LAST_STEP if reached else _FIRST_STEP):
                break
        return draft

    def _way(self, origin: float, pull: Pull) -> Callable[[float], float]:
        """From a share of the way to the goal, to the coordinate's value there."""
        if pull.coordinate == MASS:
            return lambda share: origin + share * (pull.goal - origin)
        first, last = self.axis.share([origin, pull.goal])

        def point(share: float) -> float:
            place = first + share * (last - first)
            if self.grid is None:
                return float(
                    self.axis.value(place).clip(min(origin, pull.goal), max(origin, pull.goal))
                )
            return float(self.grid[np.abs(self.axis.share(self.grid) - place).argmin()])

        return point

    # Newton's method.

    def _restored(self, draft: Draft, weights: Array, toward: Pull | None = None) -> Draft | None:
        """Make the least change that keeps the constraints' tangents, until they hold themselves.

        The coordinate of `toward` is meanwhile drawn to its goal, until it comes no nearer.
        """
        problem, last = self.problem, np.inf
        total = problem.mass_of(draft.measure)
        try:
            unit = np.append(total, problem.units(draft.measure))
            for _ in range(_NEWTON_STEPS):
                spare = 0 if problem.is_free else total - draft.masses.sum()
                room = np.append(spare, problem.bounds - problem.levels(draft.measure)) / unit
                breach = self._breach(room)
                if breach <= _KEPT and not toward:
                    # Where ∫|h| dμ has shrunk on the way, so has the error that passes.
                    return None if breaches(problem, draft.measure) else draft
                if not breach < (np.inf if toward else _PROGRESS * last) or not weights.any():
                    return None
                rows = self._tangents(draft, total, weights) / unit[:, None]
                if not np.isfinite(rows).all():
                    return None
                step = self._step(draft, total, weights, rows, room, toward)
                is_short = self._breach(room - rows @ step[weights > 0]) > _KEPT
                draft, last = self._moved(draft, total, step), breach if is_short else np.inf
                if toward and np.abs(step[weights == _HELD_WEIGHT]).max() < _SETTLED:
                    toward, last = None, np.inf
        except ValueError:  # a user's constraint is undefined there
            pass
        return None

    @property
    def _equal(self) -> Array:
        return np.append(True, self.problem.equalities)

    @property
    def _equalities(self) -> int:
        """Their number, with that of the total mass."""
        return int(self.problem.equalities.sum()) + (not self.problem.is_free)

    def _breach(self, room: Array) -> float:
        return float(np.where(self._equal, np.abs(room), -room).max())

    def _tangents(self, draft: Draft, total: float, weights: Array) -> Array:
        """A row for the mass and each limit: ∂H/∂mⱼ = h(xⱼ), and ∂H/∂xⱼ = mⱼ·h′(xⱼ), in shares."""
        problem, x, measure = self.problem, draft.points, draft.measure
        rates = problem.rates(x, measure)
        slopes = np.zeros(rates.shape)
        with np.errstate(all="ignore"):
            if weights[POINT].any():
                shares = self.axis.share(x)
                inward = np.where(self.axis.value(shares + _DIFFERENCE) < self.ends[1], 1, -1)
                beside = self.axis.value(shares + inward * _DIFFERENCE)
                slopes = (problem.rates(beside, measure) - rates) * inward / _DIFFERENCE
            limits = np.hstack([total * rates, draft.masses * slopes])
        mass = np.append(np.full(len(x), 0 if problem.is_free else total), np.zeros(len(x)))
        return np.vstack([mass, limits])[:, weights.ravel() > 0]

    def _step(
        self,
        draft: Draft,
        total: float,
        weights: Array,
        rows: Array,
        room: Array,
        toward: Pull | None,
    ) -> Array:
        free, shares = weights > 0, np.array([draft.masses / total, self.axis.share(draft.points)])
        ends = np.array([[0, np.inf], self.axis.share(self.ends)])
        low, high = np.minimum(ends[:, :1] - shares, 0), np.maximum(ends[:, 1:] - shares, 0)
        longest = np.array([[np.inf], [_LONGEST_SLIDE]])
        bounds = np.array([np.maximum(low, -longest)[free], np.minimum(high, longest)[free]])
        gradient, step = np.zeros(weights.shape), np.zeros(weights.shape)
        if toward:
            goal = (toward.goal / total, float(self.axis.share(toward.goal)))[toward.coordinate]
            held = toward.coordinate, toward.atom
            gradient[held] = _HELD_WEIGHT * (goal - shares[held])
        gains = np.append(gradient[free], np.zeros((~self._equal).sum()))
        step[free] = maximise(gains, np.diag(weights[free]), rows, room, self._equal, bounds)[0]
        return step

    def _moved(self, draft: Draft, total: float, step: Array) -> Draft:
        masses = draft.masses + total * step[MASS]
        masses[(step[MASS] != 0) & (masses < 1e-3 * _KEPT * total)] = 0
        slid = self.axis.value(self.axis.share(draft.points) + step[POINT])
        low, high = np.minimum(self.ends[0], draft.points), np.maximum(self.ends[1], draft.points)
        points = np.where(step[POINT] == 0, draft.points, slid.clip(low, high))
        return replace(draft, points=points, masses=masses)
