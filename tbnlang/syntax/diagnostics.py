"""The one place where a token that does not fit becomes a message."""

import re

from tbnlang.model import TbnError, suggest
from tbnlang.syntax.builder import Token
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.source import Span
from tbnlang.syntax.words import MISTYPED_UNITS

CLOSERS = {"LPAR": ")", "LBRACE": "}", "LSQB": "]"}
_SITE_LINE = re.compile(r"\w++\*?(?: ++\w++\*?)++(?: *> *\w+)? *$|\w++\*", re.MULTILINE)
_SIGNS = {
    "EQUALS": "`=`",
    "ARROW": "`->`",
    "DOTS": "`..`",
    "RBRACE": "`}`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "IN": "`in`",
    "DO": "`do`",
    "THEN": "`then`",
    "BREAK": "the end of the statement",
}
_FORMS = {
    "SITES": "sites a, b, x[1..3]",
    "MONOMER": "monomer M = {a, b*} count 2",
    "COUNT": "count M = 2",
    "CONCENTRATION": "concentration M = 100 nM",
    "BOND": "bond toe = -8.5",
    "WEIGHT": "weight toe = 1/3",
    "CONFIG": "config A = {G, H} + 2 {G, V}",
    "POLYMER": "polymer gate = {G, H}",
    "POLYMERS": "polymers wanted = {G, H} + {V}",
    "MIX": "mix F1 + F2 + 2 R at 100 nM",
    "LEAK": "leak start",
    "DESIGN": "design {A, B}, {B, C}, {B} without {A, C}",
    "LET": "let n = 3",
    "SET": "set weight = 1/2",
    "FOR": "for i in 1..n do … end",
    "IF": "if n > 1 then … else … end",
    "DEF": "def gate(a, b) … end",
    "USE": "use gate(x, y) as g1",
    "REQUIRE": 'require n > 1, "n has to be 2 or more"',
    "IMPORT": 'import "mine.tbn"',
    "PATH": "path A -> B",
    "CHECK": "check {G, H}",
    "EXPORT": 'export "network.txt"',
    "DRAW": 'draw "picture.svg"',
}


class Unfinished(TbnError):
    """The text is right so far, but a bracket or a block is still open."""


def unexpected(
    token: Token, fitting: set[str], statement: list[Token], brackets: list[Token], blocks: list[Token]
) -> TbnError:
    span = token.span
    if token.type == "STRAY":
        return stray(token)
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


def stray(token: Token) -> TbnError:
    if token.text in '"“‘„':
        return token.span.error("this quote is never closed")
    known = {
        "'": 'a name with a prime goes in quotes: `"a\'"`',
        "@": "in `mix`, write `at`; a name that holds it goes in quotes",
        "&": "write `and`",
        "|": "write `or`",
        "!": "write `not`",
    }
    shown, hint = f"`{token.text}`", known.get(token.text, "a name that holds it goes in quotes")
    if not token.text.isprintable():
        shown, hint = (
            f"U+{ord(token.text):04X}",
            "it is an invisible character, such as a terminal's codes leave behind",
        )
    return token.span.error(f"{shown} has no meaning here", hint)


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
    hint = (
        suggest(token.text, _words(fitting - {"END", "ELSE"})) if token.type == "NAME" and len(token.text) > 1 else None
    )
    if _SITE_LINE.match(token.span.source.text, token.span.start) and not hint:
        hint = "a script writes `monomer M = {a, b*}`; a file of bare sites holds no statements, so ask with `-e`"
    if token.text in ("length", "domain", "sequence", "strand", "structure"):
        hint = "if this is PIL, end the file's name in `.pil`, or give `--from pil`"
    if token.text.lower() == "without":
        hint = "for `design` to go on, end the line before with `without`"
    if token.text.lower() in ("elif", "elseif"):
        hint = "write `else if … then … end`, with an `end` for each `if`"
    return token.span.error(
        f"a statement cannot start with `{token.text[:40]}`",
        hint or "statements start with a keyword, as in `monomer M = {a, b*}`, `let n = 3` or `stable`; try `help`",
    )


def _words(fitting: set[str]) -> list[str]:
    units = ["nM", "uM", "mM", "pM", "fM"] * ("UNIT" in fitting)
    return [word for word, name in grammar().keywords.items() if name in fitting] + units


def _wanted(fitting: set[str]) -> str:
    wanted = [sign for name, sign in _SIGNS.items() if name in fitting]
    if "INF" in fitting:
        wanted.insert(0, "a value")
    elif "NAME" in fitting:
        wanted.insert(0, "a name")
    elif not wanted:
        openers = {"STRING": "a file name in quotes", "LBRACE": "`{`", "LPAR": "`(`", "STABLE": "`stable` or `basis`"}
        wanted = [sign for name, sign in openers.items() if name in fitting]
    return " or ".join(wanted[:3]) or "something else"


def _hint(token: Token, fitting: set[str], statement: list[Token]) -> str | None:
    if token.type == "EQUALS" and "COMPARE" in fitting:
        return "to compare, write `==`"
    if token.type == "EQUALS" and [word.type for word in statement] in (["BOND"], ["WEIGHT"]):
        return f"name a site, as in `{_FORMS[statement[0].type]}`; for all sites, write `set {statement[0].text} = …`"
    if token.text == "\n" and statement[-1].type in ("AND", "OR", "COMPARE"):
        return "a statement goes on to the next line only inside brackets: put the condition in `(…)`"
    if statement[-1].text + token.text.lower() == "4ti2":
        return "write `fourti2`"
    if statement[-1].type == "NUMBER" and token.text in MISTYPED_UNITS:
        return f"did you mean `{token.text[0]}M`?"
    if token.type == "NAME" and (close := suggest(token.text, _words(fitting))):
        return close
    if statement[-1].type == "NUMBER" and token.type != "BREAK" and "STRING" in fitting:
        return "a name that starts with a digit goes in quotes"
    return f"for example: `{_FORMS[statement[0].type]}`" if statement[0].type in _FORMS else None
