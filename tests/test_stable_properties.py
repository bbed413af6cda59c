"""Every method against brute force, on random small networks."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang.model.configuration import Configuration
from tbnlang.model.polymer import Polymer
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing import prices
from tbnlang.solve.stable import Listing, Solver, check, counting, cover, gap, lowest, master, methods, patterns
from tests.conditions import random_condition
from tests.oracle import Oracle, flat, minus
from tests.strategies import networks, plenty, seeds, weights

GENERAL = ["auto", "patterns", "slots"]
maybe_weights = st.none() | weights


def oracle_for(network, weight=None, spare=0):
    return Oracle(network, weight, plenty(network) + spare)


def oracle_meeting(network, condition, weight=None):
    """With enough of the infinite monomer for anything as low as what the product finds."""
    found = lowest(network, condition, Budget(), weight)
    return Oracle(network, weight, max(plenty(network) + 4, 2 * int(found.energy(weight)) + 1 if found else 0))


def ask(network, method, query, condition=True, weight=None, distance=0, limit=None):
    """The listing, after checking that counting agrees with it."""

    def run(count_only):
        listing = Listing(Solver(network, Budget(), weight, method), query, condition, limit, count_only)
        return getattr(listing, query)() if query in ("stable", "best") else listing.within(distance, query == "local")

    answer = run(False)
    assert answer.optimal
    if limit is None:
        counted = run(True)
        assert answer.complete and counted.complete
        assert (counted.count, counted.energy) == (answer.count, answer.energy)
    return answer


def assert_lists(answer, oracle, expected):
    assert sorted(map(oracle.read, answer.configurations)) == sorted(expected)
    assert answer.energy == min(map(oracle.energy, expected), default=None)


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
@given(networks(7), weights | st.just(Fraction(0)))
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
    answer = gap(Solver(network, Budget()))
    assert answer.complete and answer.gap == (None if above is None else above - least)
    assert answer.witness is None if above is None else oracle.read(answer.witness) in witnesses


@given(networks(7), seeds, maybe_weights)
def test_check(network, seed, weight):
    oracle, anything = oracle_for(network, weight), oracle_for(network, weight or Fraction(1))
    candidates = sorted(oracle.configurations() if seed % 3 else anything.configurations())
    chosen = candidates[seed % len(candidates)]
    configuration = Configuration.of(network, {Polymer.of(p): chosen.count(p) for p in chosen})
    answer = check(Solver(network, Budget(), weight), configuration)
    assert answer.saturated == (not any(map(oracle.broken, chosen)))
    assert answer.stable == (chosen in oracle.lowest()[1])
    if weight or answer.saturated:
        assert answer.locally_stable == all(
            oracle.energy(c) >= oracle.energy(chosen) or len(c) < len(chosen) for c in oracle.neighbours(chosen)
        )
    if answer.split:
        whole, first, second = map(flat, answer.split)
        assert minus(whole, first) == second and oracle.energy((first, second)) < oracle.energy((whole,))


@pytest.mark.parametrize(
    "settings",
    [
        [(master, "_PATIENCE", 0)],
        [(counting, "_MOST_STATES", 1), (cover, "_MOST_DEAD_ENDS", 1)],
        [(patterns, "_SMALL_POOL", 1), (patterns, "_FIRST_PARTIAL_POOL", 2)],
        [(patterns, "_SMALL_POOL", 1), (patterns, "_FIRST_PARTIAL_POOL", 1), (methods, "_LARGEST_POOL", 0)],
        [(prices, "_FINEST", 1)],
        [(counting, "_FEWEST_FOR_DIGITS", 0), (counting, "_all_copies", lambda *_: itertools.repeat((1, 1)))],
    ],
    ids=[
        "listing by CP-SAT",
        "little memory",
        "central prices and partial pools",
        "falling back",
        "coarse prices",
        "counting by digits",
    ],
)
@given(networks(7), st.none() | seeds)
def test_paths_that_only_large_networks_take(settings, network, seed):
    drawn = None if seed is None else random_condition(seed, oracle_for(network))
    oracle = oracle_meeting(network, drawn.condition if drawn else True)
    with pytest.MonkeyPatch.context() as patch:
        for setting in [(methods, "_FEW_MONOMERS", 0), *settings]:
            patch.setattr(*setting)
        answer = ask(network, "auto", "best", drawn.condition if drawn else True)
    assert_lists(answer, oracle, oracle.lowest(drawn.test if drawn else lambda c: True)[1])
