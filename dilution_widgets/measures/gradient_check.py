"""Test a gradient function against finite differences of the value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .functionals import Functional, FunctionalError, Guarded
from .measure import Measure, as_measure
from .tables import Table, Tabulated, percent, rows_of


@dataclass(frozen=True, repr=False, eq=False)
class GradientCheck(Tabulated):
    """The claimed and the measured gradient. It is true, as a condition, if they agree."""

    points: Array
    claimed: Array
    measured: Array
    error: float
    """The largest difference, relative to the size of the gradient."""
    ok: bool
    message: str

    def __bool__(self) -> bool:
        return self.ok

    def table(self) -> Table:
        rows = () if self.ok else rows_of(self.points, self.claimed, self.measured, most=8)
        return Table(self.message, ("x", "gradient", "finite difference"), rows)


def check_gradient(
    objective: Functional,
    measure: Measure,
    points: ArrayLike | None = None,
    *,
    tolerance: float = 1e-5,
) -> GradientCheck:
    """Compare g(x; μ) with the rate at which f(μ + t·δₓ) grows from t = 0.

    By default x runs over the atoms and points between them, or near a single atom.

    >>> from dilution_widgets import Integral
    >>> check_gradient(Integral(np.sin), Measure([0, 1], [2, 3]))
    The gradient agrees with finite differences at all 5 points.
    """
    f, measure = Guarded(objective, "objective"), as_measure("measure", measure)
    tolerance = checks.positive("tolerance", tolerance)
    if not np.isfinite(f.value(measure)):
        raise ValueError("objective is infinite at this measure. Check at one with more atoms.")
    x = _near(f, measure) if points is None else checks.vector("points", points, 10_000)
    claimed = f.gradient(x, measure).copy()
    measured = np.array([_rate(f, measure, point) for point in x])
    typical = np.median(np.abs(measured)) or np.abs(measured).max() or 1.0
    error = float(np.max(np.abs(claimed - measured) / np.maximum(np.abs(measured), typical)))
    if ok := error <= tolerance:
        message = f"The gradient agrees with finite differences at all {len(x)} points."
    else:
        message = f"The gradient is wrong, by up to {percent(error)}.{_clue(claimed, measured)}"
    x, claimed, measured = map(checks.frozen, (x, claimed, measured))
    return GradientCheck(x, claimed, measured, error, ok, message)


def _near(f: Guarded, measure: Measure) -> Array:
    atoms = measure.points
    if len(atoms) > 1:
        x = np.interp(np.arange(4 * len(atoms) - 3) / 4, np.arange(len(atoms)), atoms)
        return x[:: len(x) // 200 + 1]
    beside = atoms[0] + (abs(atoms[0]) or 1.0) * np.array([-0.3, -0.1, 0.1, 0.3])
    found = [atoms[0]]
    for point in beside:  # the domain is unknown, so pass over points where f is undefined
        try:
            if np.isfinite(_added(f, measure, point, 1e-3 * measure.total_mass)):
                found.append(point)
        except FunctionalError:
            continue
    return np.sort(found)


def _added(f: Guarded, measure: Measure, point: float, mass: float) -> float:
    points, masses = np.append(measure.points, point), np.append(measure.masses, mass)
    return f.value(Measure.unchecked(points, masses))


def _rate(f: Guarded, measure: Measure, point: float) -> float:
    """Forward differences, extrapolated twice, at the step where they have settled best."""
    steps = measure.total_mass * 0.02 * 0.25 ** np.arange(18)
    base = f.value(measure)
    with np.errstate(all="ignore"):
        rates = (np.array([_added(f, measure, point, step) for step in steps]) - base) / steps
        rates = (4 * rates[1:] - rates[:-1]) / 3
        rates = (16 * rates[1:] - rates[:-1]) / 15
        doubt = np.abs(np.diff(rates)) + 1e-15 * abs(base) / steps[3:]
    return float(rates[1:][np.nan_to_num(doubt, nan=np.inf).argmin()])


def _clue(claimed: Array, measured: Array) -> str:
    """Recognise a wrong sign, a missing factor and a missing constant."""
    if len(claimed) < 2 or not np.isfinite(claimed).all() or not claimed.any():
        return ""
    close = 1e-4 * np.abs(measured).max()
    factor = claimed @ measured / (claimed @ claimed)
    if np.abs(factor * claimed - measured).max() <= close:
        return (
            " Its sign is reversed."
            if abs(factor + 1) < 1e-4
            else (f" A factor of {factor:.4g} is missing.")
        )
    if np.ptp(measured - claimed) <= close:
        return f" A constant of {np.mean(measured - claimed):.4g} is missing."
    return ""
