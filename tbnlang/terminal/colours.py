"""Colours for input and output.

They are fixed ones of middle brightness, which read on black and on white. Of a terminal's own sixteen, cyan and green
fade on many light themes, and grey vanishes on some dark ones.
"""

import os
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, TextIO

from tbnlang.layout.lines import Line

PURPLE, BLUE, TEAL, GREEN = "#af5faf", "#0087d7", "#008787", "#008700"
ORANGE, RED, GREY = "#d75f00", "#d75f5f", "#808080"
_OF_256 = {PURPLE: 133, BLUE: 32, TEAL: 30, GREEN: 28, ORANGE: 166, RED: 167, GREY: 244}
CODES = {"bold": "1"} | {colour: f"38;5;{n}" for colour, n in _OF_256.items()}  # for each word of a style
_TOKENS = {
    "Keyword": PURPLE,
    "Name.Builtin": BLUE,
    "Name.Tag": ORANGE,
    "Name.Label": "bold",
    "Literal.Number": TEAL,
    "Literal.String": GREEN,
    "Comment": GREY,
}
_ROLES = {"heading": "bold", "note": GREY, "warning": f"bold {ORANGE}", "error": f"bold {RED}"}
_QUOTED = re.compile("(`[^`]+`)")


def takes_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not stream.isatty():
        return False
    return os.name != "nt" or _windows_takes_codes()


@cache
def _windows_takes_codes() -> bool:
    from prompt_toolkit.output.windows10 import is_win_vt100_enabled  # type: ignore[attr-defined,unused-ignore]

    os.system("")  # a Windows console reads escape codes once any command has run in it
    return bool(is_win_vt100_enabled())


@cache
def _lexer() -> Any:
    from tbnlang.terminal.lexer import TbnLexer

    return TbnLexer()


@cache
def _style(token: tuple[str, ...]) -> str:
    return _TOKENS.get(".".join(token)) or _style(token[:-1]) if token else ""


def styled(code: str) -> Iterator[tuple[str, str]]:
    """The code in pieces, each after its style."""
    return ((_style(token), text) for _, token, text in _lexer().get_tokens_unprocessed(code))


def _paint(style: str, text: str) -> str:
    return f"\x1b[{';'.join(CODES[word] for word in style.split())}m{text}\x1b[0m" if style and text else text


def coloured(line: Line) -> str:
    if line.role == "code":
        return "".join(_paint(style, text) for style, text in styled(line.text))
    if line.role == "plain":
        return _QUOTED.sub(lambda match: _paint(BLUE, match[0]), line.text)
    return _paint(_ROLES[line.role], line.text)
