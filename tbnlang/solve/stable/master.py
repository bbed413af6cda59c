"""The integer program with one variable for each polymer of a pool."""

from collections.abc import Iterator, Sequence
from contextlib import closing

from tbnlang.solve import integer
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.program import Program
from tbnlang.solve.stable import counting
from tbnlang.solve.stable.cover import Cover, Stuck
from tbnlang.solve.system import Partial, Vector, size


class Master:
    def __init__(self, problem: Problem, pool: Sequence[Vector], budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._polymers = sorted({*pool, *problem.singles})
        self._bound = [size(polymer) > 1 for polymer in self._polymers]

    def _program(self, low: int, high: int) -> Program:
        problem, program = self._problem, Program()
        holders: dict[int, list[tuple[int, int]]] = {m: [] for m in problem.system.finite}
        for polymer in self._polymers:
            self._budget.check()
            variable = program.variable(problem.most_copies(polymer))
            for m, n in polymer:
                if m in holders:
                    holders[m].append((variable, n))
        for m, count in problem.system.finite.items():
            program.require(holders[m], count, count)
        for side in problem.sides:
            program.require(enumerate(problem.worth(side, polymer) for polymer in self._polymers), low=side.least)
        program.objective = list(enumerate(map(problem.system.cost, self._polymers)))
        program.require(program.objective, low, high)
        return program

    def _read(self, chosen: Sequence[tuple[int, int]]) -> Partial:
        bound = self._bound
        return tuple((self._polymers[c], n) for c, n in sorted(chosen) if n and c < len(bound) and bound[c])

    def cheapest(self, low: int, high: int) -> Partial | None:
        if low > high:
            return None
        values = integer.solve(self._program(low, high), self._budget)
        return None if values is None else self._read(list(enumerate(values)))

    def at(self, cost: int, prices: Prices) -> Iterator[Partial]:
        """A memoised search lists quickly. Where it flounders, CP-SAT takes over."""
        seen: set[Partial] = set()
        try:
            cover = self._cover(cost, prices)
            for chosen in cover.solutions() if cover else ():
                seen.add(partial := self._read(chosen))
                yield partial
        except Stuck:
            program = self._program(cost, cost)
            program.objective = None
            with closing(integer.solutions(program, self._budget)) as solutions:
                partials = (self._read(list(enumerate(values))) for values in solutions)
                yield from (partial for partial in partials if partial not in seen)

    def count(self, cost: int, prices: Prices) -> int:
        cover = self._cover(cost, prices)
        largest = max(self._problem.system.finite.values(), default=0)
        return counting.count(cover, largest, self._budget) if cover else 0

    def _cover(self, cost: int, prices: Prices) -> Cover | None:
        """The program as equations with no negative entry. Those on reduced costs and on sites only prune.

        They follow from the others, as both sums over any configuration of this cost are known in advance.
        """
        problem, system = self._problem, self._problem.system
        monomer_row = {m: r for r, m in enumerate(system.finite)}
        columns = [[(monomer_row[m], n) for m, n in polymer if m in monomer_row] for polymer in self._polymers]
        target = list(system.finite.values())
        slack_columns: list[Vector] = []

        def add_row(entries: Sequence[int], total: int) -> int:
            self._budget.check()
            for column, n in zip(columns, entries, strict=True):
                if n:
                    column.append((len(target), n))
            target.append(total)
            return len(target) - 1

        costs = [problem.system.cost(polymer) for polymer in self._polymers]
        bulk = [n + sum(k for _, k in column) for n, column in zip(costs, columns, strict=True)]
        total_bulk = cost + sum(target)
        add_row(costs, cost)
        side_rows = []
        for side in problem.sides:
            # Worth can have either sign. Bulk is positive and has a known total, so a multiple of it hides that.
            worths = [problem.worth(side, polymer) for polymer in self._polymers]
            k = max([0, *(-(-worth // n) for worth, n in zip(worths, bulk, strict=True))])
            entries = [k * n - worth for worth, n in zip(worths, bulk, strict=True)]
            side_rows.append(add_row(entries, k * total_bulk - side.least))
        reduced_row = add_row([prices.reduced(polymer) for polymer in self._polymers], prices.slack(cost))
        for row, price in zip(side_rows, prices.sides, strict=True):
            slack_columns.append(((row, 1), (reduced_row, price)) if price else ((row, 1),))
        site_row = {r: i for i, r in enumerate(system.room, len(target))}
        target += system.room.values()
        for column, polymer in zip(columns, self._polymers, strict=True) if site_row else ():
            column += [(site_row[r], n) for r, n in system.exposure(polymer) if r in site_row]
        if min(target) < 0:
            return None
        return Cover(target, [*map(tuple, columns), *slack_columns], len(monomer_row), self._budget)
