"""What must hold for all four: any action is survived, and nothing is left behind."""

import asyncio
import gc
import os
import random
import weakref

import ipywidgets as widgets
import pytest
from PIL import Image

import dilution_widgets as dw
from dilution_widgets import dashboards
from dilution_widgets.course import example
from tests.dashboards.driver import live_widgets, walk

KINDS = [getattr(dashboards, name) for name in dashboards.__all__]
TYPED = [0, -1, 1e-9, 0.004, 0.5, 1, 3, 47.8, 2e4, 1e12, 1e-300, 1e300, float("nan"), float("inf")]
SEEDS = range(int(os.environ.get("FUZZ_SEEDS", 2)))
pytestmark = pytest.mark.parametrize("kind", KINDS)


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
    assert (
        "nan" not in d.verdict.split()
        or "do not work" in d.verdict
        or "Not done" in d.verdict
        or "finite" in d.verdict
    )
    board = next(each for each in reversed(list(walk(d.board))) if hasattr(each, "measure"))
    if "do not work" in d.verdict:
        assert "Condition met" not in d.verdict
    elif isinstance(board, dashboards.DescentDashboard | dashboards.TangentSandbox):
        assert ("Condition met" in d.verdict) == dw.certify(board.problem, board.measure).optimal
        assert board.problem.n == d.control("Mice n").value
        assert board.problem.volume == d.control("Volume").value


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
def test_random_actions_during_play(drive, kind, seed):
    async def session():
        d, rng = drive(kind()), random.Random(seed)
        for turn in range(60):
            controls = list(walk(d.board))
            buttons = [each for each in controls if isinstance(each, widgets.Button)]
            if turn % 12 == 11:
                d.set("Example", rng.choice(d.control("Example").options))
            elif rng.random() < 0.4:
                rng.choice(
                    [b for b in buttons if not b.disabled and b.description != "Save"]
                ).click()
            else:
                control = rng.choice([each for each in controls if extremes(each)[1]])
                name, values = extremes(control)
                slides = isinstance(control, widgets.IntSlider)
                setattr(control, name, rng.randint(*values) if slides else rng.choice(values))
            await asyncio.sleep(rng.choice([0, 0, 0.03, 0.15]))
            assert_truthful(d)
        d.board.close()
        await d.until(lambda: len(asyncio.all_tasks()) == 1)
        gc.collect()  # a failed task reports when it is collected

    asyncio.run(session())


def test_closing_stops_it_and_frees_everything(kind):
    async def session():
        before, board = live_widgets(), kind(example("Limit on sterile doses"))
        next(each for each in walk(board) if "dw-play" in each._dom_classes).click()
        await asyncio.sleep(0.1)
        board.close()
        board.close()
        assert live_widgets() == before
        gone = weakref.ref(board)
        del board
        gc.collect()
        assert gone() is None
        async with asyncio.timeout(60):
            while len(asyncio.all_tasks()) > 1:
                await asyncio.sleep(0.01)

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


def test_a_frame_is_small(drive, kind):
    assert len(drive(kind()).picture) < 16_000
