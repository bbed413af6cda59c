"""Sifting sums in plain Python, with integers as sets: one operation looks at every reducer, or every partner."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from operator import getitem, or_
from struct import Struct
from typing import TypeVar

from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis.packing import Layout

K = TypeVar("K")
V = TypeVar("V")
Stretch = tuple[int, int, int]  # an element, and the start and stop of the partners to add to it

_GROUP = 6  # fields: over more, sums seldom repeat, and with fewer a sum takes more look-ups
_MEMO_BYTES = 2**26  # for each kind of memo: little beside the basis that needs so much
_ENTRY_BYTES = 150  # what Python takes for an entry of a dict, beyond its bits
_BITS_A_LOOK_UP = 20_000  # one operation on a set of this size takes about as long as a look-up
_AT_LEAST = [b"0" * least + b"1" * (256 - least) for least in range(257)]  # for `translate`, by least byte


class Memo(dict[K, V]):
    """A function's results, which `map` can look up without a Python call. Once full, it starts again."""

    def __init__(self, function: Callable[[K], V], room: int) -> None:
        self._function, self._room = function, room

    def __missing__(self, key: K) -> V:
        if len(self) > self._room:
            self.clear()
        value = self[key] = self._function(key)
        return value


class Table:
    """An index of elements by the values of their fields.

    Fields are numbered from the highest. In a set of them, the first element is the highest bit.
    """

    def __init__(self, layout: Layout, elements: Sequence[int], budget: Budget) -> None:
        self._width, self._stride = layout.width, layout.stride
        self._matrix = layout.joined(elements, budget)

    def above(self, field: int, value: int) -> int:
        """The set of those that hold more than `value` in a field. It compares byte by byte, from the lowest."""
        above = 0
        for at in reversed(range(field * self._width, (field + 1) * self._width)):
            column = self._matrix[at :: self._stride]
            value, byte = divmod(value, 256)
            if above:
                above &= int(column.translate(_AT_LEAST[byte]), 2)
            above |= int(column.translate(_AT_LEAST[byte + 1]), 2)
        return above


class BitSifter:
    """The reducibility test on bit sets.

    It finds a reducer for one sum, and then rules out every partner whose sum the same reducer fits under.

    Sums repeat themselves over a few fields at a time, so the reducers that a group of fields excludes are remembered.
    """

    def __init__(self, layout: Layout, budget: Budget, reducers: list[int]) -> None:
        self._layout, self._budget, self._reducers = layout, budget, reducers
        used = reduce(or_, layout.paced(reducers, budget), 0) & layout.body
        self._mask = layout.support(used)
        tops = layout.values(used.to_bytes(layout.stride))
        table = Table(layout, reducers, budget)
        room = _MEMO_BYTES * _GROUP // (layout.fields * (len(reducers) // 8 + _ENTRY_BYTES))
        pattern = []
        self._groups: list[Memo[bytes, int]] = []
        for first in range(0, layout.fields, _GROUP):
            budget.check()
            group = tops[first : first + _GROUP]
            pattern.append(f"{len(group) * layout.width}{'s' if any(group) else 'x'}")
            if any(group):
                fields = [Memo(partial(_above, table, budget, first + c, top), room) for c, top in enumerate(group)]
                self._groups.append(Memo(partial(_too_large, fields, layout.values), room))
        self._split = Struct("".join(pattern)).unpack

    def sums(self, stretches: list[Stretch], partners: list[int]) -> Iterator[tuple[list[int], int]]:
        """For each stretch, the sums that pass, and the work that they took."""
        layout, budget, reducers = self._layout, self._budget, self._reducers
        groups, split, mask = self._groups, self._split, self._mask
        guards, stride, top, count = layout.guards, layout.stride, layout.bits - 1, len(partners)
        every = (1 << len(reducers)) - 1
        short_of = self._short_of(partners)
        weight = 1 + (len(reducers) + count) // _BITS_A_LOOK_UP
        pace = 1 + layout.pace // (16 * weight)  # a try is some 16 times the work that `pace` is for
        for given, start, stop in stretches:
            budget.check()
            alive = ((1 << (stop - start)) - 1) << (count - stop)
            lack = guards - (given & mask)
            passed, tried = [], 0
            while place := alive.bit_length():
                tried += 1
                if not tried % pace:
                    budget.check()
                total = given + partners[-place]
                if fitting := every ^ reduce(or_, map(getitem, groups, split((total & mask).to_bytes(stride))), 0):
                    # Where the reducer has more than the given element, the guard survives above the difference.
                    difference = reducers[-fitting.bit_length()] + lack
                    more = difference & guards
                    alive &= short_of[difference & (more - (more >> top))]
                else:
                    passed.append(total)
                    alive ^= 1 << (place - 1)
            yield passed, tried * weight

    def _short_of(self, partners: list[int]) -> Memo[int, int]:
        """For what a reducer needs of a partner, the set of partners that do not have it."""
        layout, budget = self._layout, self._budget
        table, every = Table(layout, partners, budget), (1 << len(partners)) - 1
        room = _MEMO_BYTES // (len(partners) // 8 + layout.stride + _ENTRY_BYTES)

        def below(need: tuple[int, int]) -> int:
            budget.check()
            return every ^ table.above(layout.fields - 1 - need[0], need[1] - 1)

        belows, bits = Memo(below, room), layout.bits

        def short_of(needs: int) -> int:
            short = 0
            while needs:
                field = (needs.bit_length() - 1) // bits
                value = needs >> field * bits
                needs ^= value << field * bits
                short |= belows[field, value]
            return short

        return Memo(short_of, room)


def _above(table: Table, budget: Budget, field: int, top: int, value: int) -> int:
    if value >= top:
        return 0
    budget.check()
    return table.above(field, value)


def _too_large(fields: list[Memo[int, int]], values: Callable[[bytes], Sequence[int]], raw: bytes) -> int:
    """The reducers that hold more than these bytes do, in any field of a group."""
    excluded: int = reduce(or_, map(getitem, fields, values(raw)))
    return excluded
