"""Loads the Lark grammar, and cuts text into its terminals."""

import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, compress, islice, repeat
from operator import attrgetter, getitem

from tbnlang.syntax.builder import Token
from tbnlang.syntax.moves import Transitions
from tbnlang.syntax.source import Span
from tbnlang.syntax.tables import lark_for
from tbnlang.syntax.words import unescape

_BATCH = 500  # tokens: enough to spread the cost of a batch, and few enough for the processor's cache


class Grammar:
    def __init__(self) -> None:
        lark = lark_for("tbn")
        self.moves = Transitions(lark)
        patterns = {terminal.name: terminal.pattern for terminal in lark.terminals}
        self.keywords: dict[str, str] = {
            pattern.value: name for name, pattern in patterns.items() if "i" in pattern.flags
        }
        self.unit = re.compile(patterns["UNIT"].to_regexp())
        self._name = patterns["NAME"].to_regexp()
        signs = [name for name in patterns if name not in self.keywords.values() and name not in ("UNIT", "TIME")]
        signs.sort(key=lambda name: -patterns[name].max_width)
        # With its group at the end, `re` passes over an alternative by its first character.
        kinds = "|".join(f"(?:{patterns[name].to_regexp()})()" for name in signs)
        self._scanner = re.compile(rf"( *)(?:{kinds}|.()|\Z())")  # most tokens follow a space
        types = ("" if name in lark.lexer_conf.ignore else sys.intern(str(name)) for name in signs)
        self._types = ["", "", *types, "STRAY", ""]  # by group; those without one are skipped

    def tokens(self, span: Span) -> Iterator[Token]:
        """Every word is a NAME here. A character that fits nothing is a STRAY."""
        return chain.from_iterable(self._batches(span))

    def _batches(self, span: Span) -> Iterator[Iterable[Token]]:
        """Each step is taken for a whole batch, as `map` runs no Python for each token."""
        text, scan = span.source.text, self._scanner.finditer(span.source.text, span.start, span.end)
        while matches := list(islice(scan, _BATCH)):
            types = list(map(self._types.__getitem__, map(attrgetter("lastindex"), matches)))
            if not (matches := list(compress(matches, types))):
                continue
            starts, ends = list(map(re.Match.end, matches, repeat(1))), list(map(re.Match.end, matches))
            texts = map(getitem, repeat(text), map(slice, starts, ends))
            spans = map(tuple.__new__, repeat(Span), zip(repeat(span.source), starts, ends))
            tokens = map(tuple.__new__, repeat(Token), zip(filter(None, types), texts, spans, strict=True))
            yield map(self._unescaped, tokens) if text.find("\\", starts[0], ends[-1]) >= 0 else tokens

    def _unescaped(self, token: Token) -> Token:
        """An escape in a name stands for a letter, and for nothing else."""
        if token.type != "NAME" or "\\" not in token.text:
            return token
        if "\\" not in (text := unescape(token.text)) and re.fullmatch(self._name, text):
            return Token("NAME", text, token.span)
        return Token("STRAY", "\\", token.span)


@cache
def grammar() -> Grammar:
    return Grammar()
