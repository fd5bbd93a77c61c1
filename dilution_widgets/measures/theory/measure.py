"""Measures with finitely many atoms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.labels import paired
from ..numerics import Array
from ..numerics.tolerances import EMPTIED
from ..words.tables import Result, Table, precise, rows_of


@dataclass(frozen=True, init=False, repr=False, eq=False)
class SignedMeasure(Result):
    """Σ mⱼ·δ(xⱼ), with masses of either sign: the difference of two measures.

    Parameters
    ----------
    points : array
        The xⱼ.
    masses : array
        The mⱼ, one for each point.

    Attributes
    ----------
    points, masses : array
        Sorted by point, and read-only.
    total_mass, total_variation : float
        Σ mⱼ and Σ |mⱼ|.
    """

    points: Array
    masses: Array

    def __init__(self, points: ArrayLike, masses: ArrayLike) -> None:
        points, masses = paired("points", points, "masses", masses)
        self._fill(points, self._checked(masses))

    @classmethod
    def unchecked(cls, points: Array, masses: Array) -> Self:
        """For the solver's inner loops, whose arrays are known to be sound."""
        measure = object.__new__(cls)
        measure._fill(points, masses)
        return measure

    def _checked(self, masses: Array) -> Array:
        """Any sign will do."""
        return masses

    def _fill(self, points: Array, masses: Array) -> None:
        if len(points) > 1 and not (points[1:] > points[:-1]).all():
            points, index = np.unique(points, return_inverse=True)
            masses = np.asarray(np.bincount(index, masses), dtype=float)
        keep = masses != 0
        checks.store(self, points=checks.frozen(points[keep]), masses=checks.frozen(masses[keep]))

    @property
    def total_mass(self) -> float:
        return float(self.masses.sum())

    @property
    def total_variation(self) -> float:
        """The norm ‖η‖ = Σ |mⱼ|."""
        return float(np.abs(self.masses).sum())

    def __sub__(self, other: SignedMeasure) -> SignedMeasure:
        if not isinstance(other, SignedMeasure):
            return NotImplemented
        return SignedMeasure.unchecked(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.masses, -other.masses]),
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SignedMeasure)
            and np.array_equal(self.points, other.points)
            and np.array_equal(self.masses, other.masses)
        )

    def __hash__(self) -> int:
        return hash((tuple(self.points), tuple(self.masses)))

    def table(self) -> Table:
        return Table(
            type(self).__name__, ("point", "mass"), rows_of(self.points, self.masses, form=precise)
        )


class Measure(SignedMeasure):
    """The measure Σ mⱼ·δ(xⱼ), with mass mⱼ ≥ 0 at the point xⱼ.

    The points are sorted, equal points are joined, and points without mass are left out. A mass
    that is below 0 only by rounding counts as 0.

    Parameters
    ----------
    points : array
        The xⱼ.
    masses : array
        The mⱼ, one for each point.

    Attributes
    ----------
    points, masses : array
        Read-only.
    total_mass : float
        Σ mⱼ.

    Examples
    --------
    >>> Measure(points=[0.05, 0.02, 0.05], masses=[4, 20, 6])
    Measure
      point  mass
       0.02    20
       0.05    10
    """

    def _checked(self, masses: Array) -> Array:
        if (masses < -np.sum(EMPTIED * np.abs(masses))).any():
            raise ValueError(f"masses must be 0 or more, but one is {masses.min():g}.")
        if not masses.any():
            raise ValueError("masses are all 0. Give at least one point some mass.")
        return np.maximum(masses, 0)


def as_measure(name: str, value: Any) -> Measure:
    return checks.instance(name, value, Measure, "a Measure(points, masses)")


def on_points(measure: SignedMeasure, points: Array) -> Array:
    """The measure's masses, laid out on sorted points that include its atoms."""
    masses = np.zeros(len(points))
    masses[np.searchsorted(points, measure.points)] = measure.masses
    return masses


def equal_masses(points: Array, mass: float) -> Measure:
    return Measure.unchecked(points, np.full(len(points), mass / len(points)))


def blend(first: Measure, second: Measure, share: float) -> Measure:
    """(1 − share)·first + share·second."""
    return Measure.unchecked(
        np.concatenate([first.points, second.points]),
        np.concatenate([(1 - share) * first.masses, share * second.masses]),
    )


def pooled(measure: Measure, groups: ArrayLike) -> Measure:
    """Join the atoms of each numbered group at their centre of mass, which keeps ∫x dμ."""
    _, first, index = np.unique(groups, return_index=True, return_inverse=True)
    masses = np.asarray(np.bincount(index, measure.masses), dtype=float)
    offsets = measure.points - measure.points[first][index]
    moments = np.bincount(index, measure.masses * offsets)
    return Measure.unchecked(measure.points[first] + moments / masses, masses)
