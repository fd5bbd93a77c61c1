"""Designs against cvxpy, transport against sparse `linprog`, and a large `FiniteSet`'s memory.

python -m tests.benchmarks.finite
"""

import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import dilution_widgets as dw
from tests.benchmarks.timing import median_seconds
from tests.finite import problems
from tests.random_programmes import recipe


def with_cvxpy(factors, levels):
    import cvxpy as cp

    r = problems.quadratic(problems.runs(factors, levels))
    shares, products = cp.Variable(len(r), nonneg=True), r[:, :, None] * r[:, None, :]
    matrix = cp.reshape(shares @ products.reshape(len(r), -1), products.shape[1:], order="C")
    cp.Problem(cp.Maximize(cp.log_det(matrix)), [cp.sum(shares) == 1]).solve(cp.CLARABEL)
    masses = shares.value.clip(0) / shares.value.clip(0).sum()
    return np.linalg.slogdet(r.T * masses @ r)[1]


def with_linprog(cost, supply, demand):
    m, n = cost.shape
    by_row = sparse.kron(sparse.eye(m), np.ones((1, n)))
    by_column = sparse.kron(np.ones((1, m)), sparse.eye(n))
    rows = sparse.vstack([by_row, by_column], format="csr")
    return linprog(cost.ravel(), A_eq=rows, b_eq=np.append(supply, demand)).fun


def race(name, make, rival, *arguments):
    found = {}
    ours, theirs = median_seconds(
        lambda: found.update(ours=dw.solve(make(*arguments))),
        lambda: found.update(theirs=rival(*arguments)),
        repeats=5,
    )
    assert found["ours"].converged
    lead = found["ours"].value - found["theirs"]
    print(
        f"{name:28}{1e3 * ours:9.0f}{1e3 * theirs:10.0f}{theirs / ours:8.2g}  {lead:.1e}",
        flush=True,
    )


def cost(factors, levels):
    began = time.process_time()
    assert dw.solve(problems.design(factors, levels)).converged
    return time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        seconds, megabytes = fresh.submit(cost, 4, 18).result()
    print(f"{18**4:,} labels and 15 regressors: {seconds:.1f} s, {megabytes:.0f} MB in all")
    print(f"{'case':28}{'solve ms':>9}{'rival ms':>10}{'ratio':>8}  solve's value less the rival's")
    for factors, levels in (2, 21), (2, 51), (3, 11), (3, 15):  # Clarabel fails on (3, 21)
        race(f"{factors} factors, {levels} levels", problems.design, with_cvxpy, factors, levels)
    for shape in (30, 30), (2, 200), (100, 100):
        data = problems.random_transport("general", 0, shape)
        name = f"{shape[0]} by {shape[1]}"
        race(f"transport, {name}", dw.TransportProblem, with_linprog, *data)
    race(f"by constraints, {name}", recipe, with_linprog, *data)
