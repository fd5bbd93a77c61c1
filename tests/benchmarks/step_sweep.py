"""Maximise many random likelihoods whose gradient jumps, with no landmarks, and check each.

python -m tests.benchmarks.step_sweep [COUNT [FIRST_SEED]]
"""

import sys
import time

from tests.benchmarks.sweep import report
from tests.step_likelihoods import solved


def outcome(seed):
    began = time.process_time()
    solution, loss = solved(seed)
    seconds = time.process_time() - began
    if not solution.converged:
        return "NOT CERTIFIED", seconds, solution.message
    if loss <= 1e-6:
        return "certified", seconds, ""
    kind = "WRONG, WITH A CAVEAT" if "landmarks" in solution.message else "CERTIFIED WRONGLY"
    return kind, seconds, f"loss {loss:.2g}"


if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
