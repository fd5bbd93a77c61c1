import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect


def test_a_newcomer_presses_play_and_the_verdict_turns(lab):
    notebook = lab()
    assert notebook.page.url.endswith("00_start_here.ipynb")
    expect(notebook.page.locator(".jp-RenderedImage img").first).to_be_visible()
    notebook.page.locator(".jp-CodeCell .cm-content").first.click()
    notebook.page.keyboard.press("Control+Enter")
    board = notebook.dashboard()
    board.says("Not optimal")
    for part in (board.play, board.figure, board.verdict, *map(board.control, ("Prior", "Mice n"))):
        expect(part).to_be_in_viewport(ratio=0.99)
    first, place = board.figure.screenshot(), board.figure.bounding_box()

    board.count_frames()
    board.play.click()
    board.says("Step 2")
    assert board.figure.bounding_box() == place
    board.says("Condition met")
    expect(board.play).to_have_text("Play")
    assert len(board.frames()) > 20
    assert board.figure.screenshot() != first
    expect(board.verdict).to_be_in_viewport(ratio=0.99)


def test_the_token_is_on(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"http://127.0.0.1:{server.port}/api/contents")
