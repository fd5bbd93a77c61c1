"""Linear programmes for a move η of mass: the steepest move, and the shortest feasible one.

Each works on a table of gradients: g has an entry for each point, and h a row for each constraint.
"""

import numpy as np
from scipy import sparse

from . import Array
from .highs import HIGHS_TOLERANCE, by_column_generation
from .linear import Optimum, Programme
from .tolerances import ROUNDING

LEAST_MARGINALS = 4
"""Those of a table with two rows and two columns."""


def are_marginals(h: Array, equal: np.ndarray) -> bool:
    """Whether there are many equalities on the masses of sets, as in transport."""
    return equal.sum() >= LEAST_MARGINALS and bool(((h == 0) | (h == 1))[equal].all())


def over_marginals(
    g: Array, h: Array, bounds: Array, equal: np.ndarray, mass: float, most: Array | float = np.inf
) -> Optimum | None:
    """Maximise g·z for 0 ≤ z ≤ most, Σ z = mass and h·z ≤ or = bounds. The rows are kept sparse."""
    rows = sparse.vstack([np.ones((1, len(g))), sparse.csr_array(h)], format="csr")
    resolution = np.append(0, equal) * ROUNDING * np.abs(bounds[equal]).max()
    bounds, equal = np.append(mass, bounds), np.append(True, equal)
    return Programme(g, rows, bounds, equal, most, resolution).optimum()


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
    if are_marginals(h, equal):  # solve for the mass kept, and not taken, so that none is lost
        best = over_marginals(
            np.append(g - unit_cost, g[atoms]),
            np.vstack([added, np.hstack([h, h[:, atoms]])]),
            np.append(most, h @ masses + room),
            np.append(False, equal),
            masses.sum(),
            np.append(np.full(count, np.inf), masses[atoms]),
        )
        if best is None:
            return None
        return best.masses[:count] + np.bincount(atoms, best.masses[count:], count) - masses
    h, room = _conditioned(h, room, equal, masses)
    rows = np.vstack([2 * added - 1, added, np.hstack([h, -h[:, atoms]])])
    result = by_column_generation(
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
