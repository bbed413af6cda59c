"""The method of `patterns.py` for a large, sparse network. Every stage of it takes time in step with the size."""

from functools import cached_property

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.stable.central import Central
from tbnlang.solve.stable.master import Master
from tbnlang.solve.stable.search import Stream
from tbnlang.solve.system import Partial, Vector


class Circuit:
    """Any call may raise TooLong: the network is too dense after all. `pool` is shared with related problems."""

    def __init__(self, problem: Problem, pool: dict[Vector, None], budget: Budget) -> None:
        self._problem, self._budget, self._central = problem, budget, Central(problem, pool, budget)
        self.bound = 0
        self.witness: Partial | None = None

    @cached_property
    def _prices(self) -> Prices | None:
        """Without prices, there is no configuration."""
        prices = self._central.prices()
        self.bound = prices.bound if prices else self._problem.most_cost + 1
        return prices

    def _master(self, prices: Prices, cost: int) -> Master:
        return Master(self._problem, self._central.under(prices, prices.slack(cost)), prices, cost, self._budget)

    def lowest(self, ceiling: int | None = None) -> int | None:
        top = self._problem.most_cost if ceiling is None else ceiling
        found = self.cheapest(0, top) if self.witness is None else self.witness
        return None if found is None or self.bound > top else self.bound

    def cheapest(self, low: int, top: int) -> Partial | None:
        """The cheapest configuration that costs from `low` to `top`."""
        prices, top, stride = self._prices, min(top, self._problem.most_cost), 0
        while prices is not None and (low := max(low, self.bound)) <= top:
            level = min(low + stride, top)
            found = self._master(prices, level).cheapest(low, self._central.copies)
            if low == self.bound:
                self.bound, self.witness = level + 1 if found is None else self._problem.verified_cost(found), found
            if found is not None:
                return found
            low, stride = level + 1, stride * 2 or 1
        return None

    def at(self, cost: int) -> Stream:
        if (prices := self._prices) is None or cost < self.bound:
            return
        seen: set[Partial] = set()
        if self.witness is not None and cost == self.bound:
            seen.add(self.witness)
            yield self.witness
        for partial in self._master(prices, cost).at(self._central.copies):
            if partial not in seen:
                seen.add(partial)
                yield partial

    def count(self, cost: int) -> int:
        prices = self._prices
        return 0 if prices is None or cost < self.bound else self._master(prices, cost).count()
