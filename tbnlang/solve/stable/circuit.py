"""The method of `patterns.py` for a large, sparse network. Every stage of it takes time in step with the size."""

from dataclasses import replace
from itertools import chain

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.stable.central import Central
from tbnlang.solve.stable.master import Master
from tbnlang.solve.stable.search import Stream, distinct
from tbnlang.solve.system import Partial

_CAUTION = 4  # a pool grows steeply with its level, so a stride is only one over this of the way so far


class Circuit:
    """Any call may raise TooLong: the network is too dense after all.

    `central` may be that of the problem without its sides, if they call for no other polymers. Their prices are then 0.
    """

    def __init__(self, problem: Problem, central: Central, budget: Budget) -> None:
        self._problem, self._central, self._budget = problem, central, budget
        self.bound = problem.most_cost + 1 if problem.is_plainly_impossible else 0
        self.witness: Partial | None = None
        self._last: dict[int, Master] = {}

    def _reaches(self, cost: int) -> bool:
        """Whether the bound, once it is as high as prices make it, is at most this."""
        if self.bound <= cost:
            self.bound = max(self.bound, self._central.proof(cost).prices.bound)
        return self.bound <= cost

    def _master(self, cost: int) -> Master:
        if cost not in self._last:
            problem, proof = self._problem, self._central.proof(cost)
            prices = replace(proof.prices, problem=problem, sides=proof.prices.sides or (0,) * len(problem.sides))
            self._last = {
                cost: Master(problem, proof.under(prices.slack(cost)), prices, cost, self._budget, proof.copies)
            }
        return self._last[cost]

    def lowest(self, ceiling: int | None = None) -> int | None:
        top = self._problem.most_cost if ceiling is None else ceiling
        found = self.cheapest(0, top) if self.witness is None else self.witness
        return None if found is None or self.bound > top else self.bound

    def cheapest(self, low: int, top: int) -> Partial | None:
        """The cheapest configuration that costs from `low` to `top`."""
        top, passed = min(top, self._problem.most_cost), self._problem.system.per_merge // 2
        while low <= top and self._reaches(top):
            level = min((low := max(low, self.bound)) + passed // _CAUTION, top)
            found = self._master(level).cheapest(low)
            if low == self.bound:
                self.bound, self.witness = level + 1 if found is None else self._problem.verified_cost(found), found
            if found is not None:
                return found
            low, passed = level + 1, passed + level + 1 - low
        return None

    def at(self, cost: int) -> Stream:
        others = self._master(cost).at() if self._reaches(cost) else ()
        return distinct(chain([self.witness] * (cost == self.bound), others))

    def count(self, cost: int) -> int:
        return self._master(cost).count() if self._reaches(cost) else 0
