"""From a scene to pixels, and from one scene to the next. The stage's tween.js does the same."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...measures.numerics import Array
from .marks import Mark
from .scales import Scale
from .scene import Animation, Panel, Scene

_FAR = 20
"""A value further off than this many lengths of its axis is drawn at that distance."""
_MOVING = 0.9
"""The share of its time for which a move lasts. It then rests, so that its result can be seen."""


@dataclass(frozen=True, eq=False)
class Placed:
    """A panel whose marks are in pixels. A tick is its pixel, its words and its opacity."""

    panel: Panel
    marks: list[Mark]
    x_ticks: list[tuple[float, str, float]]
    y_ticks: list[tuple[float, str, float]]


def at_position(animation: Animation, position: float) -> list[Placed]:
    reached = math.floor(position)
    phase = (1 - math.cos(math.pi * min((position - reached) / _MOVING, 1))) / 2
    return place(animation.scenes[reached], animation.scenes[math.ceil(position)], phase)


def place(scene: Scene, coming: Scene | None = None, phase: float = 0.0) -> list[Placed]:
    """The scene in pixels, a share `phase` of the way to the coming one."""
    later = {panel.key: panel for panel in (coming or scene).arranged()}
    return [_placed(panel, later.get(panel.key, panel), phase) for panel in scene.arranged()]


def _placed(first: Panel, second: Panel, phase: float) -> Placed:
    marks = {mark.key: _in_pixels(mark, first) for mark in first.marks}
    if phase:
        for mark in second.marks:
            if mark.key in marks:
                marks[mark.key] = _toward(marks[mark.key], _in_pixels(mark, second), phase)
        for move in second.moves:
            mark = _mixed(_in_pixels(move.start, first), _in_pixels(move.end, second), phase)
            if move.hop is not None:
                lift: Any = 4 * phase * (1 - phase) * move.hop * second.box[3]
                mark = replace(mark, y=mark.y - lift, y2=mark.y2 - lift)
            marks[mark.key] = mark
    box = np.add(first.box, phase * np.subtract(second.box, first.box))
    panel = replace(first, box=tuple(box))
    riders = [_clamped(on_curves(mark, marks), panel) for mark in marks.values()]
    return Placed(panel, riders, *(_ticks(first, second, axis, phase) for axis in "xy"))


def _pixels(panel: Panel, axis: str, values: Any, across: str = "") -> Array:
    left, top, width, height = panel.box
    scale: Scale = getattr(panel, axis)
    shares = np.clip(values if axis in across else scale.share(values), -_FAR, _FAR)
    return left + width * shares if axis == "x" else top + height * (1 - shares)


def _arrays(mark: Mark, names: tuple[str, ...] = ("x", "y", "x2", "y2")) -> dict[str, Any]:
    columns = {name: getattr(mark, name) for name in names}
    return {name: each for name, each in columns.items() if isinstance(each, np.ndarray)}


def _in_pixels(mark: Mark, panel: Panel) -> Mark:
    columns: dict[str, Any] = {
        name: _pixels(panel, name[0], each, mark.across) for name, each in _arrays(mark).items()
    }
    if mark.rise is not None:
        columns["rise"] = mark.rise * panel.box[3]
    if panel.to_scale and mark.kind != "text":
        columns["size"] = mark.size * panel.box[2] / (panel.x.high - panel.x.low)
    if mark.scaled:
        columns["size"] = mark.size * panel.box[3] / (panel.y.high - panel.y.low)
    return _clamped(replace(mark, **columns), panel)


def _clamped(mark: Mark, panel: Panel) -> Mark:
    if not mark.clamped:
        return mark
    left, top, width, height = panel.box
    ends = {"x": (left, left + width), "y": (top, top + height)}
    return replace(
        mark, **{name: each.clip(*ends[name[0]]) for name, each in _arrays(mark).items()}
    )


def _toward(first: Mark, second: Mark, phase: float) -> Mark:
    """Curves are compared at each other's points. Items that do not pair off stay as they were."""
    one, other = _arrays(first), _arrays(second)
    if not (len(one.get("x", ())) and len(other.get("x", ()))) or one.keys() != other.keys():
        return first
    if first.kind in ("curve", "band"):
        x = np.union1d(one["x"], other["x"])
        return _mixed(_resampled(first, x), _resampled(second, x), phase)
    return _mixed(first, second, phase) if len(one["x"]) == len(other["x"]) else first


def _resampled(mark: Mark, x: Array) -> Mark:
    columns = _arrays(mark)
    heights: dict[str, Any] = {
        name: np.interp(x, columns["x"], each) for name, each in columns.items() if name != "x"
    }
    return replace(mark, x=x, **heights)


def _mixed(first: Mark, second: Mark, phase: float) -> Mark:
    columns = _arrays(first, ("x", "y", "x2", "y2", "size"))
    mixed = {name: each + phase * (getattr(second, name) - each) for name, each in columns.items()}
    return replace(first, **mixed)


def on_curves(mark: Mark, curves: dict[str, Mark]) -> Mark:
    """The mark, with each column that names a curve read off that curve."""
    x = _arrays(curves[mark.x])["x"] if isinstance(mark.x, str) else mark.x
    columns: dict[str, Any] = {"x": x}
    for name in ("y", "y2"):
        if isinstance(column := getattr(mark, name), str):
            ridden = _arrays(curves[column])
            columns[name] = np.interp(x, ridden["x"], ridden["y"])
        elif column is not None:
            columns[name] = np.broadcast_to(column, x.shape)
    return replace(mark, **columns)


def _ticks(first: Panel, second: Panel, axis: str, phase: float) -> list[tuple[float, str, float]]:
    """Ticks travel with the scale. Those that only one of the two scales has fade."""
    old, new = (dict(getattr(panel, axis).ticks) for panel in (first, second))
    values = list(old | new)
    start, end = (_pixels(panel, axis, values) for panel in (first, second))
    ends = [_pixels(panel, axis, [0, 1], axis) for panel in (first, second)]
    low, high = sorted(ends[0] + phase * (ends[1] - ends[0]))
    return [
        (pixel, (new | old)[value], opacity)
        for value, pixel in zip(values, start + phase * (end - start), strict=True)
        if (opacity := (1 - phase) * (value in old) + phase * (value in new))
        and low - 0.5 <= pixel <= high + 0.5
    ]
