"""How the cost of stable configurations grows: with the gates of a circuit, and with alike monomers."""

from functools import partial

from benchmarks import families
from benchmarks.bench import Bench
from benchmarks.curves import curves
from benchmarks.report import Report
from benchmarks.sections.growth import ABOUT_TEN

_MILLION = 10**6
_LEAK = "best limit 1 where free(out)"
_ALIKE = "for i in 1..{} do monomer m[i] = {{a}} end; monomer c = {{2 a*}} count 3"
_CIRCUITS = [
    ("row", True, 1, "stable"),
    ("row", False, 1, "stable"),
    ("row", True, _MILLION, "stable"),
    ("tree", True, 1, "stable"),
    ("tree", False, _MILLION, "stable"),
    ("mixture", True, 1, "stable"),
    ("mixture", False, 1, "stable"),
    ("mixture", True, _MILLION, "stable"),
    ("row", False, 1, _LEAK),
    ("mixture", False, _MILLION, _LEAK),
    ("tree", True, 1, "assert possibly(free(out))"),
    ("row", True, 1, "stable count"),
    ("mixture", True, 1, "stable count"),
]


def _switched_off(copies: int, gates: int) -> str:
    return families.circuit("row", gates, copies=copies) + "count s[1].in = 0"


def run(bench: Bench) -> Report:
    report, circuits = Report(), {}
    for shape, inputs, copies, query in _CIRCUITS[:: 4 if bench.small else 1]:
        name = f"{shape}{'' if inputs else ', no inputs'}{f', {copies:,} copies' * (copies > 1)}"
        circuits[name, query] = partial(families.circuit, shape, inputs=inputs, copies=copies)
    circuits |= {(f"row, no first input, {n:,} copies", "stable"): partial(_switched_off, n) for n in (2, _MILLION)}
    curves(bench, report, "gates", (1, 2, 4) if bench.small else (10, 100, 1_000), circuits, ABOUT_TEN)
    alike = {("alike", query): _ALIKE.format for query in ("stable", "stable count")}
    curves(bench, report, "types", (6, 12, 24) if bench.small else (300, 3_000, 30_000), alike, ABOUT_TEN)
    return report
