"""Keep HiGHS's debugging text out of the output.

Its integer solver prints a line from C whatever its options are, in SciPy 1.17. That passes by
`sys.stdout`, and a kernel shows it in the cell.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from tempfile import TemporaryFile

_STDOUT = 1
_ONE_AT_A_TIME = threading.Lock()
"""The descriptor is the whole process's, so two threads must not swap it at once."""


def _flush_c_streams() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextmanager
def without_highs_output() -> Iterator[None]:
    """Hold back the standard output, and then pass on each line that is not HiGHS's."""
    with _ONE_AT_A_TIME, ExitStack() as undo:  # which undoes the last thing first
        with suppress(OSError):  # there may be no standard output, or no room for a file
            held = undo.enter_context(TemporaryFile())
            real = undo.enter_context(os.fdopen(os.dup(_STDOUT), "wb"))
            undo.callback(real.writelines, (line for line in held if not line.startswith(b"Highs")))
            undo.callback(held.seek, 0)
            undo.callback(os.dup2, real.fileno(), _STDOUT)
            undo.callback(_flush_c_streams)
            os.dup2(held.fileno(), _STDOUT)
        yield
