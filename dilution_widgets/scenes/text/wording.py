"""The verdict on a design, and a description of its figure, in plain words."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from ...measures.numerics import Array
from ...measures.problems.feasibility import breaches
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate, sense, shown_multipliers
from ...measures.verdicts.printing import as_printed
from ...measures.words.numbers import multiplier, percentage, told_apart
from ...measures.words.tables import exact, precise
from ..primitives.scene import Checklist, Verdict
from .numerals import spoken
from .straightness import is_straight, limits_only_the_mean
from .subject import LISTED, joined, subject_of

Place = Callable[[float], str]
"""Another way to put a point into words."""
_ROUNDING_SHARE = 1e-11
"""A smaller share of the mass is left over from rounding, unless the value or a limit needs it."""
_VISIBLE = 1e-3
"""An atom that misses the line by this share of g's mean height can be seen to, however light."""


def _problem(of: Problem | Certificate) -> Problem:
    return of.problem if isinstance(of, Certificate) else of


def line_word(of: Problem | Certificate) -> str:
    """For a problem, "curve" if its line may bend. For a certificate, only if this one does."""
    return "line" if is_straight(of) else "curve"


def line_formula(of: Problem | Certificate) -> str:
    problem = _problem(of)
    if not problem.limits:
        return "level line at 0" if problem.is_free else "level line u₁"
    if limits_only_the_mean(problem):
        return "line u₂x" if problem.is_free else "line u₁ + u₂x"
    return f"{line_word(of)} Σ uᵢhᵢ(x)"


def limits_only_volume(problem: Problem) -> bool:
    return subject_of(problem).assay is not None and len(problem.limits) == 1


def side(problem: Problem) -> str:
    """Where the line lies: "above" g, or "below" it."""
    return sense(problem)["side"]


def depth_words(of: Problem | Certificate, rising: bool = False) -> str:
    """The difference that is never negative. Or its opposite, which the atoms climb."""
    line = line_word(of)
    return f"{line} − g" if (_problem(of).sign > 0) != rising else f"g − {line}"


def guide(problem: Problem, has_line: bool) -> str:
    """How to read g and the line, in a sentence."""
    words = f"In blue, g is {subject_of(problem).meaning_of_g()}"
    if has_line:
        line = f"{line_word(problem)} {side(problem)} g"
        words += f", and at the optimum every atom sits where the {line} touches it"
    return f"{words}."


def summary(certificate: Certificate) -> str:
    """The verdict with no figure in it, so that it is the same on every machine."""
    if certificate.optimal and certificate.details.on_grid:
        return certificate.message.removesuffix(".")
    if certificate.optimal:
        best = sense(certificate.problem)["best"]
        reach = f": a global {best}" if certificate.details.sufficient else ", to first order only"
        return f"Condition met{reach}"
    if not certificate.feasible:
        return "Not feasible"
    return "Not certified" if certificate.doubt else "Not optimal"


def headline(certificate: Certificate, on_grid: Certificate | None = None) -> str:
    if certificate.optimal or not certificate.feasible or certificate.doubt:
        return summary(certificate)
    if certificate.details.obstacle:
        return f"Not optimal: no {line_word(certificate.problem)} fits"
    gap = f"relative gap {percentage(certificate.relative_gap)}"
    if on_grid is not None and on_grid.optimal:
        return f"{summary(on_grid)}, but not off it: {gap}"
    return f"Not optimal: {gap}"


def slack_words(problem: Problem) -> str:
    if limits_only_volume(problem):
        return "No priced volume left unused"
    return "No priced limit left slack"


def _sentence(words: str) -> str:
    """With a capital, unless it begins with a symbol or a name such as pH."""
    first = words.partition(" ")[0]
    return words[:1].upper() + words[1:] if first.isascii() and first.islower() else words


def is_broken(certificate: Certificate, index: int) -> bool:
    """Whether the design breaks the limit with this index."""
    start = f"{certificate.problem.limits[index].name} is "
    return any(each.startswith(start) for each in certificate.details.breaches)


def breach_words(certificate: Certificate) -> list[str]:
    """Each way in which a design is not feasible, with no more digits than it takes to see it."""
    found = []
    for index, limit in enumerate(certificate.problem.limits):
        if is_broken(certificate, index):
            level, bound = told_apart(float(certificate.levels[index]), limit.bound)
            needed = {"=": "it must be", "≤": "the limit is", "≥": "the least is"}[limit.symbol]
            found.append(f"{limit.name}: {level}, where {needed} {bound}")
    return [*certificate.details.breaches[: len(certificate.details.breaches) - len(found)], *found]


def checklist(certificate: Certificate) -> Checklist:
    """Each part of the condition, and whether it holds."""
    problem, line = certificate.problem, line_word(certificate)
    if not certificate.feasible:
        return tuple((False, _sentence(words)) for words in breach_words(certificate))
    if reason := certificate.doubt or certificate.details.obstacle:
        return (True, "Feasible"), (False, _sentence(reason))
    details = certificate.details

    def part(amount: float, words: str) -> tuple[bool, str]:
        share = details.relative(amount)
        holds = certificate.optimal or share <= details.tolerance / 2
        return holds, words if holds else f"{words} (off by {percentage(share)})"

    # With a free mass g may cross the line, so the distances must be added without their signs.
    measure = certificate.measure
    misses = np.abs(certificate.line(measure.points) - problem.gradient(measure.points, measure))
    touches = part(float(measure.masses @ misses), "Touches g at every atom")
    if touches[0] and details.relative(measure.total_mass * misses.max(initial=0)) > _VISIBLE:
        touches = True, f"Touches g, but for a trace of {subject_of(problem).mass}"
    where = " on the grid" if details.on_grid else ""
    above = part(details.breakthrough, f"{line.capitalize()} {side(problem)} g{where}")
    slack = part(float(details.unused.sum()), slack_words(problem))
    parts = (True, "Feasible"), above, touches
    return parts if problem.equalities.all() else (*parts, slack)


def price_names(problem: Problem) -> list[str]:
    names = [problem.words.mass, *(limit.name for limit in problem.limits)]
    return [f"{multiplier(index)} ({name})" for index, name in enumerate(names)]


def prices(certificate: Certificate, drawn: Collection[int] = ()) -> list[str]:
    """Each price by name, but for those whose indices are `drawn` in the figure."""
    if certificate.details.obstacle or not certificate.feasible:
        return []
    typical = 1e-7 * certificate.details.size / certificate.problem.mass_of(certificate.measure)
    first, *rest = shown_multipliers(certificate)
    values = [first if abs(first) > typical else 0.0, *rest]
    pairs = zip(price_names(certificate.problem), values, strict=True)
    if certificate.problem.is_free:  # a free mass is no constraint, and has no price
        drawn = {0, *drawn}
    return [f"{name} = {spoken(u)}" for k, (name, u) in enumerate(pairs) if k not in drawn]


def price_words(prices: Sequence[str]) -> str:
    return f"Prices: {', '.join(prices)}" if prices else ""


def verdict(certificate: Certificate, story: str, on_grid: Certificate | None = None) -> Verdict:
    words = headline(certificate, on_grid), price_words(prices(certificate)), checklist(certificate)
    return Verdict(*words, story, tone="met" if certificate.optimal else "plain")


def place_words(problem: Problem, point: float) -> str:
    return subject_of(problem).place(point)


def listed(
    problem: Problem, points: Array, things: str = "atoms", place: Place | None = None
) -> str:
    if problem.X.is_finite and len(points) > 3:  # it would be slow to name them all
        return subject_of(problem).many(len(points), things, "", "")
    names = list(dict.fromkeys(map(place or partial(place_words, problem), points))) or ["no point"]
    if len(names) > 3:
        return subject_of(problem).many(len(points), things, names[0], names[-1])
    return joined(names)


def amount(problem: Problem, mass: float | str) -> str:
    return subject_of(problem).amount(mass if isinstance(mass, str) else spoken(mass))


def design_words(certificate: Certificate) -> str:
    """The design, in digits that keep it feasible and as good when they are typed back."""
    measure, problem = certificate.measure, certificate.problem
    if not len(measure.points):
        return f"no {subject_of(problem).mass} at all"
    rounding = _ROUNDING_SHARE * problem.mass_of(measure)
    tidied = Measure.unchecked(measure.points, measure.masses * (measure.masses > rounding))
    if (
        tidied != measure
        and math.isclose(problem.trial_value(tidied), problem.trial_value(measure))
        and len(breaches(problem, tidied)) <= len(certificate.details.breaches)
    ):
        measure = tidied
    if len(measure.points) > LISTED:
        return subject_of(problem).summed_up(measure)
    if certificate.details.obstacle:  # it has no gradient by which to judge a rounding
        shown, form = measure, precise
    else:
        shown, form = as_printed(problem, measure), exact
    return ", ".join(
        f"{amount(problem, form(mass))} at {problem.point_words(point, form)}"
        for point, mass in zip(shown.points, shown.masses, strict=True)
    )


def warning(problem: Problem, measure: Measure) -> str:
    """A sentence to put after another, if the experiment is likely to be spoilt."""
    remark = subject_of(problem).warning(measure)
    return remark and f" {remark}"


def description(certificate: Certificate, has_line: bool = True) -> str:
    """The main figure, for a reader who cannot see it."""
    problem, line = certificate.problem, line_word(certificate)
    masses = "masses" if (mass := subject_of(problem).mass) == "mass" else mass
    words = f"The gradient function g against {problem.words.point}, and the design's {masses}."
    words += f" The atoms are at {listed(problem, certificate.measure.points, 'points')}."
    if not has_line:
        return words
    details = certificate.details
    if details.vertex is not None and certificate.feasible and not details.obstacle:
        touches = listed(problem, details.vertex.points, "points")
        words += f" The best {line} {side(problem)} g touches it at {touches}."
    return f"{words} {headline(certificate)}."
