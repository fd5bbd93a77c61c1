import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.optimize import brentq

import dilution_widgets as dw
from dilution_widgets.course import check
from tests.course.claims.exact import fraction, questions, whole

SLIPS = {
    "worst case for the insurer": (
        "[-1 / 3, 3], [0.9, 0.1]",
        "[-0.5, 2], [0.8, 0.2]",
        "further out",
    ),
    "enough atoms": (" - 1", "", "saves one"),
    "largest exponential mean": (
        "np.exp(1 / 2) + 1 / 3 * np.exp(2)",
        "np.exp(3 / 2) + 1 / 3",
        "smallest",
    ),
    "edge of a density": ("0.5", "0.25", "factor 2"),
}


def inequalities(says, lesson):
    markov = dw.solve(lesson.markov)
    (_, corner), (rest, tail) = markov.measure.points, markov.measure.masses
    corner, chance = whole(corner), fraction(tail)
    says("a mean of at most # minute", lesson.markov.bounds[0])
    says("wait # minutes or more", corner)
    says("which is # from $x = #$ on", lesson.markov.gradient(corner, markov.measure), corner)
    for phrase in (
        "beyond #",
        "mass between 0 and #",
        "*more* than #",
        "atom at # gives",
        "(Y > #)",
        r"(Y \ge #)$ is 0",
        "close in on # from",
    ):
        says(phrase, corner)
    says("has $#/#$ at # and $#/#$ at 0", *chance, corner, *fraction(rest))
    assert markov.certificate.multipliers == pytest.approx([0, 1 / corner], abs=1e-6)
    strict = dw.solve(
        lesson.moment_problem(lambda x: x > corner, (0, np.inf), *lesson.markov.limits)
    )
    assert strict.converged
    nearly = strict.value
    says("gives nearly $#/#$", *fraction(nearly))
    says("The supremum is $#/#$", *fraction(nearly))

    chebyshev = dw.solve(lesson.chebyshev)
    edge, tails = whole(abs(chebyshev.measure.points).max()), chebyshev.value
    says(
        "Put $#/#$ at 0, and share $#/#$ between $#$ and # in",
        *(*fraction(1 - tails), *fraction(tails), -edge, edge),
    )
    says("half of the $#/#$ that both", *fraction(tails))
    for share in (0, 0.3, 1):
        shared = dw.Measure([-edge, 0, edge], [share * tails, 1 - tails, (1 - share) * tails])
        assert dw.certify(lesson.chebyshev, shared).optimal
    says("parabola is $x^2/#$", whole(1 / chebyshev.certificate.multipliers[1]))

    cantelli = dw.solve(lesson.cantelli)
    (a, t), prices = cantelli.measure.points, cantelli.certificate.multipliers
    says(r"= 0$ and $\mathrm{E}\,Y^2 = #$", lesson.cantelli.bounds[1])
    says("at the corner, $x = #$", whole(t))
    says("$L(2) = #$", whole(cantelli.certificate.line(2)))
    says("the mass $p$ at #,", whole(t))
    says("$#p + a^2(1 - p) = #$", whole(t**2), lesson.spread.bound)
    says("so $a = #/#$ and $p = #/#$", *fraction(a), *fraction(cantelli.measure.masses[1]))
    below = fraction(prices[0])[1]
    one, slope, bend = (round(below * each, 3) for each in prices)
    says("L(x) = (# + #x + #x^2)/#$", one, slope, bend, below)
    says("(# + 0 + #)/# = #/#$", one, bend, below, *fraction(cantelli.value))


def insurer(says, lesson):
    excess, variance = 4 / 3, 1
    problem = lesson.moment_problem(
        lambda x: np.maximum(x - excess, 0),
        (-np.inf, np.inf),
        dw.EqualTo(lesson.mean, 0),
        dw.EqualTo(lesson.square, variance),
    )
    worst = dw.solve(problem, tolerance=1e-9)
    assert check("worst case for the insurer", worst.measure)
    (a, b), bend = worst.measure.points, fraction(worst.certificate.multipliers[2])
    says("exceeds $#/#$", *fraction(excess))
    says(r"\max(x - #/#,", *fraction(excess))
    says("has mean 0 and variance #.", variance)
    says("$L'(b) = #$", np.diff(problem.gradient([b, b + 1], worst.measure))[0])
    says("$a + b = #/#$. With $ab = #$", *fraction(a + b), whole(a * b))
    says("$a = #/#$ and $b = #$", *fraction(a), whole(b))
    says(r"L = \tfrac{#}{#}(x + \tfrac{#}{#})^2", *bend, *fraction(-a))
    says(r"(x - \tfrac{#}{#}) = \tfrac{#}{#}(x - #)^2", *fraction(excess), *bend, whole(b))
    says("pay at most $#/#$", *fraction(worst.value))


def counting(says, lesson):
    says(
        "at distance # from", (dw.Measure([1 / 2], [1]) - dw.Measure([1 / 3], [1])).total_variation
    )

    # The cubic of lesson 7: its variance function at the optimum, as a polynomial.
    atoms = np.array([-1, -(0.2**0.5), 0.2**0.5, 1])
    rows = np.vander(atoms, 4, increasing=True)
    inverse = np.linalg.inv(rows.T @ rows / 4)
    g = sum(inverse[i, j] * Polynomial.basis(i + j) for i in range(4) for j in range(4))
    assert np.allclose(g(atoms), 4)
    says("counting integrals allows # atoms", 1 + g.degree() - 1)
    says("has degree #.", g.degree())
    says(r"\le #$, which allows at most #:", g.degree(), 2 + (g.degree() - 2) // 2)

    values = [10, 100, 1000, 10_000]
    problem = dw.DilutionProblem(
        dw.Discrete(values, [0.25] * 4), "log_information", min_dose=1e-5, max_sterile=15
    )
    constraints = 1 + len(problem.limits)
    says("a prior on # values", len(values))
    says("$d = #$ constraints", constraints)
    says("$p = #$ integrals", len(values))
    assert check("enough atoms", constraints + len(values) - 1)
    assert len(dw.solve(problem).measure.points) <= constraints + len(values) - 1


def exponential(says, lesson):
    mean, variance = 1, 1 / 2
    assert [each.bound for each in lesson.moments] == [mean, variance + mean**2]
    best = dw.solve(lesson.growth)
    assert check("largest exponential mean", best.value)
    says("with mean # and variance $#/#$", mean, *fraction(variance))
    inner, mass = best.measure.points[0], best.measure.masses[0]
    says("$a = #/#$, with the mass $#/#$", *fraction(inner), *fraction(mass))


def densities(says, lesson):
    def pull(x, density, edge):
        """2∫|x − y| μ(dy), the gradient function of the pairs."""
        kink = [np.clip(x, -edge, edge)]
        return 2 * quad(lambda y: abs(x - y) * density(y), -edge, edge, points=kink)[0]

    def bend(function, x, h=1e-2):
        return (function(x + h) - 2 * function(x) + function(x - h)) / h**2

    says("the # questions", questions())
    factor = whole(bend(lambda x: pull(x, np.ones_like, 1), 0.3))
    density = bend(np.square, 0.3) / factor
    says(r"g'' = #\rho - # = 0$. So $\rho = #/#$", factor, factor * density, *fraction(density))
    says("an interval of length #,", 1 / density)
    g = {x: pull(x, lambda y: density, 1) - x**2 for x in np.linspace(-2, 2, 17)}
    assert all(g[x] == pytest.approx(1 if abs(x) <= 1 else 2 * abs(x) - x**2) for x in g)
    says("that measure $g = #$ on", g[0])
    says("the line $L = #$", max(g.values()))
    fine = dw.Measure(np.linspace(-1, 1, 801)[1::2], np.full(400, 1 / 400))
    says("its value is $#/#$", *fraction(lesson.scatter.value(fine)))

    rough = 1e-2
    says("tolerance=#)", rough)
    coarse, finer = (dw.solve(lesson.scatter, tolerance=each) for each in (rough, rough / 10))
    assert len(finer.measure.points) > 1.5 * len(coarse.measure.points)

    stiff = Polynomial.basis(4)
    rho = stiff.deriv(2) / factor
    edge = brentq(lambda a: quad(rho, -a, a)[0] - 1, 0, 2)
    assert check("edge of a density", edge)
    says("It must have mass #", lesson.scatter.mass)
    says(r"g'' = #\rho - #x^2$, so $\rho = #x^2$", factor, stiff.deriv(2).coef[2], rho.coef[2])
    says("$#a^3 = #$", 1 / edge**3, lesson.scatter.mass)
    says("slope is $# - #x^3", pull(2, rho, edge) - pull(1, rho, edge), stiff.deriv().coef[3])
    assert np.ptp([pull(x, rho, edge) - stiff(x) for x in np.linspace(-edge, edge, 7)]) < 1e-9


def numbers(says, lesson):
    for section in (inequalities, insurer, counting, exponential, densities):
        section(says, lesson)


def test_a_strictly_convex_difference_may_leave_no_atom():
    cost = dw.Integral(lambda x: -1 - x**2)
    assert len(dw.solve(dw.MeasureProblem(cost, (-1, 1), mass=None)).measure.points) == 0
