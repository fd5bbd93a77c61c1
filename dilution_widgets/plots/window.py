"""The stretch of the domain where the action is."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..dilution.problem import DilutionProblem
from ..measures.checks import Array
from ..measures.measure import Measure
from ..measures.problem import Problem
from . import style


@dataclass(frozen=True)
class Window:
    low: float
    high: float
    log: bool = False

    def share(self, x: ArrayLike) -> Array:
        """How far across the window each point is, from 0 to 1. Those outside are at its edge."""
        inside = np.clip(x, self.low, self.high)
        if self.log:
            return np.log(inside / self.low) / np.log(self.high / self.low)
        return (inside - self.low) / (self.high - self.low)

    def point(self, share: ArrayLike) -> Array:
        share = np.asarray(share)
        if self.log:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def clip(self, x: Array) -> Array:
        return x.clip(self.low, self.high)

    def between(self, first: ArrayLike, second: ArrayLike, phase: ArrayLike) -> Array:
        start = self.share(first)
        return self.point(start + (self.share(second) - start) * np.asarray(phase))

    def samples(self, problem: Problem, marked: Array) -> Array:
        """Points at which to draw a curve: evenly spread, and crowded around the marked ones."""
        near = self.share(marked[:40])[:, None] + np.array([-6, -3, -1, 1, 3, 6]) * 1e-3
        x = self.point(np.append(np.linspace(0, 1, 200), [*near.ravel(), 1e-4]))
        x = np.concatenate([x, marked, np.clip(problem.domain, self.low, self.high)])
        return np.unique(x[problem.contains(x)])

    def apply(self, ax: Axes, ticks: int = 7, margin: float = 0.015) -> None:
        low, high = self.point([-margin, 1 + margin])
        style.scale(ax.xaxis, low, high, self.log, ticks)


def window_for(problem: Problem, measures: Iterable[Measure]) -> Window:
    """A window that holds the atoms of the measures, but for traces of mass."""
    if not isinstance(problem, DilutionProblem):
        return Window(*problem.domain, problem.ruler.logarithmic)
    atoms = np.concatenate([mu.points[mu.masses >= 2e-3 * mu.masses.max()] for mu in measures])
    atoms = atoms.clip(problem.ruler.low, problem.volume)
    if problem.is_wide or atoms.max() > 15 * problem.typical_dose:
        high = min(4 * atoms.max(), problem.volume)
        return Window(min(max(atoms.min() / 4, problem.domain[0]), high / 10), high, log=True)
    return Window(0.0, min(1.6 * atoms.max(), problem.volume))
