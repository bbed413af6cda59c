"""Builds AST nodes as Lark reduces rules. Each method has a rule's name, and gets all of its children."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from tbnlang.model import limits
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span
from tbnlang.syntax.words import file_name, plain_letters, unquote

T = TypeVar("T")
Children = list[Any]
_new = tuple.__new__  # makes a named tuple in half the time of its constructor
_SIGNS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_SIGN_OF_TYPE = {"STAR": "*", "TIMES": "*", "MINUS": "-", "CARET": "^"}
_PAPER_FORM = "a configuration has two levels of braces at most: `{2·{b, t}, ∞·t}`"


class Token(NamedTuple):
    type: str
    text: str
    span: Span


def exact_number(text: str, span: Span) -> int | Fraction:
    """A decimal literal, such as `12`, `0.5` or `1e9`."""
    if text.isdigit() and len(text) <= limits.DIGITS:
        return int(text)
    digits, _, exponent = text.lower().partition("e")
    if len(text) > limits.DIGITS or abs(int(exponent or 0)) + len(digits) > limits.DIGITS:
        raise span.error(f"this number is past the limit of {limits.DIGITS:,} digits")
    value = Fraction(text)
    return value.numerator if value.denominator == 1 else value


def _span(children: Children) -> Span:
    first = children[0].span
    return _new(Span, (first.source, first.start, children[-1].span.end))


def _all(children: Children, kind: type[T]) -> tuple[T, ...]:
    return tuple([child for child in children if isinstance(child, kind)])


def _nodes(children: Children) -> tuple[Any, ...]:
    return tuple([child for child in children if type(child) is not Token])


def _word(token: Token) -> str:
    word = token.text
    if token.type == "NAME" and word.isascii() and len(word) <= limits.NAME_LENGTH:
        return word
    word = unquote(word) if token.type == "STRING" else plain_letters(word)
    if not 0 < len(word) <= limits.NAME_LENGTH and _is_a_sequence(token):
        return word
    if not word:
        raise token.span.error("a name cannot be empty")
    if len(word) > limits.NAME_LENGTH:
        raise token.span.error(f"this name is past the limit of {limits.NAME_LENGTH:,} characters")
    return word


def _is_a_sequence(token: Token) -> bool:
    before = token.span.source.text[max(token.span.start - 80, 0) : token.span.start]
    return token.type == "STRING" and bool(re.search(r"(?i)\bbases\s*\(\s*$", before))


def _name(token: Token) -> ast.Name:
    return ast.Name(token.span, _word(token), (), token.type == "STRING")


def _file(token: Token) -> ast.Name:
    name = _name(token)
    return replace(name, head=file_name(token.text)) if name.quoted else name


def _operator(token: Token) -> str:
    return _SIGN_OF_TYPE.get(token.type) or _SIGNS.get(token.text) or token.text.lower()


def _links(children: Children) -> list[tuple[str, ast.Expression]]:
    if len(children) == 3:
        return [(_operator(children[1]), children[2])]
    return [(_operator(sign), operand) for sign, operand in zip(children[1::2], children[2::2], strict=True)]


def _options(children: Children) -> tuple[ast.Option, ...]:
    return tuple(option for child in _all(children, ast.Set) for option in child.options)


def _is_infinite(node: ast.Expression) -> bool:
    return type(node) is ast.Numeral and node.value == math.inf


def _term(item: ast.Item | ast.Term) -> ast.Term:
    if isinstance(item, ast.Term):
        return item
    if item.starred:  # as a polymer, it gets the message that fits where it is used
        return ast.Term(item.span, item.multiplier, ast.Multiset(item.span, (replace(item, multiplier=None),)), ())
    return ast.Term(item.span, item.multiplier, item.name, item.clauses)


class Builder:
    def __getattr__(self, rule: str) -> Any:
        """Some rules are named by Python's keywords."""
        if rule.endswith("_") or rule.startswith("_"):
            raise AttributeError(rule)
        return getattr(self, rule + "_")

    def start(self, c: Children) -> Any:
        return c[0]

    def block(self, c: Children) -> ast.Block:
        return _nodes(c)

    def sites(self, c: Children) -> ast.Sites:
        return ast.Sites(_span(c), _nodes(c))

    def monomer(self, c: Children) -> ast.MonomerDeclaration:
        if type(c[3]) is ast.Collection:
            raise c[3].span.error(
                "a monomer holds only sites, each a finite number of times",
                "the monomer's own copies go after the braces: `monomer M = {a, 2 b*} count inf`",
            )
        amount = ast.Amount(_span(c[4:]), c[4].type.lower(), c[1], c[5]) if len(c) > 4 else None
        return ast.MonomerDeclaration(_span(c), c[1], c[3], amount)

    def amount(self, c: Children) -> ast.Amount:
        return ast.Amount(_span(c), c[0].type.lower(), c[1], c[3])

    def strength(self, c: Children) -> ast.SiteEnergy:
        after = [following for name, following in pairwise(c) if isinstance(name, ast.Node)]
        starred = tuple(k for k, token in enumerate(after) if token.type == "STAR")
        return ast.SiteEnergy(_span(c), c[0].type.lower(), _nodes(c[:-1]), c[-1], starred)

    def config(self, c: Children) -> ast.Config:
        return ast.Config(_span(c), c[0].type.lower(), c[1], c[3])

    def mix(self, c: Children) -> ast.Mix:
        return ast.Mix(_span(c), _nodes(c))

    def portion(self, c: Children) -> ast.Portion:
        return ast.Portion(_span(c), c[0], c[2] if len(c) > 1 else None)

    def let(self, c: Children) -> ast.Let:
        return ast.Let(_span(c), _word(c[1]), c[3], _options(c) if len(c) > 4 else ())

    def set(self, c: Children) -> ast.Set:
        return ast.Set(_span(c), _nodes(c))

    with_ = set

    def remove(self, c: Children) -> ast.Remove:
        return ast.Remove(_span(c), _nodes(c))

    def loop(self, c: Children) -> ast.Loop:
        return ast.Loop(_span(c), self.for_(c[:4]), c[5])

    def sweep(self, c: Children) -> ast.Sweep:
        return ast.Sweep(_span(c), _all(c, ast.Axis), c[-2])

    def axis(self, c: Children) -> ast.Axis:
        return ast.Axis(_span(c), _word(c[0]), _nodes(c))

    def stretch(self, c: Children) -> ast.Stretch:
        return ast.Stretch(_span(c), c[0], c[2] if len(c) > 1 else None)

    def branch(self, c: Children) -> ast.Branch:
        return ast.Branch(_span(c), c[1], c[3], c[5] if len(c) > 5 else ())

    def define(self, c: Children) -> ast.Define:
        return ast.Define(_span(c), _word(c[1]), _nodes(c[:-2]), c[-2])

    def parameter(self, c: Children) -> ast.Parameter:
        return ast.Parameter(_span(c), _word(c[0]), c[2] if len(c) > 1 else None)

    def use(self, c: Children) -> ast.Use:
        return ast.Use(_span(c), _name(c[1]), _all(c, ast.Argument), c[-1] if isinstance(c[-1], ast.Name) else None)

    def require(self, c: Children) -> ast.Require:
        return ast.Require(_span(c), c[1], _word(c[3]))

    def import_(self, c: Children) -> ast.Import:
        return ast.Import(_span(c), _file(c[1]), c[3] if len(c) > 2 else None)

    def query(self, c: Children) -> ast.Query:
        subjects = tuple(node for node in _nodes(c) if not isinstance(node, ast.Clause | ast.Set))
        return ast.Query(_span(c), c[0].type.lower(), subjects, _all(c, ast.Clause), _options(c))

    def clause(self, c: Children) -> ast.Clause | ast.Set:
        if c[0].type in ("MAX_SIZE", "MAX_TYPES"):
            return ast.Set(_span(c), (ast.Option(_span(c), c[0].type.lower(), c[-1]),))
        return ast.Clause(_span(c), c[0].type.lower(), _nodes(c))

    def percent(self, c: Children) -> ast.Clause:
        if c[2].text != "%":
            raise c[2].span.error("expected `%`", "a percentage that takes arithmetic goes in parentheses: `by (1/2)%`")
        return ast.Clause(_span(c), "by", (c[1],))

    def option(self, c: Children) -> ast.Option:
        return ast.Option(_span(c), _word(c[0]).lower(), c[2])

    def assert_(self, c: Children) -> ast.Assert:
        message = _word(c[3]) if len(c) > 3 and c[2].type == "COMMA" else None
        return ast.Assert(_span(c), c[1], _options(c), message, _all(c, ast.Input))

    def input(self, c: Children) -> ast.Input:
        return ast.Input(_span(c), _all(c, ast.Name), tuple(each for each in c if isinstance(each, ast.For | ast.If)))

    def show(self, c: Children) -> ast.Show:
        return ast.Show(_span(c), c[1] if len(c) > 1 else None, _options(c))

    def write(self, c: Children) -> ast.Write:
        subject = None if type(c[1]) is Token else c[1]
        return ast.Write(_span(c), c[0].type.lower(), _file(c[1 if subject is None else 2]), _options(c), subject)

    def help(self, c: Children) -> ast.Help:
        return ast.Help(_span(c[1:] or c), " ".join(map(_word, c[1:])))

    def more(self, c: Children) -> ast.More:
        return ast.More(_span(c))

    def sum(self, c: Children) -> ast.Chain:
        return ast.Chain(_span(c), c[0], _links(c))

    disjunction = conjunction = sum

    def product(self, c: Children) -> ast.Chain:
        if not isinstance(c[0], ast.Chain) or c[0].rest[0][0] in ("and", "or"):
            return self.sum(c)
        c[0].rest += _links(c)
        return ast.Chain(_span(c), c[0].first, c[0].rest)

    def comparison(self, c: Children) -> ast.Comparison:
        return ast.Comparison(_span(c), c[0], _links(c))

    def prefix(self, c: Children) -> ast.Prefix:
        return ast.Prefix(_span(c), _operator(c[0]), c[1])

    def complement(self, c: Children) -> ast.Prefix:
        return ast.Prefix(_span(c), "*", c[0])

    def measured(self, c: Children) -> ast.Measured:
        return ast.Measured(_span(c), c[0], c[1].text)

    def repeated(self, c: Children) -> ast.Chain:
        return ast.Chain(_span(c), c[0], [("*", c[1])])

    def number(self, c: Children) -> ast.Numeral:
        return ast.Numeral(span := c[0].span, exact_number(c[0].text, span) if c[0].type == "NUMBER" else math.inf)

    def group(self, c: Children) -> Any:
        c[1].span = _span(c)
        return c[1]

    def call(self, c: Children) -> ast.Call:
        return ast.Call(_span(c), _word(c[0]), _nodes(c))

    def count_of(self, c: Children) -> ast.CountOf:
        return ast.CountOf(_span(c), c[2])

    def argument(self, c: Children) -> ast.Argument:
        return ast.Argument(_span(c), c[-1], None if len(c) == 1 else "where" if len(c) == 2 else _word(c[0]))

    def generator(self, c: Children) -> ast.Generator:
        return ast.Generator(_span(c), c[0], tuple(c[1:]))

    def for_(self, c: Children) -> ast.For:
        return ast.For(_span(c), _word(c[1]), c[3])

    def if_(self, c: Children) -> ast.If:
        return ast.If(_span(c), c[1])

    def range(self, c: Children) -> ast.Range:
        return ast.Range(_span(c), c[0], c[2])

    def multiset(self, c: Children) -> ast.Multiset | ast.Collection:
        for item in (items := _nodes(c)):
            if type(item) is ast.Term or (item.multiplier is not None and _is_infinite(item.multiplier)):
                return ast.Collection(_span(c), tuple(map(_term, items)))
        return ast.Multiset(_span(c), items)

    def term(self, c: Children) -> ast.Term:
        multiplier = c[0].value if isinstance(c[0], ast.Argument) else None
        polymer, *clauses = _nodes(c)[multiplier is not None :]
        if type(polymer) is ast.Collection:
            raise polymer.span.error("a polymer holds only monomers, each a finite number of times", _PAPER_FORM)
        return ast.Term(_span(c), multiplier, polymer, tuple(clauses))

    def item(self, c: Children) -> ast.Item:
        if len(c) == 1:
            return ast.Item(c[0].span, None, c[0], False, ())
        multiplier = c[0].value if isinstance(c[0], ast.Argument) else None
        name, rest = (c[0], c[1:]) if multiplier is None else (c[1], c[2:])
        if starred := bool(rest) and type(rest[0]) is Token:
            star = rest.pop(0).span
            if star.start > name.span.end and star.source.text[star.end : star.end + 1].isalpha():
                raise star.error("this star is in front of a name", "a star goes right after its site: `a*`")
        return ast.Item(_span(c), multiplier, name, starred, tuple(rest))

    def multiplier(self, c: Children) -> ast.Argument:
        return ast.Argument(c[0].span if len(c) == 1 else _span(c), c[1] if c[0].type == "LPAR" else self.number(c))

    def name(self, c: Children) -> ast.Name:
        if len(c) == 1:
            return ast.Name(c[0].span, _word(c[0]), (), c[0].type == "STRING")
        if len(c) == 2:
            return ast.Name(_span(c), _word(c[0]), (c[1],), c[0].type == "STRING")
        tail = [part for part in c[1:] if isinstance(part, ast.Index) or part.type != "DOT"]
        parts = tuple(part if isinstance(part, ast.Index) else _word(part) for part in tail)
        return ast.Name(_span(c), _word(c[0]), parts, c[0].type == "STRING")

    def index(self, c: Children) -> ast.Index:
        return ast.Index(_span(c), tuple(c[1::2]))
