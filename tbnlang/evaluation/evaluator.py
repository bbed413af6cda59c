"""Evaluates expressions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, cast

from tbnlang.evaluation import values
from tbnlang.evaluation.names import Names
from tbnlang.evaluation.state import Frame, State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.unknown import meant_function, meant_value
from tbnlang.evaluation.values import Concentration, Linear, Polymers, Value, describe
from tbnlang.model import INF, Monomer, Polymer, Site, TbnError, limits, suggest
from tbnlang.model.condition import (
    AllOf,
    Condition,
    Measure,
    Not,
    Number,
    all_of,
    any_of,
    negate,
    positive,
    written_size,
)
from tbnlang.model.simulation import Simulation
from tbnlang.model.units import MOLAR, SECONDS
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import MEASURES, OF_A_CONFIGURATION, OF_A_PATH, OF_A_ROW, OF_VALUES

_MEASURES = {"merges": Measure("merges"), "polymers": Measure("polymers"), "energy": Measure("energy")}
_FUNCTIONS = (*OF_A_CONFIGURATION, *OF_A_ROW, *OF_A_PATH, *OF_VALUES)
_BATCH = 1_000  # terms of a sum that are held at once
Asker = Callable[["Evaluator", ast.Call | ast.CountOf], Value]  # answers the questions that need a solver
Naming = Callable[[ast.Name], list[str]]  # the monomers that a name stands for


class Unasked(TbnError):
    """The error for a question where none can be answered."""


class Outside(NamedTuple):
    """What can be named beyond the state: `_1`, `step(1)`, the last simulation, and the queries' questions."""

    earlier: Callable[[str], Polymers | None] = lambda _: None
    step: Callable[[int], Polymers] | None = None
    questions: Collection[str] = ()
    bare: Collection[str] = ()
    simulation: Callable[[], Simulation] | None = None


class Evaluator:
    def __init__(self, state: State, frame: Frame, steps: Steps, outside: Outside, ask: Asker | None = None) -> None:
        self.state, self.frame, self.steps, self.outside, self._ask = state, frame, steps, outside, ask
        self.names = Names(state, frame, steps, self.value, self.range)
        self._measuring, self._mixing, self._in_shares = False, False, False
        self._in_braces: Naming | None = None

    def inside(self, frame: Frame) -> Evaluator:
        return Evaluator(self.state, frame, self.steps, self.outside)

    def asking(self, ask: Asker, measuring: bool = True) -> Evaluator:
        """Unless `measuring`, a variable hides a built-in word such as `gap`."""
        evaluator = Evaluator(self.state, self.frame, self.steps, self.outside, ask)
        evaluator._measuring = measuring
        return evaluator

    def where(self, node: ast.Expression) -> Condition:
        evaluator = self.inside(self.frame)
        evaluator._measuring = True
        return evaluator.condition(node)

    def value(self, node: ast.Expression) -> Value:
        try:
            self.steps.tick()
            if type(node) is ast.Numeral:
                return node.value
            if type(node) is ast.Name:
                return self._named(node)
            return self._chain(node) if type(node) is ast.Chain else self._value(node)
        except TbnError as error:
            raise node.span.locate(error) from None

    def exact(self, node: ast.Expression) -> Value:
        """For a declaration."""
        try:
            return values.declared(self.value(node))
        except TbnError as error:
            raise node.span.locate(error) from None

    def _value(self, node: ast.Expression) -> Value:
        match node:
            case ast.Comparison():
                return self._comparison(node)
            case ast.Multiset():
                return Polymers({polymer: 1} if (polymer := self._polymer(node)).monomers else {})
            case ast.Collection():
                return values.total([Polymers({}), *(value for term in node.terms for value in self._terms(term))])
            case ast.Prefix(operator="not"):
                return negate(self.condition(node.operand))
            case ast.Prefix(operator="*"):
                if not isinstance(site := self.argument(node.operand), Site):
                    raise TbnError(f"only a site has a complement, but this is {describe(site)}")
                return site.complement()
            case ast.Prefix():
                return values.apply("*", self.value(node.operand), -1 if node.operator == "-" else 1)
            case ast.Measured(unit=unit) if unit in SECONDS:
                return self._seconds(node)
            case ast.Measured():
                return self._measured(node)
            case ast.Generator():
                return self._sum(self.value(node.body) for _ in self.bindings(node.clauses))
            case ast.Call() if node.function.lower() not in self.outside.questions:
                return self._call(node)
        assert isinstance(node, ast.Call | ast.CountOf)
        if self._ask is None:
            raise Unasked(
                "this question can only be asked in `assert`, `show` or `let`", "`let` keeps its value for later"
            )
        return self._ask(self, node)

    def _measured(self, node: ast.Measured) -> Value:
        """In `x / n UNIT` the unit goes to n if x is a concentration, and otherwise to the quotient."""
        unit = MOLAR[node.unit]
        match node.amount:
            case ast.Chain(first=first, rest=[*rest, ("/", divisor)]) if divisor.span.end == node.amount.span.end:
                dividend = self.value(ast.Chain(node.amount.span, first, rest) if rest else first)
                if isinstance(dividend, Concentration):
                    return self.apply("/", dividend, values.measured(self.value(divisor), unit))
                return values.measured(self.apply("/", dividend, self.value(divisor)), unit)
        return values.measured(self.value(node.amount), unit)

    def _seconds(self, node: ast.Measured) -> Value:
        """A time is a plain number, so nothing tells what `t / 2 h` means."""
        match node.amount:
            case ast.Chain(first=first, rest=[*_, ("/", last)]) if last.span.end == node.amount.span.end:
                if type(first) is not ast.Numeral:
                    hint = f"put the unit's number in parentheses, or divide by {SECONDS[node.unit]}"
                    raise TbnError(f"`{node.unit}` could go with the quotient, or with the divisor alone", hint)
        if values.as_number(amount := self.value(node.amount)) is None:
            raise TbnError(f"`{node.unit}` goes after a number, but this is {describe(amount)}")
        return values.apply("*", amount, SECONDS[node.unit])

    def _terms(self, term: ast.Term) -> Iterator[Value]:
        """Once for each binding. A name stands for a named polymer, or for free monomers."""
        for _ in self.bindings(term.clauses) if term.clauses else (None,):
            if isinstance(written := term.polymer, ast.Multiset):
                polymers = self.value(written)
            elif named := self.names.polymer(written, wins=False):
                polymers = Polymers({named: 1})
            else:
                polymers = Polymers({Polymer.of([m]): 1 for m in (self._in_braces or self.names.monomers)(written)})
            yield polymers if term.multiplier is None else self.apply("*", polymers, self.value(term.multiplier))

    def _named(self, node: ast.Name) -> Value:
        if (bound := self.names.variable(node)) is not None:
            if isinstance(bound, Site) and (site := self.names.site(node)):
                return site
            if not node.tail and self._measuring and node.head.lower() in (*MEASURES, *self.outside.bare):
                raise TbnError(f"`{node.head}` is both a variable and built in here", "give the variable another name")
            if not node.tail:
                if self.state.unused_defines:
                    self.state.note_use(node.head, bound)
                return bound
        written = self.names.written(node)
        name = written[0] if len(written) == 1 else node.span.text
        for candidate in self.names.outward(name):
            if candidate in self.state.configs:
                self.steps.tick(len(self.state.configs[candidate].sites))
                return self.state.config(candidate)
        word = "" if node.quoted else name.lower()
        if word == "polymers" and any(monomer.count == INF for monomer in self.state.monomers.values()):
            return INF
        if word in _MEASURES:
            return Linear({_MEASURES[word]: Fraction(1)})
        if word in self.outside.bare:
            return self._value(ast.Call(node.span, word, ()))
        if word in ("true", "false"):
            return word == "true"
        if (earlier := self.outside.earlier(name)) is not None:
            return earlier
        if self._mixing and any(
            monomer in self.state.monomers for monomer in self.names.outward(next(iter(written), name))
        ):
            return Polymers({Polymer.of([monomer]): 1 for monomer in self.names.monomers(node)})
        if self._ask and name in SECONDS and _follows_a_number(node):
            return SECONDS[name]  # the parser has taken `2 h` for copies of a polymer
        if name in self.state.monomers:
            raise TbnError(
                f"`{name}` is a monomer, not a value", f"write `free({name})`, or `{{{name}}}` for a polymer"
            )
        frame = self.frame
        known = [*frame.loop_variables, *(frame.variables or ()), *self.state.variables, *self.state.configs, *MEASURES]
        if self._mixing and name == "start":
            raise TbnError(
                "there is no `start` yet", "`mix` says which polymers to start from, as in `mix F1 + F2 + R`"
            )
        if self._in_braces:
            close = suggest(name, self.state.configs, cutoff=0.7)  # a short new name is near any old one
            raise TbnError(
                f"`{name}` is not defined", close or f"a new monomer goes in braces, even alone: `{{{name}}}`"
            )
        known += self.state.monomers if self._mixing else ()
        hint = meant_value(name, known, (*_FUNCTIONS, *self.outside.questions), self.state)
        raise TbnError(f"`{name}` is not defined", hint)

    def _chain(self, node: ast.Chain) -> Value:
        if (sign := node.rest[0][0]) in ("and", "or"):
            operands = (node.first, *(operand for _, operand in node.rest))
            return (all_of if sign == "and" else any_of)(map(self.condition, operands))
        if len(node.rest) > 2 and all(sign == "+" for sign, _ in node.rest):
            return values.total([self.value(node.first), *(self.value(operand) for _, operand in node.rest)])
        result = self.value(node.first)
        for sign, operand in node.rest:
            result = self.apply(sign, result, self.value(operand))
        return result

    def apply(self, sign: str, left: Value, right: Value) -> Value:
        if self._in_braces and sign == "*" and isinstance(left, Polymers) and isinstance(right, Polymers):
            raise TbnError("the polymers of a design need a comma between them")
        if self._in_shares and sign == "*" and Polymers in (type(left), type(right)):
            polymers, factor = (left, right) if isinstance(left, Polymers) else (right, left)
            if isinstance(polymers, Polymers) and isinstance(share := values.declared(factor), int | Fraction):
                if share < 0:
                    raise TbnError(f"a multiplier is a number from 0 up, but this is {describe(share)}")
                return Polymers({polymer: cast(int, share) * n for polymer, n in polymers.copies.items() if share})
        return values.apply(sign, left, right)

    def _sum(self, terms: Iterator[Value]) -> Value:
        sums = []
        while batch := list(islice(terms, _BATCH)):
            sums.append(values.total(batch))
        return values.total(sums)

    def _comparison(self, node: ast.Comparison) -> Condition:
        left, results = self.value(node.first), []
        for sign, operand in node.rest:
            results.append(values.compare(sign, before := left, left := self.value(operand)))
            if isinstance(before, Not | AllOf) or isinstance(left, Not | AllOf):  # each side is now there twice
                self.steps.take(written_size(results[-1]), node.span)
        return all_of(results)

    def _call(self, node: ast.Call) -> Value:
        function = node.function.lower()
        if function not in _FUNCTIONS:
            hint = meant_function(node.function, [*_FUNCTIONS, *self.outside.questions], self.state)
            raise TbnError(f"there is no function `{node.function}`", hint)
        for argument in node.arguments:
            if argument.label:
                raise argument.span.error(f"`{function}` takes no `{argument.label}`")
        arguments = [argument.value for argument in node.arguments]
        if function in OF_A_CONFIGURATION:
            return self._measure(function, arguments)
        if function in OF_A_ROW:
            if not self.state.row:
                raise Unasked("`present` needs `over`", "list what comes and goes, as in `assert … over a.in, b.in`")
            monomer = self.one_monomer(function, arguments)
            return self.state.row.get(monomer.name, monomer.is_there)
        if function in OF_A_PATH:
            if len(arguments) != 1 or self.outside.step is None:
                raise TbnError("`step` takes one number", "`step(2)` is where the last path is after two steps")
            return self.outside.step(self.whole(arguments[0], "a step", least=0))
        if function in ("all", "any"):
            return (all_of if function == "all" else any_of)(map(self.condition, self.spread(arguments)))
        if function == "sum":
            return self._sum(self.value(argument) for argument in self.spread(arguments))
        operands = [self.value(argument) for argument in self.spread(arguments)]
        if operands and all(isinstance(operand, Concentration) for operand in operands):
            molar = self._on_numbers(function, [each.molar for each in operands if isinstance(each, Concentration)])
            return values.measured(molar, MOLAR["M"])
        return self._on_numbers(function, operands)

    def _on_numbers(self, function: str, operands: Sequence[Value]) -> Value:
        """`min`, `max` or `abs`."""
        numbers = [number for operand in operands if (number := values.as_number(operand)) is not None]
        if len(numbers) < max(len(operands), 1) or (function == "abs" and len(numbers) > 1):
            measured = any(isinstance(operand, Linear) for operand in operands)
            raise TbnError(
                f"`{function}` takes {'one number' if function == 'abs' else 'numbers, at least one'}",
                "compare each measure, and join those with `and` or `or`" if measured else None,
            )
        if function == "abs":
            return numbers[0] if values.compare(">=", numbers[0], 0) else values.apply("*", numbers[0], -1)
        return values.extreme(iter(self.steps.paced(numbers)), greatest=function == "max")

    def _measure(self, function: str, arguments: Sequence[ast.Expression]) -> Value:
        polymer = self.polymer(arguments, named_first=function == "copies")
        if function == "together" and polymer.size >= 2:
            return positive(Measure("holding", polymer))
        if function == "together":
            raise TbnError("`together` takes two or more monomers", "for example: `together(G, H)`")
        if function == "free" and polymer.size != 1:
            raise TbnError("`free` takes one monomer", "write `free(A) and free(B)`, or for a polymer `copies({G, H})`")
        if len(arguments) != 1 or not polymer.size:
            raise TbnError("`copies` takes one polymer", "for example: `copies({G, H})`")
        if polymer.size == 1 and self.state.monomers[polymer.monomers[0][0]].count == INF:
            return INF
        return Linear({Measure("copies", polymer): Fraction(1)})

    def one_monomer(self, function: str, arguments: Sequence[ast.Expression]) -> Monomer:
        if (polymer := self.polymer(arguments)).size != 1:
            raise TbnError(f"`{function}` takes one monomer", f"write `{function}(A) and {function}(B)`")
        return self.state.monomers[polymer.monomers[0][0]]

    def spread(self, nodes: Sequence[ast.Expression]) -> Iterator[ast.Expression]:
        """The arguments, with the body of a generator once for each of its bindings."""
        for node in nodes:
            if isinstance(node, ast.Generator):
                yield from (node.body for _ in self.bindings(node.clauses))
            else:
                yield node

    def polymer(self, nodes: Sequence[ast.Expression], named_first: bool = False) -> Polymer:
        """All the monomers in some names and literals, together. A name can be a monomer's or a polymer's."""
        copies: dict[str, int] = {}
        for node in map(self.names.rejoined, self.spread(nodes)):
            named = self.names.polymer(node, named_first) if isinstance(node, ast.Name) else None
            if isinstance(node, ast.Name):
                node = ast.Multiset(node.span, (ast.Item(node.span, None, node, False, ()),))
            if not isinstance(node, ast.Multiset):
                hint = "write `together(A, B)`, or `free(A) and free(B)`"
                raise node.span.error("expected a monomer, or a polymer such as `{G, H}`", hint)
            for name, n in (named or self._polymer(node)).monomers:
                copies[name] = copies.get(name, 0) + n
        return Polymer.of(copies)

    def _polymer(self, node: ast.Multiset) -> Polymer:
        copies: dict[str, int] = {}
        for item, n in self.items(node):
            if item.starred:
                raise item.span.error(
                    "a polymer is made of monomers, and a monomer has no complement",
                    "name the monomers here; sites go in a declaration, as in `monomer M = {a, b*}`",
                )
            for name in (self._in_braces or self.names.monomers)(item.name):
                copies[name] = copies.get(name, 0) + n
        return Polymer.of(copies)

    def items(self, node: ast.Multiset) -> Iterator[tuple[ast.Item, int]]:
        """Each item with its multiplier, once for each binding of its clauses."""
        for item in node.items:
            if item.multiplier is None and not item.clauses:
                yield item, 1
                continue
            for _ in self.bindings(item.clauses) if item.clauses else (None,):
                n = 1 if item.multiplier is None else self.whole(item.multiplier, "a multiplier", least=0)
                if n:
                    yield item, n

    def bindings(self, clauses: Sequence[ast.For | ast.If]) -> Iterator[None]:
        """Yields once for each binding, with the loop variables set meanwhile."""
        if len(clauses) == 1:
            yield from self._rounds(clauses[0])
            return
        open_clauses = [self._rounds(clauses[0])]
        try:
            while open_clauses:
                if next(open_clauses[-1], "ended"):
                    open_clauses.pop()
                elif len(open_clauses) < len(clauses):
                    open_clauses.append(self._rounds(clauses[len(open_clauses)]))
                else:
                    yield
        finally:
            for rounds in reversed(open_clauses):
                rounds.close()

    def _rounds(self, clause: ast.For | ast.If) -> Generator[None, None, None]:
        if isinstance(clause, ast.If):
            if self.decided(clause.condition):
                yield
            return
        rounds, variables, tick = self.range(clause.range), self.frame.loop_variables, self.steps.tick
        self.steps.take(len(rounds), clause.range.span)
        shadowed = variables.get(clause.variable)
        try:
            for variables[clause.variable] in rounds:
                tick()
                yield
        finally:
            variables.pop(clause.variable, None)
            if shadowed is not None:
                variables[clause.variable] = shadowed

    def range(self, node: ast.Range) -> range:
        first, last = self.whole(node.first, "the end of a range"), self.whole(node.last, "the end of a range")
        if last - first >= limits.LOOP_STEPS:
            self.steps.take(last - first + 1, node.span)
        return range(first, last + 1)

    def argument(self, node: ast.Expression) -> Value:
        """An argument of a part, where a name that is no variable is a site."""
        if not isinstance(node, ast.Name) or (not node.tail and self.names.variable(node) is not None):
            return self.value(node)
        if (site := self.names.site(node, stem=True)) is None:
            raise node.span.error("an argument is one site, not a range of them", "pass the name alone: `x` for `x[1]`")
        return site

    def whole(self, node: ast.Expression, what: str, least: int | None = None) -> int:
        try:
            return values.whole(self.value(node), what, least)
        except TbnError as error:
            raise node.span.locate(error) from None

    def condition(self, node: ast.Expression) -> Condition:
        try:
            return values.truth(self.value(node))
        except TbnError as error:
            raise node.span.locate(error) from None

    def decided(self, node: ast.Expression) -> bool:
        if not isinstance(result := self.condition(node), bool):
            raise node.span.error(
                "this condition depends on a configuration", "it can go after `where`, or in `always(…)`"
            )
        return result

    def mixture(self, node: ast.Expression, in_braces: Naming | None = None) -> Polymers:
        """As `polymers`, but a monomer's name stands for it alone. With `in_braces`, those there need not exist yet."""
        evaluator = self.inside(self.frame)
        evaluator._mixing, evaluator._in_braces = True, in_braces
        return evaluator.polymers(node)

    def shares(self, node: ast.Expression) -> Mapping[Polymer, Number]:
        """As `mixture`, but a multiplier need not be whole."""
        evaluator = self.inside(self.frame)
        evaluator._mixing = evaluator._in_shares = True
        return evaluator.polymers(node).copies

    def polymers(self, node: ast.Expression) -> Polymers:
        value = self.value(self.names.rejoined(node))
        if isinstance(node, ast.Generator) and value == 0:
            return Polymers({})
        if not isinstance(value, Polymers):
            raise node.span.error(
                f"expected a configuration, but this is {describe(value)}", "for example: `{G, H} + 2 {G, V}`"
            )
        return value


def _follows_a_number(node: ast.Name) -> bool:
    source, start, _ = node.span
    return source.text[max(start - 80, 0) : start].rstrip().endswith(tuple("0123456789)"))
