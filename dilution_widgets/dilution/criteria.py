"""The paper's goal functions G1 to G4, built on the Fisher information.

One mouse with dose x gives the information i(x; λ) = x²·e^{−λx} / (1 − e^{−λx}),
and a design gives I(μ; λ) = ∫ i dμ.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import lambertw

from ..measures.functionals.algebra import Builtin
from ..measures.numerics import Array
from ..measures.theory.measure import Measure
from .priors import Prior
from .quadrature import Rule, log_sum

BEST_CELLS = float(2 + lambertw(-2 * math.exp(-2)).real)
"""1.5936…, the mean number of cells in the most informative dose: the paper's y_max."""
ABRUPT, MOST_SPLITS = 7, 5
"""Each factor e^ABRUPT by which an atom outweighs the smaller ones asks for more nodes."""


def log_dose_information(x: Array, rule: Rule) -> Array:
    """log i(x; λ), for doses that broadcast with the λ of the rule.

    With y = λx, i = (x/λ)·e^{−y}·y / (1 − e^{−y}).
    """
    minus_y = np.minimum(-x * rule.points, -1e-300)
    return np.log(x) - rule.log_points + minus_y + np.log(minus_y / np.expm1(minus_y))


def dose_information(x: Array, rule: Rule, log_factor: Array) -> Array:
    """i(x; λ)·exp(log_factor), a row for each dose. Either factor alone might overflow."""
    minus_y = np.minimum(-x[:, None] * rule.points, -1e-300)
    exponent = minus_y + (log_factor - rule.log_points) + np.log(x)[:, None]
    return np.exp(exponent) * (minus_y / np.expm1(minus_y))


def log_information(measure: Measure, rule: Rule) -> Array:
    """log I(μ; λ), at each λ of the rule."""
    log_masses, parts = np.log(measure.masses[:, None]), []
    for block in rule.blocks(len(measure.points)):
        logs = log_dose_information(measure.points[block, None], rule)
        parts.append(log_sum(log_masses[block] + logs))
    return parts[0] if len(parts) == 1 else log_sum(np.array(parts))


@dataclass(frozen=True)
class Criterion(Builtin):
    """E φ(I(μ; λ)) over the prior, where φ′(I) = I^(−power).

    Doses that are `done` already add their information: I is then that of μ + done.
    """

    prior: Prior
    done: Measure | None = None
    power: ClassVar[int]
    curvature, never_vanishes = -1.0, True

    def efficiency(self, value: float, best: float) -> float:
        """The factor by which the best design could shrink and still be worth `value`."""
        raise NotImplementedError

    def gradient(self, x: Array, measure: Measure) -> Array:
        """g(x) = E[i(x; λ) / I^power]."""
        measure = self.with_done(measure)
        # For large λ the smallest dose rules I, and the integrand grows like e^{λ·growth}.
        growth = self.power * _smallest_dose(measure) - x
        finite = (growth < self.prior.tail_rate) | (x == 0)
        g, x = np.full(len(x), np.inf), x[finite]
        if len(x):
            rule = self._rule(measure, x.max(), growth[finite][x > 0].max(initial=0))
            factor = rule.log_weights
            if self.power:
                factor = factor - self.power * rule.kept(log_information, measure)
            parts = [dose_information(x[block], rule, factor) for block in rule.blocks(len(x))]
            g[finite] = np.concatenate([part.sum(axis=1) for part in parts])
        return g

    def second_derivative(self, x: Array, changes: Array, measure: Measure) -> Array:
        """f″[η, ζ] = −power · E[∫i dη · ∫i dζ / I^(power + 1)]."""
        if not self.power:
            return np.zeros((len(changes),) * 2)
        measure = self.with_done(measure)
        rule = self._rule(measure, x.max(), (self.power - 1) * _smallest_dose(measure))
        factor = rule.log_weights - (self.power + 1) * rule.kept(log_information, measure)
        roots = changes @ dose_information(x, rule, factor / 2)
        return -self.power * roots @ roots.T

    def with_done(self, measure: Measure) -> Measure:
        """The whole experiment: the old doses and the new."""
        if self.done is None:
            return measure
        points = np.append(self.done.points, measure.points)
        return Measure.unchecked(points, np.append(self.done.masses, measure.masses))

    def _rule(self, measure: Measure, dose: float = 0.0, growth: float = 0.0) -> Rule:
        """As λ grows, I passes from one atom to the next: the more abruptly, the more nodes."""
        splits = 1
        if self.power and len(measure.points) > 1:
            dosed = measure.points > 0
            strengths = np.log(measure.masses[dosed]) + 2 * np.log(measure.points[dosed])
            lead = strengths - np.maximum.accumulate(strengths)[np.arange(len(strengths)) - 1]
            splits += min(int(lead[1:].max(initial=0) / ABRUPT), MOST_SPLITS)
        return self.prior.rule(max(dose, measure.points[-1]), growth, splits)


def _smallest_dose(measure: Measure) -> float:
    points = measure.points
    return points[0] or (points[1] if len(points) > 1 else 0.0)


class Information(Criterion):
    """G1 and G2 = E I(μ; λ). It is linear in μ, plus a constant if some doses are done."""

    power = 0

    def value(self, measure: Measure) -> float:
        """∫ E i(x; λ) dμ."""
        measure = self.with_done(measure)
        return float(measure.masses @ self.gradient(measure.points, measure))

    def efficiency(self, value: float, best: float) -> float:
        return value / best


class LogInformation(Criterion):
    """G3 = E log I(μ; λ). Its gradient function is E[i(x; λ) / I]."""

    power = 1

    def value(self, measure: Measure) -> float:
        measure = self.with_done(measure)
        if measure.points[-1] == 0:
            return -math.inf
        rule = self._rule(measure)
        log_i = rule.kept(log_information, measure)
        return float(rule.weights @ log_i)

    def efficiency(self, value: float, best: float) -> float:
        return math.exp(value - best)


class Variance(Criterion):
    """G4 = −E 1/I(μ; λ), minus the expected variance. Its gradient function is E[i(x; λ) / I²]."""

    power = 2

    def value(self, measure: Measure) -> float:
        measure = self.with_done(measure)
        growth = _smallest_dose(measure)  # 1/I grows like e^{λ·growth}
        if growth >= self.prior.tail_rate:
            return -math.inf
        rule = self._rule(measure, growth=growth)
        log_i = rule.kept(log_information, measure)
        return -float(np.exp(rule.log_weights - log_i).sum())

    def efficiency(self, value: float, best: float) -> float:
        return best / value


CRITERIA: dict[str, type[Criterion]] = {
    "information": Information,
    "log_information": LogInformation,
    "variance": Variance,
}
