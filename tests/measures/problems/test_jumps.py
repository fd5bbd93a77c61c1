"""A step function is an ordinary g."""

import numpy as np
import pytest

import dilution_widgets as dw
from tests.step_likelihoods import current_status, intervals, problem_of, solved

MEAN = dw.Integral(lambda x: x)


def test_two_jumps_that_cancel_at_a_false_optimum_are_found():
    problem = intervals([2, 10.3, 30], [10.31, 28, 45], (0, 80))
    assert dw.solve(problem).value == pytest.approx(np.log(4 / 27), abs=1e-9)
    assert not dw.certify(problem, dw.Measure([5, 20, 40], [1 / 3] * 3)).optimal
    *_, last = dw.descend(problem)
    assert last.value == pytest.approx(np.log(4 / 27), abs=1e-6)


def test_closed_intervals_that_share_one_point():
    problem = problem_of(lambda x: (x[:, None] >= [1, np.pi]) & (x[:, None] <= [np.pi, 5]), (0, 9))
    assert dw.solve(problem).measure == dw.Measure([np.pi], [1])


def test_current_status_data_give_the_isotonic_regression():
    problem, best = current_status(np.random.default_rng(0), 1000)
    assert dw.solve(problem).value == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("seed", range(1, 7))
def test_random_step_likelihoods(seed):
    solution, loss = solved(seed)
    assert solution.converged
    assert loss <= 1e-6


def test_intervals_too_narrow_for_any_scan_need_landmarks():
    assert dw.solve(intervals([1, 3.333], [9, 3.335], (0, 10))).value == pytest.approx(0, abs=1e-9)
    left, right = [1, 3.33331], [2, 3.33332]
    with pytest.raises(ValueError, match=r"infinite.*landmarks"):
        dw.solve(intervals(left, right, (0, 10)))
    assert (
        "landmarks"
        in dw.solve(intervals(left, right, (0, 10)), dw.Measure(right, [0.9, 0.1])).message
    )
    solution = dw.solve(intervals(left, right, (0, 10), landmarks=left + right))
    assert solution.value == pytest.approx(np.log(1 / 4))
    assert solution.message == "Condition met: this is a global maximum."


def test_a_jump_of_a_constraint_is_found_too():
    """Each limit forbids one side, and they leave only a sliver between them."""
    sides = (lambda x: x < 0.41231, lambda x: x > 0.41232)
    limits = [dw.AtMost(dw.Integral(side), 0) for side in sides]
    solution = dw.solve(dw.MeasureProblem(MEAN, (0, 1), constraints=limits))
    assert solution.value == pytest.approx(0.41232, rel=1e-9)
    limits = [dw.AtMost(dw.Integral(lambda x, side=side: side(20 * x)), 0) for side in sides]
    doses = dw.solve(dw.DilutionProblem(dw.Fixed(10), constraints=limits)).measure.points
    assert 20 * doses == pytest.approx([0.41232], rel=1e-9)


def test_the_verdict_warns_of_narrow_steps_until_the_jumps_are_landmarks():
    def chebyshev(**options):
        limit = dw.AtMost(dw.Integral(np.square), 1)
        tails = dw.Integral(lambda x: abs(x) >= 2)
        return dw.solve(dw.MeasureProblem(tails, (-9, 9), constraints=[limit], **options))

    for solution, warned in [
        (chebyshev(), True),
        (chebyshev(landmarks=[2]), True),
        (chebyshev(landmarks=[-2, 2]), False),
    ]:
        assert solution.converged and solution.value == pytest.approx(1 / 4)
        assert ("landmarks" in solution.message) == bool(solution.certificate.caveat) == warned


@pytest.mark.parametrize(
    "g",
    [
        np.sqrt,
        np.log,
        lambda x: np.log(x - x**2),
        lambda x: -abs(x - 0.3),
        lambda x: np.sin(300 * x),
    ],
)
def test_a_kink_or_a_steep_end_is_no_jump(g):
    assert not dw.certify(dw.MeasureProblem(dw.Integral(g), (0, 1)), dw.Measure([0.5], [1])).caveat
