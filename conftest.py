"""What is tested, in which order, what counts as slow, and the kernel that the lessons share."""

import gc
import os
from contextlib import suppress
from pathlib import Path
from queue import Empty

import nbval.plugin
import pytest
from nbval.kernel import RunningKernel

from dilution_widgets.course.contents import NOTEBOOKS

# For the workers and kernels: the matrices are small, and idle BLAS threads spin on shared cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Dozens of processes import the package, and each would have to compile it again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

SLOW = ("tests/browser/", "tests/website/", "tests/test_packaging.py", "notebooks/")
"""Browsers, builds and kernels. Any other test that starts one is marked where it stands."""
WHOLE_RUNS = (
    "tests/course/test_lessons.py",
    "tests/course/test_instructions.py",
    "tests/dashboards/test_every_dashboard.py",
    "tests/dashboards/test_descent.py",
    "tests/dashboards/test_own_method.py",
)
"""These run whole lessons and films. They need no other process, but are slow all the same."""
LONGEST_FIRST = (
    *SLOW,
    "tests/dashboards/",
    "tests/test_released.py",
    "tests/test_properties.py",
    "tests/course/test_",
    "tests/",
)
"""With the short files last, the workers end together. The browser's files must be neighbours."""


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would begin with the files that have most tests
    nbval.plugin.RunningKernel = SharedKernel.cleared
    config.add_cleanup(SharedKernel.shut_down)


def pytest_collectstart(collector):
    """A stored lesson keeps each dashboard's picture, and not the HTML that shows it in Jupyter."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_ignore_collect(collection_path):
    """Of all that lies in `notebooks`, only the course itself is tested."""
    if collection_path.parent == Path(__file__).parent / "notebooks":
        return collection_path.name not in NOTEBOOKS or None
    return None


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW + WHOLE_RUNS):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in LONGEST_FIRST])
    gc.freeze()  # the modules and the tests live to the end, and need not be searched for garbage


class SharedKernel(RunningKernel):
    """Starting a kernel and importing the package take longer than most lessons do."""

    CLEAR = "__import__('ipywidgets').Widget.close_all()\n%reset -f"
    running = None

    @classmethod
    def cleared(cls, *details, **options):
        """With no name or widget of the last lesson, so that each must import what it uses."""
        if cls.running and cls.running.is_alive():
            with suppress(Empty):  # the last lesson has left it stuck
                cls.running.await_idle(cls.running.execute_cell_input(cls.CLEAR), timeout=60)
                return cls.running
        cls.shut_down()
        cls.running = cls(*details, **options)
        return cls.running

    def stop(self):
        """nbval calls this after each lesson."""

    @classmethod
    def shut_down(cls):
        if cls.running and cls.running.is_alive():
            RunningKernel.stop(cls.running)
