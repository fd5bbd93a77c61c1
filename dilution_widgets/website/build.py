"""Run the lessons, set their pages, and only then touch the site's folder."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote, unquote, urlsplit

from ..course import copies
from ..course.contents import NOTEBOOKS
from . import destination
from .pages import DOWNLOADS, Page
from .rendering import render
from .running import read, run

_MOST_KERNELS = 4
"""Lessons run side by side. Each kernel takes some 300 MB."""
_LINK = re.compile(r'\]\(<([^>]+)>|\]\(([^)\s]+)|\bsrc="([^"]+)"')


def linked_files(lessons: Path, name: str) -> list[str]:
    """The files within the folder to which a notebook's text links, such as pictures."""
    cells = read(lessons / name).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    paths = (lessons / unquote("".join(link).partition("#")[0]) for link in _LINK.findall(text))
    found = (Path(os.path.normpath(path)) for path in paths if os.path.isfile(path))
    return [each.relative_to(lessons).as_posix() for each in found if lessons in each.parents]


def choose(lessons: Path) -> tuple[list[str], set[str]]:
    """The notebooks to publish, and the other files that they link to.

    They are the course's, and any beside them that one of those links to. The rest may be private.
    """
    names, others = [name for name in NOTEBOOKS if (lessons / name).is_file()], set()
    if not names:
        raise ValueError(f"{lessons} holds none of the lessons, such as {NOTEBOOKS[0]}.")
    for name in names:  # the list grows on the way
        for link in linked_files(lessons, name):
            if "/" in link or not link.endswith(".ipynb"):
                others.add(link)
            elif link not in names:
                names.append(link)
    return names, others


def binder_address(repository: str, lessons: Path | None = None) -> str:
    """The address that opens a lesson on Binder, once the lesson's file name is added to it.

    >>> binder_address("git@github.com:owner/course.git")
    'https://mybinder.org/v2/gh/owner/course/HEAD?urlpath=lab/tree/notebooks/'
    """
    parts = urlsplit(re.sub(r"^git@([^:/]+):", r"https://\1/", repository.strip()))
    path = parts.path.strip("/").removesuffix(".git")
    if parts.scheme not in ("http", "https") or not parts.hostname or not path:
        raise ValueError(
            "--repository must be an address such as https://github.com/OWNER/REPOSITORY, "
            f"not {repository!r}."
        )
    path, _, branch = path.replace("/-/tree/", "/tree/").partition("/tree/")
    host = parts.netloc.rpartition("@")[2]  # a password must not be published
    provider = {
        "github.com": f"gh/{quote(path)}",
        "gitlab.com": f"gl/{quote(path, safe='')}",
    }.get(host.removeprefix("www."), f"git/{quote(f'{parts.scheme}://{host}/{path}', safe='')}")
    folder = Path("notebooks")
    for root in (lessons, *lessons.parents) if lessons else ():
        if lessons and (root / ".git").exists():
            folder = lessons.relative_to(root)
            break
    opens = quote(Path("lab/tree", folder).as_posix())
    return f"https://mybinder.org/v2/{provider}/{quote(branch, '') or 'HEAD'}?urlpath={opens}/"


def build(folder: Path, lessons: Path | None = None, repository: str | None = None) -> None:
    """Write the site to `folder`, and print the progress. If anything fails, nothing is written."""
    folder = folder.expanduser()
    destination.files_of_last_build(folder)
    own = lessons and lessons.expanduser().resolve()
    binder = None if repository is None else binder_address(repository, own)
    names, others = choose(home := own or copies.INSTALLED.resolve())
    if own and (unlinked := sorted({each.name for each in own.glob("*.ipynb")} - {*names})):
        print(f"No lesson links to these, so they are left out: {', '.join(unlinked)}.")

    print(f"Running {len(names)} notebooks from {home}", flush=True)
    pages, kernels = [], ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS))
    try:
        for name, notebook in zip(names, kernels.map(run, (home / n for n in names)), strict=True):
            pages.append(Page(name, notebook, binder))
            print(f"[{len(pages)}/{len(names)}] {name}", flush=True)
    finally:
        kernels.shutdown(cancel_futures=True)

    print("Setting the pages", flush=True)
    with TemporaryDirectory() as scratch:
        source, site = (Path(scratch).resolve() / part for part in ("source", "site"))
        for place, copied in ((source, others), (site / DOWNLOADS, [*names, *others])):
            for name in copied:
                (place / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(home / name, place / name)
        for warning in render(pages, source, site):
            print(warning)
        destination.replace(folder, site)
    print(f"The site is ready. Open {folder / 'index.html'}")
