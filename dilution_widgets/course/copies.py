"""A student's own copies of the lessons: lay them out, and say how they differ from ours."""

import json
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

from .contents import LISTING, NOTEBOOKS, Course, read_course, read_notebook
from .records import answers_left_in

_PACKAGE = Path(__file__).parents[1]
IS_CLONE = not (_PACKAGE / "lessons").is_dir()
INSTALLED = _PACKAGE.parent / "notebooks" if IS_CLONE else _PACKAGE / "lessons"
_LINK = re.compile(
    r"""(?<!!)\[(?P<words>[^][]*)\]\(<?(?P<name>[^\s()#>]+\.ipynb)(#[^)]*|>?( "[^"]*")?)\)"""
)


def course_in(folder: Path | None) -> Course:
    """A lecturer's course, or with no folder ours."""
    return read_course(folder or INSTALLED, is_installed=folder is None)


def is_ours(course: Course, name: str) -> bool:
    """Whether a file of the course is one of the installed lessons, to the byte."""
    ours = INSTALLED / name
    is_lesson = name in NOTEBOOKS and ours.is_file()
    return is_lesson and ours.read_bytes() == (course.home / name).read_bytes()


def _as_handed_out(course: Course, name: str) -> bytes:
    """A notebook loses its links to lessons that are left out, and the lecturer's saved outputs.

    Those may show her answers, and `progress` would take them for the student's.
    """
    content = (course.home / name).read_bytes()
    if course.is_installed or not name.endswith(".ipynb"):
        return content

    def unlinked(link: re.Match[str]) -> str:
        return link["words"] if course.leaves_out(unquote(link["name"])) else link[0]

    original, notebook = (read_notebook(course.home / name) for _ in range(2))
    keeps_outputs = is_ours(course, name)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = _LINK.sub(unlinked, cell["source"])
        elif cell["cell_type"] == "code" and not keeps_outputs:
            cell.update(outputs=[], execution_count=None)
    notebook.get("metadata", {}).pop("widgets", None)
    return content if notebook == original else json.dumps(notebook, indent=1).encode()


def copy_missing(course: Course, names: Sequence[str], folder: Path) -> list[str]:
    """Copy in each of these files that the folder lacks, and name them. None is ever replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    copied = []
    for name in names:
        copy = folder / name
        if copy.exists() or copy.is_symlink() or any(each.is_file() for each in copy.parents):
            continue
        content = _as_handed_out(course, name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        file = copy.open("xb", buffering=0)
        try:
            with file:
                if file.write(content) != len(content):
                    raise OSError(f"There is no room for {copy}.")
        except OSError:
            # Half a lesson would be kept for good. Windows deletes only a file that is closed.
            copy.unlink()
            raise
        copied.append(name)
    return copied


def trust(copies: Sequence[Path], options: Mapping[str, str]) -> None:
    """Sign notebooks as the server will check them. Only for copies that have just been made.

    Unless every output in a notebook is trusted, a reload turns its live dashboards into pictures.
    `options` are those of Jupyter's command line, by name.
    """
    if not copies:
        return
    import nbformat.sign  # it takes seconds, which a hub would pay at every log-in
    from jupyter_core.paths import jupyter_config_path
    from traitlets.config import Application
    from traitlets.config.loader import KVArgParseConfigLoader

    settings = Application()  # each source overrules those before it, as in JupyterLab
    for name in ("jupyter_config", "jupyter_lab_config"):
        settings.load_config_file(name, jupyter_config_path())
    if named := options.get("config"):
        settings.load_config_file(Path(named).name, str(Path(named).parent))
    else:
        settings.load_config_file("jupyter_server_config", jupyter_config_path())
    typed = [f"--{name}={value}" for name, value in options.items() if "NotebookNotary." in name]
    settings.update_config(KVArgParseConfigLoader(typed).load_config())
    notary = nbformat.sign.NotebookNotary(config=settings.config)
    try:
        for copy in copies:
            notary.sign(nbformat.read(copy, as_version=4))
    finally:
        notary.store.close()


def _cells(path: Path) -> list[tuple[str, str]]:
    """What was typed into a notebook, but for its links' addresses. Running it changes no more."""
    typed = [(each["cell_type"], each["source"].strip()) for each in read_notebook(path)["cells"]]
    return [(kind, _LINK.sub(r"\g<words>", text)) for kind, text in typed if text]


def _words(cells: list[tuple[str, str]]) -> list[str]:
    return re.findall(r"[^\W_]+", " ".join(text for kind, text in cells if kind == "markdown"))


def _difference(original: Path, copy: Path) -> str:
    if original.suffix != ".ipynb":
        is_same = copy.is_file() and copy.read_bytes() == original.read_bytes()
        return "" if is_same else "other contents: either you or the course has changed it"
    try:
        ours, theirs = _cells(original), _cells(copy)
    except (OSError, ValueError):
        return "cannot be read as a notebook"
    if theirs == ours:
        return ""
    remaining = iter(_words(theirs))
    if all(word in remaining for word in _words(ours)):  # all are there still, in their order
        return "other code or added text, such as your answers and notes"
    return "other text: either you or the course has changed it"


def differences(course: Course, names: Sequence[str], folder: Path) -> Iterator[str]:
    """Lines that say which copies differ from the course's files, and what can be done."""
    found = {n: how for n in names if (how := _difference(course.home / n, folder / n))}
    if found:
        source = "the installed lessons" if course.is_installed else f"those in {course.home}"
        yield f"These copies differ from {source}, and have been left as they are:"
        yield from (f"  {name}: {how}" for name, how in found.items())
        yield "For a fresh copy of one, rename yours and run this command again."
        yield "For fresh copies of all, name a new folder."


def contents_report(course: Course, names: Sequence[str], folder: Path) -> Iterator[str]:
    """Lines that say what goes with a lecturer's lessons, and what does not."""
    yield from course.refused
    for name in course.notebooks:
        for exercise in answers_left_in(course.home / name):
            yield f'WARNING: {name} still holds an answer to "{exercise}", and so does its copy.'
    if extras := [name for name in names if name not in course.notebooks]:
        yield f"These go with the lessons: {', '.join(extras)}."
    taken = {*(name.partition("/")[0] for name in names), "__pycache__"}
    others = (each for each in course.home.glob("[!.]*") if not folder.is_relative_to(each))
    if left_out := sorted({each.name for each in others} - taken):
        yield f"These are left out: {', '.join(left_out)}."
        yield f"To hand out one of them, name it under lessons or include in {LISTING}."


def _changed_in_git(source: Path) -> list[str] | None:
    """The lessons that differ from the last commit, or None if git cannot say."""
    command = ["git", "diff", "--name-only", "--relative", "HEAD", "--", "."]
    try:
        names = subprocess.run(
            command, cwd=source, capture_output=True, text=True, timeout=10, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return [name for name in names.stdout.splitlines() if name in NOTEBOOKS]


def unchanged(source: Path, names: Sequence[str]) -> list[str]:
    """Those that are still as they came. In a clone, one may have been swapped for a stranger's."""
    if not (names and IS_CLONE and (source.parent / ".git").exists()):
        return list(names)
    changed = _changed_in_git(source)
    return [] if changed is None else [name for name in names if name not in changed]


def work_in_clone(source: Path) -> Iterator[str]:
    """Lines that point to work in a clone's own notebooks, which `lab` once opened directly."""
    changed = _changed_in_git(source)
    names = sorted(each.name for each in source.iterdir())
    others = [name for name in names if name not in NOTEBOOKS and not name.startswith((".", "__"))]
    if changed:
        yield f"You have changed these in {source}: {', '.join(changed)}."
        yield "They stay there, and any copy that is made from them has your changes too."
    if others:
        yield f"These are in {source} too, and are not copied: {', '.join(others)}."
    if changed or others:
        yield f'To work there instead: dilution-widgets lab "{source}"'
