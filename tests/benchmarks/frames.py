"""The descent dashboard against the same figure under interactive_output and pyplot, in JupyterLab.

python -m tests.benchmarks.frames
"""

import asyncio
import tempfile
import threading
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser.lab import Notebook, launch_chromium, serve

OURS = """
from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard
board = DescentDashboard(example("{name}"))
board._controls.dials["n"].slider.add_class("dragged")
sizes = []
board._image.observe(lambda change: sizes.append(len(change.new)), "value")
board
"""
# The usual way: a new pyplot figure for each frame. Its panels are the product's own.
USUAL = """
from dataclasses import replace
from functools import cache
import ipywidgets as w
import matplotlib.pyplot as plt
from dilution_widgets.course import example
from dilution_widgets.measures.film import Film
from dilution_widgets.plots import main_figure, screen

screen.Figure = lambda size, **options: plt.figure(figsize=size, **options)

@cache
def film_for(n):
    return Film(replace(example("{name}"), n=n), step_mass=0.15 * n)

def draw(frame, n):
    film, figure = film_for(n), main_figure.MainFigure()
    figure.frame(film.optimum, film.scenes[0].certificate)
    figure.show_film(film, min(frame / 40, film.last))
    plt.show()

film_for(30).finish()
play = w.Play(max=10_000, interval=1).add_class("dw-play")
n = w.IntSlider(30, min=1, max=200).add_class("dragged")
w.VBox([play, n, w.interactive_output(draw, dict(frame=play, n=n))])
"""
MEAN_SIZE = "sum(sizes) // len(sizes)"
WATCH = """() => {
    window.shown = [];
    document.addEventListener("load", () => shown.push(performance.now()), true);
    for (const kind of ["keydown", "mouseup"])
        document.addEventListener(kind, () => { window.acted = performance.now() }, true);
}"""


def delaying_proxy(port, round_trip):
    """A proxy on loopback that holds everything back by half the round trip. Returns its port."""
    loop = asyncio.new_event_loop()

    async def pipe(reader, writer):
        try:
            while data := await reader.read(1 << 20):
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
    return server.sockets[0].getsockname()[1]


def opened(browser, server, code, name, port=None):
    notebook = Notebook(browser, server, server.write(code.format(name=name), MEAN_SIZE), port)
    notebook.run(0)
    notebook.page.locator(".widget-vbox img").wait_for()
    notebook.page.wait_for_timeout(1500)
    notebook.page.evaluate(WATCH)
    return notebook


def frame_rate(notebook):
    notebook.page.locator("button.dw-play, .dw-play button").first.click()
    notebook.page.wait_for_timeout(6000)
    times = notebook.page.evaluate("shown")
    return 1000 * (len(times) - 1) / (times[-1] - times[0])


def slider_delay(notebook):
    """The median milliseconds from one notch of a slider to the new picture."""
    page, delays = notebook.page, []
    page.locator(".dragged .noUi-handle").focus()
    for _ in range(9):
        page.evaluate("shown.length = 0")
        page.keyboard.press("ArrowRight")
        page.wait_for_function("shown.length")
        delays.append(page.evaluate("shown[0] - acted"))
        page.wait_for_timeout(1000)
    return np.median(delays)


def backlog(notebook):
    """Drag through sixty positions. The milliseconds for which pictures still come afterwards."""
    page, handle = notebook.page, notebook.page.locator(".dragged .noUi-handle")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    for pixels in 35 * np.sin(np.linspace(0, 8, 60)):
        page.mouse.move(box["x"] + 20 + pixels, box["y"] + 5)
    page.mouse.up()
    page.wait_for_timeout(4000)
    return page.evaluate("shown.at(-1) - acted")


def main():
    with sync_playwright() as playwright, serve(Path(tempfile.mkdtemp())) as server:
        browser = launch_chromium(playwright)

        def both(measure, name="Mixture", port=None):
            results = []
            for code in (OURS, USUAL):
                notebook = opened(browser, server, code, name, port)
                results.append(measure(notebook))
                if measure is frame_rate and code is OURS and port is None:
                    notebook.run(1)
                    print(notebook.outputs()[-1]["data"]["text/plain"], "bytes a frame")
                notebook.close()
            return results

        for link, port in (("loopback", None), ("100 ms", delaying_proxy(server.port, 0.1))):
            ours, usual = both(frame_rate, port=port)
            print(f"{link}: {ours:.1f} frames/s against {usual:.1f}: {ours / usual:.1f}×")
        for name in ("Mixture", "Few cells", "Many cells", "Uniform 20", "Uniform 120", "Gamma"):
            ours, usual = both(slider_delay, name)
            print(f"slider, {name}: {ours:.0f} ms against {usual:.0f}: {usual / ours:.1f}×")
        print("last picture after a drag: {:.0f} ms against {:.0f}".format(*both(backlog)))


if __name__ == "__main__":
    main()
