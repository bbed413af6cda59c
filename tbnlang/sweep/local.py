"""Runs points on this machine. A standard pool fails every point when one worker dies; this replaces the worker."""

import pickle
import queue
from collections.abc import Generator, Sequence
from contextlib import suppress

from tbnlang.command import Job
from tbnlang.solve.budget import POLL_SECONDS, cores
from tbnlang.sweep.points import Outcome, Point
from tbnlang.sweep.worker import Worker, dismiss

_MOST_WORKERS = 100  # each takes two open files, of which macOS allows 256


def run_locally(job: Job, points: Sequence[Point]) -> Generator[tuple[int, Outcome], None, None]:
    """Each point's position and outcome, as they finish."""
    waiting, packed, workers = iter(enumerate(points)), pickle.dumps(job), set[Worker]()
    finished: queue.SimpleQueue[tuple[Worker, int, bytes]] = queue.SimpleQueue()

    def employ(free: Worker | None) -> None:
        index, point = next(waiting, (0, None))
        if free is not None and (point is None or not free.alive):
            dismiss([free])
            workers.remove(free)
            free = None
        if point is not None:
            workers.add(worker := free or Worker())
            worker.start(packed, pickle.dumps(point), lambda outcome: finished.put((worker, index, outcome)))

    try:
        for _ in range(min(job.flags.workers or cores(), _MOST_WORKERS)):
            employ(None)
        while workers:
            with suppress(queue.Empty):  # on Windows, Ctrl-C does not end a wait
                worker, index, outcome = finished.get(timeout=POLL_SECONDS)
                employ(worker)
                yield index, pickle.loads(outcome)
    finally:
        dismiss(workers)
