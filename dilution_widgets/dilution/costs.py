"""The paper's costs T1 and T2, each averaged over the prior."""

import math
from dataclasses import dataclass

import numpy as np

from ..measures.functionals.algebra import Builtin
from ..measures.numerics import Array
from ..measures.theory.measure import Measure
from .priors import Prior
from .quadrature import Rule


@dataclass(frozen=True)
class SterileChance:
    """x ↦ E e^{−λx}, the chance that a dose has no cell. Its integral is T1."""

    prior: Prior

    def __call__(self, x: Array) -> Array:
        rule = self.prior.rule(x.max(initial=0))
        result = np.empty(len(x))
        for block in rule.blocks(len(x)):
            result[block] = np.exp(-x[block, None] * rule.points) @ rule.weights
        return result


def log_positive_chance(y: Array) -> Array:
    """log(1 − e^{−y}), as −log(1 + 1/(e^y − 1)), which keeps all its digits at both ends."""
    with np.errstate(over="ignore"):
        return -np.log1p(1 / np.expm1(np.maximum(y, 1e-300)))


@dataclass(frozen=True)
class Spoilt(Builtin):
    """T2, the chance that no mouse repopulates or that all do.

    T2 = E exp(−λ·∫x dμ) + E exp(∫ log(1 − e^{−λx}) dμ).
    """

    prior: Prior
    curvature = 1.0

    def value(self, measure: Measure) -> float:
        rule, none, every = self._chances(measure, 0.0)
        return float(rule.weights @ (none + every))

    def gradient(self, x: Array, measure: Measure) -> Array:
        """E[−λx·P(none) + log(1 − e^{−λx})·P(all)]."""
        rule, none, every = self._chances(measure, x.max(initial=0))
        result = -x * (rule.weights @ (rule.points * none))
        for block in rule.blocks(len(x)):
            logs = log_positive_chance(x[block, None] * rule.points)
            result[block] += logs @ (rule.weights * every)
        return np.where(x > 0, result, -np.inf)  # an empty dose is a perfect negative control

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array:
        """Each chance is exp ∫a dμ for some a, and so contributes itself times ∫a dη·∫a dζ."""
        rule, none, every = self._chances(measure, x.max())
        volumes, logs = changes @ x, changes @ log_positive_chance(np.outer(x, rule.points))
        of_none = np.outer(volumes, volumes) * (rule.weights @ (rule.points**2 * none))
        return of_none + logs * (rule.weights * every) @ logs.T

    def _chances(self, measure: Measure, dose: float) -> tuple[Rule, Array, Array]:
        """The chances of "none" and of "all" at each λ. "All" sets in sharply if n is large."""
        with np.errstate(over="ignore"):  # doses that are done may be of any size
            volume = float(measure.masses @ measure.points)
        splits = 1 + int(math.log1p(measure.total_mass) / 4)
        rule = self.prior.rule(max(volume, dose, measure.points[-1]), splits=splits)
        return rule, np.exp(-rule.points * volume), rule.kept(_chance_of_all, measure)


def _chance_of_all(measure: Measure, rule: Rule) -> Array:
    logs = np.zeros(len(rule.points))
    for block in rule.blocks(len(measure.points)):
        cells = measure.points[block, None] * rule.points
        logs += measure.masses[block] @ log_positive_chance(cells)
    return np.exp(logs)
