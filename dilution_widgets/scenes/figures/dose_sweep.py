"""The optimal design along a sweep, for the three criteria side by side."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...dilution.priors import Prior
from ...measures.solver.solution import Solution
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, percentage
from ...runs.dose_sweep import DoseSweep, volume_share
from ...runs.sweep import Result, certified, reason
from ..panels.prior import prior_panel
from ..primitives.layout import Layout, cell, column, row, space
from ..primitives.legend import KEY_WIDTH, Entry, legend, legend_cell
from ..primitives.marks import Mark, band, bars, curve, dots, text, title, upright
from ..primitives.scales import Scale
from ..primitives.scene import Handle, Panel, Scene, Verdict
from ..text import wording

TITLES = {
    "information": "Information (G1, G2)",
    "log_information": "Log information (G3)",
    "variance": "Variance (G4)",
}
_DIGIT = 0.036
"""The width of a character of a label, as a share of the narrowest panel."""
_LISTED = 3
"""Values to a cell of the table. The figure marks them all."""
_THRESHOLD: dict[str, Any] = {"width": 1.8, "dash": (7, 4)}
_SPLIT: dict[str, Any] = {"width": 2, "dash": (2, 3)}
_KEY: list[Entry] = [
    ("atom, sized by its mass", "dot", "ink", {"radius": 3.5}),
    ("volume / n", "stroke", "pale", {"width": 5}),
    ("volume threshold", "stroke", "fault", _THRESHOLD),
    ("split or merge", "stroke", "other", _SPLIT),
    ("cursor: drag it", "stroke", "moving", {"width": 3}),
]


def dose_scale(sweeps: Mapping[str, DoseSweep], previous: Scale | None = None) -> Scale | None:
    """The previous scale, unless the atoms have outgrown it. None while there are no atoms."""
    measures = [each.measure for sweep in sweeps.values() for each in sweep.solutions.values()]
    if not measures:
        return None
    doses = np.concatenate([mu.points[mu.masses > 1e-4 * mu.total_mass] for mu in measures])
    low, high = doses.min(), doses.max()
    wanted = Scale(low / 3, 3 * high, "log") if high >= 70 * low else Scale(0, 1.25 * high)
    return (
        previous
        if previous and previous.kind == wanted.kind and previous.holds(doses).all()
        else wanted
    )


def _labelled(key: str, role: str, values: list[float], along: Scale, height: float) -> list[Mark]:
    """The first of the values, written beside its line on the side with more room.

    It stands on a strip of paper, behind which the cursor can pass.
    """
    if (value := next(filter(along.holds, values), None)) is None:
        return []
    words, side = number(value, 4), 1 if along.share(value) < 0.6 else -1
    near, far = along.value(along.share(value) + side * _DIGIT * np.array([0.4, 1.3 + len(words)]))
    look: dict[str, Any] = {"anchor": "start" if side > 0 else "end", "shift": (6 * side, 0)}
    return [
        bars(f"{key} strip", "paper", near, height, height, 15, x2=far, across="y"),
        text(key, role, value, height, words, across="y", **look),
    ]


def _atoms(key: str, role: str, designs: Mapping[float, Measure], size: float, **look: Any) -> Mark:
    rows = [
        (value, point, mass / measure.total_mass)
        for value, measure in designs.items()
        for point, mass in zip(measure.points, measure.masses, strict=True)
    ]
    x, y, shares = np.array(rows).reshape(-1, 3).T
    return dots(key, role, x, y, size * (0.35 + 0.65 * np.sqrt(shares)), **look)


def _criterion(
    name: str,
    sweep: DoseSweep,
    scales: tuple[Scale, Scale],
    cursor: float,
    design: Measure | None,
    chosen: bool,
) -> tuple[Panel, Panel]:
    """One criterion: its atoms above, and the share of the volume that they use below."""
    (along, doses), solved, key = scales, sweep.solutions, f"cursor {name}"
    problems = [each.certificate.problem for each in solved.values()]
    shares = dict.fromkeys(sweep.results, np.nan) | dict.fromkeys(sweep.thresholds, 1.0)
    shares |= {value: volume_share(solution) for value, solution in solved.items()}
    lines = (
        upright("thresholds", "fault", sweep.thresholds, **_THRESHOLD),
        upright("cursor", "moving", cursor, 2.5, opacity=1 if chosen else 0.45, held_by=(key,)),
    )
    empty = "no optimum" if sweep.finished and not solved else ""
    above = (
        curve("full", "pale", list(solved), [each.bounds[0] / each.mass for each in problems], 5),
        upright("splits", "other", sweep.splits, **_SPLIT),
        *lines,
        *_labelled("split", "other", sweep.splits, along, 0.91),
        _atoms("atoms", "ink", {v: each.measure for v, each in solved.items()}, 3.4, name="dose"),
        _atoms("at cursor", "moving", {cursor: design} if design and chosen else {}, 5.5),
        title(TITLES[name], bold=chosen, shift=(0, -16)),
        text("empty", "faint", 0.5, 0.5, empty, across="xy", anchor="middle"),
    )
    values = sorted(shares)
    below = (
        band("under", "main", "used", "used", 0, opacity=0.12),
        *lines,
        *_labelled("threshold", "fault", sweep.thresholds, along, 0.22),
        curve("used", "main", values, [shares[each] for each in values], 2.4, name="volume used"),
    )
    y, used = doses.ticked("optimal doses", 5), Scale(0, 1.15).marked("volume\nused", _USED)
    shared: dict[str, Any] = {
        "reads": along.label,
        "column": name,
        "zooms": True,
        "click": "cursor",
    }
    handle = Handle(key, "cursor", cursor, doses.high, f"Cursor at {number(cursor, 4)}", chosen)
    return (
        Panel(f"doses {name}", above, along.unlabelled(), y, handles=(handle,), **shared),
        Panel(f"volume {name}", below, along, used, **shared),
    )


_USED = ((0.0, "0"), (1.0, "all"))


def _columns(*margins: float) -> list[Layout]:
    """A column for each criterion, with these left margins. One that is narrow has no words."""
    return [
        column(
            cell(f"doses {name}", 212, left=left, top=28, right=10, bottom=6),
            cell(f"volume {name}", 98, left=left, top=6, right=10, bottom=40),
        )
        for name, left in zip(TITLES, margins, strict=True)
    ]


_ABREAST = row(*_columns(74, 10, 10), pixels=(64, 0, 0), shares=(1, 1, 1))
_PRIOR, _LEGEND = cell("prior", 180, left=14, top=28, right=14, bottom=40), legend_cell(len(_KEY))
_LAYOUTS = (
    row(_ABREAST, space(), column(_PRIOR, _LEGEND), pixels=(0, 12, 200)).from_width(860),
    column(_ABREAST, row(_PRIOR, column(space(24), _LEGEND), pixels=(0, KEY_WIDTH))).from_width(
        570
    ),
    column(*_columns(74, 74, 74), _LEGEND, _PRIOR),
)


def sweep_scene(
    sweeps: Mapping[str, DoseSweep],
    along: Scale,
    doses: Scale | None,
    criterion: str,
    cursor: float,
    design: Measure | None,
    prior: tuple[Prior, Scale],
    verdict: Verdict,
) -> Scene:
    """`along` is the ticked axis of the parameter. `design` and `prior` are the cursor's."""
    scales = along, doses or Scale()
    panels = [
        panel
        for name, sweep in sweeps.items()
        for panel in _criterion(name, sweep, scales, cursor, design, name == criterion)
    ]
    belief = prior_panel(*prior)
    panels += [replace(belief, marks=(*belief.marks, title("Prior at the cursor"))), legend(_KEY)]
    alt = (
        f"The optimal doses, and the share of the volume that they use, against {along.label}, "
        "for each of the three criteria. The table below lists where they change their nature."
    )
    return Scene(tuple(panels), _LAYOUTS, alt, verdict)


def findings(sweeps: Mapping[str, DoseSweep], label: str, cursor: float, at: Result) -> Verdict:
    """The design at the cursor, or the reason why there is none, and what the sweeps have found."""
    if not isinstance(at, Solution):
        aside = str(at)
    else:
        used = percentage(volume_share(at))
        aside = f"{wording.design_words(at.certificate)}, using {used} of the volume."
        aside += "" if at.converged else f" {at.message}"
    each = sweeps.values()
    waiting = "none in this range" if all(sweep.finished for sweep in each) else "none so far"

    def listed(values: list[float]) -> str:
        words = list(dict.fromkeys(number(value, 4) for value in values))
        more = f" and {len(words) - _LISTED} more" * (len(words) > _LISTED)
        return ", ".join(words[:_LISTED]) + more or waiting

    table = (
        (label, *TITLES.values()),
        ("Volume threshold", *(listed(sweep.thresholds) for sweep in each)),
        ("Atom splits or merges", *(listed(sweep.splits) for sweep in each)),
    )
    story = wording.warning(at.certificate.problem, at.measure) if isinstance(at, Solution) else ""
    results = (item for sweep in each for item in sweep.results.items())
    if missing := [(value, result) for value, result in results if not certified(result)]:
        value, why = missing[0][0], reason(missing[0][1])
        story = f"{len(missing)} points have no optimum to draw. At {number(value)}: {why}"
    return Verdict(f"{label} = {number(cursor, 4)}", aside, table=table, story=story.strip())
