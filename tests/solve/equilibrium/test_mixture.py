"""Concentrations against closed forms, and conservation and detailed balance on random networks."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from tbnlang import Monomer, Network, Session, TbnError, to_text
from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium import linear
from tbnlang.solve.mixture import Mixture
from tests.support.running import FIGURE1, session, tbn
from tests.support.strategies import networks, seeds

WATER = 55.13838e9  # nM at 37 °C
R = 0.001987204259


def amounts(answer):
    return {" ".join(name for name, n in polymer.monomers for _ in range(n)): c for polymer, c in answer.polymers}


def mixture(**monomers):
    return session(
        "\n".join(f"monomer {name} = {{{sites}}} concentration {c}" for name, (sites, c) in monomers.items())
    )


def test_water():
    assert Mixture(Network(())).water == pytest.approx(55.13838, abs=1e-5)


def test_a_dimer_takes_all_of_the_scarcer_side():
    assert amounts(mixture(p=("a", "1 mM"), q=("a*", "1 pM")).equilibrium()) == pytest.approx(
        {"p": 1e6 - 1e-3, "p q": 1e-3}, rel=1e-10
    )


@pytest.mark.parametrize(("extra", "free"), [("0", 0), ("1e-6", 1e-6)])
def test_balance_exact_and_nearly_so(extra, free):
    answer = mixture(p=("a", f"(100 + {extra}) nM"), q=("a*", "100 nM")).equilibrium()
    assert answer.converged and amounts(answer) == pytest.approx({"p q": 100, "p": free}, rel=1e-5, abs=0)


def test_two_way_competition_splits_in_proportion():
    found = amounts(mixture(p=("a", "30 nM"), q=("a, z", "90 nM"), t=("a*", "40 nM")).equilibrium())
    assert found == pytest.approx({"q": 60, "q t": 30, "p": 20, "p t": 10}, rel=1e-9)


@pytest.mark.parametrize("options", [{}, {"penalty_g": 1.96, "penalty_h": 0.2, "temperature": 25}, {"penalty_g": -9}])
def test_the_leak_of_figure_1(options):
    """{m1, m2} + m3 + m4 ⇌ {m1, m3, m4} + m2, so x² K = (100 − x)³, with K the cost of one more merge."""
    x = amounts(session(FIGURE1).equilibrium(copy="100 nM", **options))["m2"]
    celsius, g, h = options.get("temperature", 37), options.get("penalty_g"), options.get("penalty_h", 0)
    kelvin = celsius + 273.15
    constant = WATER if g is None else 1e9 * math.exp(((g - h) * kelvin / 310.15 + h) / (R * kelvin))
    assert x * x * constant == pytest.approx((100 - x) ** 3, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*so dense")
@given(networks(10, infinite=False), seeds, st.sampled_from([None, 1.96, -12]))
def test_conservation_and_detailed_balance(network, seed, g):
    rng = random.Random(seed)
    choices = [rng.choice([1, 2, 5]) * Fraction(10) ** rng.randint(-12, -3) for _ in range(3)]
    network = Network(tuple(replace(m, concentration=m.count * rng.choice(choices)) for m in network.monomers))
    answer = Session(network).equilibrium(limit=None, unit="M", penalty_g=g)
    assert answer.converged and [c for _, c in answer.polymers] == pytest.approx(
        sorted((c for _, c in answer.polymers), reverse=True)
    )
    for monomer in network.monomers:
        held = sum(dict(polymer.monomers).get(monomer.name, 0) * c for polymer, c in answer.polymers)
        assert held == pytest.approx(float(monomer.concentration), rel=1e-9, abs=0)
    # Any two ways to divide the same monomers among up to three polymers are in balance.
    merge = math.log(WATER / 1e9) if g is None else g / (R * 310.15)
    levels = {}
    for k in (2, 3):
        for some in itertools.combinations_with_replacement([item for item in answer.polymers[:12] if item[1] > 0], k):
            contents = frozenset(sum((Counter(dict(polymer.monomers)) for polymer, _ in some), Counter()).items())
            level = sum(math.log(c) - merge for _, c in some)
            assert levels.setdefault(contents, level) == pytest.approx(level, abs=1e-6)


@given(networks(12))
def test_the_matrix_of_a_basis_has_its_polymers_in_order(network):
    wide = (Monomer.of("a0", {"wide*": 300}), Monomer.of("z", {"wide": 1}, 400))
    found = Bases().of(Network(network.monomers + wide), Context())
    rows = [tuple((m, n) for m, n in enumerate(row) if n) for row in found.matrix(Budget()).toarray().tolist()]
    assert rows == list(found.vectors(Budget()))


def test_clauses_and_units():
    made = session(FIGURE1 + "set copy = 1 uM")
    answer = made.equilibrium("m1", limit=1, unit="uM")
    assert (answer.matching, answer.stopped, list(amounts(answer))) == (2, "limit", ["m1 m2"])
    assert answer.polymers[0][1] == pytest.approx(1, rel=1e-3)


def test_a_cut_basis_says_so():
    answer = session(FIGURE1).equilibrium(copy="1 nM", max_size=2)
    assert "the basis was cut" in to_text(answer) and "m1 m3 m4" not in amounts(answer)
    with pytest.raises(TbnError, match="can hold `m1`"):
        session(FIGURE1).equilibrium(copy="1 nM", max_size=1)


def test_it_says_when_it_has_not_converged():
    # Without the trimer, there is too little m2 for all of m1.
    made = session(FIGURE1 + "count m1 = 2; count m3 = 2; count m4 = 2; set copy = 1 nM, max_size = 2")
    with pytest.warns(UserWarning, match="not converged"):
        answer = made.equilibrium()
    assert not answer.converged and to_text(answer).startswith("not converged")
    with pytest.raises(TbnError, match="did not converge"):
        made.run("assert concentration(m2) < 1 nM")


def test_a_script_can_bound_a_leak():
    ran = tbn(
        "-e", FIGURE1 + "set copy = 100 nM; assert concentration(m2) < 5 pM; assert concentration({m1, m3, m4}) < 4 pM"
    )
    assert ran.status == 1 and "1 passed" in ran.out and "is 0.00425839 nM" in ran.err
    assert tbn("-e", FIGURE1 + "show 2 * concentration(m2) with copy = 100 nM").out == "0.00851678 nM\n"


def test_concentrations_choose_the_default_query_and_the_limiting_side():
    script = "monomer p = {a} concentration 1 nM; monomer q = {a*} concentration 2 nM"
    assert tbn("-e", script, "--json").objects[0]["query"] == "equilibrium"
    basis, stable = tbn("-e", script, "-e", "basis; stable with copy = 0.5 nM", "--json").objects
    assert basis["polymers"] == [{"q": 1}, {"p": 1, "q": 1}] and stable["merges"] == 2


@pytest.mark.parametrize("size", [3, 500])
def test_a_newton_step_is_solved_densely_or_sparsely(size):
    rng = np.random.default_rng(size)
    matrix = sparse.csr_array(rng.random((size, size)) * (rng.random((size, size)) < 4 / size) + 9 * np.eye(size))
    assert linear.solve(matrix, matrix @ np.arange(size)) == pytest.approx(np.arange(size))
    assert np.isnan(linear.solve(sparse.csr_array((size, size)), np.ones(size))).all()


def test_a_mixture_of_hundreds_of_monomers_in_one_part():
    script = "monomer G = {a*} concentration 300 nM; for i in 1..300 do monomer m[i] = {a} concentration 2 nM end"
    amounts = [c for _, c in session(script).equilibrium(limit=None).polymers]
    assert amounts == pytest.approx([1] * 600, rel=1e-6)
