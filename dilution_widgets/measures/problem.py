"""The problem: maximise f(μ) over measures of a given mass on a domain, under constraints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .domain import COUNTS, Domain, FiniteSet, evenly_chosen
from .functionals import (
    Constraint,
    Functional,
    FunctionalError,
    Guarded,
    TwiceDifferentiable,
    as_constraints,
)
from .interval import Interval
from .measure import Measure, as_measure, equal_masses, uneven
from .numerics import Array
from .numerics.tolerances import LENIENT
from .tables import Table, exact, rows_of

MAX_GRID = 200_000
DECADES = 1000
"""A positive domain whose ends differ by this factor is measured on a log scale."""
SINGLE_ATOMS = 500
"""Points to try one at a time, in search of a part of the domain where f is finite."""
DISTURBANCE, FLOOR = 0.01, 1e-3
"""Where g vanishes on the atoms, its size is FLOOR times that after a shift of DISTURBANCE."""
ABOUT_ZERO = 1e-3
"""A bound below this share of ∫|h| dμ is a balance of larger terms, and is judged against those."""


class InfeasibleError(ValueError):
    """No measure was found that keeps all the constraints."""


@dataclass(frozen=True)
class Words:
    """What a problem calls things, in tables, verdicts and figures."""

    point: str = "x"
    mass: str = "mass"
    total: str = "total mass"


class Problem:
    """An objective, a domain and constraints. A subclass gives the attributes that are listed here.

    `domain` is the pair of ends that the user gave. The solver works on `space`, a `Domain`.
    """

    objective: Functional
    domain: tuple[float, float]
    mass: float
    concave: bool
    limits: tuple[Constraint, ...]
    """Every constraint but the total mass, in the order of the multipliers."""
    interval: Interval
    """The domain as it was stated, with no regard to the functions."""
    words = Words()

    def value(self, measure: Measure) -> float:
        """The objective.

        Parameters
        ----------
        measure : Measure
            μ. It need not be feasible.

        Returns
        -------
        float
            f(μ).
        """
        return self.f.value(as_measure("measure", measure))

    def gradient(self, x: ArrayLike, measure: Measure) -> Array:
        """The gradient function: the rate at which the objective grows as mass is added at x.

        Parameters
        ----------
        x : number or array
            Points of the domain.
        measure : Measure
            μ. It need not be feasible.

        Returns
        -------
        number or array
            g(x; μ), in the shape of `x`.
        """
        x = checks.array("x", x)
        return self.f.gradient(x.ravel(), as_measure("measure", measure)).reshape(x.shape)[()]

    @cached_property
    def f(self) -> Guarded:
        return Guarded(self.objective, "objective")

    @cached_property
    def hs(self) -> tuple[Guarded, ...]:
        return tuple(Guarded(limit.functional, limit.name) for limit in self.limits)

    @cached_property
    def bounds(self) -> Array:
        return np.array([limit.bound for limit in self.limits], dtype=float)

    @cached_property
    def equalities(self) -> Array:
        return np.array([limit.is_equality for limit in self.limits], dtype=bool)

    def levels(self, measure: Measure) -> Array:
        """Hᵢ(μ), for each limit."""
        return np.array([h.value(measure) for h in self.hs], dtype=float)

    def rates(self, x: Array, measure: Measure) -> Array:
        """hᵢ(x; μ), a row for each limit."""
        return np.array([h.gradient(x, measure) for h in self.hs]).reshape(len(self.hs), len(x))

    def trial_value(self, measure: Measure) -> float:
        """f(μ) at a measure that a search only tries out: −∞ where f is undefined."""
        try:
            return self.f.value(measure)
        except FunctionalError:
            return -np.inf

    def size(self, functional: Guarded, measure: Measure) -> float:
        """∫|g| dμ, against which gaps are judged. It has a floor, for where g vanishes."""
        size = _absolute_integral(functional, measure)
        if isinstance(functional.functional, TwiceDifferentiable):
            return size
        x, margins = measure.points, self.space.margins(measure.points)
        points = self.space.shifted(x, np.where(margins[0] < margins[1], 1, -1) * DISTURBANCE)
        furthest = DISTURBANCE * max(np.abs(x).max(), 1)  # however long the domain is
        points = points.clip(x - furthest, x + furthest)
        growth = 1 + DISTURBANCE * np.linspace(1, 2, len(x))
        with suppress(FunctionalError):
            nearby = Measure.unchecked(points, growth * measure.masses)
            # A centred g may vanish on the atoms of that measure too, but not on the old ones.
            sizes = np.abs(functional.gradient(np.append(points, x), nearby)).reshape(2, -1)
            sizes = sizes @ measure.masses
            size = max(size, FLOOR * float(sizes[np.isfinite(sizes)].max(initial=0)))
        return size

    # The domain.

    @cached_property
    def space(self) -> Domain:
        """The interval, with what the user's functions show of their scale and their jumps."""
        space, functionals = self.interval, self.users_functionals
        if not functionals or space.low == space.high:
            return space
        for h, limit in zip(self.hs, self.limits, strict=True):
            if limit.is_linear and not space.logarithmic:
                with suppress(FunctionalError):
                    space = space.scaled_to(partial(self._surplus, h, limit.bound))
        # At an optimum a step up and a step down can cancel, but not if the masses are uneven.
        for points in space.ever_finer():
            if finite := self.trial_value(probe := uneven(self._spread(space, points))) > -np.inf:
                break
        with suppress(FunctionalError):
            space = space.with_jumps(
                lambda x: np.array([each.gradient(x, probe) for each in functionals]), probe.points
            )
            if finite:
                return space
        return replace(space, may_hide_steps=True)

    @property
    def users_functionals(self) -> tuple[Guarded, ...]:
        return self.f, *self.hs

    def _surplus(self, h: Guarded, bound: float, x: Array) -> Array:
        return h.gradient(x, equal_masses(x, self.mass)) - bound / self.mass

    def contains(self, x: Array) -> Array:
        return self.interval.contains(x)

    def on(self, grid: ArrayLike | None, atoms: ArrayLike = ()) -> Problem:
        """The same problem on the finite set of `grid` and any `atoms`. With no grid, itself."""
        if grid is None:
            return self
        points = np.union1d(self.as_grid(grid), atoms)
        return Subproblem(self, FiniteSet(points[self.interval.contains(points)]))

    @property
    def original(self) -> Problem:
        """The problem as the user stated it."""
        return self

    def as_grid(self, grid: ArrayLike) -> Array:
        """The points of a user's grid that lie in the domain, sorted."""
        low, high = self.domain
        points = checks.points("grid", grid, low, high, MAX_GRID)
        if points[0] < low or points[-1] > high or not self.interval.contains(points).any():
            raise ValueError(
                f"grid runs from {points[0]:g} to {points[-1]:g}, "
                f"but must lie in the domain {self.interval}."
            )
        return points[self.interval.contains(points)]

    # Where to start.

    def default_grid(self) -> Array:
        def g(x: Array) -> Array:
            with suppress(FunctionalError):
                return self.f.gradient(x, equal_masses(x, self.mass))
            return np.zeros(len(x))

        return self.space.grid(g)

    def spread(self, grid: Array) -> Measure:
        """Equal masses across the grid, on enough atoms to make the objective finite."""
        return self._spread(self.space, grid)

    def _spread(self, space: Domain, grid: Array) -> Measure:
        def is_finite(points: Array) -> bool:
            return self.trial_value(equal_masses(points, self.mass)) > -np.inf

        def attempts() -> Iterator[Array]:
            yield from space.spreads(grid)
            some = grid[:: len(grid) // SINGLE_ATOMS + 1]  # f may be −∞ on part of the domain
            if len(some := some[list(map(is_finite, some[:, None]))]):
                yield evenly_chosen(some, COUNTS[0])

        return equal_masses(next(filter(is_finite, attempts()), next(attempts())), self.mass)

    def first_guess(self) -> Measure:
        """Where the solver begins. It need not be feasible."""
        if (guess := self.original.own_guess()) is None:
            return self.spread(self.default_grid())
        if self.contains(guess.points).all():
            return guess
        guess = Measure.unchecked(self.space.nearest(guess.points), guess.masses)
        return max(guess, self.spread(self.default_grid()), key=self.trial_value)

    def own_guess(self) -> Measure | None:
        """A guess from what is known of this kind of problem, if anything is."""
        return None

    # What a kind of problem can say for itself.

    def require_maximum(self) -> None:
        """Raise ValueError if the problem is known to have no maximum."""

    def remark(self, measure: Measure) -> str:
        """A sentence on the usual cause, if the measure is plainly a very poor one."""
        return ""

    def argument(self, limit: Constraint) -> str:
        """What the user must change to relax one of the `limits`."""
        return limit.name

    def scale_to(self, volume_ul: float | None) -> float:
        """The factor by which the points are multiplied for a table."""
        if volume_ul is not None:
            raise ValueError("volume_ul is for a DilutionProblem. Leave it out here.")
        return 1.0

    def tabulate(self, measure: Measure, shown: Measure, volume_ul: float | None) -> Table:
        """A design as a table. `shown` is the same design, scaled and rounded."""
        rows = rows_of(shown.points, shown.masses, most=len(shown.points), form=exact)
        return Table("", ("x", "mass"), rows)


class Subproblem(Problem):
    """A problem on another space, such as a grid, and perhaps with another objective and limits."""

    def __init__(
        self,
        parent: Problem,
        space: Domain,
        objective: Functional | None = None,
        limits: tuple[Constraint, ...] | None = None,
    ) -> None:
        self.parent, self.space, self.words = parent, space, parent.words
        self.objective = parent.objective if objective is None else objective
        self.limits = parent.limits if limits is None else limits
        self.mass, self.concave = parent.mass, parent.concave
        self.domain, self.interval = parent.domain, parent.interval

    @property
    def original(self) -> Problem:
        return self.parent.original

    def contains(self, x: Array) -> Array:
        return self.space.contains(x)


def as_problem(value: Any) -> Problem:
    return checks.instance("problem", value, Problem, "a DilutionProblem or a MeasureProblem")


def as_landmarks(values: Any, low: float, high: float) -> tuple[float, ...]:
    if not checks.array("landmarks", values := checks.listed("landmarks", values)).size:
        return ()
    points = checks.points("landmarks", values, low, high, MAX_GRID)
    if len(outside := points[(points < low) | (points > high)]):
        raise ValueError(
            f"landmarks must lie in the domain [{low:g}, {high:g}], but one is {outside[0]:g}."
        )
    return tuple(points.tolist())


def named(constraints: Sequence[Constraint]) -> tuple[Constraint, ...]:
    """The constraints, with the unnamed ones called after their place in the list."""
    return tuple(
        type(each)(each.functional, each.bound, each.name or f"constraints[{place}]")
        for place, each in enumerate(constraints)
    )


@dataclass(frozen=True)
class MeasureProblem(Problem):
    """Maximise a functional over the measures of a given total mass on an interval.

    Parameters
    ----------
    objective : Functional
        Any object with `value(measure)` and `gradient(x, measure)`, such as an `Integral`.
    domain : (float, float)
        The ends of the interval. Both belong to it.
    mass : float, default 1
        The total mass.
    concave : bool, default False
        Your word that the objective is concave and that every `AtMost` is convex. The first-order
        condition then proves a global maximum.
    constraints : list of AtMost and EqualTo, optional
        Further constraints.
    landmarks : list of float, optional
        Points that the scan and the default grid must include. Give the ends of any step, and a
        point of any other feature, that is narrower than a thousandth of the domain.

    Examples
    --------
    >>> from dilution_widgets import AtMost, Integral, solve
    >>> problem = MeasureProblem(Integral(lambda x: x), domain=(0, 1), concave=True,
    ...                          constraints=[AtMost(Integral(lambda x: x**2), 0.25)])
    >>> round(solve(problem).value, 9)
    0.5
    """

    objective: Functional
    domain: tuple[float, float]
    mass: float = 1.0
    _: KW_ONLY
    concave: bool = False
    constraints: Sequence[Constraint] = ()
    landmarks: Sequence[float] = ()

    def __post_init__(self) -> None:
        Guarded(self.objective, "objective")
        ends = checks.vector("domain", self.domain)
        if len(ends) != 2:
            raise ValueError(f"domain must be a pair (low, high), but has {len(ends)} entries.")
        checks.ordered(ends[0], ends[1], "domain must be (low, high) with low below high")
        if not isinstance(self.concave, bool | np.bool_):
            raise TypeError(f"concave must be True or False, not {self.concave!r}.")
        checks.store(
            self,
            landmarks=as_landmarks(self.landmarks, *ends),
            domain=(float(ends[0]), float(ends[1])),
            mass=checks.positive("mass", self.mass),
            concave=bool(self.concave),
            constraints=as_constraints(self.constraints),
        )
        low, high = self.domain
        interval = Interval(low, high, 0 < DECADES * low <= high, np.array(self.landmarks))
        checks.store(self, limits=named(self.constraints), interval=interval)


# Whether a measure keeps the constraints.


def _absolute_integral(functional: Guarded, measure: Measure) -> float:
    return float(measure.masses @ np.abs(functional.gradient(measure.points, measure)))


def units(problem: Problem, measure: Measure) -> Array:
    """The size against which each limit is judged: its bound, unless that is about 0."""
    pairs = zip(problem.hs, problem.bounds, strict=True)
    sizes = [_absolute_integral(h, measure) if b else problem.size(h, measure) for h, b in pairs]
    unit = np.maximum(np.abs(problem.bounds), ABOUT_ZERO * np.nan_to_num(sizes, posinf=0))
    return np.where(unit > 0, unit, 1.0)


def overshoot(problem: Problem, measure: Measure) -> Array:
    """Hᵢ(μ) − bᵢ for each limit that is broken, and 0 for each that is kept."""
    excess = problem.levels(measure) - problem.bounds
    return np.where(problem.equalities, excess, np.maximum(excess, 0))


def breaches(problem: Problem, measure: Measure, tolerance: float = LENIENT) -> tuple[str, ...]:
    """Each way in which the measure is infeasible, in words."""
    outside = measure.points[~problem.interval.contains(measure.points)]
    if len(outside):
        return (f"the atom at {outside[0]:g} lies outside the domain {problem.interval}",)
    found = []
    if abs(measure.total_mass - problem.mass) > tolerance * problem.mass:
        found.append(f"{problem.words.total} is {measure.total_mass:.7g}, not {problem.mass:.7g}")
    excess = overshoot(problem, measure)
    if (np.abs(excess) > tolerance * np.abs(problem.bounds)).any():
        for index in np.flatnonzero(np.abs(excess) > tolerance * units(problem, measure)):
            limit = problem.limits[index]
            relation = "not" if limit.is_equality else "above its limit of"
            level = limit.bound + excess[index]
            found.append(f"{limit.name} is {level:.7g}, {relation} {limit.bound:.7g}")
    return tuple(found)


def into_domain(problem: Problem, measure: Measure) -> Measure:
    """Put on the domain's end any atom that misses it only as a typed number would."""
    low, high = problem.domain
    inside = measure.points.clip(low, high)
    near = np.abs(inside - measure.points) <= LENIENT * np.minimum(
        np.abs(inside), high - low or high
    )
    return Measure.unchecked(np.where(near, inside, measure.points), measure.masses)


def require_feasible(problem: Problem, name: str, value: object) -> Measure:
    measure = into_domain(problem, as_measure(name, value))
    if broken := breaches(problem, measure):
        raise ValueError(f"{name} is not feasible: {'; '.join(broken)}.")
    return measure
