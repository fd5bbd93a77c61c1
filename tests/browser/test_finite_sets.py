"""The map of a transport plan and a short list, in real JupyterLab, wide and on a phone."""

import re

from playwright.sync_api import expect

from tests.browser.test_screens import assert_legible

CELL = """import itertools, numpy as np
routes = dw.FiniteSet(itertools.product(["Aberdeen", "Bristol"], ["Derby", "Exeter", "Gloucester"]))
rows, columns = np.indices((2, 3)).reshape(2, -1)
sums = zip([rows == 0, rows == 1, columns == 0, columns == 1, columns == 2], [35, 50, 45, 20, 20])
marginals = [dw.EqualTo(dw.Integral(h), total) for h, total in sums]
cost = dw.Integral([8, 6, 10, 9, 12, 13])
grain = dw.MeasureProblem(cost, routes, 85, minimize=True, constraints=marginals)
start = routes.measure([35, 0, 0, 10, 20, 20])
bets = dw.FiniteSet(["cash", "Arkle", "Best Mate", "Corbiere", "Desert Orchid"])
pays = np.vstack([np.ones(4), np.diag([1.8, 3.5, 5, 30])])
kelly = dw.MeasureProblem(dw.MixtureLikelihood(pays, [0.5, 0.3, 0.15, 0.05]), bets)
display(DescentDashboard(grain, start), TangentSandbox(grain, start), TangentSandbox(kelly))"""


def test_the_film_plays_a_cell_is_clicked_and_a_bar_pulled_at_any_width(lab):
    (notebook := lab(CELL)).run(0)
    film, plan, bets = boards = [notebook.dashboard(index) for index in range(3)]
    film.count_frames()
    film.choose("Speed", "4×")
    film.play.click()
    film.says("Condition met")
    assert len(film.frames()) > 3

    table = film.mark("map/rules").bounding_box()
    notebook.page.mouse.move(table["x"] + table["width"] / 2, table["y"] + table["height"] / 4)
    expect(film.readout).to_contain_text(re.compile("Aberdeen.*Exeter.*20", re.DOTALL))
    film.figure.press("ArrowDown")
    expect(film.readout).to_contain_text("Bristol")

    plan.figure.scroll_into_view_if_needed()
    table = plan.mark("map/rules").bounding_box()
    notebook.page.mouse.click(table["x"] + table["width"] / 2, table["y"] + table["height"] / 4)
    plan.says("At (Aberdeen, Exeter): mass = 0, g = 6")
    plan.type("Mass", 20)
    expect(plan.root.locator(".dw-value")).to_have_text("Value 770")

    bets.figure.scroll_into_view_if_needed()
    bets.drag(bets.atoms.nth(1), 0, 150)
    bets.says("At Arkle: mass = 0,")

    notebook.page.evaluate("jupyterapp.shell.collapseLeft()")
    for width in (1366, 640, 390):
        notebook.page.set_viewport_size({"width": width, "height": 900})
        for board in boards:
            assert_legible(board)
    expect(film.mark("narrow map/atoms")).to_be_visible()
