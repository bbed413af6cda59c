"""Polymers packed into single integers, so that one addition merges two of them and one subtraction compares them."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, repeat
from typing import TypeVar

from tbnlang.runtime.budget import Budget
from tbnlang.solve.exact.fields import Fields
from tbnlang.solve.system import Caps, System, Vector

T = TypeVar("T")
_SORTED_AT_ONCE = 16  # times the pace, which takes about a tenth of a second
_SPARE = 2  # fields, in which `CompletionStep` keeps the value of the row that it imposes, once for each sign


class TooNarrow(Exception):
    """The signal that a value has outgrown its field. The work is done again in a wider layout."""


class Layout(Fields):
    """The fields of a packed polymer.

    Each has `width` bytes. From the low end: two spare ones, the rows, their shortfalls, the monomers last to
    first, and the size.

    The size has no upper end. Every other value stays below `half`, which leaves room for a sum of two and for a
    guard bit above that. A row that is not yet imposed has `half` added to it. Once it is, it is never negative: a row
    that can break has a field for what it is short of.
    """

    def __init__(self, system: System, width: int) -> None:
        self.system = system
        self.width = width
        self.fields = _SPARE + len(system.rows) + len(system.breakable) + len(system.counts)
        super().__init__(self.fields, 8 * width)
        self.half = 1 << (self.bits - 2)
        self.shortfalls = {r: self.row_shift(k) for k, r in enumerate(system.breakable, len(system.rows))}
        self.stride = self.fields * width
        self.size_shift = self.fields * self.bits
        self.rows = (1 << self.row_shift(len(system.rows))) - (1 << self.row_shift(0))
        self.monomers = self.body + 1 - (1 << self.row_shift(len(system.rows) + len(self.shortfalls)))
        self.bias = self.rows & (self.guards >> 1)
        self.rigid = self.bias - self.of((_SPARE + r, self.half) for r in self.shortfalls)  # of rows that cannot break
        self.pace = 1 + 2**20 // (self.stride + 100)  # elements between checks of the budget: about a megabyte

    def row_shift(self, r: int) -> int:
        return (_SPARE + r) * self.bits

    def monomer_shift(self, m: int) -> int:
        return (self.fields - 1 - m) * self.bits

    def pack(self, polymer: Vector) -> int:
        """A polymer, with `half` added to every row."""
        packed, half, bits = self.bias, self.half, self.bits
        for m, n in polymer:
            if n >= half:
                raise TooNarrow
            packed += (n << self.monomer_shift(m)) + (n << self.size_shift)
        alone = packed >> self.size_shift == 1
        for r, n in self.system.columns[polymer[0][0]] if alone else self.system.exposure(polymer):
            if not -half < n < half:
                raise TooNarrow
            packed += n << (_SPARE + r) * bits
        return packed

    def shifted(self, packed: int, r: int) -> int:
        """A polymer whose row r can break and still has `half` added, with any shortfall moved to its own field."""
        short = self.half - (packed >> self.row_shift(r) & self.full)
        return packed + (short << self.row_shift(r)) + (short << self.shortfalls[r]) if short > 0 else packed

    def types(self, packed: int) -> int:
        return (self.nonzero(packed) & self.monomers).bit_count()

    def unpack(self, packed: int) -> Vector:
        return tuple(self.entries(packed, range(len(self.system.counts))))

    def entries(self, packed: int, places: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The place and the copies of each monomer that a polymer holds."""
        copies = self.values((packed & self.body).to_bytes(self.stride)[: len(places) * self.width])
        return zip(compress(places, copies), filter(None, copies), strict=True)

    def values(self, raw: bytes) -> Sequence[int]:
        """The values of some fields, from their bytes with the highest first."""
        width = self.width
        return raw if width == 1 else [int.from_bytes(raw[at : at + width]) for at in range(0, len(raw), width)]

    def support(self, packed: int) -> int:
        """A mask of the fields that are not 0."""
        return (self.nonzero(packed) >> self.bits - 1) * self.full

    def joined(self, elements: Sequence[int], budget: Budget) -> bytes:
        """The elements as a matrix, a line each, with the highest field first and without the size."""
        return b"".join(map(int.to_bytes, map(self.body.__and__, self.paced(elements, budget)), repeat(self.stride)))

    def paced(self, items: Sequence[T], budget: Budget) -> Iterable[T]:
        """The items, with the budget checked often enough for a loop that handles one element for each."""
        return items if len(items) <= self.pace else chain.from_iterable(self._slices(items, budget))

    def _slices(self, items: Sequence[T], budget: Budget) -> Iterator[Sequence[T]]:
        for at in range(0, len(items), self.pace):
            budget.check()
            yield items[at : at + self.pace]

    def ordered(self, elements: Sequence[int], budget: Budget) -> list[int]:
        """By size, then as `Polymer.sort_key` has it. Many are sorted a size at a time, so as to check the budget."""
        if len(elements) <= _SORTED_AT_ONCE * self.pace:
            return sorted(elements, key=self.body.__xor__)
        by_size: dict[int, list[int]] = {}
        for element in self.paced(elements, budget):
            by_size.setdefault(element >> self.size_shift, []).append(element)
        every = []
        for size in sorted(by_size):
            budget.check()
            every += sorted(by_size[size], reverse=True)
        return every

    def count_up_to(self, elements: Sequence[int], size: int) -> int:
        """How many of the elements, which rise in size, have at most this size."""
        return bisect_left(elements, (size + 1) << self.size_shift)


@dataclass(frozen=True, eq=False)
class Packed:
    """Polymers that become Vectors only as they are read."""

    layout: Layout
    elements: list[int]

    @staticmethod
    def of(system: System, polymers: Sequence[Vector], budget: Budget, width: int = 1) -> Packed:
        """The polymers in the narrowest layout, from `width` up, that holds them."""
        while True:
            layout = Layout(system, width)
            try:
                return Packed(layout, list(map(layout.pack, layout.paced(polymers, budget))))
            except TooNarrow:
                width *= 2

    def __len__(self) -> int:
        return len(self.elements)

    def vectors(self, budget: Budget) -> list[Vector]:
        return list(map(self.layout.unpack, self.layout.paced(self.elements, budget)))

    def ordered(self, budget: Budget) -> Packed:
        return Packed(self.layout, self.layout.ordered(self.elements, budget))

    @cached_property
    def runs(self) -> list[tuple[int, int, int, int]]:
        """Size, first monomer, start and stop of each stretch that shares the first two. They have to be in order."""
        layout, elements, runs, start = self.layout, self.elements, [], 0
        while start < len(elements):
            size = elements[start] >> layout.size_shift
            shift = ((elements[start] & layout.body).bit_length() - 1) // layout.bits * layout.bits
            past = ((size << layout.size_shift) + (1 << shift) - 1) ^ layout.body
            stop = bisect_left(elements, past, start, key=layout.body.__xor__)
            runs.append((size, layout.fields - 1 - shift // layout.bits, start, stop))
            start = stop
        return runs

    def up_to(self, caps: Caps) -> Packed:
        """Those within the caps. They have to be in order."""
        layout, elements = self.layout, self.elements
        if caps.size is not None:
            elements = elements[: layout.count_up_to(elements, caps.size)]
        if caps.types is not None:
            elements = [element for element in elements if layout.types(element) <= caps.types]
        return Packed(layout, elements)
