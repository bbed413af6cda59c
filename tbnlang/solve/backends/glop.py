"""Linear programs on OR-tools' GLOP."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from tbnlang.model import SolverError
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.threads import stoppable

_INLINE_COLUMNS = 500  # with fewer, beyond one a row, a solve ends too soon to be worth a thread that can stop it


class Glop:
    """A `LinearProgram` on GLOP, the simplex solver of OR-tools."""

    def __init__(self, rows: Sequence[tuple[float, float]]) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve each solve starts from the last. Imprecision is harmless, as prices are checked exactly.
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false change_status_to_imprecise:false")
        self._rows, self._objective = [solver.Constraint(*ends) for ends in rows], solver.Objective()
        self._columns: list[Any] = []

    def add(self, entries: Iterable[tuple[int, float]], cost: float, most: float = math.inf) -> int:
        self._columns.append(column := self._solver.NumVar(0, most, ""))
        self._objective.SetCoefficient(column, cost)
        for row, coefficient in entries:
            self._rows[row].SetCoefficient(column, coefficient)
        return len(self._columns) - 1

    def charge(self, column: int, cost: float) -> None:
        self._objective.SetCoefficient(self._columns[column], cost)

    def solve(self, budget: Budget) -> list[float]:
        budget.check()
        solver, small = self._solver, len(self._columns) - len(self._rows) < _INLINE_COLUMNS
        if (
            status := solver.Solve() if small else stoppable(solver.Solve, solver.InterruptSolve, budget)
        ) != solver.OPTIMAL:
            raise SolverError(f"GLOP ended with status {status}")
        return [row.dual_value() for row in self._rows]

    def value(self, column: int) -> float:
        return float(self._columns[column].solution_value())
