"""The whole scene on a finite set: the figure that suits it, with a key, the gap and the limits."""

from collections.abc import Sequence
from dataclasses import replace

from ....measures.problems.problem import Problem
from ....measures.verdicts.certificate import shown_multipliers
from ....measures.words.numbers import number
from ...primitives.layout import Layout, cell, column, grid, row, space
from ...primitives.legend import KEY_WIDTH, legend, legend_cell
from ...primitives.scene import Panel, Scene, Verdict
from ...text import wording
from ...text.subject import subject_of
from ..gauges import gauges
from ..own_view import Drawn
from .figure import Figure, Heights, Panels
from .lists import SHORT, LongList, ShortList
from .pairs import Pairs
from .table import Map

_MOST_LIMITS = 9
"""More than this get no gauges, and only so many have their prices or their breaches listed."""


def figure_for(problem: Problem) -> Figure:
    if pairs := Pairs.of(problem):
        return Map(problem, pairs)
    return ShortList(problem) if len(problem.domain) <= SHORT else LongList(problem)


def question(problem: Problem, has_line: bool = True) -> str:
    """What is being decided, and how the figure decides it."""
    return f"{subject_of(problem).question()} {figure_for(problem).guide(has_line)}"


def _cut_short(items: Sequence[str]) -> list[str]:
    rest = len(items) - _MOST_LIMITS
    return [*items[:_MOST_LIMITS], f"and {rest} more"] if rest > 1 else list(items)


def _prices(figure: Figure, heights: Heights) -> str:
    """Those that the figure does not draw."""
    problem, drawn = figure.problem, {index + 1 for index in figure.limits_on_show}
    if problem.is_free or (isinstance(figure, Map) and figure.pairs.shares_out_the_mass(problem)):
        drawn.add(0)
    pairs = zip(wording.price_names(problem), shown_multipliers(heights.certificate), strict=True)
    words = [f"{name} = {number(u)}" for k, (name, u) in enumerate(pairs) if k not in drawn]
    return f"Prices: {', '.join(_cut_short(words))}" if words else ""


def _layouts(
    figure: Figure, entries: int, meters: Sequence[Panel], view: Drawn | None, details: bool
) -> tuple[Layout, ...]:
    """The other panels stand beside the figure, or under it, or in a stack."""
    key, own = column(figure.own_key(), legend_cell(entries)), space()
    limits = [cell(each.key, 27, right=12) for each in meters]
    chart = cell("gap", 150, left=63, top=24, right=12, bottom=42) if details else space()
    if view is not None:
        own_key = cell("view key", 17 * view.key_rows + 6, left=6, top=4, right=12, bottom=2)
        own = column(own_key, cell("view", 190, left=63, top=4, right=12, bottom=42))
    wide, narrow = figure.layout(narrow=False), figure.layout(narrow=True)
    side = KEY_WIDTH if view is None else 320
    beside = row(wide, space(), column(own, key, chart), pixels=(0, 8, side))
    under = row(key, chart, pixels=(KEY_WIDTH, 0))
    return (
        column(beside, grid(limits, 3)).from_width(484 + side),
        column(wide, own, under, grid(limits, 2)).from_width(470),
        column(narrow, own, *limits, key, chart),
    )


def labelled_scene(
    figure: Figure,
    heights: Heights,
    panels: Panels,
    chart: Panel,
    verdict: Verdict,
    details: bool = True,
    view: Drawn | None = None,
) -> Scene:
    """Without `details`, the prices and the chart wait behind a switch."""
    certificate, problem = heights.certificate, figure.problem
    others = sorted(set(range(len(problem.limits))) - figure.limits_on_show)
    meters = [gauges(certificate)[k] for k in others] if len(others) <= _MOST_LIMITS else []
    entries = figure.entries(heights, verdict.tone == "met" and all(ok for ok, _ in verdict.parts))
    panels = (*panels, legend(entries), chart, *meters)
    atoms = wording.listed(problem, certificate.measure.points)
    alt = f"{figure.guide(heights.has_line)} The atoms are at {atoms}. {verdict.headline}."
    verdict = replace(verdict, aside=verdict.aside and _prices(figure, heights))
    if not certificate.feasible:
        breaches = _cut_short([words for _, words in verdict.parts])
        verdict = replace(verdict, parts=tuple((False, words) for words in breaches))
    if view is not None:
        panels, alt = (*panels, view.key, view.panel), f"{alt} {view.alt}"
        verdict = replace(verdict, story=f"{verdict.story} {view.fault}".strip())
    detailed, plain = (_layouts(figure, len(entries), meters, view, each) for each in (True, False))
    if details:
        return Scene(panels, detailed, alt, verdict)
    return Scene(
        panels, plain, alt, replace(verdict, aside="", detail=verdict.aside), None, detailed
    )
