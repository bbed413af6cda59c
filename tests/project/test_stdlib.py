"""The standard library's parts do what their comments and docs/library.md say, at many sizes and wired together."""

import json
import re
from pathlib import Path

import pytest

from tbnlang.cli import run
from tbnlang.interpreter.library import comment_above, library_parts, signature
from tests.support.running import session, tbn

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def ask(capsys):
    def answers(*statements, status=0):
        ended = run(["--json", "-e", "\n".join(statements)])
        out, err = capsys.readouterr()
        assert ended == status, out + err
        return [json.loads(line) for line in out.splitlines()]

    return answers


@pytest.fixture
def prove(ask):
    def check(*statements):
        assert [answer for answer in ask(*statements) if answer["query"] == "assert"]

    return check


@pytest.mark.parametrize("name", library_parts())
def test_part_is_documented(name):
    definition = library_parts()[name].definition
    assert comment_above(definition)
    assert f"`{signature(definition)}`" in (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("first", ["and", "or"])
@pytest.mark.parametrize("second", ["and", "or"])
@pytest.mark.parametrize("wiring", ["w, x[3]", "x[3], w"])
def test_any_gate_feeds_either_input_of_any_gate(first, second, wiring, prove):
    prove(
        f"import gates; use {first}_gate(x[1], x[2], w) as f; use {second}_gate({wiring}, y) as g",
        "for i in 1..3 do use signal(x[i]) as x[i] end",
        "for p in 0..1 do for q in 0..1 do for r in 0..1 do",
        "count x[1].in = p; count x[2].in = q; count x[3].in = r",
        f"assert possibly(free(g.out)) == ((p {first} q) {second} r)",
        "end end end",
    )


def test_two_copies_of_a_signal_feed_two_gates(prove):
    prove(
        "import gates; use or_gate(a, b, w, copies = 2) as f; use and_gate(w, c, y) as g; use and_gate(w, d, z) as h",
        "use signal(a) as a; use signal(c) as c; use signal(d) as d",
        "for n in 0..2 do count a.in = n",
        "assert possibly(free(g.out)) == (n >= 1); assert possibly(free(g.out) and free(h.out)) == (n == 2)",
        "end",
    )


@pytest.mark.parametrize(("gate", "most"), [("and", 2), ("or", 5)])
def test_copies_of_a_gate_fire_once_for_each_input(gate, most, ask):
    *_, rest = ask(
        f"import gates; use {gate}_gate(a, b, y, copies = 6); use signal(a, 2) as a; use signal(b, 3) as b",
        f"assert possibly(free(out) == {most}) and always(free(out) <= {most})",
        "check rest",
    )
    assert rest["stable"]


@pytest.mark.parametrize("part", ["and_cascade", "and_tree"])
@pytest.mark.parametrize("n", [2, 3, 5])
def test_wide_and_needs_every_input(part, n, prove):
    prove(
        f"import gates; let n = {n}; use {part}(x, y, n) as g; for i in 1..n do use signal(x[i]) as x[i] end",
        "assert possibly(free(g.out))",
        "for i in 1..n do count x[i].in = 0; assert distance(free(g.out)) == 1; count x[i].in = 1 end",
    )


@pytest.mark.parametrize("n", [2, 4])
@pytest.mark.parametrize("amounts", ["", ", gates = 2, fuel = 2", ", gates = 3"])
def test_grid_barriers(n, amounts, prove):
    prove(f"import grid; use grid_gate({n}{amounts}); assert barrier(rows, cols) == {n}")
    prove(f"import grid; use catalysed_grid_gate({n}{amounts}); assert barrier(rows, cols) == 1")
    prove(
        f"import grid; use autocatalytic_grid_gate({n}{amounts})",
        f"assert barrier(rows, seeded) == {n} and barrier(seeded, cols) == 1",
    )


def test_two_grids_share_no_site(prove):
    prove("import grid; use grid_gate(2) as g; use grid_gate(2) as h; assert count(basis) == 2 * 6")


@pytest.mark.parametrize(
    ("length", "overlap", "only_two"), [(4, 2, True), (7, 3, True), (6, 4, True), (4, 1, False), (4, 3, False)]
)
def test_both_ends_of_a_cycle_are_stable(length, overlap, only_two, ask):
    left, right, stable = ask(
        f"import translators; use translator_cycle({length}, {overlap}); check left; check right; stable count"
    )
    assert left["stable"] and right["stable"]
    assert (stable["count"] == 2) == only_two


def test_copies_of_a_cycle_shift_one_by_one(prove):
    prove("import translators; use translator_cycle(6, copies = 5); assert count(stable) == 6")


@pytest.mark.parametrize(("layers", "width", "leak"), [(1, 3, "inf"), (2, 4, 3), (4, 2, 1)])
def test_amplifier_gain_and_leak(layers, width, leak, prove):
    prove(
        f"import amplifiers; use amplifier(x, y, {layers}, {width}, copies = 2); use trigger(x, {width}) as x",
        f"assert possibly(free(out[1]) == 2^{layers - 1}) and always(free(out[1]) <= 2^{layers - 1})",
        f"count x.in = 0; assert distance(free(out[1])) == {leak} and gap == {leak}",
    )


def test_amplifier_concentrations_are_as_documented(prove):
    prove(
        "import amplifiers; use amplifier(x, y, 3); use trigger(x) as x; set copy = 100 nM",
        "assert 155.5 nM < concentration({out[1]}) < 156.5 nM",
        "count x.in = 0; assert 42.5 nM < concentration({out[1]}) < 43.5 nM",
    )


@pytest.mark.parametrize(
    ("module", "use"),
    [
        ("gates", "and_cascade(x, y, 1)"),
        ("gates", "and_tree(x, y, 0)"),
        ("grid", "grid_gate(0)"),
        ("grid", "grid_gate(2, gates = 3, fuel = 2)"),
        ("grid", "catalysed_grid_gate(2, gates = 3, fuel = 2)"),
        ("grid", "autocatalytic_grid_gate(2, gates = 0)"),
        ("translators", "translator_cycle(3, 3)"),
        ("amplifiers", "amplifier(x, y, 0)"),
        ("amplifiers", "amplifier(x, y, 1, width = 1)"),
    ],
)
def test_size_out_of_range_is_refused(module, use, capsys):
    assert run(["--json", "-e", f"import {module}; use {use}; show 1"]) == 2
    printed = capsys.readouterr()
    assert not printed.out and printed.err.startswith(f"stdlib/{module}.tbn:") and "used here" in printed.err


@pytest.mark.parametrize(("first", "freed"), [(1, "25.5947 nM"), (2, "16.4638 nM")])
def test_a_tree_that_is_on_is_weak_in_a_tube(first, freed, ask):
    tree = f"import gates; use and_tree(x, y, 16); for i in {first}..16 do use signal(x[i]) as s[i] end"
    assert ask(tree, "show concentration({out}) with copy = 100 nM")[0]["text"] == freed


def rails(output, value):
    return f"possibly(free({output}.t.out)) == ({value}) and possibly(free({output}.f.out)) != ({value})"


@pytest.mark.parametrize("copies", [1, 3])
@pytest.mark.parametrize(
    ("part", "reads", "outputs"),
    [
        ("bit_not(a, y, C)", {"a": "C"}, {"g": "not A"}),
        ("bit_and(a, b, y, C)", dict.fromkeys("ab", "C"), {"g": "A and B"}),
        ("bit_or(a, b, y, C)", dict.fromkeys("ab", "C"), {"g": "A or B"}),
        ("bit_xor(a, b, y, C)", dict.fromkeys("ab", "2 * C"), {"g": "A != B"}),
        ("half_adder(a, b, s, y, C, C)", dict.fromkeys("ab", "3 * C"), {"g.sum": "A != B", "g.carry": "A and B"}),
        (
            "full_adder(a, b, k, s, y, C, C)",
            {"a": "7 * C", "b": "7 * C", "k": "3 * C"},
            {"g.sum": "(A + B + K) % 2 == 1", "g.carry": "A + B + K > 1"},
        ),
    ],
)
def test_each_part_of_logic_is_right_and_gives_all_its_copies_at_once(part, reads, outputs, copies):
    made = session(f"import logic; let C = {copies}; use {part} as g")
    made.run("; ".join(f"use bit({name}, {n}) as {name}" for name, n in reads.items()))
    outputs = {
        out: re.sub("[ABK]", lambda bit: f"present({bit[0].lower()}.t)", value) for out, value in outputs.items()
    }
    over = [(f"{name}.t", f"{name}.f") for name in reads]
    assert made.prove(" and ".join(rails(*each) for each in outputs.items()), over).holds
    full = (f"(free({out}.t.out) == C or free({out}.f.out) == C)" for out in outputs)
    assert made.prove(f"possibly({' and '.join(full)})", over).holds


@pytest.mark.parametrize("n", [1, 2, 9])
def test_the_adder_adds(n):
    ran = tbn(Path(__file__).resolve().parents[2] / "examples" / "adder.tbn", "-D", f"n={n}")
    assert ran.status == 0 and f"({4**n:,} rows)" in ran.out


def test_an_adder_row_by_row_and_with_inputs_of_ones_own():
    made = session("import logic; use adder(a, b, s, 2, inputs = 0)")
    made.run("for i in 0..1 do use bit(a[i], inf) as a[i]; use bit(b[i], inf) as b[i] end")
    total = "sum(2^i * (present(a[i].t) + present(b[i].t)) for i in 0..1)"
    claim, over = rails("digit[1].carry", f"{total} > 3"), "a[0..1].t or a[0..1].f, b[0..1].t or b[0..1].f"
    assert made.prove(claim, over).holds and made.prove(f"{claim} and merges > 0", over).holds
