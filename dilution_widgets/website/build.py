"""Run the lessons, set their pages, and only then touch the site's folder."""

import os
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from nbformat import NotebookNode

from ..course import copies
from ..course.contents import LISTING, read_course
from . import destination, engine
from .binder import answers_beside, binder_address
from .downloads import downloads
from .manual import manual_pages
from .pages import Page
from .rendering import render
from .running import CELL_SECONDS, run
from .selection import Selection

_MOST_KERNELS = 4
"""Lessons run side by side. Each kernel takes some 300 MB."""


def _pages(
    selection: Selection, binder: str | None, seconds: float
) -> tuple[list[Page], list[Page]]:
    """The lessons and the manual. A lesson may link to a further notebook, which is run in turn."""
    home, names, pages = selection.course.home, selection.notebooks, list[Page]()
    runs: list[Future[NotebookNode]] = []
    kernels, stop = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)), Event()
    try:
        with engine.started() as mathjax:
            for index, name in enumerate(names):  # the list grows on the way
                for each in names[len(runs) :]:
                    runs.append(kernels.submit(run, home / each, seconds, stop))
                while not runs[index].done():  # on Windows, Ctrl+C cannot end an endless wait
                    wait([runs[index]], timeout=1)
                pages.append(Page(name, runs[index].result(), selection, mathjax, binder))
                print(f"[{len(pages)}/{len(names)}] {name}", flush=True)
            return pages, list(manual_pages(selection, mathjax))
    finally:
        stop.set()
        kernels.shutdown(cancel_futures=True)


def _warnings(pages: Sequence[Page], selection: Selection) -> Iterator[str]:
    yield from selection.course.refused
    anchors = {page.name: page.anchors | {"top"} for page in pages}
    for page in pages:
        yield from page.warnings
        for origin, notebook, anchor in page.links.to_sections:
            if anchor not in anchors[notebook]:
                yield f"{origin}: {notebook} has no section #{anchor}."
        for name, where in page.reads.items():
            if name not in selection.published and not name.endswith(".py"):
                yield (
                    f"{where}: It reads {name}, so the downloaded notebook will not run. "
                    f'To publish that file, add --include "{name}"'
                )


def _report(selection: Selection, reads: Collection[str]) -> None:
    if selection.extras:
        print("Besides the course's notebooks, these files are published:")
        for name, reason in sorted(selection.extras.items()):
            print(f"  {name} ({reason})")
    notebooks = {each.name for each in selection.course.home.glob("*.ipynb")}
    if left_out := sorted(notebooks - selection.published):
        print(f"These notebooks are left out: {', '.join(left_out)}.")
    if modules := sorted({name for name in reads if name.endswith(".py")} - selection.published):
        print(
            f"These modules are left out, since they may hold answers: {', '.join(modules)}. "
            "A downloaded notebook needs those that it imports. To offer one, name it with "
            f"--include, or under include in {LISTING}."
        )


def build(
    folder: Path,
    lessons: Path | None = None,
    repository: str | None = None,
    include: Sequence[str] = (),
    *,
    timeout: float | None = None,
) -> None:
    """Write the site to `folder`, and print the progress. If anything fails, nothing is written."""
    folder, seconds = folder.expanduser(), CELL_SECONDS if timeout is None else timeout
    if not seconds > 0:
        raise ValueError(f"--timeout must be a positive number of seconds, not {seconds:g}.")
    destination.files_of_last_build(folder)
    own = lessons and lessons.expanduser().resolve()
    binder = None if repository is None else binder_address(repository, own)
    course = read_course(own or copies.INSTALLED, is_installed=own is None)
    selection = Selection(course)
    for pattern in include:
        selection.include(course.matching(pattern), "--include")

    print(f"Running the notebooks in {course.home}. A cell may take {seconds:g} s.", flush=True)
    pages, manual = _pages(selection, binder, seconds)
    reads = {name for page in pages for name in page.reads}
    warnings = list(_warnings([*pages, *manual], selection))
    if binder and (answers := answers_beside(own)):
        warnings.append(f"Binder will show every reader the answers in {' and '.join(answers)}.")

    print("Setting the pages", flush=True)
    with TemporaryDirectory() as scratch:
        source, site = (Path(scratch).resolve() / part for part in ("source", "site"))
        warnings += render(course.title, pages, manual, source, site)
        for name, contents in downloads(selection, reads):
            (site / name).parent.mkdir(parents=True, exist_ok=True)
            (site / name).write_bytes(contents)
        destination.replace(folder, site)
    for warning in warnings:
        print(f"WARNING: {warning}")
    _report(selection, reads)
    if binder:
        print(f"The Binder buttons open {binder}")
    print(f"The site is ready. Open {folder / 'index.html'}")
