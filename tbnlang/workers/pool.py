"""Runs tasks on this machine. A standard pool fails every task when one worker dies; this replaces the worker."""

import math
import pickle
import queue
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TypeVar

from tbnlang.runtime.threads import POLL_SECONDS, cores
from tbnlang.workers.process import Worker, dismiss

T = TypeVar("T")
R = TypeVar("R")
_MOST_WORKERS = 100  # each takes two open files, of which macOS allows 256


def how_many(asked: int | None) -> int:
    return min(asked or cores(), _MOST_WORKERS)


def run_apart(
    work: Callable[[T], R],
    tasks: Sequence[T],
    workers: int | None,
    lost: Callable[[bool], R],
    seconds: float = math.inf,
    tiring: Callable[[R], bool] = lambda _: False,
) -> Generator[tuple[int, R], None, None]:
    """Each task's position and result, as they finish. `work` is pickled.

    `lost` gives the result of a task whose process died, or with True of one that took more than `seconds`. After a
    `tiring` result, a solver may still be winding down, so the next task gets a new process.
    """
    waiting, packed = iter(enumerate(tasks)), pickle.dumps(work)
    busy: dict[Worker, tuple[int, float]] = {}  # with the task's position and deadline
    finished: queue.SimpleQueue[tuple[Worker, bytes]] = queue.SimpleQueue()

    def employ(free: Worker | None, fit: bool) -> None:
        following = next(waiting, None)
        if free is not None and (following is None or not fit):
            dismiss([free])
            del busy[free]
            free = None
        if following is not None:
            worker = free or Worker()
            busy[worker] = following[0], time.monotonic() + seconds
            worker.start(packed, pickle.dumps(following[1]), lambda result: finished.put((worker, result)))

    try:
        for _ in range(how_many(workers)):
            employ(None, True)
        while busy:
            with suppress(queue.Empty):  # on Windows, Ctrl-C does not end a wait
                worker, answered = finished.get(timeout=POLL_SECONDS)
                if worker in busy:
                    index, result = busy[worker][0], pickle.loads(answered) if answered else lost(False)
                    employ(worker, worker.alive and not tiring(result))
                    yield index, result
            for worker, (index, deadline) in list(busy.items()):
                if time.monotonic() > deadline and finished.empty():
                    employ(worker, False)
                    yield index, lost(True)
    finally:
        dismiss(busy)
