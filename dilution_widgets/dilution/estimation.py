"""Estimate λ from the mice that repopulated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..measures import checks
from ..measures.checks import Array
from ..measures.tables import Table, Tabulated, rows_of
from .costs import log_positive_chance
from .problem import require_doses

METHODS = {"likelihood_ratio": "likelihood-ratio interval", "wald": "Wald interval on log λ"}


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Tabulated):
    """The maximum-likelihood λ and its interval: numbers, or arrays for many experiments."""

    concentration: Any
    lower: Any
    upper: Any
    confidence: float
    method: str

    def table(self) -> Table:
        columns = np.atleast_1d(self.concentration, self.lower, self.upper)
        notes = [
            f"{who} repopulated, so the {end} end is an exact one-sided bound."
            for who, end, value in (("No mouse", "upper", 0), ("Every mouse", "lower", math.inf))
            if (columns[0] == value).any()
        ]
        regular = ((columns[0] > 0) & (columns[0] < math.inf)).any()
        kind = METHODS[self.method] if regular else "bound"
        return Table(
            f"Estimate of λ, with a {100 * self.confidence:g}% {kind}",
            ("concentration", "lower", "upper"),
            rows_of(*columns),
            tuple(notes),
        )


def log_likelihood(concentration: Array, doses: Array, tested: Array, positive: Array) -> Array:
    """ℓ(λ) = Σ positive·log(1 − e^{−λx}) − (tested − positive)·λx, for an array of λ."""
    y = concentration[..., None] * doses
    return (positive * log_positive_chance(y) - (tested - positive) * y).sum(axis=-1)


def fisher_information(concentration: ArrayLike, doses: Array, tested: Array) -> Array:
    """I(λ) = Σ tested·x² / (e^{λx} − 1), for an array of λ."""
    y = np.asarray(concentration)[..., None] * doses
    return (tested * doses**2 * np.exp(-y) / -np.expm1(-y)).sum(axis=-1)


def maximum_likelihood(doses: Array, tested: Array, positive: Array) -> Array:
    """The estimate for each row of `positive`: 0 if no mouse repopulated, ∞ if all did.

    ℓ′(λ) = 0 says Σ positive·x / (e^{λx} − 1) = the volume in negative mice. The logarithm of the
    left side is convex and falls, so Newton's method climbs to the root from any lower bound.
    """
    count, negative_volume = positive.sum(axis=1), (tested - positive) @ doses
    result = np.where(count == 0, 0.0, np.inf)
    rows = np.flatnonzero((count > 0) & (negative_volume > 0))
    weights, volume = (positive[rows] * doses).T, negative_volume[rows]
    guess = count[rows] / (volume + weights.sum(axis=0) / 2)
    for _ in range(200):
        odds = 1 / np.expm1(np.minimum(doses[:, None] * guess, 700))
        terms = weights * odds
        total = terms.sum(axis=0)
        step = np.log(total / volume) * total / (doses @ (terms * (1 + odds)))
        guess = guess + step
        if (step <= 1e-9 * guess).all():  # the error left is about the square of the step
            break
    result[rows] = guess
    return result


def _crossing(is_inside: Callable[[Array], np.ndarray], inside: Array, direction: int) -> Array:
    """Bisect log λ, from `inside` outward, for where a condition first fails in each row."""
    near = np.log(inside)
    far = near + direction * 200.0
    for _ in range(56):
        middle = (near + far) / 2
        holds = is_inside(np.exp(middle))
        near, far = np.where(holds, middle, near), np.where(holds, far, middle)
    return np.exp(near)


def estimate(
    doses: ArrayLike,
    tested: ArrayLike,
    positive: ArrayLike,
    confidence: float = 0.95,
    method: str = "likelihood_ratio",
) -> Estimate:
    """The maximum-likelihood concentration, with a confidence interval.

    Each dose has a number of mice `tested`, and a number `positive` that repopulated. Doses may
    repeat and come in any order. `positive` may have a row for each of many experiments.
    With no positives the estimate is 0, and with no negatives ∞; the other end of the interval is
    then the exact one-sided bound.

    >>> result = estimate([0.1, 0.01, 0.001], [3, 3, 3], [3, 1, 0])
    >>> round(result.concentration, 1), round(result.lower, 1), round(result.upper, 1)
    (42.7, 9.8, 164.7)
    """
    x, n, k = _counts(doses, tested, positive)
    confidence = checks.number("confidence", confidence)
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence:g}.")
    method = checks.choice("method", method, METHODS)
    rows = np.atleast_2d(k)
    best = maximum_likelihood(x, n, rows)
    lower, upper = np.zeros(len(rows)), np.full(len(rows), np.inf)

    regular = (best > 0) & (best < np.inf)
    centre, z = best[regular], -ndtri((1 - confidence) / 2)
    if method == "wald":
        with np.errstate(over="ignore", divide="ignore"):
            factor = np.exp(z / (centre * np.sqrt(fisher_information(centre, x, n))))
        lower[regular], upper[regular] = centre / factor, centre * factor
    else:
        floor = log_likelihood(centre, x, n, rows[regular]) - z**2 / 2
        for end, direction in ((lower, -1), (upper, 1)):
            end[regular] = _crossing(
                lambda c: log_likelihood(c, x, n, rows[regular]) >= floor, centre, direction
            )

    # The exact bounds: the λ at which a result so extreme has the chance 1 − confidence.
    log_chance = math.log1p(-confidence)
    upper[best == 0] = -log_chance / (n @ x)
    if (best == np.inf).any():
        certain = np.array([100 / x[n > 0].min()])
        lower[best == np.inf] = _crossing(
            lambda c: log_likelihood(c, x, n, n) >= log_chance, certain, -1
        )
    concentration, low, high = (
        checks.frozen(each) if k.ndim == 2 else float(each[0]) for each in (best, lower, upper)
    )
    return Estimate(concentration, low, high, confidence, method)


def _counts(doses: ArrayLike, tested: ArrayLike, positive: ArrayLike) -> tuple[Array, Array, Array]:
    x, n = checks.vector("doses", doses), checks.vector("tested", tested)
    k = np.atleast_1d(checks.array("positive", positive))
    if k.ndim > 2:
        raise ValueError(f"positive must be a list or a table, but has shape {k.shape}.")
    checks.same_length(doses=x, tested=n, positive=k)
    require_doses("doses", x)
    for name, counts in (("tested", n), ("positive", k)):
        if (bad := counts[(counts < 0) | (counts != np.round(counts))]).size:
            raise ValueError(f"{name} must hold whole numbers, 0 or more, but holds {bad[0]:g}.")
    if (k > n).any():
        place = tuple(np.argwhere(k > n)[0])
        raise ValueError(
            f"positive cannot exceed tested, but at dose {x[place[-1]]:g} it is "
            f"{k[place]:g} of {n[place[-1]]:g}. Are the two swapped?"
        )
    if not n.any():
        raise ValueError("tested is 0 at every dose, so there is nothing to estimate from.")
    return x, n, k
