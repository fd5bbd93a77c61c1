"""Whole masses on a grid, by Duran and Grossmann's outer approximation.

A concave f lies below each of its tangent planes. So maximise the lowest of the planes drawn so
far, which is a linear programme in whole numbers, and draw the next plane where that ends up. When
the planes allow nothing better than the best design seen, it is the best there is.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ..numerics import Array
from ..numerics.quiet import without_highs_output
from ..numerics.tolerances import TOLERANCE
from ..problems.feasibility import breaches
from ..problems.problem import Problem
from ..solver.solution import Solution
from ..theory.measure import Measure, blend, on_points

_MAX_POINTS = 60
"""Of a longer grid only about this many points are used, near the atoms of the optimum."""
_MAX_PROGRAMMES, _MAX_NODES, _NODES_EACH = 60, 3000, 500
"""These end a search within seconds. Only a flat optimum, with little at stake, gets so far."""
_BREACH = 1e-9
"""The relative error forgiven in a limit. HiGHS forgives 10⁻⁶, so the rows are scaled to suit."""
_STEEP = 1e6
"""A plane this many times steeper than usual is of no use to a solver in floating point."""
_INFEASIBLE = 2
"""The status with which `milp` says so."""


def best_counts(problem: Problem, relaxed: Solution, grid: Array) -> tuple[Measure | None, bool]:
    """The best whole design found on the grid, and whether it is proved that none is better.

    `relaxed` is the optimum with fractions. The counts may at first stray from it by 1, and then
    by ever more, so that the planes are drawn where they matter.
    """
    planes = _Planes(problem, relaxed.measure, _promising(relaxed.measure, grid))
    noise = TOLERANCE / 10 * planes.size
    best, top, reach, seen = None, -np.inf, 1.0, set[Measure]()
    is_complete = len(planes.points) >= len(grid)
    most_nodes = _MAX_NODES if is_complete else _NODES_EACH  # only a proof is worth the wait
    is_feasible = False  # whether any design has kept the limits, if only with the value −∞
    for _ in range(_MAX_PROGRAMMES):
        if is_feasible and planes.nodes > most_nodes:
            break
        trial, ceiling = planes.highest(reach)
        if trial is not None and ceiling > top + noise and trial not in seen:
            seen.add(trial)
            planes.draw(trial)
            if not breaches(problem, trial, _BREACH):
                is_feasible = True
                if (value := problem.trial_value(trial)) > top:
                    best, top = trial, value
        elif reach < problem.mass and top < relaxed.certificate.details.value - noise:
            reach = 2 if reach == 1 else reach**3
        else:
            # With a design in hand, "infeasible" can only be HiGHS's mistake.
            bounded = ceiling <= top + noise and (best is None or trial is not None)
            return best, is_complete and relaxed.certificate.details.sufficient and bounded
    return best, False


def _promising(optimum: Measure, grid: Array) -> Array:
    """The grid; or of a long one, the atoms and their neighbours at ever greater distances."""
    if len(grid) <= _MAX_POINTS:
        return np.union1d(grid, optimum.points)
    steps = np.geomspace(1, len(grid) / 2, max(_MAX_POINTS // (2 * len(optimum.points)), 2))
    around = np.searchsorted(grid, optimum.points)[:, None] + np.append(-steps, steps).round()
    return np.union1d(grid[around.clip(0, len(grid) - 1).astype(int)], optimum.points)


class _Planes:
    """Tangent planes of f and the limits. The unknowns are changes in the counts, and then in f."""

    def __init__(self, problem: Problem, centre: Measure, points: Array) -> None:
        slopes = np.vstack([problem.f.gradient(points, centre), problem.rates(points, centre)])
        points = np.union1d(points[np.isfinite(slopes).all(axis=0)], centre.points)
        self.problem, self.centre, self.points = problem, centre, points
        self.counts, self.value = on_points(centre, points).round(), problem.f.value(centre)
        self.size = problem.size(problem.f, centre) or 1.0
        self.units = np.append(self.size / problem.mass, 1e5 * _BREACH * problem.units(centre))
        spare = problem.mass - self.counts.sum()
        self.rows = [LinearConstraint(np.append(np.ones(len(points)), 0), spare, spare)]
        self.nodes = 0  # of branch and bound, in all the programmes so far
        self.draw(centre, every_limit=True)

    def draw(self, measure: Measure, every_limit: bool = False) -> None:
        """Where the plane of f would be all but upright, step back toward the centre."""
        problem = self.problem
        for share in (0, 0.01, 0.1, 0.5):
            at = blend(measure, self.centre, share)
            if (value := problem.trial_value(at)) == -np.inf:
                continue
            g = problem.f.gradient(self.points, at)
            if every_limit or np.abs(g).max() < _STEEP * self.units[0]:
                break
        else:
            return
        slopes = np.vstack([-g, problem.rates(self.points, at)])
        room = np.append(value - self.value, problem.bounds - problem.levels(at))
        room -= slopes @ (self.counts - on_points(at, self.points))
        rows = np.column_stack([slopes / self.units[:, None], np.arange(len(room)) == 0])
        # A linear limit is its own tangent plane, and is needed once.
        new = np.array([True, *(every_limit or not each.is_linear for each in problem.limits)])
        new &= np.isfinite(rows).all(axis=1)
        low = np.where(np.append(False, problem.equalities), room / self.units, -np.inf)
        self.rows.append(LinearConstraint(rows[new], low[new], (room / self.units)[new]))

    def highest(self, reach: float) -> tuple[Measure | None, float]:
        """The whole design that the planes rate highest, and a bound on the value of any."""
        whole = np.append(np.ones(len(self.points)), 0)
        least = np.append(-np.minimum(self.counts, reach), -np.inf)
        box = Bounds(least, np.where(whole, reach, np.inf))
        options = {"node_limit": _NODES_EACH}
        cost = whole - 1  # milp minimises, so this is minus the change in f
        with without_highs_output():
            result = milp(
                cost, integrality=whole, bounds=box, constraints=self.rows, options=options
            )
        self.nodes += result.mip_node_count or 0
        if result.x is None:
            return None, -np.inf if result.status == _INFEASIBLE else np.inf
        design = Measure.unchecked(self.points, self.counts + result.x[:-1].round())
        return design, self.value - self.units[0] * result.mip_dual_bound
