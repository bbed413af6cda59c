"""The configurations over a pool, as equations in the copies of its polymers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.system import Partial, Vector, size


@dataclass(frozen=True)
class PoolEquations:
    """Column c has from `least[c]` to `most[c]` copies. The columns add up to `totals`, and their fees to `slack`.

    There is a row for each finite monomer, and then for each side. There is a column for each polymer, and then for
    each side's surplus. A fee is a reduced cost, so a sum of fees that falls short of `slack` means a lower cost.
    """

    polymers: Sequence[Vector]
    columns: Sequence[Vector]
    totals: Sequence[int]
    fees: Sequence[int]
    slack: int
    least: Sequence[int]
    most: Sequence[int]

    @staticmethod
    def of(problem: Problem, pool: Iterable[Vector], prices: Prices, cost: int) -> PoolEquations:
        finite, sides = problem.system.finite, list(enumerate(problem.sides, len(problem.system.finite)))
        polymers, slack = sorted(prices.affordable({*pool, *problem.singles}, cost)), prices.slack(cost)
        columns = list(map(problem.column, polymers))
        most = list(map(problem.most_copies, polymers))
        surplus = {r: -side.least for r, side in sides}
        for column, copies in zip(columns, most, strict=True) if sides else ():
            for r, n in column:
                if r in surplus and n > 0:
                    surplus[r] += n * copies
        columns += [((r, -1),) for r in surplus]
        fees = [*map(prices.reduced, polymers), *prices.sides]
        most += [max(n, 0) for n in surplus.values()]
        most = [min(n, max(slack, 0) // fee) if fee else n for n, fee in zip(most, fees, strict=True)]
        totals = [*finite.values(), *(side.least for side in problem.sides)]
        return PoolEquations(polymers, columns, totals, fees, slack, [0] * len(most), most)

    def around(self, copies: Mapping[Vector, float], radius: int) -> PoolEquations:
        """Only the solutions that are this close to a point, once it is rounded."""
        least, most = list(self.least), list(self.most)
        for c, polymer in enumerate(self.polymers):
            most[c] = min(most[c], math.ceil(copies.get(polymer, 0)) + radius)
            least[c] = min(max(math.floor(copies.get(polymer, 0)) - radius, 0), most[c])
        return replace(self, least=least, most=most)

    def read(self, chosen: Iterable[tuple[int, int]]) -> Partial:
        """From pairs of column and copies."""
        polymers, bound = self.polymers, self._bound
        return tuple([(polymers[c], n) for c, n in sorted(chosen) if n and c in bound])

    @cached_property
    def _bound(self) -> set[int]:
        return {c for c, polymer in enumerate(self.polymers) if size(polymer) > 1}
