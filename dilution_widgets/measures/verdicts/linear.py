"""The line and the gap of a linear programme, whose best prices are the same at every measure.

HiGHS proposes them, and is not trusted: the gap is added up here, as in `theory.line`. A term that
is within its own rounding error counts as 0, so that a plan that costs nothing can have no gap.
"""

from dataclasses import replace

import numpy as np

from ..numerics import Array
from ..numerics.linear import ORDINARY, ordinary
from ..numerics.tolerances import ROUNDING
from ..problems.linear import LinearPart
from ..theory.measure import Measure, on_points
from ..words.messages import Doubt, Reason
from ..words.tables import percent
from .certificate import Details
from .doubts import OFFSET


def with_prices(part: LinearPart, measure: Measure, details: Details) -> tuple[Array, Details]:
    """The multipliers, and the details with the terms of the gap and any doubt filled in."""
    if (best := part.optimum) is None:
        obstacle = Reason.NO_MEASURE if part.is_infeasible else Reason.NO_BOUND
        return np.append(np.inf, details.unused), replace(details, obstacle=obstacle.says())
    programme, masses = replace(part.programme, bounds=best.bounds), on_points(measure, part.points)
    prices = np.where(programme.equal, best.prices, best.prices.clip(0))
    depths, slacks = -programme.profits(prices), programme.slacks(masses)  # L − g, and b − H(μ)
    has_slack = ~programme.equal & (slacks > 0)
    shortfall, unused = float(masses @ depths), (prices * slacks * has_slack)[1:]
    cost = float(prices @ (slacks * ~has_slack))
    details = replace(
        details,
        size=float(np.abs(programme.gains) @ masses),
        gap=shortfall + float(unused.sum()) + (cost if details.breaches else abs(cost)),
        shortfall=shortfall,
        unused=unused,
        breach_cost=cost,
        vertex=part.measure(best.masses),
    )
    if details.breaches:
        return prices, details
    return prices, replace(details, doubt=_doubt(part, prices, masses, depths, details))


def _doubt(
    part: LinearPart, prices: Array, masses: Array, depths: Array, details: Details
) -> Doubt | None:
    if depths.min() < 0:
        return Reason.WRONG_PRICES.doubt()
    allowed, cost = details.tolerance * details.size, abs(details.breach_cost)
    if details.gap > allowed:
        is_costly = cost > max(allowed, details.gap / 10)
        return Reason.COSTLY_BREACH.doubt(cost=cost) if is_costly else None
    terms = float(np.abs(prices) @ part.programme.sizes @ masses)
    are_huge = terms > ORDINARY * ordinary(part.programme.gains) * masses.sum()
    if are_huge and ROUNDING * terms > allowed > 0:
        return Reason.HUGE_PRICES.doubt(error=percent(details.relative(ROUNDING * terms)))
    spread = masses.sum() * ordinary(depths)
    if details.shortfall > details.tolerance * OFFSET * spread:
        return Reason.HIDDEN_GAP.doubt(gap=details.gap, spread=spread)
    return None
