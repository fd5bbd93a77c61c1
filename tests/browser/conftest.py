import os
import re

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.lab import Notebook, launch_chromium, serve


@pytest.fixture(scope="module")
def browser():
    """One for each file: while Playwright is open its event loop runs, and misleads other tests."""
    with sync_playwright() as playwright:
        if (chromium := launch_chromium(playwright)) is None:
            reason = "no Chromium: install it, set CHROMIUM, or run `playwright install chromium`"
            (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture(scope="module")
def spare():
    """A notebook that an earlier test in the file has left open, on the usual screen."""
    return []


@pytest.fixture
def lab(browser, server, spare):
    """Opens the first lesson, or a notebook with these cells. No traceback may appear in it."""
    opened = []

    def open_notebook(*cells, **screen):
        imports = "import dilution_widgets as dw\nfrom dilution_widgets.dashboards import *\n"
        cells = (imports + cells[0], *cells[1:]) if cells else ()
        if cells and spare and not screen:
            (notebook := spare.pop()).replace_cells(*cells)
        else:
            notebook = Notebook(browser, server, server.write(*cells) if cells else None, **screen)
        opened.append((notebook, not screen))
        return notebook

    yield open_notebook
    for notebook, is_usual in opened:
        troubles = notebook.troubles()
        spare.append(notebook) if is_usual and not troubles else notebook.close()
        assert not troubles
    # A reload can make the server's own task write to a closed socket. No other task may fail.
    failed = re.findall(r"Task exception.*\n(.*)", server.log.read_text(errors="replace"))
    assert not [task for task in failed if "WebSocketClosedError" not in task]
