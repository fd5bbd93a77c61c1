import threading

import numpy as np
import pytest

import dilution_widgets as dw
from tests.objectives import VARIANCE, LogDet, Moments, logistic, polynomial, polynomial_optimum


def assert_design(solution, points, masses, tolerance=1e-5):
    assert solution.converged
    assert solution.measure.points == pytest.approx(points, abs=tolerance)
    assert solution.measure.masses == pytest.approx(masses, abs=tolerance)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 6, 8, 10])
def test_d_optimal_polynomial_regression(degree):
    solution = dw.solve(dw.MeasureProblem(polynomial(degree), (-1, 1), concave=True))
    assert_design(solution, polynomial_optimum(degree), [1 / (degree + 1)] * (degree + 1))


@pytest.mark.parametrize(("low", "high", "mass"), [(0, 1, 1), (2, 7, 12), (-300, -100, 1e4)])
def test_the_design_follows_the_interval_and_the_mass(low, high, mass):
    solution = dw.solve(dw.MeasureProblem(polynomial(3), (low, high), mass, concave=True))
    assert solution.converged
    expected = low + (high - low) * (polynomial_optimum(3) + 1) / 2
    assert solution.measure.points == pytest.approx(expected, abs=1e-4 * (high - low))
    assert solution.measure.masses == pytest.approx([mass / 4] * 4, rel=1e-5)


@pytest.mark.parametrize("domain", [(-5, 5), (-10, 10), (-40, 200)])
def test_d_optimal_logistic_regression(domain):
    solution = dw.solve(dw.MeasureProblem(logistic(), domain, concave=True))
    assert_design(solution, [-3.05426, 0.80426], [0.5, 0.5])


def test_d_optimal_michaelis_menten():
    """Half at the top dose b, and half at Kb / (2K + b)."""
    objective = LogDet(lambda x: np.column_stack([x / (2 + x), x / (2 + x) ** 2]))
    solution = dw.solve(dw.MeasureProblem(objective, (0, 1000), concave=True))
    assert_design(solution, [2000 / 1004, 1000], [0.5, 0.5], 1e-4)


def test_a_binding_limit_has_a_price_and_a_slack_one_has_none():
    """On (−1, 1) with ∫x² = s, the best quadratic design has det = s²(1 − s)."""
    for bound, s in ((0.5, 0.5), (0.9, 2 / 3), (0.01, 0.01)):
        limit = dw.AtMost(dw.Integral(lambda x: x**2), bound)
        problem = dw.MeasureProblem(polynomial(2), (-1, 1), concave=True, constraints=[limit])
        solution = dw.solve(problem)
        assert_design(solution, [-1, 0, 1], [s / 2, 1 - s, s / 2])
        assert solution.certificate.multipliers[1] == pytest.approx(
            2 / s - 1 / (1 - s), abs=1e-4, rel=1e-5
        )


@pytest.mark.parametrize("bound", [0.01, 1e-4])
def test_a_tight_limit_leaves_enough_atoms_to_start_from(bound):
    class ExactRank(LogDet):
        def value(self, measure):
            return super().value(measure) if len(measure.points) > 3 else -np.inf

    limit = dw.AtMost(dw.Integral(np.square), bound)
    problem = dw.MeasureProblem(ExactRank(lambda x: np.vander(x, 4)), (-1, 1), constraints=[limit])
    assert dw.solve(problem).converged
    assert next(dw.descend(problem)).value > -np.inf


def test_an_equality_can_have_a_negative_price():
    limit = dw.EqualTo(dw.Integral(lambda x: x**2), 0.9)
    solution = dw.solve(
        dw.MeasureProblem(polynomial(2), (-1, 1), concave=True, constraints=[limit])
    )
    assert_design(solution, [-1, 0, 1], [0.45, 0.1, 0.45])
    assert solution.certificate.multipliers[1] == pytest.approx(2 / 0.9 - 10, rel=1e-4)


def test_two_moments_give_the_principal_representation():
    """Mean 0 and variance 1/4 on [−1, 1]: the third moment is largest with an atom at 1."""
    moments = [dw.EqualTo(dw.Integral(lambda x: x), 0), dw.EqualTo(dw.Integral(np.square), 0.25)]
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: x**3), (-1, 1), concave=True, constraints=moments
    )
    assert_design(dw.solve(problem), [-0.25, 1], [0.8, 0.2])


def test_markovs_inequality_is_attained():
    tail = dw.Integral(lambda x: 1.0 * (x >= 4))
    mean = dw.AtMost(dw.Integral(lambda x: x), 1)
    solution = dw.solve(dw.MeasureProblem(tail, (0, 10), concave=True, constraints=[mean]))
    assert_design(solution, [0, 4], [0.75, 0.25])


def test_a_cap_on_a_range_of_doses():
    """Twenty mice must stay at or below 0.01, where g still rises."""
    cap = dw.AtMost(dw.Integral(lambda x: x > 0.01), 10)
    solution = dw.solve(dw.DilutionProblem(dw.Fixed(100), constraints=[cap]))
    assert_design(solution, [0.01, 0.01593624], [20, 10], 1e-6)


def test_a_kink_holds_an_atom():
    peak = dw.Integral(lambda x: 1 - np.abs(x - 0.31234567))
    assert_design(dw.solve(dw.MeasureProblem(peak, (0, 1), concave=True)), [0.31234567], [1])


def test_a_nonlinear_limit():
    square_of_mean = Moments(lambda a, b: a**2, lambda a, b: (2 * a, 0))
    problem = dw.MeasureProblem(
        dw.Integral(np.sqrt), (0, 1), concave=True, constraints=[dw.AtMost(square_of_mean, 0.04)]
    )
    assert_design(dw.solve(problem), [0.2], [1])


def test_a_nonlinear_equality_is_kept_and_claims_no_global_maximum():
    problem = dw.MeasureProblem(
        dw.Integral(lambda x: x), (0, 1), concave=True, constraints=[dw.EqualTo(VARIANCE, 0.09)]
    )
    solution = dw.solve(problem)
    assert_design(solution, [0, 1], [0.1, 0.9])
    assert "first order only" in solution.message


def test_a_gradient_that_vanishes_at_the_optimum():
    miss = Moments(lambda a, b: -((a - 0.3) ** 2), lambda a, b: (-2 * (a - 0.3), 0))
    solution = dw.solve(dw.MeasureProblem(miss, (0, 1), concave=True))
    assert solution.converged
    assert solution.measure.masses @ solution.measure.points == pytest.approx(0.3)


def test_an_objective_that_is_minus_infinity_at_an_end():
    objective = dw.Integral(lambda x: np.log(x) + 2 * np.log(1 - x))
    assert_design(dw.solve(dw.MeasureProblem(objective, (0, 1), concave=True)), [1 / 3], [1])


def test_an_objective_that_is_minus_infinity_on_half_the_domain():
    objective = dw.Integral(lambda x: np.log(x.clip(0)) - 2 * x)
    assert_design(dw.solve(dw.MeasureProblem(objective, (-1, 1), concave=True)), [0.5], [1])


def test_a_convex_objective_ends_at_the_local_maximum_near_its_start():
    problem = dw.MeasureProblem(Moments(lambda a, b: a**2, lambda a, b: (2 * a, 0)), (-1, 2))
    assert_design(dw.solve(problem, dw.Measure([-0.5], [1])), [-1], [1])
    assert_design(dw.solve(problem), [2], [1])


def test_an_infeasible_problem_is_named():
    limits = [dw.AtMost(dw.Integral(np.square), 0.1), dw.EqualTo(dw.Integral(lambda x: x), 0.5)]
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1), constraints=limits)
    for run in (dw.solve, dw.descend):
        with pytest.raises(dw.InfeasibleError, match="infeasible"):
            run(problem)


def test_an_unbounded_objective_gets_no_answer():
    with pytest.raises(ValueError, match="infinite"):
        dw.solve(dw.MeasureProblem(dw.Integral(lambda x: 1 / x), (0, 1), concave=True))


def test_stopping_short_is_said_three_ways():
    with pytest.warns(dw.ConvergenceWarning, match="stopped short"):
        solution = dw.solve(
            dw.MeasureProblem(dw.Integral(lambda x: x + np.sin(40 * x) / 9), (0, 1)),
            dw.Measure([0.05], [1]),
            max_rounds=1,
        )
    assert not solution.converged
    assert "stopped short" in solution.message


def test_a_slow_functional_holds_up_no_other_problem():
    """Whatever the solver is doing when it calls a user's code, another thread can solve."""
    held_up = []

    def solve_another():
        return dw.MeasureProblem(dw.Integral(np.sin), (0, 3)).default_grid()

    def integrand(x):
        if np.size(x) > 1000 and not any(held_up):
            thread = threading.Thread(target=solve_another, daemon=True)
            thread.start()
            thread.join(10)
            held_up.append(thread.is_alive())
        return x

    dw.solve(dw.MeasureProblem(dw.Integral(integrand), (0, 1)))
    assert set(held_up) == {False}
