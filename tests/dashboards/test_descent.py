import asyncio
import base64
import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from scipy import stats

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.course.examples import EXAMPLES
from dilution_widgets.dashboards import DescentDashboard
from tests.objectives import VARIANCE, polynomial
from tests.reference import DESIGNS, problem_of

SCRUBBER = "Position in the descent"


@pytest.mark.parametrize("case", DESIGNS, ids=lambda case: case["name"])
def test_every_reference_problem_plays_to_its_optimum(drive, case):
    problem = problem_of(case)
    d = drive(DescentDashboard(problem))
    first = d.picture
    assert d.verdict.startswith("Not optimal")
    assert "✗" in d.verdict
    d.click("Play")
    assert d.verdict.startswith("Condition met")
    assert "✗" not in d.verdict
    assert d.picture != first
    assert d.board.problem is problem
    assert d.board.measure.points == pytest.approx(case["doses"], rel=2e-3)


def test_every_example_in_the_menu_is_loaded_into_the_controls(drive):
    d = drive(DescentDashboard())
    for name, problem in EXAMPLES.items():
        d.set("Example", name)
        assert d.board.problem == problem
        d.set("Mice n", problem.n + 1)
        d.set("Mice n", problem.n)
        assert d.board.problem == problem
        assert d.control("Example").value == "Edited below"


def test_the_steps_are_those_of_descend_and_the_grid_has_its_own_verdict(drive):
    arguments = example("Few cells"), dw.Measure([0.01], [30]), np.arange(1, 101) / 1000, 8
    d, steps = drive(DescentDashboard(*arguments)), list(dw.descend(*arguments))
    for step in steps:
        assert d.board.measure.points == pytest.approx(step.measure.points)
        assert d.board.measure.masses == pytest.approx(step.measure.masses)
        assert "Condition met" not in d.verdict
        last_verdict = d.verdict
        d.click("Step")
    assert last_verdict.startswith("Optimal on the grid")
    assert "Condition met" in d.verdict
    d.click("Back")
    assert d.verdict == last_verdict
    d.click("Reset")
    assert d.board.measure == steps[0].measure


def test_a_step_is_told_in_words(drive):
    start = dw.Measure([0.005, 0.025, 0.04], [10, 16, 4])
    d = drive(DescentDashboard(example("Many cells"), start, np.arange(1, 9) * 0.005, 6))
    d.click("Step")
    assert "moves 6 mice from 0.005 and 0.04, where g is lowest, to 0.015, where" in d.verdict


def test_mass_is_seen_in_transit_while_the_axes_hold_still(drive):
    d = drive(DescentDashboard())
    pictures = []
    for notch in [*range(1, 9), d.control(SCRUBBER).max]:
        d.set(SCRUBBER, notch)
        pictures.append(np.array(Image.open(io.BytesIO(d.picture)).convert("RGB")))
    assert all(np.array_equal(each[24:, :85], pictures[0][24:, :85]) for each in pictures)
    assert all(np.array_equal(each[356:, :700], pictures[0][356:, :700]) for each in pictures)
    orange = [(each[255:350, :700] == (230, 159, 0)).all(axis=2) for each in pictures[:-1]]
    assert len({round(np.nonzero(each)[1].mean()) for each in orange}) >= 6


def test_play_keeps_the_loop_free_pauses_and_ends_by_itself(drive):
    async def session():
        d, frames = drive(DescentDashboard()), []
        d.classed("dw-figure").observe(frames.append, "value")
        d.click("Play")
        assert not frames
        await d.until(lambda: len(frames) >= 3)
        d.click("Pause")
        shown = len(frames)
        await asyncio.sleep(0.2)
        assert len(frames) == shown
        d.set("Speed", "4×")
        d.click("Play")
        await d.until(lambda: "Play" in d.labels)
        assert "Condition met" in d.verdict
        await d.until(lambda: len(asyncio.all_tasks()) == 1)
        d.click("Play")  # from the end it starts again, and a change of problem stops it
        await d.until(lambda: "Condition met" not in d.verdict)
        d.set("Example", "Gamma")
        await d.until(lambda: len(asyncio.all_tasks()) == 1)
        assert "The start" in d.verdict
        assert "Play" in d.labels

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
    assert "<b>cap" not in d.classed("dw-verdict").value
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
    good, start = d.control(label).value, d.picture
    d.click("Play")
    d.set(label, bad)
    for button in ("Play", "Step", "Back", "Reset"):
        d.click(button)
        assert words in d.verdict
        assert "Condition met" not in d.verdict
    with pytest.raises(ValueError, match="no figure"):
        d.board.save("figure.png")
    d.set(label, good)
    assert d.picture == start


def test_a_students_problem_has_neutral_words(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)))
    said = d.verdict
    for _ in range(3):
        d.click("Step")
        said += d.verdict
    d.click("Play")
    assert "global maximum" in d.verdict
    assert not re.search("mice|mouse|dose|volume", said + d.verdict)
    assert "Prior" not in d.labels


def test_an_undeclared_problem_claims_first_order_only(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(VARIANCE, (0, 1))))
    d.click("Play")
    assert "Condition met, to first order only" in d.verdict


def test_a_functional_that_raises_gives_a_sentence(drive):
    d = drive(DescentDashboard(dw.MeasureProblem(dw.Integral(lambda x: x.nothing), (0, 1))))
    assert "objective: value raised AttributeError" in d.verdict
    d.set("Example", "Mixture")
    assert d.verdict.startswith("Not optimal")


def test_a_picture_goes_along_for_readers_without_a_kernel(drive):
    d = drive(DescentDashboard())
    before, bundle = d.picture, d.board._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    poster = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).convert("RGB")
    assert {(0, 158, 115), (230, 159, 0)} <= {colour for _, colour in poster.getcolors()}
    assert np.array_equal(
        np.array(Image.open(d.board.save("a.png"))),
        np.array(Image.open(drive(DescentDashboard()).board.save("b.png"))),
    )
    assert d.picture == before


def test_the_film_is_saved_as_a_gif_and_as_a_player(drive):
    d = drive(DescentDashboard(example("Many cells"), step_mass=15))
    gif, page = Image.open(d.board.save("film.gif")), d.board.save("film.html").read_text("utf-8")
    frames = json.loads(re.search(r"const frames = (\[.*\]);", page)[1])
    assert 30 < gif.n_frames <= len(frames)
    assert "slide off" in frames[-1][3]
    gif.seek(gif.n_frames - 1)
    last = Image.open(io.BytesIO(base64.b64decode(frames[-1][0])))
    assert np.array_equal(np.array(gif.convert("RGB")), np.array(last.convert("RGB")))
    assert not re.search(r"https?:|src=", page)


@pytest.mark.parametrize(
    "arguments",
    [
        {"problem": "Mixture"},
        {"start": dw.Measure([1], [30])},
        {"grid": [5]},
        {"step_mass": -1},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises((ValueError, TypeError), match=next(iter(arguments))):
        DescentDashboard(**arguments)
