import asyncio
import re
from dataclasses import replace

import ipywidgets as widgets
import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import DoseExplorer, sweeping
from dilution_widgets.runs.dose_sweep import DoseSweep
from dilution_widgets.scenes.figures.dose_sweep import TITLES
from tests.dashboards.driver import walk


def test_the_papers_thresholds_stand_side_by_side(drive):
    d = drive(DoseExplorer())
    assert "Volume threshold none in this range 90.66 64.47" in d.verdict
    d.set("Example", "Gamma")
    assert "Volume threshold 49.67 47.67 45.67" in d.verdict
    d.set("Example", "Many cells")
    assert "Volume threshold 47.81 47.81 47.81" in d.verdict
    d.set("Vary", "Mice n")
    assert "Volume threshold 63 63 63" in d.verdict  # 100 / 1.594 = 62.75


def test_one_atom_is_optimal_exactly_outside_the_splits(drive):
    d = drive(DoseExplorer(example("Mixture"), "chance", 0.01, 0.1))
    first, second = map(float, re.search(r"merges (\S+), (\S+)", d.verdict).groups())
    for chance, single in [
        (0.99 * first, 1),
        (1.01 * first, 0),
        (0.97 * second, 0),
        (1.01 * second, 1),
    ]:
        problem = dw.DilutionProblem(dw.Discrete([25, 150], [chance, 1 - chance]))
        equal = dw.Measure([dw.best_equal_dose(problem)], [30])
        assert dw.certify(problem, equal, 1e-9).optimal == single


def test_the_cursor_hands_back_its_problem_and_design(drive):
    d = drive(DoseExplorer(example("Many cells"), low=20, high=220))
    d.set("Cursor", 50)
    assert d.board.problem.prior == dw.Fixed(120)
    assert d.board.measure.points == pytest.approx([1.59362426 / 120])
    assert "30 mice at 0.01328, using 40% of the volume" in d.verdict


def test_points_without_an_optimum_are_counted_and_explained(drive):
    d = drive(DoseExplorer(example("Many cells"), "spoilt_cost", 0, 1))
    assert "72 points have no optimum" in d.verdict
    assert "Set min_dose" in d.verdict
    d.set("from", 5)
    assert "must go from low to high" in d.verdict


def test_a_long_sweep_shows_progress_stops_and_goes_on(drive, monkeypatch):
    monkeypatch.setattr(sweeping, "_REDRAW", 0)  # show every point, however quick the machine

    async def session():
        d = drive(DoseExplorer())
        bar = next(each for each in walk(d.board) if isinstance(each, widgets.FloatProgress))
        d.set("Example", "Wide prior")
        await d.until(lambda: bar.value > 0)
        d.click("Stop")
        await d.rest()
        reached = bar.value
        await asyncio.sleep(0.4)
        assert 0 < bar.value == reached < 1
        d.click("Go on")
        await d.until(lambda: "Sweep" in d.labels)
        assert bar.value == 1

    asyncio.run(session())


@pytest.mark.parametrize(
    "arguments",
    [
        {"problem": dw.MeasureProblem(dw.Integral(abs), (0, 1))},
        {"parameter": "shape"},
        {"low": 999},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises((ValueError, TypeError), match=next(iter(arguments))):
        DoseExplorer(**arguments)


def test_the_cursor_is_dragged_and_keeps_to_the_range(drive):
    d = drive(DoseExplorer(example("Many cells"), low=20, high=220))
    d.drag("cursor variance", {"x": 80}, {"x": 150.2})
    assert d.board.problem.prior == dw.Fixed(150)
    assert (d.control("λ").value, d.control("Cursor").value) == (150, 65)
    d.ask("cursor", x=225)
    assert d.board.problem.prior == dw.Fixed(220)


def test_a_sliver_of_unused_volume_is_no_threshold():
    def solved(concentration):
        problem = dw.DilutionProblem(dw.Fixed(concentration))
        design = dw.Measure([(1 - 2e-7 * (concentration == 20)) / 30], [30])
        certificate = dw.certify(problem, design)
        return replace(dw.solve(problem), measure=design, certificate=certificate)

    sweep = DoseSweep(solved, np.array([10.0, 20, 30]))
    list(sweep.run())
    assert all(each.certificate.optimal for each in sweep.solutions.values())
    assert sweep.thresholds == []


@pytest.mark.parametrize("high", [0.1, 0.15])
def test_a_threshold_is_drawn_only_where_the_volume_stops_being_used(drive, high):
    d = drive(DoseExplorer(example("Mixture"), "chance", 0.01, high))
    for criterion, cell in zip(TITLES, d.scene.verdict.table[1][1:], strict=True):
        for threshold in map(float, re.findall(r"[\d.]+", cell)):
            used = []
            for chance in (0.995 * threshold, 1.005 * threshold):
                prior = dw.Discrete([25, 150], [chance, 1 - chance])
                used.append(dw.solve(dw.DilutionProblem(prior, criterion)).certificate.levels[0])
            assert min(used) < 0.9999 < max(used)
    assert len(d.scene.verdict.table[1][1].split(",")) == 1


def test_every_new_atom_is_a_split_even_if_several_come_between_two_values():
    def solved(high):
        return dw.solve(dw.DilutionProblem(dw.LogUniform(10, high), "log_information"))

    sweep = DoseSweep(solved, np.array([100.0, 1e4]))
    list(sweep.run())
    counts = [[len(solved(f * at).measure.points) for f in (0.95, 1.05)] for at in sweep.splits]
    assert counts == [[1, 2], [2, 3], [3, 4]]


def test_the_cursor_passes_behind_a_thresholds_label(drive):
    d = drive(DoseExplorer(example("Many cells"), "concentration", 25, 300))
    marks = {each.key: each for each in d.scene.panel("volume information").marks}
    assert marks["threshold"].words == ("47.81",)
    strip = marks["threshold strip"]
    assert 47.81 < strip.x[0] < marks["cursor"].x[0] < strip.x2[0]
    assert [key for key in marks if key in ("cursor", strip.key, "threshold")][1] == strip.key
