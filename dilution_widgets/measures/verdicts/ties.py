"""Points that have no mass although the line touches g there. Another optimum may use them."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Real

import numpy as np
from scipy.optimize import minimize_scalar

from ..numerics import Array
from ..numerics.tolerances import STRICT, TOLERANCE
from ..problems.linear import LinearPart
from ..theory.measure import Measure, on_points
from .certificate import Certificate

ONLY_ROUNDING = 1e-10
"""A smaller L − g, as a share of g's mean height at the atoms, is rounding error. Up to TOLERANCE
it is the solver's."""
CLOSE = 1e-3
"""A dip of L − g that is this low on the scan may reach 0 between two of its points."""
MOST_DIPS = 20
NEIGHBOURHOOD = 0.01
"""A point within this share of the domain from an atom stands for that atom."""


def ties(certificate: Certificate) -> Array:
    """For an optimal measure. Of a stretch on which L = g, only the ends are given."""
    problem, measure, X = certificate.problem, certificate.measure, certificate.details.X
    if problem.programme:
        return _of_programme(problem.programme, measure)
    height = certificate.details.size / problem.mass_of(measure) or 1.0

    def depth(x: Array) -> Array:
        with np.errstate(all="ignore"):
            difference = problem.sign * certificate.line(x) - problem.f.gradient(x, measure)
        return np.nan_to_num(difference / height, nan=np.inf)

    if problem.X.is_finite:
        touching = np.setdiff1d(X.scan[depth(X.scan) <= TOLERANCE], measure.points)
        return touching[~_are_neighbours(problem.domain.labels, touching, measure.points)]

    # Far out on an infinite domain, g may come ever closer to the line and never touch it.
    low, high = problem.core_ends
    x = np.union1d(X.scan[(low <= X.scan) & (high >= X.scan)], measure.points)
    if not X.is_grid:
        x = np.union1d(x, _bottoms(x, depth(x), lambda point: depth(np.array([point]))[0]))
    depths, is_atom = depth(x), np.isin(x, measure.points)
    touches = (depths <= TOLERANCE) | is_atom
    stretch = np.cumsum(~touches)
    is_joined = np.isin(stretch, stretch[is_atom])
    places = problem.X.position(x)
    apart = np.abs(places[:, None] - places[is_atom]).min(axis=1, initial=np.inf) > NEIGHBOURHOOD
    counts = touches & apart & (~is_joined | (np.abs(depths) <= ONLY_ROUNDING))
    found = []
    for each in np.unique(stretch[counts]):
        own = np.flatnonzero(counts & (stretch == each))
        level = own[np.abs(depths[own]) <= ONLY_ROUNDING]
        is_level = len(level) > 1 and np.ptp(places[level]) > NEIGHBOURHOOD
        found += [*level[[0, -1]]] if is_level else [own[depths[own].argmin()]]
    return x[np.array(found, int)]


def _bottoms(x: Array, depths: Array, depth: Callable[[float], float]) -> list[float]:
    inner = depths[1:-1]
    dips = 1 + np.flatnonzero((inner < depths[:-2]) & (inner <= depths[2:]) & (inner < CLOSE))
    found = []
    for k in dips[np.argsort(depths[dips])][:MOST_DIPS]:
        options = {"xatol": TOLERANCE * (x[k + 1] - x[k - 1])}
        found.append(minimize_scalar(depth, bounds=(x[k - 1], x[k + 1]), options=options).x)
    return found


def _are_neighbours(labels: tuple, positions: Array, atoms: Array) -> np.ndarray:
    """Only numbers, and tuples of numbers, can be near each other."""
    rows = [each if isinstance(each, tuple) else (each,) for each in labels]
    is_numeric = all(isinstance(part, Real) for row in rows for part in row)
    if not is_numeric or len(set(map(len, rows))) != 1:
        return np.zeros(len(positions), bool)
    points = np.array(rows, float)
    reach, near = NEIGHBOURHOOD * np.ptp(points, axis=0), np.zeros(len(positions), bool)
    for atom in points[atoms.astype(int)]:
        near |= (np.abs(points[positions.astype(int)] - atom) <= reach).all(axis=1)
    return near


def _of_programme(part: LinearPart, measure: Measure) -> Array:
    """At a degenerate vertex the line touches labels that no optimum can use. So put as much mass
    on them as the optimal face allows, and be quiet if that is none."""
    assert part.optimum is not None
    programme, prices = replace(part.programme, bounds=part.optimum.bounds), part.optimum.prices
    masses, touches = on_points(measure, part.points), programme.profits(prices) == 0
    if not (is_unused := (masses == 0)[touches]).any():
        return np.zeros(0)
    face = replace(
        programme,
        gains=is_unused.astype(float),
        rows=programme.rows[:, touches],
        equal=programme.equal | (prices != 0),
        most=np.where(is_unused, measure.total_mass or 1.0, np.inf),
    )
    points = part.points[touches][is_unused]
    if (found := face.optimum()) is None:
        return points
    usable = found.masses[is_unused] > STRICT * measure.total_mass
    return np.append(points[usable], points[~usable]) if usable.any() else points[:0]
