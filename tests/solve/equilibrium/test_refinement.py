"""Concentrations far below the totals, and claims about them that are true by less than any rounding."""

import csv
import json
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, reject
from scipy import sparse

from tbnlang import Session, TbnError, to_json, to_svg, to_text
from tbnlang.model.traces import DIGITS, from_log, tolerance
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium import master, refinement
from tests.support import precise
from tests.support.running import FIGURE1, session, shown, tbn
from tests.support.strategies import seeds

pytestmark = pytest.mark.filterwarnings("ignore:.*so dense")
SHARED = "monomer p = {a} concentration 30 nM; monomer q = {a, z} concentration 90 nM\n"
SHARED += "monomer t = {a*} concentration 40 nM\n"
CROWDED = FIGURE1 + "count m1 = 2; count m3 = 2; count m4 = 2; set copy = 1 nM, max_size = 2\n"


def rivals(n):
    """{G, W} + S[1..n] ⇌ {G, S[1..n]} + W, so the rare pair is at c (c/ρ)^((n − 1)/2)."""
    return f"""monomer G = {{x[1..{n}]*}}; monomer W = {{x[1..{n}]}}; set copy = 100 nM
    for i in 1..{n} do monomer S[i] = {{x[i]}} end\n"""


def rare_nanomolar(n):
    return 100 * (mpmath.mpf("1e-7") / precise.water()) ** (mpmath.mpf(n - 1) / 2)


def assert_right(network, penalty_g):
    answer = Session(network).equilibrium(limit=None, unit="M", penalty_g=penalty_g)
    assert answer.converged and not answer.unsettled
    found = {polymer: precise.number(amount) for polymer, amount in answer.polymers}
    if len(found) > 110 or any(0 < amount < mpmath.mpf("1e-1500") for amount in found.values()):
        reject()  # the oracle would take minutes
    for polymer, right in precise.concentrations(network, found, penalty_g).items():
        assert abs(found[polymer] - right) <= right * 1e-7


@given(seeds)
def test_every_concentration_has_six_right_digits(seed):
    assert_right(precise.random_mixture(seed), random.Random(seed).choice([None, None, 1.96, -12, 30, -50]))


@given(seeds)
def test_the_second_stage_finds_its_way_from_a_poor_start(seed):
    if Session(precise.random_mixture(seed)).basis(count=True).count > 1000:
        reject()  # polymers of thousands of monomers need the first stage
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(master, "dual_newton", lambda _, totals, *rest: np.full(len(totals), -25.0))
        assert_right(precise.random_mixture(seed), None)


@pytest.mark.parametrize("n", [6, 9, 30, 72, 76, 200])
def test_rivals_in_exact_balance(n):
    answer = session(rivals(n)).equilibrium(limit=None)
    assert answer.converged and [amount for _, amount in answer.polymers[:-2]] == [100] * (n + 1)
    assert all(abs(precise.number(amount) / rare_nanomolar(n) - 1) < 1e-9 for _, amount in answer.polymers[-2:])


def test_a_concentration_below_every_float_keeps_its_digits(tmp_path):
    digits = mpmath.nstr(rare_nanomolar(100), 6)
    made = session(rivals(100))
    answer = made.equilibrium("W")
    assert digits == "1.98622e-431" and f"{digits} 1.97e-433%  {{W}}" in to_text(answer)
    assert "1.99e-431" in to_svg(answer) and json.loads(json.dumps(to_json(answer)))["count"] == 2
    assert made.run("show concentration(W)")[0].text == f"{digits} nM"
    assert made.run("assert 0 < concentration(W) < 1e-430 nM")[0].holds
    made.run(f'export "{(tmp_path / "c.csv").as_posix()}"')
    with open(tmp_path / "c.csv", encoding="utf-8", newline="") as file:
        assert f"{Decimal(list(csv.reader(file))[-1][2]):.6g}" == digits
    printed = json.loads(tbn("-e", rivals(100) + "equilibrium containing W", "--json").out, parse_float=Decimal)
    assert f"{printed['polymers'][-1]['concentration']:.6g}" == digits


def test_a_polymer_of_ten_thousand_monomers():
    script = "monomer B = {10000 a*} concentration 1 pM; monomer A = {a} concentration 1 uM\n"
    assert [amount for _, amount in session(script).equilibrium().polymers] == [990, 0.001]
    assert_right(session(script + "monomer R = {10000 a} concentration 1 pM; concentration A = 10 nM").network, -50)


def test_a_chain_of_ten_thousand_polymers_conserves_both_monomers():
    made = session("monomer B = {10000 a*} concentration 100 pM; monomer A = {a} concentration 20 nM")
    answer = made.equilibrium(limit=None, penalty_g=30)
    held = [sum(dict(polymer.monomers).get(name, 0) * c for polymer, c in answer.polymers) for name in "AB"]
    assert answer.converged and held == pytest.approx([20, 0.1], rel=1e-8)


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        ("concentration({G, W}) <= 100 nM", True),
        ("concentration({G, W}) < 100 nM", True),
        ("concentration({G, W}) >= 100 nM", False),
        ("concentration({G, W}) == 100 nM", False),
        ("concentration({G, W}) / (100 nM) < 1", True),
        ("concentration({G, W}) + concentration(W) == 100 nM", True),
        ("concentration({G, W}) + concentration(W) < 100 nM", False),
        ("concentration(W) == concentration({G, S[1..6]})", True),
        ("sum(concentration(S[i]) for i in 1..6) < 600 nM", True),
        ("100 nM - concentration({G, W}) < 1.5e-20 nM", True),
        ("100 nM - concentration({G, W}) < 1.4e-20 nM", False),
        ("1e-44 < (concentration(W) / concentration({G, W})) ^ 2 < 2e-44", True),
        ("max(concentration({G, W}) / (1 nM), 100) == 100", True),
        ("abs(concentration({G, W}) / (1 nM) - 100) > 0", True),
        ("concentration({G, W}) / (3 nM) // 1 == 33", True),
    ],
)
def test_conservation_decides_what_rounding_cannot(claim, holds):
    notes = []
    assert session(rivals(6), warn=notes.append).run(f"assert {claim}")[0].holds is holds and not notes


@given(seeds)
def test_no_monomer_is_lost_or_gained_in_a_claim(seed):
    network = precise.random_mixture(seed)
    made = Session(network)
    polymers, monomer = (
        [p for p, _ in made.equilibrium(limit=None).polymers],
        random.Random(seed).choice(network.monomers),
    )
    assume(len(polymers) < 110 and monomer.concentration)
    terms = [
        f"{n} * concentration({{{', '.join(f'{k} {other}' for other, k in p.monomers)}}})"
        for p in polymers
        for name, n in p.monomers
        if name == monomer.name
    ]
    total = f"({monomer.concentration}) M"
    assert all(
        answer.holds for answer in made.run(f"assert {' + '.join(terms)} == {total}; assert {terms[0]} <= {total}")
    )


def test_a_difference_shows_its_own_digits():
    assert shown(rivals(6) + "show 100 nM - concentration({G, W})") == "1.40076e-20 nM"
    assert shown(SHARED + "show concentration({p, t}) - 10 nM").startswith("not settled (smaller than ")


def test_a_tie_that_conservation_does_not_explain_is_said_to_be_one():
    notes = []
    made = session(SHARED, warn=notes.append)
    assert made.run("assert concentration({p, t}) == 10 nM")[0].holds and "taken as equal" in notes[0]
    with pytest.raises(TbnError, match="cannot be decided"):
        made.run("assert concentration({p, t}) < 10 nM")


def test_what_is_not_settled_shows_no_digit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = tbn("-e", CROWDED + 'equilibrium; draw "c.svg"')
    title, _, *rows = ran.out.splitlines()[:6]
    assert title.startswith("not converged") and "warning: not converged" in ran.err
    assert len(rows) == 4 and all(row.startswith(" not settled") for row in rows)
    assert (tmp_path / "c.svg").read_text(encoding="utf-8").count(">not settled<") == 4
    assert not any(p["settled"] for p in tbn("-e", CROWDED + "equilibrium", "--json").objects[0]["polymers"])
    assert "not converged" in tbn("-e", CROWDED + 'export "c.csv"').err
    assert (tmp_path / "c.csv").read_text(encoding="utf-8").count("not settled") == 8


def test_only_a_polymer_past_the_reach_of_floats_is_not_settled():
    copies, amounts = sparse.csr_array([[1.0], [1e4], [1e12]]), [Fraction(1, 10**7)]
    errors = refinement.refine(copies, amounts, 55.0, np.zeros(3), -20 * copies.sum(axis=1), Context()).errors
    assert (errors <= tolerance(DIGITS)).tolist() == [True, True, False]


def test_a_cut_basis_can_leave_a_polymer_no_room():
    """Without the trimer, m1 needs all of m2."""
    answer = session(FIGURE1).equilibrium(copy="1 nM", max_size=2)
    assert answer.converged and [amount for _, amount in answer.polymers] == [1, 1, 1, 0]


@pytest.mark.parametrize("digits", ["1.0000149", "1.0000251", "47.539145", "47.539152"])
@pytest.mark.parametrize("shift", [0, -2000])
def test_rounding_twice_changes_no_digit(digits, shift):
    exact = Decimal(digits).scaleb(shift)
    assert Decimal(f"{from_log(float(exact.ln()), 2e-8):.6g}") == Decimal(f"{exact:.6g}")
