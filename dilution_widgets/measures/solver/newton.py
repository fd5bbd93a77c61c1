"""Let a given set of atoms slide and trade mass, to the best arrangement nearby.

This is sequential quadratic programming, with Levenberg–Marquardt damping. Each step maximises a
quadratic `Model` of the Lagrangian f − Σ uᵢ·Hᵢ within the linearised constraints, and then restores
the constraints themselves.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..functionals.guarded import Guarded
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.differences import STENCIL
from ..numerics.quadratic import maximise
from ..numerics.tolerances import HUGE, NOISE, ROUNDING, STRICT, TOLERANCE, TRACE
from ..theory.measure import Measure
from .atoms import Atoms, Expansion, least_repair, repair

NEWTON_STEPS = 20
"""Newton's method needs about ten. Past this it is crawling, and new atoms will help more."""
MOST_RETRIES = 12
"""Each roughly halves a step that failed."""
SETTLED = 1e-6
"""After a relative step this small, the error that is left is about its square."""
FIRST_DAMPING, LEAST_DAMPING = 0.3, 1e-6
"""The damping is this number times `Model.imbalance`. The least keeps the quadratic programme well
conditioned when f is linear, and so has no curvature of its own."""
POOR, GOOD, EXACT = 0.05, 0.7, 0.95
"""Thresholds for ρ = true gain / predicted gain. A step with ρ < POOR is refused, and one with ρ <
GOOD gets a second-order correction. The damping is divided by 3 if ρ > GOOD, and by 10 if ρ >
EXACT."""
BREAKS = TOLERANCE / 10
"""An atom at x may not be emptied if then (g − L)(x)·capacity > BREAKS·∫|g| dμ."""
PINNED = 10 * TRACE
"""An atom with mass < PINNED·capacity does not slide. It is there only because g would break
through the line without it."""
STRIDE = 0.3
"""The damping penalises Σ (Δm/c)² + Σ (m/c)·(Δt / (STRIDE·reach))², where c is the capacity. So
sliding an atom by 0.3 of its reach costs as much as emptying it. With a larger STRIDE, neighbours
pass each other in one step."""
SHRINK = 8
"""The mass m of an atom that may not be emptied can fall to m / SHRINK in one step."""
RIDGE = 1e-13
"""The curvature's diagonal is multiplied by 1 + RIDGE, so that rounding leaves it positive
definite."""
NUDGE = 1e-6
"""The relative step of the forward differences that give f″, if the functional does not know it. It
leaves about six good digits."""


def newton(start: Atoms) -> Atoms | None:
    """The best feasible atoms near these, which need not be feasible. None if none are found."""
    atoms, prices, before = None, None, np.inf
    damping = FIRST_DAMPING if start.steps.any() else LEAST_DAMPING
    with suppress(FunctionalError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        atoms = repair(start)
        for _ in range(NEWTON_STEPS):
            if atoms is None or not np.isfinite(atoms.value):
                return atoms
            step, damping = _damped_step(Model(atoms, prices), damping)
            if step is None:
                break
            atoms, prices = step.atoms, step.prices
            if step.length <= SETTLED:
                return atoms
            if step.unseen and step.length > before / 2:  # no visible gain, no convergence
                break
            before = step.length if step.unseen else np.inf
        if atoms and atoms.trading and atoms.steps.any():
            # The positions have not settled. For any positions, the masses can.
            return newton(replace(atoms, steps=0 * atoms.steps)) or atoms
    return atoms


@dataclass(frozen=True)
class NewtonStep:
    change: Array
    moved: Atoms
    """Before the constraints are restored."""
    atoms: Atoms
    prices: Array
    gain: float
    length: float
    """The largest relative change of any atom."""
    unseen: bool
    """Whether it is too small for the value to judge, so that the model must be trusted."""


def _damped_step(model: Model, damping: float) -> tuple[NewtonStep | None, float]:
    """Raise the damping until a step has ρ ≥ POOR. Returns that step, and the damping for the
    next."""
    if not model.metric.size:
        return None, damping
    imbalance = max(model.imbalance(), model.noise / LEAST_DAMPING**0.5) or 1.0
    needed = model.atoms.needed
    for _ in range(MOST_RETRIES):
        step = _attempt(model, damping * imbalance, needed)
        predicted = model.predicted(step.change)
        if step.atoms is not model.atoms and (missed := _missed(model, step) & ~needed).any():
            needed = needed | missed
            continue
        if step.unseen and step.gain >= -NOISE * model.noise:
            return step, max(damping / 10, LEAST_DAMPING)
        if -np.inf < step.gain < GOOD * predicted and model.local.steps.any():
            # A flat optimum lies in a curved valley. A second-order correction follows the curve.
            errors = model.errors(step.change, step.moved)
            corrected = _attempt(model, damping * imbalance, needed, errors)
            if corrected.gain > step.gain and not (_missed(model, corrected) & ~needed).any():
                step = replace(corrected, unseen=step.unseen)
        if step.gain >= POOR * predicted > 0:
            share = step.gain / predicted
            eased = 10 if share > EXACT else 3 if share > GOOD else 1
            return step, max(damping / eased, LEAST_DAMPING)
        if not step.change.any():
            break
        damping = max(4 * damping, predicted / (model.metric @ step.change**2) / imbalance)
    return None, damping


def _attempt(
    model: Model, damping: float, needed: Array, errors: tuple[Array, Array] | None = None
) -> NewtonStep:
    """The model's best change, and its true gain: −∞ if the constraints cannot be restored."""
    before = model.atoms
    change, prices, binding = model.best_change(damping, needed, errors)
    moved, gain = model.moved(change, needed), -np.inf
    if atoms := least_repair(moved, binding):
        # Breaking an equality by ε raises f by price·ε, which must not count as a gain.
        breach = (atoms.room - before.room) * model.equal
        gain = atoms.value - before.value + model.prices @ breach
    growth = model.local.split(change)[0] / before.masses
    length = max(np.abs(growth).max(), np.abs(change * np.sqrt(model.metric)).max())
    unseen = model.predicted(change) <= NOISE * model.noise
    return NewtonStep(change, moved, atoms or before, prices, gain, float(length), unseen)


def _missed(model: Model, step: NewtonStep) -> Array:
    """The atoms that a step empties, and at whose points g then breaks through the line.

    If the objective is then −∞, they are all missed.
    """
    before, after, problem = model.atoms, step.atoms, step.atoms.problem
    emptied = before.masses + model.local.split(step.change)[0] <= 0
    if (count := emptied.sum()) and after.value > -np.inf:
        x, measure = np.append(before.points[emptied], after.points), after.measure
        height = problem.f.gradient(x, measure) - step.prices[1:] @ problem.rates(x, measure)
        over = height[:count] - height[count:].max()
        emptied[emptied] = over * model.capacity[emptied] > BREAKS * model.size
    return emptied


class Model:
    """The model at some feasible atoms. Without `prices`, it fits its own."""

    def __init__(self, atoms: Atoms, prices: Array | None) -> None:
        problem, masses = atoms.problem, atoms.masses
        self.atoms, local = atoms, atoms.expand(objective=True)
        bounds, self.equal = problem.with_mass
        slack = atoms.room > STRICT * np.abs(bounds)
        self.room = atoms.room * (slack & ~self.equal)
        self.prices = _fitted_prices(local, self.equal, slack) if prices is None else prices
        weights = np.append(-self.prices, 1)
        self.size = float(np.abs(local.heights[-1]) @ masses)
        terms = np.abs(weights) @ np.abs(local.heights) @ masses
        self.noise = ROUNDING * (abs(atoms.value) + terms)
        self.noise += local.errors @ masses / NOISE  # it is multiplied by NOISE again later

        # The capacity c = ∫|g| dμ / |L(x)| is the scale of the mass that an atom at x could have.
        # It is kept between the atom's own mass and the total mass.
        line = np.abs(self.prices @ local.heights[:-1])
        self.capacity = np.maximum(np.fmin(problem.mass, (self.size or np.inf) / line), masses)
        self.steps = local.steps
        self.local = local = replace(local, steps=local.steps * (masses > PINNED * self.capacity))
        self.gradient = weights @ local.jacobian
        of_positions = masses / self.capacity / (STRIDE * local.reach) ** 2
        self.metric = local.join(self.capacity**-2, of_positions)
        priced = [(u, h) for u, h in zip(self.prices[1:], problem.hs, strict=True) if u]
        self.response = hessian(problem.f, atoms, local.steps)
        self.curvature = self._positive(
            sum(u * hessian(h, atoms, local.steps) for u, h in priced if h.curvature != 0)
            - self.response,
            weights @ local.bends,
            concave=problem.f.curvature <= 0 and all(u * h.curvature >= 0 for u, h in priced),
        )

    def _positive(self, shared: Array, bends: Array, concave: bool) -> Array:
        """Minus the Hessian, made positive along the priced constraints wherever it is not.

        Each atom's own bend adds m·(g − line)″·Δt². There is no term in Δm·Δt, since `moved` keeps
        the first moment m·Δt as the mass changes.
        """
        local, masses = self.local, self.atoms.masses
        bends = np.where((local.shift_bounds == 0).any(axis=0), -np.abs(bends), bends)
        result = shared - np.diag(local.join(0 * masses, masses * bends))
        result = np.nan_to_num(result).clip(-(HUGE**2), HUGE**2)
        if not result.size or (concave and (bends[local.steps > 0] <= 0).all()):
            return result
        scale = np.sqrt(np.abs(result.diagonal()) + self.metric * (self.noise or 1))
        rows = local.jacobian[:-1][self.equal | (self.prices > 0)] / scale
        rows /= np.abs(rows).max(axis=1, keepdims=True) + ~rows.any(axis=1, keepdims=True)
        across = np.linalg.pinv(rows) @ rows
        along = np.eye(len(scale)) - across
        values, axes = np.linalg.eigh(along @ (result / np.outer(scale, scale)) @ along + across)
        axes = axes * scale[:, None]
        return axes * np.abs(values) @ axes.T + np.diag(RIDGE * scale**2)

    def bounds(self, needed: Array) -> Array:
        masses = self.atoms.masses
        least = np.minimum(masses, np.maximum(masses / SHRINK, TRACE * self.capacity))
        return self.local.bounds(np.maximum(needed * least, np.minimum(masses, self.atoms.least)))

    def imbalance(self) -> float:
        """The largest |∂Lagrangian/∂v| / √metric, over the variables v that are not held by a
        bound."""
        low, high = self.bounds(self.atoms.needed)
        free = np.where(self.gradient > 0, high > 0, low < 0)
        return float((np.abs(self.gradient) / np.sqrt(self.metric))[free].max(initial=0))

    def best_change(
        self, damping: float, needed: Array, errors: tuple[Array, Array] | None = None
    ) -> tuple[Array, Array, Array]:
        """The best change in the damped model, the new prices, and the constraints that bind."""
        gradient, room = self.gradient, self.room
        if errors is not None:
            gradient, room = gradient + errors[0], room + errors[1]
        ridge = damping * self.metric + RIDGE * self.curvature.diagonal()
        change, more, binding = maximise(
            np.append(gradient, -self.prices[~self.equal]),
            self.curvature + np.diag(ridge),
            self.local.jacobian[:-1],
            room,
            self.equal,
            self.bounds(needed),
        )
        prices = self.prices + more
        return change, np.where(self.equal, prices, np.maximum(prices, 0) * binding), binding

    def predicted(self, change: Array) -> float:
        """The gain in f that the model expects."""
        spent = self.prices @ (self.local.jacobian[:-1] @ change * ~self.equal)
        return float(self.gradient @ change + spent - change @ self.curvature @ change / 2)

    def moved(self, change: Array, needed: Array) -> Atoms:
        """The atoms after a change. They keep the constraints only to first order."""
        local, masses = self.local, self.atoms.masses
        gained, shift = local.split(change)
        at_bound = (shift == local.shift_bounds).any(axis=0)
        shift = np.where(at_bound, shift, shift * masses / np.maximum(masses + gained, masses / 2))
        return self.atoms.moved(gained, shift.clip(*local.shift_bounds), self.steps, needed)

    def errors(self, change: Array, moved: Atoms) -> tuple[Array, Array]:
        """How far the gradient and the room, after a change, are from what the model expected."""
        atoms, local = self.atoms, self.local
        after = replace(atoms, steps=local.steps).expand(objective=True, at=moved.measure)
        response = local.join(after.heights[-1], after.slopes[-1] * atoms.masses)
        of_gradient = response - local.jacobian[-1] - self.response @ change
        return of_gradient, moved.room - atoms.room + local.jacobian[:-1] @ change


def _fitted_prices(local: Expansion, equal: Array, slack: Array) -> Array:
    """The prices whose curve comes nearest to touching g at the atoms, by least squares."""
    masses, priced = local.atoms.masses, equal | ~slack
    inside = (local.shift_bounds != 0).all(axis=0)
    rows = local.jacobian * local.join(np.sqrt(masses), inside / np.sqrt(masses))
    while True:
        norms = np.linalg.norm(rows[:-1][priced], axis=1)
        norms[norms == 0] = 1
        prices = np.zeros(len(equal))
        prices[priced] = np.linalg.lstsq(rows[:-1][priced].T / norms, rows[-1], None)[0] / norms
        if not (wrong := (prices < 0) & ~equal).any():
            return prices
        priced &= ~wrong


def hessian(functional: Guarded, atoms: Atoms, steps: Array) -> Array:
    """The second derivative of a functional, as a form on the changes δⱼ and mⱼ·δ′ⱼ of a measure.

    Its rows are each atom's mass, if `trading`, and then the position of each atom that has a step.
    Unless the functional knows it, it comes from how g responds to a change of the measure.
    """
    points, masses, measure, X = atoms.points, atoms.masses, atoms.measure, atoms.problem.X
    count, moving = len(points) * atoms.trading, np.flatnonzero(steps)
    result = np.zeros((count + len(moving),) * 2)
    if functional.curvature == 0:
        return result
    sides = np.minimum(atoms.margins[:, moving], steps[moving] / 10)
    x = np.append(points, X.shifted(np.tile(points[moving], 2), (sides * [[-1], [1]]).ravel()))
    dipoles = np.diag(masses[moving] / sides.sum(axis=0))
    changes = np.zeros((len(result), len(x)))
    changes[:count, :count] = np.eye(count)
    changes[count:, len(points) :] = np.hstack([-dipoles, dipoles])
    if (known := functional.second_derivative(x, changes, measure)) is not None:
        return known

    before = functional.gradient(x, measure)
    for atom in range(count):  # by symmetry, these need only the rows of the masses
        more = NUDGE * max(masses[atom], NUDGE * masses.sum())
        nudged = Measure.unchecked(points, masses + more * (np.arange(count) == atom))
        result[:count, atom] = (functional.gradient(points, nudged) - before[:count]) / more
    for column, atom in enumerate(moving.tolist(), count):
        below, above = atoms.margins[:, atom]
        shift = np.copysign(NUDGE * steps[atom] / STENCIL, above - below)
        moved = X.shifted(points, shift * (np.arange(len(points)) == atom))
        response = functional.gradient(x, Measure.unchecked(moved, masses)) - before
        result[:, column] = changes @ response / shift
    result[count:, :count] = result[:count, count:].T
    return (result + result.T) / 2
