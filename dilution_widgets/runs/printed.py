"""Keep what a user's code prints on a thread of ours, up to a limit.

Left alone, it would go to JupyterLab's Log Console, and an endless loop would flood the page.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

MOST_CHARACTERS = 10_000
"""Some hundreds of lines: more than anyone reads, and little enough to send with each picture."""
_STREAMS = "stdout", "stderr"
_lock = threading.Lock()
_by_thread: dict[int, "Printed"] = {}
_stand_ins: dict[int, "_Diverted"] = {}
"""One for each stream, kept for good. `print` holds no reference to sys.stdout, so Python would
crash if one were freed while another thread is printing through it."""


class _Diverted:
    """Stands for a standard stream, which still gets what all other threads write."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        return _by_thread.get(threading.get_ident(), self.stream).write(text)

    def flush(self) -> None:
        if threading.get_ident() not in _by_thread:
            self.stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


class Printed:
    def __init__(self) -> None:
        self._text, self._taken = "", 0

    def __str__(self) -> str:
        return self._text

    def write(self, text: str) -> int:
        if len(self._text) <= MOST_CHARACTERS:
            whole = self._text + text
            if len(whole) > MOST_CHARACTERS:
                rest = f"… Only the first {MOST_CHARACTERS:,} characters are shown."
                whole = f"{whole[:MOST_CHARACTERS]}\n{rest}\n"
            self._text = whole
        return len(text)

    def pass_on(self) -> None:
        """Print what has come since the last call."""
        if news := self._text[self._taken :]:
            self._taken += len(news)
            sys.stdout.write(news)

    @contextmanager
    def from_this_thread(self) -> Iterator[None]:
        with _lock:
            _by_thread[threading.get_ident()] = self
            for name in _STREAMS:
                if not isinstance(stream := getattr(sys, name), _Diverted | None):
                    setattr(sys, name, _stand_ins.setdefault(id(stream), _Diverted(stream)))
        try:
            yield
        finally:
            with _lock:
                del _by_thread[threading.get_ident()]
                for name in _STREAMS:
                    if not _by_thread and isinstance(stream := getattr(sys, name), _Diverted):
                        setattr(sys, name, stream.stream)
