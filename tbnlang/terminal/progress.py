"""A live line on standard error for work that takes a while."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tbnlang.runtime.progress import Progress
from tbnlang.solve.context import Context

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_ECHO = len("^C^C")  # what a terminal adds to the line


def _status(progress: Progress) -> str:
    return f"{time.monotonic() - progress.began:.1f} s  {progress}  (Ctrl-C stops)"


class _LiveLine:
    """The line of progress.

    There is one, as there is one standard error. Work nests: a script, and the query that it is at.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.work: list[Progress] = []
        self.last_output, self.insistent = 0.0, False
        self._drawn = 0

    def keep_drawn(self, done: threading.Event) -> None:
        while not done.wait(_REDRAW_SECONDS):
            with self.lock:
                since = 0 if self.insistent else self.last_output
                slow = [b for b in self.work if time.monotonic() - max(b.began, since) >= _QUIET_SECONDS]
                if slow:
                    line = _status(slow[-1])[: shutil.get_terminal_size().columns - _ECHO - 1]
                    print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
                    self._drawn = max(self._drawn, len(line))

    def erase(self, interrupted: bool = False) -> None:
        if self._drawn or interrupted:
            print("\r" + " " * (self._drawn + _ECHO) + "\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0


_LINE = _LiveLine()


@contextmanager
def showing_progress(context: Context | None = None, through_output: bool = False) -> Iterator[None]:
    """Without a context, the line has only the time. Whatever is written meanwhile goes through `progress_hidden`.

    The line waits for a pause in the output, unless it is to show `through_output`.
    """
    if not sys.stderr.isatty():
        yield
        return
    context, done, outer = context or Context(), threading.Event(), _LINE.work
    try:
        _LINE.work, _LINE.insistent = [*outer, context.progress], through_output
        if not outer:
            threading.Thread(target=_LINE.keep_drawn, args=(done,), daemon=True).start()
        yield
    except KeyboardInterrupt:
        context.budget.reason = "interrupt"
        raise
    finally:
        _LINE.work = outer
        done.set()
        with _LINE.lock:
            _LINE.erase(context.budget.reason == "interrupt")


@contextmanager
def progress_hidden() -> Iterator[None]:
    with _LINE.lock:
        _LINE.erase()
        try:
            yield
        finally:
            _LINE.last_output = time.monotonic()
