"""One experiment, mouse by mouse, beside the estimates from many."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..dilution.estimation import Estimate, estimate, log_likelihood
from ..dilution.problem import DilutionProblem
from ..dilution.simulation import Simulation, Trial
from ..measures.measure import Measure
from ..measures.printing import as_printed
from ..measures.problem import breaches
from ..measures.tables import precise
from .legend import Entry, legend
from .marks import Mark, band, bars, curve, dots, text, upright
from .numbers import number, percentage
from .scales import Scale
from .scene import Move, Panel, Reel, Scene, Verdict

_HEIGHT = 316
_MOST_CELLS, _BINS = 7, 56
_NESTS = np.append(0, np.exp(1j * np.pi / 3 * np.arange(6)))
_TRUTH: dict[str, Any] = {"width": 1.5, "dash": (6, 4)}
_KEY: list[Entry] = [
    ("true λ", "stroke", "faint", _TRUTH),
    ("mean ± spread", "stroke", "ink", {"width": 3}),
    ("λ ± 1/√I", "stroke", "met", {"width": 3}),
]
_EMPTY, _FALLEN, _FATES, _ESTIMATED = range(4)
_SECONDS = (0.0, 1.5, 0.7, 0.9)


def _title(key: str, words: str, x: float = 0, **look: Any) -> Mark:
    return text(key, "ink", x, 1, words, 13, across="xy", shift=(0, -12), clipped=False, **look)


def _mice(name: str, trial: Trial, act: int) -> Panel:
    """Each circle is a dose. Cells fall in, and each mouse's fate shows. Units are pixels."""
    count, total = len(trial.doses), trial.measure.total_mass
    columns, pitch = (10, 40) if count <= 30 else (15, 27)
    row, column = np.divmod(np.arange(count), columns)
    x, y = pitch * (column + 0.5), 62 - pitch * (row - row.max() / 2)
    ranks = np.searchsorted(trial.measure.points, trial.doses) + 1
    radius = pitch * (0.28 + 0.17 * ranks / len(trial.measure.points))
    mouse, place = np.nonzero(np.arange(_MOST_CELLS) < trial.cells[:, None])
    nest = 0.54 * radius[mouse] * _NESTS[place]
    above = 130 + 260 * ((0.618 * np.arange(len(mouse))) % 1)
    falling, cells = (
        dots("cells", "ink", x[mouse] + nest.real, height, pitch / 17)
        for height in (above, y[mouse] + nest.imag)
    )
    known, lost = act >= _FATES, trial.cells == 0
    arm = 0.45 * np.tile(radius[lost], 2) * known
    cx, cy, slant = np.tile(x[lost], 2), np.tile(y[lost], 2), arm * np.repeat([1, -1], lost.sum())
    some = f"   ({count} of {total:,.0f} shown)" if count < total else ""
    tally = f": {trial.positive.sum():,.0f} of {total:,.0f} repopulate" if known else ""
    key = f"○ dose    • cell (up to {_MOST_CELLS})    × not repopulated{some}"
    marks = (
        dots("doses", "faint", x, y, radius, hollow=True),
        dots("alive", "met", x[~lost], y[~lost], (radius[~lost] - 2) * known, opacity=0.35),
        bars("lost", "fault", cx - arm, cy - slant, cy + slant, 2.2, x2=cx + arm),
        cells if act >= _FALLEN else falling,
        _title("title", f"{name}, run once{tally}", bold=True),
        text("key", "faint", 4, -10, key, 12, clipped=False),
    )
    return Panel("mice", (12, 24, 410, 124), marks, Scale(0, 410), Scale(0, 124))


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
            _title("result", estimate_words(result), -0.09),
        ]
        moves.append(Move(replace(likelihood, y=0 * heights), likelihood))
    y = Scale(0, 1.1).marked("likelihood", ((0.0, "0"), (1.0, "1")))
    box = (46, 200, 372, 78)
    return Panel("likelihood", box, tuple(marks), axis, y, tuple(moves), reads="λ", zooms=True)


def _estimates(axis: Scale, name: str, result: Simulation, top: float) -> Panel:
    """A histogram of the estimates. The spoilt runs have a bar at each end, outside the axis."""
    runs, truth = len(result.estimates), result.concentration
    counts = np.histogram(result.usable, axis.value(np.linspace(0, 1, _BINS + 1)))[0]
    spoilt = np.array([(result.estimates == end).sum() for end in (0, np.inf)])
    tallest = max(counts.max(), spoilt.max(), 1)
    middles, ends = axis.value((np.arange(_BINS) + 0.5) / _BINS), [-0.1, 1.1]
    outside: dict[str, Any] = {"across": "x", "clipped": False}
    marks = [
        _title("title", f"{name}: {runs:,} runs", -0.14, bold=True),
        bars("counts", "main", middles, 0, counts, 5, name="runs"),
        upright("truth", "faint", truth, **_TRUTH),
        bars(
            "spoilt",
            "fault",
            ends,
            0,
            np.maximum(spoilt, tallest / 60 * (spoilt > 0)),
            10,
            **outside,
        ),
    ]
    for key, words, drop in (
        ("shares", [percentage(each / runs) for each in spoilt], 10),
        ("ends", ["at 0", "at ∞"], 23),
    ):
        marks.append(
            text(key, "faint", ends, 0, words, 12, anchor="middle", shift=(0, drop), **outside)
        )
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
    return Panel(f"many {top}", (516, top, 356, 102), tuple(marks), x, y, reads="λ", zooms=True)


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


def bench_reel(
    results: Mapping[str, Simulation], name: str, trial: Trial, window: Scale, verdict: Verdict
) -> Reel:
    """Cells fall, mice repopulate or not, and the likelihood appears. `name` is the trial's."""
    axis = window.ticked("λ (log scale)" if window.kind == "log" else "λ", 6)
    many = [
        _estimates(axis, *each, top) for each, top in zip(results.items(), (24, 172), strict=True)
    ]
    key = legend((500, 298, 420, 18), _KEY, columns=3)
    result = estimate(trial.measure.points, trial.measure.masses, trial.positive)
    alt = (
        f"{name}, run once: {trial.positive.sum():,.0f} mice repopulate. {estimate_words(result)}. "
        "Beside it are histograms of each design's estimates, which the table below sums up."
    )
    scenes = (
        Scene(
            (_mice(name, trial, act), _likelihood(axis, trial, result, act), *many, key),
            alt,
            verdict,
            height=_HEIGHT,
        )
        for act in (_EMPTY, _FALLEN, _FATES, _ESTIMATED)
    )
    return Reel(tuple(scenes), _SECONDS)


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
    table = [("", "mice × dose", "spread", "1/√I", "bias", "spoilt runs")]
    for name, each in results.items():
        spoilt = f"{len(each.estimates) - len(each.usable):,} ({percentage(each.spoilt)})"
        spread, predicted, bias = map(number, (each.spread, each.predicted_spread, each.bias))
        table.append(
            (
                name,
                _design_words(as_printed(problem, designs[name])),
                spread,
                predicted,
                bias,
                spoilt,
            )
        )
    story = []
    if broken := breaches(problem, list(designs.values())[-1]):
        story.append(f"Not a fair contest: for the rival, {'; '.join(broken)}.")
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
