"""After the search: join duplicate atoms, and drop spurious ones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..numerics.tolerances import LIGHT, STRICT
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..theory.measure import Measure
from ..verdicts.certificate import Certificate
from ..verdicts.examination import examine
from .atoms import made_feasible
from .moves import Round, joined, merge, neighbours, slide

DUPLICATE = 0.1
"""Try joining two atoms at distance d if d < DUPLICATE·max(D, DUPLICATE), where D is the distance
from either to the next atom, or 1 if that is less. Distances are in the coordinate t."""
SPURIOUS = 100 * LIGHT
"""An atom with less than this share of the mass goes, unless the certificate needs it."""
FLOORS = np.array([1e-5, 1e-4, 1e-3])
"""The shares of the mass that `with_heavier_traces` tries, as the least that an atom may have."""
MOST_TIDYINGS = 8
"""Each costs a slide and a certificate."""


def tidied(problem: Problem, certificate: Certificate) -> Iterator[Round]:
    """Join duplicate atoms and drop spurious ones, wherever the result is certified.

    Such a change alters the value by less than the tolerance, so only the certificate can judge it.
    """
    pending = _with_fewer_atoms(problem, certificate)
    for _ in range(MOST_TIDYINGS):
        if (fewer := next(pending, None)) is None:
            return
        merged = made_feasible(problem, fewer, sliding=True)
        if merged is None or problem.trial_value(merged) == -np.inf:
            continue
        slid, origins = slide(problem, merged)
        if (new := examine(problem, slid, certificate.details.tolerance)).optimal:
            yield Round(certificate.measure, merged, origins, new)
            certificate, pending = new, _with_fewer_atoms(problem, new)


def _with_fewer_atoms(problem: Problem, certificate: Certificate) -> Iterator[Measure]:
    """Measures to try: without all the spurious atoms, and without each in turn; then with all the
    pairs of duplicates joined, and with each pair in turn."""
    measure = certificate.measure
    indices, distances = np.arange(len(measure.points)), problem.X.distances(measure.points)

    def without(atoms: list[int]) -> Measure:
        return Measure.unchecked(
            measure.points, np.where(np.isin(indices, atoms), 0, measure.masses)
        )

    def are_duplicates(pair: tuple[int, int]) -> bool:
        others = np.delete(distances[list(pair)], pair, axis=1).min(initial=1)
        return bool(distances[pair] < DUPLICATE * max(others, DUPLICATE))

    light = indices[measure.masses < SPURIOUS * problem.mass].tolist()
    yield from map(without, _all_and_each(light))
    for pairs in _all_and_each(list(filter(are_duplicates, neighbours(distances)))):
        yield joined(measure, pairs)


def _all_and_each(items: list) -> list[list]:
    singly = [[each] for each in items]
    return [items, *singly] if len(items) > 1 else singly


def without_idle_mass(problem: Problem, measure: Measure) -> Measure:
    """With a free mass: drop each atom that changes nothing, as one at 0 does in ∫x dμ."""
    least = problem.f.value(measure)
    least -= STRICT * problem.size(problem.f, measure)
    for point in measure.points:
        others = measure.points != point
        fewer = Measure.unchecked(measure.points[others], measure.masses[others])
        if problem.trial_value(fewer) >= least and not breaches(problem, fewer, STRICT):
            measure = fewer
    return measure


def with_heavier_traces(problem: Problem, certificate: Certificate) -> Iterator[Round]:
    """A certified measure near a stalled one, if keeping every atom above a floor gives one.

    Near a singular optimum some masses tend to 0, and a user's M⁻¹ loses the digits that the
    certificate needs. If such an atom touches the line, a mass ε there costs only about ε².
    """
    measure, tolerance = certificate.measure, certificate.details.tolerance
    for least in problem.mass * FLOORS[measure.masses.min() < problem.mass * FLOORS]:
        raised = Measure.unchecked(measure.points, np.maximum(measure.masses, least))
        merged = merge(problem, slide(problem, raised, least)[0])
        slid, origins = slide(problem, merged, least)
        if (new := examine(problem, slid, tolerance)).optimal:
            yield Round(measure, merged, origins, new)
            return
