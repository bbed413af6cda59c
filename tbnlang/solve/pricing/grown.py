"""The polymers of a problem under a reduced cost, by the search of `cheap.py`. Its work is local, and exact.

That search gives the polymers that cannot split: the *atoms*. A side may call for a polymer that can. If it is in a
lowest configuration, then splitting off any one atom breaks a side. So it is one of these:

- a polymer that a side asks for;
- a polymer that a side counts against, with one more atom;
- atoms that all hold a monomer of such a polymer, or of one that a side wants held together or apart.
"""

from collections.abc import Iterable, Iterator

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.cheap import Charges, Cheap, TooLong
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.system import Vector, combine, size


def can_grow(problem: Problem) -> bool:
    """Whether something has to bind, and atoms are joined only for sides that speak of named polymers, if at all."""
    general = any(side.each or side.per_merge or side.per_penalty or side.if_failing for side in problem.sides)
    joins_freely = problem.splittable == "freely" or (problem.splittable == "for a side" and general)
    return bool(problem.system.limiting) and not joins_freely


class Grown:
    """It raises TooLong if one monomer starts more than `most_steps` polymers. Without sides, it gives atoms."""

    def __init__(self, problem: Problem, most_steps: int, budget: Budget) -> None:
        self._problem, self._most_steps, self._budget, sides = problem, most_steps, budget, problem.sides
        self._asked = [polymer for side in sides for polymer, worth in side.if_equal if worth > 0]
        self._shunned = [polymer for side in sides for polymer, worth in side.if_equal if worth < 0]
        held = [polymer for side in sides for polymer, _ in side.if_holding]
        self._named = {m for polymer in (*held, *self._shunned) for m, _ in polymer}

    def under(self, prices: Prices, ceiling: int, largest: int | None = None) -> list[Vector]:
        """Every polymer of two or more monomers whose reduced cost is at most `ceiling`.

        The prices have to leave no charge below 0. With `largest`, it looks only for polymers up to about that size.
        """
        problem, charges = self._problem, prices.charges
        most = ceiling + prices.scale * problem.system.per_merge  # the first monomer of a polymer takes no merge
        if largest is not None:
            charges = charges._replace(monomers=[max(n, most // largest) for n in charges.monomers])
        ceilings = [most + extra for extra in self._discounts(prices, charges)]
        atoms = Cheap(problem.system, charges, ceilings, self._budget).run((), self._most_steps, problem.box)
        found = [*atoms, *self._asked, *(combine([(one, 1), (atom, 1)]) for one in self._shunned for atom in atoms)]
        found += self._joined([p for p in atoms if any(m in self._named for m, _ in p)], charges, max(ceilings))
        return [p for p in dict.fromkeys(self.possible(found)) if prices.reduced(p) <= ceiling]

    def _discounts(self, prices: Prices, charges: Charges) -> list[int]:
        """How much dearer the atoms of each monomer may be, as part of a polymer that a side pays for holding others.

        An atom is filed under its dearest monomer of those others. The dearer ones are elsewhere, and take their share.
        """
        sides = zip(prices.sides, self._problem.sides, strict=True)
        paid = [(held, price * worth) for price, side in sides for held, worth in side.if_holding if worth > 0]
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
                    raise TooLong
                joined = combine([(polymer, 1), (priced[k][1], 1)])
                if all(n <= box[m] for m, n in joined):
                    waiting.append((joined, room - priced[k][0], k))
                    yield joined

    def possible(self, polymers: Iterable[Vector]) -> Iterator[Vector]:
        """Those of two or more monomers that a configuration could hold."""
        for polymer in polymers:
            self._budget.check()
            if size(polymer) > 1 and self._problem.can_hold(polymer):
                yield polymer
