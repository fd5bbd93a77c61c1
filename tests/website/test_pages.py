"""One page from notebooks that are not run: what it links to, leaves out, folds and warns of."""

import json

import numpy as np
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell

from dilution_widgets.course.contents import NOTEBOOKS
from dilution_widgets.course.exercises import markers
from dilution_widgets.course.marking import UNANSWERED, Number
from dilution_widgets.website import engine
from dilution_widgets.website.exercises import replies
from dilution_widgets.website.pages import Page
from dilution_widgets.website.selection import Selection

FIRST, SECOND = NOTEBOOKS[:2]
ONLY = "<!-- Jupyter only -->"


@pytest.fixture(scope="module")
def readers():
    with engine.started() as started:
        yield started


@pytest.fixture
def selection(tmp_path):
    (home := tmp_path / "lessons").mkdir()
    (home / "old").mkdir()
    for name in (FIRST, "answers.ipynb", "old/week.ipynb", ".secret", "../private.txt"):
        (home / name).touch()
    (home / "alias.txt").symlink_to(tmp_path / "private.txt")
    (home / SECOND).symlink_to(tmp_path / "private.txt")
    (home / "up").symlink_to(tmp_path)
    return Selection(home)


@pytest.fixture
def page(selection, readers):
    def made(*cells):
        cells = [new_markdown_cell(each) if isinstance(each, str) else each for each in cells]
        return Page(FIRST, new_notebook(cells=cells), selection, readers)

    return made


def showing(data, source="shown", **details):
    return new_code_cell(source, outputs=[new_output("display_data", data)], **details)


def tree(page):
    return BeautifulSoup(page.body(), "html.parser")


@pytest.mark.parametrize(
    "text",
    [
        "<!-- [a](answers.ipynb) -->",
        "<!--\n\n[a](answers.ipynb)\n\n-->",
        "```\n[a](answers.ipynb)\n```",
        "    [a](answers.ipynb)",
        "`[a](answers.ipynb)` \\[a](answers.ipynb)",
        "[unused]: answers.ipynb",
        '<p hidden><a href="answers.ipynb">a</a></p>',
        f"See\n[a](answers.ipynb). {ONLY}",
        f"See [a](answers.ipynb).\r\n{ONLY} \r\n \r\nKept",
        f"- [a](answers.ipynb) {ONLY}\n- Kept",
    ],
)
def test_a_link_that_no_reader_sees_publishes_nothing(page, selection, text):
    made = page(text)
    assert selection.notebooks == [FIRST] and not selection.extras
    assert ("Kept" in made.words) == ("Kept" in text)


def test_only_what_is_marked_is_left_out(page):
    made = page(
        f"One\n\nLost\nlost {ONLY}\n\n- two\n- lost {ONLY}\n- three\n\n```\nfour {ONLY}\n\n```",
        f"```\nlost\n\nlost\n```\nLost {ONLY}\n\nFive",
    )
    assert made.words.replace(ONLY, "").split() == ["One", "two", "three", "four", "Five"]


@pytest.mark.parametrize(
    ("cell", "warning"),
    [
        ("[a](alias.txt)", "by a symbolic link"),
        ("![a](up/private.txt)", "by a symbolic link"),
        (f"[a]({SECOND})", "by a symbolic link"),
        ("[a](../private.txt)", "outside the lessons' folder"),
        ("[a](%2E%2E/private.txt)", "outside the lessons' folder"),
        ("[a](.secret)", "is hidden"),
        ("[a](old)", "is a folder"),
        ("![a](lost.png)", "lost.png does not exist"),
        ("![a](attachment:lost.png)", "no attachment lost.png"),
        ("![a](https://example.org/a.png)", "needs the network"),
        (r"$\nonesuch x$", r"\nonesuch is not known"),
        (r"$\text{\nonesuch}$", r"\nonesuch is not known"),
        (r"$$\frac{1}$$", r"Missing argument for \frac"),
        (r"$$a \\ b$$", "ends a line only in an environment"),
        (r"$\mathtip{a}{b}$", "MathJax fails"),
        (r"$\eqref{lost}$", "a label that no formula has"),
        ("> Quoted\n| a | b |\n|---|---|", "table is shown as text"),
        ("a | b\n- | -\n1 | 2", "table is shown as text"),
        ("```mermaid\ngraph TD\n```", "Mermaid"),
        (showing({"application/javascript": "1", "text/plain": "a"}), "application/javascript"),
        (showing({"text/html": "<script>1</script>"}), "has a script"),
        (showing({"text/html": '<iframe src="alias.txt"></iframe>'}), "by a symbolic link"),
    ],
)
def test_what_the_site_cannot_show_is_named_with_its_cell(page, selection, cell, warning):
    (said,) = page("# Title", cell).warnings
    assert said.startswith(f"{FIRST}, cell 2, which begins") and warning in said
    assert selection.notebooks == [FIRST] and not selection.extras


def test_a_lesson_that_is_a_link_to_elsewhere_is_left_out(selection):
    assert [each.split()[0] for each in selection.refused] == [SECOND]


def test_a_pattern_includes_no_hidden_file_and_nothing_from_outside(selection):
    (selection.home / "old/.copy.ipynb").touch()
    selection.include("o*/*")
    assert list(selection.extras) == ["old/week.ipynb"]
    for pattern in ("*.txt", "up", "../*.txt", "", "old/.."):
        with pytest.raises(ValueError, match=r"symbolic link|outside|not all of it"):
            selection.include(pattern)
    assert list(selection.extras) == ["old/week.ipynb"]


def test_a_notebook_in_a_folder_is_a_download(page, selection):
    made = page("[a](old/week.ipynb)")
    assert tree(made).find("a", string="a")["href"] == "notebooks/old/week.ipynb"
    assert "a download and no page" in made.warnings[0]


def test_one_pages_macros_do_not_reach_the_next(page):
    assert not page(r"$\newcommand{\mine}{x}$", r"$\mine$").warnings
    assert page(r"$\mine$").warnings


def test_the_title_is_the_first_heading_in_plain_words(page):
    made = page("```\n# no\n```\n\n### On $\\mu$ & *me*", "## Twice\n## Twice", new_raw_cell("<b>"))
    assert [each.words for each in made.headings] == ["On μ & me", "Twice", "Twice"]
    anchors = [each["id"] for each in tree(made).select("[id]")]
    assert len(anchors) == len(set(anchors))
    assert tree(made).select_one(".dw-raw").text == "<b>"


def test_an_error_within_an_output_widget_fails_the_page(page):
    error = new_output("error", ename="KeyError", evalue="1", traceback=[])
    with pytest.raises(ValueError, match=r"cell 1, .*KeyError: 1"):
        page(new_code_cell("interact(f)", outputs=[error]))


def test_code_is_folded_as_in_jupyter_or_else_if_it_only_draws(page):
    drawing = {"image/svg+xml": "<svg/>"}
    marked = showing(drawing, "# Figure: g\nplot()", metadata={"jupyter": {"source_hidden": True}})
    others = showing(drawing), showing({"text/plain": "1"})
    assert [each.text for each in tree(page(marked, *others)).select("summary")] == [
        "Figure: g (show the code)"
    ]
    assert [each.text for each in tree(page(*others)).select("summary")] == ["Show the code"]


def test_an_exercise_is_a_field_or_a_question(page):
    sources = (
        'answer = ...\n\ncheck("threshold for 60 mice", answer)',  # its marker is built on demand
        'answer = ...\n\ncheck("two humps", answer)',
        'def g4(dose):\n    return ...\n\n\ncheck("expected variance", g4)',
    )
    made = tree(page(*(showing({"text/plain": repr(UNANSWERED)}, each) for each in sources)))
    number, measure, function = made.select(".dw-code")
    assert json.loads(number.form["data-replies"])[0]["correct"]
    assert measure.text.startswith("Question.") and "..." not in number.text + measure.text
    assert "Question." in function.text and "def g4" in function.details.text


def test_a_fields_table_says_what_its_marker_says():
    numbers = [each for each in markers().values() if isinstance(each, Number)]
    assert len(numbers) > 20
    shares = 1 + np.outer([-1, 1], [0, 9e-5, 1.1e-4, 4.9e-3, 5.1e-3, 0.02, 0.4]).ravel()
    for marker in numbers:
        table = replies(marker)
        for answer in np.outer([marker.right, *marker.mistakes.values()], shares).ravel():
            reply = next(
                each
                for each in table
                if (each.low is None or each.low <= answer)
                and (each.high is None or answer <= each.high)
            )
            feedback = marker(answer)
            assert reply.correct == feedback.correct
            assert reply.words.endswith(feedback.message.partition(" ")[2])
