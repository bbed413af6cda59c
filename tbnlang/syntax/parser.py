"""Feeds tokens to Lark's parser, deciding on the way which words are keywords and which line ends count."""

from collections.abc import Callable
from itertools import chain, pairwise
from typing import Any

from tbnlang.model import Place, limits
from tbnlang.syntax import diagnostics
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import Token
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import MISTYPED_UNITS, plain_letters

Warn = Callable[[str, Place | None], None]
Pace = Callable[[bool], None]  # called for each token, with whether a top-level statement starts there
_DEEPEST_STACK = 12 * limits.NESTING
_BLOCK_OPENERS = ("DO", "THEN", "DEF")
_TAKING_MIXTURES = ("MIX", "LEAK")
_TAKING_POLYMERS = (*_TAKING_MIXTURES, "CONFIG", "POLYMERS", "CHECK", "PATH", "BASIS", "ASSERT", "SHOW")
_BEFORE_A_TERM = (*_TAKING_POLYMERS, "PLUS", "MINUS", "ARROW", "EXCEPT", "LPAR", "COMMA")


class Reader:
    """A parse in progress. Completion asks it what may come next."""

    def __init__(self, warn: Warn | None = None, pace: Pace | None = None) -> None:
        self._grammar, self._warn, self._pace = grammar(), warn, pace
        self._state: Any = self._grammar.lark.parse_interactive().parser_state
        self.brackets: list[Token] = []
        self.blocks: list[Token] = []
        self.statement: list[Token] = []

    def fitting(self) -> set[str]:
        return self._grammar.fitting(self._state.state_stack)

    def read(self, span: Span, *before: Token) -> None:
        end = Token("$END", "", Span(span.source, span.end, span.end))
        for token, following in pairwise(chain(before, self._grammar.tokens(span), [end])):
            if self._pace is not None:
                with token.span.locating():
                    self._pace(not self.blocks and not self.statement)
            self.feed(token, following)

    def finish(self, span: Span) -> ast.Block:
        end = Span(span.source, len(span.source.text[: span.end].rstrip()), span.end)
        self.feed(Token("BREAK", "\n", end), Token("$END", "", end))
        block: ast.Block = self._shift(Token("$END", "", end))
        return block

    def feed(self, token: Token, following: Token) -> None:
        kind = token.type
        if kind == "NAME":
            if (kind := self._reading(token, following)) != "NAME":
                token = Token(kind, token.text, token.span)
        elif kind == "BREAK" and token.text == "\n":
            if self.brackets or (self.statement and self.statement[-1].type in ("PLUS", "ARROW")):
                return
        elif kind == "NUMBER" and following.type == "NAME" and token.span.end == following.span.start:
            self._glued(token, following)
        if kind in ("NAME", "STRING") and self._after_copies(_TAKING_POLYMERS) and token.text not in MISTYPED_UNITS:
            self._shift(Token("TIMES", "", token.span))
        self._shift(token)
        if kind in diagnostics.CLOSERS:
            self.brackets.append(token)
        elif kind in ("RPAR", "RBRACE", "RSQB"):
            self.brackets.pop()
        elif kind in _BLOCK_OPENERS:
            self.blocks.append(token if kind == "DEF" else self.statement[0])
        elif kind == "END":
            self.blocks.pop()
        if kind in ("BREAK", "DO", "THEN", "ELSE"):
            self.statement = []
        else:
            self.statement.append(token)
        if len(self.brackets) + len(self.blocks) > limits.NESTING or len(self._state.state_stack) > _DEEPEST_STACK:
            raise token.span.error(f"this is nested past the limit of {limits.NESTING} levels")

    def _after_copies(self, statements: tuple[str, ...]) -> bool:
        """Whether the last token is a number that starts a term, in one of these statements."""
        tokens = self.statement
        if len(tokens) < 2 or tokens[-1].type not in ("NUMBER", "INF", "INFINITY") or tokens[0].type not in statements:
            return False
        declared = tokens[-2].type == "EQUALS" and tokens[0].type in ("CONFIG", "POLYMERS")
        return (declared or tokens[-2].type in _BEFORE_A_TERM) and (
            not self.brackets or self.brackets[-1].type == "LPAR"
        )

    def _shift(self, token: Token) -> Any:
        try:
            return self._state.feed_token(token, token.type == "$END")
        except self._grammar.misfit:
            raise diagnostics.unexpected(token, self.fitting(), self.statement, self.brackets, self.blocks) from None

    def _special(self, token: Token) -> str | None:
        """The keyword or unit that a word could be."""
        if keyword := self._grammar.keywords.get(plain_letters(token.text).lower()):
            return keyword
        unit = token.text[-1] == "M" and self._grammar.unit.fullmatch(token.text)
        if token.text == "M" and self._after_copies(_TAKING_MIXTURES):
            return None
        return "UNIT" if unit and not (self.brackets and self.brackets[-1].type == "LBRACE") else None

    def _reading(self, token: Token, following: Token) -> str:
        special, after, stack = self._special(token), self._grammar.after, self._state.state_stack
        if special is None or (then := after(stack, special)) is None:
            return "NAME"
        if after(stack, "NAME") is None or (following.type in ("BREAK", "$END") and self.brackets):
            return special
        readings = ["BREAK" if following.type == "$END" else following.type]
        readings += filter(None, [self._special(following)] if following.type == "NAME" else [])
        if special == "INF" and following.type in ("NAME", "STRING") and self.statement[0].type in _TAKING_POLYMERS:
            readings.append("TIMES")
        return special if any(after(then, reading) for reading in readings) else "NAME"

    def _glued(self, number: Token, word: Token) -> None:
        if self._warn and self.brackets and self.brackets[-1].type == "LBRACE":
            both = number.span.to(word.span)
            message = f'`{both.text}` is read as {number.text} of `{word.text}`; as one name it is `"{both.text}"`'
            self._warn(message, both.place)


def parse(source: Source, warn: Warn | None = None, pace: Pace | None = None) -> ast.Block:
    span, reader = Span(source, 0, len(source.text)), Reader(warn, pace)
    reader.read(span)
    return reader.finish(span)


def parse_expression(span: Span, keyword: str = "LET") -> ast.Expression:
    """An expression that stands alone, such as the value of `-D`. It is read as that of a `LET` or a `CONFIG`."""
    start, reader = Span(span.source, span.start, span.start), Reader()
    reader.read(
        span, Token(keyword, keyword.lower(), start), Token("NAME", "value", start), Token("EQUALS", "=", start)
    )
    first, *others = reader.finish(span)
    if others or not isinstance(first, ast.Let | ast.Config):
        raise span.error("this has to be a single value")
    return first.value
