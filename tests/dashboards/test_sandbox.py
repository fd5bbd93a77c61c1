import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import TangentSandbox
from tests.objectives import polynomial

START = dw.Measure([0.01, 0.04], [18, 12])


@pytest.fixture
def d(drive):
    return drive(TangentSandbox(example("Few cells"), START))


def test_atoms_move_trade_mass_appear_and_go_and_all_is_undone(d):
    seen = [d.board.measure]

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
    assert "Not feasible: volume is 1.3" in d.verdict
    for earlier in reversed(seen[:-1]):
        d.click("Undo")
        assert d.board.measure == earlier


def test_a_drag_is_one_move(d):
    for dose in (0.011, 0.012, 0.013):
        d.set("Dose", dose)
    d.click("Undo")
    assert d.board.measure == START


def test_the_condition_can_be_met_by_hand(d):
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
    before = d.picture
    d.click("Hint")
    assert "steepest step moves 7.5 mice" in d.verdict
    assert d.picture != before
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


def test_the_design_is_handed_to_the_descent_and_kept(d):
    d.click("Descend")
    assert "Condition met" in d.verdict
    d.click("Reset")
    assert d.board.children[-1].measure == START
    d.click("Back to the sandbox")
    assert "Your design: 18 mice at 0.01" in d.verdict


def test_too_few_atoms_for_a_students_objective(drive):
    problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True)
    d = drive(TangentSandbox(problem, dw.Measure([-1, 0, 1], [1 / 3] * 3)))
    assert "Condition met" in d.verdict
    d.click("Remove atom", 2)
    assert "infinite" in d.verdict
    d.click("Hint")
    assert "Add atoms" in d.verdict
