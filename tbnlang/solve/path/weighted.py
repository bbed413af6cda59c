"""Moves under a bond weight: single merges and splits of polymers that possible bonds hold together."""

from __future__ import annotations

from collections import Counter

from tbnlang.solve.path.landscape import Landscape, State, negated
from tbnlang.solve.path.space import Move, Moves, Space, groups
from tbnlang.solve.system import Vector, combine, vector


class WeightedSpace(Space):
    """Level k has the splits that take k monomers off a polymer. Level 1 has the merges too."""

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._merges: dict[tuple[int, int], Move] = {}
        self._splits: dict[tuple[int, int], tuple[list[Move], bool]] = {}

    def moves(self, state: State, level: int, slack: int) -> Moves:
        found = self._merging(state) if level == 1 else []
        last = True
        for polymer in state:
            if self.landscape.sizes[polymer] > level:
                if (polymer, level) not in self._splits:
                    self._splits[polymer, level] = self._splitting(polymer, level)
                splits, more = self._splits[polymer, level]
                found += splits
                last = last and not more
        refused = min((move.rise for move in found if move.rise > slack), default=None)
        return Moves([move for move in found if move.rise <= slack], last, refused)

    def _merging(self, state: State) -> list[Move]:
        polymers = [(polymer, *self.masks(polymer)) for polymer in sorted(state)]
        found = []
        for i, (first, _, near) in enumerate(polymers):
            self.budget.check()
            for second, members, _ in polymers[i + (state[first] == 1) :]:
                if near & members:
                    if (first, second) not in self._merges:
                        self._merges[first, second] = self.move(self.landscape.merge(first, second))
                    found.append(self._merges[first, second])
        return found

    def _splitting(self, polymer: int, taken: int) -> tuple[list[Move], bool]:
        """The splits that take so many monomers away from the best linked one, and whether more could be taken."""
        whole = self.landscape.vectors[polymer]
        places = [self.place[m] for m, _ in whole]
        links = [sum(1 << k for k, j in enumerate(places) if self.partners[i] >> j & 1) for i in places]
        copies = [n for _, n in whole]
        copies[max(range(len(whole)), key=lambda k: links[k].bit_count())] -= 1
        left = sum(1 << k for k, n in enumerate(copies) if n)
        copies = [n if links[k] & left else min(n, 1) for k, n in enumerate(copies)]
        found, more = [], False
        for group in groups(copies, links, taken + 1):
            self.budget.check()
            more = more or len(group) > taken
            if len(group) == taken:
                half = vector(Counter(whole[k][0] for k in group))
                rest = combine([(whole, 1), (half, -1)])
                if self._linked(half) and self._linked(rest):
                    merge = self.landscape.merge(self.landscape.number(half), self.landscape.number(rest))
                    found.append(self.move(negated(merge)))
        return found, more

    def _linked(self, polymer: Vector) -> bool:
        return self.landscape.piece(polymer) == polymer
