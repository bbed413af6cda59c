"""What a search needs of one unconnected part of a network: keys for its states, and the moves from each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from tbnlang.model import Network
from tbnlang.model.condition import Condition
from tbnlang.runtime.progress import Progress
from tbnlang.solve.path.landscape import Census, Change, Landscape
from tbnlang.solve.path.symmetry import Symmetry, Thinned
from tbnlang.solve.system import Vector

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
    """The moves of one part.

    Moves come in levels, small ones first, so that a search with much slack need not list the large ones.
    """

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        self.landscape, self.monomers, self.meter = landscape, monomers, landscape.meter
        self.codes = Codes(landscape)
        self._masks: dict[int, tuple[int, int]] = {}
        self._symmetries: dict[tuple[bool, tuple[frozenset[tuple[int, int]], ...]], Symmetry] = {}

    def moves(self, state: Census, level: int, slack: int, symmetry: Symmetry | None) -> Moves:
        """The moves of a level, from 1 up, that rise no more than `slack`. No polymer of `state` has a loosening.

        Of moves that the symmetry makes alike, only some need be there.
        """
        # A move takes at most level + 1 polymers, and one more shows that there is a next level.
        return self._level(symmetry.thinned(state, level + 2) if symmetry else Thinned(state), level, slack)

    @abstractmethod
    def _level(self, thinned: Thinned, level: int, slack: int) -> Moves: ...

    def symmetry(self, *states: Census, condition: Condition = True) -> Symmetry:
        """The symmetries that keep these states and the query's condition. They are sought once for all ceilings."""
        key = condition is True, tuple(frozenset(state.items()) for state in states)
        if key not in self._symmetries:
            self._symmetries[key] = Symmetry(self.landscape, self.monomers, states, condition)
        return self._symmetries[key]

    @cached_property
    def own_symmetry(self) -> Symmetry:
        """All symmetries of the part, whatever they do to the ends."""
        return self.symmetry()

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
    def columns(self) -> dict[Vector, int]:
        """A bit in a mask for each distinct column. Monomers with the same sites share it, which keeps masks short."""
        return {c: i for i, c in enumerate(dict.fromkeys(self.landscape.system.columns[m] for m in self.monomers))}

    @cached_property
    def place(self) -> dict[int, int]:
        """Each monomer's bit."""
        return {m: self.columns[self.landscape.system.columns[m]] for m in self.monomers}

    @cached_property
    def partners(self) -> list[int]:
        """By place, a mask of the monomers that each can bind."""
        sides: dict[tuple[int, bool], int] = {}
        for i, column in enumerate(self.columns):
            for row, n in column:
                sides[row, n > 0] = sides.get((row, n > 0), 0) | 1 << i
        return [reduce(or_, (sides.get((row, n < 0), 0) for row, n in column), 0) for column in self.columns]

    @cached_property
    def floor(self) -> int:
        """The energy of a stable configuration."""
        from tbnlang.solve.stable import lowest

        whole = self.landscape
        network = Network(tuple(whole.network.monomer(whole.part.names[m]) for m in self.monomers))
        stable = lowest(network, True, replace(whole.context, progress=Progress()), whole.weights)
        assert stable is not None
        return whole.weights.cost(stable.energy(whole.weights))
