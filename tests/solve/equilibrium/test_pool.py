"""Equilibrium without the basis, against the whole basis where that is small."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, reject

from benchmarks.families import cascade, cycle, fan_out, shared_signal
from tbnlang import Network, Polymer, Session, TbnError, to_text
from tbnlang.model.traces import DIGITS, tolerance
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium import Tube, Wanted, list_equilibrium
from tbnlang.solve.equilibrium.pool import Pool
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.plan import PLAN
from tests.support import precise
from tests.support.routes import ran
from tests.support.running import session
from tests.support.strategies import seeds

NANOMOLAR = Fraction(1, 10**9)
SEARCHING = PLAN.without("whole_basis").changing("growth", allowance=1000)
BRIEFLY = SEARCHING.changing("growth", allowance=100)


def at_equal_amounts(stages, signal=True, amount=100 * NANOMOLAR):
    return cascade(stages, signal=signal).with_concentrations(amount)


def listed(mixture, plan=PLAN, filters=(), above=None, limit=None, by=None):
    """`by` is the method that has to give the answer. Without the basis, that is growth."""
    context = Context(plan=plan)
    answer = list_equilibrium(Tube(mixture, Bases()), context, filters, above, lambda *_: False, limit, False)
    assert plan is PLAN or ran(context.route, by or "growth")
    return answer


def assert_same(found, expected):
    assert found.converged
    assert {polymer: f"{c:.6g}" for polymer, c in found.polymers} == {polymer: f"{c:.6g}" for polymer, c in expected}


@given(seeds)
@example(34850)  # a loose price hides a polymer that takes a fourth of one monomer
def test_it_has_all_that_is_wanted_and_no_error_is_larger_than_it_says(seed):
    rng, of = random.Random(seed), precise.with_random_bonds(precise.random_mixture(seed), seed)
    mixture = Mixture(of, bonds=dict(of.bonds), penalty=rng.choice([None, (1.96, 0.2)]))
    if max(n for monomer in of.monomers for _, n in monomer.sites) > 10 or max(mixture.amounts) > 1e-4:
        reject()  # these go to the basis
    whole, _ = Tube(mixture, Bases()).solve(Wanted(), Context())
    truth = {whole.polymer(row): whole.logs[row] for row in range(whole.count)}
    some, floor = rng.choice(list(truth)), -rng.choice([20, 27, 35, 46, 70])
    filters, floor = rng.choice(
        [([], floor), ([(Polymer(some.monomers[:1]), False)], floor), ([(some, True)], -math.inf)]
    )
    expected = list(map(whole.polymer, whole.reaching(whole.matching(filters, Budget()), floor)))
    for digits in (DIGITS, rng.randint(1, DIGITS - 1)):
        with np.errstate(all="ignore"):
            solved = Pool(mixture, digits).solve(filters, floor, 10**6, Context())
        rows = solved.reaching(solved.matching(filters, Budget()), floor)
        listed = [p for p in map(solved.polymer, rows) if digits == DIGITS or truth[p] >= floor]
        assert listed == expected
        assert (solved.errors[rows] <= tolerance(digits)).all()
        for row in np.flatnonzero(solved.errors[: solved.count] < 0.01):
            assert solved.logs[row] == pytest.approx(truth[solved.polymer(row)], abs=solved.errors[row] + 1e-10)


@pytest.mark.parametrize(("stages", "bond"), [(6, None), (3, -20), (3, -8)])
@pytest.mark.parametrize("signal", [True, False])
def test_a_cascade_at_equal_amounts_keeps_its_six_digits(stages, bond, signal):
    of = at_equal_amounts(stages, signal)
    mixture = Mixture(of, bonds={site: Fraction(bond) for site in of.site_names if bond})
    whole = listed(mixture).polymers
    for floor in (0.1, 1e-9):
        found = listed(mixture, SEARCHING, above=Fraction(floor) * NANOMOLAR)
        assert found.complete
        assert_same(found, [(polymer, amount) for polymer, amount in whole if amount >= floor])


def test_a_page_has_the_most_abundant_polymers_that_match():
    mixture = Mixture(at_equal_amounts(4))
    for filters in ([], [(Polymer.of(["out4"]), False)]):
        page = listed(mixture, SEARCHING, filters, limit=12)
        assert page.stopped == "limit" and "the 12 most abundant polymers" in to_text(page)
        assert_same(page, listed(mixture, filters=filters, limit=12).polymers)


def test_equal_concentrations_are_in_canonical_order():
    ring = listed(Mixture(cycle(3, 30).with_concentrations(100 * NANOMOLAR)), SEARCHING, above=NANOMOLAR)
    polymers = [polymer for polymer, _ in ring.polymers]
    assert len(polymers) == 60 and polymers == sorted(polymers, key=lambda polymer: polymer.sort_key)


def test_a_page_that_cannot_be_filled_says_where_it_ends():
    page = listed(Mixture(at_equal_amounts(1)), BRIEFLY, limit=100, by="short_page")
    whole = listed(Mixture(at_equal_amounts(1))).polymers
    assert not page.complete and f"any others are below {page.rest_below:.6g} nM" in to_text(page)
    assert_same(page, [(polymer, amount) for polymer, amount in whole if amount >= page.rest_below])


def test_sixty_stages_and_a_rare_polymer_in_them():
    """A stage far from both ends is the same in any long cascade with an excess of each free strand."""

    def excess(stages):
        monomers = at_equal_amounts(stages).monomers
        more = {m: m.concentration * (1 + m.name.startswith(("in", "short", "link", "cover", "out"))) for m in monomers}
        return Session(Network(tuple(replace(m, concentration=amount) for m, amount in more.items())))

    long = excess(60)
    answer = long.equilibrium(above="1 nM", limit=None)
    assert answer.complete and answer.converged and answer.residual < 1e-8
    rare = "show concentration({{base{0}, cover{0}, hold{0}, link{0}, mid{0}, short{0}}})"
    (shown,) = long.run(rare.format(30))
    assert "e-" in shown.text and shown.text == excess(24).run(rare.format(12))[0].text
    with pytest.raises(TbnError, match="not a basis polymer"):
        long.run("show concentration({in1, in2})")


@pytest.mark.parametrize(("molar", "penalty"), [(100, None), (Fraction(1, 10), None), (100 * NANOMOLAR, (-12.0, 0.0))])
def test_polymers_that_grow_without_end_are_an_error_and_not_a_hang(molar, penalty):
    mixture = Mixture(at_equal_amounts(4, amount=Fraction(molar)), penalty=penalty)
    with pytest.raises(TbnError, match="grow without end"):
        listed(mixture, BRIEFLY, above=NANOMOLAR)


def test_a_polymer_too_large_to_grow_is_past_a_limit_and_not_called_endless():
    of = session("monomer S = {400 a*} concentration 1 pM; monomer s = {a} concentration 400 pM")
    with pytest.raises(TbnError, match="over 300 monomers, which is past the limit"):
        listed(Mixture(of.network), BRIEFLY, above=NANOMOLAR / 10**4)


@pytest.mark.parametrize("digits", [1, 2, 3, 4])
@pytest.mark.parametrize("script", [fan_out(2, 1), shared_signal(2)], ids=["fan-out", "shared"])
def test_fewer_digits_are_those_of_the_many_digit_solver(script, digits):
    of = session(script).network.with_concentrations(100 * NANOMOLAR)
    truth = many_digits(of)
    context = Context(plan=SEARCHING)
    tube = Tube(Mixture(of), Bases(), digits)
    found = list_equilibrium(tube, context, (), NANOMOLAR / 1000, lambda *_: False, None, False)
    assert found.complete and found.digits == digits and ran(context.route, "growth")
    assert {p for p, _ in found.polymers} == {p for p, c in truth.items() if c >= 1e-12}
    for polymer, amount in found.polymers:
        assert f"{amount:.{digits}g}" == f"{float(truth[polymer]) * 1e9:.{digits}g}"


@cache
def many_digits(of):
    return precise.concentrations(of, {p: precise.number(c) / 10**9 for p, c in listed(Mixture(of)).polymers})


def test_the_basis_takes_over_where_the_search_cannot_end():
    mixture = Mixture(at_equal_amounts(2, amount=Fraction(100)))
    with pytest.raises(GaveUp):
        Pool(mixture).solve([], 0.0, 1000, Context())
    answer = listed(
        mixture, BRIEFLY.changing("whole_basis", on=True, allowance=200), above=Fraction(1), by="whole_basis"
    )
    assert answer.complete and answer.converged
