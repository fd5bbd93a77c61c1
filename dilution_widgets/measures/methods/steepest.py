"""Steepest descent in total variation. Atoms jump.

Measure a change η by the mass that it moves, ‖η‖/2, however far that mass goes. The steepest step
of size ε is then the solution of a linear programme:

    maximise ∫g dη   with   μ + η ≥ 0,   ∫dη = 0,   ‖η‖/2 ≤ ε,   ∫hᵢ dη ≤ bᵢ − Hᵢ(μ).

It takes mass from where g is lowest, and puts it where g is highest, as far as the limits allow.
"""

import numpy as np

from ..numerics import Array
from ..numerics.programmes import steepest_move
from .linearisation import Linearisation, Proposal


def step(here: Linearisation, epsilon: float) -> Proposal | None:
    def move(room: Array) -> Array | None:
        free = drain(here.g, here.spare, epsilon)
        used = here.h @ free
        if np.where(here.equal, used == room, used <= room).all():  # no constraint objects
            return free
        return steepest_move(here.g, here.h, room, here.equal, here.spare, epsilon)

    return here.after(move)


def drain(g: Array, masses: Array, epsilon: float) -> Array:
    """The steepest move with no constraint: empty the lowest atoms first, into the top of g.

    >>> drain(np.array([3.0, 7.0, 2.0]), np.array([10.0, 0.0, 4.0]), epsilon=6)
    array([-2.,  6., -4.])
    """
    atoms = np.flatnonzero((masses > 0) & (g < g.max()))
    lowest = atoms[np.argsort(g[atoms], kind="stable")]
    taken_before = np.cumsum(masses[lowest]) - masses[lowest]
    move = np.zeros(len(g))
    move[lowest] = -np.clip(epsilon - taken_before, 0, masses[lowest])
    move[g.argmax()] = -move.sum()
    return move
