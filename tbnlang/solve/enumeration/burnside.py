"""How many ways there are to put the members of classes in their places in a configuration, by Burnside's lemma.

Nothing changes if a polymer's places of one class are shuffled, or if equal polymers are. So the answer is the mean,
over all such shuffles, of the ways that a shuffle leaves as they are. Those are the ways with one member all round each
of its cycles. So only the lengths of the cycles matter, and none can be longer than a member has copies.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.system import Partial, combine

Cycles = tuple[tuple[tuple[int, int], int], ...]  # ((class, length), how many), sorted
Shuffles = dict[Cycles, Fraction]  # the share of all shuffles that has these cycles
Takings = dict[tuple[int, ...], int]  # how many cycles of each length some members take -> the ways to do so

_PER_CONFIGURATION = 100  # steps that take as long as listing one does


class Burnside:
    """A counter of orbits, by Burnside's lemma in Pólya's form (1937). It gives up after so many steps in all."""

    def __init__(
        self, members: Sequence[Sequence[int]], counts: Sequence[int | None], steps: int, budget: Budget
    ) -> None:
        self._budget, self._steps = budget, steps + 4 * len(counts)
        self._supplies = {
            c: Counter(counts[m] or math.inf for m in each) for c, each in enumerate(members) if len(each) > 1
        }
        self._longest = {c: max(supply) for c, supply in self._supplies.items()}
        self._ways: dict[Cycles, int] = {}

    def count(self, partial: Partial) -> int:
        self._spend(_PER_CONFIGURATION + len(partial))
        places, supplies = dict(combine(partial)), self._supplies
        plentiful = {c for c, n in places.items() if c not in supplies or min(supplies[c]) >= n}
        whole: Shuffles = {(): Fraction(1)}
        factor = 1
        for polymer, copies in partial:
            if all(c in plentiful for c, _ in polymer):  # no member runs out, so each copy is any of so many polymers
                kinds = math.prod(math.comb(supplies[c].total() + n - 1, n) for c, n in polymer if c in supplies)
                factor *= math.comb(kinds + copies - 1, copies)
                continue
            within: Shuffles = {(): Fraction(1)}
            for c, n in polymer:
                if c in supplies:
                    within = self._both(within, self._among({(((c, 1), 1),): Fraction(1)}, n))
            whole = self._both(whole, self._among(within, copies))
        return factor * int(sum(share * self._unchanged(cycles) for cycles, share in whole.items()))

    def _spend(self, steps: int) -> None:
        self._budget.check()
        self._steps -= steps
        if self._steps < 0:
            raise GaveUp("it ran out of steps, as with many copies of everything")

    def _both(self, first: Shuffles, second: Shuffles, total: Shuffles | None = None) -> Shuffles:
        """The shuffles of two different things side by side, added to `total`."""
        total = {} if total is None else total
        for mine, share in first.items():
            self._spend(len(second) * (1 + len(mine)))
            for its, other in second.items():
                cycles = tuple(sorted((Counter(dict(mine)) + Counter(dict(its))).items()))
                total[cycles] = total.get(cycles, 0) + share * other
        return total

    def _among(self, one: Shuffles, copies: int) -> Shuffles:
        """The shuffles of equal things. The first of n things is as likely to be in a ring of any size k up to n."""
        rings: list[Shuffles] = []
        while len(rings) < copies:
            self._spend(len(one))
            k = len(rings) + 1
            longer = (
                (tuple(((c, k * length), n) for (c, length), n in cycles), share) for cycles, share in one.items()
            )
            ring = {cycles: n for cycles, n in longer if all(length <= self._longest[c] for (c, length), _ in cycles)}
            if not ring:
                break
            rings.append(ring)
        fewer: list[Shuffles] = [{(): Fraction(1)}]
        for n in range(1, copies + 1):
            total: Shuffles = {}
            for ring, rest in zip(rings, reversed(fewer), strict=False):
                self._both(ring, rest, total)
            fewer = [*fewer[-len(rings) :], {cycles: share / n for cycles, share in total.items()}]
        return fewer[-1]

    def _unchanged(self, cycles: Cycles) -> int:
        by_class: dict[int, Cycles] = {}
        for entry in cycles:
            by_class[entry[0][0]] = (*by_class.get(entry[0][0], ()), entry)
        for c, own in by_class.items():
            if own not in self._ways:
                self._ways[own] = self._assignments(self._supplies[c], {length: n for (_, length), n in own})
        return math.prod(self._ways[own] for own in by_class.values())

    def _assignments(self, supply: Counter[float], cycles: dict[int, int]) -> int:
        """The ways to give each cycle a member, with no member in more places than it has copies."""
        wanted, places = tuple(cycles.values()), sum(length * n for length, n in cycles.items())
        if min(supply) >= places:
            return int(supply.total() ** sum(wanted))
        if max(supply) == 1:
            return math.perm(supply.total(), places)
        self._spend(math.prod(n + 1 for n in wanted))
        loads = {
            taken: sum(length * n for length, n in zip(cycles, taken, strict=True))
            for taken in product(*(range(n + 1) for n in wanted))
        }
        ways: Takings = {(0,) * len(wanted): 1}
        enough = sum(members for copies, members in supply.items() if copies >= places)
        for copies, members in [(places, enough), *(item for item in supply.items() if item[0] < places)]:
            power = {taken: 1 for taken, load in loads.items() if load <= copies}
            while members:
                ways = self._together(ways, power, wanted) if members % 2 else ways
                power = self._together(power, power, wanted) if (members := members // 2) else power
        return ways.get(wanted, 0)

    def _together(self, first: Takings, second: Takings, wanted: tuple[int, ...]) -> Takings:
        total: Takings = {}
        for mine, ways in first.items():
            self._spend(len(second))
            for its, other in second.items():
                taken = tuple(a + b for a, b in zip(mine, its, strict=True))
                if all(n <= most for n, most in zip(taken, wanted, strict=True)):
                    total[taken] = total.get(taken, 0) + ways * other * math.prod(map(math.comb, taken, mine))
        return total
