"""Ctrl-C during a query."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from tbnlang.runtime.budget import Budget


@contextmanager
def catching_interrupts(budget: Budget) -> Iterator[None]:
    """Turn Ctrl-C into a stop at the next check. An exception could land in the middle of an import."""
    pressed: list[float] = []

    def handle(_number: int, _frame: FrameType | None) -> None:
        pressed.append(time.monotonic())
        budget.reason = "interrupt"
        if pressed[-1] - pressed[0] > 1:  # nothing is checking: give the user a way out
            raise KeyboardInterrupt

    on_main = threading.current_thread() is threading.main_thread()
    before = signal.getsignal(signal.SIGINT) if on_main else None
    if before is None:
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
