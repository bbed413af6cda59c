"""`assert … over`, and `present`."""

import json
import random

import pytest
from hypothesis import given

from benchmarks import families
from tbnlang import TbnError, to_json, to_text
from tbnlang.model import INF, limits
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.plan import PLAN
from tbnlang.solve.stable.loan import Loan
from tests.support.running import session, tbn, whole
from tests.support.strategies import random_network, seeds
from tests.support.tubes import planned

GATE = "import gates; use signal(a) as a; use signal(b) as b; use and_gate(a, b, y) as g\n"
TREE = "import gates; use and_tree(x, y, {0}); for i in 1..{0} do use signal(x[i]) as x[i] end\n"
ONE_BY_ONE = PLAN.without("all_rows", "loan")


def methods(answer):
    return {key for key, method in PLAN.methods.items() if method.name in [stage.method for stage in answer.route]}


def claimed(script, claim, plan=PLAN):
    (made := planned(None, plan)).run(script)
    return made.run(f"assert {claim}")[0]


def test_a_claim_that_holds_says_for_how_many_rows():
    claim = "possibly(free(g.out)) == (present(a.in) and present(b.in)) over a.in, b.in"
    assert tbn("-e", f"{GATE}assert {claim}").out.startswith(f"ok  {claim}  (4 rows)\n")
    (answer,) = tbn("--json", "-e", f"{GATE}assert {claim}").objects
    assert (answer["holds"], answer["rows"], answer["proven"], answer["counterexample"]) == (True, 4, 4, None)


def test_a_failing_row_is_shown_with_its_evidence():
    failed = tbn("-e", GATE + "assert possibly(free(g.out)) == present(b.in) over a.in, b.in")
    assert failed.status == 1 and failed.err.splitlines()[1:4] == [
        "  with    b.in",
        "  without a.in",
        "  possibly(free(g.out)) is false:",
    ]
    assert "# free: b.in\n" in failed.err


def test_a_message_withholds_the_row_and_the_evidence():
    script = GATE + 'assert possibly(free(g.out)) == present(b.in), "No." over a.in, b.in with timeout = 60'
    assert tbn("-e", script).err.splitlines()[1:] == ["  No."]
    (answer,) = tbn("--json", "-e", script).objects
    assert (answer["holds"], answer["rows"], answer["counterexample"], answer["evidence"]) == (False, 4, None, [])
    assert answer["text"].endswith("present(b.in) over a.in, b.in with timeout = 60")


def test_the_network_is_as_it_was_afterwards():
    before = whole(made := session(GATE))
    made.run("assert count(stable) == 1 over a.in, b.in")
    with pytest.raises(TbnError, match=r"division by zero, in the row with b\.in"):
        made.run("assert merges / (1 - present(b.in)) > 0 over a.in, b.in")
    with pytest.raises(TbnError, match="needs `over`"):
        made.run("show present(a.in)")
    assert whole(made) == before


@pytest.mark.parametrize(
    ("items", "rows"),
    [
        ("x[1..3].in", 8),
        ("x[1].in or x[2].in, x[3].in", 4),
        ("x[1].in or x[2].in or x[3].in", 3),
        ("x[1..2].in or x[3..4].in", 4),
        ("x[i].in or x[i+2].in for i in 1..2, out", 8),
        ("x[i].in for i in 1..4 if i != 2,\n  out", 16),
    ],
)
@pytest.mark.parametrize("plan", [PLAN, ONE_BY_ONE])
def test_the_forms_of_a_list(items, rows, plan):
    answer = claimed(TREE.format(4), f"present(x[1].in) or true over {items}", plan)
    assert (answer.holds, answer.rows, answer.proven) == (True, rows, rows)


def test_exactly_one_of_an_or_is_there_and_an_unlisted_monomer_is_as_declared():
    script = TREE.format(4) + "count x[4].in = 0"
    claim = "present(x[1].in) != present(x[2].in) and present(x[3].in) and not present(x[4].in)"
    assert claimed(script, f"{claim} over x[1].in or x[2].in").holds


def test_the_new_words_are_still_names():
    made = session("monomer over = {present}; monomer present = {present*, over}; let over = 1; let present = 2")
    assert made.run("assert over + present == 3 and possibly(free(over)) <= present(over) over over, present")[0].holds


def random_claim(rng, names, listed):
    def number(depth):
        pick = rng.randrange(9 if depth else 3)
        if pick < 3:
            return [str(rng.randint(0, 3)), f"present({rng.choice(listed)})", truth(0)][pick]
        a, b = number(depth - 1), number(depth - 1)
        guarded = f"sum(k * {a} for k in 1..2 if {truth(depth - 1)})"
        return [
            f"({a} + {b})",
            f"({a} - 2 * {b})",
            f"({a} * {b})",
            f"(({a} + {b}) % 2)",
            f"max(0 + {a}, abs(-{b}))",
            guarded,
        ][pick - 3]

    def condition(depth):
        free, other = (f"free({rng.choice(names)})" for _ in "ab")
        present = f"present({rng.choice(listed)})"
        forms = [free, f"together({rng.choice(names)}, {rng.choice(names)})", f"({free} == {present})"]
        forms += [
            f"({free} + {present} > {other})",
            f"({free} == 2 * {present})",
            present,
            f"(merges > {rng.randint(0, 3)})",
        ]
        if depth and rng.random() < 0.5:
            return f"({condition(depth - 1)} {rng.choice(['and', 'or', '!='])} not {condition(depth - 1)})".replace(
                "!= not", "!="
            )
        return rng.choice(forms)

    def truth(depth):
        pick = rng.randrange(7 if depth else 3)
        if pick < 3:
            return [f"present({rng.choice(listed)})", f"possibly({condition(1)})", f"always({condition(1)})"][pick]
        a, b = truth(depth - 1), truth(depth - 1)
        compared = f"({number(depth - 1)} {rng.choice(['==', '!=', '<', '>='])} {number(depth - 1)})"
        return [
            f"({a} or not {b})",
            f"({a} == {b})",
            compared,
            f"{rng.choice(['all', 'any'])}({a} for k in 1..2 if {b})",
        ][pick - 3]

    return truth(3)


@given(seeds)
def test_any_claim_fails_in_just_the_rows_where_it_does_one_by_one(seed):
    rng, network = random.Random(seed), random_network(seed)
    names = [m.name for m in network.monomers]
    listed, finite = rng.sample(names, min(3, len(names))), [m.name for m in network.monomers if m.count != INF]
    claim, options = random_claim(rng, finite, listed), rng.choice(["", "", "with weight = 1/2"])
    over, failing = f"over {', '.join(listed)} {options}", []
    for bits in range(2 ** len(listed)):
        made, text = planned(network, ONE_BY_ONE), claim
        for k, name in enumerate(listed):
            made.run(f"count {name} = 0" * (not bits >> k & 1))
            text = text.replace(f"present({name})", "true" if bits >> k & 1 else "false")
        if not made.run(f"assert {text} {options}")[0].holds:
            failing.append([name for k, name in enumerate(listed) if bits >> k & 1])
    rows = [" and ".join(f"{'not ' * (name not in row)}present({name})" for name in listed) for row in failing]
    for plan in (PLAN, PLAN.without("all_rows")):
        (answer,) = planned(network, plan).run(f"assert {claim} {over}")
        assert answer.holds if not failing else list(answer.counterexample) in failing
        assert planned(network, plan).run(f"assert {claim} != ({' or '.join(rows) or 'false'}) {over}")[0].holds


@pytest.mark.parametrize("plan", [PLAN, PLAN.without("petri")], ids=["with the net", "tables alone"])
@pytest.mark.parametrize("shape", ["row", "tree"])
def test_a_large_circuit_is_proven_without_visiting_a_row(shape, plan):
    claim = "possibly(free(out)) == all(present(s[i].in) for i in 1..41) over s[1..41].in"
    answer = claimed(families.circuit(shape, 40), claim, plan)
    assert (answer.holds, answer.proven) == (True, 2**41) and "row_by_row" not in methods(answer)


def test_one_wrong_row_in_2_to_the_40_is_found():
    claim = "possibly(free(out)) == all(present(x[i].in) for i in 1..40 if i != 17) over x[1..40].in"
    answer = claimed(TREE.format(40), claim)
    assert (answer.holds, answer.absent, len(answer.counterexample)) == (False, ("x[17].in",), 39)


def test_the_order_of_the_list_does_not_matter():
    order = random.Random(0).sample(range(1, 62), 61)
    claim = f"always(not free(out)) or possibly(free(out)) over {', '.join(f's[{i}].in' for i in order)}"
    answer = claimed(families.circuit("mixture", 60), claim)
    assert answer.holds and "row_by_row" not in methods(answer)


STRONG = """for i in 1..12 do
  monomer gate[i] = {a[i]*, b[i]*};  monomer both[i] = {a[i], b[i]} count COPIES
  monomer left[i] = {a[i]};  monomer right[i] = {b[i], c}
end
monomer sink = {c*}\n"""


@pytest.mark.parametrize("copies", ["1", "10^12", "inf"])
def test_inputs_that_change_the_energy_and_any_number_of_copies(copies, monkeypatch):
    """In excess, no duals suit two rows, so the pool has to reach a merge higher for each input."""
    visited = []
    monkeypatch.setattr(Loan, "next_row", lambda loan: visited.append(loan))
    claim = "all(always(free(left[i])) == present(both[i]) for i in 1..12) over both[1..12]"
    answer = claimed(STRONG.replace("COPIES", copies), claim)
    assert (answer.holds, answer.proven) == (True, 4096) and len(visited) < 100


def test_a_row_with_no_monomer_at_all():
    assert claimed("monomer a = {x}", "not possibly(merges > 3) over a with weight = 1/2", ONE_BY_ONE).holds


def test_a_relaxation_that_is_off_by_half_a_merge():
    """The odd ring cannot be paired off, and it hangs on the circuit."""
    ring = "monomer r[1] = {p, q*}; monomer r[2] = {2 p*, y[1]}; monomer r[3] = {2 q}; monomer r[4] = {3 p} count 2\n"
    claim = "possibly(free(left.out)) == all(present(x[i].in) for i in 1..12) over x[1..24].in"
    answer = claimed(TREE.format(24) + ring, claim)
    assert answer.holds and "row_by_row" not in methods(answer)


def test_any_other_claim_goes_row_by_row_and_is_lent_to():
    claim = "distance(free(out)) == 1 - all(present(x[i].in) for i in 1..3)"
    answer = claimed(TREE.format(3), f"{claim} or not present(x[1].in) or not present(x[3].in) over x[1..3].in")
    assert answer.holds and {"row_by_row", "loan"} <= methods(answer) and "all_rows" not in methods(answer)
    assert claimed(
        GATE, "(count(stable where free(g.out) and present(a.in)) > 0) <= present(b.in) over a.in, b.in"
    ).holds


def test_concentrations_and_times_have_rows_too():
    script = "monomer a = {x}; monomer b = {x*}; mix a + b at 10 nM"
    assert claimed(script, "(concentration(a) > 9 nM) == (not present(b)) over b").holds
    assert claimed(script, "(concentration(a, after = 1 min) > 9 nM) == (not present(b)) over b").holds
    assert claimed(script, "possibly(free(a)) == (not present(b)) over b with copy = 5 nM").holds


def test_a_row_in_which_both_sides_are_infinite_is_an_error_only_if_there_is_one():
    script = "monomer a = {x} count inf; monomer b = {x*} count inf; monomer c = {x*}"
    assert claimed(script, "possibly(free(c)) == present(b) and always(free(a)) == present(a) over a or b").holds
    with pytest.raises(TbnError, match=r"infinite supply.*in the row with a, b"):
        claimed(script, "possibly(true) over a, b")


def test_a_listed_monomer_without_an_amount_gets_a_warning():
    assert tbn("-e", GATE + "count a.in = 0; assert true over a.in, b.in").err.count("there is none of `a.in`") == 1


@pytest.mark.parametrize("claim", ["count(stable) > 0", "merges > 0", "possibly(free(x[1 + present(out)].in))"])
def test_too_many_rows_are_refused_at_once(claim):
    with pytest.raises(TbnError, match=r"1,048,576 rows, which is past the limit of 100,000"):
        claimed(TREE.format(20), f"{claim} over x[1..20].in")


def test_a_slip_in_a_claim_over_many_rows_is_told_as_it_is():
    with pytest.raises(TbnError, match="there is no monomer `oot`"):
        claimed(TREE.format(20), "possibly(free(oot)) over x[1..20].in")


def test_a_stopped_search_says_how_many_rows_it_has_proven(monkeypatch):
    made = session(TREE.format(4))
    state = made._interpreter.state

    def check(self):
        if sum(state.row.values()) == 3:
            raise Stopped("timeout")

    monkeypatch.setattr(Budget, "check", check)
    (answer,) = made.run("assert count(stable) > 0 over x[1..4].in")
    assert (answer.holds, answer.proven, to_json(answer)["counterexample"]) == (None, 7, None)
    assert to_text(answer).splitlines()[1:] == ["  it is proven in 7 of 16 rows"]


def test_thousands_of_inputs():
    script = f"for i in 1..{limits.INPUTS} do monomer m[i] = {{a[i]}} end\n"
    claim = f"any(present(m[i]) for i in 1..{limits.INPUTS}) or not present(m[7]) over m[1..{limits.INPUTS}]"
    assert f"(2^{limits.INPUTS} rows)\n" in tbn("-e", f"{script}assert {claim}").out
    assert json.loads(tbn("--json", "-e", f"{script}assert {claim}").out)["rows"] == 2**limits.INPUTS


def test_python():
    made = session(GATE)
    assert made.prove("possibly(free(g.out)) <= present(a.in)", ["a.in", "b.in"], timeout=60).holds
    failed = made.prove("present(a.in)", [("a.in", "b.in")], method="slots")
    assert (failed.holds, failed.rows, failed.counterexample, made.last) == (False, 2, ("b.in",), failed)
    assert session(TREE.format(3)).prove("true", "x[1..3].in").rows == 8 and made.prove("merges == 4").rows is None
    with pytest.raises(TbnError):
        made.prove("true", ["a.in; remove b.in"])
