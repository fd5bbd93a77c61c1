import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import linprog, minimize

import dilution_widgets as dw
from dilution_widgets.course import applications, check
from tests.course.claims.exact import fraction, whole

SLIPS = {
    "mass under a penalty": (" - 1 / 2", "", "fits perfectly"),
    "least norm of a slope": (" + 1 / 4", "", "negative mass too"),
    "an infimum on the half-line": ("1 / (1", "2 / (1", "maximum"),
    "edge of the flattest density": ("3", "2", "uniform"),
}


def free_mass(says, lesson):
    assert tuple(lesson.readings) == applications.READINGS
    found = [dw.solve(lesson.lasso(lesson.readings, alpha)).measure for alpha in (0.5, 8, 20)]
    assert [len(each.points) for each in found] == [3, 1, 0]
    misfit = lesson.lasso(lesson.readings, 0).objective
    fixed = dw.MeasureProblem(misfit, (0, 20), found[0].total_mass, minimize=True, convex=True)
    assert dw.solve(fixed).certificate.multipliers[0] == pytest.approx(-0.5, rel=1e-4)

    alpha, poor = 0.5, dw.Measure([7], [0.01])
    problem = lesson.lasso(lesson.readings, alpha)
    gap, loss = dw.certify(problem, poor).gap, problem.value(poor) - problem.value(found[0])
    says(r"$\alpha = #$ and $\mu = #\,\delta_7$", alpha, poor.total_mass)
    says("the gap is #, while the loss is #.", gap, loss)
    for mu in (poor, dw.Measure([7], [8]), dw.Measure(found[0].points + 0.01, found[0].masses)):
        at_atoms = mu.masses @ problem.gradient(mu.points, mu)
        depth = max(-problem.gradient(np.linspace(0, 20, 20_001), mu).min(), 0)
        solver, safe = at_atoms + depth * np.array([2 * mu.total_mass, problem.value(mu) / alpha])
        assert dw.certify(problem, mu).gap == pytest.approx(solver, rel=1e-3)
        assert safe >= problem.value(mu) - problem.value(found[0])

    reading, x = 3, np.linspace(0, 1, 5)
    says(r"\bigl(# - \int (1 + x)", reading)
    says("$r = # - #m$", reading, 1 + x[-1])
    best = minimize(
        lambda m: (reading - m @ (1 + x)) ** 2 / 2 + m.sum(), x, bounds=[(0, None)] * 5, tol=1e-12
    )
    assert check("mass under a penalty", best.x.sum())

    (atom,), (_, multiplier) = lesson.best.measure.points, lesson.best.certificate.multipliers
    says("= #/#$, and touches at $x = #$", *fraction(multiplier), whole(atom))


def signed(says, lesson):
    g = -lesson.blur(np.append(lesson.places, lesson.x)) @ lesson.residuals
    assert np.sum(lesson.masses < 0) == 1
    assert g[: len(lesson.masses)] == pytest.approx(-0.5 * np.sign(lesson.masses), abs=1e-5)
    assert np.abs(g).max() == pytest.approx(0.5, abs=1e-5)

    # Any bounded interval will do, and a negative atom may sit at its left end. Here g = −αx.
    ends, masses = lesson.signed_lasso(np.array([1, 0]), 0.25, lambda x: np.vander(x, 2), -1, 1)
    assert [*ends, *masses] == pytest.approx([-1, 1, -3 / 8, 3 / 8], abs=1e-5)

    for low, high in [(-np.inf, 20), (0, np.inf), (20, 0)]:
        with pytest.raises(ValueError, match="needs finite ends"):
            lesson.signed_lasso(lesson.dimmed, 0.5, lesson.blur, low, high)

    x = np.linspace(0, 4, 9)
    rows = np.array([x**0, x])
    best = linprog(np.ones(18), A_eq=np.hstack([rows, -rows]), b_eq=[0, 1])
    assert check("least norm of a slope", best.fun)
    says("on $[0, #]$ as a", x[-1])
    says("if also $L = 1$ on the positive mass, and $L = -1$ on")
    says(r"$\int x\,d\eta = #$", (best.x[:9] - best.x[9:]) @ x)
    says(r"(\delta_4 - \delta_0)/#$", 1 / best.x[8])
    says("$L = x/# - #$", 1 / best.eqlin.marginals[1], -best.eqlin.marginals[0])


def running_away(says, lesson):
    mean, square = (each.bound for each in lesson.moments)
    says("has the mean # and the mean square #. Consider", mean, square)
    (_, far), masses = lesson.most.measure.points, lesson.most.measure.masses
    says("with $#/#$ at 0 and $#/#$ at #.", *fraction(masses[0]), *fraction(masses[1]), whole(far))
    assert lesson.most.converged
    assert not lesson.least.converged
    assert lesson.least.value == pytest.approx(1 / np.e, rel=1e-5)
    says(r"$\sigma^2/(\sigma^2 + j^2)$ at $m + j$, and the rest at $m - \sigma^2/j$")
    variance = square - mean**2
    for j in (2, 1000):
        x = mean + np.array([j, -variance / j])
        m = np.array([variance, j**2]) / (variance + j**2)
        assert (m @ x, m @ x**2) == pytest.approx((mean, square))
    assert 0 < m @ np.exp(-x) - 1 / np.e < 1e-3
    assert lesson.start.points == pytest.approx(lesson.most.measure.points, abs=1e-4)
    for x, m in lesson.run_away(lesson.lowest, lesson.start, None):
        assert np.dot(m, np.vander(x, 3)) == pytest.approx([square, mean, 1])
    assert m[-1] * x[-1] ** 2 == pytest.approx(variance, rel=0.01)
    assert lesson.cut.measure.points[-1] == pytest.approx(lesson.end)

    says("be *at most* #. That problem", square)
    limits = [lesson.moments[0], dw.AtMost(dw.Integral(np.square), square)]
    relaxed = dw.solve(
        dw.MeasureProblem(lesson.discount, (0, np.inf), constraints=limits, minimize=True)
    )
    assert relaxed.measure.points == pytest.approx([mean])
    assert relaxed.certificate.multipliers == pytest.approx([2 / np.e, -1 / np.e, 0], abs=1e-5)
    says("vanishes for $h = 1$, $x$")

    mean, square, x = 2, 10, np.append(np.linspace(0, 10, 101), 1e4)
    says("has the mean # and the mean square #. Find", mean, square)
    least = linprog(1 / (1 + x), A_eq=[x**0, x, x**2], b_eq=[1, mean, square])
    assert check("an infimum on the half-line", least.fun)
    assert least.x[-1] > 0

    says("has the supremum $m$, which is not attained")
    most = linprog(-(x**2) / (1 + x), A_eq=[x**0, x], b_eq=[1, mean])
    assert 0.999 * mean < -most.fun < mean


def densities(says, lesson):
    says("it settles at $#$", lesson.gains[0])
    says("density it is $#$,", lesson.gains[0])
    assert [each.mean() for each in lesson.densities.values()] == pytest.approx([1, 1, 1])
    assert max(lesson.densities, key=lambda name: lesson.densities[name].entropy()) == "exponential"

    mean, width = 1, 0.05
    x = np.arange(width / 2, 5, width)
    rows = width * np.array([x**0, x])

    def least(power, kind="eq"):
        return minimize(
            lambda rho: np.sum(rho**power),
            np.exp(-x),
            jac=lambda rho: power * rho ** (power - 1),
            bounds=[(0, None)] * len(x),
            constraints=[
                {"type": "eq", "fun": lambda rho: rows[0] @ rho - 1},
                {"type": kind, "fun": lambda rho: mean - rows[1] @ rho},
            ],
            tol=1e-12,
        ).x

    power, edge, factor = 3 / 2, 4, 3 / 64
    says(r"\rho^{#/#} dx$. Here $g = \tfrac{#}{#}", *fraction(power) * 2)
    says(r"\tfrac{#}{#} \max(# - x,", *fraction(factor), edge)
    mass, moment = (quad(lambda x, k=k: x**k * (1 - x) ** 2, 0, 1)[0] for k in (0, 1))
    says(r"c\,a^3/#$ and the mean is $c\,a^4/#$", whole(1 / mass), whole(1 / moment))
    says("be *at most* #. With", mean)
    says("no constant has the mass #.", quad(lambda x: factor * (edge - x) ** 2, 0, edge)[0])
    for kind in ("eq", "ineq"):
        assert least(power, kind) == pytest.approx(factor * np.maximum(edge - x, 0) ** 2, abs=1e-3)

    flattest = least(2)
    says("with the mean #, *minimise*", mean)
    inside = flattest > 1e-6
    (edge,) = np.roots(np.polyfit(x[inside], flattest[inside], 1))
    assert check("edge of the flattest density", round(edge, 2))


def numbers(says, lesson):
    for section in (free_mass, signed, running_away, densities):
        section(says, lesson)
