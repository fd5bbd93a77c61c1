"""Drive a dashboard through its widgets alone, as the front end does."""

import asyncio
import html
import re

import ipywidgets as widgets


def walk(widget, hidden=False):
    if hidden or widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from walk(child, hidden)


def live_widgets():
    return len(widgets.widget._instances)


class Driver:
    def __init__(self, board):
        self.board = board

    def classed(self, name):
        return next(each for each in walk(self.board) if name in each._dom_classes)

    @property
    def picture(self):
        return bytes(self.classed("dw-figure").value)

    @property
    def verdict(self):
        return " ".join(
            html.unescape(re.sub("<.*?>", " ", self.classed("dw-verdict").value)).split()
        )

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

    async def until(self, condition):
        async with asyncio.timeout(120):
            while not condition():
                await asyncio.sleep(0.005)
