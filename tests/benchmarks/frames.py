"""The dashboards in real JupyterLab, beside a bare widget.

python -m tests.benchmarks.frames
"""

import asyncio
import tempfile
import threading
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser.lab import Notebook, launch_chromium, serve

PAPERS = ("Mixture", "Few cells", "Many cells", "Uniform 20", "Uniform 120", "Gamma")
DASHBOARD = """
from dilution_widgets.course import example
from dilution_widgets.dashboards import *
board = {kind}(example({name!r}))
slider = board._controls.sliders["n"].slider.add_class("dragged")
"""
BARE = """
import ipywidgets as w
slider, echo = w.IntSlider().add_class("dragged"), w.HTML("0").add_class("dw-figure")
slider.observe(lambda change: setattr(echo, "value", str(change.new)), "value")
board = w.VBox([slider, echo])
"""
# Sending and painting alone: two whole scenes are packed before the slider moves.
READY_MADE = """
from dataclasses import replace
import ipywidgets as w
from dilution_widgets.dashboards.stage import Stage
from dilution_widgets.dashboards.stage.wire import pack
from dilution_widgets.scenes.scene import Animation
others = [DescentDashboard(replace(board.problem, n=n)) for n in (30, 35)]
stills = [pack(Animation((each._stage.scene,))) for each in others]
for each in (board, *others):
    each.close()
slider, stage = w.IntSlider().add_class("dragged"), Stage(print)
stage.animation = stills[0]
slider.observe(lambda change: setattr(stage, "animation", stills[change.new]), "value")
board = w.VBox([slider, stage.view])
"""
BUSY = "import time\nuntil = time.time() + 14\nwhile time.time() < until:\n    pass"
# A frame is a painting of the stage, which writes a new verdict just after it has painted a curve.
WATCH = """root => {
    const figure = root.querySelector(".dw-figure");
    const note = (list) => () => list.push(performance.now());
    Object.assign(window, { frames_: [], curves: [] });
    new MutationObserver(note(frames_)).observe(figure, { attributeFilter: ["data-position"] });
    const verdict = root.querySelector(".dw-stage .dw-verdict") ?? figure;
    new MutationObserver(note(curves)).observe(verdict, { subtree: true, childList: true });
    for (const kind of ["keydown", "pointermove"])
        document.addEventListener(kind, () => { window.acted = performance.now() }, true);
}"""


class Proxy:
    """On loopback. It counts the bytes, and holds everything back by half the round trip."""

    def __init__(self, port, round_trip):
        loop, self.bytes = asyncio.new_event_loop(), 0

        async def pipe(reader, writer):
            try:
                while data := await reader.read(1 << 20):
                    self.bytes += len(data)
                    loop.call_later(round_trip / 2, writer.write, data)
            except ConnectionError:
                pass
            loop.call_later(round_trip, writer.close)

        async def connect(near_reader, near_writer):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(pipe(near_reader, far_writer), pipe(far_reader, near_writer))

        threading.Thread(target=loop.run_forever, daemon=True).start()
        opening = asyncio.start_server(connect, "127.0.0.1", 0)
        server = asyncio.run_coroutine_threadsafe(opening, loop).result()
        self.port = server.sockets[0].getsockname()[1]


def opened(browser, server, code, port=None):
    notebook = Notebook(browser, server, server.write(code, "board", BUSY), port)
    notebook.page.set_viewport_size({"width": 1366, "height": 1000})
    notebook.run(0)
    notebook.run(1)
    notebook.page.locator(".dw-figure").wait_for()
    notebook.page.wait_for_timeout(2500)
    notebook.page.locator("body").evaluate(WATCH)
    return notebook


def play(notebook, proxy, busy):
    """Frames and kilobytes a second, over ten seconds: one turn of JupyterLab's own polling."""
    page = notebook.page
    page.locator(".dw-play").click()
    if busy:
        notebook.select(2)
        page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")
    page.wait_for_timeout(700)
    sent, began = proxy.bytes, page.evaluate("frames_.length = 0, performance.now()")
    page.wait_for_timeout(10_000)
    count, ended = page.evaluate("[frames_.length, performance.now()]")
    return 1000 * count / (ended - began), (proxy.bytes - sent) / (ended - began)


def delay(page, act):
    """The median milliseconds from an action to the kernel's answer being in the page."""
    delays = []
    for turn in range(11):
        page.evaluate("curves.length = 0")
        act(turn)
        page.wait_for_timeout(900)
        page.wait_for_function("curves.length")
        delays.append(page.evaluate("curves[0] - acted"))
    return np.median(delays)


def slider_delay(notebook):
    notebook.page.locator(".dragged .noUi-handle").focus()
    keys = ("ArrowRight", "ArrowLeft")
    return delay(notebook.page, lambda turn: notebook.page.keyboard.press(keys[turn % 2]))


def drag_delay(notebook):
    """The last atom is taken to where the volume is overspent, so that the others give way."""
    board, mouse = notebook.dashboard(), notebook.page.mouse
    board.click("Use all volume")
    notebook.page.wait_for_timeout(900)
    x, y = board.knob(board.atoms.last)
    mouse.move(x, y)
    mouse.down()
    median = delay(notebook.page, lambda turn: mouse.move(x + 8 * (turn + 1), y))
    board.says("keep the constraints")
    return median


def main():
    with (
        tempfile.TemporaryDirectory() as home,
        sync_playwright() as playwright,
        serve(Path(home)) as server,
    ):
        browser = launch_chromium(playwright)

        def code(name, kind="DescentDashboard"):
            return DASHBOARD.format(name=name, kind=kind)

        def measured(measure, code, *details, port=None):
            notebook = opened(browser, server, code, port)
            result = measure(notebook, *details)
            notebook.close()
            return result

        for name, round_trip, busy in [
            ("Wide prior", 0, False),
            ("Wide prior", 0.1, False),
            ("Wide prior", 0, True),
        ]:
            proxy = Proxy(server.port, round_trip)
            rate, traffic = measured(play, code(name), proxy, busy, port=proxy.port)
            setting = f"{name}, {1000 * round_trip:.0f} ms added{', a cell running' * busy}"
            print(f"{setting}: {rate:.1f} frames/s, {traffic:.1f} kB/s", flush=True)
        for name, round_trip in [*((name, 0) for name in PAPERS), (PAPERS[0], 0.1)]:
            port = Proxy(server.port, round_trip).port if round_trip else None
            bare = measured(slider_delay, BARE, port=port)
            ready = measured(slider_delay, code(name) + READY_MADE, port=port)
            slider = measured(slider_delay, code(name), port=port)
            drag = measured(drag_delay, code(name, "TangentSandbox"), port=port)
            print(
                f"{name}, {1000 * round_trip:.0f} ms added: bare {bare:.0f} ms; ready-made "
                f"{ready - bare:+.0f}; slider {slider - bare:+.0f}; drag {drag - bare:+.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
