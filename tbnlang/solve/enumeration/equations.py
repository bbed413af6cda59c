"""The configurations over a pool, as equations in the copies of its polymers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Partial, Vector, size


@dataclass(frozen=True)
class PoolEquations:
    """Equations over a pool. The columns add up to `totals`, and their `reduced` costs to `slack`.

    There is a row for each finite monomer, and then for each side constraint. There is a column for each polymer, and
    then for each surplus. Column c has up to `most[c]` copies. Falling short of `slack` means a lower cost.
    """

    polymers: Sequence[Vector]
    columns: Sequence[Vector]
    totals: Sequence[int]
    reduced: Sequence[int]
    slack: int
    most: Sequence[int]

    @staticmethod
    def of(problem: Problem, pool: Iterable[Vector], duals: Duals, cost: int) -> PoolEquations:
        return PoolEquations.within(problem, pool, duals, duals.slack(cost))

    @staticmethod
    def within(problem: Problem, pool: Iterable[Vector], duals: Duals, slack: int) -> PoolEquations:
        finite, sides = problem.system.finite, list(enumerate(problem.sides, len(problem.system.finite)))
        polymers = sorted(polymer for polymer in {*pool, *problem.singles} if duals.reduced(polymer) <= slack)
        columns = list(map(problem.column, polymers))
        most = list(map(problem.most_copies, polymers))
        surplus = {r: -side.least for r, side in sides}
        if sides:
            for column, copies in zip(columns, most, strict=True):
                for r, n in column:
                    if r in surplus and n > 0:
                        surplus[r] += n * copies
        columns += [((r, -1),) for r in surplus]
        reduced = [*map(duals.reduced, polymers), *duals.sides]
        most += [max(n, 0) for n in surplus.values()]
        most = [min(n, max(slack, 0) // each) if each else n for n, each in zip(most, reduced, strict=True)]
        totals = [*finite.values(), *(side.least for side in problem.sides)]
        return PoolEquations(polymers, columns, totals, reduced, slack, most)

    @cached_property
    def claims(self) -> list[int]:
        """What each row would add up to, if every column had its most."""
        claims = [0] * len(self.totals)
        for column, most in zip(self.columns, self.most, strict=True):
            for r, n in column:
                claims[r] += n * most
        return claims

    @cached_property
    def presolved(self) -> PoolEquations:
        """Without the rows of monomers that cannot run out, and are free at no reduced cost. They only tie others.

        Their free copies take up whatever is left. So each solution within `most` stands for just one.
        """
        free = {}
        for c, column in enumerate(self.columns[: len(self.polymers)]):
            if c not in self._bound and len(column) == 1 and not self.reduced[c]:
                free[column[0][0]] = c
        ample = {r for r, c in free.items() if self.claims[r] - self.most[c] <= self.totals[r]}
        gone = {free[r] for r in ample}
        return replace(
            self,
            columns=[tuple([entry for entry in column if entry[0] not in ample]) for column in self.columns],
            totals=[0 if r in ample else total for r, total in enumerate(self.totals)],
            most=[0 if c in gone else most for c, most in enumerate(self.most)],
        )

    def read(self, chosen: Iterable[tuple[int, int]]) -> Partial:
        """From pairs of column and copies."""
        polymers, bound = self.polymers, self._bound
        return tuple([(polymers[c], n) for c, n in sorted(chosen) if n and c in bound])

    @cached_property
    def _bound(self) -> set[int]:
        return {c for c, polymer in enumerate(self.polymers) if size(polymer) > 1}
