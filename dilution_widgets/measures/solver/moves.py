"""The sliding Frank–Wolfe method. Each move takes a feasible measure to one that is no worse.

The name is from Denoyelle, Duval, Peyré and Soubies, *The sliding Frank–Wolfe algorithm and its
application to super-resolution microscopy*.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..numerics import Array
from ..numerics.tolerances import LIGHT, ROUNDING, TOLERANCE, TRACE
from ..problems.problem import Problem
from ..theory.measure import Measure, blend, equal_masses, pooled
from ..verdicts.certificate import Certificate
from ..verdicts.examination import examine
from .atoms import Atoms, made_feasible
from .newton import newton

SHARES = 0.25 ** np.arange(15)
"""The line search tries the shares s = 1, ¼, ¹⁄₁₆, … of the mass, down to about 4·10⁻⁹."""


@dataclass(frozen=True, eq=False)
class Round:
    """The measure after each move of one round. The certificate's is that after the slide."""

    added: Measure
    merged: Measure
    origins: Array
    """Where each atom began its slide."""
    certificate: Certificate


def rounds(
    problem: Problem, measure: Measure, tolerance: float = TOLERANCE, grid: Array | None = None
) -> Iterator[Round]:
    """Sliding Frank–Wolfe: merge, slide, certify, and add mass where g breaks through.

    `examine` finds the line and its gap, by `linearise` and `best_line` of `theory.line`. The loop
    has no end of its own: its caller stops asking once a certificate holds.
    """
    problem = problem.on(grid)
    while True:
        merged = merge(problem, measure)
        slid, origins = slide(problem, merged)
        certificate = examine(problem, slid, tolerance)
        yield Round(measure, merged, origins, certificate)
        measure = add_atoms(problem, certificate)


def merge(problem: Problem, measure: Measure) -> Measure:
    """Pool two neighbours at their centre of mass, wherever that does not lower the value."""
    value, refused = problem.f.value(measure), set[float]()
    while True:
        distances = problem.X.distances(measure.points)
        light = measure.masses < LIGHT * problem.mass  # moving these hardly changes the value
        distances[light] = distances[:, light] = np.inf
        pairs = [pair for pair in neighbours(distances) if measure.points[pair[0]] not in refused]
        if not pairs:
            return measure
        trial = made_feasible(problem, joined(measure, pairs[-1:]), sliding=True)
        if trial and (new := problem.trial_value(trial)) >= value - ROUNDING * abs(value):
            measure, value = trial, new
        else:
            refused.add(measure.points[pairs[-1][0]])


def neighbours(distances: Array) -> list[tuple[int, int]]:
    """The pairs of atoms that are each other's nearest, and could meet."""
    nearest = distances.argmin(axis=1).tolist()
    pairs = ((i, j) for i, j in enumerate(nearest) if i < j and nearest[j] == i)
    return [pair for pair in pairs if distances[pair] < np.inf]


def joined(measure: Measure, pairs: list[tuple[int, int]]) -> Measure:
    groups = np.arange(len(measure.points))
    for first, second in pairs:
        groups[second] = first
    return pooled(measure, groups)


def slide(problem: Problem, measure: Measure, least: float = 0.0) -> tuple[Measure, Array]:
    """Let the atoms climb g − line and trade mass. Also returns where each of them began."""
    atoms = newton(replace(Atoms.of(problem, measure, sliding=True, trading=True), least=least))
    if atoms is None or atoms.value == -np.inf:
        return measure, measure.points
    return atoms.measure, atoms.traced


def add_atoms(problem: Problem, certificate: Certificate) -> Measure:
    """Frank–Wolfe's step, fully corrected: add atoms where g breaks through, re-weigh all."""
    measure, details, peaks = certificate.measure, certificate.details, certificate.details.peaks
    targets = [details.vertex] if details.vertex and not details.obstacle else []
    if certificate.relative_gap > 1 and len(peaks):  # far from the optimum, every peak wants mass
        targets.append(equal_masses(peaks, problem.mass))
    blends = (_line_search(problem, measure, target) for target in targets)
    measure = max(blends, key=problem.trial_value, default=measure)
    # Each other peak gets a trace of mass, and Newton's method decides how much it deserves.
    new = np.setdiff1d(np.concatenate([peaks, *(each.points for each in targets)]), measure.points)
    traces = np.full(len(new), TRACE * problem.mass)
    seeded = Measure.unchecked(np.append(measure.points, new), np.append(measure.masses, traces))
    traded = newton(Atoms.of(problem, seeded, sliding=False, trading=True))
    return traded.measure if traded and traded.value > -np.inf else measure


def _line_search(problem: Problem, measure: Measure, target: Measure) -> Measure:
    """The best of the blends (1 − s)·μ + s·target, each repaired if it breaks a constraint."""
    best, most = measure, problem.f.value(measure)
    for share in SHARES:
        trial = made_feasible(problem, blend(measure, target, share), sliding=False)
        if trial and (value := problem.trial_value(trial)) > most:
            best, most = trial, value
        elif best is not measure:  # a concave function of s has passed its top
            break
    return best
