"""The integer program with one variable for each polymer of a pool."""

import math
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing

from tbnlang.solve import integer
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.program import Program
from tbnlang.solve.stable.corners import by_corners
from tbnlang.solve.stable.equations import PoolEquations
from tbnlang.solve.stable.tables import NUMBER, TREE, Tables, Tree, solutions
from tbnlang.solve.system import Partial, Vector

_FEW_COPIES = 3  # tables of all solutions are then hardly larger than those of the solutions near a point
_BITS_A_TURN = 5  # so that at a million copies, tables get a fifth of the turns
_RADII = (0, 1, 4, 16)  # even one tie gives a page of solutions within the last
_HEAD_START = 1_000  # columns whose steps every table may take, since CP-SAT has a start-up too
_MOST_ENTRIES = 100_000  # of the dense matrix at a corner; a polytope with more has too many corners


class Master:
    """It covers the configurations that cost up to `top`, at prices under which the pool has no negative reduced cost.

    Tables answer where the pool is sparse, and CP-SAT where they would grow too large. `near` has the copies of
    polymers at a point that solutions are likely to be near.
    """

    def __init__(
        self,
        problem: Problem,
        pool: Sequence[Vector],
        prices: Prices,
        top: int,
        budget: Budget,
        near: Mapping[Vector, float] | None = None,
    ) -> None:
        self._problem, self._prices, self._top, self._budget = problem, prices, top, budget
        self._equations, self._near = PoolEquations.of(problem, pool, prices, top), near
        self._tabled: dict[int | None, dict[int, Tree] | None] = {}

    def cheapest(self, low: int) -> Partial | None:
        """The cheapest that costs `low` or more. Without `near` the top may be far off, so tables are not tried."""
        for trees, whole in () if self._near is None else self._trees():
            least = min((fees for fees in trees if fees >= self._prices.slack(low)), default=None)
            if whole or least == self._prices.slack(low):
                return None if least is None else self._equations.read(next(solutions(trees[least])))
        values = integer.solve(self._program(low), self._budget)
        return None if values is None else self._equations.read(enumerate(values))

    def at(self) -> Iterator[Partial]:
        """Those that cost `top`. One may come more than once."""
        equations = self._equations
        if math.gcd(equations.slack, *equations.fees) != math.gcd(*equations.fees):  # no fees add up to the slack
            return
        for trees, whole in self._trees():
            if equations.slack in trees:
                yield from map(equations.read, solutions(trees[equations.slack]))
            if whole:
                return
        program = self._program(self._top)
        program.objective = None
        with closing(integer.solutions(program, self._budget)) as found:
            yield from (self._equations.read(enumerate(values)) for values in found)

    def count(self) -> int:
        """Tables suit small counts, and corners few ties. Which is quicker is hard to foresee, so both run in turns."""
        equations, tuning = self._equations, self._budget.tuning
        runs = [self._by_tables()] * tuning.by_tables
        small = len(equations.columns) * len(equations.totals) <= _MOST_ENTRIES
        if small and (most := max(equations.most, default=0)) >= tuning.fewest_for_corners:
            # The more copies, the less likely tables are to end first.
            runs += [self._by_corners()] * (1 + most.bit_length() // _BITS_A_TURN)
        while True:
            self._budget.check()
            try:
                for run in runs:
                    next(run)
            except StopIteration as end:
                return int(end.value)

    def _by_tables(self) -> Generator[None, None, int]:
        ways = yield from Tables(self._equations, NUMBER, self._budget).run()
        return ways.get(self._equations.slack, 0)

    def _by_corners(self) -> Generator[None, None, int]:
        equations, row = self._equations, len(self._equations.totals)
        costs = [*map(self._problem.system.cost, equations.polymers), *[0] * len(self._problem.sides)]
        columns = [(*column, (row, cost)) for column, cost in zip(equations.columns, costs, strict=True)]
        return by_corners(columns, [*equations.totals, self._top], max(self._top, *equations.most, 0))

    def _trees(self) -> Iterator[tuple[dict[int, Tree], bool]]:
        """The solutions by their fees, and whether that is all. With many copies, those near the point come first."""
        equations, near = self._equations, self._near or {}
        many = near and max(equations.most[: len(equations.polymers)], default=0) > _FEW_COPIES
        for radius in (*(_RADII if many else ()), None):
            part = equations if radius is None else equations.around(near, radius)
            if radius not in self._tabled:
                self._tabled[radius] = self._tabulate(part)
            if (trees := self._tabled[radius]) is None:
                return
            yield trees, part == equations

    def _tabulate(self, equations: PoolEquations) -> dict[int, Tree] | None:
        tables = Tables(equations, TREE, self._budget)
        run, most_steps = tables.run(), self._budget.tuning.table_steps * (len(equations.columns) + _HEAD_START)
        try:
            while tables.steps < most_steps:
                self._budget.check()
                next(run)
        except StopIteration as end:
            return dict(end.value)
        return None

    def _program(self, low: int) -> Program:
        equations, program = self._equations, Program()
        rows: list[list[tuple[int, int]]] = [[] for _ in equations.totals]
        for column, most in zip(equations.columns[: len(equations.polymers)], equations.most, strict=False):
            self._budget.check()
            variable = program.variable(most)
            for r, n in column:
                rows[r].append((variable, n))
        for r, (terms, total) in enumerate(zip(rows, equations.totals, strict=True)):
            program.require(terms, total, total if r < len(self._problem.system.finite) else None)
        program.objective = list(enumerate(map(self._problem.system.cost, equations.polymers)))
        program.require(program.objective, low, self._top)
        return program
