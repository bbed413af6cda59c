"""Equilibrium concentrations as the basis grows."""

from __future__ import annotations

from functools import partial

from benchmarks import families, work
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Report, cell, ratio
from benchmarks.sections.growth import ABOUT_TEN
from benchmarks.tasks import Call


def run(bench: Bench) -> Report:
    sizes = (1, 2) if bench.small else (4, 5)
    networks: dict[str, work.Maker] = {f"scaffold{sites}": partial(families.scaffold, sites) for sites in sizes}
    few, many = networks
    if not bench.small:
        networks |= {f"cascade{stages}": partial(families.cascade, stages) for stages in (8, 10)}
    timeout, tasks = bench.limit(LONG_SECONDS), {}
    for name, make in reversed(networks.items()):
        tasks[name, "solver"] = Call(partial(work.equilibrium, make), timeout)
        tasks[name, "basis"] = Call(partial(work.basis, make), timeout)
    results = bench.measure(tasks)

    report, rows = Report(), []
    for name in networks:
        row = {stage: results[name, stage] for stage in ("basis", "solver")}
        error = row["solver"].note if row["solver"].done else None
        rows.append([name, report.agree(name, row).get("polymers"), *row.values(), error])
    report.table(["network", "polymers", "basis", "solver", "relative error in conservation"], rows)
    large = results[many, "solver"]
    fits = large.done and large.seconds < 10 and large.megabytes < 1024
    report.target(f"{10 ** sizes[1]:,} polymers are solved in under 10 s and 1 GB", fits, cell(large))
    claim = f"ten times the polymers take about ten times as long, taken as at most {ABOUT_TEN}"
    report.at_most(claim, ratio(large, results[few, "solver"]), ABOUT_TEN)
    return report
