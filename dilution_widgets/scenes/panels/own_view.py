"""A problem's own picture of a measure, such as its data and the fit: the panel of `view=`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...measures.numerics import Array
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, shortened
from ...runs.users_code import error_words, written_with
from ..primitives.legend import Entry, legend
from ..primitives.marks import Mark, band, bars, curve, dots, text
from ..primitives.scales import Scale, settled
from ..primitives.scene import Panel

ViewFunction = Callable[[Measure], Mapping[str, Any]]

VIEW_FAILED = "The view cannot be drawn"
_EXAMPLE = '{"readings": (x, y), "total mass": 1.5}'
_LABELS = ("xlabel", "ylabel")
_STYLES = ("dots", "curve", "bars")
_ROLES = ("faint", "other", "sky", "moving", "met", "ink")
"""For the series in turn. Data usually come first. The colours of g and its line are left out."""
_FEW = 40
"""Unless a series names its style, so many points or fewer are dots, and more are a curve."""
_MOST_POINTS, _MOST_ENTRIES = 5000, 8
"""Every scene of a film carries its own copy of the points, and the key has a line for an entry."""
_HUGE = 1e150
"""A value beyond this is left out, as infinity is: no scale could take differences of it."""
_SHORT, _LONG = 18, 32
"""The letters that fit in a key of two columns, where a sample takes four, and in a key of one."""


@dataclass(frozen=True, eq=False)
class _Series:
    name: str
    style: str
    columns: Array
    """The rows x and y. A band has a third, for its upper edge."""


class Drawn(NamedTuple):
    """A view of one measure. If it could not be drawn, `fault` says why."""

    panel: Panel
    key: Panel
    key_rows: int
    alt: str
    fault: str = ""


class OwnView:
    """Draws a view of one measure after another. The axes hold still for as long as they suit."""

    def __init__(self, view: ViewFunction) -> None:
        self._view = view
        self._x: Scale | None = None
        self._y: Scale | None = None
        self._last: dict[tuple[str, str, int], tuple[Array, Mark]] = {}

    def of(self, measure: Measure) -> Drawn:
        try:
            with np.errstate(all="ignore"):
                returned = self._view(measure)
        except Exception as error:
            return _failed(f"It raised {error_words(error, written_with(self._view))}")
        try:
            return self._drawn(*_read(returned))
        except ValueError as error:
            return _failed(str(error))

    def _drawn(self, series: list[_Series], figures: list[str], labels: list[str]) -> Drawn:
        marks = [self._mark(each, index) for index, each in enumerate(series)]
        panel = Panel("view", tuple(marks), reads=labels[0] or "x")
        if series:
            floor = [np.zeros(1)] if any(each.style == "bars" for each in series) else []
            x = self._x = settled(self._x, _holding([each.columns[0] for each in series]))
            y = self._y = settled(self._y, _holding([each.columns[1:] for each in series] + floor))
            panel = replace(panel, x=x.ticked(labels[0], 5), y=y.ticked(labels[1], 5))
        entries = [*map(_entry, marks), *((words, "", "", {}) for words in figures)]
        longest = max(len(words) + (4 if shape else 0) for words, shape, *_ in entries)
        columns = 2 if longest <= _SHORT else 1
        alt = f"Beside it: {', '.join(words for words, *_ in entries)}."
        key = replace(legend(entries, columns), key="view key")
        return Drawn(panel, key, -(-len(entries) // columns), alt)

    def _mark(self, series: _Series, index: int) -> Mark:
        """Data that have not changed keep their mark, which then travels once for a whole film."""
        name = series.name, series.style, index
        known = self._last.get(name)
        if known is None or not np.array_equal(known[0], series.columns, equal_nan=True):
            known = self._last[name] = series.columns, _new_mark(series, index)
        return known[1]


def _new_mark(series: _Series, index: int) -> Mark:
    x, y, *upper = series.columns
    key, role = f"{series.style} {series.name}", _ROLES[index % len(_ROLES)]
    name = shortened(series.name, _LONG)
    if series.style == "band":  # a reader cannot read it off, so its name serves only the key
        return band(key, role, x, y, upper[0], words=(name,), opacity=0.3)
    if series.style == "curve":
        return curve(key, role, x, y, 2.2, name=name)
    if series.style == "bars":
        width = float(np.clip(140 / max(len(x), 1), 1, 12))
        return bars(key, role, x, 0, y, width, name=name, opacity=0.55)
    return dots(key, role, x, y, 3.2 if len(x) <= 3 * _FEW else 1.6, name=name)


def _entry(mark: Mark) -> Entry:
    if mark.kind in ("band", "bar"):
        return mark.name or mark.words[0], "bar", mark.role, {"width": 10, "opacity": mark.opacity}
    return mark.name, "dot" if mark.kind == "dot" else "stroke", mark.role, {}


def _holding(arrays: list[Array]) -> Scale:
    values = np.concatenate([each.ravel() for each in arrays])
    values = values[~np.isnan(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1 / _HUGE):  # level, but for rounding
        margin = abs(high) / 2 if abs(high) > 1 / _HUGE else 1.0
        low, high = low - margin, high + margin
    return Scale(low, high).padded(0.06)


def _failed(why: str) -> Drawn:
    words = [f"{VIEW_FAILED}.", "The reason is under the figure."]
    panel = Panel("view", (text("fault", "fault", 0.4, [0.6, 0.45], words, anchor="middle"),))
    return Drawn(panel, Panel("view key", ()), 1, words[0], f"{words[0]} {why}")


# Reading what a view returns.


def _read(returned: object) -> tuple[list[_Series], list[str], list[str]]:
    """The series, the single figures in words, and the two axes' labels."""
    if not isinstance(returned, Mapping):
        raise ValueError(f"It must return a dict, such as {_EXAMPLE}, not {_kind(returned)}.")
    items = {str(name): item for name, item in returned.items()}
    labels = [shortened(str(items.pop(name, "")), _LONG) for name in _LABELS]
    if not 1 <= len(items) <= _MOST_ENTRIES:
        raise ValueError(
            f"It must return 1 to {_MOST_ENTRIES} things to show, such as {_EXAMPLE}, "
            f"not {len(items)}."
        )
    series, figures = [], []
    for name, item in items.items():
        if np.isscalar(item) or getattr(item, "shape", None) == ():
            value = number(float(_numbers(name, item)), 4)
            figures.append(f"{shortened(name, _LONG - len(value) - 2)}: {value}")
        else:
            series.append(_series(name, item))
    return series, figures, labels


def _kind(thing: object) -> str:
    return "None" if thing is None else f"an object of type {type(thing).__name__}"


def _numbers(name: str, values: Any) -> Array:
    try:
        if values is not None and not np.iscomplexobj(values):
            return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name!r} must hold real numbers, not {shortened(repr(values), 40)}.")


def _series(name: str, item: Any) -> _Series:
    is_table = isinstance(item, np.ndarray) and item.ndim == 2
    if not (isinstance(item, tuple | list) or is_table) or len(item) not in (2, 3):
        raise ValueError(
            f"{name!r} must be a number, a pair (x, y), (x, y, style), or (x, low, high)."
        )
    parts = list(item)
    style = parts.pop() if len(parts) == 3 and isinstance(parts[2], str) else ""
    if style and style not in _STYLES:
        raise ValueError(f"The style of {name!r} must be one of {_STYLES}, not {style[:40]!r}.")
    arrays = [np.atleast_1d(_numbers(name, part)) for part in parts]
    if any(each.shape != (len(arrays[0]),) for each in arrays):
        shapes = " and ".join(str(each.shape) for each in arrays)
        raise ValueError(f"{name!r} needs flat arrays of one length, but has the shapes {shapes}.")
    if (count := len(arrays[0])) > _MOST_POINTS:
        raise ValueError(f"{name!r} has {count} points. Give at most {_MOST_POINTS}.")
    columns = np.where(np.abs(arrays) < _HUGE, arrays, np.nan)
    columns = columns[:, ~np.isnan(columns[0])]
    steps = np.diff(columns[0])
    is_curve = count > _FEW and ((steps > 0).all() or (steps < 0).all())
    style = "band" if len(arrays) == 3 else style or ("curve" if is_curve else "dots")
    if style in ("curve", "band"):
        columns = columns[:, np.argsort(columns[0], kind="stable")]
    return _Series(name, style, columns)
