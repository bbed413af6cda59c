"""Tells scripts from other tools' lists of sites. In doubt it says script, where a typo is an error and not a site."""

import difflib
import re
from collections.abc import Sequence

from tbnlang.syntax.words import plain_letters

_COMMENT = re.compile(r"#.*")
_PARAMETER = re.compile(r",\s*\{\{[^{}\n]*\}\}")
_UNITS = re.compile(r"^[^\w\n\\]*+\\+[^\S\n]*+UNITS", re.MULTILINE | re.IGNORECASE)
_SCRIPT_SIGNS = re.compile(r'[={}"“”;→]|->|\.\.')
_FIRST_WORD = re.compile(r"^[^\S\n]*+([^\W\d_]{1,20}+)(?![\w*∗⋆＊⁎:\[])(.*)", re.MULTILINE)
_WORD = re.compile(r"(\w+)([^\w\s*∗⋆＊⁎]*+[*∗⋆＊⁎](?![\w(]))?")
# Nobody names a site so. The first few are also far from any such name, as `stable` is not from `staple`.
_UNLIKE_ANY_SITE = ("monomer", "concentration", "equilibrium", "import", "assert")
_NO_SITE = (*_UNLIKE_ANY_SITE, "use", "sites", "stable", "saturated", "basis", "export")
# Later keywords do not join these, or a list of sites that reads today would stop doing so.
_OPENERS = (
    *("sites", "monomer", "count", "concentration", "config", "let", "set", "remove", "for", "if", "def", "use"),
    *("require", "import", "stable", "best", "saturated", "local", "check", "gap", "basis", "path", "equilibrium"),
    *("assert", "show", "export", "draw", "help", "more", "end", "else"),
)


def is_script(text: str) -> bool:
    text = plain_letters(_PARAMETER.sub(", 0", _COMMENT.sub("", text)))
    if _UNITS.search(text):
        return False
    if _SCRIPT_SIGNS.search(text) or not text.strip():
        return True
    # A word that starts a line which names a monomer, or that is used with a star, is a site whatever it spells.
    first = dict.fromkeys(w for w, rest in _FIRST_WORD.findall(text) if ">" not in rest or w.lower() == "assert")
    suspects = [w for i, w in enumerate(first) if w.lower() in _OPENERS or (i < 2000 and _near(w, _OPENERS, 3))]
    words = set(_WORD.findall(text)) if suspects else set()
    starred = {word for word, star in words if star}
    unstarred = [word for word in suspects if word not in starred]
    if any((word, "") in words for word in starred):  # something binds, as in any real list of sites
        return any(word.lower() in _NO_SITE or _near(word, _UNLIKE_ANY_SITE, 5) for word in unstarred)
    return any(word.lower() in _OPENERS or _near(word, _OPENERS, 5 if starred else 3) for word in unstarred)


def _near(word: str, keywords: Sequence[str], shortest: int) -> bool:
    return len(word) >= shortest and bool(difflib.get_close_matches(word.lower(), keywords, 1, 0.8))
