"""The bound that a resting line gives, at each tilt."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.editing.bounds import RestingLine


def test_each_tilt_gives_the_dual_bound():
    """For ∫√x dμ on [0, 4] with a mean of at most 1, the line of slope s ≥ 1/4 rests at 1/(4s²).

    It bounds the value by 1/(4s) + s. The best slope is 1/2, and μ leaves 3/4 of the mean unused.
    """
    mean = dw.AtMost(dw.Integral(lambda x: x), 1)
    problem = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 4), constraints=[mean])
    tilts = np.array([0.5, 0.75, 1, 2])
    lines = RestingLine.family(dw.certify(problem, dw.Measure([0.25], [1])), tilts)
    slopes = tilts / 2
    assert [each.gain for each in lines] == pytest.approx(1 / (4 * slopes) + slopes - 0.5, rel=1e-3)
    assert [each.touch for each in lines] == pytest.approx(1 / (4 * slopes**2), rel=1e-2)
