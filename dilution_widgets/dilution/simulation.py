"""Run the experiment on the computer: once in full detail, or many times over."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.theory.measure import Measure, as_measure
from ..measures.words.tables import Result, Table, percent
from .estimation import fisher_information, maximum_likelihood, with_one_in
from .problem import require_doses

MAX_RUNS = 10_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result):
    """The result of `simulate`: the estimates from many runs.

    Attributes
    ----------
    measure : Measure
    concentration : float
        The design that was run, and the true λ.
    estimates : ndarray
        One for each run. A spoilt run is kept, as 0 or ∞.
    spoilt : float
        The share of runs in which all mice repopulated, or none did.
    bias, spread : float
        The mean error and the standard deviation of the other runs.
    predicted_spread : float
        1/√I, the standard deviation that the asymptotic theory predicts.
    """

    measure: Measure
    concentration: float
    estimates: Array

    @property
    def usable(self) -> Array:
        """The estimates of the runs that were not spoilt."""
        return self.estimates[(self.estimates > 0) & (self.estimates < np.inf)]

    @property
    def spoilt(self) -> float:
        """The share of runs in which all mice repopulated, or none did."""
        return (len(self.estimates) - len(self.usable)) / len(self.estimates)

    @property
    def bias(self) -> float:
        """The mean error of the unspoilt runs. NaN if there are none."""
        return float(self.usable.mean() - self.concentration) if len(self.usable) else np.nan

    @property
    def spread(self) -> float:
        """The standard deviation of the unspoilt runs. NaN if there are fewer than two."""
        usable = self.usable  # shifted, so that equal estimates give exactly 0
        return float((usable - usable[0]).std(ddof=1)) if len(usable) > 1 else np.nan

    @property
    def predicted_spread(self) -> float:
        """1/√I, the standard deviation that the asymptotic theory predicts."""
        mu = self.measure
        information = float(fisher_information(self.concentration, mu.points, mu.masses))
        return information**-0.5 if information else np.inf

    def table(self) -> Table:
        none, every = int((self.estimates == 0).sum()), int((self.estimates == np.inf).sum())
        numbers = (self.bias, self.spread, self.predicted_spread)
        return Table(
            f"{len(self.estimates):,} runs at λ = {with_one_in(self.concentration)}",
            ("spoilt", "bias", "spread", "1/√I"),
            ((percent(self.spoilt), *("–" if np.isnan(x) else f"{x:.3g}" for x in numbers)),),
            (
                f"Spoilt: {none:,} with no mouse repopulated, {every:,} with all. "
                "Bias and spread are of the other runs.",
            ),
        )


def whole_counts(measure: Measure, name: str = "measure") -> np.ndarray:
    require_doses(name, as_measure(name, measure).points)
    counts = np.round(measure.masses)
    fractional = np.abs(measure.masses - counts) > 1e-9 * np.maximum(counts, 1)
    if fractional.any() or not counts.any():
        raise ValueError(
            f"{name} must have a whole number of mice at each dose, but has "
            f"{measure.masses[fractional.argmax()]:.6g}. Use whole_design(problem).measure."
        )
    checks.whole(f"The number of mice in {name}", counts.sum(), 1, 1e15)
    return counts.astype(np.int64)


def generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"seed must be None, a whole number that is 0 or more, or a Generator, not {seed!r}."
        ) from None


def simulate(
    measure: Measure, concentration: float, runs: int = 1000, seed: Any = None
) -> Simulation:
    """Run the experiment `runs` times at a true `concentration`, and estimate it each time.

    Parameters
    ----------
    measure : Measure
        The design, with a whole number of mice at each dose.
    concentration : float
        The true λ.
    runs : int, default 1000
    seed : int or numpy.random.Generator, optional
        The same seed gives the same runs.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> simulate(Measure([1.0], [5]), concentration=100, runs=3, seed=0).estimates
    array([inf, inf, inf])
    """
    counts = whole_counts(measure)
    concentration = checks.positive("concentration", concentration)
    runs, rng = checks.whole("runs", runs, 1, MAX_RUNS), generator(seed)
    doses, estimates = measure.points, np.empty(runs)
    chances = -np.expm1(-concentration * doses)
    block = max(1, 16_000 // len(doses))
    for first in range(0, runs, block):
        positive = rng.binomial(counts, chances, (min(block, runs - first), len(doses)))
        found = maximum_likelihood(doses, counts.astype(float), positive.astype(float))
        estimates[first : first + block] = found
    return Simulation(measure, concentration, checks.frozen(estimates))


@dataclass(frozen=True, eq=False)
class Trial:
    """One experiment. The cells are counted in some of the mice, evenly chosen, or in all."""

    measure: Measure
    concentration: float
    doses: Array
    cells: Array
    positive: Array
    """The number that repopulated at each atom of the design, counted or not."""


def run_trial(
    measure: Measure, concentration: float, rng: np.random.Generator, counted: int = 60
) -> Trial:
    """Let a Poisson number of cells fall into each mouse's dose."""
    counts = whole_counts(measure)
    mice = np.linspace(0, counts.sum() - 1, min(counts.sum(), counted)).round()
    groups = np.searchsorted(np.cumsum(counts), mice, side="right")
    doses = measure.points[groups]
    cells = rng.poisson(np.minimum(concentration * doses, 1e15))
    others = counts - np.bincount(groups, minlength=len(counts))
    chances = -np.expm1(-concentration * measure.points)
    positive = np.bincount(groups, cells > 0, len(counts)) + rng.binomial(others, chances)
    return Trial(measure, concentration, doses, cells, positive)
