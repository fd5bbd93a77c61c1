"""What the scenes show, for ordinary problems and for awkward ones."""

import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.runs.film import Film, rough_optimum
from dilution_widgets.scenes.figures.descent import FilmScenes, poster_scene
from dilution_widgets.scenes.panels.condition import Curves, gradient_scale
from dilution_widgets.scenes.panels.gauges import gauges
from dilution_widgets.scenes.panels.window import window_for
from dilution_widgets.scenes.primitives.scales import Scale
from dilution_widgets.scenes.primitives.tween import at_position
from tests.dashboards.driver import mark
from tests.problems import AWKWARD

NAMES = [*AWKWARD, "Mixture", "Wide prior", "Cost of spoiling", "Blurred spikes"]


@cache
def screened(name):
    problem = AWKWARD.get(name) or example(name)
    film = Film(problem).finish()
    return film, FilmScenes(film, rough_optimum(problem, None, None).measure).animation()


def placed(animation, position, panel, key):
    owner = next(each for each in at_position(animation, position) if each.panel.key == panel)
    return next(each for each in owner.marks if each.key == key)


@pytest.mark.parametrize("name", NAMES)
def test_in_every_scene_the_atoms_and_the_line_above_them_are_on_the_scale(name):
    film, animation = screened(name)
    for frame, scene in zip(film.frames, animation.scenes, strict=True):
        top, measure = scene.panel("gradient"), frame.measure
        points = measure.points[measure.masses > 0.03 * film.problem.mass]
        assert top.x.holds(points).all()
        assert scene.panel("masses").y.holds(measure.masses).all()
        assert len(top.y.ticks) >= 2
        assert max(len(words) for _, words in top.y.ticks) <= 7
        if not frame.certificate.details.obstacle:
            assert top.y.holds(film.problem.gradient(points, measure)).all()
            assert top.y.holds(frame.certificate.line(points)).all()
        assert "10²" not in scene.verdict.headline


@pytest.mark.parametrize("name", NAMES)
def test_the_curves_are_the_problems_own(name):
    film, animation = screened(name)
    for index in (0, -1):
        g, frame = mark(animation.scenes[index], "gradient", "g"), film.frames[index]
        exact = film.problem.gradient(g.x, frame.measure)
        assert g.y == pytest.approx(exact.clip(-1e150, 1e150), rel=1e-9, abs=1e-14)


def test_a_gradient_that_has_vanished_is_drawn_flat():
    film, animation = screened("least squares")
    assert film.problem.value(film.frames[-1].measure) > -1e-15
    g = mark(animation.scenes[-1], "gradient", "g")
    shares = animation.scenes[-1].panel("gradient").y.share(g.y)
    assert np.abs(np.diff(shares)).sum() < 4  # stripes would cross the panel many times


def test_a_large_constant_does_not_flatten_g():
    scene = screened("large constant")[1].scenes[0]
    assert np.ptp(scene.panel("gradient").y.share(mark(scene, "gradient", "g").y)) > 0.5
    assert scene.panel("gradient").y.label.startswith("gradient g − 1")


@pytest.mark.parametrize(
    ("base", "height", "label", "unit", "subtracted"),
    [
        (0, 1, "gradient g", 1, 0),
        (-6e-12, 1e-12, "gradient g / 10⁻¹²", 1e-12, 0),
        (2e-5, 2e-7, "gradient g / 10⁻⁵", 1e-5, 0),
        (1e-8, 3e-14, "(g − 10⁻⁸) / 10⁻¹⁴", 1e-14, 1e-8),
    ],
)
def test_short_ticks_and_their_label_together_say_what_g_is(base, height, label, unit, subtracted):
    problem = dw.MeasureProblem(dw.Integral(lambda x: base + height * np.sin(6 * x)), (0, 1))
    film = Film(problem)
    axis = FilmScenes(film, film.frames[0].measure).animation().scenes[0].panel("gradient").y
    assert axis.label == label
    for value, words in axis.ticks:
        assert len(words) <= 7
        read = subtracted + unit * float(words.replace("−", "-"))
        assert read == pytest.approx(value, rel=0, abs=1e-6 * height)


def test_atoms_that_crowd_at_one_end_of_a_long_domain_are_kept_apart():
    axis = screened("long domain")[1].scenes[-1].panel("masses").x
    assert np.ptp(axis.share([0, 1])) > 0.1
    assert axis.holds(1e5)


def words_of(panels):
    return [panel.marks[0].words[0] for panel in panels if panel.key.startswith("limit")]


def test_every_limit_has_a_gauge_with_the_digits_that_it_needs():
    scene = screened("nine limits")[1].scenes[0]
    for width in (940, 500, 260):
        names = [each.split(":")[0] for each in words_of(scene.arranged(width))]
        assert names == [f"moment {k}" for k in range(1, 10)]
    for points, words in [
        ([2004, 2006], ["mean = 2005", "variance: 1 of 4"]),
        ([2003, 2007.02], ["mean: 2005.01, not 2005", "variance: 4.04 of 4"]),
    ]:
        certificate = dw.certify(AWKWARD["years"], dw.Measure(points, [0.5, 0.5]))
        assert words_of(gauges(certificate)) == words


def test_figures_too_long_for_a_gauge_give_way_to_their_difference():
    limit = dw.EqualTo(dw.Integral(lambda x: -1e-12 * x), -0.123456e-12, name="a long name " * 4)
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1), constraints=[limit])
    (words,) = words_of(gauges(dw.certify(problem, dw.Measure([0.123466], [1]))))
    assert words.endswith(": 10⁻¹⁷ off")
    assert len(words) <= 32


@pytest.mark.parametrize("name", NAMES)
def test_the_axis_of_g_is_written_in_one_way_all_through_a_film(name):
    axes = [scene.panel("gradient").y for scene in screened(name)[1].scenes]
    assert len({axis.label for axis in axes}) == 1
    ticks = {words for axis in axes if axis.kind == "linear" for _, words in axis.ticks} - {"0"}
    assert len({bool(re.search("10[⁻⁰¹²³⁴-⁹]", words)) for words in ticks}) <= 1


@pytest.mark.parametrize("width", [940, 720, 719, 470, 469, 240])
def test_at_no_width_does_a_panel_overlap_another_or_leave_the_figure(width):
    for name in ("Mixture", "nine limits"):
        scene = screened(name)[1].scenes[0]
        boxes = np.array([panel.box for panel in scene.arranged(width)])
        low, high = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
        assert len(boxes) == len(scene.panels)
        assert (low >= 0).all() and (high > low).all()
        assert (high <= [width, scene.layout(width).height]).all()
        meets = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
        assert meets.sum() == len(boxes)


def test_in_steepest_descent_atoms_on_g_only_shrink_and_grow_and_mass_flies_below():
    film, animation = screened("Mixture")
    for step in range(3):
        early, late = (placed(animation, step + phase, "gradient", "atoms") for phase in (0.2, 0.6))
        assert np.array_equal(early.x, late.x)
        assert (late.size > early.size).any()
        assert (late.size < early.size).any()
        early, late = (placed(animation, step + phase, "masses", "parcels") for phase in (0.2, 0.6))
        assert np.abs(late.x - early.x).max() > 20
        assert film.frames[step + 1].kind == "step"


def test_in_a_slide_the_atoms_glide_along_g():
    film, animation = screened("Wide prior")
    index = [frame.kind for frame in film.frames].index("slide")
    early, late = (placed(animation, index - phase, "gradient", "atoms") for phase in (0.8, 0.4))
    assert np.nanmax(np.abs(late.x - early.x)) > 0.1
    g = placed(animation, index - 0.4, "gradient", "g")
    assert late.y == pytest.approx(np.interp(late.x, g.x, g.y), nan_ok=True)


def test_where_g_vanishes_on_the_atoms_of_a_free_mass_its_shape_is_still_in_view():
    cost = dw.Integral(lambda x: 6 * (1 - np.exp(-(x**2))))
    problem = dw.MeasureProblem(cost, (-4, 4), mass=None, minimize=True)
    scale = gradient_scale(Curves.of(dw.certify(problem, dw.Measure([1e-3], [1])), Scale(-4, 4)))
    assert -1 < scale.low < 0
    assert 5.9 < scale.high < 7


def test_where_g_breaks_through_the_line_the_shading_can_be_tweened():
    gain = dw.Composite(lambda s: s[0] - s[1] ** 2, lambda x: [np.sin(3 * x), 1 + 0 * x])
    problem = dw.MeasureProblem(gain, (0, 1), mass=None)
    film = Film(problem, dw.Measure([0.1], [0.05]), step_mass=0.02, budget=1).finish()
    animation = FilmScenes(film, film.frames[-1].measure).animation()
    shading = placed(animation, 0.5, "gradient", "through")
    assert shading.y2 == pytest.approx(
        np.minimum(placed(animation, 0.5, "gradient", "g").y, shading.y), abs=1
    )


def test_the_axes_seldom_change():
    scales = [(s.panel("gradient").y, s.panel("masses").x) for s in screened("Mixture")[1].scenes]
    assert sum(first != second for first, second in pairwise(scales)) <= 2


def test_a_poster_shows_the_start_and_nothing_of_what_follows():
    film, animation = screened("Mixture")
    scene = poster_scene(animation)
    bars = mark(scene, "masses", "masses")
    assert dw.Measure(bars.x, bars.y2) == film.frames[0].measure
    charted = [each for each in scene.panel("gap").marks if each.kind in ("curve", "dot")]
    assert np.concatenate([each.x for each in charted]).max() == 0


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        (Scale(1989.4, 2020.6), "1990 2000 2010 2020"),
        (Scale(2e-5, 0.7, "log"), "10⁻⁴ 0.001 0.01 0.1"),
        (Scale(1e-30, 1e30, "log"), "10⁻²⁴ 10⁻¹⁶ 10⁻⁸ 1 10⁸ 10¹⁶ 10²⁴"),
        (Scale(0.0158, 0.01605, "log"), "0.0158 0.01585 0.0159 0.01595 0.016 0.01605"),
        (Scale(-0.03, 1.3e5, "asinh", 0.1), "0 1 10 100 1000 10000 10⁵"),
    ],
)
def test_ticks(scale, words):
    assert " ".join(each for _, each in scale.ticked().ticks) == words
    assert scale.share(scale.value([0.1, 0.9])) == pytest.approx([0.1, 0.9])


def test_particles_that_have_met_are_drawn_as_one_pile_and_spoken_of_together():
    film = Film(example("Many cells"), method="particles").finish()
    scene = FilmScenes(film, film.frames[-1].measure).animation().scenes[-1]
    assert mark(scene, "masses", "masses").y2.max() == pytest.approx(30, rel=1e-3)
    assert scene.panel("masses").y.holds(30)
    assert "gathered near 0.0159" in scene.verdict.story


def test_a_minimum_on_a_half_line_is_drawn_in_its_own_sign():
    limits = [dw.EqualTo(dw.Integral(np.positive), 1), dw.EqualTo(dw.Integral(np.square), 3)]
    tail = dw.Integral(lambda x: x > 0.5)
    problem = dw.MeasureProblem(tail, (0, np.inf), minimize=True, constraints=limits)
    mu = dw.Measure([0.5, 5], [8 / 9, 1 / 9])
    curves = Curves.of(dw.certify(problem, mu), window_for(problem, [mu]))
    assert 5 < curves.window.high < 10 and (curves.g == (curves.x > 0.5)).all()
    assert curves.line == pytest.approx(1 - ((5 - curves.x) / 4.5) ** 2, abs=1e-4)
    assert gradient_scale(curves).holds([0, 1]).all()
