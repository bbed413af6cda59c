"""All rows of a truth table at once, against one row."""

import importlib
from functools import partial
from typing import NamedTuple

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result
from tbnlang import Session

_LIBRARIES = "clarabel", "ortools.sat.python.cp_model_helper", "scipy.sparse", "tbnlang.interpreter.symbolic"


class Circuit(NamedTuple):
    """`value` has the questions. `row` makes one row of it, and `target` is the most that all may cost beside that."""

    script: str
    value: str
    expected: str
    over: str
    row: str = ""
    target: int | None = None


def _tree(shape: str, inputs: int, copies: int = 1) -> Circuit:
    script = families.circuit(shape, inputs - 1, copies=copies)
    on = {f"x[{i}]": f"present(s[{i}].in)" for i in range(1, inputs + 1)}
    formula = f"all(present(s[i].in) for i in 1..{inputs})"
    if shape == "mixture":
        for line in (each for each in script.splitlines() if "_gate" in each):
            first, second, output, _ = line.partition("(")[2].split(", ")
            formula = on[output] = f"({on[first]} {'and' if 'and_' in line else 'or'} {on[second]})"
    return Circuit(script, "possibly(free(out))", formula, f"s[1..{inputs}].in", target=10)


def _adder(n: int, target: int | None = None) -> Circuit:
    digits = f"sum(2^i * possibly(free(digit[i].sum.t.out)) for i in 0..{n - 1})"
    return Circuit(
        f"import logic; use adder(a, b, s, {n})",
        f"{digits} + 2^{n} * possibly(free(digit[{n - 1}].carry.t.out))",
        f"sum(2^i * (present(a[i].t) + present(b[i].t)) for i in 0..{n - 1})",
        f"a[i].t or a[i].f for i in 0..{n - 1}, b[i].t or b[i].f for i in 0..{n - 1}",
        f"for i in 0..{n - 1} do count a[i].f = 0; if i % 2 then count b[i].t = 0 else count b[i].f = 0 end end",
        target,
    )


def _shared(gates: int) -> Circuit:
    value = " + ".join(f"possibly(free(y{i}.out))" for i in range(0, gates, gates // 2))
    expected = " + ".join(f"(present(e.in) and present(x{i}.in))" for i in range(0, gates, gates // 2))
    return Circuit(
        families.shared_signal(gates), value, expected, ", ".join(["e.in", *(f"x{i}.in" for i in range(gates))])
    )


def timed(circuit: Circuit, every: bool, clock: Clock) -> Result:
    for name in _LIBRARIES:
        importlib.import_module(name)
    (session := Session(timeout=clock.timeout)).run(f"{circuit.script}\n{circuit.row * (not every)}")
    with clock:
        claim = f"{circuit.value} == {circuit.expected}" if every else f"{circuit.value} >= 0"
        answer = session.prove(claim, circuit.over if every else ())
    return Result(
        "timeout" if answer.cut_off else "done" if answer.holds else "failed", facts={"rows": answer.rows or 1}
    )


def run(bench: Bench) -> Report:
    inputs, bits, more, gates = (4, 1, 2, 2) if bench.small else (256, 4, 16, 40)
    circuits = {
        f"a tree of AND gates, {inputs} inputs": _tree("tree", inputs),
        "the same with 1,000 copies": _tree("tree", inputs, 1000),
        f"a random formula, {inputs} inputs": _tree("mixture", inputs),
        f"{gates} gates on one signal": _shared(gates),
        f"a {bits}-bit adder": _adder(bits, 25),
        f"a {more}-bit adder": _adder(more),
    }
    seconds, report = bench.limit(LONG_SECONDS), Report()
    results = bench.measure(
        {
            (name, every): Call(partial(timed, each, every), seconds)
            for name, each in circuits.items()
            for every in (False, True)
        }
    )
    rows: list[list[Result | Ratio | int | str | None]] = []
    for name, circuit in circuits.items():
        one, every = results[name, False], results[name, True]
        rows.append([name, f"2^{int(every.facts.get('rows') or 1).bit_length() - 1}", one, every, ratio(every, one)])
        if circuit.target:
            report.at_most(
                f"{name}: all rows take at most {circuit.target} times one", ratio(every, one), circuit.target
            )
    report.table(["circuit", "rows", "one row", "all rows", "all ÷ one"], rows)
    return report
