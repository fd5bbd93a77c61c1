"""The `dilution-widgets` command."""

import argparse
import io
import os
import signal
import sqlite3
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from . import __version__
from .course import class_list, copies
from .course.belongings import files_of
from .course.contents import Course
from .course.records import CAVEAT

DEFAULT_FOLDER = "dilution-lessons"
_LESSONS: dict[str, Any] = {"type": Path, "metavar": "FOLDER", "help": "your own course"}
_SITE_NEEDS = ("sphinx", "furo", "markdown_it", "linkify_it", "nh3", "mathjax", "py_mini_racer")
_SETTINGS = Path(__file__).with_name("jupyter")
_ROOT_OPTIONS = ("notebook-dir", "root_dir", "notebook_dir")


def _split(
    words: Sequence[str], flags: Collection[str]
) -> tuple[Path | None, list[str], dict[str, str]]:
    """The folder, the words that are Jupyter's, and the value of each of its options.

    A word after an option is that option's value, as in `--port 8890`, unless the option is one
    of `flags` or has its value already. Jupyter would take any other folder for its own root.
    """
    folders, theirs, values, waiting = [], [], {}, ""
    for word in words:
        if word.startswith("-"):
            name, has_value, value = word.lstrip("-").partition("=")
            waiting = "" if has_value or name in flags else name
            values[name] = value
        elif waiting:
            values[waiting], waiting = word, ""
        elif not (word.endswith(".ipynb") and Path(word).is_file()):  # Jupyter can open that
            folders.append(word)
            continue
        if word != "--":
            theirs.append(word)
    if len(folders) > 1:
        raise ValueError(f"lab takes one folder, but was given {' and '.join(map(repr, folders))}.")
    return Path(folders[0]) if folders else None, theirs, values


def _default_folder(root: Path | None, first: str) -> Path:
    """Never the clone's tracked notebooks, which one autosave would change."""
    usual = (copies.INSTALLED.parent if copies.IS_CLONE else Path()).resolve() / DEFAULT_FOLDER
    if root is None or usual.is_relative_to(root):
        return usual
    return root if (root / first).exists() else root / DEFAULT_FOLDER


def _lay_out(course: Course, folder: Path, options: Mapping[str, str]) -> None:
    names = files_of(course)
    copied = copies.copy_missing(course, names, folder)
    print(f"Your lessons are in {folder}" + (f" ({len(copied)} newly copied)." if copied else "."))
    with_outputs = [name for name in copied if copies.is_ours(course, name)]
    ours = copies.unchanged(copies.INSTALLED, with_outputs)
    if doubtful := [name for name in with_outputs if name not in ours]:
        print(
            f"Not marked as trusted, since git does not show them unchanged: {', '.join(doubtful)}."
        )
    try:
        copies.trust([folder / name for name in ours], options)
    except (OSError, ValueError, sqlite3.Error) as error:
        print(f"They could not be marked as trusted, so run all cells before a reload: {error}")
    lines = [*copies.differences(course, names, folder)]
    if not course.is_installed:
        lines = [*copies.contents_report(course, names, folder), *lines]
    elif copies.IS_CLONE and folder != course.home:
        lines += copies.work_in_clone(course.home)
    for line in lines:
        print(line)


def _clear_the_screen(workspaces: str) -> None:
    """Jupyter's question about its news covers the tour's key, and on a phone its file browser
    covers the lesson. A user's own answer, and her own layout, still count."""
    from jupyterlab.commands import get_workspaces_dir
    from jupyterlab_server.workspaces_handler import WorkspacesManager

    theirs = os.environ.get("JUPYTER_CONFIG_PATH")
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, (theirs, str(_SETTINGS))))
    with suppress(OSError, ValueError):  # Jupyter starts all the same
        manager = WorkspacesManager(os.path.expanduser(workspaces or get_workspaces_dir()))
        if not manager.load("default")["data"]:
            manager.save("default", (_SETTINGS / "workspace.json").read_text(encoding="utf-8"))


def _lab(words: Sequence[str]) -> None:
    from jupyterlab.labapp import LabApp

    own = argparse.ArgumentParser("dilution-widgets lab", add_help=False, allow_abbrev=False)
    own.add_argument("--lessons", **_LESSONS)
    chosen, words = own.parse_known_args(words)
    course = copies.course_in(chosen.lessons)
    folder, theirs, options = _split(words, LabApp.flags)
    values = {name.rpartition(".")[2]: value for name, value in options.items()}
    roots = [Path(values[name]).expanduser().resolve() for name in _ROOT_OPTIONS if name in values]
    folder = folder or _default_folder(roots[0] if roots else None, course.notebooks[0])
    folder = folder.expanduser().resolve()
    _lay_out(course, folder, options)

    # Jupyter refuses an option that is given twice, so the user's replace ours.
    root, ours = (roots[0], []) if roots else (folder, [f"--ServerApp.root_dir={folder}"])
    if not folder.is_relative_to(root):
        print(f"Jupyter will not show them, because you have asked it to serve {root}.")
    elif "default_url" not in values:
        first = quote((folder.relative_to(root) / course.notebooks[0]).as_posix())
        ours.append(f"--LabApp.default_url=/lab/tree/{first}")
    _clear_the_screen(values.get("workspaces_dir", ""))
    sys.stdout.flush()
    LabApp.launch_instance([*ours, *theirs])


def _progress(folders: Sequence[Path], as_csv: bool) -> None:
    usual = _default_folder(None, "")
    here = usual if usual.is_dir() and not any(Path().glob("*.ipynb")) else Path()
    students = class_list.students_in([each.expanduser() for each in folders or [here]])
    if as_csv:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a file in cp1252
        class_list.write_csv(students, sys.stdout)
        for line in (*class_list.troubles(students), CAVEAT):
            print(line, file=sys.stderr)
    elif len(students) == 1:
        print(*students.values())
    else:
        print(class_list.class_table(students))


def _film(path: Path, name: str) -> None:
    from .course.examples import example
    from .dashboards import DescentDashboard

    print(f"Wrote {DescentDashboard(example(name)).save(path)}")


def _site(chosen: argparse.Namespace) -> None:
    if missing := [name for name in _SITE_NEEDS if find_spec(name) is None]:
        raise ValueError(
            f"site needs the extra `site`, for {', '.join(missing)}. Install it with: "
            'pip install "dilution-widgets[site]", or in a clone: pip install -e ".[site]"'
        )
    try:
        from .website.build import build

        options = chosen.lessons, chosen.repository, chosen.include
        build(chosen.folder, *options, timeout=chosen.timeout)
    except KeyboardInterrupt:
        print("dilution-widgets: Stopped, before the site was ready.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("dilution-widgets", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "Open your own copy of the lessons in JupyterLab."
    lab = commands.add_parser("lab", help=summary, description=summary)
    lab.add_argument("folder", nargs="?", help=f"where it is kept (default: {DEFAULT_FOLDER})")
    lab.add_argument("--lessons", **_LESSONS)
    lab.add_argument("options", nargs="*", help="passed on to Jupyter, such as --port 8890")
    summary = "Copy out the lessons that a folder lacks, and start nothing."
    copy = commands.add_parser("copy", help=summary, description=summary)
    copy.add_argument("folder", type=Path)
    copy.add_argument("--lessons", **_LESSONS)
    summary = "Show which exercises are right, wrong or blank in the saved notebooks."
    progress = commands.add_parser("progress", help=summary, description=f"{summary} {CAVEAT}")
    progress.add_argument("folders", nargs="*", type=Path, help="one for each student")
    progress.add_argument("--csv", action="store_true", help="write a row for each exercise")
    summary = "Save a descent as a .gif, or as an .html player."
    film = commands.add_parser("film", help=summary, description=summary)
    film.add_argument("file", type=Path)
    film.add_argument("--example", default="Mixture", help="a name from the Example menu")
    summary = "Build the course as static web pages."
    site = commands.add_parser("site", help=summary, description=summary)
    site.add_argument(
        "folder", type=Path, help="a new or empty folder, or that of an earlier build"
    )
    site.add_argument("--lessons", **_LESSONS)
    site.add_argument("--repository", metavar="URL", help="your public copy, for a Binder button")
    site.add_argument(
        "--include",
        action="append",
        default=[],
        metavar="PATTERN",
        help="files in the lessons' folder to publish too, such as data that a cell reads",
    )
    site.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="how long a cell may take (default: 300)"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    parser, words = _parser(), list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console's encoding may have no λ
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
            _lab(words[1:])  # argparse cannot tell which of Jupyter's options take a value
        elif (chosen := parser.parse_args(words)).command == "site":
            _site(chosen)
        elif chosen.command == "copy":
            _lay_out(copies.course_in(chosen.lessons), chosen.folder.expanduser().resolve(), {})
        elif chosen.command == "progress":
            _progress(chosen.folders, chosen.csv)
        else:
            _film(chosen.file, chosen.example)
    except (OSError, ValueError) as error:
        parser.exit(2, f"dilution-widgets: {error}\n")
