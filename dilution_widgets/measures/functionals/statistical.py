"""Three concave functionals from statistics: two criteria of optimal design, and a likelihood."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from ..inputs import checks
from ..inputs.calls import FunctionalError, Rows, dot
from ..inputs.labels import Labels
from ..inputs.listed import Listed, as_function
from ..numerics import Array
from ..numerics.tolerances import LENIENT, NOISE, ROUNDING
from ..theory.measure import Measure, as_measure, equal_masses
from ..values import Value, cached_property
from ..words.messages import Reason
from .algebra import Builtin

ASYMMETRY = 1e-9
"""A matrix of weights may miss being symmetric, or positive, by this share: it was computed."""
NAMED = 5
"""A message names this many observations at most."""
RARE = 8
"""A density that is positive at no more than RARE points of the scan could be missed by the search
for jumps, which begins with every fourth point."""


class DesignCriterion(Builtin, Value):
    """A concave function of the information matrix M = ∫ r rᵀ dμ.

    M is never formed, since that would lose twice as many digits as the regressors' own rounding.
    The QR decomposition of the rows √mⱼ·r(xⱼ) gives M = RᵀR, and so M⁻¹ = T·Tᵀ with T = R⁻¹.
    """

    regressors: Callable[[Array], ArrayLike] | ArrayLike
    _rows: Rows
    curvature, never_vanishes = -1.0, True

    def __post_init__(self) -> None:
        checks.store(self, regressors=as_function("regressors", self.regressors))
        checks.store(self, _rows=Rows("regressors", self.regressors))

    def efficiency(self, value: float, best: float) -> float:
        """The factor by which the best design's masses could shrink and still match this value."""
        raise NotImplementedError

    def _root(self, measure: Measure) -> Array | None:
        """T, or None if M is singular."""
        rows = np.sqrt(measure.masses)[:, None] * self._rows(measure.points)
        if not np.isfinite(rows).all():
            x = measure.points[~np.isfinite(rows).all(axis=1)][0]
            raise FunctionalError(Reason.INFINITE_REGRESSORS.says(x=x))
        if len(rows) < max(rows.shape[1], 1):
            return None
        # With the largest rows first, even a trace of mass keeps its digits.
        r = np.asarray(np.linalg.qr(rows[np.argsort(-measure.masses)], mode="r"))
        regular = np.abs(r.diagonal()) > ROUNDING * np.abs(rows).sum(axis=0)
        return np.linalg.inv(r) if regular.all() else None

    def why_infinite(self, scan: Array) -> str:
        return Reason.DEPENDENT.says()

    def _loadings(self, root: Array) -> Array:
        """The matrix B for which g(x) = ‖r(x)ᵀ·T·B‖²."""
        raise NotImplementedError

    def gradient(self, x: Array, measure: Measure) -> Array:
        if (root := self._root(measure)) is None:
            return np.full(np.shape(x), np.inf)
        loadings = self._loadings(root)
        return self._rows.each(x, lambda r: np.sum((r @ root @ loadings) ** 2, axis=1))

    def error(self, x: Array, measure: Measure) -> Array:
        """Powers of a large x nearly cancel in rᵀT, and leave their rounding errors behind."""
        if (root := self._root(measure)) is None:
            return np.zeros(len(x))
        loadings = self._loadings(root)

        def bound(r: Array) -> Array:
            slopes = np.abs(r @ root @ loadings @ loadings.T)
            return ROUNDING / 2 * np.sum(slopes * (np.abs(r) @ np.abs(root)), axis=1)

        return self._rows.each(x, bound)

    def _changes(self, x: Array, changes: Array, root: Array) -> Array:
        """TᵀΔM·T, for the change ΔM that each row of `changes` makes."""
        v = self._rows(x) @ root
        return np.tensordot(changes, v[:, :, None] * v[:, None, :], axes=1)


@dataclass(frozen=True, eq=False)
class DOptimal(DesignCriterion):
    """log det M, where M = ∫ r rᵀ dμ. Its gradient function is g(x) = r(x)ᵀ M⁻¹ r(x).

    Parameters
    ----------
    regressors : callable or array
        r. It takes an array x, and gives a row for each x. `lambda x: [1, x, x**2]` will do too.
        On a `FiniteSet` it may be a matrix, with a row for each label.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> quadratic = dw.MeasureProblem(DOptimal(lambda x: [1, x, x**2]), (1000, 2000))
    >>> dw.solve(quadratic).measure.points.round(2).tolist()
    [1000.0, 1500.0, 2000.0]
    """

    regressors: Callable[[Array], ArrayLike] | ArrayLike

    def value(self, measure: Measure) -> float:
        root = self._root(as_measure("measure", measure))
        return -np.inf if root is None else -2 * float(np.log(np.abs(root.diagonal())).sum())

    def _loadings(self, root: Array) -> Array:
        return np.eye(len(root))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        """−trace(M⁻¹ ΔMₐ M⁻¹ ΔMᵦ)."""
        if (root := self._root(measure)) is None:
            return None
        flat = self._changes(x, changes, root).reshape(len(changes), root.size)
        return -flat @ flat.T

    def efficiency(self, value: float, best: float) -> float:
        return float(np.exp((value - best) / self._rows.width))


@dataclass(frozen=True, eq=False)
class AOptimal(DesignCriterion):
    """−trace(W M⁻¹), where M = ∫ r rᵀ dμ. Its gradient function is g(x) = r(x)ᵀ M⁻¹ W M⁻¹ r(x).

    Parameters
    ----------
    regressors : callable or array
        r, as for `DOptimal`.
    weights : array, optional
        W: a positive semidefinite matrix, or its diagonal. By default the identity. The mean of
        r rᵀ over a region gives I-optimality, and `np.outer(c, c)` gives c-optimality.

    Examples
    --------
    >>> round(AOptimal(lambda x: [1, x]).value(Measure([-1, 1], [2, 2])), 9)
    -0.5
    """

    regressors: Callable[[Array], ArrayLike] | ArrayLike
    weights: ArrayLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weights is not None:
            checks.store(self, weights=_kept("weights", self.weights))
            _square_root(self._weights())

    def _weights(self) -> Array:
        """W or its diagonal, in the order of the regressors once their labels have been seen."""
        weights = _along(self._rows, Listed.of("weights", self.weights))
        if weights.columns is None:
            return weights.values
        rows = weights.index or self._rows.columns or weights.columns
        return weights.T.in_order(
            Labels(rows.keys, is_default=rows.is_default), "its rows"
        ).values.T

    @cached_property
    def _is_partial(self) -> bool:
        """Whether W is singular, so that only some combinations of the parameters count."""
        if self.weights is None:
            return False
        size, rank = _square_root(self._weights()).shape
        return rank < size

    @cached_property
    def _factor(self) -> Array:
        """K, with W = K·Kᵀ."""
        return _square_root(self._weights())

    def value(self, measure: Measure) -> float:
        root = self._root(as_measure("measure", measure))
        if root is not None:
            return -float(np.sum(self._loadings(root) ** 2))
        if not self.is_singular(measure) or len(self._factor) != self._rows.width:
            return -np.inf
        # With M = VᵀV, K is estimable if Vᵀ·A = K for some A. The least ‖A‖² is trace(W M⁻).
        v = np.sqrt(measure.masses)[:, None] * self._rows(measure.points)
        sizes = np.linalg.norm(v, axis=0)[:, None]
        sizes[sizes == 0] = ROUNDING**2
        a = np.linalg.lstsq(vt := v.T / sizes, k := self._factor / sizes, NOISE * ROUNDING)[0]
        is_estimable = (np.abs(vt @ a - k) <= LENIENT * np.abs(k).max(axis=0)).all()
        return -float(np.sum(a**2)) if is_estimable else -np.inf

    def is_singular(self, measure: Measure) -> bool:
        return self._is_partial and self._root(measure) is None

    def _loadings(self, root: Array) -> Array:
        if self.weights is None:
            return root.T
        if len(self._factor) != len(root):
            raise FunctionalError(
                f"weights has {len(self._factor)} rows, but there are {len(root)} regressors."
            )
        return root.T @ self._factor

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array | None:
        """−2·trace(W M⁻¹ ΔMₐ M⁻¹ ΔMᵦ M⁻¹)."""
        if (root := self._root(measure)) is None:
            return None
        loadings = self._loadings(root)
        flat = (self._changes(x, changes, root) @ loadings).reshape(len(changes), loadings.size)
        return -2 * flat @ flat.T

    def efficiency(self, value: float, best: float) -> float:
        return best / value


def _kept(name: str, values: Any) -> Any:
    """Finite numbers as an array, or as a `Listed` if they have labels that can be paired."""
    listed = Listed.of(name, values)
    checks.array(name, listed.values, axes=[listed.index and listed.index.keys])
    return listed.values if listed.index is None and listed.columns is None else listed


def _along(rows: Rows, given: Listed) -> Listed:
    """In the order of the rows' labels. If those have none, a Series goes by position."""
    if given.index is None:
        return given
    if rows.width and rows.columns is None and not given.index.levels:
        raise FunctionalError(
            f"{given.name} is a dictionary, but the rows of {rows.name} have no labels to pair it "
            "with. Make each row a dict or a Series, or pass an array in their order."
        )
    return given.in_order(rows.columns, "the table's columns")


def _square_root(weights: Array) -> Array:
    matrix = np.diag(weights) if weights.ndim == 1 else weights
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or not matrix.any():
        raise ValueError("weights must be a square matrix that is not 0, or else its diagonal.")
    scale = np.sqrt(np.abs(matrix.diagonal())) + (matrix.diagonal() == 0)
    matrix = matrix / np.outer(scale, scale)
    values, axes = np.linalg.eigh(matrix)
    if np.abs(matrix - matrix.T).max() > ASYMMETRY or values[0] < -ASYMMETRY:
        raise ValueError("weights must be symmetric, with no negative eigenvalue.")
    kept = values > ROUNDING * values[-1]
    return scale[:, None] * axes[:, kept] * np.sqrt(values[kept])


@dataclass(frozen=True, eq=False)
class MixtureLikelihood(Builtin, Value):
    """Σ nᵢ·log Pᵢ, where Pᵢ = ∫ φᵢ dμ. Its gradient function is g(x) = Σ nᵢ·φᵢ(x) / Pᵢ.

    Parameters
    ----------
    densities : callable or array
        It takes an array x, and gives a row for each x: the chance or density φᵢ(x) of each
        observation, if the parameter is x. They may jump, as those of censored data do.
        On a `FiniteSet` it may be a matrix, with a row for each label.
    counts : array, optional
        The number of times nᵢ that each observation was seen. By default once.

    Examples
    --------
    >>> coin = MixtureLikelihood(lambda x: [x, 1 - x], counts=[3, 1])
    >>> round(coin.value(Measure([0.5], [1])), 4)
    -2.7726
    """

    densities: Callable[[Array], ArrayLike] | ArrayLike
    counts: ArrayLike | None = None
    curvature, never_vanishes = -1.0, True

    def __post_init__(self) -> None:
        checks.store(self, densities=as_function("densities", self.densities))
        Rows("densities", self.densities)
        if self.counts is not None:
            checks.store(self, counts=_kept("counts", self.counts))
            counts = self._in_order()
            if counts.min() < 0 or not counts.any():
                raise ValueError("counts must be 0 or more, and not all 0.")

    @cached_property
    def _rows(self) -> Rows:
        return Rows("densities", self.densities)

    def _in_order(self) -> Array:
        """The counts, in the order of the densities once their labels have been seen."""
        return checks.vector("counts", _along(self._rows, Listed.of("counts", self.counts)).values)

    @cached_property
    def _counts(self) -> Array:
        width = self._rows.width
        counts = np.ones(width) if self.counts is None else self._in_order()
        if len(counts) != width:
            raise FunctionalError(f"counts has {len(counts)} entries, but densities has {width}.")
        return counts

    def _fitted(self, measure: Measure) -> Array:
        """The Pᵢ. That of an observation which was never seen is taken as 1."""
        fitted = self._rows.weighted(measure.points, measure.masses)
        if (fitted < 0).any():
            raise FunctionalError("densities must be 0 or more. Give them, and not their logs.")
        return np.where(self._counts > 0, fitted, 1.0)

    def value(self, measure: Measure) -> float:
        if not len(as_measure("measure", measure).points):
            return -np.inf
        fitted = self._fitted(measure)
        return float(xlogy(self._counts, fitted).sum())

    def gradient(self, x: Array, measure: Measure) -> Array:
        fitted = self._fitted(measure)
        with np.errstate(divide="ignore", over="ignore"):
            weights = self._counts / fitted
        return self._rows.each(x, lambda phi: dot(phi, weights))

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array:
        """−Σ nᵢ·ΔPᵢₐ·ΔPᵢᵦ / Pᵢ²."""
        shares = self._rows.weighted(x, changes)
        shares *= np.sqrt(self._counts)
        shares /= self._fitted(measure)
        return -shares @ shares.T

    def why_infinite(self, scan: Array) -> str:
        unseen = np.flatnonzero(self._fitted(equal_masses(scan, 1.0)) == 0)
        if not 0 < len(unseen) < np.count_nonzero(self._counts):
            return ""
        return Reason.IMPOSSIBLE.says(rows=", ".join(map(str, unseen[:NAMED])), count=len(unseen))

    def rare_points(self, scans: Iterable[Array]) -> Array:
        """A point at which each narrow density is positive. Ever finer scans look for it."""
        found, unseen = np.zeros(0), True
        for x in scans:
            seen, where = np.zeros((2, self._rows(x[:1]).shape[1]))
            for part, phi in self._rows.blocks(x):
                count = (positive := phi > 0).sum(axis=0)
                first = np.flatnonzero((count > 0) & (seen == 0))
                where[first], seen = x[part][positive[:, first].argmax(axis=0)], seen + count
            found = np.union1d(found, where[unseen & (seen > 0) & (seen <= RARE)])
            if not (unseen := unseen & (seen == 0) & (self._counts > 0)).any():
                break
        return found
