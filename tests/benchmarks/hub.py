"""A class on a real JupyterHub, on loopback, set up with the lines in docs/teaching.md.

python -m tests.benchmarks.hub [STUDENTS [SECONDS]]

It needs `configurable-http-proxy`, from npm, on the PATH. One student is in Chromium. The others
speak to their kernels as JupyterLab does. All run lesson 0, and then move the slider for n.
"""

import asyncio
import json
import os
import random
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.benchmarks.frames import WATCH
from tests.browser.lab import SCREEN, Board, launch_chromium

TEACHING = Path(__file__).parents[2] / "docs" / "teaching.md"
LESSON = "lessons/00_start_here.ipynb"
PAUSE = 3, 7
"""The seconds for which a student looks at a picture, before she moves the slider again."""
PATIENCE = 300
ON_LOOPBACK = """
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = "{secret}"
c.Authenticator.allow_all = True
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{home}/{{username}}"
c.Spawner.args += [
    "--allow-root",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
c.Spawner.env_keep = ["PATH"]
c.JupyterHub.services = [{{"name": "class", "api_token": "{secret}"}}]
scopes = ["admin:users", "admin:servers", "access:servers"]
c.JupyterHub.load_roles = [{{"name": "class", "services": ["class"], "scopes": scopes}}]
"""


class Hub:
    def __init__(self, process, port, secret, log):
        self.process, self.secret, self.log = psutil.Process(process.pid), secret, log
        self.address = f"http://127.0.0.1:{port}"

    def request(self, path, body=None, scheme="http"):
        return HTTPRequest(
            self.address.replace("http", scheme) + path,
            "GET" if body is None else "POST",
            {"Authorization": f"token {self.secret}"},
            None if body is None else json.dumps(body),
            connect_timeout=PATIENCE,
            request_timeout=PATIENCE,
        )

    async def ask(self, path, body=None):
        answer = await AsyncHTTPClient(max_clients=100).fetch(self.request(path, body))
        return json.loads(answer.body or "null")

    def processes(self, word):
        children = self.process.children(recursive=True)
        return [each for each in children if word in " ".join(each.cmdline())]


@contextmanager
def hub_in(home):
    with socket.socket() as a, socket.socket() as b, socket.socket() as c:
        ports = [each.bind(("127.0.0.1", 0)) or each.getsockname()[1] for each in (a, b, c)]
    secret, log = secrets.token_hex(16), home / "hub.log"
    documented = re.search(r"(?s)```python\n([^`]*c\.Spawner.*?)```", TEACHING.read_text("utf-8"))
    settings = documented[1] + ON_LOOPBACK.format(ports=ports, secret=secret, home=home)
    (home / "jupyterhub_config.py").write_text(settings)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with log.open("w") as output:
        command = [sys.executable, "-m", "jupyterhub"]
        process = subprocess.Popen(
            command, cwd=home, env=os.environ | path, stdout=output, stderr=output
        )
    try:
        while "JupyterHub is now running" not in log.read_text(errors="replace"):
            assert process.poll() is None, log.read_text()
            time.sleep(0.2)
        yield Hub(process, ports[0], secret, log)
    finally:
        children = psutil.Process(process.pid).children(True) if process.poll() is None else []
        for each in (process, *children):
            with suppress(psutil.NoSuchProcess):
                each.kill()


class Student:
    """It keeps the state of each widget, and notes every traceback, warning and refusal."""

    def __init__(self, hub, name):
        self.hub, self.name, self.widgets = hub, name, {}
        self.errors, self.delays, self.films = [], [], []
        self.replied, self.drawn = asyncio.Event(), asyncio.Event()
        self.stage = self.moved = None

    async def run_lesson(self):
        hub, user, own = self.hub, f"/hub/api/users/{self.name}", f"/user/{self.name}/api"
        await hub.ask(user, {})
        await hub.ask(f"{user}/server", {})
        while not (server := (await hub.ask(user))["servers"].get(""))["ready"]:
            assert server["pending"], "The server did not start."
            await asyncio.sleep(2)
        cells = (await hub.ask(f"{own}/contents/{LESSON}"))["content"]["cells"]
        session = {"path": LESSON, "type": "notebook", "kernel": {"name": "python3"}}
        kernel = (await hub.ask(f"{own}/sessions", session))["kernel"]["id"]
        channels = hub.request(f"{own}/kernels/{kernel}/channels", scheme="ws")
        self.socket = await websocket_connect(channels, on_message_callback=self.hear)
        for code in (cell["source"] for cell in cells if cell["cell_type"] == "code"):
            self.replied.clear()
            self.send("execute_request", {"code": code, "silent": False})
            await asyncio.wait_for(self.replied.wait(), PATIENCE)

    def send(self, kind, content):
        header = {"msg_id": secrets.token_hex(8), "msg_type": kind, "session": self.name}
        header |= {"username": self.name, "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        self.socket.write_message(json.dumps(message | {"channel": "shell"}))

    def hear(self, text):
        if not isinstance(text, str):
            return text is None and self.errors.append("The connection closed.")
        message = json.loads(text)
        kind, content = message["header"]["msg_type"], message["content"]
        if kind == "error" or content.get("name") == "stderr" or "do not work" in text[:2000]:
            self.errors.append(str(content)[:300])
        if kind == "execute_reply":
            self.replied.set()
        if kind in ("comm_open", "comm_msg"):
            change = content["data"].get("state", {})
            (state := self.widgets.setdefault(content["comm_id"], {})).update(change)
            if content["comm_id"] == self.stage and "animation" in change:
                if "do not work" in change["animation"]:
                    self.errors.append("A refusal.")
                if self.drawn.is_set() and not state["working"]:
                    self.films.append(time.monotonic() - self.moved)
                self.drawn.set()

    def last_widget(self, has):
        return [name for name, state in self.widgets.items() if has(state)][-1]

    async def move_slider(self, until):
        self.stage = self.last_widget(lambda state: "animation" in state)
        box = self.last_widget(lambda state: state.get("description") == "Mice n")
        pair = self.last_widget(lambda state: f"IPY_MODEL_{box}" in state.get("children", ()))
        slider = self.widgets[pair]["children"][1].removeprefix("IPY_MODEL_")
        start, chance = self.widgets[slider]["value"], random.Random(self.name)
        value = start
        await asyncio.sleep(chance.uniform(0, PAUSE[1]))
        while time.monotonic() < until:
            value = chance.choice([each for each in range(start - 4, start + 5) if each != value])
            self.drawn.clear()
            self.moved, update = time.monotonic(), {"method": "update", "state": {"value": value}}
            self.send("comm_msg", {"comm_id": slider, "data": update})
            await asyncio.wait_for(self.drawn.wait(), PATIENCE)
            self.delays.append(time.monotonic() - self.moved)
            await asyncio.sleep(chance.uniform(*PAUSE))


def in_a_browser(hub, ready, deadline):
    """Logs in, runs all, moves the slider, and plays the film. Returns her delays and errors."""
    with sync_playwright() as playwright:
        page, errors, delays = launch_chromium(playwright).new_page(viewport=SCREEN), [], []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: "blob:" in error.stack and errors.append(error.stack))
        page.goto(hub.address)
        page.get_by_label("Username").fill("browser")
        page.get_by_label("Password").fill(hub.secret)
        page.keyboard.press("Enter")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            "?.connectionStatus === 'connected'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(3)")
        board = Board(
            page.locator(".dw-dashboard:has(> .dw-stage[data-drawn]:not([data-touring]))")
        )
        board.root.evaluate(WATCH)
        ready()
        while time.monotonic() < deadline():
            page.evaluate("curves.length = 0")
            board.control("Slider for Mice n").press(("ArrowRight", "ArrowLeft")[len(delays) % 2])
            page.wait_for_function("curves.length")
            delays.append(page.evaluate("curves[0] - acted") / 1000)
            page.wait_for_timeout(1000 * random.uniform(*PAUSE))
        board.play.click()
        board.says("Condition met")
        errors += page.locator("[data-mime-type$='stderr']").all_inner_texts()
        return delays, errors


def spread(seconds):
    median, most, worst = np.percentile(1000 * np.array(seconds), [50, 95, 100])
    return f"median {median:.0f} ms, 95% {most:.0f}, worst {worst:.0f}, of {len(seconds)}"


async def lesson(hub, count, seconds):
    students = [Student(hub, f"student{number}") for number in range(1, count)]
    loop, began, until = asyncio.get_running_loop(), time.monotonic(), []
    has_run = asyncio.Event()

    def deadline():
        while not until:
            time.sleep(0.1)
        return until[0]

    visitor = asyncio.create_task(
        asyncio.to_thread(
            in_a_browser, hub, lambda: loop.call_soon_threadsafe(has_run.set), deadline
        )
    )
    visitor.add_done_callback(lambda _: has_run.set())
    try:
        await asyncio.gather(*(each.run_lesson() for each in students), has_run.wait())
    finally:
        until.append(time.monotonic() + seconds)
    print(f"{count} students log in at once, and have run lesson 0 after", end=" ")
    print(f"{time.monotonic() - began:.0f} s, on {os.cpu_count()} cores", flush=True)

    kernels, servers = hub.processes("ipykernel"), hub.processes("jupyterhub-singleuser")
    used = -sum(sum(each.cpu_times()[:2]) for each in kernels + servers)
    await asyncio.gather(*(each.move_slider(until[0]) for each in students))
    used += sum(sum(each.cpu_times()[:2]) for each in kernels + servers)
    seen, errors = await visitor
    delays = [delay for each in students for delay in each.delays]
    print("a new curve:", spread(delays))
    print("  in the browser:", spread(seen))
    print("its whole film:", spread([delay for each in students for delay in each.films]))
    print(f"processor time for a move: {1000 * used / (len(delays) + len(seen)):.0f} ms")
    for name, processes in (("kernel", kernels), ("server", servers)):
        sizes = np.array([(m.rss, m.pss) for m in (each.memory_full_info() for each in processes)])
        resident, shared = sizes.mean(axis=0) / 1e6
        print(f"a {name}: {resident:.0f} MB resident, {shared:.0f} MB with libraries shared out")
    errors += [error for each in students for error in each.errors]
    errors += re.findall(r"(?m)^\[[EC] .*", hub.log.read_text(errors="replace"))
    print(f"errors: {len(errors)}", *errors[:10], sep="\n")
    return not errors


def main(count=30, seconds=90):
    with tempfile.TemporaryDirectory() as home, hub_in(Path(home)) as hub:
        try:
            sys.exit(not asyncio.run(lesson(hub, count, seconds)))
        except HTTPClientError:
            print(hub.log.read_text(errors="replace")[-3000:])
            raise


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
