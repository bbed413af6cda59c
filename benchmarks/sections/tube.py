"""Equilibrium without the basis, on cascades of up to 200 stages."""

from fractions import Fraction
from functools import partial
from itertools import product

from benchmarks import families, peers, work
from benchmarks.bench import LONG_SECONDS, PEER_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.sections.growth import ABOUT_TEN
from benchmarks.tasks import Call, Result, Task

_FLOOR, _BOND = Fraction(1, 10**10), -20  # 0.1 nM; kcal/mol


def run(bench: Bench) -> Report:
    whole, weak, few, many = (1, 1, 2, 3) if bench.small else (10, 7, 20, 200)
    kinds = list(product((True, False), (None, _BOND)))

    def call(stages: int, excess: bool, bond: int | None, above: Fraction | None = _FLOOR) -> Call:
        return Call(partial(work.concentrations, stages, excess, bond, above), bench.limit(LONG_SECONDS))

    tasks: dict[tuple[object, ...], Task] = {(n, *kind): call(n, *kind) for n in (many, few) for kind in kinds}
    tasks |= {("basis",): call(whole, True, None, None), ("weak",): call(weak, True, _BOND)}
    if normaliz := peers.normaliz_unsaturated(families.cascade_in_a_tube(weak, True), bench.limit(PEER_SECONDS)):
        tasks["Normaliz",] = normaliz
    results, report = bench.measure(tasks), Report()

    rows: list[list[Result | Ratio | int | str | None]] = []
    for excess, bond in kinds:
        name = ("excess" if excess else "equal amounts") + (f", bonds at {bond}" if bond else "")
        small, large = results[few, excess, bond], results[many, excess, bond]
        time, beside = ratio(large, small), ratio(large, results["basis",])
        memory = Ratio(large.grown / small.grown) if large.done and small.grown else None
        rows.append([name, large.facts.get("listed"), small, large, time, memory, beside])
        report.at_most(f"{name}: {many} stages take at most twice what the basis of {whole} does", beside, 2)
        report.at_most(f"{name}: ten times the stages take at most {ABOUT_TEN} times as long", time, ABOUT_TEN)
        report.at_most(f"{name}: and at most {ABOUT_TEN} times the memory", memory, ABOUT_TEN)
    growth = ["growth in time", "growth in added memory", f"against the basis of {whole} stages"]
    report.table(["cascade", "listed", f"{few} stages", f"{many} stages", *growth], rows)
    gain = ratio(results.get(("Normaliz",)), results["weak",])
    report.table(
        ["task", "time"],
        [
            [f"`equilibrium count` over the whole basis of {whole} stages", results["basis",]],
            [f"{weak} stages with bonds at {_BOND}", results["weak",]],
            [f"Normaliz on the unsaturated basis of those {weak} stages", results.get(("Normaliz",))],
            ["Normaliz's time over ours", gain],
        ],
    )
    report.at_least(f"with bonds, 100 times as fast as Normaliz on the basis of {weak} stages", gain, 100)
    return report
