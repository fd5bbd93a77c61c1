"""Linear programmes and transport as people hold them, with answers from outside the package.

Each is drawn in tidy numbers, on which `linprog` or POT is sure, and only then put into the user's
units and precision. So the right value is known however badly scaled the result is.
"""

import time
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import linprog

import dilution_widgets as dw

KINDS = {"≤": dw.AtMost, "≥": dw.AtLeast, "=": dw.EqualTo}


@dataclass
class Case:
    kind: str
    problem: dw.MeasureProblem
    best: float | str
    """The optimal value, or "infeasible", or "unbounded"."""
    allowed: float
    """How far the user's rounding, and the solver's tolerance, may have moved that value."""
    rival: np.ndarray | None = None
    """The masses of a feasible measure that need not be optimal."""


def recipe(cost, supply, demand, mass=None):
    """Transport with a constraint for each marginal."""
    cost = np.asarray(cost)
    rows, columns = np.indices(cost.shape).reshape(2, -1)
    marginals = [dw.EqualTo(dw.Integral(rows == i), s) for i, s in enumerate(supply)]
    marginals += [dw.EqualTo(dw.Integral(columns == j), d) for j, d in enumerate(demand)]
    routes = dw.FiniteSet(product(*map(range, cost.shape)))
    objective = dw.Integral(cost.ravel())
    return dw.MeasureProblem(objective, routes, mass, minimize=True, constraints=marginals)


def _unit(rng, size=None):
    return 10.0 ** (rng.integers(-6, 10, size) * (rng.random() < 0.5))


def _marginal(rng, kind, count):
    if kind == "softmax":
        weights = np.exp(rng.normal(size=count) * rng.choice([3, 8, 20]))
    else:
        weights = {
            "even": np.ones(count),
            "counts": rng.multinomial(24, np.ones(count) / count),  # with ties and zeros
            "general": rng.dirichlet(np.ones(count)),
        }[kind]
    return weights / weights.sum()


def _cheapest(cost, supply, demand):
    """By POT's network simplex, whose arithmetic has no tolerance. An infinite cost is avoided."""
    import ot

    closed = np.isinf(cost)
    if np.sum(ot.emd(supply, demand, 1.0 * closed) * closed) > 1e-14:
        return None
    dear = 2 * cost.size * (np.abs(cost[~closed]).max() + 1)
    return ot.emd(supply, demand, np.where(closed, dear, cost)) * ~closed


def random_transport(rng):
    m, n = rng.integers(1, 13, 2) if rng.random() < 0.9 else rng.integers(10, 40, 2)
    x, y = rng.random(m), rng.random(n)
    costs = {
        "general": rng.random((m, n)),
        "ties": rng.integers(0, 4, (m, n)) * 1.0,
        "cents": rng.integers(-200, 2000, (m, n)) / 100,
        "squares": np.subtract.outer(x, y) ** 2,
        "steps": np.abs(np.subtract.outer(np.arange(m), np.arange(n))) * 1.0,
    }
    of_cost, of_mass = rng.choice(list(costs)), rng.choice(["softmax", "even", "counts", "general"])
    cost, supply, demand = costs[of_cost], _marginal(rng, of_mass, m), _marginal(rng, of_mass, n)
    closed = rng.random((m, n)) < rng.choice([0, 0, 0.1, 0.3, 0.6])
    closed[0, 0] = False
    plan = _cheapest(np.where(closed, np.inf, cost), supply, demand)
    rival = _cheapest(np.where(closed, np.inf, rng.random((m, n))), supply, demand)
    price, load = _unit(rng), _unit(rng) * rng.choice([1, 24])
    shut = np.inf if plan is None else rng.choice([np.inf, 1e9, 1e12, 1e20]) * price
    held = rng.choice(["double", "double", "single", "one single", "nine digits"])
    supply, demand = load * supply, load * demand
    if held == "nine digits":
        supply, demand = ([float(f"{v:.9g}") for v in each] for each in (supply, demand))
    elif held != "double":
        supply, demand = np.float32(supply), np.float32(demand) if held == "single" else demand
    if held != "double" and of_mass in ("even", "counts"):
        shut = np.inf  # or the rounding itself might have to be carried at that cost
    data, form = (np.where(closed, shut, price * cost), supply, demand), rng.integers(3)
    problem = recipe(*data, load if form == 1 else None) if form else dw.TransportProblem(*data)
    kind = f"transport {m}×{n}, {of_cost}, {of_mass}, {held}, closed at {shut:g}, form {form}"
    if plan is None:
        return Case(kind, problem, "infeasible", 0)
    allowed = price * load * np.abs(cost).max() * (1e-12 if held == "double" else 1e-6)
    rival = load * rival.ravel() if held == "double" else None
    return Case(kind, problem, price * load * np.sum(plan * cost), allowed, rival)


def random_programme(rng):
    m, n = rng.integers(1, 9), rng.integers(2, 16)
    rows = rng.integers(rng.choice([0, 0, -3]), 6, (m, n)) * (
        rng.random((m, n)) < rng.uniform(0.4, 1.2)
    )
    rows, gains = rows * 1.0, rng.integers(rng.choice([0, -20]), rng.choice([3, 50]), n) * 1.0
    signs = rng.choice(list(KINDS), m, p=[0.6, 0.2, 0.2])
    if m > 2 and rng.random() < 0.3:  # a redundant equality
        rows[2], signs[:3] = rows[0] + rows[1], "="
    point = rng.integers(0, 9, n) * (rng.random(n) < 0.6) + (np.arange(n) == 0)
    side = (signs == "≤") * 1 - (signs == "≥")
    bounds = rows @ point + side * rng.integers(-2 * (rng.random() < 0.2), 12, m) * (
        rng.random(m) < 0.7
    )
    is_free, sense = rng.random() < 0.6, rng.choice([-1, 1])

    def outside(gains):
        equal, levels = rows[side == 0], bounds[side == 0]
        if not is_free:
            equal, levels = np.vstack([equal, np.ones(n)]), np.append(levels, point.sum())
        limits = (side[:, None] * rows)[side != 0], (side * bounds)[side != 0]
        return linprog(gains, *limits, equal, levels, options={"presolve": False})

    found, rival = outside(-sense * gains), outside(rng.random(n))
    load, price, of_rows = _unit(rng), _unit(rng), _unit(rng, m)
    of_columns = load / _unit(rng, n) ** 0.5 if is_free else np.full(n, load)
    held = np.float32 if rng.random() < 0.25 else np.float64
    if held is np.float32:  # rounded rows would no longer be redundant, which is another problem
        of_rows, of_columns = (2 ** np.log2(each).round() for each in (of_rows, of_columns))
    share = 1 / 3 if held is np.float32 else 1
    limits = [
        KINDS[sign](dw.Integral(held(row * unit / of_columns)), held(share * bound * unit))
        for sign, row, bound, unit in zip(signs, rows, bounds, of_rows, strict=True)
    ]
    if rng.random() < 0.1 and found.status == 0:  # a huge bound that stands for none
        limits.append(dw.AtMost(dw.Integral(1 / of_columns), rng.choice([1e9, 1e15, 1e30])))
    problem = dw.MeasureProblem(
        dw.Integral(price * gains / of_columns),
        dw.FiniteSet(range(n)),
        None if is_free else share * of_columns[0] * point.sum(),
        minimize=bool(sense < 0),
        constraints=limits,
    )
    kind = f"programme {m}×{n}, {held.__name__}, {'free' if is_free else 'fixed'} mass"
    if found.status:
        return Case(kind, problem, "infeasible" if rival.status else "unbounded", 0)
    size = price * (np.abs(gains) @ found.x + np.abs(gains).max())
    if held is np.float32:
        return Case(kind, problem, share * price * gains @ found.x, 2e-5 * size)
    return Case(kind, problem, price * gains @ found.x, 1e-9 * size, rival.x.clip(0) * of_columns)


def random_case(seed):
    rng = np.random.default_rng(seed)
    return random_transport(rng) if seed % 2 else random_programme(rng)


def outcome(seed):
    """What `solve` and `certify` made of a case, the seconds taken, and any detail.

    A word in capitals is a false statement, or a failure to certify.
    """
    case, began = random_case(seed), time.process_time()
    try:
        solution = dw.solve(case.problem)
    except dw.InfeasibleError as error:
        is_right = case.best == "infeasible"
        return "infeasible" if is_right else "FALSELY INFEASIBLE", 0.0, f"{case.kind}: {error}"
    seconds = time.process_time() - began
    detail = f"{case.kind}: {solution.value} for {case.best}. {solution.message}"
    return _judged(case, solution), seconds, detail


def _judged(case, solution):
    problem, measure = case.problem, solution.measure
    if "unbounded" in solution.message:
        return "unbounded" if case.best == "unbounded" else "FALSELY UNBOUNDED"
    if not solution.converged:
        return "NOT CERTIFIED"
    if isinstance(case.best, str) or abs(solution.value - case.best) > case.allowed:
        return "CERTIFIED WRONGLY"
    x, prices = problem.domain.points, solution.certificate.multipliers
    g, masses = problem.gradient(x, measure), problem.domain.masses(measure)
    h = np.array([np.ones(len(x)), *(c.functional.h(x) for c in problem.constraints)])
    bounds = np.array([problem.mass or masses.sum(), *(c.bound for c in problem.constraints)])
    side = np.array([0, *(c.sign * (not c.is_equality) for c in problem.constraints)])
    excess = h @ masses - bounds
    allowed = 5e-7 * np.abs(bounds) + 1e-14 * np.abs(h).max(axis=1) * masses.sum()
    if (np.where(side, side * excess, np.abs(excess)) > allowed).any():
        return "NOT FEASIBLE"
    clear = problem.sign * (prices @ h - g) >= -1e-12 * np.abs(prices) @ np.abs(h)
    is_tight = abs(prices @ bounds - solution.value) <= 1e-6 * np.abs(prices) @ np.abs(bounds)
    if not (clear.all() and is_tight and (problem.sign * side * prices >= 0).all()):
        return "WRONG PRICES"
    if case.rival is not None and case.rival.any():
        rival = dw.certify(problem, problem.domain.measure(case.rival))
        loss = problem.sign * (case.best - problem.value(rival.measure))
        size = np.abs(g[case.rival > 0]) @ case.rival[case.rival > 0]
        if not rival.feasible or abs(rival.gap - loss) > case.allowed + 1e-9 * size:
            return "RIVAL MISJUDGED"
        if rival.optimal and loss > case.allowed + 1e-6 * size:
            return "RIVAL CERTIFIED WRONGLY"
    return "certified"
