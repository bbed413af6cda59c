"""How soon the REPL is ready, and how soon it answers."""

from __future__ import annotations

import sys

from benchmarks.bench import Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Result


def run(bench: Bench) -> Report:
    report = Report()
    if sys.platform == "win32":
        report.target("the time to the prompt", None, "it needs a pseudo-terminal")
        return report
    from benchmarks.prompt import measure

    results = {name: Result("done", seconds) for name, seconds in measure(repeats=1 if bench.small else 5).items()}
    wait = ratio(results["tbn prompt"], results["bare prompt"])
    report.table(["step", "time"], [*results.items(), ("tbn prompt ÷ bare prompt", wait)])
    report.at_most("the prompt takes at most twice as long as a bare prompt-toolkit one", wait, 2)
    report.finishes("Figure 1's `stable` takes under 50 ms after warm-up", results["figure 1 after warm-up"], 0.05)
    return report
