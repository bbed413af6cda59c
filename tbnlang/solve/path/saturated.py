"""Moves between locally stable configurations: merge some polymers, and split the result into other basis polymers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from tbnlang.solve.path.landscape import Landscape, bits
from tbnlang.solve.path.saturated_splits import SaturatedSplits
from tbnlang.solve.path.space import Move, Moves, Space
from tbnlang.solve.path.symmetry import Thinned
from tbnlang.solve.system import Vector, combine, vector

Stock = tuple[Vector, Vector, int]  # monomers to deal out, free ones to draw on, and how many of those to draw


class _Reach(NamedTuple):
    """The places of some monomers, for one polymer."""

    members: list[int]
    near: list[int]  # those that it can bind, or share a free monomer with
    wanted: int  # a mask of those that it can bind and that can be free


class SaturatedSpace(Space):
    """The moves of one part that lose no bond.

    A move of level k takes k merges. Free monomers join it only where a new polymer needs them.
    """

    def __init__(self, landscape: Landscape, monomers: list[int]) -> None:
        super().__init__(landscape, monomers)
        self._reaches: dict[int, _Reach] = {}
        self._moves: dict[tuple[tuple[int, ...], Vector, int], tuple[Move, ...]] = {}
        self._deals: dict[Stock, tuple[tuple[int, Stock], ...]] = {}
        self._in_basis: dict[Vector, bool] = {}

    def _level(self, thinned: Thinned, level: int, slack: int) -> Moves:
        if level > slack:  # k merges rise by k
            return Moves([], True, slack + 1)
        state, sizes, place = thinned.state, self.landscape.sizes, self.place
        bound = sorted(polymer for polymer in state if sizes[polymer] > 1 and polymer not in thinned.followers)
        leaders = len(bound)
        bound += sorted(thinned.followers)
        at_hand: dict[int, list[int]] = {}  # the free monomers, by place
        for m in state:
            if sizes[m] == 1:
                at_hand.setdefault(place[m], []).append(m)
        free = sum([1 << i for i in at_hand])
        reaches = [self._reach(polymer) for polymer in bound]
        holders = [0] * len(self.columns)  # by place, a mask of the polymers with that monomer
        for i, reach in enumerate(reaches):
            for member in reach.members:
                holders[member] |= 1 << i
        links = [reduce(or_, map(holders.__getitem__, reach.near), 0) for reach in reaches]
        pools: dict[tuple[int, int], Vector] = {}
        found: list[Move] = []
        for group in _groups([state[polymer] for polymer in bound], links, leaders, level + 1):
            self.meter.tick()
            draws = level + 1 - len(group)
            pool: Vector = ()
            if draws:
                wanted = 0
                for i in group:
                    wanted |= reaches[i].wanted & free
                if (wanted, draws) not in pools:
                    monomers = sorted([m for i in bits(wanted) for m in at_hand[i]])
                    pools[wanted, draws] = tuple([(m, draws if draws < state[m] else state[m]) for m in monomers])
                if not (pool := pools[wanted, draws]):
                    continue
            key = tuple([bound[i] for i in group]), pool, draws
            if key not in self._moves:
                self._moves[key] = self._fresh(*key)
            found += self._moves[key]
        return Moves(found, level == slack or level + 1 >= sum(state.values()), slack + 1)

    def _fresh(self, group: tuple[int, ...], pool: Vector, draws: int) -> tuple[Move, ...]:
        """Most groups have no move, and then no image of one under a rotation has any."""
        if not self.own_symmetry.group:
            return tuple(self._reactions(group, pool, draws))
        image = *self.own_symmetry.turned(group, pool), draws
        if self._moves.get(image) == ():
            return ()
        if not (moves := tuple(self._reactions(group, pool, draws))):
            self._moves[image] = ()
        return moves

    def _reactions(self, group: tuple[int, ...], pool: Vector, draws: int) -> Iterator[Move]:
        """The ways to turn these polymers, and exactly `draws` free monomers of `pool`, into others.

        A way that keeps one of the polymers is a smaller move in disguise, and is left out.
        """
        vectors, limiting, finite = self.landscape.vectors, self.landscape.system.limiting, self.landscape.system.finite
        own = combine([(vectors[polymer], 1) for polymer in group])
        # Where counts have been forgotten, a group or a pool may hold more than there is.
        left = {m: finite[m] - n for m, n in own if m in finite}
        if pool:
            # A copy that none of the group has room for would bind nothing, and be split off again.
            rooms = ((m, min(n, sum([self.landscape.room(polymer, m) for polymer in group]))) for m, n in pool)
            pool = vector({m: min(n, left.get(m, finite.get(m, n))) for m, n in rooms})
        if sum([n for _, n in pool]) < draws or min(left.values()) < 0:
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
        for piece in self._splits.pieces(whole, position, [held.get(m, 0) for m, _ in whole], draws):
            if piece not in self._in_basis:
                self._in_basis[piece] = self._splits.half(piece) is None
            if self._in_basis[piece]:
                yield self.landscape.number(piece), _without(stock, piece)

    def _reach(self, polymer: int) -> _Reach:
        if polymer not in self._reaches:
            members, near = self.masks(polymer)
            wanted = near & self._suppliers
            for i in bits(wanted):
                near |= self.partners[i]
            self._reaches[polymer] = _Reach(list(bits(members)), list(bits(near)), wanted)
        return self._reaches[polymer]

    @cached_property
    def _suppliers(self) -> int:
        """A mask of the monomers that are not limiting."""
        return sum(1 << i for column, i in self.columns.items() if all(n > 0 for _, n in column))

    @cached_property
    def _splits(self) -> SaturatedSplits:
        system = self.landscape.system
        most = []
        for m in self.monomers:
            # Locally stable polymers have room for no more copies than there are limiting sites for them to bind.
            room = sum(system.demand[r] for r, n in system.columns[m] if n > 0)
            most.append((m, system.finite[m] if m in system.limiting else min(system.finite.get(m, room), room)))
        return SaturatedSplits(system, tuple(most), self.meter)


def _without(stock: Stock, piece: Vector) -> Stock:
    own, pool, draws = stock
    left = combine([(own, 1), (piece, -1)])
    if not draws:
        return left, (), 0
    drawn = {m: -n for m, n in left if n < 0}
    draws -= sum(drawn.values())
    pool = tuple([(m, k) for m, n in pool if (k := min(n - drawn.get(m, 0), draws))])
    return tuple([entry for entry in left if entry[1] > 0]), pool, draws


def _groups(copies: Sequence[int], links: Sequence[int], leaders: int, most: int) -> Iterator[tuple[int, ...]]:
    """Each connected multiset of at most `most` items that has one of the first `leaders`, once.

    `links[i]` is a mask of the neighbours of item i.
    """
    stack: list[tuple[tuple[int, ...], int, int]]
    stack = [((i,), links[i] & -(2 << i), links[i] | (2 << i) - 1) for i in range(leaders)]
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
            stack.append(((*group, i), open_ | links[i] & ~seen, seen | links[i]))
