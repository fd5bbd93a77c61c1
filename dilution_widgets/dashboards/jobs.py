"""Work that may be slow, done on a thread of its own, so that the controls never wait for it."""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
import threading
from collections.abc import Callable, Iterator
from functools import partial

Update = Callable[[], None]
Work = Iterator[Update | float | None]
"""A generator that computes, and touches no widget. It yields an update to have it applied, some
seconds to rest for, or None. At each yield it can be cancelled."""

MAX_JOBS = 3
"""A call cannot be cancelled halfway, so it is left to end unheard. This many may run at once."""


def has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Job:
    """The work is done at once outside a kernel, and where there are no threads, as in Pyodide.

    Updates are applied while holding `lock`, and never after `cancel`.
    """

    def __init__(
        self,
        work: Work,
        failed: Callable[[Exception], None],
        lock: threading.RLock,
        slots: threading.Semaphore,
    ) -> None:
        self._cancelled = threading.Event()
        self.shown = threading.Event()
        """To be set when its first picture is on show. It is set too if there will be none."""
        self.ended = threading.Event()
        self._parts: list[tuple] = [(work, failed, lock, slots)]

    def start(self) -> None:
        if has_event_loop():
            # In ipykernel 7.0 a thread can send nothing unless it has the cell's context.
            run = partial(contextvars.copy_context().run, self._run, True)
            with contextlib.suppress(RuntimeError):
                return threading.Thread(target=run, name="dashboard job", daemon=True).start()
        self._run(False)

    def cancel(self) -> None:
        self._cancelled.set()
        self.shown.set()

    def _run(self, watched: bool) -> None:
        work, failed, lock, slots = self._parts.pop()  # an ended job holds on to no dashboard
        try:
            with slots:
                while not self._cancelled.is_set() and (item := next(work, work)) is not work:
                    if isinstance(item, float):
                        self._cancelled.wait(item * watched)
                    elif item is not None:
                        self._apply(item, lock)
        except Exception as error:
            self._apply(partial(failed, error), lock)
        finally:
            self.shown.set()
            self.ended.set()

    def _apply(self, update: Update, lock: threading.RLock) -> None:
        with lock:
            if not self._cancelled.is_set():
                update()
