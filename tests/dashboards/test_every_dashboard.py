"""For the four with a menu of examples: any action is survived, and nothing is left behind."""

import asyncio
import contextvars
import gc
import os
import random
import re
import shutil
import subprocess
import sys
import threading
import weakref
from dataclasses import replace
from pathlib import Path

import ipywidgets as widgets
import nbformat
import numpy as np
import pytest
from PIL import Image

import dilution_widgets as dw
from dilution_widgets import dashboards
from dilution_widgets.course import example
from dilution_widgets.dashboards.jobs import Job
from tests.dashboards.driver import jobs_running, live_widgets, walk

KINDS = [getattr(dashboards, name) for name in dashboards.__all__ if name != "Explorer"]
TYPED = [0, -1, 1e-9, 0.004, 0.5, 1, 3, 47.8, 2e4, 1e12, 1e-300, 1e300, float("nan"), float("inf")]
SEEDS = range(int(os.environ.get("FUZZ_SEEDS", 2)))


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def extremes(control):
    """The attribute to set, and the values at its ends. A menu has all its options tried."""
    if isinstance(control, widgets.Dropdown):
        return "index", range(len(control.options))
    if isinstance(control, widgets.IntSlider):
        return "value", [control.min, control.max]
    if isinstance(control, widgets.Checkbox):
        return "value", [False, True]
    if isinstance(control, widgets.Text):
        return "value", ["", "<i>", "0.01, 0.02", "15 15", "1e300, -1"]
    return "value", TYPED if isinstance(control, widgets.FloatText) else []


def assert_truthful(d):
    """The verdict is about the problem and the design that are on show now."""
    with d.board._lock:
        _assert_truthful(d)


def _assert_truthful(d):
    if d.scene is None:  # Descend was pressed, and its first picture is slow to come
        assert d.stage.stale and "Working" in d.stage.working
        return
    assert (
        "nan" not in d.verdict.split()
        or "do not work" in d.verdict
        or "Not done" in d.verdict
        or "finite" in d.verdict
    )
    board = next(each for each in reversed(list(walk(d.board))) if hasattr(each, "measure"))
    if "do not work" in d.verdict:
        assert "Condition met" not in d.verdict
    elif (
        d.stage.stale
        or d.control("Only these doses" if "Prior" in d.labels else "Only these points").value
    ):
        return
    elif isinstance(board, dashboards.DoseExplorer):
        _assert_the_cursor_is_truthful(d, board)
    elif isinstance(board, dashboards.BenchSimulator):
        _assert_the_contest_is_truthful(d, board)
    else:
        assert ("Condition met" in d.scene.verdict.headline + d.scene.verdict.aside) == (
            dw.certify(board.problem, board.measure).optimal
        )
        _assert_the_controls_agree(d, board)


def _assert_the_controls_agree(d, board):
    if "Prior" in d.labels:
        assert board.problem.n == d.control("Mice n").value
        assert board.problem.volume == d.control("Volume").value


def _assert_the_cursor_is_truthful(d, board):
    if "No optimum at the cursor" in repr(board):
        assert "of the volume" not in d.scene.verdict.aside
        return
    _assert_the_controls_agree(d, board)
    assert ("Condition met" in repr(board)) == dw.certify(board.problem, board.measure).optimal
    used = board.measure.masses @ board.measure.points / board.problem.volume
    assert value_in(d.verdict, r"using (\S+)% of the volume") == pytest.approx(100 * used, rel=0.05)


def _assert_the_contest_is_truthful(d, board):
    """The row of the optimal design has the 1/√I of the design and the λ that are on show."""
    _assert_the_controls_agree(d, board)
    truth, design = d.control("True λ").value, board.measure
    assert value_in(d.verdict, r"True λ = (\S+)") == pytest.approx(truth, rel=1e-3)
    assert design.total_mass == board.problem.n
    design = design + board.problem.done if board.problem.done else design
    with np.errstate(all="ignore"):
        spread = (design.masses @ (design.points**2 / np.expm1(truth * design.points))) ** -0.5
    if 1e-100 < spread < 1e100:
        assert value_in(d.scene.verdict.table[1][3], r"(\S+)") == pytest.approx(spread, rel=0.01)


def value_in(words, pattern):
    """A number as the figures write it, such as 5·10⁻⁵."""
    found = re.sub(r"^10(?=[⁻¹²³⁴-⁹])", "1·10", re.search(pattern, words)[1]).replace("·10", "e")
    return float(found.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")))


def gesture(d, rng):
    """Something that a reader might do in the figure."""
    panels = [panel for panel in d.scene.panels if panel.zooms] if d.scene else []
    if not panels:
        return
    panel = rng.choice([panel for panel in panels if panel.handles] or panels)
    x, y = (float(scale.value(rng.choice([0, 1, rng.random()]))) for scale in (panel.x, panel.y))
    if (dice := rng.random()) < 0.2:
        d.ask("zoom", ends=rng.choice([None, panel.x.value([0.3, 0.4]).tolist()]))
    elif dice < 0.4 and panel.click:
        d.ask(panel.click, x=x)
    elif panel.handles:
        d.drag(
            rng.choice(panel.handles).key, {"x": x} | {"y": y}, {"x": x, "y": y, "away": dice > 0.9}
        )
    else:
        d.go(rng.randrange(1000))


def test_every_control_at_both_ends(drive, kind):
    async def session():
        d, tried = drive(kind()), set()
        for family in d.control("Prior").options:
            d.set("Prior", family)
            for control in [each for each in walk(d.board) if each not in tried]:
                tried.add(control)
                if isinstance(control, widgets.FloatText) or control is d.control("Prior"):
                    continue
                name, values = extremes(control)
                for value in values:
                    setattr(control, name, value)
                    await asyncio.sleep(0)
                    assert_truthful(d)
                if values and "Example" in d.labels:
                    d.set("Example", "Uniform 120")
                    d.set("Prior", family)
        assert len(tried) > 40

    asyncio.run(session())


@pytest.mark.parametrize("seed", SEEDS)
def test_random_actions_while_work_goes_on(drive, kind, seed):
    async def session():
        d, rng = drive(kind()), random.Random(seed)
        for turn in range(60):
            controls = list(walk(d.board))
            buttons = [each for each in controls if isinstance(each, widgets.Button)]
            if turn % 12 == 11:
                d.set("Example", rng.choice(d.control("Example").options))
            elif rng.random() < 0.3:
                gesture(d, rng)
            elif rng.random() < 0.3 and (buttons := [b for b in buttons if not b.disabled][:-2]):
                rng.choice(buttons).click()
            else:
                control = rng.choice([each for each in controls if extremes(each)[1]])
                name, values = extremes(control)
                slides = isinstance(control, widgets.IntSlider)
                setattr(control, name, rng.randint(*values) if slides else rng.choice(values))
            await asyncio.sleep(rng.choice([0, 0, 0.03, 0.15]))
            assert_truthful(d)
        d.board.close()
        await d.rest()

    asyncio.run(session())


def test_closing_stops_it_and_frees_everything(kind):
    async def session():
        before, board = live_widgets(), kind(example("Uniform 20"))
        board._controls.example.value = "Wide prior"
        [each.click() for each in list(walk(board)) if "dw-play" in each._dom_classes]
        board.close()
        board.close()
        assert live_widgets() == before
        gone = weakref.ref(board)
        del board
        async with asyncio.timeout(60):
            while jobs_running():
                await asyncio.sleep(0.01)
        gc.collect()
        assert gone() is None

    asyncio.run(session())


def test_the_figure_is_saved_in_three_formats(drive, kind, tmp_path):
    d = drive(kind())
    assert len(Image.open(d.board.save("a.png")).convert("L").getcolors()) > 100
    assert "<svg" in d.board.save("a.svg").read_text("utf-8")
    assert d.board.save(tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    for bad in ("a.doc", "missing/a.png", 3):
        with pytest.raises((ValueError, TypeError), match="path"):
            d.board.save(bad)
    d.click("Save", 2)
    assert len(list(tmp_path.glob("*-[12].png"))) == 2


def test_a_download_is_the_file_that_save_writes(drive, kind, monkeypatch):
    d, sent = drive(kind()), []
    monkeypatch.setattr(d.stage, "send", lambda *message: sent.append(message))
    d.click("Download")
    ((message, [contents]),) = sent
    assert message["download"].endswith(".png")
    assert contents == d.board.save("a.png").read_bytes()


def test_a_largest_dose_and_doses_done_are_shown_and_survive_an_edit(drive, kind):
    done = dw.Measure([1 / 30], [10])
    problem = dw.DilutionProblem(dw.Uniform(1, 20), "log_information", max_dose=0.02, done=done)
    d = drive(kind(problem))
    assert (d.control("Largest dose").value, d.control("Mice done").value) == (0.02, "10")
    d.set("Mice n", 20)
    assert d.board.problem == replace(problem, n=20)
    assert d.board.measure.points.max() <= 0.02
    d.set("Doses done", "0.01, 0.03")
    assert "lengths" in d.verdict
    d.set("Mice done", "4 6")
    d.set("Largest dose", 0)
    assert d.board.problem == replace(
        problem, n=20, max_dose=None, done=dw.Measure([0.01, 0.03], [4, 6])
    )


def test_a_list_of_doses_is_kept_to(drive, kind):
    d = drive(kind(example("Many cells")))
    d.set("Only these doses", "0.005, 0.01, 0.02, 7")
    for scene in range(len(d.animation.scenes)):
        d.go(scene)
        assert set(d.board.measure.points) <= {0.005, 0.01, 0.02}
        assert "Condition met" not in d.verdict
    d.set("Only these doses", "7")
    assert "None of the listed points" in d.verdict


def test_the_design_that_is_printed_is_feasible_and_optimal_when_typed_back(drive, kind):
    problem = dw.DilutionProblem(dw.Fixed(5), n=24)  # 0.041667 would use too much volume
    d = drive(kind(problem))
    if kind is dashboards.TangentSandbox:
        d.click("Remove atom")
        d.click("Use all volume")
    d.go(-1)
    dose = re.search(r"24 (?:mice at|×) (0\.\d+)", d.verdict)[1]
    assert dw.certify(problem, dw.Measure([float(dose)], [24])).optimal


def test_the_text_form_states_a_verdict_or_a_refusal_without_digits(drive, kind):
    good, bad = (
        repr(drive(kind(dw.DilutionProblem(dw.Fixed(100), spoilt_cost=c))).board) for c in (0, 1)
    )
    assert not re.search(r"\d", good)
    assert "no maximum exists" in bad
    assert "no maximum exists" not in good


@pytest.mark.slow
def test_nbval_fails_a_lesson_whose_dashboard_refuses(tmp_path):
    """The stored output has a text form and a picture, and no widget."""
    stored = {"text/plain": repr(board := dashboards.TangentSandbox()), "image/png": ""}
    board.close()
    source = "import dilution_widgets as dw\nfrom dilution_widgets.dashboards import *\n"
    source += "TangentSandbox(dw.DilutionProblem(dw.Fixed(20), spoilt_cost={}))"
    output = nbformat.v4.new_output("display_data", stored)
    cells = [
        nbformat.v4.new_code_cell(source.format(cost), execution_count=1, outputs=[output])
        for cost in (0, 1)
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "lesson.ipynb")
    shutil.copy(Path(__file__).parents[2] / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "lesson.ipynb"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in report
    assert "These settings do not work" in report


def test_a_job_has_its_callers_context_and_is_done_at_once_where_no_thread_can_start(monkeypatch):
    cell, seen = contextvars.ContextVar("cell"), []

    def work():
        seen.append((cell.get(None), threading.current_thread().name))
        yield None

    def refuse(_):
        raise RuntimeError("can't start new thread")

    async def session():
        cell.set("this cell")
        for _ in range(2):
            (job := Job(work(), print, threading.RLock(), threading.Semaphore())).start()
            assert job.ended.wait(60)
            monkeypatch.setattr(threading.Thread, "start", refuse)
        monkeypatch.undo()

    asyncio.run(session())
    assert seen == [("this cell", "dashboard job"), ("this cell", threading.current_thread().name)]
