"""Native code on a thread of its own, so that the main one can stop it."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from tbnlang.runtime.budget import Budget

T = TypeVar("T")
POLL_SECONDS = 0.02  # between looks at a waiting budget: too short for a person to notice
_CANCEL_SECONDS = 0.5  # for native code to notice a stop, before it is left to wind down alone


def stoppable(work: Callable[[], T], cancel: Callable[[], object], budget: Budget) -> T:
    """Run native code off this thread. Without threads it runs to its end."""
    budget.check()
    if not has_threads():
        return work()
    with Background(work, cancel) as job:
        while not job.done.wait(POLL_SECONDS):
            budget.check()
        return job.result()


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
