"""The one place where a token that does not fit becomes a message."""

import re

from tbnlang.model import TbnError
from tbnlang.model.browser import worded
from tbnlang.syntax.builder import Token
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.hints import form_of, known_slip, near_keyword
from tbnlang.syntax.source import Span

CLOSERS = {"LPAR": ")", "LBRACE": "}", "LSQB": "]"}
_SITE_LINE = re.compile(r"(?:\w++ ++)*+\w++\*|\w++(?: ++\w++)++ *+>|\w{1,2}+(?: ++\w{1,2}+)++ *+$", re.MULTILINE)
_SIGNS = {
    "EQUALS": "`=`",
    "ARROW": "`->`",
    "DOTS": "`..`",
    "RBRACE": "`}`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "IN": "`in`",
    "UNTIL": "`until`",
    "DO": "`do`",
    "THEN": "`then`",
    "BREAK": "the end of the statement",
}


class Unfinished(TbnError):
    """The error for an entry that has not ended. The text is right so far, but a bracket or a block is still open."""


def unexpected(
    token: Token, fitting: set[str], statement: list[Token], brackets: list[Token], blocks: list[Token]
) -> TbnError:
    span = token.span
    if token.type == "STRAY":
        return stray(token, _slip(token, statement) or _misplaced_sign(token, statement))
    if brackets and (token.type == "$END" or _left_open(brackets[-1], token)):
        kind = Unfinished if token.type == "$END" else TbnError
        opener = brackets[-1]
        return kind(f"this `{opener.text}` is never closed", f"add a `{CLOSERS[opener.type]}`", opener.span.place)
    if token.type == "$END" and blocks:
        return Unfinished(
            f"this `{blocks[-1].text}` is never closed",
            "add an `end`; an `if` after `else` needs its own",
            blocks[-1].span.place,
        )
    if token.type == "$END":
        return Unfinished("the input ends in the middle of a statement", None, span.place)
    if not statement:
        return _no_statement(token, fitting)
    if token.type == "STAR" and "NAME" in fitting:
        return span.error("a star cannot come here", "one star goes right after its site, as in `a*`")
    found = "the end of the line" if token.text == "\n" else f"`{token.text[:40]}`"
    return span.error(f"expected {_wanted(fitting)}, but found {found}", _hint(token, fitting, statement))


def stray(token: Token, hint: str | None = None) -> TbnError:
    if token.text in '"“‘„':
        return token.span.error("this quote is never closed")
    known = {
        "'": 'a name with a prime goes in quotes: `"a\'"`',
        "@": "in `mix`, write `at`; a name that holds it goes in quotes",
        "&": "write `and`",
        "|": "write `or`",
        "!": "write `not`",
    }
    shown, hint = f"`{token.text}`", hint or known.get(token.text, "a name that holds it goes in quotes")
    if not token.text.isprintable():
        shown, hint = (
            f"U+{ord(token.text):04X}",
            "it is an invisible character, such as a terminal's codes leave behind",
        )
    return token.span.error(f"{shown} has no meaning here", hint)


def _misplaced_sign(token: Token, statement: list[Token]) -> str | None:
    """A `:` or `?` that no letter follows is no part of a name."""
    glued = token.span.source.text[token.span.end : token.span.end + 1].isalnum()
    return form_of(statement[0].type.lower()) if token.text in ":?" and statement and not glued else None


def _slip(token: Token, statement: list[Token]) -> str | None:
    return known_slip((statement[0] if statement else token).span.start, token.span)


def _left_open(opener: Token, token: Token) -> bool:
    """Whether the token is on a later line than a bracket that nothing further on closes."""
    source, start, _ = opener.span
    if "\n" not in source.text[start : token.span.start]:
        return False
    depth = 0
    for other in grammar().tokens(Span(source, start, len(source.text))):
        depth += (other.type == opener.type) - (other.text == CLOSERS[opener.type])
        if depth == 0:
            return False
    return True


def _no_statement(token: Token, fitting: set[str]) -> TbnError:
    if token.text.lower() in ("end", "else"):
        return token.span.error(f"this `{token.text}` belongs to no open block")
    hint = _slip(token, []) or near_keyword(token.text, _words(fitting - {"END", "ELSE"}))
    if not hint and _SITE_LINE.match(token.span.source.text, token.span.start):
        hint = "a script writes `monomer M = {a, b*}`; a file of bare sites holds no statements, so ask "
        hint += worded("with `-e`", "at the prompt")
    return token.span.error(
        f"a statement cannot start with `{token.text[:40]}`",
        hint or "statements start with a keyword, as in `monomer M = {a, b*}`, `let n = 3` or `stable`; try `help`",
    )


def _words(fitting: set[str]) -> list[str]:
    units = ["nM", "uM", "mM", "pM", "fM"] * ("UNIT" in fitting)
    return [word for word, name in grammar().keywords.items() if name in fitting] + units


def wants_a_value(fitting: set[str]) -> bool:
    """`inf` also fits before an item of a multiset, and `count` at the start of a statement."""
    return "INF" in fitting and "COUNT" in fitting


def _wanted(fitting: set[str]) -> str:
    wanted = [sign for name, sign in _SIGNS.items() if name in fitting]
    if wants_a_value(fitting):
        wanted.insert(0, "a value")
    elif "NAME" in fitting:
        wanted.insert(0, "a name")
    elif not wanted:
        openers = {"STRING": "text in quotes", "LBRACE": "`{`", "LPAR": "`(`", "STABLE": "`stable` or `basis`"}
        wanted = [sign for name, sign in openers.items() if name in fitting] + ["`%`"] * (fitting == {"DIVIDE"})
    return " or ".join(wanted[:3]) or "something else"


def _hint(token: Token, fitting: set[str], statement: list[Token]) -> str | None:
    if hint := _slip(token, statement) or near_keyword(token.text, _words(fitting)):
        return hint
    if token.type == "EQUALS" and "COMPARE" in fitting and statement[0].type != "LET":
        return "to compare, write `==`"
    if statement[-1].type == "NUMBER" and token.type != "BREAK" and "STRING" in fitting:
        return "a name that starts with a digit goes in quotes"
    return form_of(statement[0].type.lower())
