"""What ten times the input costs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from benchmarks import families, work
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result
from tbnlang import Session
from tbnlang.model.network import Network
from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis import Bases, list_basis
from tbnlang.solve.context import Context

ABOUT_TEN = 15
_TYPES_IN_A_PART = 4
_MEASURABLE_MB = 1


def _stable(family: Callable[[int], Network], types: int, clock: Clock) -> Result:
    return work.stable(partial(family, types // _TYPES_IN_A_PART), "auto", 1, False, clock)


def _basis(family: Callable[[int], Network], types: int, clock: Clock) -> Result:
    return work.basis(partial(family, types // _TYPES_IN_A_PART), clock)


def _alike(types: int) -> Network:
    return families.network(*((f"m{i}", "a") for i in range(types)), ("partner", "a*"))


def _listed_basis(types: int, clock: Clock) -> Result:
    network = _alike(types)
    with clock:
        answer = list_basis(network, Context(Budget(clock.timeout)), Bases())
    return Result("done" if answer.complete else "timeout", facts={"polymers": answer.count})


def _gates(gates: int, clock: Clock) -> Result:
    session = Session()
    session.run("import gates")
    with clock:
        session.run(f"use and_cascade(x, y, {gates + 1})")
    return Result("done", facts={"monomers": len(session.network.monomers)})


_CASES: dict[str, tuple[Callable[[int, Clock], Result], int]] = {
    "`stable limit 1`, monomer types in equal parts": (partial(_stable, families.apart), 10_000),
    "`stable limit 1`, monomer types in all-different parts": (partial(_stable, families.apart_distinct), 1_000),
    "`basis`, monomer types in equal parts": (partial(_basis, families.apart), 10_000),
    "`basis`, monomer types in all-different parts": (partial(_basis, families.apart_distinct), 1_000),
    "`basis all`, alike monomer types": (_listed_basis, 3_000),
    "lines of script": (work.script, 10_000),
    "gates declared by `use and_cascade`": (_gates, 1_000),
}


def run(bench: Bench) -> Report:
    sizes = {name: 4 if bench.small else size for name, (_, size) in _CASES.items()}
    timeout = bench.limit(LONG_SECONDS)
    results = bench.measure_series(
        [
            {(name, size): Call(partial(job, size), timeout) for size in (sizes[name], 10 * sizes[name])}
            for name, (job, _) in _CASES.items()
        ]
    )
    report = Report()
    rows: list[list[Result | Ratio | int | str | None]] = []
    for name, size in sizes.items():
        small, large = results[name, size], results[name, 10 * size]
        time, memory = ratio(large, small), None
        if small.done and large.done and small.grown >= _MEASURABLE_MB:
            memory = Ratio(large.grown / small.grown)
        rows.append([name, size, small, large, time, memory])
        worse = memory if time and memory and memory.value > time.value else time
        report.at_most(
            f"{name}: ten times as many cost about ten times, taken as at most {ABOUT_TEN}", worse, ABOUT_TEN
        )
    report.table(["input", "N", "at N", "at 10 N", "growth in time", "growth in added memory"], rows)
    return report
