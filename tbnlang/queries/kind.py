"""What a query's module says about it, and what it is handed when a statement or a question asks it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

from tbnlang.drawing.captions import Caption
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Choice, Options
from tbnlang.evaluation.values import Value
from tbnlang.layout.lines import Line, from_bonds_text
from tbnlang.layout.notation import list_text, number_text
from tbnlang.layout.objects import Facts
from tbnlang.model import RIGID, Configuration, Count, Network, Polymer, TbnError, Weights, monomer_totals
from tbnlang.model.answers import Answer, Evidence, Pathway, StopReason
from tbnlang.model.readings import Reading
from tbnlang.queries.reading import RequestReader, Subjects
from tbnlang.queries.request import Request, Subject
from tbnlang.queries.strengths import ignored, weights_in
from tbnlang.queries.topic import Topic
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import spell

if TYPE_CHECKING:
    from tbnlang.drawing.figures import Figure
    from tbnlang.solve.stable import Solver
    from tbnlang.solve.stable.loan import Loan

A = TypeVar("A", bound=Answer)
Run = Callable[[Context], A]  # gives what it has if it is stopped, and can be called again with a higher limit
Amounts = Literal["counts", "concentrations", "either", "none"]
Read = Callable[[RequestReader], Request]  # builds a request, with the reader for whatever is given as text
CONFIGURATIONS_A_PAGE, POLYMERS_A_PAGE = 20, 100
_MOST_NAMED = 50
_MOST_MIXED = 8


class Function(NamedTuple):
    """A question that has a value. Its forms, such as `barrier(A, where CONDITION)`, fix its arguments."""

    forms: tuple[str, ...]
    value: Callable[[Question], Value]
    help: Topic | None = None

    def takes(self, labels: list[str | None]) -> bool:
        plain = (re.sub(r"{.*}", "P", form).replace(" =", "") for form in self.forms)
        written = (form.partition("(")[2].split(", ") for form in plain)
        return any(labels == [a.rpartition(" ")[0] or None for a in arguments if a] for arguments in written)

    def answer(self, question: Question) -> Value:
        if not self.takes([argument.label for argument in question.arguments]):
            name, forms = self.forms[0].partition("(")[0], "` or `".join(self.forms)
            raise question.node.span.error(f"these are not the arguments of `{name}`", f"write `{forms}`")
        return self.value(question)


@dataclass(frozen=True, kw_only=True)
class QueryKind(Generic[A]):
    """One query's row of the table. The type check fails if a field is left out, so no renderer can lack a query."""

    help: Topic  # its title is the keyword
    answer: type[A]
    prepare: Callable[[Asked[A]], Run[A]]  # checks the request, and raises TbnError before any search begins
    text: Callable[[A, int], Iterable[Line]]  # within a width
    json: Callable[[A], Facts]
    caption: Callable[[A], Caption]
    figure: Callable[[A], Figure | None]
    clauses: tuple[str, ...] = ()
    options: tuple[str, ...] = ()  # of those that only some queries take
    functions: tuple[Function, ...] = ()
    amounts: Amounts = "counts"
    subjects: Subjects | None = None  # what comes right after the keyword
    declares: bool = False  # then it also runs, unseen, where other queries are skipped, as in an import
    page: int = 0  # how many it lists by default
    numbered: Callable[[A], tuple[Configuration, ...] | None] = lambda _: None  # `_1`, …; None leaves them as they were
    continued: Callable[[A, A], A] = lambda _, longer: longer  # for `more`, from the answer before and a longer one
    examples: Callable[[A], Sequence[Configuration | Polymer]] = lambda _: ()  # for a `count(…)` in a failed claim
    entries: Callable[[A], Iterable[tuple[Polymer, str]]] | None = None  # for a `.tbnpolys` file, with remarks
    gist: Callable[[A], str | None] = lambda _: None  # for a sweep's table, after the heading
    readings: Callable[[A], Iterable[Reading]] = lambda _: ()  # for a sweep's plot
    blank: Callable[[Options], dict[str, Any]] | None = lambda _: {}  # an answer's fields if `prepare` is stopped

    @property
    def keyword(self) -> str:
        return self.help.names[0]

    def reading(self, node: ast.Query) -> Read:
        return lambda reader: reader.statement(node, self.clauses, self.subjects, self.page)


@dataclass
class Occasion:
    """Where a query is asked. `note` is for what is worth knowing but is no cause for doubt.

    An answer is not `seen` in an import, or where only a value is taken from it.
    """

    evaluator: Evaluator
    options: Options
    bases: Bases
    warn: Callable[[str], None]
    note: Callable[[str], None]
    seen: bool = False
    as_json: bool = False
    given: Sequence[Choice] = ()  # the options that the query itself gives
    loan: Loan | None = None  # from the rows before, under `over`


class Asked(Generic[A]):
    """One query, ready to `run`: its request, and the network with the amounts that it needs."""

    def __init__(self, kind: QueryKind[A], read: Read, occasion: Occasion) -> None:
        self.kind, self.occasion, self.options, self.state = kind, occasion, occasion.options, occasion.evaluator.state
        self.warn, self.note = occasion.warn, occasion.note
        self.network = network_in(kind.amounts, self.state.network, self.options)
        self.request = request = read(RequestReader(occasion.evaluator, self.network))
        if request.containing:
            for name, _ in request.containing.monomers:
                self.network.monomer(name)
        self.page = request.limit or kind.page
        self.run = kind.prepare(self)
        if not self._weighs and (unused := ignored(self.network, self.options, kind.options)):
            why = "lets every bond break" if request.unsaturated else "is about saturated configurations"
            self.warn(
                f"`{kind.keyword}` {'uses bonds only' if 'bond' in kind.options else why}, so it ignores {unused}"
            )

    @property
    def _weighs(self) -> bool:
        """A constraints file can give a weight to any query about configurations."""
        return "weight" in self.kind.options or (self.request.from_a_file and self.kind.amounts == "counts")

    @cached_property
    def weights(self) -> Weights:
        return weights_in(self.network, self.options, self.warn) if self._weighs else RIGID

    def configuration(self, subject: Subject) -> Configuration:
        with subject.locating():
            return Configuration.of(self.network, subject.polymers.copies)

    def contents(self, subject: Subject) -> dict[Polymer, Count]:
        """The polymers as given, and the monomers that they leave free. A named polymer need not fit the counts."""
        written, network = subject.polymers, self.state.network
        for name in monomer_totals(written.copies):
            network.monomer(name)
        if not written.plain_list and not network.has_concentrations:
            with subject.locating():
                Configuration.of(network, {p: n for p, n in written.copies.items() if p not in network.name_of})
        return written.in_full(network)

    def excluded(self) -> frozenset[Polymer]:
        return frozenset(polymer for subject in self.request.excluded for polymer in self.contents(subject))

    def solver(self, context: Context) -> Solver:
        from tbnlang.solve.stable import Solver

        options, occasion = self.options, self.occasion
        return Solver(
            self.network, context, self.weights, options.method, options.engine, occasion.bases, loan=occasion.loan
        )


@dataclass(frozen=True)
class Question:
    """One call of a Function. Those of one statement share all but the first two fields. A stop raises Stopped.

    Once the statement has been `stopped`, `concentration` is asked again for the digits that it had by then.
    """

    node: ast.Expression
    evaluator: Evaluator
    options: Options
    context: Context
    bases: Bases
    evidence: list[Evidence]
    notes: list[str]
    memo: dict[object, Any]
    stopped: StopReason | None = None
    loan: Loan | None = None

    @property
    def arguments(self) -> tuple[ast.Argument, ...]:
        return self.node.arguments if isinstance(self.node, ast.Call) else ()

    def ask(self, kind: QueryKind[A], arguments: Sequence[ast.Argument] = ()) -> Asked[A]:
        """A query whose subjects are these arguments, and whose clauses are those with a label."""
        subjects = tuple(argument.value for argument in arguments if not argument.label)
        clauses = tuple(ast.Clause(a.span, a.label, (a.value,)) for a in arguments if a.label)
        return Asked(kind, kind.reading(ast.Query(self.node.span, kind.keyword, subjects, clauses)), self.occasion)

    @property
    def occasion(self) -> Occasion:
        return Occasion(self.evaluator, self.options, self.bases, self.notes.append, self.notes.append, loan=self.loan)

    def weigh(self, asked: Asked[A]) -> Weights:
        """A value has no answer to say where its weights came from, so a note does."""
        if asked.weights.from_bonds:
            self.notes.append(from_bonds_text(asked.weights))
        return asked.weights

    def answer(self, asked: Asked[A]) -> A:
        self.weigh(asked)
        if (answer := asked.run(self.context)).stopped is not None:
            raise Stopped(answer.stopped)
        return answer

    def keep(self, value: int | Fraction | float, example: Configuration | Pathway | None = None) -> Value:
        """The value, which with its example is shown if the claim fails."""
        self.show(str(value).lower() if isinstance(value, bool) else number_text(value), example)
        return value

    def show(self, value: str, example: Configuration | Pathway | None = None) -> None:
        self.evidence.append(Evidence(" ".join(self.node.span.text.split()), value, example))


def _likely_start(network: Network) -> list[str]:
    """Files tend to list what is mixed before what it makes. A guess is made only if that has each strand once."""
    chosen, held = list[str](), set[str]()
    for name, polymer in (each for each in network.names if each[1].size > 1):
        if not held.isdisjoint(strands := dict(polymer.monomers)):
            break
        chosen.append(spell(name))
        held.update(strands)
    alone = [network.name_of.get(Polymer(((m.name, 1),))) for m in network.monomers if m.name not in held]
    chosen += [spell(name) for name in alone if name is not None]
    return chosen if None not in alone and len(chosen) <= _MOST_MIXED else ["NAME", "NAME"]


def network_in(amounts: Amounts, network: Network, options: Options) -> Network:
    if amounts == "none":
        return Network(())
    if not network.monomers:
        raise TbnError("there are no monomers yet", "declare some, as in `monomer m = {a, b*}`")
    if network.unmixed and amounts != "either":
        names = [spell(name) for name, _ in network.names]
        raise TbnError(
            f"nothing is in the tube: none of {list_text(names, _MOST_NAMED)} has an amount",
            f"say which of them to start from, as in `mix {' + '.join(_likely_start(network))} at 100 nM`",
        )
    if network.unmixed:
        network = replace(network, monomers=tuple(replace(m, count=1, concentration=None) for m in network.monomers))
    if amounts == "concentrations" or (amounts == "either" and network.has_concentrations):
        network = network.with_concentrations(options.copy)
    else:
        network = network.with_counts(options.copy)
    _ = network.flipped  # raises if both sides of a site are infinite
    return network
