"""Input text, and stretches of it."""

from __future__ import annotations

import os
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from tbnlang.model import Place, TbnError

_LINE_END = re.compile("\r+\n|[\r\x85\u2028\u2029]")


@dataclass(frozen=True, eq=False)
class Source:
    """One text of input.

    `folder` is where its imports are looked for, and `identity` is the same under every name of one file.

    Both are plain text, so that a source can be sent to another kind of system. `library` marks the standard library.
    """

    name: str
    text: str
    folder: str = ""
    identity: str = ""
    library: bool = False

    @staticmethod
    def of(text: str, name: str = "<input>", path: Path | None = None, library: bool = False) -> Source:
        """The text with one kind of line end and one way to write each accented letter."""
        if "\r" in text or not text.isascii():
            text = unicodedata.normalize("NFC", _LINE_END.sub("\n", text))
        return Source(name, text, str(path.parent), os.path.realpath(path), library) if path else Source(name, text)

    @property
    def ending(self) -> str:
        return os.path.splitext(self.name)[1].lower()

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> Place:
        source = self.source
        line = bisect_right(source.line_starts, self.start)
        first, last = source.line_starts[line - 1], source.text.find("\n", self.start)
        last = len(source.text) if last < 0 else last
        width = max(min(self.end, last) - self.start, 1)
        return Place(source.name, line, self.start - first + 1, source.text[first:last], width)

    def to(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end)

    def error(self, message: str, hint: str | None = None) -> TbnError:
        return TbnError(message, hint, self.place)

    def locate(self, error: TbnError) -> TbnError:
        """The same error, placed here unless it has a place already."""
        error.place = error.place or self.place
        return error

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except TbnError as error:
            raise self.locate(error) from None


def error_at(span: Span | None, message: str, hint: str | None = None) -> TbnError:
    """What a Python caller gives as a value has no place."""
    return TbnError(message, hint, span and span.place)
