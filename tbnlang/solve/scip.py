"""Programs on SCIP."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ortools.linear_solver import pywraplp

from tbnlang.model.errors import SolverError
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.solve.program import Program, gather


def load(program: Program, budget: Budget) -> Any:
    """A solver that holds the program. Variables without a label are named by their number."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    variables = []
    for i, ((low, high), label) in enumerate(zip(program.bounds, program.labels, strict=True)):
        budget.check()
        variables.append(solver.IntVar(low, high, label or f"y{i}"))
    infinity = solver.infinity()
    for i, row in enumerate(program.rows):
        budget.check()
        low_end, high_end = -infinity if row.low is None else row.low, infinity if row.high is None else row.high
        constraint = solver.Constraint(low_end, high_end, f"c{i}")
        for variable, coefficient in row.terms:
            constraint.SetCoefficient(variables[variable], coefficient)
    for variable, coefficient in gather(program.objective or []):
        solver.Objective().SetCoefficient(variables[variable], coefficient)
    return solver


def solve(program: Program, budget: Budget, on_stop: Callable[[list[int]], None]) -> list[int] | None:
    """An optimum, or None if there is none. If the budget ends first, `on_stop` gets the best solution so far."""
    solver = load(program, budget)
    solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE\n")
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)  # the default is wrong from 10,000 merges up
    status: list[int] = []

    def values() -> list[int]:
        found = [round(variable.solution_value()) for variable in solver.variables()]
        program.verify(found)
        return found

    try:
        budget.call(lambda: status.append(solver.Solve(parameters)), solver.InterruptSolve)
    except Stopped:
        if status and status[0] in (solver.OPTIMAL, solver.FEASIBLE):
            on_stop(values())
        raise
    if status[0] == solver.INFEASIBLE:
        return None
    if status[0] != solver.OPTIMAL:
        raise SolverError(f"SCIP ended with status {status[0]}")
    return values()
