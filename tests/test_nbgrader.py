"""The recipe for marks in docs/teaching.md, run by nbgrader itself."""

import csv
import os
import re
import shlex
import sys
from pathlib import Path

import nbformat
import pytest

import dilution_widgets as dw
from tests.course.folders import write
from tests.course.typed import rounded

DOCS = Path(__file__).parents[1] / "docs"


def problem_for(student):
    """As the assignment draws it."""
    cells = nbformat.read(DOCS / "assignment.ipynb", 4).cells
    names = {"student": student}
    exec(next(cell.source for cell in cells if cell.id == "problem"), names)
    return names["problem"]


def nbgrader(command):
    """In this process, which has most of nbgrader's slow imports already."""
    from nbgrader.apps.nbgraderapp import NbGraderApp

    _, name, *words = shlex.split(command, comments=True)
    app = NbGraderApp.subcommands[name][0]()
    app.initialize(words)
    app.start()


def submit(student, name, design):
    notebook = nbformat.read("release/design/assignment.ipynb", 4)
    cells = {cell.id: cell for cell in notebook.cells}
    cells["name"].source = f"student = {name!r}"
    cells[
        "answer"
    ].source = f"answer = dw.Measure({design.points.tolist()}, {design.masses.tolist()})"
    if student != "ann":  # one dashboard is enough: each costs seconds
        notebook.cells.remove(cells["sandbox"])
    write(Path("submitted", student, "design"), {"assignment.ipynb": nbformat.writes(notebook)})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Object of type .* not in session")  # in nbgrader's database
def test_a_right_and_a_rounded_design_earn_the_mark_and_a_copied_one_does_not(
    tmp_path, monkeypatch
):
    write(tmp_path, {"source/design/assignment.ipynb": (DOCS / "assignment.ipynb").read_bytes()})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)  # for alembic
    teaching = (DOCS / "teaching.md").read_text("utf-8")
    generate, autograde, export = re.findall(r"^nbgrader .*", teaching, re.M)

    nbgrader(generate)
    assert not re.search("solve|assert", Path("release/design/assignment.ipynb").read_text())
    anns, bos = (dw.solve(problem_for(name)).measure for name in ("ann", "bo"))
    bos = rounded(bos, problem_for("bo"))
    assert not dw.certify(problem_for("bo"), bos).feasible
    submit("ann", "ann", anns)
    submit("bo", "bo", bos)
    submit("cy", "ann", anns)
    nbgrader(autograde)
    nbgrader(export)

    rows = csv.DictReader(Path("grades.csv").read_text().splitlines())
    assert {row["student_id"]: float(row["score"]) for row in rows} == {"ann": 1, "bo": 1, "cy": 0}
    copied = nbformat.read("autograded/cy/design/assignment.ipynb", 4)
    assert [each.ename for each in copied.cells[-1].outputs] == ["AssertionError"]
