"""A small quadratic programme, by the active-set method. SciPy has no solver for one."""

import numpy as np

from . import Array

SOFTNESS = 1e-12
"""The constraints give way by this much for each unit of price, so that none is ever redundant."""
RANK = 1e-14
"""A combination of constraints smaller than this is only their rounding error."""
PULL = 1e-11
"""A variable leaves its bound only if it is pulled by this share of the largest pull."""


def maximise(
    gradient: Array, curvature: Array, rows: Array, room: Array, equal: Array, bounds: Array
) -> tuple[Array, Array, Array]:
    """Maximise gradient·v − ½ v·curvature·v, with rows·v ≤ room, or = room where `equal`.

    `bounds` has a row of lower and a row of upper bounds on v, with 0 between them. `gradient` ends
    with an entry for the slack of each inequality. Returns v, the prices of the rows, and which
    rows bind. If no v keeps the rows, this one comes nearest.
    """
    # Scale the variables to curvature 1, add the slacks, and make the rows orthonormal.
    count, scale = len(curvature), np.sqrt(curvature.diagonal())
    norms = np.linalg.norm(rows / scale, axis=1)
    norms[norms == 0] = 1
    slack = np.maximum(room, 0) * ~equal
    scale = np.append(scale, 1 / norms[~equal])
    matrix = np.hstack([rows, np.eye(len(rows))[:, ~equal]]) / scale / norms[:, None]
    left, values, matrix = np.linalg.svd(matrix, full_matrices=False)
    matrix, mixing = matrix[values > RANK], left[:, values > RANK] / values[values > RANK]
    mixing = mixing / norms[:, None]
    low = np.append(bounds[0], -slack[~equal]) * scale
    high = np.append(bounds[1], np.full((~equal).sum(), np.inf)) * scale

    size = len(scale)
    system = np.zeros((size + len(matrix),) * 2)
    system[:count, :count] = curvature / np.outer(scale[:count], scale[:count])
    system[size:, :size], system[:size, size:] = matrix, matrix.T
    system[size:, size:] = -SOFTNESS * np.eye(len(matrix))
    y, prices = _active_set(system, np.append(gradient / scale, (room - slack) @ mixing), low, high)

    v = np.where(y <= low, np.append(bounds[0], -slack[~equal]), y / scale)[:count]
    binding = equal.copy()
    binding[~equal] = y[count:] <= low[count:]
    return np.where(y[:count] >= high[:count], bounds[1], v), mixing @ prices, binding


def _active_set(system: Array, right: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Solve the Karush–Kuhn–Tucker system with some variables held at their bounds.

    Hold a variable when it meets a bound, and free one when it is pulled inward.
    """
    size = len(low)
    y, prices = np.zeros(size), np.zeros(len(right) - size)
    free = np.append((low < 0) & (high > 0), np.ones(len(prices), bool))
    for _ in range(4 * size + 4):  # each variable is held and freed about once
        solved = np.zeros(len(right))
        index = np.flatnonzero(free)
        pull = right - system[:, :size] @ y
        solved[index] = np.linalg.solve(system[index[:, None], index], pull[index])
        step, prices = solved[:size], solved[size:].copy()
        wall = np.where(step > 0, high, low)
        over = np.flatnonzero(np.abs(step) > np.abs(wall - y))
        if len(over):
            shares = (wall - y)[over] / step[over]
            first = over[shares.argmin()]
            y = (y + shares.min() * step).clip(low, high)
            y[first], free[first] = wall[first], False
            continue
        y = (y + step).clip(low, high)
        inward = (pull - system @ solved)[:size] * np.where(y <= low, 1, -1)
        inward[free[:size] | (low == high)] = 0
        freed = int(inward.argmax())
        if inward[freed] <= PULL * np.abs(right).max():
            # Undo the constraints' softness, which matters to a variable with no curvature.
            given = np.append(np.zeros(size), right[size:] - system[size:, :size] @ y)
            solved[index] = np.linalg.solve(system[index[:, None], index], given[index])
            return (y + solved[:size]).clip(low, high), prices
        free[freed] = True
    return y, prices
