"""From a basis over classes of alike monomers to the basis over their members.

A polymer splits exactly when its image in the classes does. So the basis is every way to share out the copies of each
class among its members, for every polymer in the basis of the classes.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import merge
from itertools import repeat
from math import comb, prod

from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis.packing import Packed
from tbnlang.solve.system import Vector

Members = tuple[int, ...]
_Needs = tuple[tuple[Members, int], ...]  # classes of two or more, and the copies to share out in each
_FEW_WAYS = 256  # so few are spelt out once for all the polymers that need them, at no wait for the first


@dataclass(frozen=True, eq=False)
class Placed:
    """The basis of one part, over classes, and where the members of each class are among all monomers.

    The polymers that it stands for have at most `types` different monomers.
    """

    members: tuple[Members, ...]
    basis: Packed
    types: int | None = None

    @cached_property
    def places(self) -> Members:
        return tuple([each[0] for each in self.members])

    @cached_property
    def _shared(self) -> int:
        """A mask of the fields of the classes with more than one member."""
        layout = self.basis.layout
        return sum(layout.full << layout.monomer_shift(c) for c, each in enumerate(self.members) if len(each) > 1)

    @property
    def plain(self) -> bool:
        return not self._shared

    @cached_property
    def count(self) -> int:
        if self.plain:
            return len(self.basis)
        kinds = Counter(map(self._kind, self.basis.elements))
        return sum(times * _count_ways(self._needs(shared), room) for (shared, room), times in kinds.items())

    def vectors(self, start: int, stop: int) -> Iterator[Vector]:
        """Some elements of a plain part."""
        return map(tuple, map(self.basis.layout.entries, self.basis.elements[start:stop], repeat(self.places)))

    def _kind(self, element: int) -> tuple[int, int | None]:
        """What an element holds of the larger classes, and how many different monomers that may become."""
        shared = element & self._shared
        return shared, None if self.types is None else self.types - self.basis.layout.types(element - shared)

    def _needs(self, shared: int) -> _Needs:
        return tuple((self.members[c], n) for c, n in self.basis.layout.unpack(shared))

    def streams(self, elements: Sequence[int], budget: Budget) -> Iterator[Iterator[Vector]]:
        """For each element, the polymers that it stands for, in canonical order."""
        spelt: dict[tuple[int, int | None], list[Vector] | None] = {}
        for element in elements:
            budget.check()
            shared, room = kind = self._kind(element)
            if kind not in spelt:
                few = _count_ways(needs := self._needs(shared), room) <= _FEW_WAYS
                spelt[kind] = list(_ways(needs, room)) if few else None
            fixed = tuple(self.basis.layout.entries(element - shared, self.places))
            yield map(tuple, map(sorted, map(fixed.__add__, spelt[kind] or _ways(self._needs(shared), room))))


def in_order(streams: Sequence[Iterator[Vector]]) -> Iterator[Vector]:
    """Polymers of one size, from streams that are each in canonical order."""
    return streams[0] if len(streams) == 1 else merge(*streams, key=_rank)


def _rank(polymer: Vector) -> list[int]:
    return [number for m, n in polymer for number in (m, -n)]


def _count_ways(needs: _Needs, room: int | None) -> int:
    if room is None:
        return prod(comb(len(members) + n - 1, n) for members, n in needs)
    by_types = Counter({0: 1})
    for members, n in needs:
        before, by_types = by_types, Counter()
        for taken in range(1, min(len(members), n, room) + 1):
            ways = comb(len(members), taken) * comb(n - 1, taken - 1)
            by_types.update({types + taken: ways * so_far for types, so_far in before.items() if types + taken <= room})
    return by_types.total()


def _ways(needs: _Needs, room: int | None) -> Iterator[Vector]:
    """Every way to share out the copies, with at most `room` different monomers, in canonical order."""
    chosen: list[tuple[int, int]] = []
    open_choices = [_choices(needs, -1, room)] if needs else []
    if not needs:
        yield ()
    while open_choices:
        if (choice := next(open_choices[-1], None)) is None:
            open_choices.pop()
            del chosen[-1:]
        elif rest := choice[1]:
            chosen.append(choice[0])
            open_choices.append(_choices(rest, choice[0][0], room and room - len(chosen)))
        else:
            yield (*chosen, choice[0])


def _choices(needs: _Needs, after: int, room: int | None) -> Iterator[tuple[tuple[int, int], _Needs]]:
    """The next monomer with its copies, and what is then left to share out. No choice is a dead end."""
    last, tight = min(members[-1] for members, _ in needs), room == len(needs)
    later = (map(members.__getitem__, range(bisect_right(members, after), len(members))) for members, _ in needs)
    for m, c in merge(*(zip(each, repeat(c)) for c, each in enumerate(later))):
        if m > last:
            return
        (members, need), others = needs[c], needs[:c] + needs[c + 1 :]
        yield (m, need), others
        if not tight and m != members[-1]:
            for n in range(need - 1, 0, -1):
                yield (m, n), (*others, (members, need - n))
