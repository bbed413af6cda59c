"""Stable configurations with counts, sites and weights at their limits."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang.model.network import Network
from tbnlang.solve.context import Context
from tbnlang.solve.stable import Solver
from tbnlang.solve.stable.gap import gap
from tests.support.listings import ask, assert_lists
from tests.support.oracle import Oracle, flat
from tests.support.running import session, tbn
from tests.support.strategies import networks, plenty, seeds

fine_weights = st.sampled_from(
    [Fraction(999_999, 10**6), Fraction(1, 10**6), Fraction(10**6), Fraction(10**6, 999_999), Fraction(1, 300_000)]
)


def with_counts(network, times):
    return Network(tuple(replace(m, count=m.count * times) for m in network.monomers))


def with_long_strands(network, seed):
    """Each site some 300,000 times, give or take one, so that a single bond decides between configurations."""
    rng = random.Random(seed)
    sites = [tuple((site, n * 300_000 + rng.randint(-1, 1)) for site, n in m.sites) for m in network.monomers]
    return Network(tuple(replace(m, sites=new) for m, new in zip(network.monomers, sites, strict=True)))


@pytest.mark.parametrize("method", ["auto", "slots"])
@given(networks(6, infinite=False), seeds, st.none() | fine_weights)
def test_long_strands_and_fine_weights_against_brute_force(method, network, seed, weight):
    network = with_long_strands(network, seed)
    oracle = Oracle(network, weight)
    assert_lists(ask(network, method, "stable", weight=weight), oracle, oracle.lowest()[1])


@given(networks(6), st.none() | fine_weights)
def test_huge_counts_cost_in_proportion(network, weight):
    """The relaxation's optimum has small denominators. So from 720,720 copies on, the least energy is linear."""
    few, many = (ask(with_counts(network, n), "auto", "stable", weight=weight, limit=1) for n in (720_720, 3 * 10**11))
    assert many.energy >= few.energy * Fraction(3 * 10**11, 720_720)
    exact = ask(with_counts(network, 720_720 * 400_000), "auto", "stable", weight=weight, limit=1)
    assert exact.energy == 400_000 * few.energy
    assert few.energy <= 720_720 * Oracle(network, weight, plenty(network)).lowest()[0]


@given(networks(6, infinite=False))
def test_no_two_polymers_of_a_huge_stable_configuration_can_do_better(network):
    (found,) = ask(with_counts(network, 10**11 + 1), "auto", "stable", limit=1).configurations
    oracle = Oracle(network)
    polymers = [flat(polymer) for polymer, _ in found.bound] + [(name,) for name, n in found.free.items() if n]
    assert not any(oracle.broken(p) or oracle.splits(p) for p in polymers)
    for i, p in enumerate(polymers):
        for q in polymers[:i]:
            halves = oracle.splits(tuple(sorted(p + q)))
            assert not any(oracle.splits(half) for pair in halves for half in pair)


def test_slots_with_a_weight_just_under_one():
    made = session("monomer A = {299999 a*} count 2; monomer B = {100000 a*}; monomer C = {300000 a}")
    answer = made.stable(weight=Fraction(999_999, 10**6), method="slots")
    assert (answer.energy, answer.count, answer.optimal) == (Fraction(1_999_999, 10**6), 1, True)


@pytest.mark.parametrize("count", [2 * 10**9, 10**12])
def test_gap_does_not_depend_on_the_number_of_gates(count):
    fuel = "".join(f"monomer {name} = {{{name}}} count inf\n" for name in "abc")
    made = session(f"monomer G = {{a*, b*, c*}} count {count}; monomer W = {{a, b, c}} count inf\n{fuel}")
    answer = gap(Solver(made.network, Context()))
    assert (answer.gap, answer.complete, answer.witness.merges) == (2, True, count + 2)


def test_four_types_with_a_count_of_a_million():
    script = "monomer G = {a*, z*}; monomer A = {a}; monomer X = {100 z*} count 10^6; monomer Y = {z} count inf"
    answer = session(script).stable()
    assert (answer.merges, answer.count, answer.optimal) == (100_000_002, 1, True)


def test_a_huge_energy_keeps_its_decimals():
    script = "monomer G = {a*} count 10^12 - 1; monomer A = {a} count inf; stable with weight = 0.999999"
    energy = Fraction(999_999, 10**6) * (10**12 - 1)
    assert json.loads(tbn("-e", script, "--json").out, parse_float=Fraction)["energy"] == energy
    assert f"energy {energy} " in tbn("-e", script).out
