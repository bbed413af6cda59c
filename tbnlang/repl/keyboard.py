"""The plain way to read entries: from a pipe, or a terminal that cannot move its cursor."""

import io
import select
import sys
from contextlib import suppress

from tbnlang.model import TbnError
from tbnlang.repl.entries import CONTINUATION, PROMPT, unfinished
from tbnlang.repl.sitting import Sitting


def at_a_keyboard() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _wait_for_a_line() -> None:
    """In short naps: a blocking read would sleep through a Ctrl-C that came just before it began."""
    with suppress(OSError):  # Windows can `select` only sockets
        while not select.select([sys.stdin], [], [], 0.1)[0]:
            pass


class LineKeyboard:
    """A keyboard that reads plain lines. Prompts go to standard error, and only if someone is typing."""

    stops_on_signal = True

    def __init__(self) -> None:
        if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.closed:
            sys.stdin.reconfigure(errors="replace")

    def _line(self, prompt: str) -> str:
        typed, line = at_a_keyboard(), ""
        try:
            print(prompt * typed, end="", file=sys.stderr, flush=True)
            if typed and isinstance(sys.stdin, io.TextIOWrapper):
                _wait_for_a_line()
            line = sys.stdin.readline() if sys.stdin is not None else ""
        finally:
            if typed and not line.endswith("\n"):  # Ctrl-C and Ctrl-D leave the cursor after the prompt
                print(file=sys.stderr)
        return line

    def read(self, sitting: Sitting) -> str:
        if not (text := self._line(PROMPT)):
            raise EOFError
        while unfinished(text) and (line := self._line(CONTINUATION)):
            text += line
        return text

    def confirm(self, question: str) -> bool:
        if not at_a_keyboard():  # the next line of a pipe is a statement, not an answer
            raise TbnError(f"{question} Only someone at a terminal can answer that")
        return self._line(f"{question} [y/N] ").strip().lower() in ("y", "yes")

    def close(self) -> None:
        pass
