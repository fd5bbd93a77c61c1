"""The optimal value along a sweep, with its tangent, its price, its atoms and the condition."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.solver.solution import Solution
from ...measures.verdicts.certificate import slack_limits
from ...runs.sweep import Result, certified, reason
from ...runs.value_sweep import Family, ValueSweep, status
from ..panels.atom_paths import atom_paths
from ..panels.choice import figure_for
from ..panels.main_figure import MARGINS, Condition, Room
from ..panels.window import axis_words
from ..primitives.layout import Layout, cell, column, row, space
from ..primitives.legend import Entry, legend, legend_cell
from ..primitives.marks import Mark, band, curve, dots, level, text, title, upright
from ..primitives.scales import Scale, holding
from ..primitives.scene import Handle, Panel, Scene, Verdict
from ..text import wording
from ..text.labels import cut_to, named
from ..text.numerals import spoken
from ..text.subject import joined, subject_of

_SWEEP_WIDTH, _GUTTER, _BESIDE = 400, 14, 780
"""In a scene that is _BESIDE pixels wide or more, the condition stands beside the sweep."""
_VALUE_HEIGHT, _PRICE_HEIGHT = 170, 84
_TANGENT: dict[str, Any] = {"width": 2, "dash": (7, 4)}
_LISTED = 4
"""Of jumps, and of gaps. The figure shows them all."""
_WORDS = 0.3
"""A gap that is this share of the axis has room for its name."""


def question(problem: Problem, name: str, family: Family) -> str:
    best = "greatest" if problem.sign > 0 else "least"
    what = f"the bound on {name}" if family.price else name
    words = f"How does the {best} value of {subject_of(problem).objective} change with {what}?"
    if family.price is None:
        return f"{words} Each dot on the curve is one solved problem."
    return f"{words} The dashed tangent is drawn from the price alone, which is its slope."


def _gap_marks(sweep: ValueSweep, along: Scale, has_words: bool) -> list[Mark]:
    """A gap is shaded half way to the next value on each side."""
    values, marks = np.array([*sweep.results]), []
    for index, gap in enumerate(sweep.gaps()):
        before = values[values < gap.first].max(initial=-np.inf)
        after = values[values > gap.last].min(initial=np.inf)
        own = np.array([gap.first, gap.last])
        ends = np.where(np.isfinite([before, after]), (own + np.array([before, after])) / 2, own)
        marks.append(band(f"gap {index}", "faint", ends, 0, 1, across="y", opacity=0.22))
        shares = along.share(ends).clip(0, 1)
        if has_words and np.ptp(shares) > _WORDS * len(gap.status) / 10:
            look: dict[str, Any] = {"across": "xy", "anchor": "middle"}
            marks.append(text(f"why {index}", "ink", shares.mean(), 0.5, gap.status, 12, **look))
    return marks


def _curve_marks(sweep: ValueSweep, which: int, role: str, name: str) -> list[Mark]:
    """Of the value (0) or the price (1). The curve is broken at a gap, and where it jumps."""
    points = {value: sweep.heights(result)[which] for value, result in sweep.results.items()}
    breaks = {(low + high) / 2: np.nan for low, high, jumps in sweep.jumps if jumps[which]}
    x, y = np.reshape(sorted((points | breaks).items()), (-1, 2)).T
    return [curve("curve", role, x, y, 2.2, name=name), dots("solved", role, x, y, 2, opacity=0.99)]


def _scale(usual: Array, at_cursor: float, label: str, height: float, count: int) -> Scale:
    """It holds still unless the cursor is at a height that the sweep did not meet."""
    scale = holding(usual, margin=0.1)
    if np.isfinite(at_cursor) and not (np.isfinite(usual).any() and scale.holds(at_cursor)):
        scale = holding(np.append(usual, at_cursor), margin=0.1)
    label = cut_to(label, height)
    is_empty = not np.isfinite([*usual, at_cursor]).any()
    return scale.marked(label) if is_empty else scale.ticked(label, count)


def _sweep_panels(
    sweep: ValueSweep, problem: Problem, name: str, cursor: float, at: Result, view: Scale
) -> tuple[list[Panel], Layout]:
    along = view.ticked(axis_words(name, view), 5)
    (values, prices), (value, price) = sweep.usual_heights(), sweep.heights(at)
    line = upright("cursor", "moving", cursor, 2.5, held_by=("cursor",))
    shade, bare = _gap_marks(sweep, view, False), along.unlabelled()
    shared: dict[str, Any] = {"reads": name, "column": "sweep", "zooms": True, "click": "cursor"}

    words = problem.words.value_or("optimal value")
    y = _scale(values, value, words, _VALUE_HEIGHT - 10, 4)
    ends = np.array([view.low, view.high])
    marks = (
        *_gap_marks(sweep, view, True),
        line,
        curve("tangent", "fault", ends, value + price * (ends - cursor), **_TANGENT),
        *_curve_marks(sweep, 0, "main", words),
        dots("at cursor", "moving", cursor, value, 5),
    )
    handle = Handle("cursor", "cursor", cursor, y.high, f"Cursor at {spoken(cursor, 4)}", True)
    panels = [Panel("value", marks, bare, y, handles=(handle,), **shared)]
    cells = [cell("value", _VALUE_HEIGHT, top=10, bottom=5, **MARGINS)]

    if sweep.price is not None:
        y = _scale(np.append(prices, 0), price, "price", _PRICE_HEIGHT, 3)
        dot = dots("at cursor", "moving", cursor, price, 5)
        marks = (*shade, level("zero", "pale", 0), line, *_curve_marks(sweep, 1, "fault", "price"))
        panels.append(Panel("price", (*marks, dot), bare, y, **shared))
        cells.append(cell("price", _PRICE_HEIGHT, top=5, bottom=5, **MARGINS))

    solution = certified(at)
    evenly = {value: each for value, each in sweep.solutions.items() if value in sweep.values}
    paths = atom_paths(problem, evenly, {cursor: solution} if solution else {})
    panels.append(Panel("paths", (*shade, line, *paths.marks), along, paths.y, **shared))
    cells.append(cell("paths", paths.height + 43, top=5, bottom=38, **MARGINS))
    return panels, column(*cells)


def _entries(sweep: ValueSweep, problem: Problem) -> list[Entry]:
    entries: list[Entry] = [("cursor: drag it", "stroke", "moving", {"width": 3})]
    if sweep.price is not None:
        entries.append(("tangent, whose slope is the price", "stroke", "fault", _TANGENT))
    entries.append((named("atom, sized by its {}", subject_of(problem).mass), "dot", "ink", {}))
    if sweep.gaps():
        entries.append(("no certified optimum", "bar", "faint", {"width": 12, "opacity": 0.22}))
    return entries


def _condition(sweep: ValueSweep, at: Result) -> Condition | None:
    """It has no zoom of its own, and its key leaves out moves, and at an optimum shortfalls."""
    if not isinstance(at, Solution):
        return None
    problem = at.certificate.problem
    others = [each.measure for each in sweep.solutions.values()]
    others = [each for each in others if len(each.points) and problem.contains(each.points).all()]
    condition = figure_for(problem).of_optimum(at.certificate, others)
    entries = [each for each in condition.entries if each[2] != "moving"]
    if at.converged:
        entries = [each for each in entries if each[1:3] != ("bar", "fault")]
    return replace(
        condition,
        panels=tuple(replace(each, zooms=False) for each in condition.panels),
        entries=entries,
    )


def _layouts(sweep: Layout, room: Room, key: Layout) -> tuple[Layout, ...]:
    """`key` stands under the condition, whose panels have `room`."""
    heading, taken = cell("heading", 22, top=21), _SWEEP_WIDTH + _GUTTER
    own = {each.least_width for each in room.layouts}
    widths = {_BESIDE, *(each + taken for each in own if each + taken > _BESIDE)}
    layouts = []
    for width in sorted(widths | {each for each in own if each < _BESIDE}, reverse=True):
        if width >= _BESIDE:
            beside = column(heading, room.within(width - taken), key)
            pixels = _SWEEP_WIDTH, _GUTTER, width - taken
            layout = row(sweep, space(), beside, pixels=pixels, shares=(1, 0, 1))
        else:
            layout = column(sweep, space(8), heading, room.within(width), key)
        layouts.append(layout.from_width(width))
    return tuple(layouts)


def _listed(items: list[str]) -> str:
    more = [f"{len(items) - _LISTED} more"] if len(items) > _LISTED else []
    return joined([*items[:_LISTED], *more])


def _findings(sweep: ValueSweep, view: Scale) -> str:
    """Where the curves jump or stop, to the digits that the bisection has found."""

    def place(value: float) -> str:
        return spoken(view.rounded(value, 1500), 4)

    words = []
    for which, curve_name in enumerate(("The value", "The price")):
        if places := [place((low + high) / 2) for low, high, jumps in sweep.jumps if jumps[which]]:
            words.append(f"{curve_name} jumps near {_listed(places)}.")
    for kind in dict.fromkeys(gap.status for gap in sweep.gaps()):
        ends = [(place(gap.first), place(gap.last)) for gap in sweep.gaps() if gap.status == kind]
        stretches = [f"at {a}" if a == b else f"from about {a} to {b}" for a, b in ends]
        words.append(f"{kind.capitalize()}: {_listed(stretches)}.")
    return " ".join(words)


def _price_words(sweep: ValueSweep, cursor: float, at: Solution) -> str:
    if sweep.price is None:
        return ""
    price, certificate = sweep.heights(at)[1], at.certificate
    words = f"The price is {spoken(price, 4)}."
    if sweep.price and not price and slack_limits(certificate)[sweep.price - 1]:
        words = "The limit is slack, so its price is 0."
    if any(low <= cursor <= high and jumps[1] for low, high, jumps in sweep.jumps):
        words += " The curve has a corner here, so this is one of many slopes that fit."
    return words


def _verdict(sweep: ValueSweep, name: str, cursor: float, at: Result, view: Scale) -> Verdict:
    where, findings = f"{name} = {spoken(cursor, 6)}", _findings(sweep, view)
    if (solution := certified(at)) is None:
        return Verdict(f"{where}: {status(at)}", story=f"{reason(at)} {findings}".strip())
    certificate = solution.certificate
    design = f"The optimum: {wording.design_words(certificate)}."
    story = " ".join(filter(None, (_price_words(sweep, cursor, solution), design, findings)))
    value = certificate.problem.words.value_is(spoken(solution.value, 5))
    return Verdict(where, f"{wording.summary(certificate)}.", story=story, value=f"{value}.")


def value_sweep_scene(
    sweep: ValueSweep, problem: Problem, name: str, cursor: float, at: Result, view: Scale
) -> Scene:
    """`problem` is any of the family, for its words. `view` is the part of the axis on show."""
    panels, layout = _sweep_panels(sweep, problem, name, cursor, at, view)
    entries = _entries(sweep, problem)
    panels.append(legend(entries, name="sweep key"))
    layout = column(layout, legend_cell(len(entries), name="sweep key"))
    verdict = _verdict(sweep, name, cursor, at, view)
    alt = f"The optimal value and the atoms, against {name}. {verdict}"
    if condition := _condition(sweep, at):
        heading = "At the cursor" if certified(at) else "At the cursor, where the search stopped"
        panels += [*condition.panels, legend(condition.entries)]
        room = condition.plain
        key = column(room.key, legend_cell(len(condition.entries)))
    else:
        heading, room, key = "At the cursor there is no optimum", Room((space(),)), space()
    panels.append(Panel("heading", (title(heading),)))
    return Scene(tuple(panels), _layouts(layout, room, key), alt, verdict)
