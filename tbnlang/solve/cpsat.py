"""Programs on CP-SAT.

This uses the layer under `cp_model`, whose import of pandas takes longer than most queries do. Every solve has one
worker, which makes it deterministic and keeps an enumeration free of repeats.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Generator
from typing import Any

from ortools.sat.python import cp_model_helper as sat

from tbnlang.model.errors import SolverError, TbnError
from tbnlang.solve.budget import POLL_SECONDS, Background, Budget
from tbnlang.solve.program import Program, gather

_LARGEST = 2**62
Values = list[int]
_ALWAYS: dict[str, object] = {
    "num_workers": 1,
    "linearization_level": 2,
    "catch_sigint_signal": False,  # or CP-SAT takes over Ctrl-C, and leaves the default handler behind
    "absolute_gap_limit": 0,  # the gap is taken in doubles, so above 2^53 any other limit passes a wrong optimum
    "cp_model_presolve": False,  # it sums coefficients in 32 bits, and has proven feasible models infeasible
}


class TooLarge(TbnError):
    def __init__(self) -> None:
        message = "the numbers in this query are past the solver's limit of 62 bits"
        super().__init__(message, "use smaller counts, or `inf`")


def _proto(program: Program, budget: Budget) -> Any:
    proto = sat.CpModelProto()
    try:
        variables, constraints = proto.variables, proto.constraints
        for bounds in program.bounds:
            variables.add().domain.extend(bounds)
        for row in program.rows:
            budget.check()
            linear = constraints.add().linear
            linear.vars.extend([variable for variable, _ in row.terms])
            linear.coeffs.extend([coefficient for _, coefficient in row.terms])
            # CP-SAT refuses a model in which a sum could pass `_LARGEST`, so an end beyond that says no more than it.
            low, high = -_LARGEST if row.low is None else row.low, _LARGEST if row.high is None else row.high
            linear.domain.extend([min(max(end, -_LARGEST), _LARGEST) for end in (low, high)])
        if objective := gather(program.objective or []):
            proto.objective.vars.extend([variable for variable, _ in objective])
            proto.objective.coeffs.extend([coefficient for _, coefficient in objective])
    except (TypeError, RuntimeError):  # how the binding refuses an integer that does not fit
        raise TooLarge from None
    return proto


def _solver(on_solution: Callable[[Values], None] | None, **settings: object) -> tuple[Any, Any]:
    """A solver, and its callback, which has to be kept alive for as long as the solver is."""
    parameters = sat.SatParameters()
    for name, value in (_ALWAYS | settings).items():
        setattr(parameters, name, value)
    solver = sat.SolveWrapper()
    solver.set_parameters(parameters)
    if on_solution is None:
        return solver, None

    def relay(callback: Any) -> None:
        on_solution(list(callback.Response().solution))

    callback = type("Relay", (sat.SolutionCallback,), {"OnSolutionCallback": relay})()
    solver.add_solution_callback(callback)
    return solver, callback


def _solved(response: Any) -> bool:
    """Whether a finished solve found a solution. A model that overflows is not an infeasible one."""
    if response.status == sat.CpSolverStatus.MODEL_INVALID:
        raise TooLarge
    if response.status not in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.INFEASIBLE):
        raise SolverError(f"CP-SAT ended with status {response.status}")
    return bool(response.status == sat.CpSolverStatus.OPTIMAL)


def solve(
    program: Program, budget: Budget, on_solution: Callable[[Values], None] | None = None, **settings: object
) -> Values | None:
    """A proven optimum (any solution, without an objective), or None if there is provably none."""
    proto = _proto(program, budget)
    solver, _callback = _solver(on_solution, **settings)
    response = budget.call(lambda: solver.solve(proto), solver.stop_search)
    if not _solved(response):
        return None
    values = list(response.solution)
    program.verify(values)
    return values


def solutions(program: Program, budget: Budget, **settings: object) -> Generator[Values, None, None]:
    """Every solution, once each, as it is found. Closing the generator ends the search."""
    proto = _proto(program, budget)
    waiting: queue.SimpleQueue[Values | None] = queue.SimpleQueue()
    closed = threading.Event()

    def deliver(values: Values) -> None:
        waiting.put(values)
        while waiting.qsize() > 1024 and not closed.wait(0.002):
            pass

    solver, _callback = _solver(deliver, enumerate_all_solutions=True, **settings)

    def work() -> Any:
        try:
            return solver.solve(proto)
        finally:
            waiting.put(None)

    def cancel() -> None:
        closed.set()
        solver.stop_search()

    with Background(work, cancel) as job:
        while True:
            budget.check()
            try:
                values = waiting.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if values is None:
                break
            yield values
        job.done.wait()
        _solved(job.result())
