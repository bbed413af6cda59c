"""Standard output and standard error, as every front end uses them."""

import shutil
import sys
from collections.abc import Iterable
from itertools import takewhile
from typing import TextIO, TypeVar

from tbnlang.layout.errors import error_lines, warning_line
from tbnlang.layout.lines import Line
from tbnlang.model import Place, TbnError
from tbnlang.model.answers import Answer, Assertion
from tbnlang.model.studies import Sweep
from tbnlang.render.json import answer_chunks
from tbnlang.render.sweeps import message_lines, shortfall
from tbnlang.render.text import lines_of
from tbnlang.terminal import outlets
from tbnlang.terminal.ascii import fit
from tbnlang.terminal.colours import coloured, takes_colour
from tbnlang.terminal.progress import progress_hidden

T = TypeVar("T")
_PIPE_WIDTH = 100


def _while_read(pieces: Iterable[T]) -> Iterable[T]:
    return takewhile(lambda _: not outlets.is_lost(), pieces)


class Console:
    def __init__(self, as_json: bool = False) -> None:
        self.as_json = as_json
        self.start_afresh()
        fit(sys.stdout)
        fit(sys.stderr)

    def start_afresh(self) -> None:
        """What follows is not a continuation of what has been written."""
        self._last: Answer | None = None

    @property
    def width(self) -> int:
        """Fixed in a pipe, so that equal input gives equal output."""
        return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH

    def write(self, lines: Iterable[Line], stream: TextIO | None = None) -> None:
        stream = stream or sys.stdout
        with progress_hidden():
            self._send(lines, stream)
            stream.flush()

    def _send(self, lines: Iterable[Line], stream: TextIO) -> None:
        colour = takes_colour(stream)
        for line in _while_read(lines) if stream is sys.stdout else lines:
            stream.write((coloured(line) if colour else line.text) + "\n")

    def tell(self, lines: Iterable[Line]) -> None:
        """Text that is no answer. It keeps out of the way of JSON, and the next answer follows it without a gap."""
        self.write(lines, sys.stderr if self.as_json else sys.stdout)
        self._last = None

    def answer(self, answer: Answer) -> None:
        """An assertion that does not hold goes to standard error, like an error."""
        failed = isinstance(answer, Assertion) and not answer.holds
        if self.as_json:
            with progress_hidden():
                sys.stdout.writelines(_while_read(answer_chunks(answer)))
                sys.stdout.flush()
        if failed:
            self.write(lines_of(answer, self.width), sys.stderr)
        elif not self.as_json:
            in_a_row = isinstance(answer, Assertion) and isinstance(self._last, Assertion)
            self.write([] if self._last is None or in_a_row else [Line("plain", "")])
            self.write(lines_of(answer, self.width))
            self._last = answer
        if isinstance(answer, Sweep):
            lacking = shortfall(answer.stopped, answer.unrun, len(answer.points)) * self.as_json
            self.write([*message_lines(answer), *lacking], sys.stderr)

    def error(self, error: TbnError) -> None:
        self.write(error_lines(error), sys.stderr)

    def warn(self, message: str, place: Place | None) -> None:
        self.write([warning_line(message, place)], sys.stderr)
