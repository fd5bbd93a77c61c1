import io

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.plots import draw_condition, draw_masses, draw_prior
from dilution_widgets.plots.files import few_colours, picture
from dilution_widgets.scenes.primitives.layout import cell, column
from dilution_widgets.scenes.primitives.marks import bars, dots
from dilution_widgets.scenes.primitives.scales import Scale
from dilution_widgets.scenes.primitives.scene import Panel, Scene
from tests.problems import AWKWARD


def test_the_condition_is_drawn_from_the_formulas():
    ax, problem = Figure().subplots(), example("Many cells")
    draw_condition(ax, dw.certify(problem, dw.Measure([0.005], [30])))
    g, line, shortfalls = ax.lines
    x, top = g.get_xdata(), 0.64761024e-4
    assert g.get_ydata() == pytest.approx(x**2 / np.expm1(100 * x))
    assert line.get_ydata() == pytest.approx(top)
    assert shortfalls.get_ydata()[:2] == pytest.approx([0.005**2 / np.expm1(0.5), top])


def test_a_log_axis_says_that_the_line_looks_curved():
    ax = Figure().subplots()
    draw_condition(ax, dw.solve(example("Wide prior")).certificate)
    assert ax.get_xscale() == "log"
    assert "looks curved" in ax.get_xlabel()


def test_ticks_follow_limits_that_are_set_afterwards():
    ax = Figure().subplots()
    draw_condition(ax, dw.solve(example("Mixture")).certificate)
    ax.set_ylim(5e-5, 5.1e-5)
    assert sum(5e-5 <= tick <= 5.1e-5 for tick in ax.get_yticks()) >= 3


def test_a_gamma_prior_peaks_at_its_mode():
    ax = Figure().subplots()
    draw_prior(ax, dw.Gamma(5, 0.1))
    x, y = ax.lines[0].get_data()
    assert x[np.argmax(y)] == pytest.approx(40, rel=0.02)


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, :3]


@pytest.mark.parametrize("style", ["default", "dark_background", "seaborn-v0_8", "classic"])
def test_figures_follow_the_style_of_their_axes(style):
    """A glyph that the style's font lacks would warn, and a warning fails the test."""
    solution = dw.solve(example("Many cells"))
    with mpl.style.context(style):
        top, middle, bottom = (figure := Figure()).subplots(3)
        draw_condition(top, solution.certificate)
        draw_masses(middle, solution.measure)
        draw_prior(bottom, dw.LogUniform(1e-7, 1e-2))
        image = pixels(figure)
    dose = solution.measure.points[0]
    for ax, height in ((top, 0.64761e-4), (middle, 15)):
        column, row = ax.transData.transform((dose, height)).round().astype(int)
        assert (image[row, column].mean() > 128) == (style == "dark_background")


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_problems_can_be_drawn(name):
    ax, solution = Figure().subplots(), dw.solve(AWKWARD[name])
    draw_condition(ax, solution.certificate)
    pixels(ax.figure)
    atoms = ax.transData.transform(ax.collections[-1].get_offsets())
    assert all(ax.bbox.contains(*atom) for atom in atoms)


def test_the_painter_puts_a_mark_where_its_scales_say():
    marks = dots("a", "main", 10, 0.25, 6), bars("b", "fault", 100, 0, 0.5)
    panel = Panel("only", marks, Scale(1, 1000, "log"))
    image = picture(Scene((panel,), (column(cell("only", 200, left=40)),), ""), zoom=2)
    assert image.size == (1880, 400)  # so a decade is 600 pixels, from pixel 80 on
    assert image.getpixel((680, 300)) == (0x00, 0x72, 0xB2)
    assert image.getpixel((1280, 210)) == (0xD5, 0x5E, 0x00)
    assert image.getpixel((1280, 190)) == (255, 255, 255)
    assert few_colours(image).convert("RGB").getpixel((1280, 190)) == (255, 255, 255)


HOSTILE = {
    "text.usetex": True,
    "font.size": 30,
    "font.family": "serif",
    "lines.linewidth": 9,
    "lines.antialiased": False,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.constrained_layout.use": True,
    "figure.dpi": 33,
    "path.sketch": (1, 100, 2),
    "pdf.use14corefonts": True,
}


def test_saved_figures_do_not_depend_on_rcparams(tmp_path):
    def files():
        board = DescentDashboard(example("Many cells"))
        saved = [board.save(tmp_path / f"a.{end}").read_bytes() for end in ("png", "svg", "pdf")]
        poster = board._repr_mimebundle_()["image/png"]
        board.close()
        return saved[0], poster, saved[1].count(b"<path"), len(saved[2]) // 100

    plain = files()
    assert Image.open(io.BytesIO(plain[0])).width == 1880
    with mpl.style.context(["seaborn-v0_8", "dark_background", HOSTILE]):
        before = dict(mpl.rcParams)
        assert files() == plain
        assert dict(mpl.rcParams) == before
