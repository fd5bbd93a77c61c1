"""What the tour says of its lines, against the formula for the information and brute force."""

import re

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.runs.film import Film
from dilution_widgets.scenes.tour import make_tour
from tests.dashboards.driver import mark

DOSES = np.linspace(1e-6, 0.3, 300_001)


def terms(x):
    return 0.05 * x**2 / np.expm1(25 * x), 0.95 * x**2 / np.expm1(150 * x)


G = sum(terms(DOSES))
POINT = G.max() / 100


def chapters_of(*arguments):
    tour, chapters = make_tour(Film(*arguments).finish()), {}
    scenes = iter(tour.scenes)
    for chapter in tour.chapters:
        chapters[chapter.title] = chapter, [next(scenes) for _ in chapter.steps]
    return chapters


def figure_after(words, text):
    return float(re.search(rf"{words} (\d+(?:\.\d+)?)", str(text))[1])


@pytest.fixture(scope="module")
def mixture():
    return chapters_of(example("Mixture"), dw.Measure([0.002, 0.08], [25, 5]))


def test_the_two_curves_are_the_terms_of_g(mixture):
    scene = mixture["What one more mouse is worth"][1][-1]
    keys = "if 25 cells, chance 5%", "if 150 cells, chance 95%", "g"
    few, many, g = (mark(scene, "gradient", key) for key in keys)
    assert [few.y, many.y] == pytest.approx(np.array(terms(g.x)), rel=1e-9, abs=0)
    ticks = {words: height for height, words in scene.panel("gradient").y.ticks}
    assert ticks["100"] == pytest.approx(G.max(), rel=1e-7)


def test_moving_mice_to_the_top_runs_out_of_tube_where_it_should(mixture):
    chapter, scenes = mixture["Move mice to the top"]
    assert len(scenes) == 31
    for moved, scene in enumerate(scenes):
        bars = mark(scene, "masses", "masses")
        assert bars.y2 == pytest.approx([25 - moved * 25 / 30, 5 - moved * 5 / 30, moved])
        assert bars.x[-1] == pytest.approx(DOSES[G.argmax()], abs=5e-5)  # it is shown to 10⁻³
        is_dry = bars.x @ bars.y2 > 1
        assert (scene.verdict.headline == "Out of tube") == is_dry
        assert (moved >= chapter.steering.found[0]) == is_dry
        score = figure_after("[Ss]core", scene.verdict)
        assert score == pytest.approx(bars.y2 @ sum(terms(bars.x)) / POINT, abs=0.5)


def test_each_line_rests_on_g_and_the_lowest_ceiling_is_the_best_score(mixture):
    (chapter, scenes), ceilings = mixture["Find the lowest ceiling"], []
    for scene, ring in zip(scenes, chapter.steering.heights, strict=True):
        line = mark(scene, "gradient", "line")
        at = np.polynomial.Polynomial.fit(line.x, line.y, 1)
        assert (at(DOSES) - G).min() / POINT == pytest.approx(0, abs=1e-5)
        assert at(chapter.steering.x) / ring == pytest.approx(1)
        ceilings.append(30 * at(1 / 30) / POINT)
        assert figure_after("Ceiling", scene.verdict) == round(ceilings[-1])
    lowest = np.argmin(ceilings)
    assert [index for index, each in enumerate(scenes) if each.verdict.tone == "met"] == [lowest]
    assert chapter.steering.found == (lowest, lowest) and lowest in chapter.steering.stops
    assert ceilings[0] == pytest.approx(3000) and ceilings[-1] > ceilings[lowest] + 10
    best = np.array([18.864, 11.136]) @ sum(terms(np.array([0.018875, 0.057825]))) / POINT
    assert ceilings[lowest] == pytest.approx(best, rel=1e-6)
    slope = np.diff(sum(terms(np.array([0.018875, 0.057825]))))[0] / (5.7825 - 1.8875) / POINT
    assert f"{slope:.2f} points for each 1%" in mixture["Why the line slopes"][0].words


def test_with_tube_to_spare_the_level_line_is_the_answer():
    chapters = chapters_of(example("Many cells"))
    assert "Find the lowest ceiling" not in chapters
    assert all(each.verdict.tone != "refused" for each in chapters["Move mice to the top"][1])
    assert "Score 3000, ceiling 3000" in str(chapters["Why no plan can beat it"][1][0].verdict)


def test_a_minimum_has_its_bounds_from_below():
    """∫x² dμ with mean ½ on [0, 1]. A line of slope s under x² gives the bound s/2 − s²/4."""
    mean = dw.EqualTo(dw.Integral(lambda x: x), 0.5)
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 1), constraints=[mean], minimize=True)
    chapters = chapters_of(problem, dw.Measure([0, 1], [0.5, 0.5]))
    bars = mark(chapters["One step"][1][-1], "masses", "masses")
    value, (_, scenes) = bars.y2 @ bars.x**2, chapters["Find the lowest bound"]
    for scene in scenes:
        line = mark(scene, "gradient", "line")
        slope = np.ptp(line.y) / np.ptp(line.x)
        gain = value - (slope / 2 - slope**2 / 4)
        assert figure_after("At most", scene.verdict) == pytest.approx(gain, abs=6e-4)
