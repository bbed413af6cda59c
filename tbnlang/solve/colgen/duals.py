"""Duals of monomers and side constraints, in whole numbers, so that no tolerance decides an answer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from tbnlang.solve.colgen.growth import Charges
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Vector

_TOLERANCE = 1e-7  # of a solver's duals
_SIMPLE = 10_000  # the largest denominator that a dual so precise can still be recognised by


@dataclass(frozen=True)
class Duals:
    """A dual solution, times `scale`.

    For any configuration, scale × cost ≥ `total` + the reduced costs of its polymers. So once no polymer has a negative
    reduced cost, `total / scale` is a lower bound, and a configuration holds only polymers whose reduced cost is within
    its `slack`. At scale 0, a positive total proves that there is none at all.
    """

    problem: Problem
    scale: int
    monomers: tuple[int, ...]
    sides: tuple[int, ...]
    sites: tuple[int, ...] = ()  # for each row, if there are to be `charges`
    artificial: bool = False  # whether artificial columns still set some of them

    @staticmethod
    def near(problem: Problem, duals: Sequence[float], finest: int, with_costs: bool = True) -> Duals:
        """Exact duals close to a solver's: one for each finite monomer, then one for each side constraint."""
        scale = 1
        for dual in duals:
            if abs(dual * scale - round(dual * scale)) > _TOLERANCE * scale:
                scale = math.lcm(scale, Fraction(dual).limit_denominator(_SIMPLE).denominator)
                if scale > finest or abs(dual * scale - round(dual * scale)) > _TOLERANCE * scale:
                    scale = finest
                    break
        whole = [round(dual * scale) for dual in duals]
        finite = problem.system.finite
        monomers = [0] * len(problem.box)
        for m, dual in zip(finite, whole, strict=False):
            monomers[m] = dual
        sides = tuple(max(dual, 0) for dual in whole[len(finite) :])
        rough = Duals(problem, scale * with_costs, tuple(monomers), sides)
        for single in problem.singles:  # rounding may have made one of these too cheap
            monomers[single[0][0]] += min(rough.reduced(single), 0)
        return Duals(problem, rough.scale, tuple(monomers), sides)

    @cached_property
    def total(self) -> int:
        monomers = sum(self.monomers[m] * count for m, count in self.problem.system.finite.items())
        return monomers + sum(dual * side.least for dual, side in zip(self.sides, self.problem.sides, strict=True))

    @property
    def bound(self) -> int:
        return max(-(-self.total // self.scale), 0)

    @cached_property
    def charges(self) -> Charges:
        """Side constraints apart, those of a polymer add up to one merge more than its reduced cost."""
        system, sites, merge = self.problem.system, self.sites, self.scale * self.problem.system.per_merge
        paid = zip(self.monomers, system.columns, strict=True)
        return Charges(
            [merge - dual - sum(n * sites[r] for r, n in column) for dual, column in paid],
            [math.inf if system.room.get(r) == 0 else dual for r, dual in enumerate(sites)],
            [self.scale * system.breakable.get(r, math.inf) - dual for r, dual in enumerate(sites)],
        )

    def slack(self, cost: int) -> int:
        return self.scale * cost - self.total

    def affordable(self, polymers: Iterable[Vector], cost: int) -> list[Vector]:
        slack = self.slack(cost)
        return [polymer for polymer in polymers if self.reduced(polymer) <= slack]

    def reduced(self, polymer: Vector) -> int:
        problem, monomers = self.problem, self.monomers
        reduced = self.scale * problem.system.cost(polymer) - sum(monomers[m] * n for m, n in polymer)
        for dual, side in zip(self.sides, problem.sides, strict=True):
            reduced -= dual and dual * problem.worth(side, polymer)
        return reduced
