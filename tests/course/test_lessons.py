"""nbval runs the lessons. These tests read them."""

import json
import re
from itertools import pairwise
from pathlib import Path

import matplotlib
import pytest

from dilution_widgets.course import check
from dilution_widgets.course.exercises import markers

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LESSONS = sorted(FOLDER.glob("0[1-7]*.ipynb"))

# For each exercise: a slip in its printed solution, and a word that the check must then say.
SLIPS = {
    "sterile chance": ("np.exp(-", "1 - np.exp(-", "repopulates"),
    "estimate by hand": ("12 /", "18 /", "did repopulate"),
    "information": ("return n *", "return", "Where is n"),
    "best dose": ("min(", "max(", "fit in the volume"),
    "total variation": ("abs(8 - 20) + ", "", "counts both"),
    "gradient of a logarithm": ("x**2 /", "2 * x /", "not in x"),
    "slope of the line": ("answer = ", "answer = -", "sign"),
    "beat the mixture": ("[0.019, 0.058], [19, 11]", "[0.019], [30]", "One atom"),
    "gain of a step": ("4 * (7 - 2) + 2 * (7 - 3)", "6 * (7 - 2)", "holds only 4"),
    "steepest step": ("min(after[point], epsilon)", "epsilon * (after[point] > 0)", "negative"),
    "split atom": ("answer = ", "answer = 30 - ", "nearer point"),
    "bound on the optimum": ("+ 0.6", "- 0.6", "sign"),
    "threshold for 60 mice": (", n=60", "", "30 mice"),
    "gamma prior": ("0.2", "5", "rate as a scale"),
    "expected variance": ("dose / rate", "dose * rate", "rate as a scale"),
    "mixture for 40 mice": ("answer = ", "answer = 40 - ", "large dose"),
    "gain from a price": (" * 0.1", "", "moves by 0.1"),
    "chance of spoiling": ("p**n + ", "", "What if none"),
    "negative control": ("[2, 28]", "[1.9, 28.1]", "whole numbers"),
    "spoilt by a wrong guess": (" ** 30", "", "one mouse"),
    "mice for ten per cent": ("0.1**2", "0.1", "√n"),
    "estimate from counts": ("[2, 5, 8]", "[6, 3, 0]", "did repopulate"),
    "variance of a fitted line": ("1 + (x", "(x", "should give"),
    "height of the line": ("6", "5", "not the degree"),
    "a-optimality": ("return np.sum", "return -np.sum", "sign is reversed"),
    "logistic design": ("(1.5434", "(-1.5434", "lower dose"),
}


def cells_of(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def prose_of(path):
    return "\n".join(cell["source"] for cell in cells_of(path) if cell["cell_type"] == "markdown")


def test_the_course_is_complete_and_linked_in_order():
    names = [path.name for path in LESSONS]
    assert len(names) == 7
    assert re.findall(r"\]\((0\d\w+\.ipynb)\)", prose_of(NOTEBOOKS[0])) == names
    for path, following in zip(LESSONS, names[1:], strict=False):
        assert re.search(rf"Next: \[.*\]\({following}\)", prose_of(path))
    asked = [re.findall(r'check\("(.*?)"', cell["source"]) for p in LESSONS for cell in cells_of(p)]
    assert {name for names in asked for name in names} == set(markers()) == set(SLIPS)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_reads_without_a_kernel(path):
    text = path.read_text("utf-8")
    assert path.stat().st_size < 600_000
    assert "vnd.jupyter.widget" not in text
    assert "image/png" in text
    for link in re.findall(r"\]\((\w+\.ipynb)\)", text):
        assert (FOLDER / link).exists()


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_each_printed_solution_passes_and_each_slip_is_recognised(path):
    matplotlib.use("agg")
    cells, names, marked = cells_of(path), {}, 0
    for cell, following in pairwise(cells):
        if cell["cell_type"] != "code":
            continue
        exec(cell["source"], names)
        call = cell["source"].splitlines()[-1]
        if not call.startswith("check("):
            continue
        assert eval(call, names).correct is None
        assert following["source"].startswith("<details><summary>Hint")
        solution = re.search(r"Solution.*?```python\n(.*?)```", following["source"], re.S)[1]
        right, wrong, words = SLIPS[call.split('"')[1]]
        exec(solution.replace(right, wrong), names)
        assert eval(call, names).correct is False
        assert words in eval(call, names).message
        exec(solution, names)
        assert eval(call, names).correct is True
        marked += 1
    names["plt"].close("all")
    assert marked >= 3


@pytest.mark.parametrize("name", SLIPS)
def test_a_check_never_raises_and_never_accepts_nonsense(name):
    for answer in (
        "text",
        [1, 2],
        float("nan"),
        1e300,
        {},
        lambda *_: 1 / 0,
        lambda *_: 1.5,
        object,
    ):
        assert check(name, answer).correct is False


def numbers_in(text):
    return re.findall(r"(?<![\w.])\d+\.\d+(?:e-\d+)?", text)


# Figures that the prose gives as data, or that are standard: χ²₁(0.95) / 2, and lesson 1's results.
GIVEN = {"1.92", "1.594", "0.6476"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_decimal_in_the_prose_is_in_the_code_or_its_output(path):
    shown, prose = "", prose_of(path)
    for cell in cells_of(path):
        shown += cell["source"] if cell["cell_type"] == "code" else ""
        for output in cell.get("outputs", []):
            shown += " " + "".join(output.get("text") or output["data"]["text/plain"])
    values = [float(each) * scale for each in numbers_in(shown) for scale in (1, 100)]
    prose = re.sub(r"### Exercise.*?Solution.*?</details>", "", prose, flags=re.S)
    for number in set(numbers_in(prose)) - GIVEN:
        half_digit = 0.5000001 * 10.0 ** -len(number.split(".")[1])
        assert any(abs(value - float(number)) <= half_digit for value in values), number
