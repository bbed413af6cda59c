"""Solutions of dense equations, depth first. It has the first ones long before a table of all of them is done.

What is left to cover is one integer with a field for each monomer, then the fees, then the sides. A guard bit above a
field survives a subtraction only if the field does not go negative, so one subtraction tests a whole column.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.stable.equations import PoolEquations
from tbnlang.solve.system import Vector

_PACE = 256  # steps between looks at the budget, which take longer than a step
_MANY_COPIES = 8  # counting down from more, even dead ends that are already known add up


def covers(equations: PoolEquations, monomers: int, budget: Budget) -> Iterator[list[tuple[int, int]]]:
    """Each solution as (column, copies). Raises TooLong after too many dead ends in a row."""
    totals, columns = equations.totals, equations.columns[: len(equations.polymers)]
    width = max(equations.slack, *totals[:monomers], *(n for column in columns for _, n in column), 0).bit_length() + 1
    shift = {r: k * width for k, r in enumerate(_row_order(totals, columns, monomers, budget))}
    field, fee_shift = (1 << width) - 1, monomers * width
    guards, uncovered = sum(1 << at + width - 1 for at in (*shift.values(), fee_shift)), (1 << fee_shift) - 1
    # The sides only tell remainders apart, in fields that are wide enough for any sum.
    reach = sum(abs(n) * most for column, most in zip(columns, equations.most, strict=False) for _, n in column)
    shift |= {r: fee_shift + width + (r - monomers) * (reach.bit_length() + 1) for r in range(monomers, len(totals))}

    # Columns are sorted by their fields, so those that can cover the first unfinished one are a range.
    fields = [sorted(min(shift[r], fee_shift) for r, _ in column) or [fee_shift] for column in columns]
    order = sorted(range(len(columns)), key=lambda c: (fields[c][0], len(fields[c]) < 2, fields[c]))
    packed = [sum(n << shift[r] for r, n in columns[c]) + (equations.fees[c] << fee_shift) for c in order]
    firsts = [fields[c][0] for c in order]
    closed = [uncovered]  # for each position, the fields that no column from there on touches
    for c in reversed(order):
        closed.append(closed[-1] & ~sum(field << at for at in fields[c] if at < fee_shift))
    closed.reverse()

    def most(left: int, c: int) -> int:
        fitting = [(left >> shift[r] & field) // n for r, n in columns[c] if r < monomers]
        fitting += [(left >> fee_shift & field) // equations.fees[c]] if equations.fees[c] else []
        return min([equations.most[c], *fitting])

    def choices(left: int, start: int) -> Iterator[tuple[int, int, int]]:
        guarded = left | guards
        for k in range(start, len(packed)):
            if left & closed[k]:
                return
            if (once := guarded - packed[k]) & guards == guards:
                twice = (once - packed[k]) & guards == guards
                for copies in range(most(left, order[k]) if twice else min(equations.most[order[k]], 1), 0, -1):
                    if (rest := left - copies * packed[k]) & closed[k + 1]:  # and fewer copies would leave more
                        break
                    yield k, copies, rest

    whole = sum(totals[r] << shift[r] for r in range(monomers)) + (equations.slack << fee_shift)
    dead: set[tuple[int, int]] = set()  # what follows depends only on the remainder and the next column
    stack = [((whole, 0), choices(whole, 0), 0)]
    chosen: list[tuple[int, int]] = []
    found = failures = steps = 0
    patience = budget.tuning.dead_ends
    while stack:
        if (steps := steps + 1) % _PACE == 0:
            budget.check()
            if len(dead) > budget.tuning.remembered:
                dead.clear()
        if failures > patience:
            raise TooLong
        node, options, found_before = stack[-1]
        if (option := next(options, None)) is None:
            stack.pop()
            del chosen[-1:]
            if found == found_before:
                dead.add(node)
                failures += 1
            continue
        k, copies, rest = option
        lowest = ((rest & -rest).bit_length() - 1) // width * width if rest & uncovered else fee_shift
        if (node := (rest, max(k + 1, bisect_left(firsts, lowest)))) in dead:
            failures += copies > _MANY_COPIES
            continue
        chosen.append((order[k], copies))
        stack.append((node, choices(*node), found))
        if not rest & uncovered and (equations.is_met(chosen) if len(totals) > monomers else not rest):
            found, failures = found + 1, 0
            yield chosen.copy()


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
