"""Three problems with no mice: a mixture likelihood, a channel, and a blurred signal.

Lesson 11 derives each functional. All three are concave, and have only the total mass to keep.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from scipy.special import comb, entr, gammaln, rel_entr, xlogy

from ..measures.functionals.statistical import MixtureLikelihood
from ..measures.numerics import Array
from ..measures.problems.measure_problem import MeasureProblem
from ..measures.theory.measure import Measure

# Spells of illness among 602 preschool children in north-east Thailand, June 1982 to September
# 1985: CHILDREN[i] of them had SPELLS[i]. The study is by Schelp and others (Trop. Med. Parasitol.
# 41, 1990). The table is in Böhning, Computer-assisted Analysis of Mixtures and Applications
# (2000), and is the data set `thai` of the R package nspmix.
SPELLS = (*range(22), 23, 24)
CHILDREN = (120, 64, 69, 72, 54, 35, 36, 25, 25, 19, 18, 18, 13, 4, 3, 6, 6, 5, 1, 3, 1, 2, 1, 2)

# Simulated: sources of brightness 5, 4 and 3 at 6.2, 8.3 and 14.4, under a blur of width 1.25, plus
# normal noise of standard deviation 0.1, read to one decimal at the pixels 0, 1, …, 20.
READINGS = (
    *(0.0, 0.1, 0.1, 0.1, 1.2, 3.3, 5.6, 6.5, 5.7, 3.9, 1.6),
    *(0.5, 0.5, 1.6, 2.8, 2.7, 1.3, 0.3, 0.0, 0.0, 0.0),
)


def chances_of_spells(x: Array) -> Array:
    """The Poisson chance of each number of spells, a row for each rate x."""
    y, rate = np.array(SPELLS), x[:, None]
    return np.exp(xlogy(y, rate) - rate - gammaln(y + 1))


@dataclass(frozen=True)
class BinomialChannel:
    """Mutual information in nats: H(q) − ∫ H(Wₓ) μ(dx), where q = ∫ Wₓ μ(dx) and H is entropy.

    The sender picks a chance x from μ. The receiver sees the number of heads in `tosses` tosses of
    a coin with that chance, which has the distribution Wₓ.
    """

    tosses: int

    def chances(self, x: Array) -> Array:
        """Wₓ, a row for each x."""
        heads, p = np.arange(self.tosses + 1), x[:, None]
        return comb(self.tosses, heads) * p**heads * (1 - p) ** (self.tosses - heads)

    def value(self, measure: Measure) -> float:
        rows = self.chances(measure.points)
        return float(entr(measure.masses @ rows).sum() - measure.masses @ entr(rows).sum(axis=1))

    def gradient(self, x: Array, measure: Measure) -> Array:
        received = measure.masses @ self.chances(measure.points)
        return rel_entr(self.chances(x), received).sum(axis=1) - 1


@dataclass(frozen=True)
class BlurredSpikes:
    """Minus half the squared error, −½ Σ (yᵢ − ∫ φᵢ dμ)².

    The pixel i reads yᵢ. A unit of light at x adds φᵢ(x) = exp(−(i − x)² / 2·width²) to it.
    """

    readings: tuple[float, ...]
    width: float

    def blur(self, x: Array) -> Array:
        """φᵢ(x), a row for each x."""
        return np.exp(-0.5 * ((np.arange(len(self.readings)) - x[:, None]) / self.width) ** 2)

    def residuals(self, measure: Measure) -> Array:
        return np.array(self.readings) - measure.masses @ self.blur(measure.points)

    def value(self, measure: Measure) -> float:
        return float(-0.5 * np.sum(self.residuals(measure) ** 2))

    def gradient(self, x: Array, measure: Measure) -> Array:
        return self.blur(x) @ self.residuals(measure)


APPLICATIONS = MappingProxyType(
    {
        # No rate above the largest count can help: lowering it raises the chance of every count.
        "Illness counts": MeasureProblem(
            MixtureLikelihood(chances_of_spells, CHILDREN), (0, 24), concave=True
        ),
        "Channel capacity": MeasureProblem(BinomialChannel(10), (0, 1), concave=True),
        # A little less light than there was, so that none is left over for fitting the noise.
        "Blurred spikes": MeasureProblem(
            BlurredSpikes(READINGS, 1.25), (0, 20), mass=11.5, concave=True
        ),
    }
)
