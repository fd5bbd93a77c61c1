"""Let a given set of atoms slide and trade mass, to the best arrangement nearby.

The gradient function gives every derivative: ∂f/∂mⱼ = g(xⱼ) and ∂f/∂xⱼ = mⱼ·g′(xⱼ).
SLSQP finds the neighbourhood. Near the top the value is too flat to steer by, so Newton's method
finishes, on the equations "g touches the line at each atom, with the line's slope".
"""

import contextlib
import warnings

import numpy as np
from scipy.optimize import minimize

from .checks import Array
from .feasibility import STRICT, breaches, units
from .functionals import FunctionalError
from .measure import Measure
from .problem import Problem

_STENCIL = 2e-5
_REACH = 3.0

# SLSQP steps past a bound by a rounding error, and older SciPy warns as it clips the step.
warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)


def slide(
    problem: Problem, measure: Measure, *, points: bool = True, masses: bool = True
) -> Measure | None:
    """The best feasible measure near this one, which need not be feasible. None if none is found.

    `points` and `masses` say what may change.
    """
    with contextlib.suppress(FunctionalError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        rough = _Atoms(problem, measure, points, masses).climb()
        atoms = _Atoms(problem, rough, points, masses)
        found = [atoms.measure(z) for z in (atoms.polish(), atoms.restore())]
        found = [each for each in found if not breaches(problem, each, STRICT)]
        if len(found) == 2 and found[0] != found[1]:
            polished, plain = map(problem.trial_value, found)
            return found[0] if polished >= plain - 1e-11 * atoms.units[0] else found[1]
        return found[0] if found else None
    return None


class _Atoms:
    """A measure as a vector z of small changes: first of the positions, then of the masses.

    Both are scaled by the root of the atom's share of the mass, so that heavy and light atoms
    curve the objective alike. Rows of results are f, the total mass, and then each limit.
    """

    def __init__(self, problem: Problem, measure: Measure, points: bool, masses: bool) -> None:
        self.problem, self.start, self.count = problem, measure, len(measure.points)
        self.t = problem.ruler.position(measure.points)
        self.root = np.sqrt(measure.masses / problem.mass)
        size = problem.size(problem.f, measure) or 1.0
        self.units = np.append([size, problem.mass], units(problem, measure))
        self.origin = np.append([problem.f.value(measure), problem.mass], problem.bounds)
        self.equal = np.append(True, problem.equalities)
        self.zero = np.zeros(2 * self.count)
        self._values: dict[bytes, Array] = {}
        self._tables: dict[bytes, tuple[Array, Array, Array]] = {}

        first, last = problem.ruler.ends
        self.low = np.append(np.maximum(first - self.t, -_REACH) * self.root, -self.root)
        self.high = np.append(np.minimum(last - self.t, _REACH) * self.root, 1 / self.root)
        level, _, bend = self.table(self.zero)
        inside = (self.t > first + _STENCIL) & (self.t < last - _STENCIL)
        scale = np.maximum(np.abs(level), 1)
        on_kink = inside & (np.abs(bend) > 1e-6 * scale).any(axis=0)
        self.free = np.append(~on_kink & points, np.full(self.count, masses and self.count > 1))
        self.rows = np.append(masses and self.count > 1, np.ones(len(problem.limits), bool))

    def unpack(self, z: Array) -> tuple[Array, Array, Array]:
        shift, change = z[: self.count], z[self.count :]
        t = self.t + shift / self.root
        points = np.where(shift == 0, self.start.points, self.problem.ruler.point(t))
        masses = self.start.masses * (1 + change / self.root)
        return t, points, np.where(masses > 1e-10 * self.start.masses, masses, 0)

    def measure(self, z: Array) -> Measure:
        return Measure.unchecked(*self.unpack(z)[1:])

    def values(self, z: Array) -> Array:
        """The gain in f, and by how much each constraint exceeds its bound."""
        if (key := z.tobytes()) not in self._values:
            measure = self.measure(z)
            raw = [self.problem.trial_value(measure), measure.total_mass]
            scaled = (np.append(raw, self.problem.levels(measure)) - self.origin) / self.units
            self._values[key] = np.clip(scaled, -1e10, 1e10)
        return self._values[key]

    def table(self, z: Array) -> tuple[Array, Array, Array]:
        """Each gradient function at each atom: its height, slope and second difference."""
        if (key := z.tobytes()) not in self._tables:
            problem, (t, points, masses) = self.problem, self.unpack(z)
            first, last = problem.ruler.ends
            step = min(_STENCIL, (last - first) / 2)
            centre = np.minimum(np.maximum(t, first + step), last - step)
            x = np.append(points, problem.ruler.point(np.append(centre - step, centre + step)))
            measure = Measure.unchecked(points, masses)
            rows = np.vstack(
                [problem.f.gradient(x, measure), np.ones(len(x)), problem.rates(x, measure)]
            )
            rows = np.clip(rows * (problem.mass / self.units[:, None]), -1e15, 1e15)
            level, left, right = rows.reshape(len(rows), 3, -1).swapaxes(0, 1)
            self._tables[key] = level, (right - left) / (2 * step or 1), right + left - 2 * level
        return self._tables[key]

    def jacobian(self, z: Array) -> Array:
        level, slope, _ = self.table(z)
        return np.hstack([slope * (self.root + z[self.count :]), level * self.root])

    def climb(self) -> Measure:
        """Run SLSQP on the free variables."""
        free = self.free & (self.high > self.low)
        if not free.any():
            return self.start

        def full(y: Array) -> Array:
            z = self.zero.copy()
            z[free] = y
            return z

        def constraint(kind: str, rows: np.ndarray) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda y: -self.values(full(y))[1:][rows],
                "jac": lambda y: -self.jacobian(full(y))[1:][rows][:, free],
            }

        # A constraint that the free variables cannot touch would make SLSQP give up.
        live = self.rows & (self.jacobian(self.zero)[1:, free].any(axis=1) | ~self.equal)
        groups = {"eq": live & self.equal, "ineq": live & ~self.equal}
        result = minimize(
            lambda y: -self.values(full(y))[0],
            self.zero[free],
            jac=lambda y: -self.jacobian(full(y))[0, free],
            method="SLSQP",
            bounds=np.column_stack([self.low[free], self.high[free]]),
            constraints=[constraint(kind, rows) for kind, rows in groups.items() if rows.any()],
            options={"ftol": 1e-13, "maxiter": 60 + 20 * int(free.sum())},
        )
        z = full(np.clip(result.x, self.low[free], self.high[free]))
        sound = np.isfinite(z).all() and self.values(z)[0] > -1e10
        return self.measure(z) if sound else self.start

    def restore(self) -> Array:
        """The least change that brings the constraints back to within rounding."""
        z, held = self.zero, self.rows & self.equal
        free = self.free.copy()
        for _ in range(8):
            excess = self.values(z)[1:]
            held = held | self.rows & (excess > 1e-14)
            if not free.any() or np.abs(excess[held]).max(initial=0) <= 1e-14:
                break
            z = z.copy()
            z[free] -= _least_squares(self.jacobian(z)[1:][held][:, free], excess[held])
            free &= (z >= self.low) & (z <= self.high)
            z = np.clip(z, self.low, self.high)
        return z

    def polish(self) -> Array:
        """Newton's method on the touching conditions, with the binding constraints held."""
        z = self.zero
        free = self.free & (self.low < -1e-9 * np.tile(self.root, 2)) & (self.high > 0)
        held = self.rows & (self.equal | (self.values(z)[1:] > -1e-8))
        if not free.any():
            return z

        def parts(z: Array) -> tuple[Array, Array, Array]:
            rows = np.hstack(self.table(z)[1::-1])[:, free]
            return rows[0], rows[1:][held].T, self.values(z)[1:][held]

        def residual(z: Array, prices: Array) -> Array:
            g, h, excess = parts(z)
            return np.append(g - h @ prices, excess)

        g, h, _ = parts(z)
        prices = _least_squares(h, g)
        error = residual(z, prices)
        steps = 1e-6 * np.tile(self.root, 2)
        for _ in range(12):
            if np.abs(error).max() < 1e-10 and np.abs(error[len(g) :]).max(initial=0) < 1e-14:
                break
            columns = [
                (residual(z + steps * (np.arange(len(z)) == j), prices) - error) * 1e6
                for j in np.flatnonzero(free)
            ]
            by_price = np.vstack([-parts(z)[1], np.zeros((len(prices), len(prices)))])
            change = -_least_squares(np.column_stack([*columns, by_price]), error)
            change /= max(1, 2 * np.abs(change[: len(g)]).max())
            trial, trial_prices = z.copy(), prices + change[len(g) :]
            trial[free] += 1e6 * steps[free] * change[: len(g)]
            trial = np.clip(trial, self.low, self.high)
            trial_error = residual(trial, trial_prices)
            if not np.linalg.norm(trial_error) < np.linalg.norm(error):
                break
            z, prices, error = trial, trial_prices, trial_error
        return z


def _least_squares(matrix: Array, right: Array) -> Array:
    if not matrix.size:
        return np.zeros(matrix.shape[1])
    if not (np.isfinite(matrix).all() and np.isfinite(right).all()):
        raise np.linalg.LinAlgError
    return np.linalg.lstsq(matrix, right, rcond=1e-12)[0]
