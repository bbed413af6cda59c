"""How the time and the memory of a query grow with the size of a script's network."""

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise

from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result
from tbnlang import Session

Script = Callable[[int], str]
_MEASURABLE_MB = 1
_SOLVERS = "clarabel", "ortools.linear_solver.pywraplp", "tbnlang.solve.stable"  # imported before the clock starts
_MORE = {
    "equilibrium": ("scipy.sparse.linalg", "tbnlang.solve.equilibrium"),
    "leak": ("tbnlang.solve.colgen.scaling", "tbnlang.solve.leak"),
}


def _ask(script: str, query: str, clock: Clock) -> Result:
    for name in (*_SOLVERS, *_MORE.get(query.split()[0], ())):
        importlib.import_module(name)
    session = Session()
    session.run(f"{script}\nset timeout = {clock.timeout}")
    with clock:
        (answer,) = session.run(query)
    return Result("timeout" if answer.cut_off else "done")


def curves(
    bench: Bench, report: Report, unit: str, sizes: tuple[int, ...], cases: Mapping[tuple[str, str], Script], most: int
) -> None:
    """A table with a row for each network and query. Each size is to cost at `most` so many times the one before."""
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
        growths = [", ".join(map(str, filter(None, each))) or None for each in (times, memory)]
        rows.append([name, f"`{query}`", *curve, *growths])
        steepest = max(filter(None, [*times, *memory]), key=lambda each: each.value) if curve[-1].done else None
        report.at_most(f"{name}, `{query}`: ten times the {unit} cost at most {most} times", steepest, most)
    report.table(["network", "query", *(f"{n:,} {unit}" for n in sizes), "growth in time", "in added memory"], rows)
