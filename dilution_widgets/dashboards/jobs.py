"""Long work and animation, done a little at a time so that the kernel is never blocked."""

import asyncio
import time
from collections.abc import Callable, Iterator

FRAME_RATE = 40
Work = Iterator[float]
"""A generator that does a little, and then yields the seconds until it wants to go on."""


def has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def clock(seconds: float, show: Callable[[float], None], speed: Callable[[], float]) -> Work:
    """Call show(t) for t from 0 to `seconds`, by the clock: a slow machine drops frames.

    Outside Jupyter nobody is watching, so it goes straight to the end.
    """
    elapsed, then = 0.0 if has_event_loop() else seconds, time.monotonic() - 1 / FRAME_RATE
    while True:
        now = time.monotonic()
        # A kernel that was busy with a cell picks up where it was.
        elapsed, then = min(elapsed + min(now - then, 0.5) * speed(), seconds), now
        show(elapsed)
        if elapsed == seconds:
            return
        yield 1 / FRAME_RATE - (time.monotonic() - now)


class Job:
    """Runs work on the current event loop, or all at once if there is none.

    `guard` runs each piece. A job is stopped by a flag, which any thread may set.
    """

    def __init__(self, work: Work, guard: Callable[[Callable[[], None]], None]) -> None:
        self._work, self._guard = work, guard
        self._wait, self._stopped = 0.0, False
        self._task: asyncio.Task[None] | None = None

    def start(self) -> None:
        if has_event_loop():
            self._task = asyncio.create_task(self._run())
            return
        while not self._stopped:
            self._guard(self._advance)

    def stop(self) -> None:
        """Also let go of the dashboard, since the task lingers until the loop next runs."""
        self._stopped = True
        self._work, self._guard = iter(()), lambda advance: None

    @property
    def running(self) -> bool:
        """False too if the front end has gone, and taken its event loop with it."""
        return not self._stopped and (self._task is None or self._task.get_loop().is_running())

    async def _run(self) -> None:
        while not self._stopped:
            self._guard(self._advance)
            await asyncio.sleep(max(self._wait, 0.002))

    def _advance(self) -> None:
        if not self._stopped:
            self._stopped = True  # and so it stays, if the work ends or raises
            if (wait := next(self._work, None)) is not None:
                self._wait, self._stopped = wait, False
