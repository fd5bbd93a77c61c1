"""Run a lesson in a kernel of its own, where each dashboard displays its recording."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import nbformat
from IPython.core.getipython import get_ipython
from IPython.display import display
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

RECORDING = "application/vnd.dilution-widgets.recording+json"
_DASHBOARD = re.compile(r"(DescentDashboard|TangentSandbox|DoseExplorer|BenchSimulator)\(")


def prepare_kernel(prose: str) -> None:
    """Called in the kernel before each cell, with the text from there to the next dashboard."""
    from ..dashboards.base import Dashboard
    from ..dashboards.recording import record

    def show(board: Dashboard) -> None:
        recording: dict[str, Any]
        try:
            recording = record(board, prose)
        except Exception as error:  # IPython would print it, and go on as if all were well
            recording = {"failure": str(error) or type(error).__name__}
        display({RECORDING: recording}, raw=True)

    shell: Any = get_ipython()
    shell.display_formatter.ipython_display_formatter.for_type(Dashboard, show)


def read(path: Path) -> NotebookNode:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, LookupError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} cannot be read as a notebook: {error}") from error
    return notebook


def _failure(cell: NotebookNode) -> str:
    for output in cell.get("outputs", []):
        if output.output_type == "error" and "raises-exception" not in cell.metadata.get(
            "tags", []
        ):
            return f"{output.ename}: {output.evalue}"
        if failure := output.get("data", {}).get(RECORDING, {}).get("failure"):
            return f"Its dashboard does not work. {failure}"
    return ""


def run(path: Path) -> NotebookNode:
    """The notebook with fresh outputs. A ValueError names the first cell or dashboard to fail."""
    notebook = read(path)
    own, notebook.cells = notebook.cells, []
    notebook.cells.append(
        nbformat.v4.new_code_cell(
            "%config InlineBackend.figure_formats = ['retina']\n"
            f"from {__name__} import prepare_kernel as _prepare_kernel"
        )
    )
    for index, cell in enumerate(own):
        if cell.cell_type == "code":
            following = takewhile(lambda each: not _DASHBOARD.search(each.source), own[index + 1 :])
            beside = [*own[max(index - 1, 0) : index], *following]
            prose = "\n".join(each.source for each in beside if each.cell_type == "markdown")
            notebook.cells.append(nbformat.v4.new_code_cell(f"_prepare_kernel({prose!r})"))
            cell.outputs = []
        notebook.cells.append(cell)

    # With no folders to search, the kernel is this very Python, whatever the notebook asks for.
    here = KernelSpecManager(kernel_dirs=[])
    client = NotebookClient(notebook, kernel_name="python3", store_widget_state=False)
    client.km = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=here)
    client.extra_arguments = ["--IPKernelApp.log_level=ERROR"]
    client.coalesce_streams, stopped = True, ""
    try:
        client.execute(cwd=path.parent, cleanup_kc=True)
    except (CellExecutionError, DeadKernelError) as error:
        stopped = str(error)
    notebook.cells = own
    for number, cell in enumerate(own, 1):
        if failure := _failure(cell):
            beginning = cell.source.strip().splitlines()[0]
            raise ValueError(f"{path.name}, cell {number}, which begins {beginning!r}: {failure}")
    if stopped:
        raise ValueError(f"{path.name} did not run to its end. {stopped}")
    return notebook
