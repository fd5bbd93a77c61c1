import numpy as np
import pytest
import sympy
from scipy.signal import find_peaks
from scipy.special import rel_entr
from scipy.stats import binom, uniform

import dilution_widgets as dw
from dilution_widgets.course import applications, check
from tests.course.claims.exact import fraction, questions, whole

SLIPS = {
    "gradient of information": ("(-np.log(q) - 1)", "-np.log(q)", "only shift the line"),
    "mass of the fair coin": ("2 * ", "", "half the time"),
    "misfit of a signal": ("blur(x) @ self.residuals(measure)", "blur(x) @ readings", "residuals"),
    "resistance times conductance": (" / 2 * (1 + 1 / 4) / 2", " - 1", "both be at their largest"),
}


class Product:
    """log ∫ x dμ + log ∫ 1/x dμ."""

    def means(self, measure):
        return measure.masses @ measure.points, measure.masses @ (1 / measure.points)

    def value(self, measure):
        return np.log(self.means(measure)).sum()

    def gradient(self, x, measure):
        a, b = self.means(measure)
        return x / a + 1 / (x * b)


def mixture(says, lesson):
    assert (tuple(lesson.spells), tuple(lesson.children)) == (
        applications.SPELLS,
        applications.CHILDREN,
    )
    says("followed # preschool", lesson.children.sum())
    for phrase in ("It has # atoms", "Why # atoms", "the number #,", "there are # kinds"):
        says(phrase, len(lesson.best.measure.points))
    rank = np.linalg.matrix_rank(lesson.Likelihood().chances(lesson.best.measure.points))
    rates = np.linspace(0, 24, 2401)
    g = lesson.illness.gradient(rates, lesson.best.measure)
    peaks = rates[find_peaks(g, height=lesson.children.sum() - 1)[0]]
    assert max(g[0], g[-1]) < lesson.children.sum() - 1e-3
    says("the # places where $g$ touches the line, and their # rows", len(peaks), rank)
    says("has mass #.", lesson.illness.mass)
    for phrase in ("largest count, #,", "better at #,", "X = [0, #]"):
        says(phrase, lesson.spells.max())
    assert lesson.illness.domain == (0, lesson.spells.max())
    distinct = len(set(lesson.spells))
    says("$d = #$", 1 + len(lesson.illness.limits))
    says("$p = #$ integrals, so # atoms", distinct, 1 + distinct - 1)
    assert lesson.best.certificate.multipliers[0] == pytest.approx(lesson.children.sum())

    one_rate, h = dw.Measure([lesson.average], [1]), 1e-4  # the second derivative of Proof 1
    g = lesson.illness.gradient(lesson.average + h * np.arange(-1, 2), one_rate)
    excess = (lesson.variance - lesson.average) / lesson.average**2
    assert np.diff(g, 2)[0] / h**2 == pytest.approx(lesson.children.sum() * excess, rel=1e-4)


def exact_fits(says):
    def best(counts, seen):
        chances = dw.MixtureLikelihood(lambda x: binom.pmf(counts, 2, x[:, None]), seen)
        solution = dw.solve(problem := dw.MeasureProblem(chances, (0, 1)))
        return solution.measure, problem.gradient(x, solution.measure)

    x, counts, seen = np.linspace(0, 1, 11), [0, 2], [5, 5]
    assert best([0, 1, 2], [3, 4, 3])[1] == pytest.approx(10, rel=1e-4)
    says(r"equal atoms at $1/2 \pm 1/\sqrt{#}$", whole(1 / uniform.var()))
    for points in (uniform.mean() + uniform.std() * np.array([-1, 1]), np.arange(0.5, 1000) / 1000):
        fitted = binom.pmf([0, 1, 2], 2, points[:, None]).mean(axis=0)
        assert fitted == pytest.approx(1 / 3, abs=1e-6)
    ends, g = best(counts, seen)
    says("let # counts be $0$ and # be $#$", *seen, counts[1])
    assert [*ends.points, *ends.masses] == pytest.approx([0, 1, 0.5, 0.5], abs=1e-6)
    says(r"g = #\,\bigl((1 - x)^2 + x^2\bigr)", g[0])
    assert g == pytest.approx(g[0] * ((1 - x) ** 2 + x**2), rel=1e-5)


def channel(says, lesson):
    tosses = lesson.ten.objective.tosses
    says("With # tosses", tosses)
    says("atoms: # coins are enough", tosses + 1)

    coin = lesson.Channel(2)
    best = dw.solve(dw.MeasureProblem(coin, (0, 1), concave=True))
    _, middle, end = best.measure.points
    rows = coin.chances(best.measure.points)
    q = best.measure.masses @ rows
    assert check("mass of the fair coin", best.measure.masses[1])
    assert rel_entr(rows, q).sum(axis=1) == pytest.approx(best.value)
    says("With $n = #$ tosses", coin.tosses)
    says("$0$, $#/#$ and $#$", *fraction(middle), whole(end))
    says(r"\bigl(#q(0)\bigr)", whole(1 / rows[1, 0]))
    says("$q(0) = #q(1)$", whole(q[0] / q[1]))
    says("$q = (#, #, #)/#$", *map(whole, q / q[1]), whole(1 / q[1]))
    says(r"C = \log(#/#)", *fraction(np.exp(best.value)))


def spikes(says, lesson):
    problem = applications.APPLICATIONS["Blurred spikes"]
    assert tuple(lesson.readings) == problem.objective.readings
    says("$w = #$. The # pixels", problem.objective.width, len(lesson.readings))
    says("light on $[0, #]$", problem.domain[1])
    says("$p = #$ it needs at most # atoms", len(lesson.readings), 1 + len(lesson.readings))
    lights = (6, 11.5, lesson.truth.total_mass, 13)
    dim, fair, true, bright = (
        dw.solve(dw.MeasureProblem(lesson.misfit, (0, 20), m, minimize=True, convex=True))
        for m in lights
    )
    says("The true total mass is #.", true.measure.total_mass)
    says("At the mass # all", fair.measure.total_mass)
    says(
        "It gives # atoms, and its multiplier of $#$ asks",
        len(true.measure.points),
        true.certificate.multipliers[0],
    )
    assert fair.measure.points == pytest.approx(lesson.truth.points, abs=0.1)
    assert np.diff(dim.measure.points)[0] < np.diff(lesson.truth.points)[0] / 2
    assert len(bright.measure.points) > 3
    assert bright.certificate.multipliers[0] > 0 > fair.certificate.multipliers[0]


def resistance(says):
    low, high = 1, 4
    problem = dw.MeasureProblem(Product(), (low, high), concave=True)
    best = dw.solve(problem)
    (first, last), (a, b) = best.measure.points, Product().means(best.measure)
    assert check("resistance times conductance", a * b)
    assert best.measure.masses == pytest.approx(0.5)
    says("between # and # ohms", low, high)
    says("probability measures on $[#, #]$.", low, high)
    says("$[#, #]$, and is 0", low, high)
    constant = np.prod(Product().means(dw.Measure([2.7], [1])))
    says("is # if $R$ is constant", constant)
    says("One atom gives $AB = #$", constant)
    says("= #$ atoms. Better", len(best.measure.points))
    says("only at # and #", first, last)
    says("$g(#) = g(#)$, so $A = #B$", first, last, whole(a / b))
    says("$A = #/#$ and $B = #/#$", *fraction(a), *fraction(b))
    x = np.array([1.5, 2, 3.5])
    factors = (2 - problem.gradient(x, best.measure)) * x / ((x - low) * (high - x))
    assert np.ptp(factors) < 1e-6
    above, below = fraction(factors[0])
    says("= #(x - #)(# - x)/(#x)$", above, low, high, below)
    says(r"AB \le #/#$", *fraction(a * b))


def numbers(says, lesson):
    says("# questions", questions())
    mixture(says, lesson)
    exact_fits(says)
    channel(says, lesson)
    spikes(says, lesson)
    resistance(says)


def test_the_count_of_zeros_for_two_tosses():
    x = sympy.symbols("x", positive=True)
    chances = [(1 - x) ** 2, 2 * x * (1 - x), x**2]
    q = [sympy.Rational(each, 17) for each in (8, 1, 8)]
    below = -sympy.log(q[0]) - sum(w * sympy.log(w / p) for w, p in zip(chances, q, strict=True))
    rest = below + 2 * x * sympy.log(x) + 2 * (1 - x) * sympy.log(1 - x)
    for at in (0.1, 0.45, 0.8):
        assert float(rest.diff(x, 3).subs(x, at)) == pytest.approx(0, abs=1e-9)
        assert below.diff(x, 4).subs(x, at) < 0 < below.subs(x, at)
    assert [float(below.diff(x, k).subs(x, 0.5)) for k in (0, 1)] == pytest.approx(
        [0, 0], abs=1e-12
    )
