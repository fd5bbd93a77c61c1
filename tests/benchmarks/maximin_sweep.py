"""Find many random maximin designs, and bound each from both sides by brute force.

python -m tests.benchmarks.maximin_sweep [COUNT [FIRST_SEED]]
"""

import sys
import time

import dilution_widgets as dw
from tests.benchmarks.sweep import report
from tests.oracle import Oracle, maximin_bounds
from tests.random_problems import random_maximin_problem


def outcome(seed):
    (problem, grid), began = random_maximin_problem(seed), time.process_time()
    try:
        solution = dw.maximin_design(problem, grid=grid)
    except dw.InfeasibleError as error:
        return "FALSELY INFEASIBLE", 0.0, str(error)
    seconds = time.process_time() - began
    if not solution.converged:
        return "NOT CERTIFIED", seconds, solution.message
    worst, bound = maximin_bounds(problem, solution, grid)
    close = max(bound, solution.value) <= worst * (1 + 1e-6)
    if not (close and Oracle(problem, 5).feasible(solution.measure)):
        return "CERTIFIED WRONGLY", seconds, f"{solution.value} is not in [{worst}, {bound}]"
    return "certified", seconds, ""


if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
