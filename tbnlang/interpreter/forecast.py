"""Refuses a statement that is sure to pass a limit, without running it that far.

It counts the loop steps and the monomers that cannot be avoided. Whatever depends on a `let` inside the statement, or
may be skipped by `and`, `or`, `all` or `any`, counts as nothing. So it refuses only what running would refuse too.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from tbnlang.evaluation.evaluator import Evaluator, Outside
from tbnlang.evaluation.state import Frame, State
from tbnlang.evaluation.steps import PER_USE, Steps
from tbnlang.evaluation.values import Value, truth
from tbnlang.formats.readers import too_many_monomers
from tbnlang.interpreter import loading
from tbnlang.model import TbnError, limits
from tbnlang.syntax import nodes as ast

_EFFORT = 100_000  # nodes visited: a few tenths of a second
_DEEPEST = 1_000  # nodes inside one another; the stack has room for these on top of the statement's own
Known = dict[str, Value | None]  # None for a variable whose value is not known


class _Enough(Exception):
    """The signal that ends a forecast, once it has cost as much as it may."""


class _Least(NamedTuple):
    steps: int
    monomers: int


def forecast(statement: ast.Statement, state: State, answering: bool) -> None:
    inside = list(loading.walk((statement,)))
    bodies = [part.body for part in state.parts.values()] if any(isinstance(n, ast.Use) for n in inside) else []
    in_parts = [node for body in bodies for node in loading.walk(body)]
    if any(isinstance(node, ast.Import | ast.Define) for node in inside + in_parts):  # the parts may yet change
        return
    removes = any(isinstance(node, ast.Remove) for node in inside + in_parts)
    known: Known = {**state.variables, **_assigned(inside)}
    with suppress(_Enough):
        _Forecast(known, state, answering, counts_monomers=not removes).visit(statement, known, 0)


def _assigned(statements: Sequence[ast.Statement]) -> Known:
    return {node.name: None for node in statements if isinstance(node, ast.Let)}


def _steers(variable: str, nodes: Sequence[ast.Node]) -> bool:
    """Whether a variable can make a difference to the count."""
    controls: list[ast.Node] = []
    for node in ast.below(nodes):
        match node:
            case ast.If() | ast.Branch():
                controls.append(node.condition)
            case ast.Range():
                controls.append(node)
            case ast.Use():
                controls += node.arguments
    return any(isinstance(node, ast.Name) and node.head == variable for node in ast.below(controls))


class _Forecast:
    def __init__(self, top_level: Known, state: State, answering: bool, counts_monomers: bool) -> None:
        self._top_level, self._parts = top_level, state.parts
        self._answering, self._counts_monomers = answering, counts_monomers
        self._steps, self._monomers, self._effort = Steps(), 0, _EFFORT
        self._blank = State()
        self._uses: dict[tuple[object, ...], _Least] = {}
        self._steering: dict[int, bool] = {}

    @property
    def _count(self) -> _Least:
        return _Least(self._steps.taken, self._monomers)

    def _since(self, before: _Least) -> _Least:
        return _Least(self._steps.taken - before.steps, self._monomers - before.monomers)

    def _add(self, count: _Least, node: ast.Node, times: int = 1) -> None:
        self._monomers += count.monomers * times
        if self._monomers > limits.MONOMER_TYPES:
            raise too_many_monomers(node.span)
        self._steps.take(count.steps * times, node.span)

    def _spend(self, depth: int = 0) -> None:
        self._effort -= 1
        if self._effort < 0 or depth > _DEEPEST:
            raise _Enough

    def visit(self, node: ast.Node, known: Known, depth: int) -> None:
        self._spend(depth)
        inner: Sequence[ast.Node] = ()
        match node:
            case ast.Loop():
                self._repeat((node.clause,), node.body, known, depth)
            case ast.Generator():
                self._repeat(node.clauses, (node.body,), known, depth)
            case ast.Item(multiplier=None):
                self._repeat(node.clauses, (node.name,), known, depth)
            case ast.Item() | ast.Term():  # a multiplier of 0 skips the name
                self._repeat(node.clauses, (), known, depth)
            case ast.Branch():
                inner = {True: node.then, False: node.otherwise, None: ()}[self._holds(node.condition, known)]
            case ast.Use():
                self._use(node, known, depth)
            case ast.Name():
                values = [value for piece in node.tail if isinstance(piece, ast.Index) for value in piece.values]
                rounds = [self._range(value, known) for value in values if isinstance(value, ast.Range)]
                combinations = math.prod(max(each.stop - each.start, 0) for each in rounds)
                self._add(_Least(combinations if combinations > 1 else 0, 0), node)
            case ast.Chain(rest=[("and" | "or", _), *_]) | ast.Sweep():
                pass
            case ast.Call() if node.function.lower() in ("all", "any"):
                pass
            case _ if self._answering or not isinstance(node, ast.Request):
                self._add(_Least(0, self._counts_monomers and isinstance(node, ast.MonomerDeclaration)), node)
                inner = list(ast.children(node))
        for child in inner:
            self.visit(child, known, depth + 1)

    def _repeat(self, clauses: Sequence[ast.For | ast.If], body: Sequence[ast.Node], known: Known, depth: int) -> None:
        self._spend(depth)
        if not clauses:
            for node in body:
                self.visit(node, known, depth + 1)
        elif isinstance(clause := clauses[0], ast.If):
            if self._holds(clause.condition, known):
                self._repeat(clauses[1:], body, known, depth + 1)
        elif rounds := self._range(clause.range, known):
            self._add(_Least(length := rounds.stop - rounds.start, 0), clause.range)
            if id(clause) not in self._steering:
                self._steering[id(clause)] = _steers(clause.variable, [*clauses[1:], *body])
            before, known = self._count, dict(known)
            for known[clause.variable] in rounds:
                self._repeat(clauses[1:], body, known, depth + 1)
                if not self._steering[id(clause)]:
                    self._add(self._since(before), clause.range, times=length - 1)
                    break

    def _use(self, node: ast.Use, known: Known, depth: int) -> None:
        if (part := self._parts.get(node.part.head)) is None:
            raise _Enough
        names = [parameter.name for parameter in part.parameters]
        given = {a.label or name: self._value(a.value, known) for a, name in zip(node.arguments, names, strict=False)}
        self._add(_Least(PER_USE, 0), node)
        if (key := (part.name, *((name, type(value), value) for name, value in given.items()))) in self._uses:
            self._add(self._uses[key], node)
            return
        inner: Known = {**({} if part.span.source.library else self._top_level), **given}
        for parameter in part.parameters:
            if parameter.name not in given:
                inner[parameter.name] = self._value(parameter.default, inner) if parameter.default else None
        before = self._count
        self._repeat((), part.body, inner | _assigned(list(loading.walk(part.body))), depth + 1)
        self._uses[key] = self._since(before)

    def _range(self, node: ast.Range, known: Known) -> range:
        first, last = self._value(node.first, known), self._value(node.last, known)
        return range(first, last + 1) if type(first) is int and type(last) is int else range(0)

    def _holds(self, node: ast.Expression, known: Known) -> bool | None:
        value = self._value(node, known)
        return truth(value) is True if isinstance(value, int) else None

    def _value(self, node: ast.Expression, known: Known) -> Value | None:
        """Only arithmetic on known variables. Anything else may be different by the time that it is run."""
        variables: dict[str, Value] = {}
        for part in ast.below([node]):
            self._spend()
            if isinstance(part, ast.Name) and (value := known.get(part.head)) is not None:
                variables[part.head] = value
            elif not isinstance(part, ast.Numeral | ast.Chain | ast.Comparison | ast.Prefix):
                return None
        with suppress(TbnError):
            return Evaluator(self._blank, Frame(variables), Steps(), Outside()).value(node)
        return None
