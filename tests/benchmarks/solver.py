"""solve against cvxpy with Clarabel on a 1,000-point grid, and simulate against a brentq loop.

python -m tests.benchmarks.solver
"""

import warnings

import cvxpy as cp
import numpy as np
from scipy import special
from scipy.optimize import brentq

import dilution_widgets as dw
from tests.benchmarks.timing import median_seconds
from tests.reference import DESIGNS, problem_of

NODES = 64


def gauss_rule(kind, *parameters):
    if kind == "fixed":
        return np.array(parameters, float), np.ones(1)
    if kind == "discrete":
        return np.array(parameters, float)
    if kind == "gamma":
        t, weights = special.roots_genlaguerre(NODES, parameters[0] - 1)
        keep = weights > 1e-14 * weights.sum()
        return t[keep] / parameters[1], weights[keep] / weights.sum()
    t, weights = special.roots_legendre(NODES)
    low, high = parameters if kind == "uniform" else np.log(parameters)
    t = low + (high - low) * (t + 1) / 2
    return t if kind == "uniform" else np.exp(t), weights / 2


def with_cvxpy(case):
    """The paper's grid, or a geometric one for a wide prior. Rows are scaled and tidied."""
    n, volume, least = case["n"], case.get("volume", 1), case.get("min_dose", 0)
    lam, w = gauss_rule(*case["prior"])
    x = np.linspace(least or volume / 1000, volume, 1000)
    if case["prior"][0] == "loguniform":
        x = np.geomspace(0.1 / lam.max(), volume, 1000)
    cells = np.outer(lam, x)
    information = n * x**2 * np.exp(-cells) / -np.expm1(-cells)
    top = information.max(axis=1)
    information[information < 1e-12 * top[:, None]] = 0
    shares = cp.Variable(len(x), nonneg=True)
    scaled = (information / top[:, None]) @ shares
    if case["criterion"] == "information":
        unit, goal = w @ top, (w @ information) @ shares
    elif case["criterion"] == "log_information":
        unit, goal = 1, w @ cp.log(scaled)
    else:
        unit, goal = w @ (1 / top), -(w / top) @ cp.inv_pos(scaled)
    limits = [cp.sum(shares) == 1, n * x @ shares <= volume]
    if "sterile_cost" in case or "max_sterile" in case:
        sterile = n * (w @ np.exp(-cells)).round(9) @ shares
        goal -= case.get("sterile_cost", 0) * sterile
        limits += [sterile <= case["max_sterile"]] if "max_sterile" in case else []
    if "spoilt_cost" in case or "max_spoilt" in case:
        every = cp.exp(n * np.log(-np.expm1(-cells)).round(9) @ shares)
        spoilt = w @ (cp.exp(-lam * (n * x @ shares)) + every)
        goal -= case.get("spoilt_cost", 0) * spoilt
        limits += [spoilt <= case["max_spoilt"]] if "max_spoilt" in case else []
    cp.Problem(cp.Maximize(goal / unit), limits).solve(cp.CLARABEL)
    return dw.Measure(x, n * shares.value.clip(0) / shares.value.clip(0).sum())


def solves():
    print(f"{'case':24}{'solve ms':>9}{'cvxpy ms':>10}{'ratio':>7}  solve's value less cvxpy's")
    for case in DESIGNS:
        problem = problem_of(case)
        try:
            lead = dw.solve(problem).value - problem.value(with_cvxpy(case))
        except cp.SolverError:
            (ours,) = median_seconds(lambda case=case: dw.solve(problem_of(case)))
            print(f"{case['name']:24}{1e3 * ours:9.1f}  cvxpy fails")
            continue
        ours, theirs = median_seconds(
            lambda case=case: dw.solve(problem_of(case)), lambda case=case: with_cvxpy(case)
        )
        figures = f"{1e3 * ours:9.1f}{1e3 * theirs:10.1f}{theirs / ours:7.1f}  {lead:.1e}"
        print(f"{case['name']:24}{figures}")


def simulates(runs=100_000):
    design = dw.dilution_series(dw.DilutionProblem(dw.Fixed(100)))
    x, n = design.points, design.masses.astype(int)

    def loop():
        results = np.random.default_rng(0).binomial(n, -np.expm1(-100 * x), (runs, len(x)))
        return [
            brentq(lambda c, k=k: k @ (x / -np.expm1(-c * x)) - n @ x, 1e-3, 1e5)
            for k in results
            if 0 < k.sum() < n.sum()
        ]

    ours, theirs = median_seconds(lambda: dw.simulate(design, 100, runs, 0), loop, repeats=3)
    print(f"simulate {1e3 * ours:.0f} ms, brentq loop {1e3 * theirs:.0f} ms: {theirs / ours:.0f}×")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    solves()
    simulates()
