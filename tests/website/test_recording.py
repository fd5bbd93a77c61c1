"""What each dashboard leaves behind for a page with no kernel."""

import base64
import json
import zlib
from dataclasses import replace
from itertools import permutations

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
    """As stage/playing.js goes. A moment puzzle is solved whichever atom she takes first."""
    monkeypatch.setattr(moves, "_ENOUGH", 0)
    board = sandbox(title)
    start, best = replace(board._showing, history=()), dw.solve(board.problem)
    made = moves.Moves(board._editor, start, best, None)
    joins, designs = made._joins(), [each.best for each in made._showings]
    assert all(each.feasible for each in designs)
    assert min(each.relative_gap for each in designs) < 1e-3

    def track(scene, atom, axis):
        tracks = (made._tracks[index] for index, *_ in joins[scene])
        return next(each for each in tracks if (each.handle, each.axis) == (f"atom {atom}", axis))

    touching = np.append(best.measure.points, best.ties)
    atoms = range(len(start.best.measure.points))
    for order in permutations(atoms) if title[:2] in ("08", "09") else ():
        scene = 0
        for atom in order:
            along, here = track(scene, atom, "x"), made._draft(scene).points[atom]
            goal = touching[np.abs(touching - here).argmin()]
            scene = along.scenes[np.abs(np.subtract(along.values, goal)).argmin()]
        for atom in order:
            scene = max(
                [scene, *track(scene, atom, "y").scenes], key=lambda k: designs[k].details.value
            )
        assert designs[scene].optimal, order
    board.close()
