import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect


def middle(mark):
    box = mark.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pull(board, ring, down):
    mouse, (x, y) = board.root.page.mouse, middle(ring)
    mouse.move(x, y)
    mouse.down()
    mouse.move(x, y + down, steps=5)
    mouse.up()


def test_a_newcomer_is_led_through_the_tour_to_the_condition(lab):
    notebook = lab()
    page = notebook.page
    assert page.url.endswith("00_start_here.ipynb")
    expect(page.get_by_text("press Ctrl+Enter").first).to_be_in_viewport()
    expect(page.locator(".jp-RenderedImage img").first).to_be_visible()
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    board = notebook.dashboard()
    expect(page.locator("#filebrowser")).to_be_hidden()
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    tour, place = board.root.locator(".dw-tour"), None

    for title, absent in [
        ("One tube and 30 mice", "masses/masses"),
        ("A first plan", "masses/masses"),
        ("One run", "masses/masses"),
        ("The plan as bars", "gradient/g"),
        ("What one mouse tells her", "gradient/g"),
        ("What one more mouse is worth", "difference/difference"),
    ]:
        expect(tour).to_contain_text(title)
        expect(board.mark(absent)).to_have_count(0)
        for part in (board.figure, tour, board.next):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert board.figure.bounding_box() == (place := place or board.figure.bounding_box())
        assert board.root.locator(":is(button, select, input):visible").count() <= 4
        board.next.click()

    # By mouse: the ring of the bar, and then the line, by its ring and by its other end.
    board.says("needs 66% of the tube")
    pull(board, board.mark("masses/ring"), -200)
    board.says("Out of tube")
    board.says("With 30 mice moved, the plan needs 183%")  # 30 doses of 0.061
    for _ in range(3):
        board.next.click()
    expect(tour).to_contain_text("Find the lowest ceiling")
    expect(board.next).to_have_text("Show me")
    for part in (board.figure, tour, board.verdict):
        expect(part).to_be_in_viewport(ratio=0.99)
    tilt, ring = board.control("Tilt"), board.mark("gradient/ring")
    board.says("Ceiling 3000")
    _, level = middle(ring)
    pull(board, ring, -20)
    assert middle(ring)[1] == pytest.approx(level - 20, abs=2)
    board.says("The line rests on g at 5.9%")
    assert board.figure.bounding_box() == place
    x, y = board.on_screen(60, 200)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 150, steps=3)
    page.mouse.up()
    board.says("The line rests on g at 1.8%")

    # By clicker and by keyboard.
    page.keyboard.press("PageUp")
    board.says("Ceiling 2949: the lowest")
    page.keyboard.press("ArrowDown")
    board.says("Ceiling 2952")
    tilt.press("Home")
    board.says("Ceiling 3000")
    page.keyboard.press("PageDown")
    page.keyboard.press("PageDown")
    board.says("The line rests on g at 1.9% and 5.8%")
    tilt.press("Enter")
    expect(tour).to_contain_text("Why the line slopes")
    board.next.click()

    board.says("Not optimal")
    board.count_frames()
    board.play.click()
    board.says("Step 3")
    expect(board.verdict).to_be_in_viewport(ratio=0.99)
    board.says("Condition met")
    assert len(board.frames()) > 20
    board.next.click()
    expect(tour).to_contain_text("Why no plan can beat it")
    board.says("Score 2949, ceiling 2949")
    board.next.click()
    expect(tour).to_contain_text("About 19 mice get 1.9% of the tube each, and 11 mice get 5.8%")
    board.next.click()
    expect(tour).to_have_count(0)
    page.keyboard.press("PageUp")
    expect(tour).to_contain_text("About 19 mice")
    page.keyboard.press("PageDown")
    expect(tour).to_have_count(0)
    board.says("Condition met")
    expect(board.mark("difference/difference")).to_have_count(0)
    board.click("Reset")
    board.says("relative gap 84%")
    expect(board.control("Mice n")).to_be_visible()

    # Only this cell has been run. In a copy that is not trusted, a reload would leave a picture.
    notebook.command("docmanager:save")
    page.reload()
    notebook.wait_until_idle()
    board = notebook.dashboard()
    board.choose("Example", "Many cells")
    expect(board.control("λ")).to_have_value("100")
    expect(page.locator(".jp-CodeCell").first.locator(".dw-offline:visible")).to_have_count(0)
    board.click("Back to the tour")
    expect(board.root.locator(".dw-tour")).to_contain_text("One tube and 30 mice")
    board.click("Skip the tour")
    board.says("The start")
    expect(board.control("λ")).to_have_value("100")


def test_any_other_problem_has_a_guess_and_a_curve_to_tilt(lab):
    notebook = lab("""moments = [dw.EqualTo(dw.Integral(lambda x: x**2), 0.25)]
problem = dw.MeasureProblem(dw.Integral(lambda x: x), (0, 1), constraints=moments)
DescentDashboard(problem, dw.Measure([0, 1], [0.75, 0.25]), tour=True)""")
    notebook.run(0)
    board = notebook.dashboard()
    tour = board.root.locator(".dw-tour")
    for _ in range(2):
        board.next.click()
    board.click("mass 0.25 at 1")
    expect(tour).to_contain_text("No: the most is taken from 0.")
    board.click("Back")
    notebook.page.mouse.click(*board.on_screen(70, 330))
    expect(tour).to_contain_text("Yes. Step 1 moves")
    board.next.click()
    board.click("Show me")
    board.says("the lowest bound")


def test_the_token_is_on(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"http://127.0.0.1:{server.port}/api/contents")
