"""`energies = dna` against plain bonds, on a cascade of 200 stages."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result, Task
from tbnlang import Session

_PER_BASE = Fraction(-14, 10)  # kcal/mol: about what a base of DNA is worth at 37 °C


def listed(stages: int, excess: bool, length: int, dna: bool, clock: Clock) -> Result:
    """The first of the two tubes pays for the imports."""
    for size in (1, stages):
        network = families.with_sequences(families.cascade_in_a_tube(size, excess), length)
        plain = replace(network, bonds=tuple((site, length * _PER_BASE) for site in network.site_names))
        session = Session(network if dna else plain, warn=lambda _: None)
        if size == 1:
            session.concentration("out1")
    with clock:
        answer = session.equilibrium(above="0.1 nM", limit=None, energies="dna" if dna else "length")
    return Result("done" if answer.converged else "failed", facts={"listed": answer.count})


def run(bench: Bench) -> Report:
    stages, kinds = 2 if bench.small else 200, list(product((True, False), (15, 6)))
    tasks: dict[tuple[object, ...], Task] = {
        (*kind, dna): Call(partial(listed, stages, *kind, dna), bench.limit(LONG_SECONDS))
        for kind in kinds
        for dna in (False, True)
    }
    results, report = bench.measure(tasks), Report()
    rows: list[list[Result | Ratio | int | str | None]] = []
    for excess, length in kinds:
        name, plain, dna = "excess" if excess else "equal amounts", *(results[excess, length, d] for d in (False, True))
        rows.append([name, length, dna.facts.get("listed"), plain, dna, ratio(dna, plain)])
        report.at_most(
            f"{name}, {length} bases: sequences take at most twice what plain bonds do", ratio(dna, plain), 2
        )
    report.table(["cascade", "bases a site", "listed", "plain bonds", "sequences", "sequences over plain bonds"], rows)
    return report
