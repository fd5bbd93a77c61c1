"""The `dilution-widgets` command."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

FIRST_LESSON = "00_start_here.ipynb"
DEFAULT_FOLDER = "dilution-lessons"
_PACKAGE = Path(__file__).parent
_SHIPPED, _CHECKOUT = _PACKAGE / "lessons", _PACKAGE.parent / "notebooks"


def lay_out_lessons(folder: Path | None) -> Path:
    """The folder of lessons to open. Any that it lacks are copied in, and none is replaced."""
    source = _SHIPPED if _SHIPPED.is_dir() else _CHECKOUT
    if folder is None:
        folder = Path(DEFAULT_FOLDER) if source == _SHIPPED else source
    folder.mkdir(parents=True, exist_ok=True)
    for lesson in sorted(source.glob("*.ipynb")):
        copy = folder / lesson.name
        if not (copy.exists() or copy.is_symlink()):
            shutil.copyfile(lesson, copy)
            print(f"Copied {copy}")
    return folder.resolve()


def _lab(folder: Path | None, options: list[str]) -> None:
    folder = lay_out_lessons(folder)
    from jupyterlab.labapp import LabApp

    # Jupyter refuses an option that is given twice, so the user's replace ours.
    ours = {"root_dir": f"--ServerApp.root_dir={folder}"}
    ours["default_url"] = f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}"
    given = " ".join(options).replace("notebook-dir", "root_dir")
    LabApp.launch_instance([*(text for name, text in ours.items() if name not in given), *options])


def _film(path: Path, name: str) -> None:
    from .course.examples import example
    from .dashboards import DescentDashboard

    print(f"Wrote {DescentDashboard(example(name)).save(path)}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("dilution-widgets", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "Open the lessons in JupyterLab."
    lab = commands.add_parser("lab", help=summary, description=summary)
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help=f"where the lessons are kept (default: a clone's notebooks, or ./{DEFAULT_FOLDER})",
    )
    lab.add_argument("options", nargs="*", help="passed on to Jupyter, such as --port 8890")
    summary = "Save a descent as a .gif, or as an .html player."
    film = commands.add_parser("film", help=summary, description=summary)
    film.add_argument("file", type=Path)
    film.add_argument("--example", default="Mixture", help="a name from the Example menu")

    # All from the first option on is Jupyter's, so that `--port 8890` names no folder.
    ours = list(sys.argv[1:] if arguments is None else arguments)
    theirs: list[str] = []
    if ours[:1] == ["lab"] and not {"-h", "--help"} & set(ours):
        cut = 1 if len(ours) > 1 and ours[1].startswith("-") else 2
        ours, theirs = ours[:cut], [word for word in ours[cut:] if word != "--"]
    chosen = parser.parse_args(ours)
    try:
        if chosen.command == "lab":
            _lab(chosen.folder, theirs)
        else:
            _film(chosen.file, chosen.example)
    except (OSError, ValueError) as error:
        parser.exit(2, f"dilution-widgets: {error}\n")
