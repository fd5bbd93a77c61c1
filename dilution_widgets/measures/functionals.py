"""Functionals of a measure, and the constraints that are made from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .calls import FunctionalError, PointwiseTest, as_points, on_array
from .measure import Measure, as_measure
from .numerics import Array


@runtime_checkable
class Functional(Protocol):
    """A function f of a measure: any object with these two methods. It need not inherit from this.

    Methods
    -------
    value(measure)
        f(μ), which may be −∞.
    gradient(x, measure)
        g(x; μ) for an array x: the rate at which f grows as mass is added at x.
    """

    def value(self, measure: Measure) -> float:
        """f(μ). It may be −∞."""

    def gradient(self, x: Array, measure: Measure) -> Array:
        """g(x; μ) for an array x: the rate at which f grows as mass is added at x."""


class Builtin:
    """One of the package's functionals. They can be added and scaled, and may know their own shape.

    The answers here are those for a functional of which nothing is known, such as a user's class.
    """

    __array_ufunc__ = None  # so that a NumPy number leaves the product to us
    curvature = math.nan
    """−1 if it is concave, 0 if it is affine, 1 if it is convex, and NaN if that is unknown."""
    never_vanishes = False
    """Whether ∫|g| dμ is above 0 at every measure, so that it can always judge a gap."""

    def value(self, measure: Measure) -> float:
        raise NotImplementedError

    def gradient(self, x: Array, measure: Measure) -> Array:
        raise NotImplementedError

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        """The matrix f″(μ)[ηₐ, ηᵦ], where row a of `changes` holds the masses of ηₐ at the x.

        None if the solver must difference g.
        """
        return np.zeros((len(changes),) * 2) if self.curvature == 0 else None

    def error(self, x: Array, measure: Measure) -> Array:
        """How far g may be out at each x, beyond its last digits."""
        return np.zeros(len(x))

    def terms_size(self, measure: Measure) -> float:
        """If g is a sum: ∫|g| dμ as it would be if the terms did not cancel."""
        return 0.0

    def rare_points(self, scans: Iterable[Array]) -> Array | None:
        """If its steps can all be found: a point on each that a coarse search would miss."""
        return None

    def __add__(self, other: Any) -> Builtin:
        return _combination((1.0, self), (1.0, other))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Builtin:
        return _combination((1.0, self), (-1.0, other))

    def __rsub__(self, other: Any) -> Builtin:
        return _combination((-1.0, self), (1.0, other))

    def __neg__(self) -> Builtin:
        return _combination((-1.0, self))

    def __mul__(self, factor: Any) -> Builtin:
        return _combination((_factor(factor), self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Builtin:
        return _combination((1 / _factor(divisor), self))

    def _not_linear(self, other: Any) -> NoReturn:
        raise TypeError(NOT_LINEAR)

    __pow__ = __rtruediv__ = _not_linear

    def _not_a_constraint(self, bound: Any) -> NoReturn:
        raise TypeError(f"A comparison does not make a constraint. {CONSTRAINTS}")

    __le__ = __ge__ = __lt__ = __gt__ = _not_a_constraint


NOT_LINEAR = (
    "Functionals can be added, and multiplied by numbers. For any other function of integrals, "
    "use Composite: the variance is Composite(lambda z: z[1] - z[0]**2, lambda x: [x, x**2])."
)
CONSTRAINTS = "Write AtMost(f, bound), AtLeast(f, bound) or EqualTo(f, bound)."


def _factor(value: Any) -> float:
    if isinstance(value, Functional):
        raise TypeError(NOT_LINEAR)
    return checks.number("a functional's factor", value)


def _known(functional: Functional) -> Builtin:
    return functional if isinstance(functional, Builtin) else Builtin()


@dataclass(frozen=True)
class Integral(Builtin):
    """The linear functional μ ↦ ∫ h dμ. Its gradient function is h, whatever μ is.

    Parameters
    ----------
    integrand : callable
        The function h. It must act point by point, on an array of points or on a single one.

    Examples
    --------
    >>> Integral(lambda x: x).value(Measure([0.25], [2]))
    0.5
    """

    integrand: Callable[[Array], ArrayLike]
    curvature = 0.0

    def __post_init__(self) -> None:
        if not callable(self.integrand):
            raise TypeError("integrand must be a function of an array, such as lambda x: x**2.")

    @cached_property
    def _test(self) -> PointwiseTest:
        return PointwiseTest("The integrand")

    def value(self, measure: Measure) -> float:
        return float(as_measure("measure", measure).masses @ self.gradient(measure.points, measure))

    def gradient(self, x: Array, measure: Measure) -> Array:
        x = as_points(x)
        result = self._at(x)
        if not isinstance(self.integrand, np.ufunc):
            self._test(self._at, x)
        return result

    def _at(self, x: Array) -> Array:
        return on_array(self.integrand, x) + np.zeros(x.shape)


@dataclass(frozen=True)
class Sum(Builtin):
    """constant + Σ cₖ·fₖ, as `f + g` and `0.5 * f` make it."""

    terms: tuple[tuple[float, Functional], ...]
    constant: float = 0.0

    def __post_init__(self) -> None:
        signs = {np.sign(c) * _known(f).curvature for c, f in self.terms} - {0}
        checks.store(self, curvature=float(sum(signs)) if len(signs) <= 1 else math.nan)
        checks.store(self, never_vanishes=any(_known(f).never_vanishes for _, f in self.terms))

    def value(self, measure: Measure) -> float:
        return self.constant + sum(c * f.value(measure) for c, f in self.terms)

    def gradient(self, x: Array, measure: Measure) -> Array:
        parts = (c * np.asarray(f.gradient(x, measure)) for c, f in self.terms)
        return sum(parts, np.zeros(np.shape(x)))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        total = np.zeros((len(changes),) * 2)
        for c, f in self.terms:
            if (part := _known(f).second_derivative(x, changes, measure)) is None:
                return None
            total += c * part
        return total

    def error(self, x: Array, measure: Measure) -> Array:
        return sum((abs(c) * _known(f).error(x, measure) for c, f in self.terms), np.zeros(len(x)))

    def terms_size(self, measure: Measure) -> float:
        return sum(
            abs(c) * (_known(f).terms_size(measure) or absolute_integral(f, measure))
            for c, f in self.terms
        )

    def rare_points(self, scans: Iterable[Array]) -> Array | None:
        return _known(self.terms[0][1]).rare_points(scans) if len(self.terms) == 1 else None


def absolute_integral(functional: Functional, measure: Measure) -> float:
    """∫|g| dμ."""
    return float(np.sum(measure.masses * np.abs(functional.gradient(measure.points, measure))))


@dataclass(frozen=True)
class _Integrands:
    """The integrand of a `Sum` of integrals."""

    terms: tuple[tuple[float, Integral], ...]

    def __call__(self, x: Array) -> Array:
        return sum((c * f._at(np.asarray(x)) for c, f in self.terms), np.zeros(np.shape(x)))


def _combination(*parts: tuple[float, Any]) -> Builtin:
    """Σ c·part, where each part is a functional or a number. Of integrals, it is an integral."""
    terms, constant = list[tuple[float, Any]](), 0.0
    for c, part in parts:
        if isinstance(part, Sum):
            terms += [(c * inner, f) for inner, f in part.terms]
            constant += c * part.constant
        elif (number := checks.as_real(part)) is not None:
            constant += c * checks.number("a functional's constant", number)
        else:
            terms.append((c, Guarded(part, "Each term of a sum").functional))
    terms = [(c, f) for c, f in terms if c]
    if not constant and all(isinstance(f, Integral) for _, f in terms):
        return Integral(_Integrands(tuple(terms)))
    return Sum(tuple(terms), constant)


@dataclass(frozen=True)
class Guarded:
    """Calls somebody's functional, and blames it by name for whatever goes wrong there.

    All that it returns is times `sign`, which turns a minimum into a maximum, and ≥ into ≤.
    """

    functional: Functional
    name: str
    sign: float = 1.0
    is_users: bool = True
    """If not, it is trusted to be smooth, to act point by point, and to have the right gradient."""

    def __post_init__(self) -> None:
        if isinstance(self.functional, type):
            raise TypeError(f"{self.name} is a class. Pass {self.functional.__name__}() instead.")
        if not all(callable(getattr(self.functional, m, None)) for m in ("value", "gradient")):
            raise TypeError(
                f"{self.name} must have the methods value(measure) and gradient(x, measure). "
                "For the integral of a function h, pass Integral(h), and for a function of "
                "several integrals, Composite(outer, integrands)."
            )

    def value(self, measure: Measure) -> float:
        result = self._call(self.functional.value, measure)
        if result.size != 1:
            raise FunctionalError(f"{self.name}: value must return one number, not {result.size}.")
        if math.isnan(result.item()):
            if isinstance(self.functional, Integral):  # this says at which point
                self.gradient(measure.points, measure)
            raise FunctionalError(
                f"{self.name}: value returned NaN or None. Where it is undefined, return "
                f"{-self.sign * math.inf}."
            )
        return self.sign * result.item()

    @cached_property
    def known(self) -> Builtin:
        return _known(self.functional)

    @property
    def curvature(self) -> float:
        return self.sign * self.known.curvature

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        found = self.known.second_derivative(x, changes, measure)
        return None if found is None else self.sign * found

    def error(self, x: Array, measure: Measure) -> Array:
        error = self._call(self.known.error, x, measure)
        return np.where(np.isfinite(error), error, 0)

    def terms_size(self, measure: Measure) -> float:
        return size if (size := float(self._call(self.known.terms_size, measure))) < np.inf else 0

    @cached_property
    def _test(self) -> PointwiseTest:
        return PointwiseTest(f"{self.name}: gradient")

    def gradient(self, x: Array, measure: Measure) -> Array:
        result = self._gradient(x, measure)
        if self.is_users and self.curvature != 0:  # an Integral tests itself
            self._test(lambda points: self._gradient(points, measure), x)
        return result

    def _gradient(self, x: Array, measure: Measure) -> Array:
        result = self._call(self.functional.gradient, x, measure)
        if result.ndim == 0:
            result = np.full(x.shape, result)
        if result.shape != x.shape:
            raise FunctionalError(
                f"{self.name}: gradient must return one number for each x, "
                f"but gave shape {result.shape} for shape {x.shape}."
            )
        if np.isnan(result).any():
            where = x[np.isnan(result)][0]
            advice = (
                "Give its limit there: write x·log x as scipy.special.xlogy(x, x), and another "
                "0/0 or 0·∞ with np.where(x == 0, limit, ...). Or else leave 0 out of the domain."
                if where == 0
                else "It must be defined on the whole domain."
            )
            raise FunctionalError(
                f"{self.name}: gradient returned NaN or None at x = {where:g}. {advice}"
            )
        return self.sign * result

    def _call(self, method: Callable[..., Any], *arguments: Any) -> Array:
        try:
            with np.errstate(all="ignore"):
                return np.asarray(method(*arguments), dtype=float)
        except FunctionalError as error:
            raise FunctionalError(f"{self.name}: {error}") from error
        except Exception as error:
            called = "value" if len(arguments) == 1 else "gradient"
            raise FunctionalError(
                f"{self.name}: {called} raised {type(error).__name__}: {error}"
            ) from error


@dataclass(frozen=True)
class Constraint:
    functional: Functional
    bound: float
    name: str = ""

    is_equality: ClassVar[bool] = False
    sign: ClassVar[float] = 1.0
    """The solver keeps sign·H(μ) ≤ sign·bound."""
    symbol: ClassVar[str]

    def __post_init__(self) -> None:
        Guarded(self.functional, "functional")
        checks.instance("name", self.name, str, "text")
        checks.store(self, bound=checks.number("bound", self.bound))

    @property
    def is_linear(self) -> bool:
        return isinstance(self.functional, Integral)


class AtMost(Constraint):
    """The constraint H(μ) ≤ bound.

    Parameters
    ----------
    functional : Functional
        H, such as an `Integral`.
    bound : float
        The right side.
    name : str, optional
        Its label in tables and figures.

    Examples
    --------
    >>> constraint = AtMost(Integral(lambda x: x**2), 1, "second moment")
    """

    symbol = "≤"


class AtLeast(Constraint):
    """The constraint H(μ) ≥ bound.

    Parameters
    ----------
    functional : Functional
        H, such as an `Integral`.
    bound : float
        The right side.
    name : str, optional
        Its label in tables and figures.

    Examples
    --------
    >>> constraint = AtLeast(Integral(lambda x: x), 80, "mean")
    """

    symbol, sign = "≥", -1.0


class EqualTo(Constraint):
    """The constraint H(μ) = bound.

    Parameters
    ----------
    functional : Functional
        H, such as an `Integral`.
    bound : float
        The right side.
    name : str, optional
        Its label in tables and figures.

    Examples
    --------
    >>> constraint = EqualTo(Integral(lambda x: x), 0, "mean")
    """

    symbol, is_equality = "=", True


def as_constraints(values: Any) -> tuple[Constraint, ...]:
    if isinstance(values, Constraint):
        return (values,)
    result = tuple(values) if np.iterable(values) else (values,)
    if not all(isinstance(each, AtMost | AtLeast | EqualTo) for each in result):
        raise TypeError(
            f"constraints must be a list of constraints. {CONSTRAINTS} Here f is a functional, "
            "such as Integral(h) or Composite(outer, integrands)."
        )
    return result


def named(constraints: Sequence[Constraint]) -> tuple[Constraint, ...]:
    """The constraints, with the unnamed ones called after their place in the list."""
    return tuple(
        type(each)(each.functional, each.bound, each.name or f"constraints[{place}]")
        for place, each in enumerate(constraints)
    )
