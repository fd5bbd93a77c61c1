"""The ways in which a small relative gap can prove nothing. Each has its sentence."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..functionals import FunctionalError
from ..measure import Measure, blend
from ..problem import Problem
from ..tables import percent
from .scan import Scan, fit, survey
from .tolerances import ACCEPTABLE, ROUNDING

if TYPE_CHECKING:
    from ..certificate import Certificate

OFFSET = 10
"""∫|g| dμ may be this many times g's relief, as in ordinary problems, and still judge the gap."""
VISIBLE = 1e3
"""g has a shape only if its relief is this many times its rounding error."""
NUDGE = 0.1
"""The share of the mass that is moved to see whether g is level only at this measure."""
LOOSENINGS = (1e-4, 1e-8, 1e-12)
"""Shares by which to ease the priced bounds. A regular problem can be tightened by the last."""
RUNAWAY = 1.5
"""A price that exists settles as the easing shrinks. One that does not grows by more than this."""
CENTRE = "If x is large beside the width of the domain, centre x in g and in the constraints."


def relief(problem: Problem, scan: Scan, points: Array, atoms: Array) -> float:
    """How much g varies, in a way that a constant, or a multiple of an equality's h, cannot change.

    It is the smaller of two figures, since a steep curve inflates the first and one deep well the
    second: g's median depth below its top, and its range about the least-squares fit by those h.
    """
    chosen = np.searchsorted(scan.x, points)
    g, h = scan.g[chosen], scan.h[problem.equalities][:, chosen]
    finite = np.isfinite(g) & np.isfinite(h).all(axis=0)
    if not finite.any():
        return np.inf
    g, h = g[finite], h[:, finite]
    tilted = g - scan.prices[problem.equalities] @ h
    depth = tilted.max() - tilted
    depth[depth <= ROUNDING * np.abs(g)] = 0
    elsewhere = depth * ~np.isin(points[finite], atoms)  # on a short grid, most points are atoms
    depth = np.sort(elsewhere[elsewhere > 0] if elsewhere.any() else depth[depth > 0])
    found = depth[len(depth) // 2] if len(depth) else 0.0
    if len(h):
        rows = np.vstack([np.ones(len(g)), h - h.mean(axis=1, keepdims=True)])
        rows /= np.abs(rows).max(axis=1, keepdims=True) + ~rows.any(axis=1, keepdims=True)
        centred = g - g.mean()
        found = min(found, np.ptp(centred - np.linalg.lstsq(rows.T, centred, None)[0] @ rows))
    return float(problem.mass * found)


def doubt(certificate: Certificate, scan: Scan, grid: Array | None, variation: float) -> str:
    """Why the gap of a feasible measure cannot be taken at its word, or ""."""
    problem, gap, tolerance = certificate.problem, certificate.gap, certificate.tolerance
    rounding, allowed = _rounding(certificate, scan), tolerance * certificate.size
    if rounding > allowed and gap <= VISIBLE * rounding:
        centre = "" if problem.cancelled(certificate.measure) else f" {CENTRE}"
        accept = " Raise tolerance." * (certificate.relative(max(gap, rounding)) <= ACCEPTABLE)
        return (
            f"Rounding leaves the gap in doubt by {percent(certificate.relative(rounding))}, "
            f"which is above the tolerance: large terms cancel.{accept}{centre}"
        )
    if gap > allowed:
        if abs(certificate.forgiven) > max(allowed, certificate.gap / 10):
            return (
                "The measure keeps the constraints only to about seven digits, and the "
                f"difference has a price of {abs(certificate.forgiven):.3g}. {CENTRE}"
            )
        return ""
    points = problem.scan if grid is None else grid

    def is_level() -> bool:
        return variation <= VISIBLE * rounding and grid is None and len(points) > 1

    def is_hidden() -> bool:
        return gap > tolerance * OFFSET * variation + rounding

    if is_level() or is_hidden():  # at some optima g is level, so judge by a measure nearby too
        variation = max(variation, _relief_nearby(certificate, points))
    if is_level():
        return (
            "g is level on the whole scan, to within rounding and apart from the equalities. If it "
            "has a narrow feature, give points of it as landmarks. If it holds a large constant, "
            "subtract that. If it is truly level, every feasible measure is optimal."
        )
    if is_hidden():
        return (
            f"The gap is {gap:.3g}, where g varies by {variation:.3g}. The relative gap is small "
            "only because g holds a large constant, or a multiple of a constraint: subtract that."
        )
    return ""


def runaway_prices(problem: Problem, scan: Scan, allowance: Array) -> Array:
    """Which constraints have no finite price. In a regular problem, none."""
    equal, never = problem.equalities, np.zeros(len(allowance), bool)
    if not scan.prices.any():
        return never
    sizes = np.abs(np.nan_to_num(scan.h - allowance[:, None], posinf=0, neginf=0)).mean(axis=1)
    sizes = np.where(
        problem.bounds, np.minimum(sizes, np.abs(problem.bounds) / problem.mass), sizes
    )
    ease = np.sign(scan.prices) * sizes
    if fit(scan, allowance - LOOSENINGS[-1] * ease, equal) is not None:
        return never
    prices = np.abs([(fit(scan, allowance + by * ease, equal) or scan).prices for by in LOOSENINGS])
    return np.asarray((prices[1:] > RUNAWAY * prices[:-1]).all(axis=0))


def no_price(problem: Problem, runaway: Array) -> str:
    names = " and ".join(problem.limits[index].name for index in np.flatnonzero(runaway))
    return (
        f"No finite price exists for {names}: the closer one looks, the steeper the curve must be. "
        "The constraints leave no room to move (Robinson's condition fails), so the theorem cannot "
        "judge any measure. Loosen a bound, or narrow the domain instead."
    )


def _rounding(certificate: Certificate, scan: Scan) -> float:
    """The rounding error of the gap, from the sizes of the terms that cancel in it."""
    measure, priced = certificate.measure, scan.prices != 0
    weights = certificate.problem.mass * scan.masses
    weights[np.searchsorted(scan.x, measure.points)] += measure.masses
    used = weights > 0
    terms = np.abs(scan.g[used]) + np.abs(scan.prices[priced]) @ np.abs(scan.h[priced][:, used])
    return ROUNDING * (float(weights[used] @ terms) + certificate.problem.cancelled(measure))


def _relief_nearby(certificate: Certificate, points: Array) -> float:
    """g's relief once some mass has moved to one of two points that no symmetry favours."""
    problem, found = certificate.problem, 0.0
    for share in (np.pi / 20, np.e / 3):
        atom = Measure(points[int(share * len(points))], problem.mass)
        try:
            scan = survey(problem, blend(certificate.measure, atom, NUDGE), points)
        except FunctionalError:
            continue
        if np.isfinite(variation := relief(problem, scan, points, certificate.measure.points)):
            found = max(found, variation)
    return found
