"""The figure of the descent and the sandbox: the condition, with a key, the gap and the limits."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ...measures.problems.problem import Problem
from ...measures.verdicts.certificate import Certificate
from ..primitives.layout import Layout, cell, column, grid, row, space
from ..primitives.legend import KEY_WIDTH, Entry, legend, legend_cell
from ..primitives.scene import Panel, Scene, Verdict
from ..text import wording
from ..text.subject import subject_of
from .condition import DASHES
from .gauges import gauges
from .own_view import Drawn
from .window import reach_of

MARGINS = {"left": 76, "right": 12}
"""Of the panels that share the main axis. The left has room for a label and seven characters."""
_GAUGE = 27
_BESIDE = 3
"""More gauges than this go in rows under the figure."""
_VIEW_WIDTH, _VIEW_HEIGHT, _VIEW_KEY_WIDTH = 340, 190, 270


def key_entries(of: Problem | Certificate, met: bool, has_line: bool = True) -> list[Entry]:
    """What the marks mean. Given the certificate that is drawn, it can tell a line from a curve."""
    problem = of.problem if isinstance(of, Certificate) else of
    entries: list[Entry] = [
        ("gradient g", "stroke", "main", {"width": 2.6}),
        ("atom, sized by its mass", "dot", "ink", {}),
    ]
    if has_line:
        line = wording.line_formula(of)
        entries += [
            (line, "stroke", "met", {}) if met else (line, "stroke", "fault", {"dash": DASHES}),
            ("an atom's shortfall", "bar", "fault", {"width": 3.5}),
            ("mass on the move", "bar", "moving", {}),
        ]
    if subject_of(problem).done is not None:
        entries.append(("doses already done", "bar", "sky", {"width": 14, "opacity": 0.6}))
    return entries


def _condition(has_difference: bool, details: bool, taller: float) -> Layout:
    """The panels that share the main axis. The top one is `taller` than usual by so much."""
    top, bottom = (258, 120) if not details else (150, 130) if has_difference else (176, 160)
    middle = cell("difference", 56, top=5, bottom=5, **MARGINS)
    return column(
        cell("gradient", top + taller, top=8, bottom=5, **MARGINS),
        middle if has_difference and details else space(),
        cell("masses", bottom, top=5, bottom=38, **MARGINS),
    )


@cache
def _layouts(
    has_difference: bool, entries: int, limits: int, view_rows: int, details: bool
) -> tuple[Layout, ...]:
    """The other panels stand beside the condition, or under it, or in a stack.

    `view_rows` are those of the view's key. There is none if there is no view.
    """
    condition, key = _condition(has_difference, details, 0), legend_cell(entries)
    meters = [cell(f"limit {k}", _GAUGE, right=12) for k in range(limits)]
    beside, below = (meters, []) if limits <= _BESIDE else ([], meters)

    def chart(height: float) -> Layout:
        return cell("gap", height, left=63, top=24, right=12, bottom=42) if details else space()

    def view(height: float) -> Layout:
        if not view_rows:
            return space()
        own_key = cell("view key", 17 * view_rows + 6, left=6, top=4, right=12, bottom=2)
        panel = cell("view", height, left=63, top=4, right=12, bottom=42)
        return column(row(own_key, space(), pixels=(_VIEW_KEY_WIDTH, 0)), panel)

    spare = condition.height - key.height - _GAUGE * len(beside)
    if view_rows:
        spare -= view(0).height + chart(130).height
        side = column(view(max(spare, _VIEW_HEIGHT)), key, chart(130), *beside)
    else:
        side = column(key, chart(spare), *beside)
    level = _condition(has_difference, details, max(side.height - condition.height, 0))
    wide = row(level, space(), side, pixels=(0, 8, _VIEW_WIDTH if view_rows else KEY_WIDTH))
    under = row(column(key, *beside), chart(150), pixels=(KEY_WIDTH, 0))
    return (
        column(wide, grid(below, 3)).from_width(780 if view_rows else 720),
        column(condition, view(_VIEW_HEIGHT), under, grid(below, 2)).from_width(470),
        column(condition, space(14), view(_VIEW_HEIGHT), *meters, key, chart(150)),
    )


def main_scene(
    certificate: Certificate,
    condition: Sequence[Panel],
    entries: Sequence[Entry],
    chart: Panel,
    verdict: Verdict,
    alt: str,
    *,
    details: bool = True,
    view: Drawn | None = None,
) -> Scene:
    """Without `details`, the magnified panel, the prices and the chart wait behind a switch."""
    problem, view_rows = certificate.problem, 0
    panels = (*condition, legend(entries), chart, *gauges(certificate))
    if view is not None:
        panels, view_rows = (*panels, view.key, view.panel), view.key_rows
        verdict = replace(verdict, story=f"{verdict.story} {view.fault}".strip())
        alt = f"{alt} {view.alt}"
    sizes = len(condition) == 3, len(entries), len(problem.limits), view_rows
    reach, detailed = reach_of(problem, condition[0].x), _layouts(*sizes, True)
    if details:
        return Scene(panels, detailed, alt, verdict, reach)
    verdict = replace(verdict, aside="", detail=verdict.aside)
    return Scene(panels, _layouts(*sizes, False), alt, verdict, reach, detailed)
