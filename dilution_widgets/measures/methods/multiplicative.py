"""The multiplicative method, or mirror ascent. Atoms stay, and only their masses change.

Measure a change by its relative entropy KL(ν‖μ). The feasible ν that maximises
t·∫g dν − KL(ν‖μ) has the masses

    mⱼ · exp(t·(g − line)(xⱼ)),

where the line's prices are those that keep the constraints. A mass that is 0 stays 0, so the method
finds the best measure on the atoms that it starts with, and no other.
"""

import numpy as np

from ..numerics import Array
from .linearisation import Linearisation, Proposal
from .projection import kl_projection, reweighed


def step(here: Linearisation, size: float) -> Proposal | None:
    points, masses = here.measure.points, here.measure.masses
    g, h = here.g[here.masses > 0], here.h[:, here.masses > 0]
    imbalance = masses @ np.abs(here.off_level(g, h)) / 2
    if not imbalance:
        return None
    t = size / imbalance  # to first order, this t moves `size` of mass

    def update(prices: Array) -> tuple[Array, Array]:
        return points, reweighed(masses, t * (g - prices @ h))

    return here.within_reach(kl_projection(here.problem, update, here.prices(g, h), t))
