"""A method of one's own, in `descend` and in the dashboard."""

import asyncio
import sys
import threading
from functools import partial
from itertools import count

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard
from tests.dashboards.driver import mark, walk
from tests.dashboards.test_descent import unpacked

PEAK = dw.MeasureProblem(dw.Integral(lambda x: 1 - (x - 1 / 3) ** 2), (0, 1))
SETTING = PEAK, dw.Measure([0.9], [1]), [0, 0.3, 0.6]
WAYWARD = [([0.6], [1]), ([0.6, 1], [0.5, 0.5]), ([0.3], [1.5]), ([-2], [1]), ([0.3], [1])]


def wayward(problem, start, grid):
    """Better, worse, too heavy, outside the domain, and then the best of the grid."""
    yield from WAYWARD


def off_the_grid(problem, start, grid):
    yield dw.Measure([0.35], [1])
    while True:
        yield [1 / 3], [1]


def method_threads():
    return [each for each in threading.enumerate() if each.name == "own method"]


def test_descend_passes_on_her_iterates_as_they_are():
    with pytest.warns(dw.ConvergenceWarning, match="after 5 steps"):
        steps = list(dw.descend(*SETTING, method=wayward))
    assert [step.measure for step in steps] == [SETTING[1], *(dw.Measure(*e) for e in WAYWARD)]
    assert [step.certificate.feasible for step in steps] == [True] * 3 + [False] * 2 + [True]
    assert steps[3].value == pytest.approx(1.5 * (1 - 1 / 900))
    assert steps[2].move == dw.SignedMeasure([0.6, 1], [-0.5, 0.5])


def test_descend_ends_at_the_optimum_or_after_max_steps():
    assert [s.certificate.optimal for s in dw.descend(*SETTING, method=off_the_grid)] == [0, 0, 1]
    with pytest.warns(dw.ConvergenceWarning, match="after 3 steps"):
        steps = list(
            dw.descend(*SETTING, method=lambda p, mu, x: (mu for _ in count()), max_steps=3)
        )
    assert len(steps) == 4


def test_she_may_change_her_arrays_and_her_grid_in_place():
    def in_place(problem, start, grid):
        points, masses = grid[:2], np.array([0.5, 0.5])
        for _ in range(2):
            points += 0.1
            yield points, masses

    with pytest.warns(dw.ConvergenceWarning):
        steps = list(dw.descend(*SETTING, method=in_place))
    assert [step.measure.points[0] for step in steps] == [0.9, 0.1, 0.2]


def test_a_free_mass_may_fall_to_nothing():
    problem = dw.MeasureProblem(dw.Integral(lambda x: -1 - x), (0, 1), mass=None)
    *_, last = dw.descend(problem, dw.Measure([0.5], [1]), method=lambda *_: [([0.5], [0])])
    assert last.certificate.optimal
    assert last.measure.total_mass == 0


def test_the_film_shows_exactly_her_iterates_and_says_what_is_amiss(drive):
    d = drive(DescentDashboard(*SETTING, method=wayward))
    assert d.control("Method").label == "wayward"
    assert len(d.animation.scenes) == 6
    said = []
    for index, iterate in enumerate(WAYWARD, 1):
        d.go(index)
        assert d.board.measure == dw.Measure(*iterate)
        assert mark(d.scene, "masses", "masses").y2.tolist() == iterate[1]
        assert d.scene.panel("masses").moves
        said.append(d.verdict)
    assert ["It is worse than the last" in each for each in said] == [0, 1, 0, 0, 0]
    assert "goes from 0.929 to 0.742" in said[1]
    assert [each.startswith("Not feasible") for each in said] == [0, 0, 1, 1, 0]
    assert "mass is 1.5, not 1" in said[2]
    assert "outside the domain" in said[3]
    assert said[4].startswith("Optimal on the grid, but not off it")
    assert "wayward yields no more. Of its steps: 2 not feasible, and 1 worse" in said[4]
    assert mark(d.scene, "gap", "failed").x.tolist() == [3, 4]


def test_off_the_grid_she_meets_the_condition_unless_atoms_must_keep_to_a_list(drive, monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.film.MOST_STEPS", 7)
    d = drive(DescentDashboard(*SETTING, method=off_the_grid))
    d.go(-1)
    assert d.verdict.startswith("Condition met")
    assert d.animation.last == 2
    d.set("Only these points", "0.3, 0.9")
    d.go(-1)
    assert "is not on the list" in d.verdict
    assert "off_the_grid could go on, but the film ends here" in d.verdict
    assert d.animation.last == 7


def test_she_joins_the_race_and_the_site_and_save_have_her(drive):
    d = drive(DescentDashboard(*SETTING, method=wayward, prompts="Tick Race all five."))
    film, race = (unpacked(each["animation"]) for each in d.board.recording()["films"])
    assert "Step 5 of wayward" in film["scenes"][-1]["verdict"]["story"]
    assert "wayward (stopped at step 5) tie at 0.0011" in race["scenes"][-1]["verdict"]["aside"]
    assert d.board.save("film.html").stat().st_size > 0
    d.set("Method", "Frank–Wolfe")
    d.set("Race all five", True)
    d.go(3)
    assert d.scene.verdict.aside.endswith("wayward not feasible.")
    d.go(5)
    losses = [(0.9 - 1 / 3) ** 2, (0.6 - 1 / 3) ** 2, 58 / 225, np.nan, np.nan, 1 / 900]
    assert mark(d.scene, "race", "wayward").y == pytest.approx(losses, nan_ok=True)


def test_an_error_is_shown_with_her_line_and_the_film_so_far(drive):
    def slip(problem, start, grid):
        yield [0.6], [1]
        yield np.linalg.inv(np.zeros((2, 2))), [1]

    d = drive(DescentDashboard(*SETTING, method=slip))
    for index in (0, 1):
        d.go(index)
        assert "Step 2 of slip raised LinAlgError: Singular matrix" in d.verdict
        assert "in slip: “yield np.linalg.inv(np.zeros((2, 2))), [1]" in d.verdict
    assert d.board.measure == dw.Measure([0.6], [1])
    assert "slip failed" in repr(d.board)
    d.set("Race all five", True)
    d.go(-1)
    assert "(failed at step 2)" in d.verdict
    assert "raised LinAlgError" in d.verdict
    with pytest.raises(np.linalg.LinAlgError):
        list(dw.descend(*SETTING, method=slip))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda *_: None, "returned None: write yield, not return"),
        (lambda p, start, x: start, "returned a Measure"),
        (lambda *_: ([0.1, 0.2], [0.5, 0.5]), "write yield, not return"),
        (
            lambda *_: iter([0.5]),
            "as a Measure or as a pair (points, masses). This one yielded 0.5",
        ),
        (lambda *_: iter([None]), "This one yielded None"),
        (lambda *_: iter([([0.1], [0.5, 0.5])]), "length"),
        (lambda *_: iter([([0.1, 0.2], [2, -1])]), "masses must be 0 or more, but one is -1"),
        (lambda *_: iter([([np.nan], [1])]), "points"),
        (lambda measure: measure, "A method is called with (problem, start, grid)"),
        (lambda *_: sys.exit(), "raised SystemExit"),
        (partial(lambda *_: iter(())), "Your method yields nothing"),
    ],
)
def test_rubbish_gets_a_sentence(drive, method, words):
    d = drive(DescentDashboard(*SETTING, method=method))
    assert words in d.verdict
    assert d.board.measure == SETTING[1]


@pytest.mark.parametrize("name", ["Wide prior", "Limit on spoiling", "Illness counts"])
def test_wild_iterates_are_drawn(drive, name):
    wild = [([-1, 0], [15, 15]), ([1e300], [1]), ([0.01], [1e200]), ([1e-300, 1], [1e-300, 30])]
    d = drive(DescentDashboard(example(name), method=lambda *_: wild))
    assert [scene.verdict.headline for scene in d.animation.scenes[1:]] == ["Not feasible"] * 4
    d.go(-1)
    assert d.board.save("figure.svg").stat().st_size > 0


def spin(problem, start, grid):
    yield [0.6], [1]
    while True:
        start = start or grid


def stubborn(problem, start, grid):
    yield [0.6], [1]
    while True:
        try:
            while True:
                try:
                    problem.value(start)
                except:  # noqa: E722
                    print("never mind")
        except:  # noqa: E722
            continue


@pytest.mark.parametrize("method", [spin, stubborn])
def test_a_loop_that_never_yields_is_stopped_and_named(drive, monkeypatch, method):
    monkeypatch.setattr("dilution_widgets.runs.own_film.STEP_SECONDS", 0.5)
    monkeypatch.setattr("dilution_widgets.runs.supervised._GRACE", 60)
    d, name = drive(DescentDashboard(*SETTING, method=method)), method.__name__
    assert f"Step 2 of {name} had not come after 0.5 seconds, so it was stopped." in d.verdict
    assert "Does each loop reach a yield?" in d.verdict
    assert f", in {name}: " in d.verdict
    for thread in method_threads():
        thread.join(60)
    assert not method_threads()


def test_a_method_that_cannot_be_stopped_is_not_said_to_be(drive, monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.own_film.STEP_SECONDS", 0.3)
    monkeypatch.setattr("dilution_widgets.runs.supervised._GRACE", 0.1)
    (gate := threading.Lock()).acquire()
    d = drive(DescentDashboard(*SETTING, method=lambda *_: gate.acquire()))
    gate.release()
    assert "it has not stopped when told to. Restart the kernel" in d.verdict


def test_what_she_prints_is_shown_after_every_change_and_up_to_a_limit(drive, capsys):
    def chatty(problem, start, grid):
        print(f"<b>{len(grid)} points")  # the start's atom is one
        yield [0.6], [1]
        print("x" * 10**6, file=sys.stderr)

    def printed():
        return "".join(each.value for each in walk(d.board) if "dw-printed" in each._dom_classes)

    streams = sys.stdout, sys.stderr
    d = drive(DescentDashboard(*SETTING, method=chatty))
    assert "&lt;b&gt;4 points\nxxx" in printed()
    assert "Only the first 10,000 characters" in printed()
    assert len(printed()) < 10_200
    d.set("Method", "Steepest descent")
    assert not printed()
    d.set("Only these points", "0.6, 0.9")
    d.set("Race all five", True)
    assert "2 points" in printed()
    assert (sys.stdout, sys.stderr) == streams
    assert capsys.readouterr() == ("", "")


def test_a_return_in_a_generator_is_not_dropped_in_silence(drive):
    def hoarding(problem, start, grid):
        yield [0.6], [1]
        return [1 / 3], [1]

    assert "ends with a return" in drive(DescentDashboard(*SETTING, method=hoarding)).verdict
    with pytest.warns(UserWarning) as caught:
        assert len(list(dw.descend(*SETTING, method=hoarding))) == 2
    assert "ends with a return" in str(caught[0].message)


def test_a_mass_that_is_negative_by_rounding_is_0():
    emptied = 0.3 - 0.1 - 0.2
    assert emptied < 0
    *_, last = dw.descend(*SETTING, method=lambda *_: [([1 / 3, 0.9], [1, emptied])])
    assert last.measure == dw.Measure([1 / 3], [1])
    for masses in ([1, -1e-10], [1e-17, emptied], [0, emptied]):
        with pytest.raises(ValueError, match="0 or more"):
            dw.Measure([0, 1], masses)


def test_while_she_hangs_the_controls_work_however_often_she_is_chosen(drive, monkeypatch):
    monkeypatch.setattr("dilution_widgets.dashboards.descent.FIRST_WAIT", 0)
    gate, calls = threading.Event(), []

    def stuck(problem, start, grid):
        calls.append(start)
        gate.wait(120)
        yield start

    async def session():
        d = drive(DescentDashboard(*SETTING, method=stuck))
        for attempt in range(1, 5):  # more than there are slots for jobs
            await d.until(lambda: len(calls) == attempt)  # noqa: B023
            d.set("Method", "Steepest descent")
            await d.rest()
            d.go(-1)
            assert d.verdict.startswith("Condition met")
            d.set("Method", "stuck")
        d.board.close()
        gate.set()
        await d.until(lambda: not method_threads())

    asyncio.run(session())
