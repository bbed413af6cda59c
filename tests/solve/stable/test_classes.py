"""Alike monomers as one class, against brute force and against closed forms."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import families
from tbnlang import Session
from tbnlang.render.text import to_text
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, at_least
from tbnlang.solve.stable import Solver
from tbnlang.solve.stable.gap import gap
from tests.support.conditions import random_condition
from tests.support.listings import ask, assert_lists, oracle_for, oracle_meeting
from tests.support.routes import Way, ran, ways
from tests.support.strategies import maybe_weights, network_with_twins, seeds

PAIRS = PLAN.changing("classes", members=at_least(2))
in_pairs = ways(Way(PAIRS, "classes", "burnside"))
twinned = seeds.map(network_with_twins)


@in_pairs
@given(twinned, maybe_weights)
def test_stable(way, network, weight):
    oracle = oracle_for(network, weight)
    assert_lists(ask(network, "auto", "stable", weight=weight, context=way.context()), oracle, oracle.lowest()[1])


@in_pairs
@given(seeds.map(lambda seed: network_with_twins(seed, 7)), seeds)
def test_a_condition_tells_its_monomers_apart(way, network, seed):
    drawn = random_condition(seed, oracle_for(network))
    oracle = oracle_meeting(network, drawn.condition)
    assert_lists(
        ask(network, "auto", "best", drawn.condition, context=way.context()), oracle, oracle.lowest(drawn.test)[1]
    )


@in_pairs
@given(seeds.map(lambda seed: network_with_twins(seed, 7)), st.sampled_from(["saturated", "local"]))
def test_above_stable(way, network, query):
    oracle = oracle_for(network, spare=4)
    least, traps = oracle.lowest()[0], list(filter(oracle.locally_stable, oracle.configurations()))
    near = [c for c in (traps if query == "local" else oracle.configurations()) if oracle.merges(c) <= least + 2]
    assert_lists(ask(network, "auto", query, distance=2, context=way.context()), oracle, near)
    above = [oracle.merges(c) - least for c in traps if oracle.merges(c) > least]
    assert gap(Solver(network, way.context())).gap == min(above, default=None)


N = 2_000
KEYS = f"for i in 1..{N} do monomer key[i] = {{a, tail[i]}} count COUNT end\n"


@pytest.mark.parametrize(
    ("count", "locks", "total"),
    [
        ("1", "monomer lock = {a*}", N),
        ("1", "monomer lock = {a*} count 1000", math.comb(N, 1000)),
        ("1", "monomer lock = {2 a*} count 2", 3 * math.comb(N, 4)),
        ("1", f"monomer lock = {{{N} a*}}", 1),
        ("1", "for i in 1..5 do monomer lock[i] = {a*} end", math.perm(N, 5)),
        ("2", "monomer lock = {a*} count 3", math.comb(N + 2, 3) - N),
        ("inf", "monomer lock = {2 a*} count 100", math.comb(math.comb(N + 1, 2) + 99, 100)),
    ],
    ids=range(7),
)
def test_thousands_of_types(count, locks, total):
    session = Session(timeout=60)
    session.run(KEYS.replace("COUNT", count) + locks)
    assert session.stable(count=True).count == total
    assert len(set(session.stable(limit=5).configurations)) == min(total, 5)


def test_classes_with_many_copies_are_counted_without_them():
    network = families.network(("lock", "a*", 10**6), *((f"key{i}", "a", 10**6 - 1) for i in range(4)))
    assert Session(network, timeout=60).stable(count=True).count == math.comb(10**6 + 3, 3) - 4


def test_unequal_counts_are_counted_as_without_classes():
    network = families.scaffold(2, 4)
    contexts = Context(plan=PAIRS), Context(plan=PLAN.without("classes"))
    merged, plain = (ask(network, "auto", "stable", context=context) for context in contexts)
    assert [ran(context.route, "classes") for context in contexts] == [True, False]
    assert merged.configurations == plain.configurations


def test_text_counts_the_free_monomers_that_it_does_not_name():
    session = Session()
    session.run(KEYS.replace("COUNT", "1") + "monomer lock = {3 a*}; monomer absent = {a} count 0")
    named, more = to_text(session.stable(limit=1).configurations[0]).split("# free: ")[1].split(" and ")
    assert named.count("key") + int(more.split()[0].replace(",", "")) == N - 3
