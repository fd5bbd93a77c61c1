"""The figure of the descent and the sandbox: the condition, with a key, the gap and the limits."""

from collections.abc import Sequence
from functools import cache

from ..measures.certificate import Certificate
from ..measures.problem import Problem
from . import wording
from .condition import DASHES
from .gauges import gauges
from .layout import Layout, cell, column, grid, row, space
from .legend import KEY_WIDTH, Entry, legend, legend_cell
from .scene import Panel, Scene, Verdict
from .subject import subject_of
from .window import reach_of

MARGINS = {"left": 76, "right": 12}
"""Of the panels that share the main axis. The left has room for a label and seven characters."""
_GAUGE = 27
_BESIDE = 3
"""More gauges than this go in rows under the figure."""


def key_entries(problem: Problem, met: bool, has_line: bool = True) -> list[Entry]:
    """What the marks mean."""
    entries: list[Entry] = [
        ("gradient g", "stroke", "main", {"width": 2.6}),
        ("atom, sized by its mass", "dot", "ink", {}),
    ]
    if has_line:
        line = wording.line_formula(problem)
        entries += [
            (line, "stroke", "met", {}) if met else (line, "stroke", "fault", {"dash": DASHES}),
            ("an atom's shortfall", "bar", "fault", {"width": 3.5}),
            ("mass on the move", "bar", "moving", {}),
        ]
    if subject_of(problem).done is not None:
        entries.append(("doses already done", "bar", "sky", {"width": 14, "opacity": 0.6}))
    return entries


@cache
def _layouts(has_difference: bool, entries: int, limits: int) -> tuple[Layout, ...]:
    """The key, the chart and the gauges stand beside the condition, or under it, or in a stack."""
    middle = cell("difference", 56, top=5, bottom=5, **MARGINS) if has_difference else space()
    condition = column(
        cell("gradient", 150 if has_difference else 176, top=8, bottom=5, **MARGINS),
        middle,
        cell("masses", 130 if has_difference else 160, top=5, bottom=38, **MARGINS),
    )
    key, meters = (
        legend_cell(entries),
        [cell(f"limit {k}", _GAUGE, right=12) for k in range(limits)],
    )
    beside, below = (meters, []) if limits <= _BESIDE else ([], meters)

    def chart(height: float) -> Layout:
        return cell("gap", height, left=63, top=24, right=12, bottom=42)

    side = column(key, chart(condition.height - key.height - _GAUGE * len(beside)), *beside)
    wide = row(condition, space(), side, pixels=(0, 8, KEY_WIDTH))
    under = row(column(key, *beside), chart(150), pixels=(KEY_WIDTH, 0))
    return (
        column(wide, grid(below, 3)).from_width(720),
        column(condition, under, grid(below, 2)).from_width(470),
        column(condition, space(14), *meters, key, chart(150)),
    )


def main_scene(
    certificate: Certificate,
    condition: Sequence[Panel],
    entries: Sequence[Entry],
    chart: Panel,
    verdict: Verdict,
    alt: str,
) -> Scene:
    problem = certificate.problem
    return Scene(
        (*condition, legend(entries), chart, *gauges(certificate)),
        _layouts(len(condition) == 3, len(entries), len(problem.limits)),
        alt,
        verdict,
        reach_of(problem, condition[0].x),
    )
