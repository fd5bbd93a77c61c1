"""What happens in front of a class."""

from playwright.sync_api import expect

PLOTS = """import matplotlib.pyplot as plt
for k in range(12):
    plt.semilogy([1, 10**k + 1], label=f"$x^{k}$")
    plt.legend()
    plt.gcf().canvas.draw()
    plt.close()
print("drawn")"""


def playing(notebook, index=0):
    board = notebook.dashboard(index)
    board.count_frames()
    board.play.click()
    board.wait_for_frames(5)
    return board


def plays_to_the_end(board):
    board.says("Not optimal")
    board.choose("Speed", "4×")
    board.play.click()
    board.says("Condition met")


def test_run_all_while_a_film_plays(lab):
    notebook = lab("DescentDashboard(step_mass=1)", PLOTS)
    notebook.run(0)
    old = playing(notebook).figure.element_handle()
    notebook.command("notebook:run-all-cells")
    drawn = old.evaluate("figure => figure.times.length")
    assert "".join(notebook.outputs()[-1]["text"]) == "drawn\n"
    notebook.select(0)
    plays_to_the_end(notebook.dashboard())
    assert old.evaluate("figure => figure.times.length") == drawn


def test_a_film_plays_on_while_a_cell_runs_and_the_kernel_hears_where_it_ended(lab):
    waiting = "import time\nwhile not os.path.exists('go on'):\n    time.sleep(0.05)"
    notebook = lab("import os\n(d := DescentDashboard())", waiting, "print(len(d.measure.points))")
    notebook.run(0)
    board = notebook.dashboard()
    notebook.select(1)
    notebook.page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")
    plays_to_the_end(board)
    (notebook.folder / "go on").touch()
    notebook.wait_until_idle()
    assert notebook.printed(2) == "2"


def test_two_dashboards_at_once_and_a_page_reload_during_play(lab):
    notebook = lab(
        "display(DescentDashboard(), DescentDashboard(dw.DilutionProblem(dw.Fixed(100))))"
    )
    notebook.run(0)
    first, second = playing(notebook, 0), playing(notebook, 1)
    for board in (first, second):
        board.choose("Speed", "4×")
    first.says("mice at 0.0578")
    second.says("30 mice at 0.01593")
    for board in (first, second):
        board.says("Condition met")
    first.choose("Speed", "1×")
    playing(notebook)
    notebook.command("docmanager:save")
    notebook.page.reload()
    notebook.wait_until_idle()
    board = notebook.dashboard()
    board.click("Reset")
    board.says("The start")
    plays_to_the_end(board)


def test_after_a_restart_it_says_that_it_is_cut_off_and_no_dead_control_works(lab):
    notebook = lab("display(DescentDashboard(), TangentSandbox())")
    notebook.run(0)
    board, sandbox = playing(notebook), notebook.dashboard(1)
    expect(notebook.page.locator(".dw-offline:visible")).to_have_count(0)
    notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    notebook.wait_until_idle()
    for each in (board, sandbox):
        expect(each.root.locator(".dw-offline")).to_contain_text("Run its cell again")
        expect(each.root.locator(".dw-controls :is(select, input, button):enabled")).to_have_count(
            0
        )
    expect(sandbox.atoms).to_have_count(0)
    board.click("Reset")  # the film needs no kernel, and is still that of the example named
    board.says("The start")
    notebook.run(0)
    expect(notebook.page.locator(".dw-offline:visible")).to_have_count(0)
    plays_to_the_end(notebook.dashboard())


def test_on_the_second_day_there_is_a_picture_and_advice(lab):
    notebook = lab("DescentDashboard(tour=True)")
    notebook.command("notebook:run-all-cells")
    board, page = notebook.dashboard(), notebook.page
    expect(page.locator(".dw-fallback img")).to_be_hidden()
    notebook.command("docmanager:save")
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    expect(board.root.locator(".dw-offline")).to_contain_text("cut off")

    page.reload()
    notebook.wait_until_idle()
    expect(error := page.get_by_text("model not found")).to_be_attached()
    expect(error).to_be_hidden()
    expect(page.locator(".dw-fallback img")).to_be_visible()
    expect(page.locator(".dw-offline")).to_contain_text("Run up to here")
    notebook.run(0)
    notebook.dashboard().click("Skip the tour")
    notebook.dashboard().says("The start")
    expect(page.locator(".dw-offline:visible")).to_have_count(0)
