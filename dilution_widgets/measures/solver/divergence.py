"""Evidence of what the value does as mass escapes: it never slows down, or it has a limit."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.tolerances import HUGE, TOLERANCE
from ..problems.problem import Problem
from ..theory.line import NoLine, Scan, linearise
from ..theory.measure import Measure

FACTORS = np.logspace(0, 300, 301)
"""A path multiplies a distance or a mass by these, until floating point overflows."""
EVEN_FACTORS = np.linspace(1, 10, 91)
"""An exponential overflows within a decade or so, and is followed in even steps."""
LEAST_STEPS = 10
"""A path that ends sooner than this shows nothing."""
HORIZONS = np.logspace(0, 90, 46)
"""The horizon is moved out by these factors, for as long as the functions stay below HUGE."""
FADED = 1e-3
"""A value has a limit if its last gains are below this share of its first. Those of log log x,
which has none, are a tenth."""
BORROWED = 0.01
"""The share of the mass, or of a limit, that the travelling atom may use."""


def recession_direction(problem: Problem, measure: Measure) -> Measure | None:
    """The best probability measure ν with ∫hᵢ dν ≤ 0, or = 0. None if the limits bound the mass.

    With a free mass and linear limits, μ + t·ν is feasible for every t ≥ 0.
    """
    scan = Scan.of(problem, measure).solved()  # its allowances begin at 0
    return Measure.unchecked(scan.x, scan.shares) if scan else None


def grows_with_mass(problem: Problem, measure: Measure) -> bool:
    """Whether f(μ + t·ν) gains no less from each tenfold t than from the first."""
    if not (ray := recession_direction(problem, measure)) or any(h.curvature for h in problem.hs):
        return False
    masses = measure.total_mass * ray.masses
    return _keeps_pace(_gains(problem, measure, FACTORS, lambda t: (ray.points, t * masses)))


def grows_with_distance(problem: Problem, measure: Measure) -> bool:
    """Whether f(μ + ε·δₓ) grows at least like log x as x goes out, or else exponentially.

    ε(x) = BORROWED / (1/mass + Σ hᵢ(x)₊/|bᵢ|), so that the new atom uses little of any limit.
    """
    is_linear = all(f.curvature == 0 for f in (problem.f, *problem.hs))
    if is_linear and _keeps_pace(_far_values(problem, measure)):  # two atoms may have to part
        return True
    centre, unit = np.mean(problem.core_ends), problem.units(measure)
    outermost = measure.points[[np.abs(measure.points - centre).argmax()]]

    def atom(factor: float) -> tuple[Array, Array]:
        h = problem.rates(x := centre + factor * (outermost - centre), measure)[:, 0]
        used = np.where(problem.equalities, np.abs(h), np.maximum(h, 0)) @ (1 / unit)
        return x, np.array([BORROWED / (1 / problem.mass_of(measure) + used)])

    if len(gains := _gains(problem, measure, FACTORS, atom)) > LEAST_STEPS:
        return _keeps_pace(gains)
    gains = _gains(problem, measure, EVEN_FACTORS, atom)
    return bool((gains > 0).all()) and _keeps_pace(np.log(gains))


def settles_with_distance(problem: Problem, measure: Measure) -> bool:
    """Whether the linearised value goes on rising beyond the horizon, but towards a limit."""
    steps = np.diff(_far_values(problem, measure))
    if len(steps) < LEAST_STEPS or not problem.is_concave:
        return False
    sizes = np.abs(steps)
    return bool(sizes[1:].max() < steps[0] and sizes[-2:].max() < FADED * steps[0])


def _far_values(problem: Problem, measure: Measure) -> Array:
    """The optimal value of the linearised problem, as its horizons move out.

    There are none unless the mass follows them all the way.
    """
    found: list[float] = []
    if problem.is_free:
        return np.zeros(0)
    horizons = problem.X.scan[[0, -1]][np.isinf(problem.ends)]
    with suppress(FunctionalError, NoLine), np.errstate(all="ignore"):
        near = linearise(problem, measure, problem.bounds - problem.levels(measure))
        for factor in HORIZONS:
            scan = near.with_points(factor * horizons)
            far = np.isin(scan.x, factor * horizons)
            is_sound = (np.abs([scan.g[far], *scan.h[:, far]]) < HUGE).all()
            if not is_sound:
                break
            if not ((best := scan.solved()) and best.shares[far].any()):
                return np.zeros(0)
            found.append(float(best.shares[best.shares > 0] @ best.g[best.shares > 0]))
    return np.array(found)


def _gains(
    problem: Problem, measure: Measure, factors: Array, more: Callable[[float], tuple[Array, Array]]
) -> Array:
    """f(μ + more(factor)) − f(μ), for each factor up to the first that cannot be computed."""
    found, base = [], problem.f.value(measure)
    with suppress(FunctionalError), np.errstate(all="ignore"):
        for points, masses in map(more, factors):
            both = np.append(measure.points, points), np.append(measure.masses, masses)
            if not (masses.all() and np.isfinite(f := problem.f.value(Measure.unchecked(*both)))):
                break
            found.append(f - base)
    return np.array(found)


def _keeps_pace(gains: Array) -> bool:
    steps = np.diff(gains)
    return len(steps) >= LEAST_STEPS and bool(steps.min() >= (1 - TOLERANCE) * steps[0] > 0)
