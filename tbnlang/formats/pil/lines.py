"""PIL's statements as they are written, and the messages for those that are not."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from tbnlang.formats.sitelist import PASTED
from tbnlang.model import TbnError, limits, suggest
from tbnlang.syntax.builder import Token
from tbnlang.syntax.diagnostics import stray
from tbnlang.syntax.parser import Pace
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.tables import lark_for
from tbnlang.syntax.words import plain_letters

_FORMS = {
    "length": "length a = 15",
    "domain": "domain a = short",
    "sequence": "sequence a = ACGT",
    "sup-sequence": "sup-sequence X = a b",
    "supersequence": "supersequence X = a b",
    "strand": "strand top = t a b*",
    "equal": "equal a b",
    "structure": "structure gate = top + base : .((+))",
    "complex": "complex gate = top base",
}
_KERNEL = "gate = t a( b( + ) ) @initial 100 nM"
_WANTED = {
    "DOMAIN": "a name",
    "NAME": "a name",
    "_IS": "`=`",
    "_EQUALS": "`=`",
    "_IS_THEN_LINES": "`=`",
    "LENGTH": "a whole number, `short` or `long`",
    "LETTERS": "the letters of a sequence",
    "NUMBER": "an amount",
    "UNIT": "a unit such as `nM`",
    "AT": "`@initial`",
    "_END": "the end of the line",
}


class PilLine(NamedTuple):
    """One parsed line.

    `kind` is a rule of the grammar. `amount` is its `@` word, a number and a unit, if there is one.
    """

    kind: str
    words: list[Token]
    amount: list[Token]


@cache
def _parser() -> Any:
    return lark_for("pil")


def statements(source: Source, pace: Pace | None) -> Iterator[PilLine]:
    from lark import Tree, UnexpectedInput

    def word(token: Any) -> Token:
        span = Span(source, token.start_pos, token.end_pos)
        if len(token) > limits.NAME_LENGTH and token.type not in ("LETTERS", "DOT_PARENS"):
            raise span.error(f"this name is past the limit of {limits.NAME_LENGTH:,} characters")
        return Token(token.type, plain_letters(token.value), span)

    text = source.text.translate(PASTED) + "\n"
    parser, starts = _parser().parse_interactive(text), True
    try:
        for token in parser.iter_parse():
            if pace is not None:
                with Span(source, token.start_pos, token.end_pos).locating():
                    pace(starts)
            starts = token.type == "_END"
        tree = parser.feed_eof()
    except UnexpectedInput as error:
        raise _misfit(source, text, error.pos_in_stream or 0, parser.accepts()) from None
    for line in tree.children:
        amount = line.children.pop().children if isinstance(line.children[-1], Tree) else []
        yield PilLine(line.data, [word(token) for token in line.children], [word(token) for token in amount])


def _misfit(source: Source, text: str, at: int, fitting: set[str]) -> TbnError:
    if not text[at].isprintable() and not text[at].isspace():
        return stray(Token("STRAY", text[at], Span(source, at, at + 1)))
    start = text.rfind("\n", 0, at) + 1
    before, found = text[start:at].split(), (text[at : text.index("\n", at)].partition("#")[0].split() or [""])[0]
    first = before[0] if before else found
    if first not in _FORMS and "=" not in text[start:at] and (len(before) < 2 or fitting == {"_EQUALS"}):
        start = text.index(first, start)
        hint = (
            suggest(first, [*_FORMS, "reaction", "macrostate", "kinetic", "noninteracting"]) if len(first) > 2 else None
        )
        hint = hint or f"a line starts with {', '.join(_FORMS)}, or is a complex such as `X = a b( + )`"
        return Span(source, start, start + len(first)).error(f"`{first[:40]}` starts no PIL statement", hint)
    wanted = " or ".join(dict.fromkeys(words for name, words in _WANTED.items() if name in fitting))
    return Span(source, at, at + len(found)).error(
        f"expected {wanted}, but found {f'`{found[:40]}`' if found else 'the end of the line'}",
        f"for example: `{_FORMS.get(first, _KERNEL)}`",
    )
