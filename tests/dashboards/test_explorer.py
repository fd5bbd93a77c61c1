import asyncio
import re

import ipywidgets as widgets
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import DoseExplorer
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


def test_a_long_sweep_shows_progress_stops_and_goes_on(drive):
    async def session():
        d = drive(DoseExplorer())
        bar = next(each for each in walk(d.board) if isinstance(each, widgets.FloatProgress))
        d.set("Example", "Wide prior")
        await d.until(lambda: bar.value > 0)
        d.click("Stop")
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
