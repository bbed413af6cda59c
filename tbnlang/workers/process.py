"""A process that runs tasks, one after another. So each task has a memory cap of its own, and can be stopped.

Tasks and results go through its standard input and output as pickles. The end of its input interrupts it, so it never
outlives whoever started it.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO, Any, NoReturn

from tbnlang.runtime.memory import collect_rarely

_GRACE_SECONDS = 0.7  # to end an external engine and remove its files
_START = "import sys; sys.path[:] = sys.argv[1:]; from tbnlang.workers.process import serve; serve()"


class Worker:
    def __init__(self) -> None:
        apart: dict[str, Any] = {"start_new_session": True}  # Ctrl-C is for whoever started it
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        command = [sys.executable, "-c", _START, *map(str, sys.path)]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **apart)
        self._job: bytes | None = None
        self.alive = True

    def start(self, job: bytes, task: bytes, deliver: Callable[[bytes], object]) -> None:
        """`job` is a pickled function of the task. `deliver` gets its result on another thread, empty after a death."""
        threading.Thread(target=lambda: deliver(self._run(job, task)), daemon=True).start()

    def _run(self, job: bytes, task: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        try:
            _send(self.process.stdin, (None if job == self._job else job, task))
            self._job = job
            result: bytes = pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.alive = False
            return b""
        return result


def dismiss(workers: Iterable[Worker]) -> None:
    processes = [worker.process for worker in workers]
    for process in processes:
        with suppress(OSError, ValueError):
            assert process.stdin
            process.stdin.close()
    deadline = time.monotonic() + 2 * _GRACE_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0))
        process.kill()
        process.wait()
        assert process.stdout
        process.stdout.close()


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> NoReturn:
    # Off the standard streams, which libraries write to, and which Windows locks while a thread waits on one.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    tasks: queue.SimpleQueue[tuple[bytes | None, bytes]] = queue.SimpleQueue()
    working = threading.Lock()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(incoming))
        if working.locked():
            signal.raise_signal(signal.SIGINT)
            working.acquire(timeout=_GRACE_SECONDS)
        os._exit(0)  # without waiting for a solver that is still winding down

    threading.Thread(target=listen, daemon=True).start()
    collect_rarely()
    sys.set_int_max_str_digits(0)  # as in the command itself
    job: Any = None
    with suppress(OSError, KeyboardInterrupt):
        while True:
            new_job, task = tasks.get()
            with working:
                job = job if new_job is None else pickle.loads(new_job)
                result = job(pickle.loads(task))
            _send(outgoing, pickle.dumps(result))
    os._exit(0)
