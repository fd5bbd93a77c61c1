"""The problem: maximise f(μ) over measures of a given total mass, under constraints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .checks import Array
from .functionals import Constraint, Functional, FunctionalError, Guarded, as_constraints
from .measure import Measure, as_measure
from .numerics import places
from .numerics.ruler import KNEE, Ruler
from .tables import Table, exact, rows_of

MAX_GRID = 200_000


@dataclass(frozen=True)
class Words:
    """What a problem calls things, in tables, verdicts and figures."""

    point: str = "x"
    mass: str = "mass"
    total: str = "total mass"


class Problem:
    """What the certificate, the descent and the solver need to know.

    A subclass gives the four attributes. It may also replace the methods that say where to look.
    """

    objective: Functional
    domain: tuple[float, float]
    mass: float
    concave: bool
    landmarks: Sequence[float] = ()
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

    @property
    def limits(self) -> tuple[Constraint, ...]:
        """Every constraint but the total mass, in the order of the multipliers."""
        raise NotImplementedError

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
    def equalities(self) -> np.ndarray:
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
        """∫|g| dμ, against which gaps and errors are judged, with a floor for where g vanishes."""
        size = float(measure.masses @ np.abs(functional.gradient(measure.points, measure)))
        return max(size, places.least_size(self, functional, measure))

    def cancelled(self, measure: Measure) -> float:
        """The size of any terms that are known to cancel within ∫g dμ, for its rounding error."""
        return 0.0

    def contains(self, x: Array) -> np.ndarray:
        return (x >= self.domain[0]) & (x <= self.domain[1])

    @property
    def domain_text(self) -> str:
        return f"[{self.domain[0]:g}, {self.domain[1]:g}]"

    def require_maximum(self) -> None:
        """Raise ValueError if the problem is known to have no maximum."""

    def remark(self, measure: Measure) -> str:
        """A sentence on the usual cause, if the measure is plainly a very poor one."""
        return ""

    def argument(self, limit: Constraint) -> str:
        """What the user must change to relax one of the `limits`."""
        return limit.name

    # Where to look is no part of the problem.

    @cached_property
    def ruler(self) -> Ruler:
        return places.ruler(self)

    @cached_property
    def plain_scan(self) -> Array:
        return places.scan(self)

    @cached_property
    def steps(self) -> places.Steps:
        return places.steps(self, (self.f, *self.hs))

    @cached_property
    def scan(self) -> Array:
        """The points from which the certificate begins its search of the domain."""
        return np.union1d(self.plain_scan, self.steps.points)

    def default_grid(self) -> Array:
        return self.steps.completed(places.default_grid(self))

    def spread(self, grid: Array) -> Measure:
        return places.spread(self, grid)

    def first_guess(self) -> Measure:
        """Where the solver begins. It need not be feasible."""
        grid = self.default_grid()
        distances = np.abs(grid - grid[np.abs(grid).argmin()])
        near = self.spread(grid[distances <= KNEE * self.ruler.scale])
        return near if self.trial_value(near) > -np.inf else self.spread(grid)

    def scale_to(self, volume_ul: float | None) -> float:
        """The factor by which the points are multiplied for a table."""
        if volume_ul is not None:
            raise ValueError("volume_ul is for a DilutionProblem. Leave it out here.")
        return 1.0

    def tabulate(self, measure: Measure, shown: Measure, volume_ul: float | None) -> Table:
        """A design as a table. `shown` is the same design, scaled and rounded."""
        rows = rows_of(shown.points, shown.masses, most=len(shown.points), form=exact)
        return Table("", ("x", "mass"), rows)

    def as_grid(self, grid: ArrayLike) -> Array:
        """The points of a user's grid that lie in the domain, sorted."""
        low, high = self.domain
        points = np.unique(checks.onto_ends(checks.vector("grid", grid, MAX_GRID), low, high))
        if points[0] < low or points[-1] > high or not self.contains(points).any():
            raise ValueError(
                f"grid runs from {points[0]:g} to {points[-1]:g}, "
                f"but must lie in the domain {self.domain_text}."
            )
        return np.unique(points[self.contains(points)])


def as_problem(value: Any) -> Problem:
    return checks.instance("problem", value, Problem, "a DilutionProblem or a MeasureProblem")


def as_landmarks(values: Any, low: float, high: float) -> tuple[float, ...]:
    points = checks.array("landmarks", values)
    if points.size:
        points = checks.onto_ends(checks.vector("landmarks", points, MAX_GRID), low, high)
    if len(outside := points[(points < low) | (points > high)]):
        raise ValueError(
            f"landmarks must lie in the domain [{low:g}, {high:g}], but one is {outside[0]:g}."
        )
    return tuple(np.unique(points).tolist())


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

    @cached_property
    def limits(self) -> tuple[Constraint, ...]:
        return named(self.constraints)
