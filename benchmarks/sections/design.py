"""`design` as a whole command, beside the command's start-up."""

import json
import sys
from pathlib import Path

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Command, Facts, Result


def _grid(n: int) -> str:
    return f"design {{G, H[1..{n}]}}, {{G, V[1..{n}]}}, {{H[i]}} + {{V[i]}} for i in 1..{n}"


def _ring(n: int, without: bool = False) -> str:
    pairs = f"{{T[i], B[(i+j) % {n}]}} for i in 0..{n - 1} for j in"
    return f"design {pairs} 0..1, {{T[i]}} for i in 0..{n - 1}" + f" without {pairs} 2..{n - 1}" * without


def _read(_folder: Path, output: str, seconds: float) -> Result:
    answer = json.loads(output)
    facts: Facts = {"sites": answer["sites"]} if "sites" in answer else {}
    facts |= {} if answer.get("extra") is None else {"extra": len(answer["extra"])}
    return Result("done", seconds, facts=facts)


def run(bench: Bench) -> Report:
    n = 3 if bench.small else 10
    requests: dict[str, tuple[str, Facts]] = {
        "Start-up": ("show 1", {}),
        (grid := f"Grid gate, {n} × {n}"): (_grid(n), {"sites": n * n, "extra": 0}),
        "Ring of 6, without its wrong pairs": (_ring(6, without=True), {}),
    }
    if not bench.small:
        requests |= {
            "Ring of 12, without its wrong pairs": (_ring(12, without=True), {}),
            "Ring of 6": (_ring(6), {}),
            "Ring of 20": (_ring(20), {}),
            "Grid gate, 50 × 50": (_grid(50), {"sites": 2500, "extra": 0}),
            "20 triples of 10 monomers": (families.triples(10, 20), {}),
            "30 triples of 12 monomers": (families.triples(12, 30), {}),
        }
    words, timeout = (sys.executable, "-m", "tbnlang", "--json", "-e"), bench.limit(LONG_SECONDS)
    tasks = {(name,): Command((*words, text), timeout, _read, repeats=7) for name, (text, _) in requests.items()}
    results = bench.measure(tasks)
    report, beside = Report(), {name: ratio(results[name,], results["Start-up",]) for name in requests}
    facts = {name: report.agree(name, {"ours": results[name,]}, known) for name, (_, known) in requests.items()}
    report.table(
        ["request", "site types", "extra polymers", "time", "over start-up"],
        [[name, facts[name].get("sites"), facts[name].get("extra"), results[name,], beside[name]] for name in requests],
    )
    report.at_most(f"the {n} × {n} grid gate is designed in at most ten times the start-up", beside[grid], 10)
    return report
