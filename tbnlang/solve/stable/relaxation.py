"""The linear relaxation over polymer types, by column generation on GLOP."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ortools.linear_solver import pywraplp

from tbnlang.model.errors import SolverError
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Supply
from tbnlang.solve.system import Partial, Vector, size

_INLINE_COLUMNS = 500
_PINCH = 1e-5


def _glop() -> Any:
    solver = pywraplp.Solver.CreateSolver("GLOP")
    # Without presolve each solve starts from the last. Imprecision is harmless, as prices are checked exactly.
    solver.SetSolverSpecificParametersAsString("use_preprocessing:false change_status_to_imprecise:false")
    return solver


class Relaxation:
    """One row for each finite monomer and side. Each row can also be met at a penalty, so it is always feasible."""

    def __init__(self, problem: Problem, supply: Supply, budget: Budget) -> None:
        self._problem, self._supply, self._budget = problem, supply, budget
        self._solver = solver = _glop()
        self._monomer_rows = {m: solver.Constraint(n, n) for m, n in problem.system.finite.items()}
        self._side_rows = [solver.Constraint(side.least, solver.infinity()) for side in problem.sides]
        self._rows = [*self._monomer_rows.values(), *self._side_rows]
        self._stand_ins = [solver.NumVar(0, solver.infinity(), "") for _ in self._rows]
        for row, stand_in in zip(self._rows, self._stand_ins, strict=True):
            row.SetCoefficient(stand_in, 1)
        self.columns: dict[Vector, Any] = {}
        self._discounted: dict[Vector, Any] = {}
        self._with_costs, self._penalty = True, 0
        self.add([*problem.singles, *supply.seeds()])

    def add(self, polymers: Iterable[Vector]) -> bool:
        """Whether any of them was new."""
        before = len(self.columns)
        for polymer in polymers:
            if polymer not in self.columns:
                self.columns[polymer] = self._column(polymer, self._problem.cost(polymer) * self._with_costs)
        return len(self.columns) > before

    def _column(self, polymer: Vector, cost: float) -> Any:
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, cost)
        for m, n in polymer:
            if m in self._monomer_rows:
                self._monomer_rows[m].SetCoefficient(variable, n)
        for row, side in zip(self._side_rows, self._problem.sides, strict=True):
            row.SetCoefficient(variable, self._problem.worth(side, polymer))
        return variable

    def central_prices(self, unwanted: Iterable[Vector], margin: float) -> Prices | None:
        """Prices with the same bound that put as many of these polymers as they can at a reduced cost of `margin`.

        Prices at a vertex leave far more polymers at 0 than have to be. Offering a pinch of each at a discount moves
        the prices inward, too little to change the optimum.
        """
        for polymer in unwanted:
            self.add([polymer])
            if polymer not in self._discounted:
                self._discounted[polymer] = self._column(polymer, 0)
                self._discounted[polymer].SetUb(_PINCH * min(self._problem.system.finite.values(), default=1))
        for polymer, variable in self._discounted.items():
            self._solver.Objective().SetCoefficient(variable, self._problem.cost(polymer) - margin)
        return self._converge(self._penalty, with_costs=True)

    def prices(self) -> Prices | None:
        """Prices under which no polymer has a negative reduced cost, or None if there is provably no configuration."""
        self._penalty = 4 * max(map(self._problem.cost, self.columns), default=0) + 4 * self._problem.per_merge
        prices = self._converge(self._penalty, with_costs=True)
        for attempt in range(8):
            if prices is None or prices.bound > self._problem.most_cost:
                return None
            if all(stand_in.solution_value() < 1e-6 for stand_in in self._stand_ins):
                break
            if self._problem.sides and attempt == 0:
                proof = self._converge(1, with_costs=False)
                if proof is not None and proof.total > 0:
                    return None
            self._penalty *= 16
            prices = self._converge(self._penalty, with_costs=True)
        return prices

    def _converge(self, penalty: int, with_costs: bool) -> Prices | None:
        """Add polymers until none improves. Only without costs can this fail to give prices."""
        objective = self._solver.Objective()
        for stand_in in self._stand_ins:
            objective.SetCoefficient(stand_in, penalty)
        if with_costs != self._with_costs:
            self._with_costs = with_costs
            for polymer, variable in self.columns.items():
                objective.SetCoefficient(variable, self._problem.cost(polymer) * with_costs)
        while True:
            self._solve()
            prices = Prices.near(self._problem, [row.dual_value() for row in self._rows], with_costs)
            if not (found := self._supply.improving(prices, thorough=False)):
                return prices
            if self.add(found) or self.add(found := self._supply.improving(prices, thorough=True)):
                continue
            # Only rounding makes a known polymer look cheap. Each costs at least 1, so a larger scale absorbs that.
            return replace(prices, scale=prices.scale - min(map(prices.reduced, found))) if with_costs else None

    def _solve(self) -> None:
        self._budget.check()
        solver, small = self._solver, len(self.columns) < _INLINE_COLUMNS
        status = solver.Solve() if small else self._budget.call(solver.Solve, solver.InterruptSolve)
        if status != solver.OPTIMAL:
            raise SolverError(f"GLOP ended with status {status}")

    def rounded(self) -> Partial | None:
        """The last solution, rounded, if that happens to be a configuration."""
        values = {polymer: variable.solution_value() for polymer, variable in self.columns.items()}
        partial = tuple(sorted((p, round(v)) for p, v in values.items() if round(v) and size(p) > 1))
        return None if self._problem.cost_if_valid(partial) is None else partial
