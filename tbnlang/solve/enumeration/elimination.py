"""All solutions of sparse equations, by variable elimination (Dechter, 1999).

The work grows with a row or tree of gates. A table stands for some of the columns. For each sum that they can make, it
has the ways to make it. The rows are taken one by one, and all tables and columns that touch a row are joined into one.
Once nothing outside a table touches a row, only the sums that meet that row are kept, and the row is forgotten. So a
table has just the rows on its border.

A sum is one integer, with one of its `Fields` for each such row, and the first for the reduced costs.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from tbnlang.runtime.budget import Budget
from tbnlang.solve.enumeration.equations import PoolEquations
from tbnlang.solve.exact.fields import Fields
from tbnlang.solve.exact.ordering import minimum_degree

T = TypeVar("T")
Tree = tuple[Any, ...]  # of solutions: (), (_COPIES, tree, column and copies), or (_BOTH or _EITHER, tree, tree)
_COPIES, _BOTH, _EITHER = range(3)  # the kinds of tree
_TURN = 256  # steps before a pause: about as long as a vertex takes in `brion.py`


class Semiring(NamedTuple, Generic[T]):
    """The algebra of what a table keeps of the ways to make a sum."""

    nothing: T
    adding: Callable[[T, int, int], T]  # copies of a column
    both: Callable[[T, T], T]
    either: Callable[[T, T], T]


NUMBER = Semiring(1, lambda ways, column, copies: ways, operator.mul, operator.add)  # one way to take nothing
TREE = Semiring[Tree](
    (),
    lambda tree, column, copies: (_COPIES, tree, (column, copies)) if copies else tree,
    lambda first, second: (_BOTH, first, second) if first and second else first or second,
    lambda first, second: (_EITHER, first, second),
)


def solutions(tree: Tree) -> Iterator[list[tuple[int, int]]]:
    """Each solution as (column, copies). No step is ever in vain."""
    chosen: list[tuple[int, int]] = []
    forks: list[tuple[Any, int]] = [((tree, None), 0)]
    while forks:
        todo, kept = forks.pop()
        del chosen[kept:]
        while todo:
            tree, todo = todo
            while tree:
                kind, tree, other = tree
                if kind == _COPIES:
                    chosen.append(other)
                elif kind == _BOTH:
                    todo = other, todo
                else:
                    forks.append(((other, todo), len(chosen)))
        yield chosen.copy()


@dataclass(eq=False)
class _Table(Generic[T]):
    """One table."""

    ways: dict[int, T]
    shifts: dict[int, int]  # where the field of each row starts; that of the reduced costs starts at 0


class VariableElimination(Generic[T]):
    """One elimination. `run` pauses often. Its result has the ways for each sum of reduced costs, up to the slack."""

    def __init__(self, equations: PoolEquations, semiring: Semiring[T], budget: Budget) -> None:
        self._equations, self._semiring, self._budget = equations, semiring, budget
        # Copies count from 0 up, or from the most down for a negative entry. So no field is ever negative.
        self._totals = list(equations.totals)
        self._touching: list[set[int]] = [set() for _ in self._totals]
        self._holders: list[list[_Table[T]]] = [[] for _ in self._totals]
        reach = [0] * len(self._totals)
        for c, (column, most) in enumerate(zip(equations.columns, equations.most, strict=True)):
            for r, n in column:
                self._totals[r] -= min(n, 0) * most
                self._touching[r].add(c)
                reach[r] = max(reach[r], abs(n) * most)
        self._slack = equations.slack
        self._width = max(self._slack, *self._totals, *reach, 0).bit_length() + 2
        self._fields = cache(partial(Fields, bits=self._width))
        self.steps = 0

    def run(self) -> Generator[None, None, dict[int, T]]:
        equations, totals, touching = self._equations, self._totals, self._touching
        if self._slack < 0 or any(n < 0 or (n and not columns) for n, columns in zip(totals, touching, strict=True)):
            return {}
        whole = _Table({0: self._semiring.nothing}, {})
        for c, column in enumerate(equations.columns):
            if not column:
                yield from self._add(whole, c)
        for r in minimum_degree(([r for r, _ in column] for column in equations.columns), len(totals), self._budget):
            if not touching[r] and not self._holders[r]:
                continue
            table, *others = sorted(self._holders[r], key=lambda each: -len(each.ways)) or [
                _Table({0: self._semiring.nothing}, {})
            ]
            for other in others:
                yield from self._join(table, other)
            # The column with the widest range comes last, where what is left decides its copies.
            for c in sorted(touching[r], key=lambda c: (equations.most[c], -len(equations.columns[c]), c)):
                yield from self._add(table, c)
            if not table.ways:
                return {}
            if not table.shifts:
                yield from self._join(whole, table)
        return whole.ways

    def _lay_out(self, table: _Table[T], rows: list[int]) -> tuple[int, int, int, int]:
        """Give these rows fields. Then the limit, its guards, and the fields and totals of the rows that are done."""
        shifts, width = table.shifts, self._width
        taken = set(shifts.values())
        vacant = (shift for shift in count(width, width) if shift not in taken)
        for r in rows:
            if r not in shifts:
                shifts[r] = next(vacant)
                self._holders[r].append(table)
        guards = self._fields(max(shifts.values(), default=0) // width + 1).guards
        limit = guards + self._slack + sum(self._totals[r] << shift for r, shift in shifts.items())
        done = [r for r in rows if not self._touching[r] and len(self._holders[r]) == 1]
        mask = sum((1 << width) - 1 << shifts[r] for r in done)
        return limit, guards, mask, sum(self._totals[r] << shifts[r] for r in done)

    def _finish(self, table: _Table[T], ways: dict[int, T], mask: int) -> None:
        table.ways = ways
        for r in [r for r, shift in table.shifts.items() if mask >> shift & 1]:
            del table.shifts[r]
            self._holders[r].clear()

    def _add(self, table: _Table[T], c: int) -> Iterator[None]:
        equations, adding, either = self._equations, self._semiring.adding, self._semiring.either
        column, most, cost = equations.columns[c], equations.most[c], equations.reduced[c]
        field = self._fields(1).full
        for r, _ in column:
            self._touching[r].remove(c)
        limit, guards, mask, wanted = self._lay_out(table, [r for r, _ in column])
        start = sum(-n * most << table.shifts[r] for r, n in column if n < 0)
        step = cost + sum(n << table.shifts[r] for r, n in column)
        shift, entry = next(((table.shifts[r], n) for r, n in column if mask >> table.shifts[r] & 1), (0, 0))
        ways: dict[int, T] = {}
        choices = range(most + 1)
        for before, own in table.ways.items():
            before += start
            if entry:  # the last column of a row has to fill it
                more = ((wanted >> shift & field) - (before >> shift & field)) // entry
                choices = range(max(more, 0), min(more, most) + 1)
            for more in choices:
                self.steps += 1
                if not self.steps % _TURN:
                    yield
                if (limit - (after := before + more * step)) & guards != guards:
                    if not start:
                        break
                elif after & mask == wanted:
                    new, after = adding(own, c, more), after - wanted
                    ways[after] = either(new, ways[after]) if after in ways else new
        self._finish(table, ways, mask)

    def _join(self, table: _Table[T], other: _Table[T]) -> Iterator[None]:
        both, either, field = self._semiring.both, self._semiring.either, self._fields(1).full
        for r in other.shifts:
            self._holders[r].remove(other)
        limit, guards, mask, wanted = self._lay_out(table, list(other.shifts))
        moves = [(0, 0), *((shift, table.shifts[r]) for r, shift in other.shifts.items())]
        matching: dict[int, list[tuple[int, T]]] = {}
        ways: dict[int, T] = {}
        for key, own in other.ways.items():
            self.steps += 1
            if not self.steps % _TURN:
                yield
            moved = sum((key >> old & field) << new for old, new in moves)
            matching.setdefault(wanted - (moved & mask), []).append((moved, own))
        for before, own in table.ways.items():
            for more, its in matching.get(before & mask, ()):
                self.steps += 1
                if not self.steps % _TURN:
                    yield
                if (limit - (after := before + more)) & guards == guards:
                    new, after = both(own, its), after - wanted
                    ways[after] = either(ways[after], new) if after in ways else new
        self._finish(table, ways, mask)
