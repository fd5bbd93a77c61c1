"""Expectations over a prior, as weighted sums that are kept in logarithms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh_tridiagonal
from scipy.special import roots_legendre

from ..measures.numerics import Array
from ..measures.theory.measure import Measure
from ..measures.values import cached_property

PANEL = 0.5
"""The widest panel of the composite Gauss–Legendre rule, in log λ."""
_ORDER = 12
_NODES, _WEIGHTS = roots_legendre(_ORDER)
LONG = 1000
"""A rule with more nodes than this is worth condensing."""


@dataclass(frozen=True, eq=False)
class Rule:
    """E φ(λ) ≈ Σ wₖ·φ(λₖ). Far in a tail, λₖ and wₖ exist only as logarithms."""

    log_points: Array
    log_weights: Array

    @classmethod
    def at(cls, concentrations: ArrayLike) -> "Rule":
        """Just these λ, each with weight 1."""
        logs = np.log(concentrations)
        return cls(logs, np.zeros_like(logs))

    @cached_property
    def points(self) -> Array:
        return np.exp(self.log_points)

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def kept(self, function: Callable[[Measure, "Rule"], Array], measure: Measure) -> Array:
        """function(measure, rule). The last answer is kept: a value is followed by its gradient."""
        last = (answers := vars(self).setdefault("_answers", {})).get(function)
        if not (last and (last[0] is measure or last[0] == measure)):
            last = answers[function] = measure, function(measure, self)
        return last[1]

    def blocks(self, count: int) -> Iterator[slice]:
        """Slices of `count` doses, short enough that a dose-by-λ table stays in the cache."""
        size = max(1, 16_000 // len(self.log_points))
        return (slice(first, first + size) for first in range(0, count, size))


def log_sum(terms: Array) -> Array:
    """log Σ exp, down the first axis. SciPy's logsumexp costs more in overhead than the sum."""
    top = terms.max(axis=0)
    top = np.where(np.isfinite(top), top, 0)
    return top + np.log(np.exp(terms - top).sum(axis=0))


def nodes(left: Array, right: Array) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights, a row for each panel."""
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (_NODES + 1), half * _WEIGHTS


def panel_rule(edges: Array, log_density: Callable[[Array], Array], splits: int) -> Rule:
    """The rule for a density of log λ, known up to a factor, with each panel cut in `splits`."""
    edges = split(edges, splits)
    t, weights = (each.ravel() for each in nodes(edges[:-1], edges[1:]))
    with np.errstate(divide="ignore"):
        log_weights = log_density(t) + np.log(weights)
    return normalised(t, log_weights)


def split(edges: Array, splits: int) -> Array:
    places = np.arange((len(edges) - 1) * splits + 1) / splits
    return np.interp(places, np.arange(len(edges)), edges)


def normalised(log_points: Array, log_weights: Array) -> Rule:
    keep = np.isfinite(log_weights)
    return Rule(log_points[keep], log_weights[keep] - log_sum(log_weights[keep]))


def condensed(rule: Rule, edges: Array) -> Rule:
    """A long rule, such as a sample's, with the nodes of each panel replaced by twelve.

    They are the Gauss rule of that panel's own weights. It has the same first 24 moments, and so
    is as accurate as Gauss–Legendre is for a smooth density.
    """
    if len(rule.log_points) <= LONG:
        return rule
    order = np.argsort(rule.log_points)
    cuts = np.searchsorted(rule.log_points[order], edges[1:-1])
    panels = np.split(order, cuts)
    parts = [_gauss(rule.log_points[each], rule.log_weights[each]) for each in panels]
    return normalised(*map(np.concatenate, zip(*parts, strict=True)))


def _gauss(t: Array, log_weights: Array) -> tuple[Array, Array]:
    """Golub and Welsch's method, on the Jacobi matrix that Lanczos's iteration gives."""
    if len(t) <= _ORDER:
        return t, log_weights
    total, u = log_sum(log_weights), t - t[0]
    basis, beside = [np.exp((log_weights - total) / 2)], []
    while len(basis) < _ORDER:
        vector, so_far = u * basis[-1], np.array(basis)
        for _ in range(2):  # once more, to take out the rounding error of the first time
            vector = vector - (so_far @ vector) @ so_far
        if (norm := np.linalg.norm(vector)) <= 1e-13 * u[-1]:  # there are no more distinct points
            break
        basis.append(vector / norm)
        beside.append(norm)
    points, vectors = eigh_tridiagonal(np.square(basis) @ u, np.array(beside))
    with np.errstate(divide="ignore"):
        return t[0] + points, total + 2 * np.log(np.abs(vectors[0]))


def graded_edges(low: float, high: float) -> Array:
    """Panels on [log low, log high], narrower at the ends, where e^{±λx} piles up its weight."""
    first, last = np.log(low), np.log(high)
    edges = np.linspace(first, last, int((last - first) / PANEL) + 2)
    inset = (edges[1] - first) * np.array([1 / 4, 1 / 16])
    return np.unique(np.concatenate([edges, first + inset, last - inset]))
