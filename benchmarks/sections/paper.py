"""The benchmark figure of Haley and Doty: their autocatalytic network, by size and by fuel."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from benchmarks import families, plot, work
from benchmarks.bench import SHORT_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Clock, Result
from tbnlang.model.network import INF, Count

METHODS = ("auto", "slots")
VARIANTS = ("all monomers", "labelled monomers", "network model")
PICTURE = "benchmarks.svg"


def _work(method: str, size: int, fuel: Count) -> Callable[[Clock], Result]:
    make = partial(families.autocatalytic, size, fuel)
    return (
        partial(work.stable, make, method, None, False) if method in METHODS else partial(work.ablation, make, method)
    )


def run(bench: Bench) -> Report:
    sizes = (1, 2) if bench.small else range(2, 11)
    fuels = (2, INF) if bench.small else (2, 3, 4, 6, 10, 100, INF)
    side = 2 if bench.small else 3
    panels: dict[str, dict[str, tuple[int, Count]]] = {
        "n, with 2 of each fuel": {str(n): (n, 2) for n in sizes},
        f"copies of each fuel, with n = {side}": {"∞" if fuel == INF else str(fuel): (side, fuel) for fuel in fuels},
    }
    timeout = bench.limit(SHORT_SECONDS)
    results = bench.measure_series(
        [
            {
                (axis, point, method): Call(_work(method, size, fuel), timeout)
                for point, (size, fuel) in points.items()
                if fuel != INF or method in METHODS
            }
            for method in reversed(METHODS + VARIANTS)
            for axis, points in panels.items()
        ]
    )
    grids = {
        axis: {point: {method: results.get((axis, point, method)) for method in METHODS + VARIANTS} for point in points}
        for axis, points in panels.items()
    }
    report = Report()
    if picture := plot.draw(grids, timeout):
        report.pictures[PICTURE] = picture
        report.say(f"![Seconds to list every stable configuration, by size and by fuel]({PICTURE})")
    else:
        report.say("There is no plot, as Matplotlib is not installed.")
    for axis, grid in grids.items():
        rows = []
        for point, row in grid.items():
            facts = report.agree(f"the autocatalytic network at {point} ({axis})", row)
            rows.append([point, facts.get("count"), *row.values(), ratio(row["slots"], row["auto"])])
        report.table([axis, "configurations", *(f"`{m}`" for m in METHODS), *VARIANTS, "`slots` ÷ `auto`"], rows)
    return report
