"""What a dashboard can show with no kernel, as plain data for a web page."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import ipywidgets as widgets

from ..course.recipes import EXTRAS
from ..measures.solver.solution import search
from ..scenes.primitives.marks import dots
from ..scenes.primitives.scene import Animation, Panel, Scene
from .base import Dashboard
from .descent import DescentDashboard
from .explorer import DoseExplorer
from .parts import descendants
from .problem_controls import EDITED, YOURS, within_domain
from .sandbox import TangentSandbox
from .stage.wire import pack

_NUMBER = r"\d*\.?\d+(?:e[-+]?\d+)?"
_BOLD = re.compile(rf"(?:(?:[Ss]et|each)\s+)?\*\*[^*]+\*\*(?:\s+to\s+{_NUMBER})?")
"""In a lesson's prose, controls and their options are in bold."""
_SWEEP_SECONDS = 8.0

Film = dict[str, Any]
"""A packed animation, with the label of its button."""


class Setting(NamedTuple):
    """A value for one control, with the words for it, and for the value that it replaces."""

    control: str
    value: object
    label: str
    replaces: str


def _controls(board: Dashboard) -> dict[str, Any]:
    kinds = widgets.Dropdown | widgets.Checkbox | widgets.FloatText
    return {each.description: each for each in descendants(board) if isinstance(each, kinds)}


def settings_named(board: DescentDashboard, text: str) -> list[Setting]:
    """Each example or method that the text names, the race, and each "set Mice n to 20"."""
    text, controls = " ".join(text.replace("*", "").split()), _controls(board)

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
        if (place := text.find(race := board._race.description)) >= 0:
            yield place, Setting(race, True, race, controls["Method"].label)
        for parameter, slider in board._controls.sliders.items():
            name, off = slider.box.description, parameter in EXTRAS and not slider.value
            for match in re.finditer(rf"\b[Ss]et {re.escape(name)} to ({_NUMBER})", text):
                before = f"{name} {'off' if off else format(slider.value, 'g')}"
                yield match.start(), Setting(name, float(match[1]), f"{name} {match[1]}", before)

    return list(dict.fromkeys(setting for _, setting in sorted(found(), key=lambda each: each[0])))


def _finished(board: Dashboard) -> Animation:
    if board._job is not None:
        board._job.ended.wait()
    if board._stage.shown is None:
        raise ValueError("The dashboard is closed.")
    return board._stage.shown


def _film(board: DescentDashboard, label: str) -> Film:
    return {"label": label, "question": board._question, "animation": pack(_finished(board))}


def further_settings(board: DescentDashboard, prose: str) -> list[Setting]:
    """Those that get a film: the ones named in the prompts, or in bold in `prose`."""
    text = "; ".join([*board._stage.prompts, *_BOLD.findall(prose)])
    return [] if board._stage.tour else settings_named(board, text)


def _films(board: DescentDashboard, prose: str) -> list[Film]:
    settings = further_settings(board, prose)
    films = [_film(board, ", ".join(dict.fromkeys(each.replaces for each in settings)))]
    for setting in settings:
        twin = board._make_twin()  # later cells may read the board itself
        _controls(twin)[setting.control].value = setting.value
        films.append(_film(twin, setting.label))  # a refusal may be the very point of the prompt
        twin.close()
    return films


def _still(board: Dashboard, label: str = "") -> Film:
    _finished(board)
    scene = board._scene()
    if isinstance(board, TangentSandbox) and scene.verdict:  # its story says what to drag
        scene = replace(scene, verdict=replace(scene.verdict, story=""))
    return {"label": label, "animation": pack(Animation((scene,)))}


def _solved(board: TangentSandbox) -> Film:
    """The same sandbox at the solver's optimum, with the line on show."""
    grid = None if board.problem.has_labels else within_domain(board.problem, board._controls.grid)
    solution = search(board.problem.on(grid))
    if not solution.converged:
        raise ValueError(solution.message)
    twin = TangentSandbox(
        board.problem, solution.measure, grid=grid, details=board._details, view=board._given_view
    )
    try:
        return _still(twin, "Solved")
    finally:
        twin.close()


def _seeking(scene: Scene, values: list[float]) -> Scene:
    """With no kernel to move the cursor, a drag goes to the scene of the nearest value."""

    def seeking(panel: Panel) -> Panel:
        stops = dots("stops", "paper", values, [panel.y.low] * len(values), 0)
        return replace(panel, click="seek", marks=(*panel.marks, stops))

    panels = (seeking(panel) if panel.click == "cursor" else panel for panel in scene.panels)
    return replace(scene, panels=tuple(panels))


def _sweep(board: DoseExplorer) -> Film:
    """A scene for each value that the sweep has solved. It opens at the dashboard's cursor."""
    survey, criterion = board._survey, board._controls.criterion.value
    assert survey is not None
    cursor, sweep = board._controls.sliders[survey.name].value, survey.sweeps[criterion]
    scenes = {cursor: board._scene()}
    for value, at in (sweep.refusals | sweep.solutions).items():
        try:
            prior = board._controls.recipe.prior(**{survey.name: value})
        except ValueError:  # the scene gives the reason
            continue
        scenes.setdefault(value, survey.scene(criterion, value, at, prior))
    values = sorted(scenes)
    seconds = (0.0, *[_SWEEP_SECONDS / len(values)] * (len(values) - 1))
    animation = Animation(tuple(_seeking(scenes[value], values) for value in values), seconds)
    return {"label": "", "animation": pack(animation), "position": values.index(cursor)}


def record(board: Dashboard, prose: str = "") -> dict[str, Any]:
    """A ValueError says why a dashboard has nothing to show.

    A descent gives its film, and one for each setting that its prompts or `prose` name. An explorer
    gives its sweep, a sandbox a still of its start and one of its optimum, and any other a still.
    """
    _finished(board)
    if board._refusal:
        raise ValueError(board._refusal)
    kind, warnings = "still", []
    if isinstance(board, DescentDashboard):
        kind, films = "film", _films(board, prose)
    elif isinstance(board, DoseExplorer):
        kind, films = "sweep", [_sweep(board)]
    else:
        films = [_still(board, "The start")]
    if isinstance(board, TangentSandbox):
        try:
            films.append(_solved(board))
        except ValueError as error:
            warnings.append(f"Its sandbox has no solved picture. {error}")
    guidance = {"prompts": board._stage.prompts, "tour": board._stage.tour}
    return {"kind": kind, "films": films, "warnings": warnings, **guidance}
