"""The parts of a recording: what a dashboard can show with no kernel, as data for a web page.

Each dashboard makes its own from these. See `Dashboard.recording`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import ipywidgets as widgets

from ..course.recipes import EXTRAS, PARAMETERS
from ..scenes.primitives.marks import dots
from ..scenes.primitives.scene import Animation, Panel, Scene
from .parts import descendants
from .problem_controls import EDITED, YOURS
from .stage.wire import pack

_NUMBER = r"\d*\.?\d+(?:e[-+]?\d+)?"
BOLD = re.compile(rf"(?:(?:[Ss]et|each)\s+)?\*\*[^*]+\*\*(?:\s+to\s+{_NUMBER})?")
"""In a lesson's prose, controls and their options are in bold."""
_SWEEP_SECONDS = 8.0

Recording = dict[str, Any]
"""Its "kind" is "film", "sweep", "sandbox" or "still", and it has "films". It may have
"warnings", the names of the "controls" that a page gives it, and a sandbox's "moves"."""


def recorded(label: str, animation: Animation, **details: object) -> dict[str, Any]:
    """One of a recording's films: a packed animation, with the label of its button."""
    return {"label": label, "animation": pack(animation), **details}


class Setting(NamedTuple):
    """A value for one control, with the words for it, and for the value that it replaces."""

    control: str
    value: object
    label: str
    replaces: str


def controls_of(board: widgets.Box) -> dict[str, Any]:
    """The menus, tick boxes and number boxes, by their labels."""
    kinds = widgets.Dropdown | widgets.Checkbox | widgets.FloatText
    return {each.description: each for each in descendants(board) if isinstance(each, kinds)}


def settings_named(descent: widgets.Box, text: str) -> list[Setting]:
    """Each example or method that the text names, the race, and each "set Mice n to 20"."""
    text, controls = " ".join(text.replace("*", "").split()), controls_of(descent)

    def found() -> Iterator[tuple[int, Setting]]:
        for name in ("Example", "Method"):
            menu = controls[name]
            options: dict[str, Any] = dict(
                each if isinstance(each, tuple) else (each, each) for each in menu.options
            )
            longest_first = "|".join(map(re.escape, sorted(options, key=len, reverse=True)))
            matches = [*re.finditer(rf"\b({longest_first})\b", text)]
            places = {match[0]: match.start() for match in reversed(matches)}
            if (place := text.find(f"each {name}")) >= 0:
                places = dict.fromkeys(options, place) | places
            for label, value in options.items():
                if label in places and value not in (menu.value, YOURS, EDITED):
                    yield places[label], Setting(name, value, label, menu.label)
        race = next(name for name in controls if name.startswith("Race all"))
        if (place := text.find(race)) >= 0:
            yield place, Setting(race, True, race, controls["Method"].label)
        for key, parameter in PARAMETERS.items():
            name, value = parameter.label, controls[parameter.label].value
            before = f"{name} off" if key in EXTRAS and not value else f"{name} {value:g}"
            for match in re.finditer(rf"\b[Ss]et {re.escape(name)} to ({_NUMBER})", text):
                yield match.start(), Setting(name, float(match[1]), f"{name} {match[1]}", before)

    return list(dict.fromkeys(setting for _, setting in sorted(found(), key=lambda each: each[0])))


def recorded_sweep(scenes: dict[float, Scene], cursor: float) -> Recording:
    """A scene for each value of a parameter. It opens at the `cursor`, which is one of them.

    With no kernel to move the cursor, a drag goes to the scene of the nearest value.
    """
    values = sorted(scenes)

    def seeking(panel: Panel) -> Panel:
        if panel.click != "cursor":
            return panel
        stops = dots("stops", "paper", values, [panel.y.low] * len(values), 0)
        return replace(panel, click="seek", marks=(*panel.marks, stops))

    shown = (replace(scenes[v], panels=tuple(map(seeking, scenes[v].panels))) for v in values)
    seconds = (0.0, *[_SWEEP_SECONDS / len(values)] * (len(values) - 1))
    film = recorded("", Animation(tuple(shown), seconds), position=values.index(cursor))
    return {"kind": "sweep", "films": [film], "controls": ["Cursor"]}
