"""A real Jupyter server on loopback, and a notebook open in Chromium."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
from playwright.sync_api import expect

SCREEN = {"width": 1366, "height": 768}
PATIENCE = int(os.environ.get("BROWSER_PATIENCE", 90_000))
"""The milliseconds for which a test waits for anything."""
expect.set_options(timeout=PATIENCE)


def launch_chromium(playwright):
    """The browser named by $CHROMIUM, or on the PATH, or Playwright's own, or None."""
    names = ("chromium", "chromium-browser", "google-chrome")
    paths = [os.environ.get("CHROMIUM"), *map(shutil.which, names)]
    for path in (*paths, playwright.chromium.executable_path):
        if path and Path(path).exists():
            quiet = ["background-networking", "component-update", "sync", "quic"]
            arguments = [f"--disable-{feature}" for feature in quiet]
            return playwright.chromium.launch(executable_path=path, args=arguments)
    return None


class Server:
    def __init__(self, folder, port, token, log):
        self.folder, self.port, self.token, self.log = folder, port, token, log
        self._lessons = {path: path.read_bytes() for path in folder.glob("*.ipynb")}

    def forget_changes(self):
        """Put back the theme, and any lesson that has been saved, as a newcomer finds them."""
        for choice in self.log.parent.glob("settings/*/*/themes.jupyterlab-settings"):
            choice.unlink()
        for path, original in self._lessons.items():
            if path.read_bytes() != original:
                path.write_bytes(original)

    def write(self, *cells):
        """A new notebook with these code cells. Returns its name."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = f"test-{secrets.token_hex(3)}.ipynb"
        nbformat.write(notebook, self.folder / name)
        return name


@contextmanager
def serve(home, command=(sys.executable, "-m", "dilution_widgets", "lab", "lessons")):
    """Run a server as a user would, but with its own settings and no look-ups outside."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, log = secrets.token_hex(16), home / "server.log"
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = {name: str(home / place) for name, place in places.items()}
    # The tests' environment has nbgrader's pages, which a student's does not.
    (home / "config/labconfig").mkdir(parents=True, exist_ok=True)
    without = '{"disabledExtensions": {"@jupyter/nbgrader": true}}'
    (home / "config/labconfig/page_config.json").write_text(without)
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port", str(port)),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, *options],
            cwd=home,
            env=os.environ | environment | {"JUPYTER_TOKEN": token},
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in log.read_text(errors="replace"):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield Server(home / "lessons", port, token, log)
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):  # it can hang on a kernel that is shutting down
            process.wait(20)
        process.kill()
        process.wait()


class Notebook:
    """With no name, it goes to the server's own first page."""

    def __init__(self, browser, server, name=None, port=None, **screen):
        self.page = browser.new_page(**({"viewport": SCREEN} | screen))
        self.errors, self.folder = [], server.folder
        self.page.on("pageerror", self._note)
        self.page.on("console", lambda message: message.type == "error" and self._note(message))
        self.page.set_default_timeout(PATIENCE)
        self.base, self.token = f"http://127.0.0.1:{port or server.port}", server.token
        path = f"/lab/workspaces/{secrets.token_hex(4)}/tree/{name}" if name else "/"
        self.page.goto(f"{self.base}{path}?token={server.token}")
        self.wait_until_idle()

    def _note(self, error):
        """The stage's script is loaded from a blob. JupyterLab's own complaints are not ours."""
        if "blob:" in (words := getattr(error, "stack", None) or error.text):
            self.errors.append(words)

    def wait_until_idle(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )

    def command(self, name, **arguments):
        """Run a JupyterLab command, and wait for it."""
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def replace_cells(self, *sources):
        """Quicker than a new page and a new kernel. The last cells' widgets are closed."""
        closing = "import ipywidgets\nipywidgets.Widget.close_all()\n%reset -f"
        script = """sources => {
            const cells = jupyterapp.shell.currentWidget.model.sharedModel;
            const old = cells.cells.length;
            cells.insertCells(0, sources.map((source) => ({ cell_type: "code", source })));
            cells.deleteCellRange(sources.length, sources.length + old);
        }"""
        self.page.evaluate(script, [closing])
        self.run(0)
        self.page.evaluate(script, sources)

    def set_screen(self, viewport, reduced_motion):
        """As a new page would be on such a screen, with the file browser open."""
        self.page.evaluate("document.fullscreenElement && document.exitFullscreen()")
        self.page.set_viewport_size(viewport)
        self.page.emulate_media(reduced_motion=reduced_motion)
        self.page.evaluate("jupyterapp.shell.expandLeft()")

    def select(self, index):
        self.page.evaluate(
            "i => { jupyterapp.shell.currentWidget.content.activeCellIndex = i }", index
        )

    def run(self, index):
        self.select(index)
        self.command("notebook:run-cell")

    def outputs(self):
        """The outputs of every cell, on the screen or not."""
        cells = self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
        return [output for cell in cells for output in cell.get("outputs", [])]

    def troubles(self):
        """Tracebacks and warnings: in cells, and in the log where those of callbacks go."""
        found = [each for each in self.outputs() if "ename" in each or each.get("name") == "stderr"]
        self.command("logconsole:open")
        self.page.locator(".jp-LogConsolePanel").wait_for(state="attached")
        logged = self.page.locator(".jp-LogConsolePanel .jp-OutputArea-output").all_inner_texts()
        self.command("logconsole:open")
        return found + logged + self.errors

    def printed(self, index):
        """Run a cell, and return what it prints."""
        self.run(index)
        cells = self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
        return "".join("".join(each.get("text", "")) for each in cells[index]["outputs"]).strip()

    def theme(self, name):
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        light = str(name == "Light").lower()
        expect(self.page.locator("body")).to_have_attribute("data-jp-theme-light", light)
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def is_light(self):
        return self.page.locator("body").get_attribute("data-jp-theme-light") == "true"

    def dashboard(self, index=0):
        return Board(self.page.locator(".dw-dashboard").nth(index))

    def close(self):
        self.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        self.page.close()


class Board:
    """A dashboard on the page."""

    def __init__(self, root):
        self.root = root
        self.figure, self.play, self.verdict, self.next = (
            root.locator(f".dw-{name}:visible").first
            for name in ("figure", "play", "verdict", "next")
        )
        self.atoms, self.rings, self.readout = (
            root.locator(f".dw-{name}:visible") for name in ("atom", "ring", "readout")
        )
        expect(self.figure).to_have_attribute("viewBox", re.compile("0 0 "))

    def click(self, words):
        self.root.get_by_role("button", name=words, exact=True).locator("visible=true").click()

    def control(self, label):
        return self.root.get_by_label(label, exact=True).locator("visible=true")

    def choose(self, label, option):
        self.control(label).select_option(option)

    def type(self, label, value):
        self.control(label).fill(str(value))
        self.control(label).press("Enter")
        self.control(label).blur()

    def says(self, words):
        expect(self.verdict).to_contain_text(words)

    def ready(self):
        """Wait until the kernel has no more to send."""
        expect(self.root.locator(".dw-working:visible")).to_have_count(0)

    def mark(self, key):
        return self.figure.locator(f'[data-mark="{key}"]')

    def on_screen(self, x, y):
        """Where a pixel of the scene is on the page."""
        box = self.figure.bounding_box()
        unit = box["width"] / float(self.figure.get_attribute("viewBox").split()[2])
        return box["x"] + x * unit, box["y"] + y * unit

    def knob(self, handle):
        box = handle.locator("circle").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, handle, across, down, release=True):
        mouse, (x, y) = self.root.page.mouse, self.knob(handle)
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + across, y + down, steps=8)
        if release:
            mouse.up()

    def count_frames(self):
        """From now on, note the time at which each new picture is drawn."""
        self.figure.evaluate(
            """figure => {
                figure.times = [];
                new MutationObserver(() => figure.times.push(performance.now()))
                    .observe(figure, { subtree: true, attributeFilter: ["d"] });
            }"""
        )

    def frames(self):
        return self.figure.evaluate("figure => figure.times")

    def wait_for_frames(self, count):
        self.root.page.wait_for_function(
            "([figure, count]) => figure.times.length >= count",
            arg=[self.figure.element_handle(), count],
        )
