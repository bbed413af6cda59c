"""Loads the Lark grammar, and answers questions about its tables."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from tbnlang.resources import bundled
from tbnlang.syntax.builder import Builder, Token
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import unescape


def _cache_file() -> str | bool:
    """Beside Python's own compiled files, and never in a shared folder, as Lark's cache is a pickle."""
    file = Path(__file__).parent / "__pycache__" / f"tables.{sys.implementation.cache_tag}.lark"
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
    return str(file) if os.access(file.parent, os.W_OK) else False


class Grammar:
    def __init__(self) -> None:
        from lark import Lark, UnexpectedToken  # not before the REPL's prompt is up
        from lark.parsers.lalr_analysis import Shift

        self.misfit, self._shift = UnexpectedToken, Shift
        text = (bundled("grammar") / "tbn.lark").read_text(encoding="utf-8")
        builder: Any = Builder()
        shape: dict[str, Any] = {"keep_all_tokens": True, "maybe_placeholders": False, "transformer": builder}
        self.lark = Lark(text, parser="lalr", lexer="basic", cache=_cache_file(), **shape)
        patterns = {terminal.name: terminal.pattern for terminal in self.lark.terminals}
        self.keywords = {pattern.value: name for name, pattern in patterns.items() if "i" in pattern.flags}
        self.unit = re.compile(patterns["UNIT"].to_regexp())
        signs = [name for name in patterns if name not in self.keywords.values() and name != "UNIT"]
        signs.sort(key=lambda name: -patterns[name].max_width)
        self._scanner = re.compile(
            "|".join(f"(?P<{name}>{patterns[name].to_regexp()})" for name in signs) + "|(?P<STRAY>.)"
        )
        self._name = re.compile(patterns["NAME"].to_regexp())
        self._table: Any = self.lark.parse_interactive().parser_state.parse_conf.states

    def tokens(self, span: Span) -> Iterator[Token]:
        """Every word is a NAME here. A character that fits nothing is a STRAY."""
        source: Source = span.source
        for match in self._scanner.finditer(source.text, span.start, span.end):
            if (kind := match.lastgroup or "STRAY") not in ("SPACE", "COMMENT"):
                text = match[0]
                if kind == "NAME" and "\\" in text:  # an escape stands for a letter, and for nothing else
                    text = unescape(text)
                    kind, text = (kind, text) if "\\" not in text and self._name.fullmatch(text) else ("STRAY", "\\")
                yield Token(kind, text, Span(source, *match.span()))

    def after(self, stack: list[int], terminal: str) -> list[int] | None:
        """The parser's stack once it has read a terminal, or None if the terminal does not fit."""
        if terminal not in self._table[stack[-1]]:
            return None
        stack = stack.copy()
        while step := self._table[stack[-1]].get(terminal):
            action, target = step
            if action is self._shift:
                return [*stack, target]
            del stack[len(stack) - len(target.expansion) :]
            if target.origin.name == "start":
                return stack
            stack.append(self._table[stack[-1]][target.origin.name][1])
        return None

    def fitting(self, stack: list[int]) -> set[str]:
        """The terminals that can come next."""
        return {name for name in self._table[stack[-1]] if name.isupper() and self.after(stack, name)}


@cache
def grammar() -> Grammar:
    return Grammar()
