"""Each dashboard, driven in real JupyterLab."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from dilution_widgets.dashboards import DescentDashboard


def shown(lab, *cells):
    notebook = lab(*cells)
    notebook.run(0)
    board = notebook.dashboard()
    for part in (board.play, board.figure, board.verdict):
        expect(part).to_be_in_viewport(ratio=0.99)
    return notebook, board


def test_descent(lab):
    notebook, board = shown(
        lab, "(d := DescentDashboard())", "print(d.problem.prior, d.measure.points)"
    )
    board.choose("Example", "Many cells")
    board.type("Mice n", 2.5)
    board.says("n must be a whole number")
    board.type("Mice n", 20)
    board.type("λ", 123.4)
    board.click("Step")
    board.says("Step 1 moves 3 mice")
    scrubber = board.root.get_by_role("slider").first
    scrubber.hover()
    notebook.page.mouse.down()
    notebook.page.mouse.move(1300, scrubber.bounding_box()["y"], steps=8)
    notebook.page.mouse.up()
    board.says("Condition met")
    notebook.run(1)
    assert "Fixed(concentration=123.4) [0.0129143" in "".join(notebook.outputs()[-1]["text"])


def test_sandbox(lab):
    _, board = shown(lab, "TangentSandbox()")
    board.type("Dose", 0.05)
    board.says("Not feasible")
    board.click("Undo")
    board.click("Hint")
    board.says("steepest step")
    board.control("Set the line myself").check()
    board.says("✗ Your line above g")
    board.control("Set the line myself").uncheck()
    board.click("Descend")
    board.says("Condition met")
    board.click("Back to the sandbox")
    board.says("Not optimal")
    board.click("Remove atom")
    board.click("Use all volume")
    board.says("Condition met")


def test_explorer(lab):
    _, board = shown(lab, "DoseExplorer()")
    board.says("64.47")
    board.choose("Example", "Wide prior")
    board.click("Stop")
    expect(board.play).to_have_text("Go on")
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


def test_the_figure_follows_the_dark_theme(lab):
    notebook, board = shown(lab, "DescentDashboard()")

    def brightness():
        return np.median(Image.open(io.BytesIO(board.figure.screenshot())).convert("L"))

    assert brightness() > 250
    for theme, light in (("Dark", "false"), ("Light", "true")):
        notebook.command("apputils:change-theme", theme=f"JupyterLab {theme}")
        expect(notebook.page.locator("body")).to_have_attribute("data-jp-theme-light", light)
        expect(notebook.page.locator("#jupyterlab-splash")).to_have_count(0)
        assert (brightness() < 40) == (theme == "Dark")


def test_the_saved_player_plays_by_itself(browser, tmp_path):
    dashboard = DescentDashboard(step_mass=15)
    path = dashboard.save(tmp_path / "film.html")
    dashboard.close()
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url[:5]))
    page.goto(path.as_uri())
    page.get_by_text("Step", exact=True).click()
    expect(page.get_by_alt_text("Step 1 moves")).to_be_visible()
    expect(page.locator(".dw-play")).to_have_text("Play")
    page.locator(".dw-play").click()
    expect(page.get_by_alt_text("slide off")).to_be_visible()
    assert set(requests) <= {"file:", "data:"}
    page.close()
