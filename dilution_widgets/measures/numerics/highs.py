"""One call of HiGHS, SciPy's solver of linear programmes. Its tolerances are absolute.

The rows may be a dense or a sparse array.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from . import Array

HIGHS_TOLERANCE = 1e-10
"""The least tolerance that HiGHS accepts. An amount a hundred times smaller is its rounding."""
LARGEST = 1e11
"""HiGHS refuses entries much larger than this beside entries of 1."""
COLUMNS = 400
"""Columns that HiGHS solves in about the time that it takes to start."""
FEW_ROWS = COLUMNS // 10
"""With more rows than this, a sample of COLUMNS columns seldom holds a feasible solution."""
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


def linear_programme(
    gains: Array,
    rows: Any,
    bounds: Array,
    equal: Array,
    most: ArrayLike = np.inf,
    least: ArrayLike = 0.0,
) -> tuple[Array, Array] | None:
    """Maximise gains·z for least ≤ z ≤ most and rows·z ≤ or = bounds: z, and the prices.

    None says only that HiGHS has no answer. It is no proof that the programme is infeasible.
    """
    if not sparse.issparse(rows):
        rows, bounds = np.clip(rows, -LARGEST, LARGEST), np.clip(bounds, -LARGEST, LARGEST)
    box = np.column_stack([np.broadcast_to(end, len(gains)) for end in (least, most)])
    for method, options in ATTEMPTS:
        result = linprog(
            -np.maximum(gains, -LARGEST),
            A_ub=rows[~equal],
            b_ub=bounds[~equal],
            A_eq=rows[equal],
            b_eq=bounds[equal],
            bounds=box,
            method=method,
            options=options,
        )
        if result.status in (0, 2):  # solved, or infeasible to its own tolerance
            break
    if result.status != 0:
        return None
    prices = np.zeros(len(bounds))
    prices[equal], prices[~equal] = -result.eqlin.marginals, -result.ineqlin.marginals
    return np.maximum(result.x, least), prices


def by_column_generation(
    gains: Array,
    rows: Any,
    bounds: Array,
    equal: Array,
    most: ArrayLike = np.inf,
    least: ArrayLike = 0.0,
) -> tuple[Array, Array] | None:
    """`linear_programme`, for one that may have far more columns than rows.

    It is solved on a sample of its columns. Any others that would make a profit at the resulting
    prices are then let in, until there are none.
    """
    count = len(gains)
    most, least = np.broadcast_to(most, count), np.broadcast_to(least, count)
    if count > 2 * COLUMNS and 0 < len(bounds) <= FEW_ROWS:
        used = np.isfinite(most) | (least != 0) | (np.arange(count) % (count // COLUMNS + 1) == 0)
        used[rows.argmin(axis=1)] = used[rows.argmax(axis=1)] = True
        for _ in range(MOST_GENERATIONS):
            box = most[used], least[used]
            if not (result := linear_programme(gains[used], rows[:, used], bounds, equal, *box)):
                break
            profits = np.where(used, 0, gains - result[1] @ rows)
            wanted = np.flatnonzero(profits > HIGHS_TOLERANCE)
            if not len(wanted):
                z = np.zeros(count)
                z[used] = result[0]
                return z, result[1]
            used[wanted[:: 2 * len(wanted) // COLUMNS + 1]] = used[profits.argmax()] = True
    return linear_programme(gains, rows, bounds, equal, most, least)
