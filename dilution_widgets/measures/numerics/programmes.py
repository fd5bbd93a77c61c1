"""Linear programmes for a move η of mass: the steepest move, and the shortest feasible one.

Each works on a table of gradients: g has an entry for each point, and h a row for each constraint.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from . import Array
from .tolerances import ROUNDING

HIGHS_TOLERANCE = 1e-10
"""The least tolerance that HiGHS accepts. An amount a hundred times smaller is its rounding."""
LARGEST = 1e11
"""HiGHS refuses entries much larger than this beside entries of 1."""
COLUMNS = 400
"""Columns that HiGHS solves in about the time that it takes to start."""
MOST_GENERATIONS = 20
"""A few are usual. After this many, solve the whole programme."""
_TIGHT = {
    "primal_feasibility_tolerance": HIGHS_TOLERANCE,
    "dual_feasibility_tolerance": HIGHS_TOLERANCE,
}
ATTEMPTS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("highs-ds", _TIGHT | {"presolve": False}),
    ("highs-ipm", _TIGHT | {"presolve": False, "maxiter": 1000}),
    ("highs-ds", {}),
)
"""HiGHS's dual simplex can break down on a badly scaled table. Another method then takes over."""


def steepest_move(
    g: Array, h: Array, room: Array, equal: np.ndarray, masses: Array, most: float
) -> Array | None:
    """The η with the largest ∫g dη that moves at most `most` of mass.

    It keeps masses + η ≥ 0 and ∫dη = 0, and ∫h dη ≤ room (= room where `equal`).
    """
    atoms = np.flatnonzero(masses)
    centred = g - g[atoms].max()
    unit = max(np.abs(centred[atoms]).max(), centred.max()) or 1.0
    return _transfer(centred / unit, 0.0, h, room, equal, masses, most)


def shortest_move(h: Array, room: Array, equal: np.ndarray, masses: Array) -> Array | None:
    """The η that moves least mass, under the constraints of `steepest_move`."""
    return _transfer(np.zeros(len(masses)), 1.0, h, room, equal, masses, masses.sum())


def _transfer(
    g: Array, unit_cost: float, h: Array, room: Array, equal: np.ndarray, masses: Array, most: float
) -> Array | None:
    """The unknowns are the mass added at each point, then the mass taken from each atom."""
    count, atoms = len(g), np.flatnonzero(masses)
    added = np.append(np.ones(count), np.zeros(len(atoms)))
    h, room = _conditioned(h, room, equal, masses)
    rows = np.vstack([2 * added - 1, added, np.hstack([h, -h[:, atoms]])])
    result = _maximise(
        np.append(g - unit_cost, -g[atoms]),
        rows,
        np.append([0, 1], room / most),
        np.append([True, False], equal),
        np.append(np.full(count, np.inf), masses[atoms] / most),
    )
    if result is None:
        return None
    gained, taken = most * result[0][:count], most * result[0][count:]
    gained[gained < HIGHS_TOLERANCE / 100 * most] = 0
    if not gained.any():
        return gained
    taken = np.where(taken > (1 - HIGHS_TOLERANCE / 100) * masses[atoms], masses[atoms], taken)
    move = gained * (taken.sum() / gained.sum())
    move[atoms] -= taken
    return move


def _conditioned(h: Array, room: Array, equal: np.ndarray, masses: Array) -> tuple[Array, Array]:
    """The same constraints on η, in rows of size 1 that are as unlike each other as may be.

    As ∫dη = 0, and the equalities hold, any multiple of those rows may be taken from the others.
    Without this, raw moments far from 0 differ by less than HiGHS's tolerance.
    """
    weights = masses / masses.sum()
    rows = np.column_stack([h, room])
    done = [np.append(np.ones(len(masses)), 0)]
    for index in np.argsort(~equal, kind="stable"):
        row, size = rows[index], np.abs(h[index]) @ weights
        for earlier in done:
            row -= (row[:-1] * earlier[:-1]) @ weights * earlier
        spread = np.sqrt(row[:-1] ** 2 @ weights)
        if spread > ROUNDING * size / HIGHS_TOLERANCE**0.5:
            row /= spread
            done += [row] if equal[index] else []
        else:  # the atoms are too few to show this row's shape
            row /= max(size, abs(room[index]) / masses.sum()) or 1.0
    return rows[:, :-1], rows[:, -1]


def _maximise(
    gains: Array, rows: Array, bounds: Array, equal: np.ndarray, most: Any = np.inf
) -> tuple[Array, Array] | None:
    """`linear_programme`, by column generation if it is long.

    It is solved on a sample of its columns. Any others that would make a profit at the resulting
    prices are then let in, until there are none.
    """
    count, most = len(gains), np.broadcast_to(most, len(gains))
    used = np.isfinite(most) | (np.arange(count) % (count // COLUMNS + 1) == 0)
    used[rows.argmin(axis=1)] = used[rows.argmax(axis=1)] = True
    for _ in range(MOST_GENERATIONS if count > 2 * COLUMNS else 0):
        result = linear_programme(gains[used], rows[:, used], bounds, equal, most[used])
        if result is None:
            break
        profits = np.where(used, 0, gains - result[1] @ rows)
        wanted = np.flatnonzero(profits > HIGHS_TOLERANCE)
        if not len(wanted):
            z = np.zeros(count)
            z[used] = result[0]
            return z, result[1]
        used[wanted[:: 2 * len(wanted) // COLUMNS + 1]] = used[profits.argmax()] = True
    return linear_programme(gains, rows, bounds, equal, most)


def linear_programme(
    gains: Array, rows: Array, bounds: Array, equal: Array, most: ArrayLike = np.inf
) -> tuple[Array, Array] | None:
    """Maximise gains·z for 0 ≤ z ≤ most and rows·z ≤ or = bounds, by HiGHS: z, and the prices.

    None says only that HiGHS has no answer. It is no proof that the programme is infeasible.
    """
    rows, bounds = np.clip(rows, -LARGEST, LARGEST), np.clip(bounds, -LARGEST, LARGEST)
    for method, options in ATTEMPTS:
        result = linprog(
            -np.maximum(gains, -LARGEST),
            A_ub=rows[~equal],
            b_ub=bounds[~equal],
            A_eq=rows[equal],
            b_eq=bounds[equal],
            bounds=np.column_stack([np.zeros(len(gains)), np.broadcast_to(most, len(gains))]),
            method=method,
            options=options,
        )
        if result.status in (0, 2):  # solved, or infeasible to its own tolerance
            break
    if result.status != 0:
        return None
    prices = np.zeros(len(rows))
    prices[equal], prices[~equal] = -result.eqlin.marginals, -result.ineqlin.marginals
    return np.maximum(result.x, 0), prices
