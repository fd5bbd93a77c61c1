"""The designs that a typed one may stand for, if its numbers were rounded to three digits.

They form a box: each point and each mass lies within half a unit of its third digit.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..measures.inputs.calls import FunctionalError
from ..measures.numerics import Array
from ..measures.numerics.highs import linear_programme
from ..measures.numerics.tolerances import ROUNDING, TRACE
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure

DIGITS = 3
LARGEST_ERROR = 5 * 10.0**-DIGITS
"""The largest share by which such rounding changes a number."""
HALVINGS = 10
"""The last step is a thousandth of the box, so its linearisation errs by about 10⁻¹¹."""
PENALTY = 1e4
"""The cost of a breach. The objective and each constraint are scaled to change by 1 in the box."""


def half_unit(values: Array) -> Array:
    """Half a unit in the third significant digit of each number.

    >>> half_unit(np.array([21.1, -0.0885, 0])).round(9).tolist()
    [0.05, 5e-05, 0.0]
    """
    with np.errstate(divide="ignore"):
        return LARGEST_ERROR * 10 ** np.floor(np.log10(np.abs(values)))


def _has_at_most(digits: int, values: Array) -> Array:
    """Whether each number has no more digits than that, but for the computer's own rounding."""
    shorter = [float(f"{each:.{digits}g}") for each in values]
    return np.isclose(shorter, values, rtol=ROUNDING, atol=0)


def looks_typed(measure: Measure) -> bool:
    """Whether any of its numbers is short. In a design that was computed, none is."""
    return bool(_has_at_most(2 * DIGITS, np.append(measure.points, measure.masses)).any())


def _box(problem: Problem, typed: Measure) -> tuple[Array, Array]:
    """The least and the greatest values: a row for the points, and a row for the masses."""
    centre = np.array([typed.points, typed.masses])
    reach = half_unit(centre) * (1 + 1e-9)  # a tie, such as 0.1125, must lie inside
    if problem.X.is_finite:
        reach[0] = 0
    else:  # on a domain such as (2000, 2020), whoever types 2003.7 does not mean 2000
        is_longer = ~_has_at_most(DIGITS, typed.points)
        most = LARGEST_ERROR * np.ptp(problem.core_ends)
        reach[0] = np.where(is_longer, np.minimum(reach[0], most), reach[0])
    low, high = centre - reach, centre + reach
    low[0], high[0] = np.maximum(low[0], problem.ends[0]), np.minimum(high[0], problem.ends[1])
    return low, high


def unrounded(problem: Problem, typed: Measure, optimum: Measure) -> Iterator[Measure]:
    """The designs in the box that are most likely to be feasible and optimal.

    A singular design, such as a c-optimal one, has a finite value only with its atoms in exactly
    the right places, which no search would hit. So a known optimum is tried first.
    """
    low, high = _box(problem, typed)
    if not len(typed.points) or (low > high).any():  # an atom is well outside the domain
        return
    if _is_within(optimum, low, high):
        yield optimum
    with suppress(FunctionalError):  # f may be undefined in part of the box
        yield _best_within(problem, low, high)


def _is_within(measure: Measure, low: Array, high: Array) -> bool:
    """Atoms that round to one point count as one.

    The traces of mass with which the solver keeps a singular design finite are overlooked.
    """
    is_near = (low[0, :, None] <= measure.points) & (measure.points <= high[0, :, None])
    is_near &= is_near.cumsum(axis=0) == 1  # each atom counts towards one point only
    masses, elsewhere = is_near @ measure.masses, measure.masses[~is_near.any(axis=0)]
    is_trace = elsewhere <= 2 * TRACE * measure.total_mass
    return bool(is_trace.all() and ((low[1] <= masses) & (masses <= high[1])).all())


def _best_within(problem: Problem, low: Array, high: Array) -> Measure:
    """The best design in a box, or else the least infeasible, by successive linear programmes.

    Each step may go half as far as the one before. Slopes are taken across the whole step, so an
    atom beside a jump of g ends on its better side.
    """
    design = (low + high) / 2
    for halving in range(1, HALVINGS + 1):
        radius = (high - low) / 2**halving
        near, far = np.maximum(design - radius, low), np.minimum(design + radius, high)
        if (shares := _step(problem, design, near, far)) is None:
            break
        design = (near + shares * (far - near)).clip(low, high)
    return Measure.unchecked(*design)


def _step(problem: Problem, design: Array, near: Array, far: Array) -> Array | None:
    """How far each number should go from `near` to `far`, in the problem linearised at `design`."""
    (points, masses), measure = design, Measure.unchecked(*design)

    def gradients(x: Array) -> Array:
        """A row each for the objective, the total mass and the limits."""
        return np.vstack([problem.f.gradient(x, measure), x * 0 + 1, problem.rates(x, measure)])

    with np.errstate(all="ignore"):
        by_points = masses * (gradients(far[0]) - gradients(near[0]))
        changes = np.hstack([by_points, gradients(points) * (far[1] - near[1])])
    changes[~np.isfinite(changes)] = 0
    present = np.divide(design - near, far - near, out=np.zeros_like(near), where=far > near)
    gains, rows = changes[0], changes[1:]
    spare_mass = 0 if problem.is_free else problem.mass - measure.total_mass
    room = np.append(spare_mass, problem.bounds - problem.levels(measure)) + rows @ present.ravel()
    equal = np.append(True, problem.equalities)

    sizes = np.abs(rows).sum(axis=1)
    used = (sizes > 0) & np.isfinite(room)
    used[0] = not problem.is_free
    rows, room = rows[used] / sizes[used, None], room[used] / sizes[used]
    breach = np.eye(len(rows))  # each constraint may be missed either way, at a penalty
    found = linear_programme(
        np.append(gains / (np.abs(gains).sum() or 1), np.full(2 * len(rows), -PENALTY)),
        np.hstack([rows, breach, -breach]),
        room,
        equal[used],
        np.append(np.ones(len(gains)), np.full(2 * len(rows), np.inf)),
    )
    return None if found is None else found[0][: len(gains)].reshape(design.shape)
