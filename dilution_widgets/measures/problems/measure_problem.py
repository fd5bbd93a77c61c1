"""A user's own problem, and the checks of its arguments."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from ..domains.finite_set import FiniteSet, require_size
from ..domains.interval import Interval, as_landmarks
from ..domains.searched import SearchedDomain
from ..inputs import checks
from ..theory.functional import Constraint, Functional
from ..values import cached_property
from ..words.names import Words, as_names
from .arguments import as_constraints, named
from .by_label import on_domain
from .jumps import surveyed
from .problem import Problem
from .truncation import Survey

DECADES = 1000
"""A positive domain whose ends differ by this factor is measured on a log scale."""


@dataclass(frozen=True)
class MeasureProblem(Problem):
    """Maximise or minimise a functional over the measures on an interval or a finite set.

    Parameters
    ----------
    objective : Functional
        An `Integral`, a `Composite`, a `DOptimal` or the like, a sum of those, or any object with
        `value(measure)` and `gradient(x, measure)`.
    domain : (float, float) or FiniteSet
        The ends of the interval. Either may be infinite. A finite one belongs to it.
    mass : float or None, default 1
        The total mass. With None it is free.
    minimize : bool, default False
        Whether the least value is sought, and not the greatest.
    concave, convex : bool, default False
        Your claim that the objective is concave, for a maximum, or convex, for a minimum; and that
        every `AtMost` is convex and every `AtLeast` concave. The first-order condition then proves
        a global optimum. Of integrals and the named functionals this is known already.
    constraints : list of AtMost, AtLeast and EqualTo, optional
        Further constraints.
    landmarks : list of float, optional
        Points that the scan and the default grid must include. Give the ends of any step, and a
        point of any other feature, that is narrower than a thousandth of the domain.
    names : dict, optional
        Your own words for every table and figure, each a singular noun in plain text:
        `{"x": "share price", "mass": "probability", "value": "the call's price"}`, or some of them.

    Examples
    --------
    >>> from dilution_widgets import AtMost, Integral, solve
    >>> problem = MeasureProblem(Integral(lambda x: x), domain=(0, 1),
    ...                          constraints=[AtMost(Integral(lambda x: x**2), 0.25)])
    >>> round(solve(problem).value, 9)
    0.5
    """

    objective: Functional
    domain: tuple[float, float] | FiniteSet
    mass: float | None = 1.0  # type: ignore[assignment]
    _: KW_ONLY
    concave: bool = False
    constraints: Sequence[Constraint] = ()
    landmarks: Sequence[float] = ()
    minimize: bool = False
    convex: bool = False
    names: Mapping[str, str] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        checks.functional("objective", self.objective)
        stated = as_constraints(self.constraints)
        if isinstance(given := self.domain, FiniteSet):
            require_size(len(given), len(stated))
            checks.store(self, ends=(0.0, len(given) - 1.0))
        else:
            ends = _as_ends(given)
            checks.store(self, domain=ends, ends=ends)
        usual, names = Words("label" if isinstance(given, FiniteSet) else "x"), as_names(self.names)
        checks.store(self, names=names or None, words=usual.renamed(names))
        for name in ("concave", "convex", "minimize"):
            if not isinstance(flag := getattr(self, name), bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {flag!r}.")
            checks.store(self, **{name: bool(flag)})
        constraints = tuple(on_domain(c, self.domain) for c in stated)
        checks.store(
            self,
            objective=on_domain(self.objective, self.domain),
            landmarks=as_landmarks(self.landmarks, *self.ends),
            mass=None if self.mass is None else checks.positive("mass", self.mass),
            constraints=constraints,
            limits=named(constraints),
            sign=-1.0 if self.minimize else 1.0,
        )
        self._check_claim()

    def _check_claim(self) -> None:
        word, other = ("convex", "concave") if self.minimize else ("concave", "convex")
        if getattr(self, other):
            best = "minimum" if self.minimize else "maximum"
            raise ValueError(
                f"{other}=True proves nothing about a {best}, which needs a {word} objective. "
                f"Leave it out, or {'leave out' if self.minimize else 'set'} minimize=True."
            )
        limits = zip(self.hs, self.equalities, strict=True)
        wrong = [self.f.curvature > 0, *(h.curvature < 0 and not equal for h, equal in limits)]
        if getattr(self, word) and any(wrong):
            culprit = (self.f, *self.hs)[wrong.index(True)]
            shape = "convex" if culprit.known.curvature > 0 else "concave"
            raise ValueError(
                f"{culprit.name} is {shape}, so {word}=True cannot be right. Check its sign, or "
                "leave that out for a verdict to first order."
            )

    @property
    def is_concave(self) -> bool:
        known = self.f.curvature <= 0 and all(h.curvature >= 0 for h in self.hs)
        return self.concave or self.convex or known

    @cached_property
    def X(self) -> SearchedDomain:  # type: ignore[override]
        if isinstance(self.domain, FiniteSet):
            return self.domain
        (low, high), marks = self.ends, np.array(self.landmarks)
        if np.isfinite(self.ends).all():
            return surveyed(self, Interval(low, high, 0 < DECADES * low <= high, marks))
        return surveyed(self, Survey(self, marks).domain())


def _as_ends(domain: Any) -> tuple[float, float]:
    domain = checks.listed("domain", domain)
    parts = domain if np.iterable(domain) else ()
    if any(np.iterable(x) and (not isinstance(x, str) or x.isalpha()) for x in parts):
        raise ValueError(
            "domain must be one pair (low, high), or a FiniteSet. For names, two or more "
            "dimensions, or several intervals, list the points: FiniteSet(points)."
        )
    ends = checks.vector("domain", domain, infinite=True)
    if len(ends) != 2:
        raise ValueError(f"domain must be a pair (low, high), but has {len(ends)} entries.")
    checks.ordered(ends[0], ends[1], "domain must be (low, high) with low below high")
    return float(ends[0]), float(ends[1])
