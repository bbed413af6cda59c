"""The method with one variable for each type of polymer, whose size does not depend on the counts."""

from collections.abc import Iterator
from itertools import chain, islice

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Supply
from tbnlang.solve.stable.exchanges import exchanges
from tbnlang.solve.stable.master import Master
from tbnlang.solve.stable.relaxation import Relaxation
from tbnlang.solve.stable.search import Stream
from tbnlang.solve.system import Partial, Vector

_CENTRINGS = 20  # a bound on the work; each one that is kept shrinks the pool, so few are needed
_WORTH_CENTRING = 0.7  # prices that still leave more than this share of a sample of the pool are not worth another try
_NEAR_LEVELS = 2  # have small pools, so they are sooner tried each than all levels at once
_MARGIN = 1 / 8  # of a merge above the slack: clear of rounding, and small enough for most polymers to reach


class Patterns:
    """Prices from the relaxation bound the cost, and leave a small pool of polymers for each cost above the bound.

    `lowest` raises TooLong at a pool above `largest_pool`, where another method is the better bet.
    """

    def __init__(self, problem: Problem, supply: Supply, budget: Budget, largest_pool: int | None = None) -> None:
        self._problem, self._supply, self._budget, self._largest_pool = problem, supply, budget, largest_pool
        self._relaxed: tuple[Relaxation, Prices | None] | None = None
        self._whole_pool: tuple[int, list[Vector]] = (-1, [])
        self._best = problem.most_cost + 1
        self.bound = 0
        self.witness: Partial | None = None

    def _relax(self) -> tuple[Relaxation, Prices | None]:
        """Without prices, there is no configuration."""
        if self._relaxed is None:
            relaxation = Relaxation(self._problem, self._supply, self._budget)
            prices = relaxation.prices()
            self._relaxed = relaxation, prices
            self.bound = prices.bound if prices else self._problem.most_cost + 1
            if prices:
                self._offer(relaxation.rounded())
        return self._relaxed

    def _offer(self, partial: Partial | None) -> None:
        if partial is not None and (cost := self._problem.verified_cost(partial)) < self._best:
            self._best, self.witness = cost, partial

    def _pools(self, cost: int) -> Iterator[tuple[list[Vector], Prices]]:
        """Growing pools for one cost, the last of them whole. A caller that needs few configurations stops early."""
        relaxation, prices = self._relax()
        if prices is None or cost < self.bound:
            return
        if self._whole_pool[0] != cost:
            prices, known, pool, coming = self._centred(prices, cost)
            wanted, partial_pool = self._budget.tuning.small_pool, self._budget.tuning.partial_pool
            while len(pool) == wanted:
                if wanted >= partial_pool:
                    yield pool + known, prices
                wanted = max(4 * wanted, partial_pool)  # so that all earlier pools cost a third of the last
                pool += islice(coming, wanted - len(pool))
            self._whole_pool, self._relaxed = (cost, pool), (relaxation, prices)
        yield self._whole_pool[1], prices

    def _centred(self, prices: Prices, cost: int) -> tuple[Prices, list[Vector], list[Vector], Iterator[Vector]]:
        """Prices that leave a small pool, if there are any: with the known part of it, its start, and the rest."""
        wanted = self._budget.tuning.small_pool
        for attempts_left in reversed(range(_CENTRINGS)):
            known = prices.affordable(self._relax()[0].columns, cost)
            coming = self._supply.under(prices, prices.slack(cost), cost)
            if len(pool := list(islice(coming, wanted))) < wanted or not attempts_left:
                break
            central = self._central(prices, [*known, *pool], cost)
            if central is None or len(central.affordable(pool, cost)) > _WORTH_CENTRING * wanted:
                break
            prices = central
        return prices, known, pool, coming

    def _central(self, prices: Prices, unwanted: list[Vector], cost: int) -> Prices | None:
        """None where it would not help: a whole merge above the bound, any two polymers can join."""
        slack, merge = prices.slack(cost) / prices.scale, self._problem.system.per_merge
        unwanted = [*unwanted, *self._problem.singles]
        return self._relax()[0].central_prices(unwanted, slack + merge * _MARGIN) if slack < merge else None

    def lowest(self, ceiling: int | None = None) -> int | None:
        top = self._problem.most_cost if ceiling is None else min(ceiling, self._problem.most_cost)
        relaxation, prices = self._relax()
        if prices is not None and self.bound < self._best and self.bound <= top:
            self._improve(list(relaxation.columns), prices, top)
        stride = 0
        while self.bound < self._best and self.bound <= top:
            level = min(self.bound + stride, self._best - 1, top)
            for pool, prices in self._pools(level):
                self._improve(pool, prices, top)
                if self._best == self.bound:
                    break
                if self._largest_pool is not None and len(pool) > self._largest_pool:
                    raise TooLong
            # The whole pool of a level holds every configuration up to that level, so none is left below it.
            self.bound, stride = min(level + 1, self._best), stride * 2 or 1
        return self._best if self._best <= top else None

    def _improve(self, pool: list[Vector], prices: Prices, top: int) -> None:
        if self.bound <= (top := min(top, self._best - 1)):
            self._offer(Master(self._problem, pool, prices, top, self._budget).cheapest(self.bound))

    def cheapest(self, low: int, top: int) -> Partial | None:
        """The cheapest configuration that costs from `low` to `top`. The supply has to be a list."""
        for cost in range(low, min(low + _NEAR_LEVELS, top + 1)):
            if (found := next(self.at(cost), None)) is not None:
                return found
        if (low := low + _NEAR_LEVELS) > top or (prices := self._relax()[1]) is None:
            return None
        pool = list(self._supply.under(prices, prices.slack(top)))
        return Master(self._problem, pool, prices, top, self._budget).cheapest(low)

    def at(self, cost: int) -> Stream:
        self._relax()
        seen: set[Partial] = set()
        if self.witness is not None and self._best == cost:
            seen.add(self.witness)
            yield self.witness
        for pool, prices in self._pools(cost):
            near = exchanges(self._problem, next(iter(seen)), self._budget) if len(seen) == 1 else ()
            near = islice(near, self._budget.tuning.exchanges if len(pool) >= self._budget.tuning.partial_pool else 0)
            known = None if self.witness is None else self._problem.copies(self.witness)
            master = Master(self._problem, pool, prices, cost, self._budget, known)
            for partial in chain(near, master.at()):
                if partial not in seen:
                    seen.add(partial)
                    yield partial

    def count(self, cost: int) -> int:
        for pool, prices in list(self._pools(cost))[-1:]:
            # A polymer that is in no configuration costs a count far more than it costs a listing.
            central = self._central(prices, pool, cost) or prices
            return Master(self._problem, pool, central, cost, self._budget).count()
        return 0
