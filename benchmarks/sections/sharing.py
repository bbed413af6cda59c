"""Circuits that share their signals, and scaffolds."""

import math
import re
import sys
from functools import partial

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.curves import Script, curves
from benchmarks.report import Report, ratio
from benchmarks.tasks import Command, Result

_MOST_GROWTH = 30
_TUBE = "equilibrium count above 0.1 nM"
_CIRCUITS: dict[str, Script] = {
    "one signal": families.shared_signal,
    "multiplier": lambda gates: families.multiplier(round(math.sqrt(gates))),
    "adder": lambda gates: families.adder(round((gates + 10) / 18)),
    "random fan-out": families.fan_out,
    "random fan-out, half of the inputs": partial(families.fan_out, absent=0.5),
}


def _without_inputs(kind: str, gates: int) -> str:
    inputs = [f"x{i}" for i in range(gates)]
    return families.wired([(kind, "e", x, f"y{x}") for x in inputs], ["e", *inputs])


def _at_rest(script: Script, gates: int) -> str:
    text = script(gates)
    return text + "config start = " + " + ".join(f"{gate}.rest" for gate in re.findall(r"_gate\(.*\) as (\w+)", text))


def _in_a_tube(script: Script, gates: int) -> str:
    return script(gates) + "set copy = 100 nM, digits = 3"


def run(bench: Bench) -> Report:
    report, sizes = Report(), (1, 2) if bench.small else (10, 100, 1_000)
    circuits = dict(list(_CIRCUITS.items())[: 1 if bench.small else None])
    cases = {(name, query): script for query in ("stable", "stable count") for name, script in circuits.items()}
    curves(bench, report, "gates", sizes, cases, _MOST_GROWTH)
    idle = {f"one signal, {kind.upper()} gates, no inputs": partial(_without_inputs, kind) for kind in ("and", "or")}
    cases = {(name, "gap"): script for name, script in circuits.items()}
    cases |= {(name, "leak start limit 5"): partial(_at_rest, script) for name, script in (circuits | idle).items()}
    cases |= {(name, _TUBE): partial(_in_a_tube, script) for name, script in circuits.items()}
    curves(bench, report, "gates", sizes[:2], cases, _MOST_GROWTH)
    _tubes(bench, report)
    return report


def _tubes(bench: Bench, report: Report) -> None:
    stages, bits, positions = (2, 1, 3) if bench.small else (200, 4, 25)
    row = "import gates; use and_cascade(x, y, {0}); for i in 1..{0} do use signal(x[i]) as s[i] end\n"
    first = "show concentration({{S, T[1..{},0]}})".format
    cascade, adder, scaffold = f"{stages} gates in a row", f"{bits}-bit adder", f"{positions} positions, 2 rivals"
    tubes = {
        cascade: (row.format(stages + 1), _TUBE, 6),
        adder: (families.adder(bits), _TUBE, 3),
        scaffold: (families.tiles(positions, 2), first(positions), 3),
    }
    if not bench.small:
        amplifier = "import amplifiers; use amplifier(s, z, {}); use trigger(s) as trigger\n".format
        tubes |= {
            "25 positions, 3 rivals": (families.tiles(25, 3), first(25), 3),
            **{f"{n}-bit adder": (families.adder(n), _TUBE, 3) for n in (2, 8)},
            **{f"amplifier of {n} layers": (amplifier(n), _TUBE, 3) for n in (4, 5)},
            "20 gates in a row": (row.format(21), "equilibrium containing out", 6),
        }

    def command(script: str) -> Command:
        words = sys.executable, "-m", "tbnlang", "-e", script
        return Command(words, bench.limit(LONG_SECONDS), lambda _, __, seconds: Result("done", seconds))

    tasks = {(name,): command(f"{s}set copy = 100 nM, digits = {n}; {query}") for name, (s, query, n) in tubes.items()}
    results = bench.measure(tasks | {("start-up",): command("show 1")})
    beside = {name: [ratio(results[name,], results[other,]) for other in (cascade, "start-up")] for name in tubes}
    report.table(
        ["network", "query", "digits", "`tbn`", "over the first row", "over start-up"],
        [[name, f"`{query}`", n, results[name,], *beside[name]] for name, (_, query, n) in tubes.items()],
    )
    report.at_most(f"the {adder} takes at most twice what {cascade} do", beside[adder][0], 2)
    report.at_most("the scaffold takes at most ten times the start-up", beside[scaffold][1], 10)
