"""Ordinary problems that are hard in floating point, and the advice where the solver must stop."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import entr, rel_entr

import dilution_widgets as dw
from dilution_widgets.runs.solver_moves import substeps
from tests.objectives import (
    VARIANCE,
    Altered,
    Energy,
    LogDet,
    Mixture,
    SmallestEigenvalue,
    polynomial,
)
from tests.oracle import Oracle
from tests.random_problems import random_problem
from tests.reference import reference_problem


def concave(objective, domain, **options):
    return dw.MeasureProblem(objective, domain, concave=True, **options)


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


def test_a_mixture_likelihood_with_forty_atoms():
    rng = np.random.default_rng(0)
    likelihood = Mixture(rng.uniform(0, 100, 300) + rng.normal(size=300))
    mu = dw.solve(concave(likelihood, (-5, 105))).measure
    g = likelihood.gradient(np.linspace(-5, 105, 11_001), mu)
    assert g.max() <= 1 + 1e-6  # Lindsay's condition
    assert 35 <= len(mu.points) <= 50
    assert np.diff(mu.points).min() > 0.1
    assert mu.masses.min() > 1e-4


@pytest.mark.parametrize("bound", [0.37886422, 0.005, 0.00447405, 3e-4])
def test_a_flat_optimum_has_no_twins_and_no_strays(bound):
    budget = dw.AtMost(dw.Integral(np.square), bound)
    mu = dw.solve(concave(polynomial(3), (-1, 1), constraints=[budget])).measure
    assert len(mu.points) == 4
    assert mu.points == pytest.approx(-mu.points[::-1], abs=1e-4)


def test_a_gradient_that_vanishes_at_both_atoms():
    assert dw.solve(concave(VARIANCE, (0, 1))).value == pytest.approx(0.25)


def test_a_start_with_very_many_atoms():
    start = dw.Measure(np.linspace(-1, 1, 5000), np.full(5000, 1 / 5000))
    assert dw.solve(concave(polynomial(2), (-1, 1)), start).value == pytest.approx(np.log(4 / 27))


@pytest.mark.parametrize("seed", [20646, 20804, 21046, 20023, 20106, 1844, 201167, 500024, 500868])
def test_long_tails_and_cancelling_costs(seed):
    problem = random_problem(seed)
    solution, oracle = (
        dw.solve(problem),
        Oracle(problem, 20_001 if problem.sterile_cost else 4001),
    )
    assert oracle.feasible(solution.measure)
    assert oracle.relative_gap(solution.measure, solution.certificate.multipliers[1:], 100) <= 1e-6


def test_a_goal_and_a_cost_that_cancel_to_ten_digits_are_not_certified():
    with pytest.warns(dw.ConvergenceWarning, match="Rounding leaves the gap in doubt"):
        dw.solve(random_problem(1134))


def lines(degree):
    return SmallestEigenvalue(lambda x: np.vander(x, degree + 1))


class Lesser:
    """Of ∫x² and ∫(1 − x)², which are equal at every symmetric measure."""

    def lesser(self, measure):
        both = dw.Integral(np.square), dw.Integral(lambda x: (1 - x) ** 2)
        return min(both, key=lambda each: each.value(measure))

    def value(self, measure):
        return self.lesser(measure).value(measure)

    def gradient(self, x, measure):
        return self.lesser(measure).gradient(x, measure)


CAUSES = ["kink", "density", "Rounding in objective", "gradient is wrong", "max_rounds"]


@pytest.mark.parametrize(
    ("objective", "domain", "rounds", "cause"),
    [
        (lines(1), (-1, 1), 80, "kink"),
        (lines(2), (-2, 2), 80, "kink"),
        (Lesser(), (0, 1), 80, "kink"),
        (Energy(lambda d: -abs(d), lambda x: x - x**2 - 0.5), (0, 1), 80, "density"),
        (Energy(lambda d: np.exp(-abs(d)), lambda x: 0 * x), (0, 5), 80, "density"),
        (Altered(polynomial(3), lambda f: round(f, 4)), (-1, 1), 80, "Rounding in objective"),
        (polynomial(3), (100, 110), 80, "Rounding in objective"),
        (Altered(polynomial(2), gradient=lambda g, x: g + x), (-1, 1), 80, "gradient is wrong"),
        (Mixture(np.arange(0, 90, 3)), (0, 90), 1, "max_rounds"),
    ],
)
def test_the_advice_fits_the_cause(objective, domain, rounds, cause):
    with pytest.warns(dw.ConvergenceWarning) as caught:
        solution = dw.solve(concave(objective, domain), max_rounds=rounds)
    assert str(caught[0].message) == solution.message
    assert [each for each in CAUSES if each in solution.message] == [cause]


def test_an_infeasible_problem_names_what_to_relax():
    with pytest.raises(dw.InfeasibleError, match="Relax max_sterile") as caught:
        dw.solve(dw.DilutionProblem(dw.Fixed(20), max_sterile=15))
    assert "start=" not in str(caught.value)
    with pytest.raises(dw.InfeasibleError, match="Relax max_spoilt"):
        dw.solve(dw.DilutionProblem(dw.Fixed(2), n=5, min_dose=0.01, max_spoilt=0.01))
    with pytest.raises(dw.InfeasibleError, match="max_sterile"):
        dw.solve(dw.DilutionProblem(dw.Fixed(20), min_dose=0.01, max_dose=0.01, max_sterile=3))


def test_a_feasible_set_that_the_search_misses_can_be_given_as_a_start():
    half_inside = dw.EqualTo(dw.Integral(lambda x: (x > 12.1) & (x < 12.3)), 0.5)
    problem = concave(dw.Integral(np.sqrt), (0, 1e4), constraints=[half_inside])
    with pytest.raises(dw.InfeasibleError, match=r"constraint 1.*start="):
        dw.solve(problem)
    solution = dw.solve(problem, dw.Measure([12.2, 5], [0.5, 0.5]))
    assert solution.value == pytest.approx(50 + 12.3**0.5 / 2)


@pytest.mark.parametrize("name", ["mixture", "G1, many cells", "G2 uniform 200"])
def test_on_a_grid_a_linear_goal_has_the_linear_programmes_optimum(name):
    problem, grid = reference_problem(name), np.array([0.001, 0.003, 0.01, 0.03, 0.1])
    g = Oracle(problem).gradient(grid, dw.Measure([0.01], [30]))
    best = linprog(-g / g.max(), [grid], [1], [np.ones(5)], [30])
    solution = dw.solve(problem, grid=grid)
    assert solution.message == "Optimal on the grid."
    assert solution.measure.points.tolist() == grid[best.x > 0].tolist()
    assert solution.measure.masses == pytest.approx(best.x[best.x > 0])


def test_a_grid_that_cannot_serve_is_named():
    problem = reference_problem("mixture")
    with pytest.raises(dw.InfeasibleError, match="on this grid"):
        dw.solve(problem, grid=[0.1, 0.2])
    with pytest.raises(ValueError, match=r"start has an atom at 0\.02"):
        dw.solve(problem, dw.Measure([0.02], [30]), grid=[0.01, 0.03])


def test_an_atom_slides_up_its_own_hump():
    problem = concave(dw.Integral(lambda x: 1 - (x**2 - 0.3) ** 2), (-1, 1))
    (only,) = substeps(problem, dw.Measure([0.55], [1]))
    assert (only.action, only.origins.tolist()) == ("slide", [0.55])
    assert only.measure.points == pytest.approx([0.3**0.5])


@pytest.mark.parametrize("name", ["mixture", "G3, three decades", "limit on spoiling"])
def test_each_stage_does_what_it_says_to_the_one_before(name):
    problem = reference_problem(name)
    start = dw.Measure([0.0099, 0.01, 0.0101, 0.001], problem.n * np.array([0.3, 0.3, 0.2, 0.2]))
    moves, oracle = list(substeps(problem, start)), Oracle(problem, 601)
    assert {each.action for each in moves} > {"slide"}
    assert moves[-1].measure == dw.solve(problem, start).measure
    for (before, after), move in zip(
        pairwise([start, *(each.measure for each in moves)]), moves, strict=True
    ):
        assert oracle.feasible(after, 1e-6)
        assert oracle.value(after) >= oracle.value(before) - 1e-7 * abs(oracle.value(before))
        if move.action == "slide":
            assert len(move.origins) == len(after.points)
            assert np.isin(move.origins, before.points).all()
        else:
            new = not np.isin(after.points, before.points).all()
            assert new if move.action == "add" else len(after.points) < len(before.points)


@pytest.mark.parametrize("grid", [None, np.geomspace(1e-4, 0.3, 25)], ids=["free", "grid"])
@pytest.mark.parametrize(("shape", "dose"), [(0.6, 0.9), (2.5, 0.75)])
def test_where_g_is_infinite_at_small_doses_and_a_limit_forbids_them_alone(shape, dose, grid):
    """Equal doses that just keep the limit are above half the rate. Larger ones must pay."""
    limit = 50 * (1 + dose) ** -shape
    prior = dw.Gamma(shape, 0.0045)
    problem = dw.DilutionProblem(prior, "variance", 50, 0.4, min_dose=6e-5, max_sterile=limit)
    solution = dw.solve(problem, grid=grid)
    assert solution.converged
    assert Oracle(problem).feasible(solution.measure)
    assert grid is None or np.isin(solution.measure.points, grid).all()


@pytest.mark.parametrize("seed", [50469, 51126])
def test_steepest_descent_leaves_the_trace_that_holds_g_down(seed):
    *_, last = dw.descend(random_problem(seed))
    assert last.certificate.optimal
    assert last.measure.masses.min() < 1e-8 * last.measure.total_mass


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


class Centred:
    """The influence function in place of g: it has mean 0, and vanishes on an optimum's atoms."""

    def __init__(self, objective):
        self.objective, self.value = objective, objective.value

    def gradient(self, x, measure):
        at_atoms = self.objective.gradient(measure.points, measure)
        return self.objective.gradient(x, measure) - np.average(at_atoms, weights=measure.masses)


@pytest.mark.parametrize("grid", [None, np.linspace(-1, 1, 5)], ids=["free", "grid"])
@pytest.mark.parametrize(("objective", "best"), [(VARIANCE, 1), (polynomial(2), np.log(4 / 27))])
def test_a_centred_gradient_is_certified(objective, best, grid):
    assert dw.solve(concave(Centred(objective), (-1, 1)), grid=grid).value == pytest.approx(best)


class MassEntropy:
    def value(self, measure):
        return -measure.masses @ np.log(measure.masses)

    def gradient(self, x, measure):
        return -np.log((x[:, None] == measure.points) @ measure.masses + 1e-300) - 1


def test_nobody_is_advised_to_accept_a_large_gap():
    problem = concave(MassEntropy(), (0, 1))
    start = dw.Measure(np.linspace(0, 1, 90), np.full(90, 1 / 90))
    with pytest.warns(dw.ConvergenceWarning, match="give a grid"):
        assert "tolerance" not in dw.solve(problem, start).message
    assert dw.solve(problem, grid=np.linspace(0, 1, 6)).value == pytest.approx(np.log(6))


def test_a_functional_that_is_defined_only_on_its_grid_is_solved_and_printed():
    """Two clean inputs of a channel carry a bit. The third gives pure noise."""
    rows = {0: [1, 0], 1 / 3: [0.5, 0.5], 2: [0, 1]}

    class Channel:
        def chances(self, x):
            return np.array([rows[each] for each in x])

        def value(self, measure):
            noise = entr(self.chances(measure.points)).sum(axis=1) @ measure.masses
            return entr(measure.masses @ self.chances(measure.points)).sum() - noise

        def gradient(self, x, measure):
            received = measure.masses @ self.chances(measure.points)
            return rel_entr(self.chances(x), received).sum(axis=1) - 1

    problem = concave(Channel(), (0, 2))
    solution = dw.solve(problem, grid=list(rows))
    assert solution.value == pytest.approx(np.log(2))
    assert "Optimal on the grid" in repr(solution)
    assert f"{np.log(2) - 1:.4g}" in repr(solution.certificate)
    noisy = dw.solve(problem, grid=[0, 1 / 3])
    assert noisy.value == pytest.approx(np.log(5 / 4))
    assert repr(1 / 3) in repr(noisy)
    assert dw.certify(problem, noisy.measure, grid=[2]).gap > 0.1


def test_a_design_with_few_atoms_is_polished_past_the_tolerance():
    assert dw.solve(random_problem(201453)).certificate.relative_gap < 1e-9
