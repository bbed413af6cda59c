"""Each shortcut of the solvers, on a query that it was made for: with it, and without."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from benchmarks import families, work
from benchmarks.bench import SHORT_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Clock, Result
from tbnlang.model import INF, Monomer, Network, Polymer
from tbnlang.model.condition import AtLeast, Condition, Measure, all_of, negate, positive
from tbnlang.solve.tuning import Tuning

_NEVER = 10**18


def _at_least(kind: Measure, bound: int) -> AtLeast:
    return AtLeast(((kind, Fraction(1)),), Fraction(bound))


def _long_strand(sites: int) -> Network:
    return Network((Monomer.of("long", {"a*": sites}), Monomer.of("short", "a", INF)))


def _capped_scaffold(sites: int) -> Network:
    """The caps tell the rivals apart, so that they form no class."""
    caps = (Monomer.of(f"T{k}", f"tail{k}*") for k in range(10))
    return Network((*families.scaffold(sites).monomers, *caps))


def _few_polymers(stages: int) -> Condition:
    free = (positive(Measure("copies", Polymer.of([f"{name}{stages}"]))) for name in ("cover", "base"))
    return all_of([*free, negate(_at_least(Measure("polymers"), 2 * stages))])


def run(bench: Bench) -> Report:
    sites, side, stages, copies = (2_000, 2, 1, 1) if bench.small else (10**6 - 1, 4, 4, 5)
    above = _at_least(Measure("merges"), 10 * side + 13)
    cases: dict[str, tuple[str, Callable[[Tuning, Clock], Result], Tuning]] = {
        "small basis first": (
            f"`stable all`, cycle2_6 with {copies} copies",
            partial(work.best, partial(families.cycle, 2, 6, copies), True, None, None),
            Tuning(small_basis=0),
        ),
        "exchanges": (
            f"`best where` 3 merges above stable, scaffold{side} with a cap for each tail",
            partial(work.best, partial(_capped_scaffold, side), above, None, 20),
            Tuning(exchanges=0),
        ),
        "patterns, then slots": (
            f"`best where` with under {2 * stages} polymers, cascade{stages} at weight 2",
            partial(work.best, partial(families.cascade, stages), _few_polymers(stages), Fraction(2), 1),
            Tuning(largest_pool=_NEVER),
        ),
        "many copies at a stroke": (
            f"`basis`, a strand of {sites:,} equal sites",
            partial(_basis, partial(_long_strand, sites)),
            Tuning(long_chain=_NEVER),
        ),
    }
    timeout = bench.limit(SHORT_SECONDS)
    results = bench.measure(
        {
            (name, way): Call(partial(job, tuning), timeout)
            for name, (_, job, off) in cases.items()
            for way, tuning in (("with", Tuning()), ("without", off))
        }
    )
    report, rows = Report(), []
    for name, (query, _, _) in cases.items():
        row = {way: results[name, way] for way in ("with", "without")}
        report.agree(name, row)
        report.at_least(f"{name} at least halves the time", gain := ratio(row["without"], row["with"]), 2)
        rows.append([name, query, *row.values(), gain])
    report.table(["shortcut", "query", "with", "without", "without ÷ with"], rows)
    return report


def _basis(make: work.Maker, tuning: Tuning, clock: Clock) -> Result:
    return work.basis(make, clock, tuning)
