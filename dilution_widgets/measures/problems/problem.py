"""A problem: the best f(μ) over the measures on a domain, under constraints."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..domains.finite_set import FiniteSet
from ..domains.grid import Grid
from ..domains.interval import Interval
from ..domains.searched import COUNTS, SearchedDomain, evenly_chosen
from ..domains.spare import SPARE, on_real
from ..domains.unbounded import Unbounded
from ..functionals.guarded import Guarded
from ..inputs import checks
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.tolerances import LENIENT, STRICT
from ..theory.functional import Constraint, Functional, absolute_integral
from ..theory.measure import Measure, as_measure, blend, equal_masses
from ..theory.problem import StandardForm
from ..values import cached_property
from ..words.names import Words
from ..words.tables import Table, exact
from .linear import LinearPart

DISTURBANCE, FLOOR = 0.01, 1e-3
"""If g vanishes on μ's atoms, ∫|g| dμ is 0 and cannot judge a gap. So the size is at least
FLOOR·∫|g(x; ν)| dμ, where ν is μ with each t and each mass changed by about DISTURBANCE."""
CANCELLING = 0.1
"""If g = Σ gₖ is a known sum, whose terms may cancel, its size is at least CANCELLING·Σ ∫|gₖ|
dμ."""
ABOUT_ZERO = 1e-3
"""A breach is judged against max(|b|, ABOUT_ZERO·∫|h| dμ). For a bound of about 0, as in ∫x dμ = 0,
what matters is the size of the terms that cancel."""
SINGLE_ATOMS = 500
"""Points to try one at a time, in search of a part of the domain where f is finite."""
MASSES = np.logspace(-30, 30, 121)
"""Total masses to try, for the scale of a problem whose mass is free."""


class Problem(StandardForm):
    """A problem in the standard form, with a guard round each of its functionals.

    A user's kind of problem is a dataclass, which gives the attributes below and `limits`. The
    solver derives others from it: on a grid or a part of the domain, with a slack variable for a
    free mass, or with the breaches as the objective.
    """

    objective: Functional
    mass: float
    """The total mass. It is None if `is_free`: the solver then works on a `SlackProblem`."""
    X: SearchedDomain
    domain: Any
    """The argument from which the original's X was made: a pair of ends, or a `FiniteSet`."""
    ends: tuple[float, float]
    """The least and the greatest point: of a `FiniteSet`, its first and last positions."""
    words = Words()
    sign = 1.0
    """f is the objective times this: −1 for a minimum."""
    trusted = 0
    """How many of f and the hs, from the first, are the package's own and not the user's."""
    parent: Problem | None = None
    """The problem that this one is derived from."""

    def __init__(
        self,
        parent: Problem,
        X: SearchedDomain,
        mass: float,
        f: Guarded,
        limits: tuple[Constraint, ...],
        hs: tuple[Guarded, ...],
    ) -> None:
        self.parent, self.X, self.mass = parent, X, mass
        self.f, self.limits, self.hs = f, limits, hs
        self.ends, self.words, self.sign = parent.ends, parent.words, parent.sign

    @property
    def original(self) -> Problem:
        """The problem as the user stated it, on its whole domain."""
        return self.parent.original if self.parent else self

    @property
    def is_concave(self) -> bool:
        """Whether f is known to be concave, and the inequalities convex."""
        return self.parent is not None and self.parent.is_concave

    # The functionals.

    @cached_property
    def f(self) -> Guarded:  # type: ignore[override]
        return Guarded(self.objective, "objective", self.sign, is_users=not self.trusted)

    @cached_property
    def hs(self) -> tuple[Guarded, ...]:  # type: ignore[override]
        return tuple(
            Guarded(limit.functional, limit.name, limit.sign, is_users=place >= self.trusted)
            for place, limit in enumerate(self.limits, 1)
        )

    @property
    def users_functionals(self) -> list[Guarded]:
        return [each for each in (self.f, *self.hs) if each.is_users]

    @cached_property
    def with_mass(self) -> tuple[Array, Array]:
        """The bounds and the equalities, each with that of the total mass in front."""
        return np.append(self.mass, self.bounds), np.append(True, self.equalities)

    def gradient_error(self, x: Array, measure: Measure) -> Array:
        return self.f.error(x, measure)

    def trial_value(self, measure: Measure) -> float:
        """f(μ) at a measure that a search only tries out: −∞ where f is undefined."""
        try:
            return self.f.value(measure)
        except FunctionalError:
            return -np.inf

    def has_gradient(self, measure: Measure) -> bool:
        """Whether f is above −∞ here, and g finite at the atoms: a chance of 10⁻³¹⁰ makes it ∞."""
        with suppress(FunctionalError):
            if self.f.value(measure) > -np.inf:
                return bool(np.isfinite(self.f.gradient(measure.points, measure)).all())
        return False

    def is_singular(self, measure: Measure) -> bool:
        """Whether f or a limit has a finite value here but no gradient, as a c-criterion may."""
        singular = (f for f in (self.f, *self.hs) if f.known.is_singular(measure))
        return any(np.isfinite(f.functional.value(measure)) for f in singular)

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
        return self.sign * replace(self.f, is_exact=True).value(as_measure("measure", measure))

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

    # The scales of a gap and of a breach.

    def size(self, functional: Guarded, measure: Measure) -> float:
        """∫|g| dμ, against which gaps are judged. It has a floor, for where g vanishes."""
        size = absolute_integral(functional, measure)
        if functional.is_users:
            size = max(size, CANCELLING * functional.terms_size(measure))
        if functional.known.never_vanishes:
            return size
        x, growth = measure.points, 1 + DISTURBANCE * np.linspace(1, 2, len(measure.points))
        points = self.X.nudged(x, DISTURBANCE)
        with suppress(FunctionalError):
            nearby = Measure.unchecked(points, growth * measure.masses)
            # A g such as x − mean vanishes at ν's only atom too, so look at μ's atoms as well.
            sizes = np.abs(functional.gradient(np.append(points, x), nearby)).reshape(2, -1)
            sizes = sizes @ measure.masses
            size = max(size, FLOOR * float(sizes[np.isfinite(sizes)].max(initial=0)))
            if functional is self.f and functional.is_users and functional.curvature != 0:
                size = max(size, FLOOR * self._value_scale(measure, size))
        return size

    def _value_scale(self, measure: Measure, size: float) -> float:
        """The smaller of |f(μ)| and how much f changes as half the mass moves to an end.

        If g vanishes on all of X, as it does for z − eᶻ of the mean, only this can judge the gap.
        """
        if FLOOR * abs(value := self.f.value(measure)) <= size:
            return 0.0
        ends = (equal_masses(self.X.scan[[k]], measure.total_mass) for k in (0, -1))
        change = max(abs(self.trial_value(blend(measure, end, 1 / 2)) - value) for end in ends)
        return min(abs(value), change)

    def units(self, measure: Measure) -> Array:
        """The size against which each limit's breach is judged: see ABOUT_ZERO."""
        sizes = np.abs(self.rates(measure.points, measure)) @ measure.masses
        for index in np.flatnonzero(self.bounds == 0):
            sizes[index] = self.size(self.hs[index], measure)
        unit = np.maximum(np.abs(self.bounds), ABOUT_ZERO * np.nan_to_num(sizes, posinf=0))
        return np.where(unit > 0, unit, 1.0)

    def overshoot(self, measure: Measure) -> Array:
        """Hᵢ(μ) − bᵢ for each limit that is broken, and 0 for each that is kept."""
        excess = self.levels(measure) - self.bounds
        return np.where(self.equalities, excess, np.maximum(excess, 0))

    def broken_limits(self, measure: Measure, tolerance: float = LENIENT) -> dict[int, float]:
        """The index and the overshoot of each limit that is broken by more than the tolerance."""
        excess = self.overshoot(measure)
        from_stated = excess + self.easing  # within the tolerance of either bound will do
        from_stated = np.where(self.equalities, np.abs(from_stated), from_stated)
        missed = np.minimum(np.abs(excess), from_stated) - self.resolution
        if not (missed > tolerance * np.abs(self.bounds)).any():  # no unit is less than |b|
            return {}
        broken = np.flatnonzero(missed > tolerance * self.units(measure))
        return {int(index): (excess + self.easing)[index] for index in broken}

    # On a finite set.

    @cached_property
    def linear_part(self) -> LinearPart | None:
        """None unless the points are labels: those of a `FiniteSet`, or some of them."""
        if not (isinstance(self.original.domain, FiniteSet) and isinstance(self.X, Grid)):
            return None
        if self.parent and self.X is self.parent.X and self.f is self.parent.f:
            return self.parent.linear_part
        return LinearPart.of(self.X.scan, self.mass, self.f, self.hs, self.limits)

    def _rates_at_once(self, x: Array) -> Array | None:
        """The hᵢ at these labels, all at once: hundreds of calls would be slow. None unless each
        limit is the integral of a finite function."""
        stated = self.original
        part = stated.linear_part if self.limits and self.limits is stated.limits else None
        if part is None or part.table is None or not stated.contains(x[x != SPARE]).all():
            return None
        return on_real(x, part.rates, np.zeros((len(self.limits), len(x))))

    def rates(self, x: Array, measure: Measure) -> Array:
        return super().rates(x, measure) if (table := self._rates_at_once(x)) is None else table

    def levels(self, measure: Measure) -> Array:
        table = self._rates_at_once(measure.points)
        return super().levels(measure) if table is None else table @ measure.masses

    @property
    def programme(self) -> LinearPart | None:
        """The problem as a linear programme, if it is one and HiGHS has settled it."""
        return self.linear_part if self.linear_part and self.linear_part.is_decided else None

    @property
    def easing(self) -> Array | float:
        """How far each bound is moved from the stated one, because rounding made them clash."""
        part = self.original.linear_part if self.limits else None
        return part.easing if part else 0.0

    @property
    def resolution(self) -> Array | float:
        """For each limit, a breach that is too small to be told from rounding: in the other
        bounds of a linear programme, or else in an h that should be 0."""
        if part := self.original.linear_part if self.limits else None:
            return np.asarray(part.programme.resolution)[1:]
        return (self.mass or 0.0) * np.array([sum(h.noise) for h in self.hs])

    @cached_property
    def bounds(self) -> Array:
        return self.signs * [limit.bound for limit in self.limits] + self.easing

    # A free mass.

    @property
    def is_free(self) -> bool:
        return self.mass is None

    def mass_of(self, measure: Measure) -> float:
        """The mass against which this measure's atoms count as light or heavy."""
        return self.mass or measure.total_mass or self.typical_mass

    @cached_property
    def typical_mass(self) -> float:
        """The mass, or a guess at its order of magnitude if it is free.

        A linear programme has that of its optimum. Otherwise let ν be the even probability measure
        on the grid. The guess is the median of bᵢ / ∫|hᵢ| dν over the linear limits. If there are
        none, it is the m among MASSES with the best f(m·ν).
        """
        if not self.is_free:
            return self.mass
        if self.programme and (found := self.programme.optimum) and found.masses.any():
            return float(found.masses.sum())
        unit = self.uniform(self.default_grid(), mass=1.0)
        linear = np.array([limit.is_linear for limit in self.limits], bool)
        with np.errstate(all="ignore"):
            masses = np.abs(self.bounds / (np.abs(self.rates(unit.points, unit)) @ unit.masses))
        if len(masses := masses[linear & (masses > 0) & (masses < np.inf)]):
            return float(np.median(masses))
        scaled = [Measure.unchecked(unit.points, mass * unit.masses) for mass in MASSES]
        values = [-np.inf if self.broken_limits(mu) else self.trial_value(mu) for mu in scaled]
        best = int(np.argmax(values))
        gains = not math.isclose(values[best], values[0], rel_tol=STRICT)  # and not by rounding
        return float(MASSES[best]) if gains and best < len(MASSES) - 1 else 1.0

    # The domain.

    @property
    def interval(self) -> Interval:
        """The whole domain, of a problem that is not on a `FiniteSet`."""
        return checks.instance("domain", self.original.X, Interval, "an interval")

    @property
    def core_ends(self) -> tuple[float, float]:
        """The ends of the domain, or those of its core if it is infinite."""
        X = self.original.X
        if isinstance(X, Unbounded) and not X.is_bounded:
            return X.core.low, X.core.high
        return self.ends

    def contains(self, x: Array) -> Array:
        return self.X.contains(x)

    def outside(self, x: Array) -> Array:
        """Those of the points that are not in the domain as it was stated."""
        return self.parent.outside(x) if self.parent else x[~self.contains(x)]

    def point_words(self, x: float, form: Callable[[float], str] = exact) -> str:
        return self.original.X.point_words(x, form)

    def within(self, X: SearchedDomain) -> Problem:
        """The same problem on a part of its domain."""
        return Problem(self, X, self.mass, self.f, self.limits, self.hs)

    def on(self, grid: ArrayLike | None, atoms: ArrayLike = ()) -> Problem:
        """The same problem on the finite set of `grid` and any `atoms`. With no grid, itself."""
        if grid is None:
            return self
        points = np.union1d(self.as_grid(grid), atoms)
        return self.within(Grid(points[self.original.contains(points)]))

    def as_grid(self, grid: ArrayLike) -> Array:
        """The points of a user's grid that lie in the domain, sorted."""
        return self.original.X.as_grid(grid, *self.ends)

    # Where to start.

    def default_grid(self) -> Array:
        def g(x: Array) -> Array:
            with suppress(FunctionalError):
                return self.f.gradient(x, equal_masses(x, self.mass or 1.0))
            return np.zeros(len(x))

        return self.X.grid(g)

    def usable(self, x: Array) -> Array:
        """The x at which each of the user's integrands is finite, as log x is not at 0."""
        usable = np.ones(len(x), bool)
        for f in self.users_functionals:
            with suppress(FunctionalError):
                if f.curvature == 0 and len(x):
                    usable &= np.isfinite(f.gradient(x, equal_masses(x, 1.0)))
        return x[usable] if usable.any() else x

    def uniform(self, grid: Array, mass: float = 0.0, X: SearchedDomain | None = None) -> Measure:
        """Equal masses across the grid, on enough atoms to make the objective finite."""
        mass, grid = mass or self.typical_mass, self.usable(grid)

        def is_finite(points: Array) -> bool:
            return self.has_gradient(equal_masses(points, mass))

        def attempts() -> Iterator[Array]:
            yield from (X or self.X).supports(grid)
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
        guess = Measure.unchecked(self.X.nearest(guess.points), guess.masses)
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

    def argument(self, limit: Constraint | None) -> str:
        """What the user must change to relax one of the `limits`; or with None, the mass."""
        return limit.name if limit else "mass"

    def whole_starts(self) -> list[Measure]:
        """Whole designs that are worth a try, if the optimum has several atoms."""
        return []

    def loss_remark(self, value: float, best: float) -> str:
        """Words to add to a loss of best − value, which put it in the problem's own terms."""
        return ""

    def tabulate(self, measure: Measure, printed: Callable[..., Measure]) -> Table:
        """A design as a table. `printed(scale=1)` rounds it, with its points times `scale`."""
        shown = printed()
        masses = map(exact, shown.masses)
        rows = tuple(zip(map(self.point_words, shown.points), masses, strict=True))
        total = f"Total {self.words.mass} {measure.total_mass:.7g}."
        total = total if rows else "This is the zero measure."
        return Table(
            "", (self.words.point, self.words.mass), rows, (total,) if self.is_free else ()
        )
