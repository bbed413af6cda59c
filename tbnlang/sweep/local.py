"""Runs points in worker processes. A standard pool fails every point when one worker dies; this replaces the worker."""

from __future__ import annotations

import multiprocessing
import os
import signal
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from tbnlang.command import INTERNAL_ERROR, Job
from tbnlang.model.errors import TbnError
from tbnlang.sweep.points import Outcome, Point, run_point

_GRACE_SECONDS = 0.7


def _serve(job: Job, connection: Any) -> None:
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            connection.send(run_point(job, connection.recv()))
    os._exit(0)  # without waiting for a solver that is still winding down


class _Worker:
    def __init__(self, job: Job) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(job, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self.index = -1

    def give(self, index: int, point: Point) -> None:
        self.index = index
        with suppress(OSError):  # `take` reports a worker that has died
            self.connection.send(point)

    def take(self) -> Outcome | None:
        try:
            outcome: Outcome = self.connection.recv()
        except (EOFError, OSError):
            return None
        return outcome


def died() -> Outcome:
    outcome = Outcome(INTERNAL_ERROR)
    outcome.fail(TbnError("the process that ran this point died", "it may have run out of memory: try `set memory`"))
    return outcome


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(job: Job, points: Sequence[Point]) -> Generator[tuple[int, Outcome], None, None]:
    """Each point's position and outcome, as they finish."""
    waiting, busy = iter(enumerate(points)), list[_Worker]()

    def employ(worker: _Worker | None) -> None:
        if (task := next(waiting, None)) is not None:
            busy.append(worker := worker or _Worker(job))
            worker.give(*task)
        elif worker is not None:
            worker.connection.close()

    try:
        for _ in range(min(job.command.workers or cores(), 60)):  # Windows waits on at most 63 handles
            employ(None)
        while busy:
            ready = wait([worker.connection for worker in busy])
            for worker in [worker for worker in busy if worker.connection in ready]:
                index, outcome = worker.index, worker.take()
                busy.remove(worker)
                employ(worker if outcome else None)
                yield index, outcome or died()
    finally:
        _dismiss(busy)


def _dismiss(workers: list[_Worker]) -> None:
    """An interrupt first, so that an external engine is ended and its files are removed."""
    for worker in workers:
        worker.connection.close()
        if os.name != "nt" and worker.process.pid:
            with suppress(OSError):
                os.kill(worker.process.pid, signal.SIGINT)
    deadline = time.monotonic() + _GRACE_SECONDS
    for worker in workers:
        worker.process.join(max(deadline - time.monotonic(), 0))
        worker.process.kill()
