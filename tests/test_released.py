"""What has been released keeps working: signatures, results, names and lessons."""

import ast
import importlib
import inspect
import json
import re
from itertools import pairwise

import matplotlib
import pytest

import dilution_widgets as dw
from dilution_widgets.course import applications, check, example
from tests.course.test_lessons import cells_of, exercise_in, solution_in
from tests.reference import DATA, RELEASES


def read(file, release):
    return json.loads((DATA / f"{file}_{release}.json").read_text("utf-8"))


def entries(part):
    """Each name in that part of each release's file, with what the file says of it."""
    found = []
    for release in RELEASES:
        whole = read("released", release)
        found += [pytest.param(name, whole, id=f"{release}-{name}") for name in whole[part]]
    return pytest.mark.parametrize(("name", "release"), found)


@entries("signatures")
def test_every_released_call_still_binds_in_the_same_way(name, release):
    module, _, attribute = f"dilution_widgets.{name}".rpartition(".")
    thing = getattr(importlib.import_module(module), attribute)
    released = release["signatures"][name]
    if inspect.isclass(thing) and not released:
        return
    if name.startswith("dashboards."):
        today = list(inspect.signature(thing.__init__).parameters.values())[1:]
    else:
        today = list(inspect.signature(thing).parameters.values())
    by_name = {each.name: each for each in today}
    for place, (parameter, kind, default) in enumerate(released):
        now = by_name.pop(parameter)
        assert now.kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert kind == "KEYWORD_ONLY" or today[place] is now
        assert default is None or repr(now.default) == default
    assert all(new.default is not new.empty for new in by_name.values())


def test_results_keep_their_released_attributes():
    problem = dw.DilutionProblem(dw.Fixed(20))
    solution = dw.solve(problem)
    mu = solution.measure
    for result, names in [
        (problem, "value gradient"),
        (mu, "points masses total_mass"),
        (mu - mu, "total_variation"),
        (solution, "measure value certificate converged message table"),
        (solution.certificate, "optimal feasible gap relative_gap multipliers levels line message"),
        (solution.certificate, "doubt"),
        (next(dw.descend(problem)), "number measure value move certificate origins"),
        (dw.whole_design(problem), "measure value certificate converged message continuous loss"),
        (dw.check_gradient(dw.Integral(abs), mu), "ok error message"),
        (dw.estimate([0.1], [3], [1]), "concentration lower upper fit"),
        (dw.maximin_design(problem), "value least_favourable bound converged certificate"),
        (dw.simulate(mu, 20), "estimates spoilt bias spread predicted_spread"),
    ]:
        assert [name for name in names.split() if not hasattr(result, name)] == []
    assert issubclass(dw.InfeasibleError, ValueError)
    assert issubclass(dw.ConvergenceWarning, UserWarning)


@entries("examples")
def test_each_released_example_is_the_same_problem(name, release):
    def poisson_mixture(counts, frequencies):
        assert counts == applications.SPELLS
        return dw.MixtureLikelihood(applications.chances_of_spells, frequencies)

    names = vars(dw) | vars(applications) | {"PoissonMixture": poisson_mixture}
    assert example(name) == eval(release["examples"][name], names)


@entries("exercises")
def test_each_released_exercise_is_still_known(name, release):
    assert check(name, ...).correct is None


def parsed(sources):
    """The code, without its comments and layout."""
    return tuple(ast.dump(ast.parse(each)) for each in sources)


def todays_code(name):
    """A lesson's cells and then their printed solutions, which `test_lessons.py` runs."""
    cells, solutions = [], []
    for cell, following in pairwise([*cells_of(name), None]):
        if cell["cell_type"] == "code":
            cells.append(cell["source"])
            solutions.append(solution_in(following) if exercise_in(cell)[0] else "")
    return parsed([*cells, *solutions])


def distinct_lessons():
    """Each released lesson, as its cells and the printed solutions that they check.

    One whose code is today's, or that of an earlier release, is left out.
    """
    found = {}
    for release in RELEASES:
        whole = read("released_lessons", release)
        for name, cells in whole["cells"].items():
            calls = [re.search(r'^check\(\s*"(.*?)".*\Z', cell, re.M | re.S) for cell in cells]
            solutions = [whole["solutions"][call[1]] if call else "" for call in calls]
            if (code := parsed([*cells, *solutions])) != todays_code(name):
                lesson = list(zip(cells, calls, solutions, strict=True))
                found.setdefault(code, pytest.param(lesson, id=f"{release}-{name}"))
    return list(found.values())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("lesson", distinct_lessons())
def test_a_students_copy_runs_and_its_printed_solutions_pass(lesson):
    matplotlib.use("agg")
    names = {}
    for cell, call, solution in lesson:
        exec(cell, names)
        if call:
            exec(solution, names)
            assert eval(call[0], names).correct is True
    if "plt" in names:
        names["plt"].close("all")
