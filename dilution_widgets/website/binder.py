"""The address that opens a lesson on Binder."""

import re
import subprocess
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

_ANSWERS = ("solutions", "tests/course/claims")
"""Where a clone keeps the answers to the homework."""


def _clone_of(lessons: Path | None) -> Path | None:
    folders = (lessons, *lessons.parents) if lessons else ()
    return next((each for each in folders if (each / ".git").exists()), None)


def answers_beside(lessons: Path | None) -> list[str]:
    """Binder clones the whole repository, and so these too, even if they have been deleted."""
    if (clone := _clone_of(lessons)) is None:
        return []
    present = [name for name in _ANSWERS if (clone / name).exists()]
    deleted = (name for name in _ANSWERS if name not in present and _was_committed(clone, name))
    return [*present, *(f"git's history of {name}" for name in deleted)]


def _was_committed(clone: Path, name: str) -> bool:
    command = ["git", "rev-list", "--all", "--full-history", "-1", "--", name]
    try:
        return bool(subprocess.run(command, cwd=clone, capture_output=True, check=False).stdout)
    except OSError:  # git is not installed
        return False


def _branch_and_folder(tail: str, lessons: Path | None) -> tuple[str, str]:
    """Split what follows /tree/ in an address. A branch's name may have slashes of its own."""
    clone = _clone_of(lessons)
    folder = lessons.relative_to(clone).as_posix() if lessons and clone else "notebooks"
    tail = re.sub(r"/[^/]+\.ipynb$", "", tail)
    first, _, rest = tail.partition("/")
    if rest and first in ("main", "master", "HEAD"):  # git allows no main/x beside main
        return first, folder if f"{folder}/".startswith(f"{rest}/") else rest
    for known in (folder, lessons.name if lessons else folder):
        if tail.endswith(f"/{known}"):
            return tail.removesuffix(f"/{known}"), known
    return tail or "HEAD", folder


def binder_address(repository: str, lessons: Path | None = None) -> str:
    """It opens a lesson, once the lesson's file name is added to it.

    >>> binder_address("git@github.com:owner/course.git")
    'https://mybinder.org/v2/gh/owner/course/HEAD?urlpath=lab/tree/notebooks/'
    """
    parts = urlsplit(re.sub(r"^git@([^:/]+):", r"https://\1/", repository.strip()))
    path, tail = unquote(parts.path).strip("/"), ""
    if within := re.fullmatch(r"([^/]+/.+?)(?:/-)?/(?:tree|blob)/(.*)", path):
        path, tail = within.groups()
    path = path.removesuffix(".git")
    if parts.scheme not in ("http", "https") or not parts.hostname or not path:
        raise ValueError(
            "--repository must be an address such as https://github.com/OWNER/REPOSITORY, "
            f"not {repository!r}."
        )
    host = parts.netloc.rpartition("@")[2]  # a password must not be published
    provider = {
        "github.com": f"gh/{quote(path)}",
        "gitlab.com": f"gl/{quote(path, safe='')}",
    }.get(host.removeprefix("www."), f"git/{quote(f'{parts.scheme}://{host}/{path}', safe='')}")
    branch, folder = _branch_and_folder(tail, lessons)
    opens = quote(Path("lab/tree", folder).as_posix())
    return f"https://mybinder.org/v2/{provider}/{quote(branch, '')}?urlpath={opens}/"
