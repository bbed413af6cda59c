"""Evaluates a claim in all rows at once. What depends on the row is a decision diagram, and the rest is as ever."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from tbnlang.evaluation import values
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.values import Linear, Value
from tbnlang.model import INF
from tbnlang.model.condition import AllOf, AtLeast, Condition, Measure, Not, all_of, negate, positive
from tbnlang.solve.symbolic.diagrams import ALL, NONE, Diagrams, Piecewise, Rows
from tbnlang.syntax import nodes as ast

_OF_A_ROW = frozenset({"present", "possibly", "always", "free", "copies"})  # the last two, if a count is infinite


class NotSymbolic(Exception):
    """The end of an evaluation that has met something which only a single row has."""


class Varying(NamedTuple):
    """A number that depends on the row, as a sum. A truth value is one addend of 0 or 1."""

    addends: tuple[Piecewise, ...]
    is_truth: bool = False


Symbolic = Value | Varying
_Operation = Callable[[int | Fraction, int | Fraction], Value]


def _truth(rows: Rows) -> Varying:
    return Varying(({n: each for n, each in ((0, -rows), (1, rows)) if each != NONE},), is_truth=True)


def _varying(value: Symbolic) -> Varying | None:
    if type(value) in (bool, int, Fraction):
        assert isinstance(value, int | Fraction)
        return Varying(({+value: ALL},), isinstance(value, bool))
    return value if isinstance(value, Varying) else None


def _scaled(value: Varying, factor: int | Fraction) -> tuple[Piecewise, ...]:
    if not factor:
        return ({0: ALL},)
    return tuple({n * factor: rows for n, rows in addend.items()} for addend in value.addends)


class SymbolicEvaluator:
    """One evaluation. `possible` gives the rows in which a stable configuration meets a condition."""

    def __init__(self, evaluator: Evaluator, diagrams: Diagrams, possible: Callable[[Condition], Rows]) -> None:
        def ask(*_: object) -> Value:
            raise NotSymbolic

        self._plain, self._diagrams, self._possible = evaluator.asking(ask), diagrams, possible
        self._varies: dict[int, bool] = {}

    def holding(self, claim: ast.Expression) -> Rows:
        if (value := _varying(self._value(claim))) is None:
            raise NotSymbolic
        return self._rows(value)

    def _may_vary(self, node: ast.Node) -> bool:
        if id(node) not in self._varies:
            own = node.function if isinstance(node, ast.Call) else node.head if isinstance(node, ast.Name) else ""
            here = own.lower() in (_OF_A_ROW if isinstance(node, ast.Call) else ("polymers",))
            self._varies[id(node)] = here or any(map(self._may_vary, ast.children(node)))
        return self._varies[id(node)]

    def _value(self, node: ast.Expression) -> Symbolic:
        self._plain.steps.tick()
        match node:
            case _ if not self._may_vary(node):
                return self._plain.value(node)
            case ast.Chain() if (sign := node.rest[0][0]) in ("and", "or"):
                return self._joined(map(self._value, (node.first, *(each for _, each in node.rest))), sign == "and")
            case ast.Chain():
                result = self._value(node.first)
                for sign, operand in node.rest:
                    result = self._apply(sign, result, self._value(operand))
                return result
            case ast.Comparison():
                sides = list(map(self._value, (node.first, *(each for _, each in node.rest))))
                links = zip(node.rest, sides, sides[1:], strict=False)
                return self._joined((self._compare(sign, left, right) for (sign, _), left, right in links), True)
            case ast.Prefix(operator="not"):
                return self._negated(self._value(node.operand))
            case ast.Prefix(operator="-" | "+"):
                return self._apply("*", self._value(node.operand), -1 if node.operator == "-" else 1)
            case ast.Generator():
                return self._sum(self._spread([node], "sum"))
            case ast.Call() if not any(argument.label for argument in node.arguments):
                return self._call(node.function.lower(), [argument.value for argument in node.arguments], node)
        return self._whole(node)

    def _call(self, function: str, arguments: list[ast.Expression], node: ast.Call) -> Symbolic:
        operands = self._spread(arguments, function)
        match function, arguments:
            case "present", _:
                monomer = self._plain.one_monomer(function, arguments)
                rows = self._diagrams.present.get(monomer.name)
                return monomer.is_there if rows is None else _truth(rows)
            case "possibly", [condition]:
                return _truth(self._possible(self._condition(self._value(condition))))
            case "always", [condition]:
                return _truth(-self._possible(negate(self._condition(self._value(condition)))))
            case "all" | "any", _:
                return self._joined(operands, function == "all")
            case "sum", _:
                return self._sum(operands)
            case "min" | "max" | "abs", _:
                numbers = [self._number(operand) for operand in operands]
                if not numbers or (function == "abs" and len(numbers) > 1) or any(each.is_truth for each in numbers):
                    raise NotSymbolic
                numbers += [Varying(_scaled(numbers[0], -1))] * (function == "abs")
                return reduce(lambda a, b: self._pointwise(min if function == "min" else max, a, b), numbers)
        return self._whole(node)

    def _spread(self, nodes: Iterable[ast.Expression], function: str) -> Iterator[Symbolic]:
        for node in nodes:
            if not isinstance(node, ast.Generator):
                yield self._value(node)
                continue
            guards = [each for each in node.clauses if isinstance(each, ast.If) and self._may_vary(each)]
            loops = [each for each in node.clauses if each not in guards]
            if guards and (function not in ("sum", "all", "any") or list(node.clauses) != loops + guards):
                raise NotSymbolic
            for _ in self._plain.bindings(loops):
                yield self._guarded(node.body, guards, function) if guards else self._value(node.body)

    def _guarded(self, body: ast.Expression, guards: list[ast.If], function: str) -> Symbolic:
        """Where a guard fails, the term is one that changes nothing."""
        passed = self._number(self._joined((self._value(each.condition) for each in guards), True))
        if function == "sum":
            return self._apply("*", passed, self._value(body))
        if function == "all":
            return self._joined([self._negated(passed), self._value(body)], False)
        return self._joined([passed, self._value(body)], True)

    def _whole(self, node: ast.Expression) -> Value:
        """A measure is infinite if a count is, and that may be so in only some rows."""
        value, monomers = self._plain.value(node), self._plain.state.monomers
        if value == INF and any(monomers[name].count == INF for name in self._diagrams.present):
            raise NotSymbolic
        return value

    def _number(self, value: Symbolic) -> Varying:
        if (number := _varying(value)) is None:
            raise NotSymbolic
        return number

    def _rows(self, value: Varying) -> Rows:
        return value.addends[0].get(1, NONE) if value.is_truth else self._diagrams.where(value.addends, lambda n: n > 0)

    def _condition(self, value: Symbolic) -> Condition:
        if not isinstance(value, Varying):
            return values.truth(value)
        return rows == ALL if (rows := self._rows(value)) in (ALL, NONE) else positive(Measure("rows", rows=rows))

    def _measure(self, value: Symbolic) -> Value:
        """For arithmetic with a measure of the configuration."""
        if not isinstance(value, Varying):
            return value
        terms = (Linear({Measure("rows", rows=r): Fraction(n)}) for each in value.addends for n, r in each.items() if n)
        return values.total([Linear({}), *terms])

    def _negated(self, value: Symbolic) -> Symbolic:
        return _truth(-self._rows(value)) if isinstance(value, Varying) else negate(values.truth(value))

    def _joined(self, operands: Iterable[Symbolic], conjunction: bool) -> Symbolic:
        sets, conditions = list[Rows](), list[Condition]()
        for operand in operands if conjunction else map(self._negated, operands):
            if isinstance(operand, Varying):
                sets.append(self._rows(operand))
            elif (condition := values.truth(operand)) is not True:
                conditions.append(condition)
                if condition is False:
                    return not conjunction
        found = _truth(self._diagrams.all_of(sets)) if sets else True
        joined = all_of([self._condition(found), *conditions]) if conditions else found
        return joined if conjunction else self._negated(joined)

    def _sum(self, operands: Iterator[Symbolic]) -> Symbolic:
        terms = list(operands)
        if not any(isinstance(term, Varying) for term in terms) or any(isinstance(term, Linear) for term in terms):
            return values.total(list(map(self._measure, terms)))
        return Varying(tuple(addend for term in terms for addend in self._number(term).addends))

    def _apply(self, sign: str, left: Symbolic, right: Symbolic) -> Symbolic:
        if Varying not in (type(left), type(right)) or Linear in (type(left), type(right)):
            return values.apply(sign, self._measure(left), self._measure(right))
        a, b = self._number(left), self._number(right)
        if sign in ("+", "-"):
            return Varying(a.addends + _scaled(b, 1 if sign == "+" else -1))
        for factor, other in ((left, b), (right, a)):
            if sign == "*" and isinstance(factor, int | Fraction):
                return Varying(_scaled(other, factor))
        return self._pointwise(lambda x, y: values.apply(sign, x, y), a, b)

    def _pointwise(self, operation: _Operation, a: Varying, b: Varying) -> Varying:
        first, second = (reduce(lambda x, y: self._paired(lambda m, n: m + n, x, y), each.addends) for each in (a, b))
        return Varying((self._paired(operation, first, second),))

    def _paired(self, operation: _Operation, a: Piecewise, b: Piecewise) -> Piecewise:
        diagrams, found = self._diagrams, dict[int | Fraction, Rows]()
        for m, first in a.items():
            for n, second in b.items():
                if (rows := diagrams.both(first, second)) != NONE:
                    result = operation(values.tidy(m), values.tidy(n))  # type: ignore[arg-type]
                    assert isinstance(result, int | Fraction)
                    found[result] = diagrams.either(found.get(result, NONE), rows)
        return found

    def _compare(self, sign: str, left: Symbolic, right: Symbolic) -> Symbolic:
        a, b = _varying(left), _varying(right)
        if a and b and Varying in (type(left), type(right)):
            difference = a.addends + _scaled(b, -1)
            return _truth(self._diagrams.where(difference, lambda n: values.compare(sign, n, 0) is True))
        has_condition = any(isinstance(side, AtLeast | Not | AllOf) for side in (left, right))
        if has_condition and any(number and not number.is_truth for number in (a, b)):
            raise NotSymbolic  # in a row where the condition is a truth value, it would count as 0 or 1
        return values.compare(sign, self._side(sign, left, right), self._side(sign, right, left))

    def _side(self, sign: str, own: Symbolic, other: Symbolic) -> Value:
        if isinstance(own, Varying) and not isinstance(other, Linear | AtLeast | Not | AllOf):
            raise NotSymbolic
        as_condition = isinstance(own, Varying) and own.is_truth and sign in ("==", "!=")
        return self._condition(own) if as_condition else self._measure(own)
