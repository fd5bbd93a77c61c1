"""Run a lesson in a kernel of its own, which kernel.py prepares."""

import asyncio
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from threading import Event
from urllib.parse import unquote

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbclient.output_widget import OutputWidget
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from . import kernel

CELL_SECONDS = 300.0
"""How long a cell may take, unless the command is told otherwise."""
_TICK = 0.1
"""In seconds. A cell's time is counted in ticks, so that a pause of the machine is only one."""
_FOR_EVER = 10**6
"""In seconds. When nbclient's own wait for an output is over, it goes on without that output."""
_KERNEL = f"__import__('importlib').import_module('{kernel.__name__}')"
"""That module, by a name that a lesson's %reset cannot take away."""
_HELP_AS_OUTPUT = "--InteractiveShell.display_page=True"
"""JupyterLab shows what `name?` says below the cell, but nbclient would drop it."""
_DASHBOARD = re.compile(r"(DescentDashboard|TangentSandbox|DoseExplorer|BenchSimulator)\(")


class _SilentOutput(OutputWidget):
    """Collects what an `Output` shows, but does not echo it to the kernel as a browser would.

    Such an echo, sent while the cell still runs, now and then leaves the build waiting for ever.
    """

    def sync_state(self) -> None:
        pass


class _Client(NotebookClient):
    """Runs a notebook in this very Python, whatever kernel it asks for, and loses no output."""

    def __init__(self, notebook: NotebookNode) -> None:
        here = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=here)
        super().__init__(notebook, manager, kernel_name="python3", coalesce_streams=True)
        self.iopub_timeout = self.startup_timeout = _FOR_EVER
        self.widget_registry = {"@jupyter-widgets/output": {"OutputModel": _SilentOutput}}
        self.extra_arguments = ["--IPKernelApp.log_level=ERROR", _HELP_AS_OUTPUT]

    async def run_within(self, folder: Path, seconds: float, stop: Event) -> str:
        """Returns why the notebook did not reach its end, if it did not. No kernel is left."""
        manager, cells, waited = self.km, 0, 0.0
        assert isinstance(manager, AsyncKernelManager)
        running = asyncio.ensure_future(self.async_execute(cwd=folder, cleanup_kc=True))
        limit = max(seconds, CELL_SECONDS)  # for the kernel to start, and be prepared
        while waited < limit and not (running.done() or stop.is_set()):
            await asyncio.wait([running], timeout=_TICK)
            waited = waited + _TICK if self.code_cells_executed == cells else 0.0
            if (cells := self.code_cells_executed) > 1:
                limit = seconds
        if running.done():
            try:
                running.result()
            except (CellExecutionError, RuntimeError) as error:  # the second, if the kernel dies
                return str(error)
            return ""
        self.shutdown_kernel = "immediate"
        running.cancel()
        await asyncio.gather(running, return_exceptions=True)
        if manager.has_kernel:  # it was still starting
            await manager.shutdown_kernel(now=True)
        return f"It has not ended after {limit:g} seconds. If it needs longer, raise --timeout."


def read(path: Path) -> NotebookNode:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, LookupError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} cannot be read as a notebook: {error}") from error
    return notebook


def without_outputs(notebook: NotebookNode) -> NotebookNode:
    """Take out all that was saved with it and is not in its cells' text: it may hold answers."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        for name in list(cell.get("attachments", ())):
            if f"attachment:{unquote(name)}" not in unquote(cell.source):
                del cell.attachments[name]
    return notebook


def is_skipped(cell: NotebookNode) -> bool:
    return "skip-execution" in cell.metadata.get("tags", [])


@dataclass(frozen=True)
class Place:
    """A cell, as a message names it. Jupyter shows no numbers, so its first words go with it."""

    notebook: str
    number: int
    source: str

    def __str__(self) -> str:
        beginning = self.source.strip().partition("\n")[0]
        return f"{self.notebook}, cell {self.number}, which begins {beginning[:60]!r}"


def prose_beside(cells: Sequence[NotebookNode], index: int) -> str:
    """The text that belongs to a dashboard: from just before its cell up to the next dashboard."""
    following = takewhile(lambda each: not _DASHBOARD.search(each.source), cells[index + 1 :])
    beside = [*cells[max(index - 1, 0) : index], *following]
    return "\n".join(each.source for each in beside if each.cell_type == "markdown")


def run(path: Path, seconds: float, stop: Event) -> NotebookNode:
    """The notebook with fresh outputs, and with `reads` in the metadata of each code cell.

    A ValueError names the first cell to fail, or to take more than `seconds`. Call it off the main
    thread, where nbclient would take Ctrl+C for itself, and set `stop` to end it early.
    """
    notebook = without_outputs(read(path))
    own, reports = notebook.cells, []
    notebook.cells = [new_code_cell(f"{_KERNEL}.prepare()")]
    for index, cell in enumerate(own):
        if cell.cell_type == "code" and not is_skipped(cell):
            before = new_code_cell(f"{_KERNEL}.before_cell({prose_beside(own, index)!r})")
            reports.append((index + 1, cell, after := new_code_cell(f"{_KERNEL}.after_cell()")))
            notebook.cells += [before, cell, after]

    stopped = ""
    if reports:
        stopped = asyncio.run(_Client(notebook).run_within(path.parent, seconds, stop))
    notebook.cells = own
    for number, cell, after in reports:
        if stopped and not after.outputs:
            errors = (f"{each.ename}: {each.evalue}" for each in cell.outputs if "ename" in each)
            raise ValueError(f"{Place(path.name, number, cell.source)}: {next(errors, stopped)}")
        bundles = (output.get("data", {}) for output in after.outputs)
        cell.metadata.reads = [name for each in bundles for name in each.get(kernel.READS, [])]
    return notebook
