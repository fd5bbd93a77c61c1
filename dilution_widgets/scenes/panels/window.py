"""The stretch of the domain where the action is, and the points at which curves are drawn."""

from collections.abc import Sequence

import numpy as np

from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ..primitives.scales import Scale
from ..text.labels import cut_to
from ..text.subject import subject_of

_MARGIN = 0.02
_NEGLIGIBLE_SHARE = 2e-3
"""An atom lighter than this share of the heaviest has no say in the window."""
_CROWD, _TAIL = 20, 0.015
"""Of so many atoms, this share of the mass at each end may be left out."""
_ZOOM_OUT = 10
"""An infinite domain can be zoomed out by this many widths of its core."""
_LONGEST_NAME = 270
"""The pixels along the axis on a phone."""
_SAMPLES = 200
_MOST_REFINED = 10
"""Only so many of the marked points get extra samples around them."""


def _heavy(measure: Measure) -> Array:
    """The atoms that have a say in the window. Those in the thin tails of a crowd have none."""
    if not len(measure.points):
        return measure.points
    below = np.cumsum(measure.masses) / measure.total_mass
    inner = (below >= _TAIL) & (below - measure.masses / measure.total_mass <= 1 - _TAIL)
    heavy = measure.masses >= _NEGLIGIBLE_SHARE * measure.masses.max()
    return measure.points[heavy & (inner | (heavy.sum() < _CROWD))]


def window_for(problem: Problem, measures: Sequence[Measure]) -> Scale:
    """An axis that holds the measures' atoms, and keeps those of the first one apart."""
    return subject_of(problem).window([_heavy(mu) for mu in measures]).padded(_MARGIN)


def widened(window: Scale, problem: Problem, measure: Measure, spare: float = 0.02) -> Scale:
    """The window, made wider if it misses more than the share `spare` of the mass."""
    if measure.masses[~window.holds(measure.points)].sum() <= spare * measure.total_mass:
        return window
    ends = window.value([0.25, 0.65]).clip(problem.interval.low, problem.interval.high)
    return window_for(problem, [measure, Measure(ends, [1, 1])])


def reach_of(problem: Problem, window: Scale) -> tuple[float, float]:
    """The furthest that the window can be zoomed out: the whole domain, or far along it."""
    low, high = problem.core_ends
    low, high = (np.array([low, high]) + _ZOOM_OUT * (high - low) * np.array([-1, 1])).clip(
        *problem.domain
    )
    low = max(problem.interval.low, 1e-6 * window.low) if window.kind == "log" else low
    whole = window.between(min(low, float(window.value(0.5))), high).padded(_MARGIN)
    return min(whole.low, window.low), max(whole.high, window.high)


def samples(problem: Problem, window: Scale, marked: Array) -> Array:
    """Evenly spread points, the marked ones, and more around those, where g meets the line."""
    near = window.share(marked[:_MOST_REFINED])[:, None] + np.array([-6, -3, -1, 1, 3, 6]) * 1e-3
    ends = window.clip([problem.interval.low, problem.interval.high])
    x = window.value(np.append(np.linspace(0, 1, _SAMPLES), near.clip(0, 1)))
    x = np.concatenate([x, marked, ends, getattr(problem, "landmarks", ())])
    return np.unique(x[problem.contains(x)])


def axis_words(word: str, window: Scale, sloped: bool = False) -> str:
    """The axis's label. It warns if a straight line that slopes will look curved."""
    word = cut_to(word, _LONGEST_NAME)
    if window.kind == "linear":
        return word
    scale = "log scale" if window.kind == "log" else f"magnified near {window.origin:g}"
    warning = ": a sloped straight line looks curved" if sloped else ""
    return f"{word} ({scale}{warning})"
