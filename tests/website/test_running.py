"""A lesson's run loses nothing, and comes to an end."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from dilution_widgets.website import running

ENDLESS = (
    "import os, pathlib, time\npathlib.Path('pid').write_text(str(os.getpid()))\ntime.sleep(999)"
)


def run(folder, *sources, seconds=120):
    nbformat.write(new_notebook(cells=list(map(new_code_cell, sources))), folder / "a.ipynb")
    with ThreadPoolExecutor() as threads:
        return threads.submit(running.run, folder / "a.ipynb", seconds, Event()).result()


def test_no_output_is_lost_while_the_build_is_held_up(tmp_path, monkeypatch):
    """First ZeroMQ's queues fill, and then nbclient's usual four seconds pass."""
    process = running._Client.process_message

    def held_up(client, message, cell, index):
        if message["msg_type"] == "display_data" and "range" in cell.source:
            while not (tmp_path / "sent").exists():
                time.sleep(0.1)
            if len(cell.outputs) == 1500:
                time.sleep(4.1)
        return process(client, message, cell, index)

    monkeypatch.setattr(running._Client, "process_message", held_up)
    flood = "for k in range(3000):\n    display({'text/plain': 'x' * 9000}, raw=True)\n"
    into_output = "import ipywidgets\ndisplay(out := ipywidgets.Output())\nwith out:\n    print(1)"
    notebook = run(tmp_path, flood + "open('sent', 'w').close()", *[into_output] * 100)
    assert [len(cell.outputs) for cell in notebook.cells] == [3000] + [1] * 100


def test_a_cell_that_never_ends_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"cell 1, which begins 'import os.*after 0.5 seconds"):
        run(tmp_path, ENDLESS, "pass", seconds=0.5)


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
def test_one_interrupt_ends_a_build_and_its_kernel(tmp_path):
    nbformat.write(new_notebook(cells=[new_code_cell(ENDLESS)]), tmp_path / "a.ipynb")
    command = [sys.executable, "-m", "dilution_widgets", "site", "site", "--lessons", "."]
    # As at a terminal. Tests that run in the background pass on that Ctrl+C is to be ignored.
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "preexec_fn": listening}
    with subprocess.Popen(command, **options) as build:
        while build.poll() is None and not any(map(os.path.getsize, tmp_path.glob("pid"))):
            time.sleep(0.1)
        build.send_signal(signal.SIGINT)
        said = build.communicate(timeout=120)[1]
    assert said == "dilution-widgets: Stopped, before the site was ready.\n"
    assert build.returncode == 130 and not (tmp_path / "site").exists()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)
