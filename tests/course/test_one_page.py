"""The solver on one page: that it is one page, and that `dw.certify` accepts what it finds."""

import ast
import inspect
import sys

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example, one_page
from tests.objectives import LogDet, Moments, polynomial, polynomial_optimum
from tests.one_page_problems import ACCEPTED, bounded_problem, solved, solved_for_doses

SOURCE = inspect.getsource(one_page)
NODES = list(ast.walk(ast.parse(SOURCE)))


def accepted(problem, measure):
    return dw.certify(problem, measure, ACCEPTED).optimal


def within(goal, limits):
    constraints = [dw.AtMost(dw.Integral(h), b) for h, b in limits]
    return dw.MeasureProblem(goal, (-1, 1), concave=True, constraints=constraints)


def test_it_has_at_most_a_hundred_lines_of_code():
    texts = [n for n in NODES if isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant)]
    docstrings = {line for node in texts for line in range(node.lineno, node.end_lineno + 1)}
    lines = [text.strip() for n, text in enumerate(SOURCE.splitlines(), 1) if n not in docstrings]
    code = [line for line in lines if line and not line.startswith(("#", "import ", "from "))]
    assert 50 < len(code) <= 100


def test_it_imports_only_numpy_scipy_and_the_standard_library():
    names = [alias.name for n in NODES if isinstance(n, ast.Import) for alias in n.names]
    names += ["." * n.level + (n.module or "") for n in NODES if isinstance(n, ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy", "scipy"}


@pytest.mark.parametrize(
    ("problem", "doses", "mice"),
    [
        (example("Few cells"), [1 / 30], [30]),
        (example("Many cells"), [0.01593624], [30]),
        (example("Mixture"), [0.018875, 0.057825], [18.864, 11.136]),
        (example("Uniform 20"), [1 / 30], [30]),
        (example("Uniform 120"), [0.0252394], [30]),
        (dw.DilutionProblem(dw.Uniform(1, 60), "variance"), [1 / 30], [30]),
        (dw.DilutionProblem(dw.Gamma(45, 1), "information"), [1 / 30], [30]),
        (dw.DilutionProblem(dw.Gamma(45, 1), "log_information"), [1 / 30], [30]),
        (dw.DilutionProblem(dw.Gamma(45, 1), "variance"), [1 / 30], [30]),
    ],
)
def test_the_papers_cases_on_the_papers_grid(problem, doses, mice):
    grid, start = np.arange(1, 1001) / 1000, ([0.005, 0.05], [20, 10])
    measure, gap = solved(problem, grid, start, [(lambda x: x, 1)])
    assert accepted(problem, measure)
    assert abs(gap) <= one_page.TOLERANCE
    assert measure.points == pytest.approx(doses, rel=1e-4)
    assert measure.masses == pytest.approx(mice, rel=1e-4)


@pytest.mark.parametrize(
    ("degree", "middle", "radius", "mass"),
    [(1, 0, 1, 1), (2, 2005, 15, 1e6), (3, 0, 1, 1), (4, 1e-9, 1e-9, 1e-4), (6, 0, 1, 30)],
)
def test_d_optimal_polynomials_in_any_units(degree, middle, radius, mass):
    goal = LogDet(lambda x: np.vander((x - middle) / radius, degree + 1))
    scan, atoms = middle + radius * np.linspace(-1, 1, 101), degree + 2
    problem = dw.MeasureProblem(goal, scan[[0, -1]], mass, concave=True)
    start = middle + radius * np.linspace(-0.5, 0.8, atoms), np.full(atoms, mass / atoms)
    measure, _ = solved(problem, scan, start)
    assert accepted(problem, measure)
    assert (measure.points - middle) / radius == pytest.approx(polynomial_optimum(degree), abs=1e-4)
    assert measure.masses == pytest.approx(mass / (degree + 1), rel=1e-4)


@pytest.mark.parametrize(
    "limits",
    [
        [(lambda x: x**2, 0.3), (lambda x: x, 0), (lambda x: -(x**3), 0.01)],
        [(lambda x: 1e-12 * x**2, 0.3e-12), (np.exp, 1e9)],
        [(lambda x: x**2, 1e-4)],
    ],
    ids=["three, one with the bound 0", "one in small units, one slack", "a tight one"],
)
def test_limits(limits):
    problem, start = within(polynomial(2), limits), ([-0.01, 0, 0.01], [0.25, 0.5, 0.25])
    assert accepted(problem, solved(problem, np.linspace(-1, 1, 201), start, limits)[0])


def test_sliding_does_not_begin_by_throwing_the_atoms_together_at_the_ends():
    """There the A-optimal cubic's matrix is singular, and this `value` raises."""

    def inverse(x, m):
        return np.linalg.inv(np.vander(x, 4).T * m @ np.vander(x, 4))

    x, _, _ = one_page.solve(
        lambda x, m: -np.trace(inverse(x, m)),
        lambda t, x, m: np.sum((np.vander(t, 4) @ inverse(x, m)) ** 2, axis=1),
        np.linspace(-1, 1, 201),
        (np.linspace(-1, 1, 4), np.full(4, 1 / 4)),
    )
    problem = dw.MeasureProblem(dw.AOptimal(lambda x: np.vander(x, 4)), (-1, 1))
    assert x == pytest.approx(dw.solve(problem).measure.points, abs=1e-4)


def test_a_limit_that_the_start_makes_no_use_of():
    """With mean 0, the most that E exp(Y) can be is cosh 1."""
    problem = within(dw.Integral(np.exp), limits := [(lambda x: x, 0)])
    measure, _ = solved(problem, np.linspace(-1, 1, 101), ([0], [1]), limits)
    assert problem.value(measure) == pytest.approx(np.cosh(1))


def test_a_gradient_that_vanishes_on_every_atom():
    """The largest variance on [0, 2] is 1, and there g = x² − 2x."""
    problem = dw.MeasureProblem(Moments(lambda a, b: b - a**2, lambda a, b: (-2 * a, 1)), (0, 2))
    measure, _ = solved(problem, np.linspace(0, 2, 21), ([0], [1]))
    assert problem.value(measure) == pytest.approx(1)


def test_the_gap_of_a_poor_design_is_lesson_twos():
    few = example("Few cells")
    problem = one_page.Problem(
        None,
        lambda t, x, m: few.gradient(t, dw.Measure(x, m)),
        lambda t: np.array([np.ones_like(t), t]),
        np.array([30, 1]),
        np.linspace(1 / 300, 1, 300),
    )
    x, m = np.array([0.01, 0.05]), np.array([15.0, 15.0])
    best, value = 30 / 30**2 / np.expm1(20 / 30), m @ (x**2 / np.expm1(20 * x))
    assert one_page.relative_gap(problem, x, m) == pytest.approx(best / value - 1)


@pytest.mark.parametrize("seed", range(12))
def test_random_dilution_problems(seed):
    problem = bounded_problem(seed)
    assert accepted(problem, solved_for_doses(problem)[0])


def test_a_limit_that_pooling_breaks_is_kept_again_before_the_next_step():
    """∫x² dμ ≥ 0.2516 holds for the twins, but not at their centre of mass, where it is 0.25."""
    x, m = np.array([0.46, 0.54]), np.array([0.5, 0.5])
    problem = one_page.Problem(
        lambda x, m: m.sum(),
        lambda t, x, m: np.ones_like(t),
        lambda t: np.array([np.ones_like(t), -(t**2)]),
        np.array([1, -0.2516]),
        np.linspace(-1, 1, 3),
    )
    (x,), (m,) = next(one_page.iterates(problem, x, m))
    assert m * x**2 >= 0.2516 - 1e-9
