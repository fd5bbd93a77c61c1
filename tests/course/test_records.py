"""Progress, as saved notebooks show it: one student's, and a class's."""

import csv
import io
import json
import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_output

from dilution_widgets.cli import main
from dilution_widgets.course import Feedback, check, progress
from dilution_widgets.course.contents import LESSONS
from tests.course.folders import code, write

RIGHT, WRONG, BLANK = Feedback(True, "Good."), Feedback(False, "No."), check("split atom", ...)
RELEASES = sorted((Path(__file__).parents[1] / "data").glob("released_lessons_*.json"))


def exercise(name, *shown):
    return code(f"answer = 1\ncheck({name!r}, answer)", *shown)


def ran(source, *outputs):
    return new_code_cell(source, outputs=list(outputs), execution_count=1)


def error(name, words=""):
    return new_output("error", ename=name, evalue=words, traceback=[])


@pytest.mark.parametrize(
    ("cells", "results"),
    [
        ([exercise("kelly's", RIGHT), exercise("b", WRONG)], {"kelly's": "right", "b": "wrong"}),
        ([exercise("a", BLANK), exercise("b")], {"a": "blank", "b": "blank"}),
        ([exercise("a", check("a", 1, lambda answer: 1 / 0))], {"a": "blank"}),
        ([exercise("a", RIGHT), ran("if check('a', answer): go()")], {"a": "right"}),
        ([ran("print(check('a', 1))", new_output("stream", text=f"{RIGHT}\n"))], {"a": "right"}),
        (
            [code("%time 1\ncheck('a', 1)\ncourse.check('b', 1)", WRONG)],
            {"a": "blank", "b": "wrong"},
        ),
        ([code("show(check('a', 1), check('b', 1))", WRONG, RIGHT)], {"a": "wrong", "b": "right"}),
        ([code("check(name, 1, marker)", RIGHT)], {"cell 1": "right"}),
        ([ran("answer = 1 +\ncheck('a', answer)", error("SyntaxError"))], {"a": "blank"}),
        ([ran("assert check('a', 1)"), code("assert check('b', 1)")], {"a": "right", "b": "blank"}),
        ([ran("assert check('a', 1)", error("AssertionError"))], {"a": "wrong"}),
        (["check('a', 1)", code("# check('b', 1)\nprint(\"check('c', 1)\")")], {}),
    ],
)
def test_each_way_of_checking_is_read(tmp_path, cells, results):
    records = progress(write(tmp_path, {"a.ipynb": cells})).records
    assert {each.exercise: each.result for each in records} == results


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem[-7:])
def test_a_copy_from_an_earlier_release_is_read(tmp_path, release):
    """Each has shown a right answer in these words, beneath a cell that ends with its check."""
    said = {"text/plain": "✓ Correct.\nPraise."}
    files, expected = {}, []
    for name, sources in json.loads(release.read_text("utf-8"))["cells"].items():
        asked = [re.search(r'^check\("(.+?)"', source, re.M) for source in sources]
        outputs = [[new_output("execute_result", said)] if each else [] for each in asked]
        files[name] = [ran(source, *shown) for source, shown in zip(sources, outputs, strict=True)]
        expected += [(name, each[1], "right") for each in asked if each]
    assert len(expected) > 20
    assert list(progress(write(tmp_path, files)).records) == expected


def test_the_table_says_which_and_what_comes_next(tmp_path):
    files = {
        LESSONS[1]: [exercise("skipped")],
        LESSONS[2]: [exercise("a", RIGHT), exercise("<b>", WRONG), exercise("c")],
        LESSONS[3]: [exercise("d")],
    }
    shown = progress(write(tmp_path, files))
    assert re.search(r"02_designs_as_measures +1 +1 +1\n", repr(shown))
    assert f'Right: a. Wrong: <b>. Blank: c.\nNext: "<b>", in {LESSONS[2]}.' in repr(shown)
    assert "no examination" in repr(shown)
    assert "&lt;b&gt;" in shown._repr_html_()
    assert progress(write(tmp_path, {LESSONS[2]: [exercise("a", RIGHT)]})).next.exercise == "d"


def test_lessons_come_in_her_order_and_then_by_number(tmp_path):
    names = ["z.ipynb", "a.ipynb", "week 2.ipynb", "week 10.ipynb"]
    files = {name: [exercise("a")] for name in [*names, ".ipynb_checkpoints/a.ipynb"]}
    write(tmp_path, {**files, "course.toml": 'lessons = ["z", "a"]'})
    assert [each.notebook for each in progress(tmp_path).records] == names


@pytest.mark.parametrize(
    "content",
    [
        "",
        '{"cells": [{"cell_type": "code", "sou',
        "[1, 2]",
        '{"cells": [3]}',
        '{"cells": [{"cell_type": "code", "source": "check(1)", "outputs": [7]}]}',
        pytest.param("[" * 100_000, id="deep"),
        b"\xff\xfe\x00",
    ],
)
def test_a_damaged_notebook_is_named_and_the_rest_are_read(tmp_path, content):
    shown = progress(write(tmp_path, {"a.ipynb": content, "b.ipynb": [exercise("b", RIGHT)]}))
    assert shown.records == (("b.ipynb", "b", "right"),)
    assert "a.ipynb cannot be read" in repr(shown)


def test_no_code_is_run(tmp_path):
    source = f"open({str(tmp_path / 'ran')!r}, 'w')\ncheck('a', 1)"
    assert progress(write(tmp_path, {"a.ipynb": [code(source)]})).records
    assert not (tmp_path / "ran").exists()


@pytest.fixture
def group(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        f"ann/{LESSONS[1]}": [exercise("a", RIGHT), exercise("b", WRONG)],
        "ann/prices.ipynb": [exercise("c", RIGHT)],
        f"bo/lessons/{LESSONS[1]}": [exercise("a"), exercise("b", RIGHT)],
        "bo/lessons/prices.ipynb": "damaged",
        "cy/notes.txt": "",
        "list.csv": "",
    }
    write(tmp_path / "class", files)


@pytest.mark.parametrize(
    "words", [["class"], ["class/ann", "class/bo", "class/cy", "class/list.csv"]]
)
def test_a_class_has_a_row_for_each_student(group, capsys, words):
    main(["progress", *words])
    lines = capsys.readouterr().out.replace("\\", "/").splitlines()
    assert [line.split() for line in lines[1:5]] == [
        ["folder", "01", "prices", "right", "wrong", "blank"],
        ["class/ann", "1/2", "1/1", "2", "1", "0"],
        ["class/bo", "1/2", "-", "1", "0", "1"],
        ["class/cy", "-", "-", "0", "0", "0"],
    ]
    assert lines[5].startswith("class/bo/lessons/prices.ipynb cannot be read")


def test_csv_has_only_its_rows_and_no_formula(tmp_path, monkeypatch, capsys):
    names = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "a;=1", 'λ, "b"']
    files = {"=ann/-a.ipynb": [exercise(name, WRONG) for name in names], "=ann/b.ipynb": "{"}
    monkeypatch.chdir(write(tmp_path, files))
    main(["progress", "=ann", "--csv"])
    said = capsys.readouterr()
    header, *rows = csv.reader(io.StringIO(said.out))
    assert header == ["folder", "notebook", "exercise", "result"]
    expected = ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "' =1", "' =1", "a;'=1", 'λ, "b"']
    assert rows == [["'=ann", "'-a.ipynb", name, "wrong"] for name in expected]
    assert "b.ipynb cannot be read" in said.err


def test_a_missing_folder_gets_a_sentence(group, capsys):
    with pytest.raises(SystemExit):
        main(["progress", "class/ann", "class/dee"])
    assert "dee is not a folder" in capsys.readouterr().err


def test_an_answer_on_which_her_marker_failed_is_named(tmp_path):
    write(tmp_path, {"a.ipynb": [exercise("shape", check("shape", 1, lambda answer: 1 / 0))]})
    assert 'In a.ipynb, the marker of "shape" failed' in repr(progress(tmp_path))


def test_copy_warns_of_an_answer_that_she_has_left_in(tmp_path, capsys):
    dots_are_back = code("answer = ...\ncheck('b', answer)", RIGHT)
    write(tmp_path / "mine", {"a.ipynb": [exercise("a", RIGHT), dots_are_back]})
    main(["copy", str(tmp_path / "hers"), "--lessons", str(tmp_path / "mine")])
    assert re.findall('still holds an answer to "(.)"', capsys.readouterr().out) == ["a"]
