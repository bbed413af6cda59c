"""The abstract syntax tree. Every node knows the text that it came from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction

from tbnlang.syntax.source import Span


@dataclass(slots=True)
class Node:
    span: Span


@dataclass(slots=True)
class Numeral(Node):
    value: int | Fraction | float  # the only float is infinity


@dataclass(slots=True)
class Range(Node):
    first: Expression
    last: Expression


@dataclass(slots=True)
class Index(Node):
    values: tuple[Expression | Range, ...]


@dataclass(slots=True)
class Name(Node):
    """A name, with its indices and parts.

    `g[1].out` has the head `g` and the tail `[1]`, `out`. A quoted head is never a variable.
    """

    head: str
    tail: tuple[Index | str, ...] = ()
    quoted: bool = False


@dataclass(slots=True)
class For(Node):
    variable: str
    range: Range


@dataclass(slots=True)
class If(Node):
    condition: Expression


@dataclass(slots=True)
class Item(Node):
    multiplier: Expression | None
    name: Name
    starred: bool
    clauses: tuple[For | If, ...]


@dataclass(slots=True)
class Multiset(Node):
    items: tuple[Item, ...]


@dataclass(slots=True)
class Term(Node):
    multiplier: Expression | None
    polymer: Name | Multiset
    clauses: tuple[For | If, ...]


@dataclass(slots=True)
class Collection(Node):
    """A configuration as papers write it: `{2·{b, t}, ∞·t}`."""

    terms: tuple[Term, ...]


@dataclass(slots=True)
class Prefix(Node):
    """An operator before its operand. `-`, `+`, `not`, or `*` for the complement of a site."""

    operator: str
    operand: Expression


@dataclass(slots=True)
class Chain(Node):
    """Operators of one precedence, applied from the left. It is flat, so that a long sum nests no deeper."""

    first: Expression
    rest: list[tuple[str, Expression]]


@dataclass(slots=True)
class Comparison(Node):
    first: Expression
    rest: list[tuple[str, Expression]]


@dataclass(slots=True)
class Measured(Node):
    amount: Expression
    unit: str


@dataclass(slots=True)
class Generator(Node):
    body: Expression
    clauses: tuple[For | If, ...]


@dataclass(slots=True)
class Argument(Node):
    """One argument of a call or a `use`. `label` is a parameter's name, or `where`."""

    value: Expression
    label: str | None = None


@dataclass(slots=True)
class Call(Node):
    function: str
    arguments: tuple[Argument, ...]


@dataclass(slots=True)
class CountOf(Node):
    """`count(stable …)`"""

    query: Query


Expression = (
    Numeral | Name | Multiset | Collection | Prefix | Chain | Comparison | Measured | Generator | Call | CountOf
)


@dataclass(slots=True)
class Sites(Node):
    """The statement `sites`. If `strict`, any site that is not declared is an error from here on."""

    names: tuple[Name, ...]
    strict: bool = True


@dataclass(slots=True)
class Amount(Node):
    """A monomer's amount. `kind` is `count` or `concentration`."""

    kind: str
    name: Name
    value: Expression


@dataclass(slots=True)
class SiteEnergy(Node):
    """The strength of some sites. `kind` is `bond` or `weight`. `starred` has the places of those with a star."""

    kind: str
    sites: tuple[Name, ...]
    value: Expression
    starred: tuple[int, ...] = ()


@dataclass(slots=True)
class MonomerDeclaration(Node):
    name: Name
    sites: Multiset
    amount: Amount | None


@dataclass(slots=True)
class Config(Node):
    """A declaration that names polymers. `kind` is `config`, `polymer` or `polymers`."""

    kind: str
    name: Name
    value: Expression


@dataclass(slots=True)
class Portion(Node):
    """Some polymers of a `mix`, and the concentration of `each` copy."""

    value: Expression
    each: Expression | None


@dataclass(slots=True)
class Mix(Node):
    portions: tuple[Portion, ...]


@dataclass(slots=True)
class Let(Node):
    name: str
    value: Expression
    options: tuple[Option, ...] = ()


@dataclass(slots=True)
class Option(Node):
    name: str
    value: Expression


@dataclass(slots=True)
class Set(Node):
    options: tuple[Option, ...]


@dataclass(slots=True)
class Remove(Node):
    names: tuple[Name, ...]


@dataclass(slots=True)
class Loop(Node):
    clause: For
    body: Block


@dataclass(slots=True)
class Stretch(Node):
    range: Range
    step: Expression | None


@dataclass(slots=True)
class Axis(Node):
    """One parameter of a sweep, and its values."""

    name: str
    values: tuple[Stretch | Expression, ...]


@dataclass(slots=True)
class Sweep(Node):
    axes: tuple[Axis, ...]
    body: Block


@dataclass(slots=True)
class Branch(Node):
    condition: Expression
    then: Block
    otherwise: Block


@dataclass(slots=True)
class Parameter(Node):
    name: str
    default: Expression | None


@dataclass(slots=True)
class Define(Node):
    name: str
    parameters: tuple[Parameter, ...]
    body: Block


@dataclass(slots=True)
class Use(Node):
    part: Name
    arguments: tuple[Argument, ...]
    alias: Name | None


@dataclass(slots=True)
class Require(Node):
    condition: Expression
    message: str


@dataclass(slots=True)
class Import(Node):
    """A file if `target` is quoted, else a module of the standard library."""

    target: Name
    alias: Name | None = None


@dataclass(slots=True)
class Clause(Node):
    keyword: str
    values: tuple[Expression, ...] = ()


@dataclass(slots=True)
class Query(Node):
    """A query with its clauses.

    `subjects` are the configuration of `check` or `leak`, the ends of `path`, and the value of `vary`.

    One `from_a_file` of constraints has clauses and options that no statement could.
    """

    keyword: str
    subjects: tuple[Expression, ...] = ()
    clauses: tuple[Clause, ...] = ()
    options: tuple[Option, ...] = ()
    from_a_file: bool = False


@dataclass(slots=True)
class Input(Node):
    """One item after `over`: a monomer, or several with `or` between them."""

    names: tuple[Name, ...]
    clauses: tuple[For | If, ...]


@dataclass(slots=True)
class Assert(Node):
    claim: Expression
    options: tuple[Option, ...]
    message: str | None = None
    over: tuple[Input, ...] = ()


@dataclass(slots=True)
class Show(Node):
    subject: Expression | None
    options: tuple[Option, ...]


@dataclass(slots=True)
class Write(Node):
    """A statement that writes a file. `keyword` is `export` or `draw`."""

    keyword: str
    file: Name
    options: tuple[Option, ...]
    subject: Expression | None = None


@dataclass(slots=True)
class Help(Node):
    topic: str


@dataclass(slots=True)
class More(Node):
    pass


@dataclass(slots=True)
class SiteList(Node):
    """A whole file in another tool's format."""


@dataclass(slots=True)
class PolymerList(Node):
    """A whole `.tbnpolys` file, and the name that it is to have."""

    name: Name


Declaration = Sites | MonomerDeclaration | Amount | SiteEnergy | Config | Mix | Let | Set | Remove | Define | Require
ListFile = SiteList | PolymerList
Request = Query | Assert | Show | Write | Help | More
Statement = Declaration | ListFile | Request | Loop | Sweep | Branch | Use | Import
Block = tuple[Statement, ...]


def children(node: Node) -> Iterator[Node]:
    waiting: list[object] = [getattr(node, field.name) for field in fields(node)[:0:-1]]
    while waiting:
        if isinstance(item := waiting.pop(), Node):
            yield item
        elif isinstance(item, tuple | list):
            waiting += item[::-1]


def below(nodes: Sequence[Node]) -> Iterator[Node]:
    """These, and every node inside them."""
    waiting = list(nodes)
    while waiting:
        yield (node := waiting.pop())
        waiting += children(node)
