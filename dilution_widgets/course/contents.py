"""Which notebooks make up a course, ours or a lecturer's. The rest of its folder may be private."""

import json
import os
import posixpath
import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

LESSONS = (
    "00_start_here.ipynb",
    "01_the_experiment.ipynb",
    "02_designs_as_measures.ipynb",
    "03_steepest_descent.ipynb",
    "04_priors.ipynb",
    "05_costs_and_limits.ipynb",
    "06_from_design_to_estimate.ipynb",
    "07_your_own_functional.ipynb",
    "08_derivatives_and_cones.ipynb",
    "09_why_so_few_atoms.ipynb",
    "10_four_ways_downhill.ipynb",
    "11_the_same_picture_elsewhere.ipynb",
    "12_at_a_real_bench.ipynb",
    "13_when_mass_is_free.ipynb",
    "14_build_the_solver.ipynb",
    "15_bets_and_transport.ipynb",
)
NOTEBOOKS = (*LESSONS, "revision.ipynb", "homework.ipynb", "notation.ipynb", "paper.ipynb")
TITLE = "Optimisation over measures"

LISTING = "course.toml"
"""The file in which a lecturer gives her course's title, and lists its lessons."""
_SETTINGS = ("title", "lessons", "include")
_HEADING = re.compile(r"^#{1,6} +(\S.*)", re.MULTILINE)


def is_hidden(path: Path) -> bool:
    return any(part.startswith(".") and part != ".." for part in path.parts)


@dataclass(frozen=True)
class Course:
    """A folder of lessons. `read_course` makes it. Files are named from `home`, with slashes."""

    home: Path
    title: str = TITLE
    notebooks: tuple[str, ...] = ()
    """Its lessons, in order. A notebook that they link to belongs to the course too."""
    include: tuple[str, ...] = ()
    """Patterns of further files to hand out and publish: see `matching`."""
    refused: tuple[str, ...] = ()
    """Why any of our notebooks that lies in the folder cannot be used."""
    is_installed: bool = False
    """An installer may have laid out the package's own lessons as symbolic links."""

    def leaves_out(self, name: str) -> bool:
        """Whether this is one of our lessons that the course omits. A link to it is plain text."""
        name = posixpath.normpath(name)
        return name in NOTEBOOKS and name not in self.notebooks

    def checked(self, written: str) -> str:
        """A file's name within the folder. A ValueError says why it cannot be published."""
        path = Path(os.path.normpath(self.home / written))
        if posixpath.isabs(written) or not path.is_relative_to(self.home):
            reason = "is outside the lessons' folder"
        elif not os.path.isfile(path):
            reason = "is a folder" if os.path.isdir(path) else "does not exist"
        elif self.is_installed:
            return path.relative_to(self.home).as_posix()
        elif not (real := path.resolve()).is_relative_to(self.home):
            reason = "leads out of the lessons' folder, by a symbolic link"
        elif any(is_hidden(each.relative_to(self.home)) for each in (path, real)):
            reason = "is hidden"
        else:
            return path.relative_to(self.home).as_posix()
        raise ValueError(f"{written} {reason}, so it is not published.")

    def matching(self, pattern: str, option: str = "--include") -> list[str]:
        """The files that a name or a pattern stands for. A folder stands for all that is in it."""
        if Path(pattern).is_absolute():
            pattern = os.path.relpath(pattern, self.home)
        named = Path(os.path.normpath(self.home / pattern))
        if named == self.home:
            raise ValueError(f"{option} takes files within the lessons' folder, not all of it.")
        if os.path.lexists(named) and not named.is_dir():
            names = [pattern]
        else:
            matches = [named] if named.is_dir() else self.home.glob(pattern)
            paths = (each for match in matches for each in (match, *match.rglob("*")))
            found = (Path(os.path.relpath(each, self.home)) for each in paths if not each.is_dir())
            names = sorted(each.as_posix() for each in found if not is_hidden(each))
        if not names:
            raise ValueError(f"{option} {pattern} matches no file in {self.home}.")
        return [self.checked(each) for each in names]

    def included(self) -> list[str]:
        """The files that the listing includes. A notebook is among them only if it is named."""
        return [
            name
            for pattern in self.include
            for name in self.matching(pattern, f"In {LISTING}, include")
            if not name.endswith(".ipynb") or name == posixpath.normpath(pattern)
        ]


def read_course(folder: Path, is_installed: bool = False) -> Course:
    """The course in a folder. A ValueError says what the folder lacks.

    Its lessons are those that course.toml lists. Without that file they are those of ours that the
    folder holds, or else its only notebook.
    """
    course = Course(folder.expanduser().resolve(), is_installed=is_installed)
    if not course.home.is_dir():
        raise ValueError(f"{course.home} is not a folder. Name the folder that holds the lessons.")
    if (course.home / LISTING).exists():
        return _as_listed(course)

    ours, refused = [], []
    for name in NOTEBOOKS:
        if os.path.lexists(course.home / name):
            try:
                ours.append(course.checked(name))
            except ValueError as error:
                refused.append(str(error))
    if ours:
        return replace(course, notebooks=tuple(ours), refused=tuple(refused))

    names = sorted(each.name for each in course.home.glob("[!.]*.ipynb"))
    if not names:
        raise ValueError(f"{course.home} holds none of the lessons, and no other notebook.")
    if len(names) > 1 and not refused:
        names = [each for each in names if not re.search("answer|solution", each, re.IGNORECASE)]
        raise ValueError(
            f"{course.home} holds several notebooks. Say which are lessons, in their order, in a "
            f'file {LISTING} beside them. Leave out any that holds answers:\n\ntitle = "My course"'
            f"\nlessons = {json.dumps(names, ensure_ascii=False)}"
        )
    if refused:
        raise ValueError(f"{course.home} holds none of the lessons. {refused[0]}")
    only = course.checked(names[0])
    return replace(course, title=_first_heading(course.home / only), notebooks=(only,))


def read_listing(path: Path) -> tuple[str, list[str], list[str]]:
    """The title, the lessons and the patterns to include that a course.toml gives."""
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ValueError(
            f"{path} cannot be read: {error}. Save it as UTF-8, with each name in straight quotes."
        ) from error
    if unknown := sorted(settings.keys() - set(_SETTINGS)):
        raise ValueError(f"{path} sets {unknown[0]}, but may set only {', '.join(_SETTINGS)}.")
    title = settings.get("title", "")
    lessons, include = settings.get("lessons", []), settings.get("include", [])
    if not isinstance(title, str):
        raise ValueError(f'In {path}, the title must be in quotes: title = "My course"')
    for key, names in (("lessons", lessons), ("include", include)):
        if not isinstance(names, list) or not all(isinstance(each, str) for each in names):
            raise ValueError(f'In {path}, {key} must be a list of names: {key} = ["…", "…"]')
    if not lessons:
        raise ValueError(f'{path} lists no lessons. Add a line such as lessons = ["week1.ipynb"]')
    lessons = [posixpath.normpath(name.removesuffix(".ipynb") + ".ipynb") for name in lessons]
    return title.strip(), list(dict.fromkeys(lessons)), include


def _as_listed(course: Course) -> Course:
    path = course.home / LISTING
    title, lessons, include = read_listing(path)
    for name in lessons:
        if "/" in name:
            raise ValueError(f"{path} lists {name}, but a lesson must lie beside {LISTING}.")
        if not os.path.lexists(course.home / name):
            ours = " Take it from the folder that `dilution-widgets copy NEW-FOLDER` makes."
            advice = ours if name in NOTEBOOKS else ""
            raise ValueError(f"{path} lists {name}, which is not in that folder.{advice}")
        course.checked(name)
    title = title or _first_heading(course.home / lessons[0])
    return replace(course, title=title, notebooks=tuple(lessons), include=tuple(include))


def _first_heading(path: Path) -> str:
    for cell in read_notebook(path)["cells"]:
        if cell["cell_type"] == "markdown" and (heading := _HEADING.search(cell["source"])):
            return heading[1].strip()
    return path.stem


def read_notebook(path: Path) -> dict[str, Any]:
    """A saved notebook, with each cell's source as one string. A ValueError names a damaged one.

    nbformat takes seconds to import, which a hub would pay at every log-in.
    """
    try:
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell.update(cell_type=str(cell["cell_type"]), source="".join(cell["source"]))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"{path} cannot be read as a notebook.") from error
    return notebook
