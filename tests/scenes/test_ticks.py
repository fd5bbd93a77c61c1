"""Each tick of a verdict says what the picture shows. Here it is worked out from g and the line."""

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.measures.theory.measure import blend
from dilution_widgets.scenes.text.wording import checklist
from tests.measures.cases import BUDGET, TAIL, lasso, quadratic
from tests.measures.solver.test_solution import SOLVED

PROBLEMS = {
    "dilution": example("Mixture"),
    "two limits": example("Limit on sterile doses"),
    "a minimum on a half-line": TAIL,
    "a lower bound": SOLVED["reversed Markov"][0],
    "a design": dw.MeasureProblem(dw.DOptimal(quadratic), (-1, 1)),
    "a free mass": lasso(0.5),
    "a budget": BUDGET,
    "labels": dw.MeasureProblem(dw.Integral([1, 3, 2]), dw.FiniteSet(["a", "b", "c"])),
}


def measures_for(problem):
    """The optimum, a start, blends of the two, and random measures, most of them infeasible."""
    rng, best = np.random.default_rng(0), dw.solve(problem).measure
    start = next(dw.descend(problem)).measure
    yield from (best, start, *(blend(best, start, share) for share in rng.uniform(size=3)))
    for _ in range(4):
        masses = rng.dirichlet(np.ones(len(start.points))) * best.total_mass
        yield dw.Measure(start.points, masses * (rng.uniform(0.1, 2) if problem.is_free else 1))
        yield dw.Measure(best.points, best.masses * rng.uniform(0.3, 1))


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_tick_agrees_with_its_definition(name):
    problem, seen = PROBLEMS[name], set()
    x = np.arange(3.0) if name == "labels" else np.linspace(*problem.core_ends, 4001)[1:]
    for mu in measures_for(problem):
        certificate = dw.certify(problem, mu)
        ticks = [holds for holds, _ in checklist(certificate)]
        levels = np.array([each.functional.value(mu) for each in problem.limits])
        bounds = np.array([each.bound for each in problem.limits])
        slack = np.array([each.sign for each in problem.limits]) * (bounds - levels)
        kept = np.where([each.is_equality for each in problem.limits], -abs(slack), slack) > -1e-6
        feasible = kept.all() and (problem.is_free or abs(mu.total_mass / problem.mass - 1) < 1e-6)
        assert ticks[0] == feasible
        if not feasible:
            assert not any(ticks)
            continue
        above = problem.sign * (problem.gradient(x, mu) - certificate.line(x))
        misses = np.abs(problem.gradient(mu.points, mu) - certificate.line(mu.points))
        faults = [mu.total_mass * above.max(), mu.total_mass * misses.max()]
        if not all(each.is_equality for each in problem.limits):
            faults.append(np.abs(certificate.multipliers[1:] * slack).sum())
        assert ticks[1:] == [fault < 1e-5 * certificate.details.size for fault in faults]
        seen.add(ticks[2])
    assert seen == {True, False}


def test_an_atom_too_light_for_the_gap_is_not_said_to_touch():
    problem = dw.MeasureProblem(dw.Integral(np.positive), (0, 1))
    certificate = dw.certify(problem, dw.Measure([0.5, 1], [1e-8, 1 - 1e-8]))
    assert certificate.optimal
    assert checklist(certificate)[2] == (True, "Touches g, but for a trace of mass")
