"""The problem: the best f(μ) over the measures on a domain, under constraints.

The solver sees every problem in one standard form: maximise `f`, with each of `hs` at most, or
equal to, its entry of `bounds`. For a minimum or an `AtLeast`, the signs are turned to fit.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .calls import FunctionalError
from .domain import COUNTS, Domain, FiniteSet, evenly_chosen
from .functionals import Constraint, Functional, Guarded, absolute_integral
from .interval import MAX_GRID, Interval
from .measure import Measure, as_measure, equal_masses
from .numerics import Array
from .numerics.tolerances import LENIENT
from .tables import Table, exact, rows_of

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
    """An objective, a space and constraints. A subclass gives the attributes listed here."""

    objective: Functional
    limits: tuple[Constraint, ...]
    """Every constraint but the total mass, in the order of the multipliers."""
    mass: float
    """The total mass. It is None if `is_free`: the solver then works on a `Parked` problem."""
    space: Domain
    """Where the solver looks: the whole domain, or for a `Subproblem` a grid or a part of it."""
    domain: tuple[float, float]
    interval: Interval
    """The ends that the user gave, and the interval between them, for typed input and figures."""
    concave: bool
    words = Words()
    sign = 1.0
    """f is the objective times this: −1 for a minimum."""
    trusted = 0
    """How many of f and the hs, from the first, are the package's own and not the user's."""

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
        return Guarded(self.objective, "objective", self.sign, is_users=not self.trusted)

    @cached_property
    def hs(self) -> tuple[Guarded, ...]:
        return tuple(
            Guarded(limit.functional, limit.name, limit.sign, is_users=place >= self.trusted)
            for place, limit in enumerate(self.limits, 1)
        )

    @property
    def users_functionals(self) -> list[Guarded]:
        return [each for each in (self.f, *self.hs) if each.is_users]

    @cached_property
    def bounds(self) -> Array:
        return self.signs * [limit.bound for limit in self.limits]

    @cached_property
    def signs(self) -> Array:
        return np.array([limit.sign for limit in self.limits], dtype=float)

    @cached_property
    def equalities(self) -> Array:
        return np.array([limit.is_equality for limit in self.limits], dtype=bool)

    @cached_property
    def with_mass(self) -> tuple[Array, Array]:
        """The bounds and the equalities, each with that of the total mass in front."""
        return np.append(self.mass, self.bounds), np.append(True, self.equalities)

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
        size = absolute_integral(functional, measure)
        if functional.is_users:
            size = max(size, CANCELLING * functional.terms_size(measure))
        if functional.known.never_vanishes:
            return size
        x, growth = measure.points, 1 + DISTURBANCE * np.linspace(1, 2, len(measure.points))
        points = self.space.nudged(x, DISTURBANCE)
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
        unit = self.uniform(self.default_grid(), mass=1.0)
        linear = np.array([limit.is_linear for limit in self.limits], bool)
        with np.errstate(all="ignore"):
            masses = np.abs(self.bounds / (np.abs(self.rates(unit.points, unit)) @ unit.masses))
        if len(masses := masses[linear & (masses > 0) & (masses < np.inf)]):
            return float(np.median(masses))
        scaled = [Measure.unchecked(unit.points, mass * unit.masses) for mass in MASSES]
        values = [-np.inf if breaches(self, each) else self.trial_value(each) for each in scaled]
        return float(MASSES[best]) if 0 < (best := np.argmax(values)) < len(MASSES) - 1 else 1.0

    # The domain.

    def contains(self, x: Array) -> Array:
        return self.interval.contains(x)

    def outside(self, x: Array) -> Array:
        """Those of the points that are not in the domain as it was stated."""
        return x[~self.contains(x)]

    @property
    def core_ends(self) -> tuple[float, float]:
        """The ends of the domain, or those of its core if it is infinite."""
        core = self.interval.core
        return self.domain if core is self.interval else (core.low, core.high)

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

    def uniform(self, grid: Array, mass: float = 0.0, space: Domain | None = None) -> Measure:
        """Equal masses across the grid, on enough atoms to make the objective finite."""
        mass, usable = mass or self.typical_mass, np.ones(len(grid), bool)
        for f in self.users_functionals:  # such as log x, at 0
            with suppress(FunctionalError):
                if f.curvature == 0:
                    usable &= np.isfinite(f.gradient(grid, equal_masses(grid, mass)))
        grid = grid[usable] if usable.any() else grid

        def is_finite(points: Array) -> bool:
            return self.trial_value(equal_masses(points, mass)) > -np.inf

        def attempts() -> Iterator[Array]:
            yield from (space or self.space).supports(grid)
            some = grid[:: len(grid) // SINGLE_ATOMS + 1]  # f may be −∞ on part of the domain
            if len(some := some[list(map(is_finite, some[:, None]))]):
                yield evenly_chosen(some, COUNTS[0])

        return equal_masses(next(filter(is_finite, attempts()), next(attempts())), mass)

    def first_guess(self) -> Measure:
        """Where the solver begins. It need not be feasible."""
        if (guess := self.original.own_guess()) is None:
            return self.uniform(self.default_grid())
        if self.contains(guess.points).all():
            return guess
        guess = Measure.unchecked(self.space.nearest(guess.points), guess.masses)
        return max(guess, self.uniform(self.default_grid()), key=self.trial_value)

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
    """The same problem on another space, such as a grid."""

    def __init__(self, parent: Problem, space: Domain) -> None:
        self.parent, self.space, self.concave = parent, space, parent.is_concave
        for name in (
            "objective",
            "limits",
            "f",
            "hs",
            "mass",
            "sign",
            "words",
            "domain",
            "interval",
        ):
            setattr(self, name, getattr(parent, name))

    @property
    def original(self) -> Problem:
        return self.parent.original

    def contains(self, x: Array) -> Array:
        return self.space.contains(x)

    def outside(self, x: Array) -> Array:
        return self.parent.outside(x)


def as_problem(value: Any) -> Problem:
    return checks.instance("problem", value, Problem, "a DilutionProblem or a MeasureProblem")


# Whether a measure keeps the constraints.


def units(problem: Problem, measure: Measure) -> Array:
    """The size against which each limit is judged: its bound, unless that is about 0."""
    pairs = zip(problem.hs, problem.bounds, strict=True)
    sizes = [absolute_integral(h, measure) if b else problem.size(h, measure) for h, b in pairs]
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
