"""Judge a line that somebody else has chosen, and let them choose it by its heights."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from ..measures.numerics import Array
from ..measures.verdicts.certificate import Certificate

BY_EYE = 0.01
"""A smaller share counts as 0 in a line that is set by hand: of g's height, or of a limit."""


@dataclass(frozen=True, eq=False)
class Attempt:
    """The ways in which a line can fail. Distances are shares of g's mean height at the atoms."""

    drawn: Certificate
    """The certificate with this line in place of the best."""
    breakthrough: float
    """How far g breaks through the line."""
    miss: float
    """The largest distance between the line and g at an atom."""
    unused: float
    """The largest share that is left unused, of any limit to which the line gives a price."""
    wrong_sign: bool
    """Whether an inequality has a price of the wrong sign."""


def try_line(
    certificate: Certificate, multipliers: Array, grid: Array | None = None
) -> Attempt | None:
    """Compare the line with g on the problem's scan, or only on `grid`. None if no line can fit."""
    if not certificate.feasible or certificate.details.obstacle:
        return None
    problem, measure = certificate.problem, certificate.measure
    drawn = replace(certificate, multipliers=multipliers)
    x = problem.X.scan if grid is None else grid
    x, mass = np.union1d(x[problem.contains(x)], measure.points), problem.mass_of(measure)
    with np.errstate(all="ignore"):
        above = problem.f.gradient(x, measure) - problem.sign * drawn.line(x)
    above = np.nan_to_num(above, posinf=np.inf)
    prices, inequality = problem.sign * problem.signs * multipliers[1:], ~problem.equalities
    slack = np.maximum(problem.bounds - problem.signs * certificate.levels, 0)
    sizes = np.maximum(np.abs(problem.bounds), np.abs(certificate.levels))
    is_priced = inequality & (np.abs(prices) * sizes > BY_EYE * certificate.details.size)
    at_atoms = above[np.searchsorted(x, measure.points)]
    return Attempt(
        drawn,
        certificate.details.relative(mass * max(float(above.max()), 0)),
        certificate.details.relative(mass * float(np.abs(at_atoms).max(initial=0))),
        float((slack[is_priced] / sizes[is_priced]).max(initial=0)),
        bool((prices[inequality] < 0).any()),
    )


def _basis(certificate: Certificate, x: Array) -> tuple[Array, Array]:
    """The rows 1, h₂(x), h₃(x), … of which every line is made, each divided by its largest entry,
    and those divisors.

    A free mass has no price, so the first row is then left out.
    """
    problem = certificate.problem
    rates = problem.signs[:, None] * problem.rates(x, certificate.measure)
    rows = np.vstack([np.ones(len(x)), rates])[int(problem.is_free) :]
    rows = np.where(np.isfinite(rows), rows, 0.0)
    sizes = np.abs(rows).max(axis=1)
    sizes[sizes == 0] = 1
    return rows / sizes[:, None], sizes


def _is_level(certificate: Certificate) -> bool:
    return not (certificate.problem.limits or certificate.problem.is_free)


def anchors(certificate: Certificate, candidates: Array) -> Array:
    """One point for each multiplier, such that the line's heights there fix it most firmly.

    A level line gets two all the same, one at each end.
    """
    if _is_level(certificate):
        return candidates[[0, -1]]
    if not len(rows := _basis(certificate, candidates)[0]):
        return candidates[:0]
    return np.sort(candidates[qr(rows, mode="r", pivoting=True)[1][: len(rows)]])


def through_atoms(certificate: Certificate) -> Array:
    """The multipliers of a line that meets g at every atom, or by least squares comes nearest."""
    problem, measure = certificate.problem, certificate.measure
    if not len(x := measure.points):
        return certificate.multipliers
    return _raised(certificate, x, problem.gradient(x, measure) - certificate.line(x))


def pulled(certificate: Certificate, points: Array, index: int, height: float) -> Array:
    """The multipliers of the line that has this height at points[index], and stays at the rest."""
    rise = np.zeros(len(points))
    rise[index] = height - certificate.line(points[index])
    if _is_level(certificate):
        return certificate.multipliers + rise[index]
    return _raised(certificate, points, rise)


def _raised(certificate: Certificate, points: Array, rise: Array) -> Array:
    rows, sizes = _basis(certificate, points)
    change = np.linalg.lstsq(rows.T, rise, rcond=1e-13)[0] / sizes
    return certificate.multipliers + (
        np.append(0, change) if certificate.problem.is_free else change
    )
