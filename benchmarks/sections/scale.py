"""How the cost of stable configurations grows: with the gates of a circuit, and with alike monomers."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.sections.growth import ABOUT_TEN
from benchmarks.tasks import Call, Clock, Result
from tbnlang import Session

Script = Callable[[int], str]
_MILLION = 10**6
_MEASURABLE_MB = 1
_LEAK = "best limit 1 where free(out)"
_ALIKE = "for i in 1..{} do monomer m[i] = {{a}} end; monomer c = {{2 a*}} count 3"
_CIRCUITS = [
    ("row", True, 1, "stable"),
    ("row", False, 1, "stable"),
    ("row", True, _MILLION, "stable"),
    ("tree", True, 1, "stable"),
    ("tree", False, _MILLION, "stable"),
    ("mixture", True, 1, "stable"),
    ("mixture", False, 1, "stable"),
    ("mixture", True, _MILLION, "stable"),
    ("row", False, 1, _LEAK),
    ("mixture", False, _MILLION, _LEAK),
    ("tree", True, 1, "assert possibly(free(out))"),
    ("row", True, 1, "stable count"),
    ("mixture", True, 1, "stable count"),
]
_SHARING: dict[str, Script] = {
    "one shared signal": families.shared_signal,
    "multiplier": lambda gates: families.multiplier(round(math.sqrt(gates))),
    "adder": lambda gates: families.adder(round((gates + 10) / 18)),
    "random fan-out": families.fan_out,
    "random fan-out, half of the inputs": partial(families.fan_out, absent=0.5),
}
_COUNTED = "one shared signal", "multiplier"  # in the others, gates that feed several gates tie the tables together


def _switched_off(copies: int, gates: int) -> str:
    return families.circuit("row", gates, copies=copies) + "count s[1].in = 0"


def _ask(script: str, query: str, clock: Clock) -> Result:
    for name in ("clarabel", "ortools.linear_solver.pywraplp", "tbnlang.solve.stable"):
        importlib.import_module(name)
    session = Session()
    session.run(f"{script}\nset timeout = {clock.timeout}")
    with clock:
        (answer,) = session.run(query)
    return Result("timeout" if answer.cut_off else "done")


def run(bench: Bench) -> Report:
    report, circuits = Report(), {}
    for shape, inputs, copies, query in _CIRCUITS[:: 4 if bench.small else 1]:
        name = f"{shape}{'' if inputs else ', no inputs'}{f', {copies:,} copies' * (copies > 1)}"
        circuits[name, query] = partial(families.circuit, shape, inputs=inputs, copies=copies)
    if not bench.small:
        circuits |= {(f"row, no first input, {n:,} copies", "stable"): partial(_switched_off, n) for n in (2, _MILLION)}
    _curves(bench, report, "gates", (1, 2, 4) if bench.small else (10, 100, 1_000), circuits)
    if not bench.small:
        sharing = {(name, "stable"): script for name, script in _SHARING.items()}
        sharing |= {(name, "stable count"): _SHARING[name] for name in _COUNTED}
        _curves(bench, report, "gates", (10, 100, 1_000), sharing)
        _curves(bench, report, "gates", (10, 100), {(name, "gap"): script for name, script in _SHARING.items()})
    alike = {("alike", query): _ALIKE.format for query in ("stable", "stable count")}
    _curves(bench, report, "types", (6, 12, 24) if bench.small else (300, 3_000, 30_000), alike)
    return report


def _curves(
    bench: Bench, report: Report, unit: str, sizes: tuple[int, ...], cases: Mapping[tuple[str, str], Script]
) -> None:
    timeout = bench.limit(LONG_SECONDS)
    results = bench.measure_series(
        [
            {(name, query, n): Call(partial(_ask, script(n), query), timeout) for n in sizes}
            for (name, query), script in cases.items()
        ]
    )
    rows: list[list[Result | Ratio | int | str | None]] = []
    for name, query in cases:
        curve = [results[name, query, n] for n in sizes]
        times = [ratio(large, small) for small, large in pairwise(curve)]
        memory = [
            Ratio(large.grown / max(small.grown, _MEASURABLE_MB)) for small, large in pairwise(curve) if large.done
        ]
        rows.append([name, f"`{query}`", *curve, *(", ".join(map(str, each)) for each in (times, memory))])
        steepest = max(filter(None, [*times, *memory]), key=lambda each: each.value) if curve[-1].done else None
        report.at_most(f"{name}, `{query}`: ten times the {unit} cost at most {ABOUT_TEN} times", steepest, ABOUT_TEN)
    report.table(["network", "query", *(f"{n:,} {unit}" for n in sizes), "growth in time", "in added memory"], rows)
