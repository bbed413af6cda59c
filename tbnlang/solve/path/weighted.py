"""Moves under a bond weight: single merges and splits of polymers that possible bonds hold together."""

from collections import Counter
from collections.abc import Iterator

from tbnlang.solve.path.landscape import Census, Landscape, bits, negated
from tbnlang.solve.path.space import Move, Moves, Space, groups
from tbnlang.solve.system import Vector, combine, vector


class WeightedSpace(Space):
    """Level k has the splits that take k monomers off a polymer. Level 1 has the merges too.

    Most steps rise too far, so each is priced first and built only when it is allowed.
    """

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._merge_rises: dict[tuple[int, int], int | None] = {}
        self._cuts: dict[tuple[int, int], tuple[list[tuple[int, Vector]], bool]] = {}
        self._merges: dict[tuple[int, int], Move] = {}
        self._splits: dict[tuple[int, Vector], Move] = {}
        self._exposures: dict[int, dict[int, int]] = {}

    def moves(self, state: Census, level: int, slack: int) -> Moves:
        found, refused, last = [], [], True
        for rise, pair in self._pairs(state) if level == 1 else ():
            if rise > slack:
                refused.append(rise)
                continue
            if pair not in self._merges:
                self._merges[pair] = self.move(self.landscape.merge(*pair))
            found.append(self._merges[pair])
        for polymer in state:
            if self.landscape.sizes[polymer] <= level:
                continue
            if (polymer, level) not in self._cuts:
                self._cuts[polymer, level] = self._cutting(polymer, level)
            cuts, more = self._cuts[polymer, level]
            refused += [rise for rise, _ in cuts if rise > slack]
            found += [self._split(polymer, half) for rise, half in cuts if rise <= slack]
            last = last and not more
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
        return self._joining((row, n, many.get(row, 0)) for row, n in few.items())

    def _joining(self, rows: Iterator[tuple[int, int, int]]) -> int:
        """What it costs to merge two polymers, given their exposures by row."""
        penalties = self.landscape.penalties
        return self.landscape.unit - sum(penalties[row] * min(abs(a), abs(b)) for row, a, b in rows if a * b < 0)

    def _cutting(self, polymer: int, taken: int) -> tuple[list[tuple[int, Vector]], bool]:
        """(rise, half) for the splits that take so many monomers off the best linked one, and if more can be taken."""
        whole, exposure = self.landscape.vectors[polymer], self._exposure(polymer)
        places = [self.place[m] for m, _ in whole]
        links = [sum(1 << k for k, j in enumerate(places) if self.partners[i] >> j & 1) for i in places]
        copies = [n for _, n in whole]
        copies[max(range(len(whole)), key=lambda k: links[k].bit_count())] -= 1
        left = sum(1 << k for k, n in enumerate(copies) if n)
        copies = [n if links[k] & left else min(n, 1) for k, n in enumerate(copies)]
        found, more = [], False
        for group in groups(copies, links, taken + 1):
            self.meter.tick()
            more = more or len(group) > taken
            if len(group) == taken:
                half = Counter(group)
                rest = {k: n - half.get(k, 0) for k, (_, n) in enumerate(whole)}
                if _linked(half, links) and _linked(rest, links):  # other splits are several of these, no higher
                    piece = vector({whole[k][0]: n for k, n in half.items()})
                    rows = ((row, n, exposure.get(row, 0) - n) for row, n in self.landscape.system.exposure(piece))
                    found.append((-self._joining(rows), piece))
        return found, more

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


def _linked(copies: dict[int, int], links: list[int]) -> bool:
    """Whether possible bonds hold these monomers together. Copies of one monomer cannot bind one another."""
    present = sum(1 << k for k, n in copies.items() if n)
    if present.bit_count() == 1:
        return sum(copies.values()) == 1
    fresh = reached = present & -present
    while fresh and reached != present:
        before = reached
        for k in bits(fresh):
            reached |= links[k] & present
        fresh = reached ^ before
    return reached == present
