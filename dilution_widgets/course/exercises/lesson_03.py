"""Lesson 3: steepest descent."""

import numpy as np

from ...measures.numerics import Array
from ..marking import Formula, Marker, Number


def _step(g: Array, masses: Array, epsilon: float) -> Array:
    order = np.argsort(g)
    taken = np.clip(epsilon - (np.cumsum(masses[order]) - masses[order]), 0, masses[order])
    masses[order] -= taken
    masses[order[-1]] += taken.sum()
    return masses


def _one_source(g: Array, masses: Array, epsilon: float) -> Array:
    masses[np.where(masses > 0, g, np.inf).argmin()] -= epsilon
    masses[g.argmax()] += epsilon
    return masses


_G, _MASSES = np.array([3.0, 6.0, 7.0, 5.0, 2.0]), np.array([10.0, 5.0, 0.0, 11.0, 4.0])
MARKERS: dict[str, Marker] = {
    "gain of a step": Number(
        4 * (7 - 2) + 2 * (7 - 3),
        "The worst atom is emptied first, and the next worst gives the rest.",
        {
            "The worst atom holds only 4. The rest must come from the next worst.": 30,
            "That is the value of the mass that arrives. Subtract what left.": 42,
            "You moved ε/2. The step moves ε, so its norm is 2ε.": 15,
            "The top of g counts even though no atom is there yet.": 22,
        },
    ),
    "steepest step": Formula(
        _step,
        [
            (_G, _MASSES, 3.0),
            (_G, _MASSES, 6.0),
            (_G[::-1], _MASSES, 17.0),
            (np.array([1.0, 4.0, -2.0, 9.0]), np.array([6.0, 3.0, 0.0, 5.0]), 7.0),  # a full top
            (np.array([8.0, 2.0, 5.0]), np.array([9.0, 1.0, 2.0]), 5.0),  # too little to move
        ],
        "That is the whole algorithm, while no limit gets in the way.",
        {
            "That goes downhill. We are maximising.": lambda g, m, e: _step(-g, m, e),
            "You moved ε/2. The step moves ε.": lambda g, m, e: _step(g, m, e / 2),
            "An atom cannot give more than it has: a mass went negative.": _one_source,
            "That is the move. Return the new masses.": (lambda g, m, e: _step(g, m.copy(), e) - m),
        },
    ),
    "split atom": Number(
        20,
        "The two masses balance like a see-saw around 1/30.",
        {
            "That is the mass at 0.034. The nearer point gets more.": 10,
            "That is the share. The masses add up to n.": 2 / 3,
            "An even split would use more than the volume.": 15,
        },
    ),
    "bound on the optimum": Number(
        -184.5 + 0.6,
        "The optimum lies between the value and the value plus the gap.",
        {
            "Check the sign: the optimum is at least as high as the value.": -184.5 - 0.6,
            "That is the lower bound.": -184.5,
            "That is the most that can be gained. Add it to the value.": 0.6,
        },
        tolerance=1e-4,
    ),
}
