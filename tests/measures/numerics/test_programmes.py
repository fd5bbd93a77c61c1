"""Where HiGHS fails, another method takes over, and nothing false is concluded."""

import numpy as np
import pytest
from scipy.optimize import OptimizeResult, linprog

import dilution_widgets as dw
from dilution_widgets.measures.numerics import highs
from tests.measures.cases import MEAN


def test_a_failure_of_highs_does_not_make_a_grid_infeasible(monkeypatch):
    monkeypatch.setattr(highs, "linprog", lambda *_, **__: OptimizeResult(status=4))
    mean = dw.EqualTo(dw.Integral(lambda x: x), 0.3)
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 1), constraints=[mean])
    start = next(dw.descend(problem, grid=[0, 0.5, 1])).measure
    assert start.masses @ start.points == pytest.approx(0.3)


@pytest.mark.parametrize(
    "breaks_down",
    [lambda method, options: method == "highs-ds", lambda method, options: bool(options)],
    ids=["the dual simplex", "any tight tolerance"],
)
def test_another_method_takes_over_where_highs_breaks_down(breaks_down, monkeypatch):
    """`ATTEMPTS`. Which tables break it depends on HiGHS's version, so the failure is staged."""

    def fragile(*arguments, method, options, **table):
        if breaks_down(method, options):
            return OptimizeResult(status=4)
        return linprog(*arguments, method=method, options=options, **table)

    monkeypatch.setattr(highs, "linprog", fragile)
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 1), constraints=[dw.EqualTo(MEAN, 0.3)])
    *_, last = dw.descend(problem, dw.Measure([0.3], [1]), [0, 1])
    assert last.measure.points.tolist() == [0, 1]
    assert last.measure.masses == pytest.approx([0.7, 0.3])
