"""The result of judging a measure, with its verdict in words and its table."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..domains.searched import SearchedDomain
from ..inputs import checks
from ..numerics import Array
from ..numerics.tolerances import STRICT, TOLERANCE, TRACE
from ..problems.problem import ABOUT_ZERO, Problem
from ..problems.slips import with_slips
from ..theory.measure import Measure
from ..values import Value
from ..words.messages import Doubt, Reason
from ..words.tables import Result, Table, figure, percent


@dataclass(frozen=True, eq=False)
class Details(Value):
    """The working behind a certificate, for the solver and the figures."""

    X: SearchedDomain
    tolerance: float
    sufficient: bool
    """Whether the condition proves a global optimum here."""
    breaches: tuple[str, ...]
    unused: Array
    """Price × slack, for each inequality."""
    value: float = -np.inf
    """f(μ), which for a minimum is minus the objective."""
    size: float = 1.0
    """∫|g| dμ."""
    gap: float = np.inf
    """Its three terms follow: see `theory.line`."""
    shortfall: float = np.inf
    """∫(line − g) dμ."""
    breach_cost: float = 0.0
    """Price × (bound − level), over the limits that are broken, the equalities and the mass. If μ
    passes as feasible all the same, the gap is charged this without its sign."""
    obstacle: str = ""
    """Why there is no line, if there is none."""
    doubt: Doubt | None = None
    vertex: Measure | None = None
    """The best measure for the linearised problem, or the points where g is infinite."""
    peaks: Array = field(default_factory=lambda: np.zeros(0))
    """The tops of g − line that are higher than the atoms are on average."""
    mass_bound: float = np.inf
    """With a free mass, the most that a rival may have for the gap to bound its gain."""
    breakthrough: float = 0.0
    """With a free mass, the line cannot be raised clear of g. This is μ(X)·max(g − line)₊."""

    @property
    def on_grid(self) -> bool:
        """Whether only a grid was searched."""
        return self.X.is_grid

    def is_doubted_for(self, reason: Reason) -> bool:
        return self.doubt is not None and self.doubt.reason is reason

    def relative(self, amount: float) -> float:
        """An amount of the objective, as a share of ∫|g| dμ."""
        return amount / self.size if self.size else (np.inf if amount else 0.0)


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """How far a measure is from the first-order condition. `certify` makes it.

    Attributes
    ----------
    problem, measure
        What was judged.
    optimal : bool
        Whether the measure is feasible, its relative gap is within the tolerance, and there is no
        `doubt`.
    feasible : bool
        Whether it keeps the constraints, to about seven digits.
    gap : float
        ∫(line − g) dμ, plus price × slack. For a concave problem it is at least f(μ*) − f(μ).
        For a minimum the line lies below g, and both differences are the other way round.
    relative_gap : float
        The gap over ∫|g| dμ.
    multipliers : array
        The price of the total mass, and then of each constraint in turn: the rate at which the
        optimal value changes with its bound. A free mass has the price 0.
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
    multipliers: Array
    levels: Array
    details: Details

    @property
    def feasible(self) -> bool:
        return not self.details.breaches

    @property
    def gap(self) -> float:
        return self.details.gap

    @property
    def relative_gap(self) -> float:
        return self.details.relative(self.gap)

    @property
    def optimal(self) -> bool:
        return self.feasible and self.relative_gap <= self.details.tolerance and not self.doubt

    @property
    def doubt(self) -> str:
        return str(self.details.doubt or "")

    @property
    def caveat(self) -> str:
        return Reason.NARROW_STEP.says() if self.details.X.may_hide_steps else ""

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
                rate = h.sign * h.gradient(x.ravel(), self.measure)
                line[rate != 0] += price * rate[rate != 0]  # the price may be infinite
        return line.reshape(x.shape)[()]

    @property
    def message(self) -> str:
        details, gap = self.details, self.relative_gap
        if not self.feasible:
            return Reason.NOT_FEASIBLE.says(breaches="; ".join(details.breaches))
        if self.doubt:
            return Reason.DOUBTED.says(doubt=self.doubt)
        if details.obstacle:
            return Reason.NO_LINE.says(obstacle=details.obstacle)
        most = details.mass_bound
        bound = Reason.MASS_BOUND.says(most=most, **sense(self.problem)) if most < np.inf else ""
        if not self.optimal:
            remark = bound or (self.problem.remark(self.measure) if gap > 1 else "")
            return Reason.GAP.says(gap=percent(gap), remark=remark)
        if details.on_grid:
            verdict = Reason.GLOBAL_ON_GRID if details.sufficient else Reason.FIRST_ORDER_ON_GRID
        else:
            verdict = Reason.GLOBAL if details.sufficient else Reason.FIRST_ORDER
        within = f", to within {percent(gap)}" if gap > TOLERANCE else ""
        words = verdict.says(within=within, **sense(self.problem)), bound, self.caveat
        return with_slips(" ".join(filter(None, words)), self.problem)

    def table(self) -> Table:
        if self.details.obstacle:
            return Table(self.message)
        problem, details, prices = self.problem, self.details, shown_multipliers(self)
        total = "free" if problem.is_free else f"= {figure(problem.mass)}"
        rows = [(problem.words.total, self.measure.total_mass, total)]
        for limit, level in zip(problem.limits, self.levels, strict=True):
            level = 0.0 if abs(level) < STRICT and limit.bound == 0 else level
            rows.append((limit.name, level, f"{limit.symbol} {figure(limit.bound)}"))
        relative = f", relative gap {self.relative_gap:.3g}" if details.size else ""
        notes = [f"Gap {self.gap:.4g}{relative}."]
        if self.optimal:
            notes = [f"Relative gap at most {details.tolerance:g}."]
        if not (X := details.X).is_bounded:
            notes.append(Reason.HORIZON.says(low=X.scan[0], high=X.scan[-1], **sense(problem)))
        cells = tuple(
            (name, figure(level), bound, _price(price))
            for (name, level, bound), price in zip(rows, prices, strict=True)
        )
        return Table(self.message, ("constraint", "level", "bound", "price"), cells, tuple(notes))


def sense(problem: Problem) -> dict[str, str]:
    """The words that differ between a maximum and a minimum, and the problem's own names."""
    words = problem.words
    names = {"point": words.point, "mass": words.mass, "total": words.total}
    names |= {"value": words.value_or("the value"), "Value": words.value_or("The value")}
    if problem.sign > 0:
        return names | {"best": "maximum", "shape": "concave", "side": "above"}
    return names | {"best": "minimum", "shape": "convex", "side": "below"}


def _price(price: float) -> str:
    return f"{price + 0.0:.4g}" if np.isfinite(price) else "none"


def slack_limits(certificate: Certificate) -> Array:
    """Whether each limit is far from binding."""
    problem = certificate.problem
    slack = problem.bounds - problem.signs * certificate.levels
    return ~problem.equalities & (slack > ABOUT_ZERO * problem.units(certificate.measure))


def shown_multipliers(certificate: Certificate) -> Array:
    """The multipliers, with 0 for a limit that is far from binding and priced by rounding."""
    details = certificate.details
    noise = slack_limits(certificate) & (details.unused <= TRACE * details.size)
    return np.where(np.append(False, noise), 0.0, certificate.multipliers)
