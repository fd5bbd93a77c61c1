"""One page from notebooks that are not run: what it links to, leaves out, folds and warns of."""

import json

import numpy as np
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell

from dilution_widgets.course.contents import NOTEBOOKS, read_course
from dilution_widgets.course.exercises import markers
from dilution_widgets.course.marking import UNANSWERED, Number, OnDemand
from dilution_widgets.website import engine
from dilution_widgets.website.exercises import field_for, replies
from dilution_widgets.website.kernel import EXERCISE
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
    return Selection(read_course(home))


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
    assert ("Kept" in made.sections[0]) == ("Kept" in text)


def test_only_what_is_marked_is_left_out(page):
    assert page(showing({"text/plain": "1"}, metadata={"tags": ["jupyter-only"]})).sections == [""]
    made = page(
        f"One\n\nLost\nlost {ONLY}\n\n- two\n- lost {ONLY}\n- three\n\n```\nfour {ONLY}\n\n```",
        f"```\nlost\n\nlost\n```\nLost {ONLY}\n\nFive",
    )
    assert made.sections[0].replace(ONLY, "").split() == ["One", "two", "three", "four", "Five"]


@pytest.mark.parametrize(
    ("cell", "warning"),
    [
        ("[a](alias.txt)", "by a symbolic link"),
        ("![a](up/private.txt)", "by a symbolic link"),
        ("[a](lost.ipynb)", "lost.ipynb does not exist"),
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
    assert [each.split()[0] for each in selection.course.refused] == [SECOND]


def test_a_link_to_a_lesson_that_is_left_out_is_plain_text(page, selection):
    made = page(f"See [*two*]({SECOND}#Its-end), [three](./{NOTEBOOKS[2]}) and [one]({FIRST}).")
    assert [each.text for each in tree(made).select(".dw-markdown a")] == ["one"]
    assert made.sections == ["See two, three and one."]
    assert selection.published == {FIRST} and not made.warnings


def test_a_pattern_includes_no_hidden_file_and_nothing_from_outside(selection):
    course = selection.course
    (course.home / "old/.copy.ipynb").touch()
    assert course.matching("o*/*") == ["old/week.ipynb"]
    for pattern in ("*.txt", "up", "../*.txt", "", "old/.."):
        with pytest.raises(ValueError, match=r"symbolic link|outside|not all of it"):
            course.matching(pattern)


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
    blank, marker = {"text/plain": repr(UNANSWERED)}, Number(-7.123456, tolerance=1e-5)
    made = page(
        showing(
            blank | {EXERCISE: field_for("a <b>", marker)},
            'from mine import check\nanswer = ...\ncheck("a <b>", answer, Number(-7.123456))',
            metadata={"tags": ["needs-jupyter"]},
        ),
        "<details><summary>Hint</summary></details><details><summary>Solution</summary></details>",
        showing(blank, 'answer = ...\n\ncheck("two humps", answer)'),
        showing(blank, 'def g4(dose):\n    return ...\n\n\ncheck("expected variance", g4)'),
    )
    number, measure, function = tree(made).select(".dw-code")
    assert made.exercises == ["a <b>"] and json.loads(number.form["data-replies"])[0]["correct"]
    assert "7.12" not in number.text and "run it in Jupyter" in number.text
    folds = tree(made).select(".dw-markdown details")
    assert [each.text for each in folds] == ["Hint", "SolutionThe answer is −7.1235."]
    assert measure.text.startswith("Question.") and "..." not in number.text + measure.text
    assert "Question." in function.text and "def g4" in function.details.text


def test_a_fields_table_says_what_its_marker_says_to_every_rounding():
    built = (each.built() if isinstance(each, OnDemand) else each for each in markers().values())
    numbers = [each for each in built if isinstance(each, Number)]
    assert len(numbers) > 30
    numbers += [Number(0, "", {"No.": 1}), Number(2.5, "", {"No.": 0}, 0.2), Number(-1e-12 / 3)]
    shares = 1 + np.outer([-1, 1], [9e-5, 1e-4, 1.1e-4, 4.9e-3, 5e-3, 5.1e-3, 0.02, 0.4]).ravel()
    for marker in numbers:
        table, known = replies(marker), [marker.right, *marker.mistakes.values()]
        rounded = [f"{x:.{n}{style}}" for x in known for n in (0, 1, 2, 3, 4, 16) for style in "ef"]
        for answer in {*map(float, rounded), *(marker.right * shares), 1e-10}:
            reply = next(
                each
                for each in table
                if (each.low is None or each.low <= answer)
                and (each.high is None or answer <= each.high)
            )
            feedback = marker(answer)
            assert reply.correct == feedback.correct, (marker, answer)
            assert reply.words.endswith(feedback.message.partition(" ")[2]), (marker, answer)


def test_the_search_gets_the_words_under_each_heading(page):
    made = page(
        "Before\n# Title\nOne $\\mu$\n## Part\n|a|b|\n|-|-|", showing({"text/plain": "out"})
    )
    assert made.sections == ["Before One μ", "a b shown out"]
