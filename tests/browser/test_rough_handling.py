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
        expect(each.root.locator(".dw-offline")).to_contain_text("Run up to here")
        expect(each.root.locator(".dw-controls :is(select, input, button):enabled")).to_have_count(
            0
        )
    expect(sandbox.atoms).to_have_count(0)
    board.click("Reset")  # the film needs no kernel, and is still that of the example named
    board.says("The start")
    notebook.run(0)
    expect(notebook.page.locator(".dw-offline:visible")).to_have_count(0)
    plays_to_the_end(notebook.dashboard())


def resume(place):
    """Press the button there, and agree to what JupyterLab asks."""
    page = place.page
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session?.kernel"
    will_ask = page.evaluate(f"Boolean({kernel})")
    place.get_by_role("button", name="Run up to here").locator("visible=true").click()
    if will_ask:
        page.locator(".jp-Dialog .jp-mod-accept").click()


def test_on_the_second_day_one_button_brings_the_lesson_to_life_up_to_any_place(lab):
    notebook = lab(
        "from dilution_widgets.course import check\nproblem = dw.DilutionProblem(dw.Fixed(20))",
        "DescentDashboard(problem)",
        'check("split atom", ...)',
        "print('further on')",
    )
    page = notebook.page
    for index in range(3):
        notebook.run(index)
    board = notebook.dashboard()
    expect(page.locator(".dw-fallback img")).to_be_hidden()
    notebook.command("docmanager:save")
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")  # as Binder does
    expect(board.root.locator(".dw-offline")).to_contain_text("cut off")

    page.reload()
    notebook.wait_until_idle()
    expect(error := page.get_by_text("model not found")).to_be_attached()
    expect(error).to_be_hidden()
    expect(page.locator(".dw-fallback img")).to_be_visible()
    notebook.select(0)
    resume(page.locator(".dw-fallback"))
    board = notebook.dashboard()
    board.choose("Example", "Many cells")
    expect(board.control("λ")).to_have_value("100")
    expect(page.locator(".dw-offline:visible")).to_have_count(0)

    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    expect(board.root.locator(".dw-offline")).to_contain_text("cut off")
    resume(page.locator(".dw-resume"))
    expect(notebook.dashboard().control("λ")).to_have_value("20")
    expect(page.locator(".jp-CodeCell .jp-InputPrompt")).to_have_text(
        ["[1]:", "[2]:", "[3]:", "[ ]:"]
    )


SLOW_SCRIPT = """from dilution_widgets.dashboards.stage import StageView
script = StageView._esm
StageView._esm = {first!r} + str(script)
board = DescentDashboard()
StageView._esm = script
board"""
STALL = """for (const began = Date.now(); Date.now() - began < 3000; );
await new Promise((resolve) => (window.letItLoad = resolve));
"""


def test_a_page_that_stalls_as_the_stage_loads_keeps_the_picture_and_then_comes_to_life(lab):
    notebook = lab(SLOW_SCRIPT.format(first=STALL))
    notebook.run(0)
    page, picture = notebook.page, notebook.page.locator(".dw-fallback img")
    page.wait_for_function("window.letItLoad !== undefined")
    expect(picture).to_be_visible()
    expect(page.get_by_text("Loading the live figure")).to_be_visible()
    expect(page.locator(".dw-offline:visible, .dw-controls:visible")).to_have_count(0)
    page.evaluate("setTimeout(letItLoad, 100)")  # by then anywidget has given up
    board = notebook.dashboard()
    expect(picture).to_be_hidden()
    expect(page.get_by_text("Loading the live figure")).to_be_hidden()
    board.choose("Example", "Many cells")
    board.says("u₂ (volume) = 0 ")


def test_a_stage_that_never_loads_leaves_the_picture_and_says_what_to_do(lab):
    notebook = lab(SLOW_SCRIPT.format(first="await new Promise(() => {});"))
    notebook.run(0)
    advice = notebook.page.get_by_text("save the notebook and reload the page")
    advice.evaluate("words => words.getAnimations().forEach((each) => each.finish())")
    expect(advice).to_be_visible()
    expect(notebook.page.locator(".dw-fallback img")).to_be_visible()
