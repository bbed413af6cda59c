"""`vary`, against tubes that are declared and solved afresh."""

import json
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, reject

from benchmarks.families import cascade, cascade_in_a_tube
from tbnlang import Polymer, Session, TbnError, to_json, to_text
from tbnlang.model.traces import as_decimal
from tbnlang.queries import sensitivity
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.plan import PLAN
from tests.support import precise
from tests.support.running import session, tbn
from tests.support.strategies import seeds
from tests.support.tubes import GLOW, REPORTER, SEARCHING, planned

pytestmark = pytest.mark.filterwarnings("ignore")
PAIR = "monomer dye = {a}; monomer quench = {a*}; mix {dye, quench} at 100 nM\n"


def afresh(network, effect, sign, percent, polymer, where):
    made = Session(network)
    if effect.kind == "bond":
        made.set_bond(effect.name, min(dict(network.bonds)[effect.name] + sign, 0))
    else:
        made.set_concentration(effect.name, network.monomer(effect.name).concentration * (100 + sign * percent) * 10**7)
    try:
        return made.concentration(polymer, where)
    except TbnError as error:
        assert "not a basis polymer" in error.message
        return 0.0


def assert_as_afresh(network, plan, percent, polymer, where):
    answer = planned(network, plan).vary(polymer, percent, where=where)
    assert len(answer.effects) == len(network.monomers) + sum(isinstance(bond, Fraction) for _, bond in network.bonds)
    for effect in answer.effects:
        for sign, found in ((-1, effect.low), (1, effect.high)):
            right = as_decimal(afresh(network, effect, sign, percent, polymer, where))
            assert abs(as_decimal(found) - right) * 200_000 <= right, effect
    return answer


@given(seeds)
def test_every_effect_is_that_of_a_fresh_tube(seed):
    rng, network = random.Random(seed), precise.random_mixture(seed)
    if len(network.monomers) > 6 or max(n for monomer in network.monomers for _, n in monomer.sites) > 10:
        reject()
    network = precise.with_random_bonds(network, seed) if seed % 2 else network
    dye, other = (rng.choice(network.monomers).name for _ in "ab")
    assert_as_afresh(
        network, PLAN, rng.choice([1, 5, 99]), dye, rng.choice([f"not together({dye}, {other})", "merges"])
    )


@pytest.mark.parametrize("bond", [None, Fraction(-20)])
@pytest.mark.parametrize("where", [None, "not together(out2, hold2)"])
@pytest.mark.parametrize("network", [cascade_in_a_tube(2, True), cascade(2).with_concentrations(Fraction("1e-7"))])
def test_so_it_is_without_the_basis(network, where, bond):
    """At equal amounts, each change turns some limiting side round."""
    network = replace(network, bonds=tuple((site, bond) for site in list(network.site_names)[:3] if bond))
    answer = assert_as_afresh(network, SEARCHING, 5, Polymer.of(["out2"]), where)
    sizes = [max(abs(each.low - answer.value), abs(each.high - answer.value)) for each in answer.effects]
    assert sizes == pytest.approx(sorted(sizes, reverse=True), abs=2e-4)


def test_the_spread_is_that_of_two_uniform_errors():
    """The free dye is max(0, d − q), and d − q is triangular: 5% of it lies above 10 (1 − √0.1) nM."""
    first, again = (session(PAIR).vary("dye", 5, samples=300) for _ in "ab")
    assert first.spread == again.spread and first.spread.samples == 300
    assert (first.spread.p5, first.spread.p95) == (0, pytest.approx(10 * (1 - 0.1**0.5), abs=0.8))
    assert first.spread.median < 0.5


def test_samples_without_the_basis_have_the_digits_that_they_claim():
    network = cascade(2).with_concentrations(Fraction("1e-7"))
    whole, grown = (planned(network, plan).vary("out2", 5, samples=20).spread for plan in (PLAN, SEARCHING))
    assert grown[1:4] == pytest.approx(whole[1:4], rel=6e-3)


def test_one_sample_and_no_error():
    answer = session(REPORTER).vary(GLOW, 0, samples=1)
    assert [each.kind for each in answer.felt] == ["bond"] and answer.spread.median == pytest.approx(answer.value)


def test_purified_complexes_keep_their_strands_together():
    made = session(REPORTER + "mix gate at 100 nM, reporter at 150 nM")
    effects = {each.name: each for each in made.vary(GLOW, 10, of="start").effects if each.kind != "bond"}
    assert effects.keys() == {"gate", "reporter"}
    assert [each[2:] for each in made.vary(GLOW, 10, of="reporter").effects if each.kind != "bond"] == [
        effects["reporter"][2:]
    ]
    made.mix({"gate": 100, "reporter": 165})
    assert effects["reporter"].high == pytest.approx(made.concentration("dye", "not together(dye, quench)"), rel=1e-6)


def test_amounts_that_are_guessed_are_told():
    ran = tbn("-e", f"{REPORTER}concentration quench = 110 nM; vary {GLOW} by 5% of start")
    assert ran.status == 0 and "the most that it can hold: reporter at 100 nM" in ran.err


def test_a_ratio_has_no_unit_and_the_percentage_can_be_a_name():
    script = f"{REPORTER}let p = 5; let off = {GLOW}; vary {GLOW} / off by p%; vary {GLOW} by (p/1)% with unit = pM"
    ratio, amount = (ran := tbn("-e", script, "--json")).objects
    assert ran.err.count("`off` is a value that `let` has kept") == 1
    assert (ratio["unit"], amount["unit"], ratio["spread"]) == (None, "pM", None) and ratio["value"] == pytest.approx(1)
    assert [e["low"] * amount["value"] for e in ratio["effects"]] == pytest.approx(
        [e["low"] for e in amount["effects"]]
    )


def test_a_changed_tube_without_a_value_loses_no_other():
    warned = []
    answer = session(PAIR + "concentration dye = 102 nM", warn=warned.append).vary("1 nM / concentration(dye)", 5)
    assert {each.name: (each.low, each.high) for each in answer.effects} == {
        "dye": (None, pytest.approx(1 / 7.1)),
        "quench": (pytest.approx(1 / 7), None),
    }
    assert "division by zero" in warned[0] and "not settled" in to_text(answer)


def test_a_trace_keeps_its_digits():
    ran = tbn("-e", PAIR + "bond a = -2000; vary concentration(dye) by 5%; show concentration(dye)", "--json")
    varied, shown = (json.loads(line, parse_float=Decimal) for line in ran.out.splitlines())
    assert 0 < varied["value"] == shown["value"] < Decimal("1e-600")
    assert 0 < varied["effects"][0]["low"] < Decimal("1e-1300") and varied["effects"][0]["high"] == 5


@pytest.mark.parametrize(("solves", "untried", "samples"), [(0, 6, 0), (5, 4, 0), (20, 0, 7)])
def test_a_stop_keeps_what_was_done_and_says_what_was_not(monkeypatch, solves, untried, samples):
    evaluate, left = sensitivity.Sensitivity._evaluate, iter(range(solves))

    def stopping(*arguments):
        if next(left, None) is None:
            raise Stopped("timeout")
        return evaluate(*arguments)

    monkeypatch.setattr(sensitivity.Sensitivity, "_evaluate", stopping)
    answer = session(REPORTER).vary(GLOW, 5, samples=100)
    assert (answer.untried, answer.spread.samples if answer.spread else 0) == (untried, samples)
    assert not to_json(answer)["complete"] and "unfinished (out of time)" in to_text(answer)
