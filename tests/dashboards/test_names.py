"""A user's own words and figures: in tables, axes and stories, and on a slide."""

import numpy as np
import pandas as pd
import pytest

import dilution_widgets as dw
from dilution_widgets.dashboards import DescentDashboard, Explorer, TangentSandbox
from dilution_widgets.plots.files import still
from tests.dashboards.driver import mark
from tests.finite.test_pictures import shade_of_each_cell

NAMES = {"x": "share <price>", "mass": "probability", "value": "the call's price"}
CALL = dw.MeasureProblem(
    dw.Integral(lambda x: np.maximum(x - 110, 0)),
    (0, 200),
    constraints=[dw.EqualTo(dw.Integral(lambda x: x), 100, "mean")],
    names=NAMES,
)
CENTRES = [f"Distribution centre {each}" for each in ("North", "South", "West")]
COST = pd.DataFrame([[112.5, 90, 140], [100, 121, 95], [130, 118, 80]], CENTRES, [*"xyz"])
HAUL = dw.TransportProblem(COST, [145_000, 30_000, 20_000], [25_000, 145_000, 25_000])


def words_of(scene, panel):
    return [words for each in scene.panel(panel).marks for words in each.words]


def test_a_solutions_table_has_her_words_as_text():
    solution = dw.solve(CALL)
    assert all(each in repr(solution) for each in NAMES.values())
    assert "share &lt;price&gt;" in solution._repr_html_()
    with pytest.raises(ValueError, match="'x'"):
        dw.MeasureProblem(CALL.objective, (0, 1), names={"point": "t"})


def test_every_dashboard_has_them_on_its_axes_and_in_its_words(drive):
    for board in DescentDashboard(CALL), TangentSandbox(CALL), Explorer(CALL, "mean", 90, 110):
        d = drive(board)
        d.go(-1)
        masses = d.scene.panel("masses")
        assert (masses.x.label, masses.y.label) == (NAMES["x"], NAMES["mass"])
        assert NAMES["value"] in d.verdict + board._intro.value.replace("&#x27;", "'")
        assert "mass" not in d.verdict and "<price>" not in board._intro.value


def test_long_names_large_loads_and_halves_are_all_written(drive):
    d = drive(DescentDashboard(HAUL))
    d.go(-1)
    words = words_of(d.scene, "map")
    assert {"112.5", "145,000"} <= set(words)
    for panel in ("map", "narrow map"):
        written = " ".join(words_of(d.scene, panel))
        assert all(each in written for each in ("North", "South", "West"))
    rows, columns = (mark(d.scene, "map", f"{side} prices").words for side in ("row", "column"))
    prices = [[float(each.replace("−", "-")) for each in side] for side in (rows, columns)]
    in_use = HAUL.plan(d.board.measure).to_numpy() > 0
    assert np.array_equal(np.add.outer(*prices)[in_use], COST.to_numpy()[in_use])


def test_uneven_levels_are_all_named(drive):
    levels = [1, 2, 5, 10, 20, 50, 100]
    runs = dw.FiniteSet((a, b) for a in levels for b in levels)
    d = drive(TangentSandbox(dw.MeasureProblem(dw.DOptimal(lambda x: [1, *np.log(x)]), runs)))
    named = [m.words for m in d.scene.panel("map").marks if "names" in m.key]
    assert sorted(int(each) for words in named for each in words if each) == sorted(levels * 2)


def test_equal_reduced_costs_have_equal_shades(drive):
    cost = [[4, 3, 7, 6], [9, 5, 4, 8], [6, 4, 6, 3]]
    reduced = np.array([[0, 0, 5, 4], [3, 0, 0, 4], [1, 0, 3, 0]])[::-1]  # lesson 15, by hand
    grain = dw.TransportProblem(cost, [30, 45, 25], [20, 30, 35, 15])
    d = drive(TangentSandbox(grain, dw.solve(grain).measure))
    shades = shade_of_each_cell(d.scene, reduced.shape)
    assert all(len(set(shades[reduced == each])) == 1 for each in reduced.flat)


def test_any_step_is_saved_as_the_scene_that_the_film_shows_there(drive, tmp_path):
    d = drive(DescentDashboard(CALL, view=lambda measure: {"mean": measure.points.mean()}))
    for step in (1, -1):
        saved = d.board.save(tmp_path / "slide.png", step=step).read_bytes()
        assert saved == still(d.animation.scenes[step], ".png")
    assert d.stage.index == 0 and "view" in {each.key for each in d.scene.panels}
    for path, step in ("slide.svg", 999), ("film.gif", 0):
        with pytest.raises(ValueError, match="step"):
            d.board.save(tmp_path / path, step=step)


def test_the_race_calls_a_tie_a_tie(drive):
    """With two labels and a linear objective, both move the most mass that they may."""
    labels = dw.FiniteSet(["poor", "good"])
    problem = dw.MeasureProblem(dw.Integral([1, 2]), labels)
    d = drive(DescentDashboard(problem, labels.measure([0.5, 0.5]), step_mass=1))
    d.set("Race all four", True)
    d.go(-1)
    assert "Steepest descent and Frank–Wolfe met the condition at step 1 (a tie)" in d.verdict
    assert "Multiplicative and Particles" in d.verdict
