"""Leak exponents, beside TBN Explorer's IBOT and beside `equilibrium`."""

from dataclasses import replace
from functools import partial

from benchmarks import families, peers, work
from benchmarks.bench import LONG_SECONDS, PEER_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Result, Task

_PAGE = 100


def run(bench: Bench) -> Report:
    sizes, many = ((1,), 3) if bench.small else ((2, 3), 20)
    timeout, tasks = bench.limit(LONG_SECONDS), dict[tuple[object, ...], Task]()
    for n in sizes:
        tasks[n, "ours"] = Call(partial(work.leaks, n, None), timeout)
        if bench.ibot:
            network, intended = families.cascade(n, signal=False), families.cascade_at_rest(n)
            tasks[n, "IBOT"] = peers.ibot(bench.ibot, network, intended, bench.limit(PEER_SECONDS))
            tasks["start-up",] = peers.start_up(bench.ibot, timeout)
    tasks["leak",] = Call(partial(work.leaks, many, _PAGE), timeout)
    tasks["equilibrium",] = Call(partial(work.most_abundant, many, _PAGE), timeout)
    results, report = bench.measure(tasks), Report()

    rows: list[list[Result | Ratio | int | str | None]] = []
    for n in sizes:
        ours, peer = results[n, "ours"], results.get((n, "IBOT"))
        gain = ratio(peer and replace(peer, seconds=peer.seconds - results["start-up",].seconds), ours)
        rows.append([n, report.agree(f"{n} stages", {"ours": ours, "IBOT": peer}).get("leaks"), ours, peer, gain])
        report.at_least(f"100 times as fast as IBOT on {n} stages, start-up apart", gain, 100)
    report.table(["stages", "leaks", "`leak all`", "IBOT", "IBOT's time, less its start-up, over ours"], rows)
    beside = ratio(results["leak",], results["equilibrium",])
    report.table(
        [f"task, on {many} stages", "time"],
        [
            [f"The {_PAGE} worst leaks", results["leak",]],
            [f"The {_PAGE} most abundant polymers at equilibrium, at 100 nM", results["equilibrium",]],
            ["The first over the second", beside],
        ],
    )
    report.at_most(f"the worst leaks of {many} stages take at most ten times their `equilibrium`", beside, 10)
    return report
