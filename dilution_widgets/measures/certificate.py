"""The best line above the gradient function, and the gap that it leaves.

Linearise the problem at μ. Any prices u, with uᵢ ≥ 0 for the inequalities, whose curve
L = u₁ + Σ uᵢ·hᵢ lies above g, bound what a feasible ν can gain:

    ∫g d(ν − μ)  ≤  ∫(L − g) dμ  +  Σ uᵢ·(bᵢ − Hᵢ(μ)).

The gap is the right side at the best prices. If the problem is concave, it bounds f(μ*) − f(μ).
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .feasibility import ABOUT_ZERO, breaches, into_domain, units
from .measure import Measure, as_measure
from .numerics.doubts import CENTRE, OFFSET, doubt, no_price, relief, runaway_prices
from .numerics.scan import Scan, fit, refine, survey
from .numerics.tolerances import STRICT, TOLERANCE, TRACE
from .problem import Problem, as_problem
from .results import Result
from .tables import Table, figure, percent


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """How far a measure is from the first-order condition. `certify` makes it.

    Attributes
    ----------
    optimal : bool
        Whether the measure is feasible, its relative gap is within `tolerance`, and there is no
        `doubt`.
    feasible : bool
        Whether it keeps the constraints, to about seven digits.
    gap : float
        `shortfall` + Σ `unused` + |`forgiven`|. For a concave problem it is at least f(μ*) − f(μ).
    relative_gap : float
        The gap over ∫|g| dμ.
    multipliers : array
        The price of the total mass, and then of each constraint in turn.
    levels : array
        Hᵢ(μ) for each constraint.
    doubt : str
        Why a small gap would prove nothing here, or "".
    caveat : str
        A warning that a narrow step may have been missed, if g or a constraint jumps. Or else "".
    message : str
        The verdict in words.
    """

    problem: Problem
    measure: Measure
    tolerance: float
    on_grid: bool
    breaches: tuple[str, ...]
    multipliers: Array
    levels: Array
    unused: Array
    """Price × slack, for each inequality."""
    shortfall: float = np.inf
    """∫(line − g) dμ."""
    forgiven: float = 0.0
    """The price of the breaches that are small enough to pass as feasible."""
    size: float = 1.0
    """∫|g| dμ."""
    obstacle: str = ""
    """Why there is no line, if there is none."""
    doubt: str = ""
    target: Measure | None = None
    """The best measure for the linearised problem, or the points where g is infinite."""
    peaks: Array = field(default_factory=lambda: np.zeros(0))
    """The tops of g − line that are higher than the atoms are on average."""

    @property
    def feasible(self) -> bool:
        return not self.breaches

    @property
    def gap(self) -> float:
        gap = self.shortfall + float(self.unused.sum())
        return gap + (abs(self.forgiven) if self.feasible else self.forgiven)

    @property
    def relative_gap(self) -> float:
        return self.relative(self.gap)

    @property
    def optimal(self) -> bool:
        return self.feasible and self.relative_gap <= self.tolerance and not self.doubt

    @property
    def sufficient(self) -> bool:
        """Whether the condition proves a global maximum here."""
        curved = any(each.is_equality and not each.is_linear for each in self.problem.limits)
        return self.problem.concave and not curved

    @property
    def shown_multipliers(self) -> Array:
        """The multipliers, with 0 for a limit that is far from binding and priced by rounding."""
        bounds = self.problem.bounds
        loose = bounds - self.levels > ABOUT_ZERO * units(self.problem, self.measure)
        noise = loose & ~self.problem.equalities & (self.unused <= TRACE * self.size)
        return np.where(np.append(False, noise), 0.0, self.multipliers)

    def relative(self, amount: float) -> float:
        """An amount of the objective, as a share of ∫|g| dμ."""
        return amount / self.size if self.size else (np.inf if amount else 0.0)

    def line(self, x: ArrayLike) -> Array:
        """The curve u₁ + Σ uᵢ·hᵢ(x). With a limit on ∫x dμ alone it is straight.

        Parameters
        ----------
        x : number or array
            Points of the domain.

        Returns
        -------
        number or array
            Its heights, in the shape of `x`.
        """
        x = checks.array("x", x)
        line = np.full(x.size, self.multipliers[0])
        for price, h in zip(self.multipliers[1:], self.problem.hs, strict=True):
            if price:
                with np.errstate(invalid="ignore"):  # an infinite price, where h is 0
                    line += price * h.gradient(x.ravel(), self.measure)
        return line.reshape(x.shape)[()]

    @property
    def message(self) -> str:
        if not self.feasible:
            return f"Not feasible: {'; '.join(self.breaches)}."
        if self.obstacle:
            return f"Not optimal: {self.obstacle}."
        if self.doubt:
            return f"Not certified. {self.doubt}"
        if not self.optimal:
            remark = self.problem.remark(self.measure) if self.relative_gap > 1 else ""
            return (
                f"Not optimal: the relative gap is {percent(self.relative_gap)}. {remark}".strip()
            )
        if self.on_grid:
            return "Optimal on the grid." if self.sufficient else "Stationary on the grid."
        if self.sufficient:
            rough = f", to within {percent(self.relative_gap)}" * (self.relative_gap > TOLERANCE)
            verdict = f"Condition met: this is a global maximum{rough}."
        else:
            verdict = "Condition met, to first order only: the problem is not known to be concave."
        return f"{verdict} {self.caveat}".strip()

    @property
    def caveat(self) -> str:
        if self.on_grid or not self.problem.steps.unmarked:
            return ""
        return (
            "But g or a constraint jumps, and a very narrow step could hide from the scan: to rule "
            "that out, give the jumps as landmarks."
        )

    def table(self) -> Table:
        if self.obstacle:
            return Table(self.message)
        problem, prices = self.problem, self.shown_multipliers
        rows = [(problem.words.total, self.measure.total_mass, "=", problem.mass)]
        for limit, level in zip(problem.limits, self.levels, strict=True):
            level = 0.0 if abs(level) < STRICT and limit.bound == 0 else level
            rows.append((limit.name, level, "=" if limit.is_equality else "≤", limit.bound))
        relative = f", relative gap {self.relative_gap:.3g}" if self.size else ""
        gap = f"Gap {self.gap:.4g}{relative}."
        return Table(
            self.message,
            ("constraint", "level", "bound", "price"),
            tuple(
                (name, figure(level), f"{sign} {figure(bound)}", _price(price))
                for (name, level, sign, bound), price in zip(rows, prices, strict=True)
            ),
            (f"Relative gap at most {self.tolerance:g}." if self.optimal else gap,),
        )


def _price(price: float) -> str:
    return f"{price + 0.0:.4g}" if np.isfinite(price) else "none"


def certify(
    problem: Problem,
    measure: Measure,
    tolerance: float = TOLERANCE,
    *,
    grid: ArrayLike | None = None,
) -> Certificate:
    """Find the best line above the gradient function at a measure, and the gap that it leaves.

    The check is numerical: a scan, refined wherever the curvature of g leaves room for it to
    break through.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        The objective and the constraints.
    measure : Measure
        The design to judge. It need not be feasible.
    tolerance : float, default 1e-6
        The largest relative gap that counts as optimal.
    grid : array, optional
        Check the line only at these points and at the atoms, and not on the whole domain.

    Returns
    -------
    Certificate
        With `.optimal`, `.gap`, `.multipliers`, `.line(x)` and `.message`.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> problem = dw.DilutionProblem(dw.Fixed(20))
    >>> certify(problem, Measure([1 / 30], [30])).optimal
    True
    >>> certify(problem, Measure([0.02], [30])).message
    'Not optimal: the relative gap is 44.2%.'
    """
    problem, tolerance = as_problem(problem), checks.positive("tolerance", tolerance)
    measure = into_domain(problem, as_measure("measure", measure))
    return examine(problem, measure, tolerance, None if grid is None else problem.as_grid(grid))


def examine(
    problem: Problem, measure: Measure, tolerance: float = TOLERANCE, grid: Array | None = None
) -> Certificate:
    """`certify`, for arguments that have been checked."""
    none, inside = np.zeros(len(problem.limits)), problem.contains(measure.points).all()
    levels = problem.levels(measure) if inside else none + np.nan
    broken, no_line = breaches(problem, measure), np.append(np.inf, none)
    blank = Certificate(
        problem, measure, tolerance, grid is not None, broken, no_line, levels, none
    )
    if not inside:
        return replace(blank, obstacle="an atom lies outside the domain")
    if not np.isfinite([problem.f.value(measure), *levels]).all():
        return replace(blank, obstacle="the objective or a constraint is infinite at this measure")
    scan = survey(problem, measure, grid)
    atoms = np.searchsorted(scan.x, measure.points)
    if not (np.isfinite(scan.g[atoms]).all() and np.isfinite(scan.h[:, atoms]).all()):
        return replace(blank, obstacle="a gradient function is infinite at an atom")
    if (scan.g == np.inf).any():
        return _without_a_line(blank, scan)

    # The linearised constraints, ∫hᵢ dν ≤ ∫hᵢ dμ + slack, at the true bounds.
    slack, used = problem.bounds - levels, scan.h[:, atoms] @ measure.masses
    allowance = (used + slack) / problem.mass
    priced = fit(scan, allowance, problem.equalities)
    unmet = priced is None
    if priced is None:  # no measure keeps them, so price the bounds that μ itself keeps
        allowance = (used + np.maximum(slack, 0) * ~problem.equalities) / measure.total_mass
        priced = fit(scan, allowance, problem.equalities)
    scan = priced or replace(scan, masses=np.bincount(atoms, measure.masses, len(scan.x)))

    size = problem.size(problem.f, measure)
    variation = relief(problem, scan, problem.scan if grid is None else grid, measure.points)
    if grid is None:
        unit = min(max(size, problem.mass * abs(scan.height.max())), OFFSET * variation)
        scan = refine(problem, measure, scan, allowance, unit / problem.mass)
        if (scan.g == np.inf).any():
            return _without_a_line(blank, scan)

    certificate = _with_line(replace(blank, size=size), scan, slack)
    if broken:
        return certificate
    if unmet and breaches(problem, measure, STRICT):
        return replace(certificate, doubt=f"No measure keeps the constraints exactly. {CENTRE}")
    if grid is None and (runaway := runaway_prices(problem, scan, allowance)).any():
        prices = np.where(runaway, np.copysign(np.inf, scan.prices), scan.prices)
        multipliers = np.append(certificate.multipliers[0], prices)
        return replace(certificate, multipliers=multipliers, doubt=no_price(problem, runaway))
    return replace(certificate, doubt=doubt(certificate, scan, grid, variation))


def _with_line(blank: Certificate, scan: Scan, slack: Array) -> Certificate:
    """The terms of the gap. The line is raised until it touches g, so u₁ = max(g − Σ uᵢ·hᵢ)."""
    problem, measure, height = blank.problem, blank.measure, scan.height
    top, at_atoms = float(height.max()), height[np.searchsorted(scan.x, measure.points)]
    spare = ~problem.equalities & (slack > 0)
    return replace(
        blank,
        multipliers=np.append(top, scan.prices),
        shortfall=float(measure.masses @ (top - at_atoms)),
        unused=scan.prices * slack * spare,
        forgiven=float(scan.prices @ (slack * ~spare) + top * (problem.mass - measure.total_mass)),
        target=Measure.unchecked(scan.x, problem.mass * scan.masses / scan.masses.sum()),
        peaks=scan.peaks(
            problem.ruler, measure.points, float(measure.masses @ at_atoms) / measure.total_mass
        ),
    )


def _without_a_line(blank: Certificate, scan: Scan) -> Certificate:
    where, ruler = scan.x[scan.g == np.inf], blank.problem.ruler
    # With no line there are no prices to say where else mass is wanted, so try every stretch.
    t = np.union1d(ruler.position(np.append(blank.measure.points, where[-1])), ruler.ends[1])
    between = scan.x[np.searchsorted(scan.x[:-1], ruler.point((t[1:] + t[:-1]) / 2))]
    place = f"at {where[0]:.3g}" if len(where) == 1 else f"up to {where[-1]:.3g}"
    return replace(
        blank,
        obstacle=f"the gradient is infinite at points {place}, so no line lies above it",
        target=Measure.unchecked(where, np.full(len(where), blank.problem.mass / len(where))),
        peaks=np.union1d(where[[0, -1]], between),
    )
