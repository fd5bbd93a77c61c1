"""A slip in stating a problem is told what to write."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets import AOptimal, AtLeast, Composite, DOptimal
from dilution_widgets import MeasureProblem as P
from tests.measures.cases import BUDGET, COMPOSITE_VARIANCE, HALF, X, blur, most, quadratic


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: X >= 1, r"AtLeast\(f, bound\)"),
        (lambda: P(X, (0, 1), constraints=[X == 1]), r"EqualTo\(f, bound\)"),
        (lambda: X * X, "Composite"),
        (lambda: P(np.sin, (0, 1)), r"Integral\(h\).*Composite"),
        (lambda: AtLeast(np.sin, 1), r"Integral\(h\).*Composite"),
        (lambda: P(X, [(0, 1), (0, 1)]), "dimensions.*FiniteSet"),
        (lambda: dw.solve(most(lambda x: x * np.log(x), (0, 1))), "xlogy"),
        (lambda: dw.solve(most(lambda x: np.sqrt(5 - x), HALF)), "whole domain"),
        (lambda: P(COMPOSITE_VARIANCE, (0, 1), minimize=True, concave=True), "needs a convex"),
        (lambda: P(DOptimal(quadratic), (0, 1), minimize=True, convex=True), "is concave, so"),
        (lambda: Composite(lambda a, b: b - a**2, quadratic), "one array"),
        (lambda: AOptimal(quadratic, [1, -1, 1]), "negative eigenvalue"),
        (lambda: dw.solve(P(DOptimal(lambda x: [1, x, 1 - x]), (0, 1))), "combination"),
        (lambda: dw.solve(P(DOptimal(lambda x: [1, x - x.mean()]), (0, 1))), "point by point"),
        (lambda: dw.solve(P(dw.MixtureLikelihood(lambda x: -blur(x)), (0, 1))), "their logs"),
        (lambda: dw.solve(P(dw.MixtureLikelihood(blur, [1, 2]), (0, 1))), "counts has 2"),
        (lambda: dw.whole_design(BUDGET), "a free one"),
    ],
)
def test_a_slip_is_told_what_to_write(slip, words):
    with pytest.raises((TypeError, ValueError), match=words):
        slip()
