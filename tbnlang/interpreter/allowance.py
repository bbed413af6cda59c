"""Under `--safe`, holds the statements that are no queries to the time-out and the memory cap."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from tbnlang.model import TbnError
from tbnlang.model.answers import StopReason
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.runtime.memory import MemoryCap, resident


class Exhausted(TbnError):
    """A statement that has no partial answer ran out of time or memory."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(f"this statement ran out of {'memory' if reason == 'memory' else 'time'}")
        self.reason = reason


class Allowance(Budget):
    """The budget of statements.

    Each has the whole time-out. All share the memory cap, since what they declare stays.
    """

    def __init__(self) -> None:
        super().__init__(cap=MemoryCap(may_exceed_default=False))
        self._grown = 0

    def renew(self, timeout: float | None, memory_mb: int | None) -> None:
        self.reason, self.cap.megabytes = None, memory_mb
        self.deadline = time.monotonic() + (float("inf") if timeout is None else timeout)

    def check(self) -> None:
        try:
            super().check()
        except Stopped as stop:
            raise Exhausted(stop.reason) from None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Only growth in here counts, and not that of work which fails, as that is taken back."""
        self.cap.baseline = resident() - self._grown
        yield
        self._grown = max(resident() - self.cap.baseline, 0)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For a query, which has a budget of its own."""
        left, self._grown = self.deadline - time.monotonic(), max(resident() - (self.cap.baseline or 0), 0)
        try:
            yield
        finally:
            self.deadline, self.cap.baseline = time.monotonic() + left, resident() - self._grown
