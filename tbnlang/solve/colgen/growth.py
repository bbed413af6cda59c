"""Every polymer that cannot split without losing a bond and comes under a ceiling, found by growing it.

A price is written as `Charges`, none of which is negative, so what a growing polymer owes only rises. The search takes
a row on which the polymer is not 0. Either it gains one of the monomers that bind that row, or it gains none of them
and pays for the row. Each choice rules out those before it, so no polymer is reached twice.

Open rows that no one monomer can bind together must each be bound or paid for. The sum of their least charges is a
lower bound on what is still to come: a packing, which is the dual of the set cover that remains.

Once every row is paid for, any monomer that could still be added binds nothing in the polymer. Whatever were added
could leave again without losing a bond. So the polymer is finished, and the search is exhaustive.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.system import System, Vector, size

LARGEST = 300  # monomers in a polymer: each is a level of recursion, and Python allows 1,000
TOO_LARGE = f"a polymer may have over {LARGEST} monomers"
_MANY_MEMBERS = 16  # a smaller polymer is tested sooner than its core is looked up
_PACE = 1024  # steps between checks of the budget: a few milliseconds
_MASK_BITS = 1021  # monomers this far apart share a bit, which can only weaken a packing


class Charges(NamedTuple):
    """A price as a sum of charges: for each monomer, each site that is exposed, and each that is missing.

    Those of monomers are above 0, unless a box ends the growth. Those of rows are 0 or more, and infinite for what is
    forbidden. Whole numbers give an exact search.
    """

    monomers: Sequence[float]
    exposed: Sequence[float]
    short: Sequence[float]

    def raised(self, least: float) -> "Charges":
        """No monomer is charged less. While duals are poor, that lets only small polymers come under a ceiling."""
        return self._replace(monomers=[max(charge, least) for charge in self.monomers])


class _Enough(Exception):
    """Ends a search that has as many polymers as were asked for."""


class _Side(NamedTuple):
    """A row that is exposed, or one that is short. A net amount times `charge` is what it would owe.

    Its `binders` come cheapest first, and are the bits of `mask`. One of them binds at most `most` units.
    """

    binders: list[int]
    charge: float
    mask: int
    most: int


class Growth:
    """A depth-first branch and bound over polymers. After Contejean and Devie (1994), it adds only monomers that bind.

    It leaves out the polymers that are `known`, and those with more copies of a monomer than its `box`. It grows none
    that holds an `inert` one, which has to be 0 on every row and so could always leave again. `tried` has, for each
    monomer, how many polymers held it, finished or not. One that was at once d over the ceiling counts as exp(−d).
    """

    def __init__(
        self,
        system: System,
        charges: Charges,
        budget: Budget,
        known: Container[Vector] = (),
        box: Sequence[int] = (),
        inert: Iterable[Vector] = (),
    ) -> None:
        self._columns, self._each, self._budget = system.columns, charges.monomers, budget
        self._known, self._box = known, box
        self._exposing = [self._side(row, -1, charges.exposed[r]) for r, row in enumerate(system.rows)]
        self._lacking = [self._side(row, 1, -charges.short[r]) for r, row in enumerate(system.rows)]
        self._opens: list[list[tuple[int, float]] | None] = [None] * len(system.counts)
        self._only_takes = [all(n < 0 and charges.short[r] == math.inf for r, n in c) for c in self._columns]
        self._core_splits = lru_cache(128)(partial(splits, self._columns))
        self._inert: list[list[Vector]] = [[] for _ in system.counts]
        for polymer in inert:
            for m, _ in polymer:
                self._inert[m].append(polymer)
        self._members, self._barred, self._found = list[int](), list[bool](), list[Vector]()
        self._entries: dict[tuple[int, int], tuple[int, int]] = {}  # shared, which saves four fifths of a pool's memory
        self._trail = list[int]()  # the way back to where it gave up, from the last monomer to the first
        self._steps, self._next_look, self._last_step = 0, 0.0, 0.0
        self.tried, self._tried, self._overdrawn = [0.0] * len(system.counts), 0.0, 0.0

    def _side(self, row: Vector, sign: int, charge: float) -> _Side:
        binders, mask, most = [], 0, 1
        for m, n in row:
            if (n := n * sign) > 0:
                binders.append(m)
                mask |= 1 << m % _MASK_BITS
                most = n if n > most else most
        binders.sort(key=self._each.__getitem__)
        return _Side(binders, charge, mask, most)

    def _packing(self, m: int) -> list[tuple[int, float]]:
        """A packing of the rows of one monomer, each with the least that it will be charged."""
        rows, packed, packing = [], [], 0
        for r, n in self._columns[m]:
            binders, charge, mask, _ = self._exposing[r] if n > 0 else self._lacking[r]
            rows.append((min(n * charge, self._each[binders[0]]) if binders else n * charge, r, mask))
        for least, r, mask in sorted(rows, reverse=True):
            if least and not packing & mask:
                packed.append((r, least))
                packing |= mask
        return packed

    def run(self, ceilings: Sequence[float], most_steps: float = math.inf, enough: float = math.inf) -> list[Vector]:
        """The polymers whose price is at most the highest of their monomers' ceilings, or the first `enough` of them.

        It gives up if one monomer starts more than `most_steps` polymers, or one grows past `LARGEST`. A second call
        with the same ceilings goes on from there.
        """
        self._most_steps, self._enough, self._barred = most_steps, enough, [False] * len(self._each)
        # Monomers with many sites go first, since barring them prunes the most.
        with suppress(_Enough):
            for first in sorted(range(len(self._each)), key=lambda m: (-ceilings[m], -len(self._columns[m]))):
                self._last_step = self._steps + most_steps
                self._next_look = min(self._next_look, self._last_step)
                self._grow({}, ceilings[first] - self._each[first], first)
                self._barred[first] = True
        return self._found

    def _offer(self, unpaid: dict[int, int], room: float, m: int) -> None:
        """Look ahead: many a monomer cannot be afforded with just the rows that it opens."""
        if (opens := self._opens[m]) is None:
            opens = self._opens[m] = self._packing(m)
        left = room
        for r, least in opens:
            if r not in unpaid:
                left -= least
        if left >= 0:
            self._grow(unpaid.copy(), room, m)
        elif not self._trail:
            self._tried += (part := math.exp(left))
            self.tried[m] += part

    def _grow(self, unpaid: dict[int, int], room: float, added: int) -> None:
        """One node: add a monomer, and finish the polymer in every way. `room` is what it may still be charged."""
        if self._trail:
            if added != self._trail[-1]:
                return
            self._trail.pop()
        members, barred, each, ruled_out = self._members, self._barred, self._each, []
        if self._steps >= self._next_look or len(members) == LARGEST:
            self._look(added)
        self._steps += 1
        self.tried[added] -= self._tried
        self._overdrawn = 0
        members.append(added)
        if self._box:
            barred[added] = members.count(added) >= self._box[added]
        if room >= 0 and not (self._inert[added] and self._holds_inert(added)):
            for r, n in self._columns[added]:
                if n := n + unpaid.pop(r, 0):
                    unpaid[r] = n
            while room >= 0 and (branching := self._hardest_row(unpaid, room)):
                row, binders, owed, room = branching
                for m in binders:  # either the row gains one of these,
                    if each[m] > room:
                        break
                    if not barred[m]:
                        self._offer(unpaid, room - each[m], m)
                        barred[m] = True
                        ruled_out.append(m)
                room -= owed  # or it gains none, and is paid for
                del unpaid[row]
            for m in ruled_out:
                barred[m] = False
        barred[members.pop()] = False
        self._tried += 1 if ruled_out else math.exp(-self._overdrawn)
        self.tried[added] += self._tried

    def _hardest_row(self, unpaid: dict[int, int], room: float) -> tuple[int, list[int], float, float] | None:
        """The row to branch on, its binders, its charge, and the room once the rows that nothing can bind are paid.

        There is none if the room does not suffice, or if no row is left. Then the polymer is finished, and is kept.
        """
        barred, each, exposing, lacking = self._barred, self._each, self._exposing, self._lacking
        packed: float = 0  # the least that the rows of the packing will be charged
        hardest, hardness, packing = None, -1.0, 0
        for r, n in list(unpaid.items()):
            binders, charge, mask, most = exposing[r] if n > 0 else lacking[r]
            owed, least = n * charge, math.inf
            for m in binders:
                if not barred[m]:
                    least = each[m]
                    break
            if least > room:
                room -= owed
                del unpaid[r]
            else:
                if n > 1 or n < -1:
                    least *= abs(n) // most or 1
                if owed < least:
                    least = owed
                if not packing & mask:
                    packed, packing = packed + least, packing | mask
                elif least > packed:
                    packed, packing = least, mask
                if (own := least / (len(binders) + (owed <= room))) >= hardness:  # most progress for each branch
                    hardest, hardness = (r, binders, owed), own
            if packed > room:
                self._overdrawn = packed - room
                return None
        if hardest is not None:
            return *hardest, room
        polymer = tuple(sorted(Counter(self._members).items()))
        if polymer not in self._known and not self._splits(polymer):
            self._found.append(tuple(map(self._entries.setdefault, polymer, polymer)))
            if len(self._found) >= self._enough:
                raise _Enough
        return None

    def _splits(self, polymer: Vector) -> bool:
        """A monomer that only takes, on rows that cannot break, opens no new way to split.

        So a polymer holds together if its core of other monomers does, and many large polymers share one core.
        """
        if len(self._members) >= _MANY_MEMBERS:
            core = tuple([entry for entry in polymer if not self._only_takes[entry[0]]])
            if len(core) < len(polymer) and not self._core_splits(core):
                return False
        return splits(self._columns, polymer)

    def _holds_inert(self, added: int) -> bool:
        count = self._members.count
        for polymer in self._inert[added]:
            for m, n in polymer:
                if count(m) < n:
                    break
            else:
                return True
        return False

    def _look(self, added: int) -> None:
        """Now and then, at the budget and at the limits."""
        self._budget.check()
        members, self._next_look = self._members, min(self._steps + _PACE, self._last_step)
        if len(members) == LARGEST or (self._steps >= self._last_step and not self._trail):
            self._members, self._trail = [], [added, *reversed(members)]
            for m in members:
                self.tried[m] += self._tried
            many = f"one monomer starts over {self._most_steps:,} polymers"
            raise GaveUp(TOO_LARGE if len(members) == LARGEST else many)


def splits(columns: Sequence[Vector], polymer: Vector) -> bool:
    """Whether some half lies between 0 and the whole on every row. One half holds the first monomer, and is grown."""
    whole: dict[int, int] = {}
    holders: dict[int, list[tuple[int, int]]] = {}
    for m, copies in polymer:
        for r, n in columns[m]:
            whole[r] = whole.get(r, 0) + n * copies
            holders.setdefault(r, []).append((m, n))

    def grow(half: dict[int, int], spare: dict[int, int], changed: list[int], missing: int, added: int) -> bool:
        spare[added] -= 1
        for r, n in columns[added]:
            half[r] += n
            changed.append(r)
        while changed:
            n = half[r := changed.pop()]
            if not (0 <= n <= whole[r] or whole[r] <= n <= 0):
                for m, own in holders[r]:
                    if missing > 1 and spare[m] and (own > 0) != (n > 0):
                        if grow(half.copy(), spare.copy(), changed.copy(), missing - 1, m):
                            return True
                        spare[m] = 0
                return False
        return missing > 0

    return grow(dict.fromkeys(whole, 0), dict(polymer), [], size(polymer) - 1, polymer[0][0])
