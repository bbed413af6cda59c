"""Moves between locally stable configurations: merge some polymers, and split the result into other basis polymers."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from tbnlang.solve.path.cutter import Cutter
from tbnlang.solve.path.landscape import Census, Landscape, bits
from tbnlang.solve.path.space import Move, Moves, Space, groups
from tbnlang.solve.system import Vector, combine, vector

Stock = tuple[Vector, Vector, int]  # monomers to deal out, free ones to draw on, and how many of those to draw


class _Reach(NamedTuple):
    """Masks of monomers, for one polymer."""

    members: int
    near: int  # those that it can bind, or share a free monomer with
    wanted: int  # those that it can bind and that can be free


class SaturatedSpace(Space):
    """A move of level k takes k merges. Free monomers join it only where a new polymer needs them."""

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._reaches: dict[int, _Reach] = {}
        self._moves: dict[tuple[tuple[int, ...], Vector, int], tuple[Move, ...]] = {}
        self._deals: dict[Stock, tuple[tuple[int, Stock], ...]] = {}
        self._in_basis: dict[Vector, bool] = {}

    def moves(self, state: Census, level: int, slack: int) -> Moves:
        if level > slack:  # k merges rise by k
            return Moves([], True, slack + 1)
        sizes, place = self.landscape.sizes, self.place
        bound = sorted(polymer for polymer in state if sizes[polymer] > 1)
        free = sum(1 << place[m] for m in state if sizes[m] == 1)
        reaches = [self._reach(polymer) for polymer in bound]
        links = [sum(1 << i for i, other in enumerate(reaches) if reach.near & other.members) for reach in reaches]
        pools: dict[tuple[int, int], Vector] = {}
        found: list[Move] = []
        for group in groups([state[polymer] for polymer in bound], links, level + 1):
            self.meter.tick()
            draws = level + 1 - len(group)
            pool: Vector = ()
            if draws:
                wanted = 0
                for i in group:
                    wanted |= reaches[i].wanted & free
                if (wanted, draws) not in pools:
                    monomers = (self.monomers[i] for i in bits(wanted))
                    pools[wanted, draws] = tuple((m, min(state[m], draws)) for m in monomers)
                if not (pool := pools[wanted, draws]):
                    continue
            key = tuple([bound[i] for i in group]), pool, draws
            if key not in self._moves:
                self._moves[key] = tuple(self._reactions(*key))
            found += self._moves[key]
        return Moves(found, level == slack or level + 1 >= sum(state.values()), slack + 1)

    def _reactions(self, group: tuple[int, ...], pool: Vector, draws: int) -> Iterator[Move]:
        """The ways to turn these polymers, and exactly `draws` free monomers of `pool`, into others.

        A way that keeps one of the polymers is a smaller move in disguise, and is left out.
        """
        vectors, limiting, finite = self.landscape.vectors, self.landscape.system.limiting, self.landscape.system.finite
        own = combine([(vectors[polymer], 1) for polymer in group])
        # A copy that none of the group has room for would bind nothing, and be split off again.
        pool = vector({m: min(n, sum(self.landscape.room(polymer, m) for polymer in group)) for m, n in pool})
        # Where counts have been forgotten, a group or a pool may hold more than there is.
        left = {m: finite[m] - n for m, n in own if m in finite}
        pool = vector({m: min(n, left.get(m, finite.get(m, n))) for m, n in pool})
        if sum(n for _, n in pool) < draws or min(left.values()) < 0:
            return
        stack: list[tuple[Stock, tuple[int, ...], int]] = [((own, pool, draws), (), -1)]
        while stack:
            self.meter.tick()
            stock, products, previous = stack.pop()
            first = next((m for m, _ in stock[0] if m in limiting), None)
            if first is not None:
                if stock not in self._deals:
                    self._deals[stock] = tuple(self._deal(stock, first))
                least = products[-1] if first == previous else 0  # each set of products in one order only
                deals = self._deals[stock]
                stack += [(rest, (*products, p), first) for p, rest in deals if p >= least and p not in group]
            elif not stock[2]:
                change = Counter(dict(combine([(own, 1), *((vectors[polymer], -1) for polymer in products)])))
                change.update(products)
                change.subtract(group)
                yield self.move(vector(change))

    def _deal(self, stock: Stock, first: int) -> Iterator[tuple[int, Stock]]:
        """Each basis polymer with the monomer `first` that a stock can make, and the stock that is left."""
        own, pool, draws = stock
        whole, held = combine([(own, 1), (pool, 1)]) if pool else own, dict(own)
        position = next(i for i, (m, _) in enumerate(whole) if m == first)
        for piece in self._cutter.pieces(whole, position, [held.get(m, 0) for m, _ in whole], draws):
            if piece not in self._in_basis:
                self._in_basis[piece] = self._cutter.half(piece) is None
            if self._in_basis[piece]:
                yield self.landscape.number(piece), _without(stock, piece)

    def _reach(self, polymer: int) -> _Reach:
        if polymer not in self._reaches:
            members, near = self.masks(polymer)
            wanted = sum(1 << i for i in bits(near) if self.monomers[i] not in self.landscape.system.limiting)
            for i in bits(wanted):
                near |= self.partners[i]
            self._reaches[polymer] = _Reach(members, near, wanted)
        return self._reaches[polymer]

    @cached_property
    def _cutter(self) -> Cutter:
        system = self.landscape.system
        most = []
        for m in self.monomers:
            # Locally stable polymers have room for no more copies than there are limiting sites for them to bind.
            rows = (system.rows[r] for r, n in system.columns[m] if n > 0)
            room = sum(-n * system.finite[other] for row in rows for other, n in row if n < 0)
            most.append((m, system.finite[m] if m in system.limiting else min(system.finite.get(m, room), room)))
        return Cutter(system, tuple(most), self.meter)


def _without(stock: Stock, piece: Vector) -> Stock:
    own, pool, draws = stock
    left = combine([(own, 1), (piece, -1)])
    if not draws:
        return left, (), 0
    drawn = {m: -n for m, n in left if n < 0}
    draws -= sum(drawn.values())
    pool = tuple([(m, k) for m, n in pool if (k := min(n - drawn.get(m, 0), draws))])
    return tuple([entry for entry in left if entry[1] > 0]), pool, draws
