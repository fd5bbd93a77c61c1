"""The problem: the best f(μ) over the measures on a domain, under constraints.

The solver sees every problem in one standard form: maximise `f`, with each of `hs` at most, or
equal to, its entry of `bounds`. For a minimum or an `AtLeast`, the signs are turned to fit.
"""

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
from .calls import FunctionalError
from .domain import COUNTS, Domain, FiniteSet, evenly_chosen
from .functionals import (
    Constraint,
    Functional,
    Guarded,
    as_constraints,
)
from .interval import FINER_SCANS, Interval
from .measure import Measure, as_measure, equal_masses, uneven
from .numerics import Array
from .numerics.tolerances import LENIENT
from .tables import Table, exact, rows_of
from .unbounded import Survey

MAX_GRID = 200_000
DECADES = 1000
"""A positive domain whose ends differ by this factor is measured on a log scale."""
SINGLE_ATOMS = 500
"""Points to try one at a time, in search of a part of the domain where f is finite."""
DISTURBANCE, FLOOR = 0.01, 1e-3
"""Where g vanishes on the atoms, its size is FLOOR times that after a shift of DISTURBANCE."""
CANCELLING = 0.1
"""Or, where it is known as a sum, this share of the size of the terms that cancel in it."""
MASSES = np.logspace(-12, 12, 49)
"""Total masses to try, for the scale of a problem whose mass is free."""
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

    `domain` is the pair of ends that the user gave, and `interval` is the same as a `Domain`. The
    solver works on `space`: that interval with its functions' jumps, or else a grid or a part.
    """

    objective: Functional
    domain: tuple[float, float]
    mass: float
    """The total mass. It is None if `is_free`: the solver then works on a `Parked` problem."""
    concave: bool
    limits: tuple[Constraint, ...]
    """Every constraint but the total mass, in the order of the multipliers."""
    interval: Interval
    """The domain as it was stated, with no regard to the functions."""
    words = Words()
    sign = 1.0
    """f is the objective times this: −1 for a minimum."""

    @property
    def is_concave(self) -> bool:
        """Whether f is known to be concave, and the inequalities convex."""
        return self.concave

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
        return self.sign * self.f.value(as_measure("measure", measure))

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
        g = self.sign * self.f.gradient(x.ravel(), as_measure("measure", measure))
        return g.reshape(x.shape)[()]

    @cached_property
    def f(self) -> Guarded:
        return Guarded(self.objective, "objective", self.sign)

    @cached_property
    def hs(self) -> tuple[Guarded, ...]:
        return tuple(Guarded(limit.functional, limit.name, limit.sign) for limit in self.limits)

    @cached_property
    def bounds(self) -> Array:
        return self.signs * [limit.bound for limit in self.limits]

    @cached_property
    def signs(self) -> Array:
        return np.array([limit.sign for limit in self.limits], dtype=float)

    @cached_property
    def equalities(self) -> Array:
        return np.array([limit.is_equality for limit in self.limits], dtype=bool)

    def levels(self, measure: Measure) -> Array:
        """Hᵢ(μ), for each limit, in the standard form."""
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
        size, terms = _absolute_integral(functional, measure), functional.terms_size(measure)
        size = max(size, CANCELLING * terms) if terms < np.inf else size
        if functional.never_vanishes:
            return size
        x, margins = measure.points, self.space.margins(measure.points)
        points = self.space.shifted(x, np.where(margins[0] < margins[1], 1, -1) * DISTURBANCE)
        furthest = DISTURBANCE * np.abs(x[margins.any(axis=0)]).max(
            initial=1
        )  # however long the domain is
        points = points.clip(x - furthest, x + furthest)
        growth = 1 + DISTURBANCE * np.linspace(1, 2, len(x))
        with suppress(FunctionalError):
            nearby = Measure.unchecked(points, growth * measure.masses)
            # A centred g may vanish on the atoms of that measure too, but not on the old ones.
            sizes = np.abs(functional.gradient(np.append(points, x), nearby)).reshape(2, -1)
            sizes = sizes @ measure.masses
            size = max(size, FLOOR * float(sizes[np.isfinite(sizes)].max(initial=0)))
        return size

    # A free mass.

    @property
    def is_free(self) -> bool:
        return self.mass is None

    def mass_of(self, measure: Measure) -> float:
        """The mass against which this measure's atoms count as light or heavy."""
        return self.mass or measure.total_mass or self.typical_mass

    @cached_property
    def typical_mass(self) -> float:
        """If it is free: what would use up a linear limit, or else is best, when spread evenly."""
        if not self.is_free:
            return self.mass
        unit = self._spread(self.space, self.default_grid())
        linear = np.array([limit.is_linear for limit in self.limits], bool)
        with np.errstate(all="ignore"):
            masses = np.abs(self.bounds / (np.abs(self.rates(unit.points, unit)) @ unit.masses))
        if len(masses := masses[linear & (masses > 0) & (masses < np.inf)]):
            return float(np.median(masses))
        scaled = [Measure.unchecked(unit.points, mass * unit.masses) for mass in MASSES]
        values = [-np.inf if breaches(self, each) else self.trial_value(each) for each in scaled]
        return float(MASSES[best]) if 0 < (best := np.argmax(values)) < len(MASSES) - 1 else 1.0

    # The domain.

    @cached_property
    def space(self) -> Domain:
        """The interval, with what the user's functions show of their scale and their jumps."""
        space, functionals = self.interval, self.users_functionals
        if not functionals or space.low == space.high:
            return space
        for h, limit, bound in zip(self.hs, self.limits, self.bounds, strict=True):
            if limit.is_linear and not (space.logarithmic or self.is_free):
                with suppress(FunctionalError):
                    space = space.scaled_to(partial(self._surplus, h, bound))
        if (rare := self.f.rare_points(space.ever_finer(len(FINER_SCANS)))) is not None:
            space = replace(space, landmarks=np.union1d(space.landmarks, rare))
        # At an optimum a step up and a step down can cancel, but not if the masses are uneven.
        for points in space.ever_finer():
            if finite := self.trial_value(probe := uneven(self._spread(space, points))) > -np.inf:
                break

        def with_jumps(of: Sequence[Guarded]) -> Interval:
            return space.with_jumps(
                lambda x: np.array([each.gradient(x, probe) for each in of]), probe.points
            )

        found = space
        with suppress(FunctionalError):
            found = with_jumps(functionals)
            if rare is not None and len(found.jumps):  # none of the objective's steps is hidden
                hides = bool(self.hs) and with_jumps(self.hs).may_hide_steps
                found = replace(found, may_hide_steps=hides)
            if finite:
                return found
        return replace(found, may_hide_steps=True)

    @property
    def extent(self) -> tuple[float, float]:
        """The ends of the domain. An infinite one is replaced by that of the part to look at."""
        window = self.interval.window
        return self.domain if window is self.interval else (window.low, window.high)

    @property
    def users_functionals(self) -> tuple[Guarded, ...]:
        return self.f, *self.hs

    def _surplus(self, h: Guarded, bound: float, x: Array) -> Array:
        return h.gradient(x, equal_masses(x, self.mass)) - bound / self.mass

    def outside(self, x: Array) -> Array:
        """Those of the points that are not in the domain as it was stated."""
        return x[~self.interval.contains(x)]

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
                return self.f.gradient(x, equal_masses(x, self.mass or 1.0))
            return np.zeros(len(x))

        return self.space.grid(g)

    def spread(self, grid: Array) -> Measure:
        """Equal masses across the grid, on enough atoms to make the objective finite."""
        return equal_masses(self._spread(self.space, grid).points, self.typical_mass)

    def _spread(self, space: Domain, grid: Array) -> Measure:
        mass, usable = self.mass or 1.0, np.ones(len(grid), bool)
        for f in self.users_functionals:  # such as log x, at 0
            with suppress(FunctionalError):
                if f.curvature == 0:
                    usable &= np.isfinite(f.gradient(grid, equal_masses(grid, mass)))
        grid = grid[usable] if usable.any() else grid

        def is_finite(points: Array) -> bool:
            return self.trial_value(equal_masses(points, mass)) > -np.inf

        def attempts() -> Iterator[Array]:
            yield from space.spreads(grid)
            some = grid[:: len(grid) // SINGLE_ATOMS + 1]  # f may be −∞ on part of the domain
            if len(some := some[list(map(is_finite, some[:, None]))]):
                yield evenly_chosen(some, COUNTS[0])

        return equal_masses(next(filter(is_finite, attempts()), next(attempts())), mass)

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
        total = f"Total mass {measure.total_mass:.7g}." if rows else "This is the zero measure."
        return Table("", ("x", "mass"), rows, (total,) * self.is_free)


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
        self.mass, self.concave = parent.mass, parent.is_concave
        self.sign = parent.sign if objective is None else 1.0
        self.domain, self.interval = parent.domain, parent.interval

    @property
    def original(self) -> Problem:
        return self.parent.original

    @property
    def users_functionals(self) -> tuple[Guarded, ...]:
        return self.parent.users_functionals

    def contains(self, x: Array) -> Array:
        return self.space.contains(x)

    def outside(self, x: Array) -> Array:
        return self.parent.outside(x)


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
    """Maximise or minimise a functional over the measures on an interval.

    Parameters
    ----------
    objective : Functional
        An `Integral`, a `Composite`, a `DOptimal` or the like, a sum of those, or any object with
        `value(measure)` and `gradient(x, measure)`.
    domain : (float, float)
        The ends of the interval. Either may be infinite. A finite one belongs to it.
    mass : float or None, default 1
        The total mass. With None it is free.
    minimize : bool, default False
        Whether the least value is sought, and not the greatest.
    concave, convex : bool, default False
        Your word that the objective is concave, for a maximum, or convex, for a minimum; and that
        every `AtMost` is convex and every `AtLeast` concave. The first-order condition then proves
        a global optimum. Of integrals and the named functionals this is known already.
    constraints : list of AtMost, AtLeast and EqualTo, optional
        Further constraints.
    landmarks : list of float, optional
        Points that the scan and the default grid must include. Give the ends of any step, and a
        point of any other feature, that is narrower than a thousandth of the domain.

    Examples
    --------
    >>> from dilution_widgets import AtMost, Integral, solve
    >>> problem = MeasureProblem(Integral(lambda x: x), domain=(0, 1),
    ...                          constraints=[AtMost(Integral(lambda x: x**2), 0.25)])
    >>> round(solve(problem).value, 9)
    0.5
    """

    objective: Functional
    domain: tuple[float, float]
    mass: float | None = 1.0  # type: ignore[assignment]
    _: KW_ONLY
    concave: bool = False
    constraints: Sequence[Constraint] = ()
    landmarks: Sequence[float] = ()
    minimize: bool = False
    convex: bool = False

    def __post_init__(self) -> None:
        Guarded(self.objective, "objective")
        ends = _as_ends(self.domain)
        for name in ("concave", "convex", "minimize"):
            if not isinstance(flag := getattr(self, name), bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {flag!r}.")
            checks.store(self, **{name: bool(flag)})
        checks.store(
            self,
            landmarks=as_landmarks(self.landmarks, *ends),
            domain=ends,
            mass=None if self.mass is None else checks.positive("mass", self.mass),
            constraints=as_constraints(self.constraints),
            sign=-1.0 if self.minimize else 1.0,
        )
        checks.store(self, limits=named(self.constraints))
        self._require_credible_word()

    @property
    def _shapes(self) -> list[tuple[Guarded, float]]:
        """Each functional that must be convex for a global optimum, with its curvature if known."""
        return [(self.f, -self.f.curvature), *((h, h.curvature) for h in self.hs)]

    def _require_credible_word(self) -> None:
        word, other = ("convex", "concave") if self.minimize else ("concave", "convex")
        if getattr(self, other):
            best = "minimum" if self.minimize else "maximum"
            raise ValueError(
                f"{other}=True proves nothing about a {best}, which needs a {word} objective. "
                f"Leave it out, or {'leave out' if self.minimize else 'set'} minimize=True."
            )
        for (f, curvature), is_equality in zip(self._shapes, (0, *self.equalities), strict=True):
            if getattr(self, word) and curvature < 0 and not is_equality:
                raise ValueError(
                    f"{word}=True does not hold: {f.name} is known to bend the other way. Check "
                    "its sign, or leave that out for a verdict to first order."
                )

    @property
    def is_concave(self) -> bool:
        return self.concave or self.convex or all(curvature >= 0 for _, curvature in self._shapes)

    @cached_property
    def interval(self) -> Interval:
        (low, high), marks = self.domain, np.array(self.landmarks)
        if np.isfinite(self.domain).all():
            return Interval(low, high, 0 < DECADES * low <= high, marks)
        return Survey(self.domain, marks, self.f, self.hs, self.bounds, self.mass or 1.0).domain()


def _as_ends(domain: Any) -> tuple[float, float]:
    domain = checks.listed("domain", domain)
    parts = domain if np.iterable(domain) else ()
    if any(np.iterable(each) and not isinstance(each, str) for each in parts):
        raise ValueError(
            "domain must be one pair (low, high). Measures in two or more dimensions, or on "
            "several intervals, cannot be done. For a list of points, give grid= to solve."
        )
    ends = checks.vector("domain", domain, infinite=True)
    if len(ends) != 2:
        raise ValueError(f"domain must be a pair (low, high), but has {len(ends)} entries.")
    checks.ordered(ends[0], ends[1], "domain must be (low, high) with low below high")
    return float(ends[0]), float(ends[1])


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
    if len(outside := problem.outside(measure.points)):
        return (f"the atom at {outside[0]:g} lies outside the domain {problem.interval}",)
    found = []
    if not problem.is_free and abs(measure.total_mass - problem.mass) > tolerance * problem.mass:
        found.append(f"{problem.words.total} is {measure.total_mass:.7g}, not {problem.mass:.7g}")
    excess = overshoot(problem, measure)
    if (np.abs(excess) > tolerance * np.abs(problem.bounds)).any():
        for index in np.flatnonzero(np.abs(excess) > tolerance * units(problem, measure)):
            limit = problem.limits[index]
            relation = {"=": "not", "≤": "above its limit of", "≥": "below its limit of"}[
                limit.symbol
            ]
            level = limit.bound + limit.sign * excess[index]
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
