"""What the child processes time. Each function imports and builds first, and sums up its answer after the clock."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Collection
from fractions import Fraction
from pathlib import Path

from benchmarks import families
from benchmarks.tasks import Clock, Facts, Result, Status, digest
from tbnlang.model.answers import Answer
from tbnlang.model.configuration import Configuration
from tbnlang.model.energy import Weights
from tbnlang.model.network import Network
from tbnlang.model.traces import DIGITS, tolerance
from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, Plan

Maker = Callable[[], Network]
Ends = Callable[[Network], tuple[Configuration, Configuration]]
COPY = Fraction(100, 10**9)  # 100 nM


def from_file(path: Path) -> Network:
    """The network of a file without queries. One copy stands for 100 nM."""
    from tbnlang.interpreter.core import Interpreter

    interpreter = Interpreter(lambda *_: None)
    list(interpreter.run(interpreter.read(path)))
    return interpreter.state.network.with_counts(COPY)


def stable(make: Maker, method: str, limit: int | None, count_only: bool, clock: Clock) -> Result:
    from tbnlang.solve.stable import Listing, Solver

    _import_solvers()
    network = make()
    with clock:
        answer = Listing(Solver(network, _context(clock), method=method), "stable", True, limit, count_only).stable()
    facts: Facts = {"merges": answer.merges} if answer.optimal and answer.merges is not None else {}
    if answer.complete:
        facts |= {"count": answer.count} if count_only else _listed(answer.configurations)
    return Result(_status(answer), facts=facts)


def ablation(make: Maker, name: str, clock: Clock) -> Result:
    from benchmarks.ablations import ABLATIONS

    _import_solvers()
    network = make()
    with clock:
        found = ABLATIONS[name](network, Budget(clock.timeout))
    return Result("done", facts={"merges": max(each.merges for each in found), **_listed(found)})


def basis(make: Maker, clock: Clock, plan: Plan = PLAN) -> Result:
    network = make()
    with clock:
        found = Bases().of(network, _context(clock, plan), engine="builtin")
    return Result("done", facts={"polymers": found.count, "digest": digest(found.vectors(Budget()))})


def path(make: Maker, ends: Ends, clock: Clock, weight: Fraction | None = None, plan: Plan = PLAN) -> Result:
    from tbnlang.solve.path import lowest_path

    _import_solvers()
    start, goal = ends(make())
    with clock:
        answer = lowest_path(start, goal, _context(clock, plan), Weights(weight))
    if answer.optimal and answer.barrier is not None:
        return Result("done", facts={"barrier": str(answer.barrier)})
    above = "" if answer.barrier is None else f", at most {answer.barrier}"
    return Result(_status(answer), note=f"at least {answer.lower_bound}{above}")


def equilibrium(make: Maker, clock: Clock) -> Result:
    """The basis is computed before the clock starts, and the solver finds it kept."""
    from tbnlang.solve.equilibrium import Tube, Wanted
    from tbnlang.solve.mixture import Mixture

    network, bases = make().with_concentrations(COPY), Bases()
    bases.of(network, _context(clock))
    with clock:
        solved, _ = Tube(Mixture(network), bases).solve(Wanted(), _context(clock))
    status: Status = "done" if (solved.errors <= tolerance(DIGITS)).all() else "failed"
    return Result(status, facts={"polymers": len(solved.logs)}, note=f"{solved.residual:.0e}")


def concentrations(stages: int, excess: bool, bond: int | None, above: Fraction | None, clock: Clock) -> Result:
    """All the work of `equilibrium all` on a cascade. Without a floor, that takes the whole basis."""
    from tbnlang.solve.equilibrium import Tube, list_equilibrium
    from tbnlang.solve.mixture import Mixture

    importlib.import_module("scipy.sparse.linalg")
    network = families.cascade_in_a_tube(stages, excess)
    mixture = Mixture(network, bonds={site: Fraction(bond) for site in network.site_names if bond})
    with clock:
        answer = list_equilibrium(Tube(mixture, Bases()), _context(clock), (), above, lambda *_: False, None, True)
    status = _status(answer) if answer.converged or answer.cut_off else "failed"
    return Result(status, facts={} if answer.cut_off else {"listed": answer.count})


def most_abundant(stages: int, limit: int, clock: Clock) -> Result:
    """A page of `equilibrium`, on a cascade without its signal."""
    from tbnlang.solve.equilibrium import Tube, list_equilibrium
    from tbnlang.solve.mixture import Mixture

    importlib.import_module("scipy.sparse.linalg")
    tube = Tube(Mixture(families.cascade(stages, signal=False).with_concentrations(COPY)), Bases())
    with clock:
        answer = list_equilibrium(tube, _context(clock), (), None, lambda *_: False, limit, False)
    return Result(_status(answer) if answer.converged or answer.cut_off else "failed")


def leaks(stages: int, limit: int | None, clock: Clock) -> Result:
    """All the work of `leak` on the same cascade, with its basis if it takes that, and with the reactions."""
    from tbnlang.solve.leak import Exponents, Face, Sought, list_leaks

    _import_solvers()
    importlib.import_module("tbnlang.solve.colgen.scaling")
    network, intended = families.cascade(stages, signal=False), dict.fromkeys(families.cascade_at_rest(stages), 1)
    with clock:
        exponents = Exponents(Face.of(network, intended, ()), Bases(), "auto", context := _context(clock))
        answer = list_leaks(exponents, Sought(limit=limit), context)
    exponents_digest = digest(f"{float(leak.exponent):.6f}" for leak in answer.polymers)
    return Result(_status(answer), facts={} if answer.cut_off else {"leaks": answer.count, "digest": exponents_digest})


def script(lines: int, clock: Clock) -> Result:
    """Parse and run a script that declares one monomer a line."""
    from tbnlang.interpreter.core import Interpreter
    from tbnlang.syntax.source import Source

    text = "".join(f"monomer m{i} = {{a{i}, 2 b{i}, a{i + 1}*}} count {1 + i % 5}\n" for i in range(lines))
    interpreter = Interpreter(lambda *_: None)
    interpreter.parse(Source.of("let n = 1"))  # loads the grammar
    with clock:
        list(interpreter.run(interpreter.parse(Source.of(text))))
        monomers = len(interpreter.state.network.monomers)
    return Result("done", facts={"monomers": monomers})


def _import_solvers() -> None:
    for name in ("ortools.linear_solver.pywraplp", "ortools.sat.python.cp_model_helper", "tbnlang.solve.stable"):
        importlib.import_module(name)


def _context(clock: Clock, plan: Plan = PLAN) -> Context:
    return Context(Budget(clock.timeout), plan, workers=1)


def _status(answer: Answer) -> Status:
    return "memory" if answer.stopped == "memory" else "timeout" if answer.cut_off else "done"


def _listed(configurations: Collection[Configuration]) -> Facts:
    return {"count": len(configurations), "digest": digest(each.bound for each in configurations)}
