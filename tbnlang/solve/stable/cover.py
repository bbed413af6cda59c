"""The ways to write a vector as a sum of given ones, all in non-negative integers.

What is left to cover is one Python integer with a field for each row. A guard bit above each field survives a
subtraction only if the field does not go negative, so one subtraction tests a whole column.
"""

import math
from collections.abc import Iterator, Sequence

from tbnlang.solve.budget import Budget
from tbnlang.solve.system import Vector

_MANY_COPIES = 8  # counting down from more, even dead ends that are already known add up


class Stuck(Exception):
    """The search has gone too long without a solution; one that bounds by the relaxation will do better."""


class Cover:
    """The first `ordered` rows are worked through in an order that keeps few of them half done. The rest follow."""

    def __init__(self, target: Sequence[int], columns: Sequence[Vector], ordered: int, budget: Budget) -> None:
        self._budget = budget
        fitting = [c for c, column in enumerate(columns) if all(n <= target[r] for r, n in column)]
        order = [*_row_order(target, [columns[c] for c in fitting], ordered, budget), *range(ordered, len(target))]
        rank = {r: i for i, r in enumerate(order)}
        self.shift, self.mask, self.guards, at = {}, {}, 0, 0
        for r in order:
            self.shift[r], self.mask[r] = at, (1 << target[r].bit_length()) - 1
            at += target[r].bit_length() + 1
            self.guards |= 1 << at - 1
        self.target = self.pack(tuple(enumerate(target)))

        def position(c: int) -> tuple[int, bool, list[int]]:
            """By first row. A column that is alone in its row comes last, where what is left decides its copies."""
            ranks = sorted(rank[r] for r, _ in columns[c])
            return ranks[0], sum(k < ordered for k in ranks) < 2, ranks

        self._ids = sorted(fitting, key=position)
        self.columns = [columns[c] for c in self._ids]
        self._packed = [self.pack(column) for column in self.columns]

    def pack(self, entries: Vector) -> int:
        self._budget.check()
        return sum(n << self.shift[r] for r, n in entries)

    def closed(self, columns: Sequence[Vector]) -> list[int]:
        """For each position, the fields that no column from there on touches. They have to be 0 by then."""
        closed = [sum(mask << self.shift[r] for r, mask in self.mask.items())]
        for column in reversed(columns):
            self._budget.check()
            closed.append(closed[-1] & ~sum(self.mask[r] << self.shift[r] for r, _ in column))
        return closed[::-1]

    def most(self, left: int, column: Vector) -> int:
        return min((left >> self.shift[r] & self.mask[r]) // n for r, n in column)

    def solutions(self) -> Iterator[list[tuple[int, int]]]:
        """Each solution as (column, copies). Raises Stuck after too many dead ends in a row."""
        guards, packed, columns = self.guards, self._packed, self.columns
        closed, patience, remembered = (
            self.closed(columns),
            self._budget.tuning.dead_ends,
            self._budget.tuning.remembered,
        )
        # Columns are sorted by their first row, so those that can cover the first unfinished row are a range.
        first_with: dict[int, int] = {}
        row_at = [r for r, mask in self.mask.items() for _ in range(mask.bit_length() + 1)]
        for c, column in enumerate(packed):
            first_with.setdefault(row_at[(column & -column).bit_length() - 1], c)

        def choices(left: int, start: int) -> Iterator[tuple[int, int, int]]:
            guarded = left | guards
            for c in range(start, len(packed)):
                if left & closed[c]:  # no column from here on can cover that row
                    return
                column = packed[c]
                if (guarded - column) & guards == guards:
                    most = self.most(left, columns[c]) if (guarded - column - column) & guards == guards else 1
                    for copies in range(most, 0, -1):
                        rest = left - copies * column
                        if rest & closed[c + 1]:  # and fewer copies would leave more of it
                            break
                        yield c, copies, rest

        if not self.target:
            yield []
            return
        dead: set[tuple[int, int]] = set()  # what follows depends only on the remainder and the next column
        stack = [((self.target, 0), choices(self.target, 0), 0)]
        chosen: list[tuple[int, int]] = []
        found = steps = failures = 0
        while stack:
            if (steps := steps + 1) % 256 == 0:  # a step takes less time than a check
                self._budget.check()
            node, options, found_before = stack[-1]
            option = next(options, None)
            if option is None:
                stack.pop()
                del chosen[-1:]
                if found == found_before:
                    dead.add(node)
                    if len(dead) > remembered:
                        dead.clear()
                    if (failures := failures + 1) > patience:
                        raise Stuck
                continue
            c, copies, rest = option
            if not rest:
                found, failures = found + 1, 0
                yield [*chosen, (self._ids[c], copies)]
                continue
            node = rest, max(c + 1, first_with.get(row_at[(rest & -rest).bit_length() - 1], len(packed)))
            if node not in dead:
                chosen.append((self._ids[c], copies))
                stack.append((node, choices(*node), found))
            elif (failures := failures + (copies > _MANY_COPIES)) > patience:
                raise Stuck


def _row_order(target: Sequence[int], columns: Sequence[Vector], rows: int, budget: Budget) -> list[int]:
    """Greedily, the row whose columns bring the least new freedom into play."""
    touching: list[list[int]] = [[] for _ in range(rows)]
    supports = [[r for r, _ in column if r < rows] for column in columns]
    for c, support in enumerate(supports):
        for r in support:
            touching[r].append(c)
    weight = [math.log2(n + 1) for n in target[:rows]]
    unopened = [{other for c in touching[r] for other in supports[c]} for r in range(rows)]
    remaining = [len(touching[r]) for r in range(rows)]
    taken: set[int] = set()
    opened: set[int] = set()
    order: list[int] = []
    todo = dict.fromkeys(range(rows))
    while todo:
        budget.check()
        near = opened.intersection(todo) or todo
        best = min(
            near,
            key=lambda r: (
                remaining[r] > 1,
                sum(weight[o] for o in unopened[r] - opened) - weight[r] + math.log2(remaining[r] + 1) * weight[r],
                r,
            ),
        )
        order.append(best)
        del todo[best]
        opened |= unopened[best]
        for c in set(touching[best]) - taken:
            taken.add(c)
            for r in supports[c]:
                remaining[r] -= 1
    return order
