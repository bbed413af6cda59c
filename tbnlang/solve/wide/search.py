"""Lenstra's method: branch across the direction in which the polytope is thinnest.

A polytope that is wide in every direction has an integer point near its middle, and a thin one has few slices. So the
work grows with the digits of the numbers, and not with their size.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from tbnlang.solve.program import Program, gather
from tbnlang.solve.wide.lattice import Column, isolate, reduced
from tbnlang.solve.wide.simplex import Empty, Tableau

_THIN = 2  # a quantity with this few steps is branched on at once, as no direction could do much better
_FEW_SLICES = 8  # with more, halving the objective's range gets to the optimum sooner than trying each
Tick = Callable[[], None]


class _Region(NamedTuple):
    """The quantities (variables, rows and objective) are `origin` plus whole multiples of the columns."""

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
        with suppress(Empty):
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
        raise Empty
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


def _divide(node: _Region, tick: Tick) -> tuple[_Region, Iterator[_Region]]:
    """The node, simplified, and others that share out its integer points. A single point has none."""
    node = _without_equations(node)
    if not node.columns:
        return node, iter(())
    tableau = Tableau(*node, tick)
    node.bounds[-1] = tableau.range(len(node.bounds) - 1)
    for steps, i in sorted((_steps(node, i), i) for i in range(len(node.bounds))):
        if steps:
            node.bounds[i] = tableau.range(i)
            if (left := _steps(node, i)) <= _THIN:
                low, high = node.bounds[i]
                return node, (node.within(i, n, n) for n in range(low, high + 1, (high - low) // (left or 1) or 1))
    widths = [high - low for low, high in node.bounds]
    unit = max(widths) << 4  # so that rounding the weights changes none by more than a sixteenth
    *others, across = columns = reduced(node.columns, [width and unit // width for width in widths], tick)
    low, high = Tableau(node.origin, columns, node.bounds, tick).range(-1)
    if high - low > _FEW_SLICES and widths[-1]:
        least, most = node.bounds[-1]
        half = (least + most) // 2
        return node, iter([node.within(-1, least, half), node.within(-1, half + 1, most)])
    outwards = ((low + high) // 2 + (k + 1) // 2 * (1 if k % 2 else -1) for k in range(high - low + 1))
    return node, (_slice(node, across, times, others) for times in outwards)
