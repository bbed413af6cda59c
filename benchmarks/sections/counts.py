"""Large counts: the optimum as they grow, and totals that are too large to list."""

from __future__ import annotations

from functools import partial

from benchmarks import families, work
from benchmarks.bench import LONG_SECONDS, SHORT_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Facts


def run(bench: Bench) -> Report:
    report = Report()
    _optimum(bench, report)
    _totals(bench, report)
    return report


def _optimum(bench: Bench, report: Report) -> None:
    sizes, methods = (10, 10**3, 10**6, 10**9), ("auto",) if bench.small else ("auto", "slots")
    timeout = bench.limit(SHORT_SECONDS)
    results = bench.measure_series(
        [
            {
                (gates, method): Call(
                    partial(work.stable, partial(families.grid, 3, gates), method, 1, False), timeout, 7
                )
                for gates in sizes
            }
            for method in methods
        ]
    )
    rows = []
    for gates in sizes:
        row = {method: results[gates, method] for method in methods}
        facts = report.agree(f"{gates:,} gates", row, {"merges": 3 * gates})
        rows.append([gates, facts["merges"], *row.values(), ratio(row["auto"], results[10, "auto"])])
    report.table(["gates", "merges", *(f"`{method}`" for method in methods), "`auto` ÷ `auto` on 10"], rows)
    growth = ratio(results[10**6, "auto"], results[10, "auto"])
    report.at_most("the optimum for a million gates takes at most twice as long as for 10", growth, 2)


def _totals(bench: Bench, report: Report) -> None:
    gates = 10 if bench.small else 10**6
    cases: dict[str, tuple[work.Maker, Facts]] = {}
    if path := None if bench.small else bench.find("amplifier.tbn"):
        cases["the amplifier"] = partial(work.from_file, path), {}
    cases[f"{gates:,} catalysed gates"] = partial(families.grid, 3, gates, catalysts=1), {"count": 4 * gates + 1}
    if not bench.small:
        cases["cascade3 with 10 copies"] = partial(families.cascade, 3, 10), {"count": 228_228}
        for stages in (3, 4):
            cases[f"cascade{stages} with {gates:,} copies"] = partial(families.cascade, stages, gates), {}
    timeout = bench.limit(LONG_SECONDS)
    results = bench.measure(
        {(name,): Call(partial(work.stable, make, "auto", None, True), timeout) for name, (make, _) in cases.items()}
    )
    rows = []
    for name, (_, known) in cases.items():
        result = results[name,]
        report.agree(name, {"auto": result}, known)
        report.finishes(f"`stable count` gives the total for {name}", result)
        rows.append([name, result.facts.get("count"), result])
    report.table(["network", "stable configurations", "`stable count`"], rows)
    if path is None:
        report.target("`stable count` gives the total for the amplifier", None, "it needs `--published`")
