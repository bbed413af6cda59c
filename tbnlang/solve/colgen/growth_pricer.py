"""The polymers of a problem under a reduced cost, by the search of `growth.py`. Its work is local, and exact.

That search gives the polymers that cannot split: the *atoms*. A side constraint may call for a polymer that can. If it
is in a lowest configuration, then splitting off any one atom breaks a constraint. So it is one of these:

- a polymer that a constraint asks for;
- a polymer that a constraint counts against, with one more atom;
- atoms that all hold a monomer of such a polymer, or of one that a constraint wants held together or apart.
"""

import math
from collections.abc import Iterator

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.generation import Pricer
from tbnlang.solve.colgen.greedy import greedy_polymers
from tbnlang.solve.colgen.growth import Charges, Growth
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Vector, combine, size

_PER_SITE = 0.1  # beside 1 for a monomer, in the choice of seeds: enough to break ties
_FIRST_SIZE = 4  # of the polymers that are sought first, which is all that most gates need
_FAIR_SIZE = 32  # charges that allow no larger polymer are good enough for a whole search
_NEARLY = 32  # a polymer within a merge over this of improving joins too, which saves rounds
_CAUTION = 4  # a pool grows steeply with its level, so a stride is only one over this of the way so far


def can_grow(problem: Problem) -> bool:
    """Whether something has to bind, and atoms are joined only for sides that speak of named polymers, if at all."""
    general = any(side.each or side.per_merge or side.per_penalty or side.if_failing for side in problem.sides)
    joins_freely = problem.splittable == "freely" or (problem.splittable == "for a side" and general)
    return bool(problem.system.limiting) and not joins_freely


class GrowthPricer(Pricer):
    """A pricer whose work is local. It gives up if one monomer starts more than `most_steps` polymers.

    The duals have to leave no charge below 0. Without side constraints, it gives atoms.
    """

    def __init__(self, problem: Problem, most_steps: int, budget: Budget) -> None:
        self._problem, self._most_steps, self._budget, sides = problem, most_steps, budget, problem.sides
        self._size = _FIRST_SIZE
        self._last: tuple[Duals | None, int, list[Vector]] = None, 0, []  # a search: its duals, ceiling and polymers
        self._asked = [polymer for side in sides for polymer, worth in side.if_equal if worth > 0]
        self._shunned = [polymer for side in sides for polymer, worth in side.if_equal if worth < 0]
        held = [polymer for side in sides for polymer, _ in side.if_holding]
        self._named = {m for polymer in (*held, *self._shunned) for m, _ in polymer}

    def seeds(self) -> list[Vector]:
        """Monomers with few sites come first. Or a shared signal would be stood in for by other gates' monomers."""
        costs = [1 + _PER_SITE * len(column) for column in self._problem.system.columns]
        return list(greedy_polymers(self._problem, costs, math.inf, self._budget))

    def guesses(self, duals: Duals) -> list[Vector]:
        """While duals are poor, some charges are next to 0. Then only small polymers are sought."""
        least, before = min(duals.charges.monomers), -1
        while least * max(self._size, _FAIR_SIZE) < duals.scale * self._problem.system.per_merge:
            found = self._search(duals, _near(duals), self._size)
            if any(duals.reduced(polymer) < 0 for polymer in found):
                return found
            if len(found) == before:
                break
            before, self._size = len(found), self._size * 3 // 2
        return []

    def improving(self, duals: Duals) -> list[Vector]:
        found = self.under(duals, _near(duals))
        return found if any(duals.reduced(polymer) < 0 for polymer in found) else []

    def under(self, duals: Duals, ceiling: int, most_cost: int | None = None) -> list[Vector]:
        """It may give dearer ones too."""
        if self._last[0] is not duals or self._last[1] < ceiling:
            self._last = duals, ceiling, self._search(duals, ceiling)
        return self._last[2]

    def stride(self, passed: int) -> float:
        return (passed + self._problem.system.per_merge // 2) // _CAUTION

    def _search(self, duals: Duals, ceiling: int, largest: int | None = None) -> list[Vector]:
        """With `largest`, it looks only for polymers up to about that size."""
        problem, charges = self._problem, duals.charges
        most = ceiling + duals.scale * problem.system.per_merge  # the first monomer of a polymer takes no merge
        if largest is not None:
            charges = charges.raised(most // largest)
        ceilings = [most + extra for extra in self._discounts(duals, charges)]
        atoms = Growth(problem.system, charges, self._budget, box=problem.box).run(ceilings, self._most_steps)
        found = [*atoms, *self._asked, *(combine([(one, 1), (atom, 1)]) for one in self._shunned for atom in atoms)]
        found += self._joined([p for p in atoms if any(m in self._named for m, _ in p)], charges, max(ceilings))
        kept = []
        for polymer in dict.fromkeys(found):
            self._budget.check()
            if size(polymer) > 1 and problem.can_hold(polymer) and duals.reduced(polymer) <= ceiling:
                kept.append(polymer)
        return kept

    def _discounts(self, duals: Duals, charges: Charges) -> list[int]:
        """How much dearer the atoms of each monomer may be, as part of a polymer that a side pays for holding others.

        An atom is filed under its dearest monomer of those others. The dearer ones are elsewhere, and take their share.
        """
        sides = zip(duals.sides, self._problem.sides, strict=True)
        paid = [(held, dual * worth) for dual, side in sides for held, worth in side.if_holding if worth > 0]
        total, rest = sum(pay for _, pay in paid), 0
        discounts: dict[int, int] = {}
        for held, _ in paid:
            left = total
            for m, n in sorted(held, key=lambda entry: -charges.monomers[entry[0]]):
                discounts[m] = max(discounts.get(m, 0), left)
                left -= n * int(charges.monomers[m])
            rest = max(rest, left)
        joining = range(len(charges.monomers)) if self._shunned else self._named
        return [max(discounts.get(m, 0), rest if m in joining else 0) for m in range(len(charges.monomers))]

    def _joined(self, atoms: list[Vector], charges: Charges, ceiling: int) -> Iterator[Vector]:
        """The sums of two or more of these whose charges add up to at most the ceiling."""
        exposure, box = self._problem.system.exposure, self._problem.box

        def charge(atom: Vector) -> float:
            rows = (n * charges.exposed[r] if n > 0 else -n * charges.short[r] for r, n in exposure(atom))
            return sum(n * charges.monomers[m] for m, n in atom) + sum(rows)

        priced = sorted((charge(atom), atom) for atom in atoms)
        waiting, steps = [(atom, ceiling - own, k) for k, (own, atom) in enumerate(priced)], 0
        while waiting:
            self._budget.check()
            polymer, room, first = waiting.pop()
            for k in range(first, len(priced)):
                if priced[k][0] > room:
                    break
                if (steps := steps + 1) > self._most_steps:
                    raise GaveUp(f"the condition joins over {self._most_steps:,} polymers")
                joined = combine([(polymer, 1), (priced[k][1], 1)])
                if all(n <= box[m] for m, n in joined):
                    waiting.append((joined, room - priced[k][0], k))
                    yield joined


def _near(duals: Duals) -> int:
    return duals.scale * duals.problem.system.per_merge // _NEARLY
