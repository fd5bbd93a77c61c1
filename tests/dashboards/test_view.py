"""`details=False` and `view=`."""

import numpy as np
import pytest
from scipy import stats

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.course.applications import SPELLS
from dilution_widgets.course.views import example_view, regression_view
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.scenes.panels.own_view import OwnView
from tests.dashboards.driver import mark
from tests.dashboards.test_descent import unpacked

PEAK = dw.MeasureProblem(dw.Integral(lambda x: -((x - 0.5) ** 2)), (0, 1))
SHORT = PEAK, dw.Measure([0.1], [1]), [0.1, 0.5], 0.4
T = np.linspace(0, 1, 50)


def mean_view(measure):
    mean = measure.masses @ measure.points
    return {"data": ([0, 1], [2, 3]), "fit": (T, mean * T), "mean": mean, "xlabel": "time"}


def heights(scene, width=940):
    return {panel.key: panel.box[3] for panel in scene.arranged(width)}


def test_the_details_wait_behind_a_switch_which_a_saved_figure_follows(drive):
    d, whole = (drive(DescentDashboard(*SHORT, details=each)) for each in (False, True))
    for width in (940, 600, 300):
        assert heights(d.scene, width)["gradient"] >= 240
        assert not {"difference", "gap"} & set(heights(d.scene, width))
    assert "Prices" not in d.verdict
    assert "Prices" in whole.verdict
    plain = d.board.save("plain.png").read_bytes()
    d.stage.set_state({"details": True})
    assert d.board.save("a.png").read_bytes() == whole.board.save("b.png").read_bytes() != plain


def test_a_tour_ends_without_the_details_unless_it_is_told(drive):
    assert "gap" not in heights(drive(DescentDashboard(*SHORT, tour=True)).scene)
    assert "gap" in heights(drive(DescentDashboard(*SHORT, tour=True, details=True)).scene)


def test_a_view_follows_every_scene_and_goes_wherever_the_film_goes(drive):
    d = drive(DescentDashboard(*SHORT, view=mean_view, prompts="Try Frank–Wolfe."))
    for index, mean in enumerate([0.1, 0.26, 0.42, 0.5]):
        d.go(index)
        assert mark(d.scene, "view", "curve fit").y == pytest.approx(mean * T)
        assert mark(d.scene, "view", "dots data").y.tolist() == [2, 3]
        assert f"mean: {mean}" in d.scene.alt
        assert d.scene.panel("view").y.holds([0, 3]).all()
    assert all("view" in heights(d.scene, width) for width in (940, 600, 300))
    assert "view" in heights(d.board._poster()[0])
    films = [unpacked(film["animation"]) for film in d.board.recording()["films"]]
    assert ["mean: 0.5" in film["scenes"][-1]["alt"] for film in films] == [True, True]
    d.set("Example", "Few cells")
    assert "view" not in heights(d.scene)
    d.set("Example", "Your problem")
    assert "view" in heights(d.scene)


def test_a_view_that_fails_at_one_measure_says_where_and_the_film_goes_on(drive):
    def fussy(measure):
        return {"second atom": measure.points[1]}

    d = drive(DescentDashboard(*SHORT, view=fussy))
    assert d.verdict.startswith("Not optimal")
    assert "The view cannot be drawn. It raised IndexError" in d.verdict
    assert 'in fussy: “return {"second atom": measure.points[1]}' in d.verdict
    assert "The view cannot be drawn" in repr(d.board)
    d.go(1)
    assert "cannot be drawn" not in d.verdict
    assert "second atom: 0.5" in d.scene.alt


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (None, "must return a dict"),
        ({}, "1 to 8 things"),
        ({"fit": T}, "'fit' must be a number, a pair"),
        ({"fit": None}, "'fit' must be a number, a pair"),
        ({"fit": "high"}, "'fit' must hold real numbers"),
        ({"fit": (T, T + 1j)}, "'fit' must hold real numbers"),
        ({"fit": (T, T[1:])}, "(50,) and (49,)"),
        ({"fit": (T, T, "red")}, "style of 'fit'"),
        ({"fit": (range(6000), range(6000))}, "at most 5000"),
    ],
)
def test_rubbish_from_a_view_is_named(returned, words):
    assert words in OwnView(lambda _: returned).of(dw.Measure([1], [1])).fault


@pytest.mark.parametrize("y", [[], [np.nan], [np.inf, 1], [0, 0], [1e308, -1e308], [1e-320, 0]])
def test_awkward_numbers_still_get_axes(y):
    drawn = OwnView(lambda _: {"y": (np.zeros(len(y)), y)}).of(dw.Measure([1], [1]))
    assert not drawn.fault
    assert min(len(drawn.panel.x.ticks), len(drawn.panel.y.ticks)) >= 2


def test_bad_arguments_are_named():
    for name in ("view", "details"):
        with pytest.raises(TypeError, match=name):
            DescentDashboard(**{name: {"fit": (T, T)}})


def test_the_examples_views_show_their_own_models():
    counts = example_view(example("Illness counts"))(dw.Measure([3], [1]))
    assert counts["expected"][1] == pytest.approx(602 * stats.poisson(3).pmf(SPELLS))
    spikes = example_view(example("Blurred spikes"))(dw.Measure([6], [2]))
    assert spikes["fit"][1][[6, 7]] == pytest.approx([2, 2 * np.exp(-0.32)])
    line = regression_view(lambda x: [1, x], (-1, 1), runs=8)  # the variance is (1 + x²) / 8
    assert line(dw.Measure([-1, 1], [3, 3]))["largest standard error"] == pytest.approx(0.5)
    assert line(dw.Measure([1], [1]))["largest standard error"] == np.inf
