import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect


def test_a_newcomer_is_led_through_the_tour_to_the_condition(lab):
    notebook = lab()
    page = notebook.page
    assert page.url.endswith("00_start_here.ipynb")
    expect(page.get_by_text("press Ctrl+Enter").first).to_be_in_viewport()
    expect(page.locator(".jp-RenderedImage img").first).to_be_visible()
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    board = notebook.dashboard()
    tour, place = board.root.locator(".dw-tour"), None

    for title, absent in [
        ("One tube and 30 mice", "masses/masses"),
        ("A first plan", "masses/masses"),
        ("One run", "masses/masses"),
        ("The plan as bars", "gradient/g"),
        ("What one more mouse is worth", "difference/difference"),
    ]:
        expect(tour).to_contain_text(title)
        expect(board.mark(absent)).to_have_count(0)
        for part in (board.figure, tour, board.next):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert board.figure.bounding_box() == (place := place or board.figure.bounding_box())
        assert board.root.locator(":is(button, select, input):visible").count() <= 4
        board.next.click()
    bars = board.mark("masses/masses").bounding_box()
    page.mouse.click(bars["x"] + bars["width"] - 6, bars["y"] + 20)  # the largest dose
    expect(tour).to_contain_text("No: the most is taken from 0.2%. Step 1 moves 4.5 mice")
    board.click("Back")
    board.click("12 mice at 0.2%")
    expect(tour).to_contain_text("Yes. Step 1 moves")
    board.next.click()
    expect(tour).to_contain_text("Lower a straight line")
    board.next.click()

    board.says("Not optimal")
    board.count_frames()
    board.play.click()
    board.says("Step 3")
    expect(board.verdict).to_be_in_viewport(ratio=0.99)
    board.says("Condition met")
    assert len(board.frames()) > 20
    board.next.click()
    expect(tour).to_contain_text("About 19 mice get 1.9% of the tube each, and 11 mice get 5.8%")
    board.next.click()
    expect(tour).to_have_count(0)
    board.says("Condition met")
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
    expect(page.locator(".dw-offline:visible")).to_have_count(0)


def test_the_token_is_on(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"http://127.0.0.1:{server.port}/api/contents")
