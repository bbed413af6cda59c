"""Splitting a self-saturated polymer in two that both are.

Moves are built from these splits and not from the polymer basis: a path meets few of its polymers, and on large
networks the basis takes far longer than the search.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from tbnlang.solve.exact.fields import Fields
from tbnlang.solve.portfolio import Meter
from tbnlang.solve.system import System, Vector

_Decided = tuple[int, int, int, bool]  # the reserves, the exposure of the piece, the draws left, and whether it grew


class _Effect(NamedTuple):
    """What one copy of a monomer does to the fields."""

    net: int
    inside: int  # what a copy costs each half's reserve when it goes into the piece
    outside: int  # and when it stays out
    supplies: int  # the guard bits of the rows where it is positive
    demands: int  # and negative


class SaturatedSplits:
    """The splits of polymers within `most`, by backtracking with forward checking (Haralick and Elliott, 1980).

    All rows share one integer of `Fields`, with the guards set, so a guard survives exactly while its value is at
    least 0. The reserve of a half is its exposure if every undecided monomer turns out in its favour. Deciding a
    monomer only lowers a reserve. So once one is below 0, no further choice can make that half self-saturated. One
    integer holds the piece's reserves, and above them those of the rest.
    """

    def __init__(self, system: System, most: Vector, meter: Meter) -> None:
        self._meter = meter
        largest: dict[int, int] = {}
        for m, copies in most:
            for row, n in system.columns[m]:
                largest[row] = largest.get(row, 0) + abs(n) * copies
        self._fields = fields = Fields(len(largest), max(largest.values(), default=0).bit_length() + 1)
        self._places = places = {row: i for i, row in enumerate(largest)}
        self._half = half = fields.bits * len(places)
        self._intact = fields.guards | fields.guards << half
        self.columns: dict[int, _Effect] = {}
        for m, _ in most:
            meter.tick()
            plus, minus = (fields.of((places[row], max(s * n, 0)) for row, n in system.columns[m]) for s in (1, -1))
            inside, outside = minus | plus << half, plus | minus << half
            self.columns[m] = _Effect(plus - minus, inside, outside, fields.nonzero(plus), fields.nonzero(minus))

    def half(self, polymer: Vector) -> Vector | None:
        """One half of some split, or None if the polymer is in the basis."""
        pieces = self.pieces(polymer, 0, [n for _, n in polymer], 0)
        return next((piece for piece in pieces if piece != polymer), None)

    def reserves(self, whole: Vector, lacking: Iterable[tuple[int, int]]) -> int:
        """Those of both halves while nothing is decided. Each half may be short of so many sites of some rows."""
        return self._sums(whole, self._fields.of((self._places[row], n) for row, n in lacking))[1]

    def _sums(self, whole: Vector, lacking: int = 0) -> tuple[int, int]:
        """The exposure of the whole, and the reserves."""
        columns, half, total, reserve = self.columns, self._half, 0, lacking
        for m, n in whole:
            total += columns[m].net * n
            reserve += (columns[m].inside >> half) * n
        return total, self._intact + reserve + (reserve << half)

    def guards(self, costs: Sequence[int]) -> dict[int, int]:
        """The guard bits of both halves, by the cost of their rows."""
        fields, ones = self._fields, dict[int, int]()
        for row, place in self._places.items():
            ones[costs[row]] = ones.get(costs[row], 0) | fields.of([(place, 1)])
        return {cost: fields.nonzero(mask) * (1 + (1 << self._half)) for cost, mask in ones.items()}

    def pieces(self, whole: Vector, first: int, own: list[int], draws: int) -> Iterator[Vector]:
        """Halves that hold entry `first` of `whole`, and at most `draws` copies beyond `own`.

        Every such half that is in the basis is among them. A half grows only for a reason: to cover a site of its
        own, to take in a site that the other half cannot cover, or to use a site that it has to spare. Any other
        addition could be split off again.
        """
        columns, fields, tick = [self.columns[m] for m, _ in whole], self._fields, self._meter.tick
        guards, (total, reserve), decide = fields.guards, self._sums(whole), _deciding(columns, own, self._intact)
        stack = [(first, True, reserve, 0, draws, [n for _, n in whole], [0] * len(whole))]
        while stack:
            tick()
            i, inside, reserve, exposure, draws, undecided, taken = stack.pop()
            if (decided := decide(i, inside, reserve, exposure, draws, undecided, taken)) is None:
                continue
            reserve, exposure, draws, grown = decided
            short = ~(guards + exposure) & guards  # the rows where the piece is below 0,
            wanted = 0 if short else ~(guards + total - exposure) & guards  # or else where the rest is,
            if not short and not wanted:
                if grown:
                    yield tuple([(m, n) for (m, _), n in zip(whole, taken, strict=True) if n])
                wanted = fields.nonzero(exposure)  # or else those that the piece has to spare
            for i, column in enumerate(columns):
                if undecided[i] and (column.supplies & short or column.demands & wanted):
                    stack.append((i, False, reserve, exposure, draws, undecided, taken))
                    stack.append((i, True, reserve, exposure, draws, undecided.copy(), taken.copy()))
                    break


def _deciding(columns: Sequence[_Effect], own: Sequence[int], intact: int) -> Callable[..., _Decided | None]:
    """The step that makes a node, for the entries of one polymer."""
    insides, outsides = [column.inside for column in columns], [column.outside for column in columns]
    count, around = len(columns), [*range(len(columns))] * 2

    def forced(start: int, reserve: int, draws: int, undecided: list[int], taken: list[int]) -> tuple[int, bool, int]:
        """The next entry from here on whose fate is forced: whether it goes in, and how many copies. Those may be 0."""
        for i in around[start : start + count]:
            if n := undecided[i]:
                if (reserve - insides[i]) & intact != intact or (not draws and taken[i] >= own[i]):
                    return i, False, n  # not even one more copy can go in, so all stay out
                if (reserve - outsides[i] * n) & intact != intact:  # not all can stay out, so one goes in, or all
                    return i, True, 1 if (reserve - outsides[i]) & intact == intact else n
        return start, False, 0

    def decide(
        i: int, inside: bool, reserve: int, exposure: int, draws: int, undecided: list[int], taken: list[int]
    ) -> _Decided | None:
        """Put one more copy of entry i in, or leave all its undecided ones out, and do all that follows from that.

        The two lists change. The result is None if a half can no longer be self-saturated.
        """
        n, grown = 1 if inside else undecided[i], False
        while n:
            undecided[i] -= n
            reserve -= (insides[i] if inside else outsides[i]) * n
            if inside:
                exposure, grown = exposure + columns[i].net * n, True
                taken[i] += n
                if taken[i] > own[i]:
                    draws -= min(n, taken[i] - own[i])
            if reserve & intact != intact or draws < 0:
                return None
            i, inside, n = forced(i, reserve, draws, undecided, taken)
        return reserve, exposure, draws, grown

    return decide
