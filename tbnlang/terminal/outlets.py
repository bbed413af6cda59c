"""Standard output and standard error that never raise. One that has failed discards the rest, and keeps the reason."""

from __future__ import annotations

import errno
import io
import select
import sys
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)  # the last is how Windows reports a closed pipe


class _Outlet(io.BufferedIOBase):
    """A standard stream that can be lost.

    It sits above the buffer. Below it, a Ctrl-C right after a write would make the buffer write the same again.
    """

    def __init__(self, descriptor: int | None) -> None:
        self._file = None if descriptor is None else io.BufferedWriter(io.FileIO(descriptor, "w", closefd=False))
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._file.fileno() if self._file and not self.failure else super().fileno()

    def write(self, data: ReadableBuffer) -> int:
        if self._file is None:
            self.failure = OSError(errno.EBADF, "it is closed")
        self._send(memoryview(data))
        return len(memoryview(data))

    def flush(self) -> None:
        self._send(None)

    def _send(self, data: memoryview | None) -> None:
        while self._file and not self.failure:
            try:
                return self._file.flush() if data is None else self._file.writelines([data])
            except BlockingIOError as error:  # whoever shares the pipe has made it non-blocking
                data = data and data[error.characters_written :]
                select.select([], [self], [])
            except OSError as error:
                self.failure = error
                self._file.raw.close()  # so that what is left in the buffer is dropped
        return None


def _guarded(stream: TextIO | None) -> TextIO:
    if stream is not None and stream.isatty():
        return stream
    outlet: Any = _Outlet(stream.fileno() if stream else None)
    encoding = stream.encoding if stream else "utf-8"
    return io.TextIOWrapper(outlet, encoding, "backslashreplace", line_buffering=stream is sys.stderr)


def install() -> None:
    sys.stdout, sys.stderr = _guarded(sys.stdout), _guarded(sys.stderr)


def _failure() -> OSError | None:
    outlet = getattr(sys.stdout, "buffer", None)
    return outlet.failure if isinstance(outlet, _Outlet) else None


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
