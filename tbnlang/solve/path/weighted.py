"""Moves under a bond weight: single merges and splits of polymers that possible bonds hold together."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tbnlang.solve.path.landscape import Census, Landscape, negated
from tbnlang.solve.path.space import Move, Moves, Space
from tbnlang.solve.path.symmetry import Symmetry, Thinned
from tbnlang.solve.path.weighted_splits import WeightedSplits
from tbnlang.solve.system import Vector, combine

_STEEP = 4  # the level with pieces of eight monomers, from which one visit without symmetry can outlast a whole search


class _Cuts(NamedTuple):
    """The splits of one polymer at one level."""

    halves: list[tuple[int, Vector]]  # each with its rise
    more: bool  # whether a higher level may have any
    unlisted: int | None  # those that were left out rise at least this much


class WeightedSpace(Space):
    """The moves of one part under a weight.

    Level 1 has the merges, and the splits that take one monomer off a polymer. Each level takes off twice as many.

    Most steps rise too far, so each is priced first and built only when it is allowed.
    """

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._merge_rises: dict[tuple[int, int], int | None] = {}
        self._cuts: dict[tuple[int, int, tuple[int, ...]], _Cuts] = {}
        self._merges: dict[tuple[int, int], Move] = {}
        self._splits: dict[tuple[int, Vector], Move] = {}
        self._exposures: dict[int, dict[int, int]] = {}
        self._splits_of: dict[int, WeightedSplits] = {}

    def moves(self, state: Census, level: int, slack: int, symmetry: Symmetry | None) -> Moves:
        if symmetry and level >= _STEEP:
            symmetry.hurry()
        return super().moves(state, level, slack, symmetry)

    def _level(self, thinned: Thinned, level: int, slack: int) -> Moves:
        state, cells, _ = thinned
        found, refused, last, most = [], [], True, 1 << level - 1
        if level == 1:
            for rise, pair in self._pairs(state):
                if rise > slack:
                    refused.append(rise)
                    continue
                if pair not in self._merges:
                    self._merges[pair] = self.move(self.landscape.merge(*pair))
                found.append(self._merges[pair])
        for polymer in state:
            if self.landscape.sizes[polymer] <= most // 2 + 1:
                continue
            alike = tuple([cells.get(m, m) for m, _ in self.landscape.vectors[polymer]]) if cells else ()
            cuts = self._cuts.get((polymer, most, alike))
            if cuts is None or (cuts.unlisted is not None and cuts.unlisted <= slack):
                cuts = self._cuts[polymer, most, alike] = self._cutting(polymer, most, cells, slack)
            refused += [rise for rise, _ in cuts.halves if rise > slack]
            refused += [] if cuts.unlisted is None else [cuts.unlisted]
            found += [self._split(polymer, half) for rise, half in cuts.halves if rise <= slack]
            last = last and not cuts.more
        return Moves(found, last, min(refused, default=None))

    def _pairs(self, state: Census) -> Iterator[tuple[int, tuple[int, int]]]:
        polymers = [(polymer, *self.masks(polymer)) for polymer in sorted(state)]
        for i, (first, _, near) in enumerate(polymers):
            self.meter.tick()
            for second, members, _ in polymers[i + (state[first] == 1) :]:
                if near & members:  # any other merge gains no bond, and `loosening` would undo it
                    if (pair := (first, second)) not in self._merge_rises:
                        self._merge_rises[pair] = self._merge_rise(first, second)
                    if (rise := self._merge_rises[pair]) is not None:
                        yield rise, pair

    def _merge_rise(self, first: int, second: int) -> int | None:
        """What a merge adds to the energy, or None if it brings in a copy that there is no room for."""
        landscape = self.landscape
        for monomer, polymer in (first, second), (second, first):
            supplier = landscape.sizes[monomer] == 1 and monomer not in landscape.system.limiting
            if supplier and landscape.room(polymer, monomer) <= 0:
                return None
        few, many = sorted(map(self._exposure, (first, second)), key=len)
        return self._joining(few, many, 0)

    def _joining(self, piece: dict[int, int], other: dict[int, int], within: int) -> int:
        """What it costs to merge two polymers, given their exposures. `other` may have the piece `within` it once."""
        rise, penalties = self.landscape.unit, self.landscape.penalties
        for row, a in piece.items():
            if a * (b := other.get(row, 0) - within * a) < 0:
                rise -= penalties[row] * min(abs(a), abs(b))
        return rise

    def _cutting(self, polymer: int, most: int, cells: Mapping[int, int], slack: int) -> _Cuts:
        if polymer not in self._splits_of:
            self._splits_of[polymer] = WeightedSplits(self.landscape, polymer, self._binds)
        pieces, more, unlisted = self._splits_of[polymer].halves(most, cells, slack)
        exposure, priced = self._exposure(polymer), []
        for piece in pieces:
            self.meter.tick()
            priced.append((-self._joining(self._exposure(self.landscape.number(piece)), exposure, 1), piece))
        return _Cuts(priced, more, unlisted)

    def _binds(self, first: int, second: int) -> int:
        return self.partners[self.place[first]] >> self.place[second] & 1

    def _split(self, polymer: int, half: Vector) -> Move:
        if (polymer, half) not in self._splits:
            self.meter.tick()
            landscape = self.landscape
            rest = combine([(landscape.vectors[polymer], 1), (half, -1)])
            step = negated(landscape.merge(landscape.number(half), landscape.number(rest)))
            self._splits[polymer, half] = self.move(step)
        return self._splits[polymer, half]

    def _exposure(self, polymer: int) -> dict[int, int]:
        if polymer not in self._exposures:
            self._exposures[polymer] = dict(self.landscape.system.exposure(self.landscape.vectors[polymer]))
        return self._exposures[polymer]
