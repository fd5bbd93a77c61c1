"""Of all that lies in `notebooks`, only the course itself is tested."""

import os
from pathlib import Path

from dilution_widgets.course.contents import NOTEBOOKS

# For the workers and kernels: the matrices are small, and idle BLAS threads spin on shared cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collectstart(collector):
    """A stored lesson keeps each dashboard's picture, and not the HTML that shows it in Jupyter."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_ignore_collect(collection_path):
    if collection_path.parent == Path(__file__).parent / "notebooks":
        return collection_path.name not in NOTEBOOKS or None
    return None
