"""Solve many linear programmes and transport problems, and check every statement about each.

python -m tests.benchmarks.linear_sweep [COUNT [FIRST_SEED]]
"""

import sys

from tests.benchmarks.sweep import report
from tests.random_programmes import outcome

if __name__ == "__main__":
    report(outcome, *map(int, sys.argv[1:]))
