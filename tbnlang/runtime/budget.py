"""When a query has to end: at its deadline, at its memory cap, or because it was interrupted."""

import math
import time

from tbnlang.model.answers import StopReason
from tbnlang.runtime.memory import MemoryCap

GRACE_SECONDS = 0.25  # for listing what a stopped search has proven
_MEMORY_SECONDS = 0.1  # between looks at the memory, each of which asks the system


class Stopped(Exception):
    """The signal that unwinds a search which has to end now."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


class Budget:
    """The time and memory of one query. Searches call `check` often. Setting `reason` stops them at the next one."""

    def __init__(self, timeout: float | None = None, cap: MemoryCap | None = None) -> None:
        now = time.monotonic()
        self.deadline, self._next_look = now + (math.inf if timeout is None else timeout), now + _MEMORY_SECONDS
        self.cap = cap or MemoryCap()
        self.reason: StopReason | None = None

    def check(self) -> None:
        """Raise Stopped if the query has to end."""
        now = time.monotonic()
        if self.reason is None and now > self.deadline:
            self.reason = "timeout"
        if self.reason is None and now > self._next_look:
            self._next_look = now + _MEMORY_SECONDS
            if self.cap.is_passed():
                self.reason = "memory"
        if self.reason is not None:
            raise Stopped(self.reason)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)
