"""A student's slips, made in her own copies of lessons 10 and 14, as they were released."""

import json
import linecache
import threading
from itertools import count

import matplotlib
import pytest

from dilution_widgets.course import Formula, check
from dilution_widgets.dashboards import DescentDashboard
from tests.dashboards.driver import Driver
from tests.reference import DATA

RELEASED = json.loads((DATA / "released_lessons_7e19395.json").read_text("utf-8"))
MODEL_RUNS = "This runs the model answer for"
NUMBERS = count()

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")


class Lesson:
    """Cells run as in IPython, each as a file of its own. The opening dashboard is left out."""

    def __init__(self, name, capsys):
        matplotlib.use("agg")
        self.cells, self.capsys = RELEASED["cells"][name], capsys
        self.names = {"In": []}
        self.type(self.cells[0].rpartition("\nDescentDashboard(")[0])

    def type(self, code):
        """Run this code, and give what it prints."""
        file = f"<ipython-input-{next(NUMBERS)}>"
        linecache.cache[file] = len(code), None, code.splitlines(keepends=True), file
        self.names["In"].append(code)
        exec(compile(code, file, "exec"), self.names)
        self.names["plt"].close("all")
        return self.capsys.readouterr().out

    def run(self, *marks):
        """Run the first cell that holds each of these texts."""
        return "".join(self.type(next(c for c in self.cells if mark in c)) for mark in marks)

    def film(self, problem, start, grid, method):
        """The verdicts of a dashboard, which is made without running any cell above it."""
        board = DescentDashboard(
            *eval(f"{problem}, {start}, {grid}", self.names), method=self.names[method]
        )
        verdicts = [str(scene.verdict) for scene in Driver(board).animation.scenes]
        board.close()
        return verdicts


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.film.MOST_STEPS", 3)
    monkeypatch.setattr("dilution_widgets.runs.supervised._GRACE", 60)
    yield
    for thread in threading.enumerate():
        if thread.name == "own method":
            thread.join(60)
            assert not thread.is_alive()


@pytest.fixture
def soon(monkeypatch):
    """Only for code that does hang, so that a busy machine cannot fail the test."""
    monkeypatch.setattr("dilution_widgets.runs.supervised.CALL_SECONDS", 0.4)
    monkeypatch.setattr("dilution_widgets.runs.own_film.STEP_SECONDS", 0.8)


@pytest.fixture
def ten(capsys):
    lesson = Lesson("10_four_ways_downhill.ipynb", capsys)
    lesson.run("def step(", "def my_method(")
    lesson.type("cubic = dw.MeasureProblem(dw.DOptimal(lambda x: np.vander(x, 4)), (-1, 1))")
    lesson.type("points = np.linspace(-1, 1, 5)\neven = dw.Measure(points, [0.2] * 5)")
    lesson.play = lambda: lesson.film("cubic", "even", "points", "my_method")
    return lesson


@pytest.fixture
def fourteen(capsys):
    lesson = Lesson("14_build_the_solver.ipynb", capsys)
    lesson.run("def log_information(", "poor = ")
    return lesson


def step(*lines):
    return "\n    ".join(["def step(value, gradient, masses):", *lines])


def test_the_film_is_of_her_present_step_or_says_on_every_frame_that_it_is_not(ten):
    assert [MODEL_RUNS in each for each in ten.play()] == [True] * 4
    ten.type(step("return masses"))
    verdicts = ten.play()
    assert "changes nothing" in verdicts[1]
    assert MODEL_RUNS not in "".join(verdicts)
    ten.type(step("return masses / 2"))
    assert ten.play()[1].startswith("Not feasible")


def test_a_forgotten_return_is_named_and_the_model_does_not_run(ten):
    ten.type(step("masses = masses / 2"))
    feedback = check("a method of your own", ten.names["step"])
    assert feedback.correct is False
    assert "Is a return missing?" in feedback.message
    assert "not written" not in ten.run("def my_method(")
    (verdict,) = ten.play()
    assert "Your step cannot be used. It gives nothing. Is a return missing?" in verdict


@pytest.mark.parametrize("exercise", ["multiplicative step", "solver: armijo"])
def test_so_it_is_in_other_exercises(exercise):
    assert "Is a return missing?" in check(exercise, lambda *_: None).message
    assert "return missing?" in check(exercise, None).message


def test_a_hang_within_the_lessons_value_is_shown_at_her_own_line(ten, soon):
    ten.type(step("while value(masses) < 99: pass"))
    (verdict,) = ten.play()
    assert "Does each loop end? It was at line 2, in step: “while value(masses) < 99" in verdict


def test_an_error_within_the_lessons_value_is_shown_at_her_own_line(ten):
    ten.type(step("value(masses - 1)"))
    (verdict,) = ten.play()
    assert "It came from line 2, in step: “value(masses - 1)”" in verdict


def test_an_atom_that_is_emptied_to_just_below_0_does_not_end_the_run(ten):
    ten.type(step("value(masses)", "return np.array([0.25, 0.25, 0.3 - 0.1 - 0.2, 0.25, 0.25])"))
    verdicts = ten.play()
    assert len(verdicts) == 4
    assert "failed" not in "".join(verdicts)


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("merge", "while True: print('again')"),
        ("armijo", "while True:\n        try: sum(range(999))\n        except: pass"),
    ],
)
def test_an_endless_loop_is_named_by_its_check_and_by_its_picture(fourteen, soon, name, body):
    fourteen.type(f"def {name}(*_):\n    {body}")
    words = f"Your {name} was still running after 0.4 seconds, so it was stopped."
    assert words in check(f"solver: {name}", fourteen.names[name]).message
    assert len(fourteen.capsys.readouterr().out) < 10_100
    assert words in fourteen.run(f'yours_or_model("{name}"')


def test_an_endless_loop_is_named_under_a_lecturers_marker_too(soon):
    def payoff(x):
        while x:
            pass

    for marker in (Formula(abs, [1]), lambda answer: answer(1) == 1):
        assert "Your payoff was still running" in check("payoff", payoff, marker).message


@pytest.mark.parametrize(
    ("name", "result", "words"),
    [
        ("maximise", "a[0], a[0]", "u has shape (154,), but should have (2,)"),
        ("best_line", "a[2], a[2]", "The gap has shape (2,)"),
        ("steepest_step", "a[0] * np.nan", "The result is not finite"),
        ("armijo", "0.5", "The result has shape ()"),
        ("add", "a[1], a[2] - 6", "The masses add up to 12, and not to 30"),
        ("slide", "a[1], a[2] - 6", "masses must be 0 or more"),
        ("slide", "a[1]", "It must give two things"),
        ("merge", "a[1][99]", "IndexError: index 99 is out of bounds"),
    ],
)
def test_a_slip_under_a_folded_picture_gets_one_sentence(fourteen, name, result, words):
    fourteen.type(f"def {name}(*a):\n    return {result}")
    _, sentence = fourteen.run(f'yours_or_model("{name}"').splitlines()
    assert sentence.startswith(f"Your {name} ")
    assert words in sentence
    assert sentence.endswith(f"the model answer stands in for {name}.")


def test_her_mended_iterates_run_in_the_dashboard_and_in_solve(fourteen):
    def play():
        return fourteen.film("dilution", "one_dose", None, "my_solver")

    fourteen.run("def best_line(", "def iterates(", "my_iterates = ", "def my_solver(")
    assert f"{MODEL_RUNS} iterates" in play()[0]
    fourteen.type("def iterates(problem, x, m):\n    yield 2 * x, m\n    return x, m")
    assert "Write yield, not return" in play()[-1]
    fourteen.type("def iterates(problem, x, m):\n    yield 2 * x, m")
    assert MODEL_RUNS not in "".join(play())
    assert fourteen.type("print(solve(mice, [0.01], [30])[0])") == "[0.02]\n"


def test_she_is_not_blamed_where_the_model_answer_fails_too(fourteen):
    for name in ("maximise", "best_line", "steepest_step", "armijo", "add", "slide", "merge"):
        fourteen.type(f"{name} = one_page.{name}")
    fourteen.type(RELEASED["solutions"]["solver: iterates"])
    assert fourteen.run("my_iterates = ").startswith("This uses your iterates.")
    assert fourteen.run("many = ").startswith("On one page: it raises ValueError.")
