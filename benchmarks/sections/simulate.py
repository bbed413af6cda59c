"""`simulate` as a whole process: beside Peppercorn, beside measured times, and on longer rows of translators."""

import csv
import json
import warnings
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import families, installed, peers
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, cell, plain, ratio
from benchmarks.tasks import Command, Result
from tbnlang import load

_PEPPERCORNS = "set temperature = 25, penalty_g = 1.9, penalty_h = 1.9"  # its energies
_LONGER, _CLOSE = 3, 3  # a run is so many times the measured time; a time within this factor agrees with it
Words = tuple[str, ...]
Measurement = Mapping[str, str]


def _simulated(tbn: Words, design: str, recipe: str, seconds: float, timeout: float) -> Command:
    def read(_folder: Path, output: str, took: float) -> Result:
        return Result("done", took, facts={"listed": json.loads(output)["count"]})

    query = f"{_PEPPERCORNS}; mix {recipe}; simulate until {seconds} all"
    return Command((*tbn, "--json", "-e", query), timeout, read, {"d.pil": design}, "d.pil")


def _translators(bench: Bench, tbn: Words, report: Report) -> None:
    few, many = (1, 2) if bench.small else (2, 20)
    recipes = {"with its input": ", In at 100 nM", "with a tenth of its input": ", In at 10 nM", "with no input": ""}
    tasks = {}
    for (name, given), n in product(recipes.items(), (few, many)):
        recipe = f"{' + '.join(f'F{i}' for i in range(n))} at 100 nM{given}"
        tasks[name, n] = _simulated(tbn, families.translators(n), recipe, 3600, bench.limit(LONG_SECONDS))
    results, rows = bench.measure(tasks), list[list[Result | Ratio | int | str | None]]()
    for name in recipes:
        growth = ratio(results[name, many], results[name, few])
        rows.append([name, results[name, many].facts.get("listed"), results[name, few], results[name, many], growth])
        report.at_most(f"{name}: {many} translators take at most 100 times what {few} do", growth, 100)
    report.table(["row of translators", "listed", f"{few} translators", f"{many} translators", "growth"], rows)


def _times(path: Path, measurements: list[Measurement]) -> Iterator[float]:
    """Ours, over the measured one."""
    session = load(path)
    for each in measurements:
        session.run(f"{_PEPPERCORNS}; mix {each['mix']}; simulate until {1000 * float(each['seconds'])}")
        yield session.reaches(each["polymer"], float(each["nM"])) / float(each["seconds"])


def _designs(bench: Bench, tbn: Words, report: Report, table: Path) -> None:
    designs: dict[str, list[Measurement]] = {}
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
        designs.setdefault(row["design"], []).append(row)
    speeds, agreement, timeout = list[list[Result | Ratio | int | str | None]](), [], bench.limit(LONG_SECONDS)
    for name, measurements in designs.items():
        path, slowest = table.with_name(f"{name}.pil"), max(measurements, key=lambda each: float(each["seconds"]))
        task = path.read_text(encoding="utf-8"), slowest["mix"], _LONGER * float(slowest["seconds"]), timeout
        working = next((each for each in peers.peppercorn(*task) if bench.once(each).done), None)
        results = bench.measure(
            {(name, "tbn"): _simulated(tbn, *task), **({(name, "peer"): working} if working else {})}
        )
        ours, theirs = results[name, "tbn"], results.get((name, "peer"))
        speeds.append([plain(name), ours, theirs, ratio(theirs, ours)])
        report.at_least(f"{plain(name)}: twice as fast as Peppercorn and its simulator", ratio(theirs, ours), 2)
        factors = sorted(_times(path, measurements))
        close = sum(1 / _CLOSE <= factor <= _CLOSE for factor in factors)
        agreement.append([plain(name), cell(len(factors)), cell(close), f"{factors[0]:.2g} to {factors[-1]:.2g}"])
    report.table(["design", "`tbn`", "Peppercorn", "Peppercorn ÷ `tbn`"], speeds)
    report.table(["design", "measured times", f"within {_CLOSE}×", "our time ÷ the measured one"], agreement)


def run(bench: Bench) -> Report:
    report = Report()
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        installed.install(Path(folder))
        _translators(bench, tbn := installed.command(Path(folder)), report)
        if table := bench.find("times.csv"):
            _designs(bench, tbn, report, table)
        else:
            report.target("each measured design is twice as fast as Peppercorn", None, "there was no `times.csv`")
    return report
