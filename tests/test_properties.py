"""What must hold for every problem, tried across criteria, priors, costs and limits."""

from functools import cache
from itertools import islice, pairwise

import numpy as np
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

import dilution_widgets as dw
from tests.oracle import Oracle, provably_infeasible
from tests.random_problems import random_problem

SEEDS = st.integers(0, 1000)
quick = settings(max_examples=30, derandomize=True, deadline=None, database=None)


@cache
def outcome(seed, scale):
    problem = random_problem(seed, scale)
    try:
        return problem, dw.solve(problem)
    except dw.InfeasibleError:
        assert provably_infeasible(problem, Oracle(problem, 601))
        return None


def solved(seed, scale=1.0):
    return outcome(seed, scale) or reject()


@quick
@given(SEEDS)
@example(763)  # a curved limit without a price
@example(1174)  # the repair of the first guess misses a limit by rounding
@example(388)  # the optimum is all but a density
@example(41924)  # g is infinite at the doses that a limit forbids
def test_a_solution_is_feasible_and_an_oracle_confirms_its_gap(seed):
    problem, solution = solved(seed)
    oracle = Oracle(problem)
    assert oracle.feasible(solution.measure)
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:], 100) <= 1e-6


@quick
@given(SEEDS, st.floats(0.02, 1))
@example(1844, 0.25)  # g has a spike that no representable mass would flatten
@example(1874, 0.25)
def test_descent_never_gets_worse_and_the_gap_bounds_the_loss(seed, share):
    problem, solution = solved(seed)
    oracle, steps = (
        Oracle(problem),
        list(islice(dw.descend(problem, step_mass=share * problem.n), 5)),
    )
    assert all(after.value >= before.value for before, after in pairwise(steps))
    assert len(steps) == 5 or steps[-1].certificate.optimal
    noise = 1e-9 * solution.certificate.details.size
    for step in steps:
        assert oracle.feasible(step.measure)
        assert solution.value - step.value <= dw.certify(problem, step.measure).gap + noise
        assert step.value <= solution.value + solution.certificate.gap + noise


@quick
@given(SEEDS, st.sampled_from([0.5, 0.9, 1.1, 2]))
def test_a_perturbed_optimum_is_not_certified(seed, factor):
    problem, solution = solved(seed)
    mu = solution.measure
    assert not dw.certify(problem, dw.Measure(mu.points * factor, mu.masses)).optimal


@quick
@given(SEEDS, st.sampled_from([1e-6, 1e-3, 7.0, 1e6]))
def test_the_unit_of_volume_only_rescales_the_answer(seed, scale):
    (problem, solution), (_, scaled) = solved(seed), solved(seed, scale)
    back = dw.Measure((scaled.measure.points / scale).clip(*problem.domain), scaled.measure.masses)
    assert dw.certify(problem, back, 1e-5).optimal
    unscaled = {
        "information": scaled.value / scale**2,
        "log_information": scaled.value - 2 * np.log(scale),
        "variance": scaled.value * scale**2,
    }[problem.criterion]
    assert abs(unscaled - solution.value) <= 2e-6 * solution.certificate.details.size
