"""The master LP of a small or dense network, solved by the simplex method."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.generation import MasterLP, Pool, Pricer, generate_columns
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import running, stream_in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Vector, size

_PINCH = 1e-5  # of the least count: above a solver's tolerance, and far below a whole copy
_PENALTIES = tuple(4 * 16**k for k in range(9))  # times the dearest polymer. A low one keeps the first duals sane.
_WORTH_CENTRING = 0.7  # duals that still leave more than this share of a sample of the pool are not worth another try
_MARGIN = 1 / 8  # of a merge above the slack: clear of rounding, and small enough for most polymers to reach


class SimplexMaster(MasterLP):
    """A master LP whose duals are at a vertex. Each row has an artificial column (big M), so it is always feasible."""

    def __init__(self, problem: Problem, pricer: Pricer, context: Context) -> None:
        self._problem, self.pricer, self._context = problem, pricer, context
        rows = [*((n, n) for n in problem.system.finite.values()), *((side.least, math.inf) for side in problem.sides)]
        self._linear = context.backend.linear(rows)
        self._artificial = [self._linear.add([(r, 1)], 0) for r in range(len(rows))]
        self._columns: dict[Vector, int] = {}
        self._discounted: dict[Vector, int] = {}
        self._with_costs, self._penalty = True, 0
        self._bound: int | None = None
        self._whole: tuple[int, list[Vector]] = (-1, [])  # the last cost with a whole pool

    def add(self, polymers: Iterable[Vector]) -> bool:
        problem, before = self._problem, len(self._columns)
        for polymer in polymers:
            if polymer not in self._columns:
                cost = problem.system.cost(polymer) * self._with_costs
                self._columns[polymer] = self._linear.add(problem.column(polymer), cost)
        return len(self._columns) > before

    def solve(self) -> Duals:
        duals = self._linear.solve(self._context.budget)
        return Duals.near(self._problem, duals, self._context.plan.finest_scale, self._with_costs)

    def bound(self, top: int) -> int:
        if self._bound is None:
            self._bound = self.duals.bound if self._relax() else self._problem.most_cost + 1
        return self._bound

    def _relax(self) -> bool:
        """False if there is provably no configuration. The penalty rises until no artificial column is in use."""
        problem, linear = self._problem, self._linear
        self.add([*problem.singles, *self.pricer.seeds()])
        dearest = max(map(problem.system.cost, self._columns), default=0) + problem.system.per_merge
        for times in _PENALTIES:
            self._penalty = times * dearest
            self.duals = self._converge(self._penalty)
            if self.duals.bound > problem.most_cost:
                return False
            if all(linear.value(column) < 1e-6 for column in self._artificial):  # 0, to a solver's tolerance
                break
            if problem.sides and times == _PENALTIES[0]:
                farkas = self._converge(1, with_costs=False)
                if farkas.scale == 0 and farkas.total > 0:
                    return False
        copies = {polymer: round(linear.value(column)) for polymer, column in self._columns.items()}
        rounded = tuple(sorted((polymer, n) for polymer, n in copies.items() if n and size(polymer) > 1))
        self.rounded = None if problem.cost_if_valid(rounded) is None else rounded
        return True

    def _converge(self, penalty: int, with_costs: bool = True) -> Duals:
        for column in self._artificial:
            self._linear.charge(column, penalty)
        if with_costs != self._with_costs:
            self._with_costs = with_costs
            for polymer, column in self._columns.items():
                self._linear.charge(column, self._problem.system.cost(polymer) * with_costs)
        return generate_columns(self, self.pricer)

    def in_use(self) -> list[Vector]:
        """Its polymers whose reduced cost is next to 0."""
        if self._bound is None:
            return []
        return [polymer for polymer in self._columns if self.duals.reduced(polymer) <= self.duals.scale * _MARGIN]

    def own_columns(self) -> Pool:
        return Pool(list(self._columns), self.duals)

    def pools(self, cost: int) -> Iterator[Pool]:
        if self._whole[0] != cost:
            yield from self._listing(cost)
        yield Pool(self._whole[1], self.duals)

    def _listing(self, cost: int) -> Iterator[Pool]:
        """Lists the pool under duals that leave a small one, if there are any.

        It gives the partial pools on the way.
        """
        duals, plan, sample = self.duals, self._context.plan, int(self._context.plan.centring.when["pool"][0])
        for rounds_left in reversed(range(plan.centring.allowance)):
            known = duals.affordable(self._columns, cost)
            coming = iter(self.pricer.under(duals, duals.slack(cost), cost))
            if len(pool := list(islice(coming, sample))) < sample or not rounds_left:
                break
            centred = self._centred(duals, [*known, *pool], cost)
            if centred is None or len(centred.affordable(pool, cost)) > _WORTH_CENTRING * sample:
                break
            duals = centred

        def partly() -> Iterator[Pool]:
            wanted = int(plan.partial_pools.when["pool"][0])
            while True:
                pool.extend(islice(coming, max(wanted - len(pool), 0)))
                if len(pool) < wanted:
                    raise GaveUp("the whole pool was needed")
                yield Pool(pool + known, duals)
                wanted *= 4  # so that all earlier pools cost a third of the last

        if len(pool) == sample:
            with suppress(GaveUp):
                yield from stream_in_turn(self._context, [(plan.partial_pools, partly)])
            pool += coming
        self._whole, self.duals = (cost, pool), duals

    def _centred(self, duals: Duals, unwanted: list[Vector], cost: int) -> Duals | None:
        """Duals with the same bound that put as many of these polymers as they can just out of the pool.

        Duals at a vertex leave far more polymers at 0 than have to be. Offering a pinch of each at a discount moves
        the duals inward, too little to change the optimum. A whole merge above the bound, that would not help.
        """
        problem, system, slack = self._problem, self._problem.system, duals.slack(cost) / duals.scale
        if slack >= system.per_merge or not self._context.plan.centring.on:
            return None
        with running(self._context, self._context.plan.centring):
            pinch = _PINCH * min(system.finite.values(), default=1)
            for polymer in (*unwanted, *problem.singles):
                self.add([polymer])
                if polymer not in self._discounted:
                    self._discounted[polymer] = self._linear.add(problem.column(polymer), 0, pinch)
            for polymer, column in self._discounted.items():
                self._linear.charge(column, system.cost(polymer) - (slack + system.per_merge * _MARGIN))
            return self._converge(self._penalty)
