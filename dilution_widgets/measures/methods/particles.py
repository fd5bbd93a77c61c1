"""Particle descent. Atoms slide, and leave the grid.

Measure a change both by relative entropy and by how far the mass travels, as the
Wasserstein–Fisher–Rao distance does. Each atom is then a particle that grows where g is above the
line, and climbs the slope of g − line:

    mⱼ  ←  mⱼ · exp(t·(g − line)(xⱼ)),        xⱼ  ←  xⱼ + t·MOBILITY·(g − line)′(xⱼ).

The prices are those that keep the constraints, and x is measured in the domain's coordinate:
log x, for doses. No particle can cross a valley of g − line, and none is ever created.
"""

import numpy as np

from ..numerics import Array
from .linearisation import Linearisation, Proposal
from .projection import kl_projection, reweighed

MOBILITY = 0.3
"""How fast the atoms slide, beside how fast they grow. With much more, they set the step size."""


def step(here: Linearisation, size: float) -> Proposal | None:
    X, points, masses = here.problem.X, here.measure.points, here.measure.masses
    g, h, g_slope, h_slope = here.at_atoms
    # In this metric a slope weighs √MOBILITY times as much as a height. At an end it weighs 0.
    weight = MOBILITY**0.5 * X.margins(points).all(axis=0)
    pulls, h_pulls = weight * g_slope, weight * h_slope
    prices = here.prices(g, h, pulls, h_pulls)
    forces = np.abs(here.off_level(g, h, prices)) + np.abs(pulls - prices @ h_pulls)
    imbalance = masses @ forces / 2
    t = size / (imbalance or masses @ np.abs(g_slope - prices @ h_slope) or np.inf)
    if not t:
        return None

    def update(prices: Array) -> tuple[Array, Array]:
        shift = t * MOBILITY * (g_slope - prices @ h_slope)
        return X.shifted(points, shift), reweighed(masses, t * (g - prices @ h))

    projected = kl_projection(here.problem, update, prices, t, MOBILITY**0.5 * h_slope)
    return here.within_reach(projected, sliding=True)
