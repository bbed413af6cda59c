"""The built-in basis engine beside 4ti2 and Normaliz."""

from __future__ import annotations

from functools import partial

from benchmarks import families, peers, work
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Report, fastest, geometric_mean, ratio
from benchmarks.tasks import Call, Task

_FIRST, _LOADED = "`builtin`", "`builtin`, kernel loaded"
_PEERS = {"4ti2": peers.fourti2, "Normaliz": peers.normaliz}
_HARDEST = "cascade10"


def _networks(bench: Bench) -> dict[str, work.Maker | None]:
    if bench.small:
        return {"cycle2_6": partial(families.cycle, 2, 6)}
    path = bench.find("amplifier.tbn")
    return {
        _HARDEST: partial(families.cascade, 10),
        "cycle4_16": partial(families.cycle, 4, 16),
        "cascade8": partial(families.cascade, 8),
        "amplifier": partial(work.from_file, path) if path else None,
    }


def run(bench: Bench) -> Report:
    wanted, timeout = _networks(bench), bench.limit(LONG_SECONDS)
    networks = {name: make for name, make in wanted.items() if make}
    tasks: dict[tuple[str, str], Task] = {}
    for name, make in networks.items():
        tasks |= {(name, peer): task for peer, command in _PEERS.items() if (task := command(make(), timeout))}
        tasks[name, _FIRST] = Call(partial(work.basis, make, False), timeout)
        if not bench.small:
            tasks[name, _LOADED] = Call(partial(work.basis, make, True), timeout)
    results = bench.measure(tasks)

    report, engines = Report(), (_FIRST, _LOADED, *_PEERS)
    rows = {name: {engine: results.get((name, engine)) for engine in engines} for name in wanted}
    report.table(
        ["network", "polymers", *engines],
        [[name, report.agree(name, rows[name]).get("polymers"), *rows[name].values()] for name in networks],
    )
    for row in rows.values():
        row["the better"] = fastest(row[peer] for peer in _PEERS) if all(row[peer] for peer in _PEERS) else None
    pairs = [*((peer, _FIRST) for peer in _PEERS), ("the better", _FIRST), ("the better", _LOADED)]
    gains = {name: [ratio(row[top], row[bottom]) for top, bottom in pairs] for name, row in rows.items()}
    usual = [name for name in wanted if name != _HARDEST]
    means = [geometric_mean(gains[name][k] for name in usual) for k in range(len(pairs))]
    report.table(
        ["network", *(f"{top} ÷ {bottom}" for top, bottom in pairs)],
        [*([name, *gains[name]] for name in networks), [f"geometric mean without {_HARDEST}", *means]],
    )
    if len(networks) < len(wanted):
        report.say("The amplifier was skipped, as `--published` gave no `amplifier.tbn`.")
    for peer in _PEERS:
        if not any(row[peer] for row in rows.values()):
            report.say(f"{peer} was skipped, as it is not on the PATH.")

    report.at_least("`builtin` is no slower than 4ti2 in the geometric mean", means[0], 1)
    for name in usual:
        gain = ratio(rows[name]["the better"], rows[name][_FIRST])
        report.at_least(f"`builtin` is 3 times as fast as the better of 4ti2 and Normaliz on {name}", gain, 3)
    report.finishes(f"the basis of {_HARDEST} within 60 s", results.get((_HARDEST, _FIRST)), 60)
    return report
