"""A live line on standard error for work that takes a while."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tbnlang.solve.budget import Budget

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


def _status(budget: Budget) -> str:
    facts = [budget.phase, budget.bound, f"{budget.found:,} found" if budget.found else None]
    return f"{time.monotonic() - budget.began:.1f} s  {', '.join(filter(None, facts))}  (Ctrl-C stops)"


@contextmanager
def showing_progress(budget: Budget) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()

    def draw() -> None:
        drawn = 0
        while not done.wait(_REDRAW_SECONDS if drawn else _QUIET_SECONDS):
            line = _status(budget)[: shutil.get_terminal_size().columns - 4]
            print("\r" + line.ljust(drawn), end="", file=sys.stderr, flush=True)
            drawn = max(drawn, len(line))
        if drawn:  # with room for the ^C that a terminal echoes
            print("\r" + " " * (drawn + 3) + "\r", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
