"""The race as an animation: a chart of the losses, and the masses of each method."""

import math
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...measures.numerics import Array
from ...measures.numerics.tolerances import NOISE, ROUNDING, TOLERANCE
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, shortened
from ...runs.film import METHOD_NAMES, NO_NEW_ATOMS, Film
from ...runs.own_film import OWN
from ...runs.race import RACE_STEPS, Race
from ..panels.condition import mass_panel, mass_scale
from ..panels.progress import trace
from ..panels.transitions import is_piled, reached_by_move, tallest_bar
from ..panels.window import window_for
from ..primitives.layout import Layout, cell, column, grid, row
from ..primitives.marks import Mark, bars, dots, text
from ..primitives.scales import Scale
from ..primitives.scene import Animation, Move, Panel, Scene, Verdict
from ..text.subject import joined, subject_of
from ..text.wording import summary

_METHODS = (*METHOD_NAMES, OWN)
_ROLES = dict(zip(_METHODS, ("ink", "moving", "other", "main", "met"), strict=True))
_DASHES = dict(zip(_METHODS, ((), (8, 3), (2.5, 2.5), (10, 3, 2.5, 3), (16, 3)), strict=True))
"""The curves differ in dash as well as in colour."""
_STEP_TICKS = tuple((float(step), str(step)) for step in (0, 1, 2, 5, 10, 20, 50, 100))
_SECONDS = 0.3
_DEPTH = 1e-8
"""The chart's floor, as a share of the largest loss at the start."""


@cache
def _layouts(methods: tuple[str, ...]) -> tuple[Layout, ...]:
    each = 84 if len(methods) <= 4 else 76
    chart = cell("race", max(336, each * len(methods)), left=76, top=8, right=16, bottom=38)
    designs = [cell(method, each, left=10, top=24, right=14, bottom=22) for method in methods]
    return (
        row(chart, column(*designs), pixels=(0, 280)).from_width(720),
        column(chart, grid(designs, 2)).from_width(520),
        column(chart, *designs),
    )


def race_animation(race: Race, optimum: Measure, zoom: tuple[float, float] | None) -> Animation:
    """The losses in the main panel, and beside it each method's masses. Axes suit the `optimum`."""
    finished, steps, film = race.finished, race.steps(), race.films[race.chosen]
    optimum = race.solved.measure if race.solved.optimal else optimum  # a rough one may lack atoms
    window = window_for(film.problem, [optimum, film.frames[0].measure])
    window = window.between(*zoom) if zoom else window
    runs, story = race.losses(), _rules(race)
    axis, scenes, scales = _loss_axis(runs), [], dict[str, Scale]()
    indices = dict.fromkeys(race.films, 0)
    for step in steps:
        now = {method: run[run[:, 0] <= step] for method, run in runs.items()}
        before, indices = indices, {method: len(run) - 1 for method, run in now.items()}
        panels = [_chart(race, now, before, steps, axis)]
        for method, film in race.films.items():
            tallest = tallest_bar(film, film.frames[indices[method]].measure, window)
            scales[method] = mass_scale(tallest, scales.get(method))
            move = before[method], indices[method]
            panels.append(_design(film, move, window, scales[method], now[method][-1, 1]))
        # The figures go beside the headline. In mid-move that is still the last scene's, as the
        # panels' titles are, whereas a story is already that of the next.
        opening = "At the end" if finished and step == steps[-1] else "Least loss first"
        standings = f"{opening}: {_standings(race, now, step)}." if step else ""
        chosen = race.films[race.chosen]
        if (judged := chosen.judged(chosen.frames[indices[race.chosen]])).optimal:
            standings = f"{standings} {summary(judged)}, for {chosen.name}.".strip()
        verdict = Verdict(f"Step {step} of the race", standings, story=story)
        alt = f"Each method's loss against its steps, and its masses. {standings}"
        scenes.append(Scene(tuple(panels), _layouts(tuple(race.films)), alt, verdict))
    return Animation(tuple(scenes), (0.0, *[_SECONDS] * (len(steps) - 1)), finished)


def _loss_axis(runs: dict[str, Array]) -> Scale:
    """From above the worst start, down to the least loss, or as far as `_DEPTH` allows."""
    top = max(run[0, 1] for run in runs.values()) or 1.0
    least = min(np.nanmin(run[:, 1]) for run in runs.values())
    low = np.clip(least, _DEPTH * top, top / 100)
    return Scale(low / 2, 3 * top, "log").ticked("loss (lower is better)", 6)


def _chart(
    race: Race, runs: dict[str, Array], before: dict[str, int], steps: list[int], y: Scale
) -> Panel:
    """`runs` are the losses so far. Each method was at the frame `before` in the last scene."""
    marks: list[Mark] = [dots("stops", "pale", steps, y.low, 0)]
    moves: list[Move] = []
    for method, run in runs.items():
        name, new = race.films[method].name, len(run) - 1 - before[method]
        (line, end), growth = trace(
            name, _ROLES[method], run[:, 0], run[:, 1], new, _DASHES[method]
        )
        marks += [replace(line, name=name), end]
        moves += growth
    x = Scale(0, RACE_STEPS, "asinh", unit=2).padded(0.03).marked("steps (log scale)", _STEP_TICKS)
    return Panel("race", tuple(marks), x, y, tuple(moves), reads="loss at step", click="seek")


def _loss_words(loss: float) -> str:
    return "not feasible" if np.isnan(loss) else number(loss, 2)


def _design(film: Film, move: tuple[int, int], window: Scale, scale: Scale, loss: float) -> Panel:
    """One method's masses. Its title and the stroke under it are the key to the chart."""
    (before, index), method = move, film.method
    panel = mass_panel(film.judged(film.frames[index]), window, scale, piled=is_piled(film))
    if index > before:
        (panel,) = reached_by_move(film, index, (panel,), before)
    words = f"{shortened(film.name, 16)}: {_loss_words(loss)}"
    look: dict[str, Any] = {"across": "xy", "clipped": False}
    marks = (
        *panel.marks,
        bars("sample", _ROLES[method], 0, 1.3, 1.3, 2.2, x2=0.11, dash=_DASHES[method], **look),
        text("title", "ink", 0.14, 1.3, words, 13, **look),
    )
    subject = subject_of(film.problem)
    x, cells = subject.small_axis(window), subject.cells(film.frames[index].measure)
    return replace(panel, key=method, column="", marks=marks, x=x, y=scale, cells=cells)


def _rules(race: Race) -> str:
    """What the loss is, where the methods start, and why any is missing or has failed."""
    is_proved = race.solved.optimal and race.solved.details.sufficient
    best = "the optimum" if is_proved else "the best value found"
    objective = subject_of(race.solved.problem).objective
    words = [f"The loss is how far {objective} is from {best}. The solver helps nobody."]
    starts = {method: film.frames[0].measure for method, film in race.films.items()}
    usual = starts.get("steepest", starts[race.chosen])
    if spread := [m for m in NO_NEW_ATOMS if starts.get(m, usual) != usual]:
        names = " and ".join(METHOD_NAMES[method] for method in spread)
        counts = " and ".join(str(len(starts[method].points)) for method in spread)
        words.append(
            f"The starts differ: {names} cannot make an atom, and so must begin with many "
            f"({counts}, where the others have {len(usual.points)})."
        )
    else:
        words.append("All have the same start.")
    if note := subject_of(race.solved.problem).small_axis_note:
        words.append(note)
    if race.refusals:
        missing = " and ".join(METHOD_NAMES[method] for method in race.refusals)
        words.append(f"Not in the race: {missing}. {next(iter(race.refusals.values()))}")
    words += [each for film in race.films.values() for each in (film.remark, film.fault) if each]
    return " ".join(words)


def _standings(race: Race, runs: dict[str, Array], step: int) -> str:
    """Those that have met the condition at the best value come first, in the order of arrival."""
    results, noise = [], 0.0
    for method, run in runs.items():
        film, (reached, loss) = race.films[method], run[-1]
        certificate = film.judged(film.frames[len(run) - 1])
        size, name = certificate.details.size, film.name
        noise = max(noise, NOISE * ROUNDING * size)
        if certificate.optimal and loss <= 2 * TOLERANCE * size:
            results.append(_Standing(False, reached, name, ""))
            continue
        remark = ""
        if film.fault and reached < step:
            remark = f" (failed at step {reached + 1:.0f})"
        elif reached < step:
            remark = f" (stopped at step {reached:.0f})"
        elif len(run) > 1 and loss > run[-2, 1] + NOISE * ROUNDING * size:
            remark = " (worse than its last step)"
        results.append(
            _Standing(True, np.nan_to_num(loss, nan=np.inf, posinf=np.inf), name, remark)
        )

    places: list[list[_Standing]] = []
    for each in sorted(results, key=lambda each: each[:2]):
        if places and each.ties_with(places[-1][0], noise):
            places[-1].append(each)
        else:
            places.append([each])
    return ", ".join(map(_place_words, places))


class _Standing(NamedTuple):
    is_short: bool
    """Whether it has yet to meet the condition."""
    figure: float
    """Its loss, or else the step at which it met the condition."""
    name: str
    remark: str

    def ties_with(self, other: "_Standing", noise: float) -> bool:
        is_level = math.isclose(self.figure, other.figure, abs_tol=noise * self.is_short)
        return self.is_short == other.is_short and is_level and math.isfinite(self.figure)


def _place_words(tied: list[_Standing]) -> str:
    first, names = tied[0], joined([each.name for each in tied])
    if not first.is_short:
        words = f"{names} met the condition at step {first.figure:.0f}"
        return f"{words} (a tie)" if len(tied) > 1 else words
    loss = _loss_words(first.figure if first.figure < np.inf else np.nan)
    if len(tied) == 1:
        return f"{names} {loss}{first.remark}"
    return f"{joined([each.name + each.remark for each in tied])} tie at {loss}"
