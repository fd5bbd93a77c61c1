"""Lines that rest on g at any tilt, and the bound that each of them gives.

Let u be the best prices of the limits. For t ≥ 0 the prices t·u have the right signs too, and
L = u₁ + t·Σ uᵢhᵢ rests on g if u₁ = max (g − t·Σ uᵢhᵢ). Then for every feasible ν

    ∫g d(ν − μ)  ≤  ∫(L − g) dμ  +  t·Σ uᵢ·(bᵢ − Hᵢ(μ)).

The right side is convex in t. It is least at t = 1, where it is the gap, and t = 0 is the level
line on the top of g. For a minimum, all this is upside down.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..measures.numerics import Array
from ..measures.verdicts.certificate import Certificate, shown_multipliers

BEST = 16
"""The notch at which t = 1. So many make a drag look smooth, and each is still easy to hit."""
TILTS = np.arange(37) / BEST
"""The values of t. They go on far enough to see the bound rise again, and not evenly either way."""
_FINE = 201
"""Points between the neighbours of the scan's highest. They cut its error by 100²."""


@dataclass(frozen=True, eq=False)
class RestingLine:
    certificate: Certificate
    tilt: float
    """t."""
    touch: float
    """A point at which the line touches g."""
    level: float
    """u₁."""

    @classmethod
    def family(cls, certificate: Certificate, tilts: Array = TILTS) -> list["RestingLine"]:
        """The certificate must have a line, a fixed mass and a bounded domain."""
        problem, details = certificate.problem, certificate.details
        assert details.vertex is not None

        def terms(x: Array) -> Array:
            with np.errstate(all="ignore"):
                return np.array([problem.gradient(x, certificate.measure), _priced(certificate, x)])

        def highest(x: Array, known: Array, tilt: float) -> tuple[int, float]:
            with np.errstate(all="ignore"):
                heights = problem.sign * (known[0] - tilt * known[1])
            index = int(np.nan_to_num(heights, nan=-np.inf).argmax())
            return index, problem.sign * float(heights[index])

        scan = np.union1d(details.X.scan, details.vertex.points)
        on_scan, lines = terms(scan), []
        for tilt in tilts:
            x, (index, level) = scan, highest(scan, on_scan, tilt)
            if not details.on_grid:
                around = scan[max(index - 1, 0) : index + 2]
                x = np.append(scan[index], np.linspace(around[0], around[-1], _FINE))
                index, level = highest(x, terms(x), tilt)
            lines.append(cls(certificate, float(tilt), float(x[index]), level))
        return lines

    def __call__(self, x: ArrayLike) -> Array:
        return self.level + self.tilt * _priced(self.certificate, x)

    @property
    def gain(self) -> float:
        """The most by which a feasible measure can beat this one, to first order."""
        certificate, measure = self.certificate, self.certificate.measure
        problem, unused = certificate.problem, float(certificate.details.unused.sum())
        above = self(measure.points) - problem.gradient(measure.points, measure)
        return problem.sign * float(measure.masses @ above) + self.tilt * unused


def _priced(certificate: Certificate, x: ArrayLike) -> Array:
    """Σ uᵢhᵢ(x), over the limits."""
    return certificate.line(x) - certificate.multipliers[0]


def has_resting_lines(certificate: Certificate) -> bool:
    """A free mass fixes u₁ at 0, and on an infinite domain a flatter line may never clear g."""
    details = certificate.details
    is_sound = certificate.feasible and not (details.obstacle or details.doubt)
    return is_sound and details.X.is_bounded and not certificate.problem.is_free


def is_tilted(certificate: Certificate) -> bool:
    """Whether the best line gives a price to any limit."""
    return bool(shown_multipliers(certificate)[1:].any())
