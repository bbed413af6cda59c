"""The sifting of bitsets.py, compiled by Numba. Importing this module compiles it, or loads it from Numba's cache.

Row `starts[field] + value` of a table is the set of elements that hold at most that value in that field.
"""

from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy import int64, uint64
from numpy.typing import NDArray

from tbnlang.solve.basis.bitsets import Stretch
from tbnlang.solve.basis.compiling import compiled
from tbnlang.solve.basis.packing import Layout
from tbnlang.solve.budget import Budget

Dense = NDArray[Any]
_TABLE_ROWS = 4_096  # a table has a row for each value of each field; with more, plain Python takes less memory


@compiled("void(u2[:, ::1], i8, i8[::1], i8[::1], u8[:, ::1])")
def _mark(lines: Dense, first: int, tops: Dense, starts: Dense, table: Dense) -> None:
    """Enter elements, numbered from `first`, under the very values that they hold."""
    for i in range(lines.shape[0]):
        word, bit = (first + i) >> 6, uint64(1) << uint64((first + i) & 63)
        for c in range(lines.shape[1]):
            table[starts[c] + min(lines[i, c], tops[c]), word] |= bit


@compiled(
    "UniTuple(i8, 2)(u2[::1], i8, i8, i8, u2[:, ::1], u8[:, ::1], u2[:, ::1], u8[:, ::1],"
    " i8[::1], i8[::1], u8[:, ::1], i8[::1])"
)
def _sift(
    given: Dense,
    start: int,
    stop: int,
    tries: int,
    partners: Dense,
    partner_table: Dense,
    reducers: Dense,
    reducer_table: Dense,
    tops: Dense,
    starts: Dense,
    scratch: Dense,
    passed: Dense,
) -> tuple[int, int]:
    """Put the partners whose sums pass into `passed`. Gives their number, and where to go on after `tries` tries."""
    alive, short, rows = scratch[0], scratch[1], scratch[2]
    found, end = 0, (stop + 63) >> 6
    for word in range(start >> 6, end):
        alive[word] = ~uint64(0)
    alive[start >> 6] <<= uint64(start & 63)
    for word in range(start >> 6, end):
        while alive[word]:
            j = word * 64 + int(int64(trailing_zeros(alive[word])))
            if j >= stop or tries == 0:
                return found, j
            tries -= 1
            alive[word] &= alive[word] - uint64(1)
            tests = 0
            for c in range(len(tops)):
                value = given[c] + partners[j, c]
                rows[tests] = starts[c] + value
                tests += value < tops[c]
            reducer = -1
            for w in range(0, reducer_table.shape[1], 4):  # four words at a time keep the processor busy
                a = b = x = y = ~uint64(0)
                for i in range(tests):
                    a &= reducer_table[rows[i], w]
                    b &= reducer_table[rows[i], w + 1]
                    x &= reducer_table[rows[i], w + 2]
                    y &= reducer_table[rows[i], w + 3]
                    if not a | b | x | y:
                        break
                if a | b | x | y:
                    skipped, fitting = (0, a) if a else (1, b) if b else (2, x) if x else (3, y)
                    reducer = (w + skipped) * 64 + int(int64(trailing_zeros(fitting)))
                    break
            if reducer < 0:
                passed[found] = j
                found += 1
                continue
            for w in range(uint64(word), uint64(end)):  # unsigned, or the test for a negative index stops SIMD
                short[w] = 0
            for c in range(len(tops)):
                if reducers[reducer, c] > given[c]:
                    row = uint64(starts[c] + int64(reducers[reducer, c]) - int64(given[c]) - 1)
                    for w in range(uint64(word), uint64(end)):
                        short[w] |= partner_table[row, w]
            for w in range(uint64(word), uint64(end)):
                alive[w] &= short[w]
    return found, stop


class KernelSifter:
    """`tops` bounds what any reducer holds in each field. The fields where that is 0 are left out."""

    def __init__(self, layout: Layout, budget: Budget, reducers: list[int], tops: Dense) -> None:
        self._layout, self._budget = layout, budget
        fields = np.flatnonzero(tops)
        holders = np.count_nonzero(self._lines(reducers[-layout.pace :], fields), axis=0)
        self._fields = fields[np.argsort(-holders, kind="stable")]  # those that rule out most reducers come first
        self._tops = tops[self._fields]
        self._starts = np.concatenate([[0], np.cumsum(self._tops + 1)]).astype(int64)
        self._reducers, self._table = self._tabulate(reducers)

    def sums(self, stretches: list[Stretch], partners: list[int]) -> list[int]:
        lines, table = self._tabulate(partners)
        scratch = np.zeros((3, max(table.shape[1], len(self._tops))), uint64)
        passed = np.zeros(len(partners), int64)
        fixed = (lines, table, self._reducers, self._table, self._tops, self._starts, scratch, passed)
        per_try = len(self._tops) * (table.shape[1] + self._table.shape[1])
        tries = min(self._layout.pace, 1 + self._budget.tuning.call_steps // per_try)
        sums = []
        for at in range(0, len(stretches), self._layout.pace):
            some = stretches[at : at + self._layout.pace]
            for (given, start, stop), line in zip(some, self._lines([s[0] for s in some], self._fields), strict=True):
                while start < stop:
                    self._budget.check()
                    found, start = _sift(line, start, stop, tries, *fixed)
                    sums += [given + partners[j] for j in passed[:found].tolist()]
        return sums

    def _lines(self, elements: list[int], fields: Dense) -> Dense:
        matrix = np.frombuffer(self._layout.joined(elements, self._budget), f">u{self._layout.width}")
        return np.ascontiguousarray(matrix.reshape(len(elements), -1).take(fields, axis=1), np.uint16)

    def _tabulate(self, elements: list[int]) -> tuple[Dense, Dense]:
        pace, starts = self._layout.pace, self._starts
        lines = np.empty((len(elements), len(self._fields)), np.uint16)
        table = np.zeros((starts[-1], (len(elements) + 255) // 256 * 4), uint64)
        for at in range(0, len(elements), pace):
            self._budget.check()
            lines[at : at + pace] = self._lines(elements[at : at + pace], self._fields)
            _mark(lines[at : at + pace], at, self._tops, starts, table)
        for start, stop in pairwise(starts.tolist()):
            np.bitwise_or.accumulate(table[start:stop], axis=0, out=table[start:stop])
        return lines, table


def sifter(layout: Layout, budget: Budget, reducers: list[int]) -> KernelSifter | None:
    """None if the values are too large for tables with a row for each. This comes last: it shows that all is loaded."""
    used = reduce(or_, layout.paced(reducers, budget), 0) & layout.body
    tops = list(layout.values(used.to_bytes(layout.stride)))
    if layout.width > 2 or not 0 < sum(tops) <= _TABLE_ROWS:
        return None
    return KernelSifter(layout, budget, reducers, np.array(tops, int64))
