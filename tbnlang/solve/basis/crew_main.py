"""A process of the crew. It sifts what comes on its input, and ends as soon as that closes, even in mid-work."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue

from tbnlang.solve.basis.arrays import ArraySifter, Lines, Pairings

_jobs: SimpleQueue[tuple[Lines | None, Pairings]] = SimpleQueue()


def _listen() -> None:
    try:
        while True:
            _jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    threading.Thread(target=_listen, daemon=True).start()
    try:
        while True:
            reducers, pairings = _jobs.get()
            if reducers is not None:
                sifter = ArraySifter(reducers, lambda: None)
            sys.stdout.buffer.write(pickle.dumps(sifter.passing(pairings)))
            sys.stdout.buffer.flush()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
