"""`tbn` beside Normaliz and 4ti2, as whole processes."""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import families, peers, work
from benchmarks.bench import LONG_SECONDS, SHORT_SECONDS, Bench
from benchmarks.installed import command, install
from benchmarks.report import Report, ratio
from benchmarks.tasks import Command, Result, Task, digest
from tbnlang import Session
from tbnlang.formats import exports
from tbnlang.model.network import Network

_THREADS = 2
_FIRST, _AGAIN, _LISTED = "first use", "`builtin`", "`basis all`"
_CYCLE, _SLOW_SECONDS = "cycle4_16", 5


def _tree(inputs: int) -> Network:
    session = Session()
    session.run(f"import gates; for i in 1..{inputs} do use signal(x[i]) as s[i] end; use and_tree(x, y, {inputs})")
    return session.network


def _networks(bench: Bench) -> dict[str, Callable[[], Network]]:
    if bench.small:
        return {"cycle2_6": partial(families.cycle, 2, 6)}
    path = bench.find("amplifier.tbn")
    return {
        **({"amplifier": partial(work.from_file, path)} if path else {}),
        **{f"cycle{k}_{n}": partial(families.cycle, k, n) for k, n in [(4, 16), (4, 18), (6, 15), (5, 18)]},
        **{f"cascade{n}": partial(families.cascade, n) for n in (9, 10)},
        "tree9": partial(_tree, 9),
        "scaffold5": partial(families.scaffold, 5),
        "scattered24": partial(families.scattered, 24, 10, 6),
    }


def _tbn(installed: Path, network: Network, query: str, timeout: float) -> Command:
    text, _ = exports.site_list(network)
    places = {monomer.name: m for m, monomer in enumerate(network.ordered)}

    def read(_folder: Path, output: str, seconds: float) -> Result:
        answer = json.loads(output)
        vectors = [tuple((places[name], n) for name, n in polymer.items()) for polymer in answer.get("polymers") or ()]
        listed = {"digest": digest(vectors)} if vectors else {}
        return Result("done", seconds, facts={"polymers": answer["count"], **listed})

    words = (*command(installed), "--json", "-e", query)
    return Command(words, timeout, read, {"network.txt": text}, "network.txt")


def _measure(bench: Bench, name: str, network: Network, installed: Path) -> dict[str, Result | None]:
    timeout = bench.limit(LONG_SECONDS)
    ours = partial(_tbn, installed, _plainly_named(network), timeout=timeout)
    first = {_FIRST: replace(ours("basis count"), repeats=1)}
    tasks: dict[str, Task | None] = {
        _AGAIN: ours("basis count"),
        _LISTED: ours("basis all"),
        "Normaliz": peers.normaliz(network, timeout, _THREADS),
        "4ti2": peers.fourti2(network, bench.limit(SHORT_SECONDS)),
    }
    results = bench.measure({(name, way): task for way, task in first.items()})
    results |= bench.measure({(name, way): task for way, task in tasks.items() if task})
    return {way: results.get((name, way)) for way in (*first, *tasks)}


def _plainly_named(network: Network) -> Network:
    """In the same order, under names that a list of sites keeps as they are."""
    return Network(tuple(replace(monomer, name=f"m{m}") for m, monomer in enumerate(network.ordered)))


def run(bench: Bench) -> Report:
    report, rows = Report(), {}
    with TemporaryDirectory(prefix="tbn-benchmark-", ignore_cleanup_errors=True) as place:
        install(untouched := Path(place) / "untouched")
        for name, make in _networks(bench).items():
            rows[name] = _measure(bench, name, make(), shutil.copytree(untouched, Path(place) / name))
    ways = list(next(iter(rows.values())))
    report.table(
        ["network", "polymers", *ways],
        [[name, report.agree(name, row).get("polymers"), *row.values()] for name, row in rows.items()],
    )
    pairs = [("Normaliz", _FIRST), ("Normaliz", _AGAIN), ("Normaliz", _LISTED), ("4ti2", _AGAIN)]
    report.table(
        ["network", *(f"{top} ÷ {bottom}" for top, bottom in pairs)],
        [[name, *(ratio(row[top], row[bottom]) for top, bottom in pairs)] for name, row in rows.items()],
    )
    if "amplifier" not in rows and not bench.small:
        report.say("The amplifier was skipped, as `--published` gave no `amplifier.tbn`.")
    for peer in ("Normaliz", "4ti2"):
        if not any(row[peer] for row in rows.values()):
            report.say(f"{peer} was skipped, as it is not on the PATH.")
    for name, row in rows.items():
        slow = (normaliz := row["Normaliz"]) is not None and normaliz.seconds > _SLOW_SECONDS
        if least := 5 if slow else 3 if name == _CYCLE else None:
            claim = f"on first use, {least} times as fast as Normaliz on {_THREADS} threads on {name}"
            report.at_least(claim, ratio(normaliz, row[_FIRST]), least)
    return report
