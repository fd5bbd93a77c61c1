"""What each dashboard leaves behind for a page with no kernel."""

import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard, DoseExplorer, TangentSandbox
from dilution_widgets.dashboards.recording import settings_named
from dilution_widgets.dashboards.sandbox import moves
from tests.course.sandboxes import SANDBOXES, sandbox


def verdicts(film):
    packed = film["animation"]
    text = packed if packed.startswith("{") else zlib.decompress(base64.b64decode(packed))
    return [scene["verdict"] for scene in json.loads(text)["scenes"]]


def test_a_puzzle_is_recorded_unsolved_and_solved_and_stays_unsolved(monkeypatch):
    monkeypatch.setattr(moves, "_ENOUGH", 0)
    mean = dw.AtMost(dw.Integral(lambda x: x), 1)
    step = dw.Integral(lambda x: x >= 4)
    markov = dw.MeasureProblem(step, (0, np.inf), constraints=[mean], landmarks=[4])
    board = TangentSandbox(markov, dw.Measure([0.5, 5], [0.9, 0.1]), puzzle=True)
    (start,), (solved,) = map(verdicts, board.recording()["films"])
    assert "Condition" not in start["headline"] and "0.1" in start["value"]
    assert "Condition met" in solved["headline"] and "0.25" in solved["value"]  # Markov's 1/4
    assert board.measure.points.tolist() == [0.5, 5]
    board.close()


def test_a_sweep_has_the_optimum_at_each_place_of_the_cursor():
    board = DoseExplorer(example("Many cells"), "concentration", 60, 180)
    (film,) = board.recording()["films"]
    shown = verdicts(film)
    assert shown[film["position"]]["headline"].endswith("= 100")
    assert len(shown) == 25
    for verdict, dose in ((shown[0], "0.02656"), (shown[-1], "0.008853")):  # 1.5936 / λ
        assert dose in verdict["aside"]
    board.close()


def test_a_recorded_race_has_the_races_own_caption(monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.race.RACE_STEPS", 2)
    board = DescentDashboard(example("Many cells"), prompts="Tick Race all four.")
    questions = [each["question"].split()[:2] for each in board.recording()["films"]]
    assert questions == [["Which", "doses"], ["Which", "method"]]
    board.close()


def test_a_film_is_recorded_for_each_setting_that_is_named_and_the_board_is_untouched():
    prompts = ["Set Mice n to 12.", "Back to Many cells."]
    board = DescentDashboard(example("Many cells"), prompts=prompts)
    films = board.recording("A Gamma prior is not **Few cells**.")["films"]
    assert [each["label"] for each in films] == ["Mice n 30, Many cells", "Mice n 12", "Few cells"]
    assert ["12 mice" in each["question"] for each in films] == [False, True, False]
    assert board.problem == example("Many cells")
    named = settings_named(board, "Try Gamma with\ncosts, each Method, and Race all four.")
    methods = ["Frank–Wolfe", "Multiplicative", "Particles"]
    assert [each.label for each in named] == ["Gamma with costs", *methods, "Race all four"]
    board.close()


@pytest.mark.parametrize("title", SANDBOXES)
def test_a_pages_moves_lead_from_each_sandboxs_start_to_its_optimum(title, monkeypatch):
    """As stage/playing.js goes: along any track that can be joined from a scene."""
    monkeypatch.setattr(moves, "_ENOUGH", 0)
    board = sandbox(title)
    start, best = replace(board._showing, history=()), dw.solve(board.problem)
    made = moves.Moves(board._editor, start, best.measure, None)
    joins, reached, waiting = made._joins(), {0}, [0]
    while waiting:
        further = {k for track, _ in joins[waiting.pop()] for k in made._tracks[track].scenes}
        waiting, reached = [*waiting, *further - reached], reached | further
    designs = [made._showings[k].best for k in reached]
    assert all(each.feasible for each in designs)
    nearest = min(designs, key=lambda each: each.relative_gap).measure
    is_puzzle_of_moments = title[:2] in ("08", "09")
    assert dw.certify(board.problem, nearest, 1e-6 if is_puzzle_of_moments else 1e-3).optimal
    board.close()
