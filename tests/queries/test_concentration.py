"""The signal of a dye, against a sum over the polymers that `equilibrium` lists."""

import math
import random
from fractions import Fraction

import pytest
from hypothesis import given, reject

from benchmarks.families import cascade, cascade_in_a_tube
from tbnlang import Session, TbnError
from tbnlang.model.traces import as_decimal
from tbnlang.solve.plan import PLAN
from tests.support import precise
from tests.support.running import session, tbn
from tests.support.strategies import seeds
from tests.support.tubes import GLOW, REPORTER, SEARCHING, planned

pytestmark = pytest.mark.filterwarnings("ignore")


def conditions(dye, other):
    return {
        f"not together({dye}, {other})": lambda held: held.get(other, 0) < 1 + (dye == other),
        f"together({dye}, {other})": lambda held: held.get(other, 0) > (dye == other),
        f"free({dye})": lambda held: held == {dye: 1},
        f"free({other})": lambda held: held == {other: 1},
        "merges >= 2 and polymers == 1": lambda held: sum(held.values()) > 2,
        "true": lambda held: True,
    }


def summed(listing, dye, meets):
    held = [(dict(polymer.monomers), as_decimal(amount)) for polymer, amount in listing.polymers]
    return sum(copies[dye] * amount for copies, amount in held if dye in copies and meets(copies))


def agrees(found, right):
    return abs(as_decimal(found) - right) * 200_000 <= right


@given(seeds)
def test_a_signal_is_the_sum_over_its_polymers(seed):
    rng, network = random.Random(seed), precise.random_mixture(seed)
    if max(n for monomer in network.monomers for _, n in monomer.sites) > 10:
        reject()
    network = precise.with_random_bonds(network, seed) if seed % 2 else network
    listing = Session(network).equilibrium(limit=None)
    dye, other = (rng.choice(network.monomers).name for _ in "ab")
    for text, meets in conditions(dye, other).items():
        assert agrees(Session(network).concentration(dye, text), summed(listing, dye, meets))


@pytest.mark.parametrize("bond", [None, -20])
@pytest.mark.parametrize(
    "network", [cascade_in_a_tube(2, True), cascade(2, signal=False).with_concentrations(Fraction("1e-7"))]
)
def test_without_the_basis_it_has_the_same_digits(network, bond):
    listing = Session(network).equilibrium(limit=None, bond=bond)
    for text, meets in conditions("out2", "hold2").items():
        assert agrees(
            planned(network, SEARCHING).concentration("out2", text, bond=bond), summed(listing, "out2", meets)
        )


def test_the_two_halves_of_a_large_network_add_up():
    made = planned(network := cascade_in_a_tube(20, True), PLAN)
    on, off = made.run(";".join(f"show concentration(out20, where {no} together(out20, hold20))" for no in ("not", "")))
    assert on.value + off.value == pytest.approx(network.monomer("out20").concentration * 10**9, rel=1e-6)
    assert not any("basis" in stage.method and stage.outcome == "answered" for stage in on.route + off.route)


def test_a_monomer_counts_as_often_as_a_polymer_holds_it():
    made = session("monomer dye = {a} concentration 10 nM; monomer hub = {2 a*} concentration 3 nM")
    assert made.concentration("dye", "together(dye, hub)") == pytest.approx(6)
    assert made.concentration("dye", "false") == 0


def test_a_trace_is_not_lost_beside_the_total():
    made = session("monomer dye = {a}; monomer quench = {a*}; bond a = -90; mix {dye, quench} at 100 nM")
    (rest,) = made.run("show 100 nM - concentration(dye, where together(dye, quench))")
    assert 0 < rest.value < 1e-20 and rest.value == pytest.approx(made.concentration("dye"), rel=1e-6)


def test_an_on_off_ratio_is_one_assertion():
    script = f"{REPORTER}monomer key = {{y}} concentration 0; let off = {GLOW}; mix gate + reporter + key at 100 nM\n"
    ran = tbn(
        "-e", script + f"assert {GLOW} / off > 1; show off; show {GLOW} / off; show {GLOW} with unit = uM", "--json"
    )
    claim, off, ratio, on = ran.objects
    assert claim["holds"] and (off["unit"], ratio["unit"], on["unit"]) == ("nM", None, "uM")
    assert 1000 * on["value"] / off["value"] == pytest.approx(ratio["value"], rel=1e-6)


@pytest.mark.parametrize(
    ("value", "expected"),
    [("2^70", 2**70), ("1/4", 0.25), ("inf", None), ("1 < 2", True), ("gate", None), ("2.5 uM", 2500), ("", None)],
)
def test_the_value_of_a_show(value, expected):
    (shown,) = tbn("-e", f"{REPORTER}show {value}", "--json").objects
    assert shown["value"] == expected and type(shown["value"]) is type(expected)


def test_let_keeps_any_question_and_its_error():
    warned = []
    made = session(f"{REPORTER}let c = {GLOW}; let again = {GLOW}; bond y = -1", warn=warned.append)
    with pytest.raises(TbnError, match="cannot be decided"):
        made.run("assert c < again")
    made.run("if c == again then let same = 1 end")
    assert "taken as equal" in warned[-1] and not math.isnan(made.run("show c")[0].value)


def test_let_takes_the_questions_about_configurations():
    made = session(f"{REPORTER}let m = merges with copy = 100 nM, weight = inf; let n = count(basis); let gap = 7")
    assert [each.value for each in made.run("show m; show n; let twice = 2 * gap; show twice")] == [2, 6, 14]


def test_the_worst_of_several_signals():
    made = session(f"{REPORTER}let a = concentration(top); let b = {GLOW}")
    low, high, size, a, b = made.run("show min(a, b, 1 M); show max(a, b); show abs(-b); show a; show b")
    assert [low.value, high.value] == sorted([a.value, b.value]) and (size.value, size.unit) == (b.value, "nM")


def test_a_let_that_runs_out_of_time_keeps_nothing():
    ran = tbn("-e", f"{REPORTER}let c = {GLOW} with timeout = 1e-9; show c")
    assert ran.status == 3 and "ran out of time" in ran.err and not ran.out


def test_a_computed_value_is_saved_with_its_digits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = session(f'{REPORTER}let c = {GLOW}; let share = c / 100 nM; export "all.tbn"')
    after = session('import "all.tbn"')
    for name in ("c", "share"):
        assert after.run(f"show {name}")[0].value == pytest.approx(before.run(f"show {name}")[0].value, rel=1e-5)
