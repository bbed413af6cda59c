"""The integer master problem: one variable for each polymer of a pool."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TypeVar

from tbnlang.runtime.route import GaveUp
from tbnlang.solve import integer
from tbnlang.solve.colgen.generation import Pool
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.brion import count_by_brion
from tbnlang.solve.enumeration.elimination import NUMBER, TREE, Tree, VariableElimination, solutions
from tbnlang.solve.enumeration.equations import PoolEquations
from tbnlang.solve.plan import BITS_A_TURN, FREE_COLUMNS
from tbnlang.solve.portfolio import Attempt, Racer, Resumable, by_turns, in_turn, stream_in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.program import Program
from tbnlang.solve.system import Partial, Vector

T = TypeVar("T")
_Trees = Iterator[tuple[dict[int, Tree], bool]]  # solutions by their reduced costs, and whether those are all

_RADII = (0, 1, 4, 16)  # even one tie gives a page of solutions within the last


class IntegerMaster:
    """The configurations over a pool that cost up to `top`. No polymer of the pool has a negative reduced cost.

    `near` has the copies of polymers at a point that solutions are likely to be near.
    """

    def __init__(
        self, problem: Problem, pool: Pool, top: int, context: Context, near: Mapping[Vector, float] | None = None
    ) -> None:
        self._problem, self._duals, self._top, self._context = problem, pool.duals, top, context
        self._equations, self._near = PoolEquations.of(problem, pool.polymers, pool.duals, top), near
        self._tabled: dict[int | None, dict[int, Tree]] = {}  # by radius
        self._too_large = False

    def cheapest(self, low: int) -> Partial | None:
        """The cheapest that costs `low` or more. Without `near` the top may be far off, so only a program is tried."""
        equations, context, floor = self._equations, self._context, self._duals.slack(low)

        def from_trees(growing: _Trees) -> Partial | None:
            for trees, whole in growing:
                least = min((spent for spent in trees if spent >= floor), default=None)
                if least is not None and (whole or least == floor):
                    return equations.read(next(solutions(trees[least])))
            return None

        def from_program() -> Partial | None:
            values = integer.solve(self._program(low), context)
            return None if values is None else equations.read(enumerate(values))

        eliminations = [] if self._near is None else self._eliminations(from_trees)
        return in_turn(context, [*eliminations, (context.plan.integer_master, from_program)])

    def at(self) -> Iterator[Partial]:
        """Those that cost `top`. One may come more than once."""
        equations, context = self._equations, self._context

        def from_trees(growing: _Trees) -> Iterator[Partial]:
            for trees, _ in growing:
                if equations.slack in trees:
                    yield from map(equations.read, solutions(trees[equations.slack]))

        def from_program() -> Generator[Partial, None, None]:
            with closing(integer.solutions(replace(self._program(self._top), objective=None), context)) as found:
                yield from (equations.read(enumerate(values)) for values in found)

        if math.gcd(equations.slack, *equations.reduced) != math.gcd(*equations.reduced):  # nothing adds up to it
            return iter(())
        return stream_in_turn(context, [*self._eliminations(from_trees), (context.plan.integer_master, from_program)])

    def count(self) -> int:
        """Elimination suits small counts, and Brion's theorem few ties. Which is quicker is hard to foresee."""
        equations, plan, most = self._equations, self._context.plan, max(self._equations.most, default=0)
        # The more copies, the less likely elimination is to end first.
        handicapped = plan.count_by_elimination._replace(handicap=1 + most.bit_length() // BITS_A_TURN)
        racers = [Racer(handicapped, self._count_by_elimination())]
        if plan.brion.suits(copies=most, entries=len(equations.columns) * len(equations.totals)):
            racers.insert(0, Racer(plan.brion, self._count_by_brion()))
        return by_turns(self._context, *racers)

    def _count_by_elimination(self) -> Resumable[int]:
        ways = yield from VariableElimination(self._equations, NUMBER, self._context.budget).run()
        return ways.get(self._equations.slack, 0)

    def _count_by_brion(self) -> Resumable[int]:
        equations, row = self._equations, len(self._equations.totals)
        costs = [*map(self._problem.system.cost, equations.polymers), *[0] * len(self._problem.sides)]
        columns = [(*column, (row, cost)) for column, cost in zip(equations.columns, costs, strict=True)]
        return count_by_brion(columns, [*equations.totals, self._top], max(self._top, *equations.most, 0))

    def _eliminations(self, use: Callable[[_Trees], T]) -> list[Attempt[T]]:
        """With many copies, the solutions near the point come first."""
        equations, plan = self._equations, self._context.plan
        many = self._near and plan.neighbourhood.suits(copies=max(equations.most[: len(equations.polymers)], default=0))
        nearby = [(plan.neighbourhood, partial(use, self._trees(_RADII)))] if many else []
        return [*nearby, (plan.elimination, partial(use, self._trees([None])))]

    def _trees(self, radii: Sequence[int | None]) -> _Trees:
        for radius in radii:
            part = self._equations if radius is None else self._equations.around(self._near or {}, radius)
            if radius not in self._tabled:
                self._tabled[radius] = self._tabulate(part)
            yield self._tabled[radius], part == self._equations
            if part == self._equations:
                return
        raise GaveUp("there may be solutions further off")

    def _tabulate(self, equations: PoolEquations) -> dict[int, Tree]:
        if self._too_large:
            raise GaveUp("a part of its tables was too large already")
        elimination, method = VariableElimination(equations, TREE, self._context.budget), self._context.plan.elimination
        racer, most_steps = Racer(method, elimination.run()), method.allowance * (len(equations.columns) + FREE_COLUMNS)
        while not racer.done:
            self._context.check()
            if elimination.steps >= most_steps:
                self._too_large = True
                raise GaveUp("its tables grew too large")
            racer.advance()
        return racer.result

    def _program(self, low: int) -> Program:
        equations, program = self._equations, Program()
        rows: list[list[tuple[int, int]]] = [[] for _ in equations.totals]
        for column, most in zip(equations.columns[: len(equations.polymers)], equations.most, strict=False):
            self._context.check()
            variable = program.variable(most)
            for r, n in column:
                rows[r].append((variable, n))
        for r, (terms, total) in enumerate(zip(rows, equations.totals, strict=True)):
            program.require(terms, total, total if r < len(self._problem.system.finite) else None)
        program.objective = list(enumerate(map(self._problem.system.cost, equations.polymers)))
        program.require(program.objective, low, self._top)
        return program
