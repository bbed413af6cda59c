"""Counts the solutions of a Cover without listing them: stage by stage, the number of ways to reach each remainder.

A stage is either all the copies of a column, which suits small counts, or one binary digit of them. By digits the
remainders differ only in their carries, so the work grows with the logarithm of the counts. Which is quicker is hard
to foresee, so both run in turns.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from tbnlang.solve.budget import Budget
from tbnlang.solve.stable.cover import Cover
from tbnlang.solve.system import Vector

_TURN = 4096  # steps of one way of counting before the other goes on: a few milliseconds
States = dict[int, int]  # remainder -> ways
Stage = Callable[[States], Iterator[tuple[int, int]]]


def count(cover: Cover, largest: int, budget: Budget) -> int:
    """`largest` is the most copies that matter, such as the largest count."""
    alike = list(Counter(cover.columns).items())  # equal columns are taken together
    closed = cover.closed([column for column, _ in alike])
    if cover.target & closed[0]:
        return 0
    whole = [partial(_all_copies, cover, *item, mask) for item, mask in zip(alike, closed[1:], strict=True)]
    runs = [_run(cover.target, whole, budget.tuning.remainders)] * budget.tuning.by_copies
    if largest >= budget.tuning.fewest_for_digits:
        runs.append(_run(cover.target, list(_digit_stages(cover, alike, closed)), budget.tuning.remainders))
    while True:
        budget.check()
        for run in runs:
            if (total := next(run)) is not None:
                return total


def _run(target: int, stages: Sequence[Stage], room: int) -> Iterator[int | None]:
    """None after each turn, and at last the total. A level that grows too large is finished in pieces."""
    total = steps = 0
    waiting: list[tuple[int, Iterator[tuple[int, int]]]] = [(0, iter([(target, 1)]))]
    while waiting:
        position, arriving = waiting.pop()
        states: States = {}
        for left, ways in arriving:
            if (steps := steps + 1) % _TURN == 0:
                yield None
            states[left] = states.get(left, 0) + ways
            if len(states) > room:
                waiting.append((position, arriving))
                break
        if position == len(stages):
            total += states.get(0, 0)
        elif states:
            waiting.append((position + 1, stages[position](states)))
    yield total


def _all_copies(cover: Cover, column: Vector, equals: int, closed: int, states: States) -> Iterator[tuple[int, int]]:
    packed, guards = cover.pack(column), cover.guards
    last_for_a_row = bool(packed & closed)  # then it has to empty that row, which no fewer copies than the most can
    for left, ways in states.items():
        if ((left | guards) - packed) & guards != guards:
            if not left & closed:
                yield left, ways
            continue
        most = cover.most(left, column)
        for copies in range(most if last_for_a_row else 0, most + 1):
            if not (rest := left - copies * packed) & closed:
                yield rest, ways if equals == 1 else ways * math.comb(copies + equals - 1, equals - 1)


def _digit_stages(cover: Cover, alike: list[tuple[Vector, int]], closed: list[int]) -> Iterator[Stage]:
    mosts = [cover.most(cover.target, column) for column, _ in alike]
    for digit in range(max(mosts, default=0).bit_length()):
        bits = sum((1 << digit & mask) << cover.shift[r] for r, mask in cover.mask.items())
        for (column, equals), most, mask in zip(alike, mosts, closed[1:], strict=True):
            packed = cover.pack(column) << digit
            choices = [(k * packed, math.comb(equals, k)) for k in range(min(equals, most >> digit) + 1)]
            yield partial(_one_digit, choices, cover.guards, mask & bits)


def _one_digit(choices: list[tuple[int, int]], guards: int, settled: int, states: States) -> Iterator[tuple[int, int]]:
    """`settled` is this digit in the rows that no later column touches. It has to be 0."""
    for left, ways in states.items():
        for taken, picks in choices:
            if ((left | guards) - taken) & guards == guards and not (left - taken) & settled:
                yield left - taken, ways * picks
