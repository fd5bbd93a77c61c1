"""Each method takes the step that its description says, at the size that Armijo's rule says."""

from itertools import islice, pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import dilution_widgets as dw
from dilution_widgets.measures.methods.armijo import passes
from dilution_widgets.measures.methods.linearisation import Linearisation, Proposal
from tests.objectives import Moments, polynomial
from tests.oracle import Oracle
from tests.reference import DESIGNS, problem_of, reference_problem

METHODS = ["steepest", "frank_wolfe", "multiplicative", "particles"]
LINEAR_LIMITS = [case for case in DESIGNS if "max_spoilt" not in case]
GRID = np.arange(1, 101) / 1000


def first_steps(problem, count, *arguments, **options):
    return list(islice(dw.descend(problem, *arguments, **options), count + 1))


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("case", LINEAR_LIMITS, ids=lambda case: case["name"])
def test_each_step_is_feasible_and_better(case, method):
    problem = problem_of(case)
    oracle, steps = Oracle(problem, 601), first_steps(problem, 15, method=method)
    for before, after in pairwise(steps):
        assert oracle.feasible(after.measure, 1e-6)
        assert after.value > before.value
        assert method == "particles" or after.move.total_variation <= problem.n / 2 * (1 + 1e-9)
    assert case["value"] - steps[-1].value < (case["value"] - steps[0].value) / 2


@pytest.mark.parametrize("method", METHODS)
def test_each_method_reaches_the_principal_representation(method):
    moments = [dw.EqualTo(dw.Integral(lambda x: x), 0), dw.EqualTo(dw.Integral(np.square), 0.25)]
    problem = dw.MeasureProblem(dw.Integral(lambda x: x**3), (-1, 1), constraints=moments)
    *_, last = dw.descend(problem, method=method)
    assert last.value == pytest.approx(0.2 - 0.8 / 64, rel=1e-5)


def test_frank_wolfe_shrinks_every_atom_toward_the_linearised_optimum():
    problem = reference_problem("G3 uniform 20")
    oracle = Oracle(problem, 601)
    for before, after in pairwise(first_steps(problem, 5, grid=GRID, method="frank_wolfe")):
        old, new = (
            np.array([s.measure.masses[s.measure.points == x].sum() for x in GRID])
            for s in (before, after)
        )
        target = linprog(-oracle.gradient(GRID, before.measure), [GRID], [1], [GRID**0], [30]).x
        assert new == pytest.approx(0.75 * old + 0.25 * target, abs=1e-6)


def test_frank_wolfe_keeps_a_curved_limit():
    problem = reference_problem("limit on spoiling")
    steps = first_steps(problem, 30, method="frank_wolfe")
    assert all(Oracle(problem, 601).feasible(step.measure, 1e-6) for step in steps[::5])
    assert steps[-1].value == pytest.approx(-1809.544, rel=1e-3)


def fit(columns, values):
    """The coefficients that give `values` exactly."""
    coefficients = np.linalg.lstsq(np.transpose(columns), values, None)[0]
    assert coefficients @ columns == pytest.approx(values, abs=1e-7)
    return coefficients


def test_the_multiplicative_step_is_exp_of_g_less_a_line():
    problem, x = reference_problem("G3 uniform 20"), np.array([0.01, 0.02, 0.03, 0.045, 0.06])
    start, oracle = dw.Measure(x, [5, 6, 7.75, 6, 5.25]), Oracle(problem)
    for before, after in pairwise(first_steps(problem, 3, start, GRID, method="multiplicative")):
        assert after.measure.points.tolist() == x.tolist()
        growth = np.log(after.measure.masses / before.measure.masses)
        t, _, price = fit([oracle.gradient(x, before.measure), -(x**0), -x], growth)
        assert t > 0
        assert price > 0
        assert after.measure.masses @ x == pytest.approx(1)


def test_particles_grow_by_the_same_rule_and_climb_the_slope():
    problem, x = dw.DilutionProblem(dw.Fixed(100)), np.array([0.004, 0.01, 0.02, 0.035])
    start = dw.Measure(x, [7.5] * 4)
    _, step = first_steps(problem, 1, start, step_mass=0.5, method="particles")
    g = x**2 / np.expm1(100 * x)
    slope_in_log_x = g * (2 - 100 * x / -np.expm1(-100 * x))
    t, _ = fit([g, x**0], np.log(step.measure.masses / 7.5))
    assert t > 0
    assert np.log(step.measure.points / x) == pytest.approx(0.3 * t * slope_in_log_x, rel=1e-6)
    assert step.origins.tolist() == x.tolist()
    *_, last = dw.descend(problem, method="particles")
    assert last.certificate.message == "Condition met: this is a global maximum."


@pytest.mark.parametrize("method", METHODS[2:])
def test_from_a_poor_start_they_stall_and_say_so(method):
    humps = dw.Integral(lambda x: x - 9 * (x**2 - 0.5) ** 2)
    problem, start = (
        dw.MeasureProblem(humps, (-1, 1), concave=True),
        dw.Measure([-0.8, -0.6], [0.5] * 2),
    )
    with pytest.warns(dw.ConvergenceWarning, match="stalled.*cannot create an atom"):
        *_, last = dw.descend(problem, start, method=method)
    assert last.measure.points.max() < 0
    assert not last.certificate.optimal


@pytest.mark.parametrize("method", METHODS[2:])
def test_they_refuse_a_curved_limit_in_words(method):
    with pytest.raises(ValueError, match="only linear constraints, and chance of spoiling"):
        dw.descend(reference_problem("limit on spoiling"), method=method)


def sizes_by_the_rule(f, slope, most, count):
    """The rule of docs/method.md, for a mass a at 1 and the rest at 0, with g(0) = 0."""

    def passes(a, size):
        eta = np.sign(slope(a)) * min(size, 1 - a if slope(a) > 0 else a)
        gain = f(a + eta) - f(a)
        return gain > 0 and gain >= 0.3 * min(slope(a) * eta, 10 * a * abs(slope(a)) * abs(eta))

    a, size, found = 0.02, most, []
    for _ in range(count):
        if passes(a, size):
            while size < most and passes(a, 2 * size):
                size *= 2
        while not passes(a, size):
            size /= 2
        a += np.sign(slope(a)) * min(size, 1 - a if slope(a) > 0 else a)
        found.append(a)
    return found


@pytest.mark.parametrize("most", [1, 0.7, 0.25])
@pytest.mark.parametrize(
    ("f", "slope"),
    [
        (lambda a: -((a - 0.56) ** 2), lambda a: -2 * (a - 0.56)),
        (lambda a: np.log(a) - 2.7 * a, lambda a: 1 / a - 2.7),
        (lambda a: -np.hypot(a - 0.61, 0.01), lambda a: (0.61 - a) / np.hypot(a - 0.61, 0.01)),
        (
            lambda a: np.sin(23 * a) / 30 - (a - 0.8) ** 2,
            lambda a: 23 * np.cos(23 * a) / 30 - 2 * (a - 0.8),
        ),
    ],
    ids=["parabola", "logarithm", "corner", "ripples"],
)
def test_the_step_sizes_are_those_of_the_stated_rule(f, slope, most):
    problem = dw.MeasureProblem(Moments(lambda a, _: f(a), lambda a, _: (slope(a), 0)), (0, 1))
    steps = first_steps(problem, 6, dw.Measure([0, 1], [0.98, 0.02]), [0, 1], most)
    means = [step.measure.masses @ step.measure.points for step in steps[1:]]
    assert len(means) >= 4
    assert means == pytest.approx(sizes_by_the_rule(f, slope, most, len(means)))


def test_a_step_that_shrank_grows_again():
    problem = dw.MeasureProblem(polynomial(4), (-1, 1))
    moved = [step.move.total_variation for step in first_steps(problem, 40)[1:]]
    assert any(after > 1.9 * before for before, after in pairwise(moved))


def test_a_step_must_gain_even_where_the_gradient_predicts_a_loss():
    bowl = Moments(lambda a, _: (a - 0.45) ** 2, lambda a, _: (2 * (a - 0.45), 0))
    problem, top = dw.MeasureProblem(bowl, (0, 1)), dw.Measure([1], [1])
    here = Linearisation(problem, top, np.array([0.0, 1.0]), 1.0)
    assert not passes(here, Proposal(dw.Measure([0], [1])))  # loses 0.1, of a predicted 1.1
    assert not passes(here, Proposal(top))


def test_where_the_volume_binds_the_steepest_step_solves_its_linear_programme():
    start, epsilon = dw.Measure([0.01, 0.08], [20, 10]), 3
    _, step = first_steps(dw.DilutionProblem(dw.Fixed(20)), 1, start, GRID, epsilon)
    x, signs = np.append(GRID, start.points), np.append(np.ones(len(GRID)), [-1, -1])
    best = linprog(
        -signs * x**2 / np.expm1(20 * x) * 1e3, [signs * x, signs > 0], [0, epsilon], [signs], [0]
    )
    assert step.move.total_variation == pytest.approx(2 * epsilon)
    gain = step.move.masses @ (step.move.points**2 / np.expm1(20 * step.move.points))
    assert gain == pytest.approx(-best.fun / 1e3)


def test_a_short_multiplicative_step_moves_the_mass_that_it_may():
    problem = dw.MeasureProblem(dw.Integral(lambda x: x), (0, 1))
    start = dw.Measure([0, 1], [0.3, 0.7])
    _, step = first_steps(problem, 1, start, step_mass=1e-3, method="multiplicative")
    assert step.move.total_variation / 2 == pytest.approx(1e-3, rel=0.01)
