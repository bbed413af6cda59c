"""Two pricers: a list such as the basis, and an integer program."""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import closing

from tbnlang.solve import integer
from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.generation import Pricer
from tbnlang.solve.colgen.greedy import greedy_polymers
from tbnlang.solve.colgen.shape import Shape
from tbnlang.solve.context import Context
from tbnlang.solve.problem import Problem
from tbnlang.solve.program import Program, Terms, Values, scaled
from tbnlang.solve.system import Vector, size

_FEW_COPIES = 4  # of any one monomer, which is enough for nearly every polymer of a published network
_WIDENING = 16  # of that cap each time, so that a count of 10^12 takes ten rounds
_FIRST_COLUMNS, _NEW_COLUMNS = 1_000, 200  # from a list: more make each solve slower than the rounds that they save
_NEAR_LEVELS = 2  # of a list have small pools, so they are sooner tried each than all levels at once
_PER_CHECK = 1_000  # polymers between looks at the budget, about a millisecond


class ListPricer(Pricer):
    """A pricer that goes through a list."""

    def __init__(self, polymers: Sequence[Vector], context: Context) -> None:
        self._polymers = [polymer for polymer in polymers if size(polymer) > 1]
        self._context = context

    def _each(self) -> Iterator[Vector]:
        for start in range(0, len(self._polymers), _PER_CHECK):
            self._context.check()
            yield from self._polymers[start : start + _PER_CHECK]

    def seeds(self) -> list[Vector]:
        return heapq.nsmallest(_FIRST_COLUMNS, self._polymers, key=size)

    def improving(self, duals: Duals) -> list[Vector]:
        cheapest = heapq.nsmallest(_NEW_COLUMNS, ((duals.reduced(polymer), polymer) for polymer in self._each()))
        return [polymer for reduced, polymer in cheapest if reduced < 0]

    def under(self, duals: Duals, ceiling: int, most_cost: int | None = None) -> Iterator[Vector]:
        return (polymer for polymer in self._each() if duals.reduced(polymer) <= ceiling)

    def stride(self, passed: int) -> float:
        return 0 if passed < _NEAR_LEVELS else math.inf


class MipPricer(Pricer):
    """A pricer that solves an integer program over the monomers of one polymer."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context = problem, context
        self._misses = 0
        self._cleared: Duals | None = None  # the last under which no polymer improves

    def seeds(self) -> list[Vector]:
        return list(greedy_polymers(self._problem, [1.0] * len(self._problem.box), math.inf, self._context.budget))

    def _model(self, box: tuple[int, ...]) -> tuple[Program, Shape]:
        program, system = Program(kind="small"), self._problem.system
        shape = Shape(self._problem, program, program.variable(1, 1), box)
        for r, excess in system.room.items():
            program.require([(shape.copies[m], n) for m, n in system.rows[r]], high=excess)
        return program, shape

    def _reduced(self, shape: Shape, duals: Duals) -> Terms:
        terms = scaled(shape.cost, duals.scale) + scaled(zip(shape.copies, duals.monomers, strict=True), -1)
        for dual, side in zip(duals.sides, self._problem.sides, strict=True):
            terms += scaled(shape.worth(side), -dual) if dual else []
        return terms

    def _greedy(self, duals: Duals) -> list[Vector]:
        """Cheap polymers found without a solver. After a success, this is tried in rounds 1, 2, 4, 8 and so on."""
        self._misses += 1
        if self._misses.bit_count() > 1:
            return []
        unit = duals.scale * self._problem.system.per_merge
        # What each monomer adds to the reduced cost, in merges. The first takes no merge, so under 1 is cheap.
        grown = greedy_polymers(
            self._problem, [1 - dual / unit for dual in duals.monomers], 1 - 1e-6, self._context.budget
        )
        if cheap := [polymer for polymer in grown if duals.reduced(polymer) < 0]:
            self._misses = 0
        return cheap

    def guesses(self, duals: Duals) -> list[Vector]:
        if duals.scale and (cheap := self._greedy(duals)):
            return cheap
        # While duals are far off, the cheapest polymer is a small one times a million. Look at small ones first.
        largest, cap = max(self._problem.box, default=0), _FEW_COPIES
        while cap < largest and not (found := self._cheap(duals, cap)):
            if cap == _WIDENING * _FEW_COPIES and largest > _WIDENING * cap and not self._cheap(duals, largest, False):
                self._cleared = duals  # one proof that there is none, instead of one for each cap
                return []
            cap *= _WIDENING
        return found if cap < largest else []

    def improving(self, duals: Duals) -> list[Vector]:
        return [] if duals is self._cleared else self._cheap(duals, max(self._problem.box, default=0))

    def stride(self, passed: int) -> float:
        return (passed + 1) // 2

    def _cheap(self, duals: Duals, cap: int, cheapest: bool = True) -> list[Vector]:
        """Polymers of negative reduced cost with at most `cap` copies of any monomer."""
        program, shape = self._model(tuple(min(most, cap) for most in self._problem.box))
        program.require(reduced := self._reduced(shape, duals), high=-1)
        program.objective = reduced if cheapest else None
        seen: list[Values] = []
        integer.solve(program, self._context, seen.append)
        for values in seen:
            program.verify(values)
        return [shape.read(values) for values in seen]

    def under(self, duals: Duals, ceiling: int, most_cost: int | None = None) -> Iterator[Vector]:
        program, shape = self._model(self._problem.box)
        program.require(shape.cost, high=most_cost)
        program.require(self._reduced(shape, duals), high=ceiling)
        with closing(integer.solutions(program, self._context)) as solutions:
            yield from map(shape.read, solutions)
