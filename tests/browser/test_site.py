"""The static site, built from a lecturer's edited copy, and read with the network cut."""

import functools
import http.server
import re
import shutil
import threading
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image
from playwright.sync_api import expect

from dilution_widgets.cli import main
from tests.browser.lab import Board

FIRST = "00_start_here.ipynb"
LONG = " + ".join(f"x_{{{k}}}" for k in range(20))
OWN = [
    new_markdown_cell(
        "## My week\n\nThe quokka of Carathéodory knows $\\int_0^1 g\\,d\\mu$. "
        "![A plate](plate.png)"
        f"\n\n$${LONG} \\tag{{1}}$$\n\nWithin a line, ${LONG}$, too."
    ),
    new_code_cell(
        "from dilution_widgets.course import *\nfrom dilution_widgets.dashboards import *\n"
        "import dilution_widgets as dw, dilution_widgets.dashboards.sandbox.moves as moves\n"
        "moves._ENOUGH = 0  # the fewest that lead to the optimum\n"
        "mean = dw.AtMost(dw.Integral(lambda x: x), 1)\n"
        "markov = dw.MeasureProblem(dw.Integral(lambda x: x >= 4), (0, 12), constraints=mean)\n"
        "start, prompts = dw.Measure([0.5, 5], [0.9, 0.1]), ['Drag <b>A</b>.', 'Press Hint.']\n"
        "TangentSandbox(markov, start, puzzle=True, prompts=prompts)"
    ),
    new_code_cell(
        "prompts = ['Drag the Cursor.', 'Now raise Mice n.']\n"
        "DoseExplorer(example('Many cells'), 'concentration', 60, 180, prompts=prompts)"
    ),
    new_code_cell(
        "# Dashboard: two routes\n"
        "grain = dw.TransportProblem([[1, 3], [3, 1]], [4, 4], [4, 4])\n"
        "TangentSandbox(grain, grain.domain.measure([0, 4, 4, 0]))"
    ),
    new_code_cell("from markers import HALF\nanswer = ...\n\ncheck('my half', answer, HALF)"),
    new_code_cell(
        "# Figure: two roots\nimport matplotlib.pyplot as plt\n"
        "for ax, power in zip(plt.subplots(1, 2, figsize=(14, 3))[1], (2, 3)):\n"
        "    ax.set(xlabel='x', ylabel=f'root {power}')"
    ),
    new_markdown_cell("<details><summary>Hint</summary>\n\nHalve it.\n\n</details>"),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    lessons, folder = tmp_path_factory.mktemp("lessons"), tmp_path_factory.mktemp("web") / "course"
    first = nbformat.read(Path(__file__).parents[2] / "notebooks" / FIRST, 4)
    first.cells.append(new_markdown_cell("Go on to [my week](my%20week.ipynb)."))
    (lessons / "markers.py").write_text(
        "from dilution_widgets.course import Number\n"
        "HALF = Number(0.5, '', {'That is the positive mass alone.': 0.25})"
    )
    nbformat.write(first, lessons / FIRST)
    nbformat.write(new_notebook(cells=OWN), lessons / "my week.ipynb")
    shutil.copy(lessons / "my week.ipynb", lessons / "exam.ipynb")
    Image.new("RGBA", (30, 20)).save(lessons / "plate.png")
    main(["site", str(folder), "--lessons", str(lessons)])
    assert not [*folder.rglob("exam*"), *folder.rglob("markers*")]
    return folder


@pytest.fixture
def visit(browser):
    """Opens a page, and lists what it loads. Nothing may fail, and nothing come from elsewhere."""
    faults, contexts = [], []

    def open_page(address, first_script="", **screen):
        contexts.append(browser.new_context(offline=address.startswith("file:"), **screen))
        page, loaded = contexts[-1].new_page(), []
        page.on("request", lambda request: loaded.append(request.url))
        page.on("request", lambda r: r.url.startswith((address[:17], "data:")) or faults.append(r))
        for trouble in ("pageerror", "requestfailed"):
            page.on(trouble, lambda fault: faults.append(fault))
        page.on("response", lambda response: response.status < 400 or faults.append(response))
        page.add_init_script(first_script)
        page.goto(address)
        return page, loaded

    yield open_page
    assert not faults
    for context in contexts:
        context.close()


def download_the_notebook(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the notebook", exact=True).click()
    assert download.value.suggested_filename == "my week.ipynb"
    assert nbformat.read(download.value.path(), 4).cells == OWN


def answer(page, typed, reply):
    page.get_by_label("Your answer").fill(typed)
    page.keyboard.press("Enter")
    expect(page.locator("output")).to_contain_text(reply)


def has_no_violation(page):
    found = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]})
    assert not found.violations_count, found.generate_report()


def test_on_a_phone_the_tour_and_the_films_play_from_a_file(site, visit):
    page, loaded = visit(
        (site / "00_start_here.html").as_uri(),
        viewport={"width": 390, "height": 800},
        has_touch=True,
    )
    tour, board = map(Board, page.locator(".dw-recording").all())
    page.evaluate("document.fonts.ready.then(() => {})")
    paths = [Path(unquote(urlsplit(url).path)) for url in loaded if url.startswith("file:")]
    assert "MathJax_Main-Regular.woff" in [path.name for path in paths]
    assert sum(path.stat().st_size for path in paths) < 1.5e6
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert not re.search(r"\\[a-z]|\$", page.locator("article").inner_text())

    while not tour.control("Tilt").count():
        tour.next.click()
    tour.says("Ceiling 3000")
    tour.figure.scroll_into_view_if_needed()
    ring, finger = tour.mark("gradient/ring").bounding_box(), page.context.new_cdp_session(page)
    scrolled = page.evaluate("scrollY")
    for kind, up in [("Start", 0), ("Move", 12), ("Move", 28), ("End", None)]:
        points = [] if up is None else [{"x": ring["x"] + 9, "y": ring["y"] + 9 - up}]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    tour.says("Ceiling 2949: the lowest")
    assert page.evaluate("scrollY") == scrolled
    while tour.next.inner_text() != "Why is it best?":
        tour.next.click()
    tour.says("Condition met")
    expect(board.root.locator(".dw-prompts")).to_contain_text("Choose Few cells.")
    board.click("Many cells")
    expect(board.root.locator("[aria-pressed=true]")).to_have_text("Many cells")
    board.says("Not optimal")
    board.choose("Speed", "4×")
    board.play.click()
    board.says("Condition met")
    board.says("30 mice at 0.01593")  # 1.5936 / λ


def test_under_a_sub_path_with_search_and_themes(site, visit):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page, _ = visit(f"http://127.0.0.1:{server.server_port}/course/")
        page.get_by_placeholder("Search").fill("quokka")
        page.keyboard.press("Enter")
        page.locator("#search-results").get_by_role("link", name="My week").click()
        sandbox, sweep = map(Board, (page.locator(".dw-recording").nth(k) for k in (0, 1)))
        expect(sandbox.root.locator(".dw-prompts p")).to_have_text("Drag <b>A</b>.")
        expect(sandbox.root.locator("details")).to_contain_text("Press Hint.")
        sandbox.click("Solved")
        sandbox.says("Condition met")
        sweep.says("= 100")
        expect(sweep.root.locator(".dw-prompts p")).to_have_text("Drag the Cursor.")
        expect(sweep.root.locator("details")).to_have_text(
            "What to try in JupyterNow raise Mice n."
        )
        sweep.control("Cursor").press("ArrowLeft")
        sweep.says("= 95")
        # The page scrolls smoothly to what has the focus, and the mouse does not wait for that.
        sweep.figure.evaluate("f => f.scrollIntoView({ behavior: 'instant', block: 'center' })")
        cursor = sweep.mark("doses information/cursor").bounding_box()
        page.mouse.move(cursor["x"], middle := cursor["y"] + cursor["height"] / 2)
        page.mouse.down()
        page.mouse.move(cursor["x"] + 300, middle, steps=3)
        page.mouse.up()
        sweep.says("30 mice at 0.008853")  # 1.5936 / 180
        expect(page.locator("article")).not_to_contain_text("Not answered")
        expect(page.locator("mjx-container").first).to_be_visible()
        assert page.get_by_alt_text("A plate").evaluate("image => image.naturalWidth") == 30
        expect(page.get_by_text("Halve it.")).to_be_hidden()
        page.get_by_text("Hint", exact=True).click()
        expect(page.get_by_text("Halve it.")).to_be_visible()

        stage = sandbox.root.locator(".dw-stage")
        expect(stage).to_have_css("background-color", "rgb(255, 255, 255)")
        page.locator(".theme-toggle:visible").click()
        expect(stage).to_have_css("background-color", "rgb(17, 17, 17)")
        expect(page.get_by_alt_text("A plate")).to_have_css(
            "background-color", "rgb(255, 255, 255)"
        )
        download_the_notebook(page)
        server.shutdown()


def test_on_a_tablet_the_sandboxes_are_solved_by_finger_and_by_keys(site, visit):
    tablet = {"viewport": {"width": 820, "height": 1180}, "has_touch": True}
    page, loaded = visit((site / "my week.html").as_uri(), **tablet)
    markov, grain = (Board(page.locator(".dw-recording").nth(k)) for k in (0, 2))
    markov.says("Value 0.1")
    finger, at_first = page.context.new_cdp_session(page), len(loaded)

    def swipe(handle, across, down):
        x, y = markov.knob(handle)
        for kind, share in [("Start", 0), ("Move", 0.3), ("Move", 1), ("End", None)]:
            points = [] if share is None else [{"x": x + share * across, "y": y + share * down}]
            finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    first, second = markov.atoms.all()
    unit = (markov.knob(second)[0] - markov.knob(first)[0]) / (5 - 0.5)
    swipe(second, -unit, 0)
    expect(second).to_have_attribute("aria-label", "Atom B: mass 0.1 at 4")
    assert len([url for url in loaded[at_first:] if "/films/" in url]) == 1
    swipe(second, 0, -120)
    markov.says("Value 0.25")  # Markov's bound
    markov.click("Show the line")
    markov.says("Condition met")
    markov.click("Undo")
    markov.says("Value 0.1")
    first.press("ArrowLeft")
    expect(first).to_have_attribute("aria-label", re.compile(r"at 0(\.[0-4]\d*)?$"))

    grain.says("Value 24")
    grain.choose("Label", "(0, 0)")
    grain.control("Mass").press("End")
    grain.says("Condition met: a global minimum Value 8")
    has_no_violation(page)


def test_the_index_opens_on_the_tour_and_leads_on_past_it(site, visit):
    page, _ = visit((site / "index.html").as_uri())
    expect(Board(page.locator(".dw-recording")).next).to_be_in_viewport()
    for name in ("My week", "Guide", "Reference"):
        expect(page.locator(".sidebar-tree").get_by_role("link", name=name)).to_have_count(1)
        expect(page.locator("article").get_by_role("link", name=name)).to_have_count(1)
    onward = page.locator(".dw-onward a").get_attribute("href")
    assert page.locator(".next-page").get_attribute("href") == onward
    page.locator(".next-page").click()
    expect(page.locator(".dw-tour")).to_be_attached()
    expect(page.get_by_role("heading", name="What you have seen")).to_be_in_viewport()
    expect(page.locator(".dw-tour")).not_to_be_in_viewport(ratio=0.5)


def test_from_a_file_the_search_quotes_a_section_and_opens_at_the_word(site, visit):
    page, _ = visit((site / "search.html").as_uri() + "?q=CARATHEODORY+quokkas")
    expect(page.locator("#search-results li")).to_have_count(1)
    expect(page.locator("#search-results li p")).to_contain_text("The quokka of Carathéodory knows")
    has_no_violation(page)
    page.get_by_label("Words to find").fill("whole_design")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Reference › whole_design").click()
    expect(page.get_by_role("heading", name="whole_design")).to_be_in_viewport()
    page.get_by_placeholder("Search").fill("halve")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="My week").click()
    expect(page.locator("details mark")).to_be_in_viewport()
    download_the_notebook(page)


def test_answers_are_kept_for_one_course_until_they_are_cleared(site, visit, tmp_path):
    page, _ = visit((site / "my week.html").as_uri())
    count = page.locator(".sidebar-tree .dw-score")
    answer(page, "0.4", "too small")
    expect(count).to_have_text("0 of 1 right")
    answer(page, "1/4+1/4", "Correct")
    page.goto((shutil.copytree(site, tmp_path / "other") / "my week.html").as_uri())
    expect(count).to_have_text("0 of 1 right")
    expect(page.get_by_label("Your answer")).to_have_value("")
    page.goto((site / "manual/guide.html").as_uri())
    expect(count).to_have_text("1 of 1 right")
    page.get_by_role("link", name="My week 1 of 1 right").click()
    expect(page.get_by_label("Your answer")).to_have_value("1/4+1/4")
    expect(page.locator("output")).to_contain_text("Correct")
    for name, typed in [("Clear my answers", ""), ("Undo", "1/4+1/4"), ("Clear my answers", "")]:
        page.locator(".dw-clear").get_by_role("button", name=name).click()
        expect(page.get_by_label("Your answer")).to_have_value(typed)
    page.reload()
    expect(count).to_have_text("0 of 1 right")


def test_on_a_phone_a_number_is_checked_and_all_can_be_read(site, visit):
    refusing = "window.__defineGetter__('localStorage', () => { throw new Error('No'); })"
    page, _ = visit(
        (site / "my week.html").as_uri(), refusing, viewport={"width": 390, "height": 800}
    )
    for typed, reply in {
        "1/2": "does not let the page keep your answer",
        "0,500": "Correct",
        "50 %": "Correct",
        "answer = 0.125 ** (1/3)": "Correct",
        "-2^2 + 2**3**0 × np.sqrt(6,25) - 1/4/0.5": "Correct",  # −4 + 5 − 1/2
        "1,500": "Do you mean 1.500 or 1500?",
        "1,500.25": "Read as 1500.25",
        "1.500,25": "Read as 1500.25",
        "0, 5": "Type one number",
        "1 1/2": "Type one number",
        "constructor(1)": "Type one number",
        "0.502": "Correct",  # the marker allows half a per cent
        "0.503": "close, but too large",
        "−.5": "Check the sign",
        "2.5e-1": "positive mass alone",
        "": "Type one number",
        "1/0": "Type one number",
    }.items():
        answer(page, typed, reply)
    expect(page.locator("article")).not_to_contain_text("answer = ...")

    expect(page.locator("mjx-container[tabindex]")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    figure = page.get_by_alt_text("two roots. root 2 against x. root 3 against x.")
    width, height = figure.evaluate("image => [image.naturalWidth, image.naturalHeight]")
    assert height > width  # one panel above the other
    assert figure.bounding_box()["width"] / (width / 2) > 0.8  # of the size at which it was drawn
    expect(page.get_by_text("figsize")).to_be_hidden()

    (sandbox := Board(page.locator(".dw-recording").first)).click("Solved")
    sandbox.says("Condition met")
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    expect(page.locator("pre[tabindex]").first).to_be_visible()
    has_no_violation(page)

    page.set_viewport_size({"width": 1366, "height": 768})
    page.wait_for_function("(image) => image.naturalWidth > 2000", arg=figure.element_handle())
    assert page.evaluate("document.documentElement.scrollWidth") == 1366
