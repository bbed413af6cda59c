"""Leak exponents, beside TBN Explorer's IBOT, beside `equilibrium`, and on circuits that share their signals."""

import importlib
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchmarks import families, peers, work
from benchmarks.bench import LONG_SECONDS, PEER_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result, Task
from tbnlang import Session

_PAGE = 100
_MOST_GROWTH = 30
_MEASURABLE_MB = 1
_SOLVERS = "clarabel", "ortools.linear_solver.pywraplp", "tbnlang.solve.colgen.scaling", "tbnlang.solve.leak"


def _sharing(kind: str, shared: bool, own: bool, gates: int) -> str:
    absent = ["e"] * (not shared) + [f"x{i}" for i in range(gates) if not own]
    return families.wired([(kind, "e", f"x{i}", f"y{i}") for i in range(gates)], absent)


_CIRCUITS: dict[str, Callable[[int], str]] = {
    "AND gates on one signal": families.shared_signal,
    "AND gates on one signal, which is absent": partial(_sharing, "and", False, True),
    "AND gates on one signal, their own absent": partial(_sharing, "and", True, False),
    "AND gates on one signal, no inputs": partial(_sharing, "and", False, False),
    "OR gates on one signal, no inputs": partial(_sharing, "or", False, False),
    "random fan-out": families.fan_out,
    "random fan-out, half of the inputs": partial(families.fan_out, absent=0.5),
    "random fan-out, no inputs": partial(families.fan_out, absent=1),
    "dual-rail adder, of 8 and 98 gates": lambda gates: families.adder((gates + 10) // 18 or 1),
}


def _worst_at_rest(script: str, clock: Clock) -> Result:
    for name in _SOLVERS:
        importlib.import_module(name)
    session, gates = Session(), re.findall(r"_gate\(.*\) as (\w+)", script)
    session.run(f"{script}config start = {' + '.join(f'{gate}.rest' for gate in gates)}")
    session.run(f"set timeout = {clock.timeout}")
    with clock:
        (answer,) = session.run("leak start limit 5")
    return Result("timeout" if answer.cut_off else "done")


def _growth(bench: Bench, report: Report) -> None:
    sizes, timeout = (1, 2) if bench.small else (10, 100), bench.limit(LONG_SECONDS)
    results = bench.measure_series(
        [
            {(name, n): Call(partial(_worst_at_rest, script(n)), timeout) for n in sizes}
            for name, script in _CIRCUITS.items()
        ]
    )
    rows: list[list[Result | Ratio | int | str | None]] = []
    for name in _CIRCUITS:
        small, large = (results[name, n] for n in sizes)
        time = ratio(large, small)
        memory = Ratio(large.grown / max(small.grown, _MEASURABLE_MB)) if small.done and large.done else None
        rows.append([name, small, large, time, memory])
        worse = memory if time and memory and memory.value > time.value else time
        report.at_most(f"{name}: ten times the gates cost at most {_MOST_GROWTH} times", worse, _MOST_GROWTH)
    report.table(
        ["`leak … limit 5`, at rest", *(f"{n} gates" for n in sizes), "growth in time", "in added memory"], rows
    )


def run(bench: Bench) -> Report:
    sizes, many = ((1,), 3) if bench.small else ((2, 3), 20)
    timeout, tasks = bench.limit(LONG_SECONDS), dict[tuple[object, ...], Task]()
    for n in sizes:
        tasks[n, "ours"] = Call(partial(work.leaks, n, None), timeout)
        if bench.ibot:
            network, intended = families.cascade(n, signal=False), families.cascade_at_rest(n)
            tasks[n, "IBOT"] = peers.ibot(bench.ibot, network, intended, bench.limit(PEER_SECONDS))
            tasks["start-up",] = peers.start_up(bench.ibot, timeout)
    tasks["leak",] = Call(partial(work.leaks, many, _PAGE), timeout)
    tasks["equilibrium",] = Call(partial(work.most_abundant, many, _PAGE), timeout)
    results, report = bench.measure(tasks), Report()

    rows: list[list[Result | Ratio | int | str | None]] = []
    for n in sizes:
        ours, peer = results[n, "ours"], results.get((n, "IBOT"))
        gain = ratio(peer and replace(peer, seconds=peer.seconds - results["start-up",].seconds), ours)
        rows.append([n, report.agree(f"{n} stages", {"ours": ours, "IBOT": peer}).get("leaks"), ours, peer, gain])
        report.at_least(f"100 times as fast as IBOT on {n} stages, start-up apart", gain, 100)
    report.table(["stages", "leaks", "`leak all`", "IBOT", "IBOT's time, less its start-up, over ours"], rows)
    beside = ratio(results["leak",], results["equilibrium",])
    report.table(
        [f"task, on {many} stages", "time"],
        [
            [f"The {_PAGE} worst leaks", results["leak",]],
            [f"The {_PAGE} most abundant polymers at equilibrium, at 100 nM", results["equilibrium",]],
            ["The first over the second", beside],
        ],
    )
    report.at_most(f"the worst leaks of {many} stages take at most ten times their `equilibrium`", beside, 10)
    _growth(bench, report)
    return report
