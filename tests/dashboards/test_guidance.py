"""The tour, the prompts and the puzzles, as the kernel makes them."""

import re

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import dashboards
from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard, TangentSandbox
from dilution_widgets.plots.files import picture
from dilution_widgets.runs.film import Film
from dilution_widgets.scenes.tour import make_tour
from dilution_widgets.scenes.tour.parts import whole_mice
from tests.dashboards.driver import live_widgets, mark
from tests.problems import AWKWARD


def test_the_payoff_is_what_the_formula_for_the_information_gives(drive):
    d = drive(DescentDashboard(tour=True))
    start, tour = d.board.measure, make_tour(d.board._on_show.descent)
    figures = re.findall(r"([\d.]+) mice at ([\d.]+\d)", tour.scenes[-1].verdict.story)
    best = dw.Measure(*np.array(figures, float).T[::-1])
    assert dw.certify(d.board.problem, best).optimal

    def information(design):
        x = design.points
        return design.masses @ (0.05 * x**2 / np.expm1(25 * x) + 0.95 * x**2 / np.expm1(150 * x))

    ratio, words = information(best) / information(start), tour.chapters[-1].words
    assert f"{ratio:.1f} times as much" in words
    assert f"about {30 * ratio:.0f} mice to be as precise" in words


def test_the_stored_picture_and_the_first_chapters_give_nothing_away(drive):
    d = drive(DescentDashboard(tour=True))
    (poster,) = d.board._poster()
    assert [panel.key for panel in poster.panels] == ["masses", "key"]
    assert len(mark(poster, "masses", "heads").x) == 30
    drops = mark(poster, "masses", "doses").size ** 2
    doses = np.repeat(d.board.measure.points, [12, 11, 4, 3])
    assert drops / drops.max() == pytest.approx(doses / doses.max())
    tour = make_tour(d.board._on_show.descent)
    early = [chapter.words for chapter in tour.chapters[:-1]]
    assert not re.search(r"gap|Price|10⁻|19 mice", " ".join([*early, str(poster.verdict)]))


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (example("Few cells"), {"method": "frank_wolfe"}),
        (example("Cost of spoiling"), {}),
        (example("Many cells"), {"method": "particles"}),
        (example("Channel capacity"), {}),
        (dw.DilutionProblem(dw.Fixed(20)), {"start": dw.Measure([1 / 30], [30])}),
        (dw.DilutionProblem(dw.Fixed(2), n=1), {}),
        (dw.DilutionProblem(dw.Gamma(9, 3), n=384, volume=500, done=dw.Measure([1], [8])), {}),
        (AWKWARD["years"], {}),
    ],
)
def test_any_film_has_a_tour_that_shows_its_own_frames(problem, options):
    film = Film(problem, **options).finish()
    tour = make_tour(film)
    steps = [step for chapter in tour.chapters for step in chapter.steps]
    assert steps == sorted(steps)
    assert set(steps) == set(range(len(film.frames)))
    by_hand = [bool(chapter.steering) for chapter in tour.chapters for _ in chapter.steps]
    for step, scene, is_hers, _ in zip(steps, tour.scenes, by_hand, tour.seconds, strict=True):
        if not is_hers and any(each.key == "masses" and each.y.drawn for each in scene.panels):
            bars = mark(scene, "masses", "masses")
            assert bars.y2 - bars.y == pytest.approx(film.frames[step].measure.masses)
    words = " ".join(f"{chapter.title} {chapter.words}" for chapter in tour.chapters)
    assert not re.search(r"\bnan\b|\binf\b| 1 mice", words)
    assert bool(re.search("mice|mouse", words)) == isinstance(problem, dw.DilutionProblem)
    assert len(picture(tour.scenes[-1]).convert("L").getcolors()) > 50
    is_met = "Condition met" in tour.scenes[-1].verdict.headline
    assert is_met == dw.certify(problem, film.frames[-1].measure).optimal


def test_rounding_to_whole_mice_keeps_their_number():
    rounded = whole_mice(dw.Measure([1, 2, 3, 4], [0.4, 10.45, 9.7, 9.45]))
    assert (rounded.points.tolist(), rounded.masses.tolist()) == ([2, 3, 4], [11, 10, 9])


def test_a_problem_that_is_refused_has_no_tour_but_says_why(drive):
    d = drive(DescentDashboard(dw.DilutionProblem(dw.Fixed(100), spoilt_cost=1), tour=True))
    assert not d.stage.touring
    assert "no maximum exists" in d.verdict


@pytest.mark.parametrize("name", dashboards.__all__)
def test_bad_prompts_are_refused_and_leave_nothing_behind(name):
    before = live_widgets()
    needed = (dw.DilutionProblem(dw.Fixed(20)), "mass", 10, 30) if name == "Explorer" else ()
    for bad, words in [(3, "list of texts"), (["a", None], r"prompts\[1\]"), ([" "], "empty")]:
        with pytest.raises((TypeError, ValueError), match=words):
            getattr(dashboards, name)(*needed, prompts=bad)
    assert live_widgets() == before


def test_prompts_may_come_in_any_iterable_and_switches_must_be_true_or_false(drive):
    assert drive(TangentSandbox(prompts=iter(["a\n  b", "c"]))).stage.prompts == ["a b", "c"]
    assert drive(TangentSandbox(prompts="one")).stage.prompts == ["one"]
    for make in (lambda: TangentSandbox(puzzle="no"), lambda: DescentDashboard(tour="no")):
        with pytest.raises(TypeError, match="True or False"):
            make()


def test_a_puzzle_shows_nothing_that_follows_from_the_line(drive):
    """Two problems with the same g and design, and different lines, must look the same."""

    def puzzle(bound):
        mean = dw.AtMost(dw.Integral(lambda x: x), bound, name="mean")
        problem = dw.MeasureProblem(dw.Integral(lambda x: x**3), (-1, 1), constraints=[mean])
        return drive(TangentSandbox(problem, dw.Measure([-1, -0.8], [0.5, 0.5]), puzzle=True))

    one, other = puzzle(0.25), puzzle(-0.75)
    assert one.verdict == other.verdict
    assert one.scene.alt == other.scene.alt
    assert repr(one.board) == repr(other.board)
    assert one.scene.panel("gradient").y == other.scene.panel("gradient").y
    assert np.isnan(mark(one.scene, "gradient", "line").y).all()
    assert not {"Hint", "Descend", "Set the line myself"} & one.labels
    for d in (one, other):
        d.click("Show the line")
    assert one.verdict != other.verdict
    assert {"Hint", "Descend", "Set the line myself"} <= one.labels
    one.click("Hide the line")
    assert "gap" not in one.verdict


def test_the_best_so_far_counts_feasible_designs_only_and_survives_undo(drive):
    def value(dose):
        return f"{30 * dose**2 / np.expm1(20 * dose):.5g}"

    d = drive(TangentSandbox(example("Few cells"), dw.Measure([0.05], [30]), puzzle=True))
    assert d.scene.verdict.value == f"Value {value(0.05)}. No design has been feasible so far."
    assert "Press Use all volume" in d.verdict
    d.drag("atom 0", {"x": 0.03})
    d.drag("atom 0", {"x": 0.01})
    assert d.scene.verdict.value == f"Value {value(0.01)}, best so far {value(0.03)}"
    d.ask("undo")
    d.ask("undo")
    assert d.scene.verdict.value == f"Value {value(0.05)}, best so far {value(0.03)}"
    d.set("Volume", 0.5)
    assert "No design has been feasible" in d.verdict
    plain = drive(TangentSandbox(example("Few cells"), dw.Measure([0.02], [30])))
    assert plain.scene.verdict.value == f"Value {value(0.02)}"
