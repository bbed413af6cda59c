"""`stable` by each of our methods, beside StableTBN."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from benchmarks import families, peers, work
from benchmarks.bench import PEER_SECONDS, SHORT_SECONDS, Bench
from benchmarks.report import Ratio, Report, fastest, geometric_mean, ratio
from benchmarks.tasks import Call, Result, Task
from tbnlang.model.network import INF

OTHERS = ("patterns", "slots", "basis")
PEER = "StableTBN"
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


def _startup(bench: Bench) -> Result | None:
    """What StableTBN takes on a network that is no work."""
    if not bench.stabletbn:
        return None
    trivial = peers.stabletbn(bench.stabletbn, families.network(("t", "a"), ("b", "a*")), PEER_SECONDS)
    return bench.measure({(PEER, "start-up"): replace(trivial, repeats=7)})[PEER, "start-up"]


def run(bench: Bench) -> Report:
    wanted, startup = _networks(bench), _startup(bench)
    networks = {name: make for name, make in wanted.items() if make}
    long, short = bench.limit(PEER_SECONDS), bench.limit(SHORT_SECONDS)
    tasks: dict[tuple[str, str], Task] = {}
    for name, make in networks.items():
        if startup and startup.done:
            tasks[name, PEER] = peers.stabletbn(bench.stabletbn, make(), long, startup.seconds)
        for method in ("auto", *OTHERS):
            query = partial(work.stable, make, method, None, False)
            tasks[name, method] = Call(query, long if method == "auto" else short, repeats=5)
    results = bench.measure(tasks)

    report, times, ratios = Report(), [], []
    against: dict[str, Ratio | None] = dict.fromkeys(wanted)
    lags: dict[str, Ratio] = {}
    for name in networks:
        row = {method: results.get((name, method)) for method in ("auto", *OTHERS, PEER)}
        facts, auto = report.agree(name, row), results[name, "auto"]
        against[name] = ratio(row[PEER], auto)
        lag = ratio(auto, fastest(row[method] for method in OTHERS))
        if lag and auto.seconds > _NOTICEABLE_SECONDS:
            lags[name] = lag
        times.append([name, *row.values()])
        ratios.append([name, facts.get("merges"), facts.get("count"), against[name], ratio(row["slots"], auto), lag])
    report.table(["network", *(f"`{method}`" for method in ("auto", *OTHERS)), PEER], times)
    head = ["network", "merges", "configurations", f"{PEER} ÷ `auto`", "`slots` ÷ `auto`"]
    report.table([*head, "`auto` ÷ our best other"], ratios)
    if missing := [_FILES[name] for name in wanted if name not in networks]:
        report.say(f"Skipped, as `--published` gave no such file: {', '.join(f'`{file}`' for file in missing)}.")
    if startup is None:
        report.say(f"{PEER} was skipped, as there was no `--stabletbn`.")
    elif startup.done:
        report.say(f"{PEER}'s start-up, which is taken off its times, was {startup.seconds:.2f} s.")

    report.at_least(f"at least 50 times as fast as {PEER} in the geometric mean", geometric_mean(against.values()), 50)
    claim = f"`auto` takes at most 1.5 times our best method wherever it takes over {_NOTICEABLE_SECONDS} s"
    if lags:
        worst = max(lags, key=lambda name: lags[name].value)
        report.at_most(f"{claim}, the worst being {worst}", lags[worst], 1.5)
    else:
        report.target(claim, None, "no such network has a time to compare")
    gain = ratio(results.get(("grid3_g50", "slots")), results.get(("grid3_g50", "auto")))
    report.at_least("`auto` is at least 100 times as fast as `slots` on grid3_g50", gain, 100)
    return report
