"""Feeds tokens to Lark's parser, deciding on the way which words are keywords and which line ends count."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

from tbnlang.model import Place, TbnError, limits
from tbnlang.model.units import SECONDS
from tbnlang.syntax import diagnostics
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import Token
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import MISTYPED_UNITS, TAKING_MIXTURES, plain_letters

Warn = Callable[[str, Place | None], None]
Pace = Callable[[bool], None]  # called for each token, with whether a top-level statement starts there
_DEEPEST_STACK = 12 * limits.NESTING
_BLOCK_OPENERS = ("DO", "THEN", "DEF")
_CLOSING = ("RPAR", "RBRACE", "RSQB")
_NESTING = frozenset({*diagnostics.CLOSERS, *_CLOSING, *_BLOCK_OPENERS, "ELSE", "END"})
_IN_DOUBT = frozenset({"NAME", "STRING", "NUMBER", "BREAK"})
_NUMBERS = frozenset({"NUMBER", "INF", "INFINITY"})
_MULTIPLIERS = _NUMBERS | {"RPAR"}
_TAKING_MIXTURES = tuple(map(str.upper, TAKING_MIXTURES))
_TAKING_POLYMERS = (*_TAKING_MIXTURES, "CONFIG", "POLYMERS", "CHECK", "PATH", "BASIS", "ASSERT", "SHOW", "VARY")
_BEFORE_A_TERM = (*_TAKING_POLYMERS, "PLUS", "MINUS", "ARROW", "EXCEPT", "WITHOUT", "OF", "LPAR", "COMMA")


class Reader:
    """A parse in progress. Completion asks it what may come next."""

    def __init__(self, warn: Warn | None = None, pace: Pace | None = None) -> None:
        self._grammar, self._warn, self._pace = grammar(), warn, pace
        self._stack = self._grammar.moves.start
        self._values: list[Any] = []
        self._starts: list[int] = []  # for each symbol on the stack, where its values begin
        self.brackets: list[Token] = []
        self.blocks: list[Token] = []
        self.statement: list[Token] = []

    def fitting(self) -> set[str]:
        return self._stack.fitting()

    def read(self, span: Span, *before: Token) -> None:
        end = Token("$END", "", Span(span.source, span.end, span.end))
        pairs = pairwise(chain(before, self._grammar.tokens(span), [end]))
        self._feed(pairs if self._pace is None else self._paced(pairs, self._pace))

    def finish(self, span: Span) -> ast.Block:
        end = Token("$END", "", Span(span.source, len(span.source.text[: span.end].rstrip()), span.end))
        self._feed([(Token("BREAK", "\n", end.span), end), (end, end)])
        block: ast.Block = self._values[0]
        return block

    def feed(self, token: Token, following: Token) -> None:
        self._feed([(token, following)])

    def _paced(self, pairs: Iterable[tuple[Token, Token]], pace: Pace) -> Iterator[tuple[Token, Token]]:
        for pair in pairs:
            try:
                pace(not self.blocks and not self.statement)
            except TbnError as error:
                raise pair[0].span.locate(error) from None
            yield pair

    def _feed(self, pairs: Iterable[tuple[Token, Token]]) -> None:
        """Each token, with the one after it. This runs for every token of a script, so the usual ones call nothing."""
        values, starts, statement, keywords = self._values, self._starts, self.statement, self._grammar.keywords
        for token, following in pairs:
            kind = token.type
            if kind in _IN_DOUBT:
                text = token.text
                if kind == "NAME":
                    if text.lower() in keywords or text[-1] == "M" or not text.isascii():
                        kind = self._reading(token, following)
                        token = tuple.__new__(Token, (kind, text, token.span))
                elif kind == "NUMBER":
                    if following.type == "NAME" and token.span.end == following.span.start:
                        self._glued(token, following)
                elif text == "\n" and (self.brackets or (statement and _goes_on(statement))):
                    continue
                if statement and statement[-1].type in _MULTIPLIERS and self._multiplies(token):
                    self._feed([(Token("TIMES", "", token.span), token)])
                    statement.pop()
                elif kind == "NAME" and text in SECONDS and not self._stack[kind].fits and self._stack["TIME"].fits:
                    token = Token(kind := "TIME", text, token.span)
            move = self._stack[kind]
            for taken, build in move.reductions:
                if taken > 1:
                    del starts[1 - taken :]
                elif not taken:
                    starts.append(len(values))
                if build is not None:
                    at = starts[-1]
                    values[at:] = (build(values[at:]),)
            self._stack = move.then
            if not move.fits:
                raise diagnostics.unexpected(token, self.fitting(), statement, self.brackets, self.blocks)
            starts.append(len(values))
            values.append(token)
            if kind in _NESTING:
                self._nest(token)
            elif kind == "BREAK":
                statement.clear()
            else:
                statement.append(token)
            if move.depth > _DEEPEST_STACK:
                raise _too_deep(token)

    def _nest(self, token: Token) -> None:
        kind = token.type
        if kind in diagnostics.CLOSERS:
            self.brackets.append(token)
        elif kind in _CLOSING:
            self.brackets.pop()
        elif kind in _BLOCK_OPENERS:
            self.blocks.append(token if kind == "DEF" else self.statement[0])
        elif kind == "END":
            self.blocks.pop()
        if kind in ("DO", "THEN", "ELSE"):
            self.statement.clear()
        else:
            self.statement.append(token)
        if len(self.brackets) + len(self.blocks) > limits.NESTING:
            raise _too_deep(token)

    def _multiplies(self, token: Token) -> bool:
        """Whether this is the `R` of `2 R`, or of `(1 + e) R`."""
        named = token.type in ("NAME", "STRING") and token.text not in MISTYPED_UNITS
        return named and self._after_copies(_TAKING_POLYMERS, _MULTIPLIERS)

    def _after_copies(self, statements: tuple[str, ...], ends: frozenset[str] = _NUMBERS) -> bool:
        """Whether the last token ends a multiplier that starts a term, in one of these statements."""
        tokens = self.statement
        if len(tokens) < 2 or tokens[-1].type not in ends or tokens[0].type not in statements:
            return False
        if tokens[0].type == "SIMULATE" and any(token.type == "UNTIL" for token in tokens):
            return False
        depths = accumulate((token.type == "RPAR") - (token.type == "LPAR") for token in reversed(tokens))
        before = tokens[-2 - next(k for k, depth in enumerate(depths) if not depth)].type
        declared = before == "EQUALS" and tokens[0].type in ("CONFIG", "POLYMERS")
        return (declared or before in _BEFORE_A_TERM) and (not self.brackets or self.brackets[-1].type == "LPAR")

    def _special(self, token: Token) -> str | None:
        """The keyword or unit that a word could be."""
        if keyword := self._grammar.keywords.get(plain_letters(token.text).lower()):
            return keyword
        unit = token.text[-1] == "M" and self._grammar.unit.fullmatch(token.text)
        if token.text == "M" and self._after_copies(_TAKING_MIXTURES):
            return None
        return "UNIT" if unit and not (self.brackets and self.brackets[-1].type == "LBRACE") else None

    def _reading(self, token: Token, following: Token) -> str:
        special, stack = self._special(token), self._stack
        if special is None or not (move := stack[special]).fits:
            return "NAME"
        if special == "INF" and not stack["COUNT"].fits:  # an item of a multiset, where `inf a` is two names
            return special if following.type in ("TIMES", "LBRACE") else "NAME"
        if not stack["NAME"].fits or (following.type in ("BREAK", "$END") and self.brackets):
            return special
        if move.then["BREAK" if following.type == "$END" else following.type].fits:
            return special
        readings = list(filter(None, [self._special(following)] if following.type == "NAME" else []))
        if special == "INF" and following.type in ("NAME", "STRING") and self.statement[0].type in _TAKING_POLYMERS:
            readings.append("TIMES")
        return special if any(move.then[reading].fits for reading in readings) else "NAME"

    def _glued(self, number: Token, word: Token) -> None:
        if self._warn and self.brackets and self.brackets[-1].type == "LBRACE":
            both = number.span.to(word.span)
            advice = f'write `{number.text} {word.text}`, or as one name `"{both.text}"`'
            message = f"`{both.text}` is read as {number.text} of `{word.text}`; {advice}"
            self._warn(message, both.place)


def _goes_on(statement: list[Token]) -> bool:
    last = statement[-1].type
    listing = last == "COMMA" and any(token.type in ("DESIGN", "MIX", "OVER") for token in statement)
    return listing or last in ("PLUS", "ARROW", "WITHOUT")


def _too_deep(token: Token) -> TbnError:
    return token.span.error(f"this is nested past the limit of {limits.NESTING} levels")


def parse(source: Source, warn: Warn | None = None, pace: Pace | None = None) -> ast.Block:
    span, reader = Span(source, 0, len(source.text)), Reader(warn, pace)
    reader.read(span)
    return reader.finish(span)


def parse_expression(span: Span, keyword: str = "LET") -> ast.Expression:
    """An expression that stands alone, such as the value of `-D`. It is read as that of a `LET` or a `CONFIG`."""
    statement = _parse_between(span, (keyword, "NAME", "EQUALS"), ())
    if not isinstance(statement, ast.Let | ast.Config) or (isinstance(statement, ast.Let) and statement.options):
        raise span.error("this has to be a single value")
    return statement.value


def parse_axis(span: Span) -> tuple[ast.Stretch | ast.Expression, ...]:
    """The values of one parameter, as they come after `in` in a `sweep`."""
    statement = _parse_between(span, ("SWEEP", "NAME", "IN"), ("DO", "END"))
    if not isinstance(statement, ast.Sweep) or len(statement.axes) > 1 or statement.body:
        raise span.error("this has to be one range or one list")
    return statement.axes[0].values


def parse_assertion(source: Source) -> ast.Assert:
    """What comes after `assert`."""
    span = Span(source, 0, len(source.text))
    if not isinstance(statement := _parse_between(span, ("ASSERT",), ()), ast.Assert):
        raise span.error("this has to be a single claim")
    return statement


def _parse_between(span: Span, before: Sequence[str], after: Sequence[str]) -> ast.Statement | None:
    """The one statement that the text makes with tokens of these types around it."""
    start, end, reader = Span(span.source, span.start, span.start), Span(span.source, span.end, span.end), Reader()
    reader.read(span, *(Token(kind, "value" if kind == "NAME" else kind.lower(), start) for kind in before))
    for kind in after:
        reader.feed(token := Token(kind, "\n", end), token)
    first, *others = reader.finish(span)
    return None if others else first
