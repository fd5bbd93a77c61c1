"""nbval runs the lessons. These tests read them.

Each notebook has a file of the same name in `claims`, with

- `SLIPS`: for each exercise, a piece of its printed solution, a slip to put in its place, and words
  that the check must then say;
- `numbers(says, lesson)`, which makes the claims that `prose.py` describes. `lesson` has the
  notebook's variables as attributes, as they stand once it has run with its printed solutions.

Such a file may also hold ordinary tests, of formulas that its lesson derives.
"""

import ast
import importlib
import json
import re
from functools import cache
from itertools import pairwise
from pathlib import Path

import matplotlib
import pytest

from dilution_widgets.course import check, contents, resuming
from dilution_widgets.course.exercises import markers, retired
from tests.course import prose

FOLDER = Path(__file__).parents[2] / "notebooks"
SOLUTIONS = "../solutions/homework_solutions.ipynb"
NOTEBOOKS, LESSONS = [*contents.NOTEBOOKS, SOLUTIONS], list(contents.LESSONS[1:])
STATEMENT = re.compile(r"^>.*(?:\n>.*)*", re.M)

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")


def cells_of(name):
    cells = json.loads((FOLDER / name).read_text("utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def prompts_in(cell):
    found = re.search(r"^prompts = (\[.*?\])$", cell["source"], re.M | re.S)
    return ast.literal_eval(found[1]) if found else []


def texts_of(name):
    """The Markdown cells and the dashboards' prompts, less what is quoted from a lesson."""
    return [
        STATEMENT.sub("", text) if name == "revision.ipynb" else text
        for cell in cells_of(name)
        for text in ([cell["source"]] if cell["cell_type"] == "markdown" else prompts_in(cell))
    ]


def claims_file(name):
    return importlib.import_module(f"tests.course.claims.{Path(name).stem}")


def exercise_in(cell):
    """The name of the exercise that a cell's last statement checks, and that statement."""
    found = re.search(r'^check\(\s*"(.*?)".*\Z', cell["source"], re.M | re.S)
    return (found[1], found[0]) if found and cell["cell_type"] == "code" else (None, None)


def solution_in(cell):
    return re.search(r"Solution.*?```python\n(.*?)```", cell["source"], re.S)[1]


@cache
def worked_through(name):
    """Run a notebook, once for all the tests. Give its variables, and each exercise's feedback."""
    matplotlib.use("agg")
    variables, feedback = {"__name__": "__main__"}, {}
    for cell, following in pairwise([*cells_of(name), None]):
        if cell["cell_type"] == "code":
            exec(cell["source"], variables)
        exercise, call = exercise_in(cell)
        if exercise:
            assert following["source"].startswith("<details><summary>Hint")
            solution = solution_in(following)
            right, wrong, _ = claims_file(name).SLIPS[exercise]
            assert right in solution, exercise
            feedback[exercise] = []
            for attempt in ("", solution.replace(right, wrong), solution):
                exec(attempt, variables)
                feedback[exercise].append(eval(call, variables))
    if "plt" in variables:
        variables["plt"].close("all")
    return variables, feedback


class Variables:
    """A notebook's variables. It is not run unless one is asked for.

    `markdown` lists its Markdown cells and prompts, and `source_code` is the text of its code.
    """

    def __init__(self, name):
        self._name, self.markdown = name, texts_of(name)
        self.source_code = "\n".join(cell["source"] for cell in cells_of(name) if "outputs" in cell)

    def __getattr__(self, variable):
        return worked_through(self._name)[0][variable]


@cache
def claims_of(name):
    claims = []
    claims_file(name).numbers(
        lambda phrase, *values: claims.append(prose.Claim(phrase, values)), Variables(name)
    )
    return claims


def test_the_course_is_linked_in_order():
    linked = re.findall(r"\]\((\d\d\w+\.ipynb)\)", "\n".join(texts_of(NOTEBOOKS[0])))
    assert list(dict.fromkeys(linked)) == LESSONS
    for name, following in pairwise(LESSONS):
        assert re.search(rf"Next: \[.*\]\({following}\)", texts_of(name)[-1]), name


def test_every_exercise_is_set_once_or_retired():
    asked = [exercise_in(cell)[0] for name in LESSONS for cell in cells_of(name)]
    assert sorted([*filter(None, asked), *retired.MARKERS]) == sorted(markers())


def statements_in(*names):
    cells = [cell for name in names for cell in cells_of(name) if cell["cell_type"] == "markdown"]
    return [each for cell in cells for each in STATEMENT.findall(cell["source"])]


def test_every_statement_is_named_and_is_on_the_revision_page_word_for_word():
    statements = statements_in(*LESSONS)
    names = [re.match(r"> \*\*(?:Definition|Theorem|Lemma) \((.+?)\)\.\*\*", s) for s in statements]
    assert all(names)
    assert len({name[1] for name in names}) == len(statements) > 30
    assert statements_in("revision.ipynb") == statements


def test_every_homework_problem_is_graded_and_has_a_solution_that_is_no_part_of_the_course():
    homework, solutions = ("\n".join(texts_of(name)) for name in ("homework.ipynb", SOLUTIONS))
    titles = re.findall(r"^### (.*) ★{1,3}\n\n\*.*After lesson \d", homework, re.M)
    assert len(titles) == homework.count("### ") >= 15
    assert re.findall(r"^### (.*)", solutions, re.M) == titles
    assert solutions.count("**Look for:**") == len(titles)
    assert "<details>" not in homework
    assert not any("homework_solutions" in "".join(texts_of(name)) for name in contents.NOTEBOOKS)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_it_reads_without_a_kernel(name):
    text = (FOLDER / name).read_text("utf-8")
    assert len(text) < 600_000
    assert "vnd.jupyter.widget" not in text
    assert "image/png" in text or '"cell_type": "code"' not in text
    assert set(re.findall(r"\]\((\w+\.ipynb)[)#]", text)) <= set(contents.NOTEBOOKS)


@pytest.mark.parametrize("name", contents.LESSONS)
def test_every_dashboard_says_what_to_do(name):
    made = r"(?:DescentDashboard|TangentSandbox|DoseExplorer|BenchSimulator)\(.*"
    code = [cell for cell in cells_of(name) if cell["cell_type"] == "code"]
    calls = [(call, cell) for cell in code for call in re.findall(made, cell["source"])]
    assert calls
    for call, cell in calls:
        assert "tour=True" in call or ("prompts=prompts" in call and prompts_in(cell))


@pytest.mark.parametrize("name", contents.NOTEBOOKS)
def test_a_cell_is_folded_exactly_if_it_has_a_caption_and_no_exercise_is(name):
    for cell in cells_of(name):
        is_folded = cell["metadata"].get("jupyter", {}).get("source_hidden", False)
        assert is_folded == bool(re.match("# (Dashboard|Figure|Set-up): ", cell["source"]))
        assert not (is_folded and exercise_in(cell)[0])
        assert is_folded or not prompts_in(cell)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_on_its_picture(name):
    question, first, *_ = cells_of(name)
    assert len(question["source"]) < 800  # which leaves half of a laptop's screen to the picture
    assert "Ctrl+Enter" in question["source"]
    assert first["source"].startswith("# Dashboard: ")


@pytest.mark.parametrize("name", contents.LESSONS)
def test_she_can_resume_from_each_later_dashboard_each_exercise_and_each_break(name):
    """nbval shows that the cells run in order, whichever exercises are still blank."""
    _, _, *cells = cells_of(name)
    for cell in cells:
        outputs = [each.get("data", {}) for each in cell.get("outputs", [])]
        plain, page = (
            "".join("".join(each.get(kind, "")) for each in outputs)
            for kind in ("text/plain", "text/html")
        )
        places = plain.count("Run this cell") + bool(exercise_in(cell)[0])
        assert page.count(resuming.ACTION) == places
        after_break = rf"a break\..*\*\n\n.*{resuming.BUTTON}.* <!-- Jupyter only -->"
        assert len(re.findall(after_break, cell["source"])) == cell["source"].count("for a break")


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_takes_the_time_that_the_list_gives_and_has_a_break_for_each_sitting(name):
    text = "\n".join(texts_of(name))
    minutes, sittings = re.search(r"\*Time\.\*\* About (\d+) minutes(?:, in (\w+))?", text).groups()
    assert re.search(rf"\({name}\).* \({minutes} min\)", "\n".join(texts_of(NOTEBOOKS[0])))
    assert (int(minutes) > 60) == bool(sittings)
    assert text.count("*This is a good place for a break.") == prose.WORDS[sittings or "one"] - 1


@pytest.mark.parametrize("name", LESSONS)
def test_code_that_the_prose_quotes_is_the_code_that_runs(name):
    text = re.sub(r"<details>.*?</details>", "", "\n".join(texts_of(name)), flags=re.S)
    for quoted in re.findall(r"```python\n(.*?)\n```", text, re.S):
        assert quoted in Variables(name).source_code


@pytest.mark.parametrize("name", LESSONS)
def test_each_printed_solution_passes_and_each_slip_is_recognised(name):
    feedback, slips = worked_through(name)[1], claims_file(name).SLIPS
    assert len(feedback) >= 3
    assert feedback.keys() == slips.keys()
    for exercise, (blank, slip, solution) in feedback.items():
        assert (blank.correct, slip.correct, solution.correct) == (None, False, True), exercise
        assert slips[exercise][2] in slip.message


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_number_in_the_prose_is_what_a_computation_gives(name):
    texts, claims = texts_of(name), claims_of(name)
    faults = [fault for text in texts for fault in prose.faults(text, claims)]
    faults += [
        f"the prose does not say: {claim.phrase}"
        for claim in claims
        if not any(map(claim.pattern.search, texts))
    ]
    assert not faults, "\n".join(faults)
    assert any(claim.values for claim in claims) or name == "notation.ipynb", "Nothing is checked."


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_altering_any_number_in_the_prose_is_noticed(name):
    for text in texts_of(name):
        claims = [claim for claim in claims_of(name) if claim.pattern.search(text)]
        for number in prose.quantities(text):
            changed = prose.altered(number)
            lost = not all(claim.pattern.search(changed) for claim in claims)
            assert lost or prose.faults(changed, claims), number


@pytest.mark.parametrize("exercise", markers())
def test_a_check_never_raises_and_never_accepts_nonsense(exercise):
    nonsense = ["text", [1, 2], float("nan"), 1e300, {}, lambda *_: 1 / 0, lambda *_: 1.5, object]
    for answer in nonsense:
        assert check(exercise, answer).correct is False
