"""Run a user's code on a thread of its own, so that nothing has to wait for ever if it hangs."""

import contextvars
import ctypes
import gc
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from types import FrameType
from typing import Any, Generic, NoReturn, TypeVar

from .printed import Printed
from .users_code import CodeError, IsOwn, loop_words

T = TypeVar("T")

CALL_SECONDS = 10.0
"""A call in an exercise is taken to hang after this. The slowest model answer needs under 1."""
_POLL = 0.05
"""Seconds between two looks at the thread."""
_GRACE = 2.0
"""Seconds in which an interrupted thread must end, for us to say that it was stopped."""

_supervisor = contextvars.ContextVar["Supervised[Any] | None"]("supervisor", default=None)
_looking = threading.Lock()


def supervisor() -> "Supervised[Any] | None":
    """What supervises the code that calls this, if anything does."""
    return _supervisor.get()


class _Interrupted(BaseException):
    """Like KeyboardInterrupt, it passes through a user's `except Exception`.

    A bare `except:` does catch it, and drops it at the end of that clause. A trace function then
    raises another at the next line, which lies outside the `try`.
    """

    def __del__(self) -> None:
        if (supervised := supervisor()) is not None and supervised.stopped:
            sys._getframe(1).f_trace = _interrupt
            sys.settrace(lambda *_: None)  # or no frame's own trace function is called


def _interrupt(*_: object) -> NoReturn:
    raise _Interrupted


def _stack_of(thread: int) -> list[FrameType]:
    """The calls that another thread is in, from the innermost.

    In Python 3.11 the garbage collector can start while a frame is being looked up. If that lets
    the thread run on and leave the frame, the interpreter crashes.
    """
    with _looking:
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            innermost = sys._current_frames().get(thread)
            return [frame for frame, _ in traceback.walk_stack(innermost)] if innermost else []
        finally:
            if was_collecting:
                gc.enable()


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
        self._calls: dict[FrameType, float] = {}
        """The thread's calls at the last look, outermost first, with when each was first seen."""
        self.stopped = False
        self.seconds = 0.0
        """Spent in the generator, on the items that have come."""
        self.printed = Printed()
        self.remarks: set[str] = set()
        """What the code has asked to be said beside its results."""

    @property
    def waited(self) -> float:
        """The seconds since the coming item was asked for."""
        return time.monotonic() - self._began

    def is_ready(self) -> bool:
        """Ask for the next item, unless that has been done, and wait a moment for it."""
        if self._coming is None:
            self._coming, self._began, self._calls = Future(), time.monotonic(), {}
            # One context for all the threads, or a `with np.errstate` could not span a yield.
            if self._context is None:
                self._context = contextvars.copy_context()
                self._context.run(_supervisor.set, self)
            name, coming = "own method", self._coming
            try:
                threading.Thread(None, self._work, name, (coming,), daemon=True).start()
            except RuntimeError:  # as in Pyodide
                self._work(coming)
        if wait([self._coming], _POLL).done:
            return True
        stack = _stack_of(self._busy or 0)
        self._calls = {frame: self._calls.get(frame, self.waited) for frame in reversed(stack)}
        return False

    def take(self) -> T | None:
        """The item that is ready, or None after the last. It raises what the generator raised."""
        assert self._coming is not None
        coming, self._coming = self._coming, None
        return coming.result()

    def give_up(self, is_own: IsOwn) -> str:
        """Stop, and end a sentence that says so. The loop is in the innermost call that lasts."""
        assert self._coming is not None
        looping = self.lasting(min(self.waited, CALL_SECONDS) / 2, is_own)
        place = loop_words(looping[-1]) if looping else ""
        self.stop()
        if wait([self._coming], _GRACE).done:
            return f"so it was stopped. {place}".strip()
        return f"and it has not stopped when told to. Restart the kernel to end it. {place}".strip()

    def stop(self) -> None:
        """Interrupt the generator as Ctrl+C would.

        Left alone, an endless loop would slow the kernel until its restart. A call that is outside
        Python, such as a sleep, is interrupted only when it comes back.
        """
        with self._lock:
            self.stopped, busy, self._busy, self._calls = True, self._busy, None, {}
            if busy is not None:
                interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
                interrupt(ctypes.c_ulong(busy), ctypes.py_object(_Interrupted))

    def lasting(self, seconds: float, is_own: IsOwn) -> list[FrameType]:
        """The user's calls that have been under way for so long, from the outermost."""
        calls, now = self._calls.items(), self.waited
        return [frame for frame, since in calls if now - since > seconds and is_own(frame)]

    def _work(self, coming: "Future[T | None]") -> None:
        assert self._context is not None
        item = None
        try:
            with self.printed.from_this_thread():
                with self._lock:
                    self._busy = None if self.stopped else threading.get_ident()
                try:
                    if self._busy is not None:
                        item = self._context.run(next, self._items, None)
                finally:
                    with self._lock:
                        self._busy, self.seconds = None, self.seconds + self.waited
        except _Interrupted:
            coming.set_result(None)
        except BaseException as error:  # even SystemExit is the user's to hear of
            coming.set_exception(error)
        else:
            coming.set_result(item)


def each_in_time(items: Iterator[T], is_own: IsOwn) -> Iterator[T]:
    """The items, with what is printed on the way. A CodeError says that the user's code hung."""
    supervised = Supervised(items)
    try:
        while True:
            is_ready = supervised.is_ready()
            supervised.printed.pass_on()
            if is_ready:
                if (item := supervised.take()) is None:
                    return
                yield item
            elif supervised.lasting(CALL_SECONDS, is_own):
                name = supervised.lasting(CALL_SECONDS / 2, is_own)[-1].f_code.co_name
                hang = f"Your {name} was still running after {CALL_SECONDS:g} seconds"
                raise CodeError(f"{hang}, {supervised.give_up(is_own)}")
    finally:
        supervised.stop()  # as when she interrupts the kernel


def in_time(call: Callable[[], T], is_own: IsOwn) -> T | None:
    """The same for what one call returns."""

    def once() -> Iterator[T]:
        yield call()

    return next(each_in_time(once(), is_own), None)
