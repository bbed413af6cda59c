"""Integer programs on OR-tools' CP-SAT. One worker keeps a solve deterministic, and an enumeration free of repeats."""

import queue
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from functools import cache
from itertools import count
from typing import Any

from tbnlang.model import SolverError
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.runtime.threads import POLL_SECONDS, Background, has_threads, stoppable
from tbnlang.solve.program import SOLVER_LIMIT, OnSolution, Program, TooLarge, Values, gather

_AHEAD = 1024  # solutions that may wait for their reader; more would only take memory
_ALWAYS: dict[str, object] = {
    "num_workers": 1,
    "linearization_level": 2,
    "catch_sigint_signal": False,  # or CP-SAT takes over Ctrl-C, and leaves the default handler behind
    "absolute_gap_limit": 0,  # the gap is taken in doubles, so above 2^53 any other limit passes a wrong optimum
}
_FOR_SMALL = {"symmetry_level": 0, "cp_model_probing_level": 0, "cut_level": 0}  # these cost more than they save there


class Public:
    """One solve, through `cp_model`. That imports pandas, which takes longer than most queries do."""

    def __init__(self) -> None:
        from ortools.sat.python import cp_model

        self._model, self.solver = cp_model.CpModel(), cp_model.CpSolver()
        self.proto, self.parameters = self._model.proto, self.solver.parameters
        self._listener: Any = cp_model.CpSolverSolutionCallback

    def solve(self, found: OnSolution | None) -> tuple[str, Values]:
        relay = {"on_solution_callback": lambda self: found and found(list(self.response_proto.solution))}
        status = self.solver.solve(self._model, found and type("Relay", (self._listener,), relay)())
        return self.solver.status_name(status), list(self.solver.response_proto.solution)


class Quick(Public):
    """The same through the layer under `cp_model`, which changes between minor releases."""

    def __init__(self) -> None:
        from ortools.sat.python import cp_model_helper as sat

        self.proto, self.parameters, self.solver = sat.CpModelProto(), sat.SatParameters(), sat.SolveWrapper()
        self._listener = sat.SolutionCallback

    def solve(self, found: OnSolution | None) -> tuple[str, Values]:
        self.solver.set_parameters(self.parameters)
        if found:
            relay = {"OnSolutionCallback": lambda self: found(list(self.Response().solution))}
            self.solver.add_solution_callback(_kept_alive := type("Relay", (self._listener,), relay)())
        response = self.solver.solve(self.proto)
        return response.status.name, list(response.solution)


@cache
def layer() -> type[Public]:
    """The quick one, if it passes a trial of all that is asked of it."""
    with suppress(Exception):
        trial, seen = _set_up(Quick(), Program([(0, 9)], objective=[(0, -1)]), Budget()), list[Values]()
        if trial.solve(seen.append) == ("OPTIMAL", [9]) and seen[-1] == [9]:
            trial.solver.stop_search()
            return Quick
    return Public


def _set_up(run: Public, program: Program, budget: Budget, listing: bool = False) -> Public:
    try:
        variables, constraints = run.proto.variables, run.proto.constraints
        for bounds in program.bounds:
            variables.add().domain.extend(bounds)
        for row in program.rows:
            budget.check()
            linear = constraints.add().linear
            linear.vars.extend([variable for variable, _ in row.terms])
            linear.coeffs.extend([coefficient for _, coefficient in row.terms])
            low = -SOLVER_LIMIT if row.low is None else row.low
            high = SOLVER_LIMIT if row.high is None else row.high
            linear.domain.extend([min(max(end, -SOLVER_LIMIT), SOLVER_LIMIT) for end in (low, high)])
        if objective := gather(program.objective or []):
            run.proto.objective.vars.extend([variable for variable, _ in objective])
            run.proto.objective.coeffs.extend([coefficient for _, coefficient in objective])
    except (TypeError, ValueError, RuntimeError):  # how the bindings refuse an integer that does not fit
        raise TooLarge from None
    settings = _ALWAYS | (_FOR_SMALL if program.kind == "small" else {}) | {"enumerate_all_solutions": listing}
    # Presolve finds symmetry. But it sums coefficients in 32 bits, and has proven feasible models infeasible.
    settings["cp_model_presolve"] = program.kind == "symmetric" and program.is_modest()
    settings |= {"linearization_level": 1} if listing and program.kind == "symmetric" else {}
    settings |= {"linearization_level": 0} if program.kind == "logical" else {}
    settings |= {} if program.patience is None or listing else {"max_deterministic_time": program.patience}
    settings |= {} if has_threads() else {"max_time_in_seconds": budget.seconds_left}
    for name, value in settings.items():
        setattr(run.parameters, name, value)
    return run


def _solved(status: str, budget: Budget) -> bool:
    """Whether a finished solve found a solution. A model that overflows is not an infeasible one."""
    if status == "MODEL_INVALID":
        raise TooLarge
    if status in ("FEASIBLE", "UNKNOWN") and not has_threads() and budget.seconds_left < float("inf"):
        budget.reason = budget.reason or "timeout"
        budget.check()
    if status not in ("OPTIMAL", "INFEASIBLE"):
        raise SolverError(f"CP-SAT ended with status {status}")
    return status == "OPTIMAL"


def optimum(program: Program, budget: Budget, on_solution: OnSolution | None = None) -> Values | None:
    run = _set_up(layer()(), program, budget)
    status, values = stoppable(lambda: run.solve(on_solution), run.solver.stop_search, budget)
    if status in ("FEASIBLE", "UNKNOWN") and program.patience is not None:
        budget.check()
        raise GaveUp("its patience ran out")
    return values if _solved(status, budget) else None


def solutions(program: Program, budget: Budget) -> Generator[Values, None, None]:
    yield from (_from_a_thread if has_threads() else _in_batches)(program, budget)


def _from_a_thread(program: Program, budget: Budget) -> Iterator[Values]:
    run = _set_up(layer()(), program, budget, listing=True)
    waiting, closed = queue.SimpleQueue[Values | None](), threading.Event()

    def deliver(values: Values) -> None:
        waiting.put(values)
        while waiting.qsize() > _AHEAD and not closed.wait(POLL_SECONDS / 10):  # or the reader would run dry
            pass

    def work() -> str:
        try:
            return run.solve(deliver)[0]
        finally:
            waiting.put(None)

    def cancel() -> None:
        closed.set()
        run.solver.stop_search()

    with Background(work, cancel) as job:
        while True:
            budget.check()
            try:
                if (values := waiting.get(timeout=POLL_SECONDS)) is None:
                    break
            except queue.Empty:
                continue
            yield values
        job.done.wait()
        _solved(job.result(), budget)


def _in_batches(program: Program, budget: Budget) -> Iterator[Values]:
    """A solve cannot pause without a thread. So each starts afresh, in the same order, and goes twice as far."""
    found: list[Values] = []

    def keep(values: Values) -> None:
        found.append(values)
        if len(found) == wanted:
            run.solver.stop_search()

    for doublings in count():
        budget.check()
        run, given, wanted = _set_up(layer()(), program, budget, listing=True), len(found), _AHEAD << doublings
        found.clear()
        status, _ = run.solve(keep)
        yield from found[given:]
        if len(found) < wanted:
            _solved(status, budget)
            return
