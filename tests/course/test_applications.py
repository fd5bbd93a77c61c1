"""The problems with no mice, against each field's own classical method."""

import numpy as np
import pytest
from scipy import optimize, stats

import dilution_widgets as dw
from dilution_widgets.course.applications import (
    APPLICATIONS,
    CHILDREN,
    READINGS,
    SPELLS,
    BinomialChannel,
)


@pytest.mark.parametrize("name", APPLICATIONS)
def test_the_gradient_is_that_of_the_value_up_to_the_ends(name):
    problem = APPLICATIONS[name]
    x = np.linspace(*problem.domain, 12)
    measure = dw.Measure(x[1::2], problem.mass * np.arange(1, 7) / 21)
    assert dw.check_gradient(problem.objective, measure, x)


def test_the_mixture_is_the_limit_of_em_with_four_components():
    counts, children = np.array(SPELLS), np.array(CHILDREN)
    assert children.sum() == 602
    rates, shares = np.array([0.5, 3.0, 9.0, 15.0]), np.full(4, 0.25)
    for _ in range(1500):
        joint = shares[:, None] * stats.poisson.pmf(counts, rates[:, None])
        members = children * joint / joint.sum(axis=0)
        rates, shares = members @ counts / members.sum(axis=1), members.sum(axis=1) / 602

    solution = dw.solve(APPLICATIONS["Illness counts"])
    assert solution.value == pytest.approx(children @ np.log(joint.sum(axis=0)), abs=1e-6)
    assert solution.measure.points == pytest.approx(rates, abs=1e-3)
    assert solution.measure.masses == pytest.approx(shares, abs=1e-4)


def test_a_mixture_that_cannot_explain_a_count_is_judged_and_not_an_error():
    problem, nobody_ill = APPLICATIONS["Illness counts"], dw.Measure([0], [1])
    assert problem.value(nobody_ill) == -np.inf
    assert problem.gradient([0, 1], nobody_ill).tolist() == [120, np.inf]
    assert not dw.certify(problem, nobody_ill).optimal


@pytest.mark.parametrize(("tosses", "messages"), [(1, 2), (2, 17 / 8), (3, 19 / 8)])
def test_a_few_tosses_have_a_capacity_in_closed_form(tosses, messages):
    problem = dw.MeasureProblem(BinomialChannel(tosses), (0, 1), concave=True)
    assert dw.solve(problem).value == pytest.approx(np.log(messages), abs=1e-8)


def test_the_capacity_lies_between_the_bounds_of_blahut_and_arimoto():
    rows = stats.binom.pmf(np.arange(11), 10, np.linspace(0, 1, 401)[:, None])
    entropies, inputs = stats.entropy(rows, axis=1), np.full(401, 1 / 401)
    for _ in range(20_000):
        divergences = -entropies - rows @ np.log(inputs @ rows)
        lower = inputs @ divergences
        inputs = inputs * np.exp(divergences)
        inputs = np.maximum(inputs / inputs.sum(), 1e-200)  # subnormal numbers are slow

    solution = dw.solve(APPLICATIONS["Channel capacity"])
    assert lower <= solution.value <= divergences.max() < lower + 1e-4
    assert len(solution.measure.points) == 5


def test_the_spikes_are_those_of_least_squares_begun_at_the_truth():
    def residuals(unknowns):
        points, masses = unknowns[:3], np.append(unknowns[3:], 11.5 - unknowns[3:].sum())
        return READINGS - masses @ np.exp(-((np.arange(21) - points[:, None]) ** 2) / 3.125)

    truth = np.array([6.2, 8.3, 14.4, 5, 4])
    fit = optimize.least_squares(residuals, truth, xtol=1e-14, ftol=1e-14)
    solution = dw.solve(APPLICATIONS["Blurred spikes"])
    assert solution.value == pytest.approx(-fit.cost, abs=1e-7)
    assert solution.measure.points == pytest.approx(fit.x[:3], abs=1e-4)
    assert solution.measure.points == pytest.approx(truth[:3], abs=0.1)
