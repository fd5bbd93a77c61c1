"""Functionals of a measure, and the constraints that are made from them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .checks import Array
from .measure import Measure, as_measure

WANTS_A_SCALAR = ("Python scalars", "truth value of an array")
"""Words in the errors that NumPy raises when a function of one number is given an array."""
TEST_POINTS, LONG_ARRAY = 16, 100
"""Points on which to test that a function acts point by point, and a scan's least length."""
DEPENDENCE = 1e-3
"""The other points may change a value by this share of its range, as in an adaptive quadrature."""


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


class TwiceDifferentiable:
    """A functional that knows its second derivative, which spares the solver differencing g.

    It is one of our own, and is trusted to be smooth and to act point by point.
    """

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array:
        """The matrix f″(μ)[ηₐ, ηᵦ], where row a of `changes` holds the masses of ηₐ at the x."""
        raise NotImplementedError

    def cancelled(self, measure: Measure) -> float:
        """The size of any terms that cancel within ∫g dμ, for its rounding error."""
        return 0.0


class FunctionalError(ValueError):
    """A functional raised an exception, or returned something that is not a number."""


def on_array(function: Callable[[Any], ArrayLike], x: Array) -> Array:
    """function(x), even if it was written for one number, with `math`, `max` or `if`.

    >>> on_array(lambda x: max(x - 1, 0), np.array([0.5, 3]))
    array([0., 2.])
    """
    try:
        return np.asarray(function(x.copy()))  # the function may change what it is given
    except Exception as error:
        try:
            return np.array([function(point) for point in x.ravel()], float).reshape(x.shape)
        except Exception:
            if any(words in str(error) for words in WANTS_A_SCALAR):
                raise  # the array was only the first thing to go wrong
        raise


class PointwiseTest:
    """Refuses a function whose value at a point depends on the other points that it is given.

    It tests each array that spreads much wider than any before, the short and the long ones apart.
    """

    def __init__(self, name: str) -> None:
        self.name, self.widest = name, {False: 0.0, True: 0.0}

    def __call__(self, function: Callable[[Array], Array], x: Array) -> None:
        long = x.size >= LONG_ARRAY
        if x.size < 2 or (spread := x.max() - x.min()) <= 4 * self.widest[long]:
            return
        sample = x.ravel()[:: x.size // TEST_POINTS + 1]
        together = function(sample)
        finite = together[np.isfinite(together)]
        allowed = DEPENDENCE * np.ptp(finite) if len(finite) else 0.0
        for place in sorted({0, len(sample) // 2, len(sample) - 1}):
            # An array of the same shape is rounded in the same way.
            try:
                alone = function(np.full(len(sample), sample[place]))[place]
            except ValueError:  # it may insist on points that differ
                break
            agree = np.isclose(alone, together[place], DEPENDENCE**3, allowed, equal_nan=True)
            if not agree and np.array_equal(function(sample), together):  # and it is not random
                raise FunctionalError(
                    f"{self.name} must act point by point, but at x = {sample[place]:g} it is "
                    f"{alone:.4g} alone and {together[place]:.4g} among other points. np.max, "
                    "np.min, np.mean, np.var and np.sum run over the whole array. For the greater "
                    "of two values use np.maximum, and for a mean use Integral(lambda x: x)."
                )
        self.widest[long] = spread


@dataclass(frozen=True)
class Integral:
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

    def __post_init__(self) -> None:
        if not callable(self.integrand):
            raise TypeError("integrand must be a function of an array, such as lambda x: x**2.")

    @cached_property
    def _test(self) -> PointwiseTest:
        return PointwiseTest("The integrand")

    def value(self, measure: Measure) -> float:
        return float(as_measure("measure", measure).masses @ self.gradient(measure.points, measure))

    def gradient(self, x: Array, measure: Measure) -> Array:
        x = np.asarray(x, dtype=float)
        result = self._at(x)
        if not isinstance(self.integrand, np.ufunc):
            self._test(self._at, x)
        return result

    def _at(self, x: Array) -> Array:
        return on_array(self.integrand, x) + np.zeros(x.shape)


@dataclass(frozen=True)
class Guarded:
    """Calls somebody's functional, and blames it by name for whatever goes wrong there."""

    functional: Functional
    name: str

    def __post_init__(self) -> None:
        if isinstance(self.functional, type):
            raise TypeError(f"{self.name} is a class. Pass {self.functional.__name__}() instead.")
        if not all(callable(getattr(self.functional, m, None)) for m in ("value", "gradient")):
            raise TypeError(
                f"{self.name} must have the methods value(measure) and gradient(x, measure). "
                "For the integral of a function h, pass Integral(h)."
            )

    def value(self, measure: Measure) -> float:
        result = self._call("value", measure)
        if result.size != 1:
            raise FunctionalError(f"{self.name}: value must return one number, not {result.size}.")
        if math.isnan(result.item()):
            raise FunctionalError(
                f"{self.name}: value returned NaN or None. Where it is undefined, return -inf."
            )
        return result.item()

    @property
    def is_exact(self) -> bool:
        """Whether its derivatives are known, and not a user's word."""
        return isinstance(self.functional, Integral | TwiceDifferentiable)

    def cancelled(self, measure: Measure) -> float:
        own = self.functional
        return own.cancelled(measure) if isinstance(own, TwiceDifferentiable) else 0.0

    @cached_property
    def _test(self) -> PointwiseTest:
        return PointwiseTest(f"{self.name}: gradient")

    def gradient(self, x: Array, measure: Measure) -> Array:
        result = self._gradient(x, measure)
        if not self.is_exact:
            self._test(lambda points: self._gradient(points, measure), x)
        return result

    def _gradient(self, x: Array, measure: Measure) -> Array:
        result = self._call("gradient", x, measure)
        if result.ndim == 0:
            result = np.full(x.shape, result)
        if result.shape != x.shape:
            raise FunctionalError(
                f"{self.name}: gradient must return one number for each x, "
                f"but gave shape {result.shape} for shape {x.shape}."
            )
        if np.isnan(result).any():
            where = x[np.isnan(result)][0]
            raise FunctionalError(f"{self.name}: gradient returned NaN or None at x = {where:g}.")
        return result

    def _call(self, method: str, *arguments: Any) -> Array:
        try:
            with np.errstate(all="ignore"):
                return np.asarray(getattr(self.functional, method)(*arguments), dtype=float)
        except FunctionalError as error:
            raise FunctionalError(f"{self.name}: {error}") from error
        except Exception as error:
            raise FunctionalError(
                f"{self.name}: {method} raised {type(error).__name__}: {error}"
            ) from error


@dataclass(frozen=True)
class Constraint:
    functional: Functional
    bound: float
    name: str = ""

    is_equality: ClassVar[bool]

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

    is_equality = False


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

    is_equality = True


def as_constraints(values: Any) -> tuple[Constraint, ...]:
    if isinstance(values, Constraint):
        return (values,)
    result = tuple(values) if np.iterable(values) else (values,)
    if not all(isinstance(each, AtMost | EqualTo) for each in result):
        raise TypeError("constraints must be a list of AtMost(...) and EqualTo(...).")
    return result
