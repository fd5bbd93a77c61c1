import time

import numpy as np


def median_seconds(*actions, repeats=7):
    """The median time of each action. They take turns, so that noise falls on all alike."""
    times = []
    for _ in range(repeats + 1):
        times.append([])
        for action in actions:
            began = time.perf_counter()
            action()
            times[-1].append(time.perf_counter() - began)
    return np.median(times[1:], axis=0)
