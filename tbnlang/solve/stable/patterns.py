"""The method with one variable for each type of polymer, whose size does not depend on the counts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.generation import MasterLP, Pool
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.exchanges import exchanges
from tbnlang.solve.enumeration.master import IntegerMaster
from tbnlang.solve.portfolio import stream_in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.search import Stream
from tbnlang.solve.system import Partial


class Patterns:
    """A search by column generation and reduced-cost enumeration (Baldacci, Christofides and Mingozzi, 2008).

    The duals bound the cost, and leave a small pool of polymers for each cost above the bound. `lowest` gives up at a
    pool above `largest_pool`. The master LP may lack the side constraints, if they call for no other polymers.
    """

    def __init__(self, problem: Problem, master: MasterLP, context: Context, largest_pool: float = math.inf) -> None:
        self._problem, self._lp, self._context, self._largest_pool = problem, master, context, largest_pool
        self._best = problem.most_cost + 1
        self.bound = self._best if problem.is_plainly_impossible else 0
        self.witness: Partial | None = None
        self._last: dict[int, IntegerMaster] = {}  # by cost; its tables serve the listing too

    def _reaches(self, cost: int) -> bool:
        """Whether the bound, once it is as high as duals make it, is at most this."""
        if self.bound <= cost:
            self.bound = max(self.bound, self._lp.bound(cost))
            self._offer(None if self.witness else self._lp.rounded)
        return self.bound <= cost

    def _offer(self, found: Partial | None) -> None:
        if found is not None and (cost := self._problem.verified_cost(found)) < self._best:
            self._best, self.witness = cost, found

    def _master(self, pool: Pool, top: int, listing: bool = False) -> IntegerMaster:
        problem = self._problem
        if pool.point is None:
            near = problem.copies(self.witness) if listing and self.witness is not None else None
            return IntegerMaster(problem, pool, top, self._context, near)
        if top not in self._last:
            duals = replace(pool.duals, problem=problem, sides=pool.duals.sides or (0,) * len(problem.sides))
            self._last = {top: IntegerMaster(problem, pool._replace(duals=duals), top, self._context, pool.point)}
        return self._last[top]

    def _level(self, low: int, start: int, top: int) -> int:
        """The cost to look up to next, where those from `start` to under `low` have had no configuration."""
        return int(min(low + self._lp.pricer.stride(low - start), top))

    def lowest(self, ceiling: int | None = None) -> int | None:
        top = self._problem.most_cost if ceiling is None else min(ceiling, self._problem.most_cost)
        if self._reaches(top) and self.bound < self._best and (columns := self._lp.own_columns()):
            self._offer(self._master(columns, min(top, self._best - 1)).cheapest(self.bound))
        start = self.bound
        while self.bound < self._best and self.bound <= top:
            level = self._level(self.bound, start, min(self._best - 1, top))
            for pool in self._lp.pools(level):
                # A program may as well find a dearer one, which caps later levels. Tables would only grow.
                dearest = min(top, self._best - 1) if pool.point is None else level
                self._offer(self._master(pool, dearest).cheapest(self.bound))
                if self._best == self.bound:
                    break
                if len(pool.polymers) > self._largest_pool:
                    raise GaveUp(f"its pool has over {self._largest_pool:,} polymers")
            # The whole pool of a level holds every configuration up to that level, so none is left below it.
            self.bound = min(level + 1, self._best)
        return self._best if self._best <= top else None

    def cheapest(self, low: int, top: int) -> Partial | None:
        """The cheapest configuration that costs from `low` to `top`."""
        if low > (top := min(top, self._problem.most_cost)) or not self._reaches(top):
            return None
        start = low = max(low, self.bound)
        while low <= top:
            if (level := self._level(low, start, top)) == low:
                found = next(self.at(low), None)
            else:
                *_, whole = self._lp.pools(level)
                found = self._master(whole, level).cheapest(low)
            if found is not None:
                return found
            low = level + 1
        return None

    def at(self, cost: int) -> Stream:
        if not self._reaches(cost):
            return
        firsts = {self.witness} if self.witness is not None and self._best == cost else set()
        yield from firsts
        for pool in self._lp.pools(cost):
            for found in chain(self._exchanged(firsts, pool), self._master(pool, cost, listing=True).at()):
                if len(firsts) < 2:
                    firsts.add(found)
                yield found

    def _exchanged(self, known: set[Partial], pool: Pool) -> Iterator[Partial]:
        """While just one configuration is known, and the pool is too large to give a second soon."""
        method = self._context.plan.exchanges

        def near() -> Iterator[Partial]:
            yield from islice(exchanges(self._problem, next(iter(known)), self._context.budget), method.allowance)
            raise GaveUp("it has no more to give")

        if len(known) == 1 and pool.point is None and method.suits(pool=len(pool.polymers)):
            with suppress(GaveUp):
                yield from stream_in_turn(self._context, [(method, near)])

    def count(self, cost: int) -> int:
        if not self._reaches(cost):
            return 0
        *_, whole = self._lp.pools(cost)
        return self._master(whole, cost).count()
