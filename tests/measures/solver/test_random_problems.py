"""What must hold for every problem, whatever the units of x and of f."""

import pytest

import dilution_widgets as dw
from dilution_widgets.measures.theory.measure import blend
from tests.oracle import Oracle
from tests.random_measure_problems import (
    Disguise,
    disguised,
    largest_breach,
    linearised_gain,
    random_disguise,
    random_measure_problem,
)
from tests.random_problems import random_problem
from tests.random_textbook_problems import judged, random_case


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("seed", [7, 25, 80, 242])
def test_random_problems(seed):
    case = random_case(seed)
    assert judged(case, dw.solve(case.problem)) == "certified"


HARD = [146, 526, 877, 917, 270, 375, 165]
"""Four with narrow features far from 0; two with an observation that the first trial measure all
but misses; and one in which no multiple of the even measure gains anything."""


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("seed", [*range(6), *(2_500_000 + each for each in HARD)])
def test_random_problems_in_any_units(seed):
    case = random_case(seed, any_units=True)
    assert judged(case, dw.solve(case.problem)) in ("certified", "no optimum, confirmed")


@pytest.mark.parametrize("seed", [20646, 20804, 21046, 20023, 20106, 1844, 201167, 500024, 500868])
def test_long_tails_and_cancelling_costs(seed):
    problem = random_problem(seed)
    solution, oracle = (
        dw.solve(problem),
        Oracle(problem, 20_001 if problem.sterile_cost else 4001),
    )
    assert oracle.feasible(solution.measure)
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:], 100) <= 1e-6


@pytest.mark.parametrize(
    "seed",
    [94, 107, 10979],
    ids=[
        "a second look at the core",
        "differences at other scales",
        "a breach that HiGHS cannot see",
    ],
)
def test_a_random_problem_that_needs(seed):
    case = random_case(seed)
    assert judged(case, dw.solve(case.problem)) == "certified"


SEEDS = range(40)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dense_programme_confirms_the_solution_in_any_units(seed):
    (problem, _), how = random_measure_problem(seed), random_disguise(seed)
    plain = dw.solve(problem)
    assert largest_breach(problem, plain.measure) <= 1e-10
    assert linearised_gain(problem, plain.measure) <= 1e-6
    back = how.to_s(dw.solve(disguised(problem, how)).measure)
    assert problem.value(back) == pytest.approx(
        plain.value, abs=1e-5 * plain.certificate.details.size
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_change_of_units_makes_a_poor_design_optimal(seed):
    problem, inside = random_measure_problem(seed)
    best = dw.solve(problem)
    poor = blend(best.measure, inside, 0.05)
    loss = best.value - problem.value(poor)
    assert loss > 1e-6 * best.certificate.details.size
    for how in (
        Disguise(),
        Disguise(shift=2005, scale=15),
        Disguise(scale=1e-9),
        Disguise(factor=1e-12),
        Disguise(factor=1e12),
        Disguise(constant=1e8),
        random_disguise(seed),
    ):
        certificate = dw.certify(disguised(problem, how), how.to_x(poor))
        assert certificate.feasible
        assert not certificate.optimal
        assert certificate.gap >= how.factor * (loss - 1e-14 * abs(how.constant) * problem.mass) * (
            1 - 1e-5
        )
