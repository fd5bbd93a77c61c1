import re

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import TangentSandbox
from tests.dashboards.driver import Driver, live_widgets, mark, walk
from tests.objectives import polynomial
from tests.problems import AWKWARD

START = dw.Measure([0.01, 0.04], [18, 12])


@pytest.fixture
def d(drive):
    return drive(TangentSandbox(example("Few cells"), START))


def test_atoms_move_trade_mass_appear_and_go_and_all_is_undone(d):
    seen = [d.board.measure]
    d.set("Drags keep the constraints", False)

    def expect(points, masses):
        assert d.board.measure.points == pytest.approx(points, rel=0.2)
        assert d.board.measure.masses == pytest.approx(masses)
        seen.append(d.board.measure)

    d.set("Dose", 0.05)  # A passes B, and is still A
    expect([0.04, 0.05], [12, 18])
    d.set("Mice", 5)
    expect([0.04, 0.05], [25, 5])
    d.click("Add atom")
    expect([0.02, 0.04, 0.05], [6, 20, 4])
    d.set("from", "A")
    d.set("Mice", 30)
    expect([0.02, 0.04], [10, 20])
    d.click("Remove atom")
    expect([0.04, 0.05], [20, 10])
    assert "Not feasible" in d.verdict and "Volume: 1.3, where the limit is 1" in d.verdict
    for earlier in reversed(seen[:-1]):
        d.click("Undo")
        assert d.board.measure == earlier


def test_a_drag_is_one_move(d):
    for dose in (0.011, 0.012, 0.013):
        d.set("Dose", dose)
    d.click("Undo")
    assert d.board.measure == START


def test_the_condition_can_be_met_by_hand(d):
    d.set("Drags keep the constraints", False)
    d.click("Remove atom")
    assert "Condition met" not in d.verdict
    d.click("Use all volume")
    assert d.board.measure.points == pytest.approx([1 / 30])
    assert "Condition met" in d.verdict
    d.set("λ", 100)
    assert d.board.measure.points == pytest.approx([1 / 30])
    assert "Not optimal" in d.verdict


@pytest.mark.parametrize(
    ("label", "bad"), [("Dose", 0), ("Dose", 7), ("Mice", -1), ("Dose", np.nan)]
)
def test_an_impossible_edit_is_declined(d, label, bad):
    d.set(label, bad)
    assert "Not done" in d.verdict
    assert d.board.measure == START


def test_a_hint_is_the_steepest_step(d):
    _, step, *_ = dw.descend(d.board.problem, START)
    d.click("Hint")
    assert "steepest step moves 7.5 mice" in d.verdict
    assert len(mark(d.scene, "masses", "ways").x)
    assert d.board.measure == START
    d.click("Take the hint")
    assert d.board.measure == step.measure


def test_hints_lead_from_an_infeasible_design_to_the_optimum(d):
    d.set("Dose", 0.06)
    for _ in range(60):
        d.click("Hint")
        if "needs no hint" in d.verdict:
            break
        d.click("Take the hint")
    assert d.board.measure.points == pytest.approx([1 / 30])


def test_no_line_fits_a_poor_design_and_the_tangent_fits_the_best(d):
    def g(x):
        return x**2 / np.expm1(20 * x)

    def draw(first, second):
        slope = (g(second) - g(first)) / (second - first)
        d.set("u₁", g(first) - slope * first)
        d.set("u₂", slope)

    d.set("Set the line myself", True)
    draw(0.01, 0.04)
    assert "✗ Your line above g" in d.verdict
    assert "✓ Touches g" in d.verdict
    draw(1 / 30, 1 / 30 + 1e-7)
    assert "✓ Your line above g" in d.verdict
    assert "✗ Touches g" in d.verdict
    d.click("Remove atom")
    d.click("Use all volume")
    assert "✗" not in d.verdict
    d.set("u₂", -0.01)
    assert "✗ No negative price" in d.verdict


def test_a_priced_limit_that_is_visibly_slack_gets_no_tick(drive):
    humps = dw.DilutionProblem(dw.Discrete([20, 200], [0.018, 0.982]))
    d = drive(TangentSandbox(humps, dw.Measure([0.011, 0.065], [19, 11])))
    d.set("Set the line myself", True)
    d.set("u₁", 0.0000227)
    d.set("u₂", 0.0000897)
    assert "✗ No priced volume left unused (off by 7.6%)" in d.verdict  # it uses 0.924
    d.set("u₂", 0)
    assert "✓ No priced volume" in d.verdict


@pytest.mark.parametrize(("pixels", "tick"), [(1, "✓"), (-1, "✓"), (5, "✗")])
def test_a_line_that_is_laid_through_both_dots_to_the_pixel_gets_its_tick(drive, pixels, tick):
    doses = np.array([0.01, 0.05])
    d = drive(TangentSandbox(example("Few cells"), dw.Measure(doses, [15, 15]), details=False))
    panel = next(each for each in d.scene.arranged() if each.key == "gradient")
    pixel = (panel.y.high - panel.y.low) / panel.box[3]
    slope, level = np.polyfit(doses, doses**2 / np.expm1(20 * doses) + pixels * pixel, 1)
    for ring in panel.handles:
        d.drag(ring.key, {"y": level + slope * ring.x})
    assert f"{tick} Touches g at every atom" in d.verdict


def test_under_a_budget_a_hint_goes_by_g_less_the_line(drive):
    """The line is 4 + cost/3. It is 2 above b, which has the second highest g, and 1/3 above a."""
    budget, options = dw.AtMost(dw.Integral([1, 9, 6, 0]), 3), dw.FiniteSet(["a", "b", "c", "d"])
    problem = dw.MeasureProblem(dw.Integral([4, 5, 6, 4]), options, constraints=[budget])
    d = drive(TangentSandbox(problem, options.measure([0.3, 0.3, 0, 0.4])))
    d.click("Hint")
    assert "from a and b, where g − L is lowest, to c, where g is highest" in d.verdict


def test_her_design_is_given_as_code_that_makes_it_again(d):
    code = next(each for each in walk(d.board, hidden=True) if "dw-code" in each._dom_classes)
    assert code.layout.display == "none"
    d.drag("atom 1", {"x": 0.07})
    again = eval(re.search(r"dw\.Measure.*\)", code.value)[0])
    assert again.masses == pytest.approx([55 / 3, 35 / 3]) and again.points.tolist() == [0.01, 0.07]


def test_the_design_is_handed_to_the_descent_and_kept(d):
    d.click("Descend")
    assert d.stage.playhead["play"]
    assert d.board.measure == START
    d.go(-1)
    assert d.board.measure.points == pytest.approx([1 / 30])
    assert "Condition met" in d.verdict
    d.click("Back to the sandbox")
    assert d.board.measure == START
    assert not d.stage.transport


def test_too_few_atoms_for_a_students_objective(drive):
    problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)
    d = drive(TangentSandbox(problem, dw.Measure([-1, 0, 1], [1 / 3] * 3)))
    assert "Condition met" in d.verdict
    d.click("Descend")
    d.click("Back to the sandbox")
    assert "Prior" not in d.labels
    d.click("Remove atom", 2)
    assert "infinite" in d.verdict
    d.click("Hint")
    assert "Add atoms" in d.verdict


def test_each_drag_in_the_figure_is_one_move(d):
    d.drag("atom 0", {"x": 0.015}, {"x": 0.06}, {"x": 0.02003})
    moved = d.board.measure
    assert moved == dw.Measure([0.02, 0.04], [18, 12])
    d.drag("atom 1", {"y": 40}, {"y": 0}, {"y": 20.1})  # on the way, each atom is emptied
    assert d.board.measure == dw.Measure([0.02, 0.04], [10, 20])
    assert (d.control("Atom").label, d.control("Dose").value, d.control("Mice").value) == (
        "B",
        0.04,
        20,
    )
    d.click("Undo")
    assert d.board.measure == moved
    d.click("Undo")
    assert d.board.measure == START


def test_a_click_adds_an_atom_and_dragging_it_away_removes_it(d):
    d.ask("add", x=0.03004)
    assert d.board.measure.points.tolist() == [0.01, 0.03, 0.04]
    gesture = d.drag("atom 2", {"x": 0.05, "away": True}, end=False)
    assert "Let go to remove" in d.verdict
    assert len(d.scene.panel("masses").handles) == 3
    d.ask("cancel", gesture=gesture)
    assert len(d.board.measure.points) == 3
    d.drag("atom 2", {"away": True})
    assert d.board.measure.masses == pytest.approx(START.masses)
    d.drag("atom 1", {"y": 0})
    d.drag("atom 0", {"away": True})
    assert "Not done" in d.verdict
    assert d.board.measure.masses == pytest.approx([30])


def test_a_drag_to_the_edge_stays_in_the_domain(d):
    d.drag("atom 0", {"x": -0.001})
    assert 0 < d.board.measure.points[0] < 0.001


def test_the_line_is_taken_by_its_ends_and_g_breaks_through(d):
    left, right = d.scene.panel("gradient").handles
    scale = d.scene.panel("gradient").y
    d.drag("line 1", {"y": 0.9 * right.y}, {"y": 0.5 * right.y})
    u1, u2 = (d.control(name).value for name in ("u₁", "u₂"))
    assert [u1 + u2 * left.x, u1 + u2 * right.x] == pytest.approx([left.y, right.y / 2], rel=1e-4)
    assert d.control("Set the line myself").value
    assert d.scene.panel("gradient").y == scale
    assert "✗ Your line above g" in d.verdict
    assert mark(d.scene, "gradient", "through")
    d.click("Undo")
    assert not d.control("Set the line myself").value
    assert "✓ Line above g" in d.verdict


def test_cantellis_bound_is_reached_by_dragging_near_enough(drive):
    moments = [dw.AtMost(dw.Integral(lambda x: x), 0), dw.AtMost(dw.Integral(np.square), 1)]
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: x >= 2), (-3, 3), concave=True, constraints=moments
    )
    d = drive(TangentSandbox(problem, dw.Measure([-1, 1], [0.5, 0.5])))
    assert len(d.scene.panel("gradient").handles) == 3  # a parabola is held at three points
    d.drag("atom 0", {"x": -0.512, "y": 0.793})
    d.drag("atom 1", {"x": 1.985})
    assert d.board.measure.points.tolist() == [-0.5, 2]
    assert "Condition met" in d.verdict


def test_a_move_that_the_objective_cannot_judge_is_taken_back(drive):
    class Fussy(dw.Integral):
        def value(self, measure):
            assert 0.123 not in measure.points, "not there"
            return super().value(measure)

    start = dw.Measure([0.5], [1])
    d = drive(TangentSandbox(dw.MeasureProblem(Fussy(np.sin), (0, 1)), start))
    d.set("Position", 0.123)
    assert "Not done" in d.verdict
    assert d.board.measure == start


def test_on_a_grid_atoms_keep_to_it_and_the_verdict_is_for_it(drive):
    d = drive(TangentSandbox(example("Many cells"), START, grid=[0.005, 0.01, 0.02, 0.04]))
    d.drag("atom 1", {"x": 0.023})
    assert d.board.measure.points.tolist() == [0.01, 0.02]
    d.drag("atom 0", {"away": True})
    assert d.verdict.startswith("Optimal on the grid")  # r(2) = 0.626, and r(1) = 0.582
    assert "Condition met" not in d.verdict


@pytest.mark.parametrize("name", AWKWARD)
def test_it_opens_on_a_design_that_has_a_line(drive, name):
    board = drive(TangentSandbox(AWKWARD[name])).board
    assert np.isfinite(dw.certify(board.problem, board.measure).gap)


def test_in_a_crowd_the_chosen_atom_keeps_its_letter_and_none_overlap(drive):
    start = dw.Measure([0.01, 0.03, 0.0301, 0.0302], [7.5] * 4)
    d = drive(TangentSandbox(example("Few cells"), start))
    d.set("Atom", "C")
    assert mark(d.scene, "masses", "names").words == ("A", "", "C", "")
    d.set("Atom", "D")
    assert mark(d.scene, "masses", "names").words == ("A", "", "", "D")


def test_light_atoms_have_bars_to_pull_and_their_scale_waits_for_the_end_of_a_drag(drive):
    d = drive(TangentSandbox(example("Channel capacity")))
    before = d.scene.panel("masses").y
    assert before.share(1 / 9) > 0.3
    d.drag("atom 0", {"y": before.high}, end=False)
    assert d.scene.panel("masses").y == before
    d.drag("atom 0", {"y": before.high})
    assert d.board.measure.masses[0] == pytest.approx(before.high)
    assert d.scene.panel("masses").y.share(before.high) < 0.6


def test_a_free_mass_is_pulled_from_nothing_and_a_minimum_has_its_line_below(drive):
    """½(∫x dμ − 2)² + μ(X) on [0, 1] is least with mass 1 at 1."""
    square = dw.Composite(lambda z: (z[0] - 2) ** 2 / 2, np.positive, lambda z: z - 2)
    cost = dw.Integral(lambda x: 1)
    problem = dw.MeasureProblem(square + cost, (0, 1), None, minimize=True, convex=True)
    user = drive(TangentSandbox(problem, dw.Measure([1], [0.25])))
    assert "Value 1.781" in user.verdict and "✗ Line below g" in user.verdict
    user.set("Mass", 1)
    assert "a global minimum" in user.verdict and "Value 1.5" in user.verdict
    user.click("Remove atom")
    assert user.board.measure.total_mass == 0 and "no mass at all" in user.verdict


def test_a_puzzle_has_no_menu_of_examples_and_no_costs_and_leaves_nothing_behind():
    before, board = live_widgets(), TangentSandbox(puzzle=True)
    assert not {"Example", "Max sterile"} & Driver(board).labels
    assert [each.titles for each in walk(board) if hasattr(each, "titles")] == [("Save",)]
    board.close()
    assert live_widgets() == before


def test_boxes_round_what_they_show_but_not_the_design_or_what_was_typed(drive):
    d = drive(TangentSandbox(example("Few cells"), dw.Measure([0.01, 0.04], [20 / 3, 70 / 3])))
    assert d.control("Mice").value == 6.667
    d.set("Dose", 0.00123456)
    assert d.control("Dose").value == 0.00123456
    assert d.board.measure.masses.tolist() == [20 / 3, 70 / 3]


@pytest.mark.parametrize("points", [[0.05, 0.95], np.linspace(0.05, 0.95, 9)])
def test_the_rings_keep_clear_of_the_atoms(drive, points):
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1))
    d = drive(TangentSandbox(problem, dw.Measure(points, np.ones(len(points)) / len(points))))
    rings = [each.x for each in d.scene.panel("gradient").handles]
    assert len(rings) == 2 and np.abs(np.subtract.outer(rings, points)).min() > 0.04


def test_a_view_follows_a_drag_and_goes_on_to_the_descent(drive):
    def view(measure):
        return {"doses": (measure.points, measure.points * measure.masses)}

    d = drive(TangentSandbox(example("Few cells"), START, details=False, view=view))
    d.drag("atom 0", {"x": 0.02}, end=False)
    assert mark(d.scene, "view", "dots doses").y == pytest.approx([0.36, 0.48])
    for _ in ("sandbox", "descent"):
        panels = {each.key: each for each in d.scene.arranged()}
        assert "view" in panels and not {"difference", "gap"} & panels.keys()
        assert panels["gradient"].box[3] >= 240
        if "Descend" in d.labels:
            d.click("Descend")
