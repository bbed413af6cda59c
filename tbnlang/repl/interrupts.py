"""Decides when Ctrl-C may raise an exception. Queries handle it themselves, through their Budget."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_PATIENCE_SECONDS = 3.0
_AGAIN_SECONDS = 0.02


class Interrupts:
    """The REPL's handler of Ctrl-C.

    A key that is held down must neither end the REPL nor break into the clean-up after its first press.
    """

    def __init__(self) -> None:
        self._allowed_from = float("inf")
        on_main = threading.current_thread() is threading.main_thread()
        self._before = signal.getsignal(signal.SIGINT) if on_main else None
        self._report = sys.unraisablehook

    def __enter__(self) -> Interrupts:
        if self._before is not None:
            signal.signal(signal.SIGINT, self._handle)
            sys.unraisablehook = self._swallowed
        return self

    def __exit__(self, *_: object) -> None:
        if self._before is not None:
            signal.signal(signal.SIGINT, self._before)
            sys.unraisablehook = self._report

    @contextmanager
    def allowed(self, allow: bool = True) -> Iterator[None]:
        try:
            self._allowed_from = 0 if allow else float("inf")
            yield
        finally:
            self._allowed_from = float("inf")

    def _handle(self, _number: int, _frame: FrameType | None) -> None:
        if time.monotonic() >= self._allowed_from:
            self._allowed_from = time.monotonic() + _PATIENCE_SECONDS
            raise KeyboardInterrupt

    def _swallowed(self, lost: sys.UnraisableHookArgs) -> None:
        """An exception cannot leave a `__del__`, so a Ctrl-C that lands in one is sent again."""
        if not isinstance(lost.exc_value, KeyboardInterrupt):
            self._report(lost)
        elif self._allowed_from < float("inf"):
            self._allowed_from = time.monotonic() + _AGAIN_SECONDS / 2
            threading.Timer(_AGAIN_SECONDS, signal.raise_signal, [signal.SIGINT]).start()
