"""Drive a dashboard through its widgets and its stage's messages, as the front end does."""

import asyncio
import itertools
import threading

import ipywidgets as widgets

from dilution_widgets.dashboards.stage import StageView

_NAMES = map(str, itertools.count())


def walk(widget, hidden=False):
    if hidden or widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from walk(child, hidden)


def live_widgets():
    return len(widgets.widget._instances)


def jobs_running():
    return [each for each in threading.enumerate() if each.name == "dashboard job"]


def mark(scene, panel, key):
    return next(each for each in scene.panel(panel).marks if each.key == key)


class Driver:
    def __init__(self, board):
        self.board = board

    @property
    def stage(self):
        return next(each.stage for each in walk(self.board) if isinstance(each, StageView))

    @property
    def animation(self):
        return self.stage.shown

    @property
    def scene(self):
        return self.stage.scene

    @property
    def verdict(self):
        return str(self.scene.verdict)

    @property
    def labels(self):
        return {getattr(each, "description", "") for each in walk(self.board)}

    def control(self, label):
        return next(
            each
            for each in walk(self.board)
            if label in (getattr(each, "description", None), each.tooltip)
            and not isinstance(each, widgets.Button)
        )

    def click(self, words, times=1):
        for _ in range(times):
            buttons = (each for each in walk(self.board) if isinstance(each, widgets.Button))
            button = next(each for each in buttons if each.description == words)
            assert not button.disabled
            button.click()

    def set(self, label, value):
        control = self.control(label)
        setattr(control, "label" if isinstance(control, widgets.Dropdown) else "value", value)

    def go(self, index):
        """Go to a scene of the film. The last is -1."""
        position = index % len(self.animation.scenes)
        self.stage.set_state(
            {"playhead": self.stage.playhead | {"position": position, "play": False}}
        )

    def ask(self, kind, **details):
        request_id = next(_NAMES)
        self.stage._receive(self.stage, {"kind": kind, "request_id": request_id, **details}, [])
        assert self.stage.answered == request_id or self.stage.stale

    def drag(self, handle, *places, end=True):
        """Take a handle through places, each a dictionary with some of x, y and away."""
        gesture = next(_NAMES)
        for ended, place in [*((False, each) for each in places), *[(True, places[-1])] * end]:
            self.ask("drag", handle=handle, gesture=gesture, ended=ended, **{"away": False} | place)
        return gesture

    async def until(self, condition):
        async with asyncio.timeout(120):
            while not condition():
                await asyncio.sleep(0.005)

    async def rest(self):
        await self.until(lambda: not jobs_running())
