"""The linear relaxation over polymer types, by column generation."""

import math
from collections.abc import Iterable
from dataclasses import replace

from tbnlang.solve import backends
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Supply
from tbnlang.solve.system import Partial, Vector, size

_PINCH = 1e-5  # of the least count: above a solver's tolerance, and far below a whole copy
_PENALTIES = tuple(4 * 16**k for k in range(9))  # times the dearest polymer. A low one keeps the first prices sane.


class Relaxation:
    """One row for each finite monomer and side. Each row can also be met at a penalty, so it is always feasible."""

    def __init__(self, problem: Problem, supply: Supply, budget: Budget) -> None:
        self._problem, self._supply, self._budget = problem, supply, budget
        rows = [*((n, n) for n in problem.system.finite.values()), *((side.least, math.inf) for side in problem.sides)]
        self._linear = backends.chosen().linear(rows)
        self._stand_ins = [self._linear.add([(r, 1)], 0) for r in range(len(rows))]
        self.columns: dict[Vector, int] = {}
        self._discounted: dict[Vector, int] = {}
        self._with_costs, self._penalty = True, 0
        self.add([*problem.singles, *supply.seeds()])

    def add(self, polymers: Iterable[Vector]) -> bool:
        """Whether any of them was new."""
        before = len(self.columns)
        for polymer in polymers:
            if polymer not in self.columns:
                self.columns[polymer] = self._column(polymer, self._problem.system.cost(polymer) * self._with_costs)
        return len(self.columns) > before

    def _column(self, polymer: Vector, cost: float, most: float = math.inf) -> int:
        return self._linear.add(self._problem.column(polymer), cost, most)

    def central_prices(self, unwanted: Iterable[Vector], margin: float) -> Prices | None:
        """Prices with the same bound that put as many of these polymers as they can at a reduced cost of `margin`.

        Prices at a vertex leave far more polymers at 0 than have to be. Offering a pinch of each at a discount moves
        the prices inward, too little to change the optimum.
        """
        system = self._problem.system
        pinch = _PINCH * min(system.finite.values(), default=1)
        for polymer in unwanted:
            self.add([polymer])
            if polymer not in self._discounted:
                self._discounted[polymer] = self._column(polymer, 0, pinch)
        for polymer, column in self._discounted.items():
            self._linear.charge(column, system.cost(polymer) - margin)
        return self._converge(self._penalty, with_costs=True)

    def prices(self) -> Prices | None:
        """Prices under which no polymer has a negative reduced cost, or None if there is provably no configuration."""
        problem, prices = self._problem, None
        dearest = max(map(problem.system.cost, self.columns), default=0) + problem.system.per_merge
        for times in _PENALTIES:
            self._penalty = times * dearest
            prices = self._converge(self._penalty, with_costs=True)
            if prices is None or prices.bound > problem.most_cost:
                return None
            if all(self._linear.value(stand_in) < 1e-6 for stand_in in self._stand_ins):  # 0, to a solver's tolerance
                break
            if problem.sides and times == _PENALTIES[0]:
                proof = self._converge(1, with_costs=False)
                if proof is not None and proof.total > 0:
                    return None
        return prices

    def _converge(self, penalty: int, with_costs: bool) -> Prices | None:
        """Add polymers until none improves. Only without costs can this fail to give prices."""
        for stand_in in self._stand_ins:
            self._linear.charge(stand_in, penalty)
        if with_costs != self._with_costs:
            self._with_costs = with_costs
            for polymer, column in self.columns.items():
                self._linear.charge(column, self._problem.system.cost(polymer) * with_costs)
        while True:
            duals = self._linear.solve(self._budget)
            prices = Prices.near(self._problem, duals, self._budget.tuning.finest_scale, with_costs)
            if not (found := self._supply.improving(prices, thorough=False)):
                return prices
            if self.add(found) or self.add(found := self._supply.improving(prices, thorough=True)):
                continue
            # Only rounding makes a known polymer look cheap. Each costs at least 1, so a larger scale absorbs that.
            return replace(prices, scale=prices.scale - min(map(prices.reduced, found))) if with_costs else None

    def rounded(self) -> Partial | None:
        """The last solution, rounded, if that happens to be a configuration."""
        values = {polymer: self._linear.value(column) for polymer, column in self.columns.items()}
        partial = tuple(sorted((p, round(v)) for p, v in values.items() if round(v) and size(p) > 1))
        return None if self._problem.cost_if_valid(partial) is None else partial
