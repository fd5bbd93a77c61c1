"""The linearised problem, and its dual: the lowest curve above g.

Both methods exchange one point at a time for the point at which g is furthest above the curve.
They are exact to rounding, whatever the units of g and of the constraints. A general solver's
absolute tolerances are not: they can hide the whole of a variance that is given by raw moments.
"""

import contextlib

import numpy as np

from . import Array
from .programmes import are_marginals, over_marginals
from .tolerances import HUGE, ROUNDING

MOST_EXCHANGES = 200
"""For each constraint. Ten is usual, so this only ends a cycle that rounding has caused."""
UNMET = 1e-13
"""A constraint that no measure keeps to this relative error cannot be kept."""
REMOTE = 1e3
"""A column with an entry above REMOTE is scaled down to that size. The column with the largest
profit enters, and unscaled, a point far out on a half-line would always win."""


def linear_oracle(g: Array, h: Array, allowance: Array, equal: Array) -> tuple[Array, Array] | None:
    """Maximise ∫g dν over probability measures ν with ∫h dν ≤ allowance, or = where `equal`.

    `g` has an entry for each point, and `h` a row for each constraint. Returns the prices u,
    which minimise max(g − u·(h − allowance)), and the masses of ν. None if no ν is feasible.
    """
    excess, top = h - allowance[:, None], int(g.argmax())
    excess[np.abs(excess) <= ROUNDING * np.abs(h)] = 0
    broken = np.where(equal, excess[:, top] != 0, excess[:, top] > 0)
    prices, masses = np.zeros(len(excess)), np.zeros(len(g))
    masses[top] = 1
    if not broken.any():
        return prices, masses
    for row in np.flatnonzero(broken):  # often one constraint alone decides
        sign = np.sign(excess[row, top])
        if (chord := _best_chord(g, sign * excess[row], top)) is None:
            return None
        slope, masses = chord
        others = np.where(equal, np.abs(excess @ masses), excess @ masses)
        if (np.delete(others, row) <= 0).all():
            prices[row] = sign * slope
            return prices, masses
    if are_marginals(h, equal):  # redundant and full of ties, they make pivots of rounding errors
        best = over_marginals(g, h, allowance, equal, mass=1.0)
        return None if best is None else (best.prices[1:], best.masses)
    return _simplex(g, excess, equal)


def _best_chord(g: Array, excess: Array, right: int) -> tuple[float, Array] | None:
    """With one constraint, the best line is the highest chord of g across excess = 0.

    Draw a chord, and swap one of its ends for the point furthest above it, until there is none.
    """
    if excess.min() > 0:
        return None
    left = int(np.where(excess <= 0, g, -np.inf).argmax())
    for _ in range(MOST_EXCHANGES):
        slope = (g[right] - g[left]) / (excess[right] - excess[left])
        height = g - slope * excess
        above = int(height.argmax())
        if height[above] <= max(height[left], height[right]):
            break
        left, right = (above, right) if excess[above] <= 0 else (left, above)
    masses = np.zeros(len(g))
    masses[[left, right]] = excess[right], -excess[left]
    return max(float(slope), 0.0), masses / masses.sum()


def _simplex(g: Array, excess: Array, equal: Array) -> tuple[Array, Array] | None:
    """The simplex method in two phases: first become feasible, and then climb.

    The columns are the points, then a slack for each inequality, then an artificial variable for
    each constraint, which makes up for what the first point lacks and must fall to 0.
    """
    count, rows = len(g), len(excess)
    units = np.median(np.abs(excess), axis=1)
    units = np.where(units > 0, units, np.abs(excess).mean(axis=1) + ~excess.any(axis=1))
    scaled = (excess / units[:, None]).clip(-HUGE, HUGE)
    first = int(np.abs(scaled).sum(axis=0).argmin())
    extra = np.hstack([np.eye(rows)[:, ~equal], np.diag(np.where(scaled[:, first] > 0, -1.0, 1.0))])
    columns = np.block([[np.ones(count), np.zeros(extra.shape[1])], [scaled, extra]])
    sizes = np.maximum(np.abs(columns).max(axis=0) / REMOTE, 1)
    columns /= sizes
    artificial = np.arange(columns.shape[1]) >= columns.shape[1] - rows
    basis = np.append(first, np.flatnonzero(artificial))

    basis, amounts, _ = _exchange(-1.0 * artificial, columns, basis, artificial, pinned=False)
    if amounts[artificial[basis]].sum() > UNMET:
        return None
    gains = np.append(g, np.zeros(extra.shape[1])) / sizes
    basis, amounts, prices = _exchange(gains, columns, basis, artificial, pinned=True)
    masses = np.bincount(basis, amounts / sizes[basis], columns.shape[1])[:count]
    # A constraint whose slack is in the basis has the price 0, and not a rounding error.
    prices = prices[1:] / units * ~extra[:, basis[basis >= count] - count].any(axis=1)
    return np.where(equal, prices, np.maximum(prices, 0)), masses / masses.sum()


def _exchange(
    gains: Array, columns: Array, basis: Array, artificial: Array, pinned: bool
) -> tuple[Array, Array, Array]:
    """Let in the most profitable column until there is none: the basis, its amounts, the prices.

    Artificial variables never enter. If `pinned`, any that are left in the basis stay at 0.
    """
    sizes, identity = np.abs(columns), np.eye(len(basis))
    found = basis, identity[0], np.zeros(len(basis))
    with contextlib.suppress(np.linalg.LinAlgError):  # any prices at all give a true bound
        for _ in range(MOST_EXCHANGES * len(basis)):
            prices = np.linalg.solve(columns[:, basis].T, gains[basis])
            profit = gains - prices @ columns - ROUNDING * (np.abs(gains) + np.abs(prices) @ sizes)
            profit[artificial] = profit[basis] = 0
            new = int(profit.argmax())
            solved = np.linalg.solve(
                columns[:, basis], np.column_stack([columns[:, new], identity])
            )
            given_up, inverse = solved[:, 0], solved[:, 1:]
            amounts = np.maximum(inverse[:, 0], 0)
            found = basis, amounts, prices
            if pinned:
                given_up = np.where(artificial[basis], np.abs(given_up), given_up)
            error = ROUNDING * np.abs(inverse) @ (sizes[:, basis] @ np.abs(given_up))
            limiting = np.flatnonzero(given_up > error)
            if profit[new] <= 0 or not len(limiting):
                break
            basis = basis.copy()
            basis[limiting[(amounts[limiting] / given_up[limiting]).argmin()]] = new
    return found
