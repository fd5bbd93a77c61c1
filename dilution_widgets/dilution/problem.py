"""The design of a dilution experiment, as a problem over measures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..measures.domains.interval import as_landmarks
from ..measures.functionals.algebra import Integral, Sum
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.arguments import as_constraints, named
from ..measures.problems.feasibility import InfeasibleError
from ..measures.problems.jumps import surveyed
from ..measures.problems.problem import Problem
from ..measures.theory.functional import AtMost, Constraint, Functional
from ..measures.theory.measure import Measure, as_measure
from ..measures.values import cached_property
from ..measures.words.names import Words
from ..measures.words.tables import Table, exact, figure, percent
from .costs import Spoilt, SterileChance
from .criteria import CRITERIA, Criterion
from .doses import LEAST_DOSE, SCAN_PER_DECADE, USERS_PER_DECADE, Doses, first_guess
from .equal_doses import best_dose
from .priors import Fixed, Gamma, Prior, as_prior

MAX_MICE = 10**9
LIKELY_SPOILT = 1 / 3
"""A design with this chance of spoiling gets a warning. The paper's stay below it."""
MUCH_WORSE, NOTABLE = 3, 0.05
"""The worst chance is printed too if it is so many times the mean chance, and at least this."""
VOLUME = Integral(np.positive)
"""∫x dμ: np.positive is x ↦ +x."""


@dataclass(frozen=True)
class DilutionProblem(Problem):
    """Share at most `volume` among `n` mice, so as to learn most about the concentration λ.

    Parameters
    ----------
    prior : Fixed, Discrete, Uniform, LogUniform, Gamma or Continuous
        What is known of λ, in cells per unit volume. Every volume below is in that same unit.
    criterion : {"information", "log_information", "variance"}
        Maximise E I (the paper's G1 and G2), E log I (G3) or −E 1/I (G4), where I is the Fisher
        information and E the mean over the prior.
    n : int, default 30
        The number of mice, or wells.
    volume : float, default 1
        The most that the doses may add up to.
    min_dose : float, optional
        The least that can be pipetted. A cost or a limit on spoiling needs it.
    sterile_cost, spoilt_cost : float, default 0
        The cost of each mouse that is expected not to repopulate (T1), and of the chance that all
        repopulate or none does (T2).
    max_sterile, max_spoilt : float, optional
        Limits on the same two.
    constraints : sequence of AtMost and EqualTo
        Any further limits.
    max_dose : float, optional
        The most that one mouse or well can take.
    done : Measure, optional
        Doses that have been run already. Their information is added to I, while `n`, `volume`,
        bounds, costs and limits concern the new doses alone.
    landmarks : list of float, optional
        Doses that the certificate must look at: the ends of any narrow step in `constraints`.

    Examples
    --------
    >>> from dilution_widgets import Fixed
    >>> round(DilutionProblem(Fixed(20)).value(Measure([1 / 30], [30])), 6)
    0.035172
    """

    prior: Prior
    criterion: str = "information"
    n: int = 30
    volume: float = 1.0
    min_dose: float | None = None
    sterile_cost: float = 0.0
    spoilt_cost: float = 0.0
    max_sterile: float | None = None
    max_spoilt: float | None = None
    constraints: Sequence[Constraint] = ()
    max_dose: float | None = None
    done: Measure | None = None
    landmarks: Sequence[float] = field(default=(), kw_only=True, repr=False)

    words = Words("dose", "mice", "the number of mice")

    def __post_init__(self) -> None:
        as_prior(self.prior)
        checks.choice("criterion", self.criterion, CRITERIA)
        checks.store(
            self,
            n=checks.whole("n", self.n, 1, MAX_MICE),
            volume=checks.positive("volume", self.volume),
            sterile_cost=checks.not_negative("sterile_cost", self.sterile_cost),
            spoilt_cost=checks.not_negative("spoilt_cost", self.spoilt_cost),
            constraints=as_constraints(self.constraints),
        )
        for name in ("min_dose", "max_dose", "max_sterile", "max_spoilt"):
            if getattr(self, name) is not None:
                checks.store(self, **{name: checks.positive(name, getattr(self, name))})
        if not 1e-30 <= self.volume <= 1e30:
            raise ValueError(f"volume must lie between 1e-30 and 1e30, not {self.volume:g}.")
        if max(self.sterile_cost, self.spoilt_cost) > 1e100:
            raise ValueError("sterile_cost and spoilt_cost must be at most 1e100.")
        if self.max_spoilt is not None and self.max_spoilt > 1:
            raise ValueError(f"max_spoilt is a chance, at most 1, not {self.max_spoilt:g}.")
        if self.min_dose and self.n * self.min_dose > self.volume * (1 + 1e-12):
            raise InfeasibleError(
                f"The problem is infeasible: {self.n} doses of at least {self.min_dose:g} need "
                f"volume {self.n * self.min_dose:g}, but volume is {self.volume:g}. "
                "Lower n or min_dose."
            )
        if self.max_dose and self.max_dose < (self.min_dose or 1e-30):
            least = f"min_dose = {self.min_dose:g}" if self.min_dose else "1e-30"
            raise ValueError(f"max_dose must be at least {least}, not {self.max_dose:g}.")
        if self.done is not None:
            require_doses("done", as_measure("done", self.done).points)
        self._require_finite_expectation()
        largest = min(self.max_dose or self.volume, self.volume)
        ends = min(self.min_dose or 0.0, largest), largest
        costs = ((self.sterile_cost, self.sterile), (self.spoilt_cost, self.spoilt))
        charged = tuple((-c, cost) for c, cost in costs if c)
        checks.store(
            self,
            objective=Sum(((1.0, self.goal), *charged)) if charged else self.goal,
            domain=ends,
            ends=ends,
            mass=float(self.n),
            landmarks=as_landmarks(self.landmarks, 0, np.inf),
        )
        checks.store(self, limits=self._limits())
        checks.store(self, trusted=1 + len(self.limits) - len(self.constraints))

    def _require_finite_expectation(self) -> None:
        prior, least = self.prior, self.min_dose or 0.0
        if self.criterion == "information" and isinstance(prior, Gamma) and prior.shape <= 1:
            raise ValueError(
                "The expected information is infinite under a Gamma prior with shape "
                f"{prior.shape:g}. Use a shape above 1, or another criterion."
            )
        if self.criterion == "variance" and self.done is not None:
            least = min(least, self.done.points[0])  # one small dose, old or new, keeps I from 0
        if self.criterion == "variance" and least >= prior.tail_rate:
            raise ValueError(
                "The expected variance is infinite unless some dose is below the Gamma prior's "
                f"rate {prior.tail_rate:g}, but min_dose is {self.min_dose:g}. Lower min_dose."
            )
        cells = least * prior.span[self.criterion == "variance"]
        if cells > 300 and self.criterion != "log_information":
            raise ValueError(
                f"Even a dose of {least:g} holds {cells:.3g} cells, so every mouse repopulates "
                "and the criterion is out of the range of floating point. Lower min_dose."
            )

    @property
    def is_concave(self) -> bool:
        return all(constraint.is_linear for constraint in self.constraints)

    @cached_property
    def goal(self) -> Criterion:
        return CRITERIA[self.criterion](self.prior, self.done)

    @property
    def full_dose(self) -> float:
        """The largest dose that every mouse can have: volume / n, or max_dose if that is less."""
        return self.X.full

    @property
    def typical_dose(self) -> float:
        return self.X.typical

    @cached_property
    def X(self) -> Doses:  # type: ignore[override]
        (least, high), mean = self.domain, self.volume / self.n
        low = least or LEAST_DOSE * min(mean, high, 1 / self.prior.span[1])
        doses = Doses(
            low,
            high,
            logarithmic=True,
            landmarks=np.clip(self.landmarks, low, high),
            goal=self.goal,
            least=least,
            mean=mean,
            per_decade=USERS_PER_DECADE if self.constraints else SCAN_PER_DECADE,
            looks_at_zero=self.lacks_smallest_dose,
        )
        return surveyed(self, doses)

    def own_guess(self) -> Measure:
        return first_guess(self, self.X)

    @cached_property
    def sterile(self) -> Functional:
        """T1, the expected number of mice that do not repopulate."""
        return Integral(SterileChance(self.prior))

    @cached_property
    def spoilt(self) -> Functional:
        """T2, the chance that all mice repopulate or that none does."""
        return Spoilt(self.prior)

    def _limits(self) -> tuple[Constraint, ...]:
        own = (
            (VOLUME, self.volume, "volume"),
            (self.sterile, self.max_sterile, "sterile doses"),
            (self.spoilt, self.max_spoilt, "chance of spoiling"),
        )
        stated = [AtMost(functional, bound, name) for functional, bound, name in own if bound]
        return (*stated, *named(self.constraints))

    def argument(self, limit: Constraint | None) -> str:
        if limit is None:
            return "n"
        if limit.functional is self.sterile or limit.functional is self.spoilt:
            return "max_sterile" if limit.functional is self.sterile else "max_spoilt"
        return super().argument(limit)

    def value(self, measure: Measure) -> float:
        require_doses("measure", as_measure("measure", measure).points)
        return super().value(measure)

    def gradient(self, x: ArrayLike, measure: Measure) -> Array:
        require_doses("measure", as_measure("measure", measure).points)
        if (checks.array("x", x) < 0).any():
            raise ValueError("x must hold doses, which cannot be negative.")
        return super().gradient(x, measure)

    @property
    def lacks_smallest_dose(self) -> bool:
        return self.min_dose is None and bool(self.spoilt_cost or self.max_spoilt)

    def require_maximum(self) -> None:
        if self.lacks_smallest_dose:
            cause = "With spoilt_cost" if self.spoilt_cost else "Wherever max_spoilt binds"
            raise ValueError(
                f"{cause}, no maximum exists without a smallest dose: a nearly empty dose is a "
                "negative control, and the emptier the better. Set min_dose to the least that "
                "you can pipette, or use best_equal_dose."
            )

    def whole_starts(self) -> list[Measure]:
        with suppress(InfeasibleError):
            return [Measure([best_dose(self, self.full_dose)], [self.mass])]
        return []

    def loss_remark(self, value: float, best: float) -> str:
        if self.objective is not self.goal:
            return ""
        return f" ({percent(1 - self.goal.efficiency(value, best))} of its information)"

    # A design as a table for the bench, with a warning if the experiment is likely to fail.

    def tabulate(self, measure: Measure, printed: Callable[..., Measure]) -> Table:
        return self.tabulate_in_ul(measure, printed, None)

    def tabulate_in_ul(
        self, measure: Measure, printed: Callable[..., Measure], volume_ul: float | None
    ) -> Table:
        """`volume_ul` is the real size of the whole volume. With None the doses keep their unit."""
        scale, unit, suffix = 1.0, "", ""
        if volume_ul is not None:
            scale = checks.positive("volume_ul", volume_ul) / self.volume
            unit, suffix = " µl", " (µl)"
        shown = printed(scale)
        mean = self.prior.mean / scale
        used = figure(float(shown.points @ shown.masses))
        notes = [f"Volume used {used} of {figure(scale * self.volume)}{unit}."]
        if scale != 1:
            notes.append(
                f"λ is read as cells per {figure(scale)} µl, so its mean is {figure(mean)} per µl. "
                f"If your λ is per µl, set volume={volume_ul:g} in the problem."
            )
        spoilt = f"Chance of a spoilt experiment {percent(self._spoilt_in_all(measure))}"
        if self.done is not None:
            notes.append(f"The {figure(self.done.total_mass)} doses done count in the value too.")
            spoilt += f", or {percent(self.spoilt.value(measure))} for the new doses alone"
        notes += [f"{spoilt}.", self._worst_case(measure), self.remark(measure)]
        if self.min_dose is None and measure.points[0] <= self.X.low:
            notes.append("The smallest dose stands for 0, which is excluded. Set min_dose.")
        return Table(
            "",
            (f"dose{suffix}", "count", f"volume{suffix}", "expected cells per dose"),
            tuple(
                (exact(dose), exact(count), figure(dose * count), f"{mean * dose:.3g}")
                for dose, count in zip(shown.points, shown.masses, strict=True)
            ),
            tuple(filter(None, notes)),
        )

    def _worst_case(self, measure: Measure) -> str:
        """The highest chance of spoiling over a bounded prior, if the mean one hides it.

        The chance that none repopulates falls with λ, and the chance that all do rises, so their
        sum is least in between, and highest at an end of the range.
        """
        if isinstance(self.prior, Gamma):
            return ""
        whole, ends = self.goal.with_done(measure), self.prior.span
        worst, at = max((Spoilt(Fixed(end)).value(whole), end) for end in ends)
        if worst < max(MUCH_WORSE * self._spoilt_in_all(measure), NOTABLE):
            return ""
        return f"At worst it is {percent(worst)}, if λ is {figure(at)}."

    def _spoilt_in_all(self, measure: Measure) -> float:
        return self.spoilt.value(self.goal.with_done(measure))

    def remark(self, measure: Measure) -> str:
        """A warning that the experiment is likely to be spoilt, with the usual causes, or ""."""
        if (spoilt := self._spoilt_in_all(measure)) < LIKELY_SPOILT:
            return ""
        whole, rule = self.goal.with_done(measure), self.prior.rule()
        none = float(rule.weights @ np.exp(-rule.points * (whole.masses @ whole.points)))
        units = "Are the concentration and the doses in the same unit of volume?"
        if whole.total_mass < 2:
            cause = "one mouse can only repopulate or not. Raise n."
        elif none > spoilt / 2:
            cause = (
                f"the doses hold so few cells that no mouse may repopulate. {units} Is "
                f"volume={self.volume:g} all that you have"
                + (f", and max_dose={self.max_dose:g} all that fits?" if self.max_dose else "?")
            )
        else:
            cause = (
                f"the doses hold so many cells that every mouse may repopulate. {units} If so, use "
                f"{'a lower min_dose' if self.min_dose else 'some smaller doses'} or more mice, "
                "or set max_spoilt."
            )
        return f"This design is too likely to be spoilt: {cause}"


def as_dilution_problem(value: Any, name: str = "problem") -> DilutionProblem:
    return checks.instance(name, value, DilutionProblem, "a DilutionProblem")


def require_doses(name: str, doses: Array) -> None:
    if doses.min() <= 0:
        raise ValueError(f"{name} must have doses above 0, but has {doses.min():g}.")
