"""Solve many random problems, and check each answer against the brute-force oracle.

python -m tests.benchmarks.sweep [COUNT [FIRST_SEED]]

Every sweep uses all the cores, or as many as the variable WORKERS says.
"""

import os
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice, pairwise

import numpy as np

import dilution_widgets as dw
from tests.oracle import Oracle, provably_infeasible
from tests.random_problems import random_problem


def outcome(seed):
    problem = random_problem(seed)
    oracle = Oracle(problem)
    began = time.perf_counter()
    try:
        solution = dw.solve(problem)
    except dw.InfeasibleError:
        proved = provably_infeasible(problem, oracle)
        return "infeasible, confirmed" if proved else "INFEASIBLE, NOT CONFIRMED", 0.0, ""
    seconds = time.perf_counter() - began
    if not solution.converged:
        return "NOT CERTIFIED", seconds, solution.message
    mu, prices = solution.measure, solution.certificate.multipliers[1:]
    if not (oracle.feasible(mu) and oracle.relative_gap(mu, prices) <= 1e-6):
        oracle = Oracle(problem, 60_001)
        gap = oracle.relative_gap(mu, prices)
        if not (oracle.feasible(mu) and gap <= 1e-6):
            return "CERTIFIED WRONGLY", seconds, f"gap {gap:.2g}, feasible {oracle.feasible(mu)}"
    steps = list(islice(dw.descend(problem), 6))
    sound = all(step.certificate.feasible for step in steps)
    rising = all(a.value <= b.value for a, b in pairwise(steps))
    moving = len(steps) == 6 or steps[-1].certificate.optimal
    return "certified" if sound and rising and moving else "BAD DESCENT", seconds, ""


def guarded(outcome, seed):
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", dw.ConvergenceWarning)
    try:
        return outcome(seed)
    except Exception as error:
        return "ERROR", 0.0, repr(error)


def report(outcome, count=2000, first=0):
    seeds, tally, times = range(first, first + count), Counter(), []
    with ProcessPoolExecutor(int(os.environ.get("WORKERS", os.cpu_count()))) as pool:
        outcomes = pool.map(partial(guarded, outcome), seeds)
        for seed, (kind, seconds, detail) in zip(seeds, outcomes, strict=True):
            tally[kind] += 1
            times.append(seconds)
            if kind.isupper() or seconds > 3:
                print(seed, kind, f"{seconds:.1f} s", detail, flush=True)
    print(dict(tally))
    print(f"solve: median {np.median(times) * 1e3:.0f} ms, longest {max(times):.1f} s")


if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
