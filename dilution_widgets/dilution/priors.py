"""Priors on the concentration λ, in cells per unit volume."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..measures.inputs import checks
from ..measures.inputs.labels import paired
from ..measures.numerics import Array
from ..measures.values import cached_property
from .quadrature import (
    LONG,
    PANEL,
    Rule,
    condensed,
    graded_edges,
    log_sum,
    nodes,
    normalised,
    panel_rule,
    split,
)

MAX_PRIOR_ATOMS = 100_000
_MISPLACED = 1e-12
"""What a panel may add to the error of an expectation: misplaced probability × width in log λ."""
_MAX_PANELS = 20_000


class Prior:
    """A distribution of λ that can take expectations."""

    @property
    def span(self) -> tuple[float, float]:
        """The range of λ that matters."""
        raise NotImplementedError

    @property
    def tail_rate(self) -> float:
        """E e^{λx} is finite for x below this."""
        return math.inf

    @property
    def mean(self) -> float:
        """E λ."""
        rule = self.rule()
        return float(rule.weights @ rule.points)

    @property
    def centre(self) -> float:
        """The geometric mean of λ."""
        rule = self.rule()
        return math.exp(max(float(rule.weights @ rule.log_points), -200))

    def log_density(self, t: Array) -> Array:
        """The logarithm of the density of t = log λ, up to a constant, if there is a density."""
        raise NotImplementedError

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        """A rule for integrands between e^{−decay·λ} and e^{growth·λ}.

        `splits` asks for that many times the usual number of nodes.
        """
        raise NotImplementedError

    def _remembered(self, key: object, build: Callable[[], Rule]) -> Rule:
        rules = self.__dict__.setdefault("_rules", {})
        if (rule := rules.get(key)) is None:
            if len(rules) > 64:
                rules.clear()
            rule = rules[key] = build()
        return rule


def as_prior(value: Any) -> Prior:
    """The prior; or an error that says how to make one of a distribution or a sample."""
    if isinstance(value, Prior):
        return value
    example = "a prior, such as Fixed(20) or Uniform(1, 120)"
    if _has_density(value):
        example = "a prior, such as Continuous(distribution, low, high)"
    elif hasattr(value, "pmf"):
        example = "a prior, such as Discrete(values, distribution.pmf(values))"
    elif np.iterable(value) and not isinstance(value, str):
        example = "a prior, such as Discrete(values, probabilities) or Uniform(low, high)"
    return checks.instance("prior", value, Prior, example)


def _has_density(law: Any) -> bool:
    """SciPy's newer discrete distributions have a logpdf too, and are known by their base class."""
    discrete = any(base.__name__ == "DiscreteDistribution" for base in type(law).__mro__)
    return not discrete and all(hasattr(law, name) for name in ("logpdf", "cdf", "support"))


def _concentration(name: str, value: Any) -> float:
    result = checks.positive(name, value)
    if not 1e-30 <= result <= 1e30:
        raise ValueError(f"{name} must lie between 1e-30 and 1e30, not {result:g}. Change units.")
    return result


@dataclass(frozen=True)
class Fixed(Prior):
    """λ is known.

    Parameters
    ----------
    concentration : float
        In cells per unit volume: the unit of the problem's `volume` and of its doses.

    Examples
    --------
    >>> Fixed(1 / 50_000)  # one cell in 50,000, with doses and the volume counted in cells
    Fixed(concentration=2e-05)
    """

    concentration: float

    def __post_init__(self) -> None:
        checks.store(self, concentration=_concentration("concentration", self.concentration))

    @property
    def span(self) -> tuple[float, float]:
        return self.concentration, self.concentration

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        return self._remembered(None, lambda: Rule(np.log([self.concentration]), np.zeros(1)))


@dataclass(frozen=True, init=False)
class Discrete(Prior):
    """λ is one of a list of values. With two, this is the paper's mixture.

    Parameters
    ----------
    concentrations : array_like
        Up to 100,000 values above 0, such as draws from a posterior. They may repeat.
    probabilities : array_like
        One for each value. They must sum to 1.

    Examples
    --------
    >>> round(Discrete([25, 150], [0.2, 0.8]).mean, 9)
    125.0
    """

    concentrations: tuple[float, ...]
    probabilities: tuple[float, ...]

    def __init__(self, concentrations: ArrayLike, probabilities: ArrayLike) -> None:
        values, chances = paired(
            "concentrations", concentrations, "probabilities", probabilities, MAX_PRIOR_ATOMS
        )
        _concentration("concentrations", values.min())
        _concentration("concentrations", values.max())
        checks.not_negative("probabilities", chances.min())
        if abs(chances.sum() - 1) > checks.SINGLE:
            raise ValueError(
                f"probabilities must sum to 1, but sum to {chances.sum():.10g}. "
                "Divide them by their sum."
            )
        checks.store(self, concentrations=tuple(values.tolist()))
        checks.store(self, probabilities=tuple(chances.tolist()))

    @cached_property
    def support(self) -> Array:
        """The values that have a chance, sorted."""
        return np.unique(np.array(self.concentrations)[np.array(self.probabilities) > 0])

    @property
    def span(self) -> tuple[float, float]:
        return float(self.support[0]), float(self.support[-1])

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        def build() -> Rule:
            values, chances = np.array(self.concentrations), np.array(self.probabilities)
            rule = Rule(np.log(values[chances > 0]), np.log(chances[chances > 0] / chances.sum()))
            return condensed(rule, split(graded_edges(*self.span), splits))

        splits = splits if len(self.concentrations) > LONG else 1
        return self._remembered(splits, build)


class Bounded(Prior):
    """A density on [low, high]."""

    low: float
    high: float

    def __post_init__(self) -> None:
        low, high = _concentration("low", self.low), _concentration("high", self.high)
        checks.ordered(low, high)
        checks.store(self, low=low, high=high)

    @property
    def span(self) -> tuple[float, float]:
        return self.low, self.high

    @cached_property
    def edges(self) -> Array:
        return graded_edges(self.low, self.high)

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        if self.high < self.low * (1 + 1e-12):
            return Fixed(self.low).rule()
        return self._remembered(splits, lambda: panel_rule(self.edges, self.log_density, splits))


@dataclass(frozen=True)
class Uniform(Bounded):
    """λ is uniform on [low, high].

    Parameters
    ----------
    low, high : float
        The ends of the range, with 0 < low < high.

    Examples
    --------
    >>> round(Uniform(1, 120).mean, 9)
    60.5
    """

    low: float
    high: float

    def log_density(self, t: Array) -> Array:
        return t


@dataclass(frozen=True)
class LogUniform(Bounded):
    """log λ is uniform: each decade of [low, high] is as likely as any other.

    Parameters
    ----------
    low, high : float
        The ends of the range, with 0 < low < high.

    Examples
    --------
    >>> round(LogUniform(10, 1000).centre, 9)  # the geometric mean
    100.0
    """

    low: float
    high: float

    def log_density(self, t: Array) -> Array:
        return np.zeros_like(t)


@dataclass(frozen=True, repr=False, eq=False)
class Continuous(Bounded):
    """A continuous SciPy distribution, cut off at `low` and `high` and renormalised.

    Parameters
    ----------
    distribution : a continuous SciPy distribution
        A frozen one such as `stats.lognorm(0.5, scale=100)`, one of the newer kind such as
        `stats.exp(stats.Normal(mu=4, sigma=0.5))`, or an `rv_histogram`. Its density may have
        jumps and poles.
    low, high : float
        The ends of the range, with 0 < low < high.

    Examples
    --------
    >>> from scipy import stats
    >>> round(Continuous(stats.norm(100, 10), low=50, high=150).mean, 9)
    100.0
    """

    distribution: Any
    low: float
    high: float

    def __post_init__(self) -> None:
        law = self.distribution
        unfrozen = hasattr(law, "freeze") and (law.numargs or type(law).__name__.endswith("_gen"))
        if isinstance(law, type) or unfrozen or not _has_density(law) or np.ndim(law.cdf(1.0)):
            raise TypeError(
                "distribution must be one continuous SciPy distribution with its parameters given, "
                "such as scipy.stats.lognorm(0.5, scale=100). For a list of values, use Discrete."
            )
        super().__post_init__()
        if not self._chance(np.array([self.low]), np.array([self.high]))[0] > 0:
            raise ValueError(
                f"distribution has no probability between low = {self.low:g} and "
                f"high = {self.high:g}. Check its parameters, or widen the range."
            )

    def __repr__(self) -> str:
        law = getattr(self.distribution, "dist", self.distribution)
        name = getattr(law, "name", "") if hasattr(law, "freeze") else " ".join(str(law).split())
        name = type(law).__name__ if name in ("", "Distribution") else name
        return f"Continuous({name}, low={self.low}, high={self.high})"

    def __eq__(self, other: object) -> bool:
        """SciPy's distributions equal only themselves, so compare the expectations they give."""
        return (
            isinstance(other, Continuous)
            and (self.low, self.high) == (other.low, other.high)
            and np.array_equal(self.rule().log_points, other.rule().log_points)
            and np.array_equal(self.rule().log_weights, other.rule().log_weights)
        )

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    @cached_property
    def span(self) -> tuple[float, float]:
        first, last = self.distribution.support()
        low, high = max(self.low, float(first)), min(self.high, float(last))
        return self._trimmed(low, high), self._trimmed(high, low)

    def _trimmed(self, end: float, far: float) -> float:
        """The end, moved inward past any stretch with no probability, such as empty bins."""
        if self.log_density(np.log([end + 1e-9 * (far - end)]))[0] > -np.inf:
            return end
        empty = end
        while (middle := (empty + far) / 2) not in (empty, far):
            ends = np.sort([end, middle])
            has_chance = self._chance(ends[:1], ends[1:])[0] > 0
            empty, far = (empty, middle) if has_chance else (middle, far)
        return empty

    def log_density(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            logs = self.distribution.logpdf(np.exp(t))
        return np.nan_to_num(logs, nan=-np.inf, posinf=0, neginf=-np.inf) + t

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        def build() -> Rule:
            edges = split(self.edges, splits)
            t, log_weights, exact = self._panels(edges[:-1], edges[1:])
            # At a pole no panel is narrow enough. It gets its true chance, if not quite in place.
            found = np.exp(log_weights).sum(axis=1)
            wrong = np.abs(found - exact) > _MISPLACED * exact.sum()
            log_weights[wrong & (found == 0)] = 0
            with np.errstate(divide="ignore"):
                shift = np.log(exact[wrong].clip(0)) - log_sum(log_weights[wrong].T)
            log_weights[wrong] += shift[:, None]
            rule = normalised(t.ravel(), log_weights.ravel())
            return condensed(rule, split(graded_edges(*self.span), splits))

        if self.span[1] < self.span[0] * (1 + 1e-12):
            return Fixed(self.span[0]).rule()
        return self._remembered(splits, build)

    def _chance(self, a: Array, b: Array) -> Array:
        """The probability of each interval, from whichever tail keeps its digits."""
        law = self.distribution
        above = law.sf if hasattr(law, "sf") else law.ccdf
        with np.errstate(all="ignore"):
            return np.where((below := law.cdf(a)) < 0.5, law.cdf(b) - below, above(a) - above(b))

    def _panels(self, left: Array, right: Array) -> tuple[Array, Array, Array]:
        """The nodes and log-weights of each panel, a row for each, and its true probability."""
        t, weights = nodes(left, right)
        # Beside a pole, the rounding error in exp(log low) alone can hold 2% of the probability.
        low, high = self.span
        a = np.where(left <= np.log(low), low, np.exp(left))
        b = np.where(right >= np.log(high), high, np.exp(right))
        with np.errstate(divide="ignore"):
            return t, self.log_density(t) + np.log(weights), self._chance(a, b)

    @cached_property
    def edges(self) -> Array:
        """Halve each panel until the rule agrees with the distribution function there."""
        edges = graded_edges(*self.span)
        left, right = edges[:-1], edges[1:]
        total = self._panels(left, right)[2].sum()
        for depth in range(40):
            _, log_weights, exact = self._panels(left, right)
            error = np.abs(np.exp(log_weights).sum(axis=1) - exact)
            # G4 can put its weight in a thin tail, so small panels must be right too.
            thin = (error > 1e-8 * exact) & (exact > 1e-40 * total) & (depth < 4)
            rough = (error * (right - left) > _MISPLACED * total) | thin
            if not rough.any() or len(edges) > _MAX_PANELS:
                break
            middle = (left[rough] + right[rough]) / 2
            edges = np.union1d(edges, middle)
            left, right = np.append(left[rough], middle), np.append(middle, right[rough])
        return edges


@dataclass(frozen=True)
class Gamma(Prior):
    """The density ∝ λ^(shape − 1)·e^(−rate·λ), with mean shape / rate. The paper has rate 1.

    Parameters
    ----------
    shape : float
        The larger it is, the surer the prior: its standard deviation is the mean over √shape.
    rate : float
        The inverse of SciPy's `scale`.

    Examples
    --------
    >>> round(Gamma(shape=4, rate=0.1).mean, 9)
    40.0
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        shape = checks.positive("shape", self.shape)
        if not 1e-3 <= shape <= 1e12:
            raise ValueError(f"shape must lie between 0.001 and 1e12, not {shape:g}.")
        checks.store(self, shape=shape, rate=_concentration("rate", self.rate))

    @property
    def span(self) -> tuple[float, float]:
        spread = 2 / math.sqrt(self.shape)
        low = self.shape * math.exp(-min(spread + 1 / self.shape, 7))
        return low / self.rate, (self.shape * (1 + spread) + 2) / self.rate

    @property
    def tail_rate(self) -> float:
        return self.rate

    def log_density(self, t: Array) -> Array:
        u = t - math.log(self.shape / self.rate)
        return self.shape * (u - np.expm1(u))

    def rule(self, decay: float = 0.0, growth: float = 0.0, splits: int = 1) -> Rule:
        # e^{growth·λ} turns the density into a Gamma of rate − growth, whose weight lies further
        # out by the factor rate / (rate − growth). Past the cap the result overflows anyway.
        up = min(-math.log(max(1 - growth / self.rate, 1e-17)), 2000 / self.shape)
        down = math.log1p(min(float(decay) / self.rate, np.finfo(float).max))
        key = (math.ceil(down / PANEL), math.ceil(up / self._width), splits)
        return self._remembered(key, lambda: self._build(*key))

    @property
    def _width(self) -> float:
        return min(PANEL, 3 / math.sqrt(self.shape + 2))

    def _build(self, down: int, up: int, splits: int) -> Rule:
        """Panels in u = log(λ / mean), out to where the density has fallen by e⁻⁶⁰ and e⁻¹⁰⁰."""
        shape, width = self.shape, self._width
        slowest = shape - 1 if shape > 1 else shape  # the information grows like 1/λ near 0
        first = math.log(slowest / shape) - 60 / slowest - math.sqrt(120 / slowest)
        last = math.log((shape + 102 + math.sqrt(200 * (shape + 2))) / shape) + up * width
        core = max(first, math.log(0.1 / shape) - down * PANEL)
        edges = width * np.arange(math.floor(core / width), math.ceil(last / width) + 1)
        # Below the core every integrand is a plain power of λ, and the panels can double.
        doublings = math.ceil(math.log2(1 + max(edges[0] - first, 0) / width))
        edges = np.append(edges[0] - width * (2.0 ** np.arange(doublings, 0, -1) - 1), edges)
        rule = panel_rule(edges, lambda u: shape * (u - np.expm1(u)), splits)
        return Rule(rule.log_points + math.log(shape / self.rate), rule.log_weights)
