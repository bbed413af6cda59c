"""The language's words, and how to write any name so that it reads back."""

import re
import unicodedata
from functools import lru_cache

# The queries' own words are in queries/table.py.
DECLARATIONS = (
    *("sites", "monomer", "count", "concentration", "bond", "weight", "config", "polymer", "polymers", "mix"),
    *("let", "set", "remove", "for", "if", "def", "use", "require", "import"),
)
REQUESTS = ("assert", "show", "sweep", "export", "draw", "help", "more")
TAKING_MIXTURES = ("mix", "leak", "design", "simulate")  # a sum of polymers comes right after these
JOINERS = ("in", "do", "then", "else", "end", "as", "at", "over", "and", "or", "not", "inf")
MEASURES = ("merges", "polymers", "energy")
OF_A_CONFIGURATION = ("free", "together", "copies")
OF_A_ROW = ("present",)
OF_A_PATH = ("step",)
PROFILE = "profile"  # after `draw`, that of the last path
MISTYPED_UNITS = ("mm", "um", "µm", "μm", "nm", "pm", "fm")
OF_VALUES = ("all", "any", "sum", "min", "max", "abs")

_PASTED_LETTERS = re.compile("[\u00ad\ufb00-\ufb06\u210e\U0001d400-\U0001d7ff]")
_INTEGER = "(?:0|-?[1-9][0-9]{0,30})"
_SEGMENT = rf"[^\W\d]\w*(?:\[{_INTEGER}(?:,{_INTEGER})*\])*"
_BARE = re.compile(rf"{_SEGMENT}(?:\.{_SEGMENT})*")
_AMBIGUOUS = frozenset({"for", "if", "inf", "not", "where", "end", "else", "µm", "μm"})
_NETWORK_PATH = re.compile(r"\\\\[^\\/]+(?:\\(?!\\)|/)")
_ESCAPE = re.compile(r'\\(?:(["\\])|u\{((?:10|[0-9a-fA-F])?[0-9a-fA-F]{1,4})\})')


def plain_letters(word: str) -> str:
    """The word without what a PDF does to letters: ligatures, mathematical italics and soft hyphens."""
    if word.isascii():
        return word
    plain = _PASTED_LETTERS.sub(lambda match: unicodedata.normalize("NFKC", match[0]).strip("\u00ad"), word)
    return unicodedata.normalize("NFC", plain)


def escape(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"


def quote(text: str) -> str:
    """Reading joins a letter with the accent after it. So a name that has them apart is written in escapes."""
    stays = unicodedata.is_normalized("NFC", text)
    escaped = ("\\" + c if c in '"\\' else c if c.isprintable() and (stays or c.isascii()) else escape(c) for c in text)
    return f'"{"".join(escaped)}"'


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: match[1] or chr(int(match[2], 16)), text)


def unquote(literal: str) -> str:
    """Any other backslash stands for itself, so that a Windows path can be written as it is."""
    return unescape(literal[1:-1])


def file_name(literal: str) -> str:
    """As `unquote`, but a network path that is written as it is keeps both backslashes at its start."""
    return "\\" * bool(_NETWORK_PATH.match(literal, 1)) + unquote(literal)


@lru_cache(maxsize=2**16)
def spell(name: str) -> str:
    """A name as a script writes it: in quotes only if it needs them."""
    bare = _BARE.fullmatch(name) and name.lower() not in _AMBIGUOUS and plain_letters(name) == name
    return name if bare else quote(name)


def is_swept(value: str) -> bool:
    """Whether that of a `-D` is a range or a list."""
    return ".." in value or value.lstrip().startswith("[")
