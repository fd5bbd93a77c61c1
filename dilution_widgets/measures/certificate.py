"""The best line above the gradient function, and the gap that it leaves.

Linearise the problem at μ. The first constraint is the total mass, and the limits Hᵢ have i ≥ 2.
Any prices u, with uᵢ ≥ 0 for the inequalities, whose curve L = u₁ + Σ uᵢ·hᵢ lies above g, bound
what a feasible ν can gain:

    ∫g d(ν − μ)  ≤  ∫(L − g) dμ  +  Σ uᵢ·(bᵢ − Hᵢ(μ)).

The gap is the right side at the best prices. If the problem is concave, it bounds f(μ*) − f(μ).

`_best_line` finds them in three steps. `Scan.of` evaluates g and the hᵢ on the domain's scan.
`Scan.priced` solves the linearised problem on those points, whose dual gives the prices.
`Scan.refined` asks the domain for more points wherever g might break through, and prices again.

All this is in the problem's standard form. Only the `Certificate` is in the user's own signs.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .calls import FunctionalError
from .domain import Domain
from .free_mass import HEADROOM, SPARE, Parked, in_use
from .measure import Measure, as_measure, blend, equal_masses, on_points
from .messages import CENTRE, Reason, accept
from .numerics import Array
from .numerics.simplex import linear_oracle
from .numerics.tolerances import NOISE, ROUNDING, STRICT, TOLERANCE, TRACE
from .problem import ABOUT_ZERO, Problem, as_problem, breaches, into_domain, units
from .statistical import AOptimal
from .tables import Result, Table, Value, figure, percent

PASSES, MOST_PASSES = 12, 200
"""Of refinement. Twelve place even a jump to 13 digits. It goes on beyond that only if the verdict
still hangs on it, as it does when g has hundreds of peaks close to the line."""
OFFSET = 10
"""∫|g| dμ may be this many times g's spread, as in ordinary problems, and still judge the gap."""
VISIBLE = 1e3
"""g has a shape only if its spread is this many times its rounding error."""
MOVED = 0.1
"""The share of the mass that is moved to see whether g is level only at this measure."""
LOOSENINGS = (1e-4, 1e-8, 1e-12)
"""Shares by which to ease the priced bounds. A regular problem can be tightened by the last."""
RUNAWAY = 1.5
"""A price that exists settles as the easing shrinks. One that does not grows by more than this."""
AMPLE = 1000
"""If the constraints let a free mass grow this many times, they are taken not to bound it."""
ADRIFT = 1e-3
"""An atom that misses the line by this share of their heights is held there only by being light."""


@dataclass(frozen=True, eq=False)
class Details(Value):
    """The working behind a certificate, for the solver and the figures."""

    space: Domain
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
    shortfall: float = np.inf
    """∫(line − g) dμ."""
    breach_cost: float = 0.0
    """Price × (bound − level), over the limits that are broken, the equalities and the mass. If μ
    passes as feasible all the same, the gap is charged this without its sign."""
    obstacle: str = ""
    """Why there is no line, if there is none."""
    doubt: str = ""
    vertex: Measure | None = None
    """The best measure for the linearised problem, or the points where g is infinite."""
    peaks: Array = field(default_factory=lambda: np.zeros(0))
    """The tops of g − line that are higher than the atoms are on average."""
    mass_bound: float = np.inf
    """With a free mass, the most that a rival may have for the gap to bound its gain."""
    breakthrough: float = 0.0
    """With a free mass, the part of the shortfall that comes of g crossing the line."""

    @property
    def on_grid(self) -> bool:
        return self.space.is_finite

    @property
    def gap(self) -> float:
        cost = self.breach_cost if self.breaches else abs(self.breach_cost)
        return self.shortfall + float(self.unused.sum()) + cost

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
        return self.details.doubt

    @property
    def caveat(self) -> str:
        return Reason.NARROW_STEP.says() if self.details.space.may_hide_steps else ""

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
        if details.obstacle:
            return Reason.NO_LINE.says(obstacle=details.obstacle)
        if self.doubt:
            return Reason.DOUBTED.says(doubt=self.doubt)
        if not self.optimal:
            remark = self.problem.remark(self.measure) if gap > 1 else ""
            return Reason.GAP.says(gap=percent(gap), remark=remark)
        if details.on_grid:
            verdict = Reason.GLOBAL_ON_GRID if details.sufficient else Reason.FIRST_ORDER_ON_GRID
        else:
            verdict = Reason.GLOBAL if details.sufficient else Reason.FIRST_ORDER
        within = f", to within {percent(gap)}" if gap > TOLERANCE else ""
        words = [verdict.says(within=within, **sense(self.problem)), self.caveat]
        if details.mass_bound < np.inf:
            words.insert(1, Reason.MASS_BOUND.says(mass=details.mass_bound))
        return " ".join(words).strip()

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
        elif details.mass_bound < np.inf:
            notes.append(Reason.MASS_BOUND.says(mass=details.mass_bound))
        if not (space := details.space).is_bounded:
            notes.append(Reason.HORIZON.says(low=space.scan[0], high=space.scan[-1]))
        return Table(
            self.message,
            ("constraint", "level", "bound", "price"),
            tuple(
                (name, figure(level), bound, _price(price))
                for (name, level, bound), price in zip(rows, prices, strict=True)
            ),
            tuple(notes),
        )


def sense(problem: Problem) -> dict[str, str]:
    """The words that differ between a maximum and a minimum."""
    if problem.sign > 0:
        return {"best": "maximum", "shape": "concave", "side": "above"}
    return {"best": "minimum", "shape": "convex", "side": "below"}


def _price(price: float) -> str:
    return f"{price + 0.0:.4g}" if np.isfinite(price) else "none"


def shown_multipliers(certificate: Certificate) -> Array:
    """The multipliers, with 0 for a limit that is far from binding and priced by rounding."""
    problem, details = certificate.problem, certificate.details
    slack = problem.bounds - problem.signs * certificate.levels
    loose = slack > ABOUT_ZERO * units(problem, certificate.measure)
    noise = loose & ~problem.equalities & (details.unused <= TRACE * details.size)
    return np.where(np.append(False, noise), 0.0, certificate.multipliers)


def certify(
    problem: Problem,
    measure: Measure,
    tolerance: float = TOLERANCE,
    *,
    grid: ArrayLike | None = None,
) -> Certificate:
    """Find the best line above the gradient function at a measure, and the gap that it leaves.

    For a minimum the line lies below it. The check is numerical: a scan, refined wherever the
    curvature of g leaves room for it to break through.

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
    return examine(problem.on(grid, measure.points), measure, tolerance)


def examine(problem: Problem, measure: Measure, tolerance: float = TOLERANCE) -> Certificate:
    """`certify`, for arguments that have been checked."""
    if problem.is_free:
        return _with_free_mass(problem, measure, tolerance)
    none = np.zeros(len(problem.limits))
    curved = any(h.curvature != 0 for h in compress(problem.hs, problem.equalities))
    sufficient, broken = problem.is_concave and not curved, breaches(problem, measure)
    details, levels = Details(problem.space, tolerance, sufficient, broken, none), none + np.nan
    try:
        if len(problem.outside(measure.points)):
            raise NoLine(obstacle=Reason.OUTSIDE.says())
        details, levels = replace(details, value=problem.f.value(measure)), problem.levels(measure)
        multipliers, details = _best_line(problem, measure, problem.bounds - levels, details)
    except NoLine as why:
        multipliers, details = np.append(np.inf, none), replace(details, **why.details)
    in_own_signs = problem.sign * np.append(1, problem.signs) * multipliers + 0.0
    return Certificate(problem.original, measure, in_own_signs, problem.signs * levels, details)


def _best_line(
    problem: Problem, measure: Measure, slack: Array, details: Details
) -> tuple[Array, Details]:
    """The multipliers, and the terms of the gap. `slack` is bᵢ − Hᵢ(μ)."""
    if not np.isfinite([details.value, *slack]).all():
        singular = isinstance(problem.objective, AOptimal) and details.value == -np.inf
        raise NoLine(obstacle=(Reason.SINGULAR if singular else Reason.INFINITE_VALUE).says())
    scan = Scan.of(problem, measure).finite()

    # The linearised constraints are ∫hᵢ dν ≤ ∫hᵢ dμ + slack. The allowance is that per unit mass.
    used, loose = scan.h[:, scan.atoms] @ measure.masses, ~problem.equalities & (slack > 0)
    priced = replace(scan, allowance=(used + slack) / problem.mass).priced()
    if unattainable := priced is None:  # no measure keeps them, so price the bounds that μ keeps
        scan = replace(scan, allowance=(used + slack * loose) / measure.total_mass)
    scan = priced or scan.priced() or scan  # at worst the prices stay 0, which gives a bound too

    size, spread = problem.size(problem.f, measure), gradient_spread(scan)
    # A breakthrough is small or large beside g's height, unless a constant has inflated that.
    unit = min(max(size / problem.mass, abs(scan.top)), OFFSET * spread / problem.mass)
    scan, resolved = scan.refined(unit, details.tolerance)

    # The line is raised until it touches g, so u₁ is the top of g − Σ uᵢ·hᵢ.
    top, prices, at_atoms = scan.top, scan.prices, scan.height[scan.atoms]
    lowest = at_atoms - 2 * problem.f.error(measure.points, measure)  # from g + error to g − error
    high = scan.sure_height > measure.masses @ at_atoms / measure.total_mass
    details = replace(
        details,
        size=size,
        shortfall=float(measure.masses @ (top - lowest)),
        unused=prices * slack * loose,
        breach_cost=float(prices @ (slack * ~loose) + top * (problem.mass - measure.total_mass)),
        vertex=Measure.unchecked(scan.x, problem.mass * scan.shares / scan.shares.sum()),
        peaks=problem.space.peaks(scan.x[high], scan.height[high], measure.points),
    )

    if details.breaches:
        doubt = ""
    elif unattainable and breaches(problem, measure, STRICT):
        doubt = Reason.NEARLY_FEASIBLE.says()
    elif (runaway := runaway_prices(scan)).any():
        prices = np.where(runaway, np.copysign(np.inf, prices), prices)
        names = (limit.name for limit in compress(problem.limits, runaway))
        doubt = Reason.NO_PRICE.says(names=" and ".join(names))
    else:
        doubt = _doubt(scan, details, spread) if resolved else Reason.UNRESOLVED.says()
    return np.append(top, prices), replace(details, doubt=doubt)


@dataclass(frozen=True, eq=False)
class Scan:
    """The problem linearised at μ: g and the hᵢ at the points x, and the best prices for those."""

    problem: Problem
    measure: Measure
    x: Array
    g: Array
    h: Array
    allowance: Array
    prices: Array
    shares: Array
    """The linearised problem's optimum, as shares of the mass."""

    @classmethod
    def of(cls, problem: Problem, measure: Measure) -> Scan:
        """On the domain's scan, and at and around each atom. There are no prices yet."""
        space, atoms, none = problem.space, measure.points, np.zeros(len(problem.limits))
        x = np.unique(np.concatenate([space.scan, atoms, space.around(atoms)]))
        shares = on_points(measure, x) / measure.total_mass
        return cls(problem, measure, x, *_gradients(problem, x, measure), none, none, shares)

    @cached_property
    def atoms(self) -> Array:
        """The places of μ's atoms among the x."""
        return np.searchsorted(self.x, self.measure.points)

    @cached_property
    def height(self) -> Array:
        """g − Σ uᵢ·hᵢ, which is −∞ where mass cannot go."""
        used = self.prices != 0
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(self.g > -np.inf, self.g - self.prices[used] @ self.h[used], -np.inf)

    @cached_property
    def noise(self) -> Array:
        """The rounding error of each height, from the sizes of the terms that cancel in it."""
        used = self.prices != 0
        with np.errstate(over="ignore"):
            return ROUNDING * (np.abs(self.g) + np.abs(self.prices[used]) @ np.abs(self.h[used]))

    @cached_property
    def sure_height(self) -> Array:
        """Far along an infinite domain the terms are huge, and their rounding must not count."""
        if (space := self.problem.space).is_bounded:
            return self.height
        far = np.isfinite(self.height) & ~space.exhaustion[0].contains(self.x)
        return self.height - np.where(far, NOISE * self.noise, 0)

    @property
    def top(self) -> float:
        return float(max(self.sure_height.max(), self.height[self.atoms].max()))

    def priced(self, among: Array | bool = True) -> Scan | None:
        """Price the constraints ∫hᵢ dν ≤ allowance. None if no ν on these points keeps them."""
        if not (usable := among & np.isfinite(self.g)).any():
            return None
        rows = np.asarray((self.h > -np.inf).all(axis=1))  # a limit that is ever −∞ never binds
        h, equal = self.h[rows][:, usable], self.problem.equalities[rows]
        with np.errstate(over="ignore", invalid="ignore"):
            if (best := linear_oracle(self.g[usable], h, self.allowance[rows], equal)) is None:
                return None
        prices, shares = np.zeros(len(rows)), np.zeros(len(usable))
        prices[rows], shares[usable] = best
        return replace(self, prices=prices, shares=shares)

    def refined(self, unit: float, tolerance: float) -> tuple[Scan, bool]:
        """Add points wherever g might break through, and price again. `unit` is g's height.

        Also returns whether that came to an end. The late passes keep to the first bounded part,
        since the peaks on an infinite domain may never end.
        """
        scan, problem, measure = self, self.problem, self.measure
        space, harmless = problem.space, tolerance * unit
        for count in range(MOST_PASSES):
            noise = scan.noise
            if count >= PASSES:
                if measure.masses @ (scan.top - scan.height[scan.atoms]) > harmless * problem.mass:
                    return scan, True  # it is not optimal, whatever else is found
                noise = noise + np.where(space.exhaustion[0].contains(scan.x), harmless, np.inf)
            if not len(extra := space.refinement(scan.x, scan.sure_height, noise, unit)):
                return scan, True
            x, order = np.unique(np.append(scan.x, extra), return_index=True)
            g, h = _gradients(problem, extra, measure)
            g, h = np.append(scan.g, g)[order], np.hstack([scan.h, h])[:, order]
            shares = np.append(scan.shares, np.zeros(len(extra)))[order]
            scan = replace(scan, x=x, g=g, h=h, shares=shares).finite()
            scan = scan.priced() or scan
        return scan, False

    def finite(self) -> Scan:
        """The same scan, if g and the hᵢ are finite enough for a line to exist."""
        if not (np.isfinite(self.g[self.atoms]).all() and np.isfinite(self.h[:, self.atoms]).all()):
            raise NoLine(obstacle=Reason.INFINITE_AT_ATOM.says())
        if not len(where := self.x[self.g == np.inf]):
            return self
        # With no line, no prices say where else mass is wanted. So try the middle of every gap.
        problem, x, taken = self.problem, self.x, np.union1d(self.measure.points, where[-1])
        places = np.searchsorted(x, np.append(taken, x[[0, -1]]))
        clearance = np.abs(np.arange(len(x))[:, None] - places).min(axis=1)
        raise NoLine(
            obstacle=Reason.INFINITE_GRADIENT.says(x=where[-1], **sense(problem)),
            vertex=equal_masses(where, problem.mass),
            peaks=np.union1d(where[[0, -1]], problem.space.peaks(x, clearance, taken)),
        )


class NoLine(Exception):
    """No line lies above g. The `Details` that are given say why."""

    def __init__(self, **details: Any) -> None:
        self.details = details


def _gradients(problem: Problem, x: Array, measure: Measure) -> tuple[Array, Array]:
    """g, plus any error that it is known to have, which so counts against the gap; and the hᵢ.

    Mass cannot go where a constraint would be infinitely broken, so there g is −∞.
    """
    g, h = problem.f.gradient(x, measure) + problem.f.error(x, measure), problem.rates(x, measure)
    h[problem.equalities[:, None] & (h == -np.inf)] = np.inf
    return np.where((h == np.inf).any(axis=0), -np.inf, g), h


def _with_free_mass(problem: Problem, measure: Measure, tolerance: float) -> Certificate:
    """The gap is for rivals up to some mass M. If M does not bind, it is for all of them.

    An ample M shows whether the constraints bound the mass. If they do not, the gap grows with M,
    so a nonlinear problem, which no such rival could suit, is judged at a modest one.
    """

    def up_to(factor: float) -> Certificate:
        parked = Parked.around(problem, measure, factor)
        found = examine(parked, parked.filled(measure), tolerance)
        vertex, peaks = found.details.vertex, found.details.peaks
        binds = vertex is not None and SPARE not in vertex.points and found.multipliers[0] != 0
        binds |= factor == HEADROOM and len(measure.points) > 0  # or rounding would decide
        details = replace(
            found.details,
            space=problem.space,
            vertex=vertex and in_use(vertex),
            peaks=peaks[peaks != SPARE],
            mass_bound=parked.mass if binds else np.inf,
            breakthrough=parked.mass * abs(found.multipliers[0]),
        )
        multipliers = np.append(
            found.multipliers[0] if details.obstacle else 0, found.multipliers[1:]
        )
        return Certificate(problem.original, measure, multipliers, found.levels, details)

    is_linear = all(each.curvature == 0 for each in (problem.f, *problem.hs))
    if not (problem.limits or is_linear):
        return up_to(HEADROOM)
    ample = up_to(AMPLE)
    if ample.details.mass_bound == np.inf:
        return ample
    if not is_linear:
        return up_to(HEADROOM)
    if ample.optimal and ample.relative_gap > STRICT:  # the vertex is truly better, and heavier
        doubt = Reason.MORE_MASS.says(**sense(problem))
        return replace(ample, details=replace(ample.details, doubt=doubt))
    return ample


# The ways in which a small relative gap can prove nothing.


def gradient_spread(scan: Scan) -> float:
    """How much g varies, in a way that a constant, or a multiple of an equality's h, cannot change.

    It is the smaller of two figures, since a steep curve inflates the first and one deep well the
    second: g's median depth below its top, and its range about the least-squares fit by those h.
    """
    problem = scan.problem
    chosen = np.searchsorted(scan.x, problem.space.scan)
    g, h = scan.g[chosen], scan.h[problem.equalities][:, chosen]
    finite = np.isfinite(g) & np.isfinite(h).all(axis=0)
    if not finite.any():
        return np.inf
    g, h = g[finite], h[:, finite]
    tilted = g - scan.prices[problem.equalities] @ h
    depth = tilted.max() - tilted
    depth[depth <= ROUNDING * np.abs(g)] = 0
    depth = np.sort(depth[depth > 0])
    found = depth[len(depth) // 2] if len(depth) else 0.0
    if len(h):
        rows = np.vstack([np.ones(len(g)), h - h.mean(axis=1, keepdims=True)])
        rows /= np.abs(rows).max(axis=1, keepdims=True) + ~rows.any(axis=1, keepdims=True)
        centred = g - g.mean()
        found = min(found, np.ptp(centred - np.linalg.lstsq(rows.T, centred, None)[0] @ rows))
    return float(problem.mass * found)


def _doubt(scan: Scan, details: Details, spread: float) -> str:
    """Why the gap of a feasible measure cannot be taken at its word, or ""."""
    problem, measure, gap = scan.problem, scan.measure, details.gap
    weights = problem.mass * scan.shares + on_points(measure, scan.x)
    used = weights > 0
    rounding = float(weights[used] @ scan.noise[used]) + ROUNDING * problem.f.terms_size(measure)
    error = float(weights[used] @ problem.f.error(scan.x[used], measure))
    allowed = details.tolerance * details.size
    if rounding > allowed and gap <= VISIBLE * rounding:
        return Reason.CANCELLATION.says(
            error=percent(details.relative(rounding)),
            accept=accept(details.relative(max(gap, rounding))),
            centre=CENTRE if problem.users_functionals else "",
        )
    if gap > allowed:
        if error > gap / 10:
            return Reason.ROUGH_OUTER.says(error=percent(details.relative(error)))
        cost = abs(details.breach_cost)
        return Reason.COSTLY_BREACH.says(cost=cost) if cost > max(allowed, gap / 10) else ""
    if not problem.space.is_bounded and _escapes(scan, NOISE * (rounding + error)):
        return Reason.FAR_AWAY.says(**sense(problem))

    def by_spread(spread: float) -> str:
        if spread <= VISIBLE * rounding and not details.on_grid and len(problem.space.scan) > 1:
            return Reason.LEVEL.says()
        hidden = gap > details.tolerance * OFFSET * spread + rounding
        return Reason.HIDDEN_GAP.says(gap=gap, spread=spread) if hidden else ""

    # At some optima g is level, so judge by a measure nearby too.
    return by_spread(max([spread, *_spreads_nearby(problem, measure)])) if by_spread(spread) else ""


def _spreads_nearby(problem: Problem, measure: Measure) -> Iterator[float]:
    """g's spread once some mass has moved to one of two points that no symmetry favours."""
    points = problem.space.scan
    for share in (np.pi / 20, np.e / 3):
        nearby = blend(
            measure, equal_masses(points[[int(share * len(points))]], problem.mass), MOVED
        )
        with suppress(FunctionalError):
            if np.isfinite(spread := gradient_spread(Scan.of(problem, nearby))):
                yield spread


def _escapes(scan: Scan, noise: float) -> bool:
    """Whether mass does better the further out it goes, on a domain that has no end."""
    space, atoms, depth = scan.problem.space, scan.measure.points, scan.top - scan.height
    own = next((part for part in space.exhaustion if part.contains(atoms).all()), None)
    if own is None or space.levels_off(scan.x, scan.height, atoms):
        return True
    if space.exhaustion[-1].contains(scan.x[scan.shares > 0]).all():
        return False
    # The linearised optimum has mass at the horizon. Is that better, or merely as good?
    if (depth > ADRIFT * (scan.noise / ROUNDING + abs(scan.top)))[scan.atoms].any():
        return True
    shares = (scan.priced(own.contains(scan.x)) or scan).shares
    return bool(scan.problem.mass * shares[shares > 0] @ depth[shares > 0] > noise)


def runaway_prices(scan: Scan) -> Array:
    """Which constraints have no finite price. In a regular problem, none."""
    problem, never = scan.problem, np.zeros(len(scan.prices), bool)
    if problem.space.is_finite or not scan.prices.any():
        return never
    excess = scan.h - scan.allowance[:, None]
    sizes = np.abs(np.where(np.isfinite(excess), excess, 0)).mean(axis=1)
    sizes = np.minimum(sizes, np.where(problem.bounds, abs(problem.bounds) / problem.mass, np.inf))

    def eased(by: float) -> Scan | None:
        return replace(scan, allowance=scan.allowance + by * np.sign(scan.prices) * sizes).priced()

    if eased(-LOOSENINGS[-1]):
        return never
    prices = np.abs([(eased(by) or scan).prices for by in LOOSENINGS])
    return np.asarray((prices[1:] > RUNAWAY * prices[:-1]).all(axis=0))
