"""How time and memory grow with the size of a problem, and whether dashboards leak.

python -m tests.benchmarks.growth
"""

import gc
import tracemalloc
from itertools import islice

import numpy as np
from jupyter_client.manager import run_kernel

import dilution_widgets as dw
from tests.benchmarks.timing import median_seconds

KERNEL = """
import asyncio, gc, ipywidgets, psutil
from dilution_widgets import dashboards
from tests.dashboards.driver import walk

async def report(label):
    await asyncio.sleep(0.5)  # a cancelled job ends at its next pause
    gc.collect()
    megabytes = psutil.Process().memory_info().rss / 1e6
    print(f"{label:34}{megabytes:5.0f} MB {len(ipywidgets.widget._instances):5} widgets")

kinds = [getattr(dashboards, name) for name in dashboards.__all__ if name != "Explorer"]
boards = [kind() for kind in kinds]
display(*boards)
await report("four dashboards")
sandbox = boards[kinds.index(dashboards.TangentSandbox)]
dose = next(each for each in walk(sandbox) if getattr(each, "description", "") == "Dose")
for thousands in (1, 2, 3):
    for move in range(1000):
        dose.value = 0.001 + move / 1e5
    await report(f"after {thousands},000 moves")
for made in range(1, 101):
    kinds[made % 4]().close()
    if made in (10, 50, 100):
        await report(f"after {made} made and closed")
"""


def peak_bytes(action):
    gc.collect()
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def grid(size):
    problem = dw.DilutionProblem(dw.Uniform(1, 20), "log_information")
    return list(islice(dw.descend(problem, grid=np.arange(1, size + 1) / size), 4))


def prior(size):
    atoms = dw.Discrete(np.linspace(1, 120, size), np.full(size, 1 / size))
    return dw.solve(dw.DilutionProblem(atoms, "log_information"))


def runs(size):
    return dw.simulate(dw.Measure([0.005, 0.02], [10, 20]), 100, size, 0)


def mice(size):
    return dw.solve(dw.DilutionProblem(dw.Uniform(1, 120), "variance", size, size / 30))


def main():
    for work, small, large in [
        (grid, 1000, 10_000),
        (grid, 10_000, 100_000),
        (prior, 1000, 10_000),
        (prior, 10_000, 100_000),
        (runs, 100_000, 1_000_000),
        (mice, 30, 1_000_000),
    ]:
        actions = [lambda work=work, size=size: work(size) for size in (small, large)]
        seconds, peaks = median_seconds(*actions, repeats=5), list(map(peak_bytes, actions))
        print(
            f"{work.__name__} {small:,} to {large:,}: "
            f"time {seconds[1] / seconds[0]:.1f}×, memory {peaks[1] / peaks[0]:.1f}×"
        )
    with run_kernel() as kernel:
        reply = kernel.execute_interactive(
            KERNEL, output_hook=lambda message: print(message["content"].get("text", ""), end="")
        )
        assert reply["content"]["status"] == "ok", reply["content"]


if __name__ == "__main__":
    main()
