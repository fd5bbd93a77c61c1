"""The progress of a class, which has a folder for each student: as a table, or as CSV."""

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import TextIO

from ..measures.words.tables import Table
from .contents import LESSONS
from .records import CAVEAT, RESULTS, Progress, counts, printable, progress

_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@－＝＋＠])""")
"""Where a spreadsheet would see a formula begin. In much of Europe it splits a row at each ;."""


def students_in(folders: Sequence[Path]) -> dict[str, Progress]:
    """Each student's progress, by folder. One folder may hold the folders of the whole class."""
    if len(folders) > 1:  # the shell's class/* gives any stray file too
        folders = [each for each in folders if not each.is_file()]
    elif folders[0].is_dir() and not any(folders[0].glob("[!.]*.ipynb")):
        within = sorted(each for each in folders[0].glob("[!.]*") if each.is_dir())
        students = {str(each): progress(each) for each in within}
        if sum(bool(each.records or each.unreadable) for each in students.values()) > 1:
            return students
    if not folders:
        raise ValueError("progress takes folders of notebooks, and not files.")
    return {str(each): progress(each) for each in folders}


def troubles(students: Mapping[str, Progress]) -> list[str]:
    return [line for folder, each in students.items() for line in each.troubles(folder)]


def _lesson(notebook: str) -> str:
    """
    >>> _lesson("lessons/02_designs_as_measures.ipynb"), _lesson("options.ipynb")
    ('02', 'options')
    """
    path = PurePosixPath(notebook)
    return path.stem[:2] if path.name in LESSONS else printable(path.stem)


def class_table(students: Mapping[str, Progress]) -> Table:
    """A row for each student, and a column for each lesson."""
    fullest_first = sorted(students.values(), key=lambda each: -len(each.records))
    lessons = dict.fromkeys(_lesson(r.notebook) for each in fullest_first for r in each.records)
    rows = []
    for folder, student in students.items():
        cells = []
        for lesson in lessons:
            records = [each for each in student.records if _lesson(each.notebook) == lesson]
            cells.append(f"{counts(records)[0]}/{len(records)}" if records else "-")
        rows.append((printable(folder), *cells, *counts(student.records)))
    title = "The exercises that are right in each lesson, and the totals."
    return Table(title, ("folder", *lessons, *RESULTS), tuple(rows), (*troubles(students), CAVEAT))


def write_csv(students: Mapping[str, Progress], file: TextIO) -> None:
    """A row for each exercise. An apostrophe makes text of what could be taken for a formula."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["folder", "notebook", "exercise", "result"])
    for folder, student in students.items():
        for record in student.records:
            writer.writerow(_FORMULA.sub(r"\1'", printable(cell)) for cell in (folder, *record))
