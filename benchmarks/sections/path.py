"""Barriers, beside `stable` on the same network."""

from __future__ import annotations

from functools import partial

from benchmarks import families, work
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Facts

_HARDEST = "cycle4_16"
_A_FEW = 5


def run(bench: Bench) -> Report:
    n = 3 if bench.small else 20
    grid_ends = partial(families.grid_ends, n=n)
    grids: dict[str, tuple[work.Maker, work.Ends, Facts]] = {
        f"grid{n}": (partial(families.grid, n), grid_ends, {"barrier": n}),
        f"grid{n} with the catalyst": (partial(families.grid, n, catalysts=1), grid_ends, {"barrier": 1}),
    }
    cases = dict(grids)
    for overlap, length in [(2, 6)] if bench.small else [(2, 6), (3, 9), (4, 16)]:
        make, ends = partial(families.cycle, overlap, length), partial(families.cycle_ends, length=length)
        cases[f"cycle{overlap}_{length}"] = make, ends, {}
    timeout, tasks = bench.limit(LONG_SECONDS), {}
    for name, (maker, finder, _) in reversed(cases.items()):
        tasks[name, "path"] = Call(partial(work.path, maker, finder), timeout)
        tasks[name, "stable"] = Call(partial(work.stable, maker, "auto", None, False), timeout)
    results = bench.measure(tasks)

    report, rows = Report(), []
    for name, (_, _, known) in cases.items():
        path, stable = results[name, "path"], results[name, "stable"]
        report.agree(name, {"path": path}, known)
        unproven = f"unproven: {path.note}" if path.cut_off and path.note else None
        rows.append([name, path.facts.get("barrier", unproven), path, stable, ratio(path, stable)])
        if name in grids:
            claim = f"the barrier of {name} takes as long as a few `stable` queries, taken as {_A_FEW}"
            report.at_most(claim, ratio(path, stable), _A_FEW)
    report.table(["network", "barrier", "`path`", "`stable all`", "`path` ÷ `stable all`"], rows)
    report.finishes(f"the barrier of {_HARDEST} is proven within 60 s", results.get((_HARDEST, "path")), 60)
    return report
