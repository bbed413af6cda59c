"""Standard output and standard error that never raise. One that has failed discards the rest, and keeps the reason."""

from __future__ import annotations

import errno
import io
import os
import select
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)  # the last is how Windows reports a closed pipe


class _Outlet(io.RawIOBase):
    def __init__(self, descriptor: int | None) -> None:
        self._descriptor = descriptor
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return super().fileno() if self._descriptor is None else self._descriptor

    def write(self, data: ReadableBuffer) -> int:
        if self._descriptor is None:
            self.failure = OSError(errno.EBADF, "it is closed")
        while self.failure is None:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:  # whoever shares the pipe has made it non-blocking
                select.select([], [self], [])
            except OSError as error:
                self.failure = error
        return len(memoryview(data))


def _guarded(stream: TextIO | None) -> TextIO:
    if stream is not None and stream.isatty():
        return stream
    outlet = _Outlet(stream.fileno() if stream else None)
    encoding = stream.encoding if stream else "utf-8"
    return io.TextIOWrapper(
        io.BufferedWriter(outlet), encoding, "backslashreplace", line_buffering=stream is sys.stderr
    )


def install() -> None:
    sys.stdout, sys.stderr = _guarded(sys.stdout), _guarded(sys.stderr)


def _failure() -> OSError | None:
    raw = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return raw.failure if isinstance(raw, _Outlet) else None


def is_lost() -> bool:
    """Whether standard output goes nowhere any more."""
    return _failure() is not None


def complaint() -> str | None:
    """Why it does. A reader that has seen enough, as `head` has, is no fault."""
    failure = _failure()
    return f"cannot write the output: {failure.strerror}" if failure and failure.errno not in _READER_LEFT else None


def ends_run(matters: bool) -> bool:
    """Whether to stop working. Work that `matters` without its output goes on after the reader has left."""
    return complaint() is not None or (is_lost() and not matters)
