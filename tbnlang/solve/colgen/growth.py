"""Every polymer that cannot split without losing a bond and comes under a ceiling, found by growing it.

A price is written as `Charges`, none of which is negative, so what a growing polymer owes only rises. The search takes
a row on which the polymer is not 0. Either it gains one of the monomers that bind that row, or it gains none of them
and pays for the row. Each choice rules out those before it, so no polymer is reached twice.

Once every row is paid for, any monomer that could still be added binds nothing in the polymer. Whatever were added
could leave again without losing a bond. So the polymer is finished, and the search is exhaustive.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.system import System, Vector, size, vector

LARGEST = 300  # monomers in a polymer: each is a level of recursion, and Python allows 1,000
TOO_LARGE = f"a polymer may have over {LARGEST} monomers"
_PACE = 1024  # steps between checks of the budget: a few milliseconds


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


class Growth:
    """A depth-first branch and bound over polymers. After Contejean and Devie (1994), it adds only monomers that bind.

    It leaves out the polymers that are `known`, and those with more copies of a monomer than its `box`. It grows none
    that holds an `inert` one, which has to be 0 on every row and so could always leave again. `tried` has, for each
    monomer, how many polymers held it, finished or not.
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
        # For each row and sign: the monomers that bind it, cheapest first, and its charge for each unit.
        by_charge = [sorted(row, key=lambda entry: charges.monomers[entry[0]]) for row in system.rows]
        self._exposing = [([m for m, n in row if n < 0], charges.exposed[r]) for r, row in enumerate(by_charge)]
        self._lacking = [([m for m, n in row if n > 0], -charges.short[r]) for r, row in enumerate(by_charge)]
        self._inert: list[list[Vector]] = [[] for _ in system.counts]
        for polymer in inert:
            for m, _ in polymer:
                self._inert[m].append(polymer)
        self._members, self._barred, self._found = list[int](), [False] * len(system.counts), list[Vector]()
        self.tried, self._steps, self._next_look, self._last_step = [0] * len(system.counts), 0, 0.0, 0.0

    def run(self, ceilings: Sequence[float], most_steps: float = math.inf) -> list[Vector]:
        """The polymers whose price is at most the highest of their monomers' ceilings.

        It gives up if one monomer starts more than `most_steps` polymers, or one grows past `LARGEST`.
        """
        self._most_steps = most_steps
        # Monomers with many sites go first, since barring them prunes the most.
        for first in sorted(range(len(self._each)), key=lambda m: (-ceilings[m], -len(self._columns[m]))):
            self._last_step = self._steps + most_steps
            self._next_look = min(self._next_look, self._last_step)
            self._grow({}, ceilings[first] - self._each[first], first)
            self._barred[first] = True
        return self._found

    def _grow(self, unpaid: dict[int, int], room: float, added: int) -> None:
        """One node: add a monomer, and finish the polymer in every way. `room` is what it may still be charged."""
        members, barred, each, before = self._members, self._barred, self._each, self._steps
        self._steps = before + 1
        if before >= self._next_look or len(members) == LARGEST:
            self._look()
        members.append(added)
        if self._box:
            barred[added] = members.count(added) >= self._box[added]
        if room >= 0 and not (self._inert[added] and self._holds_inert(added)):
            for r, n in self._columns[added]:
                if n := n + unpaid.pop(r, 0):
                    unpaid[r] = n
            ruled_out = []
            while room >= 0 and (branching := self._hardest_row(unpaid, room)):
                row, binders, owed, room = branching
                for m in binders:  # either the row gains one of these,
                    if each[m] > room:
                        break
                    if not barred[m]:
                        self._grow(unpaid.copy(), room - each[m], m)
                        barred[m] = True
                        ruled_out.append(m)
                room -= owed  # or it gains none, and is paid for
                del unpaid[row]
            for m in ruled_out:
                barred[m] = False
        barred[members.pop()] = False
        self.tried[added] += self._steps - before

    def _hardest_row(self, unpaid: dict[int, int], room: float) -> tuple[int, list[int], float, float] | None:
        """The row to branch on, its binders, its charge, and the room once the rows that nothing can bind are paid.

        There is none if the room does not suffice, or if no row is left. Then the polymer is finished, and is kept.
        """
        barred, each, least, hardest = self._barred, self._each, -1.0, None
        for r, n in list(unpaid.items()):
            binders, charge = self._exposing[r] if n > 0 else self._lacking[r]
            for m in binders:
                if not barred[m]:
                    break
            else:
                m = -1
            owed = n * charge
            if m < 0 or each[m] > room:
                if (room := room - owed) < 0:
                    return None
                del unpaid[r]
            elif (cheaper := owed if owed < each[m] else each[m]) > least:  # to bind the row, or to pay for it
                least, hardest = cheaper, (r, binders, owed)
        if hardest is not None:
            return None if least > room else (*hardest, room)
        if (polymer := vector(Counter(self._members))) not in self._known and not splits(self._columns, polymer):
            self._found.append(polymer)
        return None

    def _holds_inert(self, added: int) -> bool:
        count = self._members.count
        for polymer in self._inert[added]:
            for m, n in polymer:
                if count(m) < n:
                    break
            else:
                return True
        return False

    def _look(self) -> None:
        """Now and then, at the budget and at the limits."""
        self._budget.check()
        if self._steps > self._last_step:
            raise GaveUp(f"one monomer starts over {self._most_steps:,} polymers")
        if len(self._members) == LARGEST:
            raise GaveUp(TOO_LARGE)
        self._next_look = min(self._steps + _PACE, self._last_step)


def splits(columns: Sequence[Vector], polymer: Vector) -> bool:
    """Whether some half lies between 0 and the whole on every row. One half holds the first monomer, and is grown."""
    whole: dict[int, int] = {}
    holders: dict[int, list[tuple[int, int]]] = {}
    for m, copies in polymer:
        for r, n in columns[m]:
            whole[r] = whole.get(r, 0) + n * copies
            holders.setdefault(r, []).append((m, n))

    def grow(half: dict[int, int], spare: dict[int, int], missing: int, added: int) -> bool:
        spare[added] -= 1
        for r, n in columns[added]:
            half[r] = half.get(r, 0) + n
        for r, n in half.items():
            if not (0 <= n <= whole[r] or whole[r] <= n <= 0):
                for m, own in holders[r]:
                    if missing > 1 and spare[m] and (own > 0) != (n > 0):
                        if grow(half.copy(), spare.copy(), missing - 1, m):
                            return True
                        spare[m] = 0
                return False
        return missing > 0

    return grow({}, dict(polymer), size(polymer) - 1, polymer[0][0])
