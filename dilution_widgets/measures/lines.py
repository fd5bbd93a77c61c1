"""Judge a line that somebody else has chosen."""

from dataclasses import dataclass, replace

import numpy as np

from .certificate import Certificate
from .checks import Array


@dataclass(frozen=True, eq=False)
class Attempt:
    """The ways in which a line can fail, each relative to the mean height of g at the atoms."""

    drawn: Certificate
    """The certificate with this line in place of the best."""
    breakthrough: float
    """How far g rises above the line."""
    miss: float
    """The largest distance between the line and g at an atom."""
    unused: float
    """Σ |price| × slack."""
    wrong_sign: bool
    """Whether an inequality has a negative price."""


def try_line(certificate: Certificate, multipliers: Array) -> Attempt:
    problem, measure = certificate.problem, certificate.measure
    drawn = replace(certificate, multipliers=multipliers)
    x = np.union1d(problem.scan[problem.contains(problem.scan)], measure.points)
    with np.errstate(all="ignore"):
        above = np.nan_to_num(problem.f.gradient(x, measure) - drawn.line(x), posinf=np.inf)
    prices, inequality = multipliers[1:], ~problem.equalities
    slack = np.maximum(problem.bounds - certificate.levels, 0) * inequality
    at_atoms = above[np.searchsorted(x, measure.points)]
    return Attempt(
        drawn,
        certificate.relative(problem.mass * max(float(above.max()), 0)),
        certificate.relative(problem.mass * float(np.abs(at_atoms).max())),
        certificate.relative(float(np.abs(prices) @ slack)),
        bool((prices[inequality] < 0).any()),
    )
