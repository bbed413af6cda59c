"""The splits of one polymer under a weight, without those that rise too far or that mirror another."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from tbnlang.solve.path.landscape import Landscape, bits
from tbnlang.solve.path.saturated_splits import SaturatedSplits
from tbnlang.solve.system import System, Vector


class Halves(NamedTuple):
    """The pieces of one size that a polymer can lose."""

    pieces: list[Vector]
    more: bool  # whether there may be larger ones
    unlisted: int | None  # the splits that were left out for their height rise at least this much


class _Bound(NamedTuple):
    """The numbers of `SaturatedSplits` for one polymer. The reserves allow for the bonds that it lacks already."""

    reserves: int
    inside: list[int]
    outside: list[int]
    guards: dict[int, int]  # by the penalty of their rows


class WeightedSplits:
    """A branch and bound over the splits of one polymer.

    It takes pieces off the best linked monomer, the hub. Possible bonds hold each piece together, and the rest too.

    Any other split is several of these, and no lower. Nor need a half keep a copy that it has no room for, as that can
    leave first. Monomers go by their place among the entries.
    """

    def __init__(self, landscape: Landscape, polymer: int, binds: Callable[[int, int], int]) -> None:
        self._landscape, self._whole, limiting = landscape, landscape.vectors[polymer], landscape.system.limiting
        self._entries = entries = _in_order(landscape.system, self._whole)
        self._links = links = [sum(binds(m, other) << k for k, (other, _) in enumerate(entries)) for m, _ in entries]
        self._hub = max(range(len(entries)), key=lambda k: links[k].bit_count())
        loose = [n - (k == self._hub) for k, (_, n) in enumerate(entries)]
        self._movable = sum(1 << k for k, n in enumerate(loose) if n)
        # For each monomer that is not limiting: those that are, with how many copies of it each has sites for.
        self._needs = {
            k: [(j, landscape.need(entries[j][0], m)) for j in bits(links[k])]
            for k, (m, _) in enumerate(entries)
            if m not in limiting
        }
        self._most = [n if links[k] & self._movable else min(n, 1) for k, n in enumerate(loose)]
        for k, needs in self._needs.items():
            self._most[k] = min(self._most[k], max(sum(loose[j] * need for j, need in needs), 1))

    def halves(self, most: int, cells: Mapping[int, int], slack: int) -> Halves:
        """The pieces of up to `most` monomers, and over half as many.

        A piece grows from its first entry along possible bonds, and all copies of an entry are decided at once. Of
        the monomers of one cell, a later one never gives more copies than an earlier one.
        """
        entries, links, movable, earlier = self._entries, self._links, self._movable, self._earlier(cells)
        nothing = [0] * len(entries)  # one monomer is priced sooner than it is bounded
        reserve, inside, outside, guards = self._bound if most > 1 else _Bound(0, nothing, nothing, {})
        if not self._most[self._hub]:
            reserve -= outside[self._hub]
        # The copies taken and their number, masks of the entries to decide next and of all that were, and the reserves.
        stack: list[tuple[dict[int, int], int, int, int, int]] = []
        for k in bits(movable):
            if k not in earlier:
                stack.append(({}, 0, 1 << k, (2 << k) - 1, reserve))
            reserve -= outside[k] * entries[k][1]
        pieces, more, unlisted = [], False, None
        while stack:
            self._landscape.meter.tick()
            taken, size, open_, seen, reserve = stack.pop()
            # A row that has lost a guard loses a bond, however the other entries are decided.
            rise = sum([cost * (mask & ~reserve).bit_count() for cost, mask in guards.items()]) - self._landscape.unit
            if rise > slack:
                unlisted = rise if unlisted is None else min(unlisted, rise)
            elif open_ and size < most:
                k = next(bits(open_))
                open_ ^= 1 << k
                allowed = min(self._most[k], taken.get(earlier[k], 0)) if k in earlier else self._most[k]
                more = more or size + allowed > most
                for n in range(self._fewest(k, taken), min(allowed, most - size) + 1):
                    left = reserve - inside[k] * n - outside[k] * (entries[k][1] - n)
                    near = links[k] & movable & ~seen if n else 0
                    stack.append((taken | {k: n} if n else taken, size + n, open_ | near, seen | near, left))
            elif open_:  # the piece is full, so all else stays out
                more = True
                stack.append((taken, size, 0, seen, reserve - sum([outside[k] * entries[k][1] for k in bits(open_)])))
            elif size > most // 2 and self._is_split(taken):
                pieces.append(tuple(sorted([(entries[k][0], n) for k, n in taken.items()])))
        return Halves(pieces, more, unlisted)

    def _is_split(self, taken: dict[int, int]) -> bool:
        rest = {k: n - taken.get(k, 0) for k, (_, n) in enumerate(self._entries)}
        if not (_linked(taken, self._links) and _linked(rest, self._links)):
            return False
        return all(rest[k] < 2 or self._fewest(k, taken) <= taken.get(k, 0) for k in self._needs)

    def _fewest(self, k: int, taken: dict[int, int]) -> int:
        """The copies of an entry that a piece has to take: one to begin with, and all that the rest has no room for."""
        if not taken:
            return 1
        if k == self._hub or k not in self._needs:
            return 0
        room = sum([(self._entries[j][1] - taken.get(j, 0)) * need for j, need in self._needs[k]])
        return max(self._entries[k][1] - room, 0)

    def _earlier(self, cells: Mapping[int, int]) -> dict[int, int]:
        """For each entry, the last one before it in its cell. The hub is like no other."""
        earlier: dict[int, int] = {}
        latest: dict[int, int] = {}
        for k, (m, _) in enumerate(self._entries):
            if m in cells and k != self._hub:
                if cells[m] in latest:
                    earlier[k] = latest[cells[m]]
                latest[cells[m]] = k
        return earlier

    @cached_property
    def _bound(self) -> _Bound:
        landscape = self._landscape
        splits = SaturatedSplits(landscape.system, self._whole, landscape.meter)
        lacking = ((row, -n) for row, n in landscape.system.exposure(self._whole) if n < 0)
        effects = [splits.columns[m] for m, _ in self._entries]
        return _Bound(
            splits.reserves(self._whole, lacking),
            [effect.inside for effect in effects],
            [effect.outside for effect in effects],
            splits.guards(landscape.penalties),
        )


def _in_order(system: System, polymer: Vector) -> list[tuple[int, int]]:
    """The limiting monomers, and then each time the one that has most rows in common with the others so far.

    A bond is sure to break only once all that could form it are decided, so this makes the bound tell early.
    """
    order = [entry for entry in polymer if entry[0] in system.limiting]
    others = {m: n for m, n in polymer if m not in system.limiting}
    if sum(n for _, n in order) < 2:  # every piece is then a single monomer
        return order + list(others.items())
    rows = {m: {row for row, _ in system.columns[m]} for m in others}
    shared = dict.fromkeys(others, 0)
    while shared:
        del shared[best := max(shared, key=shared.__getitem__)]
        order.append((best, others[best]))
        for m in shared:
            shared[m] += len(rows[m] & rows[best])
    return order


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
