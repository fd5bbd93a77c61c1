"""Integrals, and the sums and multiples of functionals that `f + g` and `0.5 * f` make."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ..inputs import checks
from ..inputs.calls import PointwiseTest, on_array
from ..inputs.listed import Listed, as_integrand
from ..numerics import Array
from ..theory.functional import Functional, LinearFunctional, absolute_integral
from ..theory.measure import Measure
from ..values import cached_property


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
        """If g = Σ gₖ is a sum: Σ ∫|gₖ| dμ, which is ∫|g| dμ as it would be if the terms did not
        cancel."""
        return 0.0

    def rare_points(self, scans: Iterable[Array]) -> Array | None:
        """If its steps can all be found: a point on each that a coarse search would miss."""
        return None

    def is_singular(self, measure: Measure) -> bool:
        """Whether it has no gradient at this measure, although its value may be finite."""
        return False

    def why_infinite(self, scan: Array) -> str:
        """The likely cause, if no measure on these points was found that makes it finite."""
        return ""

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


def as_builtin(functional: Functional) -> Builtin:
    """The functional itself, or for a user's class a `Builtin` of which nothing is known."""
    return functional if isinstance(functional, Builtin) else Builtin()


@dataclass(frozen=True)
class Integral(LinearFunctional, Builtin):
    """The linear functional μ ↦ ∫ h dμ. Its gradient function is h, whatever μ is.

    Parameters
    ----------
    integrand : callable or array
        The function h. It must act point by point, on an array of points or on a single one. On a
        `FiniteSet` it may be an array, with an entry for each label.

    Examples
    --------
    >>> Integral(lambda x: x).value(Measure([0.25], [2]))
    0.5
    """

    integrand: Any
    curvature = 0.0

    def __post_init__(self) -> None:
        checks.store(self, integrand=as_integrand(self.integrand))
        if not callable(self.integrand):
            raise TypeError("integrand must be a function of an array, such as lambda x: x**2.")

    @cached_property
    def _test(self) -> PointwiseTest:
        return PointwiseTest("The integrand")

    def h(self, x: Array) -> Array:
        x = np.asarray(x, float)
        result = self._at(x)
        if not isinstance(self.integrand, np.ufunc | Listed):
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
        signs = {np.sign(c) * as_builtin(f).curvature for c, f in self.terms} - {0}
        checks.store(self, curvature=float(sum(signs)) if len(signs) <= 1 else math.nan)
        checks.store(self, never_vanishes=any(as_builtin(f).never_vanishes for _, f in self.terms))

    def value(self, measure: Measure) -> float:
        return self.constant + sum(c * f.value(measure) for c, f in self.terms)

    def gradient(self, x: Array, measure: Measure) -> Array:
        parts = (c * np.asarray(f.gradient(x, measure)) for c, f in self.terms)
        return sum(parts, np.zeros(np.shape(x)))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        total = np.zeros((len(changes),) * 2)
        for c, f in self.terms:
            if (part := as_builtin(f).second_derivative(x, changes, measure)) is None:
                return None
            total += c * part
        return total

    def error(self, x: Array, measure: Measure) -> Array:
        errors = (abs(c) * as_builtin(f).error(x, measure) for c, f in self.terms)
        return sum(errors, np.zeros(len(x)))

    def terms_size(self, measure: Measure) -> float:
        return sum(
            abs(c) * (as_builtin(f).terms_size(measure) or absolute_integral(f, measure))
            for c, f in self.terms
        )

    def is_singular(self, measure: Measure) -> bool:
        return any(as_builtin(f).is_singular(measure) for _, f in self.terms)

    def why_infinite(self, scan: Array) -> str:
        return " ".join(as_builtin(f).why_infinite(scan) for _, f in self.terms).strip()

    def rare_points(self, scans: Iterable[Array]) -> Array | None:
        return as_builtin(self.terms[0][1]).rare_points(scans) if len(self.terms) == 1 else None


@dataclass(frozen=True)
class Integrands:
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
            terms.append((c, checks.functional("Each term of a sum", part)))
    terms = [(c, f) for c, f in terms if c]
    if not constant and all(isinstance(f, Integral) for _, f in terms):
        return Integral(Integrands(tuple(terms)))
    return Sum(tuple(terms), constant)
