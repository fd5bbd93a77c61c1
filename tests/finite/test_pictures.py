"""What the figures on a finite set draw, and what the dashboards do there."""

import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import dilution_widgets as dw
from dilution_widgets.dashboards import DescentDashboard, TangentSandbox
from dilution_widgets.plots import draw_condition
from dilution_widgets.scenes.panels.labelled.shading import STEPS
from tests.dashboards.driver import mark
from tests.finite import problems
from tests.finite.problems import design, kelly, quadratic, runs, transport

COST = np.array([[8, 6, 10, 9], [9, 12, 13, 7], [14, 9, 16, 5]])
SUPPLY, DEMAND = [35, 50, 40], [45, 20, 30, 30]
NORTH_WEST = np.array([[35, 0, 0, 0], [10, 20, 20, 0], [0, 0, 10, 30]])
BEST = np.array([[0, 10, 25, 0], [45, 0, 5, 0], [0, 10, 0, 30]])
ROWS, COLUMNS = np.array([0, 3, 3]), np.array([6, 6, 10, 2])
"""The potentials, from cost = row + column on BEST's six cells."""
GRAIN = transport(COST, SUPPLY, DEMAND, (["a", "b", "<i>c"], "wxyz"))
START = GRAIN.domain.measure(NORTH_WEST.ravel())


def shade_of_each_cell(scene, shape):
    """`found[y, x]` is 0 for a blank cell, and k for the k-th shade."""
    found = np.zeros(shape, int)
    for step in range(1, len(STEPS)):
        strokes = mark(scene, "map", f"shade {step}")
        for x, x2, y in zip(strokes.x, strokes.x2, strokes.y, strict=True):
            found[int(y), int(x + 0.5) : int(x2 + 0.5)] += step
    return found


def assert_shades_are(scene, depth):
    ends, shades = scene.panel("shades").x.value(STEPS), shade_of_each_cell(scene, depth.shape)
    assert ((shades == 0) == (depth < 1e-4)).all()
    assert (depth <= ends[shades] + 1e-4).all()
    assert (depth >= np.append(0, ends)[shades] - 1e-4).all()


def test_a_short_list_has_g_and_the_line_over_each_name(drive):
    d = drive(DescentDashboard(kelly(), details=False))
    g = problems.PAYS @ (problems.CHANCES / problems.PAYS.mean(axis=0))
    assert mark(d.scene, "gradient", "g").y == pytest.approx(g)
    assert mark(d.scene, "gradient", "line").y == pytest.approx([g.max()] * 5)
    names = {
        x: words
        for m in d.scene.panel("names").marks
        for x, words in zip(m.x, m.words, strict=True)
        if words
    }
    assert [names[x] for x in range(5)] == problems.BETS
    d.go(1)
    assert "from Denman, where g is lowest, to Arkle" in d.verdict
    d.go(-1)
    assert "Condition met: a global maximum" in d.verdict
    assert "at cash" in d.verdict


def test_transport_has_reduced_costs_for_shades_and_its_potentials_on_the_edges(drive):
    d = drive(DescentDashboard(GRAIN, START))
    assert not [panel for panel in d.scene.panels if panel.key.startswith("limit")]
    for scene in d.animation.scenes[1:]:  # each parcel leaves a cell and lands in one
        flight = next(m for m in scene.panel("map").moves if m.start.key == "parcels")
        assert (flight.start.x != flight.end.x).all()
    d.go(-1)
    assert_shades_are(d.scene, (COST - ROWS[:, None] - COLUMNS)[::-1])
    edges = {
        "row masses": SUPPLY,
        "column masses": DEMAND,
        "row prices": ROWS,
        "column prices": COLUMNS,
    }
    for key, expected in edges.items():
        assert list(map(float, mark(d.scene, "map", key).words)) == list(expected)
    discs, areas = mark(d.scene, "map", "atoms"), np.zeros((3, 4))
    areas[2 - discs.y.astype(int), discs.x.astype(int)] = discs.size**2
    assert areas / areas.sum() == pytest.approx(BEST / 125, abs=1e-9)
    assert "Prices" not in d.verdict


def test_two_factors_are_x_and_y_and_the_discs_end_where_the_plane_touches(drive):
    x = pd.DataFrame(
        [(a, b) for b in np.linspace(1, -1, 5) for a in np.linspace(-1, 1, 7)],
        columns=["heat", "time"],
    )
    rows = quadratic(x.to_numpy())
    d = drive(DescentDashboard(dw.MeasureProblem(dw.DOptimal(rows), options := dw.FiniteSet(x))))
    d.go(-1)
    inverse = np.linalg.inv(rows.T * options.masses(d.board.measure) @ rows)
    assert_shades_are(d.scene, (6 - np.sum(rows @ inverse * rows, axis=1)).reshape(5, 7)[::-1])
    discs, panel = mark(d.scene, "map", "atoms"), d.scene.panel("map")
    assert (set(discs.x), set(discs.y)) == ({0, 3, 6}, {0, 2, 4})
    words = {each.key: each.words for each in panel.marks}
    assert (words["name of x"], words["names 0"][0]) == (("heat",), "−1")
    assert words["row names 0"] == ("−1", "−0.5", "0", "0.5", "1")


def test_a_long_list_shows_the_whole_range_of_each_run_and_all_the_mass(drive):
    gain = np.random.default_rng(0).normal(size=1000)
    d = drive(DescentDashboard(dw.MeasureProblem(dw.Integral(gain), dw.FiniteSet(range(1000)))))
    spans, depth = mark(d.scene, "gradient", "spans"), (gain.max() - gain).reshape(200, 5)
    assert np.c_[spans.y, spans.y2] == pytest.approx(np.c_[depth.min(axis=1), depth.max(axis=1)])
    assert mark(d.scene, "masses", "masses").y2.sum() == pytest.approx(1)
    d.go(-1)
    assert mark(d.scene, "gradient", "atoms").x.tolist() == [gain.argmax()]


def odd_problems():
    two = dw.FiniteSet(["up", "down"])
    misfit = dw.Composite(lambda z: np.sum((z - [1, -1]) ** 2), np.eye(2))
    corner = runs(2, 5)[runs(2, 5).sum(axis=1) <= 0]
    budget = dw.AtMost(dw.Integral(corner[:, 0] + 1), 0.5, "budget")
    return {
        "one label": dw.MeasureProblem(dw.Integral([2]), dw.FiniteSet(["only"])),
        "free mass": dw.MeasureProblem(misfit, two, None, minimize=True, convex=True),
        "missing cells": dw.MeasureProblem(
            dw.DOptimal(quadratic(corner)[:, :3]), dw.FiniteSet(corner), constraints=[budget]
        ),
        "forbidden route": transport([[1, np.inf], [2, 1], [0, 3]], [1, 1, 1], [2, 1], mass=None),
        "wide transport": transport(*problems.random_transport("general", 0, (14, 9))),
        "three factors": design(3, 3),
    }


@pytest.mark.parametrize("name", odd_problems())
def test_every_figure_reaches_the_optimum_and_can_be_drawn(drive, name):
    problem = odd_problems()[name]
    best = dw.solve(problem)
    d = drive(DescentDashboard(problem))
    d.go(-1)
    assert "Condition met" in d.verdict
    assert problem.value(d.board.measure) == pytest.approx(best.value, abs=1e-5)
    assert "<svg" in d.board.save("end.svg").read_text("utf-8")
    sandbox = drive(TangentSandbox(problem, best.measure))
    assert "Condition met" in sandbox.verdict
    draw_condition(ax := Figure().subplots(), best.certificate)
    ax.figure.canvas.draw()
    assert len(ax.collections[-1].get_offsets()) >= len(best.measure.points)


def test_the_other_methods_the_race_a_view_and_the_files(drive):
    def halves(problem, start, grid):
        yield grid[:2], [0.5, 0.5]
        yield [0.5], [1]

    d = drive(DescentDashboard(kelly(), method=halves, view=lambda mu: {"cash": mu.masses[0]}))
    d.go(1)
    assert "to cash and Arkle" in d.verdict
    d.go(2)
    assert "Not feasible" in d.verdict
    d = drive(DescentDashboard(GRAIN, START, step_mass=125))
    assert Image.open(d.board.save("plan.gif")).n_frames > 10
    assert "<i>" not in d.board.save("plan.html").read_text("utf-8")
    d.set("Method", "Multiplicative")
    d.go(-1)
    assert "Stalled" in d.verdict
    d = drive(DescentDashboard(GRAIN))
    d.set("Race all four", True)
    d.go(-1)
    assert "Steepest descent, Multiplicative and Particles met the condition" in d.verdict
    d.set("Race all four", False)
    d.set("Example", "Few cells")
    assert "mice" in d.board._question
    with pytest.raises(ValueError, match="tour is for a problem on an interval"):
        DescentDashboard(GRAIN, tour=True)


def plan_of(d):
    return GRAIN.domain.masses(d.board.measure).reshape(3, 4).round(9)


def test_in_the_sandbox_a_load_goes_round_the_cycle_as_far_as_it_can(drive):
    d = drive(TangentSandbox(GRAIN, START))
    assert repr(d.board).startswith("TangentSandbox: Not optimal")
    d.ask("add", x=1.2, y=0.3)  # the bottom row's second cell
    assert "At (<i>c, x): mass = 0, g = 9, g − L = 0." in d.verdict
    d.set("Mass", 4)
    cycle = np.array([[0, 0, 0, 0], [0, -1, 1, 0], [0, 1, -1, 0]])
    assert (plan_of(d) == NORTH_WEST + 4 * cycle).all()
    d.set("Mass", 99)
    assert "no more than 20" in d.verdict
    assert (plan_of(d)[2, 1], d.control("Mass").value) == (20, 20)
    d.set("Mass", -1)
    assert "Not done. A mass must be 0 or more" in d.verdict
    while len(d.board._history) > 1:
        d.click("Undo")
    assert (plan_of(d) == NORTH_WEST).all()
    d.click("Hint")
    d.click("Take the hint")
    assert (plan_of(d) * COST).sum() < (NORTH_WEST * COST).sum()
    d.click("Descend")
    d.go(-1)
    assert "Condition met" in d.verdict


def test_a_subclass_of_the_sandbox_works_on_labels(drive):
    class Mine(TangentSandbox):
        pass

    assert repr(drive(Mine(GRAIN, START)).board).startswith("Mine: Not optimal")


def test_a_puzzle_hides_the_prices_and_a_line_of_ones_own_is_judged(drive):
    d = drive(TangentSandbox(GRAIN, GRAIN.domain.measure(BEST.ravel()), puzzle=True))
    assert not any(mark(d.scene, "map", "row prices").words)
    assert "Condition" not in d.verdict
    assert "− L" not in d.verdict + d.scene.alt
    d.click("Show the line")
    d.set("Set the line myself", True)
    assert not {"u₁", "u₂", "total mass"} & d.labels
    for name, price in zip(["a", "b", "<i>c", *"wxyz"], [*ROWS, *COLUMNS], strict=True):
        d.set(name, price)
    assert "✓ Your line below g ✓ Touches g at every atom" in d.verdict
    d.set("z", 8)
    assert "✗ Your line below g" in d.verdict
    assert set(mark(d.scene, "map", "through").x2) == {3.5}
    assert [film["label"] for film in d.board.recording()["films"]] == ["The start", "Solved"]


def test_of_very_many_labels_one_is_chosen_by_typing_it(drive):
    labels = dw.FiniteSet([(k - 5, "of", 1001) for k in range(1001)])
    d = drive(TangentSandbox(dw.MeasureProblem(dw.Integral(np.arange(1001)), labels)))
    d.set("Label", "-2, of,1001")
    assert "At (−2, of, 1001): " in d.verdict and "g = 3," in d.verdict
    d.set("Label", "no such label")
    assert d.control("Label").value == "(−2, of, 1001)"


def test_a_bar_is_pulled_and_the_others_give_way_in_proportion(drive):
    d = drive(TangentSandbox(problem := kelly()))
    d.drag("label 0", {"y": 0.3}, {"y": 0.6})
    assert problem.domain.masses(d.board.measure) == pytest.approx([0.6, 0.1, 0.1, 0.1, 0.1])
    d.drag("label 1", {"x": 3.2})
    assert problem.domain.masses(d.board.measure) == pytest.approx([0.6, 0, 0.1, 0.2, 0.1])
    d.click("Undo", 2)
    assert problem.domain.masses(d.board.measure) == pytest.approx([0.2] * 5)


def test_draw_condition_writes_the_names_and_the_potentials():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        draw_condition(ax := Figure().subplots(), dw.solve(GRAIN).certificate)
    assert [each.get_text() for each in ax.get_xticklabels()] == list("wxyz")
    assert np.asarray(ax.collections[0].get_array()) == pytest.approx(
        (COST - ROWS[:, None] - COLUMNS)[::-1]
    )
    assert [each.get_text() for each in ax.child_axes[0].get_yticklabels()] == [
        "35, 0",
        "50, 3",
        "40, 3",
    ]
