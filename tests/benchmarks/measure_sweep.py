"""Solve many random MeasureProblems, plain and in other units, and check each by brute force.

python -m tests.benchmarks.measure_sweep [COUNT [FIRST_SEED]]
"""

import sys
import time

import numpy as np

import dilution_widgets as dw
from tests.benchmarks.sweep import report
from tests.random_measure_problems import (
    DENSE,
    disguised,
    largest_breach,
    linearised_gain,
    random_disguise,
    random_measure_problem,
)


def outcome(seed):
    (problem, _), how, began = (
        random_measure_problem(seed),
        random_disguise(seed),
        time.perf_counter(),
    )
    plain = dw.solve(problem)
    seconds = time.perf_counter() - began
    other = dw.solve(disguised(problem, how))
    back = how.to_s(other.measure)
    if not (plain.converged and other.converged):
        return "NOT CERTIFIED", seconds, f"{plain.message} In other units: {other.message}"
    gain, loss = linearised_gain(problem, plain.measure), plain.value - problem.value(back)
    # With a constant in g, the gap may be ten times the tolerance, as a share of g's range.
    allowed = 1e-5 * max(
        plain.certificate.details.size, problem.mass * np.ptp(problem.gradient(DENSE, back))
    )
    if gain > 1e-6 or loss > allowed or largest_breach(problem, back) > 1e-7:
        return "CERTIFIED WRONGLY", seconds, f"gap {gain:.2g}, loss in other units {loss:.2g}"
    return "certified", seconds, ""


if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
