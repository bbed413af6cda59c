"""One deadline, memory cap and interrupt flag for a whole query, and what the query has to report so far."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType
from typing import Generic, TypeVar

from tbnlang.model.answers import StopReason
from tbnlang.solve import memory
from tbnlang.solve.tuning import Tuning

T = TypeVar("T")
POLL_SECONDS = 0.02  # between looks at a waiting budget: too short for a person to notice
GRACE_SECONDS = 0.25  # for listing what a stopped search has proven
_MEMORY_SECONDS = 0.1  # between looks at the memory, each of which asks the system
_CANCEL_SECONDS = 0.5  # for native code to notice a stop, before it is left to wind down alone


class Stopped(Exception):
    """Unwinds a search that has to end now."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


class Budget:
    """Searches call `check` often, and keep `phase`, `bound` and `found` current for whoever shows progress."""

    def __init__(
        self,
        timeout: float | None = None,
        memory_mb: int | None = None,
        workers: int | None = None,
        may_raise_memory: bool = True,
        tuning: Tuning | None = None,
    ) -> None:
        """The memory cap is on growth from the start of the query. By default it is half of what there is."""
        self.began = time.monotonic()
        self.workers, self.tuning = workers, tuning or Tuning()
        self.phase = "working"
        self.bound: str | None = None
        self.found = 0
        self.reason: StopReason | None = None
        self.has_child = False
        self.prints_all = False  # whether the answer is to name every free monomer, as JSON does
        self._may_raise_memory = may_raise_memory
        self._deadline = self.began + (float("inf") if timeout is None else timeout)
        self._memory_mb = memory_mb
        self._baseline: int | None = None
        self._beside: Callable[[], None] | None = None
        self._next_look = self.began + _MEMORY_SECONDS

    def check(self) -> None:
        """Raise Stopped if the query has to end."""
        now = time.monotonic()
        if self.reason is None and now > self._deadline:
            self.reason = "timeout"
        if self.reason is None and now > self._next_look:
            self._next_look = now + _MEMORY_SECONDS
            if self._out_of_memory():
                self.reason = "memory"
        if self.reason is not None:
            raise Stopped(self.reason)
        if self._beside is not None:
            self._beside()

    @contextmanager
    def beside(self, work: Callable[[], None]) -> Iterator[None]:
        """Meanwhile, each check also does this. So a second search can go on beside one that cannot pause."""
        outer, self._beside = self._beside, work
        try:
            yield
        finally:
            self._beside = outer

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def reserve(self, seconds: float) -> None:
        """Keep time back for work that comes after the search, such as printing a long listing."""
        self._deadline -= seconds

    def _out_of_memory(self) -> bool:
        used, default = memory.resident(self.has_child), memory.capacity() // 2
        if self._baseline is None:
            self._baseline = used
        asked = self._memory_mb * 2**20 if self._memory_mb else default
        return used - self._baseline > (asked if self._may_raise_memory else min(asked, default))

    def call(self, work: Callable[[], T], cancel: Callable[[], object]) -> T:
        """Run native code off this thread, so that it can be stopped. Without threads it runs to its end."""
        self.check()
        if not has_threads():
            return work()
        with Background(work, cancel) as job:
            while not job.done.wait(POLL_SECONDS):
                self.check()
            return job.result()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into a stop at the next check. An exception could land in the middle of an import."""
        pressed: list[float] = []

        def handle(_number: int, _frame: FrameType | None) -> None:
            pressed.append(time.monotonic())
            self.reason = "interrupt"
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


class Background(Generic[T]):
    """Native work on a thread of its own. Leaving the `with` block cancels it if it is still running."""

    def __init__(self, work: Callable[[], T], cancel: Callable[[], object]) -> None:
        self.done = threading.Event()
        self._work, self._cancel = work, cancel
        self._value: list[T] = []
        self._error: BaseException | None = None

    def __enter__(self) -> Background[T]:
        _running.add(self)
        threading.Thread(target=self._run, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        give_up = time.monotonic() + _CANCEL_SECONDS
        while not self.done.is_set() and time.monotonic() < give_up:
            self._cancel()  # again and again: a solver ignores a stop that comes before it has started
            self.done.wait(POLL_SECONDS)

    def _run(self) -> None:
        try:
            self._value.append(self._work())
        except BaseException as error:
            self._error = error
        finally:
            _running.discard(self)
            self.done.set()

    def result(self) -> T:
        if self._error is not None:
            raise self._error
        return self._value[0]


_running: set[object] = set()


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def has_threads() -> bool:
    """A browser has none."""
    try:
        threading.Thread().start()
    except RuntimeError:
        return False
    return True


def native_work_remains() -> bool:
    """Whether cancelled native code is still winding down. Python's own shutdown can crash under it."""
    return bool(_running)
