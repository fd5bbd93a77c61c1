"""The scene of the descent and the sandbox: the condition, with a key, the gap and the limits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...runs.film import Film
from ..primitives.layout import Layout, cell, column, grid, row, space
from ..primitives.legend import KEY_WIDTH, Entry, legend, legend_cell
from ..primitives.scene import Panel, Scene, Verdict
from ..text.subject import subject_of
from .own_view import Drawn

Panels = tuple[Panel, ...]
MARGINS = {"left": 76, "right": 12}
"""Of the panels that share the main axis. The left has room for a label and seven characters."""
MEDIUM = 470
"""In a narrower scene every panel stands under the last."""
_GAUGE, _GUTTER = 27, 8
_BESIDE = 3
"""More gauges than this go in rows under the figure."""
_VIEW_WIDTH, _VIEW_HEIGHT, _VIEW_KEY_WIDTH = 340, 190, 270


@dataclass(frozen=True)
class Room:
    """Where the condition's own panels stand."""

    layouts: tuple[Layout, ...]
    """The widest first."""
    key: Layout = field(default_factory=space)
    """Of any panel that they add above the key."""
    stretches: bool = False
    """Whether they and the column beside them are made to end level."""

    def within(self, width: float) -> Layout:
        return next(each for each in self.layouts if each.least_width <= width)


@dataclass(frozen=True, eq=False)
class Condition:
    """The optimality condition at one measure, as a `Figure` has drawn it."""

    panels: Panels
    entries: list[Entry]
    """What the marks mean."""
    gauges: list[Panel]
    plain: Room
    detailed: Room
    """Once the details are switched on."""
    described: Callable[[Verdict], tuple[Verdict, str]]
    """Gives a verdict as it stands under these panels, and their text for a screen reader."""
    reach: tuple[float, float] | None = None
    """How far the main axis may be zoomed out."""


class Figure(ABC):
    """Draws the condition at one measure after another, and keeps its scales while they suit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def question(self, has_line: bool = True) -> str:
        """What is being decided, and how the figure decides it."""
        return f"{subject_of(self.problem).question()} {self.guide(has_line)}"

    @abstractmethod
    def guide(self, has_line: bool) -> str:
        """How to read it, in a sentence."""

    @abstractmethod
    def of_frame(
        self, film: Film, index: int, optimum: Measure, zoom: tuple[float, float] | None
    ) -> Condition:
        """The film's next frame, with the moves that lead to it. Scales suit a rough `optimum`."""

    @abstractmethod
    def of_optimum(self, certificate: Certificate, others: Sequence[Measure]) -> Condition:
        """One of a sweep. Its scales suit the `others` too, and so hold still along it."""

    def in_one_notation(self, frames: list[Condition]) -> list[Condition]:
        """A film's frames, with each axis written in the same way throughout."""
        return frames


@lru_cache(maxsize=64)
def _layouts(
    room: Room, entries: int, gauges: tuple[str, ...], view_rows: int, details: bool
) -> tuple[Layout, ...]:
    """The other panels stand beside the condition, or under it, or in a stack.

    `view_rows` are those of the view's key. There is none if there is no view.
    """
    key = column(room.key, legend_cell(entries))
    meters = [cell(each, _GAUGE, right=12) for each in gauges]
    beside, below = (meters, []) if room.stretches and len(meters) <= _BESIDE else ([], meters)

    def chart(height: float = 150) -> Layout:
        return cell("gap", height, left=63, top=24, right=12, bottom=42) if details else space()

    def view(height: float = _VIEW_HEIGHT) -> Layout:
        if not view_rows:
            return space()
        own_key = cell("view key", 17 * view_rows + 6, left=6, top=4, right=12, bottom=2)
        panel = cell("view", height, left=63, top=4, right=12, bottom=42)
        return column(row(own_key, space(), pixels=(_VIEW_KEY_WIDTH, 0)), panel)

    least_width: float
    least_width, side_width = (780, _VIEW_WIDTH) if view_rows else (720, KEY_WIDTH)
    condition = room.layouts[0]
    least_width = max(least_width, condition.least_width + _GUTTER + side_width)
    spare = condition.height - key.height - _GAUGE * len(beside)
    if not room.stretches:
        side = column(view(), key, chart())
    elif view_rows:
        spare -= view(0).height + chart(130).height
        side = column(view(max(spare, _VIEW_HEIGHT)), key, chart(130), *beside)
    else:
        side = column(key, chart(spare), *beside)
    if room.stretches:
        condition = condition.stretched_to(side.height)
    wide = row(condition, space(), side, pixels=(0, _GUTTER, side_width))
    under = row(column(key, *beside), chart(), pixels=(KEY_WIDTH, 0))
    layouts = [column(wide, grid(below, 3)).from_width(least_width)]
    rest: tuple[Layout, ...]
    for width in sorted({MEDIUM, *(each.least_width for each in room.layouts)}, reverse=True):
        if width >= MEDIUM:
            rest = view(), under, grid(below, 2)
        else:
            rest = space(14), view(), *meters, key, chart()
        layouts.append(column(room.within(width), *rest).from_width(width))
    return tuple(layouts)


def main_scene(
    condition: Condition, chart: Panel, verdict: Verdict, details: bool, view: Drawn | None
) -> Scene:
    """Without `details`, the magnified panel, the prices and the chart wait behind a switch."""
    (verdict, alt), view_rows = condition.described(verdict), 0
    panels = (*condition.panels, legend(condition.entries), chart, *condition.gauges)
    if view is not None:
        panels, view_rows = (*panels, view.key, view.panel), view.key_rows
        verdict = replace(verdict, story=f"{verdict.story} {view.fault}".strip())
        alt = f"{alt} {view.alt}"
    sizes = len(condition.entries), tuple(each.key for each in condition.gauges), view_rows
    detailed = _layouts(condition.detailed, *sizes, details=True)
    if details:
        return Scene(panels, detailed, alt, verdict, condition.reach)
    plain = _layouts(condition.plain, *sizes, details=False)
    verdict = replace(verdict, aside="", detail=verdict.aside)
    return Scene(panels, plain, alt, verdict, condition.reach, detailed)
