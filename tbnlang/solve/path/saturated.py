"""Moves between locally stable configurations: merge some polymers, and split the result into other basis polymers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from tbnlang.solve.basis import hilbert
from tbnlang.solve.path.landscape import Landscape, State, bits
from tbnlang.solve.path.space import Move, Moves, Space, groups
from tbnlang.solve.system import Vector, vector


class Shape(NamedTuple):
    """A polymer within its part. `packed` has a field for each monomer's copies and for each row's exposure."""

    packed: int
    members: int  # a mask of its monomers
    near: int  # a mask of the monomers that it can bind, or share a free monomer with
    wanted: int  # the fields of the free monomers that it can bind


class SaturatedSpace(Space):
    """A move of level k takes k merges. Free monomers join it only where a new polymer needs them."""

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._shapes: dict[int, Shape] = {}
        self._known: dict[tuple[tuple[int, ...], int, int], list[Move]] = {}

    def moves(self, state: State, level: int, slack: int) -> Moves:
        if level > slack:
            return Moves([], True, slack + 1)
        sizes = self.landscape.sizes
        bound = sorted(polymer for polymer in state if sizes[polymer] > 1)
        free = [(self.place[m] * self._width, n) for m, n in state.items() if sizes[m] == 1]
        shapes = [self._shape(polymer) for polymer in bound]
        links = [sum(1 << i for i, other in enumerate(shapes) if shape.near & other.members) for shape in shapes]
        pools = {0: 0}
        found: list[Move] = []
        for group in groups([state[polymer] for polymer in bound], links, level + 1):
            self.budget.check()
            draws, pool = level + 1 - len(group), 0
            if draws:
                if draws not in pools:
                    pools[draws] = sum(min(n, draws, self._plenty) << shift for shift, n in free)
                for i in group:
                    pool |= pools[draws] & shapes[i].wanted
                if not pool:
                    continue
            key = tuple([bound[i] for i in group]), pool, draws
            if key not in self._known:
                self._known[key] = list(self._reactions(*key))
            found += self._known[key]
        return Moves(found, level == slack or level + 1 >= sum(state.values()), slack + 1)

    def _reactions(self, group: tuple[int, ...], pool: int, draws: int) -> Iterator[Move]:
        """The ways to turn these polymers, and exactly `draws` free monomers of `pool`, into others.

        A way that keeps one of the polymers is a smaller move in disguise, and is left out.
        """
        own: Counter[int] = Counter()
        total = members = 0
        for polymer in group:
            own.update(dict(self.landscape.vectors[polymer]))
            total += self._shape(polymer).packed
            members |= self._shape(polymer).members
        for i in {bit // self._width for bit in bits(pool)}:
            total += self._columns[i] * (pool >> i * self._width & self._field)
            members |= 1 << i
        guards, limiting, width = self._guards, self._limiting, self._width
        fitting = self._fitting(total, members, group)
        stack: list[tuple[int, tuple[int, ...], int, int]] = [(total, (), -1, 0)]
        while stack:
            self.budget.check()
            left, products, previous, start = stack.pop()
            if draws or not left & limiting:
                spare = own.copy()
                for polymer in products:
                    spare.subtract(dict(self.landscape.vectors[polymer]))
                drawn = -sum(n for n in spare.values() if n < 0)
                if drawn > draws:
                    continue
                if not left & limiting:
                    if drawn == draws:
                        spare.update(products)
                        spare.subtract(group)
                        yield self.move(vector(spare))
                    continue
            first = ((left & limiting & -(left & limiting)).bit_length() - 1) // width
            choices = fitting.get(first, [])
            for k in range(start if first == previous else 0, len(choices)):
                packed, polymer = choices[k]
                if (left | guards) - packed & guards == guards:
                    stack.append((left - packed, (*products, polymer), first, k))

    def _fitting(self, total: int, members: int, group: tuple[int, ...]) -> dict[int, list[tuple[int, int]]]:
        """The basis polymers that can be split off `total`, by their first limiting monomer."""
        basis, holding = self._basis
        unfit = 0
        for i, mask in enumerate(holding):
            if not members >> i & 1:
                unfit |= mask
        guards = self._guards
        fitting: dict[int, list[tuple[int, int]]] = {}
        for k in bits((1 << len(basis)) - 1 & ~unfit):
            first, packed, polymer = basis[k]
            if (total | guards) - packed & guards == guards and polymer not in group:
                fitting.setdefault(first, []).append((packed, polymer))
        return fitting

    @cached_property
    def _basis(self) -> tuple[list[tuple[int, int, int]], list[int]]:
        """(first limiting monomer, packed, number) of each basis polymer, and a mask of those with each monomer."""
        system = self.part.system
        phase = self.budget.phase
        polymers = sorted(hilbert(system, self.budget, within_counts=True)) if system.rows else []
        self.budget.phase = phase
        basis: list[tuple[int, int, int]] = []
        holding = [0] * len(self.monomers)
        for polymer in polymers:
            self.budget.check()
            limiting = [i for i, _ in polymer if i in system.limiting]
            if limiting and all(n <= system.finite.get(i, n) for i, n in polymer):
                for i, _ in polymer:
                    holding[i] |= 1 << len(basis)
                number = self.landscape.number(tuple((self.monomers[i], n) for i, n in polymer))
                basis.append((limiting[0], self._pack(polymer), number))
        return basis, holding

    def _shape(self, polymer: int) -> Shape:
        if polymer not in self._shapes:
            local = tuple((self.place[m], n) for m, n in self.landscape.vectors[polymer])
            members = near = wanted = 0
            for i, _ in local:
                members |= 1 << i
                near |= self.partners[i]
            for i in bits(near):
                if i not in self.part.system.limiting:
                    near |= self.partners[i]
                    wanted |= self._field << i * self._width
            self._shapes[polymer] = Shape(self._pack(local), members, near, wanted)
        return self._shapes[polymer]

    def _pack(self, polymer: Vector) -> int:
        return sum(self._columns[i] * n for i, n in polymer)

    @cached_property
    def _plenty(self) -> int:
        """No locally stable configuration binds more copies of a monomer than there are limiting sites."""
        return sum(self.part.system.demand)

    @cached_property
    def _width(self) -> int:
        """Room for any field, and a guard bit above it that a subtraction clears if the field would go below 0."""
        supply = max((sum(n for _, n in row if n > 0) for row in self.part.system.rows), default=1)
        return (2 * self._plenty * supply).bit_length() + 1

    @cached_property
    def _field(self) -> int:
        return (1 << self._width) - 1

    @cached_property
    def _columns(self) -> list[int]:
        width, count = self._width, len(self.monomers)
        columns = enumerate(self.part.system.columns)
        return [(1 << i * width) + sum(n << (count + r) * width for r, n in column) for i, column in columns]

    @cached_property
    def _guards(self) -> int:
        fields = len(self.monomers) + len(self.part.system.rows)
        return ((1 << fields * self._width) - 1) // self._field << self._width - 1

    @cached_property
    def _limiting(self) -> int:
        return sum(self._field << i * self._width for i in self.part.system.limiting)
