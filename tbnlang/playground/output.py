"""Answers, errors and files as messages to the page. One entry sends only as much as a page can take."""

from __future__ import annotations

import base64
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, TextIO

from tbnlang.layout.lines import Line
from tbnlang.model import Place, TbnError
from tbnlang.model.answers import Answer, Assertion, Leaks, Paged, Pathway, Shown, Written
from tbnlang.model.errors import NotInstalled, with_hint
from tbnlang.model.studies import Sweep, point_text
from tbnlang.playground.folder import WorkFolder
from tbnlang.queries.table import BY_ANSWER
from tbnlang.terminal.console import Console

Send = Callable[[dict[str, Any]], None]

_HOW_TO_INSTALL = "the installed tbnlang can do this: get its wheel under Help, and run `pip install` on that file"
_MOST_LINES, _MOST_LETTERS = 2_000, 200_000  # of one entry on the page; all of it is then offered as a file
_LAST_LINES = 12  # are shown even so, since an error or a tally comes last
_LONGEST = 2_000  # of those lines
_MOST_KEPT = 50 * 2**20  # letters in that file
_MOST_PICTURES = _MOST_MARKS = 100
_QUICK_TO_DRAW = 150  # monomer types; the picture of a larger network waits until it is asked for
_MOST_MARKUP = 2_000_000  # letters; the page would stall on more, so such a picture is offered as a file


class PageConsole(Console):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send_at_once, self._send_message, self.columns = send, send, 100
        self._wraps = False
        self.folder: WorkFolder | None = None
        self._answers: dict[int, Answer] = {}
        self._numbers = count(time.time_ns() // 1000)  # so that none is that of an answer before a restart
        self._begin()

    def _begin(self) -> None:
        self._texts: list[str] = []
        self._letters = self._shown = self._pictures = self._marks = 0
        self._last_lines = deque[Line](maxlen=_LAST_LINES)

    def finish(self) -> None:
        if self._last_lines:
            whole = "all of it" if self._letters <= _MOST_KEPT else f"its first {_MOST_KEPT // 2**20} MB"
            self._lines([Line("note", f"... the output is too long for this page; this file has {whole}:")])
            self._offer("output.txt", "\n".join([*self._texts, ""]).encode(errors="replace"))
            self._lines(Line(role, text[:_LONGEST] + " ..." * bool(text[_LONGEST:])) for role, text in self._last_lines)
        self._begin()

    @contextmanager
    def holding(self) -> Iterator[Callable[[], None]]:
        """Nothing is shown until the end. It gives a way to discard what there is so far."""
        held: list[dict[str, Any]] = []

        def discard() -> None:
            held.clear()
            self._begin()

        self._send_message = held.append
        try:
            yield discard
        finally:
            self._send_message = self._send_at_once
            for message in held:
                self._send_message(message)

    def say_at_once(self, note: str) -> None:
        self._send_at_once({"kind": "lines", "lines": [Line("note", note)], "wraps": True})

    @property
    def width(self) -> int:
        return self.columns

    def write(self, lines: Iterable[Line], stream: TextIO | None = None) -> None:
        shown = []
        try:
            for line in lines:
                self._letters += len(line.text) + 1
                if self._letters <= _MOST_KEPT:
                    self._texts.append(line.text)
                if self._shown < _MOST_LINES and self._letters <= _MOST_LETTERS:
                    self._shown += 1
                    shown.append(line)
                else:
                    self._last_lines.append(line)
        finally:
            self._lines(shown)

    def _lines(self, lines: Iterable[Line]) -> None:
        if listed := list(lines):
            self._send_message({"kind": "lines", "lines": listed, "wraps": self._wraps})

    @contextmanager
    def _wrapping(self, wraps: bool) -> Iterator[None]:
        """The table of an answer scrolls on a narrow page, but one of help is prose, and wraps."""
        self._wraps = wraps
        try:
            yield
        finally:
            self._wraps = False

    def tell(self, lines: Iterable[Line]) -> None:
        with self._wrapping(True):
            super().tell(lines)

    def answer(self, answer: Answer) -> None:
        with self._wrapping(answer.query == "help"):
            super().answer(answer)
        if isinstance(answer, Assertion) and answer.holds is False:
            self._mark("error", answer.message or "this assertion is false", answer.place)
        elif isinstance(answer, Written):
            for file in map(Path, answer.files):
                self.offer_written(file, is_picture=answer.query == "draw" and file.suffix.lower() == ".svg")
        elif isinstance(answer, Sweep):
            for levels, _, error in answer.points:
                if error:
                    self._mark("error", f"at {point_text(levels)}: {with_hint(error)}", error.place)
        if _has_picture(answer) and self._pictures < _MOST_PICTURES and not self._last_lines:
            self._pictures += 1
            self._answers[number := next(self._numbers)] = answer
            self._answers.pop(number - _MOST_PICTURES, None)
            eager = len(answer.network.monomers) <= _QUICK_TO_DRAW and not answer.cut_off
            self._send_message({"kind": "drawable", "number": number, "eager": eager})

    def offer_written(self, file: Path, is_picture: bool = False) -> None:
        assert self.folder is not None
        self._offer(file.name, self.folder.collect(file), is_picture)

    def _offer(self, name: str, content: bytes, is_picture: bool = False) -> None:
        shows = is_picture and len(content) <= _MOST_MARKUP
        if is_picture and not shows:
            self._lines([Line("note", "note: this picture is too large to show here, but you can download it")])
        self._send_message({"kind": "file", "name": name, "base64": base64.b64encode(content).decode(), "shows": shows})

    def draw(self, number: int, width: float) -> None:
        """A path gets the player, and any other answer a still."""
        from tbnlang.render import picture

        if (answer := self._answers.get(number)) is None:
            raise TbnError("this answer is too old to draw", "ask the query again")
        plays = isinstance(answer, Pathway) and len(answer.steps) > 1
        markup = picture.html(answer, width) if plays else picture.still(answer, width).svg()
        if len(markup) > _MOST_MARKUP:
            self._offer("picture.html" if plays else "picture.svg", markup.encode(), is_picture=True)
        else:
            self._send_message({"kind": "picture", "markup": markup, "plays": plays})

    def error(self, error: TbnError) -> None:
        if isinstance(error, NotInstalled):
            error.hint = _HOW_TO_INSTALL
        super().error(error)
        for place in (error.place, *(place for _, place in error.trail[-1:])):
            self._mark("error", with_hint(error), place)

    def warn(self, message: str, place: Place | None) -> None:
        super().warn(message, place)
        self._mark("warning", message, place)

    def _mark(self, severity: str, message: str, place: Place | None) -> None:
        if place is not None and self._marks < _MOST_MARKS:
            self._marks += 1
            where = {"file": place.file, "line": place.line, "column": place.column, "width": place.width}
            self._send_message({"kind": "mark", "severity": severity, "message": message[:_LONGEST], **where})


def _has_picture(answer: Answer) -> bool:
    if isinstance(answer, Shown):
        return answer.subject is not None
    if isinstance(answer, Sweep):
        from tbnlang.render.plot import Plot

        return Plot.of(answer).has_picture
    if isinstance(answer, Leaks) and answer.notable:
        return True
    if isinstance(answer, Paged) and not (answer.listed and answer.count):
        return False
    return type(answer) in BY_ANSWER and BY_ANSWER[type(answer)].figure(answer) is not None
