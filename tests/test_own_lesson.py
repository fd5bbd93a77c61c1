"""The example of docs/your-own-lesson.md, from an empty folder to the class's table."""

import glob
import re
import runpy
import shlex
import sys
from pathlib import Path

import nbformat
import pytest

from dilution_widgets.cli import main
from tests.course.folders import code, files_in, write

PAGE = (Path(__file__).parents[1] / "docs" / "your-own-lesson.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"(?s)```{language}\n(.*?)\n```", PAGE)


def run(command):
    """Each of the page's lines that gives this command."""
    for line in re.findall(rf"^dilution-widgets ({command} .*)", PAGE, re.M):
        main([each for word in shlex.split(line) for each in glob.glob(word) or [word]])


@pytest.fixture
def prices(tmp_path, monkeypatch):
    *cells, markers = blocks("python")
    monkeypatch.chdir(tmp_path)
    lesson = [*blocks("markdown"), *map(code, cells)]
    return write(tmp_path / "prices", {"options.ipynb": lesson, "markers.py": markers})


def work_through(path, answers, monkeypatch):
    """Fill in the answers, and save each check's feedback as Jupyter would."""
    monkeypatch.syspath_prepend(path.parent)
    notebook, names = nbformat.read(path, 4), {}
    _, first, *exercises = notebook.cells
    exec(first.source.rpartition("\n")[0], names)  # the site's test shows the dashboard
    del sys.modules["markers"]
    for cell, answer in zip(exercises, answers, strict=True):
        *body, last = cell.source.replace("...", answer, 1).splitlines()
        exec("\n".join(body), names)
        cell.outputs = code("", eval(last, names)).outputs
    nbformat.write(notebook, path)


def test_it_is_handed_out_answered_and_followed_up(prices, monkeypatch, capsys):
    write(prices, {"course.toml": blocks("toml")[0], "answers.ipynb": []})
    run("copy")
    assert files_in(Path("class/ann")) == {"options.ipynb", "markers.py", "course.toml"}
    answers = re.search(r"Try the answers `(.*?)` and `(.*?)`", PAGE).groups()
    work_through(Path("class/ann/options.ipynb"), answers, monkeypatch)
    main(["copy", "class/bo", "--lessons", "prices"])
    work_through(Path("class/bo/options.ipynb"), ["12", "..."], monkeypatch)
    capsys.readouterr()

    run("progress")
    said = capsys.readouterr().out
    assert re.search(r"ann +2/2 +2 +0 +0\n", said)
    assert re.search(r"bo +0/2 +0 +1 +1\n", said)
    assert "bo,options.ipynb,the bound,wrong\n" in said


def test_its_numbers_are_scarfs_bounds(prices):
    def bound(strike):
        return ((24**2 + (strike - 100) ** 2) ** 0.5 - (strike - 100)) / 2

    marker = runpy.run_path(prices / "markers.py")["BOUND"]
    assert [marker.right, *marker.mistakes.values()] == [bound(110), bound(100)]
