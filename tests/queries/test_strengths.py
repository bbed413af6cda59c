"""Declaring bonds and weights, and which of them each query uses."""

from fractions import Fraction

import pytest

from tbnlang import Session, TbnError
from tests.support.running import FIGURE1, session, shown, tbn


@pytest.mark.parametrize(
    ("script", "energy"),
    [
        ("weight a, b = 1/4; stable", 0.5),
        ("weight a = 1/4; stable", 1),  # `b` cannot break, and then `m2` binds both for one merge
        ("weight a = 1/4; stable with weight = 1/8", 0.375),
        ("weight a = inf; stable with weight = 1/8", 1),
        ("weight a, b = 1/4; weight b = none; stable", 1),
        ("bond a, b = -3.1; stable with copy = 100 nM", 0.5),  # RT ln(55.1 M / 100 nM) is 12.4 kcal/mol
        ("stable with bond = -3.1, copy = 100 nM", 0.5),
        ("bond a, b = -3.1; weight a = 0; stable with copy = 100 nM", 0.25),
        ("bond a, b = -3.1; stable with weight = 1/8", 0.25),
        ("bond a, b = -3.1; stable with weight = inf", 1),
        ("weight a = 1/3; weight b = 1/7; check {m1, m3}", 8 / 7),
        ("weight a = 1/3; weight b = 1/7; best where together(m1, m4)", 4 / 3),
    ],
)
def test_a_site_has_its_own_weight_or_the_option_or_its_bond(script, energy):
    assert tbn("-e", FIGURE1 + script, "--json").objects[0]["energy"] == pytest.approx(energy)


def test_a_barrier_is_an_exact_fraction():
    made = session(FIGURE1 + "weight a = 4/3; weight b = 8/7")
    # `m3` joins for one merge. Then `m2` leaves, which gives that merge back and breaks `b`.
    assert made.path("{m1, m2}", "{m1, m3, m4}").barrier == Fraction(8, 7)


def test_the_answer_says_which_weights_come_from_bonds():
    script = FIGURE1 + "bond a = -8.5; weight b = 1/3; set copy = 100 nM\n"
    assert "come from bonds, rounded to 1/100: a 0.69" in tbn("-e", script + "stable").out
    assert "come from bonds" in tbn("-e", script + "assert energy == 1").err
    (answer,) = tbn("-e", script + "stable", "--json").objects
    assert (answer["weights"], answer["from_bonds"]) == ({"a": 0.69, "b": pytest.approx(1 / 3)}, ["a"])


@pytest.mark.parametrize(
    ("script", "ignored"),
    [
        ("weight a = 1; equilibrium", "the weight of `a`"),
        ("weight a = 1; show concentration(m2)", "the weight of `a`"),
        ("bond a = -9; basis", "the bond of `a`"),
        ("bond a = -9; basis unsaturated", "the bond of `a`"),
        ("bond a = -9; weight b = 1; gap", "the weight of `b` and the bond of `a`"),
        ("set bond = -9; local within 1", "the bond"),
        ("bond a = -9; weight a = 1; stable", "the bond of `a`"),
    ],
)
def test_a_query_says_what_it_ignores(script, ignored):
    ran = tbn("-e", f"{FIGURE1}set copy = 1 nM; {script}")
    assert ran.status == 0 and f"ignores {ignored}\n" in ran.err


def test_so_does_a_file_of_filters(tmp_path):
    (tmp_path / "filters.txt").write_text("CONTAINS m1\n")
    ran = tbn("-e", FIGURE1 + "set copy = 1 nM; weight a = 1", "--constraints", tmp_path / "filters.txt")
    assert ran.status == 0 and "ignores the weight of `a`" in ran.err


def test_show_reads_back_in():
    script = 'monomer m = {x[1..3], "2 t"*, y}; bond x[1..2], "2 t"* = -8.5; bond y = -inf; weight x[3] = 1/3; show'
    text = shown(script)
    assert text.splitlines()[1:] == ['bond x[1], x[2], "2 t" = -8.5', "bond y = -inf", "weight x[3] = 1/3"]
    assert session(text).network == session(script).network
    assert Session(session(script).network).network == session(script).network


def test_the_new_words_are_still_names():
    script = """monomer bond = {above, weight, fM, max_types} concentration 1 nM
    monomer unsaturated = {above*, bond} concentration 1 nM
    let above = 2; let fM = 3; let weight = -9
    bond above, bond = weight
    equilibrium above above * fM fM containing unsaturated; basis unsaturated containing unsaturated"""
    equilibrium, basis = tbn("-e", script, "--json").objects
    assert (equilibrium["above"], equilibrium["count"], basis["count"]) == (6e-6, 2, 2)


def test_a_statement_that_fails_declares_no_bond():
    made = session(FIGURE1)
    with pytest.raises(TbnError, match="no site `c`"):
        made.run("bond a, c = -5")
    assert made.network.bonds == ()
