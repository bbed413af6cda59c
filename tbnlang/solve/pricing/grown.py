"""The polymers of a problem under a reduced cost, by the search of `cheap.py`. Its work is local, and exact.

That search gives the polymers that cannot split: the *atoms*. A side may call for a polymer that can. If it is in a
lowest configuration, then splitting off any one atom breaks a side. So it is one of these:

- a polymer that a side asks for;
- a polymer that a side counts against, with one more atom;
- atoms that all hold a monomer of such a polymer, or of one that a side wants held together or apart.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import inf

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.cheap import Charges, Cheap, TooLong, splits
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.system import Vector, combine, size


def can_grow(problem: Problem) -> bool:
    """Whether the sides speak of named polymers only, and no polymer is joined for nothing."""
    general = any(side.each or side.per_merge or side.per_penalty or side.if_failing for side in problem.sides)
    return not general and problem.splittable != "freely"


class Grown:
    """It raises TooLong where polymers are too many to grow."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget, sides = problem, budget, problem.sides
        self._asked = [polymer for side in sides for polymer, worth in side.if_equal if worth > 0]
        self._shunned = [polymer for side in sides for polymer, worth in side.if_equal if worth < 0]
        self._held = [polymer for side in sides for polymer, _ in side.if_holding]

    def under(self, prices: Prices, fees: Sequence[int], ceiling: int, largest: int | None = None) -> list[Vector]:
        """Every polymer of two or more monomers whose reduced cost is at most `ceiling`.

        The `fees` have to leave no charge below 0. With `largest`, it looks only for polymers up to about that size.
        """
        problem, merge = self._problem, prices.scale * self._problem.system.per_merge
        joins = problem.splittable != "never"
        ceilings = [ceiling + merge] * len(problem.box)  # the first monomer of a polymer takes no merge
        wanted = zip(prices.sides, problem.sides, strict=True)
        discount = sum(price * max(worth, 0) for price, side in wanted for _, worth in side.if_holding)
        named = {m for polymer in (*self._held, *self._shunned) for m, _ in polymer}
        for m in range(len(ceilings)) if joins and self._shunned else named:
            ceilings[m] += discount
        charges = self.charges(prices, fees)
        if largest is not None:
            charges = charges._replace(monomers=[max(n, (ceiling + merge) // largest) for n in charges.monomers])
        atoms = Cheap(problem.system, charges, ceilings, self._budget).run((), self._most_steps, problem.box)
        found = [*atoms, *(p for p in self._asked if joins or not splits(problem.system.columns, p))]
        if joins:
            found += (combine([(polymer, 1), (atom, 1)]) for polymer in self._shunned for atom in atoms)
            found += self._joined([p for p in atoms if any(m in named for m, _ in p)], charges, max(ceilings))
        return [p for p in dict.fromkeys(self.possible(found)) if prices.reduced(p) <= ceiling]

    @property
    def _most_steps(self) -> int:
        return self._budget.tuning.search_steps

    def charges(self, prices: Prices, fees: Sequence[int]) -> Charges:
        """With a fee for each row: a polymer's charges add up to one merge more than its reduced cost, sides apart."""
        system = self._problem.system
        merge, breakable = prices.scale * system.per_merge, system.breakable
        return Charges(
            [
                merge - price - sum(n * fees[r] for r, n in column)
                for price, column in zip(prices.monomers, system.columns, strict=True)
            ],
            [inf if system.room.get(r) == 0 else fee for r, fee in enumerate(fees)],
            [prices.scale * breakable[r] - fee if r in breakable else inf for r, fee in enumerate(fees)],
        )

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
