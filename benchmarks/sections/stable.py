"""`stable` by each of our methods, beside StableTBN."""

from __future__ import annotations

import re
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import families, peers, work
from benchmarks.bench import PEER_SECONDS, SHORT_SECONDS, Bench
from benchmarks.report import Report, fastest, geometric_mean, ratio
from benchmarks.tasks import Call, Result, Task
from tbnlang.model.network import INF

METHODS = ("auto", "patterns", "slots", "basis")
OURS, PEER = "`tbn`", "StableTBN"
_FILES = {
    "gray_code_counter_2N_cat": "gray_code_counter_2N_cat.txt",
    "exponential_tree": "exponential_tree.txt",
    "sorting_network": "wraparound_sorting_network.txt",
    "amplifier": "amplifier.tbn",
}
_NOTICEABLE_SECONDS = 0.2


def _networks(bench: Bench) -> dict[str, work.Maker | None]:
    if bench.small:
        return {"autocat2_inf": partial(families.autocatalytic, 2, INF), "grid2_g3": partial(families.grid, 2, 3)}
    paths = {name: bench.find(file) for name, file in _FILES.items()}
    return {
        "autocat10_inf": partial(families.autocatalytic, 10, INF),
        "cycle2_6_x5": partial(families.cycle, 2, 6, 5),
        "grid3_g50": partial(families.grid, 3, 50),
        "grid3_g1000_cat": partial(families.grid, 3, 1000, catalysts=1),
        "cascade10": partial(families.cascade, 10),
        **{name: partial(work.from_file, path) if path else None for name, path in paths.items()},
    }


def _read(_folder: Path, output: str, seconds: float) -> Result:
    if not (heading := re.match(r"([\d,]+) merges?, ([\d,]+) stable", output)):
        raise ValueError("it is no whole listing")
    merges, count = (int(number.replace(",", "")) for number in heading.groups())
    return Result("done", seconds, facts={"merges": merges, "count": count})


def run(bench: Bench) -> Report:
    wanted = _networks(bench)
    networks = {name: make for name, make in wanted.items() if make}
    long, short = bench.limit(PEER_SECONDS), bench.limit(SHORT_SECONDS)
    tasks: dict[tuple[str, str], Task] = {}
    for name, make in networks.items():
        theirs = peers.stabletbn(bench.stabletbn, make(), long)
        tasks |= {(name, PEER): theirs} if bench.stabletbn else {}
        tasks[name, OURS] = replace(theirs, words=(sys.executable, "-m", "tbnlang", "-e", "stable all"), read=_read)
        for method in METHODS:
            query = partial(work.stable, make, method, None, False)
            tasks[name, method] = Call(query, long if method == "auto" else short, repeats=5)
    results = bench.measure(tasks)

    report = Report()
    rows = {name: {way: results.get((name, way)) for way in (*METHODS, OURS, PEER)} for name in networks}
    against = {name: ratio(rows[name][PEER], rows[name][OURS]) if name in rows else None for name in wanted}
    facts, mean = {name: report.agree(name, row) for name, row in rows.items()}, geometric_mean(against.values())
    report.table(
        ["network", "merges", "configurations", OURS, PEER, f"{PEER} ÷ {OURS}"],
        [
            *(
                [n, facts[n].get("merges"), facts[n].get("count"), r[OURS], r[PEER], against[n]]
                for n, r in rows.items()
            ),
            ["geometric mean", "", "", "", "", mean],
        ],
    )
    if missing := [_FILES[name] for name in wanted if name not in networks]:
        report.say(f"Skipped, as `--published` gave no such file: {', '.join(f'`{file}`' for file in missing)}.")
    if not bench.stabletbn:
        report.say(f"{PEER} was skipped, as there was no `--stabletbn`.")
    report.say("The search alone, by each of our methods:")
    report.table(
        ["network", *(f"`{method}`" for method in METHODS), "`slots` ÷ `auto`"],
        [[name, *(row[m] for m in METHODS), ratio(row["slots"], row["auto"])] for name, row in rows.items()],
    )

    lags = {
        name: lag
        for name, row in rows.items()
        if (lag := ratio(row["auto"], fastest(row[method] for method in METHODS[1:])))
        and results[name, "auto"].seconds > _NOTICEABLE_SECONDS
    }
    claim = f"`auto` takes at most 1.5 times our best method wherever it takes over {_NOTICEABLE_SECONDS} s"
    if lags:
        worst = max(lags, key=lambda name: lags[name].value)
        report.at_most(f"{claim}, the worst being {worst}", lags[worst], 1.5)
    else:
        report.target(claim, None, "no such network has a time to compare")
    gain = ratio(results.get(("grid3_g50", "slots")), results.get(("grid3_g50", "auto")))
    report.at_least("`auto` is at least 100 times as fast as `slots` on grid3_g50", gain, 100)
    return report
