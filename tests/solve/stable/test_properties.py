"""Every method against brute force, on random small networks."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import families
from tbnlang.model.configuration import Configuration
from tbnlang.model.polymer import Polymer
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, at_least
from tbnlang.solve.stable import Solver
from tbnlang.solve.stable.check import check
from tbnlang.solve.stable.gap import gap
from tests.support.conditions import random_condition
from tests.support.listings import ask, assert_lists, oracle_for, oracle_meeting
from tests.support.oracle import flat, minus
from tests.support.routes import ALWAYS, Way, ways
from tests.support.strategies import as_weights, maybe_weights, networks, seeds, site_weights, weights

GENERAL = ["auto", "patterns", "slots"]


@pytest.mark.parametrize("method", [*GENERAL, "basis"])
@given(networks())
def test_stable(method, network):
    oracle = oracle_for(network)
    assert_lists(ask(network, method, "stable"), oracle, oracle.lowest()[1])


@given(networks(), st.integers(0, 3))
def test_limit_says_whether_more_exist(network, limit):
    oracle = oracle_for(network)
    least, expected = oracle.lowest()
    answer = ask(network, "auto", "stable", limit=limit)
    assert answer.count == min(limit, len(expected)) and answer.merges == least
    assert set(map(oracle.read, answer.configurations)) <= expected
    assert answer.stopped == ("limit" if len(expected) > limit else None)


@given(networks())
def test_methods_list_in_the_same_order(network):
    first, *others = (ask(network, method, "stable").configurations for method in [*GENERAL, "basis"])
    assert all(other == first for other in others)


@pytest.mark.parametrize("method", GENERAL)
@given(networks(7), weights | st.just(Fraction(0)) | site_weights)
def test_weights(method, network, weight):
    oracle = oracle_for(network, weight)
    assert_lists(ask(network, method, "stable", weight=weight), oracle, oracle.lowest()[1])


@pytest.mark.parametrize("method", [*GENERAL, "basis"])
@given(networks(6), seeds, maybe_weights)
def test_conditions(method, network, seed, weight):
    weight = None if method == "basis" else weight
    drawn = random_condition(seed, oracle_for(network, weight))
    oracle = oracle_meeting(network, drawn.condition, weight)
    least, stable = oracle.lowest()
    nearest, best = oracle.lowest(drawn.test)
    answer = ask(network, method, "stable", drawn.condition, weight)
    assert_lists(answer, oracle, set(filter(drawn.test, stable)))
    assert answer.distance == (None if nearest is None else nearest - least)
    if method != "basis":
        assert_lists(ask(network, method, "best", drawn.condition, weight), oracle, best)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("query", ["saturated", "local"])
@given(networks(6), st.integers(0, 3), st.none() | seeds)
def test_within(method, query, network, distance, seed):
    oracle = oracle_for(network, spare=2 * distance)
    drawn = None if seed is None else random_condition(seed, oracle)
    top = oracle.lowest()[0] + distance
    expected = [
        c
        for c in oracle.configurations()
        if oracle.merges(c) <= top
        and (query == "saturated" or oracle.locally_stable(c))
        and (not drawn or drawn.test(c))
    ]
    answer = ask(network, method, query, drawn.condition if drawn else True, distance=distance)
    assert_lists(answer, oracle, expected)
    assert [c.merges for c in answer.configurations] == sorted(map(oracle.merges, expected))


@given(networks(9))
def test_gap(network):
    oracle = oracle_for(network)
    least, _ = oracle.lowest()
    above, witnesses = oracle.lowest(lambda c: oracle.merges(c) > least and oracle.locally_stable(c))
    answer = gap(Solver(network, Context()))
    assert answer.complete and answer.gap == (None if above is None else above - least)
    assert answer.witness is None if above is None else oracle.read(answer.witness) in witnesses


@given(networks(7), seeds, maybe_weights)
def test_check(network, seed, weight):
    oracle, anything = oracle_for(network, weight), oracle_for(network, Fraction(1))
    candidates = sorted(oracle.configurations() if seed % 3 else anything.configurations())
    chosen = candidates[seed % len(candidates)]
    configuration = Configuration.of(network, {Polymer.of(p): chosen.count(p) for p in chosen})
    answer = check(Solver(network, Context(), as_weights(weight)), configuration)
    assert answer.saturated == (not any(map(oracle.broken, chosen)))
    assert answer.stable == (chosen in oracle.lowest()[1])
    if not all(map(oracle.allowed, chosen)):
        assert answer.locally_stable is False
    else:
        assert answer.locally_stable == all(
            oracle.energy(c) >= oracle.energy(chosen) or len(c) < len(chosen) for c in oracle.neighbours(chosen)
        )
    if answer.split:
        whole, first, second = map(flat, answer.split)
        assert minus(whole, first) == second and oracle.energy((first, second)) < oracle.energy((whole,))


PRICED = PLAN.without("small_basis")
POOLS = PRICED.changing("centring", pool=at_least(1)).changing("partial_pools", pool=at_least(2))


@ways(
    Way(PRICED.changing("elimination", allowance=0), "integer_master", giving_up=["elimination"]),
    Way(POOLS, "centring", giving_up=["partial_pools"]),
    Way(POOLS.changing("exchanges", pool=at_least(2)), giving_up=["exchanges"]),
    Way(PRICED.changing("neighbourhood", copies=ALWAYS), "neighbourhood"),
    Way(PRICED._replace(finest_scale=1), "simplex"),
    Way(
        PRICED.changing("brion", copies=ALWAYS).without("count_by_elimination"), "brion", never=["count_by_elimination"]
    ),
)
@given(networks(7), st.none() | seeds)
def test_ways_that_only_large_networks_take(way, network, seed):
    drawn = None if seed is None else random_condition(seed, oracle_for(network))
    oracle = oracle_meeting(network, drawn.condition if drawn else True)
    answer = ask(network, "auto", "best", drawn.condition if drawn else True, context=way.context())
    assert_lists(answer, oracle, oracle.lowest(drawn.test if drawn else lambda c: True)[1])


@ways(Way(PRICED.changing("simplex", allowance=0), "slots", giving_up=["simplex"]))
def test_slots_take_over_where_the_relaxation_falls_short(way):
    """Any two of the three cover each other, so the relaxation takes half of each pair."""
    network, weight = families.network(("A", "x* y z"), ("B", "x y* z"), ("C", "x y z*")), Fraction(7, 2)
    oracle = oracle_for(network, weight)
    assert_lists(ask(network, "auto", "stable", weight=weight, context=way.context()), oracle, oracle.lowest()[1])
