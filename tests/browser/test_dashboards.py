"""Each dashboard, driven in real JupyterLab."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.scenes.primitives.tween import at_position
from tests.browser.lab import Board


def shown(lab, *cells, **screen):
    notebook = lab(*cells, **screen)
    notebook.run(0)
    board = notebook.dashboard()
    for part in (board.play, board.figure, board.verdict):
        expect(part).to_be_in_viewport(ratio=0.99)
    return notebook, board


def test_descent(lab):
    notebook, board = shown(
        lab, "(d := DescentDashboard())", "print(d.problem.prior, d.measure.points)"
    )
    for label in ("Prior", "Mice n"):
        expect(board.control(label)).to_be_in_viewport(ratio=0.99)
    board.choose("Example", "Many cells")
    board.type("Mice n", 2.5)
    board.says("n must be a whole number")
    board.type("Mice n", 20)
    board.type("λ", 123.4)
    board.says("4.25·10⁻⁵")  # r(1.594) / λ²
    board.click("Step")
    board.says("Step 1 moves 3 mice")
    board.ready()
    scrubber = board.control("Position in the descent")
    scrubber.hover()
    notebook.page.mouse.down()
    notebook.page.mouse.move(1300, scrubber.bounding_box()["y"], steps=8)
    notebook.page.mouse.up()
    board.says("Condition met")
    assert "Fixed(concentration=123.4) [0.012914" in notebook.printed(1)
    board.click("Reset")
    notebook.page.keyboard.press("Tab")
    notebook.page.keyboard.press("End")  # on the scrubber
    board.says("Condition met")
    board.figure.click()
    notebook.page.keyboard.press("Shift+Enter")  # is the notebook's, and runs the cell again
    expect(board.control("λ₁")).to_be_visible()


def test_reading_zooming_seeking_racing_and_downloading(lab):
    start = "dw.Measure([0.005, 0.03], [20, 10])"
    notebook, board = shown(lab, f"DescentDashboard(dw.DilutionProblem(dw.Fixed(100)), {start})")
    page, bars = notebook.page, board.mark("masses/masses").bounding_box()
    page.mouse.move(bars["x"] + 6, board.on_screen(0, 100)[1])
    # g = x² / (exp(100x) − 1), and the line is level with its peak
    expect(board.readout).to_contain_text("dose 0.005 g 3.854·10⁻⁵ line 6.476·10⁻⁵")
    expect(board.readout).to_contain_text("mice 20")

    board.ready()
    board.figure.focus()
    for key, words in [("ArrowRight", "Step 1"), ("End", "Condition met"), ("Home", "The start")]:
        page.keyboard.press(key)
        board.says(words)
    assert page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex") == 0
    stops = board.mark("gap/stops").bounding_box()
    page.mouse.click(stops["x"] + stops["width"], stops["y"] + stops["height"] / 2)
    board.says("Condition met")

    tick = board.figure.get_by_text("0.04", exact=True)
    for _ in range(3):
        board.click("Zoom in")
    expect(tick).to_have_count(0)
    expect(board.figure.get_by_text("0.016", exact=True)).to_be_visible()
    board.says("Condition met")
    board.click("Reset the zoom")
    expect(tick).to_be_visible()

    board.control("Race all four").check()
    board.says("Step 0 of the race")
    board.ready()
    board.figure.press("End")
    board.says("At the end: ")
    longest = board.mark("race/Frank–Wolfe")  # it takes all its steps
    chart, figure = longest.bounding_box(), board.figure.bounding_box()
    assert 1.06 * chart["width"] > 0.55 * figure["width"]  # the axis has 3% spare at each end
    for name in ("Steepest descent", "Frank–Wolfe", "Multiplicative", "Particles"):
        expect(board.mark(f"race/{name} now")).to_be_visible()
    board.root.get_by_text("Save", exact=True).first.click()
    board.choose("Format", "SVG")
    with page.expect_download() as download:
        board.click("Download")
    assert download.value.suggested_filename == "descent.svg"
    assert "<svg" in download.value.path().read_text("utf-8")


SANDBOX = "(s := TangentSandbox(start=dw.Measure([0.01, 0.04], [18, 12])))"


def test_sandbox_by_mouse(lab):
    notebook, board = shown(lab, SANDBOX)
    (left, _), (right, _) = (board.knob(each) for each in board.atoms.all())
    board.drag(board.atoms.first, (right - left) / 3, 0)
    board.says("Your design: 18 mice at 0.02, 12 mice at 0.04")
    board.drag(board.atoms.last, 0, -12)  # a gentle pull
    board.says("Your design: 16.5 mice at 0.02, 13.5 mice at 0.04")
    notebook.page.keyboard.press("Control+z")
    board.says("Your design: 18 mice at 0.02, 12 mice at 0.04")
    board.click("Add atom")
    expect(board.atoms).to_have_count(3)
    notebook.page.keyboard.press("Control+z")
    expect(board.atoms).to_have_count(2)

    notebook.page.mouse.click(left, board.on_screen(0, 260)[1])
    board.says("6 mice at 0.01")
    board.drag(board.atoms.last, 0, 120)
    expect(board.atoms).to_have_count(2)
    board.says("Your design: 18 mice at 0.02, 12 mice at 0.04")

    board.drag(board.rings.last, 0, 40)
    board.says("✗ Your line above g")
    expect(board.mark("gradient/through")).to_be_visible()
    board.control("Set the line myself").uncheck()
    board.type("Dose", 0.09)
    board.says("Not feasible")
    board.click("Undo")
    board.click("Hint")
    board.says("steepest step")
    board.click("Descend")
    board.choose("Speed", "4×")
    board.says("Condition met")
    board.click("Back to the sandbox")
    board.says("Not optimal")
    board.click("Remove atom")
    board.click("Use all volume")
    board.says("Condition met")


def test_a_puzzle_keeps_its_secret_and_its_prompts_stay_text(lab):
    code = """mean = dw.AtMost(dw.Integral(lambda x: x), 1, name="mean")
tail = dw.Integral(lambda x: x >= 4)
markov = dw.MeasureProblem(tail, (0, 10), constraints=[mean], landmarks=[4])
prompts = ["<img src=x> $x$ first", "Then second"]
TangentSandbox(markov, dw.Measure([0, 4], [0.9, 0.1]), puzzle=True, prompts=prompts)"""
    (notebook := lab(code)).run(0)
    board = notebook.dashboard()
    prompt, value = (board.root.locator(f".dw-{name}") for name in ("prompts", "value"))
    expect(prompt).to_contain_text("<img src=x> $x$ first")
    for part in (prompt, board.figure, value):
        expect(part).to_be_in_viewport(ratio=0.99)
    board.next.click()
    expect(prompt).to_contain_text("Then second")
    expect(prompt).not_to_contain_text("first")
    for mass, words in [(0.75, "0.25, best so far 0.25"), (0.5, "0.5, best so far 0.25")]:
        board.type("Mass", mass)
        expect(value).to_have_text(f"Value {words}")
    board.click("Undo")
    expect(board.verdict).not_to_contain_text("Not feasible")
    assert not re.search("Condition|gap|Price|u₂|Hint|Descend", board.root.inner_text())
    expect(board.mark("gradient/line")).to_have_attribute("d", "")
    expect(board.rings).to_have_count(0)
    board.click("Show the line")
    board.says("Prices: u₁ (mass) = 0, u₂ (mean) = 0.25")


def test_a_drag_keeps_two_equalities_and_its_handle_stops(lab):
    code = """moments = [dw.EqualTo(dw.Integral(lambda x, k=k: x**k), k - 1) for k in (1, 2)]
problem = dw.MeasureProblem(dw.Integral(lambda x: x >= 2), (-3, 3), constraints=moments)
view = lambda measure: {"furthest left": measure.points[0]}
TangentSandbox(problem, dw.Measure([-1, 1], [0.5, 0.5]), details=False, view=view)"""
    (notebook := lab(code)).run(0)
    board, mouse = notebook.dashboard(), notebook.page.mouse
    left, right = board.atoms.all()
    (start, _), (end, y) = board.knob(left), board.knob(right)
    unit = (end - start) / 2
    board.drag(right, unit, 0, release=False)
    board.says("Condition met")  # Cantelli's inequality
    expect(left).to_have_attribute("aria-label", "Atom A: mass 0.8 at −0.5")
    expect(board.figure).to_contain_text("furthest left: −0.5")
    mouse.move(end - 2 * unit, y, steps=4)  # beyond 1/3, A would have to leave the domain
    board.says("No way was found to take it further")
    assert board.knob(right)[0] == pytest.approx(end - 2 / 3 * unit, abs=1)
    mouse.up()
    notebook.page.keyboard.press("ArrowRight")
    expect(left).to_have_attribute("aria-label", "Atom A: mass 0.138 at −2.5")
    board.control("Drags keep the constraints").uncheck()
    board.drag(right, unit, 0)
    board.says("Not feasible")


def test_sandbox_by_keyboard_and_by_touch(lab):
    notebook, board = shown(lab, SANDBOX, has_touch=True)
    page = notebook.page
    board.figure.focus()
    page.keyboard.press("Tab")
    expect(board.readout).to_contain_text("dose 0.01 ")
    page.keyboard.press("ArrowUp")
    board.says("Your design: 19 mice at 0.01,")
    page.keyboard.press("ArrowRight")
    expect(board.atoms.first).to_have_attribute("aria-label", re.compile(r"19 mice at 0\.010\d"))
    page.keyboard.press("Delete")
    board.says("30 mice at 0.0333")
    expect(board.atoms).to_have_count(1)

    finger, (x, y) = page.context.new_cdp_session(page), board.knob(board.atoms.first)
    for kind, across in [
        ("Start", 0),
        ("Move", -20),
        ("Move", -150),
        ("Move", -200),
        ("End", None),
    ]:
        points = [] if across is None else [{"x": x + across, "y": y}]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    board.says("Your design: 30 mice at 0.0")
    assert board.knob(board.atoms.first)[0] == pytest.approx(x - 200, abs=3)
    dose = re.search(r"at (0\.\d+)", board.verdict.inner_text())[1]
    expect(page.locator("code:visible")).to_have_text(code := f"dw.Measure([{dose}], [30])")
    page.wait_for_function(  # it is in the notebook too, and so is saved
        "code => JSON.stringify(jupyterapp.shell.currentWidget.model.toJSON()).includes(code)",
        arg=code,
    )
    page.touchscreen.tap(x, y)
    expect(board.atoms).to_have_count(2)


def test_a_handle_follows_the_pointer_while_the_kernel_is_held_up(lab):
    slow = """import threading
gate = threading.Event()
gate.set()
problem = dw.MeasureProblem(dw.Integral(lambda x: gate.wait() * x), (0, 1))
display(TangentSandbox(problem, dw.Measure([0.2], [1])))"""
    notebook = lab(slow, "gate.clear()", "gate.set()")
    notebook.run(0)
    board = notebook.dashboard()
    notebook.run(1)
    board.figure.scroll_into_view_if_needed()
    x, _ = board.knob(board.atoms.first)
    board.drag(board.atoms.first, 300, 0)
    expect(board.root.get_by_text("Working…")).to_be_visible()
    assert board.knob(board.atoms.first)[0] == pytest.approx(x + 300, abs=1)
    notebook.run(2)
    board.says("Your design: mass 1 at 0.7")


def test_explorer(lab):
    _, board = shown(lab, "DoseExplorer()")
    board.says("64.47")
    board.drag(board.root.locator(".dw-cursor").nth(1), 300, 0)
    board.says("Highest λ = 360")
    board.choose("Example", "Gamma")
    board.says("45.67")
    expect(board.play).to_have_text("Sweep")


def test_bench(lab):
    _, board = shown(lab, "BenchSimulator(seed=0)")
    board.count_frames()
    board.play.click()
    board.wait_for_frames(5)
    board.type("True λ", 1e6)
    board.says("10,000 (100%)")
    board.choose("Rival", "Your own")
    board.type("Your doses", "<img src=x>")
    board.says("not '<img src=x>'")
    expect(board.root.locator("img")).to_have_count(0)


def test_themes_names_as_text_and_reduced_motion(lab):
    named = "dw.AtMost(dw.Integral(abs), 0.9, '<b>$x$</b>')"
    code = f"DescentDashboard(dw.DilutionProblem(dw.Fixed(20), constraints=[{named}]))"
    notebook, board = shown(lab, code, reduced_motion="reduce")
    expect(board.figure.get_by_text("<b>$x$</b>:")).to_be_visible()
    board.says("(<b>$x$</b>)")
    expect(board.figure).to_have_attribute("aria-label", re.compile("The atoms are at"))
    for theme in ("Light", "Dark"):
        notebook.theme(theme)
        image = np.array(Image.open(io.BytesIO(board.figure.screenshot())).convert("RGB"))
        assert (np.median(image) < 40) == (theme == "Dark")
        blue = (0x56, 0xB4, 0xE9) if theme == "Dark" else (0x00, 0x72, 0xB2)
        assert (image == blue).all(axis=2).sum() > 300
    # VS Code puts white behind widgets, whatever the theme.
    board.root.evaluate("root => root.parentElement.style.background = 'white'")
    words = np.array(Image.open(io.BytesIO(board.verdict.screenshot())).convert("L"))
    assert np.median(words) < 40 < 200 < words.max()
    board.count_frames()
    board.click("Step")
    board.says("Step 1")
    assert len(board.frames()) == 1


@pytest.fixture
def saved(browser, tmp_path):
    dashboard = DescentDashboard(example("Wide prior"))
    path, animation = dashboard.save(tmp_path / "film.html"), dashboard._stage.shown
    dashboard.close()
    page, requests = browser.new_page(viewport={"width": 964, "height": 700}), []  # as in a file
    page.on("request", lambda request: requests.append(request.url[:5]))
    page.goto(path.as_uri())
    yield Board(page.locator("body")), animation
    assert set(requests) <= {"file:", "data:"}
    page.close()


def test_the_saved_page_plays_and_zooms_by_itself(saved):
    board, _ = saved
    board.click("Step")
    board.says("Step 1 moves")
    board.choose("Speed", "4×")
    board.play.click()
    board.says("Condition met")
    whole = board.mark("gradient/g").get_attribute("d")
    board.click("Zoom in")
    expect(board.mark("gradient/g")).not_to_have_attribute("d", whole)
    board.click("Reset the zoom")
    expect(board.mark("gradient/g")).to_have_attribute("d", whole)


def test_the_browser_tweens_as_the_files_do(saved):
    board, animation = saved
    for position in (0.4, 5.25, animation.last - 0.5):
        board.control("Position in the descent").evaluate(
            "(range, value) => { range.value = value; range.dispatchEvent(new Event('input')) }",
            round(20 * position),
        )
        for placed in at_position(animation, position)[:3]:
            for mark in (each for each in placed.marks if each.kind == "bar"):
                path = board.mark(f"{placed.panel.key}/{mark.key}").get_attribute("d")
                ends = np.c_[mark.x, mark.y, mark.x2, mark.y2]
                ends = ends[np.isfinite(ends).all(axis=1)].ravel()
                assert list(map(float, re.findall(r"[-\d.]+", path))) == pytest.approx(
                    ends, abs=0.1
                )
