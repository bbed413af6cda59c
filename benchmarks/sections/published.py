"""The whole `tbn FILE` command on other people's files."""

from __future__ import annotations

import statistics
import sys
from pathlib import Path

from benchmarks.bench import SHORT_SECONDS, Bench
from benchmarks.report import Report, cell, figure, plain
from benchmarks.tasks import Command, Result

_BAD_INPUT = 2
_AIM_SECONDS = 2
_SHOWN = 6


def _timed(_folder: Path, _output: str, seconds: float) -> Result:
    return Result("done", seconds)


def run(bench: Bench) -> Report:
    report, folder = Report(), bench.published
    claim = f"`tbn FILE` answers every published network in under {_AIM_SECONDS} s"
    if folder is None:
        report.target(claim, None, "there was no `--published`")
        return report
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".txt", ".tbn") and path.is_file())
    tasks = {
        (path.relative_to(folder).as_posix(),): Command(
            (sys.executable, "-m", "tbnlang", "--safe", str(path.resolve())),
            bench.limit(SHORT_SECONDS),
            _timed,
            refusal=_BAD_INPUT,
        )
        for path in paths
        if not path.stem.endswith("constraints")
    }
    results = {plain(name): result for (name,), result in bench.measure(tasks).items()}
    timed = sorted(((name, r) for name, r in results.items() if r.timed), key=lambda row: -row[1].seconds)
    if timed:
        median = statistics.median(result.seconds for _, result in timed)
        report.say(f"Files timed: {len(timed)}, with a median of {figure(median)} s. The slowest:")
        report.table(["file", "`tbn FILE`"], timed[:_SHOWN])
    if refused := [name for name, result in results.items() if result.status == "refused"]:
        report.say(f"Answered with an error about the input, and not timed: {', '.join(refused)}.")
    slow = [f"{name}: {cell(result)}" for name, result in timed if result.cut_off or result.seconds >= _AIM_SECONDS]
    under = f"{len(timed) - len(slow)} of {len(timed)}"
    report.target(claim, not slow if timed else None, "; ".join([under, *slow]))
    return report
