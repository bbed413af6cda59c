"""Leak exponents against their definition, against `equilibrium`, and by each route."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given

from benchmarks import families
from tbnlang import Session
from tbnlang.model import Monomer, Network, Polymer, monomer_totals
from tbnlang.model.traces import WIDE, as_decimal
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.backends import NATIVE
from tbnlang.solve.backends.clarabel import Centre
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium import Tube, list_equilibrium
from tbnlang.solve.leak import Exponents, Face, Sought, Unbalanced, exponent_of, list_leaks, lowest
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.plan import PLAN
from tbnlang.solve.system import Caps
from tests.support.leaks import assert_sets_the_exponent, defined_exponents, random_design
from tests.support.routes import ALWAYS, Way, ran, ways
from tests.support.strategies import seeds

FLOATS = PLAN.changing("float_levels", polymers=ALWAYS)
RESTING = {
    "signal": ["in"],
    "and_gate": ["base cover", "mid short link", "hold out"],
    "or_gate": ["base[1] cover[1]", "mid[1] link[1]", "base[2] cover[2]", "mid[2] link[2]", "hold out"],
}


class NoBasis(Bases):
    """Refuses any basis that is not capped."""

    def of(self, network, context, **keywords):
        if keywords["caps"] == Caps():
            assert keywords["most_bytes"] is not None
            raise GaveUp
        return super().of(network, context, **keywords)


def start(network, intended, context=None, bases=None):
    context = context or Context()
    return Exponents(Face.of(network, dict.fromkeys(intended, 1), ()), bases or Bases(), "auto", context), context


def leaks(network, intended, context=None, bases=None, **sought):
    exponents, context = start(network, intended, context, bases)
    return list_leaks(exponents, Sought(**sought), context)


def values(answer):
    return {leak.polymer: leak.exponent for leak in answer.polymers}


def balanced(seed):
    network, intended, _ = random_design(seed)
    try:
        return network, intended, leaks(network, intended)
    except Unbalanced:
        return assume(False)


@ways(Way(FLOATS, "float_levels"), Way(PLAN.without("float_levels"), "exact_levels", never=["float_levels"]))
@given(seed=seeds)
def test_exponents_are_those_of_the_definition(way, seed):
    network, intended, basis = random_design(seed)
    assume(len(basis) < 300)
    if (expected := defined_exponents(network, intended, basis)) is None:
        with pytest.raises(Unbalanced) as raised:
            leaks(network, intended)
        assert sum(raised.value.change.values()) != 0
        return
    answer = leaks(network, intended, way.context())
    found = values(answer)
    assert found == pytest.approx(expected) and list(found.values()) == sorted(found.values())
    assert answer.complete and answer.total == len(found)
    for leak in answer.polymers:
        assert_sets_the_exponent(leak, intended, found)


@ways(
    Way(
        PLAN.changing("whole_basis", allowance=8).changing("growth", allowance=300), "growth", giving_up=["whole_basis"]
    )
)
@given(seeds)
def test_the_search_lists_what_the_basis_does(way, seed):
    network, intended, whole = balanced(seed)
    found, searching = values(whole), way.context()
    assume(len(found) > 3)
    polymer = list(found)[seed % len(found)]
    containing = Polymer.of([polymer.monomers[0][0]]) if seed % 2 else None
    answer = leaks(network, intended, searching, containing=containing, limit=3)
    matching = [item for item in found.items() if not containing or item[0].holds(containing)]
    if answer.rest_above is not None:
        matching = [item for item in matching if item[1] <= answer.rest_above]
    assert list(values(answer).items()) == matching[:3]
    for leak in answer.polymers:
        assert_sets_the_exponent(leak, intended, found)
    exponents, context = start(network, intended, searching)
    assert exponent_of(exponents, polymer, context) == found[polymer]


@given(seeds)
def test_the_slope_of_each_concentration_approaches_its_exponent(seed):
    network, intended, answer = balanced(seed)
    found = values(answer)
    assume(found and min(found.values()) >= 1)
    totals = monomer_totals(dict.fromkeys(intended, 1))

    def decades(power):
        tube = (replace(m, count=1, concentration=Fraction(totals.get(m.name, 0), 10**power)) for m in network.monomers)
        mixture = Mixture(Network(tuple(tube)))
        equilibrium = list_equilibrium(Tube(mixture, Bases()), Context(), (), None, lambda *_: False, None, False)
        assert equilibrium.converged
        return {p: float(WIDE.log10(as_decimal(c))) for p, c in equilibrium.polymers if as_decimal(c)}

    def worst_error(high, low):
        before, after = decades(high), decades(low)
        assert after.keys() == {*found, *intended}
        return max(abs((before[p] - after[p]) / (low - high) - found.get(p, 1)) for p in after)

    dense, dilute = worst_error(3, 6), worst_error(90, 99)
    assert dilute < 0.005 and dilute <= dense + 1e-5


def test_the_worst_leaks_of_a_long_cascade_need_no_basis():
    network, intended = families.cascade(15, signal=False), families.cascade_at_rest(15)
    answer = leaks(network, intended, bases=NoBasis(), limit=70)
    assert [leak.exponent for leak in answer.polymers] == [Fraction(60, 59)] * 59 + [Fraction(61, 59)] * 11
    assert (answer.stopped, answer.total) == ("limit", None)
    out = leaks(network, intended, bases=NoBasis(), limit=5, containing=Polymer.of(["out15"]))
    assert out.count == 5 and out.polymers[0].polymer == Polymer.of(["out15"])
    small = leaks(network, intended, bases=NoBasis(), caps=Caps(size=1))
    assert small.complete and small.total == 4 * 15 - 2  # nothing can free the first cover or short


def at_rest(script):
    """A circuit of the library's gates, none of which has fired."""
    session, intended = Session(), []
    session.run(script)
    for kind, name in re.findall(r"use (\w+)\(.*\) as (\w+)", script):
        intended += [Polymer.of(f"{name}.{each}" for each in polymer.split()) for polymer in RESTING[kind]]
    return session.network, intended


def sharing(kind, gates, absent):
    return families.wired([(kind, "e", f"x{i}", f"y{i}") for i in range(gates)], absent)


@pytest.mark.parametrize(
    "script",
    [
        sharing("and", 7, {"e"}),
        sharing("and", 7, {f"x{i}" for i in range(7)}),
        sharing("and", 8, {"e", *(f"x{i}" for i in range(8))}),
        sharing("and", 7, {"e", "x0", "x3"}),
        sharing("or", 3, {"e", "x1"}),
        families.fan_out(3, 1, absent=0.5),
        families.fan_out(4, 2, absent=1),
    ],
    ids=range(7),
)
def test_the_search_cuts_a_page_through_ties_as_the_basis_does(script):
    network, intended = at_rest(script)
    whole = values(leaks(network, intended, Context(plan=PLAN.without("growth")), limit=61))
    for limit in (1, 5, 20, 60):
        answer = leaks(network, intended, bases=NoBasis(), limit=limit)
        assert list(values(answer).items()) == list(whole.items())[:limit]
    for polymer in list(whole)[::15]:
        exponents, context = start(network, intended, bases=NoBasis())
        assert exponent_of(exponents, polymer, context) == whole[polymer]


def test_gates_that_share_a_signal_pool_few_of_their_polymers():
    gates = 30
    exponents, context = start(*at_rest(sharing("and", gates, {"e"})), bases=NoBasis())
    answer = list_leaks(exponents, Sought(limit=5), context)
    assert values(answer) == {Polymer.of([f"y{i}.out"]): Fraction(4, 3) for i in range(5)}
    assert len(exponents.pool) < 50 * gates  # 27,000 polymers have that exponent


@pytest.mark.parametrize("advice", [None, 0.0, -7.0, 1e9], ids=str)
def test_a_wrong_centre_changes_no_exponent(advice):
    network, intended = families.cascade(2, signal=False), families.cascade_at_rest(2)

    def misleading(totals, columns, budget):
        return None if advice is None else Centre([], [], [advice] * len(totals))

    answer = leaks(network, intended, Context(backend=NATIVE._replace(centre=misleading)), NoBasis(), limit=9)
    assert list(values(answer).items()) == list(values(leaks(network, intended)).items())[:9]


def test_a_monomer_of_few_polymers_is_listed_whole_without_the_basis():
    cascade, tail = families.cascade(15, signal=False), [Monomer.of("cap", "z*"), Monomer.of("plug", "z y15a")]
    network = Network((*cascade.monomers, *tail, Monomer.of("stopper", "z")))
    intended = [*families.cascade_at_rest(15), Polymer.of(["cap", "stopper"]), Polymer.of(["plug"])]
    answer = leaks(network, intended, bases=NoBasis(), containing=Polymer.of(["stopper"]))
    assert answer.complete and values(answer) == {Polymer.of(["stopper"]): 1}


def test_growth_has_not_ended_where_its_bound_only_foresees_a_huge_polymer():
    network = Network((Monomer.of("G", {"a*": 400}), Monomer.of("S", {"a": 400}), Monomer.of("s", "a")))
    exponents, _ = start(network, [Polymer.of(["G", "S"]), Polymer.of(["s"])])
    assert not exponents.exhausts([exponents.face.part.index["G"]], 10_000)


def test_a_stopped_search_gives_only_what_it_has_proven(monkeypatch):
    network, intended = families.cascade(4, signal=False), families.cascade_at_rest(4)
    whole = list(values(leaks(network, intended)).items())
    exponents, context = start(network, intended, bases=NoBasis())
    search = exponents.search

    def until_stopped(reach, *rest):
        context.budget.reason = "timeout" if reach > 2 else None
        search(reach, *rest)

    monkeypatch.setattr(exponents, "search", until_stopped)
    answer = list_leaks(exponents, Sought(limit=1000), context)
    assert answer.stopped == "timeout" and answer.rest_above == 2
    assert list(values(answer).items()) == [item for item in whole if item[1] <= 2] != []


@pytest.mark.parametrize("guess", [([0], {}), ([0, 1, 2, 3], {}), ([], {}), ([], {0: Fraction(1, 3)})])
def test_a_wrong_guess_from_floating_point_is_caught(guess, monkeypatch):
    network, intended = families.cascade(2, signal=False), families.cascade_at_rest(2)
    right = values(leaks(network, intended))
    monkeypatch.setattr(lowest, "in_floats", lambda forms, *_: lowest.Lowest(guess[0][: len(forms)], guess[1]))
    assert values(leaks(network, intended, context := Context(plan=FLOATS))) == right
    assert ran(context.route, "float_levels", "gave up")


def test_a_reaction_that_is_not_the_lowest_is_caught(monkeypatch):
    network, intended = families.cascade(2, signal=False), families.cascade_at_rest(2)
    right = values(leaks(network, intended))

    def dearest(forms, cap, context):
        return lowest.in_fractions([{key: -n if key < 0 else n for key, n in f.items()} for f in forms], cap, context)

    monkeypatch.setattr(lowest, "in_floats", dearest)
    assert values(leaks(network, intended, context := Context(plan=FLOATS))) == right
    assert ran(context.route, "float_levels", "gave up")


@pytest.mark.parametrize("n", [2, 1_000, 5_000])
def test_a_huge_exponent(n):
    network = Network((Monomer.of("G", {"a*": n}), Monomer.of("S", {"a": n}), Monomer.of("s", "a")))
    answer = leaks(network, [Polymer.of(["G", "S"]), Polymer.of(["s"])])
    assert values(answer) == {Polymer.of(["S"]): Fraction(n + 1, 2), Polymer.of({"G": 1, "s": n}): Fraction(n + 1, 2)}


def test_two_copies_of_a_product_count_twice():
    sites = {"G": "a* a* b* b* c* c*", "S": "a b c", "A": "a a", "B": "b b", "C": "c c"}
    network = Network(tuple(Monomer.of(*item) for item in sites.items()))
    answer = leaks(network, [Polymer.of(list(names)) for names in ("GSS", "A", "B", "C")])
    assert list(values(answer).values()) == [Fraction(4, 3)] * 2
    assert dict(answer.polymers[0].products) == {Polymer.of(["S"]): 2, Polymer.of(list("GABC")): 1}
