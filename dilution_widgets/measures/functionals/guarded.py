"""The guard round a functional, which checks all that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs import checks
from ..inputs.calls import FunctionalError, PointwiseTest
from ..numerics import Array
from ..numerics.cancellation import LevelTail, toward
from ..theory.functional import Functional
from ..theory.measure import Measure
from ..values import cached_property
from .algebra import Builtin, Integral, as_builtin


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

    is_exact: bool = False
    """If not, a singular design counts as infinitely bad, so that the solver keeps to measures at
    which there is a gradient."""
    tails: dict[int, LevelTail] = field(default_factory=dict, compare=False)
    """Towards each infinite end, ±1, where g is constant but for rounding, which is then removed.
    The survey of the domain finds them."""
    noise: list[float] = field(default_factory=list, compare=False)
    """Likewise the rounding error of g where it is 0, if it has any."""

    def __post_init__(self) -> None:
        checks.functional(self.name, self.functional)

    def value(self, measure: Measure) -> float:
        result = self._call(self.functional.value, measure)
        if not self.is_exact and self.known.is_singular(measure):
            return self.sign * (math.inf if self.known.curvature > 0 else -math.inf)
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
        return as_builtin(self.functional)

    @cached_property
    def confirmed(self) -> set[str]:
        """What has been tried and found right, and so need not be tried again."""
        return set()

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

    def unchecked_gradient(self, x: Array, measure: Measure) -> Array:
        """g in the user's sign. It may be NaN, or raise any error."""
        result = self.functional.gradient(x, measure)
        for tail in list(self.tails.values()):
            result = tail.levelled(lambda some: self.functional.gradient(some, measure), x, result)
        for error in self.noise:
            result = toward(0.0, result, error)
        return result

    def _gradient(self, x: Array, measure: Measure) -> Array:
        result = self._call(self.unchecked_gradient, x, measure)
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
