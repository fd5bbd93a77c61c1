"""Drags keep the constraints. The expected designs are closed forms, or SciPy's."""

import numpy as np
import pytest
from scipy.optimize import minimize

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import TangentSandbox
from dilution_widgets.editing.draft import Draft
from dilution_widgets.editing.projection import MASS, Projection, Pull
from dilution_widgets.scenes.primitives.scales import Scale
from tests.dashboards.driver import mark
from tests.problems import AWKWARD

MOMENTS = [dw.EqualTo(dw.Integral(lambda x: x), 0), dw.EqualTo(dw.Integral(np.square), 1)]
CANTELLI = dw.MeasureProblem(dw.Integral(lambda x: x >= 2), (-3, 3), constraints=MOMENTS)
COIN = dw.Measure([-1, 1], [0.5, 0.5])
VARIANCE = dw.Composite(
    lambda z: z[1] - z[0] ** 2,
    lambda x: np.column_stack([x, x**2]),
    lambda z: np.array([-2 * z[0], 1]),
)
BUDGET = [dw.AtMost(dw.Integral(lambda x: 1 + x), 2), dw.EqualTo(dw.Integral(lambda x: x - 1), 0)]
FREE = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 4), None, constraints=BUDGET)


def design(d):
    return np.array([d.board.measure.points, d.board.measure.masses])


def near(*rows):
    return pytest.approx(np.array(rows), rel=1e-8, abs=1e-12)


def test_one_drag_finds_the_best_equal_dose_and_stops_there(drive):
    d = drive(TangentSandbox(example("Few cells")))
    start = d.board.measure
    gesture = d.drag("atom 0", {"x": 0.02}, {"x": 0.03}, {"x": 0.05}, end=False)
    assert design(d) == near([1 / 30], [30])
    assert "Condition met" in d.verdict and "take it further" in d.verdict
    assert [each.stopped for each in d.scene.panel("masses").handles] == [True, False]
    d.ask("drag", handle="atom 0", gesture=gesture, x=0.02, away=False, ended=True)
    assert design(d) == near([0.02, start.points[1]], start.masses)
    d.click("Undo")
    assert d.board.measure == start


def test_two_atoms_keep_their_mean_and_variance(drive):
    """With one at x, the other is at −1/x, and the first has the mass 1/(1 + x²)."""
    d = drive(TangentSandbox(CANTELLI, COIN))
    d.drag("atom 1", {"x": 2})
    assert design(d) == near([-0.5, 2], [0.8, 0.2])
    assert "Condition met" in d.verdict and "The other atoms gave way" in d.verdict
    slide = mark(d.scene, "masses", "slides")
    assert np.array([slide.x, slide.x2, slide.y, slide.y2]) == near([-1], [-0.5], [0.5], [0.8])
    d.drag("atom 1", {"y": 0.8})
    assert design(d) == near([-2, 0.5], [0.2, 0.8])
    d.drag("atom 1", {"x": -1})
    assert design(d) == near([-3, 1 / 3], [0.1, 0.9])
    assert "rounded: mass 0.1 at −3, mass 0.9 at 0.333." in d.verdict
    d.click("Remove atom")
    assert "Not done" in d.verdict
    d.drag("atom 0", {"away": True})
    assert design(d) == near([-3, 1 / 3], [0.1, 0.9])


def test_the_other_masses_change_by_the_least_sum_of_squares(drive):
    masses = np.array([1, 4, 6, 4, 1]) / 16
    d = drive(TangentSandbox(CANTELLI, dw.Measure([-2, -1, 0, 1, 2], masses)))
    d.drag("atom 4", {"x": 2.8})
    x = np.array([-2, -1, 0, 1, 2.8])
    rows = np.array([x**0, x, x**2, x == 2.8])
    least = minimize(
        lambda m: np.sum((m - masses) ** 2),
        masses,
        bounds=[(0, 1)] * 5,
        constraints={"type": "eq", "fun": lambda m: rows @ m - [1, 0, 1, 1 / 16]},
        tol=1e-14,
    )
    handles = d.scene.panel("masses").handles
    assert [each.x for each in handles] == x.tolist()
    assert [each.y for each in handles] == pytest.approx(least.x, abs=1e-6)


def test_the_switch_and_a_typed_number_leave_the_others_alone_and_a_slider_does_not(drive):
    d = drive(TangentSandbox(CANTELLI, COIN))
    d.set("Position", -2)
    assert design(d) == near([-2, 1], [0.5, 0.5]) and "Not feasible" in d.verdict
    d.drag("atom 0", {"x": -0.5})  # a drag mends what is broken
    assert design(d) == near([-0.5, 2], [0.8, 0.2])
    d.board._editor._point.slider.value -= 10
    assert design(d)[0].prod() == pytest.approx(-1) and design(d)[0, 0] < -0.5
    d.set("Drags keep the constraints", False)
    d.drag("atom 1", {"x": 3})
    assert "Not feasible" in d.verdict


def test_an_atom_stops_short_of_a_step_in_a_constraint(drive):
    rare = dw.AtMost(dw.Integral(lambda x: x >= 2), 0.1)
    problem = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 4), constraints=[rare])
    d = drive(TangentSandbox(problem, dw.Measure([1], [1])))
    d.drag("atom 0", {"x": 3.7})
    assert 1.995 < d.board.measure.points[0] < 2


@pytest.mark.parametrize("kind", [dw.AtMost, dw.EqualTo])
def test_a_bar_is_pulled_up_to_markovs_bound_and_no_further(drive, kind):
    mean = kind(dw.Integral(lambda x: x), 1)
    problem = dw.MeasureProblem(dw.Integral(lambda x: x >= 4), (0, 10), constraints=[mean])
    d = drive(TangentSandbox(problem, dw.Measure([2 / 3, 4], [0.9, 0.1])))
    for _ in range(2):
        d.drag("atom 1", {"y": 0.6})
        assert design(d) == near([0, 4], [0.75, 0.25])


def test_a_free_mass_shrinks_to_keep_its_budget(drive):
    problem = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 4), None, constraints=BUDGET[:1])
    d = drive(TangentSandbox(problem, dw.Measure([1], [1])))
    d.drag("atom 0", {"x": 3})
    assert design(d) == near([3], [0.5])


def test_on_a_grid_an_arrow_key_goes_to_the_next_point_and_only_masses_give_way(drive):
    start = dw.Measure([-1, 0, 1, 2], [1 / 3, 1 / 2, 0, 1 / 6])
    d = drive(TangentSandbox(CANTELLI, start, grid=np.arange(-3, 4)))
    assert d.board.measure == start
    d.drag("atom 2", {"x": 2.06, "nudge": 1}, end=False)
    assert design(d) == near([-1, 0, 3], [1 / 4, 2 / 3, 1 / 12])


@pytest.mark.parametrize(
    ("problem", "grid"),
    [
        (example("Limit on spoiling"), None),
        (AWKWARD["years"], None),
        (FREE, None),
        (CANTELLI, np.linspace(-3, 3, 13)),
        (dw.MeasureProblem(dw.Integral(np.cos), (-np.inf, np.inf), constraints=MOMENTS), None),
        (
            dw.MeasureProblem(dw.Integral(np.sin), (0, 4), constraints=[dw.EqualTo(VARIANCE, 1)]),
            None,
        ),
    ],
)
def test_no_gesture_breaks_a_constraint(drive, problem, grid):
    d, rng, seen = drive(TangentSandbox(problem, grid=grid)), np.random.default_rng(1), set()
    for turn in range(12):
        panel = d.scene.panel("masses")
        x, y = float(panel.x.value(rng.random())), float(panel.y.value(rng.random()))
        if place := [{"x": x}, {"y": y}, {"x": x, "y": y}, None, {"away": True}][turn % 5]:
            d.drag(rng.choice([each.key for each in panel.handles]), place)
        else:
            d.ask("add", x=x)
        seen.add(measure := d.board.measure)
        for limit in problem.limits:
            excess = limit.functional.value(measure) - limit.bound
            assert (abs(excess) if limit.is_equality else excess) <= 5e-7 * (abs(limit.bound) or 1)
        assert "Not feasible" not in d.verdict
        assert grid is None or np.isin(measure.points, grid).all()
    assert len(seen) > 5  # a sandbox that declined every move would keep them too


def test_a_search_that_fails_from_the_start_goes_on_from_where_the_drag_has_got(drive):
    problem = dw.MeasureProblem(CANTELLI.objective, (-np.inf, np.inf), constraints=MOMENTS)
    d = drive(TangentSandbox(problem, dw.Measure([-1 / 4, 4], [16 / 17, 1 / 17]), puzzle=True))
    d.drag("atom 1", {"x": 0.1})
    assert design(d) == near([-10, 0.1], [1 / 101, 100 / 101])


def test_chebyshevs_bound_is_reached_though_the_last_step_is_degenerate(drive):
    tails = dw.Integral(lambda x: abs(x) >= 2)
    spread = dw.AtMost(dw.Integral(np.square), 1)
    problem = dw.MeasureProblem(tails, (-np.inf, np.inf), constraints=[spread], landmarks=[-2, 2])
    d = drive(TangentSandbox(problem, dw.Measure([-2, 0.5, 2], [0.05, 0.9, 0.05]), puzzle=True))
    d.drag("atom 2", {"y": 0.6})
    assert problem.value(d.board.measure) == pytest.approx(1 / 4, abs=1e-7)


def test_an_atom_that_slides_to_a_step_is_counted_by_it():
    mean = dw.AtMost(dw.Integral(lambda x: x), 1)
    markov = dw.MeasureProblem(dw.Integral(lambda x: x >= 4), (0, 12), constraints=[mean])
    projection = Projection(markov, Scale(-0.25, 12.5), (0, 12), None)
    for point in np.linspace(4.2, 5, 9):
        start = Draft(np.array([0, point]), np.array([0.8, 0.2]))
        assert markov.value(projection.outcome(start, Pull(0, MASS, 0.75)).draft.measure) == 0.25
