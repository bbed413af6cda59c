"""The integer master problem: one variable for each polymer of a pool."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TypeVar

from tbnlang.runtime.route import GaveUp
from tbnlang.solve import integer
from tbnlang.solve.backends import cdcl
from tbnlang.solve.colgen.generation import Pool
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.brion import count_by_brion
from tbnlang.solve.enumeration.elimination import NUMBER, TREE, Tree, VariableElimination, solutions
from tbnlang.solve.enumeration.equations import PoolEquations
from tbnlang.solve.plan import BITS_A_TURN, FREE_COLUMNS, LONG_LIST
from tbnlang.solve.portfolio import Attempt, Racer, Resumable, by_turns, in_turn, stream_in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.program import Program
from tbnlang.solve.system import Partial, Vector

T = TypeVar("T")


class IntegerMaster:
    """The configurations over a pool that cost up to `top`. No polymer of the pool has a negative reduced cost.

    `near` has the copies of polymers at a point that solutions are likely to be near.
    """

    def __init__(
        self, problem: Problem, pool: Pool, top: int, context: Context, near: Mapping[Vector, float] | None = None
    ) -> None:
        self._problem, self._duals, self._top, self._context = problem, pool.duals, top, context
        self._equations, self._near = PoolEquations.of(problem, pool.polymers, pool.duals, top), near
        self._begun: dict[int, Iterator[Partial]] = {}  # by cost: a search near the point, for a listing to take over
        self._too_large, self._free_columns = False, FREE_COLUMNS

    def cheapest(self, low: int) -> Partial | None:
        """The cheapest that costs `low` or more. Without `near` the top may be far off, so only a program is tried."""
        equations, context = self._equations, self._context

        def from_nearby() -> Partial | None:
            if (found := next(search := self._nearby(low), None)) is not None:
                self._begun[low] = chain([found], search)
            elif low < self._top:
                raise GaveUp("the lowest cost has no configuration")
            return found

        def from_trees() -> Partial | None:
            least = min((spent for spent in self._trees if spent >= self._duals.slack(low)), default=None)
            return None if least is None else equations.read(next(solutions(self._trees[least])))

        def from_program() -> Partial | None:
            values = integer.solve(self._program(low), context)
            return None if values is None else equations.read(enumerate(values))

        own = [] if self._near is None else self._own_methods(from_nearby, from_trees)
        return in_turn(context, [*own, (context.plan.integer_master, from_program)])

    def at(self) -> Iterator[Partial]:
        """Those that cost `top`. One may come more than once."""
        equations, context, plan = self._equations, self._context, self._context.plan
        search = self._begun.pop(self._top, None) or self._nearby(self._top)
        paused: list[Attempt[Iterator[Partial]]] = []  # the search goes on if the tables are too large

        def from_nearby() -> Iterator[Partial]:
            for listed, found in enumerate(search, 1):
                yield found
                if listed == LONG_LIST:
                    self._free_columns = FREE_COLUMNS
                    paused.append((plan.neighbourhood, lambda: search))
                    raise GaveUp("a long list is quicker from tables")

        def from_trees() -> Iterator[Partial]:
            if equations.slack in self._trees:
                yield from map(equations.read, solutions(self._trees[equations.slack]))

        def from_program() -> Generator[Partial, None, None]:
            with closing(integer.solutions(replace(self._program(self._top), objective=None), context)) as found:
                yield from (equations.read(enumerate(values)) for values in found)

        if math.gcd(equations.slack, *equations.reduced) != math.gcd(*equations.reduced):  # nothing adds up to it
            return iter(())
        own = self._own_methods(from_nearby, from_trees)
        return stream_in_turn(context, chain(own, paused, [(plan.integer_master, from_program)]))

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
        ways = yield from VariableElimination(self._equations.presolved, NUMBER, self._context.budget).run()
        return ways.get(self._equations.slack, 0)

    def _count_by_brion(self) -> Resumable[int]:
        equations, row = self._equations, len(self._equations.totals)
        costs = [*map(self._problem.system.cost, equations.polymers), *[0] * len(self._problem.sides)]
        columns = [(*column, (row, cost)) for column, cost in zip(equations.columns, costs, strict=True)]
        return count_by_brion(columns, [*equations.totals, self._top], max(self._top, *equations.most, 0))

    def _own_methods(self, nearby: Callable[[], T], from_trees: Callable[[], T]) -> list[Attempt[T]]:
        """With many copies or much fan-out, the solutions near the point come first."""
        plan, claims = self._context.plan, self._equations.claims[: len(self._problem.row_of)]
        many = self._near and plan.neighbourhood.suits(copies=max(claims, default=0))
        return [(plan.neighbourhood, nearby)] * bool(many) + [(plan.elimination, from_trees)]

    def _nearby(self, cost: int) -> Iterator[Partial]:
        """All of one cost, from the point outwards."""
        equations, near, context = self._equations.presolved, self._near or {}, self._context
        program = self._partitions(equations, len(equations.columns))
        slack, margin = self._duals.slack(cost), self._duals.scale // 2
        # The sums of other costs are a whole scale off. The margin keeps the duals' rounding out of the propagation.
        program.require(enumerate(equations.reduced), slack - margin, slack + margin)
        point = [round(near.get(polymer, 0)) for polymer in equations.polymers] + [0] * len(self._problem.sides)
        most_work = context.plan.neighbourhood.allowance * (len(point) + FREE_COLUMNS)
        self._free_columns = 0
        for values in cdcl.solutions_near(point, program, context.budget, most_work):
            yield equations.read(enumerate(values))

    @cached_property
    def _trees(self) -> dict[int, Tree]:
        """The solutions, by their reduced costs."""
        if self._too_large:
            raise GaveUp("its tables were too large already")
        equations, method = self._equations.presolved, self._context.plan.elimination
        elimination = VariableElimination(equations, TREE, self._context.budget)
        racer = Racer(method, elimination.run())
        most_steps = method.allowance * (len(equations.columns) + self._free_columns)
        while not racer.done:
            self._context.check()
            if elimination.steps >= most_steps:
                self._too_large = True
                raise GaveUp("its tables grew too large")
            racer.advance()
        return racer.result

    def _partitions(self, equations: PoolEquations, columns: int) -> Program:
        """The equations over so many of the columns. A side constraint that lacks its surplus is an inequality."""
        program = Program()
        rows: list[list[tuple[int, int]]] = [[] for _ in equations.totals]
        for column, most in zip(equations.columns[:columns], equations.most, strict=False):
            self._context.check()
            variable = program.variable(most)
            for r, n in column:
                rows[r].append((variable, n))
        equalities = len(rows) - (len(equations.columns) - columns)
        for r, (terms, total) in enumerate(zip(rows, equations.totals, strict=True)):
            program.require(terms, total, total if r < equalities else None)
        return program

    def _program(self, low: int) -> Program:
        program = self._partitions(self._equations, len(self._equations.polymers))
        program.objective = list(enumerate(map(self._problem.system.cost, self._equations.polymers)))
        program.require(program.objective, low, self._top)
        return program
