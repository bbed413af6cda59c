"""Stops the output of an entry at each screenful. What has been shown stays in the terminal's own scrollback."""

import os
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice
from typing import TextIO

from prompt_toolkit.application import Application, get_app_session
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import FormattedTextControl, Layout, Window

from tbnlang.layout.lines import Line, columns
from tbnlang.repl.programs import chosen_program
from tbnlang.terminal.colours import coloured, takes_colour
from tbnlang.terminal.console import Console

_QUESTION = "-- Space: next page, Enter: next line, End: all, q: no more --"
_ENOUGH, _ALL = 0, sys.maxsize
_ROWS_KEPT_FREE = 2  # for the entry above and the question below


class PagedConsole(Console):
    """A console that pages long answers.

    Errors and warnings are always shown. With PAGER set, that program gets each answer that fills the screen.
    """

    def start_afresh(self) -> None:
        super().start_afresh()
        self._rows_left, self._enough = _page_rows(), False

    def _send(self, lines: Iterable[Line], stream: TextIO) -> None:
        lines = chain.from_iterable(map(_folded, lines))
        if stream is not sys.stdout:
            super()._send(lines, stream)
        elif pager := chosen_program(os.environ.get("PAGER", "")):
            rest = iter(lines)
            first = list(islice(rest, _page_rows() + 1))
            if sum(map(_rows, first)) <= _page_rows() or not _pipe(pager, chain(first, rest)):
                super()._send(chain(first, rest), stream)
        elif not self._enough:
            self._page(lines)

    def _page(self, lines: Iterable[Line]) -> None:
        for line in lines:
            if self._rows_left <= 0:
                sys.stdout.flush()
                self._rows_left = _ALL if _keys_are_waiting() else _ask()
            if self._rows_left == _ENOUGH:
                self._enough = True
                super()._send([Line("note", "(the rest is not shown)")], sys.stdout)
                return
            super()._send([line], sys.stdout)
            self._rows_left -= _rows(line)


def _folded(line: Line) -> list[Line]:
    """Prose breaks between words. Code is left whole, to be copied."""
    if line.role not in ("plain", "warning") or len(line.text) <= (width := shutil.get_terminal_size().columns):
        return [line]
    indent = " " * (len(line.text) - len(line.text.lstrip()))
    rows = textwrap.wrap(line.text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return [Line(line.role, row) for row in rows]


def _page_rows() -> int:
    return max(shutil.get_terminal_size().lines - _ROWS_KEPT_FREE, 1)


def _rows(line: Line) -> int:
    return max(-(-columns(line.text) // shutil.get_terminal_size().columns), 1)


def _keys_are_waiting() -> bool:
    """Whether more entries have been typed or pasted already. They must not be taken for answers to the pager."""
    keyboard = get_app_session().input
    with keyboard.raw_mode():
        keys = get_typeahead(keyboard) + keyboard.read_keys()
    store_typeahead(keyboard, keys)
    return any(press.key != Keys.CPRResponse for press in keys)


def _ask() -> int:
    """How many more rows to show."""
    keys = KeyBindings()
    replies = {_page_rows(): (" ", "pagedown"), 1: ("enter", "c-j", "down"), _ALL: ("end",), _ENOUGH: ("q", "c-d")}

    def bind(key: str, rows: int) -> None:
        keys.add(key)(lambda event: event.app.exit(result=rows))

    for rows, names in replies.items():
        for name in names:
            bind(name, rows)

    @keys.add("c-c")
    def stop(event: KeyPressEvent) -> None:
        event.app.exit(exception=KeyboardInterrupt)

    @keys.add(Keys.Any)
    def start_the_next_entry(event: KeyPressEvent) -> None:
        if event.data.isprintable() or event.key_sequence[0].key == Keys.BracketedPaste:
            event.key_processor.feed_multiple(event.key_sequence, first=True)
            event.app.exit(result=_ENOUGH)

    style = "reverse" if takes_colour(sys.stdout) else ""
    layout = Layout(Window(FormattedTextControl([(style, _QUESTION)], show_cursor=False), height=1))
    question: Application[int] = Application(layout, key_bindings=keys, erase_when_done=True)
    return question.run(handle_sigint=False)


def _pipe(pager: list[str], lines: Iterable[Line]) -> bool:
    """Whether the pager could be started. Ctrl-C is the pager's own business while it runs."""
    colour = takes_colour(sys.stdout) and os.path.basename(pager[0]) == "less"
    settings = {**os.environ, "LESS": f"{os.environ.get('LESS', '-X')} -R"}
    try:
        process = subprocess.Popen(
            pager, stdin=subprocess.PIPE, env=settings, encoding=sys.stdout.encoding, errors=sys.stdout.errors
        )
    except OSError:
        return False
    assert process.stdin is not None
    with suppress(OSError, KeyboardInterrupt), process.stdin:
        process.stdin.writelines((coloured(line) if colour else line.text) + "\n" for line in lines)
    while process.returncode is None:
        with suppress(KeyboardInterrupt):
            process.wait()
    return True
