"""The ways in which a small relative gap can prove nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..domains.searched import SearchedDomain
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.tolerances import NOISE, ROUNDING
from ..problems.problem import Problem
from ..theory.line import Scan
from ..theory.measure import Measure, blend, equal_masses, on_points
from ..words.messages import CENTRE, Doubt, Reason, accept
from ..words.tables import percent
from .certificate import Details, sense

OFFSET = 10
"""A constant added to g inflates ∫|g| dμ, and so shrinks the relative gap. So the gap must also be
at most tolerance·OFFSET·spread. In ordinary problems ∫|g| dμ is below 10 spreads."""
VISIBLE = 1e3
"""An amount is told from rounding error only if it is VISIBLE times as large."""
MOVED = 0.1
"""The share of the mass that is moved to see whether g is level only at this measure."""
LOOSENINGS = (1e-4, 1e-8, 1e-12)
"""Each priced bound b is eased by these shares of its size, and priced again. If it can also be
tightened by the last share, the problem is regular and nothing more is tried."""
RUNAWAY = 1.5
"""A price that exists settles as the easing shrinks. One that does not, such as 1/(2√ε) for the
greatest ∫x dμ with ∫x² dμ ≤ ε, grows by more than this factor each time."""
AT_THE_END = 1.01
"""An atom within this factor of where the search ends was stopped there, and did not settle."""
ADRIFT = 1e-3
"""An atom with L − g > ADRIFT·(|g| + Σ |uᵢ·hᵢ| + |u₁|) does not touch the line. If the gap is small
all the same, that is only because the atom is very light, as an escaping one is."""


def gradient_spread(scan: Scan) -> float:
    """mass × how much g varies. Adding to g a constant, or an equality's h, leaves it unchanged.

    It is the smaller of two figures. One is the median over the core of max(G) − G, where G = g − Σ
    uᵢ·hᵢ over the equalities; a steep curve inflates that. The other is the range of g's residuals
    from a least-squares fit by 1 and those hᵢ; one deep well inflates that.
    """
    problem = scan.problem
    chosen = np.searchsorted(scan.x, problem.X.scan)
    chosen = chosen[problem.X.exhaustion[0].contains(problem.X.scan)]
    g, h = scan.g[chosen], scan.h[problem.equalities][:, chosen]
    finite = np.isfinite(g) & np.isfinite(h).all(axis=0)
    if not finite.any():
        return np.inf
    g, h = g[finite], h[:, finite]
    tilted = g - scan.prices[problem.equalities] @ h
    depth = tilted.max() - tilted
    depth[depth <= ROUNDING * (np.abs(g) + VISIBLE * np.ptp(g))] = 0  # as on a spread's plateau
    depth = np.sort(depth[depth > 0])
    found = depth[len(depth) // 2] if len(depth) else 0.0
    if len(h):
        rows = np.vstack([np.ones(len(g)), h - h.mean(axis=1, keepdims=True)])
        rows /= np.abs(rows).max(axis=1, keepdims=True) + ~rows.any(axis=1, keepdims=True)
        centred = g - g.mean()
        found = min(found, np.ptp(centred - np.linalg.lstsq(rows.T, centred, None)[0] @ rows))
    return float(problem.mass * found)


def doubt_about(problem: Problem, scan: Scan, details: Details, spread: float) -> Doubt | None:
    """Why the gap of a feasible measure cannot be taken at its word, if there is a reason."""
    measure, gap = scan.measure, details.gap
    weights = problem.mass * scan.shares + on_points(measure, scan.x)
    used = weights > 0
    rounding = float(weights[used] @ scan.noise[used]) + ROUNDING * problem.f.terms_size(measure)
    error = float(weights[used] @ problem.f.error(scan.x[used], measure))
    allowed = details.tolerance * details.size
    if rounding > allowed and gap <= VISIBLE * rounding:
        return Reason.CANCELLATION.doubt(
            error=percent(details.relative(rounding)),
            accept=accept(details.relative(max(gap, rounding))),
            centre=CENTRE if problem.users_functionals else "",
        )
    if gap > allowed:
        if error > gap / 10:
            return Reason.ROUGH_OUTER.doubt(error=percent(details.relative(error)))
        cost = abs(details.breach_cost)
        return Reason.COSTLY_BREACH.doubt(cost=cost) if cost > max(allowed, gap / 10) else None
    if not problem.X.is_bounded and _escapes(problem.X, scan, NOISE * (rounding + error)):
        return Reason.FAR_AWAY.doubt(**sense(problem))

    def by_spread(spread: float) -> Doubt | None:
        if spread <= VISIBLE * rounding and not problem.X.is_finite and len(problem.X.scan) > 1:
            return Reason.LEVEL.doubt()
        hidden = gap > details.tolerance * OFFSET * spread + rounding
        return Reason.HIDDEN_GAP.doubt(gap=gap, spread=spread) if hidden else None

    if by_spread(spread) is None:
        return None
    # At some optima g is level, so judge by a measure nearby too.
    return by_spread(max([spread, *_spreads_nearby(problem, measure)]))


def _spreads_nearby(problem: Problem, measure: Measure) -> Iterator[float]:
    """g's spread at 0.9·μ + 0.1·mass·δₓ, for two points x that lie at irrational shares of the
    scan. On a finite set that may change g at x alone, so every second point is tried too."""
    points = problem.X.scan
    trials = [points[[int(share * len(points))]] for share in (np.pi / 20, np.e / 3)]
    if problem.X.is_finite:
        trials.append(points[::2])
    for x in trials:
        nearby = blend(measure, equal_masses(x, problem.mass), MOVED)
        with suppress(FunctionalError):
            if np.isfinite(spread := gradient_spread(Scan.of(problem, nearby))):
                yield spread


def _escapes(X: SearchedDomain, scan: Scan, noise: float) -> bool:
    """Whether mass does better the further out it goes, on a domain that has no end."""
    atoms, depth = scan.measure.points, scan.top - scan.height
    own = next((part for part in X.exhaustion if part.contains(atoms).all()), None)
    error = _far_error(X, scan)
    if own is None or X.levels_off(scan.x, scan.height, error, atoms):
        return True
    further = AT_THE_END * atoms[~X.exhaustion[0].contains(atoms)]
    if not X.exhaustion[-1].contains(further[X.contains(further)]).all():
        return True
    if X.exhaustion[-1].contains(scan.x[scan.shares > 0]).all():
        return False
    # The linearised optimum has mass at the horizon. Is that better, or merely as good?
    terms = scan.noise[scan.atoms] / ROUNDING + abs(scan.top)
    lift = min(error[scan.shares > 0].max(), scan.depths.min())  # of the whole line, by rounding
    if (scan.depths > ADRIFT * terms + noise / scan.problem.mass + max(lift, 0)).any():
        return True
    shares = (scan.solved(own.contains(scan.x)) or scan).shares
    # By duality the two are equal. But at the horizon a price's rounding error is magnified.
    moved = np.flatnonzero(scan.shares != shares)
    gain = min(
        shares[shares > 0] @ depth[shares > 0], (scan.shares - shares)[moved] @ scan.g[moved]
    )
    return bool(scan.problem.mass * gain > noise)


def _far_error(X: SearchedDomain, scan: Scan) -> Array:
    """The rounding error of each height, with that of the prices, which grows with |hᵢ(x)|."""
    is_finite = np.isfinite(scan.height)
    in_core, h = is_finite & X.exhaustion[0].contains(scan.x), np.abs(scan.h[scan.prices != 0])
    sizes = h[:, in_core].max(axis=1, initial=0)
    of_prices = ROUNDING * np.ptp(scan.height[in_core]) / np.where(sizes > 0, sizes, np.inf)
    return NOISE * np.where(is_finite, scan.noise + of_prices @ np.where(is_finite, h, 0), 0)


def runaway_prices(scan: Scan) -> Array:
    """Which constraints have no finite price. In a regular problem, none."""
    problem, never = scan.problem, np.zeros(len(scan.prices), bool)
    if problem.X.is_finite or not scan.prices.any():
        return never
    excess = scan.h - scan.allowance[:, None]
    sizes = np.abs(np.where(np.isfinite(excess), excess, 0)).mean(axis=1)
    sizes = np.minimum(sizes, np.where(problem.bounds, abs(problem.bounds) / problem.mass, np.inf))

    def eased(by: float) -> Scan | None:
        return replace(scan, allowance=scan.allowance + by * np.sign(scan.prices) * sizes).solved()

    if eased(-LOOSENINGS[-1]):
        return never
    prices = np.abs([(eased(by) or scan).prices for by in LOOSENINGS])
    return np.asarray((prices[1:] > RUNAWAY * prices[:-1]).all(axis=0))
