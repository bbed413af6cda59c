"""Runs points on a Dask cluster, whose workers need this very edition of tbnlang."""

import logging
import pickle
import queue
import secrets
import time
import warnings
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from tbnlang.command import Job
from tbnlang.model import TbnError
from tbnlang.sweep.points import Levels, Outcome, run_point
from tbnlang.sweep.remote import edition
from tbnlang.syntax.parser import Warn

_CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.5
# A task holds nothing of ours, so that it loads where tbnlang is another edition or is missing, as on a scheduler.
_TASK = "__import__('pkgutil').resolve_name('tbnlang.sweep.remote:run')(edition, job, point)"


def run_on_cluster(
    job: Job, points: Sequence[Levels], warn: Warn, patience: float = 10.0
) -> Generator[tuple[int, Outcome | None], None, None]:
    """Each point's position and outcome, as they finish. Closing the client stops those that are running.

    It waits `patience` seconds for a first worker, or as long as the time-out.
    """
    client, finished = _connect(job.flags.scheduler), queue.SimpleQueue[tuple[int, Any]]()
    try:
        name = "tbn-" + secrets.token_hex(4)
        packed = client.submit(bytes, pickle.dumps(partial(run_point, job)), key=name)
        scopes = [{"edition": edition(), "job": packed, "point": pickle.dumps(point)} for point in points]
        futures = client.map(eval, [_TASK] * len(points), scopes, key=[f"{name}-{i}" for i in range(len(points))])
        for index, future in enumerate(futures):
            future.add_done_callback(partial(lambda i, done: finished.put((i, done)), index))
        watch = _Waiter(client, max(patience, job.flags.timeout or 0), warn)
        for _ in points:
            index, future = watch.next(finished)
            yield index, _outcome(future, points[index])
    finally:
        _disconnect(client)


def _connect(address: str | None) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise TbnError("`--scheduler` needs Dask", "install it: `pip install distributed`") from None
    for logger in ("distributed", "distributed.client", "tornado", "asyncio"):  # they print tracebacks
        logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TbnError(f"cannot reach a Dask scheduler at `{address}`: {error}") from None


def _disconnect(client: Any) -> None:
    with suppress(Exception):  # a scheduler that is gone does not answer
        client.close(timeout=1)


def _lost() -> TbnError:
    return TbnError("the connection to the Dask scheduler was lost")


class _Waiter:
    """A wait for points, but not for a cluster that cannot run them."""

    def __init__(self, client: Any, patience: float, warn: Warn) -> None:
        self._client, self._patience, self._warn = client, patience, warn

    def next(self, finished: queue.SimpleQueue[tuple[int, Any]]) -> tuple[int, Any]:
        empty_since = None
        while True:
            with suppress(queue.Empty):
                return finished.get(timeout=_POLL_SECONDS)
            if self._has_workers():
                empty_since = None
            elif empty_since is None:
                empty_since = time.monotonic()
                self._warn(f"the cluster has no workers; waiting up to {self._patience:g} s for one", None)
            elif time.monotonic() - empty_since > self._patience:
                raise TbnError("the cluster has no workers", "start one with `dask worker ADDRESS`")

    def _has_workers(self) -> bool:
        client = self._client
        if client.status != "running":
            raise _lost()
        try:
            return bool(client.sync(client.scheduler.ncores, callback_timeout=6 * _CONNECT_SECONDS))
        except (OSError, RuntimeError, AttributeError):
            raise _lost() from None


def _outcome(future: Any, levels: Levels) -> Outcome | None:
    if future.cancelled():
        raise _lost()
    try:
        result = future.result()
    except (ImportError, AttributeError):
        result = "no tbnlang, or an older one"
    except Exception as error:
        if future.client.status != "running":
            raise _lost() from None
        message = f"the cluster could not run this point: {type(error).__name__}: {error}"
        return Outcome.lost(levels, TbnError(message))
    if isinstance(result, str):
        message = f"this is tbnlang {edition()}, but a worker of the cluster has {result}"
        raise TbnError(message, "install the same version on every worker, and restart them")
    outcome: Outcome | None = pickle.loads(result) if result else None
    return outcome
