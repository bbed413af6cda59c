"""Colours for input and output. They are the terminal's own, without white, black or yellow, to read on any ground."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from typing import Any, TextIO

from tbnlang.render.lines import Line

# Pygments token type -> colour, as prompt-toolkit names it
TOKEN_COLOURS = {
    "Keyword": "ansimagenta",
    "Name.Builtin": "ansimagenta",
    "Name.Tag": "ansired",
    "Name.Label": "bold",
    "Literal.Number": "ansicyan",
    "Literal.String": "ansigreen",
    "Comment": "ansibrightblack",
}
_ROLES = {"heading": "bold", "note": "ansibrightblack", "warning": "bold ansimagenta", "error": "bold ansired"}
_CODES = {"bold": 1, "ansired": 31, "ansigreen": 32, "ansimagenta": 35, "ansicyan": 36, "ansibrightblack": 90}


def takes_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not stream.isatty():
        return False
    if os.name != "nt":
        return True
    from prompt_toolkit.output.windows10 import is_win_vt100_enabled  # type: ignore[attr-defined,unused-ignore]

    os.system("")  # a Windows console reads escape codes once any command has run in it
    return bool(is_win_vt100_enabled())


def _paint(style: str | None, text: str) -> str:
    return f"\x1b[{';'.join(str(_CODES[word]) for word in style.split())}m{text}\x1b[0m" if style and text else text


@cache
def _lexer() -> Any:
    from tbnlang.syntax.lexer import TbnLexer

    return TbnLexer()


def _pieces(code: str) -> Iterator[str]:
    for _, token, text in _lexer().get_tokens_unprocessed(code):
        kinds = (".".join(token[:length]) for length in range(len(token), 0, -1))
        yield _paint(next((TOKEN_COLOURS[kind] for kind in kinds if kind in TOKEN_COLOURS), None), text)


def coloured(line: Line) -> str:
    return "".join(_pieces(line.text)) if line.role == "code" else _paint(_ROLES.get(line.role), line.text)
