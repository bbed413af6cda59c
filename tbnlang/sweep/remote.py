"""What runs on a Dask worker. It hands each point to a process of its own, since Dask cannot stop a thread."""

import hashlib
import queue
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import tbnlang
from tbnlang import resources
from tbnlang.workers.process import Worker, dismiss

_POLL_SECONDS = 0.1
_IDLE_SECONDS = 5.0  # a process that gets no next point within this time gives its memory back
_idle: dict[Worker, threading.Timer] = {}


@cache
def _digest() -> str:
    digest, package = hashlib.sha256(), Path(tbnlang.__file__).parent
    files = [
        *package.rglob("*.py"),
        *resources.bundled("grammar").glob("*.lark"),
        *resources.scripts("stdlib").values(),
    ]
    for text in sorted(file.read_text(encoding="utf-8") for file in files):
        digest.update(text.encode())
    return digest.hexdigest()[:8]


def edition() -> str:
    """The version, and a digest of the source: checkouts of one version can differ."""
    return f"{tbnlang.__version__} ({_digest()})"


def run(wanted: str, job: bytes, point: bytes) -> bytes | str:
    """The outcome, pickled, or nothing if its process died.

    If this is another edition of tbnlang than the one wanted, it gives which.
    """
    from distributed import get_worker

    if wanted != edition():
        return edition()
    host, finished = get_worker(), queue.SimpleQueue[bytes]()
    task = host.state.tasks[host.get_current_task()]
    worker = _hire()
    worker.start(job, point, finished.put)
    while task.state != "cancelled" and not host.status.name.startswith("clos"):
        with suppress(queue.Empty):
            outcome = finished.get(timeout=_POLL_SECONDS)
            _idle[worker] = timer = threading.Timer(_IDLE_SECONDS, _release, [worker])
            timer.daemon = True
            timer.start()
            return outcome
    dismiss([worker])
    raise InterruptedError("the point was cancelled")


def _hire() -> Worker:
    with suppress(KeyError):
        while True:
            worker, timer = _idle.popitem()
            timer.cancel()
            if worker.alive and worker.process.poll() is None:
                return worker
            dismiss([worker])
    return Worker()


def _release(worker: Worker) -> None:
    if _idle.pop(worker, None) is not None:
        dismiss([worker])
