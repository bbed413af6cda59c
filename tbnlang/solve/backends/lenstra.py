"""Lenstra's algorithm (1983), for programs with few variables and huge ranges: branch across the thinnest direction.

A polytope that is wide in every direction has an integer point near its middle, and a thin one has few slices. So the
work grows with the digits of the numbers, and not with their size.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from tbnlang.solve.exact.lattice import Column, isolate, reduced
from tbnlang.solve.exact.simplex import Infeasible, Tableau
from tbnlang.solve.program import Program, gather

_THIN = 2  # a quantity with this few steps is branched on at once, as no direction could do much better
_FEW_SLICES = 8  # with more, halving the objective's range gets to the optimum sooner than trying each
_LAST = -1  # the variable of a tableau that is the last column's coordinate
Tick = Callable[[], None]


class _Region(NamedTuple):
    """A node of the search.

    The quantities (variables, rows and objective) are `origin` plus whole multiples of the columns.
    """

    origin: Column
    columns: list[Column]
    bounds: list[tuple[int, int]]

    def within(self, i: int, low: int, high: int) -> _Region:
        bounds = self.bounds.copy()
        bounds[i] = max(low, bounds[i][0]), min(high, bounds[i][1])
        return self._replace(bounds=bounds)


def search(program: Program, tick: Tick) -> Iterator[list[int] | None]:
    """Each solution once, or ever better ones if there is an objective, with None after each node without one."""
    count = len(program.bounds)
    sums = [*(row.terms for row in program.rows), gather(program.objective or [])]
    columns = [[int(i == v) for i in range(count)] + [0] * len(sums) for v in range(count)]
    for i, terms in enumerate(sums, count):
        for variable, coefficient in terms:
            columns[variable][i] = coefficient
    root = _Region([0] * (count + len(sums)), columns, [*program.bounds, *map(program.span, sums)])
    for i, row in enumerate(program.rows, count):
        low, high = root.bounds[i]
        root.bounds[i] = (
            low if row.low is None else max(low, row.low),
            high if row.high is None else min(high, row.high),
        )
    (floor, ceiling), stack = root.bounds[-1], [(root, iter([root]))]
    while stack:
        tick()
        parent, branches = stack[-1]
        if parent.bounds[-1][0] > ceiling or (node := next(branches, None)) is None:  # nothing better is in it
            stack.pop()
            continue
        found = None
        with suppress(Infeasible):
            node, branches = _divide(node.within(-1, floor, ceiling), tick)
            stack.append((node, branches))
            if not node.columns:
                found, ceiling = node.origin[:count], node.origin[-1] - (program.objective is not None)
        yield found


def _steps(node: _Region, i: int) -> int:
    """Narrow a quantity's bounds to values that it can take, and give the number of steps between them."""
    (low, high), start = node.bounds[i], node.origin[i]
    step = math.gcd(*(column[i] for column in node.columns))
    low, high = (
        (low + (start - low) % step, high - (high - start) % step) if step else (max(low, start), min(high, start))
    )
    if low > high:
        raise Infeasible
    node.bounds[i] = low, high
    return (high - low) // (step or 1)


def _without_equations(node: _Region) -> _Region:
    """The same points, in one coordinate fewer for each quantity that its bounds fix."""
    before = None
    while before != len(node.columns):
        before = len(node.columns)
        for i in range(len(node.bounds)):
            if not _steps(node, i) and any(column[i] for column in node.columns):
                moving, still = isolate(node.columns, i)
                node = _slice(node, moving, (node.bounds[i][0] - node.origin[i]) // moving[i], still)
    return node


def _slice(node: _Region, column: Column, times: int, others: list[Column]) -> _Region:
    return _Region([a + times * b for a, b in zip(node.origin, column, strict=True)], others, node.bounds.copy())


def _tableau(node: _Region, tick: Tick) -> Tableau:
    """Its nonbasic variables are quantities. Each has two bounds, so any choice of them can start the dual method."""
    rows = dict(enumerate(map(list, zip(*node.columns, node.origin, strict=True))))
    tableau = Tableau(rows, list(range(-len(node.columns), 0)))
    for j, coordinate in enumerate(tableau.nonbasic.copy()):
        tick()
        tableau.pivot(next(i for i, row in rows.items() if row[j]), j)
        if coordinate != _LAST:
            del rows[coordinate]
    return tableau


def _range(tableau: Tableau, node: _Region, variable: int, tick: Tick) -> tuple[int, int]:
    """The least and the greatest whole number that it can be."""
    ends = []
    for sign in (1, -1):
        for _ in tableau.minimise(node.bounds, variable, sign):
            tick()
        ends.append(-sign * (-sign * tableau.value(variable) // tableau.scale))
    return ends[0], ends[1]


def _divide(node: _Region, tick: Tick) -> tuple[_Region, Iterator[_Region]]:
    """The node, simplified, and others that share out its integer points. A single point has none."""
    node = _without_equations(node)
    if not node.columns:
        return node, iter(())
    tableau = _tableau(node, tick)
    node.bounds[-1] = _range(tableau, node, len(node.bounds) - 1, tick)
    for steps, i in sorted((_steps(node, i), i) for i in range(len(node.bounds))):
        if steps:
            node.bounds[i] = _range(tableau, node, i, tick)
            if (left := _steps(node, i)) <= _THIN:
                low, high = node.bounds[i]
                return node, (node.within(i, n, n) for n in range(low, high + 1, (high - low) // (left or 1) or 1))
    widths = [high - low for low, high in node.bounds]
    unit = max(widths) << 4  # so that rounding the weights changes none by more than a sixteenth
    *others, across = columns = reduced(node.columns, [width and unit // width for width in widths], tick)
    low, high = _range(_tableau(node._replace(columns=columns), tick), node, _LAST, tick)
    if high - low > _FEW_SLICES and widths[-1]:
        least, most = node.bounds[-1]
        half = (least + most) // 2
        return node, iter([node.within(-1, least, half), node.within(-1, half + 1, most)])
    outwards = ((low + high) // 2 + (k + 1) // 2 * (1 if k % 2 else -1) for k in range(high - low + 1))
    return node, (_slice(node, across, times, others) for times in outwards)
