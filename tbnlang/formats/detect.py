"""Tells scripts from other tools' lists of sites. In doubt it says script, where a typo is an error and not a site."""

from __future__ import annotations

import difflib
import re
from itertools import islice

from tbnlang.syntax.words import STATEMENTS, plain_letters

_COMMENT = re.compile(r"#.*")
_PARAMETER = re.compile(r",\s*\{\{[^{}\n]*\}\}")
_UNITS = re.compile(r"^\W*\\\s*UNITS", re.MULTILINE | re.IGNORECASE)
_SCRIPT_SIGNS = re.compile(r'[={}"“”;→]|->|\.\.')
_FIRST_WORD = re.compile(r"^[^\S\n]*([^\W\d_]+)(?![\w*∗:\[])(.*)", re.MULTILINE)
_STARRED = re.compile(r"(?<!\w)(\w+)[*∗]")
_OPENERS = (*STATEMENTS, "end", "else")


def is_script(text: str) -> bool:
    text = plain_letters(_PARAMETER.sub(", 0", _COMMENT.sub("", text)))
    if _UNITS.search(text):
        return False
    if _SCRIPT_SIGNS.search(text) or not text.strip():
        return True
    starred = set(_STARRED.findall(text))
    # A word that is used with a star, or that starts a line which names a monomer, is a site whatever it spells.
    first = dict.fromkeys(word for word, rest in _FIRST_WORD.findall(text) if word not in starred and ">" not in rest)
    if any(word.lower() in _OPENERS for word in first) and not starred:
        return True
    unmistakable = [word.lower() for word in islice(first, 2000) if len(word) >= (6 if starred else 3)]
    openers = ["monomer", "concentration", "equilibrium"] if starred else _OPENERS
    return any(difflib.get_close_matches(word, openers, 1, 0.8) for word in unmistakable)
