"""Output for where there is no Unicode. Signs are spelt out, and names are written in escapes that read back."""

import codecs
import io
import locale
import os
import re
from typing import TextIO

from tbnlang.syntax.words import escape

_SIGNS = {"…": "...", "≥": ">=", "≤": "<=", "°": "deg ", "×": "x", "→": "->", "∞": "inf", "·": "*"}
_PIECE = re.compile(r'(?P<quoted>"(?:[^"\\\n]|\\.)*")|(?P<micro>(?<![\w.])[µμ](?=M(?![\w.\[])))|.', re.DOTALL)


def _spelt_out(error: UnicodeError) -> tuple[bytes, int]:
    """The rest of the text at once, so that a line is looked through only once."""
    assert isinstance(error, UnicodeEncodeError)
    pieces = []
    for match in _PIECE.finditer(error.object):
        if match.end() > error.start:
            text = error.object[max(match.start(), error.start) : match.end()]
            pieces.append("u" if match["micro"] else text if match["quoted"] else _SIGNS.get(text, text))
    return "".join(c if c.isascii() else escape(c) for c in "".join(pieces)).encode("ascii"), len(error.object)


codecs.register_error("tbn-plain", _spelt_out)


def _in_an_ascii_locale() -> bool:
    """Python writes UTF-8 even under `LC_ALL=C`, which is how a terminal without Unicode makes itself known."""
    overruled = os.name == "nt" or "PYTHONUTF8" in os.environ or "PYTHONIOENCODING" in os.environ
    return not overruled and locale.getencoding().upper() in ("ANSI_X3.4-1968", "US-ASCII", "ASCII", "646")


def fit(stream: TextIO) -> None:
    """A pipe or file in a code page gets ASCII, since its reader cannot tell which page that was."""
    if isinstance(stream, io.TextIOWrapper):
        narrow = _in_an_ascii_locale() if stream.isatty() else not codecs.lookup(stream.encoding).name.startswith("utf")
        stream.reconfigure(encoding="ascii" if narrow else None, errors="tbn-plain")
