"""One experiment, mouse by mouse, beside the estimates from many."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...dilution.estimation import Estimate, estimate, log_likelihood
from ...dilution.problem import DilutionProblem
from ...dilution.simulation import Simulation, Trial
from ...measures.problems.feasibility import breaches
from ...measures.theory.measure import Measure
from ...measures.verdicts.examination import examine
from ...measures.verdicts.printing import as_printed
from ...measures.words.numbers import number, percentage
from ...measures.words.tables import precise
from ..panels.dishes import MOST_CELLS, crosses, nested
from ..primitives.layout import Layout, cell, column, row, space
from ..primitives.legend import Entry, legend, legend_cell
from ..primitives.marks import band, bars, curve, dots, text, title, upright
from ..primitives.scales import Scale
from ..primitives.scene import Animation, Move, Panel, Scene, Verdict
from ..text.wording import breach_words

_BINS = 56
_TRUTH: dict[str, Any] = {"width": 1.5, "dash": (6, 4)}
_KEY: list[Entry] = [
    ("true λ", "stroke", "faint", _TRUTH),
    ("mean ± spread", "stroke", "ink", {"width": 3}),
    ("λ ± 1/√I", "stroke", "met", {"width": 3}),
]
_EMPTY, _FALLEN, _FATES, _ESTIMATED = range(4)
_SECONDS = (0.0, 1.5, 0.7, 0.9)


def _layout(is_narrow: bool) -> tuple[Layout, Layout]:
    """One experiment, and many. Where it is narrow, titles have room for two lines."""
    title_room = 42 if is_narrow else 24
    once = column(
        cell("mice", 132 if is_narrow else 150, left=4, top=title_room, right=4, bottom=2),
        cell("mice key", 34 if is_narrow else 22),
        cell("likelihood", 136 + title_room, left=46, top=title_room + 6, right=12, bottom=38),
    )
    ends: dict[str, Any] = {"top": title_room, "bottom": 34}
    histograms = (
        row(
            cell(f"at 0 {place}", 122 + title_room, **ends),
            cell(f"many {place}", 122 + title_room, left=12, right=12, **ends),
            cell(f"at ∞ {place}", 122 + title_room, **ends),
            pixels=(44, 0, 44),
        )
        for place in range(2)
    )
    return once, column(*histograms, legend_cell(2, centred=True))


_LAYOUTS = (
    row(_layout(False)[0], space(), _layout(False)[1], pixels=(0, 30, 0)).from_width(740),
    column(*_layout(False)).from_width(380),
    column(*_layout(True)),
)


def _mice(name: str, trial: Trial, act: int) -> Panel:
    """Each circle is a dose. Cells fall in, and each mouse's fate shows."""
    count, total = len(trial.doses), trial.measure.total_mass
    columns, pitch = (10, 40) if count <= 30 else (15, 26.6)
    down, across = np.divmod(np.arange(count), columns)
    x, y = pitch * (across + 0.5), 62 - pitch * (down - down.max() / 2)
    ranks = np.searchsorted(trial.measure.points, trial.doses) + 1
    radius = pitch * (0.28 + 0.17 * ranks / len(trial.measure.points))
    cx, cy = nested(x, y, 0.54 * radius, trial.cells)
    above = 130 + 260 * ((0.618 * np.arange(len(cx))) % 1)
    known, lost = act >= _FATES, trial.cells == 0
    grown = 1 if known else 0  # a fate's mark grows from nothing
    some = f" ({count} shown)" if count < total else ""
    tally = f": {trial.positive.sum():,.0f} of {total:,.0f} repopulate" if known else ""
    marks = (
        dots("doses", "faint", x, y, radius, hollow=True),
        dots("alive", "met", x[~lost], y[~lost], (radius[~lost] - 2) * grown, opacity=0.35),
        crosses(x[lost], y[lost], 0.45 * radius[lost] * grown),
        dots("cells", "ink", cx, cy if act >= _FALLEN else above, pitch / 17),
        title(f"{name}, run once{tally}{some}", bold=True),
    )
    return Panel("mice", marks, Scale(0, 400), Scale(0, 124), to_scale=True)


def estimate_words(result: Estimate) -> str:
    if result.concentration == 0:
        return f"Spoilt: all we learn is λ < {number(result.upper)}"
    if result.concentration == np.inf:
        return f"Spoilt: all we learn is λ > {number(result.lower)}"
    interval = f"{number(result.lower)} to {number(result.upper)}"
    return f"Estimate {number(result.concentration)}, 95% interval {interval}"


def _likelihood(axis: Scale, trial: Trial, result: Estimate, act: int) -> Panel:
    """The likelihood as a share of its peak. It rises from the axis once the fates are known."""
    x, best = axis.value(np.linspace(1e-6, 1, 200)), result.concentration
    x = x[x > 0]
    counts = trial.measure.points, trial.measure.masses, trial.positive
    peak = log_likelihood(np.array(best), *counts) if 0 < best < np.inf else 0.0
    heights = np.exp(np.minimum(log_likelihood(x, *counts) - peak, 0))
    likelihood = curve("likelihood", "main", x, heights, 2.4, name="likelihood")
    marks, moves = [upright("truth", "faint", trial.concentration, **_TRUTH)], list[Move]()
    if act == _ESTIMATED:
        low, best, high = axis.clip([result.lower, best, result.upper])
        marks += [
            band("under", "main", "likelihood", "likelihood", 0, opacity=0.1),
            likelihood,
            bars("interval", "moving", low, 0.1, 0.1, 6, x2=high),
            dots("best", "ink", best, 0.1, 5),
            title(estimate_words(result)),
        ]
        moves.append(Move(replace(likelihood, y=0 * heights), likelihood))
    y = Scale(0, 1.1).marked("likelihood", ((0.0, "0"), (1.0, "1")))
    return Panel("likelihood", tuple(marks), axis, y, tuple(moves), reads="λ", zooms=True)


def _spoilt(place: int, end: str, count: int, runs: int, y: Scale) -> Panel:
    """A bar for the runs whose estimate is 0 or ∞, on the scale of the histogram beside it."""
    look: dict[str, Any] = {"across": "y", "anchor": "middle", "clipped": False}
    marks = (
        bars("spoilt", "fault", 0.5, 0, max(count, y.high / 60) if count else 0, 10),
        text("share", "faint", 0.5, 0, percentage(count / runs), 12, shift=(0, -6), **look),
        text("end", "faint", 0.5, 0, f"at {end}", 12, shift=(0, 13), **look),
    )
    return Panel(f"at {end} {place}", marks, y=y)


def _estimates(place: int, axis: Scale, name: str, result: Simulation) -> list[Panel]:
    """A histogram of the estimates. The spoilt runs have a bar at each end, outside the axis."""
    runs, truth = len(result.estimates), result.concentration
    counts = np.histogram(result.usable, axis.value(np.linspace(0, 1, _BINS + 1)))[0]
    spoilt = {end: int((result.estimates == at).sum()) for end, at in (("0", 0), ("∞", np.inf))}
    middles = axis.value((np.arange(_BINS) + 0.5) / _BINS)
    tallest = max(counts.max(), *spoilt.values(), 1)
    marks = [
        title(f"{name}: {runs:,} runs", bold=True),
        bars("counts", "main", middles, 0, counts, 5, name="runs"),
        upright("truth", "faint", truth, **_TRUTH),
    ]
    for key, role, middle, reach, depth in (
        ("seen", "ink", truth + result.bias, result.spread, -0.1),
        ("theory", "met", truth, result.predicted_spread, -0.22),
    ):
        low, high = axis.clip([middle - reach, middle + reach])
        marks.append(bars(key, role, low, depth * tallest, depth * tallest, 3, x2=high))
    if beyond := len(result.usable) - counts.sum():
        words = [f"{percentage(beyond / runs)} off the axis"]
        marks.append(text("beyond", "faint", 1, 0.9, words, 12, across="xy", anchor="end"))
    y = Scale(-0.32 * tallest, 1.05 * tallest)
    x = replace(axis, label="")
    histogram = Panel(f"many {place}", tuple(marks), x, y, reads="λ", column="many", zooms=True)
    return [histogram, *(_spoilt(place, *each, runs, y) for each in spoilt.items())]


def estimates_window(results: list[Simulation]) -> Scale:
    """An axis for nearly all the estimates, and for what the spoilt runs do tell us."""
    truth = results[0].concentration
    ends = [np.quantile(each.usable, [0.002, 0.998]) for each in results if len(each.usable)]
    for each in results:
        doses, mice = each.measure.points, each.measure.masses
        for end, positive in ((0, 0 * mice), (np.inf, mice)):
            if (each.estimates == end).mean() > 0.02:
                bound = estimate(doses, mice, positive)
                ends.append(np.full(2, 0.7 * bound.lower if end else 1.3 * bound.upper))
    low, high = np.min([*np.ravel(ends), truth]), np.max([*np.ravel(ends), truth])
    if high > 30 * low:
        return Scale(low / 1.5, 1.5 * high, "log")
    margin = 0.1 * (high - low) or 0.9 * truth
    return Scale(max(low - margin, 0), high + margin)


def bench_animation(
    results: Mapping[str, Simulation], name: str, trial: Trial, window: Scale, verdict: Verdict
) -> Animation:
    """Cells fall, mice repopulate or not, and the likelihood appears. `name` is the trial's."""
    axis = window.ticked("λ (log scale)" if window.kind == "log" else "λ", 6)
    many = [
        panel
        for place, each in enumerate(results.items())
        for panel in _estimates(place, axis, *each)
    ]
    words = f"○ dose   • cell (up to {MOST_CELLS})   × not\u00a0repopulated"
    look: dict[str, Any] = {"anchor": "middle", "shift": (0, -10), "clipped": False}
    keys = Panel("mice key", (text("words", "faint", 0.5, 0, words, 12, **look),)), legend(_KEY, 2)
    result = estimate(trial.measure.points, trial.measure.masses, trial.positive)
    alt = (
        f"{name}, run once: {trial.positive.sum():,.0f} mice repopulate. {estimate_words(result)}. "
        "Beside it are histograms of each design's estimates, which the table below sums up."
    )
    scenes = (
        Scene(
            (_mice(name, trial, act), _likelihood(axis, trial, result, act), *many, *keys),
            _LAYOUTS,
            alt,
            verdict,
        )
        for act in (_EMPTY, _FALLEN, _FATES, _ESTIMATED)
    )
    return Animation(tuple(scenes), _SECONDS)


def _design_words(design: Measure) -> str:
    """Its doses are printed in full, so they must have been rounded already."""
    if len(design.points) > 3:
        ends = f"{number(design.points[0])} to {number(design.points[-1])}"
        return f"{len(design.points)} doses, {ends}"
    pairs = zip(design.masses, design.points, strict=True)
    return ", ".join(f"{count:,.0f} × {precise(dose)}" for count, dose in pairs)


def contest(
    problem: DilutionProblem, designs: Mapping[str, Measure], results: Mapping[str, Simulation]
) -> Verdict:
    """How the optimal design and its rival, in that order, have fared."""
    table: list[tuple[str, ...]] = [
        ("design", "mice × dose", "spread", "1/√I", "bias", "spoilt runs")
    ]
    for name, each in results.items():
        spoilt = f"{len(each.estimates) - len(each.usable):,} ({percentage(each.spoilt)})"
        design = _design_words(as_printed(problem, designs[name]))
        figures = map(number, (each.spread, each.predicted_spread, each.bias))
        table.append((name, design, *figures, spoilt))
    story = []
    if breaches(problem, rival := list(designs.values())[-1]):
        broken = "; ".join(breach_words(examine(problem, rival)))
        story.append(f"Not a fair contest, since the rival is not feasible ({broken}).")
    if caution := problem.remark(designs[next(iter(designs))]):
        story.append(caution)
    if problem.done is not None:
        story.append(f"Each run includes the doses done: {_design_words(problem.done)}.")
    return Verdict(
        f"True λ = {number(each.concentration, 4)}",
        "Spread and bias leave out the spoilt runs, whose estimate is 0 or ∞.",
        table=tuple(table),
        story=" ".join(story),
    )
