"""Mark the optimal designs of many problems, rounded to three digits, and some that are wrong.

python -m tests.benchmarks.rounded_designs [COUNT OF EACH KIND [FIRST_SEED]]
"""

import sys
import time
import warnings
from collections import Counter

import dilution_widgets as dw
from dilution_widgets.course import Design, example
from dilution_widgets.course.examples import ALL_EXAMPLES
from dilution_widgets.measures.solver.start import nearest_feasible
from dilution_widgets.measures.theory.measure import blend
from tests.course.typed import rounded
from tests.finite import problems as finite
from tests.problems import AWKWARD
from tests.random_measure_problems import random_measure_problem
from tests.random_problems import random_problem
from tests.random_textbook_problems import random_case

TRANSPORTS = ("general", "assignment", "ties", "costs nothing", "empty rows")


def problems(seeds):
    for name in ALL_EXAMPLES:
        yield "named", name, example(name)
    for name, problem in (AWKWARD | {"bets": finite.kelly(), "runs": finite.design(3, 3)}).items():
        yield "named", name, problem
    for seed in seeds:
        yield "dilution", seed, random_problem(seed)
        yield "interval", seed, random_measure_problem(seed)[0]
        yield "free mass or infinite domain", seed, random_case(seed).problem
        yield (
            "transport",
            seed,
            finite.transport(*finite.random_transport(TRANSPORTS[seed % 5], seed)),
        )


def answers(problem, best):
    """What each answer is, and whether it should pass."""
    yield "rounded", rounded(best.measure, problem), True
    if problem.mass:
        heavy = dw.Measure(best.measure.points, 1.02 * best.measure.masses)
        yield "2% too heavy", rounded(heavy, problem), False
    grid = problem.default_grid()
    worse = blend(
        best.measure, nearest_feasible(problem, problem.uniform(grid), grid) or best.measure, 0.3
    )
    if abs(problem.value(worse) - best.value) > 0.03 * best.certificate.details.size:
        yield "loses over 3%", rounded(worse, problem), False


def main(count=25, first=0):
    tried, mismarked, seconds = Counter(), Counter(), []
    warnings.simplefilter("ignore", dw.ConvergenceWarning)
    for kind, name, problem in problems(range(first, first + count)):
        try:
            best = dw.solve(problem)
        except ValueError:  # it has no optimum to round
            continue
        if not best.converged:
            continue
        marker = Design(problem)
        for what, answer, should_pass in answers(problem, best):
            began, feedback = time.process_time(), marker(answer)
            seconds.append(time.process_time() - began)
            tried[what, kind] += 1
            if feedback.correct is not should_pass:
                mismarked[what, kind] += 1
                print(kind, name, what, feedback.message, flush=True)
    for key in sorted(tried):
        print(f"{', '.join(key)}: {mismarked[key]} of {tried[key]} marked wrongly")
    print(f"Median {sorted(seconds)[len(seconds) // 2]:.2f} s, longest {max(seconds):.2f} s.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
