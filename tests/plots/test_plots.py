import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.measures.film import Film
from dilution_widgets.plots import draw_condition, draw_prior
from dilution_widgets.plots.main_figure import MainFigure


def test_the_condition_is_drawn_from_the_formulas():
    ax, problem = Figure().subplots(), example("Many cells")
    draw_condition(ax, dw.certify(problem, dw.Measure([0.005], [30])))
    g, line, _, bars = ax.lines
    x, top = g.get_xdata(), 0.64761024e-4
    assert g.get_ydata() == pytest.approx(x**2 / np.expm1(100 * x))
    assert line.get_ydata() == pytest.approx(top)
    assert bars.get_ydata()[:2] == pytest.approx([0.005**2 / np.expm1(0.5), top])


def test_a_log_axis_says_that_the_line_looks_curved():
    ax = Figure().subplots()
    draw_condition(ax, dw.solve(example("Wide prior")).certificate)
    assert ax.get_xscale() == "log"
    assert "looks curved" in ax.get_xlabel()


def test_a_gamma_prior_peaks_at_its_mode():
    ax = Figure().subplots()
    draw_prior(ax, dw.Gamma(5, 0.1))
    x, y = ax.lines[0].get_data()
    assert x[np.argmax(y)] == pytest.approx(40, rel=0.02)


@pytest.mark.parametrize("name", ["Mixture", "Wide prior", "Limit on spoiling"])
def test_a_quick_frame_is_what_matplotlib_would_draw(name):
    film, figure = Film(example(name)), MainFigure()
    film.develop()
    figure.frame(film.optimum, film.scenes[0].certificate)
    figure.show_film(film, 0)
    figure.image()
    figure.show_film(film, 0.5)
    quick = figure.image().convert("L").reduce(6)
    canvas = FigureCanvasAgg(figure.figure)
    canvas.draw()
    plain = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L").reduce(6)
    assert np.abs(np.array(quick, int) - np.array(plain, int)).max() < 64
    assert not [text for text in figure.figure.findobj(Text) if "$" in text.get_text()]
