"""Every polymer that cannot split without losing a bond and comes under a ceiling, found by growing it.

A price is written as `Charges`, none of which is negative, so what a growing polymer owes only rises. The search takes
a row on which the polymer is not 0. Either it gains one of the monomers that bind that row, or it gains none of them
and pays for the row. Each choice rules out those before it, so no polymer is reached twice.

Once every row is paid for, any monomer that could still be added binds nothing in the polymer. Whatever were added
could leave again without losing a bond. So the polymer is finished, and the search is exhaustive.
"""

from collections import Counter
from collections.abc import Container, Sequence
from typing import NamedTuple

from tbnlang.solve.budget import Budget
from tbnlang.solve.system import System, Vector, size, vector

LARGEST = 300  # monomers in a polymer: each is a level of recursion, and Python allows 1,000
_PACE = 1024  # steps between checks of the budget: a few milliseconds


class Charges(NamedTuple):
    """A polymer's price is a sum: for each of its monomers, each site that it exposes, and each that it is short of.

    Those of monomers are above 0, unless a box ends the growth. Those of rows are 0 or more, and infinite for what is
    forbidden. Whole numbers give an exact search.
    """

    monomers: Sequence[float]
    exposed: Sequence[float]
    short: Sequence[float]


class TooLong(Exception):
    """The search has taken all the steps that it was allowed, or a polymer has grown past `LARGEST`."""


class Cheap:
    """A polymer is wanted if its price is at most the highest of its monomers' `ceilings`.

    `run` leaves out those that are `known`, and those with more copies of a monomer than its `box`. It raises TooLong
    if one monomer starts more than `most_steps` polymers. `tried` has, for each monomer, how many polymers held it,
    finished or not.
    """

    def __init__(self, system: System, charges: Charges, ceilings: Sequence[float], budget: Budget) -> None:
        self._columns, self._charges, self._ceilings, self._budget = system.columns, charges, ceilings, budget
        by_charge = [sorted(row, key=lambda entry: charges.monomers[entry[0]]) for row in system.rows]
        self._takers = [[m for m, n in row if n < 0] for row in by_charge]
        self._givers = [[m for m, n in row if n > 0] for row in by_charge]
        self.tried = [0] * len(system.counts)
        self._inert: list[list[Vector]] = [[] for _ in system.counts]

    def avoid(self, polymer: Vector) -> None:
        """Grow nothing that holds this polymer, which has to be 0 on every row. It could always leave again."""
        for m, _ in polymer:
            self._inert[m].append(polymer)

    def run(
        self, known: Container[Vector] = (), most_steps: float = float("inf"), box: Sequence[int] = ()
    ) -> list[Vector]:
        columns, takers, givers, (each, exposed, short) = self._columns, self._takers, self._givers, self._charges
        barred, members, found = [False] * len(each), list[int](), list[Vector]()
        tried, inert, steps, look, last = self.tried, self._inert, 0, 0, most_steps

        def grow(unpaid: dict[int, int], room: float, added: int) -> None:
            nonlocal steps, look
            before = steps
            if (steps := steps + 1) > look:
                look += _PACE
                self._budget.check()
            if steps > last or len(members) == LARGEST:
                raise TooLong
            members.append(added)
            if box:
                barred[added] = members.count(added) >= box[added]
            for polymer in inert[added]:
                for m, n in polymer:
                    if members.count(m) < n:
                        break
                else:
                    room = -1
            for r, n in columns[added]:
                if n := n + unpaid.pop(r, 0):
                    unpaid[r] = n
            ruled_out = []
            while room >= 0:
                hardest, least, choices, fee = -1, -1.0, members, 0.0
                for r, n in list(unpaid.items()):
                    binders, owed = (takers[r], n * exposed[r]) if n > 0 else (givers[r], -n * short[r])
                    for m in binders:
                        if not barred[m]:
                            break
                    else:
                        m = -1
                    if m < 0 or each[m] > room:  # nothing within reach can bind this row any more
                        room -= owed
                        del unpaid[r]
                    elif (cheaper := owed if owed < each[m] else each[m]) > least:
                        hardest, least, choices, fee = r, cheaper, binders, owed
                if room < 0 or least > room:  # that row has to be bound or paid for
                    break
                if hardest < 0:
                    if (polymer := vector(Counter(members))) not in known and not splits(columns, polymer):
                        found.append(polymer)
                    break
                for m in choices:
                    if each[m] > room:
                        break
                    if not barred[m]:
                        grow(unpaid.copy(), room - each[m], m)
                        barred[m] = True
                        ruled_out.append(m)
                room -= fee
                del unpaid[hardest]
            for m in ruled_out:
                barred[m] = False
            barred[members.pop()] = False
            tried[added] += steps - before

        # Monomers with many sites go first, since barring them prunes the most.
        for first in sorted(range(len(each)), key=lambda m: (-self._ceilings[m], -len(columns[m]))):
            last = steps + most_steps
            grow({}, self._ceilings[first] - each[first], first)
            barred[first] = True
        return found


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
                for m, own in holders[r] if missing > 1 else ():
                    if spare[m] and (own > 0) != (n > 0):
                        if grow(half.copy(), spare.copy(), missing - 1, m):
                            return True
                        spare[m] = 0
                return False
        return missing > 0

    return grow({}, dict(polymer), size(polymer) - 1, polymer[0][0])
