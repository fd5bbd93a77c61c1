"""The scan and the scale of an interval, however long it is."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.measures.cases import concave
from tests.objectives import (
    LogDet,
)
from tests.step_likelihoods import intervals


def test_a_narrow_peak_between_scanned_points_is_found():
    def bumps(x):
        return np.exp(-((x - 0.2) ** 2) / 0.01) + 1.01 * np.exp(-(((x - 0.71337) / 4e-4) ** 2))

    certificate = dw.certify(dw.MeasureProblem(dw.Integral(bumps), (0, 1)), dw.Measure([0.2], [1]))
    assert certificate.gap == pytest.approx(0.01, rel=1e-5)


@pytest.mark.parametrize("top", [10, 1e5, 1e8])
def test_exponential_decay_on_a_long_interval(top):
    problem = concave(LogDet(lambda x: np.column_stack([np.exp(-x), -x * np.exp(-x)])), (0, top))
    mu = dw.solve(problem).measure
    assert mu.points == pytest.approx([0, 1], abs=1e-6)
    assert mu.masses == pytest.approx([0.5, 0.5])
    assert next(dw.descend(problem)).value > -np.inf


@pytest.mark.parametrize(("half", "top"), [(1, 1e5), (3, 1e7)])
def test_the_emax_model_on_a_long_interval(half, top):
    model = LogDet(lambda x: np.column_stack([x**0, x / (x + half), -x / (x + half) ** 2]))
    mu = dw.solve(concave(model, (0, top))).measure
    assert mu.points == pytest.approx([0, half * top / (top + 2 * half), top], rel=1e-5)
    assert mu.masses == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("top", [1e6, 1e9, 1e30])
@pytest.mark.parametrize(("square", "less"), [(3, 0), (1.01, 0), (3, 3)])
def test_a_very_long_interval_stands_for_a_half_line(top, square, less):
    """With mean 1 and mean square s, the Laplace transform is largest on the points 0 and s."""
    moments = [
        dw.EqualTo(dw.Integral(lambda x: x), 1),
        dw.EqualTo(dw.Integral(lambda x: x**2 - less), square - less),
    ]
    problem = concave(dw.Integral(lambda x: np.exp(-x)), (0, top), constraints=moments)
    assert dw.solve(problem).value == pytest.approx(1 + np.expm1(-square) / square, rel=1e-9)


def test_a_slope_at_an_atom_is_seen_although_g_is_level_on_the_scan():
    """`Interval.around`. The ripple u·exp(−u²) is 0 at the atom, and its top is 1/√(2e)."""
    atom = 0.31234

    def g(x):
        u = (x - atom) / 1e-6
        return 1 + u * np.exp(-(u**2)) - np.maximum(x - 0.5, 0) ** 4

    certificate = dw.certify(dw.MeasureProblem(dw.Integral(g), (0, 1)), dw.Measure([atom], [1]))
    assert not certificate.optimal
    assert certificate.gap == pytest.approx((2 * np.e) ** -0.5)


def test_an_interval_that_the_first_scan_misses_is_found_by_a_finer_one():
    """`FINER_SCANS`. The narrow interval holds a multiple of 10/8000, but none of 10/2000."""
    solution = dw.solve(intervals([1, 3.331], [2, 3.332], (0, 10)))
    assert solution.value == pytest.approx(np.log(1 / 4))
    assert solution.converged
