"""What a search needs of one unconnected part of a network: keys for its states, and the moves from each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from tbnlang.model import Network
from tbnlang.solve.path.landscape import Census, Change, Landscape

_FEW = 3  # copies: k power sums take k(k + 1)/2 indices of room, so past this a counter for each polymer is shorter
_INDEX_BITS = 32  # more polymers than that would not fit in memory


class Move(NamedTuple):
    """A change with what it adds to the key and to the energy, and the single steps that it takes."""

    shift: int
    rise: int
    steps: int
    change: Change


class Moves(NamedTuple):
    """The moves of one level. `refused` is the least slack that could allow more, where the slack held any back."""

    moves: list[Move]
    last: bool
    refused: int | None


class Codes:
    """A number for each polymer, such that no two states have the same sum. A move is then one addition.

    A polymer is filed under its scarcest monomer. If that has k copies, at most k polymers of a state are filed
    there, and the first k power sums of their indices tell which (Newton's identities). That keeps keys short however
    many polymers turn up. Where k is large, each polymer gets a counter of its own.
    """

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._codes: dict[int, int] = {}
        self._files: dict[int, tuple[int, int]] = {}  # monomer: (first bit, polymers filed)
        self._bits = 0

    def __getitem__(self, polymer: int) -> int:
        if polymer not in self._codes:
            self._codes[polymer] = self._new(polymer) if self._landscape.sizes[polymer] > 1 else 0
        return self._codes[polymer]

    def _new(self, polymer: int) -> int:
        counts = self._landscape.system.counts
        copies, m = min((counts[m] or 2**64, m) for m, _ in self._landscape.vectors[polymer])
        if copies > _FEW:
            return 1 << self._reserve(copies.bit_length())
        if m not in self._files:
            self._files[m] = self._reserve(_INDEX_BITS * copies * (copies + 1) // 2), 0
        first, filed = self._files[m]
        self._files[m] = first, filed + 1
        return sum(pow(filed + 1, k + 1) << first + _INDEX_BITS * k * (k + 1) // 2 for k in range(copies))

    def _reserve(self, width: int) -> int:
        self._bits += width
        return self._bits - width


class Space(ABC):
    """Moves come in levels, small ones first, so that a search with much slack need not list the large ones."""

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        self.landscape, self.monomers, self.meter = landscape, monomers, landscape.meter
        self.codes = Codes(landscape)
        self._masks: dict[int, tuple[int, int]] = {}

    @abstractmethod
    def moves(self, state: Census, level: int, slack: int) -> Moves:
        """The moves of a level, from 1 up, that rise no more than `slack`. No polymer of `state` has a loosening."""

    def key(self, polymers: Iterable[tuple[int, int]]) -> int:
        return sum(self.codes[polymer] * n for polymer, n in polymers)

    def move(self, change: Change) -> Move:
        return Move(self.key(change), self.landscape.energy(change), sum(abs(n) for _, n in change) - 2, change)

    def masks(self, polymer: int) -> tuple[int, int]:
        """Masks of a polymer's monomers, and of those that it can bind."""
        if polymer not in self._masks:
            members = near = 0
            for m, _ in self.landscape.vectors[polymer]:
                members |= 1 << self.place[m]
                near |= self.partners[self.place[m]]
            self._masks[polymer] = members, near
        return self._masks[polymer]

    @cached_property
    def place(self) -> dict[int, int]:
        """Each monomer's bit in a mask."""
        return {m: i for i, m in enumerate(self.monomers)}

    @cached_property
    def partners(self) -> list[int]:
        """By place, a mask of the monomers that each can bind."""
        columns = [self.landscape.system.columns[m] for m in self.monomers]
        sides: dict[tuple[int, bool], int] = {}
        for i, column in enumerate(columns):
            for row, n in column:
                sides[row, n > 0] = sides.get((row, n > 0), 0) | 1 << i
        return [reduce(or_, (sides.get((row, n < 0), 0) for row, n in column), 0) for column in columns]

    @cached_property
    def floor(self) -> int:
        """The energy of a stable configuration."""
        from tbnlang.solve.stable import lowest

        whole = self.landscape
        network = Network(tuple(whole.network.monomer(whole.part.names[m]) for m in self.monomers))
        budget = self.meter.budget
        progress = budget.phase, budget.bound, budget.found
        stable = lowest(network, True, budget, whole.weights)
        budget.phase, budget.bound, budget.found = progress
        assert stable is not None
        return whole.weights.cost(stable.energy(whole.weights))


def groups(copies: Sequence[int], links: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    """Each connected multiset of at most `most` items, once. `links[i]` is a mask of the neighbours of item i."""
    stack: list[tuple[tuple[int, ...], int, int]]
    stack = [((i,), links[i] & -(2 << i), links[i] | (2 << i) - 1) for i in range(len(copies)) if copies[i]]
    while stack:
        group, open_, seen = stack.pop()
        yield group
        if len(group) == most:
            continue
        last = group[-1]
        if copies[last] > 1 and copies[last] > group.count(last):
            stack.append(((*group, last), open_, seen))
        while open_:
            i = (open_ & -open_).bit_length() - 1
            open_ &= open_ - 1
            if copies[i]:
                stack.append(((*group, i), open_ | links[i] & ~seen, seen | links[i]))
