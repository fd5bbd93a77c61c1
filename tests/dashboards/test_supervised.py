"""A race between threads can crash the interpreter, so each is provoked in a process of its own."""

import subprocess
import sys

import pytest

COLLECTED_DURING_A_LOOK = """
def deep(n):
    return deep(n - 1) if n else time.sleep(1e-4)

def other(n, a=1, b=2, c=3, d=4, e=5):
    return other(n - 1) if n else time.sleep(1e-4)

def items():
    while True:
        deep(500), other(300)
    yield

main = threading.get_ident()
gc.callbacks.append(lambda *_: threading.get_ident() == main and time.sleep(1e-3))
gc.set_threshold(50)
supervised._POLL = 1e-4
run = supervised.Supervised(items())
for _ in range(200):
    assert not run.is_ready()
assert gc.isenabled()
"""
ENDED_DURING_A_PRINT = """
class Slow:
    def __str__(self):
        run.stop()
        time.sleep(0.1)
        return "printed"

run = supervised.Supervised(iter(lambda: [time.sleep(0.01) for _ in range(1000)], None))
assert not run.is_ready()
print(Slow(), Slow())
"""


@pytest.mark.parametrize(
    "race", [COLLECTED_DURING_A_LOOK, ENDED_DURING_A_PRINT], ids=["collect", "print"]
)
def test_python_survives(race):
    imports = "import gc, threading, time\nfrom dilution_widgets.runs import supervised\n"
    # In its development mode Python spoils memory that is freed, so that a use of it shows.
    subprocess.run([sys.executable, "-X", "dev", "-c", imports + race], check=True, timeout=120)
