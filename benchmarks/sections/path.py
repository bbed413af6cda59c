"""Barriers, beside `stable` on the same network, and beside the same search without symmetry."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from itertools import pairwise

from benchmarks import families, work
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Facts
from tbnlang.model import Configuration, Monomer, Network
from tbnlang.solve.plan import PLAN

_HARDEST = "cycle4_16"
_A_FEW = 5
_WEIGHT = Fraction(3, 2)
_DOUBLING = 16  # the cost of twice the side, if it grows with the square of the sites


def run(bench: Bench) -> Report:
    n = 3 if bench.small else 20
    grid_ends = partial(families.grid_ends, n=n)
    grids: dict[str, tuple[work.Maker, work.Ends, Facts]] = {
        f"grid{n}": (partial(families.grid, n), grid_ends, {"barrier": str(n)}),
        f"grid{n} with the catalyst": (partial(families.grid, n, catalysts=1), grid_ends, {"barrier": "1"}),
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
    _symmetric(bench, report)
    return report


def _symmetric(bench: Bench, report: Report) -> None:
    """Each family runs from small to large, up to its first time-out."""
    sides, counts = ([2, 4], [10, 100]) if bench.small else ([6, 12, 24, 48], [3_000, 30_000])
    overlap, length = (2, 6) if bench.small else (5, 25)
    grids = {
        f"grid{n}, weight {_WEIGHT}": partial(
            work.path, partial(families.grid, n), partial(families.grid_ends, n=n), weight=_WEIGHT
        )
        for n in sides
    }
    ring = f"cycle{overlap}_{length}"
    ends = partial(families.cycle_ends, length=length)
    rings = {ring: partial(work.path, partial(families.cycle, overlap, length), ends)}
    covers = {
        f"{n:,} alike covers, weight {_WEIGHT}": partial(work.path, partial(_covers, n), _two_covers, weight=_WEIGHT)
        for n in counts
    }
    timeout = bench.limit(LONG_SECONDS)
    results = bench.measure_series(
        [
            {(name, way): Call(partial(call, plan=plan), timeout) for name, call in family.items()}
            for family in (grids, rings, covers)
            for way, plan in (("path", PLAN), ("no symmetry", PLAN.without("automorphisms")))
            if plan is PLAN or family is not covers  # there it would only fill the memory
        ]
    )

    rows = []
    for name in (*grids, ring, *covers):
        path, plain = results[name, "path"], results.get((name, "no symmetry"))
        facts = report.agree(name, {"path": path, "the search without symmetry": plain})
        rows.append([name, facts.get("barrier"), path, plain, ratio(plain, path)])
    report.table(["symmetric network", "its barrier", "`path`", "without symmetry", "without ÷ with"], rows)
    for small, large in pairwise(grids):
        claim = f"{large} takes at most {_DOUBLING} times as long as {small}"
        report.at_most(claim, ratio(results[large, "path"], results[small, "path"]), _DOUBLING)
    saving = ratio(results[ring, "no symmetry"], results[ring, "path"])
    report.at_least(f"symmetry makes {ring} 10 times as fast", saving, 10)
    few, many = (results[name, "path"] for name in covers)
    report.at_most("10 times the alike monomers take at most 15 times as long", ratio(many, few), 15)


def _covers(n: int) -> Network:
    return Network((Monomer.of("G", "a* b*"), *(Monomer.of(f"c{i}", "a b") for i in range(n))))


def _two_covers(of: Network) -> tuple[Configuration, Configuration]:
    return families.configuration(of, "G c0"), families.configuration(of, "G c1")
