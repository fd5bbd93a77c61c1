"""Bound the prices of many random spreads, collars and butterflies, and check each by HiGHS.

python -m tests.benchmarks.payoff_sweep [COUNT [FIRST_SEED]]
"""

import sys
import time

from tests.benchmarks.sweep import report
from tests.random_payoffs import judged, random_case


def outcome(seed):
    case, began = random_case(seed), time.process_time()
    verdict, words = judged(case)
    return verdict, time.process_time() - began, words


if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
