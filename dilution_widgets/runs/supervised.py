"""Ask a user's generator for its next item, without having to wait if it hangs."""

import contextvars
import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

T = TypeVar("T")


class _Interrupted(BaseException):
    """Like KeyboardInterrupt, it passes through a user's `except Exception`."""


class Supervised(Generic[T]):
    """Each item is worked out on a thread of its own, or at once where none can start."""

    def __init__(self, items: Iterator[T]) -> None:
        self._items = items
        self._context: contextvars.Context | None = None
        self._coming: Future[T | None] | None = None
        self._lock = threading.Lock()
        self._busy: int | None = None
        """The thread that is in the generator, if one is."""
        self._began = 0.0
        self.stopped = False
        self.seconds = 0.0
        """Spent in the generator, on the items that have come."""

    @property
    def waited(self) -> float:
        """The seconds since the coming item was asked for."""
        return time.monotonic() - self._began

    def is_ready(self, patience: float) -> bool:
        """Ask for the next item, unless that has been done, and wait so many seconds for it."""
        if self._coming is None:
            self._coming, self._began = Future(), time.monotonic()
            # One context for all the threads, or a `with np.errstate` could not span a yield.
            self._context = self._context or contextvars.copy_context()
            name, coming = "own method", self._coming
            try:
                threading.Thread(None, self._work, name, (coming,), daemon=True).start()
            except RuntimeError:  # as in Pyodide
                self._work(coming)
        return bool(wait([self._coming], patience).done)

    def take(self) -> T | None:
        """The item that is ready, or None after the last. It raises what the generator raised."""
        assert self._coming is not None
        coming, self._coming = self._coming, None
        return coming.result()

    def stop(self) -> traceback.StackSummary:
        """Interrupt the generator as Ctrl+C would, and return the place that it had reached.

        Left alone, an endless loop would slow the kernel until its restart. A call that is outside
        Python, such as a sleep, is interrupted only when it comes back.
        """
        with self._lock:
            self.stopped, busy, self._busy = True, self._busy, None
            if busy is None or (frame := sys._current_frames().get(busy)) is None:
                return traceback.StackSummary()
            place = traceback.extract_stack(frame)
            interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
            interrupt(ctypes.c_ulong(busy), ctypes.py_object(_Interrupted))
            return place

    def _work(self, coming: "Future[T | None]") -> None:
        assert self._context is not None
        try:
            with self._lock:
                if self.stopped:
                    return
                self._busy = threading.get_ident()
            try:
                item = self._context.run(next, self._items, None)
            finally:
                with self._lock:
                    self._busy, self.seconds = None, self.seconds + self.waited
        except _Interrupted:
            return
        except BaseException as error:  # even SystemExit is the user's to hear of
            coming.set_exception(error)
        else:
            coming.set_result(item)
