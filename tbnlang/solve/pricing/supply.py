"""Where polymers of two or more monomers come from: an integer program, or a list such as the basis."""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Protocol

from tbnlang.solve import integer
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.seeds import grow
from tbnlang.solve.pricing.shape import Shape
from tbnlang.solve.program import Program, Terms, Values, scaled
from tbnlang.solve.system import Vector, size

_FEW_COPIES = 4  # of any one monomer, which is enough for nearly every polymer of a published network
_WIDENING = 16  # of that cap each time, so that a count of 10^12 takes ten rounds
_FIRST_COLUMNS, _NEW_COLUMNS = 1_000, 200  # from a list: more make each solve slower than the rounds that they save
_PER_CHECK = 1_000  # polymers between looks at the budget, about a millisecond


class Supply(Protocol):
    def seeds(self) -> list[Vector]:
        """Some polymers to start the relaxation from."""

    def improving(self, prices: Prices, thorough: bool) -> list[Vector]:
        """Some polymers of negative reduced cost. If `thorough`, the most negative is one of them."""

    def under(self, prices: Prices, ceiling: int, most_cost: int | None = None) -> Iterator[Vector]:
        """Every polymer whose reduced cost is at most `ceiling`. Those that cost over `most_cost` may be left out."""


class Listed:
    def __init__(self, polymers: Sequence[Vector], budget: Budget) -> None:
        self._polymers = [polymer for polymer in polymers if size(polymer) > 1]
        self._budget = budget

    def _each(self) -> Iterator[Vector]:
        for start in range(0, len(self._polymers), _PER_CHECK):
            self._budget.check()
            yield from self._polymers[start : start + _PER_CHECK]

    def seeds(self) -> list[Vector]:
        return heapq.nsmallest(_FIRST_COLUMNS, self._polymers, key=size)

    def improving(self, prices: Prices, thorough: bool) -> list[Vector]:
        cheapest = heapq.nsmallest(_NEW_COLUMNS, ((prices.reduced(polymer), polymer) for polymer in self._each()))
        return [polymer for reduced, polymer in cheapest if reduced < 0]

    def under(self, prices: Prices, ceiling: int, most_cost: int | None = None) -> Iterator[Vector]:
        return (polymer for polymer in self._each() if prices.reduced(polymer) <= ceiling)


class Searched:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._misses = 0

    def seeds(self) -> list[Vector]:
        return list(grow(self._problem, [1.0] * len(self._problem.box), math.inf, self._budget))

    def _model(self, box: tuple[int, ...]) -> tuple[Program, Shape]:
        program, system = Program(kind="small"), self._problem.system
        shape = Shape(self._problem, program, program.variable(1, 1), box)
        for r, excess in system.room.items():
            program.require([(shape.copies[m], n) for m, n in system.rows[r]], high=excess)
        return program, shape

    def _reduced(self, shape: Shape, prices: Prices) -> Terms:
        terms = scaled(shape.cost, prices.scale) + scaled(zip(shape.copies, prices.monomers, strict=True), -1)
        for price, side in zip(prices.sides, self._problem.sides, strict=True):
            terms += scaled(shape.worth(side), -price) if price else []
        return terms

    def _grown(self, prices: Prices) -> list[Vector]:
        """Cheap polymers found without a solver. After a success, this is tried in rounds 1, 2, 4, 8 and so on."""
        self._misses += 1
        if self._misses.bit_count() > 1:
            return []
        unit = prices.scale * self._problem.system.per_merge
        # A fee is what a monomer adds to the reduced cost, in merges. The first takes no merge, so under 1 is cheap.
        grown = grow(self._problem, [1 - price / unit for price in prices.monomers], 1 - 1e-6, self._budget)
        if cheap := [polymer for polymer in grown if prices.reduced(polymer) < 0]:
            self._misses = 0
        return cheap

    def improving(self, prices: Prices, thorough: bool) -> list[Vector]:
        if not thorough and prices.scale and (cheap := self._grown(prices)):
            return cheap
        # While prices are far off, the cheapest polymer is a small one times a million. Look at small ones first.
        largest, cap = max(self._problem.box), _FEW_COPIES
        while not (found := self._cheap(prices, largest if thorough else cap)) and cap < largest and not thorough:
            if (
                cap == _WIDENING * _FEW_COPIES
                and largest > _WIDENING * cap
                and not self._cheap(prices, largest, cheapest=False)
            ):
                break  # one proof that there is none, instead of one for each cap
            cap *= _WIDENING
        return found

    def _cheap(self, prices: Prices, cap: int, cheapest: bool = True) -> list[Vector]:
        """Polymers of negative reduced cost with at most `cap` copies of any monomer."""
        program, shape = self._model(tuple(min(most, cap) for most in self._problem.box))
        program.require(reduced := self._reduced(shape, prices), high=-1)
        program.objective = reduced if cheapest else None
        seen: list[Values] = []
        integer.solve(program, self._budget, seen.append)
        for values in seen:
            program.verify(values)
        return [shape.read(values) for values in seen]

    def under(self, prices: Prices, ceiling: int, most_cost: int | None = None) -> Iterator[Vector]:
        program, shape = self._model(self._problem.box)
        program.require(shape.cost, high=most_cost)
        program.require(self._reduced(shape, prices), high=ceiling)
        with closing(integer.solutions(program, self._budget)) as solutions:
            yield from map(shape.read, solutions)
