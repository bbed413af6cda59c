"""Cutting a self-saturated polymer in two that both are, by backtracking with propagation.

Moves are built from these cuts and not from the polymer basis: a path meets few of its polymers, and on large
networks the basis takes far longer than the search.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tbnlang.solve.path.turns import Meter
from tbnlang.solve.system import System, Vector


class _Effect(NamedTuple):
    net: int
    inside: int  # what a copy costs each half's reserve when it goes into the piece
    outside: int  # and when it stays out
    supplies: int  # the guard bits of the rows where it is positive
    demands: int  # and negative


class Cutter:
    """Works on polymers within `most`.

    All rows share one integer, a field each. A field is offset by its top bit, the guard, which is set exactly when
    the value is at least 0. The reserve of a half is its exposure if every undecided monomer turns out in its favour.
    Deciding a monomer only lowers a reserve. So once one is below 0, which shows as a lost guard, no further choice
    can make that half self-saturated. One integer holds the piece's reserves, and above them those of the rest.
    """

    def __init__(self, system: System, most: Vector, meter: Meter) -> None:
        self._meter = meter
        largest: dict[int, int] = {}
        for m, copies in most:
            for row, n in system.columns[m]:
                largest[row] = largest.get(row, 0) + abs(n) * copies
        self._width = width = max(largest.values(), default=0).bit_length() + 1
        self._shifts = shifts = {row: i * width for i, row in enumerate(largest)}
        self._half = half = width * len(shifts)
        self._ones = ((1 << half) - 1) // ((1 << width) - 1)
        self._guards = self._ones << width - 1
        self.columns: dict[int, _Effect] = {}
        for m, _ in most:
            meter.tick()
            plus, minus = (sum(max(s * n, 0) << shifts[row] for row, n in system.columns[m]) for s in (1, -1))
            supplies, demands = ((self._guards + side - self._ones) & self._guards for side in (plus, minus))
            self.columns[m] = _Effect(plus - minus, minus | plus << half, plus | minus << half, supplies, demands)

    def half(self, polymer: Vector) -> Vector | None:
        """One half of some split, or None if the polymer is in the basis."""
        pieces = self.pieces(polymer, 0, [n for _, n in polymer], 0)
        return next((piece for piece in pieces if piece != polymer), None)

    def reserves(self, whole: Vector, lacking: Iterable[tuple[int, int]] = ()) -> int:
        """Those of both halves while nothing is decided. Each half may be short of so many sites of some rows."""
        reserve = self._guards + sum((self.columns[m].inside >> self._half) * n for m, n in whole)
        reserve += sum(n << self._shifts[row] for row, n in lacking)
        return reserve + (reserve << self._half)

    def guards(self, costs: Sequence[int]) -> dict[int, int]:
        """The guard bits of both halves, by the cost of their rows."""
        masks: dict[int, int] = {}
        for row, shift in self._shifts.items():
            masks[costs[row]] = masks.get(costs[row], 0) | 1 << shift + self._width - 1
        return {cost: mask | mask << self._half for cost, mask in masks.items()}

    def pieces(self, whole: Vector, first: int, own: list[int], draws: int) -> Iterator[Vector]:
        """Halves that hold entry `first` of `whole`, and at most `draws` copies beyond `own`.

        Every such half that is in the basis is among them. A half grows only for a reason: to cover a site of its
        own, to take in a site that the other half cannot cover, or to use a site that it has to spare. Any other
        addition could be split off again.
        """
        columns = [self.columns[m] for m, _ in whole]
        guards, intact = self._guards, self._guards | self._guards << self._half
        total = reserve = 0
        for column, (_, n) in zip(columns, whole, strict=True):
            total += column.net * n
            reserve += (column.inside >> self._half) * n
        reserve += intact + (reserve << self._half)
        around, tick = [*range(len(whole))] * 2, self._meter.tick
        insides, outsides = [column.inside for column in columns], [column.outside for column in columns]
        # A node is made by deciding entry i: one more copy goes in, or all that are undecided stay out.
        stack = [(first, True, reserve, 0, draws, [n for _, n in whole], [0] * len(whole))]
        while stack:
            tick()
            i, inside, reserve, exposure, draws, undecided, taken = stack.pop()
            n, grown = 1 if inside else undecided[i], False
            while n:
                undecided[i] -= n
                if inside:
                    reserve -= insides[i] * n
                    exposure += columns[i].net * n
                    if (beyond := taken[i] + n - own[i]) > 0:
                        draws -= min(n, beyond)
                    taken[i] += n
                    grown = True
                else:
                    reserve -= outsides[i] * n
                if reserve & intact != intact or draws < 0:  # a reserve has gone below 0
                    break
                for i in around[i : i + len(whole)]:  # noqa: B020 (look on from here for a decision that is forced)
                    if not (n := undecided[i]):
                        continue
                    if (reserve - insides[i]) & intact != intact or (not draws and taken[i] >= own[i]):
                        inside = False  # not even one more copy can go in, so all stay out
                        break
                    if (reserve - outsides[i] * n) & intact != intact:  # not all can stay out, so one goes in
                        one_can_stay_out = (reserve - outsides[i]) & intact == intact
                        inside, n = True, 1 if one_can_stay_out else n
                        break
                else:
                    n = 0
            if n:
                continue
            short = ~(guards + exposure) & guards  # the rows where the piece is below 0, or else the rest is
            wanted = 0 if short else ~(guards + total - exposure) & guards
            if not short and not wanted:
                if grown:
                    yield tuple([(m, n) for (m, _), n in zip(whole, taken, strict=True) if n])
                wanted = (guards + exposure - self._ones) & guards  # the rows that the piece has to spare
            for i, column in enumerate(columns):
                if undecided[i] and (column.supplies & short or column.demands & wanted):
                    stack.append((i, False, reserve, exposure, draws, undecided, taken))
                    stack.append((i, True, reserve, exposure, draws, undecided.copy(), taken.copy()))
                    break
