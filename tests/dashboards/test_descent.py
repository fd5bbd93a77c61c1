import asyncio
import base64
import io
import json
import re
import threading
import zlib
from itertools import islice

import numpy as np
import pytest
from PIL import Image
from scipy import stats

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.course.examples import EXAMPLES
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.runs.film import METHOD_NAMES, Film
from tests.dashboards.driver import mark
from tests.objectives import VARIANCE, polynomial
from tests.reference import DESIGNS, problem_of


def unpacked(packed):
    return json.loads(zlib.decompress(base64.b64decode(packed)))


@pytest.mark.parametrize("case", DESIGNS, ids=lambda case: case["name"])
def test_every_reference_problem_plays_to_its_optimum(drive, case):
    problem = problem_of(case)
    d = drive(DescentDashboard(problem))
    first = problem.value(d.board.measure)
    assert d.verdict.startswith("Not optimal")
    assert "✗" in d.verdict
    d.go(sum(scene.verdict.story.startswith("Step") for scene in d.animation.scenes))
    descended = problem.value(d.board.measure)
    d.go(-1)
    assert descended - first > 0.9 * (problem.value(d.board.measure) - first) > 0
    assert d.verdict.startswith("Condition met")
    assert "✗" not in d.verdict
    assert d.board.problem is problem
    assert d.board.measure.points == pytest.approx(case["doses"], rel=2e-3)


def test_the_opening_has_a_plain_fault_and_its_own_steps_mend_it(drive):
    d = drive(DescentDashboard())
    top, mu = d.scene.panel("gradient"), d.board.measure
    line, g = (
        dw.certify(d.board.problem, mu).line(mu.points),
        d.board.problem.gradient(mu.points, mu),
    )
    assert (top.y.share(line) - top.y.share(g))[mu.masses.argmax()] > 0.4
    d.go(sum(scene.verdict.story.startswith("Step") for scene in d.animation.scenes))
    assert d.verdict.startswith("Optimal on the grid")
    d.go(-1)
    assert d.verdict.startswith("Condition met")


@pytest.mark.parametrize("words", ["Frank–Wolfe", "Multiplicative", "Particles"])
def test_the_method_menu_shows_that_methods_steps(drive, words, monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.film.MOST_STEPS", 5)
    d = drive(DescentDashboard(example("Channel capacity")))
    d.set("Method", words)
    steps = dw.descend(d.board.problem, step_mass=0.15, method=d.control("Method").value)
    for index in range(4):
        d.go(index)
        assert d.board.measure == next(steps).measure


def test_a_stalled_run_says_so_and_a_refusal_is_a_sentence(drive):
    start = dw.Measure([0.004, 0.008], [15, 15])
    d = drive(DescentDashboard(example("Many cells"), start, method="multiplicative"))
    d.go(-1)
    assert d.verdict.startswith("Stalled. Not optimal")
    assert "Mass is wanted at 0.0159" in d.verdict
    assert d.board.measure.points.max() == 0.008
    d.set("Example", "Limit on spoiling")
    assert "do not work" in d.verdict
    assert d.board.measure is None
    d.set("Method", "Steepest descent")
    d.set("Race all four", True)
    assert "Not in the race: Multiplicative and Particles" in d.verdict


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
def test_the_race_charts_only_each_methods_own_steps_at_equal_budgets(drive):
    problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)
    d = drive(DescentDashboard(problem, step_mass=0.002, method="frank_wolfe"))
    d.set("Race all four", True)
    d.go(-1)
    best, ends = np.log(4 / 27), {}  # det M, with a third of the mass at each of −1, 0 and 1
    for method, name in METHOD_NAMES.items():
        curve = mark(d.scene, "race", name)
        steps = list(islice(dw.descend(problem, step_mass=0.002, method=method), 101))
        assert curve.y == pytest.approx([best - steps[int(k)].value for k in curve.x], abs=1e-9)
        assert curve.x[-1] == len(steps) - 1 or curve.y[-1] < 1e-5
        assert (d.board.measure == steps[-1].measure) == (method == "frank_wolfe")
        ends[name] = curve.y[-1]
    assert "Step 100 of the race" in d.verdict
    assert sorted(ends, key=d.scene.verdict.aside.index) == sorted(ends, key=ends.get)
    assert "The starts differ: Multiplicative and Particles cannot make an atom" in d.verdict
    # In mid-move the story is the coming scene's, and all else the last one's.
    assert len({scene.verdict.story for scene in d.animation.scenes}) == 1
    for scene in d.animation.scenes[1:]:
        title = mark(scene, "frank_wolfe", "title").words[0]
        assert title.replace(":", "") in scene.verdict.aside


def test_a_zoom_draws_the_film_afresh_in_its_place(drive):
    d = drive(DescentDashboard())
    d.go(3)
    measure, usual = d.board.measure, d.scene.panel("masses").x
    d.ask("zoom", ends=[0.018, 0.02])
    assert d.board.measure == measure
    assert d.scene.panel("masses").x.holds(mark(d.scene, "gradient", "g").x).sum() >= 198
    assert d.scene.panel("masses").x.high == 0.02
    d.ask("zoom")
    assert d.scene.panel("masses").x == usual


def test_the_examples_with_no_mice_are_in_the_menu(drive):
    d = drive(DescentDashboard())
    d.set("Example", "Blurred spikes")
    assert d.board.problem == example("Blurred spikes")
    assert "Prior" not in d.labels


def test_every_example_in_the_menu_is_loaded_into_the_controls(drive, monkeypatch):
    d = drive(DescentDashboard())
    for name, problem in EXAMPLES.items():
        d.set("Example", name)
        assert d.board.problem == problem
        with monkeypatch.context() as patch:  # its film has just been made, so a start will do
            patch.setattr(Film, "_all_frames", lambda film, start: islice(film._steps(start), 1))
            d.set("Mice n", 0)
            d.set("Mice n", problem.n)
        assert d.board.problem == problem
        assert d.control("Example").value == "Edited below"


def test_the_steps_are_those_of_descend_and_the_grid_has_its_own_verdict(drive):
    arguments = example("Few cells"), dw.Measure([0.01], [30]), np.arange(1, 101) / 1000, 8
    d, steps = drive(DescentDashboard(*arguments)), list(dw.descend(*arguments))
    for step in steps:
        d.go(step.number)
        assert d.board.measure.points == pytest.approx(step.measure.points)
        assert d.board.measure.masses == pytest.approx(step.measure.masses)
        assert "Condition met" not in d.verdict
    assert d.verdict.startswith("Optimal on the grid, but not off it")
    d.go(-1)
    assert "Condition met" in d.verdict


def test_a_step_is_told_in_words(drive):
    start = dw.Measure([0.005, 0.025, 0.04], [10, 16, 4])
    d = drive(DescentDashboard(example("Many cells"), start, np.arange(1, 9) * 0.005, 6))
    d.go(1)
    assert "moves 6 mice from 0.005 and 0.04, where g is lowest, to 0.015, where" in d.verdict


def test_a_slow_solve_leaves_the_controls_free_and_a_new_value_cancels_it(drive):
    gate, entered = threading.Event(), threading.Event()

    def slow(x):
        entered.set()
        assert gate.wait(60)
        return -(x**2)

    async def session():
        gate.set()
        d = drive(DescentDashboard(dw.MeasureProblem(dw.Integral(slow), (-1, 1))))
        await d.rest()
        gate.clear()
        entered.clear()
        d.set("Step size %", 30)  # returns, although the solve cannot
        await d.until(entered.is_set)
        assert d.stage.stale
        assert "Working" in d.stage.working
        d.set("Example", "Few cells")
        await d.until(lambda: not d.stage.working)
        assert d.board.problem == example("Few cells")
        shown = d.animation
        gate.set()
        await d.rest()
        assert d.animation is shown

    asyncio.run(session())


def test_only_the_relevant_controls_show(drive):
    d = drive(DescentDashboard(example("Gamma")))
    assert {"Shape α", "Rate β"} <= d.labels
    assert not {"λ", "Lowest λ", "Chance p"} & d.labels
    d.set("Prior", "Log-normal")
    assert "Shape α" not in d.labels
    assert isinstance(d.board.problem.prior, dw.Continuous)


def test_what_the_controls_cannot_say_survives_an_edit(drive):
    prior = dw.Continuous(stats.weibull_min(2, scale=90), 3, 300)
    cap = dw.AtMost(dw.Integral(np.square), 0.01, "<b>cap</b> $x^$")
    d = drive(DescentDashboard(dw.DilutionProblem(prior, constraints=[cap])))
    d.set("Mice n", 20)
    assert d.board.problem == dw.DilutionProblem(prior, n=20, constraints=[cap])
    assert "<b>cap" not in d.board.save("film.html").read_text("utf-8")
    assert "<b>cap</b>" in d.verdict


@pytest.mark.parametrize(
    ("label", "bad", "words"),
    [
        ("Lowest λ", 500, "low must be below high"),
        ("Mice n", 2.5, "n must be a whole number"),
        ("Volume", -1, "volume must be above 0"),
        ("Volume", float("nan"), "volume must be a finite number"),
        ("Least dose", 0.05, "need volume 1.5"),
        ("Spoilt cost", 1, "no maximum exists"),
        ("Max sterile", 0.1, "infeasible"),
        ("Step size %", 0, "step size must be above 0"),
    ],
)
def test_a_bad_value_gives_a_sentence_and_loses_nothing(drive, label, bad, words):
    d = drive(DescentDashboard(example("Uniform 120")))
    good, start = d.control(label).value, d.verdict
    d.go(-1)
    d.set(label, bad)
    for racing in (True, False):
        d.set("Race all four", racing)
        assert words in d.verdict
        assert words in repr(d.board)
        assert "Condition met" not in d.verdict
    with pytest.raises(ValueError, match="no figure"):
        d.board.save("figure.png")
    d.set(label, good)
    assert d.verdict == start


def test_a_students_problem_has_neutral_words(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)))
    said = " ".join(f"{scene.verdict} {scene.alt}" for scene in d.animation.scenes)
    d.go(-1)
    assert "global maximum" in d.verdict
    assert not re.search("mice|mouse|dose|volume", said + d.verdict)
    assert "Prior" not in d.labels


def test_an_undeclared_problem_claims_first_order_only(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(VARIANCE, (0, 1))))
    d.go(-1)
    assert "Condition met, to first order only" in d.verdict


def test_a_functional_that_raises_gives_a_sentence(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(dw.Integral(lambda x: x.nothing), (0, 1))))
    assert "objective: value raised AttributeError" in d.verdict
    d.set("Example", "Mixture")
    assert d.verdict.startswith("Not optimal")


def test_a_picture_goes_along_for_readers_without_a_kernel(drive):
    bundle = drive(DescentDashboard()).board._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    poster = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).convert("RGB")
    colours = {colour for _, colour in poster.crop((0, 0, 600, poster.height)).getcolors()}
    assert (213, 94, 0) in colours  # the start's shortfalls
    assert (0, 138, 100) not in colours  # and not the green of the answer


def test_the_film_is_saved_as_a_gif(drive):
    d = drive(DescentDashboard(example("Many cells"), step_mass=15))
    gif = Image.open(d.board.save("film.gif"))
    assert gif.n_frames > 30

    def has_green(frame):
        gif.seek(frame)
        headline = gif.convert("RGB").crop((0, 0, 400, 28))
        return (0, 138, 100) in {colour for _, colour in headline.getcolors()}

    assert not has_green(0)
    assert has_green(gif.n_frames - 1)


def test_the_wide_prior_is_saved_as_one_small_page(drive):
    d = drive(DescentDashboard(example("Wide prior")))
    page = d.board.save("film.html").read_text("utf-8")
    assert len(page.encode()) < 500_000
    assert not re.search(r"https?:(?!//www.w3.org/2000/svg)|src=", page)
    saved, live = (
        unpacked(re.search('data-animation="(.*?)"', page)[1]),
        unpacked(d.stage.animation),
    )
    assert saved | {"revision": 0} == live | {"revision": 0}
    assert saved["scenes"][-1]["verdict"]["headline"].startswith("Condition met")


@pytest.mark.parametrize(
    "arguments",
    [
        {"problem": "Mixture"},
        {"start": dw.Measure([1], [30])},
        {"grid": [5]},
        {"step_mass": -1},
        {"method": "newton"},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises((ValueError, TypeError), match=next(iter(arguments))):
        DescentDashboard(**arguments)
