from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import minimize

import dilution_widgets as dw
from dilution_widgets.course import check
from dilution_widgets.editing.label_masses import with_masses
from tests.course.claims.exact import fraction, whole
from tests.finite.problems import indicators, least_cost

SLIPS = {
    "kelly's cash": (" / (1 - 1 / 2.4 - 1 / 3.2)", "", "numerator alone"),
    "g at the centre": ("0**2", "1**2", "height of the plane"),
    "price of a factor": (" - q / (1 - q)", "", "full strength"),
    "cheapest plan": ("5 * 2 + 2 * 4", "2 * 5 + 5 * 2 + 4 * 2", "after one cycle"),
    "one more tonne": ("2 + 4", "9", "direct route"),
    "a closed road": ("closed, supply", "cost, supply", "every road open"),
    "monotone cost": ("2**2", "2", "distance itself"),
}


def on_simplex(f, count):
    """The masses at which f is greatest, by SciPy."""
    whole_mass = {"type": "eq", "fun": lambda m: m.sum() - 1}
    start, bounds = np.ones(count) / count, [(1e-12, 1)] * count
    return minimize(lambda m: -f(m), start, bounds=bounds, constraints=whole_mass, tol=1e-15).x


def best_bets(chances, pays, allowed):
    def growth(masses):
        stakes = np.bincount(allowed, masses[1:], len(pays))
        return chances @ np.log(masses[0] + pays * stakes)

    return on_simplex(growth, 1 + len(allowed))


def row(count):
    return " | ".join("#" * count)


def bets(says, lesson):
    chances, pays = lesson.chances, lesson.pays
    says("# horses run", len(pays))
    says("each £# staked", 1)
    says("measure $\\mu$ on # points", len(lesson.bets))
    for name, values in (
        ("chance $p_j$", chances),
        ("pays $r_j$", pays),
        ("$p_j r_j$", chances * pays),
    ):
        says(f"{name} | {row(4)} |", *values)
    level = lesson.best.certificate.multipliers[0]
    says("ends at the height $#$", level)
    says("W_j / W_j = #$", level)
    says("$g = #$ says", level)
    says("has the mean $#$ under", level)
    assert np.sum(1 / pays) > 1

    order = np.argsort(-chances * pays)
    for count, name in enumerate(["none", "Dasher", "Dasher and Biscuit"]):
        cash = best_bets(chances, pays, order[:count])[0]
        says(f"| {name} | # | # |", cash, (chances * pays)[order[count]])
    cash, _, biscuit, _, dasher = best_bets(chances, pays, np.arange(4))
    stakes = (whole(round(110 * biscuit, 3)), 110, whole(round(110 * dasher, 3)), 110)
    says("Keep #/# in cash, and stake #/# on Biscuit and #/# on Dasher", *fraction(cash), *stakes)
    assert lesson.bets.masses(lesson.best.measure)[0] == pytest.approx(cash, abs=1e-6)

    chances, pays = np.array([0.5, 0.3, 0.2]), np.array([2.4, 3.2, 3])
    says("the chances #, # and #, and pay #, # and #.", *chances, *pays)
    says("The mean returns are #, # and #.", *chances * pays)
    says("makes $m_0 = #/#$", *fraction(best_bets(chances, pays, [0])[0]))
    assert check("kelly's cash", best_bets(chances, pays, np.arange(3))[0])


def variance(rows, masses):
    return np.sum(rows @ np.linalg.inv(rows.T * masses @ rows) * rows, axis=1)


def d_optimal(rows):
    return on_simplex(lambda m: np.linalg.slogdet(rows.T * m @ rows)[1], len(rows))


def factors(says, lesson):
    x = np.array(list(product([-1, 0, 1], repeat=2)))
    says("from $#$ to $+#$", *lesson.levels[[0, -1]])
    masses = d_optimal(rows := np.c_[np.ones(9), x])
    says("equal masses at the # corners", np.isclose(masses, 1 / 4, 1e-4).sum())
    says("x_2^2 = #$, while", masses @ x[:, 1] ** 2)
    says(r"x_2^2 \le # = p", variance(rows, masses).max())
    assert variance(rows, masses) == pytest.approx(1 + np.sum(x**2, axis=1), rel=1e-5)

    t = np.sum(x**2, axis=1)
    masses = d_optimal(rows := np.c_[np.ones(9), x, t])
    a = masses[t == 2].sum()
    spread, g = masses @ (t - 2 * a) ** 2, variance(rows, masses)
    says("the variance $#a(1 - a)$", whole(round(spread / (a * (1 - a)), 4)))
    factor = np.linalg.det(rows.T * masses @ rows) / (a**3 * (1 - a))
    says(r"M = #a^3(1 - a)$, which is greatest at $a = #/#$", whole(round(factor, 4)), *fraction(a))
    terms = *fraction(1 / a), *fraction(1 / spread), *fraction(masses @ t)
    says(r"\frac{#}{#}\,t + \frac{#}{#} \Bigl(t - \frac{#}{#}", *terms)
    assert g == pytest.approx(1 + t / a + (t - 2 * a) ** 2 / spread, rel=1e-5)
    says("equals $p = #$ at the centre", g.max())
    three = np.c_[np.ones(9), x][[0, 2, 7]]
    assert d_optimal(three) == pytest.approx([1 / 3] * 3, abs=1e-6)
    lagrange = np.c_[np.ones(9), x] @ np.linalg.inv(three)
    thirds = np.isin(np.arange(9), [0, 2, 7]) / 3
    assert variance(np.c_[np.ones(9), x], thirds) == pytest.approx(3 * np.sum(lagrange**2, axis=1))

    masses = d_optimal(rows := np.array([lesson.quadratic(each) for each in x]))
    says("with # regressors", rows.shape[1])
    found = dw.solve(lesson.baking).measure
    assert found.masses == pytest.approx(masses, abs=1e-5)
    says("touches the plane at # points", len(found.points))
    says("corner gets #, each mid-edge #, and the centre #", *masses[[0, 1, 4]])
    a, b = masses @ x[:, 0] ** 2, masses @ x.prod(axis=1) ** 2
    says("at $a = #$ and $b = #$", a, b)
    says(r"\det M = a^2\, b\, (a - b)\,(a + b - 2a^2)")
    assert np.linalg.det(rows.T * masses @ rows) == pytest.approx(
        a**2 * b * (a - b) * (a + b - 2 * a**2)
    )
    assert masses[1::2].sum() == pytest.approx(2 * (a - b))

    masses = d_optimal(rows := np.c_[np.ones(9), x, x[:, 0] ** 2])
    assert check("g at the centre", round(variance(rows, masses)[4], 3))
    says("on the # runs with", np.sum(masses > 0.01))
    says("That is at most #, and", variance(rows, masses)[x[:, 1] == 0].max())
    says(r"So $g \le # = p$", variance(rows, masses).max())

    says("between 0 and $#$, and fits", lesson.strengths[-1])
    says("touches it at all # corners", len(lesson.field.measure.points))
    q, problem = np.array([each.bound for each in lesson.scarce]), lesson.field.certificate.problem
    assert lesson.field.measure.masses == pytest.approx(np.outer(*np.c_[1 - q, q]).ravel())
    formula = 1 + (np.array(lesson.plots.labels) - q) ** 2 @ (1 / (q * (1 - q)))
    assert problem.gradient(lesson.plots.points, lesson.field.measure) == pytest.approx(formula)
    cut = dw.AtMost(lesson.scarce[0].functional, 1 / 5)
    says("cut to $q_1 = #/#$", *fraction(cut.bound))
    poorer = dw.MeasureProblem(problem.objective, lesson.plots, constraints=[cut, lesson.scarce[1]])
    assert check("price of a factor", dw.solve(poorer).certificate.multipliers[1])


def north_west(supply, demand):
    ends = [np.append(0, np.cumsum(each)) for each in (supply, demand)]
    overlap = np.minimum.outer(ends[0][1:], ends[1][1:]) - np.maximum.outer(
        ends[0][:-1], ends[1][:-1]
    )
    return overlap.clip(0)


def potentials(cost, plan):
    """Those that touch the cost on the routes in use, with 0 for the first."""
    used = plan.ravel() > 0
    rows = np.array(indicators(cost.shape), float).T[used, 1:]
    alpha, beta = np.split(np.append(0, np.linalg.solve(rows, cost.ravel()[used])), [len(cost)])
    return alpha, beta, cost - alpha[:, None] - beta


def improved(cost, plan):
    """After the cycle through the route with the lowest reduced cost."""
    new, rows = potentials(cost, plan)[2].argmin(), np.array(indicators(cost.shape), float)[1:]
    used, cycle = plan.ravel() > 0, np.eye(plan.size)[new]
    cycle[used] = np.linalg.solve(rows[:, used], -rows[:, new]).round()
    return plan + plan.ravel()[cycle < 0].min() * cycle.reshape(plan.shape)


def grain(says, lesson):
    cost, supply, demand = lesson.cost, [*lesson.supply.values()], [*lesson.demand.values()]
    assert lesson.totals == supply + demand
    assert lesson.opening.gradient(lesson.pairs.points, lesson.evenly).tolist() == [*cost.ravel()]
    says("grain to # mills", len(demand))
    says("of the # routes", cost.size)
    says("is $#$ on row $i$", 1)
    for name, costs, total in zip(lesson.supply, cost, supply, strict=True):
        says(f"| **{name}** | {row(5)} |", *costs, total)
    says(f"**demand** | {row(4)} |", *demand)

    first = north_west(supply, demand)
    best = improved(cost, first)
    assert lesson.grain.domain.masses(lesson.corner).tolist() == [*first.ravel()]
    assert lesson.grain.domain.masses(lesson.cheapest.measure) == pytest.approx(best.ravel())
    for plan in (first, best):
        alpha, beta, reduced = potentials(cost, plan)
        phrase, values = "", []
        for name, loads, spare, price in zip(lesson.supply, plan, reduced, alpha, strict=True):
            phrase += f"| **{name}** | {' | '.join('**#**' if m else '(#)' for m in loads)} | # | "
            values += [*np.where(loads > 0, loads, spare), price]
        says(rf"{phrase}| $\beta_j$ | {row(4)} |", *values, *beta)
    old_alpha, old_beta, old_reduced = potentials(cost, first)
    says("Its plan costs #.", np.sum(cost * first))
    says("Dover's is # and Ely's is #, so Birch's is #,", *old_beta[:2], old_alpha[1])
    says("takes # tonnes, and each saves #.", best[2, 1], -old_reduced.min())
    least = least_cost(cost, supply, demand)
    says("The plan costs #, and", np.sum(cost * best))
    says("d_j$ is # too", alpha @ supply + beta @ demand)
    assert np.append(lesson.alpha, lesson.beta) == pytest.approx([*alpha, *beta])
    for phrase in ("plan uses # routes", "used # of the", "leaves # constraints"):
        says(phrase, np.count_nonzero(best))
    says("are # marginals", len(supply) + len(demand))

    says("set its mass to #.", 5)
    move = with_masses(lesson.grain, lesson.corner, {8: 5}) - lesson.corner
    says("has # corners, and each tonne on it saves #", len(move.points), -old_reduced[2, 0])
    assert lesson.grain.domain.masses(move) @ cost.ravel() == pytest.approx(5 * old_reduced[2, 0])

    def rise(farm, mill):
        return least_cost(cost, supply + np.eye(3)[farm], demand + np.eye(4)[mill]) - least

    says(r"route costs #. But the bill rises by only $\alpha + \beta = #$", cost[0, 2], rise(0, 2))
    says("until the route from Birch to Ely empties")
    corner, beyond = (dw.solve(lesson.with_more(t)) for t in (best[1, 1], best[1, 1] + 1))
    assert corner.value == pytest.approx(least + best[1, 1] * rise(0, 2))
    assert lesson.grain.domain.masses(corner.measure).reshape(3, 4)[1, 1] == 0
    assert beyond.value - corner.value > rise(0, 2)
    says("The sum can be negative")
    assert least_cost([[9, 1], [1, 1]], [1, 1], [1, 1]) < least_cost(
        [[9, 1], [1, 1]], [1, 0], [1, 0]
    )
    assert check("one more tonne", rise(1, 0))
    closed = np.where(np.arange(12).reshape(3, 4) == 6, 1e6, cost)
    assert check("a closed road", least_cost(closed, supply, demand))


def by_hand(says, lesson):
    cost, supply, demand = np.array([[5, 2, 4], [3, 6, 7]]), [7, 8], [6, 5, 4]
    says("have # and # tonnes, and three mills want #, # and #.", *supply, *demand)
    says("first farm are #, # and #, and from the second #, # and #.", *cost.ravel())
    plans = [north_west(supply, demand)]
    for _ in range(2):
        plans.append(improved(cost, plans[-1]))
    says("falls from # to #, and then to #.", *(np.sum(cost * plan) for plan in plans))
    says("sends #, # and #, and the second #, # and #.", *plans[-1].ravel())
    alpha, beta, _ = potentials(cost, plans[-1])
    says(r"$\alpha = (#, #)$ and $\beta = (#, #, #)$", *alpha, *beta)
    assert check("cheapest plan", least_cost(cost, supply, demand))


def on_a_line(says, lesson):
    staircase = north_west(lesson.hills, lesson.heap)
    *_, last = dw.descend(lesson.sand, lesson.scattered)
    assert lesson.sand.domain.masses(last.measure) == pytest.approx(staircase.ravel(), abs=1e-6)
    apart = np.subtract.outer(lesson.places, lesson.places)
    for cost in (np.abs(apart), np.exp(apart / 4)):
        assert np.sum(cost * staircase) == pytest.approx(
            least_cost(cost, lesson.hills, lesson.heap)
        )
    says("= 2\\,(x' - x)(y' - y)")
    for (x, x2), (y, y2) in product(combinations([0, 1.5, 4], 2), repeat=2):
        saved = (x - y2) ** 2 + (x2 - y) ** 2 - (x - y) ** 2 - (x2 - y2) ** 2
        assert saved == pytest.approx(2 * (x2 - x) * (y2 - y))

    start, end = [0, 3], [1, 2, 4]
    says("lies at #, and half at #. It must go in equal parts to #, # and #.", *start, *end)
    assert check(
        "monotone cost", least_cost(np.subtract.outer(start, end) ** 2, [0.5] * 2, [1 / 3] * 3)
    )


def numbers(says, lesson):
    for section in (bets, factors, grain, by_hand, on_a_line):
        section(says, lesson)
