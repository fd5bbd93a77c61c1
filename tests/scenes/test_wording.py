"""What a figure calls its line and its prices, and says of an atom that has left it."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.scenes.panels.condition import mass_panel
from dilution_widgets.scenes.primitives.scales import Scale
from dilution_widgets.scenes.text import wording

MOMENTS = [
    dw.EqualTo(dw.Integral(lambda x: x), 1, name="mean"),
    dw.EqualTo(dw.Integral(lambda x: x**2), 3, name="mean square"),
]
DISCOUNT = dw.Integral(lambda x: np.exp(-x))
ESCAPE = dw.MeasureProblem(DISCOUNT, (0, np.inf), constraints=MOMENTS, minimize=True)


def limited(h, mass=1, domain=(0, np.inf)):
    budget = dw.AtMost(dw.Integral(h), 1.5, name="budget")
    return dw.MeasureProblem(dw.Integral(np.sqrt), domain, mass=mass, constraints=[budget])


@pytest.mark.parametrize(
    ("problem", "formula"),
    [
        (limited(lambda x: x), "line u₁ + u₂x"),
        (limited(lambda x: x, None, (1, 2)), "line u₂x"),
        (limited(lambda x: 0.1 + x / 3, None), "line Σ uᵢhᵢ(x)"),
        (limited(lambda x: np.maximum(x, 0.9), 1, (0, 1)), "curve Σ uᵢhᵢ(x)"),
        (ESCAPE, "curve Σ uᵢhᵢ(x)"),
        (example("Wide prior"), "line u₁ + u₂x"),
        (example("Limit on sterile doses"), "curve Σ uᵢhᵢ(x)"),
    ],
)
def test_a_straight_line_is_not_called_a_curve(problem, formula):
    assert wording.line_formula(problem) == formula
    assert ("volume" in wording.slack_words(problem)) == (problem == example("Wide prior"))


def test_a_curve_that_the_prices_leave_straight_is_called_a_line():
    """The least E exp(−Y) has the tangent at 1 below it, and the most has a true parabola above."""
    most = dw.MeasureProblem(DISCOUNT, (0, np.inf), constraints=MOMENTS)
    measure = dw.Measure([0, 3], [2 / 3, 1 / 3])
    assert (True, "Line below g") in wording.checklist(dw.certify(ESCAPE, measure))
    assert (True, "Curve above g") in wording.checklist(dw.certify(most, measure))


def test_a_free_mass_has_no_price():
    best = dw.certify(limited(lambda x: 1 + x, None), dw.Measure([1], [0.75]))
    assert wording.prices(best) == ["u₂ (budget) = 0.5"]
    alone = dw.MeasureProblem(dw.Integral(lambda x: -1 - x), (0, 1), mass=None)
    assert wording.prices(dw.certify(alone, dw.Measure([1], [1]))) == []


@pytest.mark.parametrize(
    ("jump", "first"), [(999, "mass 2·10⁻⁶ at 1000 →"), (1e6, "mass 2·10⁻¹² at 10⁶ →")]
)
def test_an_atom_that_escapes_is_marked_with_its_place_and_its_load(jump, first):
    """Cantelli's two atoms. In the limit the far one has the variance 2, of the mean square 3."""
    far = 2 / (2 + jump**2)
    certificate = dw.certify(ESCAPE, dw.Measure([1 - 2 / jump, 1 + jump], [1 - far, far]))
    panel = mass_panel(certificate, Scale(0, 5), Scale(0, 1.3))
    said = [mark.words[0] for mark in panel.marks if mark.kind == "text"]
    assert said == [first, "carries 67% of mean square"]
    assert wording.design_words(certificate).count(" at ") == 2


def test_a_trace_that_carries_nothing_is_passed_over_and_real_mass_is_not():
    measure = dw.Measure([0.001, 0.002, 0.02, 0.5], [2, 3, 25, 1e-9])
    panel = mass_panel(dw.certify(example("Many cells"), measure), Scale(0.01, 0.03), Scale(0, 30))
    said = [mark.words[0] for mark in panel.marks if mark.kind == "text"]
    assert said == ["← 5 mice beyond the axis"]
